"""Join the variables of several files on unit and time, and say what did not match."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mcframe.data.cells import Columns, RowPlaces, as_cells
from mcframe.data.formats.frames import is_path
from mcframe.data.formats.raw_table import RawTable
from mcframe.data.joining.calendars import Calendar, as_ranges, calendar_of, check_frequencies
from mcframe.data.joining.source import Source, Variable, open_source
from mcframe.data.joining.unit_names import as_map_line, likely_pairs, read_unit_map
from mcframe.data.joining.variables import QUALIFIER, JoinPlan, plan_join
from mcframe.data.layouts.long_table import Joined, LongTable
from mcframe.data.parsing.numbers import without_zero_decimals
from mcframe.data.request import DataRequest, NotInTable
from mcframe.data.sample.formulas import rows_where
from mcframe.errors import InputError
from mcframe.expressions.columns import names_in
from mcframe.paths import user_path
from mcframe.wording import join_with_and, short_list

KEYS = ["unit", "period"]
# Enough for every country, and its aggregates.
MOST_LISTED = 300
# Two files may have rounded the same number differently, as single precision does.
SAME_VALUE = 1e-6


def _calendar(variable: Variable) -> Calendar:
    labels = variable.observations.periods.labels
    return calendar_of([labels[position] for position in sorted(labels)])


def _rows(variable: Variable, unit_map: Mapping[str, str], faults: dict[str, str]) -> pd.DataFrame:
    """With the columns unit, period, order and value. Units with duplicates join `faults`."""
    data, file = variable.observations, variable.source.name
    names = zip(data.units, without_zero_decimals(data.units), strict=True)
    units = [unit_map.get(written) or unit_map.get(plain, plain) for written, plain in names]
    spellings: dict[str, str] = {}
    for name, mapped in zip(data.units, units, strict=True):
        if spellings.setdefault(mapped, name) != name:
            raise InputError(
                f"--unit-map gives both '{spellings[mapped]}' and '{name}' of {file} the name "
                f"'{mapped}'"
            )
    periods = _calendar(variable).periods
    positions, of_row = np.unique(data.periods.positions, return_inverse=True)
    orders, labels = zip(
        *(periods[data.periods.labels[n]] for n in positions.tolist()), strict=True
    )
    rows = pd.DataFrame(
        {
            "unit": as_cells(units)[data.unit_of_row],
            "period": as_cells(labels)[of_row],
            "order": np.array(orders)[of_row],
            "value": data.values[:, 0],
        }
    )
    faults.update({units[unit]: f"in {file}, {cause}" for unit, cause in data.faults.items()})
    repeated = rows.duplicated(KEYS).to_numpy()
    for row, unit, period in rows[repeated].drop_duplicates("unit")[KEYS].itertuples():
        faults[unit] = f"duplicate rows for {period} in {file} ({data.places[row]})"
    return rows[~repeated]


def _combined(
    name: str, variables: Sequence[Variable], parts: Sequence[pd.DataFrame]
) -> pd.DataFrame:
    """Files that have the same variable add to each other, and must agree where they overlap."""
    if len(parts) == 1:
        return parts[0]
    rows = pd.concat(parts, keys=range(len(parts)), names=["file", "row"]).reset_index()
    # A row with a value goes before one without.
    rows = rows.sort_values("value", key=pd.isna, kind="stable")
    first = rows.groupby(KEYS)[["value", "file"]].transform("first")
    differs = rows["value"].notna() & ~np.isclose(rows["value"], first["value"], SAME_VALUE, 0)
    if differs.any():
        row, earlier = rows[differs].iloc[0], first[differs].iloc[0]
        one, other = (variables[int(own["file"])].source for own in (earlier, row))
        raise InputError(
            f"{one.name} and {other.name} both have {name}, and differ: for {row['unit']} in "
            f"{row['period']} it is {earlier['value']:g} and {row['value']:g}. Say which one you "
            f"mean, as in `{one.stem}{QUALIFIER}{name}`"
        )
    return rows.drop_duplicates(KEYS)[parts[0].columns]


def _files_of(variables: Sequence[Variable]) -> str:
    return join_with_and([variable.source.name for variable in variables])


def _chosen_units(plan: JoinPlan, every: Sequence[str]) -> set[str]:
    """Those that the conditions on the unit alone keep. The others need no match."""
    own = [term for term in plan.conditions if names_in(term) == [plan.unit]]
    if not (own and plan.unit):
        return set(every)
    columns = Columns({plan.unit: as_cells(every)}, RowPlaces.of("unit", np.arange(len(every))))
    return {every[row] for row in rows_where(columns, own, None, [plan.unit], [])}


def _suggestions(units: Mapping[str, list[str]]) -> str:
    """`units` has the names in each file. The spelling of the first file is the one to keep."""
    names, *others = units.values()
    pairs: dict[str, str] = {}
    for own in others:
        matched = set(names) & set(own)
        only_here = [name for name in own if name not in matched]
        only_in_first = [name for name in names if name not in matched]
        pairs |= likely_pairs(only_here, only_in_first)
    if not pairs:
        return "If a unit has two names, give --unit-map a file with a line for each such pair."
    listed = short_list([f"'{old}' and '{new}'" for old, new in pairs.items()], MOST_LISTED, "; ")
    example = as_map_line(*next(iter(pairs.items())))
    return (
        f"These may be one unit under two names, and were not joined: {listed}. To join a pair, "
        f"give --unit-map a file with a line for it, such as: {example}"
    )


def _match_units(
    plan: JoinPlan, tables: Mapping[str, pd.DataFrame]
) -> tuple[set[str], int, list[str]]:
    """The units that have every variable, the number of the others, and notes on those."""
    units = {
        _files_of(plan.variables[n]): rows["unit"].unique().tolist() for n, rows in tables.items()
    }
    every = list(dict.fromkeys(name for own in units.values() for name in own))
    chosen = _chosen_units(plan, every)
    units = {files: [name for name in own if name in chosen] for files, own in units.items()}
    shared = chosen.intersection(*(rows["unit"] for rows in tables.values()))
    if not shared:
        examples = [f"{files} has {short_list(own, 3) or 'none'}" for files, own in units.items()]
        raise InputError(
            f"no unit is in all the files: {'; '.join(examples)}. {_suggestions(units)}"
        )
    notes = []
    for files, own in units.items():
        absent = chosen.difference(own)
        lacking = [name for name in every if name in absent]
        if lacking:
            listed = short_list(lacking, MOST_LISTED, "; ")
            notes.append(
                f"Units that are not in {files} were left out ({len(lacking):,}): {listed}."
            )
    if len(notes) > 1:
        notes.append(_suggestions(units))
    return shared, len(chosen - shared), notes


def _match_periods(
    plan: JoinPlan, tables: Mapping[str, pd.DataFrame]
) -> tuple[frozenset[str], list[str]]:
    """The periods from the first to the last that all files have, and notes on the others."""
    filled = {name: rows.dropna().drop_duplicates("period") for name, rows in tables.items()}
    for name, rows in filled.items():
        if rows.empty:
            raise InputError(f"{name} has no value for the units that all the files have")
    every = pd.concat(filled.values()).sort_values("order")["period"].unique().tolist()
    periods = {_files_of(plan.variables[n]): set(rows["period"]) for n, rows in filled.items()}
    in_all = set(every).intersection(*(rows["period"] for rows in filled.values()))
    shared = [n for n, label in enumerate(every) if label in in_all]
    if not shared:
        covered = [
            f"{files} has {short_list(as_ranges(list(own), every), 3)}"
            for files, own in periods.items()
        ]
        raise InputError(f"no period is in all the files: {'; '.join(covered)}")
    notes = []
    for files, own in periods.items():
        lacking = as_ranges([label for label in every if label not in own], every)
        if lacking:
            notes.append(f"Periods that are not in {files} were left out: {short_list(lacking)}.")
    return frozenset(every[shared[0] : shared[-1] + 1]), notes


def _sources_in_words(plan: JoinPlan) -> str:
    names: dict[tuple[str, str], list[str]] = {}
    for name, variables in plan.variables.items():
        for variable in variables:
            names.setdefault((variable.source.name, variable.layout), []).append(name)
    return "; ".join(
        f"{join_with_and(own)} from {file} ({layout})" for (file, layout), own in names.items()
    )


def _file_notes(sources: Sequence[Source], variables: Sequence[Variable]) -> list[str]:
    notes = [f"{own.source.name}: {note}" for own in variables for note in own.notes]
    used = [variable.source for variable in variables]
    notes += [f"No variable came from {source.name}." for source in sources if source not in used]
    calendars = {variable.source.name: _calendar(variable) for variable in variables}
    check_frequencies(calendars)
    undated = [name for name, calendar in calendars.items() if not calendar.has_dates]
    if 0 < len(undated) < len(calendars):
        notes.append(
            f"The periods of {join_with_and(undated)} are no calendar years. Each was joined to "
            "the first year in its label."
        )
    return list(dict.fromkeys(notes))


def join_files(data: Sequence[Any], request: DataRequest) -> LongTable:
    if not request.time:
        raise InputError("files are joined on their periods: give --time")
    paths = [user_path(one).resolve() for one in data if is_path(one)]
    for path in paths:
        if paths.count(path) > 1:
            raise InputError(f"the file {path.name} is given twice")
    sources = [open_source(one, position, request) for position, one in enumerate(data, 1)]
    if request.sheet and not any(source.request.sheet for source in sources):
        raise InputError(f"none of the files has a sheet '{request.sheet}'")
    return _join(sources, plan_join(sources, request), read_unit_map(request.unit_map))


def join_tables(tables: Sequence[RawTable], request: DataRequest) -> LongTable | None:
    """The sheets of one workbook, or the files of one archive, of which none has all the variables.
    None unless each variable is named in one of them."""
    sources = [Source([table], table.source, table.name, request) for table in tables]
    try:
        plan = plan_join(sources, request)
    except NotInTable:
        return None
    variables = [variable for own in plan.variables.values() for variable in own]
    used = [source for source in sources if any(own.source is source for own in variables)]
    if len(used) < 2 or any(variable.is_assumed for variable in variables):
        return None
    return _join(used, plan, {})


def _join(sources: Sequence[Source], plan: JoinPlan, unit_map: Mapping[str, str]) -> LongTable:
    if not plan.variables:
        raise InputError("the variables must come from the files, and not only from unit and time")
    notes = _file_notes(sources, [variable for own in plan.variables.values() for variable in own])
    faults: dict[str, str] = {}
    tables = {
        name: _combined(name, own, [_rows(variable, unit_map, faults) for variable in own])
        for name, own in plan.variables.items()
    }
    units, unmatched, unit_notes = _match_units(plan, tables)
    tables = {name: rows[rows["unit"].isin(units)] for name, rows in tables.items()}
    periods, period_notes = _match_periods(plan, tables)
    joined = pd.concat({n: rows.set_index(KEYS)["value"] for n, rows in tables.items()}, axis=1)
    values = {name: joined[name].to_numpy() for name in tables}
    for key, name in zip(KEYS, (plan.unit, plan.time), strict=True):
        if name:
            values[name] = joined.index.get_level_values(key).to_numpy(object)
    places = RowPlaces.of("joined row", np.arange(1, len(joined) + 1))
    return LongTable(
        Columns(values, places, [*unit_notes, *period_notes, *notes]),
        [plan.unit] if plan.unit else [],
        [plan.time],
        plan.terms,
        [term for term in plan.conditions if names_in(term) != [plan.unit]],
        ["joined on unit and time" if plan.unit else "joined on time"],
        joined=Joined(_sources_in_words(plan), periods, faults, unmatched),
    )
