"""Panels, designs and commands that several test files use."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from mcframe.methods.rank import bootstrap
from mcframe.methods.registry import make_method
from mcframe.panel import Panel

ROOT = Path(__file__).parent.parent
MCFRAME = [sys.executable, "-m", "mcframe"]

DESIGN = """\
title: A small study
replications: 200
seed: 1
parameters: {gamma: 1}
grid:
  alpha: [0, -0.05]
  N: [5]
  T: [40]
dgp: |
  beta[i] ~ normal(0, 1)
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = y[i,t-1] + alpha * (y[i,t-1] - beta[i] * x[i,t-1]) + gamma * v[i,t] + u[i,t]
methods:
  westerlund: {lags: 1, leads: 1, trend: c}
measure:
  rejection: {level: 0.05}
"""


def write_design(folder, *replacements, text=DESIGN, name="study"):
    """DESIGN with each (old, new) pair applied."""
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    path = Path(folder) / f"{name}.yaml"
    path.write_text(text, encoding="utf-8")
    return path


def command(*arguments, cwd=None, **options):
    return subprocess.run(
        [*MCFRAME, *map(str, arguments)],
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=300,
        **options,
    )


def data_file(name):
    if "MCFRAME_TEST_DATA" not in os.environ:
        pytest.skip("MCFRAME_TEST_DATA does not name the folder of real panels")
    return Path(os.environ["MCFRAME_TEST_DATA"]) / name


def as_panel(y, x=None):
    """From y (T, N) and x (T, N, K)."""
    x = np.empty((*y.shape, 0)) if x is None else x
    return Panel(y[:, None].astype(float), np.moveaxis(x, 2, 0)[:, :, None].astype(float))


def random_walks(seed, periods=50, units=6, regressors=1):
    """Unequal variances and serially correlated steps, so that weights and lag orders matter."""
    rng = np.random.default_rng(seed)
    shocks = rng.normal(size=(periods + 2, units, regressors + 1)) * rng.uniform(0.5, 2, (units, 1))
    steps = shocks[2:] + rng.uniform(-0.6, 0.6, (units, 1)) * shocks[:-2]
    steps[:, :, 0] += 0.5 * shocks[1:-1, :, -1]
    levels = steps.cumsum(axis=0)
    return levels[:, :, 0], levels[:, :, 1:]


def worked_example(periods, x_modulus, y_modulus):
    t, i = np.meshgrid(np.arange(1, periods + 1), np.arange(1, 4), indexing="ij")
    dx = (7 * i * t + 3 * t**2 + i) % x_modulus - x_modulus // 2
    dy = (5 * i**2 * t + 2 * t**3 + 3 * i) % y_modulus - y_modulus // 2
    return as_panel(dy.cumsum(axis=0), dx.cumsum(axis=0)[:, :, None])


def values(name, panel, field="value", **options):
    outcome = make_method(name, options).compute(panel)
    return {key: getattr(estimate, field)[0] for key, estimate in outcome.statistics.items()}


def rank_copy(series, lags, rank, order, trend="n", seasons=1):
    """One bootstrap copy of a (T, p) system."""
    models = bootstrap.fit_at_rank(series[None], lags, rank, trend, seasons)
    return bootstrap.rebuild(models, [order[None]]).T[0]


CASES = ROOT / "tests" / "fixtures" / "designs"
SPURIOUS = """\
dgp: |
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  z[i,t] = rho * z[i,t-1] + u[i,t] + ma * u[i,t-1]
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = x[i,t] + z[i,t]
"""


def design_of(name="study", dgp=SPURIOUS, **keys):
    """A small design of one's own keys, which go in as JSON."""
    keys = {"replications": 200, "methods": {"kao": None}} | keys
    keys["parameters"] = {"N": 4, "T": 25, "rho": 1, "ma": 0} | keys.get("parameters", {})
    for axis in keys.get("grid", {}):
        keys["parameters"].pop(axis, None)
    lines = [f"{key}: {json.dumps(value)}\n" for key, value in keys.items()]
    return write_design(".", text="".join(lines) + dgp, name=name)


def equations(*lines):
    return "dgp: |\n" + "".join(f"  {line}\n" for line in lines)


def adjusted(**null):
    return {"rejection": {"size_adjust": null}}


def prose(result):
    """The report, with its notes unwrapped."""
    return " ".join(result.report().split())


def stored(result, statistic, field="value", **keys):
    frame = result.replications()
    for key, value in {"statistic": statistic, **keys}.items():
        frame = frame[frame[key] == value]
    return frame[field].to_numpy()
