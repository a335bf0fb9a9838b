"""engle-granger and boswijk, against statsmodels and arch."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.unitroot import engle_granger
from helpers import as_panel, design_of, equations, output, random_walks, typed, values
from statsmodels.tsa.stattools import coint

import mcframe

OFF = {"null_draws": 0}


def series(seed, regressors, periods=80):
    y, x = random_walks(seed, periods, 1, regressors)
    return y[:, 0], x[:, 0], as_panel(y, x)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize(("regressors", "lags"), [(1, 0), (3, 2)])
def test_engle_granger_equals_statsmodels_and_arch(trend, regressors, lags):
    y, x, panel = series(1, regressors)
    ours = values("engle-granger", panel, trend=trend, lags=lags, **OFF)["ADF"]
    assert ours == pytest.approx(coint(y, x, trend, maxlag=lags, autolag=None)[0])
    assert ours == pytest.approx(engle_granger(y, x, trend, lags=lags).stat)


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_engle_granger_searches_for_lags_as_statsmodels_does(criterion):
    for seed in range(8):
        y, x, panel = series(seed, 2)
        ours = values("engle-granger", panel, lags="0-4", criterion=criterion, **OFF)["ADF"]
        assert ours == pytest.approx(coint(y, x, maxlag=4, autolag=criterion)[0])


@pytest.mark.parametrize(("trend", "regressors"), [("c", 1), ("ct", 2)])
def test_pvalues_at_a_long_null_are_mackinnons(trend, regressors):
    for seed in range(6):
        y, x, panel = series(seed, regressors)
        options = {"trend": trend, "lags": 0, "null_periods": 1000}
        ours = values("engle-granger", panel, "pvalue", **options)["ADF"]
        assert ours == pytest.approx(coint(y, x, trend, maxlag=0, autolag=None)[1], abs=0.02)


def error_correction_fit(y, x, trend, lags, first):
    levels = pd.DataFrame(np.c_[y, x])
    changes = levels.diff()
    columns = [levels.shift(), changes.iloc[:, 1:], *(changes.shift(n + 1) for n in range(lags))]
    design = np.c_[np.hstack(columns), np.vander(np.arange(len(y)), ["n", "c", "ct"].index(trend))]
    return sm.OLS(changes[0].to_numpy()[first:], design[first:]).fit()


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize(("regressors", "lags"), [(1, 0), (3, 2), (2, (0, 3))])
def test_boswijk_equals_a_regression_in_statsmodels(trend, regressors, lags):
    y, x, panel = series(2, regressors)
    ours = values("boswijk", panel, trend=trend, lags=lags, **OFF)
    if isinstance(lags, tuple):
        lags = min(range(4), key=lambda order: error_correction_fit(y, x, trend, order, 4).aic)
    fit = error_correction_fit(y, x, trend, lags, lags + 1)
    wald = fit.wald_test(np.eye(len(fit.params))[: regressors + 1], use_f=False, scalar=True)
    assert ours == pytest.approx({"t": fit.tvalues[0], "F": wald.statistic})


@pytest.mark.parametrize("name", ["engle-granger", "boswijk"])
def test_size_and_power_with_three_regressors(name):
    dgp = equations(
        "v[i,t,k] ~ normal(0, 1)",
        "e[i,t] ~ normal(0, 1)",
        "x[i,t,k] = x[i,t-1,k] + v[i,t,k]",
        "u[i,t] = rho * u[i,t-1] + e[i,t] + 0.5 * v[i,t,1]",
        "y[i,t] = sum(k, x[i,t,k]) + u[i,t]",
    )
    design = design_of(
        dgp=dgp,
        parameters={"N": 1, "T": 60, "K": 3},
        grid={"rho": [1, 0.2]},
        methods={name: {"lags": "0-2", "trend": "ct"}},
        replications=4000,
    )
    rates = mcframe.run(design).summary
    assert rates.query("rho == 1").value.between(0.038, 0.062).all()
    assert (rates.query("rho < 1").value > 0.8).all()


def test_one_series_needs_no_unit_and_a_panel_is_refused():
    y, x, _ = series(3, 1)
    pd.DataFrame({"y": y, "x": x[:, 0]}).to_csv("one.csv", index=False)
    printed = " ".join(output("test", "boswijk", "one.csv", "--y", "y", "--x", "x").split())
    assert "Critical values of F: simulated" in printed
    output("sample", design_of(), "--out", "panel.csv")
    panel = ["panel.csv", "--y", "y", "--x", "x", "--unit", "unit", "--time", "time"]
    refused = typed("test", "engle-granger", *panel)
    assert refused.code == 2 and "--where" in refused.error
    output("test", "engle-granger", *panel, "--where", "unit == 2")


def test_critical_values_lie_in_each_tests_own_tail():
    y, x, _ = series(3, 1, periods=500)
    result = mcframe.test("boswijk", pd.DataFrame({"y": y, "x": x[:, 0]}), y="y", x="x", lags=0)
    points = result._extras
    # The 5% points of Banerjee, Dolado and Mestre (1998) and of Boswijk (1994), with a constant.
    assert points["t_simulated_cv5"] == pytest.approx(-3.23, abs=0.06)
    assert points["F_simulated_cv5"] == pytest.approx(11.41, abs=0.35)
