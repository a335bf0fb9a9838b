"""Bring a store up to a design's replications, saving each result as it arrives."""

import logging
import platform
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from mcframe.design.build import Design
from mcframe.design.grid.parameters import to_builtin
from mcframe.dgp.random.streams import BLOCK_OBSERVATIONS
from mcframe.engine.dask_cluster import run_on_cluster
from mcframe.engine.local_workers import WorkerDied, core_count, run_in_threads, run_locally
from mcframe.engine.schedule import Schedule, jobs_of, missing_spans, wanted_by_key
from mcframe.engine.signals import stop_on_signals
from mcframe.engine.store.borrowing import borrow, latest_generations
from mcframe.engine.store.database import RESUME_HINT, Store
from mcframe.engine.store.stored_run import Redraw, StoredRun
from mcframe.engine.tasks import Chunk, TaskResult, run_task
from mcframe.errors import InputError, McframeError, RunStopped
from mcframe.kernels.cache import has_cached_kernels
from mcframe.panel import Shape
from mcframe.plugins.plugin import Plugin
from mcframe.plugins.run_snapshots import PluginSnapshots
from mcframe.version import __version__

LOCAL_TASK_SECONDS, CLUSTER_TASK_SECONDS = 0.3, 1.0
# Below this many observations, starting workers takes longer than the work.
SMALL_WORK = 50_000_000
# Below this many, threads do better than processes. More than a few would only wait for the GIL.
THREAD_WORK = 500_000_000
MOST_THREADS = 3
THREAD_TASK_SECONDS = 0.1
RESTARTS = 2
RECORDED = ("numpy", "scipy", "numba", "llvmlite", "pandas")

# Called with the share of the work done, and the replications done and wanted.
Progress = Callable[[float, int, int], None]

log = logging.getLogger("mcframe")


@cache
def versions() -> dict[str, str]:
    from importlib.metadata import version

    own = {"mcframe": __version__, "python": platform.python_version()}
    return own | {name: version(name) for name in RECORDED}


def worker_count(jobs: int | None) -> int | None:
    """None leaves the choice to the runner."""
    if jobs is not None and jobs < 1 and jobs != -1:
        raise InputError(f"--jobs must be 1 or more, or -1 for all cores, not {jobs}")
    return None if jobs in (None, -1) else to_builtin(jobs)


@dataclass
class Runner:
    """Counts are of one method on one replication of one cell. `warmed_up` says that every method
    has already run in this process on a panel of the design's size, as in a calibration."""

    design: Design
    store: Store
    workers: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None
    other_folders: Sequence[Path] = ()
    fresh: bool = False
    warmed_up: bool = False

    def __post_init__(self) -> None:
        self.snapshots = PluginSnapshots()
        names = {a.method.name for cell in self.design.cells for a in cell.everything_stored}
        self.generations = latest_generations(
            self.store, self.other_folders, names if self.fresh else ()
        )
        self.jobs = jobs_of(self.design, self.snapshots, self.generations)
        # The design's cells, and after them any that are simulated under other fixed draws.
        self._simulated = self.design
        self._redraws: Sequence[Redraw] = ()
        self.wanted = 0
        # By key, since a plug-in's key changes when one of its late imports comes to light.
        self._computed: Counter[str] = Counter()
        # The plug-ins known to fail here as they do on workers, and those known not to.
        self._fail_here: set[str] = set()
        self._local_only: list[str] = []
        self._on_workers = True

    @property
    def computed(self) -> int:
        return sum(self._computed[key] for key in {j.key for js in self.jobs for j in js.values()})

    def reach(self, targets: Sequence[int], redraws: Sequence[Redraw] = ()) -> StoredRun:
        """Compute what is missing of each cell's first `targets` replications, and of `redraws`."""
        if redraws or self._redraws:
            cells = self.design.cells
            others = [cells[r.cell].with_other_fixed_draws(r.labels, r.number) for r in redraws]
            self._simulated = replace(self.design, cells=(*cells, *others))
            self._redraws = redraws
            self.jobs = jobs_of(self._simulated, self.snapshots, self.generations)
        try:
            with stop_on_signals():
                return self._reach(targets)
        except RunStopped as stop:
            if self.store.is_on_disk:
                stop.args = (f"{stop.args[0]}. {RESUME_HINT}",)
            raise

    def _reach(self, targets: Sequence[int]) -> StoredRun:
        deaths = 0
        while True:
            record, wanted = self._begin(targets)
            try:
                if self._compute(wanted):
                    return StoredRun(self.store, record)
            except WorkerDied:
                deaths += 1
                if deaths > RESTARTS:
                    raise
                log.warning("A worker died. Starting new workers for what is still missing.")

    def _begin(self, targets: Sequence[int]) -> tuple[dict[str, Any], dict[str, int]]:
        cells = self.design.cells
        keys = [{label: job.key for label, job in jobs.items()} for jobs in self.jobs]
        redrawn: dict[int, dict[str, list[Any]]] = {}
        for redraw, own_keys in zip(self._redraws, keys[len(cells) :], strict=True):
            if redraw.number not in redrawn:
                redrawn[redraw.number] = {"keys": [{}] * len(cells), "targets": [0] * len(cells)}
            redrawn[redraw.number]["keys"][redraw.cell] = own_keys
            redrawn[redraw.number]["targets"][redraw.cell] = redraw.replications
        record = {
            "plan": self.design.plan.to_json(),
            "keys": keys[: len(cells)],
            "targets": list(targets),
            "combinations": [
                {label: [[t.label, t.name] for t in tests] for label, tests in cell.combinations}
                for cell in cells
            ],
            "fixed": [cell.labels_with_fixed_draws for cell in cells],
            "redrawn": list(redrawn.values()),
            "versions": versions(),
        }
        self.store.set_record(record)
        wanted = wanted_by_key(self.jobs, [*targets, *(r.replications for r in self._redraws)])
        self.wanted = sum(wanted.values())
        borrow(self.store, self.other_folders, wanted)
        return record, wanted

    def _results(self, schedule: Schedule) -> Generator[TaskResult, None, None]:
        local_only = self.snapshots.unpicklable + self._local_only
        if self.scheduler and local_only:
            raise InputError(f"'{local_only[0]}' cannot be sent to workers: leave out --scheduler")
        if self.scheduler:
            return run_on_cluster(schedule.tasks(CLUSTER_TASK_SECONDS), self.scheduler)
        plugins = any(isinstance(job.method, Plugin) for _, job in schedule.jobs.values())
        small = schedule.work < SMALL_WORK and not plugins
        if small and self.warmed_up and not self.workers:
            # Nothing is left to compile or to simulate once, so threads cost nothing to start.
            tasks = schedule.tasks(THREAD_TASK_SECONDS)
            return run_in_threads(tasks, min(core_count(), MOST_THREADS))
        if local_only:
            workers = 1
        elif self.workers:
            workers = self.workers
        else:
            workers = 1 if small else core_count()
        self._on_workers = workers > 1
        threads = not (self.workers or plugins) and self._suits_threads(schedule)
        if workers > 1 and (threads or not has_cached_kernels()):
            # Compile what the design uses here: once, and where a stop can cut it short.
            for task in schedule.one_of_each_method():
                with stop_on_signals():
                    run_task(task)
        if workers > 1 and threads:
            return run_in_threads(schedule.tasks(THREAD_TASK_SECONDS), min(workers, MOST_THREADS))
        return run_locally(schedule.tasks(LOCAL_TASK_SECONDS), workers)

    def _suits_threads(self, schedule: Schedule) -> bool:
        """Too little work to pay for processes, and none that keeps a stop waiting."""
        return schedule.work < THREAD_WORK and all(
            not job.method.draws
            and job.method.suits_threads
            and job.method.effort(Shape(process.units, process.periods, process.regressors + 1))
            <= BLOCK_OBSERVATIONS
            for process, job in schedule.jobs.values()
        )

    def _fails_on_workers_alone(self, chunk: Chunk, schedule: Schedule) -> bool:
        """As a plug-in does that relies on something its file did to a library when it loaded."""
        method = schedule.jobs[chunk.key][1].method
        suspect = isinstance(method, Plugin) and len(chunk.failures) == chunk.values.shape[1]
        if not suspect or not self._on_workers or method.name in self._fail_here:
            return False
        again = run_task(schedule.first_replications(chunk, 3))
        if again.stopped or again.chunks[0].failures:
            self._fail_here.add(method.name)
            return False
        message = chunk.failures[chunk.first]
        log.warning(
            "%s fails on workers (%s), and not in this process, where it now runs.",
            method.name,
            message,
        )
        self._local_only.append(method.name)
        return True

    def _compute(self, wanted: dict[str, int]) -> bool:
        """False if it must begin again, with other keys or in this process."""
        missing = {
            key: missing_spans(self.store.spans(key), count) for key, count in wanted.items()
        }
        schedule = Schedule(self._simulated, self.jobs, missing)
        work = schedule.work
        done = 0
        if not work:
            return True
        left = sum(stop - first for spans in missing.values() for first, stop in spans)
        report = self.progress or (lambda *counts: None)
        report(0, self.wanted - left, self.wanted)
        with closing(self._results(schedule)) as results:
            for finished in results:
                if any(self._fails_on_workers_alone(chunk, schedule) for chunk in finished.chunks):
                    return False
                self.store.add(finished.chunks)
                schedule.record_speed(finished)
                for chunk in finished.chunks:
                    count = chunk.values.shape[1]
                    done += schedule.weight(chunk.key) * count
                    left -= count
                    self._computed[chunk.key] += count
                if isinstance(finished.stopped, McframeError):
                    raise finished.stopped
                if finished.stopped:
                    self.snapshots.include(*finished.stopped)
                    self.jobs = jobs_of(self._simulated, self.snapshots, self.generations)
                    return False
                report(done / work, self.wanted - left, self.wanted)
        return True
