"""A real `dask scheduler` and `dask worker` processes on loopback, in folders of their own."""

import json
import os
import signal
import socket
import sys
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import faults
import pytest
from faults import RUN, assert_resumes, in_mid_run, started, wait_for, worker_ids
from helpers import command

from mcframe.engine.dask_cluster import _thread_count

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def expected(_isolated, monkeypatch):
    return faults.set_up(monkeypatch)


def scheduler_address():
    with suppress(OSError, ValueError):
        return json.loads(Path("scheduler.json").read_text())["address"]
    return None


@contextmanager
def cluster(workers, *worker_options):
    with ExitStack() as stack:
        options = ["--port", "0", "--scheduler-file", "scheduler.json"]
        environment = os.environ | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"}
        scheduler = stack.enter_context(
            started([*DASK, "scheduler", *LOOPBACK, *options], "scheduler.log", env=environment)
        )
        address = wait_for(scheduler_address, "the scheduler")
        for number in range(workers):
            Path(f"worker{number}").mkdir()
            arguments = [*DASK, "worker", address, *LOOPBACK, "--nthreads", "1", *worker_options]
            stack.enter_context(started(arguments, f"worker{number}.log", cwd=f"worker{number}"))
        for number in range(workers):
            log = Path(f"worker{number}.log")
            wait_for(lambda log=log: "Registered to" in log.read_text(), "a worker")
        yield address, scheduler


def assert_reported(done, message, code=1):
    assert done.returncode == code
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_the_summary_is_the_local_one_although_a_worker_is_killed(expected):
    with cluster(2, "--no-nanny") as (address, _), in_mid_run("--scheduler", address) as process:
        Path("steered.py").unlink()  # The workers never needed the file.
        os.kill(worker_ids()[0], signal.SIGKILL)
        Path("slow").unlink()
        assert process.wait(120) == 0
    assert Path("out/summary.csv").read_text() == expected


@pytest.mark.slow
def test_a_task_that_keeps_killing_its_worker_is_reported(expected):
    Path("crash").touch()
    with cluster(1) as (address, _):
        assert_reported(command(*RUN, "--scheduler", address), "killed every Dask worker")


@pytest.mark.slow
def test_a_worker_with_another_version_is_reported(expected):
    preload = "import mcframe; mcframe.__version__ = '0.0.1'"
    with cluster(1, "--no-nanny", "--preload", preload) as (address, _):
        assert_reported(command(*RUN, "--scheduler", address), "has mcframe version 0.0.1")


@pytest.mark.slow
def test_a_cluster_without_workers_is_reported(expected, monkeypatch):
    monkeypatch.setenv("MCFRAME_WORKER_WAIT", "1")
    with cluster(0) as (address, _):
        assert_reported(command(*RUN, "--scheduler", address), "no workers")


@pytest.mark.slow
def test_a_lost_scheduler_is_reported_and_the_run_carries_on_locally(expected):
    with (
        cluster(2, "--no-nanny") as (address, scheduler),
        in_mid_run("--scheduler", address) as process,
    ):
        scheduler.kill()
        assert process.wait(120) == 1
    assert "lost the Dask scheduler" in Path("log").read_text()
    assert_resumes(expected)


@pytest.mark.slow
def test_an_unreachable_scheduler_is_reported(expected):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # Held, and never listening.
        done = command(*RUN, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert_reported(done, "cannot reach a Dask scheduler", 2)


def test_threads_are_counted_without_dasks_private_parts():
    from distributed import Client

    def forget_the_call(dask_scheduler):
        del dask_scheduler.handlers["ncores_running"]

    with cluster(1, "--no-nanny") as (address, _), Client(address, set_as_default=False) as client:
        client.run_on_scheduler(forget_the_call)
        assert _thread_count(client) == 1
        assert _thread_count(SimpleNamespace(nthreads=client.nthreads)) == 1
