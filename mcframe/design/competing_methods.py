"""The methods of a comparison, cell by cell: the design's own, and those that it adds."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mcframe.design.file.extends import overlay
from mcframe.design.file.keys import VARIABLE_KEYS, subsection
from mcframe.design.file.yaml_reader import Section, section_from_mapping
from mcframe.design.sections.methods import AppliedMethod
from mcframe.dgp.model import as_written
from mcframe.errors import InputError, Location, located, suggest
from mcframe.method_lookup import canonical_name, method_traits
from mcframe.yaml_keys import listed

Methods = Sequence[str] | Mapping[str, Mapping[str, Any] | None]

METHODS_FLAG = Location("--methods")


class CompetingMethods:
    """`options` are keyed LABEL.NAME, or NAME alone for every method that has that option."""

    def __init__(self, methods: Methods | None, options: Mapping[str, Any]) -> None:
        self.methods, self.options = methods, options
        # How the design applies its own methods in its first cell.
        self.own: tuple[AppliedMethod, ...] = ()
        self._labels: dict[str, None] = {}
        self._unused = dict.fromkeys(options)

    def inputs(self) -> Iterator[tuple[str, Location]]:
        """The variables and expressions that the user gives to the methods, beside the design's."""
        entries = self.methods.values() if isinstance(self.methods, Mapping) else []
        given = [pair for entry in entries for pair in (entry or {}).items()]
        for key, value in [*given, *self.options.items()]:
            if key.rpartition(".")[2] in VARIABLE_KEYS:
                texts = (text for text in listed(value) if isinstance(text, str))
                yield from ((text, Location(f"--option {key}")) for text in texts)

    def methods_of_cell(
        self, own: Section, applied: tuple[AppliedMethod, ...], changes: list[Section]
    ) -> Section:
        if not self.own:
            self.own = applied
        if isinstance(self.methods, Mapping) and self.methods:
            methods = section_from_mapping(
                {a: dict(b or {}) for a, b in self.methods.items()}, METHODS_FLAG
            )
            for change in changes:
                methods |= {a: overlay(methods[a], change[a]) for a in methods if change.get(a)}
        else:
            methods = self._chosen_by_name(own, applied)
        for label in methods:
            entry = self.with_options(label, subsection(methods, label))
            if methods.places[label] == METHODS_FLAG:
                with located(METHODS_FLAG):
                    entry = _with_variables(label, entry, applied)
            methods[label] = entry
        return methods

    def _chosen_by_name(self, own: Section, applied: Sequence[AppliedMethod]) -> Section:
        """A label or method that the design has keeps its options; any other gets the defaults."""
        chosen = Section(METHODS_FLAG)
        for name in self.methods or own:
            same = [a.label for a in applied if a.method.name == canonical_name(name)]
            if name in own:
                chosen.put(name, own[name], own.places[name])
            elif same:
                for label in same:
                    chosen.put(label, own[label], own.places[label])
            else:
                chosen.put(name, None, METHODS_FLAG)
        return chosen

    def with_options(self, label: str, entry: Section) -> Section:
        self._labels[label] = None
        name = self.options.get(f"{label}.method", entry.get("method", label))
        # Those for one method come last, and so win.
        for key in sorted(self.options, key=lambda key: key.startswith(f"{label}.")):
            path = key.split(".")
            where = Location(f"--option {key}")
            with located(where):
                if path[0] == label and len(path) > 1:
                    path = path[1:]
                elif path[0] not in {*method_traits(str(name)).options, *VARIABLE_KEYS}:
                    continue
            change = self.options[key]
            for step in reversed(path):
                change = {step: change}
            entry = overlay(entry, section_from_mapping(change, where))
            self._unused.pop(key, None)
        return entry

    def check_options_were_used(self) -> None:
        if not self._unused:
            return
        key = next(iter(self._unused))
        label, dot, _ = key.partition(".")
        if dot:
            cause = f"'{label}' is not among the methods compared. {suggest(label, self._labels)}"
        else:
            cause = f"none of the methods compared has an option '{key}'"
        raise InputError(cause, Location(f"--option {key}"))


def _with_variables(label: str, entry: Section, own: Sequence[AppliedMethod]) -> Section:
    """An added method tests what the design's most similar method tests."""
    if not own:
        return entry
    traits = method_traits(str(entry.get("method", label)))
    model = max(
        own,
        key=lambda a: (
            a.label == label,
            a.method.null == traits.null,
            a.method.inputs == traits.inputs,
        ),
    )
    if "series" in entry:
        return entry
    variables: dict[str, Any] = {"y": as_written(model.y)}
    regressors = model.x or next((a.x for a in own if a.y == model.y and a.x), ())
    if traits.inputs != "series" and (regressors or model.method.inputs == traits.inputs):
        variables["x"] = list(map(as_written, regressors))
    return overlay(section_from_mapping(variables, entry.where), entry)
