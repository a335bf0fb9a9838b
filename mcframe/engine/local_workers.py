"""Run tasks on this machine's cores, in joblib's processes or in threads."""

import atexit
import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Generator, Iterator
from itertools import islice
from pathlib import Path

from mcframe.engine.signals import stop_on_signals
from mcframe.engine.tasks import Task, TaskResult, code_fingerprint, run_task
from mcframe.errors import RunStopped
from mcframe.fingerprint import digest

# On Windows, no Ctrl-C interrupts a wait.
POLL_SECONDS = 0.1


class WorkerDied(RunStopped):
    """A worker was killed, or crashed."""


def core_count() -> int:
    from joblib import cpu_count

    return int(cpu_count())


def _leave_with_parent(parent_id: int) -> None:
    # On Windows getppid() never changes, but there alone joblib gives a handle to wait on.
    parent = multiprocessing.parent_process()
    if parent is not None and parent.sentinel is not None:
        parent.join()
    else:
        while os.getppid() == parent_id:
            time.sleep(0.5)
    os._exit(1)


def _inherited_digest() -> str:
    """A hash of what a worker takes over when it starts, and never looks at again."""
    return digest(str(Path.cwd()), dict(os.environ), code_fingerprint())


def _prepare_worker(parent_id: int, import_path: list[str], inherited: str) -> None:
    """joblib keeps workers from run to run while these arguments stay the same, which is all that
    `inherited` is for."""
    # Ctrl-C reaches the whole process group; the parent alone decides what happens next.
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    # A worker has nothing to save, and unloading the compiler takes as long as a task.
    atexit.register(os._exit, 0)
    gc.disable()  # Until the libraries are loaded: see _run_in_worker.

    # joblib reads "" in the path as the folder in which the parent started, not the present one.
    sys.path[:] = import_path
    threading.Thread(target=_leave_with_parent, args=(parent_id,), daemon=True).start()


def _run_in_worker(task: Task) -> TaskResult:
    try:
        return run_task(task)
    finally:
        # What the first task imported stays for good, and searching it for garbage is slow.
        if not gc.isenabled():
            gc.freeze()
            gc.enable()


def run_in_threads(tasks: Iterator[Task], workers: int) -> Generator[TaskResult, None, None]:
    """For short tasks of bundled methods, whose kernels release the GIL. Threads load no libraries
    again, but cannot be ended: closing the generator lets each finish its task."""
    from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

    from threadpoolctl import threadpool_limits

    # Each task sets and restores this limit, since with MKL every thread has its own. With OpenBLAS
    # all threads share it, and this outer limit keeps one task from lifting it for the others.
    with threadpool_limits(1), ThreadPoolExecutor(workers) as pool:
        running = {pool.submit(run_task, task) for task in islice(tasks, workers)}
        while running:
            done, running = wait(running, POLL_SECONDS, FIRST_COMPLETED)
            running |= {pool.submit(run_task, task) for task in islice(tasks, len(done))}
            yield from (future.result() for future in done)


def run_locally(tasks: Iterator[Task], workers: int) -> Generator[TaskResult, None, None]:
    """Results as they arrive. Closing the generator ends the workers."""
    if workers == 1:
        for task in tasks:
            # A stop that a method turns into an error must not be stored as a failed replication.
            with stop_on_signals():
                finished = run_task(task)
            yield finished
        return
    from concurrent.futures.process import BrokenProcessPool

    from joblib import Parallel, delayed

    pool = Parallel(
        n_jobs=workers,
        backend="loky",
        return_as="generator_unordered",
        batch_size=1,
        pre_dispatch="2*n_jobs",
        max_nbytes=None,
        initializer=_prepare_worker,
        initargs=(os.getpid(), list(sys.path), _inherited_digest()),
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="joblib")  # It warns of tasks that we cancel.
        try:
            yield from pool(delayed(_run_in_worker)(task) for task in tasks)
        except BrokenProcessPool as error:
            raise WorkerDied(
                "worker processes keep dying: they may be out of memory, or a plug-in may crash "
                "them"
            ) from error
