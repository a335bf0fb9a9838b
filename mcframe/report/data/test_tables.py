"""The tables of a test on real data, and its conclusion in plain words."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from mcframe.methods.base import LEVEL
from mcframe.methods.caution import joined
from mcframe.monte_carlo import rejects
from mcframe.report.render.formats import number
from mcframe.report.render.table import Table, simple_table
from mcframe.report.simulation.notes import describe

if TYPE_CHECKING:
    import pandas as pd

CALIBRATED = "calibrated_pvalue"
HEADS = {
    "value": "value",
    "z": "z",
    "pvalue": "p-value",
    "bootstrap_pvalue": "bootstrap p-value",
    CALIBRATED: "calibrated p-value",
}
# The p-values that a conclusion can rest on, the best first, and how it says so.
DECIDING = {
    CALIBRATED: ", by the calibrated p-values",
    "bootstrap_pvalue": ", by the bootstrap",
    "pvalue": "",
}

Statistics = Mapping[str, Mapping[str, float | None]]


def _deciding(statistics: Statistics) -> str:
    return next((f for f in DECIDING if any(f in s for s in statistics.values())), "pvalue")


def deciding_pvalues(statistics: Statistics) -> dict[str, float]:
    field = _deciding(statistics)
    chosen = {name: s.get(field, s["pvalue"]) for name, s in statistics.items()}
    return {name: pvalue for name, pvalue in chosen.items() if pvalue is not None}


def verdicts(statistics: Statistics, level: float) -> dict[str, bool]:
    """Whether each statistic with a p-value rejects."""
    calibrated = _deciding(statistics) == CALIBRATED
    return {
        name: bool(rejects(pvalue, level)) if calibrated else pvalue < level
        for name, pvalue in deciding_pvalues(statistics).items()
    }


def _opening(statistics: Statistics, level: float) -> str:
    return f"At the {100 * level:g}% level{DECIDING[_deciding(statistics)]}"


def conclusion(statistics: Statistics, null: str, level: float = LEVEL) -> str:
    if not (found := verdicts(statistics, level)):
        return "There is no p-value under these options, so no conclusion is drawn."
    reject = [name for name, rejected in found.items() if rejected]
    keep = [name for name, rejected in found.items() if not rejected]
    if not reject:
        return f"{_opening(statistics, level)}, the null hypothesis ({null}) is not rejected."
    rest = f", but not by {joined(keep)}" if keep else ""
    return (
        f"{_opening(statistics, level)}, the null hypothesis ({null}) is rejected by "
        f"{joined(reject)}{rest}."
    )


def chosen_rank(pvalues: Sequence[float], level: float = LEVEL) -> int:
    """Test upward from 0, and stop at the first rank that is not rejected."""
    return next((rank for rank, pvalue in enumerate(pvalues) if pvalue >= level), len(pvalues))


def ranks_by_test(statistics: Statistics, level: float = LEVEL) -> dict[str, int]:
    by_test: dict[str, list[float]] = {}
    for name, pvalue in deciding_pvalues(statistics).items():
        by_test.setdefault(name.rpartition("_r")[0], []).append(pvalue)
    return {test: chosen_rank(pvalues, level) for test, pvalues in by_test.items()}


def rank_conclusion(statistics: Statistics, of_units: bool = False, level: float = LEVEL) -> str:
    if not (ranks := ranks_by_test(statistics, level)):
        return "This test has no asymptotic p-value: give --bootstrap 999 for a conclusion."
    found = [f"{rank} by the {test} test" for test, rank in ranks.items()]
    subject = "highest cointegration rank of any unit" if of_units else "cointegration rank"
    return (
        f"{_opening(statistics, level)}, testing upward from 0, the {subject} is {joined(found)}."
    )


def disagree(statistics: Statistics, chooses_rank: bool, level: float) -> bool:
    if chooses_rank:
        return len(set(ranks_by_test(statistics, level).values())) > 1
    return len(set(verdicts(statistics, level).values())) > 1


def _cell(fields: Mapping[str, float | None], field: str, draws: int) -> str:
    if (value := fields.get(field)) is None:
        return ""
    # That no draw was as extreme puts the p-value below one draw's share, and not at 0.
    if draws and "pvalue" in field and value == 0 == fields.get("bootstrap_pvalue"):
        return f"< 1/{draws}"
    return number(value, 3)


def statistics_table(statistics: Statistics, draws: int = 0) -> Table:
    fields = [f for f in HEADS if any(s.get(f) is not None for s in statistics.values())]
    rows = [[name, *(_cell(s, f, draws) for f in fields)] for name, s in statistics.items()]
    return simple_table("", ["statistic", *(HEADS[field] for field in fields)], rows)


def matrix_table(
    title: str, corner: str, columns: Mapping[str, Sequence[Any]], rows: Sequence[str]
) -> Table:
    def shown(column: Sequence[Any]) -> list[str]:
        digits = 0 if all(float(value).is_integer() for value in column) else 4
        return [number(value, digits) for value in column]

    return simple_table(
        title, [corner, *columns], zip(rows, *map(shown, columns.values()), strict=True)
    )


def _how_read(layout: str, unit: str, time: str, where: str, first: str, last: str) -> str:
    parts = [
        f"Layout: {layout}.",
        f"Units: {unit}." if unit else "",
        f"Time: {time or 'the order of the rows'}, {first} to {last}.",
        f"Rows where {where}." if where else "",
    ]
    return " ".join(filter(None, parts))


def heading(
    title: str, sample: Mapping[str, Any], null: str, alternative: str, options: Mapping[str, Any]
) -> Table:
    shortest, longest = sample["shortest"], sample["longest"]
    periods = f"{longest}" if shortest == longest else f"{shortest} to {longest}"
    lines = [
        f"Data: {sample['variables']}; N = {sample['N']}, T = {periods}.",
        _how_read(**sample["read"]),
        f"H0: {null}. H1: {alternative}.",
        f"Options: {describe(options)}.",
    ]
    return Table(title, notes=lines)


def vectors_table(
    eigenvalues: Sequence[float] | None, vectors: "pd.DataFrame | None"
) -> list[Table]:
    """Of a rank test; no table for any other."""
    if eigenvalues is None or vectors is None:
        return []
    columns = {str(n): [e, *vectors[n]] for n, e in zip(vectors, eigenvalues, strict=True)}
    rows = ["eigenvalue", *vectors.index]
    return [matrix_table("Eigenvalues and their vectors", "", columns, rows)]


def dropped_notes(dropped: Mapping[str, str]) -> list[str]:
    return [f"Dropped unit {name}: {reason}." for name, reason in dropped.items()]


def test_tables(
    head: Table,
    statistics: Statistics,
    further: Sequence[Table],
    units: "pd.DataFrame | None",
    notes: Sequence[str],
    dropped: Mapping[str, str],
    draws: int = 0,
) -> list[Table]:
    tables, notes = (
        [head, *[statistics_table(statistics, draws)] * bool(statistics), *further],
        list(notes),
    )
    if units is not None and len(units.columns):
        columns = {str(name): values.tolist() for name, values in units.items()}
        tables.append(matrix_table("By unit", "unit", columns, list(units.index)))
    elif units is not None:
        notes.append("This method has no per-unit results.")
    tables[-1].notes = [*notes, *dropped_notes(dropped)]
    return tables
