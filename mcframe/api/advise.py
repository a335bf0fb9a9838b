"""Run every test of one null on a real panel and on panels like it, and say which to believe."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mcframe.api.advice_result import Advice
from mcframe.api.support.data_arguments import (
    Data,
    DataArguments,
    PanelConsumer,
    TextOrList,
    UnitMap,
    checked_level,
    checked_seed,
    describe_sample,
    prepare_panel,
)
from mcframe.api.support.progress import progress_callback
from mcframe.api.support.report_folders import ADVICE_FOLDER
from mcframe.calibration.candidates import choose_tests
from mcframe.calibration.cautions import season_cautions, trend_and_unit_root_cautions
from mcframe.calibration.examples import error_examples
from mcframe.calibration.experiment import (
    DRAWS,
    CalibrationSettings,
    Calibrator,
    OverallProgress,
    checked_draws,
)
from mcframe.calibration.fit.estimation import check_panel, fewest_periods
from mcframe.calibration.fit.process import NullKind
from mcframe.calibration.half_lives import checked_half_lives
from mcframe.calibration.sensitivity import other_verdicts
from mcframe.calibration.verdict import reach_verdict
from mcframe.data.sample.assemble import DataRequirements, PreparedPanel
from mcframe.design.competing_methods import Methods
from mcframe.engine.runner import Progress, worker_count
from mcframe.engine.signals import stop_on_signals
from mcframe.errors import InputError
from mcframe.methods.collinearity import RankCondition
from mcframe.paths import user_path
from mcframe.report.data.fitted_files import design_files
from mcframe.report.data.symbols import symbols_by_full_name


def _needs_of_fit(names: list[str]) -> DataRequirements:
    return DataRequirements(
        periods=lambda length: fewest_periods(len(names) - 1),
        balanced=False,
        rank=RankCondition(),
        why="fitting a process needs",
    )


CONSUMER = PanelConsumer("advise", inputs="regression", min_regressors=0, needs=_needs_of_fit)


def checked_trend(trend: Any) -> str:
    if trend not in ("c", "ct"):
        raise InputError(f"the trend is c, or ct for a trend in each unit: not {trend!r}")
    return str(trend)


def _most_runs(regressors: int, half_lives: Sequence[float]) -> int:
    """How many sets of simulated panels a method may run on."""
    nulls = 3 if regressors else 2
    # The verdict itself, that with one more lag, and that with y and x swapped.
    verdicts = 3 if regressors == 1 else 2
    return nulls * verdicts + len(half_lives)


def advise_on_panel(
    prepared: PreparedPanel,
    settings: CalibrationSettings,
    options: Mapping[str, Any],
    methods: str | Methods | None = None,
    half_lives: Sequence[float] | str | None = None,
    report: Progress | None = None,
) -> Advice:
    trend, reps, seed = "ct" if settings.trend else "c", settings.draws, settings.seed
    panel, names = prepared.panel, prepared.names
    check_panel(panel, names)
    simulated_half_lives = checked_half_lives(half_lives, panel)
    chosen = choose_tests(panel, methods, options, trend, seed)
    most_results = reps * len(chosen.methods) * _most_runs(len(panel.x), simulated_half_lives)
    calibrator = Calibrator(panel, settings, OverallProgress(report, most_results))
    run = calibrator.calibrate(chosen.tests, simulated_half_lives)
    if not run.calibration.usable:
        raise InputError(f"no statistic can be calibrated. {' '.join(run.notes)}".strip())
    verdict = reach_verdict(calibrator, chosen.tests, run.calibration)
    designs = dict(calibrator.designs)
    others = other_verdicts(calibrator, chosen.tests, verdict)
    calibrator.progress.finish()
    notes = [
        *trend_and_unit_root_cautions(panel, names, trend, run.calibration.rejects),
        *run.notes,
        *season_cautions(calibrator, names),
        *prepared.notes,
    ]
    return Advice(
        null=chosen.hypothesis.value,
        options={"trend": trend, **options, "reps": reps, "seed": seed},
        sample=describe_sample(prepared),
        methods={label: method.describe() for label, method in chosen.methods.items()},
        left_out=chosen.left_out,
        dropped=prepared.dropped,
        _notes=notes,
        _calibration=run.calibration,
        _verdict=verdict,
        _other_verdicts=others,
        _designs={kind: design_files(fitted, names) for kind, fitted in designs.items()},
        _examples=error_examples(
            panel, settings.trend, designs[NullKind.KEPT], simulated_half_lives
        ),
        _symbols=symbols_by_full_name({label: m.name for label, m in chosen.methods.items()}),
        _units=panel.unit_names or (),
    )


@stop_on_signals()
def advise(
    data: Data,
    *,
    y: TextOrList = None,
    x: TextOrList = None,
    unit: TextOrList = None,
    time: TextOrList = None,
    trend: str = "c",
    methods: str | Methods | None = None,
    options: Mapping[str, Any] | None = None,
    half_lives: Sequence[float] | str | None = None,
    reps: int = DRAWS,
    seed: int = 1,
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
    sample_of: TextOrList = None,
    progress: Progress | bool | None = None,
) -> Advice:
    """Find out which tests can be believed on your panel.

    This function fits a process without cointegration to the data. It then runs every test of
    no cointegration on the data, and on panels simulated from that process. This gives each
    test a calibrated p-value, and an estimate of its size and its power. If the tests
    reject together, three other explanations of that are tested too. Without `x`, it runs the
    unit-root tests instead. See docs/advise.md.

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
    methods : str, list of str or dict, optional
        The names of the methods, in a list or separated by commas. A dict like a design's
        `methods` section also gives their options. The default is every test of the null
        hypothesis.
    options : dict, optional
        Options of the methods. `{"westerlund.lags": 2}` sets an option of one method, and
        `{"lags": 2}` sets it for every method that has it.
    half_lives : list of float or str, optional
        The half-lives of the equilibrium error, in periods, at which power is simulated. The
        default is three round numbers near T/16, T/6 and T/3.
    reps : int, default 999
        The number of simulated panels.
    seed : int, default 1
        The seed of the simulated panels.
    level : float, optional
        The significance level of the sizes, the power and the conclusion. The default is 0.05.
    out : str or Path, optional
        A folder for the fitted design and the reports. By default nothing is written.
    jobs : int, optional
        The number of worker processes. The default is all cores, unless the run is so small
        that starting the workers would take longer.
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
    sample_of : str or list of str, optional
        Use only the rows in which these variables can all be used, as `mcframe.analyse` does.
    progress : bool or callable, optional
        `True` shows a progress bar, also in a notebook. A function is called with three
        numbers: the share of the work that is done, the results stored, and the results wanted.

    Returns
    -------
    Advice
        The verdict, the usual and the calibrated p-values, the sizes and the power.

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
    >>> advice = mcframe.advise(panel, **columns, methods="kao", half_lives=[2, 10], reps=99)
    >>> advice.statistics[["pvalue", "calibrated_pvalue"]].round(3)
                     pvalue  calibrated_pvalue
    kao.DF_rho        0.000               0.03
    kao.DF_t          0.003               0.05
    kao.DF_rho_star   0.000               0.06
    kao.DF_t_star     0.005               0.07
    kao.ADF           0.000               0.02
    >>> round(advice.joint_pvalue, 2)
    0.04
    """
    options = dict(options or {})
    if trend != "c" and options.get("trend", trend) != trend:
        raise InputError(f"the trend is given twice, as {trend} and as {options['trend']}")
    trend = checked_trend(options.pop("trend", trend))
    level = checked_level(level)
    seed = checked_seed(seed)
    workers = worker_count(jobs)
    reps = checked_draws(reps, level, "--reps")
    if out is not None:
        ADVICE_FOLDER.check(user_path(out))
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
        sample_of=sample_of,
    )
    prepared = prepare_panel(CONSUMER, data, arguments)
    settings = CalibrationSettings(trend == "ct", reps, seed, level, workers)
    with progress_callback(progress, "advise") as report:
        advice = advise_on_panel(prepared, settings, options, methods, half_lives, report)
    if out is not None:
        advice.save(out)
    return advice
