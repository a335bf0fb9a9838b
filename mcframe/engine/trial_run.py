"""Try a design on a few replications: what fails, and what the whole will cost."""

import sys
import time
from contextlib import redirect_stdout
from typing import NamedTuple

import numpy as np

from mcframe.design.build import Design
from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.simulation.block import Simulation
from mcframe.engine.tasks import NOT_FINITE, Chunk, Job, failure_with_line, run_job
from mcframe.errors import InputError, RunError

TIMED_CELLS, SIMULATED_CELLS = 8, 100
ENOUGH_SECONDS = 0.02
# Python with NumPy, numba and the kernels loaded; and copies of the data while a block is worked.
BASE_MEGABYTES = 200
WORKING_COPIES = 2


class TrialResult(NamedTuple):
    """`failures` has the first message of each method that failed on any panel, and
    `without_value` those that gave a value on none."""

    cpu_seconds: float
    megabytes_per_process: float
    failures: dict[str, str]
    without_value: list[str]


def _cells_across_sizes(sizes: np.ndarray, count: int) -> list[int]:
    """Cells from the smallest to the largest."""
    places = np.unique(np.linspace(0, len(sizes) - 1, count).astype(int))
    return np.argsort(sizes, kind="stable")[places].tolist()


def _simulate_cell(design: Design, cell: int, jobs: dict[str, Job]) -> Simulation:
    process = design.cells[cell].process.only(n for job in jobs.values() for n in (job.y, *job.x))
    return Simulation(process, BlockDraws(design.seed, process.units, process.periods, 0))


def _try_job(job: Job, simulation: Simulation, count: int) -> Chunk:
    try:
        with redirect_stdout(sys.stderr):
            return run_job(job, simulation, 0, count)
    except (Exception, SystemExit) as error:
        raise RunError(f"{job.method.name} cannot run: {type(error).__name__}: {error}") from error


def _time_job(job: Job, simulation: Simulation, count: int) -> tuple[Chunk, float]:
    started = time.perf_counter()
    chunk = _try_job(job, simulation, count)
    return chunk, time.perf_counter() - started


def try_design(design: Design) -> TrialResult:
    jobs = [
        {a.label: Job("", a.method, a.y, a.x + a.extra) for a in cell.methods + cell.scalars}
        for cell in design.cells
    ]
    any_finite = False
    gave_value: dict[str, bool] = {}
    failures: dict[str, str] = {}
    sizes = np.array([cell.process.units * cell.process.periods for cell in design.cells])
    for cell in _cells_across_sizes(sizes, SIMULATED_CELLS):
        simulation = _simulate_cell(design, cell, jobs[cell])
        for label, job in jobs[cell].items():
            broken = simulation.not_finite([job.y, *job.x])
            any_finite |= len(broken) < simulation.draws.replications
            for left in broken.values():
                failures.setdefault(label, failure_with_line(left + NOT_FINITE, design.plan.lines))
    if not any_finite:
        raise InputError(f"{next(iter(failures.values()))}, in every trial replication")
    timed = _cells_across_sizes(sizes, TIMED_CELLS)
    seconds = []
    # The first cell goes twice, since its first turn also loads the kernels.
    for cell in (timed[0], *timed):
        started = time.perf_counter()
        simulation = _simulate_cell(design, cell, jobs[cell])
        block = simulation.draws.replications
        per_replication = (time.perf_counter() - started) / block
        for label, job in jobs[cell].items():
            # The first call may do work that the others reuse, such as simulating a null.
            per_replication += _time_job(job, simulation, 1)[1] / design.replications
            for count in (1, min(8, block), block):
                chunk, elapsed = _time_job(job, simulation, count)
                gave_value[label] = gave_value.get(label) or not np.isnan(chunk.values).all()
                if elapsed > ENOUGH_SECONDS and gave_value[label]:
                    break
            per_replication += elapsed / count
            for message in chunk.failures.values():
                failures.setdefault(label, message)
        seconds.append(per_replication)
    total = np.interp(sizes, sizes[timed], seconds[1:]).sum()
    numbers = max(cell.process.peak_numbers for cell in design.cells)
    megabytes = BASE_MEGABYTES + WORKING_COPIES * 8 * numbers / 1e6
    return TrialResult(
        float(total) * design.replications,
        megabytes,
        failures,
        [n for n, gave in gave_value.items() if not gave],
    )
