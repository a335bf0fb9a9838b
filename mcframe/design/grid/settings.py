"""What --set does to a grid: it replaces parameters and axes, or chooses among cases."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from mcframe.design.file.extends import ChosenCases, no_such_case
from mcframe.design.file.keys import subsection
from mcframe.design.file.yaml_reader import Section
from mcframe.design.grid.axes import Axes, Axis, Case, check_cell_count
from mcframe.design.grid.parameters import Value
from mcframe.errors import Location


def apply_settings(
    grid: Axes, document: Section, settings: Mapping[str, Any], with_methods: bool
) -> None:
    """Change the grid in place. Without methods, cases that differ only in them count as alike."""
    if not settings:
        return
    on_axes: dict[str, dict[str, list[Value]]] = {}
    for name, given in settings.items():
        where = grid.places[name] = Location(f"--set {name}")
        grid.check_known(name, where)
        values = list(dict.fromkeys(grid.read_values(name, given, where)))
        axis = next((axis for axis in grid.axes if name in axis.names), None)
        if axis is None and len(values) == 1:
            grid.parameters[name] = values[0]
        elif axis is None:
            grid.axes.insert(0, Axis(name, (name,), tuple(Case({name: v}) for v in values)))
        elif name in grid.labels:
            chosen = tuple(case for value in values for case in axis.cases_named(value, where))
            names = set(map(str, values))
            others = tuple(case for case in axis.cases if str(case.values[name]) not in names)
            grid.axes[grid.axes.index(axis)] = replace(axis, cases=chosen, left_out=others)
        else:
            on_axes.setdefault(axis.name, {})[name] = values
    chosen_by = _choosing_parameters(document) if with_methods else set()
    # All of an axis's settings at once, so that their order does not matter.
    for position, axis in enumerate(grid.axes):
        if axis.name in on_axes:
            change = _AxisChange(grid, on_axes[axis.name], chosen_by, with_methods)
            grid.axes[position] = change.apply(axis)
    check_cell_count(math.prod(len(axis.cases) for axis in grid.axes), where)


def _choosing_parameters(document: Section) -> set[str]:
    """Those whose values have already chosen among the cases of an inherited axis."""
    axes = subsection(document, "grid").values()
    return {name for cases in axes if isinstance(cases, ChosenCases) for name in cases.chosen_by}


@dataclass(frozen=True)
class _AxisChange:
    """New values for some of the parameters that one axis sets."""

    grid: Axes
    settings: Mapping[str, list[Value]]
    chosen_by: set[str]
    with_methods: bool

    def apply(self, axis: Axis) -> Axis:
        """The old values give way, so cases that differ only in them become one. Where they also
        differ in something else, such as a method's options, the values choose among them."""
        grid, settings = self.grid, self.settings
        where = grid.places[list(settings)[-1]]
        groups = axis.grouped(axis.cases, settings)
        check_cell_count(len(groups) * math.prod(map(len, settings.values())), where)
        cases = [case for group in groups for case in self._new_cases(group)]
        only_chooses = not all(self._are_alike(group) for group in groups)
        for name, values in settings.items():
            own = {grid.written((case,))[name] for case in axis.cases}
            found = {case.values[name] for case in cases}
            lacking = [value for value in values if value not in own & found]
            if lacking and (only_chooses or name in self.chosen_by):
                raise no_such_case(axis.name, name, lacking[0], grid.places[name])
        left_out = [
            case
            for group in axis.grouped(axis.left_out, settings)
            for case in self._new_cases(group)
        ]
        varying = [name for name, values in settings.items() if len(values) > 1]
        keys = tuple(dict.fromkeys([*axis.keys, *varying]))
        return replace(axis, keys=keys, cases=tuple(cases), left_out=tuple(left_out))

    def _are_alike(self, group: Sequence[Case]) -> bool:
        """Whether these cases differ only in the parameters that are set."""

        def rest(case: Case) -> tuple[Any, ...]:
            values = {n: v for n, v in self.grid.written((case,)).items() if n not in self.settings}
            return values, case.methods if self.with_methods and case.methods else {}

        first = rest(group[0])
        return all(rest(case) == first for case in group[1:])

    def _new_cases(self, group: Sequence[Case]) -> list[Case]:
        grid, settings = self.grid, self.settings
        wanted = list(itertools.product(*settings.values()))
        if self._are_alike(group):
            changes = (dict(zip(settings, values, strict=True)) for values in wanted)
            return [replace(group[0], values={**group[0].values, **new}) for new in changes]
        by_values = {tuple(grid.written((c,))[name] for name in settings): c for c in group}
        chosen = (by_values[values] for values in wanted if values in by_values)
        defaults = {name: grid.parameters[name] for name in settings if name in grid.parameters}
        return [replace(case, values={**defaults, **case.values}) for case in chosen]
