"""Calibrate tests on a real panel: fit a process, make a design of it, and run that design."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from mcframe.calibration.design import FittedDesign, fitted_design
from mcframe.calibration.fit.estimation import fit_process
from mcframe.calibration.pvalues import Calibration, rank_among_draws
from mcframe.design.file.keys import MAX_REPLICATIONS
from mcframe.design.sections.methods import statistics_of
from mcframe.engine.runner import Progress, Runner
from mcframe.engine.store.database import Store
from mcframe.engine.store.stored_run import Replications
from mcframe.engine.tasks import keep_freed_memory, stored_columns
from mcframe.errors import InputError
from mcframe.methods.base import LEVEL, Method, Outcome
from mcframe.panel import Panel
from mcframe.simulated_pvalues import fewest_draws
from mcframe.wording import join_with_and

DRAWS = 999


@dataclass(frozen=True)
class CalibrationSettings:
    """`trend` says whether the tests remove a linear trend."""

    trend: bool = False
    draws: int = DRAWS
    seed: int = 1
    level: float = LEVEL
    half_lives: tuple[float, ...] = ()
    workers: int | None = None
    progress: Progress | None = None


class CalibrationRun(NamedTuple):
    """`notes` tell of failed draws, and of options that a saved design would lose."""

    calibration: Calibration
    fitted: FittedDesign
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


def _failure_notes(calibration: Calibration, drawn: Mapping[str, Replications]) -> list[str]:
    """Failed draws are counted and left out, and never drawn again."""
    notes = []
    for label, stored in drawn.items():
        tests = [test for test in calibration.tests if test.statistic.label == label]
        if failed := max(test.failed for test in tests):
            cause = next((f" ({message})" for message in stored.failures.values()), "")
            lost = [t.statistic.name for t in tests if np.isnan(t.calibrated_pvalue)]
            effect = (
                f"too many to calibrate {join_with_and(lost)}" if lost else "which are left out"
            )
            count = f"{failed:,} of {calibration.draws:,}"
            notes.append(f"{label} failed on {count} null panels{cause}, {effect}.")
        if failed := max(test.failed_alternatives for test in tests):
            count = f"{failed:,} of {calibration.draws * len(calibration.half_lives):,}"
            notes.append(f"{label} failed on {count} other panels, which its power leaves out.")
        for message, numbers in stored.warnings.items():
            notes.append(f"{label} warned on {len(numbers):,} null panels: {message}.")
    return notes


def run_calibration(
    panel: Panel,
    methods: Mapping[str, Method],
    outcomes: Mapping[str, Outcome],
    settings: CalibrationSettings,
) -> CalibrationRun:
    """The panel has passed `check_panel`. `methods` have their defaults resolved and no bootstrap,
    and `outcomes` are theirs on the panel."""
    draws, half_lives, level = settings.draws, settings.half_lives, settings.level
    if settings.progress:
        settings.progress(0, 0, draws * len(methods) * (1 + len(half_lives)))
    keep_freed_memory()
    process = fit_process(panel, settings.trend)
    fitted = fitted_design(process, methods, panel.shape, half_lives, draws, settings.seed, level)
    design = fitted.design
    observed = {label: stored_columns(outcome) for label, outcome in outcomes.items()}
    with closing(Store(None, create=True)) as store:
        runner = Runner(design, store, settings.workers, progress=settings.progress)
        run = runner.reach([draws] * len(design.cells))
        calibration = rank_among_draws(
            [statistic for statistic in statistics_of(design.cells[0].methods) if statistic.tail],
            lambda label, column: observed[label].get(column, np.array([np.nan])),
            run.columns(0),
            {life: run.columns(cell) for cell, life in enumerate(half_lives, 1)},
            level,
        )
        notes = _failure_notes(
            calibration, {label: run.replications(0, label) for label in methods}
        )
    return CalibrationRun(calibration, fitted, notes + fitted.notes)
