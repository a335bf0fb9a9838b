"""From a user's files to the empirical section of a paper."""

from collections.abc import Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

from mcframe.api import advise
from mcframe.api.analysis_result import Analysis
from mcframe.api.analysis_steps import AnalysisData, StepRunner, load_data
from mcframe.api.support.data_arguments import (
    Data,
    DataArguments,
    TextOrList,
    UnitMap,
    checked_level,
    checked_seed,
    data_request,
)
from mcframe.api.support.progress import progress_callback
from mcframe.api.support.report_folders import ANALYSIS_FOLDER
from mcframe.calibration.experiment import DRAWS, CalibrationSettings, checked_draws
from mcframe.data.formats.frames import is_path
from mcframe.data.request import DataRequest
from mcframe.engine.runner import Progress, worker_count
from mcframe.engine.signals import stop_on_signals
from mcframe.errors import InputError
from mcframe.methods.base import LEVEL
from mcframe.paths import user_path
from mcframe.report.analysis.commands import CommandWriter

USUAL_SEED = 1


def _checked_lags(lags: Any) -> int | None:
    if lags is not None and (
        isinstance(lags, bool) or not isinstance(lags, Integral) or int(lags) < 0
    ):
        raise InputError(f"--lags is a whole number of 0 or more, not {lags!r}")
    return None if lags is None else int(lags)


def _command_writer(
    sources: list[Any],
    request: DataRequest,
    arguments: DataArguments,
    data: AnalysisData,
    settings: CalibrationSettings,
    lags: int | None,
) -> CommandWriter:
    keywords = {
        name: value for name, value in vars(arguments).items() if name not in ("y", "x", "series")
    }
    keywords |= {"unit": request.unit, "time": request.time, "where": request.where}
    if is_path(arguments.unit_map):
        keywords["unit_map"] = str(arguments.unit_map)
    if settings.seed != USUAL_SEED:
        keywords["seed"] = settings.seed
    if settings.level != LEVEL:
        keywords["level"] = settings.level
    on_command_line = all(map(is_path, sources)) and not isinstance(arguments.unit_map, Mapping)
    whole = {"trend": "ct" if settings.trend else "c", "lags": lags, "reps": settings.draws}
    return CommandWriter(
        [str(user_path(source)) for source in sources] if on_command_line else None,
        keywords,
        whole,
        data.spellings,
        not data.is_whole,
    )


@stop_on_signals()
def analyse(
    data: Data,
    *,
    y: TextOrList = None,
    x: TextOrList = None,
    unit: TextOrList = None,
    time: TextOrList = None,
    trend: str = "c",
    lags: int | None = None,
    reps: int = DRAWS,
    seed: int = USUAL_SEED,
    level: float | None = None,
    out: str | Path | None = None,
    jobs: int | None = None,
    where: TextOrList = None,
    drop_bad_units: bool = False,
    balance: bool = False,
    longest_span: bool = False,
    variable_column: str | None = None,
    value_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    unit_map: UnitMap = None,
    progress: Progress | bool | None = None,
) -> Analysis:
    """Run the usual sequence of tests and estimates on your panel, and write one report.

    The steps are a summary of the data, cross-sectional dependence, slope homogeneity, unit
    roots, cointegration and the long-run estimates. Each step says what it means for the next.
    A step that cannot run is listed with the reason, and the others go on. The function is also
    spelt `mcframe.analyze`. See docs/analyse.md.

    Parameters
    ----------
    data : DataFrame, str, Path or list of them
        The data, or the path of a data file. Several are joined on unit and time. For the
        formats, see docs/files.md.
    y : str, optional
        The dependent variable: a column, or an expression such as `"log(gdp / pop)"`. See
        docs/files.md#expressions.
    x : str or list of str, optional
        The regressors, as columns or expressions.
    unit : str or list of str, optional
        The column or columns that identify the unit. If neither `unit` nor `time` is given, a
        DataFrame's two-level index is used for both.
    time : str or list of str, optional
        The column or columns that identify the period.
    trend : str, default "c"
        `"c"` for a constant in each unit, or `"ct"` for a constant and a trend.
    lags : int, optional
        The lags of every test and dynamic estimator. The default is 1, and more from 64 periods
        on. The calibrated tests then keep their own defaults. The estimators take at least 1.
    reps : int, default 999
        The number of simulated panels behind the calibrated p-values.
    seed : int, default 1
        The seed of the random draws.
    level : float, optional
        The significance level of the conclusions. The default is 0.05.
    out : str or Path, optional
        A folder for the reports, the tables and the plots. By default nothing is written.
    jobs : int, optional
        The number of worker processes for the calibrated tests.
    where : str or list of str, optional
        Keep only the rows that meet these conditions, such as `"year >= 1990"`.
    drop_bad_units : bool, default False
        Leave out the units that cannot be used, instead of raising an error. See
        docs/files.md#units-that-cannot-be-used.
    balance : bool, default False
        Use the largest balanced part of the panel.
    longest_span : bool, default False
        Use each unit's longest span without a missing period.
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
    progress : bool or callable, optional
        `True` shows a progress bar, also in a notebook. A function is called with three
        numbers: the share of the work that is done, the steps that are done, and all steps.

    Returns
    -------
    Analysis
        The tables, the conclusion, the report and the plots.

    Raises
    ------
    InputError
        If the data cannot be read, or an argument is wrong. The message says what to change.

    Examples
    --------
    >>> import mcframe
    >>> panel = mcframe.sample("studies-estimators", set={"N": 8})
    >>> analysis = mcframe.analyse(panel, y="y", x="x", unit="unit", time="time", reps=19)
    >>> list(analysis.tables)
    ['summary', 'dependence', 'slopes', 'unit_roots', 'cointegration', 'estimates']
    """
    trend, lags, level = advise.checked_trend(trend), _checked_lags(lags), checked_level(level)
    draws = checked_draws(reps, level, "--reps")
    settings = CalibrationSettings(
        trend == "ct", draws, checked_seed(seed), level, worker_count(jobs)
    )
    if out is not None:
        ANALYSIS_FOLDER.check(user_path(out))
    arguments = DataArguments(
        y=y,
        x=x,
        unit=unit,
        time=time,
        where=where,
        drop_bad_units=drop_bad_units,
        balance=balance,
        longest_span=longest_span,
        variable_column=variable_column,
        value_column=value_column,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        unit_map=unit_map,
    )
    sources, request = data_request(advise.CONSUMER._replace(name="analyse"), data, arguments)
    loaded = load_data(sources, request, arguments.remedies)
    with progress_callback(progress, "analyse") as report:
        runner = StepRunner(loaded, arguments.remedies, settings, report)
        findings = runner.run(trend, lags)
    commands = _command_writer(sources, request, arguments, loaded, settings, lags)
    analysis = Analysis(runner.advice, findings, commands)
    if out is not None:
        analysis.save(out)
    return analysis


analyze = analyse
