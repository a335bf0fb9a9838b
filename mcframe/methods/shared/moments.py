"""The means and variances that standardise the panel statistics, from tables/."""

import csv
from functools import cache
from pathlib import Path

Moments = tuple[float, float]


@cache
def moment_table(name: str) -> dict[tuple[str, ...], Moments]:
    """The file's leading columns, as text, lead to its last two: the mean and the variance."""
    lines = (Path(__file__).parents[1] / "tables" / f"{name}.csv").read_text("utf-8").splitlines()
    rows = list(csv.reader(line for line in lines if not line.startswith("#")))[1:]
    return {tuple(row[:-2]): (float(row[-2]), float(row[-1])) for row in rows}


def moments(trend: str, regressors: int, statistic: str, *tables: str) -> Moments:
    """From the first of the tables that has this case."""
    key = (trend, str(regressors), statistic)
    return next(moment_table(name)[key] for name in tables if key in moment_table(name))
