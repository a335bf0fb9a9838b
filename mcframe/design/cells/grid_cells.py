"""A design's cells: one for each point of the grid, and the null cells beside them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

from mcframe.design.draft import Draft
from mcframe.design.file.extends import overlay
from mcframe.design.file.keys import subsection
from mcframe.design.file.yaml_reader import Section
from mcframe.design.grid.axes import Point
from mcframe.design.grid.parameters import Value
from mcframe.design.grid.points import Grid
from mcframe.design.sections.methods import AppliedMethod, apply_method, statistics_of, true_value
from mcframe.dgp.model import TRUE_VALUE_PREFIX
from mcframe.dgp.process import Process
from mcframe.errors import InputError

# Other methods for a cell, from the design's own entries there, how those were applied, and the
# changes that the cell's cases made to them.
MethodReplacement = Callable[[Section, tuple[AppliedMethod, ...], list[Section]], Section]


@dataclass(frozen=True)
class Cell:
    values: Mapping[str, Value]
    process: Process
    methods: tuple[AppliedMethod, ...]
    # What records the true values that differ between replications.
    truths: tuple[AppliedMethod, ...] = ()

    @property
    def everything_stored(self) -> tuple[AppliedMethod, ...]:
        return (*self.methods, *self.truths)

    @property
    def statistics_digest(self) -> tuple[str, ...]:
        """Equal for two cells exactly when they have the same statistics."""
        return tuple(applied.statistics_digest for applied in self.methods)


class DesignCells:
    """The grid's cells in order, and after them the null cells that lie outside it."""

    def __init__(
        self, draft: Draft, grid: Grid, replacement: MethodReplacement | None = None
    ) -> None:
        self.draft, self.document = draft, draft.document
        self.grid, self.replacement = grid, replacement
        self.points = grid.points()
        self.on_grid = range(len(self.points))
        # Every point's size is checked before any equation is bound, so a limit refuses at once.
        values = [grid.values(point) for point in self.points]
        self.cells = [self.build(*pair) for pair in zip(self.points, values, strict=True)]

    def build(self, point: Point, values: Mapping[str, Value]) -> Cell:
        changes = [case.methods for case in point if case.methods]
        methods = reduce(overlay, changes, subsection(self.document, "methods"))
        if not methods:
            raise InputError("a design needs at least one method", methods.where)
        process = self.draft.process(values)
        applied = tuple(apply_method(label, methods, values, process) for label in methods)
        if self.replacement:
            methods = self.replacement(methods, applied, changes)
            applied = tuple(apply_method(label, methods, values, process) for label in methods)
            return Cell(values, process, applied)
        truths = (
            true_value(name, process)
            for name in process.variables
            if name.startswith(TRUE_VALUE_PREFIX)
        )
        return Cell(values, process, applied, tuple(truths))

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
        return {name for cell in cells for s in statistics_of(cell.methods) for name in s.names}

    def has_statistic(self, name: Any) -> bool:
        """Whether any cell has it, so that --set to some of the cells changes no name's meaning."""
        if not isinstance(name, str):
            return False
        return name in self._statistic_names or name in self.as_written._statistic_names

    def add(self, point: Point, cell: Cell) -> int:
        self.points.append(point)
        self.cells.append(cell)
        return len(self.cells) - 1
