import json
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT, command, committed_results, data_file, write_design

import mcframe

PANEL = [
    ROOT / "tests/fixtures/plm-panel.csv",
    "--y",
    "y",
    "--x",
    "x",
    "--unit",
    "unit",
    "--time",
    "time",
]


def test_every_public_name_exists():
    assert all(hasattr(mcframe, name) for name in mcframe.__all__)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [("--help", "numpy pydantic"), ("run study.yaml", "numba pandas matplotlib")],
)
def test_heavy_libraries_load_late(arguments, unwanted):
    mcframe.run(write_design("."))
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "mcframe", *arguments.split()],
        capture_output=True,
        text=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & set(unwanted.split())


@pytest.mark.quick_cases(3)
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "westerlund-tabel2"], "Did you mean 'westerlund-table2'"),
        (["run", "kao-table1", "--set", "n=5"], "Did you mean 'N'"),
        (["run", "kao-table1", "--set", "N"], "NAME=VALUE"),
        (["run", "kao-table1", "--reps", "0"], "--reps"),
        (["run", "kao-table1", "--reading", "aswritten"], "Did you mean 'as-written'"),
        (["run", "kao-table1", "--out", PANEL[0]], "not a folder"),
        (["report", "nowhere"], "holds no run"),
        (["report", committed_results() / "kao-table1", "--format", "pdf"], "latex"),
        (["test", "kao", *PANEL, "--bootstrap", "9"], "unknown option 'bootstrap'"),
        (["test", "westerlund", "none.csv", *PANEL[1:]], "cannot read"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(arguments, cause):
    done = command(*arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr


def test_json_and_text_of_a_test():
    options = [
        "--lags",
        "1-2",
        "--lrwindow",
        "3",
        "--bootstrap",
        "50",
        "--per-unit",
        "--calibrate",
        "0",
    ]
    found = json.loads(command("test", "westerlund", *PANEL, *options, "--json").stdout)
    expected = mcframe.test(
        "westerlund",
        pd.read_csv(PANEL[0]),
        y="y",
        x=["x"],
        unit="unit",
        time="time",
        lags=(1, 2),
        bandwidth=3,
        bootstrap=50,
    )
    assert found["statistics"] == expected.statistics.to_dict("index")
    assert list(found["units"]) == list("123456")
    text = command("test", "westerlund", *PANEL, *options).stdout
    for part in (
        "H0: no cointegration",
        "conventions = stata",
        "bandwidth = 3",
        "At the 5% level",
        "By unit",
    ):
        assert part in text


def test_dependence_in_the_data_brings_the_advice_to_bootstrap():
    for strength, advised in ((0, False), (2, True)):
        frame = mcframe.sample("examples-common-factor", set={"strength": strength})
        result = mcframe.test("pedroni", frame, y="y", x="x", unit="unit", time="time")
        assert ("--bootstrap" in result.report()) == advised


def test_rank_tests_and_their_tables():
    mcframe.sample("anderson-rank", set={"T": 300}).to_csv("money.csv")
    series = ["money.csv", "--series", "v1,q1,v2,q2", "--lags", 2, "--bootstrap", 99]
    found = json.loads(command("test", "box-tiao", *series, "--json").stdout)
    assert found["statistics"]["trace_r1"]["value"] == pytest.approx(
        297 * (3 - sum(found["eigenvalues"][1:]))
    )
    assert "rank is 2" in found["conclusion"]
    tables = command("rank-tables", *series).stdout
    assert [tables.count(f"Table {name}") for name in ("5", "6A", "6B", "7A", "7B")] == [
        2,
        1,
        1,
        1,
        1,
    ]
    assert f"{found['statistics']['trace_r3']['value']:.2f}" in tables.partition("Table 7A")[2]
    stacked = mcframe.test("johansen", PANEL[0], y="y", x="x", unit="unit", time="time", lags=0)
    assert stacked.vectors.index[:3].tolist() == ["y 1", "x 1", "y 2"]


@pytest.fixture
def server(_isolated):
    Path("served").mkdir()
    handler = partial(SimpleHTTPRequestHandler, directory=Path("served").resolve())
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}/panel.dta"
        running.shutdown()


def test_a_download_that_fails_or_has_another_hash_is_refused(server):
    missing = command("apply", "westerlund-table7", "--url", server)
    Path("served/panel.dta").write_text("something else")
    altered = command("apply", "westerlund-table7", "--url", server)
    assert (missing.returncode, altered.returncode) == (2, 2)
    assert "cannot download" in missing.stderr
    assert "SHA-256" in altered.stderr
    assert not Path("results").exists()


def test_table_7_from_a_download(server):
    Path("served/panel.dta").write_bytes(data_file("xtwestdata.dta").read_bytes())
    assert command("apply", "westerlund-table7", "--url", server).returncode == 0
    summary = pd.read_csv("results/westerlund-table7/summary.csv")
    assert len(summary) == 52
    cointegration = summary.query("series == 'loghex on loggdp' and quantity == 'z'")
    assert len(cointegration) == 8
    assert (cointegration.value - cointegration.published).abs().max() < 0.0006
