"""A slow, steerable plug-in and the means to watch the processes that run it."""

import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from helpers import MCFRAME, command, write_design

import mcframe

# The file `slow` holds a run in mid-flight, and `crash` kills whatever process runs the method.
PLUGIN = """
import os, time
import mcframe

@mcframe.method(tail="left")
def steered(y, x):
    folder = os.environ["STEERING"]
    open(os.path.join(folder, f"pid-{os.getpid()}"), "w").close()
    if os.path.exists(os.path.join(folder, "crash")):
        os._exit(9)
    if os.path.exists(os.path.join(folder, "slow")):
        time.sleep(0.005)
    return y[-1].sum(), abs(y[-1, 0]) % 1
"""
RUN = ("run", "study.yaml", "--plugin", "steered.py", "--reps", "3000", "--out", "out")


def set_up(monkeypatch):
    """Write the design and the plug-in, and return the summary of an undisturbed run."""
    monkeypatch.setenv("STEERING", str(Path.cwd()))
    write_design(".", ("methods:", "methods:\n  steered:"))
    Path("steered.py").write_text(PLUGIN)
    mcframe.load_plugin("steered.py")
    expected = mcframe.run("study.yaml", reps=3000, jobs=1, out="undisturbed").report("csv")
    for marker in Path().glob("pid-*"):
        marker.unlink()
    return expected


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


def worker_ids():
    return [int(marker.name[4:]) for marker in Path().glob("pid-*")]


def stored_replications():
    with suppress(mcframe.InputError):
        return mcframe.load_result("out").summary.reps.max()
    return 0


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@contextmanager
def started(arguments, log="log", **options):
    """A process of our own, ended with its children when the block is left."""
    with Path(log).open("w") as output:
        process = subprocess.Popen(
            arguments, stdout=output, stderr=output, start_new_session=True, **options
        )
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for child in (
                psutil.Process(process.pid).children(recursive=True)
                if process.poll() is None
                else ()
            ):
                child.kill()
        process.kill()
        process.wait()


@contextmanager
def in_mid_run(*options):
    Path("slow").touch()
    with started([*MCFRAME, *RUN, *options]) as process:
        wait_for(lambda: len(worker_ids()) >= 2 and stored_replications(), "stored results")
        yield process


def assert_resumes(expected):
    Path("slow").unlink(missing_ok=True)
    done = command(*RUN, "--jobs", 1)
    assert done.returncode == 0
    assert "reused 0." not in done.stderr
    assert Path("out/summary.csv").read_text() == expected
