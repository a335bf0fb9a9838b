"""Drives on which other programs leave files, and drives that have no locks."""

import errno
import os
import shutil
import sqlite3
from pathlib import Path

import pytest
from helpers import ROOT, command, write_design

import mcframe
from mcframe import fingerprint
from mcframe.engine.store.database import Store

APPLE_DOUBLE = b"\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X\xff\xb0"


@pytest.fixture
def littered(_isolated):
    """A copy of the package and its designs, with the litter of macOS, Emacs and Jupyter."""
    copy = Path("copy").resolve()
    for name in ("mcframe", "designs"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in [path for path in copy.rglob("*") if path.is_file()]:
        path.with_name(f"._{path.name}").write_bytes(APPLE_DOUBLE)
        path.with_name(f".#{path.name}").symlink_to("nowhere")
        checkpoints = path.with_name(".ipynb_checkpoints")
        checkpoints.mkdir(exist_ok=True)
        shutil.copy(path, checkpoints)
    return copy


def test_litter_does_not_change_the_hash_of_the_code(littered, monkeypatch):
    uncached = fingerprint.source_digest.__wrapped__
    clean = uncached("kernels", "methods")
    monkeypatch.setattr(fingerprint, "PACKAGE", littered / "mcframe")
    assert uncached("kernels", "methods") == clean
    (littered / "mcframe/methods/tables/saved by hand.csv").write_bytes(b"A\xf1o")
    assert uncached("kernels", "methods") != clean


def test_litter_is_no_bundled_design(littered):
    done = command("list", env=os.environ | {"PYTHONPATH": str(littered)})
    assert (done.returncode, done.stdout) == (0, command("list").stdout), done.stderr


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_drive_without_locks_is_named_with_the_way_out(number, monkeypatch):
    def refuse(*arguments):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    with pytest.raises(mcframe.RunError, match=r"network cannot be locked.*local disk") as caught:
        mcframe.run(write_design("."), out="network")
    assert os.strerror(number) in str(caught.value)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("SQLITE_BUSY", "no file locks"),
        ("SQLITE_IOERR_LOCK", "no file locks"),
        ("SQLITE_IOERR_RDLOCK", "no file locks"),
        ("SQLITE_PROTOCOL", "no file locks"),
        ("SQLITE_IOERR_WRITE", "disk full"),
    ],
)
def test_a_store_that_sqlite_cannot_lock_is_not_called_damaged(name, cause, monkeypatch):
    def refuse(*arguments, **options):
        error = sqlite3.OperationalError("refused")
        error.sqlite_errorname = name
        raise error

    monkeypatch.setattr(sqlite3, "connect", refuse)
    with pytest.raises(mcframe.RunError, match=cause):
        Store(Path())
