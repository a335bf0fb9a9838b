"""The further tables that a method hands over: to read, for JSON, and as DataFrames."""

import math
from typing import TYPE_CHECKING, Any

from mcframe.methods.exhibit import Exhibit
from mcframe.report.render.formats import format_number
from mcframe.report.render.table import Table, simple_table

if TYPE_CHECKING:
    import pandas as pd

SIGNIFICANT_DIGITS = 6


def _shown(value: float, decimals: int | None) -> str:
    if decimals is None and math.isfinite(value):
        return f"{value:z#.{SIGNIFICANT_DIGITS}g}".rstrip(".")
    return format_number(value, decimals or 0)


def exhibit_table(exhibit: Exhibit) -> Table:
    decimals = [exhibit.decimals.get(column) for column in exhibit.columns]
    rows = []
    above = None
    for (first, *others), values in zip(exhibit.rows, exhibit.values.tolist(), strict=True):
        rows.append(["" if first == above else first, *others, *map(_shown, values, decimals)])
        above = first
    head = [*exhibit.stubs, *exhibit.columns]
    return simple_table(exhibit.title, head, rows, len(exhibit.stubs), exhibit.notes)


def exhibit_mapping(exhibit: Exhibit) -> dict[str, Any]:
    """Nested by each row label in turn, and then by column."""
    whole: dict[str, Any] = {}
    for labels, values in zip(exhibit.rows, exhibit.values.tolist(), strict=True):
        place = whole
        for label in labels:
            place = place.setdefault(label, {})
        place.update(zip(exhibit.columns, values, strict=True))
    return whole


def exhibit_frame(exhibit: Exhibit) -> "pd.DataFrame":
    import pandas as pd

    index = pd.MultiIndex.from_tuples(exhibit.rows, names=list(exhibit.stubs))
    rows = index if index.nlevels > 1 else index.get_level_values(0)
    return pd.DataFrame(exhibit.values, rows, list(exhibit.columns), copy=True)
