"""Run tasks on this machine's cores, with joblib."""

import atexit
import gc
import os
import signal
import threading
import time
import warnings
from collections.abc import Generator, Iterator

from mcframe.engine.work import Finished, Task, run_task
from mcframe.errors import RunError
from mcframe.kernels.warm import warm_up


class WorkerDied(RunError):
    """A worker was killed, or crashed."""


def core_count() -> int:
    from joblib import cpu_count

    return int(cpu_count())


def _prepare_worker(parent: int) -> None:
    # Ctrl-C reaches the whole process group; the parent alone decides what happens next.
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    # A worker has nothing to save, and unloading the compiler takes as long as a task.
    atexit.register(os._exit, 0)
    gc.disable()  # Until the libraries are loaded: see _run_in_worker.

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=leave_with_parent, daemon=True).start()


def _run_in_worker(task: Task) -> Finished:
    try:
        return run_task(task)
    finally:
        # What the first task imported stays for good, and searching it for garbage is slow.
        if not gc.isenabled():
            gc.freeze()
            gc.enable()


def run_locally(tasks: Iterator[Task], workers: int) -> Generator[Finished, None, None]:
    """Results as they arrive. Closing the generator ends the workers."""
    if workers == 1:
        yield from map(run_task, tasks)
        return
    from joblib import Parallel, delayed
    from joblib.externals.loky.process_executor import BrokenProcessPool

    warm_up()
    pool = Parallel(
        n_jobs=workers,
        backend="loky",
        return_as="generator_unordered",
        batch_size=1,
        pre_dispatch="2*n_jobs",
        max_nbytes=None,
        initializer=_prepare_worker,
        initargs=(os.getpid(),),
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="joblib")  # It warns of tasks that we cancel.
        try:
            yield from pool(delayed(_run_in_worker)(task) for task in tasks)
        except BrokenProcessPool as error:
            raise WorkerDied(
                "worker processes keep dying: they may be out of memory, or a plug-in may crash "
                "them. What was finished is kept, and the same command carries on from there"
            ) from error
