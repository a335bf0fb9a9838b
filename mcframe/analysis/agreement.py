"""Whether a result agrees with the published table: within 3 standard errors of the difference,
which has the paper's noise and ours, plus half a unit of the last printed digit. Where a design
has fixed draws, the paper had other ones, and their variance is part of that noise."""

import numpy as np

from mcframe.analysis.estimates import MeasuredValue, scores_of
from mcframe.design.plan import Row
from mcframe.engine.store.stored_run import StoredRun
from mcframe.simulated_pvalues import rejection_rate

STANDARD_ERRORS = 3

AGREE, DISAGREE = "agree", "disagree"
SUSPECT, MISSING = "suspect", "missing"
BY_CONSTRUCTION, NOT_PRINTED, NO_VALUE = "by construction", "no printed value", "no value"
# Counts beside the verdicts: printed values that have no result, and results that agree only
# because the band allows for fixed draws.
NOT_PRODUCED, AGREE_BY_FIXED_DRAWS = "not produced", "agree by fixed draws"
# The verdicts that count against a replication of the published table.
DIFFERING = (DISAGREE, NO_VALUE)


def _difference_se(run: StoredRun, row: Row, ours: MeasuredValue, printed: float) -> float:
    """The standard error of our estimate less the printed one, from the noise of both."""
    published = run.plan.published
    quantity = row.quantity
    assert published is not None
    theirs = published.replications
    count = ours.reps - ours.failed
    scaled = ours.se * np.sqrt(1 + count / theirs)
    if quantity.level is None:
        return scaled
    pair = scores_of(run, row.cell, quantity)
    if pair is not None and published.critical_value_noise == "resample":
        return max(scaled, 1 / min(theirs, count))
    both = 1 / theirs + 1 / count
    pooled = (theirs * printed + count * ours.value) / (theirs + count)
    variance = pooled * (1 - pooled)
    if pair is not None:
        # The critical value's noise is that of a rate at the null, times the slope of power.
        null_variance = quantity.level * (1 - quantity.level)
        step = min(published.slope_step or 2 * np.sqrt(null_variance * both), quantity.level)
        own, null = pair
        low = rejection_rate(own, null, quantity.level - step)
        high = rejection_rate(own, null, quantity.level + step)
        variance += null_variance * ((high - low) / (2 * step)) ** 2
    return float(np.sqrt(max(variance, 0) * both))


def _holds_by_construction(run: StoredRun, row: Row) -> bool:
    """The statistic is, draw by draw, the one that gave its own critical value."""
    if row.quantity.reference is None:
        return False
    statistic = row.quantity.statistics[0]
    own = statistic.values(run.columns(row.cell))
    null = statistic.values(run.columns(row.quantity.reference))
    shared = min(len(own), len(null))
    both = ~np.isnan(own[:shared] + null[:shared])
    return bool(both.any() and np.allclose(own[:shared][both], null[:shared][both], 1e-7, 0))


def agreement_verdict(
    run: StoredRun, row: Row, ours: MeasuredValue, fixed_draws_variance: float = 0
) -> str:
    """Empty for a design that has no printed values."""
    if run.plan.published is None:
        return ""
    if row.printed is None:
        return NOT_PRINTED
    if row.printed.status in (SUSPECT, MISSING):
        return row.printed.status
    if np.isnan(ours.value):
        return NO_VALUE
    if _holds_by_construction(run, row):
        return BY_CONSTRUCTION
    scale = run.plan.scale(row.quantity)
    printed = float(row.printed.text) / scale
    # Our fixed draws and the paper's each bring that variance.
    se = np.sqrt(_difference_se(run, row, ours, printed) ** 2 + 2 * fixed_draws_variance)
    band = STANDARD_ERRORS * se + row.printed.half_unit / scale
    return AGREE if abs(ours.value - printed) <= band + 1e-12 else DISAGREE
