"""Simulate one block of replications of a process."""

from collections.abc import Sequence

import numpy as np

from mcframe.dgp.process import Group, Process, Variable
from mcframe.dgp.random.distributions import DISTRIBUTIONS
from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.simulation.evaluation import TermEvaluator
from mcframe.dgp.simulation.recursion import CannotFlatten, Recursion
from mcframe.dgp.terms import Shock, walk
from mcframe.errors import InputError, located
from mcframe.expressions.syntax import Call
from mcframe.panel import Floats, Panel


class Simulation:
    """It takes over what it has in common with the `previous` simulation of the same draws."""

    def __init__(
        self, process: Process, draws: BlockDraws, previous: "Simulation | None" = None
    ) -> None:
        self.process, self.draws = process, draws
        self._evaluator = evaluator = TermEvaluator(process, draws)
        self.start, self._values = evaluator.start, evaluator.values
        self._finite: dict[str, bool] = {}
        # For the engine: the replications that each check of the variables has refused.
        self.refused: dict[object, dict[int, str]] = {}
        with np.errstate(all="ignore"):
            for group in process.groups:
                name = group.variables[0].name
                if (
                    previous
                    and previous.draws is draws
                    and previous.process.signatures.get(name) == process.signatures[name]
                ):
                    self._values |= {v.name: previous._values[v.name] for v in group.variables}
                    continue
                with located(group.variables[0].where):
                    self._compute(group)
                for variable in group.variables:
                    self._check_law(variable)

    def sample(self, name: str) -> Floats:
        """The variable over periods 1 to T, with shape (columns, T, replications, N). It has one
        column, unless it has further indexes; the last of those then runs fastest."""
        values, origin = self._values[name]
        axes, periods = self.process.variables[name].axes, self.process.periods
        if "t" in axes:
            values = values[1 - origin : 1 - origin + periods]
        if set(axes) & set(self.process.indexes):
            further = [axis for axis in axes if axis not in ("i", "t")]
            places = [self._evaluator.axis[axis] for axis in further]
            values = np.moveaxis(values, places, range(1, len(further) + 1))
        values = values.reshape(len(values), -1, *values.shape[-2:])
        shape = (periods, values.shape[1], self.draws.replications, self.process.units)
        return (values if values.shape == shape else np.broadcast_to(values, shape)).swapaxes(0, 1)

    def observed(self) -> np.ndarray:
        """Whether the methods see each period of each unit, with shape (T, 1, N)."""
        spans = np.array(self.process.spans or [(0, self.process.periods)] * self.process.units)
        periods = np.arange(self.process.periods)[:, None, None]
        return (spans[:, 0] <= periods) & (periods < spans[:, 1])

    def panel(self, y: str, x: Sequence[str]) -> Panel:
        """As the methods see it: without the periods in which no unit is observed."""
        first, others = self.sample(y)[0], [self.sample(name) for name in x]
        rest = (
            others[0]
            if len(others) == 1
            else np.concatenate([np.empty((0, *first.shape)), *others])
        )
        if self.process.spans is None or not self.process.variables[y].axes:
            return Panel(first, rest)
        spans, seen = np.array(self.process.spans), self.observed()
        periods = slice(spans.min(), spans.max())
        first, rest = (
            np.where(seen, first, np.nan)[periods],
            np.where(seen, rest, np.nan)[:, periods],
        )
        return Panel(first, rest, None if (spans == spans[0]).all() else spans - spans.min())

    def not_finite(self, names: Sequence[str]) -> dict[int, str]:
        """The replications in which any of these variables is not finite within the sample,
        each with the left side of the first equation that went wrong."""
        suspects = [self.sample(name) for name in names if not self._surely_finite(name)]
        if not suspects:
            return {}
        unexplained = np.any(
            [(~np.isfinite(v) & self.observed()).any(axis=(0, 1, 3)) for v in suspects], axis=0
        )
        found: dict[int, str] = {}
        for group in self.process.only(names).groups:
            # Among variables that feed back on each other, the earliest period tells.
            firsts = np.array([self._first_not_finite(v.name) for v in group.variables])
            for r in np.flatnonzero(unexplained & np.isfinite(firsts.min(axis=0))):
                found[int(r)] = group.variables[firsts[:, r].argmin()].left
                unexplained[r] = False
        return found

    def _surely_finite(self, name: str) -> bool:
        """One cheap pass. A sum can overflow, so False says only that a closer look is needed."""
        if name not in self._finite:
            with np.errstate(all="ignore"):
                self._finite[name] = bool(np.isfinite(self._values[name][0].sum()))
        return self._finite[name]

    def _first_not_finite(self, name: str) -> Floats:
        values, origin = self._values[name]
        bad = ~np.isfinite(values).all(axis=(*range(1, values.ndim - 2), -1))
        bad = np.broadcast_to(bad, (len(values), self.draws.replications))
        return np.where(bad.any(axis=0), origin + bad.argmax(axis=0), np.inf)

    def _check_law(self, variable: Variable) -> None:
        if variable.law is None:
            return
        values, origin = self._values[variable.name]
        first = origin if variable.presample or "t" not in variable.axes else self.start
        stop = origin + len(values)
        name = variable.law.name
        arguments = [
            self._evaluator.evaluate(term, first, stop, {}) for term in variable.law.arguments
        ]
        law = DISTRIBUTIONS[name]
        invalid = law.invalid(*arguments)
        if np.any(invalid):
            invalid, *arguments = np.broadcast_arrays(invalid, *arguments)
            place = np.unravel_index(invalid.argmax(), invalid.shape)
            when = f", at t = {first + place[0]}" if len(invalid) > 1 else ""
            cause = law.error_message(name, (argument[place] for argument in arguments))
            raise InputError(f"{variable.left} is drawn from {cause}{when}", variable.where)

    def _shape(self, variable: Variable, rows: int) -> tuple[int, ...]:
        return self._evaluator.shape({"t", *self.process.array_axes(variable)}, rows)

    def _compute(self, group: Group) -> None:
        variable = group.variables[0]
        origin = self.start - group.before
        stop = self.process.periods + 1 + group.after
        if group.recursive:
            self._compute_recursion(group, origin, stop)
            return
        if "t" not in variable.axes:
            origin, stop = 1, 2
        first = origin if variable.presample or "t" not in variable.axes else self.start
        shape = self._shape(variable, stop - origin)
        right = variable.right
        # What varies with less than the variable does stays a view.
        letters = self._evaluator.letters(right)
        whole = isinstance(right, Call) and self._evaluator.shape(letters, stop - origin) == shape
        if first == origin and not variable.starts and not whole:
            values = self._evaluator.evaluate(right, first, stop, {})
            values = values if np.shape(values) == shape else np.broadcast_to(values, shape)
            self._values[variable.name] = values, origin
            return
        array = np.empty(shape)
        self._evaluator.fill(array[first - origin :], right, first, variable.is_arithmetic)
        self._begin(variable, array, origin, first)

    def _begin(self, variable: Variable, array: Floats, origin: int, first: int) -> None:
        """Make this the variable's array: zero before period `first`, but for starting values."""
        array[: first - origin] = 0
        for period, name in variable.starts:
            row = self.start - 1 + period - origin
            if row >= 0:
                array[row] = self._values[name][0][0]
        self._values[variable.name] = array, origin

    def _compute_recursion(self, group: Group, origin: int, stop: int) -> None:
        shapes = [self._shape(variable, stop - origin) for variable in group.variables]
        try:
            recursion = Recursion(self._evaluator, group, shapes, origin, stop)
        except CannotFlatten:
            recursion = None
        arrays = recursion.arrays if recursion else list(map(np.empty, shapes))
        for variable, array in zip(group.variables, arrays, strict=True):
            self._begin(variable, array, origin, self.start)
        if recursion:
            recursion.run()
            return
        # Draw for all periods now, or else each period would draw those before it again.
        for variable in group.variables:
            for term in walk(variable.right):
                if isinstance(term, Shock):
                    self.draws.get(term, self.process.sizes, self.start, stop)
        for t in range(self.start, stop):
            for variable, array in zip(group.variables, arrays, strict=True):
                with located(variable.where):
                    array[t - origin] = self._evaluator.evaluate(variable.right, t, t + 1, {})
