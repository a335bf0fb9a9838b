"""Against the PyPI package `westerlund`, on the same panels, once both give the same statistics."""

import contextlib
import io
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measure import cpu_seconds
from threadpoolctl import threadpool_limits
from Westerlund import WesterlundTest

import mcframe
from mcframe.method_lookup import make_method
from mcframe.panel import Panel

UNITS, PERIODS, BATCH, PEER_PANELS = 20, 200, 64, 4


def _theirs(
    frame: pd.DataFrame, y: str, x: str, unit: str, time: str, **options: Any
) -> list[float]:
    with contextlib.redirect_stdout(io.StringIO()):
        found = WesterlundTest(frame, y, [x], unit, time, constant=True, **options).run()
    return [found["test_stats"][name] for name in ("Gt", "Ga", "Pt", "Pa")]


@threadpool_limits.wrap(1)
def simulated_panels() -> tuple[float, float]:
    """CPU seconds per panel, theirs and ours, with AIC over 0 to 4 lags and leads."""
    size = {"N": UNITS, "T": PERIODS, "alpha": 0}
    design = mcframe.load_design("examples-power", set=size)
    frames = [mcframe.sample(design, replication=r + 1) for r in range(BATCH)]
    y, x = (
        np.stack([f[v].to_numpy().reshape(UNITS, PERIODS).T for f in frames], axis=1) for v in "yx"
    )
    panel = Panel(np.ascontiguousarray(y), np.ascontiguousarray(x[None]))
    method = make_method("westerlund", {"lags": (0, 4), "leads": (0, 4), "bandwidth": 4})
    ours = np.array([estimate.value for estimate in method.compute(panel).statistics.values()])
    their_seconds, our_seconds = [], []
    for r in range(PEER_PANELS):

        def check(r: int = r) -> None:
            found = _theirs(
                frames[r], "y", "x", "unit", "time", lags=(0, 4), leads=(0, 4), lrwindow=4
            )
            np.testing.assert_allclose(found, ours[:, r], rtol=1e-5)

        their_seconds.append(cpu_seconds(check))
        our_seconds.append(cpu_seconds(lambda: method.compute(panel), 0.5) / BATCH)
    return float(np.mean(their_seconds)), float(np.mean(our_seconds))


@threadpool_limits.wrap(1)
def health_bootstrap(path: Path) -> tuple[float, float]:
    """CPU seconds for the xtwest article's 800 draws, theirs and ours, from the same DataFrame."""
    frame = pd.read_stata(path).astype(float)
    columns = {"y": "loghex", "x": "loggdp", "unit": "ctr", "time": "year"}

    def ours() -> mcframe.TestResult:
        options = {"trend": "ct", "lags": 1, "leads": 1, "bandwidth": 3, "bootstrap": 800}
        return mcframe.test("westerlund", frame, **columns, **options)

    expected = ours().statistics.value

    def theirs() -> None:
        found = _theirs(
            frame, **columns, trend=True, lags=1, leads=1, lrwindow=3, bootstrap=800, seed=1
        )
        np.testing.assert_allclose(found, expected, rtol=1e-4)

    before = cpu_seconds(ours, 1)
    return cpu_seconds(theirs), (before + cpu_seconds(ours, 1)) / 2
