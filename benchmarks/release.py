"""The first release beside this code: the same commands, taking turns, with the same results."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
from measure import command, fresh_run

RELEASE = "9f0795c"
ROOT = Path(__file__).resolve().parent.parent


@contextmanager
def first_release() -> Iterator[Path]:
    """Its package and designs, out of git, with the kernels of both versions compiled."""
    archive = subprocess.run(
        ["git", "archive", RELEASE, "mcframe", "designs"], cwd=ROOT, capture_output=True, check=True
    )
    with (
        tempfile.TemporaryDirectory() as name,
        tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files,
    ):
        files.extractall(name, filter="data")
        for folder in (Path(name), ROOT):
            for design in ("westerlund-table2", "kao-table8", "anderson-table3a", "anderson-rank"):
                fresh_run(design, "--reps", 20, "--jobs", 1, **_running_from(folder))
        yield Path(name)


def _running_from(folder: Path) -> dict[str, object]:
    return {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder)}}


def cpu_of_both(release: Path, runs: Sequence[Sequence[object]]) -> tuple[float, float]:
    """The CPU seconds of the release and of this code, over these arguments of `mcframe run`."""
    seconds = {release: 0.0, ROOT: 0.0}
    for turn, arguments in enumerate(runs):
        results = []
        # Each goes first in turn, so that a drift in the machine's speed cancels.
        for folder in list(seconds)[:: -1 if turn % 2 else 1]:
            with tempfile.TemporaryDirectory() as out:
                seconds[folder] += command(
                    "run", *arguments, "--out", out, **_running_from(folder)
                ).cpu
                results.append(pd.read_csv(Path(out, "summary.csv"))["value"])
        print(*arguments, *(f"{cpu:.1f}" for cpu in seconds.values()), file=sys.stderr)
        np.testing.assert_allclose(*results, rtol=1e-8, err_msg=str(arguments))
    return seconds[release], seconds[ROOT]
