"""Run every test of one null on a real panel and on panels like it, and say which to believe."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from mcframe.api.advice_result import Advice, check_folder
from mcframe.api.support.data_arguments import (
    DataArguments,
    Listed,
    PanelConsumer,
    checked_level,
    checked_seed,
    prepared_panel,
    sample_of,
)
from mcframe.api.support.progress import reporting
from mcframe.calibration.candidates import choose_tests
from mcframe.calibration.cautions import season_cautions, unseen_trend_cautions
from mcframe.calibration.experiment import (
    DRAWS,
    CalibrationSettings,
    checked_draws,
    run_calibration,
)
from mcframe.calibration.fit.estimation import check_panel, fewest_periods
from mcframe.calibration.half_lives import checked_half_lives
from mcframe.calibration.unit_root_check import stationarity_cautions
from mcframe.data.sample.assemble import Needs
from mcframe.design.competing_methods import Methods
from mcframe.engine.runner import Progress, workers_of
from mcframe.engine.signals import stop_on_signals
from mcframe.errors import InputError
from mcframe.methods.caution import Note
from mcframe.methods.cautions.drift import drifting_names
from mcframe.methods.redundancy import RankCondition
from mcframe.panel import Panel
from mcframe.paths import user_path
from mcframe.report.data.fitted_files import design_text


def _needs(names: list[str]) -> Needs:
    return Needs(
        lambda length: fewest_periods(len(names) - 1),
        False,
        RankCondition(),
        why="fitting a process needs",
    )


def _trend_and_root_cautions(panel: Panel, names: Sequence[str], trend: str) -> list[Note]:
    drifting = drifting_names(names, (panel.y, *panel.x), panel) if trend == "c" else []
    if not len(panel.x):
        return unseen_trend_cautions(drifting, "stationarity")
    trending = names if trend == "ct" else drifting
    return [
        *stationarity_cautions(panel, names, trending),
        *unseen_trend_cautions(drifting, "cointegration"),
    ]


@stop_on_signals()
def advise(
    data: pd.DataFrame | str | Path,
    *,
    y: Listed = None,
    x: Listed = None,
    unit: Listed = None,
    time: Listed = None,
    trend: str = "c",
    methods: str | Methods | None = None,
    options: Mapping[str, Any] | None = None,
    half_lives: Sequence[float] | str | None = None,
    reps: int = DRAWS,
    seed: int = 1,
    level: float | None = None,
    out: str | Path | None = None,
    jobs: int | None = None,
    where: Listed = None,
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
    level, seed, workers = checked_level(level), checked_seed(seed), workers_of(jobs)
    reps = checked_draws(reps, level, "--reps")
    if out is not None:
        check_folder(user_path(out))
    arguments = DataArguments(
        y, x, None, unit, time, where, drop_bad_units, balance, longest_span, variable_column,
        value_column, sheet, encoding, decimal,
    )  # fmt: skip
    prepared = prepared_panel(PanelConsumer("advise", "regression", 0, _needs), data, arguments)
    panel, names = prepared.panel, prepared.names
    check_panel(panel, names)
    lives = checked_half_lives(half_lives, panel)
    chosen = choose_tests(panel, methods, options, trend, seed)
    with reporting(progress, "advise") as report:
        settings = CalibrationSettings(trend == "ct", reps, seed, level, lives, workers, report)
        found = run_calibration(panel, chosen.methods, chosen.outcomes, settings)
    if not found.calibration.usable:
        raise InputError(f"no statistic can be calibrated. {' '.join(found.notes)}".strip())
    notes = [
        *_trend_and_root_cautions(panel, names, trend),
        *found.notes,
        *season_cautions(panel, names, found.fitted.process),
        *prepared.notes,
    ]
    advice = Advice(
        null=chosen.hypothesis.value,
        options={"trend": trend, **options, "reps": reps, "seed": seed},
        sample=sample_of(prepared),
        methods={label: method.describe() for label, method in chosen.methods.items()},
        left_out=chosen.left_out,
        dropped=prepared.dropped,
        _notes=notes,
        _calibration=found.calibration,
        _design=design_text(found.fitted, names),
        _process=found.fitted.process,
        _units=panel.unit_names or (),
    )
    if out is not None:
        advice.save(out)
    return advice
