"""The tables of a test on real data."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from mcframe.analysis.verdicts import CALIBRATED_PVALUE, Statistics
from mcframe.report.render.formats import format_number
from mcframe.report.render.table import Table, simple_table
from mcframe.report.simulation.notes import describe_options

if TYPE_CHECKING:
    import pandas as pd

FIELD_HEADINGS = {
    "value": "value",
    "z": "z",
    "pvalue": "p-value",
    "bootstrap_pvalue": "bootstrap p-value",
    CALIBRATED_PVALUE: "calibrated p-value",
}


def _cell(fields: Mapping[str, float | None], field: str, draws: int) -> str:
    value = fields.get(field)
    if value is None:
        return ""
    # That no draw was as extreme puts the p-value below one draw's share, and not at 0.
    if draws and "pvalue" in field and value == 0 == fields.get("bootstrap_pvalue"):
        return f"< 1/{draws}"
    return format_number(value, 3)


def statistics_table(statistics: Statistics, draws: int = 0) -> Table:
    fields = [f for f in FIELD_HEADINGS if any(s.get(f) is not None for s in statistics.values())]
    rows = [[name, *(_cell(s, f, draws) for f in fields)] for name, s in statistics.items()]
    return simple_table("", ["statistic", *(FIELD_HEADINGS[field] for field in fields)], rows)


def matrix_table(
    title: str, corner: str, columns: Mapping[str, Sequence[Any]], rows: Sequence[str]
) -> Table:
    def shown(column: Sequence[Any]) -> list[str]:
        digits = 0 if all(float(value).is_integer() for value in column) else 4
        return [format_number(value, digits) for value in column]

    return simple_table(
        title, [corner, *columns], zip(rows, *map(shown, columns.values()), strict=True)
    )


def how_read(
    layout: str, unit: str, time: str, where: str, first: str, last: str, files: str = ""
) -> str:
    text = f"Layout: {layout}, with {files}." if files else f"Layout: {layout}."
    if unit:
        text += f" Units: {unit}."
    text += f" Time: {time or 'the order of the rows'}, {first} to {last}."
    if where:
        text += f" Rows where {where}."
    return text


def heading_table(
    title: str, sample: Mapping[str, Any], null: str, alternative: str, options: Mapping[str, Any]
) -> Table:
    shortest, longest = sample["shortest"], sample["longest"]
    periods = f"{longest}" if shortest == longest else f"{shortest} to {longest}"
    lines = [
        f"Data: {sample['variables']}; N = {sample['N']}, T = {periods}.",
        how_read(**sample["read"]),
        f"H0: {null}. H1: {alternative}.",
        f"Options: {describe_options(options)}.",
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


def method_result_tables(
    head: Table,
    statistics: Statistics,
    further: Sequence[Table],
    units: "pd.DataFrame | None",
    notes: Sequence[str],
    dropped: Mapping[str, str],
    draws: int = 0,
) -> list[Table]:
    tables = [head]
    if statistics:
        tables.append(statistics_table(statistics, draws))
    tables += further
    notes = list(notes)
    if units is not None and len(units.columns):
        columns = {str(name): values.tolist() for name, values in units.items()}
        tables.append(matrix_table("By unit", "unit", columns, list(units.index)))
    elif units is not None:
        notes.append("This method has no per-unit results.")
    tables[-1].notes = [*notes, *dropped_notes(dropped)]
    return tables
