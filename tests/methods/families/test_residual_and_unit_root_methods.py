"""The variance ratio, Durbin-Hausman, Levin-Lin-Chu, Fisher-ADF and Hadri tests: against plain
NumPy, other programs and worked examples, and past the ends of their tables."""

import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF, KPSS
from helpers import as_panel, data_file, random_walks, values
from scipy import stats
from statsmodels.tsa.adfvalues import mackinnonp

import mcframe
from mcframe.method_lookup import make_method
from mcframe.methods.cointegration.variance_ratio import simulated_moments
from mcframe.methods.shared.published_tables import tabulated_moments
from mcframe.methods.unit_root.levin_lin_chu import adjustments
from mcframe.panel import Panel

METHODS = ["variance-ratio", "durbin-hausman", "llc", "fisher-adf", "hadri"]
TERMS = {"n": 0, "c": 1, "ct": 2}
SPANS = np.array([[0, 50], [7, 50], [0, 41], [7, 50], [3, 30], [0, 50]])
WHOLE = np.array([[0, 50]] * 6)


def close(expected):
    return pytest.approx(expected, rel=1e-8)


def purged(series, terms, *columns):
    others = np.column_stack([np.vander(np.arange(len(series)), terms), *columns])
    return series - others @ np.linalg.lstsq(others, series)[0]


def long_run(u, bandwidth):
    lagged = sum((1 - j / (bandwidth + 1)) * u[j:] @ u[:-j] for j in range(1, bandwidth + 1))
    return (u @ u + 2 * lagged) / len(u)


def cut(y, x, spans):
    """The panel with these spans, and each unit's own y and x."""
    time = np.arange(len(y))[:, None]
    seen = (spans[:, 0] <= time) & (time < spans[:, 1])
    whole = as_panel(np.where(seen, y, np.nan), np.where(seen[..., None], x, np.nan))
    units = [(y[first:stop, i], x[first:stop, i]) for i, (first, stop) in enumerate(spans)]
    return Panel(whole.y, whole.x, spans), units


def by_unit(name, panel, column, **options):
    return make_method(name, options).compute(panel).units[column][0]


def on_frame(name, y, x, **options):
    """Through `mcframe.test`, from y (T, N) and x (T, N, K)."""
    index = pd.MultiIndex.from_product([range(len(y)), range(y.shape[1])], names=["time", "unit"])
    regressors = {f"x{k}": x[..., k].ravel() for k in range(x.shape[2])}
    frame = pd.DataFrame({"y": y.ravel(), **regressors}, index).dropna().reset_index()
    wanted = list(regressors) if make_method(name, {}).inputs == "regression" else None
    return mcframe.test(name, frame, y="y", x=wanted, unit="unit", time="time", **options)


@pytest.mark.parametrize("spans", [WHOLE, SPANS], ids=["balanced", "unbalanced"])
@pytest.mark.parametrize("conventions", ["textbook", "stata"])
@pytest.mark.parametrize("trend", TERMS)
def test_variance_ratio_against_numpy(trend, conventions, spans):
    panel, units = cut(*random_walks(1, regressors=3), spans)
    errors = [purged(y, TERMS[trend], x) for y, x in units]
    u, r = np.array([[(e.cumsum() ** 2).sum(), e @ e] for e in errors]).T
    t = np.array([len(e) for e in errors]) if conventions == "textbook" else 50
    options = {"trend": trend, "conventions": conventions}
    assert values("variance-ratio", panel, **options) == close(
        {"VR_group": (u / (t**2 * r)).mean(), "VR_panel": (u / t**4).sum() / (r / t**2).sum()}
    )
    assert by_unit("variance-ratio", panel, "VR", **options) == close(u / (t**2 * r))


def plain_durbin_hausman(y, x, factors, bandwidth, padded):
    periods, count = y.shape
    start = {"prepend": 0} if padded else {}
    dy, dx = np.diff(y, axis=0, **start), np.diff(x, axis=0, **start)
    w = np.column_stack([purged(dy[:, i], 0, dx[:, i]) for i in range(count)])
    left, singular, right = np.linalg.svd(w, full_matrices=False)
    if factors is None:
        penalty = (
            (count + periods) / (count * periods) * np.log(count * periods / (count + periods))
        )
        factors = min(range(padded, 6), key=lambda k: np.log(sum(singular[k:] ** 2)) + k * penalty)
    e = (left[:, factors:] * singular[factors:] @ right[factors:]).cumsum(axis=0)
    e = e if padded else np.vstack([np.zeros(count), e])

    def statistic(e):
        a, b, c = (e[:-1] ** 2).sum(), (e[:-1] * e[1:]).sum(), (e[1:] ** 2).sum()
        v = e[1:] - b / a * e[:-1]
        omega = np.mean([long_run(series, bandwidth) for series in v.T])
        return omega / (v**2).mean() ** 2 * (c / b - b / a) ** 2 * a

    return [statistic(e[:, [i]]) for i in range(count)], statistic(e), factors


@pytest.mark.parametrize("conventions", ["textbook", "xtdhcoint"])
@pytest.mark.parametrize("factors", [None, 0, 3])
@pytest.mark.parametrize(("periods", "count"), [(60, 25), (20, 40)])
def test_durbin_hausman_against_numpy(periods, count, factors, conventions):
    y, x = random_walks(2, periods, count, regressors=2)
    rng = np.random.default_rng(2)
    y = y + rng.normal(size=(periods, 2)) @ rng.normal(size=(2, count))
    units, pooled, chosen = plain_durbin_hausman(y, x, factors, 4, conventions == "xtdhcoint")
    options = {"factors": factors, "bandwidth": 4, "conventions": conventions}
    outcome = make_method("durbin-hausman", options).compute(as_panel(y, x))
    assert outcome.extras["factors"][0] == chosen
    assert outcome.units["DH"][0] == close(units)
    assert [e.value[0] for e in outcome.statistics.values()] == close([sum(units), pooled])


def test_durbin_hausman_leaves_small_panels_something_to_test():
    y, x = random_walks(3, units=5)
    assert on_frame("durbin-hausman", y, x).options["max_factors"] == 2
    for options in ({"factors": 5}, {"max_factors": 4, "demean": True}):
        with pytest.raises(mcframe.InputError, match="would leave nothing"):
            on_frame("durbin-hausman", y, x, **options)


@pytest.mark.parametrize("conventions", ["mended", "textbook", "stata"])
@pytest.mark.parametrize("trend", TERMS)
@pytest.mark.parametrize("lags", [0, 3])
def test_levin_lin_chu_against_numpy(lags, trend, conventions):
    y, _ = random_walks(4, periods=50)
    rows, terms, sums = 49 - lags, TERMS[trend], []
    for series in y.T:
        dy = np.diff(series)
        lagged = [dy[lags - j : -j] for j in range(1, lags + 1)]
        e, v = purged(dy[lags:], terms, *lagged), purged(series[lags:-1], terms, *lagged)
        variance = (e @ e - (e @ v) ** 2 / (v @ v)) / rows
        w = purged(dy, max(terms - (conventions == "mended"), 0))
        ratio = np.sqrt(long_run(w, 11 if conventions == "stata" else 12) / variance)
        sums.append([v @ v / variance, e @ v / variance, e @ e / variance, ratio / 6])
    a, b, c, s = np.sum(sums, axis=0)
    variance = (c - b**2 / a) / (6 * rows)
    se = np.sqrt(variance / a)
    mean, sd = adjustments(trend, rows)
    t, scale = b / a / se, 6 * rows * s * se / variance
    assert values("llc", as_panel(y), trend=trend, lags=lags, conventions=conventions) == close(
        {"t_star": (t - scale * mean) / sd, "delta": b / a, "t": t, "S": s, "bias_scale": scale}
    )


def test_levin_lin_chu_adjustments_between_and_past_the_entries():
    assert adjustments("c", 10) == close((-0.554, 0.919))
    assert adjustments("c", 55) == close((-0.529, 0.818))
    assert adjustments("ct", 40) == close((-0.637, 0.871))
    assert adjustments("ct", 500) == close((-0.5165, 0.5515))
    assert adjustments("ct", 40, as_stata=True) == close((-0.637, 0.971))
    assert adjustments("ct", 250, as_stata=True) == close((-0.533, 0.603))
    assert adjustments("ct", 251, as_stata=True) == close((-0.5, 0.5))


def test_levin_lin_chu_keeps_its_size_below_the_table():
    walks = np.random.default_rng(5).normal(size=(12, 4000, 20)).cumsum(axis=0)
    panel = Panel(walks, np.empty((0, *walks.shape)))
    z = make_method("llc", {"trend": "ct"}).compute(panel).statistics["t_star"].z
    assert z.mean() == pytest.approx(0, abs=4 * stats.sem(z))
    assert z.std() == pytest.approx(1, abs=4 * stats.sem(z**2) / 2)


@pytest.mark.parametrize("spans", [WHOLE, SPANS], ids=["balanced", "unbalanced"])
@pytest.mark.parametrize("trend", TERMS)
def test_fisher_adf_against_arch_and_statsmodels(trend, spans):
    panel, units = cut(*random_walks(6), spans)
    t = [ADF(y, lags=2, trend=trend).stat for y, _ in units]
    # arch's own p-values come from a later fit than MacKinnon's.
    p = np.array([mackinnonp(ratio, trend) for ratio in t])
    chi_square, z = -2 * np.log(p).sum(), stats.norm.ppf(p).sum() / np.sqrt(6)
    logit = np.sqrt(3 * 34 / (np.pi**2 * 6 * 32)) * np.log(p / (1 - p)).sum()
    pm, options = (chi_square - 12) / (2 * np.sqrt(6)), {"trend": trend, "lags": 2}
    assert values("fisher-adf", panel, **options) == close(
        {"P": chi_square, "Pm": pm, "Z": z, "L": logit}
    )
    assert list(values("fisher-adf", panel, "pvalue", **options).values()) == close(
        [
            stats.chi2.sf(chi_square, 12),
            stats.norm.sf(pm),
            stats.norm.cdf(z),
            stats.t.cdf(logit, 34),
        ]
    )
    assert by_unit("fisher-adf", panel, "t", **options) == close(t)
    assert by_unit("fisher-adf", panel, "pvalue", **options) == close(p)


@pytest.mark.parametrize("trend", TERMS)
def test_fisher_adf_is_finite_past_mackinnons_range(trend):
    y, x = random_walks(7)
    y[:, 0] += 1.3 ** np.arange(50)
    result = on_frame("fisher-adf", y, x, trend=trend, lags=0)
    assert result.units.t.max() > 100
    assert np.isfinite(result.statistics.value).all()
    assert ("outside MacKinnon's range" in " ".join(result.notes)) == (trend != "n")


@pytest.mark.parametrize("spans", [WHOLE, SPANS], ids=["balanced", "unbalanced"])
@pytest.mark.parametrize("bandwidth", [0, 4])
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_hadri_against_arch(trend, bandwidth, spans):
    panel, units = cut(*random_walks(8), spans)
    theirs = np.array([KPSS(y, lags=bandwidth, trend=trend).stat for y, _ in units])
    variances = np.array([long_run(purged(y, TERMS[trend]), bandwidth) for y, _ in units])
    lengths = np.diff(spans).ravel()
    corrected = variances * (1 if bandwidth else lengths / (lengths - TERMS[trend]))
    sums, options = theirs * variances, {"trend": trend, "bandwidth": bandwidth}
    assert values("hadri", panel, **options) == close(
        {"LM_pooled": sums.mean() / corrected.mean(), "LM_by_unit": (sums / corrected).mean()}
    )
    assert by_unit("hadri", panel, "LM", **options) == close(sums / corrected)


def test_the_variance_ratios_simulated_moments_agree_with_the_table():
    """A mean's standard error is up to 1%. A variance's is far larger, by the long tails."""
    for kind, (mean, variance) in simulated_moments("c", 2).items():
        listed = tabulated_moments("c", 2, kind, "variance-ratio")
        assert mean == pytest.approx(listed[0], rel=0.04)
        assert variance == pytest.approx(listed[1], rel=0.2)


@pytest.mark.slow
def test_the_variance_ratio_goes_on_past_its_tables():
    y, x = random_walks(9, regressors=8)
    result = on_frame("variance-ratio", y, x)
    mean, variance = simulated_moments("c", 8)["group"]
    assert 0.7 < mean / tabulated_moments("c", 7, "group", "variance-ratio")[0] < 0.9
    value, z = result.statistics.loc["VR_group", ["value", "z"]]
    assert z == close((value - mean) * np.sqrt(6 / variance))
    assert "were simulated" in " ".join(result.notes)
    stata, textbook = (
        values("variance-ratio", as_panel(y, x[..., :2]), "z", trend="n", conventions=conventions)
        for conventions in ("stata", "textbook")
    )
    assert stata == textbook


def test_the_variance_ratio_warns_of_unequal_lengths_and_variances():
    def notes(y, **options):
        return " ".join(on_frame("variance-ratio", y, x[..., None], **options).notes)

    y, x = np.random.default_rng(10).normal(size=(2, 60, 8)).cumsum(axis=1)
    assert "differ widely" not in notes(y)
    assert "differ widely" in notes(y * [9, 1, 1, 1, 1, 1, 1, 1])
    assert "unequal lengths" not in notes(y, conventions="stata")
    y[:20, 0] = np.nan
    assert "unequal lengths" in notes(y, conventions="stata")
    assert "unequal lengths" not in notes(y)


# The z of each statistic, or its value where it has none. The sources are in the docs.
@pytest.mark.quick_cases(5)
@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("variance-ratio", {}, [-3.736040, -3.446635]),
        ("variance-ratio", {"trend": "ct"}, [2.017407, 0.253824]),
        ("variance-ratio", {"conventions": "stata"}, [-3.723835, -3.458227]),
        ("variance-ratio", {"conventions": "stata", "trend": "ct"}, [1.973199, 0.215584]),
        ("durbin-hausman", {}, [-0.425520, 0.520731]),
        ("durbin-hausman", {"factors": 1}, [0.587986, 0.568835]),
        ("durbin-hausman", {"factors": 0}, [-3.549745, -2.934400]),
        ("durbin-hausman", {"conventions": "xtdhcoint"}, [2.973079, 2.884459]),
        ("llc", {"trend": "n"}, [12.091346, 0.002726, 12.516030, 3.954723]),
        ("llc", {}, [-1.259019, -0.022143, -5.942097, 4.235057]),
        ("llc", {"trend": "ct"}, [-0.894381, -0.210330, -11.397909, 1.503273]),
        ("llc", {"conventions": "stata"}, [-4.926362]),
        ("llc", {"conventions": "stata", "trend": "ct"}, [-3.826991]),
        ("llc", {"conventions": "textbook", "bandwidth": 9, "trend": "n"}, [12.091394]),
        ("llc", {"conventions": "textbook", "bandwidth": 9}, [-4.901354]),
        ("llc", {"conventions": "textbook", "bandwidth": 9, "trend": "ct"}, [-3.491598]),
        ("fisher-adf", {"trend": "n"}, [0.120531, -4.458660, 15.676200, 22.480634]),
        ("fisher-adf", {}, [51.833669, 1.323044, -0.043346, -0.218143]),
        ("fisher-adf", {"trend": "ct"}, [72.779562, 3.664866, -2.151699, -2.770378]),
        ("hadri", {}, [82.644931, 81.933625]),
        ("hadri", {"trend": "ct"}, [36.860140, 35.059652]),
        ("hadri", {"bandwidth": 3}, [21.443089, 21.269131]),
        ("hadri", {"bandwidth": 3, "trend": "ct"}, [9.506195, 8.587598]),
    ],
)
def test_the_health_panel(name, options, expected):
    x = "loggdp" if name in METHODS[:2] else None
    path = data_file("xtwestdata.csv")
    found = mcframe.test(name, path, y="loghex", x=x, unit="ctr", time="year", **options).statistics
    assert found.z.fillna(found.value).tolist()[: len(expected)] == pytest.approx(
        expected, abs=6e-7
    )


def test_the_variance_ratio_against_stata_17():
    records = json.loads(data_file("stata17/results.json").read_text("utf-8"))
    records = [record for record in records if record["test"] == "variance-ratio"]
    assert records
    for record in records:
        path = data_file(f"stata17/{record['data']}.csv")
        found = mcframe.test(
            "variance-ratio", path, y="y", x=record["x"], unit="id", time="t",
            conventions="stata", **record["options"],
        )  # fmt: skip
        assert found.statistics.z[list(record["z"])].to_dict() == close(record["z"])


@pytest.mark.parametrize("name", METHODS)
def test_a_unit_without_residuals_fails_its_own_panel_alone(name):
    y, x = np.random.default_rng(11).normal(size=(2, 40, 3, 12)).cumsum(axis=1)
    y[:, 1, 4] = 2
    outcome = make_method(name, {}).compute(Panel(y, x[None]))
    for estimate in outcome.statistics.values():
        assert np.isnan(estimate.value).tolist() == [False, True, False]


@pytest.mark.parametrize("name", METHODS)
def test_many_units_need_no_square_matrix(name):
    method, panel = make_method(name, {}), as_panel(*random_walks(12, 40, 3000))
    method.compute(as_panel(*random_walks(12)))
    tracemalloc.start()
    method.cautions(panel, method.compute(panel))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 3000**2 / 4
