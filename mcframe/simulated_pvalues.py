"""Testing against draws of a simulated null: p-values, critical values, and the rule for rejecting.

A larger score is more extreme, and NaN marks a draw that has no value.

The exact Monte Carlo test counts the tested panel as one more draw. Calibration uses it, and so
does a design that says `exact: true`. Published studies take a quantile of the draws alone for
their critical value, which is what a design does otherwise. The two differ by one draw at most.
"""

import math
from typing import Any

import numpy as np

from mcframe.panel import Floats

# So that 0.05 times 20 counts as 1, although it may compute as a little less.
ROUNDING = 1e-9


def count_values(values: Floats) -> int:
    return int(np.count_nonzero(~np.isnan(values)))


def count_at_least(null: Floats, scores: Floats) -> Floats:
    """How many null draws are as extreme as each score, or more so."""
    ordered = np.sort(null[~np.isnan(null)])
    return np.where(np.isnan(scores), np.nan, len(ordered) - np.searchsorted(ordered, scores))


def monte_carlo_pvalues(scores: Floats, null: Floats) -> Floats:
    """The tested panel counts as one more draw, so no p-value is 0."""
    return (1 + count_at_least(null, scores)) / (1 + count_values(null))


def left_pvalue(values: Floats, null: Floats) -> Floats:
    """The same for a statistic that rejects on the left."""
    return monte_carlo_pvalues(np.where(np.isfinite(values), -values, np.nan), -null)


def rejects(pvalue: Any, level: float) -> Any:
    """A Monte Carlo p-value is a rank among B + 1 panels, so one at the level itself rejects."""
    return pvalue <= level * (1 + 1e-12)


def fewest_draws(level: float) -> int:
    """Under the null, the data are the most extreme of B + 1 values once in B + 1 times."""
    return math.ceil(1 / level - ROUNDING) - 1


def exceedances(level: float, count: Floats | int, exact: bool = False) -> Floats:
    """How many of `count` null draws may be as extreme as a score that rejects. For an exact test
    with too few draws it is -1: no score rejects."""
    if exact:
        return np.floor(level * (count + 1) + ROUNDING) - 1
    return np.floor(level * count + ROUNDING)


def critical_value(null: Floats, level: float, exact: bool = False) -> float:
    """The order statistic of the null's scores that a score must exceed to reject."""
    scores = null[~np.isnan(null)]
    if not len(scores):
        return np.nan
    allowed = int(exceedances(level, len(scores), exact))
    if allowed < 0:
        return np.inf
    position = max(len(scores) - 1 - allowed, 0)
    return float(np.partition(scores, position)[position])


def share_above(scores: Floats, threshold: float) -> float:
    count = count_values(scores)
    if not count or np.isnan(threshold):
        return np.nan
    return np.count_nonzero(scores > threshold) / count


def rejection_rate(scores: Floats, null: Floats, level: float, exact: bool = False) -> float:
    """The share of the scores that reject against the null's."""
    return share_above(scores, critical_value(null, level, exact))
