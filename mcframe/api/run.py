"""Run a design."""

import logging
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mcframe.analysis.precision import replications_for_precision
from mcframe.analysis.summary import Summary, summarise_run
from mcframe.api.result import Result, result_from_store
from mcframe.api.support import run_folder
from mcframe.api.support.progress import progress_callback
from mcframe.api.support.run_folder import warn_of_old_tables_on_error, write_run_files
from mcframe.design.build import Design, as_design
from mcframe.design.file.keys import MAX_REPLICATIONS
from mcframe.design.grid.parameters import to_builtin
from mcframe.engine.runner import Progress, Runner, worker_count
from mcframe.engine.store.database import open_for_writing
from mcframe.engine.tasks import NOT_FINITE
from mcframe.errors import InputError
from mcframe.paths import user_path
from mcframe.report.simulation.files import run_files

log = logging.getLogger("mcframe")


def _refuse_unusable_process(summary: Summary) -> None:
    broken = [failure for failure in summary.failures if failure.message.endswith(NOT_FINITE)]
    if broken and sum(failure.times for failure in broken) == summary.done:
        raise InputError(f"{broken[0].message}, and no replication gives a finite panel")


def execute_design(
    design: Design,
    out: str | Path | None,
    jobs: int | None,
    precision: float | None,
    max_reps: int | None,
    scheduler: str | None,
    progress: Progress | bool | None,
    fresh: bool,
) -> Result:
    """The work of `run` and `compare`, once the design is built."""
    workers = worker_count(jobs)
    precision, max_reps = to_builtin([precision, max_reps])
    cap = (
        max(run_folder.DEFAULT_MAX_REPS, design.replications) if max_reps is None else int(max_reps)
    )
    if precision is not None:
        if not (precision > 0 and math.isfinite(precision)):
            raise InputError(
                f"--precision is a standard error above 0, such as 0.005, not {precision}"
            )
        if not 2 <= cap <= MAX_REPLICATIONS:
            raise InputError(f"--max-reps must lie between 2 and {MAX_REPLICATIONS:,}")
        design = design.with_overrides(precision=precision, max_reps=cap)
    elif max_reps is not None:
        raise InputError("--max-reps is the cap of --precision, and needs it")
    folder = user_path(out or run_folder.default_folder(design))
    others = run_folder.sibling_folders(design, folder) if out is None else []
    run_folder.warn_if_taken(folder, design)
    for warning in design.plan.warnings:
        log.warning("Warning: %s", warning)
    # A standard error from a handful of replications can be zero by luck, so start with enough.
    start = design.replications if precision is None else min(max(design.replications, 100), cap)
    targets = [start] * len(design.cells)
    with (
        open_for_writing(folder) as store,
        warn_of_old_tables_on_error(folder),
        progress_callback(progress, design.name) as report,
    ):
        held_run = store.record() is not None
        runner = Runner(design, store, workers, scheduler, report, others, fresh)
        while True:
            stored = runner.reach(targets)
            summary = summarise_run(stored)
            if precision is None:
                break
            raised = replications_for_precision(summary, targets, precision, cap)
            if raised == targets:
                break
            targets = raised
        if summary.redraws:
            stored = runner.reach(targets, summary.redraws)
            summary = summarise_run(stored)
        result = result_from_store(
            folder, stored, summary, runner.computed, runner.wanted - runner.computed
        )
        _refuse_unusable_process(summary)
        write_run_files(folder, run_files(summary, result._ranked), held_run)
    return result


def run(
    design: str | Path | Design,
    *,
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
    """Simulate a design, and write its tables.

    Replications that the run's folder already holds are reused, so only the missing ones are
    simulated. See docs/runs.md.

    Parameters
    ----------
    design : str, Path or Design
        The name of a bundled design, the path of a YAML file, or a `mcframe.Design`.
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
        The results, each with its Monte Carlo standard error.

    Raises
    ------
    InputError
        If the design or an argument is wrong.
    RunError
        If the run cannot go on. What was finished is kept, and the same call continues from
        there.

    Examples
    --------
    Estimate the size of four tests. In this design, no unit is cointegrated if `share` is 0.

    >>> import mcframe
    >>> result = mcframe.run("examples-share", reps=100, set={"share": 0})
    >>> result.summary[["statistic", "value", "se"]].round(3)
           statistic  value     se
    0  westerlund.Gt   0.02  0.014
    1  westerlund.Ga   0.01  0.010
    2  westerlund.Pt   0.03  0.017
    3  westerlund.Pa   0.05  0.022
    """
    design = as_design(design, reps, seed, set, reading)
    return execute_design(design, out, jobs, precision, max_reps, scheduler, progress, fresh)
