"""The grid: axes of values or of cases, crossed into the points that a table shows."""

import itertools
import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from mcframe.design.file.extends import ChosenCases, no_such_case
from mcframe.design.file.keys import subsection
from mcframe.design.file.yaml_reader import Section, locate
from mcframe.design.grid.parameters import (
    Value,
    check_name,
    checked,
    depth_of,
    expression_of,
    label_of,
    worked_out,
)
from mcframe.errors import InputError, Location, suggest
from mcframe.expressions.arrays import Array
from mcframe.expressions.syntax import Name, Node, mentions
from mcframe.methods.validation import ORDER_RANGE

MAX_CELLS = 10_000
MAX_OBSERVATIONS = 10_000_000


class Usage(NamedTuple):
    """`arithmetic` stand where only a number can. `options` stand alone as a method's option,
    which may be a number, a range or text."""

    arithmetic: frozenset[str]
    options: frozenset[str]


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


def _too_many(count: int, where: Location) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"the grid has {count:,} cells or more, and the limit is {MAX_CELLS:,}", where
        )


class Grid:
    """The document's grid and parameters, with `settings` in place of some. A grid without
    methods serves to draw a sample, in which the cases' methods play no part."""

    def __init__(
        self,
        document: Section,
        usage: Usage,
        settings: Mapping[str, Any],
        with_methods: bool = True,
    ) -> None:
        self.with_methods = with_methods
        parameters, section = subsection(document, "parameters"), subsection(document, "grid")
        self.where = locate(document, ["grid"])
        self.places = dict(parameters.places)
        self.parameters = {n: checked(n, v, self.places[n]) for n, v in parameters.items()}
        chosen = (cases for cases in section.values() if isinstance(cases, ChosenCases))
        self._chosen_by = {name for cases in chosen for name in cases.chosen_by if with_methods}
        self.axes: list[Axis] = []
        self.axes += [self._axis(name, section) for name in section]
        owners: dict[str, str] = {}
        for axis in self.axes:
            for name in axis.names:
                if owners.setdefault(name, axis.name) != axis.name:
                    cause = f"'{name}' is set by two axes, {owners[name]} and {axis.name}"
                    raise InputError(cause, self.places[name])
        for name in self.names:
            check_name(name, self.places[name])
        _too_many(math.prod(len(axis.cases) for axis in self.axes), self.where)
        self.labels = {axis.name for axis in self.axes if axis.has_named_cases}
        self._words = self._with_words()
        self._apply(settings)
        self._words |= self._with_words()
        self.usage, self._wanted = usage, self._through_parameters(usage)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*(n for a in self.axes for n in a.names), *self.parameters]))

    @property
    def keys(self) -> list[str]:
        return [key for axis in self.axes for key in axis.keys]

    def _listed(self, name: str, given: Any, where: Location) -> list[Value]:
        """A list stands for several values, unless the parameter is itself such a list."""
        if isinstance(given, list) and not given:
            raise InputError(f"{name} has no values", where)
        own = self.parameters.get(name) or next(
            (c.values[name] for a in self.axes for c in a.cases[:1] if name in c.values), 0
        )
        several = depth_of(given) > depth_of(own)
        return [checked(name, value, where) for value in (given if several else [given])]

    def _axis(self, name: str, grid: Section) -> Axis:
        entries, where = grid[name], grid.places[name]
        self.places[name] = where
        if isinstance(entries, Section):
            raise InputError(
                f"write the cases of '{name}' as a list: - {{name: first, ...}}", where
            )
        if isinstance(entries, list) and any(isinstance(entry, Section) for entry in entries):
            axis = self._case_axis(name, entries, where)
        else:
            axis = Axis(
                name, (name,), tuple(Case({name: v}) for v in self._listed(name, entries, where))
            )
        if len(axis.grouped(axis.cases)) < len(axis.cases):
            raise InputError(f"'{name}' has the same value or case twice", where)
        return axis

    def _case_axis(self, name: str, entries: list[Any], where: Location) -> Axis:
        named = [isinstance(entry, Section) and "name" in entry for entry in entries]
        if not all(isinstance(entry, Section) for entry in entries) or len(set(named)) > 1:
            raise InputError(
                f"the cases of '{name}' must be mappings: all with a name, or none", where
            )
        keys = [name] if named[0] else []
        cases: list[Case] = []
        for entry in entries:
            choices = {}
            for key in (key for key in entry if key != "methods"):
                parameter = name if key == "name" else key
                self.places[parameter] = entry.places[key]
                choices[parameter] = self._listed(key, entry[key], entry.places[key])
                keys += [parameter] if not named[0] or isinstance(entry[key], list) else []
            _too_many(len(cases) + math.prod(map(len, choices.values())), where)
            methods = subsection(entry, "methods") if "methods" in entry else None
            for values in itertools.product(*choices.values()):
                cases.append(Case(dict(zip(choices, values, strict=True)), methods))
        axis = Axis(name, tuple(dict.fromkeys(keys)), tuple(cases))
        for parameter in axis.names:
            if parameter not in self.parameters and any(parameter not in c.values for c in cases):
                cause = f"only some cases set '{parameter}': give it a default under parameters"
                raise InputError(cause, self.places[parameter])
        return axis

    def known(self, name: str, where: Location) -> None:
        if name not in self.names:
            raise InputError(f"unknown parameter '{name}'. {suggest(name, self.names)}", where)

    def _apply(self, settings: Mapping[str, Any]) -> None:
        """Replace axes and parameters. Names of cases choose among them."""
        on_axes: dict[str, dict[str, list[Value]]] = {}
        for name, given in settings.items():
            where = self.places[name] = Location(f"--set {name}")
            self.known(name, where)
            values = list(dict.fromkeys(self._listed(name, given, where)))
            axis = next((axis for axis in self.axes if name in axis.names), None)
            if axis is None and len(values) == 1:
                self.parameters[name] = values[0]
            elif axis is None:
                self.axes.insert(0, Axis(name, (name,), tuple(Case({name: v}) for v in values)))
            elif name in self.labels:
                chosen = tuple(case for value in values for case in axis.cases_named(value, where))
                names = set(map(str, values))
                others = tuple(case for case in axis.cases if str(case.values[name]) not in names)
                self.axes[self.axes.index(axis)] = replace(axis, cases=chosen, left_out=others)
            else:
                on_axes.setdefault(axis.name, {})[name] = values
        # All of an axis's settings at once, so that their order does not matter.
        for position, axis in enumerate(self.axes):
            if axis.name in on_axes:
                self.axes[position] = self._with_values(axis, on_axes[axis.name])
        if settings:
            _too_many(math.prod(len(axis.cases) for axis in self.axes), where)

    def _with_values(self, axis: Axis, settings: Mapping[str, list[Value]]) -> Axis:
        """The old values give way, so cases that differ only in them become one. Where they also
        differ in something else, such as a method's options, the values choose among them."""
        where = self.places[list(settings)[-1]]
        groups = axis.grouped(axis.cases, settings)
        _too_many(len(groups) * math.prod(map(len, settings.values())), where)
        cases = [case for group in groups for case in self._cases_with(group, settings)]
        distinct = [group for group in groups if not self._alike(group, settings)]
        for name, values in settings.items():
            own = {self.written((case,))[name] for case in axis.cases}
            found = {case.values[name] for case in cases}
            lacking = [value for value in values if value not in own & found]
            if lacking and (distinct or name in self._chosen_by):
                raise no_such_case(axis.name, name, lacking[0], self.places[name])
        left_out = [
            case
            for group in axis.grouped(axis.left_out, settings)
            for case in self._cases_with(group, settings)
        ]
        varying = [name for name, values in settings.items() if len(values) > 1]
        keys = tuple(dict.fromkeys([*axis.keys, *varying]))
        return replace(axis, keys=keys, cases=tuple(cases), left_out=tuple(left_out))

    def _alike(self, group: Sequence[Case], settings: Mapping[str, Any]) -> bool:
        """Whether these cases differ only in the parameters that are set."""

        def rest(case: Case) -> tuple[Any, ...]:
            values = {n: v for n, v in self.written((case,)).items() if n not in settings}
            return values, (case.methods or {}) if self.with_methods else {}

        first = rest(group[0])
        return all(rest(case) == first for case in group[1:])

    def _cases_with(self, group: Sequence[Case], settings: Mapping[str, list[Value]]) -> list[Case]:
        wanted = list(itertools.product(*settings.values()))
        if self._alike(group, settings):
            changes = (dict(zip(settings, values, strict=True)) for values in wanted)
            return [replace(group[0], values={**group[0].values, **new}) for new in changes]
        by_values = {tuple(self.written((c,))[name] for name in settings): c for c in group}
        chosen = (by_values[values] for values in wanted if values in by_values)
        defaults = {name: self.parameters[name] for name in settings if name in self.parameters}
        return [replace(case, values={**defaults, **case.values}) for case in chosen]

    def _texts(self) -> set[tuple[str, Value]]:
        """Each parameter, with each text or list that it is given anywhere."""
        given = [self.parameters, *(c.values for a in self.axes for c in (*a.cases, *a.left_out))]
        pairs = (pair for values in given for pair in values.items())
        return {(n, v) for n, v in pairs if isinstance(v, str | Array) and n not in self.labels}

    def _with_words(self) -> set[str]:
        """Among words such as n and ct, c is a word too, even where a parameter has that name."""
        names = self.written(tuple(axis.cases[0] for axis in self.axes))
        texts = ((name, text) for name, text in self._texts() if isinstance(text, str))
        return {name for name, text in texts if expression_of(text, names) is None}

    def _through_parameters(self, usage: Usage) -> Usage:
        """What a parameter's own expression mentions is arithmetic, unless it only renames."""
        names, (arithmetic, options) = (
            self.written(tuple(axis.cases[0] for axis in self.axes)),
            map(set, usage),
        )
        nodes = [(n, node) for n, text in self._texts() if (node := expression_of(text, names))]
        arithmetic.update(*(mentions(node) for _, node in nodes if not isinstance(node, Name)))
        renamed = [(name, node.name) for name, node in nodes if isinstance(node, Name)]
        for used in (arithmetic, options):
            while more := {other for name, other in renamed if name in used} - used:
                used |= more
        return Usage(frozenset(arithmetic), frozenset(options))

    def points(self) -> list[Point]:
        return list(itertools.product(*(axis.cases for axis in self.axes)))

    def written(self, point: Point) -> dict[str, Value]:
        values = dict(self.parameters)
        for case in point:
            values |= case.values
        return values

    def expressions(self, point: Point) -> dict[str, Node]:
        """The parameters at this point that are worked out, and not taken as typed."""
        written = self.written(point)
        return {
            name: node
            for name, value in written.items()
            if (node := expression_of(value, written)) and not self._is_text(name, value, node)
        }

    def _is_text(self, name: str, text: Value, node: Node) -> bool:
        if name in self.labels:
            return True
        if name in self._wanted.arithmetic or not isinstance(text, str):
            return False
        if mentions(node):
            return isinstance(node, Name) and name in self._words
        # 2000-2005 is a label and 0-4 a range of orders, unless a number is wanted.
        ends = ORDER_RANGE.fullmatch(text)
        return name not in self._wanted.options or bool(ends and int(ends[1]) <= int(ends[2]))

    def values(self, point: Point) -> dict[str, Value]:
        """Every parameter at this point, with expressions worked out."""
        values = worked_out(self.written(point), self.expressions(point), self.places)
        self._check_size(values)
        return values

    def inputs(self, point: Point, names: set[str] | frozenset[str]) -> set[str]:
        """These names, and all the parameters that they are worked out from at this point."""
        expressions, found = self.expressions(point), set(names)
        while (
            more := {m for name in found & set(expressions) for m in mentions(expressions[name])}
            - found
        ):
            found |= more
        return found

    def used(self, point: Point) -> set[str]:
        return self.inputs(point, self.usage.arithmetic | self.usage.options)

    def _check_size(self, values: Mapping[str, Any]) -> None:
        for name in ("N", "T"):
            if name not in values:
                raise InputError(
                    f"{name} is missing: put it in the grid or in parameters", self.where
                )
            if not isinstance(values[name], int) or values[name] < 1:
                given = label_of(values[name])
                cause = f"{name} must be a whole number of 1 or more, not {given!r:.60}"
                cause += ". For one cell per value, put it in the grid" * isinstance(
                    values[name], Array
                )
                raise InputError(cause, self.places[name])
        if values["N"] * values["T"] > MAX_OBSERVATIONS:
            cause = f"N x T is {values['N'] * values['T']:,}, and the limit is {MAX_OBSERVATIONS:,}"
            raise InputError(cause, self.places["N" if values["N"] > values["T"] else "T"])
