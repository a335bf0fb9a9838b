"""The tables that methods ship: the moments that standardise their statistics, and published
critical values, which are shown to the reader and never decide a p-value."""

import csv
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from mcframe.fingerprint import PACKAGE
from mcframe.panel import Shape

PERCENTS = (1, 5, 10)

TABLES = PACKAGE / "methods" / "tables"
Moments = tuple[float, float]


class PublishedCriticalValues(NamedTuple):
    """The points by their level in percent, and what a reader should know of their table."""

    points: dict[int, float]
    remark: str


@cache
def _critical_value_rows(table: str) -> list[dict[str, str]]:
    text = (TABLES / f"{table}-critical.csv").read_text("utf-8")
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


def published_points(
    table: str, source: str, shape: Shape, **case: object
) -> PublishedCriticalValues | None:
    """From the rows whose columns match `case`: linear in 1/N and 1/T between cells, and the
    table's edge beyond them. None if the table lacks the case."""
    rows = [
        row for row in _critical_value_rows(table) if all(row[k] == str(v) for k, v in case.items())
    ]
    if not rows:
        return None
    weights = np.ones(len(rows))
    edges = []
    for axis, size in (("N", shape.units), ("T", shape.periods)):
        if axis not in rows[0]:
            continue
        sizes = np.array([int(row[axis]) for row in rows])
        grid = np.unique(sizes)
        weights *= [np.interp(-1 / size, -1 / grid, grid == own) for own in sizes]
        nearest = np.clip(size, grid[0], grid[-1])
        if nearest != size:
            edges.append(f"{axis} = {nearest}")
    points = {
        percent: float(weights @ [float(row[f"cv{percent}"]) for row in rows])
        for percent in PERCENTS
        if f"cv{percent}" in rows[0]
    }
    remark = f"The published values are those of {source}."
    if edges:
        remark += f" This panel lies beyond the table, so they are for {' and '.join(edges)}."
    return PublishedCriticalValues(points, remark)


def listed_critical_values(points: Mapping[int, float]) -> str:
    return ", ".join(f"{value:.3f} ({percent}%)" for percent, value in points.items())


@cache
def moment_table(name: str) -> dict[tuple[str, ...], Moments]:
    """The file's leading columns, as text, lead to its last two: the mean and the variance."""
    lines = (TABLES / f"{name}.csv").read_text("utf-8").splitlines()
    rows = list(csv.reader(line for line in lines if not line.startswith("#")))[1:]
    return {tuple(row[:-2]): (float(row[-2]), float(row[-1])) for row in rows}


def tabulated_moments(trend: str, regressors: int, statistic: str, *tables: str) -> Moments:
    """From the first of the tables that has this case."""
    key = (trend, str(regressors), statistic)
    return next(moment_table(name)[key] for name in tables if key in moment_table(name))
