"""A column of periods beside a period that the user typed. Both become intervals of time, so that
a condition means the same however the periods are written or stored."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mcframe.data.parsing import intervals
from mcframe.data.parsing.intervals import STATA_EPOCH, Interval
from mcframe.data.parsing.numbers import MISSING, read_number
from mcframe.data.parsing.periods import (
    CALENDAR_YEAR,
    CLOCK,
    YEAR,
    PeriodForm,
    best_forms,
    period_readings,
)
from mcframe.errors import InputError
from mcframe.expressions.functions import apply_function
from mcframe.panel import Floats, Ints

Times = NDArray[np.datetime64]
WAYS_TO_WRITE = "Write a year as 2001, and other periods as '2001q1', '2001m3' or '2001-03-01'"
ZONE = re.compile(r":[0-9]{2}(?:\.[0-9]+)? ?(?:z|utc|[-+][0-9:]{2,5})$")


@dataclass(frozen=True)
class _Calendar:
    """One way to read a column: its form, and the interval of each label that is not missing."""

    form: PeriodForm | None
    periods: Sequence[Interval | None]

    @cached_property
    def known(self) -> list[Interval]:
        return [period for period in self.periods if period is not None]

    @cached_property
    def kinds(self) -> set[str]:
        return {period.kind for period in self.known}

    @cached_property
    def bounds(self) -> tuple[Times, Times]:
        starts = [period.start if period else None for period in self.periods]
        stops = [period.stop if period else None for period in self.periods]
        return np.array(starts, "datetime64[us]"), np.array(stops, "datetime64[us]")


def _order(left: tuple[Times, Times], right: tuple[Times, Times]) -> Floats:
    """-1 where the left interval lies before the right one, 1 after it, and 0 if they overlap."""
    (left_start, left_stop), (right_start, right_stop) = left, right
    order = (left_start >= right_stop).astype(float) - (left_stop <= right_start)
    return np.where(np.isnat(left_start) | np.isnat(right_start), np.nan, order)


def _without_context(typed: str, kinds: set[str]) -> Interval | None:
    """A period in another form than the column's, whose periods are of these `kinds`. None if it
    is no period, or could be several."""
    found = {reading.form(typed) for reading in period_readings([typed]) if reading.form}
    numbered = re.fullmatch(YEAR + r"(?P<mark>[-:/._]?)(?P<part>[0-9]{1,2})", typed)
    if not numbered:
        if len(found) > 1 and not re.search("[a-z]", typed):
            return None
        return min(found, default=None)
    year, part = int(numbered["year"]), int(numbered["part"])
    has_two_digits = len(numbered["part"]) == 2
    with suppress(ValueError):
        if not has_two_digits:
            # 2001.2 is a quarter only beside quarters. 2001.5 could be a month or half a year.
            return intervals.part_of_year(year, part, 4) if kinds == {"quarter"} else None
        if numbered["mark"] == "-" or part > 4 or "quarter" not in kinds:
            is_decimal_year = numbered["mark"] == "." and kinds != {"month"}
            return None if is_decimal_year else intervals.part_of_year(year, part, 12)
    return None


@dataclass(frozen=True)
class PeriodColumn:
    """`codes` are the rows' positions among the `labels`. There are several `calendars` if the
    labels can be read in several ways, such as day/month and month/day."""

    name: str
    codes: Ints
    labels: list[str]
    calendars: list[_Calendar]

    @property
    def example(self) -> str:
        periods = self.calendars[0].periods
        return next(label for label, period in zip(self.labels, periods, strict=True) if period)

    @property
    def is_mixed(self) -> bool:
        """Whether the labels have no one form, as with years among quarters."""
        return self.calendars[0].form is None

    @property
    def only_mention_years(self) -> bool:
        """Whether the labels are texts such as "Prices of 2010"."""
        return self.is_mixed and not any(period.has_dates for period in self.calendars[0].known)

    @property
    def is_annual(self) -> bool:
        return any(all(p.kind == "year" and p.has_dates for p in c.known) for c in self.calendars)

    @property
    def are_decimal_years(self) -> bool:
        """Whether the labels are numbers such as 1990.25."""
        known = [label for label in self.labels if not MISSING.fullmatch(label)]
        return (
            all(re.fullmatch(r"[0-9]{4}(\.[0-9]+)?", label) for label in known)
            and not self.is_annual
        )

    @property
    def fills_its_years(self) -> bool:
        """Whether no year between the first and the last is absent, or nearly none."""
        years = {period.start.year for period in self.calendars[0].known}
        return 2 * len(years) > max(years) - min(years)

    def years(self) -> Floats:
        periods = self.calendars[0].periods
        return np.array([period.start.year if period else np.nan for period in periods])[self.codes]

    def compared_with_column(self, operator: str, other: "PeriodColumn") -> Floats:
        """A date and the year in which it lies count as equal."""
        results = []
        for own in self.calendars:
            for theirs in other.calendars:
                left = (own.bounds[0][self.codes], own.bounds[1][self.codes])
                right = (theirs.bounds[0][other.codes], theirs.bounds[1][other.codes])
                results.append(apply_function(operator, [_order(left, right), 0.0]))
        return self._agreed(results, other.name)

    def compared_with(self, operator: str, typed: str) -> Floats:
        results, refusals = [], []
        for calendar in self.calendars:
            try:
                results.append(self._compared(calendar, operator, typed))
            except InputError as refusal:
                refusals.append(refusal)
        if not results:
            raise refusals[0]
        return self._agreed(results, f"'{typed}'")[self.codes]

    def _agreed(self, results: Sequence[Floats], other: str) -> Floats:
        if not all(np.array_equal(results[0], one, equal_nan=True) for one in results):
            raise InputError(
                f"{self.name} can be read in two ways, such as day/month and month/day, so it "
                f"cannot be compared with {other}. Write its periods as 1990q1 or 1990-01-31"
            )
        return results[0]

    def _compared(self, calendar: _Calendar, operator: str, typed: str) -> Floats:
        period = self._typed_period(calendar, typed)
        start, stop = np.datetime64(period.start, "us"), np.datetime64(period.stop, "us")
        starts, stops = calendar.bounds
        order = _order((starts, stops), (np.asarray(start), np.asarray(stop)))
        # A date stands for the period that it starts. A last day only serves as an upper bound.
        cuts_start, cuts_stop = starts < start, stops > stop
        unclear = (order == 0) & cuts_start
        if operator in ("<=", ">"):
            unclear &= cuts_stop
        if unclear.any():
            label = self.labels[unclear.argmax()]
            raise InputError(
                f"'{typed}' lies inside the period {label} of {self.name}, so it is not clear "
                f"whether that period is meant. Compare with a whole period, such as '{label}'"
            )
        return apply_function(operator, [order, 0.0])

    def _typed_period(self, calendar: _Calendar, typed: str) -> Interval:
        text = typed.lower()
        if re.fullmatch(YEAR, text):
            self._refuse_stata_number(calendar, int(text))
            return intervals.whole_year(int(text))
        if ZONE.search(text) and text not in map(str.lower, self.labels):
            raise InputError(f"write '{typed}' without a time zone, in the local time of the data")
        # Among hours, a date is the whole day and not its midnight.
        is_day_among_moments = "moment" in calendar.kinds and not CLOCK.search(text)
        with suppress(ValueError, OverflowError):
            if calendar.form:
                period = calendar.form(text)
                if is_day_among_moments and period.kind == "moment":
                    return intervals.whole_day(period.start)
                if self._is_own_form(text, period):
                    return period
        other = _without_context(text, calendar.kinds)
        if other is None:
            raise InputError(
                f"{self.name} holds periods such as '{self.example}', and {typed} is not clearly "
                f"one of them. {WAYS_TO_WRITE}"
            )
        if calendar.kinds == {"week"} == {other.kind}:
            return other
        has_dates = other.has_dates and all(period.has_dates for period in calendar.known)
        if (other.kind == "week" or not has_dates) and other.kind != "year":
            raise InputError(
                f"it is not known on which days '{typed}' and the periods of {self.name} both "
                f"start. Compare with a year, or with a period such as '{self.example}'"
            )
        return other

    def _is_own_form(self, text: str, period: Interval) -> bool:
        """A form of numbers reads any number: among decimal years, 200103 would be a year."""
        return read_number(text, ".") is None or bool(re.fullmatch(YEAR, str(period.start.year)))

    def _refuse_stata_number(self, calendar: _Calendar, number: int) -> None:
        """Stata counts weeks and days from 1960, and its week 2000 is in the year 1998."""
        first, last = min(calendar.known).start, max(calendar.known).start
        if first.year - 1 <= number <= last.year + 1:
            return
        if calendar.kinds == {"week"}:
            as_stata = STATA_EPOCH + timedelta(days=number * 365.25 / intervals.WEEKS_IN_YEAR)
        elif calendar.kinds == {"day"}:
            as_stata = STATA_EPOCH + timedelta(days=number)
        else:
            return
        if first <= as_stata <= last:
            raise InputError(
                f"{number} is no year of {self.name}. If it is Stata's number for a period, write "
                f"that period as in '{self.example}'"
            )


def _mixed_periods(labels: Sequence[str]) -> dict[str, Interval] | None:
    """Each label is read together with those of its own shape, or else by the year in it."""
    shapes: dict[str, list[str]] = {}
    for label in labels:
        shapes.setdefault(re.sub("[0-9]+", "0", label), []).append(label)
    periods = {}
    for alike in shapes.values():
        forms = best_forms(alike)
        for label in alike:
            year = CALENDAR_YEAR.search(label)
            if year is None:
                return None
            periods[label] = forms[0](label) if forms else intervals.named_year(int(year[0]))
    return periods


def period_column(name: str, codes: Ints, labels: list[str]) -> PeriodColumn | None:
    """None unless every label that is not missing is a period of the calendar."""
    lower = [label.lower() for label in labels]
    known = [label for label in lower if not MISSING.fullmatch(label)]
    if not known:
        return None
    calendars = []
    for form in best_forms(known):
        periods = {label: form(label) for label in known}
        calendars.append(_Calendar(form, [periods.get(label) for label in lower]))
    if not calendars:
        are_numbers = all(read_number(label, ".") is not None for label in known)
        mixed = None if are_numbers else _mixed_periods(known)
        if mixed is None:
            return None
        calendars.append(_Calendar(None, [mixed.get(label) for label in lower]))
    return PeriodColumn(name, codes, labels, calendars)
