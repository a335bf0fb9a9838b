"""The `methods` section: which method runs on which variables, with which options, in a cell."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args, get_origin

from mcframe.design.file.keys import WIRING_KEYS, subsection
from mcframe.design.file.yaml_reader import Section, locate, without_locations
from mcframe.design.grid.parameters import Value, canonical_number
from mcframe.dgp.model import TRUE_VALUE_PREFIX
from mcframe.dgp.process import Process
from mcframe.errors import InputError, OptionError, located, suggest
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
    """One method in one cell. `process` holds only what its variables depend on."""

    label: str
    method: Method
    y: str
    x: tuple[str, ...]
    process: Process
    statistics: tuple[Statistic, ...]
    shape: Shape

    def describe(self) -> dict[str, Any]:
        options = json.loads(json.dumps(self.method.describe(), default=repr))
        return {"method": self.method.name, "y": self.y, "x": list(self.x), **options}

    @cached_property
    def statistics_digest(self) -> str:
        """Equal for two cells exactly when this method gives them the same statistics."""
        return digest(self.label, self.describe(), self.process.identity())


def _option_value(kind: type[Method], name: str, value: Any, values: Mapping[str, Value]) -> Any:
    """Text may name a parameter or be an expression, unless it is one of the option's choices."""
    if isinstance(value, list):
        return [_option_value(kind, name, item, values) for item in value]
    if not isinstance(value, str):
        return without_locations(value)
    value = str(value)
    fields = {field.alias or key: field for key, field in kind.model_fields.items()}
    annotation = fields[name].annotation if name in fields else None
    has_choices = get_origin(annotation) is Literal
    if (has_choices and value in get_args(annotation)) or ORDER_RANGE.fullmatch(value):
        return value
    if value in values:
        found = values[value]
        if isinstance(found, Array):
            return found.nested()
        return found if has_choices else values.get(str(found), found)
    if has_choices or (kind is not Plugin and annotation in (None, bool, bool | None)):
        return value
    if kind is Plugin and value in CONSTANTS:
        return value
    try:
        return canonical_number(evaluate(value, values))
    except InputError:
        if kind is Plugin:
            return value
        raise


def _tested_variables(section: Section, method: Method, process: Process) -> list[str]:
    """y, and then the regressors."""
    if "series" in section and ("y" in section or "x" in section):
        raise InputError("give either series, or y and x", section.places["series"])
    alone = method.inputs == "series"
    wiring: dict[str, Any] = {}
    if "series" not in section:
        wiring = {"y": "y", "x": [] if alone else "x"}
    wiring |= {key: section[key] for key in ("y", "x", "series") if key in section}
    known = [name for name, v in process.variables.items() if "@" not in name and "j" not in v.axes]
    names: list[str] = []
    for key, given in wiring.items():
        with located(locate(section, [key])):
            if key == "y" and isinstance(given, list):
                raise InputError("y is one variable")
            for name in given if isinstance(given, list) else [given]:
                if not isinstance(name, str) or name not in known:
                    raise InputError(
                        f"{method.name} takes {key} from the variable "
                        f"{without_locations(name)!r:.60}, which the dgp does not define. "
                        f"{suggest(name, known)}"
                    )
                if name in names:
                    raise InputError(f"'{name}' is given to {method.name} twice")
                names.append(str(name))
    if not names or set(process.variables[names[0]].axes) - {"i", "t"}:
        raise InputError("the first variable must be one series per unit", section.where)
    if alone and len(names) > 1:
        raise InputError(f"{method.name} tests one variable, y", section.where)
    return names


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
        y, *x = _tested_variables(section, method, process)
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
    return AppliedMethod(
        label, method, y, tuple(x), process.only([y, *x]), method.statistics(shape), shape
    )


def true_value(variable: str, process: Process) -> AppliedMethod:
    method, shape = TrueValue(), Shape(process.units, process.periods, 0)
    label = f"true({variable.removeprefix(TRUE_VALUE_PREFIX)})"
    return AppliedMethod(
        label, method, variable, (), process.only([variable]), method.statistics(shape), shape
    )


def statistics_of(methods: Sequence[AppliedMethod]) -> list[MethodStatistic]:
    found = []
    for applied in methods:
        for name, tail, has_pvalue, bootstrap, by_value in applied.statistics:
            plain_test = MethodStatistic(
                applied.label, name, tail, has_pvalue, False, applied.method.null_of(name), name,
                has_pvalue and not by_value,
            )  # fmt: skip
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
