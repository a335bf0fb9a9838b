"""What a run reports, as plain data. It is kept with the results, so that a report needs neither
the design file nor a plug-in, and outlives changes to both."""

import re
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from typing import Any

from mcframe.design.file.keys import PublishedKeys, TableKeys
from mcframe.design.grid.parameters import Value
from mcframe.measures.quantity import MethodStatistic, Quantity

# A column that a program worked out has any number of decimals. This many say as much.
MOST_DECIMALS = 6


@dataclass(frozen=True)
class Printed:
    """`text` is the number as printed, so that its last digit gives the rounding."""

    text: str
    status: str = "ok"
    note: str = ""

    @property
    def is_trusted(self) -> bool:
        return self.status in ("ok", "recovered")

    @property
    def decimals(self) -> int:
        return -int(Decimal(self.text).as_tuple().exponent)

    @property
    def half_unit(self) -> float:
        return 0.5 * 10.0**-self.decimals

    def with_decimals(self, decimals: int) -> "Printed":
        """With the zeros put back that may have been dropped from its end."""
        may_lack_zeros = re.fullmatch(r"[-+]?(\d+|\d*\.\d*[1-9])", self.text)
        decimals = min(decimals, MOST_DECIMALS)
        if not (self.is_trusted and may_lack_zeros) or self.decimals >= decimals:
            return self
        return replace(self, text=f"{Decimal(self.text):.{decimals}f}")


@dataclass(frozen=True)
class Row:
    """One result of one cell. `apart` is the reason why its verdict is counted apart."""

    cell: int
    keys: dict[str, Value | None]
    quantity: Quantity
    printed: Printed | None = None
    apart: str | None = None

    @property
    def is_size(self) -> bool:
        """A raw rejection rate in a cell where the null is known to hold."""
        return self.quantity.null_cell == self.cell and self.quantity.reference is None

    @property
    def is_adjusted_power(self) -> bool:
        return self.quantity.reference not in (None, self.cell)


@dataclass(frozen=True)
class Comparison:
    """Tests of `hypothesis`, which holds at the values in `null`, are size-adjusted and ranked.
    `asked` holds what the user stated, rather than left to the design."""

    along: str | None
    null: dict[str, Any]
    level: float
    hypothesis: str
    asked: dict[str, Any]


@dataclass(frozen=True)
class Plan:
    """`source` is what the user typed for the design, and `origin` the file that it led to.
    `cells` holds each simulated cell's labels; the last are null cells outside the grid, and
    `off_grid` has the settings that build those. `lines` locates each equation by its left side.
    `methods` are the options in force, per label: one entry for each distinct set.
    `not_produced` counts the printed values that no result belongs to."""

    name: str
    source: str
    origin: str | None
    title: str
    reading: str
    seed: int
    document: dict[str, Any]
    overrides: dict[str, Any]
    keys: tuple[str, ...]
    cells: tuple[dict[str, Value | None], ...]
    off_grid: tuple[dict[str, Value], ...]
    lines: dict[str, str]
    methods: dict[str, list[dict[str, Any]]]
    rows: tuple[Row, ...]
    table: TableKeys
    warnings: tuple[str, ...]
    published: PublishedKeys | None = None
    comparison: Comparison | None = None
    not_produced: int = 0

    def scale(self, quantity: Quantity) -> float:
        """What a result is multiplied by to be in the table's unit."""
        if quantity.scale is not None:
            return quantity.scale
        return 100.0 if self.table.percent and quantity.level is not None else 1.0

    def settings_of(self, cell: int) -> dict[str, Any]:
        """With these given to --set, the design's first cell is this one."""
        position = cell - len(self.cells) + len(self.off_grid)
        own = self.off_grid[position] if position >= 0 else self.cells[cell]
        given = self.overrides.get("set", {})
        # A list that is no key of the table is one value: a vector, or a single number.
        return {
            n: v[0] if isinstance(v, list) and len(v) == 1 else v for n, v in given.items()
        } | own

    def to_json(self) -> dict[str, Any]:
        def row(row: Row) -> dict[str, Any]:
            printed = asdict(row.printed) if row.printed else None
            return vars(row) | {"quantity": vars(row.quantity), "printed": printed}

        return vars(self) | {
            "rows": list(map(row, self.rows)),
            "table": self.table.model_dump(),
            "published": self.published.model_dump() if self.published else None,
            "comparison": asdict(self.comparison) if self.comparison else None,
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Plan":
        def row(fields: dict[str, Any]) -> Row:
            statistics = tuple(MethodStatistic(*s) for s in fields["quantity"]["statistics"])
            quantity = Quantity(
                **fields["quantity"]
                | {
                    "statistics": statistics,
                    "constants": tuple(map(tuple, fields["quantity"].get("constants", ()))),
                }
            )
            printed = Printed(**fields["printed"]) if fields["printed"] else None
            return Row(**fields | {"quantity": quantity, "printed": printed})

        rebuilt = {
            name: tuple(stored[name]) for name in ("keys", "cells", "off_grid", "warnings")
        } | {
            "rows": tuple(map(row, stored["rows"])),
            "table": TableKeys(**stored["table"]),
            "published": PublishedKeys(**stored["published"]) if stored["published"] else None,
            "comparison": Comparison(**stored["comparison"]) if stored["comparison"] else None,
        }
        return cls(**stored | rebuilt)
