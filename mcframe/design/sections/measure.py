"""The `measure` section: each entry as a measure, with the lines that it came from."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from mcframe.design.file.keys import read_keys, subsection
from mcframe.design.file.yaml_reader import Section
from mcframe.errors import InputError, Location, suggest
from mcframe.measures.base import Measure
from mcframe.measures.registry import MEASURES


class MeasureEntry(NamedTuple):
    """`column` is the entry's own name, if it has one."""

    measure: Measure
    section: Section
    column: str | None = None


def read_measures(document: Section) -> list[MeasureEntry]:
    section = subsection(document, "measure")
    if not section:
        section.put("rejection", None, section.where)
    return [_entry(name, section) for name in section]


def _flattened(given: Section, kind: str, is_column: bool) -> Iterator[tuple[str, Any, Location]]:
    """A named column may have its measure's keys beside it, {bias: beta, true: 1}, or under it,
    {bias: {of: beta, true: 1}}."""
    for key, value in given.items():
        if key == kind and is_column and isinstance(value, Section):
            yield from ((inner, value[inner], value.places[inner]) for inner in value)
        else:
            yield "of" if key == kind else key, value, given.places[key]


def _entry(name: str, section: Section) -> MeasureEntry:
    given, where = section[name], section.places[name]
    # A column may have the name of a measure, as in median: {quantiles: Gt, probabilities: 0.5}.
    kinds = [key for key in given if key in MEASURES] if isinstance(given, Section) else []
    if not kinds and name in MEASURES:
        kinds = [name]
    if len(kinds) != 1:
        raise InputError(
            f"unknown measure '{name}'. {suggest(name, MEASURES)} A column with a name of "
            "its own holds one measure, as in beta_sd: {sd: lsdv.beta}",
            where,
        )
    keys = Section(where)
    if isinstance(given, Section):
        for key, value, place in _flattened(given, kinds[0], is_column=name != kinds[0]):
            if key in keys:
                raise InputError(f"'{key}' is given twice in {name}", place)
            keys.put(key, value, place)
    else:
        keys.put("of", given, where)
    measure = read_keys(MEASURES[kinds[0]], keys)
    if name == kinds[0]:
        return MeasureEntry(measure, keys)
    return MeasureEntry(measure.model_copy(update={"of": {name: measure.of}}), keys, name)
