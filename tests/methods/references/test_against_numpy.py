"""The compiled statistics equal the plain versions in reference.py."""

import numpy as np
import pytest
import reference
from helpers import as_panel, random_walks, values

from mcframe.kernels import change, least_squares, level
from mcframe.method_lookup import make_method
from mcframe.panel import Panel

trends = pytest.mark.parametrize("trend", ["n", "c", "ct"])
regressor_counts = pytest.mark.parametrize("regressors", [1, 3])
westerlund_conventions = pytest.mark.parametrize("conventions", ["stata", "original", "textbook"])


def close(expected, tolerance=1e-8):
    return pytest.approx(expected, rel=tolerance, abs=tolerance)


def westerlund_pair(y, x, **options):
    return values("westerlund", as_panel(y, x), **options), reference.westerlund(
        y.T, x.swapaxes(0, 1), **options
    )


@trends
@regressor_counts
@westerlund_conventions
@pytest.mark.parametrize("orders", [((0, 0), (0, 0)), ((2, 2), (1, 1)), ((0, 3), (1, 2))])
def test_westerlund(trend, regressors, conventions, orders):
    y, x = random_walks(1, 60, 19, regressors)
    found, expected = westerlund_pair(
        y, x, trend=trend, lags=orders[0], leads=orders[1], bandwidth=3, conventions=conventions
    )
    assert found == close(expected)


@westerlund_conventions
def test_westerlund_on_an_unbalanced_panel(conventions):
    y, x = random_walks(2, 60, 5, 2)
    spans = np.array([[0, 60], [5, 60], [0, 41], [5, 60], [11, 50]])
    ys = [y[a:b, i].copy() for i, (a, b) in enumerate(spans)]
    xs = [x[a:b, i].copy() for i, (a, b) in enumerate(spans)]
    outside = (np.arange(60)[:, None] < spans[:, 0]) | (np.arange(60)[:, None] >= spans[:, 1])
    y[outside], x[outside] = np.nan, np.nan
    whole = as_panel(y, x)
    options = {
        "trend": "ct",
        "lags": (0, 2),
        "leads": (0, 1),
        "bandwidth": 2,
        "conventions": conventions,
    }
    found = values("westerlund", Panel(whole.y, whole.x, spans), **options)
    assert found == close(reference.westerlund(ys, xs, **options))


@westerlund_conventions
def test_large_means_cost_no_digits(conventions):
    y, x = random_walks(3)
    options = {
        "trend": "c",
        "lags": (0, 2),
        "leads": (0, 2),
        "bandwidth": 2,
        "conventions": conventions,
    }
    shifted = values("westerlund", as_panel(y + 1e6, x - 3e6), **options)
    assert shifted == close(westerlund_pair(y, x, **options)[1], 1e-7)


def test_explosive_units_fall_back_to_a_stable_factorisation():
    rng = np.random.default_rng(4)
    y, x = np.zeros((2, 201, 4))
    beta = np.array([-3.5, -3, 0.5, 1])
    for t in range(1, 201):
        gap = y[t - 1] - beta * x[t - 1]
        dx = 0.03 * gap + rng.normal(size=4)
        x[t], y[t] = x[t - 1] + dx, y[t - 1] - 0.04 * gap + dx + rng.normal(size=4)
    assert np.abs(y).max() > 1e7
    found, expected = westerlund_pair(
        y[1:],
        x[1:, :, None],
        trend="n",
        lags=(2, 2),
        leads=(2, 2),
        bandwidth=4,
        conventions="original",
    )
    assert found == close(expected, 1e-5)


def test_collinear_or_infinite_series_give_nan_and_spare_their_neighbours():
    y, x = random_walks(5, 30, 4, 2)
    x[:, 1, 1] = 2 * x[:, 1, 0]
    y[7, 2] = np.inf
    fit = least_squares(y, np.moveaxis(x, 2, 0), [level(1), level(2), change(0)], 1, 30)
    assert np.isnan(fit.rss).tolist() == [False, True, True, False]
    assert fit.coefficients[:, 3] == close(reference.ols(np.diff(y[:, 3]), list(x[1:, 3].T))[0])


@trends
@regressor_counts
@pytest.mark.parametrize("conventions", ["textbook", "original"])
def test_pedroni(trend, regressors, conventions):
    y, x = random_walks(6, 45, 7, regressors)
    found = values(
        "pedroni", as_panel(y, x), trend=trend, lags=2, bandwidth=3, conventions=conventions
    )
    assert found == close(reference.pedroni(y, x, trend, 2, 3, conventions == "textbook"))


@regressor_counts
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("conventions", ["textbook", "original"])
@pytest.mark.parametrize("lags", [0, 2])
def test_kao(trend, regressors, conventions, lags):
    y, x = random_walks(7, 30, 5, regressors)
    options = {"trend": trend, "lags": lags, "bandwidth": 4, "conventions": conventions}
    assert values("kao", as_panel(y, x), **options) == close(reference.kao(y, x, **options))


@regressor_counts
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("estimator", ["dols", "sur"])
def test_kpss(trend, regressors, estimator):
    y, x = random_walks(8, 50, 4, regressors)
    options = {"trend": trend, "lags": 2, "leads": 1, "bandwidth": 2}
    found = values("kpss", as_panel(y, x), estimator=estimator, per_unit=True, **options)
    assert found == close(reference.kpss(y, x, sur=estimator == "sur", **options))


@pytest.mark.parametrize("all_lags", [False, True])
def test_box_tiao(all_lags):
    y, x = random_walks(9, 70, 1, 3)
    eigenvalues, vectors = reference.box_tiao(np.column_stack([y, x[:, 0]]), 2, all_lags)
    outcome = make_method("box-tiao", {"lags": 2, "all_lags": all_lags}).compute(as_panel(y, x))
    assert outcome.extras["eigenvalues"][0] == close(eigenvalues)
    assert outcome.extras["vectors"][0] == close(vectors, 1e-6)
    assert outcome.statistics["trace_r1"].value[0] == close(67 * (1 - eigenvalues[1:]).sum())


def test_dependence_with_unit_slopes():
    y, x = random_walks(10, 40, 5)
    t = np.arange(2, 40)
    errors = []
    for i in range(5):
        own, block = reference.ecm_columns(y[:, i], x[:, i], "c", 1, 0, t)
        errors.append(reference.ols(y[t, i] - y[t - 1, i], own + block)[1])
    r = np.corrcoef(errors)[np.triu_indices(5, 1)]
    expected = {"LM": 38 * (r**2).sum(), "CD": np.sqrt(2 * 38 / 20) * r.sum()}
    assert values("dependence", as_panel(y, x), slopes="unit") == close(expected)


@trends
def test_brownian_functionals(trend):
    y, x = random_walks(11, 80, 1, 2)
    t = np.arange(1, 80)
    u = reference.ols(y[:-1, 0], [*reference.deterministic(trend, t), *x[:-1, 0].T])[1]
    expected = {"A": u @ u / 80**2, "B": u @ np.diff(y[:, 0]) / 80}
    assert values("brownian", as_panel(y, x), trend=trend) == close(expected)
