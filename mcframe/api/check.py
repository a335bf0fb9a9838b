"""Put users' methods through the quick part of the conformance suite."""

import sys
from collections.abc import Mapping
from contextlib import redirect_stdout
from typing import Any

from mcframe.design.build import Design
from mcframe.engine.worker_check import travel_problem
from mcframe.errors import InputError
from mcframe.methods.base import Method
from mcframe.methods.registry import make_method, method_traits, plugin_names
from mcframe.panel import Shape
from mcframe.plugins import conformance
from mcframe.plugins.plugin import Plugin


def _problems(method: Method, shape: Shape | None = None) -> list[str]:
    shape = shape or conformance.trial_shape(method)
    with redirect_stdout(sys.stderr):
        # Results that differ from call to call would also differ on a worker, for no new cause.
        return conformance.problems(method, shape) or [
            *filter(None, [travel_problem(method, shape)])
        ]


def problems_of_plugins(options: Mapping[str, Any]) -> dict[str, list[str]]:
    """For each plug-in that is loaded. Each takes those of the options that it has."""
    found, unused = {}, set(options)
    for name in plugin_names():
        own = {key: value for key, value in options.items() if key in method_traits(name).options}
        unused -= set(own)
        try:
            found[name] = _problems(make_method(name, own))
        except InputError as error:
            raise InputError(f"{name}: {error}. Give it with --option, or name a design") from None
    if unused:
        raise InputError(f"no plug-in has an option '{unused.pop()}'")
    return found


def problems_in_design(design: Design) -> dict[str, list[str]]:
    """For each plug-in that it uses, with the options and the size of its first cell."""
    found: dict[str, list[str]] = {}
    for applied in (applied for cell in design.cells for applied in cell.methods):
        if isinstance(applied.method, Plugin) and applied.label not in found:
            found[applied.label] = _problems(applied.method, applied.shape)
    return found
