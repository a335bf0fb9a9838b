"""Run a design."""

import logging
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mcframe.analysis.precision import raised_targets
from mcframe.analysis.summary import Summary, summarise
from mcframe.api.result import Result, result_from_store
from mcframe.api.support import run_folder
from mcframe.api.support.progress import progress_callback
from mcframe.api.support.run_folder import warn_of_old_tables_on_error, write_run_files
from mcframe.design.build import Design, as_design
from mcframe.design.file.keys import MAX_REPLICATIONS
from mcframe.design.grid.parameters import native
from mcframe.engine.runner import Progress, Runner, workers_of
from mcframe.engine.store.database import writing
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
    workers = workers_of(jobs)
    precision, max_reps = native([precision, max_reps])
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
        writing(folder) as store,
        warn_of_old_tables_on_error(folder),
        progress_callback(progress, design.name) as report,
    ):
        held_run = store.record() is not None
        runner = Runner(design, store, workers, scheduler, report, others, fresh)
        while True:
            stored = runner.reach(targets)
            summary = summarise(stored)
            if precision is None:
                break
            raised = raised_targets(summary, targets, precision, cap)
            if raised == targets:
                break
            targets = raised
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
    """Simulate what the folder's store still lacks, write its tables, and return the results.

    `set` replaces grid axes or parameters. `precision` adds replications to each cell, up to
    `max_reps`, until its standard errors are that small. `progress=True` shows a bar; a function
    is called with the share of the work done, and the results stored and wanted. `fresh` computes
    everything again.
    """
    design = as_design(design, reps, seed, set, reading)
    return execute_design(design, out, jobs, precision, max_reps, scheduler, progress, fresh)
