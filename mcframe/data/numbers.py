"""Cells to numbers, with either decimal mark, and never by a guess."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from mcframe.data.rows import Columns, text_of
from mcframe.errors import InputError
from mcframe.panel import Floats

MISSING = re.compile(r"|\.{1,3}|…|\.[a-z]|#?n/?a|n\.a\.|nan|null|none|<na>|[-–—:]", re.IGNORECASE)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands} '’][0-9]{{3}})+"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    )


STYLES = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def read_number(cell: Any, decimal: str) -> float | None:
    """NaN for a missing value, and None for a cell that is no number with this decimal mark."""
    if isinstance(cell, Real):
        value = float(cell)
    elif MISSING.fullmatch(text := text_of(cell).replace("−", "-")):
        return math.nan
    elif STYLES[decimal].fullmatch(text):
        value = float(re.sub(f"[^0-9eE+{decimal}-]", "", text).replace(",", "."))
    else:
        return None
    return None if math.isinf(value) else value


def read_numbers(columns: Columns, names: Sequence[str], decimal: str | None) -> Floats:
    """The columns as (rows, names). One decimal mark must fit all of them."""
    if decimal not in (None, *STYLES):
        raise InputError("the decimal mark is '.' or ','")
    cells = [(name, row, cell) for name in names for row, cell in enumerate(columns.values[name])]
    readings = {mark: [read_number(cell, mark) for *_, cell in cells] for mark in decimal or STYLES}
    best = min(readings, key=lambda mark: readings[mark].count(None))

    def cite(position: int) -> str:
        name, row, cell = cells[position]
        return f"{columns.places[row]}: {name} is '{text_of(cell):.40}'"

    if None in readings[best]:
        position = readings[best].index(None)
        other = "," if best == "." else "."
        mixed = read_number(cells[position][2], other) is not None
        cause = (
            f"but the decimal mark is '{best}' elsewhere"
            if mixed
            else "which is not a finite number"
        )
        raise InputError(f"{cite(position)}, {cause}")
    values = np.array(readings[best], dtype=float)
    if decimal is None and None not in readings[","] and best == ".":
        differs = np.flatnonzero(
            np.nan_to_num(values) != np.nan_to_num(np.array(readings[","], float))
        )
        # 1.234 is a plain decimal, unless semicolons suggest a country where it is a thousand.
        doubtful = [
            int(p) for p in differs if "," in text_of(cells[p][2]) or columns.separator == ";"
        ]
        if doubtful:
            raise InputError(
                f"{cite(doubtful[0])}, which could have a decimal mark or a thousands separator: "
                "give --decimal . or --decimal ,"
            )
    return values.reshape(len(names), -1).T
