"""Place a run's findings in the rows and columns that its `table` section states."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, pairwise
from typing import Any

from mcframe.analysis.summary import Finding
from mcframe.design.file.keys import ESTIMATOR, MEASURE, TableKeys
from mcframe.expressions.scalars import read_scalar
from mcframe.report.render.table import Entry, Line, Table

Key = tuple[Any, ...]
Show = Callable[[Finding], Entry]


def _value(finding: Finding, key: str) -> Any:
    if key in finding.row.keys:
        return finding.row.keys[key]
    quantity = finding.row.quantity
    if key == ESTIMATOR:
        return quantity.estimator
    if key == MEASURE:
        return quantity.measure
    return quantity.name


class TableLayout:
    def __init__(self, keys: TableKeys, findings: Sequence[Finding]) -> None:
        self.keys, self.findings = keys, findings
        self.rows = keys.rows or []
        self.columns = keys.columns
        # The keys that tell the results of one cell apart. Their values speak for themselves.
        self.result_keys = {"statistic", ESTIMATOR, MEASURE}.difference(
            *(f.row.keys for f in findings[:1])
        )
        self.head_of = {name: head for head, names in keys.heads.items() for name in names}
        # Backwards, so that of two spellings of a value the first counts.
        self.value_labels = {
            key: {read_scalar(value): text for value, text in reversed(given.items())}
            for key, given in keys.values.items()
            if isinstance(given, dict)
        }

    def label(self, key: str, value: Any, alone: bool = False) -> str:
        """`alone` is for a head or a section, where nothing else says which key it is."""
        if key == "statistic":
            return self.keys.labels.get(value, value)
        if value is None:
            return ""
        given = self.keys.values.get(key)
        if isinstance(given, dict):
            given = self.value_labels[key].get(value)
        if given is not None:
            return str(given).replace("{}", str(value))
        if alone and key not in self.result_keys:
            return f"{self.keys.labels.get(key, key)} = {value}"
        return str(value)

    def _ordered(self, findings: Iterable[Finding], keys: Sequence[str]) -> list[Key]:
        """The distinct values of the keys, nested, each in the order of its first appearance."""
        found = list(dict.fromkeys(tuple(_value(f, key) for key in keys) for f in findings))
        if (
            self.result_keys.isdisjoint(keys)
            and list(keys) == self.rows
            and self._in_grid_order(found)
        ):
            return found
        first: dict[Key, int] = {}
        for position, values in enumerate(found):
            for depth in range(len(keys)):
                first.setdefault(values[: depth + 1], position)
        order = {name: position for position, name in enumerate(self.keys.order)}

        def rank(values: Key) -> list[int]:
            return [
                order.get(values[depth], len(order))
                if key == "statistic"
                else first[values[: depth + 1]]
                for depth, key in enumerate(keys)
            ]

        return sorted(found, key=rank)

    @staticmethod
    def _in_grid_order(found: list[Key]) -> bool:
        """Whether the first key changes no faster than the last. The grid's order then stands,
        even where it returns to an earlier value, as a list of cases may."""
        changes = [[a[n] != b[n] for a, b in pairwise(found)] for n in range(len(found[0]))]
        return sum(changes[0]) <= sum(changes[-1]) if changes else True

    def _bands(self, columns: list[Key], widest: int | None) -> list[list[Key]]:
        """Columns that stand side by side; the other bands go below."""
        by_head = self.columns[0] == "statistic"

        def group(column: Key) -> Any:
            return self.head_of.get(column[0], column[0]) if by_head else column[0]

        if widest and len(set(map(group, columns))) == len(columns):
            widest = math.ceil(len(columns) / math.ceil(len(columns) / widest))  # Even bands.
        bands: list[list[Key]] = []
        count = 0
        for _, members in groupby(columns, group):
            own = list(members)
            too_wide = bands and widest and len(bands[-1]) + len(own) > widest
            if not bands or count == self.keys.wrap or too_wide:
                bands.append([])
                count = 0
            bands[-1] += own
            count += 1
        return bands

    def _stub_head(self, key: str) -> str:
        return self.keys.labels.get(key, "" if key in self.result_keys else key)

    def _heads(self, band: list[Key]) -> list[Line]:
        levels: list[list[tuple[Any, str]]] = []
        for depth, key in enumerate(self.columns):
            if key == "statistic" and self.head_of:
                heads = [(c[:depth], self.head_of.get(c[depth], "")) for c in band]
                levels.append([(head, head[1]) for head in heads])
            levels.append([(c[: depth + 1], self.label(key, c[depth], alone=True)) for c in band])
        lines = []
        for level in levels:
            last = level is levels[-1]
            stubs = [self._stub_head(key) if last else "" for key in self.rows]
            spans = [Entry(text, len(list(run))) for (_, text), run in groupby(level)]
            lines.append(Line("head", [*map(Entry, stubs), *spans]))
        return lines

    def _stubs(self, row: Key, previous: Key) -> list[str]:
        """A row's labels. One that repeats the row above may be left blank."""
        blank = self.rows[:-1] if self.keys.blank is None else self.keys.blank
        depths = [n + 1 for n, key in enumerate(self.rows) if key in blank]
        stubs = []
        for n, key in enumerate(self.rows):
            depth = max(depths, default=0) if self.keys.blank_together else n + 1
            repeated = key in blank and row[:depth] == previous[:depth]
            stubs.append("" if repeated else self.label(key, row[n]))
        return stubs

    def table(
        self, title: str, show: Show, widest: int | None = None, below: Show | None = None
    ) -> Table:
        """`widest` limits the columns side by side, for views whose entries are long.
        `below` gives a second line under each row."""
        sections = [self.keys.sections] if self.keys.sections else []
        place = {
            tuple(
                tuple(_value(f, key) for key in keys)
                for keys in (sections, self.rows, self.columns)
            ): f
            for f in self.findings
        }
        bands = self._bands(self._ordered(self.findings, self.columns), widest)
        nested = self._ordered(self.findings, [*sections, *self.rows])
        position = {values: n for n, values in enumerate(nested)}
        band_of = {column: n for n, band in enumerate(bands) for column in band}
        # Only the rows that a band has results for, which may be few of all.
        rows_of: dict[tuple[Key, int], dict[int, Key]] = {}
        for section, row, column in place:
            rows_of.setdefault((section, band_of[column]), {})[position[section + row]] = row
        table = Table(title, stubs=len(self.rows))
        for section, _ in groupby(nested, lambda values: values[: len(sections)]):
            for number, band in enumerate(bands):
                if len(bands) > 1 or not table.lines:
                    table.lines += self._heads(band)
                if sections:
                    label = self.label(sections[0], section[0], alone=True)
                    table.lines.append(Line("section", [Entry(label, len(self.rows) + len(band))]))
                previous: Key = ()
                for _, row in sorted(rows_of.get((section, number), {}).items()):
                    found = [place.get((section, row, column)) for column in band]
                    stubs = self._stubs(row, previous)
                    values = [show(finding) if finding else Entry("") for finding in found]
                    table.lines.append(Line("body", [*map(Entry, stubs), *values]))
                    if below:
                        errors = [below(finding) if finding else Entry("") for finding in found]
                        table.lines.append(Line("errors", [Entry("")] * len(stubs) + errors))
                    previous = row
        return table
