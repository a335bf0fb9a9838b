"""Rows of totals, which a spreadsheet puts among or below the observations."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mcframe.data.cells import Columns, factorize_labels, is_blank
from mcframe.errors import InputError
from mcframe.panel import Floats, Ints
from mcframe.wording import short_list

TOTAL = re.compile(
    r"(.*\b(sub)?totals?\b.*|all( (countries|states|regions|units|firms|years|periods))?"
    r"|(sum|average|mean)( .*)?|overall|(ins)?gesamt|summe|totale|totaal|ensemble):?",
    re.IGNORECASE,
)
# Fewer numbers than this may add up to the next by chance.
FEWEST_ADDED = 5


def is_labelled_total(columns: Columns, names: Sequence[str]) -> NDArray[np.bool_]:
    """The rows that have a word such as "Total" in any of these columns."""
    found = np.zeros(len(columns.places), bool)
    for name in names:
        codes, labels = factorize_labels(columns.values[name])
        found |= np.array([bool(TOTAL.fullmatch(label)) for label in labels], bool)[codes]
    return found


def rows_without_totals(columns: Columns, unit: Sequence[str], time: Sequence[str]) -> Ints:
    """All rows but those that have a word such as "Total" and no period. A unit called Total that
    has periods is a unit."""
    totals = is_labelled_total(columns, time)
    for name in time:
        blank = is_blank(columns.values[name])
        if blank.any():
            totals |= blank & is_labelled_total(columns, unit)
    if totals.all():  # Then the column is no time at all, which is said later.
        return np.arange(len(totals))
    if totals.any():
        places = list(dict.fromkeys(columns.places.take(np.flatnonzero(totals))))
        columns.notes.append(
            f"Totals, which have no period, were passed over: {short_list(places, 5)}."
        )
    return np.flatnonzero(~totals)


def refuse_closing_total(numbers: Floats, place: str) -> None:
    """Without a time column, only its numbers show that the last row is no period."""
    above, last = numbers[:-1], numbers[-1]
    adds_up = np.isclose(np.nansum(above, axis=0), last, rtol=1e-6, atol=0) & (last != 0)
    if len(above) >= FEWEST_ADDED and adds_up.all():
        raise InputError(f"{place} is the sum of the rows above it: delete it, or give --time")
