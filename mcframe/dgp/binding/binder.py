"""One cell's equations as terms: names resolved, and indexes checked."""

from collections.abc import Mapping, Sequence
from typing import Any

from mcframe.dgp.binding.index_letters import FREE, SUMMED, IndexLetters, Scope, letter_term
from mcframe.dgp.binding.lookups import Lookups, shifts_time
from mcframe.dgp.binding.random_terms import bind_draw
from mcframe.dgp.equations import LEFT_INDEXES, Equation, indexed_name
from mcframe.dgp.model import ProcessModel
from mcframe.dgp.random import distributions
from mcframe.dgp.random.distributions import Law
from mcframe.dgp.terms import (
    ZERO,
    Fractional,
    Matrix,
    Sum,
    Term,
)
from mcframe.errors import InputError, suggest
from mcframe.expressions.arrays import Array
from mcframe.expressions.functions import check_call, is_switched_off, numeric_parameter
from mcframe.expressions.syntax import Call, Indexed, Name, Node, Number, mentioned_names

MAX_TERMS = 200_000
OWN_FUNCTIONS = ("sum", "mean", "cholesky", "inverse", "fractional")


class Binder:
    def __init__(self, model: ProcessModel, values: Mapping[str, Any]) -> None:
        self.model, self.values = model, values
        self.letters = IndexLetters(model.indexes, values)
        self.lookups = Lookups(model, values, self.letters, self._term)
        self.equations = self.lookups.equations
        self._count = 0

    def bind(self, equation: Equation) -> tuple[tuple[str, ...], Term, Law | None]:
        """The variable's axes; its right side, not yet simplified; and a law to be checked."""
        self.check_name(equation.name)
        if column := self.model.data.get(equation.name):
            raise InputError(
                f"'{equation.name}' is both a variable and a column of {column.where.file}"
            )
        if not all(axis in self.letters for axis in equation.axes):
            raise InputError(LEFT_INDEXES)
        axes = equation.axes
        if equation.period is not None:
            series = self.equations.get(equation.name)
            if series is None or series.axes != axes:
                wanted = indexed_name(equation.name, axes)
                raise InputError(f"this is a starting value, but no line defines {wanted}")
            axes = tuple(axis for axis in axes if axis != "t")
        for axis in axes:
            self.letters.size(axis)
        scope: Scope = dict.fromkeys(axes, FREE)
        if equation.drawn:
            return axes, *bind_draw(equation, axes, scope, self.lookups)
        return axes, self._term(equation.right, scope), None

    def check_name(self, name: str) -> None:
        for kind, names in (("a parameter", self.values), ("an index", self.letters)):
            if name in names:
                raise InputError(f"'{name}' is both {kind} and a variable")

    def _term(self, node: Node, scope: Scope) -> Term:
        self._count += 1
        if self._count > MAX_TERMS:
            raise InputError(f"with sums over lags written out, the limit is {MAX_TERMS:,} terms")
        if isinstance(node, Number):
            return node
        if isinstance(node, Call):
            return self._call(node, scope)
        indexes = node.indexes if isinstance(node, Indexed) else ()
        if node.name in self.equations:
            return self.lookups.variable(node.name, self.equations[node.name].axes, indexes, scope)
        if node.name in self.model.data:
            return self.lookups.in_file(node.name, indexes, scope)
        if isinstance(node, Name) and node.name in self.letters:
            return letter_term(node.name, scope)
        array = self.values.get(node.name)
        if isinstance(array, Array):
            return self.lookups.in_list(node.name, array, indexes, scope)
        if indexes and node.name in self.values:
            raise InputError(f"'{node.name}' is a parameter that is no list, and takes no index")
        variables = [*(e.name for e in self.model.equations if "@" not in e.name), *self.model.data]
        if indexes:
            raise InputError(
                f"unknown name '{node.name}'. {suggest(node.name, [*self.values, *variables])}"
            )
        return Number(numeric_parameter(node.name, self.values, variables))

    def _call(self, call: Call, scope: Scope) -> Term:
        if call.function in distributions.NAMES:
            raise InputError(f"a draw needs a line of its own: e[i,t] ~ {call.function}(...)")
        if call.function in ("sum", "mean"):
            return self._sum(call, scope)
        if call.function in ("cholesky", "inverse"):
            return self._matrix(call, scope)
        if call.function == "fractional":
            if len(call.arguments) != 2 or "t" in mentioned_names(call.arguments[1]):
                raise InputError("write fractional(u[i,t], d), with a d that does not vary with t")
            letter_term("t", scope)
            return Fractional(*(self._term(argument, scope) for argument in call.arguments))
        check_call(call, OWN_FUNCTIONS)
        term = Call(call.function, tuple(self._term(a, scope) for a in call.arguments))
        # As a product, since what is circular or recursive is judged before simplifying.
        off = call.function == "/" and is_switched_off(call, self.values)
        return Call("*", (ZERO, term)) if off else term

    def _sum(self, call: Call, scope: Scope) -> Term:
        over = call.arguments[0] if len(call.arguments) == 2 else None
        if not isinstance(over, Name) or over.name not in self.letters:
            raise InputError(f"write {call.function}(j, ...), over i, j, k, t or one of `indexes`")
        # Time has one letter, so y[i,t] - mean(t, y[i,t]) must be allowed.
        letter, body = over.name, call.arguments[1]
        if letter in scope and letter != "t":
            raise InputError(f"{letter} is in use here: {call.function} needs another index")
        size = self.letters.size(letter)
        if letter != "t" and shifts_time(letter, body):
            total = _balanced_sum(
                [self._term(body, scope | {letter: p}) for p in range(1, size + 1)]
            )
        else:
            total = Sum(letter, self._term(body, scope | {letter: SUMMED}))
        return total if call.function == "sum" else Call("/", (total, Number(float(size))))

    def _matrix(self, call: Call, scope: Scope) -> Term:
        free = [letter for letter, use in scope.items() if use == FREE and letter != "t"]
        pairs = [
            (a, b)
            for n, a in enumerate(free)
            for b in free[n + 1 :]
            if self.letters.same_range(a, b)
        ]
        uses_further_index = bool(mentioned_names(call) & set(self.letters.further_sizes))
        if {"i", "j"} <= set(free) and (len(pairs) == 1 or not uses_further_index):
            pairs = [("i", "j")]
        if len(call.arguments) != 1 or len(pairs) != 1:
            raise InputError(
                f"write {call.function} as in L[i,j] = {call.function}(0.5 ** abs(i - j)), with "
                "two indexes on the left that have the same range"
            )
        return Matrix(call.function, pairs[0], self._term(call.arguments[0], scope))


def _balanced_sum(terms: Sequence[Term]) -> Term:
    """As a balanced tree, so that a long sum is not a deep one."""
    half = len(terms) // 2
    return (
        Call("+", (_balanced_sum(terms[:half]), _balanced_sum(terms[half:]))) if half else terms[0]
    )
