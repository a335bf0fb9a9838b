"""The calibration that `test` adds to one method, and when it does so by default."""

from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from mcframe.calibration.cautions import season_cautions
from mcframe.calibration.design import label_of_method
from mcframe.calibration.experiment import (
    DRAWS,
    AppliedTests,
    CalibrationSettings,
    Calibrator,
    OverallProgress,
    checked_draws,
)
from mcframe.calibration.fit.estimation import check_panel
from mcframe.calibration.pvalues import Calibration
from mcframe.calibration.verdict import Verdict, reach_verdict
from mcframe.data.sample.assemble import PreparedPanel
from mcframe.engine.runner import Progress
from mcframe.errors import InputError, McframeError
from mcframe.methods.base import Method, Outcome
from mcframe.methods.caution import Note
from mcframe.methods.hypotheses import Hypothesis
from mcframe.panel import Panel, Shape
from mcframe.simulated_pvalues import fewest_draws
from mcframe.wording import join_with_and

AUTO = "auto"
# The highest `_cost` at which a method is calibrated by default: a few seconds.
MAX_DEFAULT_COST = 20_000
FITTED_NULLS = (Hypothesis.NO_COINTEGRATION, Hypothesis.UNIT_ROOT)


class MethodCalibration(NamedTuple):
    """Where there is no calibration, the notes may say why."""

    notes: list[Note]
    calibration: Calibration | None = None
    verdict: Verdict | None = None


def reason_not_to_calibrate(method: Method, shape: Shape) -> str | None:
    """The fitted process has unit roots and no cointegration, so it serves tests of those nulls."""
    tests = [statistic.name for statistic in method.statistics(shape) if statistic.tail]
    if not tests:
        return "it is no test"
    if method.one_unit:
        return "it tests one unit, and fitting a process takes at least 2 units"
    holds = [method.hypothesis_of(name) in FITTED_NULLS for name in tests]
    if all(holds):
        return None
    if any(holds) and not method.tests_rank:
        other = [name for name, fits in zip(tests, holds, strict=True) if not fits]
        return f"the fitted process need not meet the null of {join_with_and(other)}"
    if any(holds):
        return "only its test of rank 0 has a null that the fitted process meets: give --rank 0"
    return (
        f"its null is '{method.null}', and the fitted process has unit roots and no cointegration"
    )


def _cost(method: Method, panel: Panel) -> int:
    """In the terms of the rule that docs/advise.md states."""
    # Units with different spans are tested apart.
    spans = 1 if panel.spans is None else len(np.unique(panel.spans, axis=0))
    return method.calibration_effort(panel.shape, len(panel.y)) + 50 * (spans - 1)


def _not_calibrated(cause: object) -> MethodCalibration:
    return MethodCalibration([f"The p-values are not calibrated: {cause}."])


def calibrate_method(
    method: Method,
    prepared: PreparedPanel,
    outcome: Outcome,
    asked: Any,
    settings: CalibrationSettings,
    report: Progress | None,
) -> MethodCalibration:
    """What `calibrate=` asks of one method, whose defaults are resolved."""
    if asked is None or (isinstance(asked, Integral) and not asked):
        return MethodCalibration([])
    settings = replace(settings, trend=method.saved_options().get("trend") in ("ct", "rt"))
    if isinstance(asked, str) and asked == AUTO:
        return _calibrate_if_quick(method, prepared, outcome, settings, report)
    draws = checked_draws(asked, settings.level, "--calibrate")
    if cause := reason_not_to_calibrate(method, prepared.panel.shape):
        raise InputError(f"{method.name} cannot be calibrated: {cause}")
    check_panel(prepared.panel, prepared.names)
    return _calibrate(method, prepared, outcome, replace(settings, draws=draws), report)


def _calibrate_if_quick(
    method: Method,
    prepared: PreparedPanel,
    outcome: Outcome,
    settings: CalibrationSettings,
    report: Progress | None,
) -> MethodCalibration:
    """Nobody asked for it, so it must cost the user neither much time nor the usual result."""
    if cause := reason_not_to_calibrate(method, prepared.panel.shape):
        if method.chooses_rank and method.inputs != "system":
            return _not_calibrated(cause)
        return MethodCalibration([])
    try:
        check_panel(prepared.panel, prepared.names)
    except InputError as error:
        return _not_calibrated(error)
    fewest = fewest_draws(settings.level)
    if not method.may_rerun or _cost(method, prepared.panel) > MAX_DEFAULT_COST or fewest > DRAWS:
        draws = max(DRAWS, 10 * (fewest + 1) - 1)
        offer = f"For p-values calibrated on panels like this one, give --calibrate {draws}."
        return MethodCalibration([offer])
    try:
        return _calibrate(method, prepared, outcome, settings, report)
    except Exception as error:
        cause = str(error) if isinstance(error, McframeError) else repr(error)
        note = f"The p-values are not calibrated, because the calibration failed: {cause}"
        return MethodCalibration([note])


def _calibrate(
    method: Method,
    prepared: PreparedPanel,
    outcome: Outcome,
    settings: CalibrationSettings,
    report: Progress | None,
) -> MethodCalibration:
    label = label_of_method(method.name)
    tests = AppliedTests({label: method.without_bootstrap()}, {label: outcome})
    nulls = 3 if len(prepared.panel.x) else 2
    progress = OverallProgress(report, nulls * settings.draws)
    calibrator = Calibrator(prepared.panel, settings, progress)
    run = calibrator.calibrate(tests)
    if not run.calibration.usable:
        raise InputError(f"{method.name} cannot be calibrated. {' '.join(run.notes)}".strip())
    verdict = reach_verdict(calibrator, tests, run.calibration)
    progress.finish()
    notes = [*run.notes, *season_cautions(calibrator, prepared.names)]
    return MethodCalibration(notes, run.calibration, verdict)
