"""One document from a file, the files that it extends, and the chosen reading."""

from pathlib import Path
from typing import Any

from mcframe.design.file.catalogue import find_design
from mcframe.design.file.keys import subsection
from mcframe.design.file.yaml_reader import (
    Equations,
    LocatedText,
    Section,
    load_yaml,
    locate,
    section_from_mapping,
)
from mcframe.dgp.equations import overlay_equations, parse_equations
from mcframe.errors import InputError, Location, located, suggest

DEFAULT_READING = "reconstructed"
MAX_EXTENDS = 10


class ChosenCases(list[Any]):
    """The cases of an inherited axis. The values of the parameters in `chosen_by` have picked them
    from cases with other options, so those parameters cannot take another value."""

    def __init__(self, cases: list[Any], chosen_by: frozenset[str]) -> None:
        super().__init__(cases)
        self.chosen_by = chosen_by


def no_such_case(axis: str, name: str, value: Any, where: Location) -> InputError:
    return InputError(
        f"the cases of '{axis}' differ in more than {name}, so a value of {name} can only choose "
        f"among them, and {name} = {value} chooses none. Add such a case to the grid",
        where,
    )


def overlay(base: Any, changes: Any) -> Any:
    """Mappings merge key by key and equations variable by variable; all else is replaced."""
    if isinstance(base, Equations) and isinstance(changes, Equations):
        return Equations(overlay_equations(base.items, changes.items))
    if not (isinstance(base, Section) and isinstance(changes, Section)):
        return changes
    merged = Section(changes.where)
    for key in base | changes:
        if key not in changes:
            merged.put(key, base[key], base.places[key])
        elif changes[key] is not None or base.get(key) is None:
            merged.put(key, overlay(base.get(key), changes[key]), changes.places[key])
    return merged


def _overlay_document(base: Section, changes: Section) -> Section:
    """One document over another. Its parameters also win over the grid that it inherits."""
    merged = overlay(base, changes)
    parameters = subsection(changes, "parameters")
    grid = overlay(subsection(merged, "grid"), Section(locate(merged, ["grid"])))
    for axis in grid:
        if axis in subsection(changes, "grid"):
            continue
        for name, value in parameters.items():
            if value is None:
                continue
            entries = _axis_at_value(axis, grid[axis], name, value, parameters.places[name])
            if entries:
                grid.put(axis, entries, parameters.places[name])
                merged["grid"] = grid
    return merged


def _axis_at_value(axis: str, entries: Any, name: str, value: Any, where: Location) -> list[Any]:
    """The axis with one value for a parameter; nothing if the parameter has its effect anyway."""
    if not isinstance(entries, list) or not all(isinstance(entry, Section) for entry in entries):
        return [value] if name == axis else []
    if name == axis and all("name" in case for case in entries):
        if chosen := [case for case in entries if str(case["name"]) == str(value)]:
            return chosen
        hint = suggest(value, [case["name"] for case in entries])
        raise InputError(f"{axis} has no case '{value}'. {hint}", where)
    # Where only some cases set it, the parameter is the default of the others.
    if name in ("name", "methods") or not all(name in case for case in entries):
        return []
    chosen = _cases_for_value(entries, name, value)
    cases = [
        overlay(
            case,
            section_from_mapping({name: [value] if isinstance(case[name], list) else value}, where),
        )
        for case in chosen
    ]
    distinct = list({repr(case): case for case in cases}.values())
    earlier = entries.chosen_by if isinstance(entries, ChosenCases) else frozenset()
    clash = len({repr(_other_parameters(case, name)) for case in distinct}) < len(distinct)
    if clash or (name in earlier and distinct != entries):
        raise no_such_case(axis, name, value, where)
    dropped = any(case.get("methods") != chosen[0].get("methods") for case in entries)
    if dropped and len(chosen) < len(entries):
        return ChosenCases(distinct, earlier | {name})
    return ChosenCases(distinct, earlier)


def _other_parameters(case: Section, name: str) -> dict[str, Any]:
    return {key: given for key, given in case.items() if key not in (name, "methods")}


def _cases_for_value(cases: list[Section], name: str, value: Any) -> list[Section]:
    """Of cases that differ only in this parameter and in their methods, those that have the value
    stand for the others, as under --set."""

    def has_value(case: Section) -> bool:
        return case[name] == value or (isinstance(case[name], list) and value in case[name])

    settled = [_other_parameters(case, name) for case in cases if has_value(case)]
    return [
        case for case in cases if has_value(case) or _other_parameters(case, name) not in settled
    ]


def _parse_dgp(section: Section) -> Section:
    text = section.get("dgp")
    if isinstance(text, LocatedText):
        file, first = text.where.file, text.where.line or 1
        lines = [(line, Location(file, first + n)) for n, line in enumerate(text.split("\n"))]
        section["dgp"] = Equations(parse_equations(lines))
    elif text is not None and not isinstance(text, Equations):
        raise InputError(
            "write 'dgp: |' and then the equations, one on a line", section.places["dgp"]
        )
    return section


def resolve_extends(document: Section, folder: Path, depth: int = 1) -> Section:
    """Parse the equations, and lay the document over the one that it extends."""
    readings = subsection(_parse_dgp(document), "readings")
    for name in readings:
        for key in ("readings", "extends"):
            if key in _parse_dgp(subsection(readings, name)):
                raise InputError(f"a reading cannot have '{key}'", locate(readings, [name, key]))
    parent = document.pop("extends", None)
    if parent is None:
        return document
    with located(document.places["extends"]):
        if depth == MAX_EXTENDS:
            raise InputError(
                f"'extends' goes round in a circle, or deeper than {MAX_EXTENDS} files"
            )
        if not isinstance(parent, str):
            raise InputError("'extends' names one design file or bundled design")
        path = find_design(str(parent), folder)[1]
        if path.suffix not in (".yaml", ".yml"):
            raise InputError("'extends' names a .yaml file")
        return _overlay_document(resolve_extends(load_yaml(path), path.parent, depth + 1), document)


def with_reading(document: Section, reading: str) -> Section:
    readings = subsection(document, "readings")
    if reading not in (DEFAULT_READING, *readings):
        hint = suggest(reading, [DEFAULT_READING, *readings])
        raise InputError(f"this design has no reading '{reading}'. {hint}")
    merged = _overlay_document(document, subsection(readings, reading))
    merged.where = document.where
    return merged
