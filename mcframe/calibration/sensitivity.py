"""What a verdict depends on: which of two variables is the dependent one, and the lags."""

from collections.abc import Mapping
from dataclasses import replace

from mcframe.calibration.experiment import AppliedTests, Calibrator
from mcframe.calibration.fit.estimation import series_without_shocks
from mcframe.calibration.verdict import Verdict, reach_verdict
from mcframe.errors import InputError
from mcframe.methods.base import Method
from mcframe.methods.cautions.reruns import with_options
from mcframe.methods.on_data import compute_on_data
from mcframe.panel import Panel, Shape

SWAPPED = "swapped"
ONE_MORE_LAG = "one-more-lag"


def _apply(methods: Mapping[str, Method], panel: Panel, seed: int) -> AppliedTests:
    """Those of the methods that have a value on this panel."""
    outcomes = {}
    for label, method in methods.items():
        try:
            outcomes[label] = compute_on_data(method, panel, seed)
        except InputError:
            continue
    return AppliedTests({label: methods[label] for label in outcomes}, outcomes)


def _verdict_when_swapped(calibrator: Calibrator, tests: AppliedTests) -> Verdict | None:
    """With x as the dependent variable and y as the regressor. None unless there is exactly one
    regressor, and some test can run in that direction."""
    panel = calibrator.panel
    if len(panel.x) != 1 or series_without_shocks(panel).any():
        return None
    swapped = replace(panel, y=panel.x[0], x=panel.y[None])
    applied = _apply(tests.methods, swapped, calibrator.settings.seed)
    if not applied.methods:
        return None
    other = Calibrator(swapped, calibrator.settings, calibrator.progress)
    calibration = other.calibrate(applied).calibration
    return reach_verdict(other, applied, calibration) if calibration.usable else None


def _with_one_more_lag(method: Method, shape: Shape) -> Method | None:
    """None for a plug-in, for a method without a number of lags, and where the panel is too short
    for another. Both ends of a range of lags move."""
    lags = method.saved_options().get("lags")
    if lags is None or not method.may_rerun:
        return None
    options = {"lags": [end + 1 for end in lags] if isinstance(lags, list) else lags + 1}
    if method.has_option("null_draws"):
        # Its usual p-value takes a simulation of its own, and a calibration does not need it.
        options["null_draws"] = 0
    return with_options(method, shape, **options)


def _verdict_with_more_lags(
    calibrator: Calibrator, tests: AppliedTests, verdict: Verdict
) -> Verdict | None:
    """None if no method can take another lag. Those that cannot stay as they are."""
    panel = calibrator.panel
    longer = {}
    for label, method in tests.methods.items():
        changed = _with_one_more_lag(method, panel.shape)
        if changed is not None:
            longer[label] = changed
    applied = _apply(longer, panel, calibrator.settings.seed)
    if not applied.methods:
        return None
    applied = AppliedTests(
        {**tests.methods, **applied.methods}, {**tests.outcomes, **applied.outcomes}
    )
    calibration = calibrator.calibrate(applied).calibration
    return reach_verdict(calibrator, applied, calibration, verdict) if calibration.usable else None


def other_verdicts(
    calibrator: Calibrator, tests: AppliedTests, verdict: Verdict
) -> dict[str, Verdict]:
    """Under each change that can be made to the tests that gave this `verdict`."""
    found = {
        SWAPPED: _verdict_when_swapped(calibrator, tests),
        ONE_MORE_LAG: _verdict_with_more_lags(calibrator, tests, verdict),
    }
    return {change: other for change, other in found.items() if other is not None}
