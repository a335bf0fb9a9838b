"""Figures and their standard errors, against the stored replications and against other seeds."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import committed_results, stored, write_design

import mcframe
from mcframe.measures.resampling import Resampler
from mcframe.simulated_pvalues import critical_value

ADJUSTED = ("level: 0.05", "level: 0.05, size_adjust: {alpha: 0}")


def test_every_measure_equals_its_definition():
    measures = """
  rejection: {of: Gt, level: [0.05, 0.1], size_adjust: {alpha: 0}}
  mean: Gt
  sd: Gt
  quantiles: {of: Gt, probabilities: 0.9}
  bias: {of: Gt, true: -2 * gamma}
  rmse: {of: Gt, true: -2}
  mixed: {formula: 'cov(Gt, Ga) / sd(Ga) + mean(Gt ** 2)'}"""
    result = mcframe.run(write_design(".", ("\n  rejection: {level: 0.05}", measures)))
    null, own = (stored(result, "westerlund.Gt", alpha=alpha) for alpha in (0, -0.05))
    other = stored(result, "westerlund.Ga", alpha=-0.05)
    expected = [
        *(np.mean(own < np.sort(null)[count]) for count in (10, 20)),
        own.mean(), own.std(ddof=1), np.quantile(own, 0.9), own.mean() + 2,
        np.sqrt(np.mean((own + 2) ** 2)),
        np.cov(own, other)[0, 1] / other.std(ddof=1) + np.mean(own**2),
    ]  # fmt: skip
    assert result.summary.value[8:].tolist() == pytest.approx(expected)
    size = np.mean(stored(result, "westerlund.Gt", "pvalue", alpha=0) < 0.05)
    assert result.summary.loc[0, ["value", "se"]].tolist() == pytest.approx(
        [size, np.sqrt(size * (1 - size) / 200)]
    )


@pytest.mark.slow
def test_standard_errors_match_the_spread_over_independent_seeds():
    measures = (
        "size_adjust: {alpha: 0}}\n  mean: Gt\n  sd: Gt\n  quantiles: Gt\n  v: {formula: "
        "var(Gt) / mean(Ga)}"
    )
    design = write_design(
        ".", ("level: 0.05}", measures), ("0, -0.05", "-0.25"), ("T: [40]", "T: [30]")
    )
    runs = [mcframe.run(design, reps=2000, seed=seed, out=str(seed)).summary for seed in range(200)]
    value, se = (np.array([run[field] for run in runs]) for field in ("value", "se"))
    spread = value.std(axis=0, ddof=1)
    # The spread of 200 runs is known to 5%, and resampling a quantile runs about 4% high.
    assert np.sqrt((se**2).mean(axis=0)) / spread == pytest.approx(1, abs=0.17)
    power = value.mean(axis=0)[:4]
    assert (np.sqrt(power * (1 - power) / 2000) / spread[:4]).max() < 0.75  # Binomial is too small.


@pytest.mark.parametrize("groups", [3000, 500])
def test_the_resampling_shortcuts_equal_writing_each_resample_out(groups):
    rng = np.random.default_rng(1)
    null = rng.normal(size=3000)
    own = null + 1 + 0.3 * rng.normal(size=3000)
    null[::50], own[::70] = np.nan, np.nan
    shared = Resampler(groups)
    critical = shared.critical_values(null, 0.1)
    power = shared.share_above(own, critical)
    for resample in range(10):
        times = shared.weights[np.arange(3000) % groups, resample].astype(int)
        assert critical[resample] == critical_value(null.repeat(times), 0.1)
        drawn = own.repeat(times)
        assert power[resample] == pytest.approx(
            np.mean(drawn[~np.isnan(drawn)] > critical[resample])
        )


def test_verdicts():
    ours = mcframe.run(write_design(".")).summary.value
    band = 3 * np.sqrt(ours * (1 - ours) * (1 / 200 + 1 / 200))
    Path("printed.csv").write_text(
        "alpha,statistic,value,status\n"
        f"-0.05,westerlund.Gt,{ours[4] + 0.8 * band[4]:.3f},ok\n"
        f"-0.05,westerlund.Pt,{ours[6] + 1.5 * band[6]:.3f},ok\n"
        "0,westerlund.Gt,0.9,suspect\n0,westerlund.Ga,,missing\n"
    )
    result = mcframe.run(
        write_design(".", ("seed: 1", "published: {values: printed.csv, replications: 200}"))
    )
    assert result.computed == 0  # Printed values feed no simulation.
    none = "no printed value"
    assert result.summary.verdict.tolist() == [
        "suspect",
        "missing",
        none,
        none,
        "agree",
        none,
        "disagree",
        none,
    ]
    assert (result.agreement["agree"], result.agreement["compared"]) == (1, 2)


def test_cells_that_hold_by_construction_are_not_counted():
    summary = mcframe.run("anderson-table1a", reps=200, set={"N": 2}).summary
    fixed = (summary.case == 1) | ((summary.case == 2) & (summary.statistic == "unit1"))
    assert ((summary.verdict == "by construction") == fixed).all()
    assert summary.value[summary.case == 1].tolist() == summary.level[summary.case == 1].tolist()


@pytest.mark.slow
def test_the_reconstructed_reading_agrees_with_print_and_the_written_one_does_not():
    scores = []
    for reading in ("reconstructed", "as-written"):
        counts = mcframe.run(
            "westerlund-table2", reps=600, seed=2, reading=reading, jobs=1
        ).agreement
        scores.append(counts["agree"] / counts["compared"])
    assert scores[0] >= 0.88
    assert scores[1] < 0.65


def test_precision_adds_replications_cell_by_cell_up_to_the_cap():
    design = write_design(".", ("0, -0.05", "-0.1, -0.9"))
    summary = mcframe.run(design, precision=0.015).summary
    assert summary.se.max() <= 0.015
    assert summary.reps[0] > 900 > summary.reps[4] == 200
    capped = mcframe.run(design, precision=0.001, max_reps=500)
    assert capped.summary.reps.max() == 500
    assert "cap of 500 replications: not reached" in " ".join(capped.report().split())


def test_a_comparison_calls_a_tie_a_tie_and_keeps_opposite_nulls_apart():
    methods = {"a": {"method": "kao"}, "b": {"method": "kao"}, "westerlund": {}, "kpss": {}}
    design = write_design(".", ("0, -0.05", "-0.08"))
    result = mcframe.compare(design, methods, along="alpha", null={"alpha": 0}, reps=1000)
    ranking = result.ranking[result.ranking.alpha == "all"].set_index("statistic")
    assert len(ranking) == 14
    assert ranking["rank"]["a.ADF"] == ranking["rank"]["b.ADF"] > ranking["rank"]["westerlund.Pt"]
    pairs = result.differences[result.differences.alpha == "all"].set_index(["statistic", "versus"])
    assert pairs.loc[("b.ADF", "a.ADF"), ["difference", "difference_se", "tie"]].tolist() == [
        0,
        0,
        True,
    ]
    assert not pairs.tie["a.ADF", "westerlund.Pt"]
    text = result.report()
    assert "tests whose null is cointegration" in text
    sizes = result.summary.query("alpha == 0 and not statistic.str.contains('adjusted|kpss')").value
    assert (
        result.report(part="size").count("!0.")
        == (abs(sizes - 0.05) > 3 * np.sqrt(0.0475 / 1000)).sum()
        > 0
    )
    assert mcframe.load_result(result.folder).report() == text


def test_compare_finds_the_null_or_asks_for_it():
    assert len(mcframe.compare(write_design(".", ADJUSTED), "kao", reps=20).ranking) == 10
    assert len(mcframe.compare(write_design("."), along="alpha", reps=20).ranking) == 8
    folders = {mcframe.compare("studies-power-kao", m, reps=5).folder for m in (None, "kao")}
    assert len(folders) == 2
    with pytest.raises(mcframe.InputError, match='"rho": 0'):
        mcframe.compare("kao-table5", "pedroni", along="rho")


@pytest.mark.slow
def test_warp_speed_is_close_to_the_full_bootstrap():
    methods = (
        "full: {method: westerlund, bootstrap: 99}\n  warp: {method: westerlund, warp_speed: true}"
    )
    design = write_design(".", ("westerlund: {lags: 1, leads: 1, trend: c}", methods))
    summary = mcframe.run(design, reps=1000, jobs=1).summary
    full, warp = (
        summary[summary.statistic.str.match(f"{n}.*_boot")].reset_index() for n in ("full", "warp")
    )
    assert (abs(full.value - warp.value) < 3 * np.hypot(full.se, warp.se)).all()
    assert full.value[:4].tolist() == pytest.approx([0.05] * 4, abs=0.025)


def committed(name):
    return pd.read_csv(committed_results() / name / "summary.csv")


def test_simulated_constants_are_those_of_the_committed_studies():
    from mcframe.methods.shared.published_tables import tabulated_moments

    for (trend, count), rows in committed("studies-kpss-moments").groupby(["trend", "K"]):
        assert tabulated_moments(trend, count, "LM", "kpss") == pytest.approx(
            tuple(rows.value), rel=1e-3
        )
    mean = committed("studies-pedroni-moments").value[0]
    assert tabulated_moments("n", 1, "group_Zrho", "pedroni-mended")[0] == round(mean, 2)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("westerlund-table6", {"alpha_y": -0.03, "alpha_x": 0.03, "T": 100}),
        ("kao-table5", {"N": 5, "T": 25}),
        ("anderson-table3a", {"N": 2}),
    ],
)
def test_committed_results_are_what_the_code_gives(name, settings):
    manifest = json.loads((committed_results() / name / "manifest.json").read_text("utf-8"))
    if manifest["versions"]["numpy"] != np.__version__:
        pytest.skip("another NumPy may draw other numbers")
    expected = committed(name).query(" and ".join(f"{k} == {v}" for k, v in settings.items()))
    found = mcframe.run(name, set=settings).summary
    assert found.value.tolist() == pytest.approx(expected.value.tolist(), abs=1e-9)
    assert found.verdict.tolist() == expected.verdict.tolist()
