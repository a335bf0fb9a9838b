"""From a cell and a null, the cell that the design itself would have built there.

`size_adjust`, `critical_values` and `compare` all come through `NullCells.cell_for`.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from mcframe.design.cells.grid_cells import Cell, DesignCells
from mcframe.design.file.yaml_reader import Section
from mcframe.design.grid.axes import Axis, Case, Point
from mcframe.design.grid.parameters import Value, parameter_value, table_label
from mcframe.errors import InputError, Location
from mcframe.panel import Ints
from mcframe.wording import short_list

SIZES = {"N", "T", "K"}
# In a label, whose width every line of a table has to make room for.
CASES_NAMED = 10


def _describe(values: Mapping[str, Value]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


class _NullCandidates:
    """Cells of the grid that may serve as a null. On one long axis of cases there are thousands,
    and as many cells that ask, so they are searched by index and as arrays."""

    def __init__(self) -> None:
        self.cells: dict[int, Cell] = {}

    @cached_property
    def by_statistics(self) -> "dict[tuple[str, ...], _NullCandidates]":
        found: dict[tuple[str, ...], _NullCandidates] = {}
        for index, cell in self.cells.items():
            found.setdefault(cell.statistics_digest, _NullCandidates()).cells[index] = cell
        return found

    @cached_property
    def _value_codes(self) -> tuple[Ints, dict[str, tuple[dict[Value, int], Ints]]]:
        """The cells' indexes; and per parameter, a code for each value, and each cell's code."""
        cells = list(self.cells.values())
        parameters = {}
        for name in cells[0].values:
            code: dict[Value, int] = {}
            codes = [code.setdefault(cell.values[name], len(code)) for cell in cells]
            parameters[name] = code, np.array(codes)
        return np.array(list(self.cells)), parameters

    def nearest(self, cell: Cell) -> Ints:
        """Those that differ from this cell in the fewest parameters."""
        if len(self.cells) < 2:
            return np.array(list(self.cells), np.int64)
        indexes, parameters = self._value_codes
        distances = np.zeros(len(indexes), np.int64)
        for name, (code, codes) in parameters.items():
            distances += codes != code.get(cell.values[name], -1)
        return indexes[distances == distances.min()]


class NullCells:
    """Finds the null cell of each cell, and adds it to `cells` if the grid does not have it."""

    def __init__(self, cells: DesignCells) -> None:
        self.cells, self.grid = cells, cells.grid
        # The names that nulls set, and the warnings that they gave rise to.
        self.names: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self._found: dict[Any, int] = {}
        self._indexes: dict[Any, dict[Any, _NullCandidates]] = {}
        self._same_name_cases: dict[tuple[str, str], tuple[list[str], dict[Any, Case]]] = {}
        self._off_grid: dict[Any, int] = {}
        # Per cell off the grid: the parameters that do not describe it, each with its values in the
        # cells that this null serves.
        self._irrelevant: dict[int, dict[str, dict[Value, None]]] = {}
        self._first_origin: dict[int, tuple[int, set[str]]] = {}

    def cell_for(self, origin: int, null: Section) -> int:
        key = (origin, repr(null))
        if key not in self._found:
            for name in null:
                self.grid.check_known(name, null.places[name])
            changes = {
                name: parameter_value(name, value, null.places[name])
                for name, value in null.items()
            }
            self.names |= dict.fromkeys(changes)
            self._found[key] = found = self._find(origin, changes, null.where)
            own, other = self.cells.cells[origin], self.cells.cells[found]
            if found != origin and own.statistics_digest == other.statistics_digest:
                self._warn(
                    f"The null ({_describe(changes)}) changes nothing that is tested in some "
                    "cells, so their size-adjusted power is the level by construction."
                )
        return self._found[key]

    def _warn(self, text: str) -> None:
        self.warnings[text] = None

    def _find(self, origin: int, changes: dict[str, Value], where: Location) -> int:
        grid = self.grid
        start, own = self.cells.points[origin], self.cells.cells[origin]
        point = self._null_point(start, changes, where)
        values = grid.values(point)
        if all(table_label(values[name]) == table_label(own.values[name]) for name in changes):
            return origin
        cell = self.cells.build(point, values)
        # What the null's parameters were worked out from, before it fixed them.
        inputs = grid.inputs(start, set(changes)) - set(changes) - SIZES
        touched = [not {*inputs, *changes}.isdisjoint(axis.names) for axis in grid.axes]
        candidates = self._cells_under_null(
            point, {name: values[name] for name in changes}, touched
        )
        if same := candidates.by_statistics.get(cell.statistics_digest):
            return int(same.nearest(cell)[0])
        idle = inputs - grid.used(point)
        if inputs and not idle:
            # The inputs matter in their own right, so only the design can say what they are. Its
            # cell must not bring any other change along, as a case might.
            free = {n for n in values if grid.inputs(start, {n}) & {*inputs, *changes}} - SIZES
            nearest = candidates.nearest(cell)
            if len(nearest) == 1:
                other = self.cells.cells[nearest[0]]
                if all(other.values[n] == values[n] for n in values.keys() - free - grid.labels):
                    return int(nearest[0])
            self._warn(
                f"The null ({_describe(changes)}) overrides what is worked out from "
                f"{', '.join(sorted(inputs))}, which keeps its value wherever else it is used. "
                "If that is not meant, state the null in those terms."
            )
        irrelevant = {
            name for name in values if name not in changes and idle & grid.inputs(point, {name})
        }
        irrelevant |= {
            axis.name
            for axis, moved in zip(grid.axes, touched, strict=True)
            if moved and axis.name in grid.labels and axis.name not in changes
        }
        return self._add_off_grid(origin, point, cell, irrelevant, set(changes))

    def _null_point(self, start: Point, changes: dict[str, Value], where: Location) -> Point:
        """A name chooses another case, whole. A value changes within the cell's own cases, which
        so keep their other parameters and their methods' options."""
        cases = [
            self._named_case(axis, own, changes, where)
            if axis.name in self.grid.labels and axis.name in changes
            else own
            for axis, own in zip(self.grid.axes, start, strict=True)
        ]
        return (*cases, Case({n: v for n, v in changes.items() if n not in self.grid.labels}))

    def _named_case(
        self, axis: Axis, own: Case, changes: dict[str, Value], where: Location
    ) -> Case:
        """Where lists make several cases of that name, the one with the cell's own values."""
        cases = axis.cases_named(changes[axis.name], where)
        case_name = str(changes[axis.name])
        if case_name == str(own.values[axis.name]):
            return own
        key = (axis.name, case_name)
        if key not in self._same_name_cases:
            self._same_name_cases[key] = self._by_listed_values(axis, cases)
        varying, case_with = self._same_name_cases[key]
        wanted = {n: (self.grid.written((own,)) | changes)[n] for n in varying}
        if found := case_with.get(tuple(wanted.values())):
            return found
        new_case = replace(cases[0], values={**cases[0].values, **wanted})
        if unstated := [name for name in varying if name not in changes]:
            cause = f"the case '{changes[axis.name]}' has no {_describe(wanted)}"
            unnamed = {axis.name: ""}
            if self.grid.written((new_case,)) | unnamed == self.grid.written((own,)) | unnamed:
                raise InputError(
                    f"{cause}: add {unstated[0]} to the null, to say which is meant", where
                )
            self._warn(f"As the null, {cause}. It is simulated at that value all the same.")
        return new_case

    def _by_listed_values(self, axis: Axis, cases: list[Case]) -> tuple[list[str], dict[Any, Case]]:
        """The parameters in which these cases differ, and the first case for each set."""
        varying = [n for n in axis.names if len({case.values.get(n) for case in cases}) > 1]
        first: dict[Any, Case] = {}
        for case in cases:
            written = self.grid.written((case,))
            first.setdefault(tuple(written[name] for name in varying), case)
        return varying, first

    def _cells_under_null(
        self, point: Point, null: dict[str, Value], touched: list[bool]
    ) -> _NullCandidates:
        """The grid's cells with the null's values, and this point's cases on the other axes."""

        def key(point: Point, values: Mapping[str, Value]) -> tuple[Any, ...]:
            untouched = (id(case) for case, moved in zip(point, touched, strict=False) if not moved)
            return (*untouched, *(table_label(values[name]) for name in null))

        shape = (*null, *touched)
        if shape not in self._indexes:
            self._indexes[shape] = {}
            for index in self.cells.on_grid:
                cell = self.cells.cells[index]
                found = key(self.cells.points[index], cell.values)
                self._indexes[shape].setdefault(found, _NullCandidates()).cells[index] = cell
        return self._indexes[shape].get(key(point, null), _NullCandidates())

    def _add_off_grid(
        self, origin: int, point: Point, cell: Cell, irrelevant: set[str], changed: set[str]
    ) -> int:
        key = (
            cell.statistics_digest,
            *((n, v) for n, v in sorted(cell.values.items()) if n not in irrelevant),
        )
        if key not in self._off_grid:
            self._off_grid[key] = self.cells.add(point, cell)
        index = self._off_grid[key]
        self._first_origin.setdefault(index, (origin, changed))
        for name in irrelevant:
            self._irrelevant.setdefault(index, {}).setdefault(name, {})[cell.values[name]] = None
        return index

    def labels(self, index: int) -> dict[str, Value | None]:
        """A cell's values as tables show them. A null cell off the grid does not go by the name
        of a case that it is not, nor by a parameter that has no part in it."""
        shown: dict[str, Value | None] = {
            name: table_label(value) for name, value in self.cells.cells[index].values.items()
        }
        for name, served in self._irrelevant.get(index, {}).items():
            shown[name] = None
            if name in self.grid.labels:
                axis = next(axis for axis in self.grid.axes if axis.name == name)
                every = len(served) == axis.count_of_names
                shown[name] = (
                    "the null" if every else f"null of {short_list(list(served), CASES_NAMED)}"
                )
        return shown

    def in_reading_order(self) -> list[int]:
        """All cells, with each null off the grid where it would stand first on its axis."""
        axes = self.grid.axes
        positions = [{id(case): n for n, case in enumerate(axis.cases)} for axis in axes]
        on_axes = {name for axis in axes for name in axis.names}

        def place(index: int) -> list[int]:
            origin, changed = self._first_origin.get(index, (index, set()))
            return [changed <= on_axes] + [
                position[id(case)] if changed.isdisjoint(axis.names) else -1
                for axis, position, case in zip(
                    axes, positions, self.cells.points[origin], strict=True
                )
            ]

        return sorted(range(len(self.cells.cells)), key=place)
