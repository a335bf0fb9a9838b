"""Defaults that a real panel's levels, drifts and short spans must not mislead."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import as_panel, design_of, random_walks, values

import mcframe


def as_frame(y, x):
    time, unit = np.indices(y.shape).reshape(2, -1)
    return pd.DataFrame({"unit": unit, "time": time, "y": y.ravel(), "x": x.ravel()})


def run(method, frame, **options):
    return mcframe.test(method, frame, y="y", x="x", unit="unit", time="time", **options)


@pytest.mark.parametrize("conventions", ["textbook", "original", "stata"])
def test_pedroni_with_a_trend_ignores_drifts(conventions):
    y, x = random_walks(1)
    drifts = np.arange(len(y))[:, None] * np.linspace(0.5, 2, y.shape[1])
    options = {"trend": "ct", "conventions": conventions}
    drifting = values("pedroni", as_panel(y + drifts, x - drifts[:, ::-1, None]), **options)
    assert drifting == pytest.approx(values("pedroni", as_panel(y, x), **options), rel=1e-8)


def test_xtpedroni_warns_of_drifts_and_can_keep_the_period_means():
    frame = as_frame(*random_walks(1))
    usual = run("pedroni", frame, conventions="xtpedroni", trend="ct")
    kept = run("pedroni", frame, conventions="xtpedroni", trend="ct", demean=False)
    assert (usual.options["demean"], kept.options["demean"]) == (True, False)
    assert not np.isclose(usual.statistics.z, kept.statistics.z).any()
    assert any("drift" in note for note in usual.notes)


def test_moon_perron_keeps_its_power_at_any_level():
    panel = as_panel(10 + np.random.default_rng(1).normal(size=(50, 20)))
    assert max(values("moon-perron", panel, "pvalue").values()) < 0.001
    assert min(values("moon-perron", panel, "pvalue", conventions="original").values()) > 0.05


@pytest.mark.parametrize("demean", [False, True])
def test_lsdv_on_data_is_least_squares_with_dummies(demean):
    frame = as_frame(*random_walks(1, periods=4, units=12))
    fit = smf.ols("y ~ x + C(unit)" + " + C(time)" * demean, frame).fit()
    found = run("lsdv", frame, demean=demean).statistics
    expected = [fit.params["x"], fit.bse["x"], fit.pvalues["x"]]
    assert [found.value["beta"], found.value["se"], found.pvalue["t"]] == pytest.approx(expected)


def test_lsdv_keeps_kaos_divisor_in_designs_and_on_request():
    frame = as_frame(*random_walks(1, periods=4, units=12))
    kao, usual = (run("lsdv", frame, conventions=c).statistics.value for c in ("textbook", None))
    assert kao["se"] == pytest.approx(usual["se"] * np.sqrt(35 / 48))
    (options,) = mcframe.check(design_of(methods={"lsdv": None}))["methods"]["lsdv"]
    assert options["conventions"] == "textbook"


@pytest.mark.parametrize(("trend", "mean"), [("c", -3 / 21), ("ct", -15 / 44)])
def test_harris_tzavalis_under_stata_has_the_moments_of_one_more_period(trend, mean):
    # Two panels give the line from rho to z, whose zero is the mean.
    panels = [as_panel(random_walks(seed, periods=20)[0]) for seed in (1, 2)]
    options = {"trend": trend, "conventions": "stata"}
    rho, z = (
        [values("harris-tzavalis", panel, field, **options)["rho"] for panel in panels]
        for field in ("value", "z")
    )
    assert np.polyfit(z, rho, 1)[1] - 1 == pytest.approx(mean)
