"""How much a result varies between one set of `fixed` draws and another.

A paper had its own fixed draws, so this variance belongs in the band of agreement. It can only
widen the band, so it is simulated only for the results that would differ without it.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from mcframe.design.plan import Row
from mcframe.engine.store.stored_run import Redraw, StoredRun
from mcframe.measures.quantity import ColumnReader
from mcframe.measures.registry import MEASURES

OTHER_SETS = 20
# Each other set gets this part of the cell's replications, but no fewer than FEWEST.
PART, FEWEST = 4, 200


def _labels_by_cell(run: StoredRun, row: Row) -> dict[int, set[str]]:
    """The stored labels behind a result, in its own cell and in that of its critical value."""
    labels = [statistic.label for statistic in row.quantity.statistics]
    cells = (cell for cell in (row.cell, row.quantity.reference) if cell is not None)
    return {cell: run.stored_labels(cell, labels) for cell in cells}


def depends_on_fixed_draws(run: StoredRun, row: Row) -> bool:
    return any(labels & set(run.fixed[cell]) for cell, labels in _labels_by_cell(run, row).items())


def redraws_for(run: StoredRun, rows: Iterable[Row]) -> list[Redraw]:
    """What must be simulated to find the variance of these results."""
    wanted: dict[int, set[str]] = {}
    for row in rows:
        for cell, labels in _labels_by_cell(run, row).items():
            wanted.setdefault(cell, set()).update(labels)
    redraws = []
    for cell, labels in sorted(wanted.items()):
        target = run.targets[cell]
        count = min(target, max(target // PART, FEWEST))
        redraws += [Redraw(cell, frozenset(labels), n + 1, count) for n in range(OTHER_SETS)]
    return redraws


def missing_results(others: Sequence[StoredRun], redraws: Iterable[Redraw]) -> int:
    """Counted as one method on one replication."""
    missing = 0
    for cell, labels, number, count in redraws:
        for label in labels:
            missing += count
            if number <= len(others) and label in others[number - 1].keys[cell]:
                missing -= int(others[number - 1].replications(cell, label).done[:count].sum())
    return missing


def _on_half(run: StoredRun, row: Row, half: int) -> float:
    """The result from the odd or from the even replications."""

    def reader(cell: int) -> ColumnReader:
        return lambda label, name: run.columns(cell)(label, name)[half::2]

    quantity = row.quantity
    null = None if quantity.reference is None else reader(quantity.reference)
    with np.errstate(all="ignore"):
        return MEASURES[quantity.kind].estimate(quantity, reader(row.cell), null).value


def variance_between_fixed_draws(others: Sequence[StoredRun], row: Row) -> float:
    """The two halves of the replications have independent Monte Carlo errors, so the covariance of
    their results over the sets holds only what the fixed draws cause."""
    results = np.array([[_on_half(run, row, half) for half in (0, 1)] for run in others])
    results = results[np.isfinite(results).all(axis=1)]
    if len(results) < 2:
        return 0.0
    return max(float(np.cov(results.T)[0, 1]), 0.0)
