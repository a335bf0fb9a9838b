"""A paper's printed values. They are only ever compared with; no simulation reads them."""

import csv
import io
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from mcframe.design.grid import Value, tidy
from mcframe.design.loader import read_scalar, read_text
from mcframe.dgp.syntax import LOOKALIKES
from mcframe.errors import InputError, Location, suggest

STATUSES = ("ok", "recovered", "suspect", "missing")
OWN_COLUMNS = ("statistic", "value", "status", "note")


@dataclass(frozen=True)
class Printed:
    """`text` is the figure as printed, so that its last digit gives the rounding."""

    text: str
    status: str = "ok"
    note: str = ""

    @property
    def half_unit(self) -> float:
        return 0.5 * 10.0 ** int(Decimal(self.text).as_tuple().exponent)


def _key(text: str) -> Value:
    value = read_scalar(text)
    return tidy(value) if isinstance(value, int | float) and abs(value) < 1e300 else text


def read_printed(path: Path) -> tuple[list[str], dict[tuple[Value, ...], Printed]]:
    """The key columns, and each printed value by its keys and then its statistic."""
    try:
        lines = list(csv.reader(io.StringIO(read_text(path), newline=None)))
    except csv.Error as error:
        raise InputError(f"not a CSV file: {error}", Location(str(path))) from None
    header = [name.strip() for name in lines[0]] if lines else []
    if not {"statistic", "value"} <= set(header):
        cause = "printed values need the comma-separated columns statistic and value"
        raise InputError(cause, Location(str(path), 1))
    keys, table = [name for name in header if name not in OWN_COLUMNS], {}
    for number, fields in enumerate(lines[1:], start=2):
        if not any(field.strip() for field in fields):
            continue
        where = Location(str(path), number)
        if len(fields) != len(header):
            raise InputError(f"there are {len(fields)} fields for {len(header)} columns", where)
        row = {name: field.strip() for name, field in zip(header, fields, strict=True)}
        text = row["value"].translate(LOOKALIKES)
        status = row.get("status") or ("ok" if text else "missing")
        if status not in STATUSES:
            raise InputError(f"unknown status '{status}'. {suggest(status, STATUSES)}", where)
        if status != "missing" and type(read_scalar(text)) not in (int, float):
            raise InputError(f"the value '{text:.40}' is not a number", where)
        key = (*(_key(row[name]) for name in keys), row["statistic"])
        if key in table:
            raise InputError("this cell is given twice", where)
        table[key] = Printed(text, status, row.get("note", ""))
    return keys, table
