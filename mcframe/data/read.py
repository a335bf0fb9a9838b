"""The way in: a file or a frame, and what was asked of it, to a Panel."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mcframe.data.cells import Columns, combine_codes, is_blank, refuse_uncalculated
from mcframe.data.formats.detect import file_tables
from mcframe.data.formats.frames import TIME_NAMES, as_frame, frame_table, is_path
from mcframe.data.layouts.headers import header_score
from mcframe.data.layouts.long_table import LongTable
from mcframe.data.layouts.reshape import fill_down, refuse_further_dimension
from mcframe.data.layouts.sheets import long_table_from_sheets
from mcframe.data.parsing.numbers import is_missing
from mcframe.data.parsing.periods import Periods
from mcframe.data.parsing.time_columns import first_hidden_gap, read_periods, time_labels
from mcframe.data.parsing.totals import rows_without_totals
from mcframe.data.parsing.units import aggregates_note, read_units
from mcframe.data.request import DataRequest, columns_used_by
from mcframe.data.sample.assemble import (
    DataRequirements,
    Observations,
    PreparedPanel,
    SampleRemedies,
    assemble_panel,
)
from mcframe.data.sample.formulas import evaluate_variables, has_shift, rows_where
from mcframe.errors import InputError
from mcframe.expressions.syntax import Name
from mcframe.panel import Ints
from mcframe.paths import user_path
from mcframe.wording import short_list


def _read_long_table(data: Any, request: DataRequest) -> LongTable:
    if is_path(data):
        path = user_path(data)
        tables = file_tables(path, header_score(request), request.encoding)
        # A text file has no sheets to choose from.
        if len(tables) == 1 and tables[0].source == str(path):
            request = replace(request, sheet=None)
        return long_table_from_sheets(tables, request, str(path))
    table = frame_table(as_frame(data))
    return long_table_from_sheets([table], replace(request, sheet=None), table.source)


def _check_distinct(long: LongTable) -> None:
    terms = [*(term for _, term in long.terms), *map(Name, [*long.unit, *long.time])]
    typed = [*(typed for typed, _ in long.terms), *long.unit, *long.time]
    for name, term in zip(typed, terms, strict=True):
        if terms.count(term) > 1:
            raise InputError(f"the column '{name}' is given twice")
        if not columns_used_by([term]):
            raise InputError(f"'{name}' is no column, and no expression in columns")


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


def _where_notes(long: LongTable, periods: Periods, every: Sequence[str], rows: Ints) -> list[str]:
    """What choosing the rows first does to lags."""
    notes = []
    if shifted := [typed for typed, term in long.terms if has_shift(term)]:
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


def _observations(long: LongTable, request: DataRequest) -> tuple[Observations, list[str]]:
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
        columns.notes += _where_notes(long, periods, every_period, rows)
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
    return observations, columns.notes


def read_panel(
    data: Any,
    request: DataRequest,
    needs: Callable[[list[str]], DataRequirements],
    remedies: SampleRemedies,
) -> PreparedPanel:
    """`needs` is told the variables, whose number is known only once the file's names are."""
    long = _read_long_table(data, request)
    _check_distinct(long)
    asked = needs([typed for typed, _ in long.terms])
    observations, notes = _observations(long, request)
    unit, time = ", ".join(long.unit), ", ".join(long.time)
    read = {"layout": "; ".join(long.layout) or "long", "unit": unit, "time": time}
    conditions = (
        [f"({text})" for text in request.where] if len(request.where) > 1 else request.where
    )
    read["where"] = " and ".join(conditions)
    del long  # The cells take far more memory than the panel.
    prepared = assemble_panel(observations, asked, remedies)
    if TIME_NAMES.fullmatch(unit) and not TIME_NAMES.fullmatch(time):
        notes.append(f"The units are {unit} and the periods {time}: are the two swapped?")
    notes += prepared.notes + aggregates_note(prepared.panel.unit_names or (), unit)
    return replace(prepared, notes=notes, read=read | prepared.read)
