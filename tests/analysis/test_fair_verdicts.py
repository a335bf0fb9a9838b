"""Verdicts under fixed draws, printed cells without a result, and one-sided columns."""

from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from helpers import design_of, equations, output, prose

import mcframe
from mcframe.analysis.fixed_draws import variance_between_fixed_draws
from mcframe.engine.store.database import Store
from mcframe.engine.store.stored_run import StoredRun

# The mean of `level` has a standard deviation of 1 / 2 between fixed draws, and `noise` has none.
FIXED = equations(
    "a[i] ~ normal(0, 1) fixed",
    "u[i,t] ~ normal(0, 1)",
    "y[i,t] = a[i] + u[i,t]",
    "level = mean(i, mean(t, y[i,t]))",
    "noise = mean(i, mean(t, u[i,t]))",
)


def published(rows, replications=1000):
    Path("printed.csv").write_text("\n".join(rows) + "\n", "utf-8")
    return {"values": "printed.csv", "replications": replications}


def fixed_design(level, noise=0.0, **keys):
    rows = ["statistic,value", f"mean(level),{level:.3f}", f"mean(noise),{noise:.3f}"]
    own = {"dgp": FIXED, "methods": {}, "measure": {"mean": ["level", "noise"]}}
    return design_of(**own | keys, published=published(rows), replications=1000)


def variance_of_first_row(folder):
    with closing(Store(folder)) as store:
        run = StoredRun(store, store.record())
        return variance_between_fixed_draws(run.under_other_fixed_draws(), run.plan.rows[0])


def test_the_band_allows_for_other_fixed_draws_and_no_more():
    ours = mcframe.run(fixed_design(0)).summary.value[0]
    near = mcframe.run(fixed_design(ours + 1, noise=0.1))
    assert near.summary.verdict.tolist() == ["agree", "disagree"]
    assert near.agreement["agree by fixed draws"] == 1
    assert "1 agree only because the band allows" in prose(near)
    assert near.summary.value[0] == ours
    assert mcframe.load_result(near.folder).report() == near.report()
    (near.folder / "store.sqlite").unlink()
    assert mcframe.load_result(near.folder).report() == near.report()
    assert mcframe.run(fixed_design(ours + 4)).summary.verdict[0] == "disagree"


def test_the_variance_between_fixed_draws_is_unbiased():
    folders = [mcframe.run(fixed_design(99), seed=seed, reps=50).folder for seed in range(12)]
    assert np.mean(list(map(variance_of_first_row, folders))) == pytest.approx(0.25, rel=0.25)


def test_a_fixed_draw_without_any_effect_widens_nothing():
    dgp = FIXED.replace("level = mean(i, mean(t, y[i,t]))", "level = noise + 1e-9 * mean(i, a[i])")
    result = mcframe.run(fixed_design(0.03, dgp=dgp))
    assert result.summary.verdict[0] == "disagree"
    assert variance_of_first_row(result.folder) < 1e-15


def test_monte_carlo_error_is_left_out_of_the_variance():
    """The fixed signs change each replication, and leave the true mean at zero."""
    dgp = FIXED.replace("normal(0, 1) fixed", "sign() fixed").replace("a[i] + u", "a[i] * u")
    design = fixed_design(99, dgp=dgp)
    results = [mcframe.run(design, seed=seed, reps=50) for seed in range(12)]
    found = np.mean([variance_of_first_row(result.folder) for result in results])
    of_one_half = np.mean([2 * result.summary.se[0] ** 2 for result in results])
    assert found < of_one_half / 2


def test_other_draws_are_simulated_only_where_needed_and_only_once():
    ours = mcframe.run(fixed_design(0), out="first").summary.value[0]
    assert mcframe.run(fixed_design(ours), out="run").computed == 2000
    assert mcframe.run(fixed_design(ours + 1), out="run").computed == 20 * 250
    assert mcframe.run(fixed_design(ours + 1), out="run").computed == 0


def test_a_run_without_its_other_draws_is_unfinished():
    result = mcframe.run(fixed_design(9))
    with closing(Store(result.folder)) as store:
        store.set_record(store.record() | {"redrawn": []})
    assert not mcframe.load_result(result.folder).finished
    assert mcframe.run(fixed_design(9)).finished


@pytest.mark.slow
def test_a_paper_with_other_fixed_draws_agrees_also_in_adjusted_and_combined_tests():
    dgp = equations(
        "ma[i] ~ uniform(-0.8, 0.8) fixed",
        "start[i] ~ choice(1, 2, 3) fixed",
        "u[i,t] ~ normal(0, 1)",
        "y[i,t] = rho * y[i,t-1] + u[i,t] + ma[i] * u[i,t-1]",
    )
    keys = {
        "dgp": dgp.replace("ma[", "theta["),
        "observed": "t >= start[i]",
        "methods": {"ips": {"lags": 0}, "fisher-adf": {"lags": 0}},
        "combine": {"both": ["ips", "Z"]},
        "grid": {"rho": [1, 0.8]},
        "measure": {"rejection": {"of": ["ips.Zt", "both.Fisher"], "size_adjust": {"rho": 1}}},
        "replications": 4000,
    }
    counts = []
    for seed in range(2, 8):
        paper = mcframe.run(design_of(**keys), seed=seed).summary
        rows = [f"{row.rho},{row.statistic},{row.value:.3f}" for row in paper.itertuples()]
        printed = published(["rho,statistic,value", *rows], 4000)
        counts.append(mcframe.run(design_of(**keys, published=printed)).agreement)
    assert sum(count["agree"] for count in counts) >= 22
    assert sum(count.get("agree by fixed draws", 0) for count in counts) >= 10


def test_printed_cells_without_a_method_are_counted_and_named_once():
    rows = [f"{rho},{name},0.5" for rho in (1, 0.5) for name in ("kao.ADF", "IFE", "PC")]
    printed = published(["rho,statistic,value", *rows, "0.7,kao.ADF,0.5"])
    path = design_of(grid={"rho": [1, 0.5]}, published=printed)
    result = mcframe.run(path)
    assert result.agreement["not produced"] == 5
    assert prose(result).count("IFE") == 1 and "IFE (2), PC (2)" in prose(result)
    assert "match no figure (1): rho = 0.7" in prose(result)
    output("scoreboard", "results")
    assert "| 0 | 0 | 0 | 5 |" in Path("results/README.md").read_text("utf-8")
    assert mcframe.run(path, set={"rho": 1}).agreement["not produced"] == 3


@pytest.mark.parametrize(
    ("shifts", "note"),
    [
        ([1] * 10, "Nearly always below the printed value: mean(noise) (10 of 10)."),
        ([-1] * 11 + [1], "Nearly always above the printed value: mean(noise) (11 of 12)."),
        ([1] * 7, None),
        ([1] * 7 + [-1] * 3, None),
        ([0] * 10, None),
    ],
)
def test_a_one_sided_column_is_pointed_out_although_each_cell_agrees(shifts, note):
    grid = {"T": list(range(10, 10 + len(shifts)))}
    keys = {"dgp": FIXED, "methods": {}, "measure": {"mean": "noise"}, "grid": grid}
    ours = mcframe.run(design_of(**keys)).summary
    printed = ours.value + 0.003 * np.array(shifts)
    rows = [f"{T},mean(noise),{value:.3f}" for T, value in zip(ours["T"], printed, strict=True)]
    result = mcframe.run(design_of(**keys, published=published(["T,statistic,value", *rows])))
    assert set(result.summary.verdict) == {"agree"}
    assert note in prose(result) if note else "Nearly always" not in prose(result)
