"""What a worker does: simulate blocks, and run methods on them."""

import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import nullcontext, redirect_stdout
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from mcframe.dgp.process import Process
from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.random.streams import generator, stream_fingerprint
from mcframe.dgp.simulation.block import Simulation
from mcframe.errors import InputError, McframeError, RunError, RunStopped
from mcframe.fingerprint import digest, source_digest
from mcframe.methods.base import BOOTSTRAP_SUFFIX, Method, Outcome
from mcframe.methods.warning_capture import caught_warnings
from mcframe.panel import Floats, Ints, Panel
from mcframe.plugins.plugin import Plugin
from mcframe.plugins.user_code.imports import UnseenImport

LONGEST_MESSAGE = 300
# After an equation's left side, the failure of a panel. Its line is not stored, since that can
# change while the stored replications stay good.
NOT_FINITE = " is not finite"


class Job(NamedTuple):
    """One method on one process. `key` hashes all that determines its statistics. `x` ends in any
    variables that the method's options name."""

    key: str
    method: Method
    y: str
    x: tuple[str, ...]


class Piece(NamedTuple):
    """Jobs that share one simulated block, each with its replications `first` to `stop` - 1."""

    process: Process
    block: int
    jobs: tuple[tuple[Job, int, int], ...]


class Task(NamedTuple):
    """Pieces with the same N and T. `group` lets the runner learn what such pieces cost."""

    code: str
    seed: int
    group: int
    pieces: tuple[Piece, ...]


class Chunk(NamedTuple):
    """Consecutive replications of one job: a row of `values` for each of `columns`, the message
    of each that failed, and for each warning those that gave it."""

    key: str
    first: int
    columns: tuple[str, ...]
    values: Floats
    failures: dict[int, str]
    warnings: dict[str, list[int]]

    def within(self, first: int, stop: int) -> "Chunk":
        """Cut to replications `first` to `stop` - 1, which may leave none."""
        first = max(first, self.first)
        values = self.values[:, first - self.first : max(stop - self.first, 0)]
        failures = {r: message for r, message in self.failures.items() if first <= r < stop}
        warned = {text: [r for r in rs if first <= r < stop] for text, rs in self.warnings.items()}
        warned = {text: numbers for text, numbers in warned.items() if numbers}
        return self._replace(first=first, values=values, failures=failures, warnings=warned)


class MissingImport(NamedTuple):
    """A plug-in's import that its snapshot lacks."""

    method: str
    needed: UnseenImport


class TaskResult(NamedTuple):
    """A task that could not go on brings what it had finished, and why it `stopped`."""

    group: int
    pieces: int
    seconds: float
    chunks: list[Chunk]
    stopped: McframeError | MissingImport | None


def failure_with_line(message: str, lines: Mapping[str, str]) -> str:
    left = message.removesuffix(NOT_FINITE)
    return f"{lines[left]}: {message}" if left != message and left in lines else message


@cache
def code_fingerprint() -> str:
    """Changes with any code that a stored statistic passes through, and with NumPy's streams."""
    sources = source_digest(
        "panel.py",
        "simulated_pvalues.py",
        "kernels",
        "expressions",
        "methods",
        "plugins",
        "dgp",
        "engine/tasks.py",
    )
    return digest(sources, stream_fingerprint())


@cache
def keep_freed_memory() -> None:
    # glibc hands freed arrays back to the system, and faults them in again for the next block,
    # until it has seen a large one freed. Without this, page faults cost more than the draws.
    np.empty(30 * 2**20, np.uint8)


def stored_columns(outcome: Outcome) -> dict[str, Floats]:
    columns: dict[str, Floats | None] = {}
    for name, estimate in outcome.statistics.items():
        columns |= {
            name: estimate.value,
            f"{name}.z": estimate.z,
            f"{name}.pvalue": estimate.pvalue,
        }
        boot = name + BOOTSTRAP_SUFFIX
        if estimate.bootstrap_draw is not None:
            columns |= {boot: estimate.value, f"{boot}.draw": estimate.bootstrap_draw}
        else:
            columns |= dict.fromkeys([boot, f"{boot}.pvalue"], estimate.bootstrap_pvalue)
    return {name: values for name, values in columns.items() if values is not None}


def _outcomes(job: Job, panel: Panel, seed: int, numbers: Ints) -> Iterator[tuple[Ints, Outcome]]:
    """Of the replications with these numbers. A batch that fails or warns goes again one by one,
    so that what is recorded for a replication does not depend on its company."""
    if not len(numbers):
        return
    units, periods, _ = panel.shape

    def streams(r: int) -> np.random.Generator:
        return generator(seed, units, periods, "method", job.method.name, numbers[r])

    with caught_warnings() as messages:
        try:
            outcome, failed = job.method.compute(panel, streams), False
        except (Exception, SystemExit) as error:
            if not job.method.is_own_failure(error):
                raise
            outcome, failed = Outcome({}, failures={0: f"{type(error).__name__}: {error}"}), True
    if len(numbers) > 1 and (failed or messages):
        for r in range(len(numbers)):
            one = slice(r, r + 1)
            yield from _outcomes(job, panel.take(one), seed, numbers[one])
    else:
        yield numbers, replace(outcome, warnings={0: messages}) if messages else outcome


def stopping_error(error: BaseException, who: str) -> McframeError:
    """What to tell the user of an exception that is no statistic's own failure."""
    if isinstance(error, InputError):
        return error
    cause = str(error) if isinstance(error, RunError) else f"{type(error).__name__}: {error}"
    return RunStopped(f"{who} stopped the run: {cause:.1000}. It is no failed replication")


def _drop_failed(failed: Mapping[int, str], panel: Panel, numbers: Ints) -> tuple[Panel, Ints]:
    if not failed:
        return panel, numbers
    kept = np.flatnonzero(~np.isin(numbers, list(failed)))
    return panel.take(kept), numbers[kept]


def _refused(job: Job, simulation: Simulation, panel: Panel, numbers: Ints) -> dict[int, str]:
    """Those of these replications that `test` would refuse. Methods that ask the same of the same
    variables share one check."""
    method = job.method
    key = (type(method).refusals, method.rank_condition, job.y, job.x, numbers.tobytes())
    if key not in simulation.refused:
        found = method.refusals(panel, simulation.process.column_names([job.y, *job.x]))
        simulation.refused[key] = {int(numbers[r]): cause for r, cause in found.items()}
    return simulation.refused[key]


def run_job(job: Job, simulation: Simulation, first: int, stop: int) -> Chunk:
    """Replications `first` to `stop` - 1, which lie in the simulation's block. No method is
    given a panel that is not finite, or that would be refused as data."""
    seed, *_, block = simulation.draws.key
    offset = block * simulation.draws.replications
    numbers = np.arange(first, stop)
    panel = simulation.panel(job.y, job.x).take(slice(first - offset, stop - offset))
    failures = {
        offset + r: left + NOT_FINITE
        for r, left in simulation.not_finite([job.y, *job.x]).items()
        if first <= offset + r < stop
    }
    panel, numbers = _drop_failed(failures, panel, numbers)
    if len(numbers):
        refused = _refused(job, simulation, panel, numbers)
        panel, numbers = _drop_failed(refused, panel, numbers)
        failures |= refused
    panel = panel.split_off_extra(len(job.method.extra_variables))
    columns: dict[str, Floats] = {}
    warned: dict[str, list[int]] = {}
    for part, outcome in _outcomes(job, panel, seed, numbers):
        for name, values in stored_columns(outcome).items():
            if name not in columns:
                columns[name] = np.full(stop - first, np.nan)
            columns[name][part - first] = values
        failures |= {int(part[r]): text[:LONGEST_MESSAGE] for r, text in outcome.failures.items()}
        for r, messages in outcome.warnings.items():
            for text in dict.fromkeys(text[:LONGEST_MESSAGE] for text in messages):
                warned.setdefault(text, []).append(int(part[r]))
    table = np.array(list(columns.values())).reshape(len(columns), stop - first)
    table[~np.isfinite(table)] = np.nan
    return Chunk(job.key, first, tuple(columns), table, failures, warned)


def run_task(task: Task) -> TaskResult:
    if task.code != code_fingerprint():
        raise RunError("a worker has other mcframe code or NumPy random streams than this run")
    started = time.perf_counter()
    chunks = []
    draws = None
    who = "a worker"  # What an error is blamed on.
    stopped: McframeError | MissingImport | None = None
    simulation = None
    try:
        keep_freed_memory()
        # Standard output is for results, whatever a plug-in prints.
        methods = (job.method for piece in task.pieces for job, *_ in piece.jobs)
        may_print = any(isinstance(method, Plugin) for method in methods)
        with threadpool_limits(1), redirect_stdout(sys.stderr) if may_print else nullcontext():
            for process, block, jobs in task.pieces:
                who = "simulating the equations"
                if draws is None or draws.key[-1] != block:
                    draws = BlockDraws(task.seed, process.units, process.periods, block)
                    simulation = None
                simulation = Simulation(process, draws, simulation)
                for job, first, stop in jobs:
                    who = job.method.name
                    chunks.append(run_job(job, simulation, first, stop))
    except UnseenImport as needed:
        stopped = MissingImport(who, needed)
    except (Exception, SystemExit) as error:
        stopped = stopping_error(error, who)
        stopped.__cause__ = error if stopped is not error else None
    return TaskResult(task.group, len(task.pieces), time.perf_counter() - started, chunks, stopped)
