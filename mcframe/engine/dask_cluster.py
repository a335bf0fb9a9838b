"""Run tasks on an existing Dask cluster, which needs no shared file system.

It uses futures directly: joblib's Dask back end never reports a task that kills its worker.
"""

import logging
import os
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

import cloudpickle

from mcframe.engine.tasks import Task, TaskResult
from mcframe.errors import InputError, McframeError, RunError, RunStopped
from mcframe.version import __version__

CONNECT_SECONDS = 10
REPLY_SECONDS = 60
WORKER_WAIT_VARIABLE = "MCFRAME_WORKER_WAIT"
WORKER_WAIT_SECONDS = 30


def _remote_function() -> Callable[[bytes, str, str], bytes | str]:
    """A local function travels by value, so it can report on a worker that lacks mcframe.
    Every task checks, since workers may join at any time."""

    def mcframe_task(payload: bytes, version: str, code: str) -> bytes | str:
        import pickle
        from importlib import import_module

        from distributed import get_worker

        worker = f"the Dask worker {get_worker().address}"
        try:
            theirs = import_module("mcframe").__version__
            if theirs != version:
                return f"{worker} has mcframe version {theirs}, not {version}"
            from mcframe.engine import tasks as work
        except (ImportError, AttributeError) as error:
            return f"{worker} cannot import mcframe version {version}: {error}"
        if work.code_fingerprint() != code:
            return f"{worker} has another version of mcframe's code or of NumPy's random streams"
        return pickle.dumps(work.run_task(pickle.loads(payload)))

    return mcframe_task


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install mcframe with its [dask] extra") from None
    for name in ("distributed.client", "distributed.batched"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TimeoutError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _thread_count(client: Any) -> int:
    """The threads of the running workers. The scheduler's call for that is not public, so the
    fallback is the public count, which includes workers that are paused or closing."""
    try:
        counts = client.sync(client.scheduler.ncores_running, callback_timeout=REPLY_SECONDS)
    except AttributeError:
        counts = None
    # A scheduler answers None to a call that it does not know.
    if counts is None:
        counts = client.nthreads(callback_timeout=REPLY_SECONDS)
    return sum(counts.values())


def _outcome(future: Any) -> TaskResult:
    from distributed import KilledWorker

    try:
        returned = future.result(timeout=REPLY_SECONDS)
    except KilledWorker:
        cause = (
            "a task killed every Dask worker that tried it: out of memory, or a crashing plug-in"
        )
        raise RunStopped(cause) from None
    except (McframeError, OSError, CancelledError):
        raise
    except Exception as error:
        raise RunStopped(f"a Dask worker could not run a task: {error!r}") from None
    if isinstance(returned, str):
        raise RunError(f"{returned}. Install the same versions everywhere")
    return cloudpickle.loads(returned)


def run_on_cluster(tasks: Iterator[Task], address: str) -> Generator[TaskResult, None, None]:
    """Results as they arrive, with at most two tasks in flight for each worker thread."""
    try:
        patience = float(os.environ.get(WORKER_WAIT_VARIABLE, WORKER_WAIT_SECONDS))
    except ValueError:
        raise InputError(f"{WORKER_WAIT_VARIABLE} must be a number of seconds") from None
    client = _connect(address)
    function = _remote_function()
    in_flight: list[Any] = []
    threads = 0
    last_counted = -1.0
    last_seen = time.monotonic()
    try:
        while True:
            now = time.monotonic()
            if now - last_counted > 1:
                if client.status != "running":
                    raise ConnectionError("the connection closed")
                threads = _thread_count(client)
                last_counted = now
                if threads:
                    last_seen = now
            if now - last_seen > patience:
                raise RunStopped(
                    f"the Dask cluster has had no workers for {patience:g} s: none has started, or "
                    f"a task has killed them all. Set {WORKER_WAIT_VARIABLE} to wait longer"
                )
            for task in islice(tasks, max(2 * max(threads, 1) - len(in_flight), 0)):
                arguments = (cloudpickle.dumps(task), __version__, task.code)
                in_flight.append(client.submit(function, *arguments, pure=False))
            if not in_flight:
                return
            done = [future for future in in_flight if future.done()]
            for future in done:
                in_flight.remove(future)
                yield _outcome(future)
            if not done:
                time.sleep(0.02)
    except McframeError:
        raise
    except Exception as error:
        # Dask has no one class for a lost connection; which it raises depends on the moment.
        raise RunStopped(f"lost the Dask scheduler at {address} ({error!r:.100})") from None
    finally:
        client.close(timeout=2)
