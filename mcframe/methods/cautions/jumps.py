"""The jump in an average over units when one of them joins or leaves the panel."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mcframe.methods.base import Method, Outcome
from mcframe.methods.caution import Caution, Note
from mcframe.methods.cautions.reruns import (
    pvalues_of,
    rerun,
    rerun_clause,
    reversed_verdicts,
)
from mcframe.methods.estimators.base import Estimator, regressor_suffixes
from mcframe.methods.estimators.lsdv import Lsdv
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.cross_section_averages import period_averages
from mcframe.panel import Floats, Panel
from mcframe.wording import join_with_and

# The nulls under which a shift in level is itself taken for a unit root.
STATIONARY_NULLS = (Hypothesis.COINTEGRATION, Hypothesis.STATIONARITY)


def _jumps(panel: Panel) -> Floats:
    """Of y and each x, with shape (K + 1, T - 1, 1, 1): the change in the mean over all units
    present, less that over the units present in both periods."""
    jumps = np.diff(period_averages(panel) - period_averages(panel, chained=True), axis=1)
    present = panel.observed
    # Where no unit spans both periods, there is none to take a jump.
    spanned = (present[1:] & present[:-1]).any(axis=2)
    return np.where(spanned, jumps, 0)[..., None]


def _largest_jump(jumps: Floats, values: Floats, names: Sequence[str]) -> tuple[str, float]:
    """The variable that has it, and its size beside a typical change in those `values`."""
    typical = np.sqrt(np.nanmean(np.diff(values, axis=1) ** 2, axis=(1, 2, 3)))
    sizes = np.nan_to_num(np.abs(jumps).max(axis=(1, 2, 3)) / typical)
    return names[sizes.argmax()], float(sizes.max())


def _moved_slopes(method: Method, outcome: Outcome, other: Outcome, regressors: int) -> list[str]:
    """Those that differ by more than a standard error in the other outcome, with their values."""
    if not isinstance(method, Estimator):
        return []
    moved = []
    for suffix in regressor_suffixes(regressors):
        _, beta, se, _ = method.inferences[0].numbered(suffix)
        before, after = outcome.statistics[beta].value[0], other.statistics[beta].value[0]
        if abs(after - before) > other.statistics[se].value[0]:
            moved.append(f"{beta} is {after:.4g}")
    return moved


def averages_jump_cautions(
    method: Method, panel: Panel, outcome: Outcome, names: Sequence[str], level: float
) -> list[Note]:
    """An average that jumps is a poor stand-in for a common factor."""
    if panel.balanced or not method.uses_plain_averages:
        return []
    name, size = _largest_jump(_jumps(panel), np.array([panel.y, *panel.x]), names)
    chained = rerun(method.model_copy(update={"chained_averages": True}), panel)
    if chained is None:
        return []
    changes = _moved_slopes(method, outcome, chained, len(panel.x))
    flipped = reversed_verdicts(outcome, chained, level)
    if flipped:
        changes.append(rerun_clause(method, flipped))
    opening = (
        f"When a unit joins or leaves, the averages over units jump: in {name}, by up to "
        f"{size:,.1f} times a typical change. They then stand in badly for common factors. "
        "--option chained_averages=true takes the jumps out"
    )
    if changes:
        reason = "the averages jump where units join or leave"
        return [Caution(f"{opening}, and then {join_with_and(changes)}.", reason)]
    return [f"{opening}, and changes no verdict."] if size > 1 else []


def jump_cautions(
    method: Method, panel: Panel, outcome: Outcome, names: Sequence[str], level: float
) -> list[Note]:
    # The within regression removes period effects exactly, and so has no jumps.
    if not method.demean or panel.balanced or isinstance(method, Lsdv):
        return []
    jumps = _jumps(panel)
    demeaned = panel.demeaned()
    values = np.array([demeaned.y, *demeaned.x])
    values[:, 1:] += jumps.cumsum(axis=1)
    name, size = _largest_jump(jumps, values, names)
    opening = (
        "When a unit joins or leaves, demeaning puts a jump into all the others: in "
        f"{name}, up to {size:,.1f} times a typical change."
    )
    remedy = "A panel whose units share their periods has no jumps: cut it with --where."
    reason = "demeaning leaves jumps where units join or leave"
    smooth = rerun(
        method.model_copy(update={"demean": False}), replace(panel, y=values[0], x=values[1:])
    )
    if flipped := reversed_verdicts(outcome, smooth, level):
        found = rerun_clause(method, flipped)
        return [Caution(f"{opening} Without the jumps, {found}. {remedy}", reason)]
    # Taking out the jumps leaves small shifts, which are often enough for these tests.
    rejects = any(pvalue < level for pvalue in pvalues_of(outcome).values())
    if method.hypothesis in STATIONARY_NULLS and rejects and size > 1:
        return [Caution(f"{opening} This test takes a jump for a unit root. {remedy}", reason)]
    return [f"{opening} No verdict changes without the jumps." if smooth else f"{opening} {remedy}"]
