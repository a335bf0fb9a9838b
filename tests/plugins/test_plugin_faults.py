"""Only a statistic's own failure is stored; warnings are counted; `check --plugin`."""

import sqlite3
import tracemalloc
import warnings
from pathlib import Path, PureWindowsPath

import numpy as np
import pytest
from helpers import command, design_of, equations, prose, stored

import mcframe
from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.simulation.block import Simulation
from mcframe.engine.store.database import sqlite_uri
from mcframe.methods.cointegration.kao import Kao

NOISE = equations("y[i,t] ~ normal(0, 1)")


def probing(**keys):
    return design_of(dgp=NOISE, methods={"probe": None}, measure={"mean": None}, **keys)


def wrapped():
    try:
        Path("nowhere").read_text()
    except OSError as error:
        raise ValueError("no table") from error


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda: Path("nowhere").read_text(), "FileNotFoundError"),
        (lambda: np.empty(10**15), "MemoryError"),
        (lambda: __import__("no_such_library"), "ModuleNotFoundError"),
        (wrapped, "no table"),
    ],
)
def test_a_fault_of_the_machine_stops_the_run_and_the_rerun_computes_the_rest(
    fault, cause, batched
):
    @mcframe.method(tail=None, batched=batched)
    def probe(y):
        if y.shape[-1] == 3 and not Path("mended").exists():
            fault()
        return y[..., 0, 0]

    design = probing(grid={"N": [2, 3]})
    with pytest.raises(mcframe.RunError, match=f"probe stopped the run: .*{cause}"):
        mcframe.run(design, jobs=1)
    Path("mended").touch()
    result = mcframe.run(design, jobs=1)
    assert (result.reused, result.computed, result.summary.failed.sum()) == (200, 200, 0)


def test_a_bundled_method_fails_a_replication_only_on_a_singular_matrix(monkeypatch):
    compute = Kao._compute

    def faulty(error):
        def replacement(self, panel, streams):
            if (panel.y[0, :, 0] > 2).any():
                raise error
            return compute(self, panel, streams)

        monkeypatch.setattr(Kao, "_compute", replacement)

    faulty(EOFError("Ran out of input"))
    with pytest.raises(mcframe.RunError, match="kao stopped the run: EOFError: Ran out of input"):
        mcframe.run(design_of(), jobs=1)
    faulty(np.linalg.LinAlgError("Singular matrix"))
    result = mcframe.run(design_of(), jobs=1)
    assert result.reused == 0
    assert 5 < result.summary.failed[0] == result.failures.times[0] < 40


@pytest.mark.parametrize("batched", [False, True])
def test_warnings_are_counted_by_replication_and_kept(batched):
    @mcframe.method(tail=None, batched=batched)
    def probe(y):
        if (y[..., 0, 0] > 0.5).any():
            warnings.warn("no convergence", RuntimeWarning, stacklevel=1)
        return y[..., 0, 0]

    first = mcframe.run(probing(), reps=300, jobs=1, out="out")
    warned = stored(first, "probe.stat") > 0.5
    note = f"probe warned in {warned.sum()} of 300 replications (RuntimeWarning: no convergence)"
    assert note in prose(first)
    assert first.warnings.replication[0] == warned.argmax() + 1
    assert mcframe.run(probing(), reps=100, out="out").warnings.times[0] == warned[:100].sum()
    again = mcframe.run(probing(), reps=300, out="out")
    Path("out/store.sqlite").unlink()
    assert (again.computed, again.report()) == (0, first.report())
    assert note in prose(mcframe.load_result("out"))


def test_a_warning_that_always_differs_makes_few_lines():
    @mcframe.method(tail=None)
    def probe(y):
        warnings.warn(f"odd: {y[0, 0]}", stacklevel=1)
        return 0

    assert mcframe.run(probing(), jobs=1).warnings.times.tolist() == [1, 1, 198]
    frame = mcframe.sample(probing())
    assert (
        "probe warned: UserWarning: odd"
        in mcframe.test("probe", frame, y="y", unit="unit", time="time").notes[0]
    )


def write(body, decorator="tail=None", arguments="y"):
    Path("p.py").write_text(
        f"import os, numpy as np, mcframe\nPARENT = os.getpid()\n"
        f"@mcframe.method({decorator})\ndef probe({arguments}):\n    return {body}\n"
    )


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("name", ["run", "check"])
def test_a_method_that_never_gives_a_value_is_an_error(name):
    write("undefined")
    done = command(name, probing(), "--plugin", "p.py", *["--jobs", 1] * (name == "run"))
    assert done.returncode == 2
    assert "probe never gave a value (NameError: name 'undefined'" in done.stderr


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    ("plugin", "finding"),
    [
        (["y.mean() * scale", "tail=None", "y, scale"], "probe passes"),
        (["y.mean(axis=0)"], "one number per panel"),
        (["np.random.normal()"], "global state of np.random"),
        (["y[:, 0, 0] - y.mean()", "tail=None, batched=True"], "affect each other"),
        (["os.getpid() - PARENT"], "another result on a worker"),
    ],
)
def test_check_puts_a_plugin_through_the_conformance_suite(plugin, finding):
    write(*plugin)
    done = command("check", "--plugin", "p.py", *["--option=scale=2"] * ("scale" in plugin[0]))
    assert finding in done.stdout
    assert done.returncode == (0 if "passes" in finding else 2)


@pytest.mark.parametrize("lag", ["t-1000", "t+1000"])
def test_the_memory_limit_counts_the_periods_that_lags_and_leads_reach(lag):
    chain = [f"v{n + 1}[i,t] ~ normal(v{n}[i,{lag}], 1)" for n in range(10)]
    dgp = equations("v0[i,t] ~ normal(0, 1)", *chain, "y[i,t] = v10[i,t]")
    with pytest.raises(mcframe.InputError, match="limit is 250,000,000"):
        mcframe.load_design(
            design_of(dgp=dgp, parameters={"N": 100, "T": 10}, methods={"harris-tzavalis": None})
        )


def test_the_memory_that_a_design_is_said_to_need_is_what_it_allocates():
    dgp = equations(
        "u[i,t] ~ normal(1, 2)", "v[i,t] ~ normal(u[i,t-300], 1)",
        "y[i,t] = y[i,t-1] + (v[i,t-200] + u[i,t]) * (v[i,t] - u[i,t+100])",
    )  # fmt: skip
    design = mcframe.load_design(design_of(dgp=dgp, methods={"harris-tzavalis": None}))
    mcframe.sample(design)
    tracemalloc.start()
    Simulation(design.cells[0].process, BlockDraws(1, 4, 25, 0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.5 < peak / (8 * design.cells[0].process.peak_numbers) <= 1


def test_folders_that_differ_only_by_case_are_kept_apart():
    design = design_of(parameters={"who": "A"})
    folders = [mcframe.run(design, reps=2, set={"who": who}).folder.name for who in "AaAa"]
    assert folders[:2] == folders[2:]
    assert folders[0] == "study@reps=2,who=A"
    assert folders[0].casefold() != folders[1].casefold()


def test_a_store_on_a_network_drive_has_no_host_in_its_uri():
    assert sqlite_uri(PureWindowsPath("C:/a b/s")) == "file:///C:/a%20b/s"
    # POSIX reads two leading slashes as one, so the share's URI can be opened here.
    uri = sqlite_uri(PureWindowsPath("/" + Path("s#1.sqlite").resolve().as_posix()))
    sqlite3.connect(f"{uri}?mode=rwc", uri=True).close()
    assert Path("s#1.sqlite").exists()
