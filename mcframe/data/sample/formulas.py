"""The values of expressions in columns: conditions on rows, and variables with their lags."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from mcframe.data.cells import Columns, LabelledValue
from mcframe.data.parsing.numbers import holds_numbers, read_numbers
from mcframe.data.parsing.periods import Periods, period_label
from mcframe.data.parsing.totals import refuse_closing_total
from mcframe.data.request import columns_used_by
from mcframe.data.sample.comparisons import ColumnComparer
from mcframe.errors import InputError
from mcframe.expressions.columns import QuotedText, Term
from mcframe.expressions.functions import apply_function, check_call
from mcframe.expressions.syntax import COMPARISONS, Call, Name, Number
from mcframe.panel import Floats, Ints

SHIFTS = ("lag", "lead", "diff")
LOGARITHMS = {"log": np.log, "ln": np.log, "log10": np.log10}
# The operator that says the same once the two sides have changed places.
MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
# A missing value leaves a condition open, unless the other side settles it.
LOGIC: dict[str, Callable[..., Any]] = {
    "and": lambda a, b: np.where((a == 0) | (b == 0), 0.0, np.sign(np.abs(a * b))),
    "or": lambda a, b: np.where((np.abs(a) > 0) | (np.abs(b) > 0), 1.0, a + b),
    "not": lambda a: 1 - np.sign(np.abs(a)),
}


@dataclass(frozen=True, eq=False)
class _Evaluated:
    """A part of an expression whose values are already worked out."""

    values: Floats


@dataclass
class ColumnEvaluator:
    """`unit_of_row` and `periods` place the rows, for lags. `faults` collects the rows at which an
    expression has no value although its parts have, with the cause."""

    columns: Columns
    numbers: Callable[[str], Floats]
    unit_of_row: Ints | None = None
    periods: Periods | None = None
    faults: dict[int, str] = field(default_factory=dict)

    def __call__(self, term: Term) -> Floats:
        with np.errstate(all="ignore"):
            return np.broadcast_to(self._value(term), len(self.columns.places))

    def condition(self, term: Term) -> Floats:
        """`year == 1990 or 1991` would hold in every row."""
        if isinstance(term, Number | QuotedText):
            typed = f"'{term.value}'" if isinstance(term, QuotedText) else period_label(term.value)
            raise InputError(f"{typed} alone is no condition. Write a list as year in (1990, 1991)")
        return self(term)

    def _value(self, term: Term | _Evaluated) -> Any:
        if isinstance(term, _Evaluated):
            return term.values
        if isinstance(term, Number):
            return np.float64(term.value)
        if isinstance(term, Name):
            return self.numbers(term.name)
        if not isinstance(term, Call):
            text = getattr(term, "value", "")
            raise InputError(f"'{text}' is a text, where a number is needed")
        function, parts = term.function, term.arguments
        if function == "in":
            return reduce(LOGIC["or"], map(self, parts), 0.0)
        if function in SHIFTS:
            return self._shifted(function, parts)
        if function in LOGIC:
            if len(parts) != (1 if function == "not" else 2):
                raise InputError(f"'{function}' stands between conditions, and is no function")
            return LOGIC[function](*map(self.condition, parts))
        check_call(
            replace(term, function="log") if function in LOGARITHMS else term,
            [*SHIFTS, "ln", "log10"],
        )
        values = [self(part) for part in parts]
        found = (
            LOGARITHMS[function](*values)
            if function in LOGARITHMS
            else apply_function(function, values)
        )
        undefined = ~np.isfinite(found) & np.isfinite(values).all(axis=0)
        for row in self._first_of_each_unit(undefined):
            self.faults.setdefault(row, _describe_fault(function, [value[row] for value in values]))
        return np.where(undefined, np.nan, found)

    def _first_of_each_unit(self, marked: Any) -> list[int]:
        if self.unit_of_row is None or self.periods is None:
            return []
        rows = np.flatnonzero(marked)
        rows = rows[np.argsort(self.periods.positions[rows], kind="stable")]
        return rows[np.unique(self.unit_of_row[rows], return_index=True)[1]].tolist()

    @cached_property
    def _keys(self) -> tuple[Ints, Ints, Ints, Ints]:
        if self.unit_of_row is None or self.periods is None:
            raise InputError("--where cannot hold a lag or a difference")
        distinct, ranks = np.unique(self.periods.positions, return_inverse=True)
        starts = self.unit_of_row * len(distinct)
        order = np.argsort(starts + ranks, kind="stable")
        return distinct, starts, order, (starts + ranks)[order]

    def _shifted(self, function: str, parts: Sequence[Term]) -> Floats:
        """The same unit's value so many periods away, and missing where it has no such row."""
        steps = parts[1] if len(parts) == 2 else Number(1)
        if len(parts) not in (1, 2) or not isinstance(steps, Number) or steps.value % 1:
            raise InputError(f"write {function}(x), or {function}(x, 2) with a whole number")
        values = self(parts[0])
        distinct, starts, order, keys = self._keys
        assert self.periods is not None
        away = int(min(steps.value, 2**60)) * (1 if function == "lead" else -1)
        wanted = self.periods.positions + away
        ranks = np.searchsorted(distinct, wanted).clip(max=len(distinct) - 1)
        at = np.searchsorted(keys, starts + ranks).clip(max=len(keys) - 1)
        exists = (distinct[ranks] == wanted) & (keys[at] == starts + ranks)
        other = np.where(exists, values[order[at]], np.nan)
        return values - other if function == "diff" else other


def _describe_fault(function: str, values: Sequence[float]) -> str:
    if function in LOGARITHMS:
        return f"takes the log of {values[0]:g}, which is not positive,"
    if function == "/" and values[1] == 0:
        return "divides by zero"
    return f"has no finite value, from {function}({', '.join(f'{v:g}' for v in values)}),"


def _with_labels_compared(term: Term, comparer: ColumnComparer) -> Any:
    """The term, with its values in place of each comparison of texts or periods."""
    if not isinstance(term, Call):
        return term
    function, parts = term.function, term.arguments
    if function == "in":
        equalities = [Call("==", (parts[0], choice)) for choice in parts[1:]]
        return Call("in", tuple(_with_labels_compared(one, comparer) for one in equalities))
    if function in COMPARISONS:
        left, right = parts
        if isinstance(right, Name) and not isinstance(left, Name):
            function, left, right = MIRRORED[function], right, left
        values = comparer.compare(function, left, right)
        if values is not None:
            return _Evaluated(values)
        years = comparer.as_years(left, right)
        parts = (left if years is None else _Evaluated(years), right)
    return Call(function, tuple(_with_labels_compared(part, comparer) for part in parts))


def rows_where(
    columns: Columns,
    conditions: Sequence[Term],
    decimal: str | None,
    unit: Sequence[str],
    time: Sequence[str],
) -> Ints:
    """The rows in which every condition holds. In arithmetic, a period counts as its year."""
    comparer = ColumnComparer(columns, unit, time)

    def numbers(name: str) -> Floats:
        if not holds_numbers(columns.values[name]):
            periods = comparer.periods(name)
            if periods is not None:
                return periods.years()
        return read_numbers(replace(columns, notes=[]), [name], decimal, flags=True)[:, 0]

    holds = np.ones(len(columns.places))
    evaluator = ColumnEvaluator(columns, numbers)
    try:
        for condition in conditions:
            values = evaluator.condition(_with_labels_compared(condition, comparer))
            holds = LOGIC["and"](holds, values)
    except InputError as error:
        raise InputError(f"in --where: {error.cause}") from None
    if len(holds) and not (holds > 0).any():
        raise InputError("no row meets --where")
    if unknown := int(np.isnan(holds).sum()):
        columns.notes.append(
            f"Rows were left out because a value in --where is missing: {unknown:,}."
        )
    return np.flatnonzero(holds > 0)


def has_shift(term: Term) -> bool:
    return isinstance(term, Call) and (
        term.function in SHIFTS or any(map(has_shift, term.arguments))
    )


@contextmanager
def _in_variable(typed: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"in '{typed}': {error.cause}") from None


def evaluate_variables(
    columns: Columns,
    terms: Mapping[str, Term],
    unit_of_row: Ints,
    periods: Periods,
    decimal: str | None,
    unit: Sequence[str],
    time: Sequence[str],
) -> tuple[Floats, dict[int, str]]:
    """The values as (rows, variables), and by unit the first at which one is not defined."""
    comparer = ColumnComparer(columns, unit, time)
    compared = {}
    for typed, term in terms.items():
        with _in_variable(typed):
            compared[typed] = _with_labels_compared(term, comparer)
    names = columns_used_by(list(compared.values()))
    numbers = read_numbers(columns, names, decimal, flags=True).T if names else ()
    for name in names:
        cells = columns.values[name]
        if cells.dtype == object and any(isinstance(cell, LabelledValue) for cell in cells):
            columns.notes.append(f"{name} has value labels, and the codes behind them were used.")
    if names and not time:
        refuse_closing_total(np.transpose(numbers), columns.places[-1])
    evaluator = ColumnEvaluator(
        columns, dict(zip(names, numbers, strict=True)).__getitem__, unit_of_row, periods
    )
    values = []
    problems: dict[int, str] = {}
    for typed, term in compared.items():
        with _in_variable(typed):
            values.append(evaluator(term))
        for row, fault in evaluator.faults.items():
            period = periods.labels[periods.positions[row]]
            problems.setdefault(int(unit_of_row[row]), f"{typed} {fault} at {period}")
    return np.stack(values, axis=1), problems
