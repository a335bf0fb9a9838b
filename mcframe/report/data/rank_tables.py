"""The layout of Tables 5 to 7 of Anderson, Qian and Rasche (2006), and of the lag orders and
vectors in their text."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mcframe.analysis.verdicts import chosen_rank, usual_rejects
from mcframe.methods.base import LEVEL
from mcframe.panel import Floats
from mcframe.report.data.result_tables import dropped_notes, matrix_table
from mcframe.report.render.formats import format_number
from mcframe.report.render.table import Entry, Line, Table, simple_table

if TYPE_CHECKING:
    import pandas as pd

PERCENTILES = (1, 2.5, 5, 10, 50, 90, 95, 97.5, 99)
NAMES = {"trace": "trace", "max": "maximum-eigenvalue"}


class AsymptoticRankTest(NamedTuple):
    """One of Johansen's tests at one rank."""

    eigenvalue: float
    value: float
    critical: float
    pvalue: float


# A value on the data, and its bootstrap draws.
BootstrappedValue = tuple[float, Floats]


def _asymptotic(kind: str, ranks: Sequence[AsymptoticRankTest]) -> Table:
    rows = []
    for rank, test in enumerate(ranks):
        hypothesis = f"At most {rank}" if rank else "None"
        if usual_rejects(test.pvalue, LEVEL):
            hypothesis += " *"
        rows.append([hypothesis, *map(format_number, test, (6, 5, 2, 4))])
    head = ["Hypothesized no. of CE(s)", "Eigenvalue", "Statistic", "0.05 critical value", "Prob."]
    note = (
        "* rejects at the 0.05 level. The test indicates rank "
        f"{chosen_rank([test.pvalue for test in ranks])}. Critical values and p-values are "
        "Doornik's gamma approximation."
    )
    title = f"Table 5: Johansen's {NAMES[kind]} test, asymptotic"
    return simple_table(title, head, rows, notes=[note])


def _percentiles(
    title: str, stub: str, rows: Iterable[tuple[str, float, Floats]], digits: int
) -> Table:
    body = [
        [label, *(format_number(v, digits) for v in (value, *np.percentile(draws, PERCENTILES)))]
        for label, value, draws in rows
    ]
    table = simple_table(title, [stub, "Empirical value", *(f"{p:g}%" for p in PERCENTILES)], body)
    table.lines.insert(
        0, Line("head", [Entry("", 2), Entry("Bootstrapped percentiles", len(PERCENTILES))])
    )
    return table


def _by_rank(table: str, statistic: str, ranks: Sequence[BootstrappedValue]) -> Table:
    title = f"Table {table}: Bootstrap distribution of the {statistic} statistic"
    rows = ((f"r = {rank}", *found) for rank, found in enumerate(ranks))
    return _percentiles(title, "Hypothesized rank", rows, 2)


def criteria_table(criteria: "pd.DataFrame | None", criterion: str) -> list[Table]:
    """Of a search over lags; no table otherwise."""
    if criteria is None:
        return []
    least = criteria.min()

    def shown(value: float, column: str) -> str:
        return f"* {format_number(value, 4)}" if value == least[column] else format_number(value, 4)

    rows = [
        [str(lags), *(shown(row[column], column) for column in criteria.columns)]
        for lags, row in criteria.iterrows()
    ]
    title = f"Lagged differences: {criterion} chooses {criteria[criterion].idxmin()}"
    return [simple_table(title, ["lags", *criteria.columns], rows)]


def normalised_vectors_table(
    vectors: "pd.DataFrame | None", whose: str = "Cointegrating"
) -> list[Table]:
    if vectors is None:
        return []
    title = f"{whose} vectors, normalised at rank {len(vectors.columns)}"
    columns = {str(name): values.tolist() for name, values in vectors.items()}
    return [matrix_table(title, "", columns, list(vectors.index))]


def rank_test_tables(
    notes: Sequence[str],
    dropped: Mapping[str, str],
    asymptotic: Mapping[str, Sequence[AsymptoticRankTest]],
    johansen: Mapping[str, Sequence[BootstrappedValue]],
    box_tiao: Sequence[BootstrappedValue],
    eigenvalues: Sequence[BootstrappedValue],
    null_rank: int,
) -> list[Table]:
    return [
        Table("Tests of the cointegration rank", notes=[*notes, *dropped_notes(dropped)]),
        *(_asymptotic(kind, asymptotic[kind]) for kind in NAMES),
        _by_rank("6A", NAMES["max"], johansen["max"]),
        _by_rank("6B", NAMES["trace"], johansen["trace"]),
        _by_rank("7A", "Box-Tiao trace", box_tiao),
        _percentiles(
            f"Table 7B: Bootstrap distribution of the Box-Tiao eigenvalues, under rank {null_rank}",
            "Eigenvalue",
            ((rf"$\hat\lambda_{{{n}}}$", *found) for n, found in enumerate(eigenvalues, 1)),
            4,
        ),
    ]
