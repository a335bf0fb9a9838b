"""Cells to numbers, with either decimal mark, and never by a guess."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcframe.data.cells import Cells, Columns, LabelledValue, cell_text
from mcframe.errors import InputError
from mcframe.panel import Floats
from mcframe.wording import short_list

SAMPLE_SIZE = 500
LOOKALIKES = str.maketrans("−０１２３４５６７８９．，－", "-0123456789.,-")
MISSING = re.compile(r"|\.{1,3}|…|\.[a-z]|#?n/?a|n\.a\.|nan|null|none|<na>|[-–—:]", re.IGNORECASE)

# What spreadsheets and statistical offices write for a value that they do not have.
NO_VALUE = re.compile(
    r"#[\w/¡¿ ]+[!?]|#(?:nv|n/[bd])|err:\d+|: ?@?[a-z]{1,3}|--|n\.d\.|no data|not available",
    re.IGNORECASE,
)
# Eurostat's letters, the same in brackets, and stars. "m" and "bn" would be amounts.
FLAGGED = re.compile(
    r"(.*[0-9])(?: (?!bn$)[bcdefinprsuz]{1,3}| [EP]| ?\((?![Bb]n)[b-fiprsuB-FP]{1,3}\)| ?[*†]{1,3})"
)


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands} '’][0-9]{{3}})+"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    )


PATTERN_BY_DECIMAL_MARK = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
# Nearly every cell of a text file, and what Python reads as it stands.
PLAIN_DECIMAL = re.compile(r"-?[0-9]+(?:\.[0-9]*)?")


def read_number(cell: Any, decimal: str) -> float | None:
    """NaN for a missing value, and None for a cell that is no number with this decimal mark."""
    if isinstance(cell, LabelledValue):
        return cell.code
    is_plain_text = isinstance(cell, str) and decimal == "." and PLAIN_DECIMAL.fullmatch(cell)
    if is_plain_text or isinstance(cell, float | Real | Decimal | np.bool_):
        value = float(cell)
    else:
        text = cell_text(cell).translate(LOOKALIKES)
        if MISSING.fullmatch(text):
            return math.nan
        if not PATTERN_BY_DECIMAL_MARK[decimal].fullmatch(text):
            return None
        value = float(re.sub(f"[^0-9eE+{decimal}-]", "", text).replace(",", "."))
    return None if math.isinf(value) else value


def without_zero_decimals(labels: Sequence[str]) -> list[str]:
    """1995 for "1995.0", if all the labels end so. pandas writes years and codes in that way when
    their column once had an empty cell."""
    if all(re.fullmatch(r"[0-9]+\.0+", label) for label in labels):
        return [label.partition(".")[0] for label in labels]
    return list(labels)


def _read_column(cells: Cells, mark: str, flagged: list[str] | None) -> Floats:
    """Infinite where a cell is no number, as no number that is read can be."""
    if cells.dtype.kind in "fiub":
        return cells.astype(float)
    values = np.empty(len(cells))
    rest = np.ones(len(cells), bool)
    if cells.dtype.kind == "T":
        # Python reads nothing that we would not, but for 1_000.
        with suppress(ValueError), np.errstate(over="ignore"):
            if mark == "." and not (np.strings.find(cells, "_") >= 0).any():
                return cells.astype(float)
        signs = f"{mark}-+eE"
        plain = np.strings.lstrip(cells, "0123456789" + signs) == ""
        plain &= np.strings.lstrip(cells, signs) != ""
        texts = cells if plain.all() else cells[plain]
        with suppress(ValueError), np.errstate(over="ignore"):
            texts = texts if mark == "." else np.strings.replace(texts, ",", ".")
            values[plain] = texts.astype(float)
            rest = ~plain

    def number(cell: Any) -> float:
        value = read_number(cell, mark)
        if value is None and flagged is not None:
            text = cell_text(cell)
            if NO_VALUE.fullmatch(text):
                value = math.nan
            elif match := FLAGGED.fullmatch(text):
                value = read_number(match[1], mark)
            if value is not None:
                flagged.append(text)
        return math.inf if value is None else value

    values[rest] = [number(cell) for cell in cells[rest].tolist()]
    return values


def holds_numbers(cells: Cells, or_nothing: bool = False) -> bool:
    """Whether most of a sample of the cells that are not missing are numbers. With `or_nothing`
    half are enough, and so a column with no value at all passes."""
    sample = cells[:: len(cells) // SAMPLE_SIZE + 1]
    for mark in PATTERN_BY_DECIMAL_MARK:
        values = _read_column(sample, mark, [])
        numbers, others = np.isfinite(values).sum(), np.isinf(values).sum()
        if numbers > others or (or_nothing and numbers == others):
            return True
    return False


def is_missing(cells: Cells) -> NDArray[np.bool_]:
    return np.isnan(_read_column(cells, ".", []))


def _flag_notes(flagged: list[str]) -> Iterator[str]:
    missing = [text for text in flagged if NO_VALUE.fullmatch(text)]
    if missing:
        kinds = short_list([f"'{text}'" for text in dict.fromkeys(missing)])
        yield f"Read as missing: {kinds} ({len(missing):,} in all)."
    if numbers := [text for text in flagged if not NO_VALUE.fullmatch(text)]:
        yield f"Numbers with a flag, such as '{numbers[0]}', were used ({len(numbers):,} in all)."


def read_numbers(
    columns: Columns, names: Sequence[str], decimal: str | None, flags: bool = False
) -> Floats:
    """The columns as (rows, names). One decimal mark must fit all of them. With `flags`, flagged
    numbers and spreadsheet errors are read too, and noted."""
    if decimal not in (None, *PATTERN_BY_DECIMAL_MARK):
        raise InputError("the decimal mark is '.' or ','")
    flagged: dict[str, list[str]] = {}

    def cell_at(position: int) -> tuple[str, int, Any]:
        column, row = divmod(position, len(columns.places))
        return names[column], row, columns.values[names[column]][row]

    def cite(position: int) -> str:
        name, row, cell = cell_at(position)
        place = columns.own_places.get(name, columns.places)[row]
        return f"{place}: {name} is '{cell_text(cell):.40}'"

    def reading(mark: str, rows: int | None = None) -> Floats:
        flagged[mark] = []
        found = flagged[mark] if flags else None
        return np.concatenate([_read_column(columns.values[n][:rows], mark, found) for n in names])

    def unread(mark: str, rows: int | None = None) -> int:
        return int(np.isinf(reading(mark, rows)).sum())

    # The first rows say which mark to try first, since a reading that fails is slow.
    best = decimal or min(PATTERN_BY_DECIMAL_MARK, key=lambda mark: unread(mark, SAMPLE_SIZE))
    other = "," if best == "." else "."
    values = reading(best)
    count = np.isinf(values).sum()
    if decimal is None and count and unread(other) < count:
        best, other = other, best
        values = reading(best)
    if np.isinf(values).any():
        position = int(np.isinf(values).argmax())
        if read_number(cell_at(position)[2], other) is not None:
            raise InputError(f"{cite(position)}, but the decimal mark is '{best}' elsewhere")
        raise InputError(f"{cite(position)}, which is not a finite number")
    # 1.234 is a plain decimal, unless semicolons suggest a country where it is a thousand.
    semicolons = columns.separator == ";"
    may_have_decimal_commas = (
        decimal is None
        and best == "."
        and not unread(",", SAMPLE_SIZE)
        and (semicolons or any(_has_comma(columns.values[name]) for name in names))
    )
    with_commas = reading(",") if may_have_decimal_commas else None
    if with_commas is not None and not np.isinf(with_commas).any():
        differ = np.nan_to_num(values) != np.nan_to_num(with_commas)
        for position in np.flatnonzero(differ).tolist():
            if semicolons or "," in cell_text(cell_at(position)[2]):
                raise InputError(
                    f"{cite(position)}, which could have a decimal mark or a thousands separator: "
                    "give --decimal . or --decimal ,"
                )
    columns.notes += _flag_notes(flagged[best])
    return values.reshape(len(names), -1).T


def _has_comma(cells: Cells) -> bool:
    if cells.dtype.kind == "T":
        return bool((np.strings.find(cells, ",") >= 0).any())
    return cells.dtype.kind == "O" and any(isinstance(c, str) and "," in c for c in cells)
