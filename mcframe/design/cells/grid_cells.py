"""A design's cells: one for each point of the grid, and the null cells beside them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from mcframe.design.draft import Draft
from mcframe.design.file.extends import overlay
from mcframe.design.file.keys import subsection
from mcframe.design.file.yaml_reader import Section
from mcframe.design.grid.axes import Point
from mcframe.design.grid.parameters import Value
from mcframe.design.grid.points import Grid
from mcframe.design.sections.combine import combinations_in_cell
from mcframe.design.sections.estimators import measured_names, read_estimators
from mcframe.design.sections.measure import read_measures
from mcframe.design.sections.methods import (
    AppliedMethod,
    apply_method,
    statistics_of,
    stored_scalar,
)
from mcframe.dgp.fixed_draws import replaceable_draws, with_other_fixed_draws
from mcframe.dgp.model import TRUE_VALUE_PREFIX
from mcframe.dgp.process import Process
from mcframe.errors import InputError
from mcframe.measures.combined_tests import Combination
from mcframe.measures.quantity import SCALAR_PREFIX, MethodStatistic

# Other methods for a cell, from the design's own entries there, how those were applied, and the
# changes that the cell's cases made to them.
MethodReplacement = Callable[[Section, tuple[AppliedMethod, ...], list[Section]], Section]
# From a cell's tests, one more combination of them, if they allow one.
CombinationRule = Callable[[list[MethodStatistic]], Combination | None]


@dataclass(frozen=True)
class Cell:
    values: Mapping[str, Value]
    process: Process
    methods: tuple[AppliedMethod, ...]
    # What records the true values that differ between replications.
    truths: tuple[AppliedMethod, ...] = ()
    # What records the scalars of the equations that the measures name.
    scalars: tuple[AppliedMethod, ...] = ()
    combinations: tuple[Combination, ...] = ()

    @property
    def everything_stored(self) -> tuple[AppliedMethod, ...]:
        return (*self.methods, *self.scalars, *self.truths)

    @cached_property
    def statistics(self) -> list[MethodStatistic]:
        """Those of the methods, and then those of the combined tests."""
        combined = (s for combination in self.combinations for s in combination.statistics)
        return [*statistics_of(self.methods), *combined]

    @property
    def statistics_digest(self) -> tuple[str, ...]:
        """Equal for two cells exactly when they have the same statistics."""
        return tuple(applied.statistics_digest for applied in (*self.methods, *self.scalars))

    @property
    def labels_with_fixed_draws(self) -> list[str]:
        names = replaceable_draws(self.process)
        if not names:
            return []
        stored = self.everything_stored
        return [a.label for a in stored if names & replaceable_draws(a.process)]

    def with_other_fixed_draws(self, labels: Collection[str], number: int) -> "Cell":
        """A cell that stores these labels alone, under the `number`-th other set of fixed draws."""
        process = with_other_fixed_draws(self.process, replaceable_draws(self.process), number)
        methods = tuple(
            replace(applied, process=process.only(applied.process.variables))
            for applied in self.everything_stored
            if applied.label in labels
        )
        return Cell(self.values, process, methods)


def _methods_in_cases(own: Section, changes: Sequence[Section]) -> Section:
    """The design's methods after the changes that the cases of each axis make."""
    methods = own
    for change in changes:
        methods = overlay(methods, change)
        # Where an earlier case has dropped a method, a second null would bring it back.
        for label in change:
            if change[label] is None and own.get(label) is not None:
                methods.pop(label, None)
    return methods


class DesignCells:
    """The grid's cells in order, and after them the null cells that lie outside it."""

    def __init__(
        self, draft: Draft, grid: Grid, replacement: MethodReplacement | None = None
    ) -> None:
        self.draft, self.document = draft, draft.document
        self.grid, self.replacement = grid, replacement
        self._measured = measured_names(
            read_measures(self.document), read_estimators(self.document)
        )
        self._combine = subsection(self.document, "combine")
        self._further_combination: CombinationRule = lambda tests: None
        self.points = grid.points()
        self.on_grid = range(len(self.points))
        # Every point's size is checked before any equation is bound, so a limit refuses at once.
        values = [grid.values(point) for point in self.points]
        self.cells = [self.build(*pair) for pair in zip(self.points, values, strict=True)]

    def build(self, point: Point, values: Mapping[str, Value]) -> Cell:
        changes = [case.methods for case in point if case.methods]
        methods = _methods_in_cases(subsection(self.document, "methods"), changes)
        process = self.draft.process(values)
        applied = tuple(apply_method(label, methods, values, process) for label in methods)
        if self.replacement:
            methods = self.replacement(methods, applied, changes)
            applied = tuple(apply_method(label, methods, values, process) for label in methods)
            cell = Cell(values, process, applied)
        else:
            truths = (
                stored_scalar(f"true({name.removeprefix(TRUE_VALUE_PREFIX)})", name, process)
                for name in process.variables
                if name.startswith(TRUE_VALUE_PREFIX)
            )
            cell = Cell(values, process, applied, tuple(truths), self._scalars(process, applied))
        if not (cell.methods or cell.scalars):
            raise InputError(
                "a design needs at least one method, or a measure that names a scalar of its "
                "equations",
                methods.where,
            )
        return self._with_combinations(cell)

    def _scalars(
        self, process: Process, methods: Sequence[AppliedMethod]
    ) -> tuple[AppliedMethod, ...]:
        """Those that the measures name. A method's statistic comes before one of the same name."""
        taken = {word for statistic in statistics_of(methods) for word in statistic.names}
        words = self._measured - taken
        return tuple(
            stored_scalar(SCALAR_PREFIX + name, name, process)
            for name, variable in process.variables.items()
            if not variable.axes and (name in words or SCALAR_PREFIX + name in words)
        )

    def _with_combinations(self, cell: Cell) -> Cell:
        tests = statistics_of(cell.methods)
        combinations = list(combinations_in_cell(self._combine, tests))
        further = self._further_combination(tests)
        if further:
            combinations.append(further)
        return replace(cell, combinations=tuple(combinations))

    def add_combination(self, rule: CombinationRule) -> None:
        """In every cell, also in those that are built later."""
        self._further_combination = rule
        self.cells = [self._with_combinations(cell) for cell in self.cells]

    @cached_property
    def as_written(self) -> "DesignCells":
        """The design's own cells, some of which --set may have put aside."""
        if not self.draft.settings:
            return self
        draft = replace(self.draft, overrides={})
        try:
            return DesignCells(draft, draft.grid())
        except InputError:
            # The design may be valid only with the settings.
            return self

    @cached_property
    def _statistic_names(self) -> set[str]:
        cells = (self.cells[index] for index in self.on_grid)
        return {name for cell in cells for s in cell.statistics for name in s.names}

    def has_statistic(self, name: Any) -> bool:
        """Whether any cell has it, so that --set to some of the cells changes no name's meaning."""
        if not isinstance(name, str):
            return False
        return name in self._statistic_names or name in self.as_written._statistic_names

    def add(self, point: Point, cell: Cell) -> int:
        self.points.append(point)
        self.cells.append(cell)
        return len(self.cells) - 1
