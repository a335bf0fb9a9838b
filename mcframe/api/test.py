"""Run a method on real data: the very code that the simulations run."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from mcframe.api.outcomes import computed
from mcframe.api.support.data_arguments import (
    Listed,
    checked_seed,
    prepared_panel,
    reader_for,
    sample_of,
    separated,
)
from mcframe.api.support.progress import reporting
from mcframe.api.test_result import TestResult
from mcframe.calibration.experiment import calibration_of
from mcframe.data.sample.assemble import Prepared
from mcframe.engine.runner import Progress
from mcframe.engine.signals import stop_on_signals
from mcframe.errors import InputError
from mcframe.methods.base import Method
from mcframe.methods.cautions.review import review
from mcframe.methods.estimators.base import Estimator
from mcframe.methods.registry import make_method
from mcframe.report.data import test_tables
from mcframe.report.data.advice import joint_sentence
from mcframe.report.data.conclusions import qualified
from mcframe.report.data.slopes import slopes_conclusion, slopes_of


def _result(
    method: Method,
    prepared: Prepared,
    seed: int,
    level: float,
    calibrate: int | str | None,
    progress: Progress | None,
) -> TestResult:
    panel, names = prepared.panel, list(prepared.names)
    method, units = method.settle(panel.shape), panel.unit_names or ()
    outcome, statistics = computed(method, panel, seed), {}
    for name, estimate in outcome.statistics.items():
        fields = {f: getattr(estimate, f) for f in test_tables.HEADS if f != test_tables.CALIBRATED}
        statistics[name] = {
            f: None if values is None or not math.isfinite(values[0]) else float(values[0])
            for f, values in fields.items()
            if values is not None or f != "bootstrap_pvalue"
        }
    calibration, remarks = calibration_of(
        method, prepared, outcome, calibrate, seed, level, progress
    )
    if calibration:
        for name, own in statistics.items():
            own[test_tables.CALIBRATED] = calibration.pvalue_of(name)
    system = method.inputs == "system"
    conclusion = test_tables.conclusion(statistics, method.null, level)
    if method.chooses_rank:
        conclusion = test_tables.rank_conclusion(statistics, of_units=not system, level=level)
    slopes = []
    if isinstance(method, Estimator):
        slopes = slopes_of(method, names[1:], statistics)
        conclusion = slopes_conclusion(slopes, level, method.degrees_of_freedom(panel.shape))
    cautions = review(method, panel, outcome, names, level)
    if calibration:
        conclusion += joint_sentence(calibration)
    mixed = not slopes and test_tables.disagree(statistics, method.chooses_rank, level)
    return TestResult(
        method=method.name,
        title=method.title,
        null=method.null,
        alternative=method.alternative,
        options=method.describe() | ({"seed": seed} if method.draws or calibration else {}),
        sample=sample_of(prepared, system),
        conclusion=qualified(conclusion, [*cautions, *remarks], mixed, calibration is not None),
        notes=[*map(str, [*cautions, *remarks]), *prepared.notes],
        dropped=prepared.dropped,
        units=pd.DataFrame(
            {name: values[0] for name, values in outcome.units.items()}, list(units)
        ),
        _statistics=statistics,
        _exhibits=method.exhibits(panel, outcome, names),
        _extras={name: values[0] for name, values in outcome.extras.items()},
        _slopes=slopes,
        level=level,
        joint_pvalue=calibration.joint_pvalue if calibration else None,
    )


@stop_on_signals()
def test(
    method: str,
    data: pd.DataFrame | str | Path,
    *,
    y: str | None = None,
    x: Listed = None,
    series: Listed = None,
    unit: Listed = None,
    time: Listed = None,
    seed: int = 1,
    drop_bad_units: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    **options: Any,
) -> TestResult:
    """Run a method on a DataFrame or a data file. `options` are the method's, as in a design,
    and `where`, `level`, `calibrate`, `balance`, `longest_span`, `variable_column` and
    `value_column`. `calibrate=999` adds p-values from that many panels of a process fitted to the
    data; "auto" does so where it is quick.

    A DataFrame's two-level index serves as unit and time when neither is given.
    """
    choices, options = separated(method, options)
    chosen = make_method(method, options).for_data()
    if getattr(chosen, "warp_speed", False):
        raise InputError("warp_speed pools the draws of many replications: on data, give bootstrap")
    seed, level = checked_seed(seed), choices.checked_level()
    prepared = prepared_panel(
        reader_for(chosen), data, choices, y=y, x=x, series=series, unit=unit, time=time,
        drop_bad_units=drop_bad_units, sheet=sheet, encoding=encoding, decimal=decimal,
    )  # fmt: skip
    with reporting(choices.progress, "calibrating") as report:
        return _result(chosen, prepared, seed, level, choices.calibrate, report)


test.__test__ = False  # type: ignore[attr-defined]
