"""The variables that a design gives to its methods: by name, or as expressions such as y[i,t-1]."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from mcframe.design.file.keys import VARIABLE_KEYS, subsection
from mcframe.design.file.yaml_reader import Section, locate, without_locations
from mcframe.design.grid.parameters import grid_cases
from mcframe.dgp.equations import LETTERS, Equation
from mcframe.dgp.model import EXPRESSION_PREFIX
from mcframe.dgp.process import Process
from mcframe.errors import InputError, Location, located, suggest
from mcframe.expressions.name_lists import split_names
from mcframe.expressions.syntax import NAME, Call, Indexed, Name, Node, parse_expression
from mcframe.method_lookup import is_bundled, method_class
from mcframe.methods.base import Method
from mcframe.yaml_keys import listed


def _texts_of_entry(entry: Section, method: str) -> Iterator[tuple[str, Location]]:
    for key in VARIABLE_KEYS:
        texts = (given for given in listed(entry.get(key)) if isinstance(given, str))
        yield from ((str(text), entry.places[key]) for text in texts)
    option = method_class(method).extra_option if is_bundled(method) else None
    if option and entry.get(option):
        yield from ((text, entry.places[option]) for text in split_names(entry[option]))


def input_texts(document: Section) -> Iterator[tuple[str, Location]]:
    """Each name or expression that any method gets, in any case of the grid."""
    own = subsection(document, "methods")
    for holder in (document, *grid_cases(document)):
        methods = subsection(holder, "methods")
        for label in methods:
            entry = subsection(methods, label)
            method = entry.get("method") or subsection(own, label).get("method") or label
            yield from _texts_of_entry(entry, str(method))


def _free_names(node: Node) -> set[str]:
    """The names in an expression, less the letters that a sum runs over."""
    if isinstance(node, Name):
        return {node.name}
    if isinstance(node, Indexed):
        return set().union(*map(_free_names, node.indexes))
    if not isinstance(node, Call):
        return set()
    names: set[str] = set().union(*map(_free_names, node.arguments))
    if node.function in ("sum", "mean") and node.arguments:
        names -= _free_names(node.arguments[0])
    return names


def is_expression(text: str) -> bool:
    return text in LETTERS or not re.fullmatch(NAME, text)


def input_equation(text: str, where: Location, indexes: Collection[str]) -> Equation:
    """The equation of a series that a method takes as an expression. With a further index, as in
    x[i,t-1,k], it is a series for each value of that index."""
    with located(where):
        right = parse_expression(text)
    further = [letter for letter in ("k", *indexes) if letter in _free_names(right)]
    return Equation(EXPRESSION_PREFIX + text, ("i", "t", *further), None, False, right, text, where)


def wired_variables(section: Section, method: Method, process: Process) -> tuple[list[str], ...]:
    """y and then the regressors; and the further variables that the method's options name."""
    if "series" in section and ("y" in section or "x" in section):
        raise InputError("give either series, or y and x", section.places["series"])
    alone = method.inputs == "series"
    wiring: dict[str, Any] = {}
    if "series" not in section:
        wiring = {"y": "y", "x": [] if alone else "x"}
    wiring |= {key: section[key] for key in VARIABLE_KEYS if key in section}
    if method.extra_option:
        wiring[method.extra_option] = list(method.extra_variables)
    names = _find_variables(section, wiring, method.name, process)
    count = len(names) - len(method.extra_variables)
    if not count or set(process.variables[names[0]].axes) - {"i", "t"}:
        raise InputError("the first variable must be one series per unit", section.where)
    if alone and count > 1:
        raise InputError(f"{method.name} tests one variable, y", section.where)
    return names[:count], names[count:]


def _find_variables(
    section: Section, wiring: Mapping[str, Any], method: str, process: Process
) -> list[str]:
    known = [name for name, v in process.variables.items() if "@" not in name and "j" not in v.axes]
    names: list[str] = []
    for key, given in wiring.items():
        with located(locate(section, [key])):
            if key == "y" and isinstance(given, list):
                raise InputError("y is one variable")
            for text in given if isinstance(given, list) else [given]:
                name = f"{EXPRESSION_PREFIX}{text}" if is_expression(str(text)) else str(text)
                is_known = name in known or (name != text and name in process.variables)
                if not isinstance(text, str) or not is_known:
                    raise InputError(
                        f"{method} takes {key} from the variable "
                        f"{without_locations(text)!r:.60}, which the dgp does not define. "
                        f"{suggest(text, known)}"
                    )
                if name in names:
                    raise InputError(f"'{text}' is given to {method} twice")
                names.append(name)
    return names
