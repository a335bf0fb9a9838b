"""Run a method on real data: the very code that the simulations run."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from mcframe.analysis.slopes import slopes_of
from mcframe.analysis.verdicts import CALIBRATED, Statistics, disagree
from mcframe.api.support.data_arguments import (
    DataArguments,
    TextOrList,
    checked_level,
    checked_seed,
    consumer_for,
    describe_sample,
    prepare_panel,
)
from mcframe.api.support.progress import progress_callback
from mcframe.api.test_result import TestResult
from mcframe.calibration.experiment import CalibrationSettings
from mcframe.calibration.one_method import calibrate_method
from mcframe.data.sample.assemble import Prepared
from mcframe.engine.runner import Progress
from mcframe.engine.signals import stop_on_signals
from mcframe.errors import InputError
from mcframe.method_lookup import make_method, takes_option
from mcframe.methods.base import Method, Outcome
from mcframe.methods.cautions.review import review
from mcframe.methods.estimators.base import Estimator
from mcframe.methods.on_data import compute_on_data
from mcframe.report.data import test_tables
from mcframe.report.data.advice import calibration_notes, joint_sentence
from mcframe.report.data.conclusions import rank_conclusion, rejection_conclusion, with_cautions
from mcframe.report.data.slopes import slopes_conclusion


def _statistics_of(outcome: Outcome) -> Statistics:
    """The numbers of the one panel, with None for any that is missing or not finite."""
    statistics: Statistics = {}
    for name, estimate in outcome.statistics.items():
        statistics[name] = {}
        for field in test_tables.HEADS:
            if field == CALIBRATED:
                continue
            values = getattr(estimate, field)
            if values is None and field == "bootstrap_pvalue":
                continue
            exists = values is not None and math.isfinite(values[0])
            statistics[name][field] = float(values[0]) if exists else None
    return statistics


def _test_panel(
    method: Method, prepared: Prepared, calibrate: int | str | None, settings: CalibrationSettings
) -> TestResult:
    seed, level = settings.seed, settings.level
    panel = prepared.panel
    names = list(prepared.names)
    units = panel.unit_names or ()
    method = method.resolve_defaults(panel.shape)
    outcome = compute_on_data(method, panel, seed)
    statistics = _statistics_of(outcome)
    calibration, remarks = calibrate_method(method, prepared, outcome, calibrate, settings)
    if calibration:
        remarks = [*calibration_notes(calibration), *remarks]
        for name, own in statistics.items():
            own[CALIBRATED] = calibration.pvalue_of(name)
    system = method.inputs == "system"
    conclusion = rejection_conclusion(statistics, method.null, level)
    if method.chooses_rank:
        conclusion = rank_conclusion(statistics, of_units=not system, level=level)
    slopes = []
    if isinstance(method, Estimator):
        slopes = slopes_of(method, names[1:], statistics)
        conclusion = slopes_conclusion(slopes, level, method.degrees_of_freedom(panel.shape))
    cautions = review(method, panel, outcome, names, level)
    if calibration:
        conclusion += joint_sentence(calibration)
    mixed = not slopes and disagree(statistics, method.chooses_rank, level)
    return TestResult(
        method=method.name,
        title=method.title,
        null=method.null,
        alternative=method.alternative,
        options=method.describe() | ({"seed": seed} if method.draws or calibration else {}),
        sample=describe_sample(prepared, system),
        conclusion=with_cautions(conclusion, [*cautions, *remarks], mixed, calibration is not None),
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
def run_test(
    method: str,
    data: pd.DataFrame | str | Path,
    arguments: DataArguments,
    options: Mapping[str, Any],
    seed: int = 1,
    level: float | None = None,
    calibrate: int | str | None = None,
    progress: Progress | bool | None = None,
) -> TestResult:
    """`test`, for a caller that has separated the method's options from the other keywords."""
    given = {name: value for name, value in options.items() if value is not None}
    chosen = make_method(method, given).for_data()
    if getattr(chosen, "warp_speed", False):
        raise InputError("warp_speed pools the draws of many replications: on data, give bootstrap")
    seed = checked_seed(seed)
    level = checked_level(level)
    prepared = prepare_panel(consumer_for(chosen), data, arguments)
    with progress_callback(progress, "calibrating") as report:
        settings = CalibrationSettings(seed=seed, level=level, progress=report)
        return _test_panel(chosen, prepared, calibrate, settings)


def test(
    method: str,
    data: pd.DataFrame | str | Path,
    *,
    y: str | None = None,
    x: TextOrList = None,
    series: TextOrList = None,
    unit: TextOrList = None,
    time: TextOrList = None,
    where: TextOrList = None,
    level: float | None = None,
    calibrate: int | str | None = None,
    seed: int = 1,
    drop_bad_units: bool = False,
    balance: bool | None = None,
    longest_span: bool | None = None,
    variable_column: str | None = None,
    value_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    progress: Progress | bool | None = None,
    **options: Any,
) -> TestResult:
    """Run a method on a DataFrame or a data file."""
    about_data: dict[str, Any] = {
        "where": where,
        "balance": balance,
        "longest_span": longest_span,
        "variable_column": variable_column,
        "value_column": value_column,
    }
    about_test: dict[str, Any] = {"level": level, "calibrate": calibrate, "progress": progress}
    # Released plug-ins may have options of these names, and must still get them.
    for keywords in (about_data, about_test):
        for name, value in list(keywords.items()):
            if value is not None and takes_option(method, name):
                options[name] = keywords.pop(name)
    arguments = DataArguments(
        y=y,
        x=x,
        series=series,
        unit=unit,
        time=time,
        drop_bad_units=drop_bad_units,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        **about_data,
    )
    return run_test(method, data, arguments, options, seed, **about_test)


# Keeps pytest from collecting it in a user's own tests.
test.__test__ = False  # type: ignore[attr-defined]
