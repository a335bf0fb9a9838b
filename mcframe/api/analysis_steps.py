"""Run the steps of an analysis, with the very functions that `test` and `advise` use."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from mcframe.analysis.verdicts import sort_cautions
from mcframe.api import advise
from mcframe.api.advice_result import Advice
from mcframe.api.support.data_arguments import PanelConsumer, consumer_for
from mcframe.api.test import run_on_panel
from mcframe.calibration.cautions import no_unit_root_reason
from mcframe.calibration.experiment import CalibrationSettings
from mcframe.data.layouts.long_table import LongTable
from mcframe.data.read import LoadedData, check_distinct, read_long_table
from mcframe.data.request import DataRequest
from mcframe.data.sample.assemble import PreparedPanel, SampleRemedies, UnusableUnits
from mcframe.engine.runner import Progress
from mcframe.errors import InputError
from mcframe.expressions.columns import Term
from mcframe.expressions.syntax import Call, Name
from mcframe.methods.caution import Caution
from mcframe.methods.cautions.drift import drifting_variable_names
from mcframe.methods.registry import bundled_class
from mcframe.methods.validation import validate_model
from mcframe.report.analysis.commands import ADVISE
from mcframe.report.data.advice import left_out_notes
from mcframe.report.data.verdict import limits_note
from mcframe.workflow import judgements
from mcframe.workflow.findings import CalibratedRun, Findings, Run, Step, StepResult
from mcframe.workflow.steps import StepPlan, usual_lags

Key = TypeVar("Key")
# About what share of the time goes to the calibrated tests.
ADVICE_SHARE = 0.5
OTHER_NULLS = ("kpss", "hadri", "panel-rank")
NEEDS_BALANCE = "the test needs a balanced panel, and --balance takes the largest balanced part"


def quoted(typed: str, term: Term) -> str:
    """A variable as it can stand in a list or an expression."""
    is_plain = not isinstance(term, Name) or typed.isidentifier() or "`" in typed
    return typed if is_plain else f"`{typed}`"


class AnalysisData(NamedTuple):
    """`loaded` has the variables and their differences, within the `sample`. `spellings` says how a
    command writes each variable, and `is_whole` that the sample lost nothing that was read."""

    loaded: LoadedData
    sample: PreparedPanel
    periods: list[str]
    differences: dict[str, str]
    spellings: dict[str, str]
    is_whole: bool
    unmatched_units: int


def _with_differences(long: LongTable) -> tuple[LongTable, dict[str, str]]:
    """The table with each variable's first difference too, and how that is written."""
    differences = {typed: f"diff({quoted(typed, term)})" for typed, term in long.terms}
    terms = [(differences[typed], Call("diff", (term,))) for typed, term in long.terms]
    return replace(long, terms=[*long.terms, *terms]), differences


def load_data(sources: list[Any], request: DataRequest, remedies: SampleRemedies) -> AnalysisData:
    long = read_long_table(sources, request)
    check_distinct(long.terms, long)
    spellings = {typed: quoted(typed, term) for typed, term in long.terms}
    is_joined = long.joined is not None
    unmatched = long.joined.unmatched_units if long.joined else 0
    extended, differences = _with_differences(long)
    loaded = LoadedData.of(extended, request, own=len(long.terms))
    sample = loaded.common_sample(list(spellings), remedies)
    if sample.panel.shape.units < 2:
        raise InputError("an analysis needs at least 2 units. For one unit, use the command test")
    periods = loaded.observations.periods
    labels = [periods.labels[n] for n in np.unique(periods.positions[sample.rows]).tolist()]
    is_whole = not is_joined and len(sample.rows) == len(periods.positions)
    return AnalysisData(
        loaded.within(sample), sample, labels, differences, spellings, is_whole, unmatched
    )


def _reason(error: InputError) -> str:
    return error.briefly if isinstance(error, UnusableUnits) else error.cause


class StepRunner:
    """Runs the steps in their order, and reports its progress."""

    def __init__(
        self,
        data: AnalysisData,
        remedies: SampleRemedies,
        settings: CalibrationSettings,
        report: Progress | None,
    ) -> None:
        self.data, self.remedies, self.settings = data, remedies, settings
        self.advice: Advice | None = None
        self._report = report
        self._done = self._wanted = 0
        self._advice_done = 0.0

    def _show_progress(self) -> None:
        if self._report:
            share = (
                1 - ADVICE_SHARE
            ) * self._done / self._wanted + ADVICE_SHARE * self._advice_done
            self._report(share, self._done + (self._advice_done == 1), self._wanted + 1)

    def _follow_advice(self, share: float, done: int, wanted: int) -> None:
        self._advice_done = share
        self._show_progress()

    def _panel(self, consumer: PanelConsumer, step: Step) -> PreparedPanel:
        names = list(step.variables)
        return self.data.loaded.panel(names, consumer.needs(names), self.remedies)

    def _run(self, step: Step) -> Run:
        # Not by its name, which a plug-in may have taken.
        method = validate_model(bundled_class(step.method), step.options).for_data()
        if not (method.allows_unbalanced or self.data.sample.panel.balanced):
            return Run(step, None, NEEDS_BALANCE)
        try:
            prepared = self._panel(consumer_for(method), step)
            found = run_on_panel(method, prepared, None, self.settings, None)
        except InputError as error:
            return Run(step, None, _reason(error))
        result = StepResult(
            found._statistics,
            found._slopes,
            found._cautions,
            {str(name): values.to_numpy() for name, values in found.units.items()},
            prepared.panel.unit_names or (),
            prepared.panel.lengths.tolist(),
            found.options,
        )
        return Run(step, result)

    def _run_all(self, steps: Mapping[Key, Step]) -> dict[Key, Run]:
        runs = {}
        for key, step in steps.items():
            runs[key] = self._run(step)
            self._done += 1
            self._show_progress()
        return runs

    def _run_advice(self, step: Step) -> tuple[Run, CalibratedRun | None]:
        options = {name: value for name, value in step.options.items() if name == "lags"}
        try:
            prepared = self._panel(advise.CONSUMER, step)
            advice = advise.advise_on_panel(
                prepared, self.settings, options, report=self._follow_advice
            )
        except InputError as error:
            return Run(step, None, _reason(error)), None
        finally:
            self._follow_advice(1, 0, 0)
        self.advice = advice
        # Tests of other nulls, which `advise` mentions, are no steps of the analysis.
        left_out = {name: why for name, why in advice.left_out.items() if name not in OTHER_NULLS}
        notes = [
            limits_note(advice._verdict),
            *(note for note in advice._remarks if note not in prepared.notes),
            *left_out_notes(left_out),
        ]
        lost = len(prepared.dropped) - len(self.data.sample.dropped)
        if lost:
            notes.append(f"These tests could use only {prepared.panel.shape.units:,} of the units.")
        reasons = [note.reason for note in advice._notes if isinstance(note, Caution)]
        calibrated = CalibratedRun(
            advice._calibration,
            advice._verdict,
            advice._other_verdicts,
            sort_cautions(advice._notes, calibrated=True).standing,
            advice.conclusion,
            list(filter(None, notes)),
            advice._symbols,
            [name for name in step.variables if no_unit_root_reason(name) in reasons],
        )
        return Run(step, None), calibrated

    def run(self, trend: str, lags: int | None) -> Findings:
        """The calibrated tests keep their own default lags, unless `lags` is given."""
        sample = self.data.sample
        panel, names = sample.panel, tuple(sample.names)
        order = usual_lags(panel.shape.periods) if lags is None else lags
        plan = StepPlan(names, self.data.differences, trend, order, panel.balanced)
        with np.errstate(all="ignore"):
            drifting = drifting_variable_names(names, (panel.y, *panel.x), panel)
        findings = Findings(
            sample,
            self.data.periods,
            trend,
            order,
            self.settings.level,
            drifting,
            self.data.unmatched_units,
        )
        fixed = len(plan.dependence()) + len(plan.unit_roots()) + len(plan.estimates())
        self._wanted = fixed + len(plan.slopes(dependent=True))
        self._show_progress()
        findings.dependence = self._run_all(plan.dependence())
        slopes = plan.slopes(judgements.dependence_of(findings).is_possible)
        self._wanted = fixed + len(slopes)
        findings.slopes = self._run_all(slopes)
        findings.unit_roots = self._run_all(plan.unit_roots())
        options = {"trend": trend, "lags": lags, "reps": self.settings.draws}
        step = Step(
            ADVISE, names, {name: value for name, value in options.items() if value is not None}
        )
        findings.advice, findings.calibrated = self._run_advice(step)
        findings.estimates = self._run_all(plan.estimates())
        return findings
