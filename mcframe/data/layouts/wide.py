"""Tables whose periods or units run across, unfolded to a row for each."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from mcframe.data.cells import Columns, as_cells, factorize_labels
from mcframe.data.layouts.headers import (
    FEWEST_PERIODS,
    LEVEL_SEPARATOR,
    UNNAMED,
    Header,
    eurostat_dimensions,
    period_of,
    split_dimension_names,
)
from mcframe.data.layouts.reshape import fill_down, melt
from mcframe.data.parsing.numbers import holds_numbers
from mcframe.data.parsing.periods import CALENDAR_YEAR, period_label
from mcframe.data.request import DataRequest, NameLookup, NotInTable, is_unnamed
from mcframe.errors import InputError
from mcframe.wording import short_list

# The cells of a wide table. It may be asked for by this name, if --where picks the variable.
VALUE = "value"
VALUE_COLUMN = re.compile(r"(obs(ervation)?[_ ]?)?values?", re.IGNORECASE)
YEARS = re.compile(r"[12][0-9]{3} ?[-–] ?[12][0-9]{3}")
# For each variable, the column that holds it at each period, or for each unit.
Sources = dict[str, dict[str, str]]


def _split_dimensions(columns: Columns) -> None:
    for name in [name for name in columns.values if eurostat_dimensions(name)]:
        codes, labels = factorize_labels(columns.values.pop(name))
        parts = eurostat_dimensions(name)
        cells = [re.split("[,;]", label, maxsplit=len(parts) - 1) for label in labels]
        for n, part in enumerate(parts):
            columns.values[part] = as_cells([c[n] if n < len(c) else "" for c in cells])[codes]


def _columns_by_stub(
    names: Sequence[str], request: DataRequest, label_of: Callable[[str], str | None]
) -> Sources:
    """For names such as gdp_1990, gdp1990 or USA_gdp: each variable's column at each label. As in
    Stata's reshape, the stub is the part that names the variable."""
    found: Sources = {}
    asked = request.including_conditions()
    for name in names:
        marks = (
            LEVEL_SEPARATOR
            if LEVEL_SEPARATOR in name
            else r"[_. :-]+|(?<=[^\W\d_])(?=\d)|(?<=\d)(?=\d{4}$)"
        )
        cuts = [(name[: m.start()], name[m.end() :]) for m in re.finditer(marks, name)]
        # The longest, so that gdp_pc_USA goes to gdp_pc if that was asked for.
        for stub, rest in sorted([*cuts, *(c[::-1] for c in cuts)], key=lambda c: -len(c[0])):
            label = label_of(rest) if asked.mentions(stub) and rest else None
            if label:
                if found.setdefault(stub, {}).setdefault(label, name) != name:
                    raise InputError(f"both {found[stub][label]} and {name} are {stub} at {label}")
                break
    return found if any(map(request.mentions, found)) else {}


def _period_suffix(text: str) -> str | None:
    if period := period_of(text.replace("_", "-")):
        return period
    return text if text.isdecimal() else None


def _check_unit_labels(stubs: Sources, source: str) -> None:
    """gdp_pc_USA beside gdp_USA is another variable, and no unit called pc_USA."""
    for own in stubs.values():
        tails = {label: re.split("[_.]", label) for label in own}
        others = [
            k for k, parts in tails.items() if len(parts) > 1 and {parts[0], parts[-1]} & {*own}
        ]
        if others and 2 * len(others) < len(own):
            raise InputError(f"{source}: is {own[others[0]]} a unit or another variable? Rename it")
        for label in others:
            del own[label]


def _unnamed_key(
    header: Header, request: DataRequest, heads: NameLookup, by_period: bool
) -> str | None:
    """The key that an unnamed first column stands for, if the table lacks one and it fits."""
    key = request.unit if by_period else request.time
    if UNNAMED not in header.names or heads.has(key):
        return None
    labels = factorize_labels(header.read([UNNAMED]).values[UNNAMED], period_label)[1]
    if not by_period:
        return key if labels and period_of(labels[0]) else None
    # Row numbers beside a column of names are no units, and nor are the variables.
    has_names = any(is_unnamed(name) or not re.search(r"\d", name) for name in heads.known[1:])
    numbered = has_names and all(label.isdecimal() for label in labels)
    return None if numbered or any(map(request.mentions, labels)) else key


def _unit_columns(
    columns: Columns, request: DataRequest, keys: list[str], heads: NameLookup
) -> tuple[Sources, str]:
    rest = [name for name in columns.values if name not in keys and not is_unnamed(name)]
    if stubs := _columns_by_stub(rest, request, str):
        _check_unit_labels(stubs, heads.source)
        return stubs, f"a column per variable and unit, such as {_source_columns(stubs)[0]}"
    units = [name for name in rest if holds_numbers(columns.values[name], or_nothing=True)]
    is_stacked = any(map(VALUE_COLUMN.fullmatch, units))
    if len(units) < 2 or is_stacked or get_close_matches(request.unit or "", rest, cutoff=0.8):
        raise heads.missing(request.unit or "")
    return {VALUE: {name: name for name in units}}, f"a column per unit ({short_list(units, 3)})"


def _period_columns(
    names: Sequence[str], request: DataRequest, heads: NameLookup
) -> tuple[Sources, str]:
    if stubs := _columns_by_stub(names, request, _period_suffix):
        # x1_1990 is another variable than x, and not x in January.
        for name, own in stubs.items():
            parts = {label: len(re.findall(r"\d{1,4}", label)) for label in own}
            stubs[name] = {k: own[k] for k in own if parts[k] == min(parts.values())}
        return stubs, f"a column per variable and period, such as {_source_columns(stubs)[0]}"
    periods: dict[str, str] = {}
    for name in names:
        label = period_of(name)
        if label and periods.setdefault(label, name) != name:
            raise NotInTable(f"both {periods[label]} and {name} are columns for {label}")
    # Among single years, a column such as 1981-2020 holds their sum or their mean.
    if 2 * sum(bool(CALENDAR_YEAR.fullmatch(label)) for label in periods) > len(periods):
        periods = {label: name for label, name in periods.items() if not YEARS.fullmatch(label)}
    if not periods and request.unit and heads.has(request.unit):
        matches = [re.fullmatch(r"[tT]?_?(\d+)", name) for name in names]
        counted = {match[1]: match[0] for match in matches if match}
        periods = counted if (np.diff(list(map(int, counted))) == 1).all() else {}
    return {VALUE: periods} if len(periods) >= FEWEST_PERIODS else {}, "a column per period"


def _source_columns(sources: Sources) -> list[str]:
    return [name for own in sources.values() for name in own.values()]


class UnfoldedTable(NamedTuple):
    """`columns` has one for the unit and one for time. `layout` says in words how the table was
    read, and `in_value` that its cells are now the one column VALUE."""

    columns: Columns
    layout: list[str]
    was_wide: bool
    in_value: bool


def unfold_wide_table(header: Header, request: DataRequest) -> UnfoldedTable:
    """The table with a row for each unit and period, whichever of the two ran across."""
    source = header.table.source
    own = [name for name in header.names if name]
    heads = NameLookup(split_dimension_names(own), source)
    unit, time = request.unit, request.time
    sources, layout = ({}, "") if heads.has(time) else _period_columns(own, request, heads)
    by_period = bool(sources)
    renamed = _unnamed_key(header, request, heads, by_period)
    if not renamed:
        # Raises NotInTable if the key that must run down is absent.
        heads.keys(unit if by_period else time)
    by_unit = not by_period and not heads.has(unit)
    if by_unit and any(map(request.mentions, own)):
        heads.keys(unit)
    columns = header.read_all()
    how = []
    if not columns.places:
        raise NotInTable(f"{source} has no rows")
    _split_dimensions(columns)
    if renamed:
        columns.values[renamed] = columns.values.pop(UNNAMED)
        how.append(f"{renamed} in the first column")
    if not (by_period or by_unit):
        return UnfoldedTable(columns, how, was_wide=False, in_value=False)
    keys = NameLookup(columns.values, source).keys(unit if by_period else time)
    if by_unit:
        sources, layout = _unit_columns(columns, request, keys, heads)
    spread = set(_source_columns(sources))
    counts = Counter(own)
    for name in own:
        if name in spread and counts[name] > 1:
            raise InputError(f"{source} has {counts[name]} columns called '{name}'")
    if by_period and VALUE in sources:
        dated = [name for name in own if name not in spread and _may_be_period(name, columns)]
        if dated:
            columns.notes.append(f"These columns were not read as periods: {short_list(dated)}.")
    columns.values = {
        name: cells
        for name, cells in columns.values.items()
        if name in spread or name in keys or not _is_other_variable(name, sources)
    }
    fill_down(columns, [*keys, *_columns_naming_variables(columns, spread, request)])
    if VALUE in sources and by_period:
        columns = _rows_in_use(columns, request, spread)
    key = (time if by_period else unit) or ""
    how = [f"wide, with {layout}", *how]
    return UnfoldedTable(melt(columns, key, sources), how, was_wide=True, in_value=VALUE in sources)


def _may_be_period(name: str, columns: Columns) -> bool:
    """A mistyped first or last year, such as 199l, leaves no gap that would show it."""
    has_digit = name in columns.values and re.search(r"\d", name)
    return bool(CALENDAR_YEAR.search(name) or (has_digit and holds_numbers(columns.values[name])))


def _columns_naming_variables(
    columns: Columns, spread: set[str], request: DataRequest
) -> list[str]:
    """The columns of a wide table that may name its variables."""
    return [
        name
        for name, cells in columns.values.items()
        if name not in spread
        and any(map(request.mentions, factorize_labels(cells, period_label)[1]))
    ]


def _is_other_variable(name: str, sources: Sources) -> bool:
    """Whether a column such as pop_1990 belongs to a variable that was not asked for."""
    labels = next(iter(sources.values()))
    parts = (part for n in range(1, len(name)) for part in (name[n:], name[:n]))
    return name in sources or (VALUE not in sources and any(part in labels for part in parts))


def _rows_in_use(columns: Columns, request: DataRequest, spread: set[str]) -> Columns:
    """A bulk download has a thousand variables, which should not all be unfolded."""
    if len(columns.places) * len(spread) < 100_000:
        return columns
    asked = request.including_conditions()
    keep = np.zeros(len(columns.places), bool)
    for name in columns.values.keys() - spread:
        codes, labels = factorize_labels(columns.values[name], period_label)
        if any(map(request.mentions, labels)):
            keep |= np.array([asked.mentions(label) for label in labels])[codes]
    return columns.take(np.flatnonzero(keep)) if keep.any() else columns
