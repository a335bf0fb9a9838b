"""How precise a run's results are, and how many replications would make them precise enough."""

import math
from collections.abc import Sequence

from mcframe.analysis.summary import Finding, Summary


def conservative_se(finding: Finding, scale: float) -> float:
    """The standard error as a fraction, but not the zero that a rate of 0 or 1 gives.

    Near those ends it is that of Agresti and Coull (1998), who add two rejections and two
    acceptances. A mean that has not yet varied is treated as such a rate.
    """
    quantity = finding.row.quantity
    se = finding.se / scale
    count = finding.reps - finding.failed
    by_construction = quantity.reference == finding.row.cell
    if by_construction or math.isnan(se) or (quantity.level is None and se > 0):
        return se
    hits = 0 if quantity.level is None else count * finding.value / scale
    rate = (hits + 2) / (count + 4)
    return max(se, math.sqrt(rate * (1 - rate) / (count + 4)))


def reported_se(finding: Finding, scale: float) -> float:
    """In the table's unit. For a rate of 0 or 1 it is the cautious one, and not zero."""
    if finding.se == 0 and finding.row.quantity.level:
        return scale * conservative_se(finding, scale)
    return finding.se


def imprecise_cells(summary: Summary, precision: float) -> dict[int, float]:
    """Per cell, its largest standard error over `precision`, where that is above 1; 1 for a
    result that has none. A null cell answers for the cells that take critical values from it."""
    ratios: dict[int, float] = {}
    for finding in summary.findings:
        row = finding.row
        ratio = conservative_se(finding, summary.plan.scale(row.quantity)) / precision
        if ratio <= 1:
            continue
        for cell in (row.cell, row.quantity.reference):
            if cell is not None:
                ratios[cell] = max(ratios.get(cell, 1), 1 if math.isnan(ratio) else ratio)
    return ratios


def replications_for_precision(
    summary: Summary, targets: Sequence[int], precision: float, cap: int
) -> list[int]:
    """Replications that should bring each cell's standard errors down to `precision`."""
    raised = list(targets)
    for cell, ratio in imprecise_cells(summary, precision).items():
        # A standard error is itself noisy: aim a little beyond, and at most ten times further.
        needed = targets[cell] * min(1.05 * min(ratio, 10) ** 2, 10)
        if ratio > 1:
            raised[cell] = max(targets[cell], min(cap, 100 * math.ceil(needed / 100)))
    return raised
