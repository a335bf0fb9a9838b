"""Which names a design's equations, options and measures mention."""

from collections.abc import Iterator
from typing import Any

from mcframe.design.file.keys import WIRING_KEYS, subsection
from mcframe.design.file.yaml_reader import Section
from mcframe.design.grid.parameters import grid_cases, try_parse
from mcframe.design.grid.points import NameUsage
from mcframe.design.sections.measure import read_measures
from mcframe.dgp.model import ProcessModel
from mcframe.expressions.syntax import Name, Node, mentioned_names


def _expressions(value: Any) -> Iterator[Node]:
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _expressions(item)
    elif isinstance(value, str):
        node = try_parse(str(value))
        if node:
            yield node


def usage_of(document: Section, model: ProcessModel, *more_options: Any) -> NameUsage:
    arithmetic = {"N", "T"}
    options: set[str] = set()
    arithmetic.update(*(mentioned_names(index.size) for index in model.indexes.values()))
    for equation in model.equations:
        names = mentioned_names(equation.right)
        arithmetic |= names
        if "k" in names or "k" in equation.axes:
            arithmetic.add("K")
    given = list(more_options)
    for holder in (document, *grid_cases(document)):
        methods = subsection(holder, "methods")
        for label in methods:
            given += [v for key, v in subsection(methods, label).items() if key not in WIRING_KEYS]
    for node in _expressions(given):
        if isinstance(node, Name):
            options.add(node.name)
        else:
            arithmetic |= mentioned_names(node)
    for entry in read_measures(document):
        arithmetic.update(
            *map(mentioned_names, _expressions([*entry.measure.expressions(), entry.measure.scale]))
        )
    return NameUsage(frozenset(arithmetic), frozenset(options))
