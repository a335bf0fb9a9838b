"""Calibrate tests on a real panel: fit null processes, make designs of them, and run those."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from mcframe.calibration.design import FittedDesign, fitted_design
from mcframe.calibration.fit.estimation import fit_with_redrawn_regressors, series_without_shocks
from mcframe.calibration.fit.kept_regressors import fit_with_kept_regressors
from mcframe.calibration.fit.process import FittedProcess, NullKind
from mcframe.calibration.pvalues import Calibration, rank_among_draws, take_larger_pvalues
from mcframe.design.file.keys import MAX_REPLICATIONS
from mcframe.design.sections.methods import statistics_of
from mcframe.engine.runner import Progress, Runner
from mcframe.engine.store.database import Store
from mcframe.engine.store.stored_run import Replications
from mcframe.engine.tasks import keep_freed_memory, stored_columns
from mcframe.errors import InputError
from mcframe.measures.quantity import ColumnReader
from mcframe.methods.base import LEVEL, Method, Outcome
from mcframe.panel import Panel
from mcframe.simulated_pvalues import fewest_draws
from mcframe.wording import join_with_and

DRAWS = 999


class OverallProgress:
    """One progress report for several runs. `wanted` is the most results that they can come to."""

    def __init__(self, report: Progress | None = None, wanted: int = 0) -> None:
        self._report = report
        self._wanted = wanted
        self._earlier = 0
        self.within_run(0, 0, 0)

    def within_run(self, share: float, done: int, wanted: int) -> None:
        if self._report:
            done += self._earlier
            self._report(done / self._wanted, done, self._wanted)

    def add_finished(self, results: int) -> None:
        self._earlier += results

    def finish(self) -> None:
        if self._report:
            self._report(1, self._earlier, self._earlier)


@dataclass(frozen=True)
class CalibrationSettings:
    """`trend` says whether the tests remove a linear trend."""

    trend: bool = False
    draws: int = DRAWS
    seed: int = 1
    level: float = LEVEL
    workers: int | None = None


class AppliedTests(NamedTuple):
    """Methods and their outcomes on the data, by label. The methods have their defaults resolved,
    and no bootstrap."""

    methods: Mapping[str, Method]
    outcomes: Mapping[str, Outcome]


class Simulated(NamedTuple):
    """A design, and the results of each method in each of its cells. The first cell is the null."""

    fitted: FittedDesign
    cells: list[dict[str, Replications]]

    def columns(self, cell: int) -> ColumnReader:
        return lambda label, name: self.cells[cell][label].column(name)


class CalibrationRun(NamedTuple):
    """`notes` tell of failed draws, and of options that a saved design would lose."""

    calibration: Calibration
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


def _failure_notes(
    calibration: Calibration, simulated: Simulated, panels: str
) -> dict[str, list[str]]:
    """By label. Failed draws are counted and left out, and never drawn again."""
    by_label: dict[str, list[str]] = {}
    for label, stored in simulated.cells[0].items():
        notes = by_label.setdefault(label, [])
        tests = [test for test in calibration.tests if test.statistic.label == label]
        failed = max(test.failed for test in tests)
        if failed:
            cause = next((f" ({message})" for message in stored.failures.values()), "")
            lost = [t.statistic.name for t in tests if np.isnan(t.calibrated_pvalue)]
            effect = "which are left out"
            if lost:
                effect = f"too many to calibrate {join_with_and(lost)} with them"
            count = f"{failed:,} of {calibration.draws:,}"
            notes.append(f"{label} failed on {count} {panels}{cause}, {effect}.")
        failed = max(test.failed_alternatives for test in tests)
        if failed:
            count = f"{failed:,} of {calibration.draws * len(calibration.half_lives):,}"
            notes.append(f"{label} failed on {count} other panels, which its power leaves out.")
        for message, numbers in stored.warnings.items():
            notes.append(f"{label} warned on {len(numbers):,} {panels}: {message}.")
    return by_label


class Calibrator:
    """The null processes of one panel, which has passed `check_panel`. Each process is fitted once,
    and a method runs once on its null panels, however many sets of tests are calibrated."""

    def __init__(
        self, panel: Panel, settings: CalibrationSettings, progress: OverallProgress | None = None
    ) -> None:
        keep_freed_memory()
        self.panel = panel
        self.settings = settings
        self.progress = progress or OverallProgress()
        # A regressor that is constant in some unit, as a dummy can be, cannot be drawn.
        self.can_redraw = bool(len(panel.x)) and not series_without_shocks(panel).any()
        # The first design of each process that was run.
        self.designs: dict[NullKind, FittedDesign] = {}
        self._processes: dict[NullKind, FittedProcess] = {}
        self._on_null: dict[tuple[NullKind, str], tuple[Method, Replications]] = {}

    def process(self, kind: NullKind) -> FittedProcess:
        if kind not in self._processes:
            trend = self.settings.trend
            with threadpool_limits(1):
                if kind == NullKind.REDRAWN:
                    process = fit_with_redrawn_regressors(self.panel, trend)
                else:
                    process = fit_with_kept_regressors(self.panel, trend, kind == NullKind.CURVED)
            self._processes[kind] = process
        return self._processes[kind]

    def simulate(
        self, kind: NullKind, methods: Mapping[str, Method], half_lives: Sequence[float] = ()
    ) -> Simulated:
        settings = self.settings
        fitted = fitted_design(
            self.process(kind),
            methods,
            self.panel.shape,
            half_lives,
            settings.draws,
            settings.seed,
            settings.level,
        )
        self.designs.setdefault(kind, fitted)
        known = {}
        for label, method in methods.items():
            earlier = self._on_null.get((kind, label))
            if earlier and earlier[0] is method and not half_lives:
                known[label] = earlier[1]
        missing = [label for label in methods if label not in known]
        design = replace(
            fitted.design,
            cells=tuple(
                replace(cell, methods=tuple(a for a in cell.methods if a.label in missing))
                for cell in fitted.design.cells
            ),
        )
        with closing(Store(None, create=True)) as store:
            runner = Runner(
                design, store, settings.workers, progress=self.progress.within_run, warmed_up=True
            )
            run = runner.reach([settings.draws] * len(design.cells))
            cells = [
                known | {label: run.replications(cell, label) for label in missing}
                for cell in range(len(design.cells))
            ]
        self.progress.add_finished(settings.draws * len(missing) * len(cells))
        for label in missing:
            self._on_null[kind, label] = methods[label], cells[0][label]
        return Simulated(fitted, cells)

    def rank(
        self, tests: AppliedTests, null: Simulated, alternatives: Mapping[float, ColumnReader]
    ) -> Calibration:
        observed = {label: stored_columns(outcome) for label, outcome in tests.outcomes.items()}
        statistics = statistics_of(null.fitted.design.cells[0].methods)
        return rank_among_draws(
            [statistic for statistic in statistics if statistic.tail],
            lambda label, column: observed[label].get(column, np.array([np.nan])),
            null.columns(0),
            alternatives,
            self.settings.level,
        )

    def calibrate(self, tests: AppliedTests, half_lives: Sequence[float] = ()) -> CalibrationRun:
        """Against the observed regressors, and against redrawn ones too."""
        kept = self.simulate(NullKind.KEPT, tests.methods, half_lives)
        alternatives = {life: kept.columns(cell) for cell, life in enumerate(half_lives, 1)}
        calibration = self.rank(tests, kept, alternatives)
        notes = _failure_notes(calibration, kept, "null panels")
        if self.can_redraw:
            redrawn = self.simulate(NullKind.REDRAWN, tests.methods)
            second = self.rank(tests, redrawn, alternatives)
            calibration = take_larger_pvalues(calibration, second)
            further = _failure_notes(second, redrawn, "null panels with redrawn regressors")
            # A method that fails under both nulls has the same fault, and is named once.
            notes = {label: notes[label] or further[label] for label in tests.methods}
        every = [note for own in notes.values() for note in own]
        return CalibrationRun(calibration, every + kept.fitted.notes)
