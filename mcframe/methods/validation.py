"""Validate with pydantic, and turn its report into one plain sentence."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from mcframe.errors import OptionError, suggest

Model = TypeVar("Model", bound=BaseModel)
ORDER_RANGE = re.compile(r"\s*(\d{1,6})\s*[-–:, ]\s*(\d{1,6})\s*")


def refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number, not true or false")
    if isinstance(value, str) and ORDER_RANGE.fullmatch(value):
        raise ValueError("expected one number: there is no search over a range here")
    return value


def _with_dotted_keys_nested(values: Mapping[str, Any], known: list[str]) -> dict[str, Any]:
    """A command line has no mappings, so it writes {a: {b: 1}} as a.b=1."""
    nested = dict(values)
    for key, value in values.items():
        outer, _, inner = str(key).partition(".")
        if inner and outer in known and isinstance(nested.get(outer, {}), Mapping):
            nested[outer] = {**nested.get(outer, {}), inner: value}
            del nested[key]
    return nested


def validate_model(model: type[Model], values: Mapping[str, Any], noun: str = "option") -> Model:
    """Build a model, or raise an OptionError whose path leads to the value at fault."""
    known = [field.alias or name for name, field in model.model_fields.items()]
    values = _with_dotted_keys_nested(values, known)
    for key in values:
        if key not in known:
            raise OptionError(f"unknown {noun} '{key}'. {suggest(key, known)}", (key,))
    try:
        return model.model_validate(dict(values))
    except ValidationError as report:
        error = report.errors()[0]
    path, given = error["loc"], error["input"]
    name = path[0] if path else noun
    if error["type"] == "missing":
        raise OptionError(f"the {noun} '{name}' is missing")
    if error["type"] == "literal_error":
        choices = re.findall(r"'([^']*)'", error["ctx"]["expected"])
        raise OptionError(f"{name} cannot be {given!r:.60}. {suggest(given, choices)}", path)
    cause = error["msg"].removeprefix("Value error, ").replace("Input should", "should")
    cause = cause.replace("a valid integer", "a whole number").replace("a valid ", "a ")
    cause = (
        cause.replace("a dictionary", "a mapping").replace("a string", "text").split(", unable")[0]
    )
    raise OptionError(f"{name} is {given!r:.60}: {cause}" if path else cause, path)
