"""Check a design before it runs, and put users' methods through the conformance suite."""

import sys
from collections.abc import Mapping
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from mcframe.design.build import Design, as_design
from mcframe.engine.signals import stop_on_signals
from mcframe.engine.trial_run import try_design
from mcframe.engine.worker_check import problem_on_worker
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
    """Validate a design, and estimate the time and the memory that it needs.

    The estimates come from timing a few replications.

    Parameters
    ----------
    design : str, Path or Design
        The name of a bundled design, the path of a YAML file, or a `mcframe.Design`.
    reps : int, optional
        The number of replications in each cell. The default is the design's own.
    set : dict, optional
        New values for grid axes or parameters, such as `{"N": [10, 20]}`.
    reading : str, optional
        One of the design's readings (named variants), such as `"as-written"`. See
        docs/design-format.md#extending-and-readings.

    Returns
    -------
    dict
        `name` is the design's name. `cells`, `replications` and `figures` (the number of
        results in its table) give its size. `methods` has its methods with their options, and
        `warnings` lists what looks wrong in it. `cpu_seconds` and `megabytes_per_process` are
        estimates for the whole run. `failures` has the first message of each method that failed
        in the trial, and `without_value` lists the methods that gave no value at all.

    Raises
    ------
    InputError
        If the design or an argument is wrong.

    Examples
    --------
    >>> import mcframe
    >>> facts = mcframe.check("examples-share")
    >>> facts["cells"], facts["replications"], facts["warnings"]
    (5, 1000, [])
    """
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
        problems = conformance.conformance_problems(method, shape)
        if problems:
            # Results that differ from call to call would also differ on a worker, for no new cause.
            return problems
        on_worker = problem_on_worker(method, shape)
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
