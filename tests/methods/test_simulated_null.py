"""p-values from a simulation of the null: exact, repeatable, made once, and of bounded cost."""

import json
import tracemalloc

import numpy as np
import pytest
from helpers import as_panel, command, design_of, prose, random_walks, stored

import mcframe
from mcframe.method_lookup import make_method
from mcframe.methods.shared import simulated_null
from mcframe.methods.shared.simulated_null import null_distribution
from mcframe.panel import Panel, Shape
from mcframe.simulated_pvalues import left_pvalue


def draws_of(name, shape, **options):
    return null_distribution(make_method(name, options).resolve_defaults(shape), shape, None)


def test_a_pvalue_counts_the_panel_and_its_ties():
    found = left_pvalue(np.array([-9, 2, 2.5, 9, np.nan]), np.array([1.0, 2, 3]))
    np.testing.assert_array_equal(found, [0.25, 0.75, 0.75, 1, np.nan])


@pytest.mark.parametrize(("trend", "printed"), [("n", -1.80), ("c", -2.52)])
def test_the_null_starts_at_zero_and_counts_periods(trend, printed):
    """Pesaran's 5% points at N = T = 10. With 11 periods, the second is -2.46."""
    draws = draws_of("cips", Shape(10, 10, 0), trend=trend, lags=0, null_draws=40_000)["CIPS"]
    assert np.quantile(draws, 0.05) == pytest.approx(printed, abs=0.025)


@pytest.mark.parametrize(
    ("name", "regressors", "options"),
    [
        ("cips", 0, {"lags": 4}),
        ("cce-cointegration", 4, {"factors": 2, "trend": "ct"}),
        ("ecm-averages", 2, {"average_lags": 0}),
    ],
)
def test_pvalues_are_uniform_where_no_table_reaches(name, regressors, options):
    from scipy.stats import kstest

    walks = np.random.default_rng(1).normal(size=(1 + regressors, 20, 2000, 3)).cumsum(axis=1)
    outcome = make_method(name, options).compute(Panel(walks[0], walks[1:]))
    pvalues = next(iter(outcome.statistics.values())).pvalue
    # The 0.1% point of the Kolmogorov-Smirnov distance between 2,000 panels and 10,000 draws.
    assert kstest(pvalues, "uniform").statistic < 1.95 * np.sqrt(1 / 2000 + 1 / 10_000)


@pytest.mark.parametrize("count", [100, 250, 1000])
def test_the_simulated_point_and_the_pvalue_decide_alike(count):
    method, panel = make_method("cips", {"null_draws": count}), as_panel(random_walks(1)[0])
    extras = method.compute(panel).extras
    draws = null_distribution(method, panel.shape, None)["CIPS"]
    assert len(draws) == count
    for percent in (1, 5, 10):
        point = extras[f"CIPS_simulated_cv{percent}"]
        assert left_pvalue(point - 1e-12, draws) < percent / 100 <= left_pvalue(point, draws)


def test_more_draws_only_add_to_fewer():
    few, many = (draws_of("cips", Shape(5, 30, 0), null_draws=n)["CIPS"] for n in (100, 1000))
    assert np.abs(few[:, None] - many).min(axis=1).max() < 1e-12


def test_a_run_simulates_each_null_once_whatever_its_cells_and_blocks(monkeypatch):
    simulated, walks = [], simulated_null._random_walks
    monkeypatch.setattr(
        simulated_null, "_random_walks", lambda *given: simulated.append(given) or walks(*given)
    )
    methods = {"ecm-averages": {"null_draws": 123}}
    design = design_of(grid={"rho": [1, 0.9, 0.8], "T": [25, 30]}, methods=methods)
    mcframe.run(design, reps=1200, jobs=1)
    assert sorted(shape for _, shape, _ in simulated) == [Shape(4, 25, 1), Shape(4, 30, 1)]


@pytest.mark.slow
def test_another_process_and_another_seed_give_the_same_pvalue_and_show_the_published_point():
    design = design_of(parameters={"N": 10, "T": 30}, methods={"cips": {"null_draws": 500}})
    in_a_run = stored(mcframe.run(design, reps=1, jobs=1), "cips.CIPS", "pvalue")
    mcframe.sample(design).to_csv("panel.csv", index=False)
    arguments = "test cips panel.csv --y y --unit unit --time time --option null_draws=500"
    found = json.loads(command(*arguments.split(), "--seed", 7, "--json").stdout)
    assert [found["statistics"]["CIPS"]["pvalue"]] == in_a_run.tolist()
    assert found["CIPS_published_cv5"] == -2.33
    text = prose(mcframe.test("cips", "panel.csv", y="y", unit="unit", time="time", null_draws=500))
    assert f"{found['CIPS_simulated_cv5']:.3f} (5%)" in text
    assert "-2.330 (5%)" in text
    assert "at least 1/501" in text


def test_no_draws_means_no_simulation_and_no_pvalue(monkeypatch):
    monkeypatch.delattr(simulated_null, "_random_walks")
    method, panel = make_method("cips", {"null_draws": 0}), as_panel(random_walks(1)[0])
    outcome = method.compute(panel)
    assert outcome.statistics["CIPS"].pvalue is None
    assert not method.statistics(panel.shape)[0].has_pvalue
    assert "CIPS_published_cv5" in outcome.extras


def test_too_few_draws_are_refused():
    with pytest.raises(mcframe.InputError, match="give at least 100, or 0"):
        draws_of("cips", Shape(5, 30, 0), null_draws=19)


@pytest.mark.parametrize(
    ("shape", "count"), [((20, 500, 1), 10_000), ((100, 300, 2), 2200), ((10_000, 100, 3), 200)]
)
def test_a_large_panel_gets_fewer_draws(shape, count):
    assert make_method("ecm-averages", {}).resolve_defaults(Shape(*shape)).null_draws == count


def test_memory_does_not_grow_with_the_draws():
    shape = Shape(1000, 100, 0)
    draws_of("cips", Shape(5, 30, 0), null_draws=100)  # Loads the kernels.
    tracemalloc.start()
    draws_of("cips", shape, null_draws=100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * 8 * shape.units * shape.periods
