"""Stata's printed output, statsmodels, arch and R's plm."""

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF
from arch.unitroot.cointegration import DynamicOLS
from helpers import ROOT, as_panel, data_file, random_walks, values
from scipy import stats
from statsmodels.tsa.adfvalues import mackinnonp
from statsmodels.tsa.coint_tables import c_sja, c_sjt
from statsmodels.tsa.vector_ar.vecm import coint_johansen

import mcframe
from mcframe.method_lookup import make_method
from mcframe.methods.rank.asymptotic_pvalues import johansen_pvalue
from mcframe.methods.unit_root.dickey_fuller import bridge_pvalue, dickey_fuller_probit

FIXTURES = ROOT / "tests" / "fixtures"


def health(method, countries=20, y="loghex", x="loggdp", **options):
    frame = pd.read_stata(data_file("xtwestdata.dta"))
    return mcframe.test(
        method, frame[frame.ctr <= countries], y=y, x=x, unit="ctr", time="year", **options
    )


def states(method, **options):
    path = data_file("us_states_highered.csv")
    return mcframe.test(
        method, path, y="lny1", x="lnx1,lnx2,lnx3", unit="fips", time="FY", **options
    )


@pytest.mark.parametrize(
    ("options", "value", "z"),
    [
        (
            {"conventions": "original", "lags": "1-3", "leads": "0-3", "bandwidth": 3},
            [-4.082, -27.702, -12.969, -22.470],
            [-9.613, -10.625, -4.100, -10.119],
        ),
        (
            {"lags": 1, "leads": 1, "bandwidth": 3},
            [-2.681, -10.927, -12.035, -10.524],
            [-1.731, 0.713, -2.959, -1.160],
        ),
        (
            {"lags": (2, 1), "leads": (0, 1)},
            [-2.736, -11.254, -12.859, -11.773],
            [-2.033, 0.499, -3.902, -2.072],
        ),
    ],
)
def test_the_three_runs_of_the_xtwest_article(options, value, z):
    found = health("westerlund", trend="ct", **options).statistics
    assert found.value.tolist() == pytest.approx(value, abs=0.0006)
    assert found.z.tolist() == pytest.approx(z, abs=0.0006)


def test_xtwest_bootstrap_within_monte_carlo_error():
    found = health(
        "westerlund", trend="ct", lags=1, leads=1, bandwidth=3, bootstrap=4000
    ).statistics
    printed = np.array([0.046, 0.113, 0.041, 0.060])
    band = 3 * np.sqrt(printed * (1 - printed) * (1 / 800 + 1 / 4000))
    assert (np.abs(found.bootstrap_pvalue - printed) < band).all()


# The next three are from the Stata log of chapter 9 of M. Titus, Higher Education Policy Analysis
# Using Quantitative Techniques, 2nd edition: xtwest ..., constant lags(0 3), and xtcointtest.
def test_xtwest_with_three_regressors():
    found = states("westerlund", lags="0-3")
    assert found.statistics.value.tolist() == pytest.approx(
        [-3.228, -19.453, -22.348, -18.144], abs=6e-4
    )
    assert found.statistics.z.tolist() == pytest.approx([-7.314, -8.358, -8.556, -11.289], abs=6e-4)
    assert found.units.lags.mean() == 0.75


@pytest.mark.parametrize(
    ("demean", "printed"),
    [
        (False, [-8.1410, -5.4871, -6.1325, -4.7197, -3.7980]),
        (True, [-7.8632, -4.7031, -4.1550, -3.0606, -1.3555]),
    ],
)
def test_xtcointtest_kao(demean, printed):
    found = states("kao", conventions="stata", demean=demean).statistics
    assert found.z.tolist() == pytest.approx(printed, abs=6e-5)


@pytest.mark.parametrize(
    ("demean", "printed"),
    [(False, [-1.3412, -5.6525, -6.5799]), (True, [-1.8165, -5.5749, -4.8121])],
)
def test_xtcointtest_pedroni(demean, printed):
    found = states("pedroni", conventions="stata", demean=demean).statistics
    assert found.z[["group_Zrho", "group_Zt", "group_ADF"]].tolist() == pytest.approx(
        printed, abs=6e-5
    )


@pytest.mark.parametrize(("conventions", "expected"), [("stata", 29.259), ("textbook", 34.111)])
def test_xttest2(conventions, expected):
    found = health("dependence", 5, trend="ct", leads=1, conventions=conventions)
    assert found.statistics.value["LM"] == pytest.approx(expected, abs=6e-4)
    assert found.statistics.pvalue["LM"] == pytest.approx(stats.chi2.sf(expected, 10), rel=1e-3)
    assert "bootstrap" in found.report()


def test_unit_root_figures_from_a_separate_program():
    moon_perron = health("moon-perron", x=None, factors=4, conventions="original").statistics
    assert moon_perron.z.tolist() == pytest.approx([0.3111, 9.5924], abs=6e-5)
    harris = health("harris-tzavalis", y="loggdp", x=None, trend="ct").statistics
    assert harris.z["rho"] == pytest.approx(1.677, abs=6e-4)


@pytest.mark.parametrize("row", list(pd.read_csv(FIXTURES / "plm.csv").itertuples()))
def test_against_plm(row):
    common = {"y": "y", "unit": "unit", "time": "time", "trend": row.trend, "lags": row.lags}
    if row.test == "ips":
        found = mcframe.test("ips", FIXTURES / "plm-panel.csv", **common).statistics.z["Zt"]
    else:
        found = mcframe.test("dependence", FIXTURES / "plm-panel.csv", x="x", **common)
        found = found.statistics.value[row.test.upper()]
    assert found == pytest.approx(row.value, abs=1e-8)


@pytest.mark.parametrize(("trend", "order"), [("n", -1), ("c", 0)])
@pytest.mark.parametrize("lags", [1, 3])
def test_johansen_against_statsmodels(trend, order, lags):
    y, x = random_walks(1, 90, 2)
    series = np.column_stack([y[:, 0], x[:, 0], y[:, 1], x[:, 1]])
    theirs = coint_johansen(series, order, lags)
    ours = make_method("johansen", {"trend": trend, "lags": lags}).compute(as_panel(y, x))
    found = [estimate.value[0] for estimate in ours.statistics.values()]
    assert found == pytest.approx([*theirs.lr1, *theirs.lr2], rel=1e-8)
    np.testing.assert_allclose(ours.extras["vectors"][0], theirs.evec / theirs.evec[0], rtol=1e-6)


def test_johansen_on_the_danish_data():
    frame, names = pd.read_csv(data_file("denmark.csv")), ["LRM", "LRY", "IBO", "IDE"]
    found = mcframe.test(
        "johansen", frame.sample(frac=1, random_state=1), series=names, time="ENTRY"
    )
    assert found.eigenvalues == pytest.approx(coint_johansen(frame[names], 0, 1).eig, rel=1e-7)


@pytest.mark.parametrize(("trend", "order"), [("n", -1), ("c", 0), ("ct", 1)])
@pytest.mark.parametrize(("test", "table"), [("trace", c_sjt), ("max", c_sja)])
def test_johansen_pvalues_at_tabulated_critical_values(trend, order, test, table):
    for trends in range(1, 13):
        found = johansen_pvalue(table(trends, order), test, trend, trends)
        assert found == pytest.approx([0.10, 0.05, 0.01], abs=0.012)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_adf_t_ratios_against_arch(trend):
    y, _ = random_walks(2)
    found = make_method("ips", {"trend": trend, "lags": 2}).compute(as_panel(y)).units["t"][0]
    assert found == pytest.approx([ADF(unit, lags=2, trend=trend).stat for unit in y.T], rel=1e-8)


def test_dols_residuals_against_arch():
    y, x = random_walks(3, 60, 1, 2)
    e = np.asarray(DynamicOLS(y[:, 0], x[:, 0], trend="c", lags=1, leads=1).fit().resid)
    expected = (e.cumsum() ** 2).sum() / len(e) / (e @ e)
    assert values("kpss", as_panel(y, x))["pooled"] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_dickey_fuller_pvalues_against_statsmodels(trend):
    t = np.linspace(-6, 0.6, 30)
    expected = [mackinnonp(value, trend) for value in t]
    assert stats.norm.cdf(dickey_fuller_probit(t, trend)) == pytest.approx(expected, abs=1e-12)


def test_brownian_bridge_pvalues_at_the_kpss_critical_values():
    w = np.array([0.3473, 0.4614, 0.7435])
    assert bridge_pvalue(-1 / (2 * np.sqrt(w))) == pytest.approx([0.90, 0.95, 0.99], abs=1e-4)


def test_bai_ng_against_a_plain_version():
    y, _ = random_walks(4, 70, 9)
    changes = np.diff(y, axis=0)
    left, singular, right = np.linalg.svd(changes, full_matrices=False)
    own = (changes - (left[:, :2] * singular[:2]) @ right[:2]).cumsum(axis=0)
    pvalues = [mackinnonp(ADF(unit, lags=1, trend="n").stat, "n") for unit in own.T]
    expected = (-2 * np.log(pvalues).sum() - 18) / 6
    assert values("bai-ng", as_panel(y), factors=2, lags=1)["Pe"] == pytest.approx(
        expected, rel=1e-8
    )


def test_phillips_sul_removes_an_exact_factor():
    from mcframe.methods.unit_root.phillips_sul import _factor_free_combinations

    loadings, own = np.array([1.0, -0.5, 2, 0.7, 1.2]), np.diag([0.5, 1, 1.5, 2, 0.8])
    whole = (np.outer(loadings, loadings) + own)[None]
    combinations = _factor_free_combinations(whole, np.linalg.eigh(whole)[1][:, :, -1:])[0]
    covariance = combinations.T @ own @ combinations
    np.testing.assert_allclose(loadings @ combinations, 0, atol=1e-6)
    np.testing.assert_allclose(covariance, np.diag(np.diag(covariance)), atol=1e-6)
