import re
import shutil
from pathlib import Path

import pytest
from helpers import command, committed_results, write_design
from typesetting import latex_faults, needs_latex

import mcframe
from mcframe.report.render.markup import render_label
from mcframe.report.simulation.scoreboard import scoreboard

HOSTILE = r"<script>x</script> 50% & $5 | a_b #1 \input{/etc/passwd} $\input{x}$ $a^b^c$ [x] ~ α"
RESULTS = committed_results()


def hostile_run():
    grid = "  label:\n    - {name: '=SUM(A1)', gamma: 1}\n    - {name: '<b>|&', gamma: 2}\n  N: [5]"
    design = write_design(".", ("A small study", f"'{HOSTILE}'"), ("  N: [5]", grid))
    return mcframe.run(design, reps=20)


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("text", "Gτᵃ at 5%"),
        ("markdown", "G<sub>τ</sub><sup>a</sup> at 5%"),
        ("html", "G<sub>τ</sub><sup>a</sup> at 5%"),
        ("latex", r"$G_\tau^a$ at 5\%"),
    ],
)
def test_mathematics_in_labels(form, expected):
    assert render_label(r"$G_\tau^a$ at 5%", form) == expected


def test_users_text_stays_text():
    result = hostile_run()
    assert HOSTILE in result.report("text")
    for form in ("html", "markdown"):
        assert not re.search("<script|<b>", result.report(form))
    assert r"\input" not in result.report("latex")
    assert ",'=SUM(A1)," in result.report("csv")
    rows = [line for line in result.report("markdown").splitlines() if line.startswith("|")]
    assert len({len(re.findall(r"(?<!\\)\|", row)) for row in rows}) == 1


@needs_latex
def test_all_latex_compiles_and_fits_the_page():
    tables = [path.read_text("utf-8") for path in sorted(RESULTS.glob("*/table.tex"))]
    assert len(tables) > 23
    assert latex_faults(*tables, hostile_run().report("latex")) == []


def test_the_layout_of_westerlunds_table_2():
    lines = mcframe.load_result(RESULTS / "westerlund-table2").report().splitlines()
    assert lines[2].split() == ["Group", "mean", "statistics", "Panel", "statistics"]
    assert lines[4].split()[:6] == ["ϕ", "γ", "N", "T", "Gτᵃ", "Gτᵇ"]
    stubs = [" ".join(line.split()[:-12]) for line in lines[6:26]]
    assert stubs[:5] == ["0 0 10 100", "10 200", "20 100", "20 200", "-0.4 0 10 100"]
    assert stubs[12::4] == ["0 0.4 10 100", "0 0.8 10 100"]


def test_bands_and_sections():
    kao = mcframe.load_result(RESULTS / "kao-table4").report()
    assert re.findall(r"T = (\d+) +T = (\d+)", kao) == [("10", "25"), ("50", "100")]
    anderson = mcframe.load_result(RESULTS / "anderson-table1a").report().partition("Reproduced")[0]
    assert re.findall(r"^N = (\d+)", anderson, re.MULTILINE) == ["2", "5", "10"]
    assert len(re.findall(r"^unit \d+", anderson, re.MULTILINE)) == 17


def test_the_committed_tables_and_scoreboard_are_current():
    assert scoreboard(RESULTS) == (RESULTS / "README.md").read_text("utf-8")
    for name in (
        "westerlund-table5",
        "kao-table2",
        "anderson-table4b@as-written",
        "studies-power-kao@compare",
    ):
        shutil.copytree(RESULTS / name, name, ignore=shutil.ignore_patterns("store.*"))
        assert mcframe.load_result(name).report("markdown") == (
            RESULTS / name / "table.md"
        ).read_text("utf-8")


def test_plots_and_the_page():
    design = write_design(".", ("level: 0.05", "size_adjust: {alpha: 0}"))
    assert command("run", design, "--plots").returncode == 0
    for name in ("power", "size-power", "pvalue-discrepancy"):
        assert Path(f"results/study/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert Path(f"results/study/{name}.pdf").read_bytes().startswith(b"%PDF")
    result = mcframe.load_result("results/study")
    lines = result.plots()["power"].axes[0].get_lines()[:4]
    assert lines[0].get_ydata().tolist() == [result.summary.value[4], 0.05]
    assert len({(line.get_marker(), line.get_linestyle()) for line in lines}) == 4
    page = result.report("html")
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)"', page))
    assert page.count("<img") == 3
    assert "x[i,t] = x[i,t-1] + v[i,t]" in page
    assert "numpy" in page


def test_printed_against_reproduced():
    result = mcframe.load_result(RESULTS / "kao-table1")
    points = result.plots()["printed"].axes[0].get_lines()[0]
    assert (
        list(points.get_xdata())
        == result.summary.published[result.summary.verdict == "agree"].tolist()
    )
