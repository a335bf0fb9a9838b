"""The methods of the applied workflow, on unbalanced panels with several regressors: against plain
NumPy, statsmodels and arch; their size and power; and what they say on data."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.unitroot.cointegration import DynamicOLS
from helpers import as_panel, design_of, equations, random_walks, values
from reference import deterministic, ols
from scipy.optimize import minimize
from scipy.signal import lfilter

import mcframe
from mcframe.method_lookup import make_method
from mcframe.methods.estimators.base import Estimator
from mcframe.methods.registry import BUNDLED, bundled_class
from mcframe.methods.shared.random_walks import cut_to_spans
from mcframe.methods.unit_root import common_trends
from mcframe.panel import Panel
from mcframe.plugins import conformance

SPANS = np.array([[8, 60], [0, 60], [0, 41], [8, 60], [15, 55], [0, 60], [3, 58]])
KEYS = {"y": "y", "unit": "unit", "time": "time"}
ESTIMATORS = [name for name in BUNDLED if issubclass(bundled_class(name), Estimator)]


def ragged(seed, regressors=2, cointegrated=True):
    """An unbalanced panel; its y (T, N) and x (T, N, K), with NaN; and each unit's periods."""
    y, x = random_walks(seed, 60, len(SPANS), max(regressors, 1))
    rng = np.random.default_rng(seed)
    if cointegrated:
        y = x.sum(axis=2) + lfilter([1], [1, -0.5], rng.normal(size=y.shape), axis=0)
    panel = cut_to_spans(
        as_panel(y + 10 * rng.normal(size=len(SPANS)), x[:, :, :regressors]), SPANS
    )
    x = np.moveaxis(panel.x[:, :, 0], 0, 2)
    return panel, panel.y[:, 0], x, [np.arange(*span) for span in SPANS]


def as_frame(panel):
    periods, _, count = panel.y.shape
    columns = {"unit": np.tile(np.arange(count), periods), "time": np.arange(periods).repeat(count)}
    columns |= {"y": panel.y.ravel()} | {f"x{k}": x.ravel() for k, x in enumerate(panel.x, 1)}
    return pd.DataFrame(columns).dropna()


def averages(y, x, chained=False):
    both = np.dstack([y, x])
    if not chained:
        return np.nanmean(both, axis=1)
    steps = np.nanmean(np.diff(both, axis=0), axis=1)
    return np.vstack([np.zeros(both.shape[2]), steps.cumsum(axis=0)])


def changes(series, t, lags):
    return [series[t - lag] - series[t - lag - 1] for lag in lags]


def ecm_t_ratio(y, others, t, lags, trend):
    """Of the lagged level, with the lagged levels and the changes of the `others` beside it."""
    columns = [y[t - 1], *deterministic(trend, t), *changes(y, t, range(1, lags + 1))]
    for other in others:
        columns += [other[t - 1], *changes(other, t, range(lags + 1))]
    return sm.OLS(y[t] - y[t - 1], np.column_stack(columns)).fit()


def cce_slopes(y, x, spans, trend, chained):
    """The units' own, and the pooled ones."""
    means, purged = averages(y, x, chained), []
    for i, t in enumerate(spans):
        columns = [*deterministic(trend, t), *means[t].T]
        purged.append(np.column_stack([ols(v, columns)[1] for v in (y[t, i], *x[t, i].T)]))
    own = np.array([ols(rows[:, 0], list(rows[:, 1:].T))[0] for rows in purged])
    stacked = np.vstack(purged)
    return own, ols(stacked[:, 0], list(stacked[:, 1:].T))[0]


@pytest.mark.parametrize("chained", [False, True])
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_methods_with_averages_use_each_units_own_rows(trend, chained):
    panel, y, x, spans = ragged(1, cointegrated=False)
    options = {"trend": trend, "chained_averages": chained}
    means = averages(y, x, chained)
    own, pooled = cce_slopes(y, x, spans, trend, chained)
    found = values("cce", panel, **options)
    assert [found["beta1"], found["beta_pooled2"]] == pytest.approx([own[:, 0].mean(), pooled[1]])

    def mean_t(series, others):
        fits = [ecm_t_ratio(series[:, i], others(i), t[3:], 2, trend) for i, t in enumerate(spans)]
        return pytest.approx(np.mean([fit.tvalues[0] for fit in fits]))

    options |= {"lags": 2, "null_draws": 0}
    alone = Panel(panel.y, panel.x[:0], SPANS)
    assert values("cips", alone, **options)["CIPS"] == mean_t(y, lambda i: [means[:, 0]])
    expected = mean_t(y, lambda i: [*x[:, i].T, *means.T])
    assert values("ecm-averages", panel, **options)["t_bar"] == expected
    found = values("cce-cointegration", panel, conventions="ols", **options)
    assert found["CADF_P"] == mean_t(y - x @ pooled, lambda i: means.T)


@pytest.mark.parametrize("demean", [False, True])
def test_lsdv_is_least_squares_with_dummies(demean):
    panel, *_ = ragged(2)
    data = as_frame(panel)
    fit = sm.OLS.from_formula("y ~ x1 + x2 + C(unit)" + " + C(time)" * demean, data).fit()
    slopes = mcframe.test("lsdv", data, **KEYS, x="x1,x2", demean=demean).slopes
    expected = np.column_stack([fit.params, fit.bse, fit.tvalues])[-2:]
    assert slopes[["beta", "se", "t"]].to_numpy() == pytest.approx(expected)


def test_common_regressors_in_an_unbalanced_panel():
    panel, *_ = ragged(2)
    data = as_frame(panel).assign(oil=lambda rows: np.sin(rows.time))
    fit = sm.OLS.from_formula("y ~ x1 + C(unit) * oil", data).fit()
    slope = mcframe.test("lsdv", data, **KEYS, x="x1", common="oil").slopes.iloc[0]
    assert [slope.beta, slope.se] == pytest.approx([fit.params["x1"], fit.bse["x1"]])
    with pytest.raises(mcframe.InputError, match="x2 differs between units"):
        mcframe.test("cce", data, **KEYS, x="x1", common="x2")


def test_kao_weighs_each_unit_by_its_own_length():
    panel, y, x, spans = ragged(3, cointegrated=False)
    units = [np.column_stack([y[t, i], x[t, i]]) for i, t in enumerate(spans)]
    units = [rows - rows.mean(axis=0) for rows in units]
    stacked = np.vstack(units)
    errors = [
        rows[:, 0] - rows[:, 1:] @ ols(stacked[:, 0], list(stacked[:, 1:].T))[0] for rows in units
    ]
    squares = sum(e[:-1] @ e[:-1] for e in errors)
    slope = sum(e[:-1] @ np.diff(e) for e in errors) / squares
    # A unit's cross product has the mean -T / 2 and the variance T² / 12. Its squares have the
    # mean T² / 6 and the variance T⁴ / 45.
    lengths = panel.lengths.astype(float)
    centre = -(lengths / 2).sum() / (lengths**2 / 6).sum()
    spread = np.sqrt((lengths**2 / 12 + centre**2 * lengths**4 / 45).sum()) / (lengths**2 / 6).sum()
    assert values("kao", panel)["DF_rho"] == pytest.approx((slope - centre) / spread)


def null_panel(level, factor, replications=1000, stationary=False):
    """Twenty units with 28 to 50 periods, whose levels have this standard deviation."""
    rng, size = np.random.default_rng(0), (50, replications, 20)
    spans = np.array([[0, 50], [10, 50], [19, 50], [0, 35], [5, 42]] * 4)
    spans[:, 0] += np.arange(20) // 5
    walks = rng.normal(size=(2, *size)).cumsum(axis=1)
    factors = rng.normal(size=(2, *size[:2], 1)).cumsum(axis=1)
    if stationary:
        walks[0], factors[0] = rng.normal(size=size), factors[1]
    both = walks + factor * factors * rng.normal(1, 0.5, (2, 1, *size[1:]))
    both += level * rng.normal(size=(2, 1, *size[1:]))
    return cut_to_spans(Panel(both[0], both[1:]), spans)


def rejections(name, panel, **options):
    method = make_method(name, options)
    if method.inputs == "series":
        panel = Panel(panel.y, panel.x[:0], panel.spans)
    tests = method.compute(panel).statistics
    return {n: np.mean(e.pvalue < 0.05) for n, e in tests.items() if e.pvalue is not None}


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("name", ["cips", "cce-cointegration", "ecm-averages", "cce", "cs-ardl"])
def test_size_with_averages_in_an_unbalanced_panel(name, trend):
    """Plain averages jump when the units' levels differ, and then miss the factor."""
    stationary = name in ("cce", "cs-ardl")
    usual, levels = (null_panel(level, 1, stationary=stationary) for level in (0, 30))
    for size in (
        *rejections(name, usual, trend=trend).values(),
        *rejections(name, levels, trend=trend, chained_averages=True).values(),
    ):
        assert 0.03 < size < 0.095
    assert min(rejections(name, levels, trend=trend).values()) > 0.095


@pytest.mark.parametrize("conventions", ["textbook", "original", "stata"])
@pytest.mark.slow
def test_kao_keeps_its_size_when_the_lengths_differ_widely(conventions):
    spans = np.array([[0, 600], [480, 600], [100, 250], [0, 180]] * 10)
    walks = np.random.default_rng(0).normal(size=(2, 600, 300, len(spans))).cumsum(axis=1)
    panel = cut_to_spans(Panel(walks[0], walks[1:]), spans)
    options = {"conventions": conventions, "bandwidth": 2, "bias_corrected": True}
    for name, estimate in make_method("kao", options).compute(panel).statistics.items():
        assert abs(estimate.z.mean()) < 0.45, name
        assert 0.85 < estimate.z.std() < 1.25, name


@pytest.mark.parametrize("demean", [False, True])
@pytest.mark.slow
def test_the_size_of_lsdv_in_an_unbalanced_panel(demean):
    panel = null_panel(30, 0, stationary=True)
    size = rejections("lsdv", panel, conventions="ols", demean=demean)["t"]
    assert size == pytest.approx(0.05, abs=0.02)


def test_jumping_averages_bring_a_caution_with_the_remedy():
    data = as_frame(null_panel(30, 1, 1, stationary=True))
    result = mcframe.test("cce", data, **KEYS, x="x1")
    assert "the averages jump where units join or leave" in result.conclusion
    chained = mcframe.test("cce", data, **KEYS, x="x1", chained_averages=True)
    assert f"beta is {chained.slopes.beta.iloc[0]:.4g}" in " ".join(result.notes)
    assert "jump" not in chained.report()


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_cips_searches_each_units_own_regression(criterion):
    panel, y, x, spans = ragged(4, 0, cointegrated=False)
    mean, orders, t_ratios = averages(y, x).T, [], []
    for i, t in enumerate(spans):
        scores = [getattr(ecm_t_ratio(y[:, i], mean, t[4:], p, "c"), criterion) for p in range(4)]
        orders.append(np.argmin(scores))
        t_ratios.append(ecm_t_ratio(y[:, i], mean, t[orders[-1] + 1 :], orders[-1], "c").tvalues[0])
    method = make_method("cips", {"lags": "0-3", "criterion": criterion, "null_draws": 0})
    found = method.compute(panel).units
    assert len(set(orders)) > 1 or criterion == "bic"
    assert found["lags"][0].tolist() == orders
    assert found["t"][0] == pytest.approx(t_ratios)


@pytest.mark.parametrize("criterion", ["aic", "bic", "hqic"])
def test_dols_searches_as_arch_does(criterion):
    panel, y, x, spans = ragged(5)
    options = {"lags": "0-2", "leads": "0-2", "criterion": criterion, "bandwidth": 3}
    found = make_method("dols", options).compute(panel).units
    for i, t in enumerate(spans):
        model = DynamicOLS(y[t, i], x[t, i], max_lag=2, max_lead=2, method=criterion)
        fit = model.fit(bandwidth=3)
        assert (found["lags"][0, i], found["leads"][0, i]) == (fit.lags, fit.leads)
        assert found["beta2"][0, i] == pytest.approx(fit.params.iloc[1])
        assert found["se2"][0, i] == pytest.approx(fit.std_errors.iloc[1])
    assert np.ptp(found["lags"]) or criterion == "bic"


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("name", ["cips", "llc"])
def test_a_null_that_is_simulated_with_the_search_keeps_the_size(name, trend):
    walks = np.random.default_rng(1).normal(size=(40, 1000, 20)).cumsum(axis=0)
    sizes = rejections(name, Panel(walks, np.empty((0, *walks.shape))), lags="0-4", trend=trend)
    assert list(sizes.values()) == pytest.approx([0.05] * len(sizes), abs=0.02)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("llc", {"lags": "0-2", "conventions": "textbook"}),
        ("fisher-adf", {"lags": "0-3"}),
        ("cips", {"lags": "0-2", "null_draws": 200}),
        ("granger", {"lags": "1-3"}),
        ("dependence", {"residuals": "pmg", "bias_corrected": True}),
    ],
)
def test_a_panel_has_the_same_result_alone_as_in_a_batch(name, options):
    assert not conformance.conformance_problems(make_method(name, options))


def ardl_columns(y, x, t, p, q, trend):
    short_run = [*deterministic(trend, t), *changes(y, t, range(1, p))]
    return short_run + [column for own in x.T for column in changes(own, t, range(q))]


@pytest.mark.parametrize(("trend", "p", "q"), [("c", 1, 1), ("ct", 2, 1), ("n", 1, 0), ("c", 2, 3)])
def test_pmg_maximises_the_likelihood(trend, p, q):
    panel, y, x, spans = ragged(6)

    def fits(slopes):
        for i, t in enumerate(own[max(p, q) :] for own in spans):
            levels = (
                [y[t - 1, i], *x[t, i].T] if slopes is None else [y[t - 1, i] - x[t, i] @ slopes]
            )
            columns = [*levels, *ardl_columns(y[:, i], x[:, i], t, p, q, trend)]
            yield sm.OLS(y[t, i] - y[t - 1, i], np.column_stack(columns)).fit()

    found = values("pmg", panel, trend=trend, lags=p, x_lags=q)
    best = minimize(lambda slopes: -sum(fit.llf for fit in fits(slopes)), [1, 1])
    assert [found["beta1"], found["beta2"]] == pytest.approx(best.x, abs=1e-4)
    assert found["loglik"] == pytest.approx(-best.fun)
    assert found["phi"] == pytest.approx(np.mean([fit.params[0] for fit in fits(best.x)]), abs=1e-4)
    own = np.array([-fit.params[1:3] / fit.params[0] for fit in fits(None)])
    assert [found["beta_mg1"], found["beta_mg2"]] == pytest.approx(own.mean(axis=0))
    assert found["se_mg2"] == pytest.approx(own[:, 1].std(ddof=1) / np.sqrt(len(own)))


def test_hausman_with_one_regressor_is_the_squared_difference_over_that_of_the_variances():
    found = values("pmg", ragged(7, 1)[0])
    expected = (found["beta_mg"] - found["beta"]) ** 2 / (found["se_mg"] ** 2 - found["se"] ** 2)
    assert found["hausman"] == pytest.approx(expected)


def test_pmg_takes_the_highest_maximum_and_names_another():
    """Two groups of units with slopes far apart give the likelihood a peak for each."""
    rng = np.random.default_rng(3)
    x = rng.normal(size=(80, 7)).cumsum(axis=0)
    y = np.array([1, 1, 1, 1, 4, 4, 4]) * x + rng.normal(size=x.shape) * [1, 1, 1, 1, 0.5, 0.5, 0.5]
    data = as_frame(as_panel(y, x[..., None]))
    results = [
        mcframe.test("pmg", data, **KEYS, x="x1", conventions=c) for c in ("textbook", "stata")
    ]
    highest, from_one_start = (result.statistics["value"] for result in results)
    assert highest["loglik"] >= from_one_start["loglik"] - 1e-6
    assert min(abs(highest["beta"] - 1), abs(highest["beta"] - 4)) < 0.1
    assert "The likelihood has another maximum" in " ".join(results[0].notes)


@pytest.mark.parametrize(
    ("trend", "p", "q", "s"), [("c", 1, 1, 3), ("ct", 2, 1, 1), ("n", 0, 2, 0)]
)
def test_cs_ardl_is_the_mean_of_the_ratios_from_the_regression_in_levels(trend, p, q, s):
    panel, y, x, spans = ragged(8)
    means, slopes, speeds = averages(y, x), [], []
    for i, t in enumerate(own[max(p, q, s) :] for own in spans):
        columns = [x[t - lag, i, k] for k in range(2) for lag in range(q + 1)]
        columns += [y[t - lag, i] for lag in range(1, p + 1)]
        columns += [
            *deterministic(trend, t),
            *(c for lag in range(s + 1) for c in means[t - lag].T),
        ]
        coefficients = ols(y[t, i], columns)[0]
        speeds.append(coefficients[2 * q + 2 :][:p].sum() - 1)
        slopes.append(-coefficients[: 2 * q + 2].reshape(2, -1).sum(axis=1) / speeds[-1])
    found = values("cs-ardl", panel, trend=trend, lags=p, x_lags=q, average_lags=s)
    assert [found["beta1"], found["beta2"]] == pytest.approx(np.mean(slopes, axis=0))
    assert found["phi"] == pytest.approx(np.mean(speeds))


def test_cs_ardl_without_lags_is_cce():
    panel, *_ = ragged(9)
    found, cce = values("cs-ardl", panel, lags=0, average_lags=0), values("cce", panel)
    assert [found["beta2"], found["se1"]] == pytest.approx([cce["beta2"], cce["se1"]])


def test_slope_homogeneity_in_an_unbalanced_panel():
    panel, y, x, spans = ragged(10)
    units = [np.column_stack([y[t, i], x[t, i]]) for i, t in enumerate(spans)]
    units = [rows - rows.mean(axis=0) for rows in units]
    within = ols(np.vstack(units)[:, 0], list(np.vstack(units)[:, 1:].T))[0]
    scaled = [r / np.sqrt(((r[:, 0] - r[:, 1:] @ within) ** 2).sum() / (len(r) - 1)) for r in units]
    # The dispersion is what equal slopes add to the weighted sum of squared residuals.
    rss = [(ols(r[:, 0], list(r[:, 1:].T))[1] ** 2).sum() for r in (np.vstack(scaled), *scaled)]
    delta = np.sqrt(7) * ((rss[0] - sum(rss[1:])) / 7 - 2) / 2
    periods = panel.lengths.mean()
    expected = {"delta": delta, "delta_adj": delta * np.sqrt(periods / (periods - 4))}
    assert values("slope-homogeneity", panel) == pytest.approx(expected)


def test_autocorrelated_errors_ruin_the_test_of_slopes_and_bring_a_caution():
    rng = np.random.default_rng(0)
    x, shocks = rng.normal(size=(2, 50, 200, 20))
    x = x.cumsum(axis=0)
    for root, cautioned in ((0, False), (0.5, True)):
        panel = Panel(x + lfilter([1], [1, -root], shocks, axis=0), x[None])
        assert (rejections("slope-homogeneity", panel)["delta"] > 0.5) == cautioned
        result = mcframe.test("slope-homogeneity", as_frame(panel.take(slice(1))), **KEYS, x="x1")
        assert ("autocorrelated" in result.conclusion) == cautioned


def test_granger_has_each_units_f_test_and_warns_of_unit_roots():
    panel, y, x, spans = ragged(11, 1, cointegrated=False)
    data = as_frame(panel)
    result = mcframe.test("granger", data, **KEYS, x="x1", lags=2)
    for i, t in enumerate(own[2:] for own in spans):
        columns = [x[t - 1, i], x[t - 2, i], y[t - 1, i], y[t - 2, i], np.ones(len(t))]
        test = sm.OLS(y[t, i], np.column_stack(columns)).fit().f_test(np.eye(5)[:2])
        assert result.units.iloc[i].tolist() == pytest.approx([2 * test.fvalue, test.pvalue])
    assert "y and x may have a unit root" in result.conclusion
    assert (
        "unit root" not in mcframe.test("granger", data, **KEYS | {"y": "D.y"}, x="D.x1").report()
    )


def test_breitungs_robust_statistic_keeps_its_size_under_a_common_factor():
    rng = np.random.default_rng(0)
    walks = (rng.normal(size=(150, 1000, 10)) + 2 * rng.normal(size=(150, 1000, 1))).cumsum(axis=0)
    sizes = rejections("breitung", Panel(walks, np.empty((0, *walks.shape))), trend="ct")
    assert sizes["lambda_robust"] < 0.08 < 0.2 < sizes["lambda"]


@pytest.mark.parametrize("name", ESTIMATORS)
def test_dependence_tests_the_residuals_of_every_estimator(name):
    """Each estimator's residuals must be y less a combination of its own terms."""
    panel, y, x, spans = ragged(12)
    estimator = make_method(name, {}).resolve_defaults(panel.shape)
    errors, (first, last) = estimator.residuals(panel)[:, 0], estimator.lost_periods
    estimates = estimator.compute(panel)
    means, kept = averages(y, x), np.full(y.shape, np.nan)
    for i, span in enumerate(spans):
        t = span[first : len(span) - last]
        kept[t, i] = errors[t, i]
        own = estimates.units or {
            n: np.full((1, 7), e.value) for n, e in estimates.statistics.items()
        }
        if name == "pmg":
            own = {n: np.full((1, 7), estimates.statistics[n].value) for n in ("beta1", "beta2")}
        gap = y[:, i] - x[:, i] @ [own["beta1"][0, i], own["beta2"][0, i]]
        columns = {
            "cce": [*means[t].T],
            "amg": [estimates.extras.get("common_process", np.zeros((1, 60)))[0, t]],
            "dols": [c for k in range(2) for c in changes(x[:, i, k], t[t < 59], (-1, 0, 1))],
            "pmg": [gap[t - 1], *(x[t, i] - x[t - 1, i]).T],
            "cs-ardl": [
                gap[t - 1],
                *(x[t, i] - x[t - 1, i]).T,
                *(c for s in range(4) for c in means[t - s].T),
            ],
        }.get(name, [])
        expected = ols(gap[t], [np.ones(len(t)), *columns])[1]
        assert errors[t, i] - errors[t, i].mean() == pytest.approx(expected, abs=1e-7)
    table = pd.DataFrame(kept)
    pairs, shared = np.triu_indices(7, 1), np.isfinite(kept).T @ (1.0 * np.isfinite(kept))
    cd = (np.sqrt(shared) * table.corr()).to_numpy()[pairs].sum() / np.sqrt(21)
    assert values("dependence", panel, residuals=name)["CD"] == pytest.approx(cd)


def test_cdw_keeps_its_size_where_cd_is_biased_and_cd_star_where_a_factor_is_left():
    rng = np.random.default_rng(0)
    x, errors = rng.normal(size=(2, 40, 400, 50))
    panel = Panel(errors, x.cumsum(axis=0)[None])
    sizes = rejections("dependence", panel, residuals="cce", bias_corrected=True)
    assert sizes["CD"] > 0.9
    assert max(sizes["CDw"], sizes["CDw_plus"]) < 0.09
    with_factor = errors + rng.normal(size=(40, 400, 1)) * rng.normal(0.5, 0.7, (400, 50))
    sizes = rejections("dependence", Panel(with_factor, panel.x[:0]), residuals="y", factors=1)
    assert 0.02 < sizes["CD_star"] < 0.09
    assert min(sizes["CD"], sizes["CDw_plus"]) > 0.95
    neighbours = with_factor + np.roll(errors, 1, axis=2) + np.roll(errors, 2, axis=2)
    assert (
        rejections("dependence", Panel(neighbours, panel.x[:0]), residuals="y", factors=1)[
            "CD_star"
        ]
        > 0.9
    )


def test_what_dependence_says_of_residuals():
    data = as_frame(ragged(13)[0])

    def report(**options):
        return " ".join(
            mcframe.test("dependence", data, **KEYS, x="x1,x2", **options).report().split()
        )

    assert "the residuals are autocorrelated" in report(residuals="fmols")
    assert "cce itself correlates the residuals" in report(residuals="cce")
    assert "Caution" not in report(residuals="pmg")
    corrected = report(bias_corrected=True)
    assert "seed = 1" in corrected
    assert "(no dependence beyond 1 common factor)" in corrected
    assert "CD_star uses the 24 periods that all units share" in corrected
    assert report(bias_corrected=True, seed=2).replace("seed = 2", "seed = 1") != corrected


@pytest.mark.parametrize("trends", [0, 1, 2])
@pytest.mark.quick_cases(1)
def test_mq_counts_the_common_trends(trends):
    rng = np.random.default_rng(trends)
    factors = rng.normal(size=(150, 300, 2))
    factors[..., :trends] = factors[..., :trends].cumsum(axis=0)
    y = np.einsum("trk,rkn->trn", factors, rng.normal(size=(300, 2, 60)))
    y += 0.1 * rng.normal(size=y.shape)
    method = make_method("bai-ng", {"factors": 2, "test_factors": True, "lags": 1})
    found = method.compute(Panel(y, np.empty((0, *y.shape)))).statistics
    for name in common_trends.TESTS:
        assert np.mean(found[f"trends_{name}"].value == trends) > 0.88
        assert trends < 2 or 0.02 < np.mean(found[name].pvalue < 0.05) < 0.09


@pytest.mark.slow
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_simulated_null_of_mq_is_near_the_published_limit(trend):
    for trends in (1, 2, 4):
        draws = common_trends._null_draws(common_trends.TrendTests(trend, 0, 0), 500, trends)
        published = common_trends.PUBLISHED[trend][trends - 1]
        assert np.quantile(draws[0], 0.05) == pytest.approx(published, rel=0.05)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("granger", {}, "one x at a time, not 2"),
        ("granger", {"x": "x1", "lags": 0}, "at least 1 lag"),
        ("pmg", {"lags": 0}, "lags is 0"),
        ("cs-ardl", {"demean": True}, "averages would all be zero"),
        ("cs-ardl", {"average_lags": 12}, "too short"),
        ("slope-homogeneity", {"averages": True, "demean": True}, "averages zero"),
        ("breitung", {"x": None}, "needs a balanced panel"),
        ("dols", {"criterion": "bic"}, "needs a range"),
        ("dols", {"leads": "0-1", "time_effects": True}, "cannot take a range"),
        ("dependence", {"residuals": "fmol"}, "Did you mean 'fmols'"),
        ("dependence", {"residuals": "y"}, "no regressors"),
        ("dependence", {"residuals": "lsdv", "trend": "ct"}, "takes no trend"),
        ("dependence", {"residuals": "cce", "estimator.lags": 1}, "for cce, unknown option 'lags'"),
        ("dependence", {"estimator.lags": 1}, "name it with the option residuals"),
        ("dependence", {"factors": 6}, "at most N - 2 factors"),
    ],
)
def test_what_cannot_be_done_is_refused(name, options, words):
    with pytest.raises(mcframe.InputError, match=words):
        mcframe.test(name, as_frame(ragged(1)[0]), **KEYS | {"x": "x1,x2"} | options)


def test_they_work_in_an_unbalanced_design_and_in_compare():
    dgp = equations(
        "v[i,t] ~ normal(0, 1)",
        "u[i,t] ~ normal(0, 1)",
        "x[i,t] = x[i,t-1] + v[i,t]",
        "y[i,t] = (1 + spread * i / N) * x[i,t] + u[i,t]",
    )
    names = ["cips", "cce", "cce-cointegration", "ecm-averages", "lsdv", "kao", "pmg", "cs-ardl"]
    methods = dict.fromkeys([*names, "slope-homogeneity", "granger"])
    methods["dependence"] = {"residuals": "cs-ardl", "estimator": {"average_lags": 1}}
    keys = {"parameters": {"N": 6, "T": 40}, "grid": {"spread": [0, 0.5]}, "replications": 100}
    design = design_of(dgp=dgp, methods=methods, observed="t > i", **keys)
    rates = mcframe.run(design, jobs=1).summary.set_index(["statistic", "spread"]).value
    assert rates["slope-homogeneity.delta", 0] < 0.15 < 0.9 < rates["slope-homogeneity.delta", 0.5]
    assert rates["pmg.t", 0] == rates["cs-ardl.t", 0] == rates["ecm-averages.t_bar", 0] == 1
    design = design_of(
        "roots", parameters={"N": 6, "T": 40}, grid={"rho": [1, 0.8]}, methods={"ips": None}
    )
    compared = mcframe.compare(design, methods="breitung,llc", null={"rho": 1}, jobs=1)
    assert "breitung.lambda_robust" in compared.report()
