"""The five further papers: their designs, and our side of the cells that were in doubt."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, committed_results, stored

import mcframe
from mcframe.design.file.catalogue import bundled_designs
from mcframe.report.simulation.scoreboard import FURTHER_PAPERS, scoreboard

TABLES = {n: path for n, path in bundled_designs().items() if path.parent.name in FURTHER_PAPERS}


def test_the_makefile_and_the_scoreboard_name_the_same_papers():
    assert f"FURTHER := {' '.join(FURTHER_PAPERS)}\n" in (ROOT / "Makefile").read_text("utf-8")
    assert len(TABLES) == 14


@pytest.mark.quick_cases(3)
@pytest.mark.parametrize("name", TABLES)
def test_each_printed_cell_has_a_result_or_is_counted(name):
    printed = pd.read_csv(TABLES[name].parent / "printed" / f"{TABLES[name].stem}.csv")
    for reading in ("reconstructed", "as-written"):
        plan = mcframe.load_design(name, reading=reading).plan
        assert all(row.printed for row in plan.rows)
        assert len(plan.rows) + plan.not_produced == len(printed)
        lacks_estimators = name.startswith("juodis")
        assert (plan.not_produced, len(plan.warnings)) == ((60, 1) if lacks_estimators else (0, 0))


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("name", sorted(TABLES, reverse=True))
def test_each_table_runs(name):
    design = mcframe.load_design(name)
    first = {key: value for key, value in design.plan.cells[0].items() if key in ("N", "T", "rows")}
    summary = mcframe.run(name, reps=20, set=first, jobs=1).summary
    assert summary.value.notna().all() and not summary.failed.any()


def test_the_scoreboard_keeps_the_two_scores_apart():
    page = scoreboard(committed_results())
    assert page == (committed_results() / "README.md").read_text("utf-8")
    first, further = page.split("## The tables that")[0].split("## Further papers")
    for name in TABLES:
        assert f"]({name}@as-written/table.md)" in further and name not in first


def test_levin_lin_in_plain_numpy():
    """The cell of Table 5 in which our power is furthest above the printed one."""
    cell = {"rows": 50, "N": 25, "p": 3, "phi": 0.9}
    y = mcframe.sample("im-pesaran-shin-table5", set=cell).y.to_numpy().reshape(25, 54)
    changes, levels, ratios = [], [], []
    for series in y:
        dy = np.diff(series)
        others = np.c_[np.ones(50), dy[2:-1], dy[1:-2], dy[:-3]]
        e, v = (z - others @ np.linalg.lstsq(others, z)[0] for z in (dy[3:], series[3:-1]))
        sd = np.sqrt(np.mean((e - v * (e @ v) / (v @ v)) ** 2))
        long_run = dy @ dy + 2 * sum((1 - j / 12) * dy[j:] @ dy[:-j] for j in range(1, 12))
        changes.append(e / sd)
        levels.append(v / sd)
        ratios.append(np.sqrt(long_run / 53) / sd)
    e, v = np.concatenate(changes), np.concatenate(levels)
    delta = e @ v / (v @ v)
    variance = np.mean((e - delta * v) ** 2)
    se = np.sqrt(variance / (v @ v))
    # Levin, Lin and Chu's adjustments for 50 rows and a constant.
    t_star = (delta / se + len(e) * np.mean(ratios) * se / variance * 0.531) / 0.826
    result = mcframe.run("im-pesaran-shin-table5", set=cell, reps=2)
    assert stored(result, "llc.t_star")[0] == pytest.approx(t_star)


@pytest.mark.parametrize(
    ("process", "names", "matrix", "lagged", "covariance"),
    [
        ("B", ["x", "y"], [[0, -1], [0, 1]], 0.2, np.eye(2)),
        ("C", ["y", "x"], [[2 / 3, 2 / 3], [1 / 3, 1 / 3]], 0, np.array([[8, -2], [-2, 5]]) / 9),
        ("D", ["wD", "x", "y"], [[0, -1, 0], [0, 1, -1], [0, 0, 1]], 0.2, np.eye(3)),
    ],
)
def test_bayer_and_hancks_processes_are_the_systems_that_the_page_states(
    process, names, matrix, lagged, covariance
):
    cell = {"process": process, "T": 20_000, "c": -6000}
    z = mcframe.sample("bayer-hanck-table5", set=cell)[names].to_numpy()
    dz = np.diff(z, axis=0)
    shocks = dz[1:] + 0.3 * z[1:-1] @ np.transpose(matrix) - lagged * dz[:-1]
    assert np.cov(shocks.T) == pytest.approx(covariance, abs=0.03)
