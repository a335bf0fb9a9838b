"""Which rows of a table are its header, and what they call each column."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import zip_longest
from typing import Any

import numpy as np

from mcframe.data.cells import Columns, as_cells
from mcframe.data.formats.raw_table import HeaderScore, RawTable, best_header, locate_columns
from mcframe.data.parsing.numbers import holds_numbers
from mcframe.data.parsing.periods import names_a_period, period_label
from mcframe.data.request import UNNAMED, DataRequest
from mcframe.errors import InputError
from mcframe.wording import short_list

FEWEST_PERIODS = 3
MOST_CODE_ROWS, CELLS_TO_TRY = 10, 30
# Words that show a corner cell to be the heading of its column, and no title.
COLUMN_HEADING = re.compile(r"\b(?:name|code|id|series|indicator|variable)$", re.IGNORECASE)
# Between the upper and the lower name of a column under a header of two rows.
LEVEL_SEPARATOR = " › "
CORNER = re.compile(r"(time|year|date|period)s?([ _]period)?", re.IGNORECASE)


@lru_cache(maxsize=10_000)
def period_of(name: str) -> str | None:
    """The period that a column is named for. R writes X1990, and the World Bank 1990 [YR1990]."""
    bare = re.sub(r"^(?:[xyfva_]|yr|year)[_ ]?(?=[12][0-9]{3})| \[YR.*\]$", "", name, flags=re.I)
    # 2020*, 2020p and 2020 (est.) are provisional.
    bare = re.sub(r"(?<=[0-9]) ?(?:[*†]+|[efprEFPR]|\([A-Za-z. ]+\))$", "", bare)
    return bare if names_a_period(bare) else None


def _are_periods(names: Sequence[str]) -> bool:
    filled = [name for name in names if name]
    # The last names are enough, and a data row of thousands of cells would be slow.
    last = filled[-12:]
    count = sum(period_of(name) is not None for name in last)
    return count >= FEWEST_PERIODS and 2 * count > len(last)


def eurostat_dimensions(name: str) -> list[str]:
    """Those in Eurostat's first column, which is called 'freq,unit,geo\\TIME_PERIOD', or
    'unit,time\\geo' if the countries run across."""
    match = re.fullmatch(r"(.+)\\(?:time(?:[_ ]period)?|(?<=time\\)geo)", name, re.IGNORECASE)
    return [part.strip() for part in re.split("[,;]", match[1])] if match else []


def split_dimension_names(names: Sequence[str]) -> list[str]:
    """The names that are not empty, with Eurostat's first column as its several dimensions."""
    return [part for name in names if name for part in eurostat_dimensions(name) or [name]]


def _width(names: Sequence[str]) -> int:
    """The filled cells. A corner counts even if it is empty."""
    return 1 + sum(map(bool, names[1:]))


def header_score(request: DataRequest) -> HeaderScore:
    def score(cells: Sequence[Any]) -> tuple[int, ...]:
        names = [period_label(cell) for cell in cells]
        distinct = set(split_dimension_names(names))
        keys = sum(map(request.is_key, distinct))
        periods = request.time is not None and _are_periods(names)
        mentioned = sum(map(request.mentions, distinct))
        # In a wide or stacked table, rows of data mention the variables too.
        found = 2 * keys + mentioned if keys or not request.time else int(periods)
        return found, periods, mentioned, _width(names)

    return score


@dataclass(frozen=True)
class Header:
    """`full_names` tell apart the columns that share a name, by the heading above each.
    `code_rows` are the numbers of the rows of codes between the header and the data."""

    table: RawTable
    first: int
    last: int
    names: list[str]
    full_names: Mapping[str, list[str]] = field(default_factory=dict)
    code_rows: Sequence[int] = ()

    def read(self, wanted: Sequence[str]) -> Columns:
        for name in wanted:
            if name in self.full_names:
                choices = " or ".join(f"'{full}'" for full in self.full_names[name])
                raise InputError(
                    f"{self.table.source} has {len(self.full_names[name])} columns called "
                    f"'{name}'. Add the heading above the one that you mean: {choices}"
                )
        return self._read(locate_columns(self.names, wanted, self.table.source))

    def read_all(self) -> Columns:
        """Every named column. Of those that share a name, the first."""
        positions = {name: n for n, name in reversed(list(enumerate(self.names))) if name}
        return self._read(dict(reversed(positions.items())))

    def _read(self, positions: Mapping[str, int]) -> Columns:
        columns = self.table.read(self.first, self.last, positions)
        is_code = np.isin(columns.places.numbers, self.code_rows)
        if not is_code.any():
            return columns
        places = list(columns.places.take(np.flatnonzero(is_code)))
        columns.notes.append(
            f"Rows of codes or descriptions below the header were skipped: {short_list(places)}."
        )
        return columns.take(np.flatnonzero(~is_code))


def _join_two_rows(upper: list[str], lower: list[str]) -> list[str] | None:
    """The names, if each of several upper cells spans the same lower ones."""
    width = max(len(upper), len(lower))
    upper = upper + [""] * (width - len(upper))
    lower = lower + [""] * (width - len(lower))
    start = next((n for n, name in enumerate(lower) if name and lower.count(name) > 1), None)
    if start is None or not upper[start]:
        return None
    groups: dict[str, list[str]] = {}
    names = [low or high for high, low in zip(upper[:start], lower, strict=False)]
    above = ""
    for high, low in zip(upper[start:], lower[start:], strict=True):
        if high:
            above = high
        group = groups.setdefault(above, [])
        if low:
            group.append(low)
        names.append(f"{above}{LEVEL_SEPARATOR}{low}" if low else "")
    sets = {frozenset(group) for group in groups.values()}
    distinct = all(len(set(group)) == len(group) > 1 for group in groups.values())
    return names if len(groups) > 1 and len(sets) == 1 and distinct else None


def _row_of_names(row: list[str], above: list[str], start: int) -> list[str] | None:
    """The names above, if this row only adds those of the columns before `start`."""
    return None if any(row[start:]) else [*row[:start], *[""] * (start - len(row)), *above[start:]]


def _multi_row_header(
    rows: list[list[str]], best: int, request: DataRequest
) -> tuple[int, int, list[str]] | None:
    """The first and the last row of a header of two or three, and its names."""
    for upper in range(max(best - 2, 0), min(best + 1, len(rows) - 1)):
        a, b, c = [*rows, []][upper : upper + 3]
        if joined := _join_two_rows(a, b):
            # pandas writes the names of the index on a third row.
            start = next(n for n, name in enumerate(joined) if LEVEL_SEPARATOR in name)
            third = _row_of_names(c, joined, start) if any(map(request.is_key, c)) else None
            return (upper, upper + 2, third) if third else (upper, upper + 1, joined)
        # Eurostat and the OECD put the periods on one row, and the other names on the next.
        named = upper + 1 == best or re.match("GEO|Reference area", "".join(b))
        if named and upper >= best - 1 and _are_periods(a):
            start = next(n for n, name in enumerate(a) if period_of(name))
            if names := _row_of_names(b, a, start):
                if sum(map(bool, b)) == 1 and not any(map(request.is_key, b)):
                    names = [UNNAMED if name else "" for name in names[:start]] + names[start:]
                return upper, upper + 1, names
    return None


def _is_number(label: str) -> bool:
    return holds_numbers(as_cells([label]))


def _is_word(label: str) -> bool:
    """Neither a number, nor a period, nor a sign for a missing value."""
    if not re.match(r"\D*[^\W\d_]", label) or period_of(label):
        return False
    return not holds_numbers(as_cells([label]), or_nothing=True)


def _count_code_rows(below: list[list[str]]) -> int:
    """How many rows of words stand above the first numbers, as Datastream's codes do."""
    rows = [row[:CELLS_TO_TRY] for row in below[:MOST_CODE_ROWS]]
    for count, row in enumerate(rows):
        numeric = [n for n, cell in enumerate(row) if _is_number(cell)]
        if numeric or any(map(period_of, row)):
            above = [line[n] for line in rows[:count] for n in numeric if n < len(line) and line[n]]
            return count if above and all(map(_is_word, above)) else 0
    return 0


def _full_names(headings: list[str], names: list[str]) -> dict[int, str]:
    """For each column that shares its name: the heading above it, and the name."""
    counts = Counter(names)
    full = {}
    heading = ""
    for n, name in enumerate(names):
        if n < len(headings) and headings[n]:
            heading = headings[n]
        if name and counts[name] > 1:
            full[n] = f"{heading} {name}".strip()
    return full if len({*full.values(), *names}) == len(full) + len(counts) else {}


def _under_headings(header: Header, rows: list[list[str]], request: DataRequest) -> Header:
    """A long table whose variables stand in groups, such as Nominal and Real. The names of unit
    and time are on the row of the variables, or on that of the groups."""
    asked = request.including_conditions()
    names = header.names
    headings = rows[header.first - 1] if header.first else []
    lower = rows[header.last + 1] if header.last + 1 < len(rows) else []
    pairs = list(zip_longest(names, lower, fillvalue=""))
    keys_stand_alone = not any(below for name, below in pairs if request.is_key(name))
    has_groups = any(below and not name for name, below in pairs)
    if keys_stand_alone and has_groups and all(map(_is_word, filter(None, lower))):
        joined = [below or name for name, below in pairs]
        offered = [*lower, *_full_names(names, joined).values()]
        if any(map(request.mentions, offered)):
            header = replace(header, last=header.last + 1)
            headings, names = names, joined
    full = _full_names(headings, names)
    full_names: dict[str, list[str]] = {}
    for n, name in full.items():
        full_names.setdefault(names[n], []).append(name)
    in_use = {name for name, own in full_names.items() if any(map(asked.mentions, own))}
    names = [full[n] if name in in_use else name for n, name in enumerate(names)]
    return replace(header, names=names, full_names=full_names)


def _corner_is_title(names: list[str], below: list[list[str]], request: DataRequest) -> bool:
    """Whether the table's title stands above its units, or above its periods."""
    corner = names[0]
    rest = [name for name in names[1:] if name]
    if not (request.unit and request.time) or any(map(request.is_key, names)):
        return False
    if eurostat_dimensions(corner) or COLUMN_HEADING.search(corner):
        return False
    if " " not in corner and not request.mentions(corner):
        return False
    if _are_periods(rest):
        return period_of(rest[0]) is not None
    return _are_periods([row[0] for row in below])


def _name_unnamed_columns(names: list[str], below: list[list[str]]) -> list[str]:
    """A column of texts may name the variables, although it has no heading itself."""
    names = list(names)
    if not names[0] and UNNAMED not in names:
        names[0] = UNNAMED
    last_named = max(n for n, name in enumerate(names) if name)
    for n in range(1, min(last_named, CELLS_TO_TRY)):
        if not names[n]:
            cells = [row[n] for row in below if n < len(row) and row[n]]
            if cells and _is_word(cells[0]) and not holds_numbers(as_cells(cells)):
                names[n] = f"(column {n + 1})"
    return names


def find_header(table: RawTable, request: DataRequest) -> Header:
    best = best_header(table.top, header_score(request))[1]
    rows = [[period_label(cell) for cell in cells] for _, cells in table.top]
    # A row that has the unit and the time is the whole header.
    whole = sum(map(request.is_key, set(rows[best]))) > 1
    several = None if whole else _multi_row_header(rows[: best + 3], best, request)
    header = Header(table, *several) if several else Header(table, best, best, rows[best])
    if whole:
        header = _under_headings(header, rows, request)
    names = header.names
    below = rows[header.last + 1 :]
    # "TIME" in the corner may name the row that it starts, and not the column.
    names_its_row = CORNER.fullmatch(names[0]) and _are_periods(names) and period_of(names[1])
    periods_run_down = all(period_of(row[0]) for row in rows[header.last + 1 : best + 3])
    if (names_its_row and not periods_run_down) or _corner_is_title(names, below, request):
        names = ["", *names[1:]]
    # Where the periods run across, a row of words is a unit whose values are withheld.
    count = 0 if _are_periods(names) else _count_code_rows(below)
    code_rows = [number for number, _ in table.top[header.last + 1 :][:count]]
    return replace(header, names=_name_unnamed_columns(names, below), code_rows=code_rows)
