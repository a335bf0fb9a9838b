"""One of several files: the names that it offers, and one variable at a time from it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from mcframe.data.cells import as_cells, factorize_labels
from mcframe.data.formats.detect import file_tables
from mcframe.data.formats.frames import as_frame, frame_table, is_path
from mcframe.data.formats.raw_table import RawTable
from mcframe.data.layouts.headers import Header, find_header, header_score, split_dimension_names
from mcframe.data.layouts.long_table import VARIABLE_COLUMN, LongTable
from mcframe.data.layouts.sheets import long_table_from_sheets, sole_label
from mcframe.data.layouts.wide import VALUE_COLUMN
from mcframe.data.observations import read_observations
from mcframe.data.parsing.numbers import holds_numbers
from mcframe.data.parsing.periods import names_a_period, period_label
from mcframe.data.request import DataRequest, NameLookup, NotInTable, is_unnamed
from mcframe.data.sample.assemble import Observations
from mcframe.errors import InputError
from mcframe.paths import user_path


class Variable(NamedTuple):
    """The values of one variable in one file, and how they were read."""

    source: "Source"
    observations: Observations
    layout: str
    notes: list[str]
    # Whether the file names no variable, so that its cells were taken for this one.
    is_assumed: bool


def _numeric_columns(header: Header) -> list[str]:
    """Judged by the rows at the top."""
    rows = [cells for _, cells in header.table.top[header.last + 1 :]]
    if not rows:  # A frame has no rows at its top.
        return [name for name, cells in header.read_all().values.items() if holds_numbers(cells)]
    return [
        name
        for n, name in enumerate(header.names)
        if name and holds_numbers(as_cells([row[n] for row in rows if n < len(row)]))
    ]


class Source:
    """`name` is what messages call it, and `stem` what a variable may: co2 for data/co2.csv.gz."""

    def __init__(
        self, tables: Sequence[RawTable], name: str, stem: str, request: DataRequest
    ) -> None:
        self.tables, self.name, self.stem = tables, name, stem
        self.sheets = [table.name for table in self.tables] if len(self.tables) > 1 else []
        self.headers = [find_header(table, request) for table in self.tables]
        names = [name for header in self.headers for name in split_dimension_names(header.names)]
        self.columns = NameLookup(names, self.name)
        sheet = self._own_sheet(request.sheet)
        self.request = replace(
            request,
            unit=self._own_keys(request.unit),
            time=self._own_keys(request.time),
            sheet=sheet,
            variable_column=self._own_column(request.variable_column),
            value_column=self._own_column(request.value_column),
        )
        if sheet:
            self.headers = [header for header in self.headers if header.table.name == sheet]
        self.offers = NameLookup(
            [*self._variable_columns(), *self._labels(), *self.sheets], self.name
        )

    def _own_sheet(self, given: str | None) -> str | None:
        """Each workbook takes its own from a list."""
        choices = [given, *(item.strip() for item in given.split(","))] if given else []
        return next((name for name in choices if name in self.sheets), None)

    def _own_column(self, given: str | None) -> str | None:
        return given if given and self.columns.find(given) else None

    def _own_keys(self, given: str | None) -> str | None:
        """Those of the given columns that it has. With none, its units or periods run across."""
        items = self.columns.items(given) if given else []
        return ",".join([item for item in items if self.columns.find(item)] or items[:1]) or None

    def key_names(self, given: str | None) -> list[str]:
        return (
            [self.columns.find(item) or item for item in self.columns.items(given)] if given else []
        )

    def _variable_columns(self) -> list[str]:
        names = [name for header in self.headers for name in split_dimension_names(header.names)]
        names += [full for h in self.headers for own in h.full_names.values() for full in own]
        return [
            n for n in names if not (self.request.is_key(n) or is_unnamed(n) or names_a_period(n))
        ]

    def _labels(self) -> list[str]:
        """The texts that may name the variables of a stacked or a wide table."""
        asked = self.request.including_conditions()
        found = []
        for header in self.headers:
            numeric = set(_numeric_columns(header))
            texts = [
                n for n in header.names if n and n not in numeric and not self.request.is_key(n)
            ]
            texts = [n for n in texts if header.names.count(n) == 1 and not names_a_period(n)]
            for name, cells in header.read(texts).values.items() if texts else ():
                labels = factorize_labels(cells, period_label)[1]
                if VARIABLE_COLUMN.fullmatch(name) or name == self.request.variable_column:
                    found += labels
                else:
                    found += filter(asked.mentions, labels)
        return found

    def has_columns(self, names: Sequence[str]) -> bool:
        """Whether a condition on these names can choose among its rows."""
        return all(self.columns.find(name) or self.request.is_key(name) for name in names)

    def sole_variable(self) -> str | None:
        """The name that it gives its variable, if it holds just one."""
        if len(self.headers) > 1:
            return None
        label = sole_label(self.headers[0])
        if label:
            return label
        variables = set(self._variable_columns())
        columns = [name for name in _numeric_columns(self.headers[0]) if name in variables]
        chosen = [name for name in columns if VALUE_COLUMN.fullmatch(name)] or columns
        return chosen[0] if len(chosen) == 1 else None

    def read(self, name: str, where: Sequence[str]) -> Variable:
        """NotInTable if it lacks this variable."""
        request = replace(
            self.request, variables=(f"`{name}`",), first_is_y=True, where=tuple(where)
        )
        try:
            long = long_table_from_sheets(self.tables, request, self.name)
            observations, notes = read_observations(long, request)
        except NotInTable:
            raise
        except InputError as error:
            cause = error.cause if self.name in error.cause else f"{self.name}: {error.cause}"
            raise InputError(cause) from None
        return Variable(self, observations, _layout(long), notes, long.is_assumed)

    def read_whole(self, name: str, where: Sequence[str]) -> Variable:
        """Its only variable, which the user calls by the file's name."""
        own = self.sole_variable()
        if own is None:
            return self.read(name, where)
        variable = self.read(own, where)
        return variable._replace(layout=f"{variable.layout}; there called {own}")


def open_source(data: Any, position: int, request: DataRequest) -> Source:
    """From a file or a frame, which has this position among all, counted from 1."""
    if not is_path(data):
        name = f"DataFrame {position}"
        return Source([frame_table(as_frame(data), source=name)], name, f"frame{position}", request)
    path = user_path(data)
    stem = Path(re.sub(r"\.(gz|bz2|xz)$", "", path.name)).stem
    tables = file_tables(path, header_score(request), request.encoding)
    return Source(tables, str(path), stem, request)


def _layout(long: LongTable) -> str:
    return "; ".join(long.layout) or "long"
