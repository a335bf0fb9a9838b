import os
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, command, write_design

import mcframe

WESTERLUND = "westerlund: {lags: 1, leads: 1, trend: c}"


def run(methods, measure="mean:", **options):
    design = write_design(".", (WESTERLUND, methods), ("rejection: {level: 0.05}", measure))
    return mcframe.run(design, **{"jobs": 1} | options)


def test_the_plain_and_the_batched_form_see_the_same_panels():
    @mcframe.method(tail=None)
    def plain(y, x, scale=1):
        value = scale * y[-1] @ x[0, :, 0]
        y[:] = 0  # Spoils nobody else's data.
        return value

    @mcframe.method(tail=None, batched=True)
    def batched(y, x, scale=1):
        return scale * (y[:, -1] * x[:, 0, :, 0]).sum(axis=1)

    frame = run("plain: {scale: N + 1}\n  batched: {scale: 6}").replications()
    first, second = (
        frame.value[frame.statistic == f"{name}.stat"].to_numpy() for name in ("plain", "batched")
    )
    np.testing.assert_allclose(first, second)
    one = mcframe.sample("study.yaml", replication=2)
    assert first[1] == pytest.approx(
        6 * one.y[one.time == 40].to_numpy() @ one.x[one.time == 1].to_numpy()
    )


def test_a_function_from_a_notebook_runs_on_the_workers_with_its_own_streams():
    cell = {"__name__": "__main__"}
    exec(
        "import os, mcframe\n"
        "@mcframe.method(statistics=['pid', 'draw'], tail=None)\n"
        "def mine(y, rng): return {'pid': os.getpid(), 'draw': rng.random()}",
        cell,
    )
    here, there = (run("mine:", jobs=jobs, out=str(jobs)).replications() for jobs in (1, 2))
    assert os.getpid() not in there.value[there.statistic == "mine.pid"].tolist()
    assert here[here.statistic == "mine.draw"].equals(there[there.statistic == "mine.draw"])
    assert here.value[here.statistic == "mine.draw"].nunique() == 200


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("batched", [False, True])
def test_an_exception_is_a_counted_failure_that_can_be_replayed(batched):
    Path("fussy.py").write_text(
        f"import mcframe\n@mcframe.method(tail=None, batched={batched})\ndef fussy(y):\n"
        "    print('chatter')\n"
        "    if (y[..., 0, 0] > 2).any(): raise ValueError('too high')\n    return y[..., 0, 0]\n"
    )
    design = write_design(
        ".", ("methods:", "methods:\n  fussy:"), ("rejection: {level: 0.05}", "mean:")
    )
    done = command("run", design, "--plugin", "fussy.py", "--jobs", 1)
    summary = pd.read_csv("results/study/summary.csv").set_index("statistic")
    assert 0 < summary.failed["mean(fussy.stat)"].min() < 40
    assert (summary.failed["mean(westerlund.Gt)"] == 0).all()
    assert (summary.reps == 200).all()
    assert "ValueError: too high" in " ".join(done.stdout.split())
    assert "chatter" not in done.stdout
    replay = next(line for line in done.stdout.splitlines() if "mcframe sample" in line)
    assert command(*shlex.split(replay)[1:]).returncode == 0
    assert pd.read_csv("replay.csv").y[0] > 2


def test_a_wrong_return_value_says_what_is_wanted():
    mcframe.method("forgetful")(lambda y, x: 1.0)
    result = run("forgetful:", "rejection:")
    assert (result.summary.failed == 200).all()
    assert "(value, pvalue)" in result.failures.message[0]


def test_an_edited_plugin_is_never_mixed_with_stored_results():
    source = (
        "import mcframe\nSHIFT = {}\ndef helper(y): return y[0, 0] {} SHIFT\n"
        "@mcframe.method(tail=None)\ndef mine(y): return helper(y)\n"
    )
    reused = []
    for parts in [(1, "+"), (1, "+"), (2, "+"), (2, "-")]:
        Path("mine.py").write_text(source.format(*parts))
        mcframe.load_plugin("mine.py")
        reused.append(run("mine:").reused)
    assert reused == [0, 400, 0, 0]


def test_an_entry_point(monkeypatch):
    Path("site/theirs-1.dist-info").mkdir(parents=True)
    Path("site/theirs-1.dist-info/METADATA").write_text("Name: theirs\nVersion: 1\n")
    Path("site/theirs-1.dist-info/entry_points.txt").write_text(
        "[mcframe.methods]\nhalf = theirs:half\n"
    )
    Path("site/theirs.py").write_text(
        "import mcframe\n@mcframe.method()\ndef half(y, x): return 0, 0.01\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(Path("site").resolve()))
    assert command("run", write_design(".", (WESTERLUND, "half:")), "--jobs", 2).returncode == 0
    assert pd.read_csv("results/study/summary.csv").value.tolist() == [1, 1]


def test_the_statsmodels_example_has_power():
    mcframe.load_plugin(ROOT / "examples" / "engle_granger.py")
    summary = run(
        "engle_granger: {lags: 0}", "rejection:", reps=30, set={"alpha": [0, -0.8]}
    ).summary
    assert summary.value[0] < 0.25 < 0.9 < summary.value[1]


def test_a_broken_plugin_file_is_located():
    Path("broken.py").write_text("import mcframe\n1 / 0\n")
    with pytest.raises(mcframe.InputError, match=r"broken\.py, line 2: .*ZeroDivisionError"):
        mcframe.load_plugin("broken.py")
