"""Comparisons that are not between plain numbers: those of texts, and those of periods."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mcframe.data.cells import Columns, LabelledValue, cell_text, combine_codes, factorize_labels
from mcframe.data.parsing.numbers import MISSING, holds_numbers, read_number
from mcframe.data.parsing.period_comparison import WAYS_TO_WRITE, PeriodColumn, period_column
from mcframe.data.parsing.periods import CALENDAR_YEAR, YEAR, period_label
from mcframe.data.parsing.time_columns import time_labels
from mcframe.errors import InputError, suggest
from mcframe.expressions.columns import DecimalYear, QuotedText, Term, names_in
from mcframe.expressions.functions import apply_function, evaluate_constant
from mcframe.expressions.syntax import Call, Name, Number
from mcframe.panel import Floats

# Beside a column that only counts the periods, such a number was meant as a year.
RECENT_YEARS = range(1900, 2101)
CELLS_TO_TRY = 20


def _date_parts(term: Term) -> list[float]:
    """The whole numbers of a term such as 2001 - 3 - 1 or 2001/10, and none of any other term."""
    if isinstance(term, Number):
        return [term.value] if term.value.is_integer() else []
    if isinstance(term, Call) and term.function in ("-", "/"):
        left, right = map(_date_parts, term.arguments)
        return left + right if left and right else []
    return []


def _count_whole_digits(label: str) -> int:
    return len(re.split("[.,]", label)[0])


@dataclass
class ColumnComparer:
    """Compares the columns of one table, of which `unit` and `time` place the rows."""

    columns: Columns
    unit: Sequence[str]
    time: Sequence[str]
    _periods: dict[tuple[str, ...], PeriodColumn | None] = field(default_factory=dict)

    def compare(self, operator: str, left: Term, right: Term) -> Floats | None:
        """1, 0 or NaN for each row. None if both sides are to be compared as plain numbers.
        If only one side is a column, it is the left one."""
        if not isinstance(left, Name):
            if isinstance(left, QuotedText) or isinstance(right, QuotedText):
                raise InputError("a text can only be compared with a column, as in sex == 'total'")
            return None
        if isinstance(right, QuotedText):
            return self._with_text(left.name, operator, cell_text(right.value))
        if isinstance(right, Name):
            own, other = self.periods(left.name), self.periods(right.name)
            return own.compared_with_column(operator, other) if own and other else None
        if names_in(right):
            return None
        return self._with_number(left.name, operator, right)

    def periods(self, name: str) -> PeriodColumn | None:
        if (name,) not in self._periods:
            self._periods[name,] = self._read_periods(name)
        return self._periods[name,]

    def _read_periods(self, name: str) -> PeriodColumn | None:
        cells = self.columns.values[name]
        if name in self.time or not holds_numbers(cells):
            return period_column(name, *factorize_labels(cells, period_label))
        sample = factorize_labels(cells[:: len(cells) // CELLS_TO_TRY + 1], period_label)[1]
        if not all(CALENDAR_YEAR.search(text) or MISSING.fullmatch(text) for text in sample):
            return None
        found = period_column(name, *factorize_labels(cells, period_label))
        if found is None or found.is_annual or self._is_labelled(name):
            return found
        # Amounts and codes can look like 199501 too, but they do not follow the time column.
        if self.time:
            times, labels = time_labels(self.columns, self.time)
            if combine_codes([times, found.codes]).max() >= len(labels):
                return None
            # An amount that grows from 1990.0 to 2009.5 has other years than the time column.
            dated = period_column(", ".join(self.time), times, labels)
            if found.are_decimal_years and dated and (abs(found.years() - dated.years()) > 1).any():
                return None
        return found if found.fills_its_years else None

    def _is_labelled(self, name: str) -> bool:
        cells = self.columns.values[name]
        return cells.dtype == object and LabelledValue in set(map(type, cells))

    def _is_code(self, name: str, number: float) -> bool:
        """Whether a number lies among the codes behind a column's value labels."""
        if not self._is_labelled(name):
            return False
        codes = [
            cell.code for cell in set(self.columns.values[name]) if isinstance(cell, LabelledValue)
        ]
        return min(codes) <= number <= max(codes)

    def as_years(self, term: Term, other: Term) -> Floats | None:
        """The years of a column of periods that is compared with years, as in `ym >= start + 5`."""
        names = names_in(other)
        if not isinstance(term, Name) or not names:
            return None
        periods = self.periods(term.name)
        others = map(self.periods, names)
        if periods is None or not all(one and one.is_annual for one in others):
            return None
        return periods.years()

    def _periods_beside(self, name: str, typed: str) -> PeriodColumn | None:
        """With time in parts, each part stands for the whole period beside a typed period."""
        own = self.periods(name)
        if len(self.time) == 1 or name not in self.time or not CALENDAR_YEAR.search(typed):
            return own
        if own is not None and re.fullmatch(YEAR, typed):
            return own
        key = tuple(self.time)
        if key not in self._periods:
            self._periods[key] = period_column(", ".join(key), *time_labels(self.columns, key))
        return self._periods[key] or own

    def _with_number(self, name: str, operator: str, term: Any) -> Floats | None:
        try:
            typed = period_label(evaluate_constant(term, {}))
        except InputError:  # The evaluator knows more functions, and says what is wrong.
            return None
        self._refuse_date_as_arithmetic(name, term, typed)
        periods = self._periods_beside(name, typed)
        if periods is None:
            self._refuse_year_beside_counts(name, typed)
            return None
        if self._is_code(name, float(typed)):
            return None
        if isinstance(term, DecimalYear) and periods.are_decimal_years:
            return self._as_shown(name, operator, term.value)
        if re.fullmatch(YEAR, typed):
            return periods.compared_with(operator, typed)
        if periods.name == name and holds_numbers(self.columns.values[name]):
            if self._is_labelled(name):
                is_plain = not CALENDAR_YEAR.match(typed)
            elif any(label.endswith(".10") for label in periods.labels) and "." in typed:
                raise InputError(
                    f"as numbers, 1990.1 and 1990.10 are the same. Write the period of {name} "
                    "in quotation marks, as in '1990.10'"
                )
            else:
                # Numbers as the column has them, and those that are no period, keep their order.
                has_same_digits = _count_whole_digits(typed) == _count_whole_digits(periods.example)
                is_plain = has_same_digits or not CALENDAR_YEAR.match(typed)
            if is_plain:
                return self._as_shown(name, operator, float(typed))
        return periods.compared_with(operator, typed)

    def _as_shown(self, name: str, operator: str, number: float) -> Floats | None:
        """A column of Stata's type float shows 2000.4, and holds a slightly larger number."""
        cells = self.columns.values[name]
        if cells.dtype != np.float32:
            return None
        return apply_function(operator, [cells, np.float32(number)])

    def _refuse_date_as_arithmetic(self, name: str, term: Term, result: str) -> None:
        parts = [period_label(part) for part in _date_parts(term)]
        if len(parts) < 2 or not any(map(CALENDAR_YEAR.fullmatch, parts)):
            return
        periods = self._periods_beside(name, "2001q1")
        if periods is None and name not in self.time:
            return
        # 2020 - 5 is a year, and beside years it can mean nothing else.
        if periods and periods.is_annual and len(parts) == 2 and re.fullmatch(YEAR, result):
            return
        raise InputError(
            f"{name} is compared with the result of arithmetic, {result}. A period needs "
            f"quotation marks. {WAYS_TO_WRITE}"
        )

    def _refuse_year_beside_counts(self, name: str, typed: str) -> None:
        """Periods 1 to 32 all lie before the number 1995, and a spreadsheet's days after it."""
        if list(self.time) != [name] or not typed.isdecimal() or int(typed) not in RECENT_YEARS:
            return
        numbers = self._numbers(name)
        if numbers is None or np.isnan(numbers).all():
            return
        first, last = np.nanmin(numbers), np.nanmax(numbers)
        are_years = first >= 1000 and last < 3000
        if not are_years and not first <= int(typed) <= last:
            raise InputError(
                f"{name} counts the periods from {period_label(first)} to {period_label(last)}, "
                f"and does not say which is the year {typed}. Compare it with one of its numbers"
            )

    def _numbers(self, name: str) -> Floats | None:
        codes, labels = factorize_labels(self.columns.values[name], period_label)
        numbers = [read_number(label, ".") for label in labels]
        return None if None in numbers else np.array(numbers, float)[codes]

    def _with_text(self, name: str, operator: str, typed: str) -> Floats:
        periods = self._periods_beside(name, typed)
        is_equality = operator in ("==", "!=")
        if is_equality and (
            periods is None or periods.only_mention_years or MISSING.fullmatch(typed)
        ):
            return self._same_text(name, operator, typed)
        if periods is None:
            self._refuse_year_beside_counts(name, typed)
            numbers = self._numbers(name)
            number = read_number(typed, ".")
            if numbers is None or number is None:
                raise InputError(
                    f"{name} and '{typed}' are not periods of one form, so they have no order. "
                    f"The data have '{period_label(self.columns.values[name][0])}'"
                )
            return apply_function(operator, [numbers, number])
        # Among years and quarters, '1990' is the row of that year and not its quarters.
        is_label = typed.casefold() in map(str.casefold, periods.labels)
        if is_equality and periods.is_mixed and is_label and periods.name == name:
            return self._same_text(name, operator, typed)
        if is_equality and not (periods.compared_with("==", typed) == 1).any():
            raise InputError(f"{name} is never '{typed}'. {suggest(typed, periods.labels)}")
        return periods.compared_with(operator, typed)

    def _same_text(self, name: str, operator: str, typed: str) -> Floats:
        codes, labels = factorize_labels(self.columns.values[name], period_label)
        missing = np.array(self._are_missing(name, labels), bool)
        if not typed:
            return (missing == (operator == "=="))[codes].astype(float)
        same = np.array([label == typed for label in labels], bool)
        if not same.any():
            same = np.array([label.casefold() == typed.casefold() for label in labels], bool)
        if not same.any():
            raise InputError(f"{name} is never '{typed}'. {suggest(typed, filter(None, labels))}")
        for label in np.array(labels)[missing & ~same].tolist():
            note = (
                f"'{label}' in {name} was read as a missing value. If it is a name, add "
                f"\"or {name} == '{label}'\" to the condition."
            )
            if operator == "!=" and label.isalpha() and note not in self.columns.notes:
                self.columns.notes.append(note)
        return np.where(missing & ~same, np.nan, same == (operator == "=="))[codes]

    def _are_missing(self, name: str, labels: Sequence[str]) -> list[bool]:
        if name in self.unit:
            return [not label for label in labels]
        # "none" names a group. Among codes such as DE and EU, NA is Namibia or North America.
        names = {label for label in labels if label.lower() == "none"}
        others = [label for label in labels if not MISSING.fullmatch(label)]
        if "NA" in labels and all(map(str.isupper, others)) and 2 in map(len, others):
            names.add("NA")
            note = f"NA in {name} was read as a code like the others, and not as a missing value."
            if note not in self.columns.notes:
                self.columns.notes.append(note)
        return [bool(MISSING.fullmatch(label)) and label not in names for label in labels]
