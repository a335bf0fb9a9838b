"""Indexed names as terms: variables, lists and data columns, with their indexes checked."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeGuard

import numpy as np

from mcframe.dgp.binding.index_letters import IndexLetters, Scope, letter_term
from mcframe.dgp.equations import MAX_SHIFT, Equation, indexed_name, start_name
from mcframe.dgp.model import DataColumn, ProcessModel
from mcframe.dgp.terms import ONE, ZERO, GivenNumber, GivenNumbers, Pick, Reference, Term, simplify
from mcframe.errors import InputError
from mcframe.expressions.arrays import Array, whole_position
from mcframe.expressions.functions import evaluate_constant, numeric_parameter
from mcframe.expressions.syntax import Call, Indexed, Name, Node, Number, mentioned_names


class Lookups:
    """`term` binds the expressions that stand as indexes."""

    def __init__(
        self,
        model: ProcessModel,
        values: Mapping[str, Any],
        letters: IndexLetters,
        term: Callable[[Node, Scope], Term],
    ) -> None:
        self.model, self.values, self.letters, self.term = model, values, letters, term
        self.equations = {equation.key: equation for equation in model.equations}
        self._tables: dict[str, GivenNumbers] = {}

    def shortfall(self, name: str, column: DataColumn, axes: Sequence[str]) -> str | None:
        """Why the column's file does not cover this cell along these axes, if it does not."""
        for axis, size in zip(column.axes, column.table.values.shape, strict=True):
            if axis not in axes:
                continue
            needed = self.letters.size(axis)
            if size < needed:
                key = {"i": "unit", "t": "time"}.get(axis, axis)
                return (
                    f"{column.where.file} has no row for {key} = {size + 1}, and '{name}' is "
                    f"needed up to {key} = {needed}"
                )
        return None

    def column(self, name: str, column: DataColumn) -> Term:
        """As a variable. Like a defined series, it is zero before the first period."""
        now = Call("max", (Name("t"), ONE))
        entry = GivenNumber(
            name, column.table, tuple(now if a == "t" else Name(a) for a in column.axes)
        )
        return Call("*", (Call(">", (Name("t"), ZERO)), entry)) if "t" in column.axes else entry

    def in_list(self, name: str, array: Array, indexes: Sequence[Node], scope: Scope) -> Term:
        array.check_indexes(name, len(indexes))
        for index, size in zip(indexes, array.shape, strict=True):
            if not self._is_letter(index):
                continue
            needed = self.letters.size(index.name)
            if size != needed:
                raise InputError(
                    f"'{name}' has {size} entries where {index.name} runs from 1 to {needed}"
                )
        if name not in self._tables:
            self._tables[name] = GivenNumbers(np.reshape(array.entries, array.shape))
        return self._entry(name, self._tables[name], indexes, scope)

    def _entry(self, name: str, table: GivenNumbers, indexes: Sequence[Node], scope: Scope) -> Term:
        picked = [
            self._position(name, *pair, scope)
            for pair in zip(indexes, table.values.shape, strict=True)
        ]
        if all(isinstance(position, Number) for position in picked):
            return Number(float(table.values[tuple(int(p.value) - 1 for p in picked)]))
        return GivenNumber(name, table, tuple(picked))

    def _position(self, name: str, index: Node, size: int, scope: Scope) -> Term:
        position = simplify(self.term(index, scope))
        if isinstance(position, Number):
            whole_position(name, position.value, size)
        return position

    def in_file(self, name: str, indexes: Sequence[Node], scope: Scope) -> Term:
        """Along t and its lags it is a series. Any other time index looks a period up."""
        column = self.model.data[name]
        indexes = self._in_order_of(name, column.axes, indexes)
        given = dict(zip(column.axes, indexes, strict=True))
        as_series = "t" not in given or self._is_shift(given["t"], scope)
        needed_in_full = [axis for axis, index in given.items() if self._is_letter(index)]
        if as_series:
            needed_in_full.append("t")
        if cause := self.shortfall(name, column, needed_in_full):
            raise InputError(cause)
        if as_series and "t" in given:
            if cause := self.shortfall(name, column, column.axes):
                raise InputError(cause)
            return self.variable(name, column.axes, indexes, scope)
        return self._entry(name, column.table, indexes, scope)

    def _is_letter(self, index: Node) -> TypeGuard[Name]:
        return isinstance(index, Name) and index.name in self.letters

    def _in_order_of(self, name: str, axes: tuple[str, ...], indexes: Sequence[Node]) -> list[Node]:
        """Each letter goes to the first free key with its range, wherever it is written. The other
        indexes go to the remaining keys, in order."""
        wrong = InputError(f"'{name}' is indexed as {indexed_name(name, axes)}")
        if len(indexes) != len(axes):
            raise wrong
        placed: dict[str, Node] = {}
        for letter in filter(self._is_letter, indexes):
            fits = [a for a in axes if a not in placed and self.letters.same_range(a, letter.name)]
            if not fits:
                raise wrong
            placed[fits[0]] = letter
        rest = [index for index in indexes if not self._is_letter(index)]
        if not any(self.letters.same_range(a, b) for a in placed for b in axes if b not in placed):
            return [placed[axis] if axis in placed else rest.pop(0) for axis in axes]
        # A letter could go to several keys, as n in A[1,n], so only its position can tell.
        for axis, index in zip(axes, indexes, strict=True):
            if self._is_letter(index) and not self.letters.same_range(axis, index.name):
                raise wrong
        return list(indexes)

    def variable(
        self, name: str, axes: tuple[str, ...], indexes: Sequence[Node], scope: Scope
    ) -> Term:
        wrong = InputError(f"'{name}' is indexed as {indexed_name(name, axes)}")
        if len(indexes) != len(axes):
            raise wrong
        target = name
        shift = None
        picks = []
        for axis, index in zip(axes, indexes, strict=True):
            letters = self._letters_of(index)
            if axis != "t":
                other = (
                    isinstance(index, Name)
                    and letters
                    and not self.letters.same_range(axis, index.name)
                )
                if other or ("t" in letters and _is_offset(index)):
                    raise wrong
                picks.append(
                    Pick(axis, self._position(name, index, self.letters.size(axis), scope))
                )
            elif "t" in mentioned_names(index):
                shift = self._shift(index, scope)
            elif letters:
                raise wrong
            else:
                target = self._start(self.equations[name], self._whole_index(index, scope))
        return Reference(target, tuple(picks), shift) if target else ZERO

    def _letters_of(self, index: Node) -> list[str]:
        return [name for name in mentioned_names(index) if name in self.letters]

    def _whole_index(self, index: Node, scope: Scope, **letters: int) -> int:
        written_out = {letter: use for letter, use in scope.items() if isinstance(use, int)}
        value = evaluate_constant(index, {**self.values, **written_out, **letters})
        if value != int(value):
            raise InputError(f"an index must be a whole number, not {value:g}")
        return int(value)

    def _shifts(self, index: Node, scope: Scope) -> set[int]:
        """How far the index is from t in a few periods; nothing unless t alone moves it."""
        written_out = (letter for letter, use in scope.items() if isinstance(use, int))
        names = mentioned_names(index)
        if "t" not in names or not names <= {"t", *self.values, *written_out}:
            return set()
        if isinstance(index, Indexed):
            return set()
        return {self._whole_index(index, scope, t=t) - t for t in (0, 1, 2, 7, 2 * MAX_SHIFT + 1)}

    def _is_shift(self, index: Node, scope: Scope) -> bool:
        return _is_offset(index) and len(self._shifts(index, scope)) == 1

    def _shift(self, index: Node, scope: Scope) -> int:
        letter_term("t", scope)
        shifts = self._shifts(index, scope)
        known = (self.letters, self.equations, self.values, self.model.data)
        for name in mentioned_names(index):
            if not any(name in names for names in known):
                numeric_parameter(name, self.values)  # Refuses all but a constant such as pi.
        if len(shifts) != 1 or max(map(abs, shifts)) > MAX_SHIFT:
            raise InputError(
                "time is indexed as t, t-1 or t+1, or as t-m within sum(m, ...), by at most "
                f"{MAX_SHIFT:,} periods"
            )
        return shifts.pop()

    def _start(self, target: Equation, period: int) -> str:
        """The variable that holds a starting value, or '' if that value is zero."""
        name = start_name(target.name, period)
        if name in self.equations:
            return name
        if period > 0 or target.drawn:
            raise InputError(
                f"'{target.name}' at the fixed period {period} is not available: a fixed period "
                f"must be a starting value, such as z[i,0]. Within the sample, use "
                f"sum(t, (t == {max(period, 1)}) * {indexed_name(target.name, target.axes)})"
            )
        if self.model.burn_in:
            start = indexed_name(target.name, target.axes, period)
            now = indexed_name(target.name, target.axes)
            kept = indexed_name("kept", target.axes)
            earlier = indexed_name("kept", target.axes, "t-1")
            raise InputError(
                f"with a burn-in, {start} could mean two things. For the value before the burn-in, "
                f"define it, as in {start} = 0. For the value at t = {period}, when the burn-in "
                f"ends, use {kept} = (t == {period}) * {now} + {earlier}"
            )
        return ""


def _is_offset(index: Node) -> bool:
    """A name, or a sum or difference, such as t - 1."""
    return isinstance(index, Name) or (
        isinstance(index, Call)
        and index.function in ("+", "-")
        and any(map(_is_offset, index.arguments))
    )


def shifts_time(letter: str, node: Node) -> bool:
    """Whether the letter stands in an index beside t, as in u[i,t-m]."""
    if isinstance(node, Indexed):
        return any(
            {letter, "t"} <= mentioned_names(index)
            and (_is_offset(index) or shifts_time(letter, index))
            for index in node.indexes
        )
    return isinstance(node, Call) and any(shifts_time(letter, a) for a in node.arguments)
