"""Real processes, really interrupted."""

import os
import signal
from pathlib import Path

import faults
import psutil
import pytest
from faults import RUN, alive, assert_resumes, in_mid_run, wait_for, worker_ids
from helpers import command

resource = pytest.importorskip("resource", reason="these signals and limits are POSIX's")


@pytest.fixture
def expected(_isolated, monkeypatch):
    return faults.set_up(monkeypatch)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    ("send", "number", "code"),
    [
        (os.killpg, signal.SIGINT, 130),
        (os.kill, signal.SIGTERM, 143),
        (os.kill, signal.SIGKILL, -9),
    ],
    ids=["ctrl-c", "sigterm", "kill-9"],
)
def test_a_stopped_run_leaves_no_worker_and_carries_on(expected, send, number, code):
    with in_mid_run("--jobs", "2") as process:
        children = psutil.Process(process.pid).children(recursive=True)
        send(process.pid, number)
        assert process.wait(30) == code
        wait_for(lambda: not any(map(alive, children)), "the workers to end", 30)
    assert "Traceback" not in Path("log").read_text()
    partial = command("report", "out")
    assert "UNFINISHED" in partial.stdout
    assert 0 < faults.stored_replications() < 3000
    assert_resumes(expected)


@pytest.mark.slow
def test_a_killed_worker_is_replaced(expected):
    with in_mid_run("--jobs", "2") as process:
        os.kill(worker_ids()[0], signal.SIGKILL)
        Path("slow").unlink()
        assert process.wait(120) == 0
    assert "A worker died" in Path("log").read_text()
    assert Path("out/summary.csv").read_text() == expected


@pytest.mark.slow
def test_a_method_that_keeps_killing_its_worker_is_reported(expected):
    Path("crash").touch()
    done = command(*RUN, "--jobs", 2)
    assert done.returncode == 1
    assert "keep dying" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
def test_a_second_run_on_the_same_folder_is_refused(expected):
    with in_mid_run("--jobs", "2") as process:
        second = command(*RUN)
        Path("slow").unlink()
        assert process.wait(120) == 0
    assert second.returncode == 2
    assert "another run is using out" in second.stderr
    assert Path("out/summary.csv").read_text() == expected


@pytest.mark.slow
def test_a_full_disk_keeps_what_was_stored(expected):
    assert command(*RUN[:4], "--reps", 200, "--out", "out", "--jobs", 1).returncode == 0

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    done = command(*RUN, "--jobs", 2, preexec_fn=limit_file_size)
    assert done.returncode == 1
    assert "disk full" in done.stderr
    assert "Traceback" not in done.stderr
    assert_resumes(expected)
