"""The whitelist: every function and operator that an expression can use."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from typing import Any

import numpy as np

from mcframe.errors import InputError, suggest
from mcframe.expressions.arrays import Array
from mcframe.expressions.syntax import (
    COMPARISONS,
    LIST,
    Call,
    Name,
    Node,
    Number,
    mentioned_names,
    parse_expression,
)


def _indicator(comparison: Any) -> Callable[[Any, Any], Any]:
    def indicator(left: Any, right: Any) -> Any:
        holds = comparison(left, right).astype(float)
        unknown = np.isnan(left) | np.isnan(right)
        # Or else the log of a negative number would pass as "not above zero".
        return np.where(unknown, np.nan, holds) if unknown.any() else holds

    return indicator


# Name: the function, and its number of arguments (None for two or more).
FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    "+": (np.add, 2),
    "-": (np.subtract, 2),
    "*": (np.multiply, 2),
    "/": (np.divide, 2),
    "**": (lambda base, power: np.asarray(base, float) ** power, 2),
    "<": (_indicator(np.less), 2),
    "<=": (_indicator(np.less_equal), 2),
    ">": (_indicator(np.greater), 2),
    ">=": (_indicator(np.greater_equal), 2),
    "==": (_indicator(np.equal), 2),
    "!=": (_indicator(np.not_equal), 2),
    "sqrt": (np.sqrt, 1),
    "exp": (np.exp, 1),
    "log": (np.log, 1),
    "abs": (np.abs, 1),
    "floor": (np.floor, 1),
    "ceil": (np.ceil, 1),
    "sin": (np.sin, 1),
    "cos": (np.cos, 1),
    "mod": (np.mod, 2),
    "min": (lambda *values: reduce(np.minimum, values), None),
    "max": (lambda *values: reduce(np.maximum, values), None),
}

# A parameter or a variable of the same name comes first.
CONSTANTS = {"pi": math.pi}


def check_call(call: Call, also_known: Sequence[str] = ()) -> None:
    if call.function == LIST:
        raise InputError("a list cannot stand here: make it a parameter, and index that")
    if call.function not in FUNCTIONS:
        known = [*(name for name in FUNCTIONS if name.isalpha()), *also_known]
        raise InputError(f"unknown function '{call.function}'. There are: {', '.join(known)}.")
    count = FUNCTIONS[call.function][1]
    fits = len(call.arguments) >= 2 if count is None else len(call.arguments) == count
    if not fits:
        wanted = {1: "one argument", 2: "two arguments", None: "two or more arguments"}[count]
        raise InputError(f"{call.function} takes {wanted}, not {len(call.arguments)}")


def apply_function(function: str, arguments: Sequence[Any]) -> Any:
    return FUNCTIONS[function][0](*arguments)


def evaluate_constant(node: Node, numbers: Mapping[str, Any]) -> float:
    """The value of an expression in parameters alone."""

    def value(node: Node) -> float:
        if isinstance(node, Number):
            return node.value
        if isinstance(node, Name):
            return numeric_parameter(node.name, numbers)
        if not isinstance(node, Call):
            array = numbers.get(node.name)
            if not isinstance(array, Array):
                raise InputError(f"'{node.name}[...]' cannot stand here: only parameters can")
            return float(array.at(node.name, [value(index) for index in node.indexes]))
        check_call(node)
        found = float(
            apply_function(node.function, [value(argument) for argument in node.arguments])
        )
        return 0.0 if math.isnan(found) and is_switched_off(node, numbers) else found

    with np.errstate(all="ignore"):
        result = value(node)
    if not math.isfinite(result):
        raise InputError(f"the expression is {result}, not a finite number")
    return result


def numeric_parameter(
    name: str, numbers: Mapping[str, Any], also_known: Sequence[str] = ()
) -> float:
    if name in CONSTANTS and name not in numbers:
        return CONSTANTS[name]
    if name not in numbers:
        raise InputError(f"unknown name '{name}'. {suggest(name, [*numbers, *also_known])}")
    if isinstance(numbers[name], Array):
        numbers[name].check_indexes(name, 0)
    if isinstance(numbers[name], str):
        text = numbers[name]
        cause = f"'{name}' is the text '{text:.60}', where a number is needed"
        raise InputError(f"{cause}. As an expression: {_why_no_number(text, numbers)}")
    return float(numbers[name])


def _why_no_number(text: str, numbers: Mapping[str, Any]) -> str:
    try:
        unknown = sorted(mentioned_names(parse_expression(text)) - set(numbers))
    except InputError as error:
        return error.cause
    if not unknown:
        return "it is a label, and is not worked out"
    return f"'{unknown[0]}' is no parameter. {suggest(unknown[0], numbers)}"


class Flag(int):
    """A parameter that is a condition or a truth value, rather than an amount."""


def is_flag(node: Node, numbers: Mapping[str, Any]) -> bool:
    if isinstance(node, Name):
        return isinstance(numbers.get(node.name), Flag)
    if isinstance(node, Call) and node.function not in COMPARISONS:
        parts = [part for part in node.arguments if not isinstance(part, Number)]
        return bool(parts) and all(is_flag(part, numbers) for part in parts)
    return isinstance(node, Call)


def _factors(node: Node) -> list[Node]:
    if not isinstance(node, Call) or node.function not in ("*", "/"):
        return [node]
    left, right = node.arguments
    return _factors(left) + (_factors(right) if node.function == "*" else [])


def is_switched_off(call: Call, numbers: Mapping[str, Any]) -> bool:
    """Whether a product or quotient is zero through a switch, even if the rest is not finite.

    `on * a / b` is `on * (a / b)`. But (1 - r**9) / (1 - r) at r = 1 is no switch: its zero comes
    with the divisor's, and its limit is 9.
    """
    if call.function not in ("*", "/"):
        return False
    factors = [factor for factor in _factors(call) if not isinstance(factor, Number)]
    for factor in factors:
        names = mentioned_names(factor)
        rest = [part for part in _parts(call) if part is not factor]
        apart = len(factors) > 1 and not any(names & mentioned_names(part) for part in rest)
        if names <= numbers.keys() and (apart or is_flag(factor, numbers)):
            with suppress(InputError):
                if evaluate_constant(factor, numbers) == 0:
                    return True
    return False


def _parts(node: Node) -> list[Node]:
    """The factors and the divisors."""
    if isinstance(node, Call) and node.function in ("*", "/"):
        return [part for argument in node.arguments for part in _parts(argument)]
    return [node]


def evaluate(text: str, numbers: Mapping[str, Any]) -> float:
    return evaluate_constant(parse_expression(text), numbers)
