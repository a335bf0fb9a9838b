"""Terms as NumPy operations on whole arrays.

Every array has the axes of `Process.sizes`: t, the design's own indexes, k, j, the replication and
i, with length 1 where it does not vary. A term that varies with nothing is a plain number.
"""

import math
from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np

from mcframe.dgp.process import Process
from mcframe.dgp.random.distributions import QUANTILE, quantile
from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.simulation import linear_algebra
from mcframe.dgp.terms import (
    ONE,
    REPLICATION,
    Fractional,
    GivenNumber,
    Matrix,
    Reference,
    Shock,
    Sum,
    Term,
    children,
    has_own_indexes,
)
from mcframe.expressions.arrays import whole_position
from mcframe.expressions.functions import FUNCTIONS, apply_function
from mcframe.expressions.syntax import Call, Name, Number
from mcframe.panel import Floats

# The most numbers that the body of a sum may have at once, unless its result has as many.
WHOLE_SUM = 2_000_000

# Arithmetic goes through the periods in stretches of this many numbers, which keeps its
# intermediate results in the cache.
STRETCH = 32_000

# The letters that a sum has fixed, each at its position from 1.
Summed = Mapping[str, int]


def factors_of(term: Term) -> list[Term]:
    if isinstance(term, Call) and term.function == "*":
        return [factor for argument in term.arguments for factor in factors_of(argument)]
    if isinstance(term, Call) and term.function == "/" and term.arguments[0] != ONE:
        return [*factors_of(term.arguments[0]), Call("/", (ONE, term.arguments[1]))]
    return [term]


def product_of(factors: list[Term]) -> Term:
    return reduce(lambda left, right: Call("*", (left, right)), factors) if factors else ONE


class TermEvaluator:
    def __init__(self, process: Process, draws: BlockDraws) -> None:
        self.process, self.draws, self.sizes = process, draws, process.sizes
        self.axis = {letter: position for position, letter in enumerate(self.sizes)}
        self.start = 1 - process.burn_in
        # Each variable's array, and the period of its first row.
        self.values: dict[str, tuple[Floats, int]] = {}
        self._letters: dict[int, tuple[Term, frozenset[str]]] = {}

    def letters(self, term: Term) -> frozenset[str]:
        """What a term varies with."""
        if id(term) not in self._letters:
            found = set().union(*map(self.letters, children(term)))
            if isinstance(term, Name):
                found = {term.name}
            elif isinstance(term, Shock):
                found = set(term.axes)
                if not term.fixed:
                    found.add(REPLICATION)
            elif isinstance(term, Reference):
                if term.shift is not None:
                    found.add("t")
                if term.name in self.process.random:
                    found.add(REPLICATION)
            elif isinstance(term, Sum):
                found.discard(term.letter)
            elif isinstance(term, Matrix):
                found.update(term.letters)
            elif isinstance(term, Fractional):
                found.add("t")
            # The term is kept too, so that its id is not given to another.
            self._letters[id(term)] = term, frozenset(found)
        return self._letters[id(term)][1]

    def shape(self, letters: frozenset[str] | set[str], rows: int = 1) -> tuple[int, ...]:
        sizes = self.sizes | {"t": rows}
        return tuple(size if letter in letters else 1 for letter, size in sizes.items())

    def along(self, letter: str, values: Any) -> Any:
        return np.reshape(values, [-1 if other == letter else 1 for other in self.sizes])

    def array(self, term: Term, first: int, stop: int, summed: Summed) -> Floats:
        """As `evaluate`, but with every axis even where it is a plain number."""
        values = self.evaluate(term, first, stop, summed)
        return values if np.ndim(values) else self.along("t", float(values))

    def fill(self, out: Floats, term: Term, first: int, in_stretches: bool) -> None:
        """Write the term into `out`, whose first row is the period `first`. Only a term that
        `is_arithmetic` can go `in_stretches`."""
        stop = first + len(out)
        rows = max(STRETCH // out[0].size, 1) if in_stretches else len(out)
        function = FUNCTIONS.get(term.function, [None])[0] if isinstance(term, Call) else None
        for start in range(first, stop, rows):
            end = min(start + rows, stop)
            part = out[start - first : end - first]
            if isinstance(function, np.ufunc):
                function(*(self.evaluate(a, start, end, {}) for a in term.arguments), out=part)
            else:
                part[...] = self.evaluate(term, start, end, {})

    def evaluate(self, term: Term, first: int, stop: int, summed: Summed) -> Any:
        """Over periods `first` to `stop` - 1."""
        if isinstance(term, Number):
            return term.value
        if isinstance(term, Reference):
            values, origin = self.values[term.name]
            if term.shift is not None:
                values = values[first + term.shift - origin : stop + term.shift - origin]
            return self.pick(values, term, first, stop, summed)
        if isinstance(term, Call):
            arguments = [self.evaluate(a, first, stop, summed) for a in term.arguments]
            if term.function.startswith(QUANTILE):
                return quantile(term.function, *arguments)
            return apply_function(term.function, arguments)
        if isinstance(term, Shock):
            return self.draws.get(term, self.sizes, first, stop)
        if isinstance(term, Name):
            if term.name in summed:
                return float(summed[term.name])
            if term.name != "t":
                first, stop = 1, self.sizes[term.name] + 1
            return self.along(term.name, np.arange(first, stop, dtype=float))
        if isinstance(term, GivenNumber):
            table = term.table.values
            given = (self.evaluate(index, first, stop, summed) for index in term.indexes)
            return table[
                tuple(_offsets(term.name, *pair) for pair in zip(given, table.shape, strict=True))
            ]
        if isinstance(term, Sum):
            if term.letter == "t":
                first, stop = 1, self.sizes["t"] + 1
            return self._sum(term.letter, term.body, first, stop, summed)
        if isinstance(term, Matrix):
            entries = self._broadcast(self.array(term.body, first, stop, summed), set(term.letters))
            return linear_algebra.matrix_function(
                term.function, entries, *(self.axis[letter] for letter in term.letters)
            )
        return self._fractional(term, first, stop, summed)

    def _broadcast(self, values: Floats, letters: set[str], rows: int = 1) -> Floats:
        return np.broadcast_to(values, np.broadcast_shapes(values.shape, self.shape(letters, rows)))

    def pick(self, values: Any, reference: Reference, first: int, stop: int, summed: Summed) -> Any:
        """From an array laid out as the variable is, what the reference's indexes select."""
        if has_own_indexes(reference) and summed.keys().isdisjoint(
            axis for axis, _ in reference.picks
        ):
            return values
        moves, positions = {}, {}
        for axis, by in reference.picks:
            if isinstance(by, Name) and by.name not in summed and by.name not in moves:
                moves[by.name] = axis
            else:
                given = self.evaluate(by, first, stop, summed)
                positions[axis] = _offsets(reference.name, given, self.sizes[axis])
        if any(map(np.ndim, positions.values())):
            every = {
                a: self.along(a, np.arange(n))
                for a, n in zip(self.sizes, values.shape, strict=True)
            }
            every |= {
                axis: self.along(letter, np.arange(self.sizes[axis]))
                for letter, axis in moves.items()
            }
            return values[tuple((every | positions).values())]
        # Single members and renamed axes need no copy.
        values = values[
            tuple(
                slice(positions[a], positions[a] + 1) if a in positions else slice(None)
                for a in self.sizes
            )
        ]
        return np.moveaxis(
            values,
            [0, self.axis[REPLICATION], *(self.axis[axis] for axis in moves.values())],
            [0, self.axis[REPLICATION], *(self.axis[letter] for letter in moves)],
        )

    def _count(self, term: Term, rows: int, summed: Summed) -> int:
        return math.prod(self.shape(self.letters(term) - summed.keys(), rows))

    def _sum(self, letter: str, body: Term, first: int, stop: int, summed: Summed) -> Any:
        rows = stop - first
        count, axis = self.sizes[letter], self.axis[letter]
        if letter not in self.letters(body):
            return count * self.evaluate(body, first, stop, summed)
        factors = factors_of(body)
        inside = [factor for factor in factors if letter in self.letters(factor)]
        if len(inside) < len(factors):
            outside = product_of([f for f in factors if letter not in self.letters(f)])
            return self.evaluate(outside, first, stop, summed) * self._sum(
                letter, product_of(inside), first, stop, summed
            )
        whole = self._count(body, rows, summed)
        # A matrix times a series: neither is as large as their product.
        steady = [factor for factor in inside if "t" not in self.letters(factor)]
        moving = [factor for factor in inside if "t" in self.letters(factor)]
        if moving and steady:
            parts = [product_of(moving), product_of(steady)]
        else:
            parts = [product_of(inside[1:]), product_of(inside[:1])]
        largest = max(self._count(part, rows, summed) for part in parts)
        if len(inside) > 1 and largest < whole and largest <= max(WHOLE_SUM, 4 * whole // count):
            left, right = (self.array(part, first, stop, summed) for part in parts)
            return linear_algebra.contract(left, right, axis)
        if isinstance(body, Reference) or whole <= WHOLE_SUM:
            return self.array(body, first, stop, summed).sum(axis=axis, keepdims=True)
        if isinstance(body, Call) and body.function in ("+", "-"):
            return apply_function(
                body.function, [self._sum(letter, a, first, stop, summed) for a in body.arguments]
            )
        if letter == "t":
            return sum(self.evaluate(body, t, t + 1, summed) for t in range(first, stop))
        return sum(
            self.evaluate(body, first, stop, {**summed, letter: p}) for p in range(1, count + 1)
        )

    def _fractional(self, term: Fractional, first: int, stop: int, summed: Summed) -> Floats:
        """Zero before the first period, as a recursion is."""
        end = max(stop, self.start + 1)
        body = self._broadcast(
            self.array(term.body, self.start, end, summed), {"t"}, end - self.start
        )
        found = linear_algebra.fractional_sum(body, self.array(term.order, 1, 2, summed))
        if first < self.start:
            found = np.concatenate([np.zeros((self.start - first, *found.shape[1:])), found])
        return found[max(first - self.start, 0) :][: stop - first]


def _offsets(name: str, positions: Any, size: int) -> Any:
    """Positions from 1 as offsets from 0, once they are known to be whole and in range."""
    good = np.asarray((positions >= 1) & (positions <= size) & (np.floor(positions) == positions))
    if not good.all():
        whole_position(name, float(np.asarray(positions)[~good][0]), size)
    return np.asarray(positions).astype(np.int64) - 1 if np.ndim(positions) else int(positions) - 1
