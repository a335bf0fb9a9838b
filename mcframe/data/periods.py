"""Time labels to positions 0, 1, 2, ... on the calendar that they imply."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from mcframe.data.cells import text_of
from mcframe.data.numbers import read_number
from mcframe.errors import InputError
from mcframe.panel import Floats, Ints

PER_YEAR = {"h": 2, "s": 2, "q": 4, "t": 4, "k": 4, "m": 12, "w": 52}
YEAR = r"(?P<year>[12][0-9]{3})"
LETTERED = (
    re.compile(YEAR + r"[-:/._ ]?(?P<kind>[hsqtkmw]) ?(?P<part>[0-9]{1,2})"),
    re.compile(r"(?P<kind>[hsqtkmw])(?P<part>[0-9]{1,2})[-:/._ ]" + YEAR),
    re.compile(r"(?P<part>[1-4])(?P<kind>[qt])[- ]?" + YEAR),
)
NUMBERED = (
    re.compile(YEAR + r"[-:/._](?P<part>[0-9]{1,2})"),
    re.compile(r"(?P<part>[0-9]{1,2})[-/.]" + YEAR),
    re.compile(r"(?P<year>1[89][0-9]{2}|20[0-9]{2})(?P<part>[0-9]{2}|[1-4])"),
)
# 1990/91, 1990-1994, FY1990, and the World Bank's "1990 [YR1990]".
YEAR_LABEL = re.compile(
    r"(?:fy|yr?)? ?" + YEAR + r"(?:[-–/](?P<end>[0-9]{2}|[0-9]{4})| \[yr[0-9]{4}\])?"
)
DATE_FORMATS = (
    *(f"%Y{s}%m{s}%d" for s in ("-", "/", ".")),
    *(f"%d{s}%m{s}%{y}" for s in ("/", ".", "-") for y in "Yy"),
    *(f"%m{s}%d{s}%{y}" for s in ("/", "-") for y in "Yy"),
    *(
        form.replace("%b", month)
        for month in ("%b", "%B")
        for form in (
            "%d%b%Y",
            "%d %b %Y",
            "%d-%b-%Y",
            "%d-%b-%y",
            "%b %d %Y",
            "%b-%d-%Y",
            "%d %b %y",
            "%d%b%y",
            "%Y %b %d",
            "%Y-%b-%d",
            "%b%Y",
            "%Y%b",
            "%b %y",
            "%b/%Y",
            "%b %Y",
            "%b-%Y",
            "%b-%y",
            "%Y %b",
            "%Y-%b",
        )
    ),
)
# A date that a spreadsheet has saved as its count of days: 1927 to 2119.
EXCEL_EPOCH, EXCEL_DATES = date(1899, 12, 30), range(10_000, 80_000)
MIDNIGHT = re.compile(r"(?i)[ t](00?|12(?=.* am)):00(:00(\.0+)?)?( am)?(z|[-+][0-9:]{4,5})?$")

CLOCK = re.compile(r"[ t][0-9]{1,2}:[0-9]{2}.*$")
# What a written date has beside its day, month and year: "Monday, Sept. 1st, 2001".
ORNAMENTS = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |(?<=[0-9])(?:st|nd|rd|th)\b|(?<=sep)t\b\.?"
    r"|(?<=[a-z])\.|[,.](?= )"
)
CALENDAR_YEAR = re.compile(r"(?<![0-9])(?:1[5-9]|2[01])[0-9]{2}")
ROMAN = ("I", "II", "III", "IV")


class _WorkingDays(list[float]):
    """A reading in which the days that no unit has are holidays."""


class Periods(NamedTuple):
    """Each row's position in time, and the label of each position that occurs."""

    positions: Ints
    labels: dict[int, str]


def _calendar(dates: Sequence[date]) -> Iterator[list[float]]:
    """Dates counted in months, days, weeks or working days."""
    months = [12.0 * day.year + day.month for day in dates]
    if len(set(months)) == len(set(dates)):
        yield months
    yield [float(day.toordinal()) for day in dates]
    # A weekly close moves to Thursday when Friday is a holiday.
    weeks = [float((day.toordinal() - 1) // 7) for day in dates]
    if len(set(weeks)) == len(set(dates)):
        yield weeks
    # Stata's weeks start on 1 January, and the 52nd runs to the year's end.
    parts = [divmod(day.timetuple().tm_yday - 1, 7) for day in dates]
    if all(week < 52 and not rest for week, rest in parts):
        yield [52.0 * day.year + week for day, (week, _) in zip(dates, parts, strict=True)]
    weekdays = {day.weekday() for day in dates}
    for mask in ("1111100", "1111001", "1111110"):
        if all(mask[weekday] == "1" for weekday in weekdays):
            days = np.array(dates, "datetime64[D]")
            yield _WorkingDays(np.busday_count(days.min(), days, mask).astype(float).tolist())
            break


def _sub_periods(matches: Sequence[Any]) -> Iterator[list[float]]:
    parts = [int(match["part"]) for match in matches]
    kinds = {match.groupdict().get("kind") for match in matches}
    if kinds == {"w"} and 53 in parts:
        with suppress(ValueError):
            mondays = [date.fromisocalendar(int(m["year"]), int(m["part"]), 1) for m in matches]
            yield [float(day.toordinal()) for day in mondays]
    for per_year in (
        ([PER_YEAR[k] for k in kinds] if kinds != {None} else (4, 12)) if len(kinds) == 1 else ()
    ):
        if min(parts) >= 1 and max(parts) <= per_year:
            yield [
                float(per_year * int(m["year"]) + part)
                for m, part in zip(matches, parts, strict=True)
            ]


def _all(parse: Callable[[str], Any], labels: Sequence[str]) -> list[Any]:
    """Every label parsed, or nothing."""
    parsed = []
    for label in labels:
        try:
            parsed.append(parse(label))
        except ValueError:
            return []
        if parsed[-1] is None:
            return []
    return parsed


def readings(labels: Sequence[str]) -> Iterator[list[float]]:
    """Every way in which all the labels can be read as numbers on one scale."""
    for mark in ".,":
        numbers = _all(lambda label, mark=mark: read_number(label, mark), labels)  # type: ignore[misc]
        if numbers and not np.isnan(numbers).any():
            yield numbers
            # 1991.01 to 1991.12, where October may have lost its zero.
            years, months = np.divmod(np.round(np.clip(numbers, 0, 1e4) * 100, 1), 100)
            if np.isin(months, range(1, 13)).all():
                yield (12 * years + months).tolist()
            if all(number in EXCEL_DATES for number in map(math.floor, numbers)):
                yield from islice(_calendar([EXCEL_EPOCH + timedelta(int(n)) for n in numbers]), 1)
            break
    for pattern in (*LETTERED, *NUMBERED):
        if matches := _all(pattern.fullmatch, labels):
            yield from _sub_periods(matches)
    matches = _all(YEAR_LABEL.fullmatch, labels)
    if matches and len({(int(m["end"] or m["year"]) - int(m["year"])) % 100 for m in matches}) == 1:
        yield [float(match["year"]) for match in matches]
    clocks = {match[0] if (match := CLOCK.search(label)) else "" for label in labels}
    days = [CLOCK.sub("", label) for label in labels]
    if len(clocks) > 1 and len(set(days)) < len(days):
        if moments := _all(lambda label: datetime.fromisoformat(label.upper()), labels):
            # Midnight has lost its time of day, and with it its zone.
            zone = next((moment.tzinfo for moment in moments if moment.tzinfo), UTC)
            yield [moment.replace(tzinfo=moment.tzinfo or zone).timestamp() for moment in moments]
        return
    days = [ORNAMENTS.sub("", day) for day in days]
    for form in (*DATE_FORMATS, *(["%Y%m%d"] if all(len(day) == 8 for day in days) else [])):
        if dates := _all(lambda day, form=form: datetime.strptime(day, form).date(), days):  # type: ignore[misc]
            yield from _calendar(dates)
            # A two-digit year may belong to either century; the series is the unbroken reading.
            for pivot in sorted({day.year for day in dates}) if "%y" in form else ():
                yield from _calendar(
                    [_century_back(day) if day.year >= pivot + 1 else day for day in dates]
                )


def _century_back(day: date) -> date:
    return day.replace(year=day.year - 100, day=min(day.day, 28) if day.month == 2 else day.day)


def _positions(numbers: Floats) -> Ints | None:
    """Whole steps from the first; None if the numbers lie on no even grid."""
    distinct = np.unique(numbers)
    gaps = np.diff(distinct)
    if not len(gaps):
        return np.zeros(len(numbers), np.int64)
    if (distinct == distinct.round()).all() and np.abs(distinct).max() < 2**53:
        return (numbers - distinct[0]).astype(np.int64) // np.gcd.reduce(gaps.astype(np.int64))
    # Decimal years are rounded, so the step is the mean of the smallest gaps.
    steps = gaps / gaps[gaps < 1.5 * gaps.min()].mean()
    if np.abs(steps - steps.round()).max() > 0.15 or steps.sum() > 1e15:
        return None
    return np.concatenate([[0], steps.round().cumsum()]).astype(np.int64)[
        np.searchsorted(distinct, numbers)
    ]


def period_label(cell: Any) -> str:
    whole = isinstance(cell, float) and cell.is_integer()
    return MIDNIGHT.sub("", text_of(int(cell) if whole else cell))


def names_a_period(label: str) -> bool:
    """Whether a label, taken alone, is a year or a part of one."""
    if not re.search(rf"{CALENDAR_YEAR.pattern}|^[A-Za-z]{{3}}-[0-9]{{2}}$", label):
        return False
    if read_number(label, ".") is not None:
        return bool(re.fullmatch(rf"{CALENDAR_YEAR.pattern}(\.?[01][0-9]|\.[0-4])?", label))
    # Trying every form is slow, and most cells of data are told apart sooner.
    return bool(re.fullmatch(r"(?:[\w ./:\[\]–-]|, ){4,30}", label)) and any(
        readings([label.lower()])
    )


def best_reading(labels: Sequence[str], name: str) -> tuple[Ints, bool] | None:
    """The positions that leave the fewest periods empty, and whether they count working days."""
    found = [
        (positions, isinstance(numbers, _WorkingDays))
        for numbers in readings([label.lower() for label in labels])
        if (positions := _positions(np.array(numbers))) is not None
    ]
    # A reading that merges labels (1990.1 and 1990.10) is worse than one with gaps.
    scores = [(-len(set(positions.tolist())), int(positions.max())) for positions, _ in found]
    best = [one for one, score in zip(found, scores, strict=True) if score == min(scores)]
    if any((positions != best[0][0]).any() for positions, _ in best):
        raise InputError(f"{name} could be day/month or month/day: write dates as 1990-01-31")
    return best[0] if best else None


def in_time_order(labels: Sequence[str], name: str) -> Ints | None:
    """The labels' positions, if all are periods of one form."""
    reading = best_reading(labels, name)
    return None if reading is None else reading[0]
