"""Run a method on real data: the very code that the simulations run."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from mcframe.analysis.slopes import slopes_of
from mcframe.analysis.verdicts import CALIBRATED_PVALUE, Statistics, statistics_disagree
from mcframe.api.support.data_arguments import (
    Data,
    DataArguments,
    TextOrList,
    UnitMap,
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
from mcframe.data.sample.assemble import PreparedPanel
from mcframe.engine.runner import Progress
from mcframe.engine.signals import stop_on_signals
from mcframe.errors import InputError
from mcframe.method_lookup import make_method, takes_option
from mcframe.methods.base import Method, Outcome
from mcframe.methods.caution import Caution
from mcframe.methods.cautions.review import review_result
from mcframe.methods.estimators.base import Estimator
from mcframe.methods.on_data import compute_on_data
from mcframe.panel import Shape
from mcframe.report.data import result_tables
from mcframe.report.data.advice import calibration_notes, joint_sentences
from mcframe.report.data.conclusions import rank_conclusion, rejection_conclusion, with_cautions
from mcframe.report.data.slopes import slopes_conclusion
from mcframe.report.data.symbols import symbols_of_method


def _statistics_of(outcome: Outcome) -> dict[str, dict[str, float | None]]:
    """The numbers of the one panel, with None for any that is missing or not finite."""
    statistics: dict[str, dict[str, float | None]] = {}
    for name, estimate in outcome.statistics.items():
        statistics[name] = {}
        for field in result_tables.FIELD_HEADINGS:
            if field == CALIBRATED_PVALUE:
                continue
            values = getattr(estimate, field)
            if values is None and field == "bootstrap_pvalue":
                continue
            exists = values is not None and math.isfinite(values[0])
            statistics[name][field] = float(values[0]) if exists else None
    return statistics


def _statistics_by_null(
    method: Method, shape: Shape, statistics: Statistics
) -> dict[str, Statistics]:
    """The method's own null comes first. Some also test another, as pmg does by Hausman's test."""
    if method.tests_rank:
        return {method.null: statistics}
    groups: dict[str, dict[str, Mapping[str, float | None]]] = {method.null: {}}
    for name, fields in statistics.items():
        null = method.null if fields["pvalue"] is None else method.null_of(name, shape)
        groups.setdefault(null, {})[name] = fields
    return dict(groups)


def run_on_panel(
    method: Method,
    prepared: PreparedPanel,
    calibrate: int | str | None,
    settings: CalibrationSettings,
    report: Progress | None,
) -> TestResult:
    seed, level = settings.seed, settings.level
    panel = prepared.panel
    names = list(prepared.names)
    units = panel.unit_names or ()
    method = method.resolve_defaults(panel.shape)
    outcome = compute_on_data(method, panel, seed)
    statistics = _statistics_of(outcome)
    remarks, calibration, verdict = calibrate_method(
        method, prepared, outcome, calibrate, settings, report
    )
    if calibration and verdict:
        remarks = [*calibration_notes(calibration, verdict), *remarks]
        for name, own in statistics.items():
            own[CALIBRATED_PVALUE] = calibration.pvalue_of(name)
    system = method.inputs == "system"
    groups = _statistics_by_null(method, panel.shape, statistics)
    sentences = [rejection_conclusion(own, null, level) for null, own in groups.items()]
    slopes = []
    if method.chooses_rank:
        sentences = [rank_conclusion(statistics, of_units=not system, level=level)]
    elif isinstance(method, Estimator):
        slopes = slopes_of(method, names[1:], statistics)
        sentences[0] = slopes_conclusion(slopes, level, method.degrees_of_freedom(panel, outcome))
    conclusion = " ".join(sentences)
    cautions = review_result(method, panel, outcome, names, level)
    if calibration and verdict:
        conclusion += joint_sentences(calibration, verdict, cointegration=bool(len(panel.x)))
    mixed = not slopes and any(
        statistics_disagree(own, method.chooses_rank, level) for own in groups.values()
    )
    return TestResult(
        method=method.name,
        title=method.title,
        null=method.null,
        alternative=method.alternative,
        options=method.describe() | ({"seed": seed} if method.uses_seed or calibration else {}),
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
        _cautions=[note for note in cautions if isinstance(note, Caution)],
        level=level,
        joint_pvalue=calibration.joint_pvalue if calibration else None,
        _verdict=verdict,
        _symbols=symbols_of_method(method.name),
    )


@stop_on_signals()
def run_test(
    method: str,
    data: Data,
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
        settings = CalibrationSettings(seed=seed, level=level)
        return run_on_panel(chosen, prepared, calibrate, settings, report)


def test(
    method: str,
    data: Data,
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
    unit_map: UnitMap = None,
    sample_of: TextOrList = None,
    progress: Progress | bool | None = None,
    **options: Any,
) -> TestResult:
    """Run a test or an estimator on your data.

    The code is the same that the simulations run. See docs/data.md.

    A plug-in may have an option with the name of a keyword below: `where`, `level`,
    `calibrate`, `progress`, `balance`, `longest_span`, `variable_column`, `value_column`,
    `unit_map` or `sample_of`. That keyword then goes to the plug-in.

    Parameters
    ----------
    method : str
        The name of a plug-in, or of a bundled method such as `"westerlund"`. For the list, see
        docs/methods.md.
    data : DataFrame, str, Path or list of them
        The data, or the path of a data file. Several are joined on unit and time. For the
        formats, see docs/files.md.
    y : str, optional
        The dependent variable: a column, or an expression such as `"log(gdp / pop)"`. See
        docs/files.md#expressions.
    x : str or list of str, optional
        The regressors, as columns or expressions.
    series : str or list of str, optional
        The variables of a rank test, in place of `y` and `x`.
    unit : str or list of str, optional
        The column or columns that identify the unit. If neither `unit` nor `time` is given, a
        DataFrame's two-level index is used for both.
    time : str or list of str, optional
        The column or columns that identify the period.
    where : str or list of str, optional
        Keep only the rows that meet these conditions, such as `"year >= 1990"`.
    level : float, optional
        The significance level of the conclusion. The default is 0.05.
    calibrate : int or str, optional
        The number of simulated panels from which to compute calibrated p-values. `"auto"` takes
        999 panels if that is quick. By default there is no calibration. See
        docs/advise.md#one-method.
    seed : int, default 1
        The seed of any bootstrap or calibration.
    drop_bad_units : bool, default False
        Leave out the units that cannot be used, instead of raising an error. See
        docs/files.md#units-that-cannot-be-used.
    balance : bool, optional
        If true, use the largest balanced part of the panel.
    longest_span : bool, optional
        If true, use each unit's longest span without a missing period.
    variable_column : str, optional
        In a stacked file, the column that names the variables. See docs/files.md#layouts.
    value_column : str, optional
        In a stacked file, the column that holds the values.
    sheet : str, optional
        The sheet of a workbook, or the file in an archive, if several could hold the data.
    encoding : str, optional
        The encoding of a text file, such as `"cp1251"`, if it cannot be detected.
    decimal : str, optional
        The decimal mark, `"."` or `","`, if it cannot be detected.
    unit_map : str, Path or dict, optional
        For files that spell a unit differently: a file with two columns, or a dict, from each
        other spelling to the name to use. See docs/files.md#several-files.
    sample_of : str or list of str, optional
        Use only the rows in which these variables can all be used, as `mcframe.analyse` does.
    progress : bool or callable, optional
        The progress of the calibration. `True` shows a progress bar, also in a notebook. A
        function is called with three numbers: the share of the work that is done, the results
        stored, and the results wanted.
    **options
        The options of the method, such as `lags="1-3"` or `bootstrap=800`. Each method has its
        own defaults. See docs/methods.md.

    Returns
    -------
    TestResult
        The statistics, their p-values and a conclusion.

    Raises
    ------
    InputError
        If the data cannot be read or used, or an argument is wrong. The message says what to
        change.

    Examples
    --------
    >>> import mcframe
    >>> panel = mcframe.sample("examples-share", set={"share": 1, "N": 5, "T": 60})
    >>> columns = {"y": "y", "x": "x", "unit": "unit", "time": "time"}
    >>> result = mcframe.test("westerlund", panel, **columns, lags=1)
    >>> result.statistics.round(3)
        value      z  pvalue
    Gt -2.171 -0.979   0.164
    Ga -9.704 -1.052   0.146
    Pt -4.651 -1.422   0.077
    Pa -8.565 -2.183   0.015
    """
    about_data: dict[str, Any] = {
        "where": where,
        "balance": balance,
        "longest_span": longest_span,
        "variable_column": variable_column,
        "value_column": value_column,
        "unit_map": unit_map,
        "sample_of": sample_of,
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
