"""What a run reports, as plain data. It is kept with the results, so that a report needs neither
the design file nor a plug-in, and outlives changes to both."""

from dataclasses import asdict, dataclass
from typing import Any

from mcframe.design.figures import Figure, Source
from mcframe.design.grid import Value
from mcframe.design.printed import Printed
from mcframe.design.schema import PublishedKeys, TableKeys


@dataclass(frozen=True)
class Row:
    """One figure of one cell. `apart` is the reason why its verdict is counted apart."""

    cell: int
    keys: dict[str, Value | None]
    figure: Figure
    printed: Printed | None = None
    apart: str | None = None


@dataclass(frozen=True)
class Plan:
    """`source` is what the user typed for the design. `cells` holds each simulated cell's keys,
    null cells outside the grid included, and `methods` the options in force, per label: one entry
    for each distinct set."""

    name: str
    source: str
    title: str
    reading: str
    seed: int
    document: dict[str, Any]
    overrides: dict[str, Any]
    keys: tuple[str, ...]
    cells: tuple[dict[str, Value | None], ...]
    methods: dict[str, list[dict[str, Any]]]
    rows: tuple[Row, ...]
    table: TableKeys
    published: PublishedKeys | None

    def scale(self, figure: Figure) -> float:
        """What a figure is multiplied by to be in the table's unit."""
        return 100.0 if self.table.percent and figure.kind == "rejection" else 1.0

    def to_json(self) -> dict[str, Any]:
        models = {"table": self.table, "published": self.published}
        return {
            **vars(self),
            **{name: model and model.model_dump() for name, model in models.items()},
            "rows": [
                {
                    **vars(row),
                    "figure": vars(row.figure),
                    "printed": row.printed and asdict(row.printed),
                }
                for row in self.rows
            ],
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Plan":
        def row(fields: dict[str, Any]) -> Row:
            sources = tuple(Source(*source) for source in fields["figure"]["sources"])
            figure = Figure(**fields["figure"] | {"sources": sources})
            printed = fields["printed"] and Printed(**fields["printed"])
            return Row(**fields | {"figure": figure, "printed": printed})

        rebuilt = {
            "keys": tuple(stored["keys"]),
            "cells": tuple(stored["cells"]),
            "rows": tuple(map(row, stored["rows"])),
            "table": TableKeys(**stored["table"]),
            "published": stored["published"] and PublishedKeys(**stored["published"]),
        }
        return cls(**stored | rebuilt)
