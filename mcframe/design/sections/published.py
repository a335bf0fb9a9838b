"""A paper's printed values. They are only ever compared with; no simulation reads them."""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from pathlib import Path

from mcframe.data.cells import cell_text
from mcframe.data.formats.text import read_delimited
from mcframe.design.file.yaml_reader import read_bytes
from mcframe.design.grid.parameters import Value, canonical_number
from mcframe.design.plan import Printed
from mcframe.errors import InputError, Location, suggest
from mcframe.expressions.scalars import read_scalar
from mcframe.expressions.syntax import LOOKALIKES

STATUSES = ("ok", "recovered", "suspect", "missing")
OWN_COLUMNS = ("statistic", "value", "status", "note")


# The key columns, and each printed value by its keys and then its statistic.
PrintedTable = tuple[list[str], dict[tuple[Value, ...], Printed]]


def printed_key(text: str) -> Value:
    value = read_scalar(text)
    return (
        canonical_number(value) if isinstance(value, int | float) and abs(value) < 1e300 else text
    )


def read_printed(path: Path) -> PrintedTable:
    columns = read_delimited(read_bytes(path), ["statistic", "value"], str(path), others=True)
    cells = {n.lower() if n.lower() in OWN_COLUMNS else n: c for n, c in columns.values.items()}
    keys = [name for name in cells if name not in OWN_COLUMNS]
    table = {}
    for position, place in enumerate(columns.places):
        where = Location(f"{path}, {place}")
        row = {name: cell_text(column[position]) for name, column in cells.items()}
        text = row["value"].translate(LOOKALIKES)
        status = row.get("status", "").lower()
        if not status:
            status = "ok" if text else "missing"
        if status not in STATUSES:
            raise InputError(f"unknown status '{status}'. {suggest(status, STATUSES)}", where)
        if status != "missing" and type(read_scalar(text)) not in (int, float):
            raise InputError(f"the value '{text:.40}' is not a number", where)
        key = (*(printed_key(row[name]) for name in keys), row["statistic"])
        if key in table:
            raise InputError("this cell is given twice", where)
        table[key] = Printed(text, status, row.get("note", ""))
    return keys, _with_trailing_zeros(table)


def _with_trailing_zeros(
    table: dict[tuple[Value, ...], Printed],
) -> dict[tuple[Value, ...], Printed]:
    """A spreadsheet saves 0.250 as 0.25 and 1.000 as 1, which would widen the band of agreement.
    So a value gets the decimals of its statistic's column, unless it shows a trailing zero."""
    decimals: dict[Value, int] = {}
    for key, printed in table.items():
        if printed.is_trusted:
            decimals[key[-1]] = max(decimals.get(key[-1], 0), printed.decimals)
    return {key: printed.with_decimals(decimals.get(key[-1], 0)) for key, printed in table.items()}


def printed_in_summary(rows: Sequence[Mapping[str, str]]) -> PrintedTable:
    """What a summary.csv keeps of them, for when their own file is not at hand."""
    keys = list(takewhile(lambda name: name != "statistic", rows[0]))
    return keys, {
        (*(printed_key(row[name]) for name in keys), row["statistic"]): Printed(
            row["published"], row["verdict"] if row["verdict"] in STATUSES else "ok"
        )
        for row in rows
        if row["published"] or row["verdict"] in STATUSES
    }
