"""Curves for plots: rejection rates over a range of levels."""

import numpy as np

from mcframe.engine.store.stored_run import StoredRun
from mcframe.measures.quantity import ColumnReader, MethodStatistic
from mcframe.measures.scores import rejection_scores, stored_pvalues
from mcframe.panel import Floats
from mcframe.simulated_pvalues import rejection_rate, share_above

LEVELS = np.arange(1, 51) / 200  # Exactly the decimals, which a bootstrap's p-value can equal.
# How far a band reaches on each side of its curve.
BAND_STANDARD_ERRORS = 2


def _rates(statistic: MethodStatistic, own: ColumnReader, null: ColumnReader | None) -> Floats:
    pair = rejection_scores(statistic, own, null)
    if pair is None:
        return np.array([share_above(-stored_pvalues(statistic, own), -level) for level in LEVELS])
    return np.array([rejection_rate(*pair, level) for level in LEVELS])


def size_power_curve(
    run: StoredRun, cell: int, null_cell: int, statistic: MethodStatistic
) -> Floats:
    """Power at each true size."""
    return _rates(statistic, run.columns(cell), run.columns(null_cell))


def discrepancy_curve(run: StoredRun, cell: int, statistic: MethodStatistic) -> Floats:
    """The rejection rate less the nominal level, at each level."""
    return _rates(statistic, run.columns(cell), None) - LEVELS


def error_band(rates: Floats, se: Floats) -> tuple[Floats, Floats]:
    return rates - BAND_STANDARD_ERRORS * se, rates + BAND_STANDARD_ERRORS * se


def exact_test_band(replications: int) -> tuple[Floats, Floats]:
    """Where the discrepancy curve of a test of correct size lies, at each level."""
    reach = BAND_STANDARD_ERRORS * np.sqrt(LEVELS * (1 - LEVELS) / replications)
    return -reach, reach
