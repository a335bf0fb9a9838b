"""Run every test of one null on a real panel and on panels like it, and say which to believe."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from mcframe.api.advice_result import Advice, check_output_folder
from mcframe.api.support.data_arguments import (
    DataArguments,
    PanelConsumer,
    TextOrList,
    checked_level,
    checked_seed,
    describe_sample,
    prepare_panel,
)
from mcframe.api.support.progress import progress_callback
from mcframe.calibration.candidates import choose_tests
from mcframe.calibration.cautions import season_cautions, trend_and_unit_root_cautions
from mcframe.calibration.experiment import (
    DRAWS,
    CalibrationSettings,
    checked_draws,
    run_calibration,
)
from mcframe.calibration.fit.estimation import check_panel, fewest_periods
from mcframe.calibration.half_lives import checked_half_lives
from mcframe.data.sample.assemble import Needs
from mcframe.design.competing_methods import Methods
from mcframe.engine.runner import Progress, workers_of
from mcframe.engine.signals import stop_on_signals
from mcframe.errors import InputError
from mcframe.methods.redundancy import RankCondition
from mcframe.paths import user_path
from mcframe.report.data.fitted_files import design_text


def _needs_of_fit(names: list[str]) -> Needs:
    return Needs(
        periods=lambda length: fewest_periods(len(names) - 1),
        balanced=False,
        rank=RankCondition(),
        why="fitting a process needs",
    )


@stop_on_signals()
def advise(
    data: pd.DataFrame | str | Path,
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
    progress: Progress | bool | None = None,
) -> Advice:
    """Every test of no cointegration (of unit roots, with no `x`), on the data and on `reps` panels
    from a process fitted to them.

    `methods` and `options` are as in `compare`, and the words about the data as in `test`.
    `half_lives` are the speeds at which power is simulated, in periods. `out` is a folder for the
    fitted design and the reports.
    """
    options = dict(options or {})
    if trend != "c" and options.get("trend", trend) != trend:
        raise InputError(f"the trend is given twice, as {trend} and as {options['trend']}")
    trend = options.pop("trend", trend)
    if trend not in ("c", "ct"):
        raise InputError(f"the trend is c, or ct for a trend in each unit: not {trend!r}")
    level = checked_level(level)
    seed = checked_seed(seed)
    workers = workers_of(jobs)
    reps = checked_draws(reps, level, "--reps")
    if out is not None:
        check_output_folder(user_path(out))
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
    )
    consumer = PanelConsumer("advise", inputs="regression", min_regressors=0, needs=_needs_of_fit)
    prepared = prepare_panel(consumer, data, arguments)
    panel, names = prepared.panel, prepared.names
    check_panel(panel, names)
    simulated_half_lives = checked_half_lives(half_lives, panel)
    chosen = choose_tests(panel, methods, options, trend, seed)
    with progress_callback(progress, "advise") as report:
        settings = CalibrationSettings(
            trend=trend == "ct",
            draws=reps,
            seed=seed,
            level=level,
            half_lives=simulated_half_lives,
            workers=workers,
            progress=report,
        )
        run = run_calibration(panel, chosen.methods, chosen.outcomes, settings)
    if not run.calibration.usable:
        raise InputError(f"no statistic can be calibrated. {' '.join(run.notes)}".strip())
    notes = [
        *trend_and_unit_root_cautions(panel, names, trend),
        *run.notes,
        *season_cautions(panel, names, run.fitted.process),
        *prepared.notes,
    ]
    advice = Advice(
        null=chosen.hypothesis.value,
        options={"trend": trend, **options, "reps": reps, "seed": seed},
        sample=describe_sample(prepared),
        methods={label: method.describe() for label, method in chosen.methods.items()},
        left_out=chosen.left_out,
        dropped=prepared.dropped,
        _notes=notes,
        _calibration=run.calibration,
        _design=design_text(run.fitted, names),
        _process=run.fitted.process,
        _units=panel.unit_names or (),
    )
    if out is not None:
        advice.save(out)
    return advice
