"""CIPS, the CCE test and the error-correction test with averages: their values and refusals."""

import itertools

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, as_panel, data_file, random_walks

import mcframe
from mcframe.method_lookup import make_method
from mcframe.panel import Panel, Shape

METHODS = ["cips", "cce-cointegration", "ecm-averages"]
BOUNDS = {"n": (-6.12, 4.16), "c": (-6.19, 2.61), "ct": (-6.42, 1.70)}


def fixed_terms(periods, trend):
    return np.vander(np.arange(periods, dtype=float), ["n", "c", "ct"].index(trend))


def purged(values, others):
    return values - others @ np.linalg.lstsq(others, values)[0]


def plain_unit(y, x, averages, trend, p, q, counts_all_periods=False):
    """The coefficient of the lagged y and its t-ratio, from one written-out row per period."""
    d, rows = fixed_terms(len(y), trend), range(max(p, q) + 1, len(y))

    def row(t):
        changes = [y[t - j] - y[t - j - 1] for j in range(1, p + 1)]
        changes += [x[t - j] - x[t - j - 1] for j in range(p + 1)]
        changes += [averages[t - j] - averages[t - j - 1] for j in range(q + 1)]
        return np.hstack([y[t - 1], x[t - 1], averages[t - 1], *changes, d[t]])

    design, change = np.array([row(t) for t in rows]), np.array([y[t] - y[t - 1] for t in rows])
    inverse = np.linalg.pinv(design)
    divisor = (len(y) if counts_all_periods else len(rows)) - design.shape[1]
    variance = (purged(change, design) ** 2).sum() / divisor * (inverse[0] ** 2).sum()
    return inverse[0] @ change, inverse[0] @ change / np.sqrt(variance)


def plain_units(y, x, *arguments):
    return np.array([plain_unit(y[:, i], x[:, i], *arguments) for i in range(y.shape[1])]).T


def plain_cce(y, x, trend, lags, factors, conventions):
    d = fixed_terms(len(y), trend)
    common = np.column_stack([d, y.mean(axis=1), x.mean(axis=1)])
    stacked = np.vstack([purged(x[:, i], common) for i in range(y.shape[1])])
    slopes = np.linalg.lstsq(stacked, purged(y, common).T.ravel())[0]
    e = y - x @ slopes
    if (conventions, factors) == ("original", 1):
        e, trend = purged(e, d), "n"
    proxies = np.column_stack([e.mean(axis=1), x.mean(axis=1)])[:, :factors]
    return slopes, plain_units(e, x[..., :0], proxies, trend, lags, lags, conventions != "ols")[1]


def outcome_of(name, y, x=None, **options):
    return make_method(name, {"null_draws": 0, **options}).compute(as_panel(y, x))


def assert_means(outcome, name, t_ratios, trend):
    assert outcome.units["t"][0] == pytest.approx(t_ratios, rel=1e-8)
    found = [outcome.statistics[key].value[0] for key in (name, f"{name}_truncated")]
    assert found == pytest.approx([t_ratios.mean(), t_ratios.clip(*BOUNDS[trend]).mean()], rel=1e-8)


@pytest.mark.parametrize(("trend", "lags"), list(itertools.product(BOUNDS, [0, 1, 3])))
def test_cips_against_numpy(trend, lags):
    y, x = random_walks(1, periods=120, regressors=0)
    # One unit that is far from a unit root on each side, so that both bounds bind.
    y[:, 0], y[:, 1] = np.random.default_rng(0).normal(size=120), y[:, 1] + 1.06 ** np.arange(120)
    y[:, 2] -= 1.06 ** np.arange(120)
    t_ratios = plain_units(y, x, y.mean(axis=1, keepdims=True), trend, lags, lags)[1]
    assert lags or (t_ratios.min() < BOUNDS[trend][0] and t_ratios.max() > BOUNDS[trend][1])
    assert_means(outcome_of("cips", y, trend=trend, lags=lags), "CIPS", t_ratios, trend)


@pytest.mark.parametrize("conventions", ["original", "later", "ols"])
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(
    ("regressors", "factors", "lags"), [(1, 1, 0), (3, 1, 2), (3, 2, 1), (2, 3, 2)]
)
def test_cce_against_numpy(conventions, trend, regressors, factors, lags):
    y, x = random_walks(2, regressors=regressors)
    options = {"trend": trend, "lags": lags, "factors": factors, "conventions": conventions}
    slopes, t_ratios = plain_cce(y, x, **options)
    outcome = outcome_of("cce-cointegration", y, x, **options)
    assert outcome.extras["slopes"][0] == pytest.approx(slopes, rel=1e-8)
    assert_means(outcome, "CADF_P", t_ratios, trend)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(("regressors", "p", "q"), [(1, 0, 0), (3, 1, 1), (2, 0, 2), (2, 2, 0)])
def test_ecm_against_numpy(trend, regressors, p, q):
    y, x = random_walks(3, regressors=regressors)
    averages = np.column_stack([y.mean(axis=1), x.mean(axis=1)])
    alphas, t_ratios = plain_units(y, x, averages, trend, p, q)
    outcome = outcome_of("ecm-averages", y, x, trend=trend, lags=p, average_lags=q)
    assert outcome.units["alpha"][0] == pytest.approx(alphas, rel=1e-8)
    assert outcome.units["t"][0] == pytest.approx(t_ratios, rel=1e-8)
    found = [outcome.statistics[name].value[0] for name in ("t_bar", "mean_alpha")]
    assert found == pytest.approx([t_ratios.mean(), alphas.mean()], rel=1e-8)


def on_health(name, **options):
    x = None if name == "cips" else "loggdp"
    columns = {"y": "loghex", "x": x, "unit": "ctr", "time": "year"}
    return mcframe.test(name, data_file("xtwestdata.csv"), **columns, null_draws=0, **options)


@pytest.mark.parametrize(
    ("trend", "by_lags", "first_unit", "truncated"),
    [
        ("n", [-1.130853, -1.205113, -1.277430], -3.128254, -1.205113),
        ("c", [-1.856981, -2.245375, -2.150437], -3.209438, -2.239889),
        ("ct", [-2.050815, -2.305139, -2.234952], -3.162024, -2.305139),
    ],
)
def test_cips_on_health_spending(trend, by_lags, first_unit, truncated):
    """With lags, these are the values of cipstest in R's plm 2.6-2."""
    results = [on_health("cips", trend=trend, lags=lags) for lags in range(3)]
    found = [result.statistics.value["CIPS"] for result in results]
    found += [results[1].units.t.iloc[0], results[1].statistics.value["CIPS_truncated"]]
    assert found == pytest.approx([*by_lags, first_unit, truncated], abs=1e-6)


@pytest.mark.parametrize(
    ("trend", "factors", "expected", "slope"),
    [
        ("c", 1, [-2.450205, -2.342879, -2.250965], 0.688733),
        ("c", None, [-2.677799, -2.677799, -2.558725], 0.688733),
        ("ct", 1, [-2.900588, -2.817129, -2.702095], 0.750840),
        ("ct", 2, [-2.485675, -2.485675, -2.369998], 0.750840),
    ],
)
def test_cce_on_health_spending(trend, factors, expected, slope):
    """The slopes are those of pcce in R's plm."""
    for conventions, value in zip([None, "later", "ols"], expected, strict=True):
        result = on_health(
            "cce-cointegration", trend=trend, factors=factors, conventions=conventions
        )
        assert result.statistics.value["CADF_P"] == pytest.approx(value, abs=1e-6)
        assert f"Pooled CCE slope: {slope:g}." in result.notes


@pytest.mark.parametrize(("lags", "printed"), [(0, -1.85), (1, -2.56), (2, -2.78)])
def test_cce_gives_the_articles_house_price_statistics(lags, printed):
    """As the example file of Stata's xtccecoint quotes them."""
    columns = {"y": "lp", "x": "li", "unit": "state", "time": "year"}
    options = {"factors": 1, "lags": lags, "null_draws": 0}
    result = mcframe.test("cce-cointegration", data_file("house_prices.csv"), **columns, **options)
    assert result.statistics.value["CADF_P"] == pytest.approx(printed, abs=0.005)


@pytest.mark.parametrize(
    ("trend", "lags", "expected"),
    [
        ("c", 0, [-2.542091, -0.343433, -2.002721]),
        ("c", 1, [-2.704574, -0.435322, -2.826178]),
        ("ct", 0, [-2.686491, -0.399820, -1.906611]),
        ("ct", 1, [-2.760307, -0.489558, -2.392886]),
    ],
)
def test_ecm_on_health_spending(trend, lags, expected):
    result = on_health("ecm-averages", trend=trend, lags=lags)
    assert [*result.statistics.value, result.units.t.iloc[0]] == pytest.approx(expected, abs=1e-6)


def published(name, shape, statistic=None, **options):
    method = make_method(name, options).resolve_defaults(Shape(*shape))
    return method.published(statistic or method.statistics(Shape(*shape))[0].name, Shape(*shape))


@pytest.mark.parametrize(
    ("name", "shape", "options", "point", "edge"),
    [
        ("cips", (20, 32, 0), {"trend": "n"}, -1.61, None),
        ("cips", (20, 32, 0), {"trend": "ct"}, -2.7184, None),
        ("cips", (4, 10, 0), {}, -2.52, "for N = 10."),
        ("cce-cointegration", (20, 32, 1), {"factors": 1}, -2.3391, None),
        ("cce-cointegration", (20, 32, 1), {"trend": "ct", "conventions": "later"}, -2.9938, None),
        ("cce-cointegration", (9, 900, 1), {"factors": 1, "lags": 0}, -2.23, "N = 20 and T = 200."),
        # Halfway from 10 to 15, in 1/N.
        ("ecm-averages", (12, 900, 1), {}, (-2.772 - 2.698) / 2, None),
    ],
)
def test_published_points_between_cells_and_beyond_them(name, shape, options, point, edge):
    found = published(name, shape, **options)
    assert found.points[5] == pytest.approx(point, abs=5e-5)
    assert found.remark.endswith(edge) if edge else "beyond" not in found.remark


@pytest.mark.parametrize(
    ("name", "regressors", "options"),
    [
        ("ecm-averages", 5, {}),
        ("cce-cointegration", 4, {}),
        ("cce-cointegration", 2, {"factors": 2}),
        ("cce-cointegration", 1, {"lags": 3}),
        ("cce-cointegration", 1, {"conventions": "ols"}),
        ("cce-cointegration", 1, {"conventions": "later", "factors": 1}),
        ("cce-cointegration", 1, {"statistic": "CADF_P_truncated"}),
    ],
)
def test_no_point_is_borrowed_from_another_case(name, regressors, options):
    assert published(name, (20, 100, regressors), **options) is None


@pytest.mark.parametrize("name", ["cips", "cce-cointegration"])
def test_the_designs_score_the_very_tables_that_ship(name):
    printed = pd.read_csv(ROOT / f"designs/tables/printed/{name}.csv").to_dict("records")
    for row in printed:
        probability, statistic = row["statistic"].strip("q)").split("(")
        options = {key: row[key] for key in ("factors", "lags") if key in row}
        shape = row["N"], row["T"], row.get("K", 0)
        points = published(name, shape, statistic, trend=row["terms"], **options).points
        assert points[round(100 * float(probability))] == pytest.approx(row["value"], abs=1e-12)
    design = mcframe.load_design(f"tables-{name}")
    assert sum(row.printed is not None for row in design.plan.rows) == len(printed)
    assert {cell.methods[0].method.null_draws for cell in design.cells} == {0}


def on_frame(name, y, x, **options):
    index = pd.MultiIndex.from_product(map(range, y.shape), names=["t", "i"]).swaplevel()
    frame = pd.DataFrame({"y": y.ravel(), "x": x.ravel()}, index).dropna()
    return mcframe.test(name, frame, y="y", x=None if name == "cips" else "x", **options)


@pytest.mark.parametrize("name", METHODS)
def test_demeaning_is_refused_whoever_did_it(name):
    y, x = random_walks(4)
    with pytest.raises(mcframe.InputError, match="demean would make zero"):
        on_frame(name, y, x, demean=True)
    demeaned = (y - y.mean(axis=1, keepdims=True)).astype(np.float32)
    with pytest.raises(mcframe.InputError, match="as it is in demeaned data"):
        on_frame(name, demeaned, x, null_draws=0)


@pytest.mark.parametrize("name", METHODS[1:])
def test_a_regressor_that_all_units_share_is_refused(name):
    y, x = random_walks(5)
    with pytest.raises(mcframe.InputError, match="collinear"):
        on_frame(name, y, np.repeat(x[:, :1], 6, axis=1), null_draws=0)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("fault", ["demeaned", "overflow"])
def test_a_panel_that_fails_leaves_the_others_of_its_batch_alone(name, fault):
    walks = np.random.default_rng(6).normal(size=(1 + (name != "cips"), 40, 3, 5)).cumsum(axis=1)
    method = make_method(name, {"null_draws": 100})
    before = next(iter(method.compute(Panel(walks[0], walks[1:])).statistics.values()))
    y = walks[0, :, 1]
    y[:] = y - y.mean(axis=1, keepdims=True) if fault == "demeaned" else y * 1e200
    after = next(iter(method.compute(Panel(walks[0], walks[1:])).statistics.values()))
    assert np.isnan([after.value[1], after.pvalue[1]]).all()
    assert after.value[::2] == pytest.approx(before.value[::2], rel=1e-12)


@pytest.mark.parametrize(
    ("name", "shape", "options", "cause"),
    [
        ("cips", (1, 50, 0), {}, "at least 2 units"),
        ("cips", (5, 8, 0), {}, "at least 9 periods"),
        ("ecm-averages", (5, 26, 3), {}, "at least 27 periods"),
        ("cce-cointegration", (5, 8, 3), {"factors": 1, "lags": 0}, "at least 9 periods"),
        ("cce-cointegration", (5, 50, 1), {"factors": 3}, r"K \+ 1 = 2 factors, not 3"),
        ("cce-cointegration", (5, 50, 1), {"factors": 0}, "factors, not 0"),
    ],
)
def test_what_cannot_be_served(name, shape, options, cause):
    with pytest.raises(mcframe.InputError, match=cause):
        make_method(name, options).resolve_defaults(Shape(*shape))
