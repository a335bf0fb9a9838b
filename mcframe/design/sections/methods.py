"""The `methods` section: which method runs on which variables, with which options, in a cell."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args, get_origin

from mcframe.design.file.keys import WIRING_KEYS, subsection
from mcframe.design.file.yaml_reader import Section, locate, without_locations
from mcframe.design.grid.parameters import Value, canonical_number
from mcframe.design.sections.inputs import wired_variables
from mcframe.dgp.model import as_written
from mcframe.dgp.process import Process
from mcframe.errors import InputError, OptionError, located
from mcframe.expressions.arrays import Array
from mcframe.expressions.functions import CONSTANTS, evaluate
from mcframe.fingerprint import digest
from mcframe.measures.quantity import MethodStatistic
from mcframe.method_lookup import make_method, method_class
from mcframe.methods.base import BOOTSTRAP_SUFFIX, Method, Statistic
from mcframe.methods.true_value import TrueValue
from mcframe.methods.validation import ORDER_RANGE
from mcframe.panel import Shape
from mcframe.plugins.plugin import Plugin


@dataclass(frozen=True)
class AppliedMethod:
    """One method in one cell. `process` holds only what its variables depend on. `extra` are the
    variables that its options name."""

    label: str
    method: Method
    y: str
    x: tuple[str, ...]
    process: Process
    statistics: tuple[Statistic, ...]
    shape: Shape
    extra: tuple[str, ...] = ()

    def describe(self) -> dict[str, Any]:
        options = json.loads(json.dumps(self.method.describe(), default=repr))
        variables = {"y": as_written(self.y), "x": list(map(as_written, self.x))}
        return {"method": self.method.name, **variables, **options}

    @cached_property
    def statistics_digest(self) -> str:
        """Equal for two cells exactly when this method gives them the same statistics."""
        return digest(self.label, self.describe(), self.process.identity())


def _named_choices(annotation: Any) -> tuple[Any, ...]:
    """Those of an option that is one of some words, or may also be None."""
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    parts = get_args(annotation)
    return get_args(parts[0]) if parts and get_origin(parts[0]) is Literal else ()


def _option_value(kind: type[Method], name: str, value: Any, values: Mapping[str, Value]) -> Any:
    """Text may name a parameter or be an expression, unless it is one of the option's choices."""
    if name == kind.extra_option:
        return without_locations(value)
    if isinstance(value, list):
        return [_option_value(kind, name, item, values) for item in value]
    if not isinstance(value, str):
        return without_locations(value)
    value = str(value)
    fields = {field.alias or key: field for key, field in kind.model_fields.items()}
    annotation = fields[name].annotation if name in fields else None
    choices = _named_choices(annotation)
    if value in choices or ORDER_RANGE.fullmatch(value):
        return value
    if value in values:
        found = values[value]
        if isinstance(found, Array):
            return found.nested()
        return found if choices else values.get(str(found), found)
    if choices or (kind is not Plugin and annotation in (None, bool, bool | None)):
        return value
    if kind is Plugin and value in CONSTANTS:
        return value
    try:
        return canonical_number(evaluate(value, values))
    except InputError:
        if kind is Plugin:
            return value
        raise


def apply_method(
    label: str, methods: Section, values: Mapping[str, Value], process: Process
) -> AppliedMethod:
    section, where = subsection(methods, label), methods.places[label]
    name = str(without_locations(section.get("method", label)))
    with located(section.places.get("method", where)):
        if "." in label or not label:
            raise InputError(f"'{label}' cannot label a method: leave out the dot")
        kind = method_class(name)
    options = {}
    for option, value in section.items():
        if option not in WIRING_KEYS and (value is not None or kind is Plugin):
            with located(section.places[option]):
                options[option] = _option_value(kind, option, value, values)
    try:
        method = make_method(name, options)
        (y, *x), extra = wired_variables(section, method, process)
        if method.extra_option:
            columns = tuple(process.column_names(extra))
            method = method.model_copy(update={method.extra_option: columns})
        spans = set(process.spans or [(0, process.periods)])
        if len(spans) > 1 and not method.allows_unbalanced:
            raise InputError(
                f"{method.name} needs a balanced panel, and `observed` makes this one unbalanced"
            )
        shortest = min(stop - first for first, stop in spans)
        shape = Shape(process.units, shortest, sum(map(process.columns, x)))
        method = method.resolve_defaults(shape)
    except InputError as error:
        path = error.path if isinstance(error, OptionError) else ()
        hint = ". Round it with floor(...)" if "fractional" in error.cause else ""
        place = locate(methods, [label, *path])
        raise InputError(error.cause + hint, error.where or place) from None
    used = process.only([y, *x, *extra])
    statistics = method.statistics(shape)
    return AppliedMethod(label, method, y, tuple(x), used, statistics, shape, tuple(extra))


def stored_scalar(label: str, variable: str, process: Process) -> AppliedMethod:
    method, shape = TrueValue(), Shape(process.units, process.periods, 0)
    return AppliedMethod(
        label, method, variable, (), process.only([variable]), method.statistics(shape), shape
    )


def statistics_of(methods: Sequence[AppliedMethod]) -> list[MethodStatistic]:
    found = []
    for applied in methods:
        for name, tail, has_pvalue, bootstrap, by_value in applied.statistics:
            null = applied.method.null_of(name, applied.shape)
            by_pvalue = has_pvalue and not by_value
            plain_test = MethodStatistic(
                applied.label, name, tail, has_pvalue, False, null, name, by_pvalue
            )
            found.append(plain_test)
            if bootstrap:
                warp = bootstrap == "warp-speed"
                found.append(
                    plain_test._replace(
                        name=name + BOOTSTRAP_SUFFIX,
                        has_pvalue=True,
                        warp_speed=warp,
                        ordered_by_pvalue=not warp,
                    )
                )
    return found
