"""The jump that demeaning puts into every unit when another joins or leaves the panel."""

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
from mcframe.methods.hypotheses import Hypothesis
from mcframe.panel import Floats, Panel

# The nulls under which a shift in level is itself taken for a unit root.
STATIONARY_NULLS = (Hypothesis.COINTEGRATION, Hypothesis.STATIONARITY)


def _jumps(values: Floats) -> Floats:
    """Of a (T, 1, N) variable, with shape (T - 1, 1, 1): the change in the mean over all units
    present, less that over the units present in both periods."""

    def mean(terms: Floats) -> Floats:
        present = np.isfinite(terms).sum(axis=-1, keepdims=True)
        return np.nansum(terms, axis=-1, keepdims=True) / present

    # Where no unit spans both periods, there is none to take a jump.
    return np.nan_to_num(np.diff(mean(values), axis=0) - mean(np.diff(values, axis=0)))


def jump_cautions(
    method: Method, panel: Panel, outcome: Outcome, names: Sequence[str], level: float
) -> list[Note]:
    if not method.demean or panel.balanced:
        return []
    jumps = np.array([_jumps(values) for values in (panel.y, *panel.x)])
    demeaned = panel.demeaned()
    values = np.array([demeaned.y, *demeaned.x])
    values[:, 1:] += jumps.cumsum(axis=1)
    typical = np.sqrt(np.nanmean(np.diff(values, axis=1) ** 2, axis=(1, 2, 3)))
    sizes = np.nan_to_num(np.abs(jumps).max(axis=(1, 2, 3)) / typical)
    opening = (
        "When a unit joins or leaves, demeaning puts a jump into all the others: in "
        f"{names[sizes.argmax()]}, up to {sizes.max():,.1f} times a typical change."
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
    if method.hypothesis in STATIONARY_NULLS and rejects and sizes.max() > 1:
        return [Caution(f"{opening} This test takes a jump for a unit root. {remedy}", reason)]
    return [f"{opening} No verdict changes without the jumps." if smooth else f"{opening} {remedy}"]
