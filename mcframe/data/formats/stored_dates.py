"""The numbers in which Stata, SPSS and R store dates, as the periods that those programs show."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from mcframe.data.cells import Cells, as_cells
from mcframe.data.parsing.intervals import ROUNDING, STATA_EPOCH
from mcframe.data.parsing.periods import PER_YEAR

SPSS_EPOCH = datetime(1582, 10, 14)
R_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# A minus aligns to the left, and what follows the letter only changes the display. %d is old %td.
STATA_FORMAT = re.compile(r"%-?(?:t(?P<letter>[cCdwmqh])|d)")
SPSS_DAYS = ("DATE", "ADATE", "EDATE", "JDATE", "SDATE", "WKYR")
SPSS_MOMENTS = ("DATETIME", "YMDHMS")
SPSS_PARTS = {"QYR": "q", "MOYR": "m"}
# Stata's %tC counts the leap seconds, each of which came just before one of these days.
AFTER_LEAP_SECONDS = sorted(
    [
        *(datetime(year, 1, 1) for year in (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999)),
        *(datetime(year, 1, 1) for year in (2006, 2009, 2017)),
        *(datetime(year, 7, 1) for year in (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994)),
        *(datetime(year, 7, 1) for year in (1997, 2012, 2015)),
    ]
)
# The time zone that is furthest ahead of UTC.
MOST_HOURS_AHEAD = 14


def _convert_distinct(numbers: Any, convert: Callable[[float], Any]) -> Cells:
    """Each distinct number is converted once. One that is no date stays, and is refused later."""
    codes, distinct = pd.factorize(np.asarray(numbers, float))
    periods = []
    for number in distinct.tolist():
        try:
            periods.append(convert(number))
        except (OverflowError, ValueError):
            periods.append(number)
    return as_cells([*periods, None])[codes]


def _part_of_year(parts: float, letter: str) -> str:
    """Such as 1992q1, from the number of quarters since the year 0."""
    year, part = divmod(int(parts), PER_YEAR[letter])
    return f"{year}{letter}{part + 1}"


def _without_leap_seconds(moment: datetime) -> datetime:
    for day in AFTER_LEAP_SECONDS:
        if moment > day:
            moment -= timedelta(seconds=1)
    return moment


def stata_periods(numbers: Any, display_format: str) -> Cells | None:
    """None for other formats. Years (%ty) and business days (%tb) are read as the numbers."""
    match = STATA_FORMAT.match(display_format)
    if match is None:
        return None
    letter = match["letter"] or "d"

    def convert(number: float) -> Any:
        if letter == "d":
            return (STATA_EPOCH + timedelta(days=number)).date()
        if letter in "cC":
            moment = STATA_EPOCH + timedelta(milliseconds=number)
            return _without_leap_seconds(moment) if letter == "C" else moment
        return _part_of_year(STATA_EPOCH.year * PER_YEAR[letter] + number, letter)

    return _convert_distinct(numbers, convert)


def spss_periods(numbers: Any, display_format: str) -> Cells | None:
    """None for other formats. SPSS holds every kind of date as seconds."""
    kind = display_format.rstrip("0123456789.")
    if kind in SPSS_MOMENTS:
        return _convert_distinct(numbers, lambda seconds: SPSS_EPOCH + timedelta(seconds=seconds))
    if kind not in SPSS_DAYS and kind not in SPSS_PARTS:
        return None

    def day(seconds: float) -> date:
        return (SPSS_EPOCH + timedelta(seconds=seconds)).date()

    def part(seconds: float) -> str:
        months = 12 * day(seconds).year + day(seconds).month - 1
        letter = SPSS_PARTS[kind]
        return _part_of_year(months * PER_YEAR[letter] // 12, letter)

    days = _convert_distinct(numbers, day)
    if kind in SPSS_DAYS:
        return days
    parts = _convert_distinct(numbers, part)
    # Months that are only displayed as quarters are still months.
    return parts if len(set(parts)) == len(set(days)) else days


def r_days(numbers: Any) -> Cells:
    return _convert_distinct(numbers, lambda days: (R_EPOCH + timedelta(days=days)).date())


def zoo_periods(numbers: Any, letter: str) -> Cells:
    """zoo's yearqtr and yearmon are decimal years."""
    per_year = PER_YEAR[letter]
    return _convert_distinct(
        numbers, lambda year: _part_of_year(year * per_year + ROUNDING, letter)
    )


def r_datetimes(numbers: Any, zone_name: str) -> tuple[Cells, str]:
    """The times in their zone, and what was assumed if the file names none."""
    in_utc = _convert_distinct(numbers, lambda seconds: R_EPOCH + timedelta(seconds=seconds))
    moments = {moment for moment in in_utc if isinstance(moment, datetime)}
    if zone_name:
        try:
            zone = ZoneInfo(zone_name)
        except (KeyError, ValueError, OSError):
            pass  # A name that only the writer's system knows tells no more than no name.
        else:
            local = {moment: moment.astimezone(zone) for moment in moments}
            return as_cells([local.get(moment, moment) for moment in in_utc]), ""
    if all(moment.time() == datetime.min.time() for moment in moments):
        return in_utc, ""
    # R would use the zone of the computer. Midnight on 1 January in Berlin is 31 December in UTC.
    days = {moment: (moment + timedelta(hours=MOST_HOURS_AHEAD)).date() for moment in moments}
    is_one_a_day = len(set(days.values())) == len(days)
    if is_one_a_day and all(day.day == 1 and not moment.second for moment, day in days.items()):
        assumed = "its times were taken for local midnight on the first day of a month"
        return as_cells([days.get(moment, moment) for moment in in_utc]), assumed
    return in_utc, "its times were read in UTC"
