"""Run every test of one null on a real panel and on panels like it, and say which to believe."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcframe.api.advice_result import Advice, check_folder
from mcframe.api.support.arguments import names_in
from mcframe.api.support.data_arguments import (
    Choices,
    Listed,
    Reader,
    checked_seed,
    prepared_panel,
    sample_of,
)
from mcframe.api.support.progress import reporting
from mcframe.calibration.candidates import candidates
from mcframe.calibration.experiment import DRAWS, Experiment, calibrated, checked_draws
from mcframe.calibration.fit.estimation import check_panel, fewest_periods
from mcframe.data.sample.assemble import Needs
from mcframe.design.competing_methods import Methods
from mcframe.engine.runner import Progress, workers_of
from mcframe.engine.signals import stop_on_signals
from mcframe.errors import InputError
from mcframe.expressions.scalars import read_scalar
from mcframe.methods.caution import Doubt, joined
from mcframe.methods.cautions.drift import drifts
from mcframe.methods.redundancy import RankCondition
from mcframe.methods.registry import bundled_class
from mcframe.monte_carlo import rejects
from mcframe.panel import Panel
from mcframe.paths import user_path

# The default half-lives are the round numbers nearest to these shares of T.
SHARES_OF_T = (1 / 16, 1 / 6.4, 1 / 3.2)
ROUND = np.outer(10 ** np.arange(7), [1, 2, 3, 5]).ravel()
SHORTEST_HALF_LIFE, LONGEST_HALF_LIFE, MOST_HALF_LIVES = 0.1, 1e6, 10
# Of the check that each variable has a unit root.
PREMISE_DRAWS, PREMISE_LEVEL = 199, 0.01


def _needs(names: list[str]) -> Needs:
    return Needs(
        lambda length: fewest_periods(len(names) - 1),
        False,
        RankCondition(),
        why="fitting a process needs",
    )


def _half_lives(given: Any, panel: Panel) -> tuple[float, ...]:
    if given is None:
        periods, lives = np.median(panel.lengths), list[float]()
        for share in SHARES_OF_T:
            larger = ROUND[max(lives, default=0) < ROUND]
            lives.append(int(larger[np.abs(np.log(larger / (share * periods))).argmin()]))
        return tuple(lives)
    if isinstance(given, str):
        given = [read_scalar(part) for part in names_in(given)]
    lives = list(given) if isinstance(given, Sequence | np.ndarray) else [given]
    for life in lives:
        if not isinstance(life, Real) or not SHORTEST_HALF_LIFE <= life <= LONGEST_HALF_LIFE:
            raise InputError(
                f"a half-life is a number of periods from {SHORTEST_HALF_LIFE} to "
                f"{LONGEST_HALF_LIFE:,.0f}, not {life!r}"
            )
    if len(lives := sorted({float(f"{life:.3g}") for life in lives})) > MOST_HALF_LIVES:
        raise InputError(f"give at most {MOST_HALF_LIVES} half-lives")
    return tuple(life if life % 1 else math.floor(life) for life in lives)


def _drifting(panel: Panel, names: Sequence[str]) -> list[str]:
    variables = zip(names, (panel.y, *panel.x), strict=True)
    return [name for name, values in variables if drifts(values[:, 0], panel)]


def _drift_doubts(drifting: Sequence[str], what: str) -> list[str]:
    """The calibration allows for a drift. It cannot give a test power against a trend."""
    note = (
        f"There is a drift in {joined(drifting)}. The calibrated p-values allow for it, but the "
        f"tests look for {what} around a constant, and so does the power: for a trend, give "
        "--trend ct."
    )
    reason = f"there is a drift, and without --trend ct {what} around a trend goes unseen"
    return [Doubt(note, reason)] * bool(drifting)


def _premise_doubts(panel: Panel, names: Sequence[str], trending: Sequence[str]) -> list[str]:
    """A stationary y is 'cointegrated' with anything, and the fitted process has unit roots."""
    found = {}
    for name, values in zip(names, (panel.y, *panel.x), strict=True):
        alone, trend = replace(panel, y=values, x=panel.x[:0]), "ct" if name in trending else "c"
        method = bundled_class("fisher-adf").model_validate({"trend": trend}).settle(alone.shape)
        experiment = Experiment(trend == "ct", PREMISE_DRAWS, level=PREMISE_LEVEL)
        result = calibrated(
            alone, [name], {"adf": method}, {"adf": method.compute(alone)}, experiment
        )
        if (pvalue := result.calibration.pvalue_of("Z")) and rejects(pvalue, PREMISE_LEVEL):
            found[name] = pvalue
    listed = joined([f"{pvalue:.3f} for {name}" for name, pvalue in found.items()])
    note = (
        "The tests and the fitted process presume a unit root in every variable, but Fisher's ADF "
        f"test has a calibrated p-value of {listed}."
        + f" If {names[0]} has none, the tests reject whether or not it is related to the rest."
        * (names[0] in found)
    )
    return [Doubt(note, f"{joined(list(found))} may have no unit root")] * bool(found)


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
    choices = Choices(where, level, balance, longest_span, variable_column, value_column)
    level, seed, workers = choices.checked_level(), checked_seed(seed), workers_of(jobs)
    reps = checked_draws(reps, level, "--reps")
    if out is not None:
        check_folder(user_path(out))
    prepared = prepared_panel(
        Reader("advise", "regression", 0, _needs), data, choices, y=y, x=x, series=None, unit=unit,
        time=time, drop_bad_units=drop_bad_units, sheet=sheet, encoding=encoding, decimal=decimal,
    )  # fmt: skip
    panel, names = prepared.panel, prepared.names
    check_panel(panel, names)
    lives = _half_lives(half_lives, panel)
    chosen = candidates(panel, methods, options, trend, seed)
    with reporting(progress, "advise") as report:
        experiment = Experiment(trend == "ct", reps, seed, level, lives, workers, report)
        found = calibrated(panel, names, chosen.methods, chosen.outcomes, experiment)
    if not found.calibration.usable:
        raise InputError(f"no statistic can be calibrated. {' '.join(found.notes)}".strip())
    related, drifting = len(panel.x) > 0, _drifting(panel, names) if trend == "c" else []
    notes = [
        *(_premise_doubts(panel, names, names if trend == "ct" else drifting) if related else ()),
        *_drift_doubts(drifting, "cointegration" if related else "stationarity"),
        *found.notes,
        *prepared.notes,
    ]
    advice = Advice(
        null=chosen.null,
        options={"trend": trend, **options, "reps": reps, "seed": seed},
        sample=sample_of(prepared),
        methods={label: method.describe() for label, method in chosen.methods.items()},
        left_out=chosen.left_out,
        dropped=prepared.dropped,
        _notes=notes,
        _calibration=found.calibration,
        _design=found.design,
        _process=found.process,
        _units=panel.unit_names or (),
    )
    if out is not None:
        advice.save(out)
    return advice
