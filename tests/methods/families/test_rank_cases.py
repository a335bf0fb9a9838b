"""Restricted terms, seasons, lag orders and normalised vectors; and the panel rank tests."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import (
    as_panel,
    command,
    data_file,
    design_of,
    equations,
    prose,
    random_walks,
    rank_copy,
    values,
)
from scipy import stats
from statsmodels.tsa.api import VAR, VECM

import mcframe
from mcframe.method_lookup import make_method
from mcframe.methods.rank import canonical_correlations
from mcframe.methods.rank.asymptotic_pvalues import johansen_critical_value, johansen_pvalue
from mcframe.panel import Panel

Y, X = random_walks(4, 70, 5, 2)
SERIES = np.column_stack([Y[:, 0], X[:, 0]])
FRAME = pd.DataFrame(SERIES, columns=["a", "b", "c"])
STATSMODELS = {"n": "n", "rc": "ci", "c": "co", "rt": "coli", "ct": "colo"}
DANISH = {"series": "LRM,LRY,IBO,IDE", "time": "ENTRY"}


def close(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-10)


def johansen(data=FRAME, **options):
    return mcframe.test("johansen", data, series=list(data), **options)


def vecm(series, trend, lags, rank, seasons=0):
    terms = STATSMODELS[trend]
    return VECM(series, k_ar_diff=lags, coint_rank=rank, deterministic=terms, seasons=seasons).fit()


def traces(series, trend, lags, seasons=0):
    """Likelihood ratios of statsmodels' fits."""
    logs = [vecm(series, trend, lags, r, seasons).llf for r in range(series.shape[1] + 1)]
    return 2 * (logs[-1] - np.array(logs[:-1]))


@pytest.mark.parametrize("seasons", [0, 4])
@pytest.mark.parametrize("trend", STATSMODELS)
def test_statistics_and_normalised_vectors_against_statsmodels(trend, seasons):
    found = johansen(trend=trend, lags=2, seasons=seasons or None)
    assert found.statistics.value[:3].tolist() == close(traces(SERIES, trend, 2, seasons))
    fit = vecm(SERIES, trend, 2, 2, seasons)
    expected = np.vstack([fit.beta, fit.det_coef_coint])
    assert found.normalised_vectors(2).to_numpy() == close(expected)


@pytest.mark.parametrize(("trend", "whole"), [("n", "n"), ("rc", "c"), ("c", "c"), ("rt", "ct")])
def test_information_criteria_against_statsmodels(trend, whole):
    theirs = VAR(SERIES).select_order(4, trend=whole).ics
    for criterion in canonical_correlations.CRITERIA:
        found = johansen(trend=trend, lags="0-3", criterion=criterion)
        # Their orders count levels.
        assert found.criteria[criterion].tolist() == close(theirs[criterion][-4:])
        assert json.loads(found.to_json())["lags"] == np.argmin(theirs[criterion][-4:])


@pytest.mark.parametrize("name", ["johansen", "box-tiao"])
def test_each_panel_of_a_batch_is_tested_at_its_own_order(name):
    y, x = random_walks(0, 90, 12, 1)
    panel, options = Panel(y[:, :, None], np.moveaxis(x, 2, 0)[..., None]), {"bootstrap": 9}
    found = make_method(name, options | {"lags": [0, 3], "criterion": "hqic"}).compute(panel)
    chosen = found.extras["lags"]
    assert len(set(chosen)) > 1
    for lags in set(chosen.tolist()):
        fixed = make_method(name, options | {"lags": lags}).compute(panel).statistics["trace_r1"]
        for field in ("value", "bootstrap_pvalue"):
            searched = getattr(found.statistics["trace_r1"], field)
            assert searched[chosen == lags] == close(getattr(fixed, field)[chosen == lags])


def test_johansen_and_juselius_on_danish_money_demand():
    """As R's urca prints it, with a restricted constant and seasonal dummies."""
    found = mcframe.test("johansen", data_file("denmark.csv"), **DANISH, trend="rc", seasons=4)
    assert found.eigenvalues == pytest.approx([0.4331654, 0.1775836, 0.1127905, 0.0434113], 1e-6)
    assert found.statistics.value[4:].round(2).tolist() == [30.09, 10.36, 6.34, 2.35]
    vector = found.normalised_vectors(1)["1"]
    assert vector.tolist() == pytest.approx([1, -1.032949, 5.206919, -4.215879, -6.059932], 1e-6)
    assert vector.index[-1] == "constant"


def test_restricted_critical_values_against_printed_ones():
    def ours(test, trend, count):
        return [johansen_critical_value(0.05, test, trend, n + 1) for n in range(count)]

    # MacKinnon, Haug and Michelis's, as EViews prints them.
    assert ours("trace", "rt", 2) == pytest.approx([12.51798, 25.87211], rel=0.01)
    assert ours("max", "rt", 2) == pytest.approx([12.51798, 19.38704], rel=0.01)
    # Osterwald-Lenum's, as urca prints them: a smaller simulation.
    assert ours("max", "rc", 4) == pytest.approx([9.24, 15.67, 22.00, 28.14], rel=0.02)


@pytest.mark.parametrize(("trend", "seasons"), [("rc", 0), ("rt", 0), ("rt", 4), ("n", 4)])
def test_the_bootstrap_rebuilds_from_the_model_with_its_terms(trend, seasons):
    fit, order = vecm(SERIES, trend, 1, 1, seasons), np.arange(68)[::-1]
    errors = (fit.resid - fit.resid.mean(axis=0)) * np.sqrt(68 / 65)
    # The copy less the data follows the same autoregression, with no deterministic terms.
    gap = np.zeros_like(SERIES)
    for t in range(2, 70):
        gap[t] = fit.var_rep[0] @ gap[t - 1] + fit.var_rep[1] @ gap[t - 2]
        gap[t] += errors[order[t - 2]] - fit.resid[t - 2]
    copy = rank_copy(SERIES, 1, 1, order, trend, seasons or 1)
    np.testing.assert_allclose(copy, SERIES + gap, atol=1e-6)


def test_seasonal_dummies_remove_a_seasonal_pattern_from_the_bootstrap_too():
    pattern = np.tile([[9, 0, 1], [-4, 7, 0], [0, -2, 5], [1, 1, -8]], (18, 1))[:70]
    options = {"trend": "rc", "seasons": 4, "bootstrap": 49}
    plain, seasonal = (johansen(data, **options).statistics for data in (FRAME, FRAME + pattern))
    assert seasonal.to_numpy() == pytest.approx(plain.to_numpy(), nan_ok=True)


def test_cautions_about_drift():
    drifting = FRAME + np.arange(70)[:, None] * [0, 1.5, 0]
    for data, trend, advice in [
        (FRAME, "c", ["--trend rc"]),
        (FRAME, "rc", []),
        (drifting, "c", []),
        (drifting, "rc", ["--trend c or rt"]),
    ]:
        text = prose(johansen(data, trend=trend))
        assert [a for a in ("--trend rc", "--trend c or rt") if a in text] == advice


def test_the_report_normalises_at_the_chosen_rank_or_the_given_one():
    data = FRAME.assign(a=2 * FRAME.b + 5 + np.random.default_rng(0).normal(0, 0.1, 70))
    found = johansen(data, trend="rc")
    assert "normalised at rank 1" in found.report()
    assert json.loads(found.to_json())["normalised_vectors"] == {
        "1": pytest.approx({"a": 1, "b": -2, "c": 0, "constant": -5}, abs=0.1)
    }
    assert "normalised at rank 2" in johansen(data, rank=2).report()
    assert johansen(data, rank=0).normalised_vectors() is None
    with pytest.raises(mcframe.InputError, match="between 1 and 2"):
        found.normalised_vectors(3)


@pytest.mark.slow
def test_the_flags_of_test_and_rank_tables():
    FRAME.to_csv("three.csv")
    flags = [
        "--series",
        "a,b,c",
        "--trend",
        "rt",
        "--seasons",
        "4",
        "--lags",
        "1-3",
        "--criterion",
        "bic",
        "--rank",
        "1",
    ]
    found = json.loads(command("test", "johansen", "three.csv", *flags, "--json").stdout)
    expected = traces(SERIES, "rt", found["lags"], 4)[1]
    assert found["statistics"]["trace_r1"]["value"] == close(expected)
    text = " ".join(command("rank-tables", "three.csv", *flags, "--bootstrap", 19).stdout.split())
    assert f"bic chooses {found['lags']}" in text
    assert f"{69 - found['lags']} observations" in text
    assert "trend = rt (ct for Box-Tiao)" in text
    assert f"r = 1 {expected:.2f}" in text.partition("Table 6B")[2]
    assert text.count("normalised at rank 1") == 2


def long(y=Y, x=X):
    time, unit = np.indices(y.shape).reshape(2, -1)
    return pd.DataFrame({"i": unit, "t": time, "y": y.ravel(), "x": x[..., 0].ravel()})


def on_panel(name, data, **options):
    return mcframe.test(name, data, y="y", x="x", unit="i", time="t", **options)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("box-tiao", {"trend": "rc"}, "trend cannot be 'rc'"),
        ("johansen", {"criterion": "bic"}, "needs a range of lags"),
        ("johansen", {"seasons": 1}, "seasons is 1"),
        ("johansen", {"seasons": 52}, "too short"),
        ("panel-rank", {"rank": 2}, "below a unit's 2 series"),
        ("panel-rank", {"drift": False}, "drift belongs to trend c"),
    ],
)
def test_refusals(name, options, cause):
    with pytest.raises(mcframe.InputError, match=cause):
        on_panel(name, long(), **options)


def test_stacked_units_bring_a_pointer_to_the_panel_tests_and_the_bootstrap():
    text = prose(on_panel("johansen", long()))
    assert "5 units are stacked into one system of 10 series" in text
    assert "Give --bootstrap" in text


@pytest.mark.parametrize(
    ("trend", "mean", "variance"),
    [("n", 6.086, 10.535), ("rc", 12.07, 19.65), ("c", 8.27, 14.28), ("rt", 16.28, 25.50)],
)
def test_panel_rank_on_unequal_spans_against_statsmodels_and_scipy(trend, mean, variance):
    spans = np.array([[6, 70], [0, 70], [0, 55], [6, 70], [0, 70]])
    whole, systems = as_panel(Y, X), np.dstack([Y, X])
    own = np.array([traces(systems[a:b, i], trend, 2)[1] for i, (a, b) in enumerate(spans)])
    outcome = make_method("panel-rank", {"trend": trend, "lags": 2}).compute(
        Panel(whole.y, whole.x, spans)
    )
    found, pvalues = outcome.statistics, johansen_pvalue(own, "trace", trend, 2)
    assert outcome.units["trace_r1"][0] == close(own)
    assert found["LRbar_r1"].z[0] == close((own.mean() - mean) * np.sqrt(5 / variance))
    fisher = stats.combine_pvalues(pvalues)
    assert (found["P_r1"].value[0], found["P_r1"].pvalue[0]) == close(tuple(fisher))
    assert found["Pm_r1"].value[0] == close((fisher.statistic - 10) / np.sqrt(20))
    assert found["Z_r1"].pvalue[0] == close(stats.combine_pvalues(pvalues, "stouffer").pvalue)


@pytest.mark.parametrize(
    ("options", "z", "fisher", "probit"),
    [
        ({"trend": "n"}, [12.672392, 1.859476], [178.043380, 57.031151], [-8.875898, -1.733324]),
        ({"trend": "rc"}, [12.050168, 4.287241], [186.323397, 77.316052], [-9.371933, -4.167841]),
        ({"trend": "c"}, [7.876480, 2.821550], [121.091022, 63.917790], [-6.375933, -2.436138]),
        ({"trend": "rt"}, [6.571481, 1.349851], [108.386236, 50.512571], [-5.519629, -1.364624]),
        ({"trend": "c", "drift": False}, [5.137254, -2.026338], [], []),
    ],
)
def test_panel_rank_on_health_spending_as_in_pvars(options, z, fisher, probit):
    columns = {"y": "loghex", "x": "loggdp", "unit": "ctr", "time": "year"}
    found = mcframe.test("panel-rank", data_file("xtwestdata.csv"), **columns, **options).statistics
    assert found.z[:2].tolist() == pytest.approx(z, abs=6e-7)
    if fisher:
        assert found.value.filter(regex="^[PZ]_").tolist() == pytest.approx(
            fisher + probit, abs=6e-7
        )


def test_without_drift_the_constant_needs_its_own_moments():
    walks = np.random.default_rng(0).normal(size=(2, 300, 500, 10)).cumsum(axis=1)
    for drift, low, high in ((False, 0.02, 0.11), (True, 0.3, 1)):
        method = make_method("panel-rank", {"trend": "c", "drift": drift, "rank": 0})
        for name, found in method.compute(Panel(walks[0], walks[1:])).statistics.items():
            assert low < np.mean(found.pvalue < 0.05) < high, name
    assert "use --trend rc" in prose(on_panel("panel-rank", long(), trend="c"))
    assert "drift is evident" not in prose(on_panel("panel-rank", long()))


def test_panel_rank_at_the_edges():
    # A tight relation loses digits in the cross products, and is redone by QR.
    y = X[..., 0] + 1e-4 * np.random.default_rng(0).normal(size=Y.shape)
    found = on_panel("panel-rank", long(y=y))
    alone = johansen(pd.DataFrame({"y": y[:, 2], "x": X[:, 2, 0]}), trend="rc").statistics
    assert found.units.trace_r1.iloc[2] == pytest.approx(alone.value["trace_r1"], rel=1e-9)
    rank = (found.statistics.pvalue[["Z_r0", "Z_r1"]] < 0.05).cumprod().sum()
    assert "the highest cointegration rank of any unit is" in found.conclusion
    assert f"{rank} by the Z test" in found.conclusion
    y[:, 3] = X[:, 3, 0]
    found = make_method("panel-rank", {}).compute(as_panel(y, X[..., :1]))
    assert np.isnan(found.units["trace_r0"][0]).tolist() == [False, False, False, True, False]
    # A p-value that rounds to zero leaves the sums finite.
    noise = np.random.default_rng(0).normal(size=(2, 3000, 3))
    found = values("panel-rank", as_panel(noise[0], noise[1, :, :, None]))
    assert np.isfinite(list(found.values())).all()
    # Eight common trends are beyond the published moments, so Doornik's serve.
    panel = as_panel(*random_walks(1, 60, 4, 7))
    found = make_method("panel-rank", {"trend": "rt"}).compute(panel).statistics["LRbar_r0"]
    assert found.z == close((found.value - 160.9) * np.sqrt(4 / 240.8))


def test_compare_ranks_the_test_of_rank_zero_with_other_tests_of_no_cointegration():
    measure = {"rejection": {"size_adjust": {"rho": 1}}}
    design = design_of(grid={"rho": [1, 0.5]}, measure=measure)
    found = mcframe.compare(design, "kao,panel-rank", reps=30, jobs=1)
    assert "adjusted(panel-rank.LRbar_r0)" in set(found.summary.statistic)
    assert "adjusted(panel-rank.LRbar_r1)" not in set(found.summary.statistic)


@pytest.mark.parametrize("method", ["johansen", "box-tiao"])
@pytest.mark.parametrize("lags", [0, 1, "0-2"])
@pytest.mark.parametrize("series", ["a,b,diff(a)", "a,lag(a)"])
def test_a_series_that_the_lags_of_others_determine_is_refused(method, lags, series):
    data = FRAME.assign(time=range(len(FRAME)))
    with pytest.raises(mcframe.InputError, match="series are collinear"):
        mcframe.test(method, data, series=series, time="time", lags=lags)


def test_stacked_units_that_share_a_regressor_are_refused_as_data_and_in_a_design():
    dgp = equations(
        "v[t] ~ normal(0, 1)",
        "u[i,t] ~ normal(0, 1)",
        "x[i,t] = x[i,t-1] + v[t]",
        "y[i,t] = y[i,t-1] + u[i,t]",
    )
    design = design_of(dgp=dgp, methods={"johansen": None}, parameters={"N": 2}, replications=20)
    with pytest.raises(mcframe.InputError, match="series are collinear"):
        mcframe.test("johansen", mcframe.sample(design), y="y", x="x", unit="unit", time="time")
    done = command("run", design)
    assert "series are collinear" in done.stderr and done.returncode == 2


def test_series_with_a_large_mean_are_not_taken_for_collinear():
    shifted, plain = johansen(FRAME + 1e8), johansen()
    assert shifted.eigenvalues == pytest.approx(plain.eigenvalues, abs=1e-6)
