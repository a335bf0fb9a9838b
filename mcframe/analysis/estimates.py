"""A quantity's result, from the replications that a run has stored."""

import math
from typing import NamedTuple

import numpy as np

from mcframe.engine.store.stored_run import StoredRun
from mcframe.measures.quantity import ColumnReader, Quantity
from mcframe.measures.registry import MEASURES
from mcframe.measures.scores import rejection_scores
from mcframe.panel import Floats
from mcframe.simulated_pvalues import count_values

# The significant digits of a number in a CSV file.
CSV_DIGITS = 10


class MeasuredValue(NamedTuple):
    value: float
    se: float
    reps: int
    failed: int


def without_rounding_error(value: float) -> float:
    """211 of 2,000 computes as 10.549999999999999 percent. That would round down in a table, where
    the 10.55 of summary.csv rounds up."""
    short = float(f"{value:.{CSV_DIGITS}g}")
    return short if math.isclose(short, value, rel_tol=1e-14) else value


def _own_and_null(
    run: StoredRun, cell: int, quantity: Quantity
) -> tuple[ColumnReader, ColumnReader | None]:
    null = None if quantity.reference is None else run.columns(quantity.reference)
    return run.columns(cell), null


def scores_of(run: StoredRun, cell: int, quantity: Quantity) -> tuple[Floats, Floats] | None:
    """Of a rejection rate: the cell's scores and its null's; None if it rests on p-values."""
    return rejection_scores(quantity.statistics[0], *_own_and_null(run, cell, quantity))


def measure_quantity(run: StoredRun, cell: int, quantity: Quantity) -> MeasuredValue:
    with np.errstate(all="ignore"):
        found = MEASURES[quantity.kind].estimate(quantity, *_own_and_null(run, cell, quantity))
    done = [run.replications(cell, statistic.label).done for statistic in quantity.statistics]
    reps = int(np.logical_and.reduce(done).sum())
    return MeasuredValue(float(found.value), float(found.se), reps, reps - count_values(found.used))
