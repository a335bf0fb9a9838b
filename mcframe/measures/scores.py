"""How extreme each replication of a test is, for holding it against a simulated null.

The p-value decides where there is one. Equal p-values, which a bootstrap gives and a far tail
rounds to, are told apart by the statistic, and equal statistics by lot. With no ties left, a
null cell rejects at the level whatever the test.
"""

import numpy as np

from mcframe.measures.quantity import PVALUE, ColumnReader, MethodStatistic
from mcframe.panel import Floats

GOLDEN_RATIO = (1 + 5**0.5) / 2
# The declared tail yields to one whose rank correlation with the p-values is higher by this much.
CLEARLY_BETTER = 0.2


def stored_pvalues(statistic: MethodStatistic, columns: ColumnReader) -> Floats:
    return columns(statistic.label, statistic.name + PVALUE)


def rejection_scores(
    statistic: MethodStatistic, own: ColumnReader, null: ColumnReader | None
) -> tuple[Floats, Floats] | None:
    """A cell's replications and those that give its critical value, on one scale on which
    larger rejects. None where the test's own p-value decides."""
    label, name = statistic.label, statistic.name
    if null is None and not statistic.warp_speed:
        return None
    if null is None or not statistic.ordered_by_pvalue:
        drawn = own(label, name + ".draw") if null is None else statistic.values(null)
        parts = statistic.values(own), drawn
        return _ranks([[orient_to_tail(part, statistic.tail)] for part in parts])
    values = own(label, statistic.observed), null(label, statistic.observed)
    found = stored_pvalues(statistic, own), stored_pvalues(statistic, null)
    tail, centre = _side_that_rejects(statistic.tail, values[1], found[1])
    return _ranks(
        [[-p, orient_to_tail(v, tail, centre)] for p, v in zip(found, values, strict=True)]
    )


def orient_to_tail(values: Floats, tail: str | None, centre: float = 0) -> Floats:
    if tail == "both":
        return np.abs(values - centre)
    return -values if tail == "left" else values


def _side_that_rejects(
    declared: str | None, values: Floats, pvalues: Floats
) -> tuple[str | None, float]:
    """The tail and the centre of a statistic, as its p-values show them under the null."""
    valid = ~np.isnan(values + pvalues)
    values, pvalues = values[valid], pvalues[valid]
    if not len(values) or pvalues.min() == pvalues.max():
        return declared, 0
    centre = float(np.median(values[pvalues == pvalues.max()]))
    extremes = _dense_ranks(-pvalues)

    def agreement(tail: str) -> float:
        order = _dense_ranks(orient_to_tail(values, tail, centre))
        correlation = np.corrcoef(order, extremes)[0, 1] if order.any() else 0
        return correlation + CLEARLY_BETTER if tail == declared else correlation

    return max(("left", "right", "both"), key=agreement), centre


def _dense_ranks(values: Floats) -> Floats:
    return np.unique(values, return_inverse=True)[1].astype(float)


def _ranks(criteria: list[list[Floats]]) -> tuple[Floats, Floats]:
    """Rank two samples together, each by its criteria in turn and then by lot. A replication
    draws the same lot in both, so it still ties with itself."""
    lots = [np.arange(len(sample[0])) * GOLDEN_RATIO % 1 for sample in criteria]
    keys = np.hstack([[*sample, lot] for sample, lot in zip(criteria, lots, strict=True)])
    failed = np.isnan(keys[0])
    keys[np.isnan(keys)] = -np.inf
    order = np.lexsort(keys[::-1])
    ordered = keys[:, order]
    ranks = np.empty(len(order))
    ranks[order] = np.r_[0, (ordered[:, 1:] != ordered[:, :-1]).any(axis=0).cumsum()]
    ranks[failed] = np.nan
    return ranks[: len(lots[0])], ranks[len(lots[0]) :]
