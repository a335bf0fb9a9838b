"""Compare the size and power of methods on one design's draws."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mcframe.api.result import Result
from mcframe.api.run import execute_design
from mcframe.design.comparison import ComparisonRequest, build_comparison
from mcframe.design.draft import read_draft
from mcframe.design.grid.parameters import canonical_settings, to_builtin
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
    combine: bool = False,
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
    """Compare the size and the power of competing tests, and rank them.

    All tests run on the same simulated panels, which come from one design. See docs/compare.md.

    Parameters
    ----------
    design : str or Path
        The name of a bundled design, or the path of a YAML file.
    methods : str, list of str or dict, optional
        The names of the methods, in a list or separated by commas. A dict like a design's
        `methods` section also gives their options. The default is the design's own methods.
    statistics : str or list of str, optional
        The tests to keep. Name each in full (`"westerlund.Gt"`), by its short name (`"Gt"`), or
        by its method (`"westerlund"`). The default is all of them.
    combine : bool, default False
        Also rank two combinations of all these tests: Fisher's, and the smallest p-value. See
        docs/compare.md#do-several-tests-beat-one.
    along : str, optional
        The parameter along which power is shown.
    null : dict, optional
        The values at which the null hypothesis holds, such as `{"rho": 1}`. By default they
        come from the design. See docs/compare.md#where-the-null-holds.
    level : float, optional
        The significance level of the tests. The default is the design's own, or else 0.05.
    options : dict, optional
        Options of the methods. `{"westerlund.lags": 2}` sets an option of one method, and
        `{"lags": 2}` sets it for every method that has it.
    reps : int, optional
        The number of replications in each cell. The default is the design's own.
    seed : int, optional
        The seed of all random streams. The default is the design's own.
    set : dict, optional
        New values for grid axes or parameters, such as `{"N": [10, 20]}`.
    reading : str, optional
        One of the design's readings (named variants), such as `"as-written"`. See
        docs/design-format.md#extending-and-readings.
    out : str or Path, optional
        The folder for the results. The default is a folder under `results/`. See
        docs/runs.md#the-folder.
    jobs : int, optional
        The number of worker processes. The default is all cores, unless the run is so small
        that starting the workers would take longer.
    precision : float, optional
        Add replications to each cell until every Monte Carlo standard error is at most this.
    max_reps : int, optional
        The most replications that `precision` may give a cell. The default is 100,000,
        or the number of replications if that is larger.
    scheduler : str, optional
        The address of a Dask scheduler. By default the run uses this computer.
    progress : bool or callable, optional
        `True` shows a progress bar, also in a notebook. A function is called with three
        numbers: the share of the work that is done, the results stored, and the results wanted.
    fresh : bool, default False
        Compute everything again, and reuse no stored result.

    Returns
    -------
    Result
        The size and the power of each test. Its `ranking` orders the tests by size-adjusted
        power.

    Raises
    ------
    InputError
        If the design or an argument is wrong.
    RunError
        If the run cannot go on. What was finished is kept, and the same call continues from
        there.

    Examples
    --------
    >>> import mcframe
    >>> result = mcframe.compare(
    ...     "examples-share",
    ...     ["westerlund", "kao"],
    ...     statistics=["Gt", "kao.ADF"],
    ...     reps=100,
    ...     set={"share": [0, 0.5]},
    ... )
    >>> result.ranking[["statistic", "rank", "power"]].head(2)
           statistic  rank  power
    0  westerlund.Gt     1    0.9
    1        kao.ADF     2    0.5
    """
    if methods is not None and not isinstance(methods, Mapping):
        methods = split_names(methods)
    if statistics is not None:
        statistics = split_names(statistics)
    if null:
        null = canonical_settings(null, "--null")
    request = ComparisonRequest(
        _with_python_numbers(methods),
        along,
        null,
        to_builtin(level),
        _with_python_numbers(options),
        statistics,
        True if combine else None,
    )
    built = build_comparison(read_draft(design, reps, seed, set, reading), request)
    return execute_design(built, out, jobs, precision, max_reps, scheduler, progress, fresh)
