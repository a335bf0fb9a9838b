"""Flatten the equations of variables that feed back into row operations for one compiled loop.

A row holds one period of a term, for all the units, replications and other indexes that it
varies with. What does not depend on the recursion is worked out beforehand, for all periods.
"""

import math
from typing import NamedTuple

import numpy as np

from mcframe.dgp.process import Group, Variable
from mcframe.dgp.simulation.evaluation import WHOLE_SUM, TermEvaluator, factors_of, product_of
from mcframe.dgp.terms import (
    ONE,
    REPLICATION,
    ZERO,
    Reference,
    Sum,
    Term,
    children,
    has_own_indexes,
    is_arithmetic,
    references,
    simplify,
)
from mcframe.expressions.syntax import Call, Number
from mcframe.kernels import operations as ops
from mcframe.kernels.series import run_operations
from mcframe.panel import Floats, Ints

CODES = {
    "+": ops.ADD, "-": ops.SUBTRACT, "*": ops.MULTIPLY, "/": ops.DIVIDE, "**": ops.POWER,
    "min": ops.MINIMUM, "max": ops.MAXIMUM, "mod": ops.MODULO, "<": ops.LESS, "<=": ops.AT_MOST,
    "==": ops.EQUAL, "!=": ops.UNEQUAL, "sqrt": ops.SQRT, "exp": ops.EXP, "log": ops.LOG,
    "abs": ops.ABS, "floor": ops.FLOOR, "ceil": ops.CEIL, "sin": ops.SIN, "cos": ops.COS,
}  # fmt: skip
MIRRORED = {">": "<", ">=": "<="}

Shape = tuple[int, ...]


class CannotFlatten(Exception):
    """The recursion needs what the loop cannot do, such as a factorisation in every period."""


class RowAddress(NamedTuple):
    """Where it starts in the first period, and how far it moves with each."""

    offset: int
    step: int
    shape: Shape


class Recursion:
    """`shapes` are those of the variables' arrays, whose first row is the period `origin`."""

    def __init__(
        self, evaluator: TermEvaluator, group: Group, shapes: list[Shape], origin: int, stop: int
    ) -> None:
        self.evaluator, self.stop = evaluator, stop
        self._size = self._position_count = 0
        # What is computed before the loop runs: where it goes, its shape, and its term.
        self._given: list[tuple[int, Shape, Term]] = []
        self._positions: list[Ints] = [np.empty(0, np.int64)]
        self._operations: list[ops.Operation] = []
        self._own: dict[str, RowAddress] = {}
        self._arrays = [(self._reserve(shape), shape) for shape in shapes]
        self._first_row = evaluator.start - origin
        for variable, (offset, shape) in zip(group.variables, self._arrays, strict=True):
            step = math.prod(shape[1:])
            self._own[variable.name] = RowAddress(
                offset + self._first_row * step, step, (1, *shape[1:])
            )
        if len(group.variables) > 1 or not self._as_autoregression(group.variables[0]):
            for variable in group.variables:
                self._assign(variable)
        self._memory = np.empty(self._size)
        for offset, shape, term in self._given:
            in_stretches = shape[0] > 1 and is_arithmetic(term)
            evaluator.fill(self._view(offset, shape), term, evaluator.start, in_stretches)

    @property
    def arrays(self) -> list[Floats]:
        """The variables, whose periods before the first are for the caller to fill."""
        return [self._view(offset, shape) for offset, shape in self._arrays]

    def run(self) -> None:
        periods = self.stop - self.evaluator.start
        run_operations(self._memory, self._operations, np.concatenate(self._positions), periods)

    def _view(self, offset: int, shape: Shape) -> Floats:
        return self._memory[offset : offset + math.prod(shape)].reshape(shape)

    def _reserve(self, shape: Shape) -> int:
        offset = self._size
        self._size += math.prod(shape)
        return offset

    def _emit(
        self,
        code: int,
        out: RowAddress,
        left: RowAddress,
        right: RowAddress | None = None,
        inner: int = 0,
        width: int = 0,
    ) -> RowAddress:
        self._operations.append(
            ops.Operation(
                code, math.prod(out.shape), *out[:2], *left[:2], *(right or left)[:2], inner, width
            )
        )
        return out

    def _check_size(self, shape: Shape) -> None:
        if math.prod(shape) > max(WHOLE_SUM, *(row.step for row in self._own.values())):
            raise CannotFlatten

    def _new(self, shape: Shape) -> RowAddress:
        self._check_size(shape)
        return RowAddress(self._reserve(shape), 0, shape)

    def _as_positions(self, positions: Ints) -> RowAddress:
        self._positions.append(positions.ravel())
        self._position_count += positions.size
        return RowAddress(self._position_count - positions.size, 0, positions.shape)

    def _gather(self, row: RowAddress, positions: Ints) -> RowAddress:
        flat = positions.ravel()
        if (np.diff(flat) == 1).all():
            return RowAddress(row.offset + int(flat[0]), row.step, positions.shape)
        return self._emit(
            ops.GATHER, self._new(positions.shape), row, self._as_positions(positions)
        )

    def _as_autoregression(self, variable: Variable) -> bool:
        """The commonest case, in place: the variable starts as all that is not its own lags."""
        linear = self._linear(variable.right, variable)
        if linear is None:
            return False
        rest, coefficients = linear
        own = self._own[variable.name]
        periods = self.stop - self.evaluator.start
        self._given.append((own.offset, (periods, *own.shape[1:]), simplify(rest)))
        for lag, coefficient in coefficients.items():
            earlier = own._replace(offset=own.offset - lag * own.step)
            self._emit(ops.ACCUMULATE, own, self._row(simplify(coefficient), own.shape), earlier)
        return True

    def _assign(self, variable: Variable) -> None:
        own = self._own[variable.name]
        self._emit(ops.COPY, own, self._row(variable.right, own.shape))

    def _feeds_back(self, term: Term) -> bool:
        return any(reference.name in self._own for reference in references(term))

    def _shape(self, term: Term) -> Shape:
        return self.evaluator.shape(self.evaluator.letters(term) - {"t"})

    def _row(self, term: Term, shape: Shape) -> RowAddress:
        """The term in each period, spread out to this shape."""
        if "t" not in self.evaluator.letters(term):
            row = self._new(shape)
            self._given.append((row.offset, shape, term))
            return row
        row = self._row_in_own_shape(term)
        return self._gather(row, np.broadcast_to(_flat_positions(row.shape), shape))

    def _row_in_own_shape(self, term: Term) -> RowAddress:
        shape = self._shape(term)
        small = math.prod(shape) <= max(row.step for row in self._own.values())
        if not self._feeds_back(term) and (small or not isinstance(term, Call)):
            whole = (self.stop - self.evaluator.start, *shape[1:])
            offset = self._reserve(whole)
            self._given.append((offset, whole, term))
            return RowAddress(offset, math.prod(shape), shape)
        if isinstance(term, Reference):
            return self._reference(term)
        if isinstance(term, Sum):
            return self._sum(term.letter, term.body, shape)
        if not isinstance(term, Call) or MIRRORED.get(term.function, term.function) not in CODES:
            raise CannotFlatten
        function, arguments = term.function, term.arguments
        if function in MIRRORED:
            function, arguments = MIRRORED[function], arguments[::-1]
        first = self._row(arguments[0], shape)
        # As NumPy does, and many times faster than a power.
        if function == "**" and arguments[1] in (Number(2.0), Number(0.5)):
            code = ops.MULTIPLY if arguments[1] == Number(2.0) else ops.SQRT
            return self._emit(code, self._new(shape), first)
        if len(arguments) == 1:
            return self._emit(CODES[function], self._new(shape), first)
        for argument in arguments[1:]:
            second = self._row(argument, shape)
            first = self._emit(CODES[function], self._new(shape), first, second)
        return first

    def _reference(self, reference: Reference) -> RowAddress:
        if reference.name not in self._own or any(
            "t" in self.evaluator.letters(c) for c in children(reference)
        ):
            raise CannotFlatten
        own = self._own[reference.name]
        shifted = own._replace(offset=own.offset + (reference.shift or 0) * own.step)
        return self._gather(
            shifted, self.evaluator.pick(_flat_positions(own.shape), reference, 1, 2, {})
        )

    def _sum(self, letter: str, body: Term, shape: Shape) -> RowAddress:
        letters, sizes = self.evaluator.letters, self.evaluator.sizes
        factors = factors_of(body)
        matrix = [f for f in factors if letters(f) <= {"i", "j", REPLICATION} and "i" in letters(f)]
        series = product_of([f for f in factors if not any(f is other for other in matrix)])
        if letter == "j" and matrix and "i" not in letters(series):
            each = REPLICATION in letters(product_of(matrix))
            matrix_letters = {"i", "j", REPLICATION} if each else {"i", "j"}
            width = shape[-2]
            left = self._row(series, self.evaluator.shape((letters(body) | {"j"}) - {"t", "i"}))
            right = self._row(product_of(matrix), self.evaluator.shape(matrix_letters))
            return self._emit(
                ops.MIX_EACH if each else ops.MIX, self._new(shape), left, right, sizes["i"], width
            )
        whole = self.evaluator.shape((letters(body) | {letter}) - {"t"})
        self._check_size(whole)
        places = self._as_positions(np.broadcast_to(_flat_positions(shape), whole))
        return self._emit(
            ops.REDUCE, self._new(shape), self._row(body, whole), places, math.prod(whole)
        )

    def _linear(self, term: Term, variable: Variable) -> tuple[Term, dict[int, Term]] | None:
        """Split `term` into a part free of the variable, and a constant coefficient for each of its
        own lags; None if it is not of that form."""
        if all(reference.name != variable.name for reference in references(term)):
            return term, {}
        if isinstance(term, Reference):
            own = term.name == variable.name and has_own_indexes(term)
            return (ZERO, {-(term.shift or 0): ONE}) if own else None
        if not isinstance(term, Call) or term.function not in ("+", "-", "*", "/"):
            return None
        operator = term.function
        left, right = (self._linear(argument, variable) for argument in term.arguments)
        if left is None or right is None:
            return None
        if operator in ("+", "-"):
            lags = sorted({*left[1], *right[1]})
            joined = {
                n: Call(operator, (left[1].get(n, ZERO), right[1].get(n, ZERO))) for n in lags
            }
            return Call(operator, (left[0], right[0])), joined
        if operator == "*" and right[1]:
            left, right = right, left
        if right[1] or "t" in self.evaluator.letters(right[0]):
            return None
        scaled = {lag: Call(operator, (c, right[0])) for lag, c in left[1].items()}
        return Call(operator, (left[0], right[0])), scaled


def _flat_positions(shape: Shape) -> Ints:
    return np.arange(math.prod(shape)).reshape(shape)
