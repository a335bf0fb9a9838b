"""Whether the LM and CD tests of one panel show dependence clearly enough for a caution."""

import numpy as np

from mcframe.methods.base import Outcome
from mcframe.panel import Panel

# Of the units' typical change. A mean over units that moves less is rounding error.
FLAT_MEAN = 0.01
# A caution needs a smaller p-value than a conclusion does: it is tested on every panel, twice.
EVIDENT = 0.01


def pvalues_by_test(outcome: Outcome) -> dict[str, float]:
    return {name: float(np.asarray(outcome.statistics[name].pvalue)[0]) for name in ("LM", "CD")}


def lm_is_evident(lm: float, units: int, rows: float, demeaned: bool = False) -> bool:
    """Whether LM is evidently large, less what a short T and demeaning add to it."""
    from scipy.special import chdtrc

    pairs = units * (units - 1) / 2
    bias_per_pair = 1 / (rows - 1)
    if demeaned:
        bias_per_pair += rows / (units - 1) ** 2
    return bool(chdtrc(pairs, lm - pairs * bias_per_pair) < EVIDENT)


def lm_rejects(panel: Panel, outcome: Outcome, lags: int, demean: bool) -> bool:
    lm, rows = outcome.statistics["LM"].value[0], panel.lengths.mean() - lags - 1
    return lm_is_evident(lm, panel.shape.units, rows, demean or is_demeaned(panel))


def evident_dependence(panel: Panel, outcome: Outcome, lags: int, demean: bool) -> str:
    """The p-values that call for a caution, in words; empty if there are none."""
    pvalues = pvalues_by_test(outcome)
    tests = []
    if pvalues["CD"] < EVIDENT:
        tests.append("CD")
    # With more units than periods, LM rejects independence far too often.
    if panel.shape.units < panel.shape.periods and lm_rejects(panel, outcome, lags, demean):
        tests.append("LM")
    return ", ".join(f"{name} p-value {pvalues[name]:.3f}" for name in tests)


def is_demeaned(panel: Panel) -> bool:
    """Whether the first panel's y came with each period's mean over units already taken out."""
    changes = np.diff(panel.y[:, 0], axis=0)
    changes = changes[np.isfinite(changes).any(axis=1)]
    # For independent units, the squared sums are as large as the sums of squares.
    spread, levels = np.nansum(changes**2), np.nansum(panel.y[:, 0], axis=1)
    sums = min((np.nansum(changes, axis=1) ** 2).sum(), (levels**2).sum())
    return bool(sums < FLAT_MEAN**2 * spread)
