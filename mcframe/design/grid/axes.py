"""The `grid` and `parameters` of a design as written: axes of values, or of cases."""

import itertools
import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mcframe.design.file.keys import subsection
from mcframe.design.file.yaml_reader import Section, locate
from mcframe.design.grid.parameters import (
    Value,
    check_name,
    depth_of,
    parameter_value,
)
from mcframe.errors import InputError, Location, suggest

MAX_CELLS = 10_000


@dataclass(frozen=True)
class Case:
    """One value of an axis: the parameters that it sets, and its changes to the methods."""

    values: Mapping[str, Value]
    methods: Section | None = None


# A case of each axis; a null cell's point may end in a further case, of its own values.
Point = tuple[Case, ...]


@dataclass(frozen=True)
class Axis:
    """`keys` are the names that tell its cases apart in a table. `left_out` are the named cases
    that --set did not choose, which can still serve as a null."""

    name: str
    keys: tuple[str, ...]
    cases: tuple[Case, ...]
    left_out: tuple[Case, ...] = ()

    @cached_property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for case in self.cases for name in case.values))

    @cached_property
    def has_named_cases(self) -> bool:
        cases = (*self.cases, *self.left_out)
        return self.name in self.names and any(len(c.values) > 1 or c.methods for c in cases)

    @cached_property
    def _by_name(self) -> dict[str, list[Case]]:
        found: dict[str, list[Case]] = {}
        for case in (*self.cases, *self.left_out):
            found.setdefault(str(case.values[self.name]), []).append(case)
        return found

    @cached_property
    def count_of_names(self) -> int:
        return len({case.values[self.name] for case in self.cases})

    def cases_named(self, name: Value, where: Location) -> list[Case]:
        if str(name) not in self._by_name:
            hint = suggest(name, self._by_name)
            raise InputError(f"{self.name} has no case '{name}'. {hint}", where)
        return self._by_name[str(name)]

    def grouped(self, cases: Sequence[Case], ignored: Container[str] = ()) -> list[list[Case]]:
        """The cases that a table could not tell apart without the `ignored` keys."""
        keys = [key for key in self.keys if key not in ignored]
        groups: dict[tuple[Any, ...], list[Case]] = {}
        for case in cases:
            groups.setdefault(tuple(case.values.get(key) for key in keys), []).append(case)
        return list(groups.values())


def check_cell_count(count: int, where: Location) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"the grid has {count:,} cells or more, and the limit is {MAX_CELLS:,}", where
        )


class Axes:
    """A document's axes and parameters. `places` has the line that sets each parameter, and
    `labels` are the axes whose values are the names of cases."""

    def __init__(self, document: Section) -> None:
        parameters, section = subsection(document, "parameters"), subsection(document, "grid")
        self.where = locate(document, ["grid"])
        self.places = dict(parameters.places)
        self.parameters = {n: parameter_value(n, v, self.places[n]) for n, v in parameters.items()}
        # Reading an axis consults `self.axes`, which stays empty until all have been read.
        self.axes: list[Axis] = []
        self.axes = [self._read_axis(name, section) for name in section]
        owners: dict[str, str] = {}
        for axis in self.axes:
            for name in axis.names:
                if owners.setdefault(name, axis.name) != axis.name:
                    cause = f"'{name}' is set by two axes, {owners[name]} and {axis.name}"
                    raise InputError(cause, self.places[name])
        for name in self.names:
            check_name(name, self.places[name])
        check_cell_count(math.prod(len(axis.cases) for axis in self.axes), self.where)
        self.labels = {axis.name for axis in self.axes if axis.has_named_cases}

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*(n for a in self.axes for n in a.names), *self.parameters]))

    @property
    def keys(self) -> list[str]:
        return [key for axis in self.axes for key in axis.keys]

    def read_values(self, name: str, given: Any, where: Location) -> list[Value]:
        """A list stands for several values, unless the parameter is itself such a list."""
        if isinstance(given, list) and not given:
            raise InputError(f"{name} has no values", where)
        own = self.parameters.get(name)
        if not own:
            first_cases = (axis.cases[0] for axis in self.axes if axis.cases)
            own = next((case.values[name] for case in first_cases if name in case.values), 0)
        several = depth_of(given) > depth_of(own)
        return [parameter_value(name, value, where) for value in (given if several else [given])]

    def _read_axis(self, name: str, grid: Section) -> Axis:
        entries, where = grid[name], grid.places[name]
        self.places[name] = where
        if isinstance(entries, Section):
            raise InputError(
                f"write the cases of '{name}' as a list: - {{name: first, ...}}", where
            )
        if isinstance(entries, list) and any(isinstance(entry, Section) for entry in entries):
            axis = self._read_case_axis(name, entries, where)
        else:
            axis = Axis(
                name,
                (name,),
                tuple(Case({name: v}) for v in self.read_values(name, entries, where)),
            )
        if len(axis.grouped(axis.cases)) < len(axis.cases):
            raise InputError(f"'{name}' has the same value or case twice", where)
        return axis

    def _read_case_axis(self, name: str, entries: list[Any], where: Location) -> Axis:
        named = [isinstance(entry, Section) and "name" in entry for entry in entries]
        if not all(isinstance(entry, Section) for entry in entries) or len(set(named)) > 1:
            raise InputError(
                f"the cases of '{name}' must be mappings: all with a name, or none", where
            )
        keys = [name] if named[0] else []
        cases: list[Case] = []
        for entry in entries:
            choices = {}
            for key in entry:
                if key == "methods":
                    continue
                parameter = name if key == "name" else key
                self.places[parameter] = entry.places[key]
                choices[parameter] = self.read_values(key, entry[key], entry.places[key])
                if not named[0] or isinstance(entry[key], list):
                    keys.append(parameter)
            check_cell_count(len(cases) + math.prod(map(len, choices.values())), where)
            methods = subsection(entry, "methods") if "methods" in entry else None
            for values in itertools.product(*choices.values()):
                cases.append(Case(dict(zip(choices, values, strict=True)), methods))
        axis = Axis(name, tuple(dict.fromkeys(keys)), tuple(cases))
        for parameter in axis.names:
            if parameter not in self.parameters and any(parameter not in c.values for c in cases):
                cause = f"only some cases set '{parameter}': give it a default under parameters"
                raise InputError(cause, self.places[parameter])
        return axis

    def check_known(self, name: str, where: Location) -> None:
        if name not in self.names:
            raise InputError(f"unknown parameter '{name}'. {suggest(name, self.names)}", where)

    def written(self, point: Point) -> dict[str, Value]:
        """Every parameter at this point, with expressions still as text."""
        values = dict(self.parameters)
        for case in point:
            values |= case.values
        return values
