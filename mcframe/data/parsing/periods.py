"""Time labels to positions 0, 1, 2, ... on the calendar that they imply."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from mcframe.data.cells import cell_text
from mcframe.data.parsing import intervals
from mcframe.data.parsing.intervals import WEEKS_IN_YEAR, Interval
from mcframe.data.parsing.numbers import read_number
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
# pandas writes a week as its first and last day, and dates it by the last.
FIRST_OF_TWO_DAYS = re.compile(r"^[0-9]{4}-[0-9]{2}-[0-9]{2}/")
# Python reads the two-digit years 00 to 68 as 2000 to 2068. No data start as late as this.
LATEST_FIRST_YEAR = 2040

# One way to write periods: it reads a label in lower case, or raises a ValueError.
PeriodForm = Callable[[str], Interval]


class PeriodReading(NamedTuple):
    """Labels as numbers on one scale. Labels that only count the periods have no `form`. Among
    `working_days`, the days that no unit has are holidays."""

    numbers: list[float]
    form: PeriodForm | None = None
    working_days: bool = False


class Periods(NamedTuple):
    """Each row's position in time, and the label of each position that occurs."""

    positions: Ints
    labels: dict[int, str]


def _calendar_readings(dates: Sequence[date], form: PeriodForm | None) -> Iterator[PeriodReading]:
    """Dates counted in months, days, weeks or working days."""
    months = [12.0 * day.year + day.month for day in dates]
    if len(set(months)) == len(set(dates)):
        yield PeriodReading(months, form)
    yield PeriodReading([float(day.toordinal()) for day in dates], form)
    # A weekly close moves to Thursday when Friday is a holiday.
    weeks = [float((day.toordinal() - 1) // 7) for day in dates]
    if len(set(weeks)) == len(set(dates)):
        yield PeriodReading(weeks, form)
    # Stata's weeks start on 1 January, and the 52nd runs to the year's end.
    parts = [divmod(day.timetuple().tm_yday - 1, 7) for day in dates]
    if all(week < WEEKS_IN_YEAR and not rest for week, rest in parts):
        weeks = [52.0 * day.year + week for day, (week, _) in zip(dates, parts, strict=True)]
        yield PeriodReading(weeks, form)
    weekdays = {day.weekday() for day in dates}
    for mask in ("1111100", "1111001", "1111110"):
        if all(mask[weekday] == "1" for weekday in weekdays):
            days = np.array(dates, "datetime64[D]")
            counts = np.busday_count(days.min(), days, mask).astype(float).tolist()
            yield PeriodReading(counts, form, working_days=True)
            break


def _match_or_raise(pattern: re.Pattern[str], label: str) -> re.Match[str]:
    match = pattern.fullmatch(label)
    if match is None:
        raise ValueError(f"'{label}' is of another form")
    return match


def _sub_period(pattern: re.Pattern[str], per_year: int, label: str) -> Interval:
    match = _match_or_raise(pattern, label)
    letter = match.groupdict().get("kind")
    if letter and PER_YEAR[letter] != min(per_year, WEEKS_IN_YEAR):
        raise ValueError(f"'{label}' is another part of a year")
    year, part = int(match["year"]), int(match["part"])
    if per_year < WEEKS_IN_YEAR:
        return intervals.part_of_year(year, part, per_year)
    # Other weeks than Stata's 1990w1 start on a Monday or a Sunday, and the label does not say.
    is_stata = per_year == WEEKS_IN_YEAR and label == f"{year}w{part}"
    return intervals.week_of_year(year, part, per_year, has_dates=is_stata)


def _sub_periods(pattern: re.Pattern[str], matches: Sequence[Any]) -> Iterator[PeriodReading]:
    parts = [int(match["part"]) for match in matches]
    kinds = {match.groupdict().get("kind") for match in matches}
    if len(kinds) > 1:
        return
    if kinds == {"w"} and 53 in parts:
        with suppress(ValueError):
            mondays = [date.fromisocalendar(int(m["year"]), int(m["part"]), 1) for m in matches]
            days = [float(day.toordinal()) for day in mondays]
            yield PeriodReading(days, partial(_sub_period, pattern, 53))
    letter = kinds.pop()
    for per_year in [PER_YEAR[letter]] if letter else [4, 12]:
        if min(parts) >= 1 and max(parts) <= per_year:
            numbers = [float(per_year * int(m["year"]) + int(m["part"])) for m in matches]
            yield PeriodReading(numbers, partial(_sub_period, pattern, per_year))


def _parse_all(parse: Callable[[str], Any], labels: Sequence[str]) -> list[Any]:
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


def _number(label: str, mark: str) -> float:
    number = read_number(label, mark)
    if number is None or math.isnan(number):
        raise ValueError(f"'{label}' is no number")
    return number


def _year_dot_month(mark: str, label: str) -> Interval:
    year, month = divmod(round(_number(label, mark) * 100), 100)
    return intervals.part_of_year(year, month, 12)


def _decimal_year(mark: str, per_year: int, label: str) -> Interval:
    number = _number(label, mark)
    if per_year in intervals.PARTS_OF_YEAR:
        return intervals.decimal_year(number, per_year)
    return intervals.named_year(math.floor(number))


def _decimal_years(numbers: Sequence[float], mark: str) -> PeriodForm | None:
    """The form of numbers such as 1990, 1990.25 and 1990.5."""
    distinct = np.unique(numbers)
    if distinct[0] < 1000 or distinct[-1] >= 3000 or (distinct == distinct.round()).all():
        return None
    steps = np.diff(distinct)
    step = steps[steps < 1.5 * steps.min()].mean() if len(steps) else 1
    return partial(_decimal_year, mark, round(1 / step))


def _as_numbers(labels: Sequence[str]) -> Iterator[PeriodReading]:
    for mark in ".,":
        numbers = _parse_all(partial(_number, mark=mark), labels)
        if not numbers:
            continue
        yield PeriodReading(numbers, _decimal_years(numbers, mark))
        # 1991.01 to 1991.12, where October may have lost its zero.
        years, months = np.divmod(np.round(np.clip(numbers, 0, 1e4) * 100, 1), 100)
        if np.isin(months, range(1, 13)).all():
            form = partial(_year_dot_month, mark) if years.min() >= 1000 else None
            yield PeriodReading((12 * years + months).tolist(), form)
        if all(number in EXCEL_DATES for number in map(math.floor, numbers)):
            # Stata and SAS count their days from another year, so the dates are not known.
            dates = [EXCEL_EPOCH + timedelta(int(number)) for number in numbers]
            yield from islice(_calendar_readings(dates, None), 1)
        return


def _labelled_year(label: str) -> Interval:
    match = _match_or_raise(YEAR_LABEL, label)
    if match["end"] or label.startswith("fy"):
        return intervals.named_year(int(match["year"]))
    return intervals.whole_year(int(match["year"]))


def _moment(label: str) -> Interval:
    return intervals.moment(datetime.fromisoformat(label.upper()))


def _seconds(moments: Sequence[datetime]) -> list[float]:
    """Midnight has lost its time of day, and with it its zone. It takes that of the moment before
    it, since the zone changes with summer time."""
    in_order = sorted(moments, key=lambda moment: moment.replace(tzinfo=None))
    zone = next((moment.tzinfo for moment in in_order if moment.tzinfo), UTC)
    seconds = {}
    for moment in in_order:
        if moment.tzinfo:
            zone = moment.tzinfo
        seconds[moment] = moment.replace(tzinfo=zone).timestamp()
    return [seconds[moment] for moment in moments]


def _bare_date(label: str) -> str:
    return ORNAMENTS.sub("", FIRST_OF_TWO_DAYS.sub("", CLOCK.sub("", label)))


def _parse_date(layout: str, text: str) -> date:
    return datetime.strptime(text, layout).date()


def _date(layout: str, last_year: int, label: str) -> Interval:
    """A date that would fall after `last_year` belongs to the century before."""
    day = _not_after(last_year, _parse_date(layout, _bare_date(label)))
    if "%d" not in layout:
        return intervals.part_of_year(day.year, day.month, 12)
    if clock := CLOCK.search(label):
        with suppress(ValueError):
            time_of_day = time.fromisoformat(clock[0][1:].upper())
            return intervals.moment(datetime.combine(day, time_of_day))
    return intervals.whole_day(day)


def _as_dates(labels: Sequence[str]) -> Iterator[PeriodReading]:
    clocks = {match[0] if match else "" for match in map(CLOCK.search, labels)}
    if len(clocks) > 1 and len({CLOCK.sub("", label) for label in labels}) < len(labels):
        if moments := _parse_all(lambda label: datetime.fromisoformat(label.upper()), labels):
            yield PeriodReading(_seconds(moments), _moment)
        return
    days = [_bare_date(label) for label in labels]
    layouts = list(DATE_FORMATS)
    if all(len(day) == 8 for day in days):
        layouts.append("%Y%m%d")
    for layout in layouts:
        dates = _parse_all(partial(_parse_date, layout), days)
        if not dates:
            continue
        last_years = [date.max.year]
        if "%y" in layout:
            # A two-digit year may belong to either century; the series is the unbroken reading.
            years = sorted({day.year for day in dates})
            last_years = [LATEST_FIRST_YEAR if years[0] > LATEST_FIRST_YEAR else date.max.year]
            last_years += years[:-1]
        for last_year in last_years:
            form = partial(_date, layout, last_year)
            yield from _calendar_readings([_not_after(last_year, day) for day in dates], form)


def period_readings(labels: Sequence[str]) -> Iterator[PeriodReading]:
    """Every way in which all the labels, in lower case, can be read as numbers on one scale."""
    yield from _as_numbers(labels)
    for pattern in (*LETTERED, *NUMBERED):
        if matches := _parse_all(pattern.fullmatch, labels):
            yield from _sub_periods(pattern, matches)
    matches = _parse_all(YEAR_LABEL.fullmatch, labels)
    if matches and len({(int(m["end"] or m["year"]) - int(m["year"])) % 100 for m in matches}) == 1:
        yield PeriodReading([float(match["year"]) for match in matches], _labelled_year)
    yield from _as_dates(labels)


def _not_after(last_year: int, day: date) -> date:
    if day.year <= last_year:
        return day
    return day.replace(year=day.year - 100, day=min(day.day, 28) if day.month == 2 else day.day)


def _grid_positions(numbers: Floats) -> Ints | None:
    """Whole steps from the first; None if the numbers lie on no even grid."""
    distinct = np.unique(numbers)
    spacings = np.diff(distinct)
    if not len(spacings):
        return np.zeros(len(numbers), np.int64)
    if (distinct == distinct.round()).all() and np.abs(distinct).max() < 2**53:
        return (numbers - distinct[0]).astype(np.int64) // np.gcd.reduce(spacings.astype(np.int64))
    # Decimal years are rounded, so the step is the mean of the smallest spacings.
    steps = spacings / spacings[spacings < 1.5 * spacings.min()].mean()
    if np.abs(steps - steps.round()).max() > 0.15 or steps.sum() > 1e15:
        return None
    positions = np.concatenate([[0], steps.round().cumsum()]).astype(np.int64)
    return positions[np.searchsorted(distinct, numbers)]


def period_label(cell: Any) -> str:
    whole = isinstance(cell, float) and cell.is_integer()
    return MIDNIGHT.sub("", cell_text(int(cell) if whole else cell))


def names_a_period(label: str) -> bool:
    """Whether a label, taken alone, is a year or a part of one."""
    if not re.search(rf"{CALENDAR_YEAR.pattern}|^[A-Za-z]{{3}}-[0-9]{{2}}$", label):
        return False
    if read_number(label, ".") is not None:
        return bool(re.fullmatch(rf"{CALENDAR_YEAR.pattern}(\.?[01][0-9]|\.[0-4])?", label))
    # Trying every form is slow, and most cells of data are told apart sooner.
    if not re.fullmatch(r"(?:[\w ./:\[\]–-]|, ){4,30}", label):
        return False
    return any(period_readings([label.lower()]))


def _best_readings(labels: Sequence[str]) -> list[tuple[Ints, PeriodReading]]:
    """Those that leave the fewest periods empty, each with its positions."""
    found = []
    for reading in period_readings([label.lower() for label in labels]):
        positions = _grid_positions(np.array(reading.numbers))
        if positions is not None:
            found.append((positions, reading))
    # A reading that merges labels (1990.1 and 1990.10) is worse than one with gaps.
    scores = [(-len(set(positions.tolist())), int(positions.max())) for positions, _ in found]
    return [one for one, score in zip(found, scores, strict=True) if score == min(scores)]


def best_reading(labels: Sequence[str], name: str) -> tuple[Ints, bool] | None:
    """The positions that leave the fewest periods empty, and whether they count working days."""
    best = _best_readings(labels)
    if not best:
        return None
    positions, reading = best[0]
    if any((other != positions).any() for other, _ in best):
        raise InputError(f"{name} could be day/month or month/day: write dates as 1990-01-31")
    return positions, reading.working_days


def best_forms(labels: Sequence[str]) -> list[PeriodForm]:
    """The forms that fit the labels best. There are none if the labels only count the periods."""
    forms = (reading.form for _, reading in _best_readings(labels))
    return list(dict.fromkeys(form for form in forms if form is not None))


def time_positions(labels: Sequence[str], name: str) -> Ints | None:
    """The labels' positions, if all are periods of one form."""
    reading = best_reading(labels, name)
    return None if reading is None else reading[0]
