"""A drift that a test's deterministic terms leave in the series.

Each unit's span is cut into blocks. With a drift, its changes over distant blocks have the same
sign. The test flips the signs of whole blocks, in all units at once, so it holds whatever the
dependence between units, and whether the drifts are alike or cancel out.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from mcframe.methods.base import Method, Outcome
from mcframe.methods.caution import Caution, DriftCaution, Note
from mcframe.methods.cautions.reruns import (
    listed_pvalues,
    pvalues_of,
    rerun,
    reversed_verdicts,
    with_options,
)
from mcframe.methods.estimators.base import UnitSlopeEstimator, regressor_suffixes
from mcframe.methods.hypotheses import Hypothesis
from mcframe.panel import Floats, Panel
from mcframe.wording import join_with_and

BLOCKS, FEWEST_BLOCKS_TO_FLIP, FEWEST_BLOCKS = 12, 9, 3
EVIDENT = 0.01
# Of T μ² / σ²: the squared distance that a unit drifts, over the one that it wanders.
SMALLEST_DRIFT = 0.5
# In z. A shift this large takes a power of 80% down to 63%.
NOTABLE_SHIFT = 0.5
# Periods that suit any lags, to tell a unit that is too short from a test that has no trend.
LONG_ENOUGH = 1_000
# The nulls whose tests a drift misleads. The rank tests have their own rule.
NULLS = (
    Hypothesis.NO_COINTEGRATION,
    Hypothesis.COINTEGRATION,
    Hypothesis.UNIT_ROOT,
    Hypothesis.STATIONARITY,
)


def has_drift(values: Floats, panel: Panel) -> bool:
    """Whether a drift is evident in this (T, N) variable of the panel, and not negligible."""
    from scipy.special import stdtr

    lengths = panel.lengths
    firsts = 0 if panel.spans is None else panel.spans[:, 0]
    blocks = min(BLOCKS, int(np.median(lengths)) - 1)
    if blocks < FEWEST_BLOCKS:
        return False
    cuts = firsts + np.arange(blocks + 1)[:, None] * (lengths - 1) // blocks
    changes = np.diff(np.take_along_axis(values, cuts, axis=0), axis=0)
    changes = changes[:, changes.any(axis=0)]
    changes /= np.sqrt((changes**2).mean(axis=0))
    # Neighbouring blocks are left out: serial correlation alone ties them.
    distant = np.abs(np.subtract.outer(np.arange(blocks), np.arange(blocks))) > 1
    by_unit = ((distant @ changes) * changes).sum(axis=0) / distant.sum()
    count = len(by_unit)
    if not count or by_unit.mean() < SMALLEST_DRIFT / (SMALLEST_DRIFT + blocks):
        return False
    if blocks < FEWEST_BLOCKS_TO_FLIP:
        # Too few patterns of signs for a small p-value, so take the units to be independent.
        t_ratio = by_unit.mean() * np.sqrt(count - 1) / by_unit.std()
        return bool(stdtr(count - 1, -t_ratio) < EVIDENT)
    signs = 1 - 2 * (np.arange(2 ** (blocks - 1))[:, None] >> np.arange(blocks) & 1)
    flipped = ((signs @ (changes @ changes.T * distant)) * signs).sum(axis=1)
    return bool((flipped >= flipped[0]).mean() < EVIDENT)


def drifting_variable_names(
    names: Sequence[str], variables: Iterable[Floats], panel: Panel
) -> list[str]:
    """Of these (T, 1, N) variables of the panel, those with a drift."""
    pairs = zip(names, variables, strict=False)
    return [name for name, values in pairs if has_drift(values[:, 0], panel)]


def drift_cautions(method: Method, panel: Panel, names: Sequence[str]) -> list[Note]:
    if method.tests_rank or method.hypothesis not in NULLS or "y_trend" in method.invariances:
        return []
    trend = method.deterministic_terms
    seen = panel.demeaned() if method.demean else panel
    # With a trend in each regression, only a convention can leave y's drift in a variance.
    variables = [seen.y] if trend == "ct" else [seen.y, *seen.x]
    drifting = drifting_variable_names(names, variables, panel)
    if not drifting:
        return []
    if trend == "ct":
        ignored, remedy = "these conventions leave in a variance", "use --conventions textbook"
    elif with_options(method, panel.shape, trend="ct"):
        ignored, remedy = f"trend {trend} ignores", "use --trend ct"
    elif with_options(method, panel.shape, trend="ct", lags=0):
        ignored = f"trend {trend} ignores"
        remedy = "use --trend ct, with fewer lags (--lags) or without the shortest units"
    elif with_options(method, panel.shape._replace(periods=LONG_ENOUGH), trend="ct"):
        ignored = f"trend {trend} ignores"
        remedy = "use --trend ct, and leave out the units that are too short for it"
    else:
        ignored, remedy = "this test ignores", "use a test that takes --trend ct"
    note = (
        f"There is an evident drift in {join_with_and(drifting)}, which {ignored}. That can "
        f"make it reject far too often, or never: {remedy}."
    )
    return [DriftCaution(note, f"there is a drift in {join_with_and(drifting)}, which {ignored}")]


def regressor_drift_cautions(
    method: Method, panel: Panel, outcome: Outcome, names: Sequence[str], level: float
) -> list[Note]:
    """A trend in the regression leaves the drift of x in one of Westerlund's long-run variances.
    That matters only if x has an effect in the short run, which a run without the drift shows."""
    if not method.keeps_regressor_drift:
        return []
    centring = with_options(method, panel.shape, centre_changes=True)
    if centring is None:
        return []
    seen = panel.demeaned() if method.demean else panel
    drifting = drifting_variable_names(names[1:], seen.x, panel)
    if not drifting:
        return []
    centred = rerun(centring, panel)
    if centred is None:
        return []
    flipped = reversed_verdicts(outcome, centred, level)
    moved = {}
    for name, pvalue in pvalues_of(centred).items():
        before, after = outcome.statistics[name].z, centred.statistics[name].z
        assert before is not None and after is not None
        if name in flipped or abs(after[0] - before[0]) > NOTABLE_SHIFT:
            moved[name] = pvalue
    if not moved:
        return []
    note = (
        f"There is an evident drift in {join_with_and(drifting)}, which trend ct leaves in a "
        "long-run variance. That can take nearly all the power from Ga and Pa, with the bootstrap "
        "too. --option centre_changes=true removes the drift, and the asymptotic p-value is "
        f"then {listed_pvalues(moved)}."
    )
    return [
        Caution(
            note, f"the drift in {join_with_and(drifting)} distorts {join_with_and(list(moved))}"
        )
    ]


def spurious_slope_cautions(
    method: Method, panel: Panel, outcome: Outcome, names: Sequence[str], level: float
) -> list[Note]:
    """Unrelated series that both drift have a slope, the ratio of their drifts, on which all units
    agree. A true slope is still there once each unit has a trend."""
    if not isinstance(method, UnitSlopeEstimator) or method.trend == "ct":
        return []
    seen = panel.demeaned() if method.demean else panel
    drifting = drifting_variable_names(names, (seen.y, *seen.x), panel)
    if names[0] not in drifting[:-1]:  # Both y and some regressor must drift.
        return []
    trended = with_options(method, panel.shape, trend="ct")
    if trended is None:
        return []
    flipped = reversed_verdicts(outcome, rerun(trended, panel), level)
    t_ratios = [method.inferences[0].t + suffix for suffix in regressor_suffixes(len(panel.x))]
    lost = {t: flipped[t] for t in t_ratios if flipped.get(t, 0) >= level}
    if not lost:
        return []
    note = (
        f"There is an evident drift in {join_with_and(drifting)}, which gives even unrelated "
        f"series a slope. With --trend ct, the p-value is {listed_pvalues(lost)}. Test for "
        "cointegration with a trend before relying on it."
    )
    return [Caution(note, f"the slope may come from the drift in {join_with_and(drifting)} alone")]
