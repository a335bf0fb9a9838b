"""The columns that name the periods, read as the periods of a panel."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from mcframe.data.cells import (
    Cells,
    Columns,
    LabelledValue,
    as_cells,
    combine_codes,
    factorize_labels,
)
from mcframe.data.parsing.periods import (
    CALENDAR_YEAR,
    PER_YEAR,
    ROMAN,
    Periods,
    best_reading,
    period_label,
    period_readings,
    time_positions,
)
from mcframe.errors import InputError
from mcframe.panel import Ints

# More working days than this without any unit are a gap, and no holiday.
LONGEST_HOLIDAY = 10


def _without_holidays(positions: Ints, labels: Sequence[str], notes: list[str]) -> Ints:
    distinct, first, inverse = np.unique(positions, return_index=True, return_inverse=True)
    steps = np.diff(distinct)
    holidays = (steps > 1) & (steps <= LONGEST_HOLIDAY + 1)
    if not holidays.any() or np.median(steps) > 1:
        return positions
    notes.append(
        f"Working days that no unit has were taken for holidays, and not for gaps: "
        f"{(steps[holidays] - 1).sum()}, the first after {labels[first[holidays.argmax()]]}."
    )
    return np.r_[0, np.where(holidays, 1, steps).cumsum()][inverse]


def _part_letter(name: str, parts: Sequence[str]) -> str:
    """Whether numbered parts of a year are halves, quarters, months or weeks."""
    words = {
        "m": "mon|mois|^mes|^m$",
        "q": "quart|qtr|trim|^q$",
        "w": "week|^wk?$",
        "h": "half|semes",
    }
    for letter, pattern in words.items():
        if re.search(pattern, name.lower()):
            return letter
    largest = max((int(part) for part in parts if part.isdecimal()), default=len(parts))
    return next((letter for letter in "hqm" if largest <= PER_YEAR[letter]), "w")


def _joined_labels(columns: Mapping[str, Cells]) -> Cells:
    """One label from a year and its part, or from a year, a month and a day."""
    parts = {name: factorize_labels(cells, period_label) for name, cells in columns.items()}
    names = sorted(
        parts,
        key=lambda n: (not all(map(CALENDAR_YEAR.search, parts[n][1])), n.lower() in ("day", "d")),
    )
    key = combine_codes([codes for codes, _ in parts.values()])
    rows = np.unique(key, return_index=True)[1]
    letter = _part_letter(names[1], parts[names[1]][1])
    in_rows = [as_cells(texts)[codes[rows]] for codes, texts in map(parts.__getitem__, names)]
    labels = []
    for year, part, *day in zip(*in_rows, strict=True):
        if part in ROMAN:
            part = str(ROMAN.index(part) + 1)
        is_numbered = part.isdecimal() and not day
        labels.append(f"{year}{letter}{part}" if is_numbered else "-".join([year, part, *day]))
    return as_cells(labels)[key]


def _unreadable_period_error(
    labels: Sequence[str], codes: Ints, columns: Columns, name: str
) -> InputError:
    lower = [label.lower() for label in labels]
    if any(period_readings(lower)):
        return InputError(f"the values of {name} are not evenly spaced")
    # The first label that cannot be read together with those before it, by bisection.
    good, bad = 0, len(labels)
    while bad - good > 1:
        middle = (good + bad) // 2
        if any(period_readings(lower[:middle])):
            good = middle
        else:
            bad = middle
    if "" in labels:
        good = labels.index("")
    return InputError(
        f"{columns.places[(codes == good).argmax()]}: {name} is '{labels[good]:.40}', which is no "
        "period or is written unlike the others. Use one form, such as 1990, 1990q1, 1990m1 or "
        "1990-01-31, or choose rows with --where"
    )


def time_labels(columns: Columns, names: Sequence[str]) -> tuple[Ints, list[str]]:
    """Each row's position among the distinct periods, as they are written."""
    parts = {name: columns.values[name] for name in names}
    return factorize_labels(
        parts[names[0]] if len(names) == 1 else _joined_labels(parts), period_label
    )


def first_hidden_gap(periods: Periods, every: Sequence[str]) -> tuple[str, str] | None:
    """The first two periods that count as consecutive although one of `every` lies between."""
    kept = dict(sorted(periods.labels.items()))
    labels = list(dict.fromkeys([*kept.values(), *filter(None, every)]))
    try:
        order = time_positions(labels, "time") if len(labels) > len(kept) else None
    except InputError:
        return None
    if order is None:  # Those left out are of another form, such as years among quarters.
        return None
    ranks = np.unique(order, return_inverse=True)[1][: len(kept)]
    holes = np.flatnonzero((np.diff(list(kept)) == 1) & (np.diff(ranks) > 1))
    if not len(holes):
        return None
    return labels[holes[0]], labels[holes[0] + 1]


def read_periods(columns: Columns, names: Sequence[str]) -> Periods:
    """From one column, or from those of a year and its parts."""
    name = ", ".join(names)
    cells = columns.values[names[0]]
    codes, labels = time_labels(columns, names)
    is_labelled = len(names) == 1 and isinstance(cells[0], LabelledValue)
    reading = best_reading(labels, name)
    if reading is None and is_labelled:
        # Labels such as "First wave" say nothing of time, and their codes do.
        numbers = as_cells([getattr(cell, "code", cell) for cell in cells])
        codes, labels = factorize_labels(numbers, period_label)
        reading = best_reading(labels, name)
        columns.notes.append(f"The value labels of {name} are no periods, so its codes were used.")
    elif is_labelled:
        columns.notes.append(f"{name} was read from its value labels, and not from their codes.")
    if reading is None:
        raise _unreadable_period_error(labels, codes, columns, name)
    positions, counts_working_days = reading
    if counts_working_days:
        positions = _without_holidays(positions, labels, columns.notes)
    return Periods(positions[codes], dict(zip(positions.tolist(), labels, strict=True)))
