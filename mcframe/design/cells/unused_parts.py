"""Warnings about parts of a design that have no effect on any result."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from mcframe.design.cells.grid_cells import DesignCells
from mcframe.design.file.keys import subsection
from mcframe.design.plan import Row
from mcframe.yaml_keys import listed


def unused_part_warnings(
    cells: DesignCells, rows: Sequence[Row], settings: Iterable[str]
) -> Iterator[str]:
    grid = cells.grid
    used = set().union(*(grid.used(cells.points[index]) for index in cells.on_grid))
    truths: dict[int, list[Any]] = {}
    for row in rows:
        truths.setdefault(row.cell, []).append(
            (row.quantity.number, row.quantity.constants, row.quantity.scale)
        )
    outcomes = [
        (
            cells.cells[i].statistics_digest,
            *(t.statistics_digest for t in cells.cells[i].truths),
            *truths.get(i, ()),
        )
        for i in cells.on_grid
    ]
    for position, axis in enumerate(grid.axes):
        unused = [name for name in axis.names if name not in used | grid.labels]
        changes_methods = any(case.methods for case in axis.cases)
        if used.isdisjoint(axis.names) and not changes_methods:
            yield f"The axis '{axis.name}' is unused: no equation, option or measure mentions it."
        elif len(axis.cases) > 1 and _changes_nothing(cells, outcomes, position):
            yield f"The axis '{axis.name}' has no effect on what is tested: its rows are identical."
        else:
            # A case's parameter may be there only to be shown, or to tell the cases apart.
            shown = {*axis.keys, *_table_keys(cells)}
            for name in unused:
                if name not in shown:
                    yield f"The cases of '{axis.name}' set '{name}', which nothing uses."
    on_axes = {name for axis in grid.axes for name in axis.names}
    for name in settings:
        if name not in used | on_axes:
            yield f"--set {name} has no effect: no equation, option or measure uses it."
    yield from _shadowed_parameter_warnings(cells)
    yield from _unread_row_warnings(cells)


def _table_keys(cells: DesignCells) -> Iterator[Any]:
    table = subsection(cells.document, "table")
    for given in map(table.get, ("rows", "columns", "sections")):
        yield from map(str, listed(given))


def _changes_nothing(cells: DesignCells, outcomes: Sequence[Any], position: int) -> bool:
    first: dict[tuple[int, ...], Any] = {}
    for point, outcome in zip(cells.points, outcomes, strict=False):
        others = tuple(id(case) for n, case in enumerate(point) if n != position)
        if first.setdefault(others, outcome) != outcome:
            return False
    return True


def _shadowed_parameter_warnings(cells: DesignCells) -> Iterator[str]:
    """A parameter that the grid of the same file never lets through."""
    parameters = subsection(cells.document, "parameters")
    axes = subsection(cells.document, "grid")
    for name in parameters:
        if name not in axes or parameters[name] in listed(axes[name]):
            continue
        if parameters.places[name].file == axes.places[name].file:
            yield f"The parameter {name} = {parameters[name]} is ignored: the grid sets {name} too."


def _unread_row_warnings(cells: DesignCells) -> Iterator[str]:
    """Time is left out: periods may be drawn from a file of any length."""
    files = {
        (c.where.file, c.axes, c.table.values.shape): None for c in cells.draft.model.data.values()
    }
    for file, axes, shape in files:
        for axis, size in zip(axes, shape, strict=True):
            most = max(cell.process.sizes[axis] for cell in cells.cells)
            if axis != "t" and size > most:
                key = "unit" if axis == "i" else axis
                yield f"{Path(file).name} goes up to {key} = {size}, and the design only to {most}."
