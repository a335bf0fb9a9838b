"""What one replication costs: of each method on plain walks, and of each kind of process."""

import json
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from threadpoolctl import threadpool_limits

import mcframe
from mcframe.design.build import Design
from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.simulation.block import Simulation
from mcframe.engine.tasks import Job, keep_freed_memory, run_job
from mcframe.methods.registry import bundled_class

PROCESSES = Path(__file__).parent / "processes"
ROUNDS, SECONDS_A_TURN = 7, 0.1

# Does one block of work, and gives its number of replications.
Work = Callable[[], int]


def design_for(name: str) -> Design:
    """One bundled method on plain random walks, with one lag if it takes lags."""
    method = bundled_class(name)
    options = {"lags": 1} if method.has_option("lags") else {}
    # A test of one system gets two series, since 40 would leave it no periods.
    units = 1 if method.inputs == "system" or method.one_unit else 20
    keys = {
        "extends": str(PROCESSES / "walks.yaml"),
        "parameters": {"N": units, "T": 100},
        "methods": {name: options},
        "measure": {"mean": None},
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "one-method.yaml")
        path.write_text(json.dumps(keys), "utf-8")
        return mcframe.load_design(path)


def _first_block(design: Design) -> Simulation:
    process = design.cells[0].process
    return Simulation(process, BlockDraws(design.seed, process.units, process.periods, 0))


def _run_method(design: Design, label: str, simulation: Simulation) -> int:
    applied = next(a for a in design.cells[0].methods if a.label == label)
    count = simulation.draws.replications
    chunk = run_job(Job("", applied.method, applied.y, applied.x), simulation, 0, count)
    if chunk.failures:
        raise RuntimeError(f"{label} failed: {next(iter(chunk.failures.values()))}")
    return count


def method_alone(name: str) -> Work:
    design = design_for(name)
    simulation = _first_block(design)
    return lambda: _run_method(design, name, simulation)


def simulated_and_tested(design: Design) -> Work:
    return lambda: _run_method(design, design.cells[0].methods[0].label, _first_block(design))


def _per_replication(work: Work) -> float:
    started, count = time.process_time(), 0
    while time.process_time() - started < SECONDS_A_TURN:
        count += work()
    return (time.process_time() - started) / count


@threadpool_limits.wrap(1)
def cost_ratio(work: Work, yardstick: Work) -> float:
    """The two take turns, against drift. An untimed turn loads kernels and simulates any null."""
    keep_freed_memory()  # With one BLAS thread, as in a run's workers.
    work()
    yardstick()
    return median(_per_replication(work) / _per_replication(yardstick) for _ in range(ROUNDS))
