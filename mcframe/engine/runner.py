"""Bring a store up to a design's replications, saving each result as it arrives."""

import logging
import platform
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import FrameType

import cloudpickle

from mcframe.design.build import Design
from mcframe.engine.cluster import run_on_cluster
from mcframe.engine.local import WorkerDied, core_count, run_locally
from mcframe.engine.schedule import Schedule, gaps, jobs_of, wanted_by_key
from mcframe.engine.store import FILE_NAME, Store
from mcframe.engine.stored import StoredRun
from mcframe.errors import InputError, McframeError
from mcframe.methods.plugins import Plugin
from mcframe.version import __version__

LOCAL_TASK_SECONDS, CLUSTER_TASK_SECONDS = 0.3, 1.0
# Below this many observations, starting workers takes longer than the work.
SMALL_WORK = 50_000_000
RESTARTS = 2
MAX_WARNINGS = 5
RECORDED = ("numpy", "scipy", "numba", "llvmlite", "pandas")

# Called with the share of the work done, and the replications done and wanted.
Progress = Callable[[float, int, int], None]

log = logging.getLogger("mcframe")


class Terminated(KeyboardInterrupt):
    """SIGTERM, raised so that it unwinds as Ctrl-C does."""


@contextmanager
def _stop_on_sigterm() -> Iterator[None]:
    def stop(number: int, frame: FrameType | None) -> None:
        raise Terminated

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous or signal.SIG_DFL)


def versions() -> dict[str, str]:
    from importlib.metadata import version

    own = {"mcframe": __version__, "python": platform.python_version()}
    return own | {name: version(name) for name in RECORDED}


@dataclass
class Runner:
    """Counts are of one method on one replication of one cell."""

    design: Design
    store: Store
    workers: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None
    other_folders: Sequence[Path] = ()

    def __post_init__(self) -> None:
        self.jobs = jobs_of(self.design)
        self.computed = self.wanted = 0
        self._warned: set[str] = set()

    def reach(self, targets: Sequence[int]) -> StoredRun:
        """Compute what is missing of each cell's first `targets` replications."""
        record = {
            "plan": self.design.plan.to_json(),
            "keys": [{label: job.key for label, job in jobs.items()} for jobs in self.jobs],
            "targets": list(targets),
            "versions": versions(),
        }
        self.store.set_record(record)
        wanted = wanted_by_key(self.jobs, targets)
        self.wanted = sum(wanted.values())
        self._borrow(wanted)
        with _stop_on_sigterm():
            for attempt in range(RESTARTS + 1):
                try:
                    self._compute(wanted)
                    break
                except WorkerDied:
                    if attempt == RESTARTS:
                        raise
                    log.warning("A worker died. Starting new workers for what is still missing.")
        return StoredRun(self.store, record)

    def _borrow(self, wanted: dict[str, int]) -> None:
        """Copy what another run of this design has already computed."""
        for folder in self.other_folders:
            missing = {key: gaps(self.store.spans(key), n) for key, n in wanted.items()}
            if not any(missing.values()) or not (folder / FILE_NAME).is_file():
                continue
            try:
                with closing(Store(folder)) as other:
                    for key in (key for key in wanted if missing[key] and other.spans(key)):
                        chunks = other.chunks(key, wanted[key])
                        parts = (c.within(*span) for span in missing[key] for c in chunks)
                        self.store.add(part for part in parts if part.values.shape[1])
            except McframeError:
                continue  # Its own run reports what is wrong with it.

    def _compute(self, wanted: dict[str, int]) -> None:
        missing = {key: gaps(self.store.spans(key), count) for key, count in wanted.items()}
        schedule = Schedule(self.design, self.jobs, missing)
        work, done = schedule.work, 0
        if not work:
            return
        left = sum(stop - first for spans in missing.values() for first, stop in spans)
        plugins = {
            j.method.name: j.method
            for _, j in schedule.jobs.values()
            if isinstance(j.method, Plugin)
        }
        workers = self.workers or (1 if work < SMALL_WORK and not plugins else core_count())
        for name, plugin in plugins.items() if self.scheduler or workers > 1 else ():
            try:
                cloudpickle.dumps(plugin)
            except Exception as error:
                raise InputError(
                    f"'{name}' cannot be sent to workers ({error}): use --jobs 1"
                ) from None
        if self.scheduler:
            results = run_on_cluster(schedule.tasks(CLUSTER_TASK_SECONDS), self.scheduler)
        else:
            results = run_locally(schedule.tasks(LOCAL_TASK_SECONDS), workers)
        report = self.progress or (lambda *counts: None)
        report(0, self.wanted - left, self.wanted)
        with closing(results):
            for finished in results:
                self.store.add(finished.chunks)
                schedule.learn(finished)
                for key, _, _, values, _ in finished.chunks:
                    done += schedule.weight(key) * values.shape[1]
                    self.computed += values.shape[1]
                    left -= values.shape[1]
                for message in sorted(finished.warnings - self._warned):
                    if len(self._warned) < MAX_WARNINGS:
                        self._warned.add(message)
                        log.warning("A method warned: %s", message)
                report(done / work, self.wanted - left, self.wanted)
