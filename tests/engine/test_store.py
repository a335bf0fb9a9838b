"""Resume, extend, and never mix: what a rerun computes and what it reuses."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from helpers import ROOT, command, write_design

import mcframe
from mcframe.engine import schedule, tasks

FILES = ("summary.csv", "table.md", "table.tex", "manifest.json")
STORE = Path("out/store.sqlite")


def run(*replacements, **options):
    return mcframe.run(write_design(".", *replacements), **{"out": "out"} | options)


def counts(result):
    return result.computed, result.reused


def test_the_files_are_the_same_for_any_number_of_workers():
    design = write_design(".", ("lags: 1,", "lags: 0-2, bootstrap: 9,"), ("N: [5]", "N: [3, 40]"))
    for jobs in (1, 3):
        assert command("run", design, "--jobs", jobs, "--out", jobs).returncode == 0
    for name in FILES:
        assert Path("1", name).read_bytes() == Path("3", name).read_bytes()


def test_adding_replications_cells_or_a_method_computes_only_what_is_new():
    more_cells, more_methods = ("0, -0.05", "-0.1, -0.05, 0"), ("methods:", "methods:\n  kao:")
    assert counts(run(reps=130)) == (260, 0)
    assert counts(run(reps=250)) == (240, 260)
    assert counts(run(reps=50)) == (0, 100)
    assert counts(run(more_cells, reps=250)) == (250, 500)
    grown = run(more_cells, more_methods, reps=250)
    assert counts(grown) == (750, 750)
    fresh = run(more_cells, more_methods, reps=250, out="fresh")
    assert grown.replications().equals(fresh.replications())


def test_a_run_with_overrides_borrows_from_the_plain_run_and_leaves_it_alone():
    plain = run(out=None)
    before = {name: (plain.folder / name).read_bytes() for name in FILES}
    longer = run(out=None, reps=300)
    assert counts(longer) == (200, 400)
    assert longer.folder == Path("results/study@reps=300")
    assert before == {name: (plain.folder / name).read_bytes() for name in FILES}
    assert longer.summary.equals(run(reps=300).summary)


@pytest.mark.parametrize(
    "change",
    [
        ("A small study", "Another title"),
        ("seed: 1", "seed: 1\ntable: {percent: true, rows: [statistic], columns: [alpha]}"),
        ("level: 0.05", "level: 0.1, size_adjust: {alpha: 0}"),
        ("westerlund: {", "mine: {method: westerlund, "),
        ("dgp: |", "dgp: |\n  unused[t] ~ normal(0, 1)  # a comment"),
    ],
)
def test_a_change_of_presentation_recomputes_nothing(change):
    run()
    assert run(change).computed == 0


@pytest.mark.parametrize(
    "change",
    [
        ("seed: 1", "seed: 2"),
        ("seed: 1", "seed: 1\nburn_in: 1"),
        ("gamma: 1", "gamma: 1.0000001"),
        ("+ u[i,t]", "+ u[i,t-1]"),
        ("leads: 1", "leads: 0"),
        ("leads: 1", "leads: 1, switches: {multiplier: rows}"),
        ("leads: 1", "leads: 1, y: x, x: y"),
    ],
)
def test_a_change_of_substance_reuses_nothing_and_loses_nothing(change):
    run()
    assert run(change).reused == 0
    assert run().computed == 0


def test_another_numpy_stream_reuses_nothing(monkeypatch):
    run()
    monkeypatch.setattr(tasks, "stream_fingerprint", lambda: "another")
    uncached = tasks.code_fingerprint.__wrapped__
    for module in (tasks, schedule):
        monkeypatch.setattr(module, "code_fingerprint", uncached)
    assert run().reused == 0


@pytest.mark.slow
def test_an_edited_method_reuses_nothing(monkeypatch):
    shutil.copytree(ROOT / "mcframe", "mcframe")
    arguments = ("run", write_design("."), "--out", "out")
    assert "Computed 400" in command(*arguments).stderr
    assert "Computed 0" in command(*arguments).stderr
    with Path("mcframe/methods/shared/error_correction.py").open("a") as source:
        source.write("# edited\n")
    assert "Computed 400" in command(*arguments).stderr


def test_cells_with_the_same_process_are_computed_once():
    result = mcframe.run("westerlund-table3", reps=10, set={"N": 10, "T": 100})
    assert result.computed == (4 + 3) * 3 * 10  # Yes and No share their null at var_v = 1.


def test_sample_is_the_panel_that_the_run_saw():
    stored = run().replications().query("alpha == -0.05 and replication == 137")
    command(
        "sample", "study.yaml", "--set", "alpha=-0.05", "--replication", 137, "--out", "one.csv"
    )
    found = mcframe.test("westerlund", "one.csv", y="y", x="x", unit="unit", time="time", leads=1)
    assert found.statistics.value.tolist() == stored.value.tolist()
    assert Path("one.csv").read_text().startswith("unit,time,beta,u,v,x,y\n1,1,")


def execute(statement):
    with closing(sqlite3.connect(STORE)) as database, database:
        database.execute(statement)


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda: STORE.write_bytes(b"not a database" * 100), "damaged"),
        (lambda: STORE.write_bytes(STORE.read_bytes()[:20_000]), "damaged"),
        (
            lambda: execute("UPDATE chunks SET data = zeroblob(length(data)) WHERE first = 0"),
            "checksum",
        ),
        (lambda: execute("DROP TABLE chunks"), "damaged"),
        (lambda: execute("PRAGMA user_version = 99"), "newer"),
    ],
)
def test_a_damaged_or_newer_store_is_reported_and_kept(damage, message):
    run()
    damage()
    for arguments in (("report", "out"), ("run", "study.yaml", "--out", "out")):
        done = command(*arguments)
        assert (done.returncode, done.stdout) == (2, "")
        assert message in done.stderr
        assert "Traceback" not in done.stderr
    assert STORE.stat().st_size > 0


def test_a_store_of_format_1_opens_whole():
    fixture = ROOT / "tests" / "fixtures" / "format-1"
    Path("out").mkdir()
    shutil.copy(fixture / "store.bin", STORE)
    result = mcframe.load_result("out")
    assert result.report("csv") == (fixture / "summary.csv").read_text("utf-8")
    assert len(result.replications()) == 2 * 30 * 4


def test_report_needs_neither_the_design_nor_the_store():
    expected = mcframe.run("kao-table8", reps=30, set={"pi": 0}, out="out").report("latex")
    assert mcframe.load_result("out").report("latex") == expected
    STORE.unlink()
    assert mcframe.load_result("out").report("latex") == expected
