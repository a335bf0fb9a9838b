"""Check a design before it runs, and put users' methods through the conformance suite."""

import sys
from collections.abc import Mapping
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from mcframe.design.build import Design, as_design
from mcframe.engine.signals import stop_on_signals
from mcframe.engine.trial_run import try_design
from mcframe.engine.worker_check import travel_problem
from mcframe.errors import InputError
from mcframe.method_lookup import make_method, method_traits
from mcframe.methods.base import Method
from mcframe.panel import Shape
from mcframe.plugins import conformance
from mcframe.plugins.loading import plugin_names
from mcframe.plugins.plugin import Plugin


@stop_on_signals()
def check(
    design: str | Path | Design,
    *,
    reps: int | None = None,
    set: Mapping[str, Any] | None = None,
    reading: str | None = None,
) -> dict[str, Any]:
    """Validate a design, or raise an InputError; then time a few replications of it."""
    design = as_design(design, reps, None, set, reading)
    return {
        "name": design.name,
        "cells": len(design.cells),
        "replications": design.replications,
        "figures": len(design.plan.rows),
        "methods": design.plan.methods,
        "warnings": list(design.plan.warnings),
        **try_design(design)._asdict(),
    }


def _conformance_problems(method: Method, shape: Shape | None = None) -> list[str]:
    shape = shape or conformance.trial_shape(method)
    with redirect_stdout(sys.stderr):
        problems = conformance.problems(method, shape)
        if problems:
            # Results that differ from call to call would also differ on a worker, for no new cause.
            return problems
        on_worker = travel_problem(method, shape)
    return [on_worker] if on_worker else []


def problems_of_plugins(options: Mapping[str, Any]) -> dict[str, list[str]]:
    """The failed checks of each loaded plug-in. Each takes those of the options that it has."""
    found = {}
    unused = set(options)
    for name in plugin_names():
        own = {key: value for key, value in options.items() if key in method_traits(name).options}
        unused -= set(own)
        try:
            found[name] = _conformance_problems(make_method(name, own))
        except InputError as error:
            raise InputError(f"{name}: {error}. Give it with --option, or name a design") from None
    if unused:
        raise InputError(f"no plug-in has an option '{unused.pop()}'")
    return found


def problems_in_design(design: Design) -> dict[str, list[str]]:
    """The failed checks of each plug-in in a design, at the options and size of its first cell."""
    found: dict[str, list[str]] = {}
    for cell in design.cells:
        for applied in cell.methods:
            if isinstance(applied.method, Plugin) and applied.label not in found:
                found[applied.label] = _conformance_problems(applied.method, applied.shape)
    return found
