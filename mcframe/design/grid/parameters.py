"""Parameters: the values that they can have, and how those written as text are worked out."""

import math
import numbers
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

from mcframe.design.file.keys import subsection
from mcframe.design.file.yaml_reader import Section, without_locations
from mcframe.dgp.equations import LETTERS
from mcframe.errors import InputError, Location, located
from mcframe.expressions.arrays import Array
from mcframe.expressions.functions import CONSTANTS, Flag, evaluate_constant, is_flag
from mcframe.expressions.syntax import (
    LIST,
    NAME,
    Call,
    Indexed,
    Name,
    Node,
    Number,
    mentioned_names,
    parse_expression,
)

# They head columns of summary.csv or of the table of replications.
RESERVED = (
    "statistic", "value", "se", "reps", "failed", "published", "verdict", "level", "replication"
)  # fmt: skip

Value = int | float | str | Array


def check_name(name: str, where: Location) -> None:
    if not re.fullmatch(NAME, name):
        reason = "a name is a letter, and then letters, digits or underscores"
    elif name in LETTERS:
        reason = f"{', '.join(LETTERS)} are the indexes of the equations"
    elif name in RESERVED:
        reason = f"it is reserved for a column of the results, as are {', '.join(RESERVED)}"
    else:
        return
    raise InputError(f"'{name}' cannot name a parameter: {reason}", where)


def canonical_number(value: int | float | str) -> int | float | str:
    """One spelling for each number, so that 1.0 and 1 are the same key."""
    if isinstance(value, str):
        return str(value)
    return int(value) if value == int(value) and abs(value) < 1e15 else float(value)


def to_builtin(value: Any) -> Any:
    """What a program passed, as a file would give it: plain numbers, lists and mappings."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {str(key): to_builtin(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [to_builtin(item) for item in value]
    exact = isinstance(value, numbers.Real | Decimal) and not isinstance(value, int)
    return float(value) if exact else value


def parameter_value(name: str, value: Any, where: Location) -> Value:
    if isinstance(value, list):
        return _array(name, value, where)
    if isinstance(value, bool):
        return Flag(value)
    if not isinstance(value, int | float | str):
        raise InputError(
            f"{name} must be a number, a list or text, not {without_locations(value)!r:.60}", where
        )
    if not isinstance(value, str) and not math.isfinite(value):
        raise InputError(f"{name} must be finite", where)
    return canonical_number(value)


def _array(name: str, items: list[Any], where: Location) -> Array:
    parts = [parameter_value(name, item, where) for item in items]
    shapes = {part.shape if isinstance(part, Array) else () for part in parts}
    if len(shapes) != 1:
        cause = "its rows differ in length" if parts else "it is empty"
        raise InputError(f"{name} is no vector or matrix: {cause}", where)
    entries = [
        entry for part in parts for entry in (part.entries if isinstance(part, Array) else [part])
    ]
    for entry in entries:
        if isinstance(entry, str):
            with located(where):
                parse_expression(entry)
    return Array((len(parts), *shapes.pop()), tuple(entries))


def depth_of(given: Any) -> int:
    """0 for a single value, 1 for a list, 2 for a list of lists."""
    if isinstance(given, Array):
        return len(given.shape)
    return 1 + depth_of(given[0]) if isinstance(given, list) and given else 0


def table_label(value: Value) -> int | float | str:
    """As tables show it and nulls match it: 0.7 + 0.2 + 0.1 is 1, although it computes as less."""
    if isinstance(value, float):
        short = float(f"{value:.10g}")
        if math.isclose(short, value, rel_tol=1e-14):
            return canonical_number(short)
    return str(value) if isinstance(value, Array) else value


@lru_cache(maxsize=4096)
def try_parse(text: str) -> Node | None:
    try:
        return parse_expression(text)
    except InputError:
        return None


def expression_of(value: Any, parameters: Mapping[str, Any]) -> Node | None:
    """Text is an expression if it parses, every name in it is a parameter, and only lists are
    indexed. In a list, all text is."""
    if isinstance(value, Array):
        if not any(isinstance(entry, str) for entry in value.entries):
            return None
        return Call(
            LIST, tuple(try_parse(e) if isinstance(e, str) else Number(e) for e in value.entries)
        )
    node = try_parse(str(value)) if isinstance(value, str) else None
    if node is None or not _indexes_lists(node, parameters):
        return None
    constants = () if isinstance(node, Name) else CONSTANTS
    return (
        node
        if all(name in parameters or name in constants for name in mentioned_names(node))
        else None
    )


def _indexes_lists(node: Node, parameters: Mapping[str, Any]) -> bool:
    if isinstance(node, Indexed):
        return isinstance(parameters.get(node.name), Array)
    return not isinstance(node, Call) or (
        node.function != LIST and all(_indexes_lists(a, parameters) for a in node.arguments)
    )


def evaluate_parameters(
    written: Mapping[str, Value], expressions: Mapping[str, Node], places: Mapping[str, Location]
) -> dict[str, Value]:
    """Every parameter's value, with each expression evaluated after those that it mentions."""
    values = dict(written)
    if not expressions:
        return values
    sorter = TopologicalSorter(
        {name: mentioned_names(node) & expressions.keys() for name, node in expressions.items()}
    )
    # The sorter still gives all that no cycle blocks, and the rest is reported below.
    with suppress(CycleError):
        sorter.prepare()
    pending = dict(expressions)
    while ready := set(sorter.get_ready()):
        # In the order of the file, which decides the error that is reported first.
        for name in [name for name in pending if name in ready]:
            with located(places[name]):
                values[name] = _evaluate_parameter(name, pending.pop(name), values)
        sorter.done(*ready)
    if pending:
        first = next(iter(pending))
        raise InputError(f"circular parameters: {', '.join(pending)}", places[first])
    return values


def _evaluate_parameter(name: str, node: Node, values: Mapping[str, Value]) -> Value:
    if isinstance(node, Name):
        return values[node.name]
    written = values[name]
    if isinstance(written, Array) and isinstance(node, Call):
        entries = tuple(
            canonical_number(evaluate_constant(entry, values)) for entry in node.arguments
        )
        return Array(written.shape, entries)
    value = canonical_number(evaluate_constant(node, values))
    return Flag(value) if value in (0, 1) and is_flag(node, values) else value


def canonical_settings(given: Mapping[str, Any], flag: str) -> dict[str, Any]:
    """Values of parameters from a flag or a program, each in its one spelling."""

    def spelt(name: str, value: Any) -> Any:
        if isinstance(value, list):
            return [spelt(name, item) for item in value]
        return (
            value
            if isinstance(value, bool)
            else parameter_value(name, value, Location(f"{flag} {name}"))
        )

    return {name: spelt(name, value) for name, value in to_builtin(given).items()}


def grid_cases(document: Section) -> Iterator[Section]:
    for axis in subsection(document, "grid").values():
        if isinstance(axis, list):
            yield from (case for case in axis if isinstance(case, Section))


def parameter_names(document: Section) -> set[str]:
    holders = (
        subsection(document, "parameters"),
        subsection(document, "grid"),
        *grid_cases(document),
    )
    return {name for holder in holders for name in holder}
