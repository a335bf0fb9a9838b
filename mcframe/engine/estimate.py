"""What a design will cost, from timing a few replications of a few of its cells."""

import time
from typing import NamedTuple

import numpy as np

from mcframe.design.build import Design
from mcframe.dgp.simulate import Draws, Simulation
from mcframe.engine.schedule import jobs_of
from mcframe.engine.work import panel_of, run_job

TIMED_CELLS = 8
ENOUGH_SECONDS = 0.02
# Python with NumPy, numba and the kernels loaded; and copies of the data while a block is worked.
BASE_MEGABYTES, WORKING_COPIES = 200, 3


class Cost(NamedTuple):
    cpu_seconds: float
    megabytes_per_process: float
    failures: dict[str, str]


def estimate_cost(design: Design) -> Cost:
    jobs = jobs_of(design)
    failures: dict[str, str] = {}
    sizes = np.array([cell.process.units * cell.process.periods for cell in design.cells])
    timed = np.unique(np.argsort(sizes)[np.linspace(0, len(sizes) - 1, TIMED_CELLS).astype(int)])
    seconds = []
    # The first cell goes twice, since its first turn also loads the kernels.
    for index in (timed[0], *timed):
        process = design.cells[index].process
        started, draws = time.perf_counter(), Draws(design.seed, process.units, process.periods, 0)
        simulation = Simulation(process, draws)
        per_replication = (time.perf_counter() - started) / draws.replications
        for label, job in jobs[index].items():
            for count in (1, min(8, draws.replications), draws.replications):
                started = time.perf_counter()
                chunks = run_job(job, panel_of(simulation, job).take(slice(count)), design.seed, 0)
                if (elapsed := time.perf_counter() - started) > ENOUGH_SECONDS:
                    break
            per_replication += elapsed / count
            for message in (message for chunk in chunks for message in chunk.failures.values()):
                failures.setdefault(label, message)
        seconds.append(per_replication)
    order = np.argsort(sizes[timed])
    total = np.interp(sizes, sizes[timed][order], np.array(seconds[1:])[order]).sum()
    numbers = max(cell.process.block_numbers for cell in design.cells)
    megabytes = BASE_MEGABYTES + WORKING_COPIES * 8 * numbers / 1e6
    return Cost(float(total) * design.replications, megabytes, failures)
