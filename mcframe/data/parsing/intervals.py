"""The stretch of time that a period covers, so that periods of any form can be compared."""

import math
from datetime import date, datetime, timedelta
from typing import NamedTuple

WEEKS_IN_YEAR = 52
PARTS_OF_YEAR = {1: "year", 2: "half-year", 4: "quarter", 12: "month"}
# Decimal years are rounded: February may be written as 1990.08.
ROUNDING = 0.15

STATA_EPOCH = datetime(1960, 1, 1)


class Interval(NamedTuple):
    """From `start` until just before `stop`, on the clock of the data's own time zone.

    `has_dates` is false if only the year and the order are known, as for the fiscal year 1990/91.
    """

    start: datetime
    stop: datetime
    kind: str
    has_dates: bool = True


def part_of_year(year: int, part: int, per_year: int) -> Interval:
    """Such as the third of four. A ValueError if there is no such part."""
    if not 1 <= part <= per_year:
        raise ValueError(f"a year has no part {part} of {per_year}")
    months = 12 // per_year
    years_on, month = divmod(part * months, 12)
    start = datetime(year, (part - 1) * months + 1, 1)
    return Interval(start, datetime(year + years_on, month + 1, 1), PARTS_OF_YEAR[per_year])


def whole_year(year: int) -> Interval:
    return part_of_year(year, 1, 1)


def named_year(year: int) -> Interval:
    """A period that is only known by a year in its label, such as 1990/91 or 1990-1994."""
    return whole_year(year)._replace(has_dates=False)


def decimal_year(number: float, per_year: int) -> Interval:
    """With four parts in a year, 1990.25 is the second quarter."""
    year, part = divmod(math.floor(number * per_year + ROUNDING), per_year)
    return part_of_year(year, part + 1, per_year)


def week_of_year(year: int, week: int, weeks: int, has_dates: bool) -> Interval:
    """Stata's weeks start on 1 January, and the last of the `weeks` runs to the year's end."""
    if not 1 <= week <= weeks:
        raise ValueError(f"a year has no week {week}")
    start = datetime(year, 1, 1) + timedelta(weeks=week - 1)
    stop = datetime(year + 1, 1, 1) if week == weeks else start + timedelta(weeks=1)
    return Interval(start, stop, "week", has_dates)


def whole_day(day: date) -> Interval:
    start = datetime(day.year, day.month, day.day)
    return Interval(start, start + timedelta(days=1), "day")


def moment(time: datetime) -> Interval:
    start = time.replace(tzinfo=None)
    return Interval(start, start + timedelta(microseconds=1), "moment")
