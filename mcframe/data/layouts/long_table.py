"""A table in any layout to one row per unit and period. The layout follows from where the names
that were asked for are found: in the header, in a column, or in parts of the header's names."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from mcframe.data.cells import Columns, factorize_labels, is_blank, refuse_uncalculated
from mcframe.data.layouts.headers import Header, period_of
from mcframe.data.layouts.reshape import fill_down, pivot
from mcframe.data.layouts.wide import VALUE, VALUE_COLUMN, unfold_wide_table
from mcframe.data.parsing.numbers import holds_numbers, is_missing
from mcframe.data.parsing.periods import period_label
from mcframe.data.parsing.time_columns import time_labels
from mcframe.data.parsing.totals import is_labelled_total, rows_without_totals
from mcframe.data.request import DataRequest, NameLookup, NotInTable, columns_used_by, is_unnamed
from mcframe.data.sample.formulas import rows_where
from mcframe.errors import InputError
from mcframe.expressions.columns import Term, names_in
from mcframe.panel import Ints
from mcframe.wording import short_list

VARIABLE_COLUMN = re.compile(
    r".*(series|indic|variable|subject|measure$|item|concept).*", re.IGNORECASE
)


class Joined(NamedTuple):
    """Of a table that was joined from several files. `sources` says in words what came from each.
    `periods` lie within the time that all cover, and `faults` are by the name of the unit."""

    sources: str
    periods: frozenset[str]
    faults: dict[str, str]
    unmatched_units: int


@dataclass
class LongTable:
    """A table with a row for each unit and period. `conditions` are those of --where that are
    still to be applied, and `others` gives the columns that are not in use at some rows.
    `every_period` has the periods from before any condition."""

    columns: Columns
    unit: list[str]
    time: list[str]
    terms: list[tuple[str, Term]]
    conditions: list[Term]
    layout: list[str] = field(default_factory=list)
    others: Callable[[Ints], Columns] | None = None
    is_wide: bool = False
    every_period: Sequence[str] = ()
    # Whether the table names no variable, and was taken to hold the one that was asked for.
    is_assumed: bool = False
    joined: Joined | None = None

    @property
    def variable_columns(self) -> list[str]:
        """The columns from which the variables are computed."""
        return columns_used_by([term for _, term in self.terms])


def _select_columns(
    names: NameLookup, request: DataRequest, read: Callable[[Sequence[str]], Columns]
) -> LongTable:
    terms = request.terms(names)
    unit, time = names.keys(request.unit), names.keys(request.time)
    conditions = request.conditions(names)
    used = columns_used_by([*(term for _, term in terms), *conditions])
    columns = read(list(dict.fromkeys([*used, *unit, *time])))
    return LongTable(columns, unit, time, terms, conditions)


def _unused_columns_reader(
    long: LongTable, read: Callable[[], Columns]
) -> Callable[[Ints], Columns]:
    used = {*long.unit, *long.time, *long.variable_columns}

    def others(rows: Ints) -> Columns:
        columns = read()
        rest = {name: cells for name, cells in columns.values.items() if name not in used}
        return replace(columns, values=rest).take(rows)

    return others


def read_as_long(header: Header, request: DataRequest) -> LongTable:
    """Reads only the columns in use."""
    long = _select_columns(NameLookup(header.names, header.table.source), request, header.read)
    long.others = _unused_columns_reader(long, header.read_all)
    return long


def long_from_columns(columns: Columns, request: DataRequest, source: str, what: str) -> LongTable:
    def read(wanted: Sequence[str]) -> Columns:
        return replace(columns, values={name: columns.values[name] for name in wanted})

    long = _select_columns(NameLookup(columns.values, source, what), request, read)
    long.others = _unused_columns_reader(long, lambda: columns)
    return long


def _variable_column(
    columns: Columns, request: DataRequest, rest: Sequence[str], source: str
) -> tuple[str, NameLookup] | None:
    """The column that names the variables, and those names."""
    found = {}
    errors = []
    if request.variable_column:
        rest = [NameLookup(rest, source).need(request.variable_column)]
    for name in rest:
        may_be_numbers = request.variable_column or (request.codes and not is_unnamed(name))
        if not may_be_numbers and holds_numbers(columns.values[name]):
            continue
        codes, labels = factorize_labels(columns.values[name], period_label)
        names = NameLookup([*labels, *columns.values], source, "variable")
        try:
            used = [one for one in request.used(names) if one in labels]
        except NotInTable:
            # Labels that the request mentions count for more than a heading such as Series.
            likely = 2 if any(map(request.mentions, labels)) else 0
            if VARIABLE_COLUMN.fullmatch(name):
                likely += 1
            if likely or request.variable_column:
                errors.append((likely, name, labels))
            continue
        if used:
            found[name] = (
                names,
                np.array([used.index(x) if x in used else -1 for x in labels])[codes],
            )
    marks = [rows for _, rows in found.values()]
    if any((rows != marks[0]).any() for rows in marks):
        raise InputError(
            f"{' and '.join(found)} could each name the variables: choose with --variable-column"
        )
    if found:
        return next((name, names) for name, (names, _) in found.items())
    if errors:
        likeliest = [one for one in errors if one[0] == max(errors)[0]]
        labels = [label for _, _, own in likeliest for label in own]
        where = f"{source}, in {' or '.join(name for _, name, _ in likeliest)},"
        request.used(NameLookup(labels, where, "variable"))
        raise NotInTable(f"{source}: name all the variables as one of its columns does")
    return None


def _value_column(columns: Columns, request: DataRequest, rest: Sequence[str], source: str) -> str:
    if request.value_column:
        return NameLookup(rest, source).need(request.value_column)
    numeric = [
        name for name in rest if not is_unnamed(name) and holds_numbers(columns.values[name])
    ]
    chosen = [name for name in numeric if VALUE_COLUMN.fullmatch(name)] or numeric
    if len(chosen) != 1:
        for name in rest:
            refuse_uncalculated(columns.values[name], name)
        raise InputError(
            f"{source} is stacked, and its values could be in {short_list(chosen or rest)}: "
            "choose with --value-column"
        )
    return chosen[0]


def _check_nameless(
    rows: Columns, unit: Sequence[str], variable: str, value: str, notes: list[str]
) -> None:
    """Of the rows that name no variable, only totals may have a value."""
    has_value = ~is_missing(rows.values[value])
    is_total = is_labelled_total(rows, unit)
    if (has_value & ~is_total).any():
        place = rows.places[(has_value & ~is_total).argmax()]
        raise InputError(f"{place}: {variable} is empty; a value needs its name")
    if has_value.any():
        places = list(dict.fromkeys(rows.places.take(np.flatnonzero(has_value))))
        notes.append(f"Totals, which name no variable, were passed over: {short_list(places, 5)}.")


def unstack_variables(
    columns: Columns, request: DataRequest, variable: str, value: str, names: NameLookup
) -> LongTable:
    """Conditions on the stacked columns choose rows first. Those on variables come later."""
    own = NameLookup(columns.values, names.source)
    unit, time = own.keys(request.unit), own.keys(request.time)
    terms = request.terms(names)
    fill_down(columns, [*unit, *time, variable])
    kept = rows_without_totals(columns, unit, time)
    if len(kept) < len(columns.places):
        columns = columns.take(kept)
    for name in [*unit, *time, variable]:
        refuse_uncalculated(columns.values[name], name)
    conditions = request.conditions(names)
    early = [one for one in conditions if set(names_in(one)) <= columns.values.keys()]
    late = [one for one in conditions if one not in early]
    codes, labels = factorize_labels(columns.values[variable], period_label)
    used = columns_used_by([*(term for _, term in terms), *late])
    wanted = [name for name in used if name in labels and name not in (*unit, *time)]
    for name in used:
        if name not in (*wanted, *unit, *time):
            raise InputError(
                f"{name} is a column of a stacked table, and cannot join its variables"
            )
    for name in columns_used_by(early):
        refuse_uncalculated(columns.values[name], name)
    every_period = time_labels(columns, time)[1] if early else ()
    rows = rows_where(columns, early, request.decimal, unit, time)
    if "" in labels:
        nameless = rows[codes[rows] == labels.index("")]
        _check_nameless(columns.take(nameless), unit, variable, value, columns.notes)
    rows = rows[np.array([label in wanted for label in labels], bool)[codes[rows]]]
    wide = pivot(columns.take(rows), [*unit, *time], variable, value, wanted)
    return LongTable(wide, unit, time, terms, late, every_period=every_period)


def reshape_to_long(header: Header, request: DataRequest) -> LongTable:
    """A table that is not long."""
    source = header.table.source
    columns, how, was_wide, in_value = unfold_wide_table(header, request)
    names = NameLookup(columns.values, source)
    keys = [*names.keys(request.unit), *names.keys(request.time)]
    try:
        long = long_from_columns(columns, request, source, "variable" if how else "column")
    except NotInTable:
        rest = [name for name in columns.values if name not in keys]
        found = _variable_column(columns, request, rest, source)
        name = request.sole_name() if in_value and not found else None
        if found:
            variable, variable_names = found
            for key in keys:
                if is_blank(columns.values[key]).all():
                    raise InputError(
                        f"{key} is empty in every row: choose another column"
                    ) from None
            rest.remove(variable)
            value = VALUE if in_value else _value_column(columns, request, rest, source)
            long = unstack_variables(columns, request, variable, value, variable_names)
            how.append(f"stacked, with the variables named in {variable}")
            if not in_value:
                how[-1] += f" and the values in {value}"
        elif name:
            _check_is_one_variable(columns, keys, name, header)
            columns.values[name] = columns.values.pop(VALUE)
            long = long_from_columns(columns, request, source, "variable")
            long.is_assumed = True
            how.append(f"every cell taken for {name}")
        elif in_value:
            raise NotInTable(
                f"{source} is {how[0]}, and so has one variable, but the test names several. Give "
                "each variable a sheet of its name, or add a column that names the variable"
            ) from None
        else:
            raise
    long.layout = how
    long.is_wide = was_wide
    return long


def _check_is_one_variable(columns: Columns, keys: list[str], name: str, header: Header) -> None:
    """Or else a misspelled name would turn the columns of a long table into units."""
    if keys[0] in header.names:
        return
    filled = np.flatnonzero(~is_blank(columns.values[VALUE]))
    cells = list(zip(*(columns.values[key][filled].tolist() for key in keys), strict=True))
    repeated = 2 * len(set(cells)) <= len(cells) and not any(map(period_of, header.names))
    if repeated or get_close_matches(name, header.names, cutoff=0.65):
        raise NameLookup(header.names, header.table.source).missing(name)
