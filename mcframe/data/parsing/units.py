"""The units' names: their order, their spellings, and those that are no countries."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from mcframe.data.cells import Columns, cell_text, combine_codes, factorize_labels
from mcframe.data.parsing.periods import period_label
from mcframe.data.parsing.totals import TOTAL
from mcframe.errors import InputError
from mcframe.panel import Ints
from mcframe.wording import short_list

AGGREGATE_NAMES = re.compile(
    r"world|(euro ?(area|zone)|european union|(non-)?(oecd|opec))\b.*"
    r"|(eu|ea|g)[- ]?[0-9]{1,2}(_[0-9]{4})?|.*\b(high|middle|low)[- ]income.*|arab world"
    r".*|.*\b(economies|countries|small states|dividend)\b.*|.*\((excluding|ida|ibrd).*"
    r"|(ida|ibrd) .*|asean.*|fragile and conflict.*|middle east.*|central europe and.*"
    r"|(east asia|europe|latin america) (&|and) .*|emerging and developing .*"
    r"|(sub-saharan )?africa|africa (eastern|western) .*|(south )?asia|europe|oceania"
    r"|(north|south) america|.* \((excl\. .*|gcp|ei|bp|eia|ember|fao|un|wb|who)\)"
    r"|international (aviation|shipping|transport)",
    re.IGNORECASE,
)
# The World Bank's, Eurostat's, the OECD's and Our World in Data's.
AGGREGATE_CODES = re.compile(
    "AFE|AFW|ARB|CEB|CSS|EAP|EAR|EAS|ECA|ECS|EMU|EUU|FCS|HIC|HPC|IBD|IBT|IDA|IDB|IDX|LAC|LCN|LDC|"
    "LIC|LMC|LMY|LTE|MEA|MIC|MNA|NAC|OED|OSS|PRE|PSS|PST|SAS|SSA|SSF|SST|TEA|TEC|TLA|TMN|TSA|TSS|"
    "UMC|WLD|EA|EU|EFTA|OWID_(WRL|EU27|AFR|ASI|EUR|NAM|OCE|SAM|HIC|LIC|LMC|UMC)"
)


def _natural_sort_key(name: str) -> list[Any]:
    """Sorts unit2 before unit10."""
    return [
        part.zfill(30) if part.isdecimal() else part for part in re.split(r"(\d+)", name.casefold())
    ]


def _unit_names(columns: Columns, column: str) -> tuple[Ints, list[str]]:
    codes, names = factorize_labels(
        columns.values[column], lambda c: period_label(c) if isinstance(c, float) else cell_text(c)
    )
    if "" in names:
        place = columns.places[(codes == names.index("")).argmax()]
        raise InputError(f"{place}: {column} is empty; every row needs its unit")
    spelling: dict[str, str] = {}
    for name in names:
        number = re.fullmatch(r"0*([0-9]+)(\.0*)?", name)
        first = spelling.setdefault(number[1] if number else name.casefold(), name)
        if first != name:
            raise InputError(f"{column} has both '{first}' and '{name}': are they one unit or two?")
    return codes, names


def read_units(columns: Columns, keys: Sequence[str]) -> tuple[Ints, list[str]]:
    """Each row's unit, as a position among the sorted names. Several columns make one name."""
    if not keys:
        return np.zeros(len(columns.places), np.int64), [""]
    parts = [_unit_names(columns, key) for key in keys]
    codes, names = parts[0]
    if len(parts) > 1:
        codes = combine_codes([own for own, _ in parts])
        rows = np.unique(codes, return_index=True)[1]
        names = [" / ".join(labels[own[row]] for own, labels in parts) for row in rows]
    order = sorted(range(len(names)), key=lambda n: _natural_sort_key(names[n]))
    return np.argsort(order)[codes], [names[n] for n in order]


def aggregates_note(names: Sequence[str], column: str) -> list[str]:
    found = [
        n for n in names if any(p.fullmatch(n) for p in (AGGREGATE_CODES, AGGREGATE_NAMES, TOTAL))
    ]
    if not 0 < len(found) < len(names):
        return []
    quoted = ", ".join(f"'{name}'" for name in found)
    return [
        f"Some units look like aggregates, which repeat other units and so depend on them: "
        f"{short_list(found)}. To leave them out: "
        f'--where "{column} not in ({quoted})".'
    ]
