"""Local workers follow their parent."""

import os
import sys
from pathlib import Path

import psutil
import pytest
from faults import alive, started, wait_for

from mcframe.engine import local_workers

# As on Windows: the parent's id never changes, and the child has a handle on its parent.
FAMILY = """
import multiprocessing, os, pathlib, sys, time

def child(parent):
    from mcframe.engine.local_workers import _prepare_worker
    os.getppid = lambda: parent
    _prepare_worker(parent, list(sys.path), "")
    pathlib.Path(f"pid-{os.getpid()}").touch()
    time.sleep(120)

if __name__ == "__main__":
    multiprocessing.get_context("spawn").Process(target=child, args=(os.getpid(),)).start()
"""


def test_a_worker_ends_with_a_parent_whose_id_stays():
    Path("family.py").write_text(FAMILY)
    with started([sys.executable, "family.py"]) as parent:
        marker = wait_for(lambda: next(Path().glob("pid-*"), None), "the worker")
        worker = psutil.Process(int(marker.name[4:]))
        assert alive(worker)
        parent.kill()
        wait_for(lambda: not alive(worker), "the worker to end", 30)


@pytest.mark.slow
def test_workers_are_kept_until_what_they_inherited_changes(monkeypatch):
    def surroundings(task):
        return os.getpid(), Path.cwd(), sys.path[0], os.environ.get("SETTING")

    def seen():
        (found,) = local_workers.run_locally(iter([None]), 2)
        return found

    def children():
        return {child.pid for child in psutil.Process().children()}

    monkeypatch.setattr(local_workers, "_run_in_worker", surroundings)
    seen()
    kept = children()
    assert seen()[0] in kept
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert seen()[1] == Path.cwd()
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    assert seen()[2] == ""
    monkeypatch.setenv("SETTING", "new")
    assert seen()[3] == "new"
    kept = children()
    monkeypatch.setattr(local_workers, "code_fingerprint", lambda: "reloaded")
    assert seen()[0] not in kept
