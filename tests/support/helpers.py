"""Panels, designs and commands that several test files use."""

import atexit
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout, suppress
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest

from mcframe.cli import main
from mcframe.method_lookup import make_method
from mcframe.methods.rank import bootstrap
from mcframe.panel import Panel

ROOT = Path(__file__).parents[2]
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


class Typed(NamedTuple):
    code: int
    out: str
    error: str


def typed(*arguments):
    """A command with all its defaults, as `command` runs it, but without a new process."""
    out, error, code = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", ["mcframe", *map(str, arguments)]),
        mock.patch.dict(os.environ),
        mock.patch("mcframe.cli.gc"),
        redirect_stdout(out),
        redirect_stderr(error),
    ):
        try:
            main()
        except SystemExit as stop:
            code = stop.code
    return Typed(code, out.getvalue(), error.getvalue())


def output(*arguments):
    """Of a command that must succeed."""
    done = typed(*arguments)
    assert done.code == 0, done.error
    return done.out


def unwrapped(text):
    return " ".join(text.split())


@cache
def committed_results():
    """A copy of results/ as git has it. A user's own runs change that folder, and leave stores in
    it, which may be unfinished. Without git, the copy leaves out the stores."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with suppress(OSError, subprocess.CalledProcessError):
        git = partial(subprocess.run, cwd=ROOT, check=True, capture_output=True)
        files = git(["git", "ls-files", "-z", "results"]).stdout
        git(
            ["git", "checkout-index", "-z", "--stdin", f"--prefix={folder.as_posix()}/"],
            input=files,
        )
    if not (folder / "results").is_dir():
        shutil.copytree(
            ROOT / "results", folder / "results", ignore=shutil.ignore_patterns("store.*")
        )
    return folder / "results"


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
    return unwrapped(result.report())


def stored(result, statistic, field="value", **keys):
    frame = result.replications()
    for key, value in {"statistic": statistic, **keys}.items():
        frame = frame[frame[key] == value]
    return frame[field].to_numpy()
