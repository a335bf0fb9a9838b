"""Give each result of a design its printed value, and say why where it has none."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mcframe.design.cells.grid_cells import DesignCells
from mcframe.design.file.catalogue import find_printed
from mcframe.design.file.keys import PublishedKeys, TableKeys, read_keys, subsection
from mcframe.design.file.yaml_reader import locate
from mcframe.design.grid.parameters import table_label
from mcframe.design.grid.points import Grid
from mcframe.design.plan import Printed, Row
from mcframe.design.sections.published import PrintedTable, printed_key, read_printed
from mcframe.errors import InputError, located, suggest
from mcframe.measures.quantity import Quantity
from mcframe.wording import short_list
from mcframe.yaml_keys import listed

ROWS_LISTED, STATISTICS_LISTED = 10, 100
SHARE_DECIMALS = 2


class PrintedValueMatcher:
    """`keys` are the printed file's. `rows` are the design's, each with its printed value.
    `unmatched` has the keys of the printed values that no result belongs to."""

    def __init__(
        self,
        cells: DesignCells,
        rows: Sequence[Row],
        published: PublishedKeys,
        settings: Mapping[str, Any],
        printed: PrintedTable | None,
    ) -> None:
        self.cells, self.published, self.settings = cells, published, settings
        self.section = subsection(cells.document, "published")
        known = [*cells.grid.names, "level"]
        where = self.section.places["values"]
        with located(where):
            if printed is None:
                printed = read_printed(find_printed(published.values, Path(where.file).parent))
            self.keys, self.table = printed
            for key in self.keys:
                if key not in known:
                    raise InputError(
                        f"the printed values have a key '{key}'. {suggest(key, known)}"
                    )
        self._check_apart([*known, "statistic"], rows)
        self.in_percent = read_keys(TableKeys, subsection(cells.document, "table")).percent
        unscaled = [row.quantity for row in rows if row.quantity.scale is None]
        self.rate_names = {quantity.name for quantity in unscaled if quantity.level is not None}
        self._restore_whole_rates(unscaled)
        # A printed value belongs to the design as written: not to a cell that --set has changed.
        original = Grid(cells.document, cells.grid.usage, {})
        self.written = [original.values(point) for point in original.points()]
        as_written = {frozenset(values.items()) for values in self.written}
        self.unchanged = [frozenset(cell.values.items()) in as_written for cell in cells.cells]
        self.rows = [
            self._with_printed_value(row) if self.unchanged[row.cell] else row for row in rows
        ]
        self.unmatched = self._unmatched_keys()

    def _check_apart(self, known: Sequence[str], rows: Sequence[Row]) -> None:
        names = [*(row.quantity.name for row in rows), *(key[-1] for key in self.table)]
        for reason, chosen in self.published.apart.items():
            for key, given in chosen.items():
                with located(locate(self.section, ["apart", reason, key])):
                    if key not in known:
                        raise InputError(f"apart: unknown key '{key}'. {suggest(key, known)}")
                    unknown = [name for name in listed(given) if name not in names]
                    if key == "statistic" and unknown:
                        hint = suggest(unknown[0], names)
                        raise InputError(f"apart: unknown statistic '{unknown[0]}'. {hint}")

    def _printed_rates(self) -> list[Printed]:
        return [p for key, p in self.table.items() if key[-1] in self.rate_names and p.is_trusted]

    def _restore_whole_rates(self, quantities: Sequence[Quantity]) -> None:
        """A column of rates that are all 0 or 1 does not show its decimals. No paper rounds a share
        to a whole number, so it gets those of the other rates, and at least two."""
        shares = {quantity.name for quantity in quantities if quantity.kind == "coverage"}
        if not self.in_percent:
            shares |= self.rate_names
        columns: dict[Any, list[tuple[Any, ...]]] = {}
        for key, printed in self.table.items():
            if key[-1] in shares and printed.is_trusted:
                columns.setdefault(key[-1], []).append(key)
        found = [self.table[key].decimals for keys in columns.values() for key in keys]
        decimals = max([SHARE_DECIMALS, *found])
        for keys in columns.values():
            if all(self.table[key].text in ("0", "1") for key in keys):
                self.table |= {key: self.table[key].with_decimals(decimals) for key in keys}

    def _scale_warnings(self) -> Iterator[str]:
        rates = [float(printed.text) for printed in self._printed_rates()]
        if rates and max(rates) > 1 and not self.in_percent:
            yield (
                "Some printed rejection rates are above 1, so they seem to be in percent. To "
                "compare with them, put `percent: true` under `table`."
            )
        if rates and 0 < max(rates) <= 1 and self.in_percent:
            yield (
                "No printed rejection rate is above 1, but the table is in percent. If the printed "
                "rates are shares, take `percent: true` out of `table`."
            )

    def _key(self, row: Row) -> tuple[Any, ...]:
        return (*(printed_key(str(row.keys[key])) for key in self.keys), row.quantity.name)

    def _with_printed_value(self, row: Row) -> Row:
        own = row.keys | {"statistic": row.quantity.name}
        apart = (
            reason
            for reason, chosen in self.published.apart.items()
            if all(own[key] in listed(given) for key, given in chosen.items())
        )
        printed: Printed | None = self.table.get(self._key(row))
        return replace(row, printed=printed, apart=next(apart, None))

    def warnings(self) -> Iterator[str]:
        yield from self._scale_warnings()
        if not all(self.unchanged[index] for index in self.cells.on_grid):
            changed = [name for name in self.settings if self._has_new_values(name)] or list(
                self.settings
            )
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
        yield from self._unmatched_warnings()

    def _unmatched_warnings(self) -> Iterator[str]:
        """A statistic that the design lacks is named once. A row whose keys fit no cell may have a
        typing error, and is named in full."""
        simulated = {self._key(row)[:-1] for row in self.rows}
        produced = {row.quantity.name for row in self.rows}
        lacking: Counter[str] = Counter()
        strays = []
        for key in self.unmatched:
            if key[:-1] in simulated or key[-1] not in produced:
                lacking[key[-1]] += 1
            else:
                strays.append(", ".join(map("{} = {}".format, [*self.keys, "statistic"], key)))
        if lacking:
            counts = [f"{name} ({count:,})" for name, count in lacking.items()]
            yield (
                f"Printed cells that no method of this design produces ({lacking.total():,}): "
                f"{short_list(counts, STATISTICS_LISTED)}."
            )
        if strays:
            rows = short_list(strays, ROWS_LISTED, between="; ")
            yield f"Printed rows that match no figure ({len(strays):,}): {rows}."

    def _has_new_values(self, name: str) -> bool:
        own = {self.cells.cells[index].values[name] for index in self.cells.on_grid}
        return not own <= {values[name] for values in self.written}

    def _unmatched_keys(self) -> list[tuple[Any, ...]]:
        """Leaves out the rows of cells that the design has, and --set has only put aside."""

        def cell_of(values: Mapping[str, Any]) -> tuple[Any, ...]:
            return tuple(
                printed_key(str(table_label(values[key]))) for key in self.keys if key != "level"
            )

        simulated = set(map(self._key, self.rows))
        aside = set(map(cell_of, self.written)) - {cell_of(row.keys) for row in self.rows}
        return [
            key
            for key, printed in self.table.items()
            if key not in simulated
            and printed.status != "missing"
            and cell_of(dict(zip(self.keys, key, strict=False))) not in aside
        ]
