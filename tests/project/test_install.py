"""The ways to install: the built wheel, away from the checkout, and make."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from helpers import ROOT, command


@pytest.mark.slow
def test_the_wheel_runs_a_bundled_table_where_no_cache_can_be_written():
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", "dist", ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(Path("dist").glob("*.whl"))) as wheel:
        wheel.extractall("site")
    # Files where the cache folders would go stop even root, which ignores permissions.
    Path("site/mcframe/kernels/__pycache__").touch()
    Path("home").touch()
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("NUMBA", "XDG"))
    }
    environment |= {"PYTHONPATH": str(Path("site").resolve()), "HOME": str(Path("home").resolve())}
    Path("empty").mkdir()
    done = command("run", "westerlund-table2", "--reps", 20, cwd="empty", env=environment)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("Compiling the kernels") == 1
    assert "NUMBA_CACHE_DIR" in done.stderr
    assert "then cached" not in done.stderr
    assert "agree with print" in done.stdout


def test_every_dependency_has_a_lowest_version_to_test():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed = project["dependencies"] + project["optional-dependencies"]["dask"]
    printed = subprocess.check_output([sys.executable, ROOT / ".ci/lowest.py"], text=True)
    pinned = {line.partition("==")[0] for line in printed.split()}
    assert {re.match(r"[\w-]+", requirement)[0] for requirement in needed} <= pinned


# Stands in for Python, and for a pip that finds no wheel if its arguments hold the word in REFUSE.
STAND_IN = """#!/bin/sh
echo "$*" >> calls
case "$*" in *pip*"$REFUSE"*) exit 1;; *venv*) mkdir -p .venv/lowest;; esac
"""


@pytest.mark.skipif(os.name != "posix" or not shutil.which("make"), reason="needs make and sh")
@pytest.mark.parametrize(
    ("target", "refused", "works", "falls_back"),
    [
        ("install", "nothing", True, False),
        ("install", "constraints.txt", True, True),
        ("install", "install", False, True),
        ("test-lowest", "nothing", True, False),
        ("test-lowest", "constraints.txt", False, False),
    ],
)
def test_make_falls_back_to_the_ranges_and_says_so(target, refused, works, falls_back):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, name)
    shutil.copytree(ROOT / ".ci", ".ci")
    Path("python").write_text(STAND_IN)
    Path("python").chmod(0o755)
    done = subprocess.run(
        ["make", target, "PYTHON=./python", "BIN=."],
        env={"PATH": os.environ["PATH"], "REFUSE": refused},
        capture_output=True,
        text=True,
    )
    assert (done.returncode == 0) == works, done.stderr
    assert ("Trying the ranges" in done.stderr) == falls_back
    installs = [call for call in Path("calls").read_text().splitlines() if "pip" in call]
    assert any("constraints.txt" not in call for call in installs) == falls_back
