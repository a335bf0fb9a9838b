"""From a statistic to its p-value, against SciPy, statsmodels and simulation."""

import numpy as np
import pytest
from helpers import as_panel, random_walks
from scipy import stats
from statsmodels.tsa.adfvalues import mackinnonp
from statsmodels.tsa.coint_tables import c_sja, c_sjt

from mcframe import InputError
from mcframe.method_lookup import make_method
from mcframe.methods.base import Estimate, normal_pvalue
from mcframe.methods.rank.asymptotic_pvalues import johansen_critical_value, johansen_pvalue
from mcframe.methods.shared.published_tables import moment_table, tabulated_moments
from mcframe.methods.unit_root import dickey_fuller
from mcframe.methods.unit_root.base import fisher_test


def close(expected, rel=1e-9):
    """With no absolute tolerance, which would pass any p-value far in the tail."""
    return pytest.approx(expected, rel=rel, abs=0)


def test_normal_pvalues_far_into_both_tails():
    z = np.array([-30, -9, -1.96, 0, 0.3, 9, 30])
    assert normal_pvalue(z, "left") == close(stats.norm.cdf(z))
    assert normal_pvalue(z, "right") == close(stats.norm.sf(z))
    assert normal_pvalue(z, "both") == close(stats.chi2.sf(z**2, 1))


@pytest.mark.parametrize(("tail", "expected"), [("left", [0.4, 0.75]), ("right", [0.8, 0.25])])
def test_a_bootstrap_pvalue_counts_ties_and_leaves_out_failed_draws(tail, expected):
    draws = np.array([[1, 2, 3, 4, 5], [1, 2, np.nan, 3, 4], [1, 2, 3, 4, 5]])
    found = Estimate(np.array([2, 3.5, np.nan])).bootstrapped(draws, tail).bootstrap_pvalue
    np.testing.assert_array_equal(found, [*expected, np.nan])


def test_fishers_combination_is_a_standardised_chi_square():
    pvalues = np.random.default_rng(0).random((4, 7))
    chi_square = stats.combine_pvalues(pvalues, axis=1).statistic
    z = (chi_square - stats.chi2.mean(14)) / stats.chi2.std(14)
    found = fisher_test(np.log(pvalues))
    assert (found.value, found.z, found.pvalue) == (close(z), close(z), close(stats.norm.sf(z)))


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("regressors", [1, 3])
def test_the_kpss_pvalue_is_that_of_a_gamma_with_the_weighted_means_moments(trend, regressors):
    y, x = random_walks(1, 60, 4, regressors)
    y = np.diff(y, axis=0, prepend=0) * [1, 1, 2, 3]
    terms = np.vander(np.arange(60), len(trend))
    rss = np.array([np.linalg.lstsq(np.hstack([terms, x[:, i]]), y[:, i])[1][0] for i in range(4)])
    mean, variance = moment_table("kpss")[trend, str(regressors), "LM"]
    variance *= np.sum((rss / rss.sum()) ** 2)
    gamma = stats.gamma(mean**2 / variance, scale=variance / mean)
    method = make_method("kpss", {"trend": trend, "dynamic": False})
    found = method.compute(as_panel(y, x)).statistics["pooled"]
    assert found.pvalue == close(gamma.sf(found.value))
    assert found.z == close((found.value - gamma.mean()) / gamma.std())


@pytest.mark.parametrize(("trend", "order"), [("n", -1), ("c", 0), ("ct", 1)])
@pytest.mark.parametrize(("test", "table"), [("trace", c_sjt), ("max", c_sja)])
def test_johansen_critical_values_against_the_tabulated_ones(trend, order, test, table):
    for trends in range(1, 13):
        found = np.array([johansen_critical_value(p, test, trend, trends) for p in (0.1, 0.05)])
        assert found == close(table(trends, order)[:2], 0.02)
        assert johansen_pvalue(found, test, trend, trends) == close([0.1, 0.05])


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("test", ["trace", "max"])
def test_johansens_limit_for_one_drifting_trend_is_chi_square(trend, test):
    values = np.array([0.1, 1, 3.84, 8])
    assert johansen_pvalue(values, test, trend, 1) == close(stats.chi2.sf(values, 1), 0.02)


def test_each_rank_is_tested_against_the_limit_for_the_trends_that_it_leaves():
    outcome = make_method("johansen", {}).compute(as_panel(*random_walks(2, 80, 2)))
    for test in ("trace", "max"):
        for rank in range(4):
            found = outcome.statistics[f"{test}_r{rank}"]
            assert found.pvalue == close(johansen_pvalue(found.value, test, "c", 4 - rank))


@pytest.mark.parametrize(
    ("trend", "ends"), [("n", (-19, 2)), ("c", (-18.8, 2.74)), ("ct", (-16.1, 0.7))]
)
def test_dickey_fuller_pvalues_over_the_whole_range_of_mackinnons_fit(trend, ends):
    t = np.linspace(*ends, 400)
    found = stats.norm.cdf(dickey_fuller.dickey_fuller_probit(t, trend))
    assert found == close([mackinnonp(value, trend) for value in t])


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_dickey_fuller_pvalues_do_not_turn_back_beyond_that_range(trend):
    probits = dickey_fuller.dickey_fuller_probit(np.linspace(-60, 20, 801), trend)
    assert np.diff(probits).min() > -1e-3


def test_bridge_pvalues_against_the_cramer_von_mises_distribution():
    for bend in (1, 1.03, 1.06, 1.1, 1.15, 1.2):
        test = stats.cramervonmises(np.linspace(0, 1, 2000) ** bend * 0.98 + 0.01, "uniform")
        found = dickey_fuller.bridge_pvalue(np.array([-1 / (2 * np.sqrt(test.statistic))]))
        assert found == pytest.approx(1 - test.pvalue, abs=1e-4)


def test_bridge_pvalues_rise_with_t_and_always_have_a_logarithm():
    found = dickey_fuller.bridge_pvalue(np.linspace(-80, 5, 851))
    assert (np.diff(found) >= 0).all()
    assert 0 < found[0] < 1e-100
    assert 1 - 1e-6 < found[-1] <= 1


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(
    ("lags", "rows"),
    # The last three lie outside the table.
    [(0, 12), (2, 22), (4, 45), (4, 130), (8, 400), (0, 9), (6, 18), (9, 40)],
)
def test_ips_moments_against_simulation(trend, lags, rows):
    count = 10_000
    walks = np.random.default_rng(3).normal(size=(rows + lags + 1, count)).cumsum(axis=0)
    t = make_method("ips", {"trend": trend, "lags": lags}).compute(as_panel(walks)).units["t"][0]
    mean, variance = dickey_fuller.t_ratio_moments(trend, lags, rows)
    assert mean == pytest.approx(t.mean(), abs=4 * stats.sem(t))
    assert variance == pytest.approx(t.var(), abs=4 * stats.sem((t - t.mean()) ** 2))


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_ips_moments_run_from_the_table_to_their_limits(trend):
    at = {rows: np.array(moment_table("ips")[trend, "3", str(rows)]) for rows in (20, 25, 100)}
    limit = np.array(dickey_fuller.LIMIT_MOMENTS[trend])
    assert dickey_fuller.t_ratio_moments(trend, 3, 21) == close(0.8 * at[20] + 0.2 * at[25])
    assert dickey_fuller.t_ratio_moments(trend, 3, 100) == close(at[100])
    assert dickey_fuller.t_ratio_moments(trend, 3, 400) == close(0.25 * at[100] + 0.75 * limit)


def test_ips_refuses_too_few_degrees_of_freedom():
    y, _ = random_walks(4, 60)
    with pytest.raises(InputError, match="at least 8 periods"):
        make_method("ips", {"lags": 0}).compute(as_panel(y[:7]))
    with pytest.raises(InputError, match="at least 24 periods"):
        make_method("ips", {"lags": 8}).compute(as_panel(y[:23]))


def test_moments_come_from_the_first_table_that_has_the_case():
    tables = "pedroni-mended", "pedroni"
    assert tabulated_moments("n", 1, "group_Zrho", *tables) == (-5.83, 26.78)
    assert tabulated_moments("n", 1, "group_Zrho", *tables[::-1]) == (-6.84, 26.78)
    assert tabulated_moments("n", 2, "panel_v", *tables) == (6.982, 81.145)


def test_a_table_has_all_of_its_rows_and_no_heading():
    cases = {(trend, str(k), "LM") for trend in ("c", "ct") for k in range(1, 7)}
    assert set(moment_table("kpss")) == cases
