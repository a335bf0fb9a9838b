"""Which names a design's equations, options and measures mention."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from mcframe.design.file.keys import WIRING, subsection
from mcframe.design.file.yaml_reader import Section
from mcframe.design.grid.parameters import parsed
from mcframe.design.sections.measure import read_measures
from mcframe.dgp.model import Model
from mcframe.expressions.syntax import Name, Node, mentions


class Usage(NamedTuple):
    """`arithmetic` stand where only a number can. `options` stand alone as a method's option,
    which may be a number, a range or text."""

    arithmetic: frozenset[str]
    options: frozenset[str]


def _expressions(value: Any) -> Iterator[Node]:
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _expressions(item)
    elif isinstance(value, str) and (node := parsed(str(value))):
        yield node


def _cases(document: Section) -> Iterator[Section]:
    for axis in subsection(document, "grid").values():
        yield from (
            (case for case in axis if isinstance(case, Section)) if isinstance(axis, list) else ()
        )


def parameter_names(document: Section) -> set[str]:
    holders = (subsection(document, "parameters"), subsection(document, "grid"), *_cases(document))
    return {name for holder in holders for name in holder}


def usage_of(document: Section, model: Model, *more_options: Any) -> Usage:
    arithmetic = {"N", "T"}
    options: set[str] = set()
    arithmetic.update(*(mentions(index.size) for index in model.indexes.values()))
    for equation in model.equations:
        names = mentions(equation.right)
        arithmetic |= names | ({"K"} if "k" in (*names, *equation.axes) else set())
    given = list(more_options)
    for holder in (document, *_cases(document)):
        methods = subsection(holder, "methods")
        for label in methods:
            given += [v for key, v in subsection(methods, label).items() if key not in WIRING]
    for node in _expressions(given):
        (options if isinstance(node, Name) else arithmetic).update(mentions(node))
    for entry in read_measures(document):
        arithmetic.update(*map(mentions, _expressions(entry.measure.expressions())))
    return Usage(frozenset(arithmetic), frozenset(options))
