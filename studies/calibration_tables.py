"""The tables of the calibration study, from its rates."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from mcframe.methods.base import LEVEL
from mcframe.report.render.formats import format_number
from mcframe.report.render.table import Table, simple_table

JOINT = "joint"
# The null panels behind true size-adjusted power, and the panels whose power is also estimated.
NULL_PANELS = 5000
ESTIMATING_PANELS = 100
STUBS = ["process", "N, T, K, trend", "statistics"]
SIZE_GROUPS = {
    "plain": "Independent, factor and drifting processes",
    "harsher": "Harsher processes",
    "other regressors": "Regressors that are not random walks",
    "placebos": "Placebos from real data",
}
VERDICT_TABLES = {
    "No cointegration, but it looks so": ["cycles", "curved trends", "shared trends"],
    "No cointegration, and outside the nulls of the explanations": ["limits"],
    "True cointegration or stationarity": ["power", "full verdict"],
}


def _percent(share: float) -> str:
    return format_number(100 * share, 1)


def _range(shares: "pd.Series[float]", digits: int = 0) -> str:
    return "-".join(format_number(100 * end, digits) for end in (shares.min(), shares.max()))


def _processes(rates: pd.DataFrame, group: str) -> Iterator[tuple[list[str], pd.DataFrame, Any]]:
    """Each process's first columns, its single statistics, and its joint test."""
    for name, own in rates[rates["group"] == group].groupby("process", sort=False):
        first = own.iloc[0]
        single = own[own["statistic"] != JOINT]
        label = f"{name} (held out)" if first["source"] == "held-out" else str(name)
        shape = ", ".join(str(first[key]) for key in ("N", "T", "regressors", "trend"))
        yield [label, shape, str(len(single))], single, own[own["statistic"] == JOINT].iloc[0]


def _size_table(rates: pd.DataFrame, group: str) -> Table:
    rows = []
    for stubs, single, joint in _processes(rates, group):
        calibrated = single["calibrated"]
        rows.append(
            [
                *stubs,
                _range(single["usual"]),
                _range(calibrated, 1),
                _percent(calibrated.mean()),
                _percent(joint["calibrated"]),
                _percent(joint["verdict_rejected"]),
                single["statistic"][calibrated.idxmax()],
                _range(single["estimated_size_sd"]),
            ]
        )
    heads = ["usual", "calibrated", "mean", "joint", "verdict", "highest", "sd of estimated size"]
    title = f"{SIZE_GROUPS[group]}: rejections of a true null at 5%, in percent"
    return simple_table(title, [*STUBS, *heads], rows, 2)


def _verdict_table(rates: pd.DataFrame, title: str) -> Table:
    explanations = ["cycles", "curved-trends", "shared-trend"]
    columns = ["calibrated", "verdict_rejected", *(f"not_ruled_out_{e}" for e in explanations)]
    rows = [
        [*stubs, *(_percent(joint[column]) for column in columns)]
        for group in VERDICT_TABLES[title]
        for stubs, _, joint in _processes(rates, group)
    ]
    heads = ["joint", "verdict", *explanations]
    return simple_table(f"{title}: verdicts at 5%, in percent", [*STUBS, *heads], rows, 2)


def _power_table(rates: pd.DataFrame) -> Table:
    rows = []
    for stubs, single, joint in _processes(rates, "power"):
        true, calibrated, estimated = (
            single[column].mean() for column in ("size_adjusted", "calibrated", "estimated_power")
        )
        shares = [true, calibrated, calibrated / true, estimated]
        shares += [joint["calibrated"], joint["estimated_power"]]
        rows.append([*stubs, *map(_percent, shares)])
    heads = ["size-adjusted", "calibrated", "ratio", "estimated", "joint", "joint, estimated"]
    title = "Power at 5%, in percent, averaged over the statistics"
    return simple_table(title, [*STUBS, *heads], rows, 2)


def tables(rates: pd.DataFrame, panels: int, draws: int) -> list[Table]:
    found = [_size_table(rates, group) for group in SIZE_GROUPS]
    found += [_verdict_table(rates, title) for title in VERDICT_TABLES]
    found.append(_power_table(rates))
    found = [table for table in found if len(table.lines) > 1]
    error = _percent((LEVEL * (1 - LEVEL) / panels) ** 0.5)
    found[-1].notes = [
        f"{panels} panels of each process, each calibrated with {draws} draws and the methods' "
        f"default options. A rate of 5% has a standard error of {error} points. The placebos of "
        "one row reuse the same real series, so their error is larger.",
        'The column "verdict" is how often the verdict is "rejected". The three columns after it '
        "are how often the joint test rejects and that explanation is not ruled out.",
        f"Size-adjusted power takes its critical values from {NULL_PANELS:,} null panels of the "
        f"true process. Estimated power is what advise reports at the true half-life, averaged "
        f"over the first {min(panels, ESTIMATING_PANELS)} panels. rates.csv has every statistic.",
    ]
    return found
