"""Compare the size and power of methods on one design's draws."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mcframe.api.result import Result
from mcframe.api.run import execute_design
from mcframe.design.comparison import ComparisonRequest, build_comparison
from mcframe.design.draft import read_draft
from mcframe.design.grid.parameters import native, settings_of
from mcframe.engine.runner import Progress
from mcframe.expressions.name_lists import split_names


def _with_python_numbers(options: Any) -> Any:
    """With NumPy's single numbers as Python's. A plug-in's option may be any other object."""
    if isinstance(options, Mapping):
        return {name: _with_python_numbers(value) for name, value in options.items()}
    if type(options) in (list, tuple):
        return type(options)(map(_with_python_numbers, options))
    return options.item() if isinstance(options, np.generic) else options


def compare(
    design: str | Path,
    methods: str | Sequence[str] | Mapping[str, Mapping[str, Any]] | None = None,
    *,
    statistics: str | Sequence[str] | None = None,
    along: str | None = None,
    null: Mapping[str, Any] | None = None,
    level: float | None = None,
    options: Mapping[str, Any] | None = None,
    reps: int | None = None,
    seed: int | None = None,
    set: Mapping[str, Any] | None = None,
    reading: str | None = None,
    out: str | Path | None = None,
    jobs: int | None = None,
    precision: float | None = None,
    max_reps: int | None = None,
    scheduler: str | None = None,
    progress: Progress | bool | None = None,
    fresh: bool = False,
) -> Result:
    """Size, power and a ranking of methods on one design's draws.

    `methods` are names, or a mapping like a design's `methods` section. `null` gives the values
    at which the null holds; by default the design's `size_adjust`, or the 0 or 1 of `along`.
    `options` change the methods', as in {"westerlund.lags": 2}, or {"lags": 2} for all.
    `statistics` keeps only these tests, each named as westerlund.Gt, as Gt, or by its label.
    """
    if methods is not None and not isinstance(methods, Mapping):
        methods = split_names(methods)
    if statistics is not None:
        statistics = split_names(statistics)
    if null:
        null = settings_of(null, "--null")
    request = ComparisonRequest(
        _with_python_numbers(methods),
        along,
        null,
        native(level),
        _with_python_numbers(options),
        statistics,
    )
    built = build_comparison(read_draft(design, reps, seed, set, reading), request)
    return execute_design(built, out, jobs, precision, max_reps, scheduler, progress, fresh)
