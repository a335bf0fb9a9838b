"""A long table to numbers: its rows, its units and periods, and the values of the variables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mcframe.data.cells import Columns, combine_codes, is_blank, refuse_uncalculated
from mcframe.data.layouts.long_table import LongTable
from mcframe.data.layouts.reshape import fill_down, refuse_further_dimension
from mcframe.data.parsing.numbers import is_missing
from mcframe.data.parsing.periods import Periods
from mcframe.data.parsing.time_columns import first_hidden_gap, read_periods, time_labels
from mcframe.data.parsing.totals import rows_without_totals
from mcframe.data.parsing.units import read_units
from mcframe.data.request import DataRequest, columns_used_by
from mcframe.data.sample.assemble import (
    Observations,
)
from mcframe.data.sample.formulas import evaluate_variables, has_shift, rows_where
from mcframe.errors import InputError
from mcframe.expressions.columns import Term
from mcframe.panel import Ints
from mcframe.wording import short_list


def _rows_in_filled_periods(columns: Columns, long: LongTable) -> Ints:
    """A wide download has every period, filled or not: holidays, and those of another frequency."""
    codes, labels = time_labels(columns, long.time)
    used = long.variable_columns
    filled = np.zeros(len(labels), bool)
    filled[codes[~np.all([is_missing(columns.values[name]) for name in used], axis=0)]] = True
    if not filled.any():
        raise InputError(f"{short_list(used)}: there is no value in any period")
    if not filled.all():
        empty = [label for label, has in zip(labels, filled, strict=True) if not has]
        columns.notes.append(f"Periods without any value were passed over: {short_list(empty, 5)}.")
    return np.flatnonzero(filled[codes])


def _chosen_rows(long: LongTable, request: DataRequest) -> tuple[Columns, Ints, Sequence[str]]:
    """The rows that hold something and meet --where, their positions among all, and the periods
    that there were before --where."""
    columns = long.columns
    rows = np.arange(len(columns.places))
    empty = np.full(len(rows), bool(long.time))
    for cells in columns.values.values():
        if empty.any():
            empty &= is_blank(cells)
    if empty.any():
        columns, rows = columns.take(rows[~empty]), rows[~empty]
        columns.notes.append(
            f"{empty.sum()} rows with nothing in the columns used were passed over."
        )
    if not len(rows):
        raise InputError("the data have no rows")
    fill_down(columns, [*long.unit, *long.time], columns_used_by(long.conditions))
    kept = rows_without_totals(columns, long.unit, long.time)
    if len(kept) < len(rows):
        columns, rows = columns.take(kept), rows[kept]
    for name in [*long.unit, *long.time, *columns_used_by(long.conditions)]:
        refuse_uncalculated(columns.values[name], name)
    every_period = long.every_period
    if long.conditions:
        if long.time:
            every_period = [*every_period, *time_labels(columns, long.time)[1]]
        kept = rows_where(columns, long.conditions, request.decimal, long.unit, long.time)
        columns, rows = columns.take(kept), rows[kept]
    for name, cells in columns.values.items():
        refuse_uncalculated(cells, name)
    if long.is_wide:
        kept = _rows_in_filled_periods(columns, long)
        columns, rows = columns.take(kept), rows[kept]
    return columns, rows, every_period


def _where_notes(
    long: LongTable,
    terms: Sequence[tuple[str, Term]],
    periods: Periods,
    every: Sequence[str],
    rows: Ints,
) -> list[str]:
    """What choosing the rows first does to lags."""
    notes = []
    if shifted := [typed for typed, term in terms if has_shift(term)]:
        notes.append(
            f"--where was applied before {short_list(shifted)}: unlike under Stata's if, a lag, "
            "lead or difference cannot use a row that was left out."
        )
    if long.time:
        pair = first_hidden_gap(periods, every)
    else:
        jumps = np.flatnonzero(np.diff(rows) > 1)
        pair = (periods.labels[jumps[0]], periods.labels[jumps[0] + 1]) if len(jumps) else None
    if pair:
        notes.append(
            f"--where left holes that count as no gap, the first between {pair[0]} and {pair[1]}. "
            "Lags and differences span them, the test's own too."
        )
    return notes


def _within_joined_sample(observations: Observations, long: LongTable) -> Observations:
    """Periods that only some files have could still serve a lag, so they go only now."""
    if long.joined is None:
        return observations
    positions = {name: n for n, name in enumerate(observations.units)}
    faults = {
        positions[name]: cause for name, cause in long.joined.faults.items() if name in positions
    }
    periods = observations.periods
    shared = [
        position for position, label in periods.labels.items() if label in long.joined.periods
    ]
    rows = np.flatnonzero(np.isin(periods.positions, shared))
    if not len(rows):
        raise InputError("no period that all the files have meets --where")
    return replace(observations, faults=observations.faults | faults).take(rows)


def read_observations(
    long: LongTable, request: DataRequest, spoken_of: Sequence[tuple[str, Term]] = ()
) -> tuple[Observations, list[str]]:
    """With the notes on reading them. A note on lags names those of the variables `spoken_of`."""
    columns, rows, every_period = _chosen_rows(long, request)
    unit_of_row, units = read_units(columns, long.unit)
    if long.time:
        periods = read_periods(columns, long.time)
    else:
        periods = Periods(np.arange(len(rows)), dict(enumerate(columns.places)))
        columns.notes.append(
            "With no time column, the rows are taken to be consecutive periods, oldest first."
        )
    if request.where:
        columns.notes += _where_notes(long, spoken_of, periods, every_period, rows)
    if others := long.others:
        ranks = np.searchsorted(sorted(periods.labels), periods.positions)
        key = unit_of_row * len(periods.labels) + ranks
        if not np.diff(np.sort(key, kind="stable")).all():
            refuse_further_dimension(combine_codes([key]), lambda some: others(rows[some]))
    values, faults = evaluate_variables(
        columns, dict(long.terms), unit_of_row, periods, request.decimal, long.unit, long.time
    )
    names = [typed for typed, _ in long.terms]
    observations = Observations(names, values, units, unit_of_row, periods, columns.places, faults)
    return _within_joined_sample(observations, long), columns.notes
