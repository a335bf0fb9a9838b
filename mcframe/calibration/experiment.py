"""Calibrate tests on a real panel: fit a process, write it as a design, and run that."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from mcframe.calibration.design import DESIGN, design_text
from mcframe.calibration.fit.estimation import check_panel, fit_process
from mcframe.calibration.fit.process import FittedProcess
from mcframe.calibration.hypotheses import objection
from mcframe.calibration.pvalues import Calibration, calibrate
from mcframe.calibration.seasons import seasonal_series
from mcframe.data.sample.assemble import Prepared
from mcframe.design.build import Design, design_from
from mcframe.design.file.keys import MAX_REPLICATIONS
from mcframe.design.sections.methods import statistics_of
from mcframe.engine.runner import Progress, Runner
from mcframe.engine.store.database import Store
from mcframe.engine.tasks import KEPT, keep_freed_memory, stored_columns
from mcframe.errors import InputError, McframeError, RunError
from mcframe.methods.base import LEVEL, Method, Outcome
from mcframe.monte_carlo import fewest_draws
from mcframe.panel import Panel
from mcframe.plugins.plugin import Plugin
from mcframe.report.data import advice

DRAWS, AUTO = 999, "auto"
# Of `cost`: about two seconds' worth.
QUICK = 20_000


@dataclass(frozen=True)
class Experiment:
    """`trend` says whether the tests remove one."""

    trend: bool = False
    draws: int = DRAWS
    seed: int = 1
    level: float = LEVEL
    half_lives: tuple[float, ...] = ()
    workers: int | None = None
    progress: Progress | None = None


class Calibrated(NamedTuple):
    """`design` is the text of the design, and `notes` tell of failed draws and of misfit."""

    calibration: Calibration
    process: FittedProcess
    design: str
    notes: list[str]


def checked_draws(draws: Any, level: float, flag: str) -> int:
    if isinstance(draws, bool) or not isinstance(draws, Integral):
        raise InputError(f"{flag} is a number of draws, such as {DRAWS}, not {draws!r}")
    if not fewest_draws(level) <= int(draws) <= MAX_REPLICATIONS:
        raise InputError(
            f"a test at the {100 * level:g}% level needs from {fewest_draws(level):,} to "
            f"{MAX_REPLICATIONS:,} draws, and {flag} is {draws}"
        )
    return int(draws)


def _with_methods(design: Design, methods: Mapping[str, Method]) -> Design:
    """The very methods that saw the data: YAML cannot hold every option of a plug-in."""
    cells = (
        replace(cell, methods=tuple(replace(a, method=methods[a.label]) for a in cell.methods))
        for cell in design.cells
    )
    return replace(design, cells=tuple(cells))


def calibrated(
    panel: Panel,
    names: Sequence[str],
    methods: Mapping[str, Method],
    outcomes: Mapping[str, Outcome],
    experiment: Experiment,
) -> Calibrated:
    """`methods` are settled and without a bootstrap, and `outcomes` are theirs on the panel."""
    draws, lives, level = experiment.draws, experiment.half_lives, experiment.level
    if experiment.progress:
        experiment.progress(0, 0, draws * len(methods) * (1 + len(lives)))
    keep_freed_memory()
    process = fit_process(panel, experiment.trend, names)
    text = design_text(process, methods, panel.shape, names, lives, draws, experiment.seed, level)
    as_written = design_from(text, DESIGN, process.arrays.columns())
    design = _with_methods(as_written, methods)
    observed = {label: stored_columns(outcome) for label, outcome in outcomes.items()}
    with closing(Store(None, create=True)) as store:
        try:
            runner = Runner(design, store, experiment.workers, progress=experiment.progress)
            run = runner.reach([draws] * len(design.cells))
        except RunError as error:
            raise RunError(str(error).removesuffix(f". {KEPT}")) from error
        calibration = calibrate(
            [s for s in statistics_of(design.cells[0].methods) if s.tail],
            lambda label, column: observed[label].get(column, np.array([np.nan])),
            run.columns(0),
            {life: run.columns(cell) for cell, life in enumerate(lives, 1)},
            level,
        )
        notes = advice.failure_notes(calibration, {a: run.replications(0, a) for a in methods})
    notes += advice.season_doubts({names[m]: s for m, s in seasonal_series(panel, process).items()})
    for applied in as_written.cells[0].methods:
        if repr(applied.method.saved_options()) != repr(methods[applied.label].saved_options()):
            notes.append(f"A design cannot spell every option of {applied.label}: see {DESIGN}.")
    return Calibrated(calibration, process, text, notes)


def cost(method: Method, panel: Panel) -> int:
    """Of a calibration, in the terms of the rule that docs/advise.md states."""
    units, _, regressors = panel.shape
    orders = [getattr(method, name, None) or 0 for name in ("lags", "leads")]
    longest = sum(int(np.max(order)) for order in orders)
    size = units * len(panel.y) * (1 + regressors) * (2 + regressors + longest // 4) // 2
    # Units with different spans are tested apart.
    spans = 1 if panel.spans is None else len(np.unique(panel.spans, axis=0))
    return max(size, method.effort(panel.shape) // max(longest, 1)) + 50 * (spans - 1)


def _reason_to_skip(method: Method, prepared: Prepared, level: float) -> str | None:
    try:
        check_panel(prepared.panel, prepared.names)
    except InputError as error:
        return f"The p-values are not calibrated: {error}."
    draws = max(DRAWS, 10 * (fewest_draws(level) + 1) - 1)
    slow = isinstance(method, Plugin) or cost(method, prepared.panel) > QUICK
    if slow or fewest_draws(level) > DRAWS:
        return f"For p-values calibrated on panels like this one, give --calibrate {draws}."
    return None


def calibration_of(
    method: Method,
    prepared: Prepared,
    outcome: Outcome,
    asked: Any,
    seed: int,
    level: float,
    progress: Progress | None,
) -> tuple[Calibration | None, list[str]]:
    """What `calibrate=` asks of one settled method, and the notes on it."""
    panel, automatic = prepared.panel, isinstance(asked, str) and asked == AUTO
    if asked is None or (isinstance(asked, Integral) and not asked):
        return None, []
    draws = DRAWS if automatic else checked_draws(asked, level, "--calibrate")
    if cause := objection(method, panel.shape):
        if automatic:
            of_rank_0 = method.chooses_rank and method.inputs != "system"
            return None, [f"The p-values are not calibrated: {cause}."] * of_rank_0
        raise InputError(f"{method.name} cannot be calibrated: {cause}")
    if automatic and (reason := _reason_to_skip(method, prepared, level)):
        return None, [reason]
    trend = method.saved_options().get("trend") in ("ct", "rt")
    experiment = Experiment(trend, draws, seed, level, progress=progress)
    try:
        return _calibrate_one(method, prepared, outcome, experiment)
    except Exception as error:
        if not automatic:
            raise
        # Nobody asked for it, so it must not cost the user the usual result.
        cause = str(error) if isinstance(error, McframeError) else repr(error)
        return None, [f"The p-values are not calibrated, because the calibration failed: {cause}"]


def _calibrate_one(
    method: Method, prepared: Prepared, outcome: Outcome, experiment: Experiment
) -> tuple[Calibration, list[str]]:
    label = method.name.replace(".", "_")
    methods = {label: method.without_bootstrap()}
    found = calibrated(prepared.panel, prepared.names, methods, {label: outcome}, experiment)
    if not found.calibration.usable:
        raise InputError(f"{method.name} cannot be calibrated. {' '.join(found.notes)}".strip())
    return found.calibration, [*advice.calibration_notes(found.calibration), *found.notes]
