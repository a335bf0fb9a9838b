"""The whole command `mcframe test` on a long CSV file."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from measure import command, cpu_seconds

import mcframe

PERIODS, REPEATS = 100, 3
COLUMNS = {"y": "y", "x": "x", "unit": "firm", "time": "year"}


def _write_panel(units: int, path: Path) -> Path:
    y, x = np.random.default_rng(1).normal(size=(2, units, PERIODS)).cumsum(axis=2).round(6)
    unit, time = np.divmod(np.arange(y.size), PERIODS)
    names = np.strings.add("firm", unit.astype(str))
    frame = pd.DataFrame({"firm": names, "year": 1921 + time, "y": y.ravel(), "x": x.ravel()})
    frame.to_csv(path, index=False)
    return path


def reading() -> Iterator[tuple[str, float, float | None, bool]]:
    flags = [word for name, column in COLUMNS.items() for word in (f"--{name}", column)]
    with tempfile.TemporaryDirectory() as folder:
        tenth, million = (_write_panel(n, Path(folder, f"{n}.csv")) for n in (1_000, 10_000))
        small, large = (partial(mcframe.test, "westerlund", p, **COLUMNS) for p in (tenth, million))
        small()  # Loads the kernels.
        runs = [command("test", "westerlund", million, *flags) for _ in range(REPEATS)]
        # Within one process, since start-up would flatter the ratio.
        ratio = median(cpu_seconds(large) / cpu_seconds(small, 1) for _ in range(REPEATS))
    seconds = median(run.cpu for run in runs)
    yield "A million rows of CSV, read and tested: CPU seconds", seconds, 5, True
    yield "  largest process: MB", max(run.megabytes for run in runs), None, True
    yield "  against a tenth of the units: times the CPU time", ratio, 12, True
