"""The periods of several files on one calendar, however each file writes them."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from mcframe.data.parsing.intervals import Interval
from mcframe.data.parsing.numbers import read_number, without_zero_decimals
from mcframe.data.parsing.periods import best_forms, period_label
from mcframe.errors import InputError
from mcframe.wording import join_with_and

MONTHS_IN = {"year": 12, "half-year": 6, "quarter": 3, "month": 1}
LETTERS = {6: "h", 3: "q", 1: "m"}
ADJECTIVES = {12: "annual", 6: "half-yearly", 3: "quarterly", 1: "monthly"}
SECONDS_IN_DAY = 86_400


class Calendar(NamedTuple):
    """`periods` leads from each of a file's labels to its order in time, and to the label that it
    has in any file. `frequency` is in words. Fiscal years have no dates."""

    periods: dict[str, tuple[float, str]]
    frequency: str
    has_dates: bool = True


def _step(numbers: Sequence[float]) -> int:
    """The largest whole step on which all the numbers lie; 0 if there is only one."""
    return int(np.gcd.reduce(np.diff(np.unique(numbers)).round().astype(np.int64)))


def _counted(labels: Sequence[str]) -> Calendar:
    """Labels such as 1, 2, 3, which belong to no year."""
    numbers = [read_number(label, ".") for label in labels]
    if None in numbers:
        return Calendar({label: (n, label) for n, label in enumerate(labels)}, "without dates")
    periods = {
        label: (float(n or 0), period_label(n)) for label, n in zip(labels, numbers, strict=True)
    }
    step = _step([order for order, _ in periods.values()])
    return Calendar(
        periods, "numbered, without dates" + (f" in steps of {step}" if step > 1 else "")
    )


def _by_months(labels: Sequence[str], intervals: Sequence[Interval]) -> Calendar:
    """A date stands for the year, the quarter or the month in which it lies."""
    months = [12 * own.start.year + own.start.month - 1 for own in intervals]
    step = _step(months) or MONTHS_IN.get(intervals[0].kind, 1)
    length = next(length for length in ADJECTIVES if step % length == 0)
    periods = {}
    for label, month in zip(labels, months, strict=True):
        year, part = divmod(month // length, 12 // length)
        common = f"{year}" if length == 12 else f"{year}{LETTERS[length]}{part + 1}"
        periods[label] = float(month // length), common
    frequency = ADJECTIVES[length]
    if step > length:
        frequency = f"every {step // 12} years" if length == 12 else f"every {step} months"
    return Calendar(periods, frequency, all(own.has_dates for own in intervals))


def _by_days(labels: Sequence[str], intervals: Sequence[Interval]) -> Calendar:
    seconds = [(own.start - datetime.min).total_seconds() for own in intervals]
    typical = float(np.median(np.diff(np.unique(seconds)))) / SECONDS_IN_DAY
    frequency = {1: "daily", 7: "weekly"}.get(round(typical), f"every {typical:.3g} days")
    common = [period_label(own.start.isoformat(" ")) for own in intervals]
    return Calendar(dict(zip(labels, zip(seconds, common, strict=True), strict=True)), frequency)


def calendar_of(labels: Sequence[str]) -> Calendar:
    plain = without_zero_decimals(labels)
    forms = best_forms(plain)
    if not forms:
        return _counted(labels)
    intervals = [forms[0](label.lower()) for label in plain]
    months = {(own.start.year, own.start.month) for own in intervals}
    if len(months) == len({own.start for own in intervals}):
        return _by_months(labels, intervals)
    return _by_days(labels, intervals)


def check_frequencies(calendars: Mapping[str, Calendar]) -> None:
    """By the name of the file."""
    if len({calendar.frequency for calendar in calendars.values()}) < 2:
        return
    described = []
    for name, calendar in calendars.items():
        first = sorted(calendar.periods, key=calendar.periods.__getitem__)[:2]
        described.append(f"{name} is {calendar.frequency} ({', '.join(first)}, ...)")
    raise InputError(
        f"the files have different frequencies: {join_with_and(described)}. Bring them to one "
        "frequency first, since only you know whether a variable should be summed or averaged"
    )


def as_ranges(chosen: Sequence[str], every: Sequence[str]) -> list[str]:
    """Neighbours among `every` period, which are in order, as "1990 to 1994"."""
    position = {label: n for n, label in enumerate(every)}
    runs: list[list[str]] = []
    for label in sorted(chosen, key=position.__getitem__):
        if runs and position[label] == position[runs[-1][-1]] + 1:
            runs[-1].append(label)
        else:
            runs.append([label])
    return [run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
