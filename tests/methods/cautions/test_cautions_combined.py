"""Conclusions where options meet: demeaning and unequal spans, slopes and drifts, levels."""

import json
import re

import numpy as np
import pytest
import statsmodels.formula.api as smf
from test_cautions import caution, frame, notes, run, shocks


def joining(seed, spread, periods=60):
    """Cointegrated units at different levels, of which half join late."""
    errors, steps = shocks(10, periods, seed)
    walks = steps.cumsum(axis=0)
    data = frame(np.array([walks + errors, walks]) + spread * shocks(10, 1, seed + 1000))
    return data[(data.country < "u5") | (data.year >= periods // 2)]


def test_no_false_rejection_from_a_jump_goes_without_a_caution():
    results = [run("kpss", joining(seed, 100), demean=True) for seed in range(30)]
    rejections = [result for result in results if "is rejected" in result.conclusion]
    assert len(rejections) > 20
    assert all("demeaning leaves jumps" in caution(result) for result in rejections)


def test_the_pvalues_without_jumps_are_those_of_chained_means():
    data = joining(0, 100)
    result, chained = run("pedroni", data, demean=True), data.copy()
    changes = data.groupby("country")[["y", "x"]].diff().groupby(data.year).mean()
    chained[["y", "x"]] -= changes.fillna(0).cumsum().loc[data.year].to_numpy()
    after, before = run("pedroni", chained).statistics.pvalue, result.statistics.pvalue
    turned = after[(after < 0.05) != (before < 0.05)]
    (note,) = (note for note in result.notes if "Without the jumps" in note)
    assert re.findall(r"([\d.]+) \((\w+)\)", note) == [(f"{p:.3f}", n) for n, p in turned.items()]
    assert "jumps" in caution(result)


def test_jumps_are_a_doubt_only_where_they_matter():
    data = joining(0, 0)
    harmless = run("westerlund", data, demean=True)
    assert "No verdict changes without the jumps" in notes(harmless)
    assert "jumps" not in caution(harmless)
    assert "jump" not in notes(run("westerlund", data))
    assert "jump" not in notes(run("westerlund", data[data.year >= 30], demean=True))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["mean-group", "fmols", "dols"])
def test_a_slope_between_unrelated_drifts_is_doubted(name):
    results = [run(name, frame((shocks(12, 30, seed) + 0.5).cumsum(axis=1))) for seed in range(40)]
    spurious = [result for result in results if "excludes 0" in result.conclusion]
    assert len(spurious) >= 0.85 * len(results)
    assert sum(not caution(result) for result in spurious) <= 0.15 * len(results)


def test_a_true_slope_between_drifting_series_is_not():
    errors, steps = shocks(12, 30)
    walks = (steps + 0.5).cumsum(axis=0)
    assert "drift" not in run("fmols", frame(np.array([walks + errors, walks]))).conclusion


def test_the_within_interval_is_that_of_least_squares_with_dummies():
    data = frame(shocks(3, 4))
    low, high = smf.ols("y ~ x + C(country)", data).fit().conf_int(0.1).loc["x"]
    assert f"90% interval of {low:.4f} to {high:.4f}" in run("lsdv", data, level=0.1).conclusion


def test_vectors_are_normalised_at_the_rank_of_the_conclusion():
    errors, steps = shocks(1, 80)
    data = frame(np.array([steps.cumsum(axis=0) + errors, steps.cumsum(axis=0)]))
    options = {"series": "y,x", "trend": "rc"}
    usual = run("johansen", data, **options)
    assert "normalised at rank 1" in usual.report()
    level = usual.statistics.pvalue["trace_r0"] / 2
    result = run("johansen", data, level=level, **options)
    assert "rank is 0 by the trace test" in result.conclusion
    assert "normalised at" not in result.report()
    assert json.loads(result.to_json())["level"] == level


@pytest.mark.parametrize(
    ("name", "options"), [("johansen", {"series": "y,x"}), ("panel-rank", {"lags": 3})]
)
def test_a_short_panel_is_said_once(name, options):
    result = run(name, frame(shocks(5, 40).cumsum(axis=1)), **options)
    assert sum("short for" in note for note in result.notes) == 1


@pytest.mark.parametrize(
    ("name", "remedy"),
    [("lsdv", "cce allows"), ("kpss", "as its null"), ("panel-rank", "only for no cointegration")],
)
def test_the_way_out_of_dependence_suits_the_question(name, remedy):
    steps = shocks(6, 60) + 2 * shocks(1, 60, seed=1)
    assert remedy in notes(run(name, frame(steps.cumsum(axis=1))))


def test_statas_harris_tzavalis_is_doubted_whenever_it_rejects_in_a_short_panel():
    panels = (frame(shocks(50, 12, seed).cumsum(axis=1)) for seed in range(30))
    results = [run("harris-tzavalis", data, conventions="stata") for data in panels]
    rejections = [result for result in results if "is rejected" in result.conclusion]
    assert rejections
    assert all("under the stata conventions" in caution(result) for result in rejections)
