"""Give each figure of a design its printed value, and say why where it has none."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mcframe.data.cells import listed
from mcframe.design.catalogue import find_printed
from mcframe.design.cells import Cells
from mcframe.design.grid import Grid
from mcframe.design.parameters import label_of
from mcframe.design.plan import Row
from mcframe.design.printed import Printed, PrintedTable, printed_key, read_printed
from mcframe.design.schema import PublishedKeys, subsection
from mcframe.errors import InputError, located, suggest

ROWS_LISTED = 10


class BesidePrint:
    """`keys` are the printed file's. `rows` are the design's, each with its printed value."""

    def __init__(
        self,
        cells: Cells,
        rows: Sequence[Row],
        published: PublishedKeys,
        settings: Mapping[str, Any],
        printed: PrintedTable | None,
    ) -> None:
        self.cells, self.published, self.settings = cells, published, settings
        known, where = (
            [*cells.grid.names, "level"],
            subsection(cells.document, "published").places["values"],
        )
        with located(where):
            self.keys, self.table = printed or read_printed(
                find_printed(published.values, Path(where.file).parent)
            )
            for key in (
                *self.keys,
                *(key for chosen in published.apart.values() for key in chosen),
            ):
                if key not in known:
                    raise InputError(
                        f"the printed values have a key '{key}'. {suggest(key, known)}"
                    )
        # A printed figure belongs to the design as written: not to a cell that --set has changed.
        original = Grid(cells.document, cells.grid.usage, {})
        self.written = [original.values(point) for point in original.points()]
        as_written = {frozenset(values.items()) for values in self.written}
        self.unchanged = [frozenset(cell.values.items()) in as_written for cell in cells.cells]
        self.rows = [self._attached(row) if self.unchanged[row.cell] else row for row in rows]

    def _key(self, row: Row) -> tuple[Any, ...]:
        return (*(printed_key(str(row.keys[key])) for key in self.keys), row.quantity.name)

    def _attached(self, row: Row) -> Row:
        apart = (
            r for r, chosen in self.published.apart.items() if chosen.items() <= row.keys.items()
        )
        printed: Printed | None = self.table.get(self._key(row))
        return replace(row, printed=printed, apart=next(apart, None))

    def warnings(self) -> Iterator[str]:
        if not all(self.unchanged[index] for index in self.cells.on_grid):
            changed = [name for name in self.settings if self._departs(name)] or list(self.settings)
            lacking = [name for name in changed if name not in self.keys]
            yield (
                f"Cells in which --set changes {' or '.join(changed)} are not compared with print: "
                "the printed values belong to the design as written"
                + (f", and their file has no column {' or '.join(lacking)}." if lacking else ".")
            )
        matched = [self._key(row) for row in self.rows if row.printed]
        if len(set(matched)) < len(matched):
            yield (
                "Several cells are compared with one printed value: the printed file needs a "
                "column for each key that tells them apart."
            )
        if unmatched := self._unmatched():
            names = [*self.keys, "statistic"]
            spelt = [", ".join(map("{} = {}".format, names, key)) for key in unmatched]
            rows = listed(spelt, ROWS_LISTED, between="; ")
            yield f"Printed rows that match no figure ({len(unmatched):,}): {rows}."

    def _departs(self, name: str) -> bool:
        own = {self.cells.cells[index].values[name] for index in self.cells.on_grid}
        return not own <= {values[name] for values in self.written}

    def _unmatched(self) -> list[tuple[Any, ...]]:
        """Leaves out the rows of cells that the design has, and --set has only put aside."""

        def cell_of(values: Mapping[str, Any]) -> tuple[Any, ...]:
            return tuple(
                printed_key(str(label_of(values[key]))) for key in self.keys if key != "level"
            )

        figures = set(map(self._key, self.rows))
        aside = set(map(cell_of, self.written)) - {cell_of(row.keys) for row in self.rows}
        return [
            key
            for key in self.table
            if key not in figures and cell_of(dict(zip(self.keys, key, strict=False))) not in aside
        ]
