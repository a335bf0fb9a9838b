"""Moves between the shapes of a table, on cells that are not yet interpreted."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from mcframe.data.cells import (
    Columns,
    RowPlaces,
    as_cells,
    combine_codes,
    concatenate_cells,
    factorize_labels,
    is_blank,
    uncalculated_formulas,
)
from mcframe.data.parsing.numbers import holds_numbers
from mcframe.data.parsing.periods import period_label
from mcframe.errors import InputError
from mcframe.panel import Ints
from mcframe.wording import short_list


def fill_down(columns: Columns, keys: Sequence[str], others: Sequence[str] = ()) -> None:
    """Merged cells leave a name in the first row of its block. `others` are filled only if they
    are texts that stand in such rows alone."""
    filled = []
    starts = np.zeros(len(columns.places), bool)
    for name in dict.fromkeys([*keys, *others]):
        cells = columns.values[name]
        blank = is_blank(cells)
        if not len(blank) or blank[0] or 3 * blank.sum() < len(blank):
            continue
        if uncalculated_formulas(cells):
            continue
        heads = np.flatnonzero(~blank)
        if name in keys:
            # A name that is repeated in the next row was not merged.
            if ((np.diff(heads) == 1) & (np.diff(factorize_labels(cells[heads])[0]) == 0)).any():
                continue
            starts[heads] = True
        elif not starts[heads].all() or holds_numbers(cells[heads]):
            continue
        columns.values[name] = cells[heads[np.cumsum(~blank) - 1]]
        filled.append(name)
    if filled:
        columns.notes.append(
            f"Empty cells of {short_list(filled)} were read as merged with the cell above."
        )


def melt(columns: Columns, key: str, sources: Mapping[str, Mapping[str, str]]) -> Columns:
    """`sources` gives, for each new column, the old one that holds it at each value of `key`.
    The columns that are not among them are repeated."""
    labels = list(dict.fromkeys(label for own in sources.values() for label in own))
    taken = {name for own in sources.values() for name in own.values()}
    size = len(columns.places)
    kept = {name: cells for name, cells in columns.values.items() if name not in taken}
    long = replace(columns, values=kept).take(np.tile(np.arange(size), len(labels)))
    long.values[key] = np.repeat(as_cells(labels), size)
    nothing = np.full(size, None)
    for name, own in sources.items():
        long.values[name] = concatenate_cells(
            [columns.values[own[k]] if k in own else nothing for k in labels]
        )
    return long


def append_sheets(parts: Mapping[str, Columns], key: str) -> Columns:
    """The sheets below each other, with their names in the column `key`."""
    tables = list(parts.values())
    names = [name for name in tables[0].values if all(name in one.values for one in tables)]
    values = {name: concatenate_cells([one.values[name] for one in tables]) for name in names}
    sheet_of = np.repeat(np.arange(len(parts)), [len(one.places) for one in tables])
    values[key] = as_cells(list(parts))[sheet_of]
    words = tuple(f"{name}, {one.places.words[0]}" for name, one in parts.items())
    places = RowPlaces(words, sheet_of, np.concatenate([one.places.numbers for one in tables]))
    notes = list(dict.fromkeys(note for one in tables for note in one.notes))
    return Columns(values, places, notes[:8], tables[0].separator)


def refuse_further_dimension(key: Ints, others: Callable[[Ints], Columns]) -> None:
    """Rows that share a key are no duplicates if a column of a few values tells them apart.
    `others` gives the columns that are not in use, at some rows."""
    rows = np.flatnonzero(np.bincount(key)[key] > 1)
    if not len(rows):
        return
    groups = combine_codes([key[rows]])
    count = int(groups.max()) + 1
    largest = int(np.bincount(groups).max())
    # The columns that split some group: into how many parts in all, and by which codes and labels.
    telling = {}
    for name, cells in others(rows).values.items():
        codes, labels = factorize_labels(cells, period_label)
        few = len(labels) <= max(count // 2, largest) and (count > 2 or not holds_numbers(cells))
        if not few:
            continue
        parts = int(combine_codes([groups, codes]).max()) + 1
        if parts > count:
            telling[name] = parts, codes, labels
    chosen = []
    parts = count
    for name in sorted(telling, key=lambda name: -telling[name][0]):
        finer = combine_codes([groups, telling[name][1]])
        if finer.max() + 1 > parts:
            chosen.append(name)
            groups, parts = finer, int(finer.max()) + 1
    # A few true duplicates may remain.
    if chosen and 2 * (parts - count) > len(rows) - count:
        kinds = " and ".join(f"{name} ({short_list(telling[name][2], 5)})" for name in chosen)
        example = " and ".join(f"{name} == '{telling[name][2][0]}'" for name in chosen)
        raise InputError(
            f"a unit has several rows for one period, which are told apart by {kinds}. Choose, as "
            f'in --where "{example}", or add the column to --unit or --time after a comma'
        )


def pivot(
    columns: Columns, keys: Sequence[str], variable: str, value: str, wanted: Sequence[str]
) -> Columns:
    """A column for each wanted name in the column `variable`. Rows that repeat a key and a name
    stay apart, so that they are reported as duplicates."""
    codes, names = factorize_labels(columns.values[variable], period_label)
    for name in wanted:
        if name not in names:
            raise InputError(f"no row of {name} meets --where")
    key = combine_codes([factorize_labels(columns.values[name], period_label)[0] for name in keys])
    cell = combine_codes([key, codes])
    rest = {n: cells for n, cells in columns.values.items() if n not in (*keys, variable, value)}
    refuse_further_dimension(cell, replace(columns, values=rest).take)
    order = np.argsort(cell, kind="stable")
    repeat = np.empty(len(cell), np.int64)
    repeat[order] = np.arange(len(cell)) - np.searchsorted(cell[order], cell[order])
    target = combine_codes([key, repeat])
    first = np.unique(target, return_index=True)[1]
    wide = replace(columns, values={name: columns.values[name] for name in keys}).take(first)
    cells = columns.values[value]
    if cells.dtype.kind not in "Tf":
        cells = cells.astype(object)
    for name in wanted:
        rows = np.flatnonzero(codes == names.index(name))
        wide.values[name] = np.full(
            len(first), np.nan if cells.dtype.kind == "f" else "", cells.dtype
        )
        wide.values[name][target[rows]] = cells[rows]
        origins = first.copy()
        origins[target[rows]] = rows
        wide.own_places[name] = columns.places.take(origins)
    return wide
