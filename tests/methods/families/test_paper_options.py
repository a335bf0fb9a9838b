"""Westerlund's Wald test, parametric α(1) and bootstrap at kept orders; Kao's Remarks 7 and 9."""

import numpy as np
import pytest
import reference
from helpers import as_panel, random_walks, values
from scipy import stats
from scipy.signal import lfilter

from mcframe import InputError
from mcframe.method_lookup import make_method
from mcframe.methods.base import seeded_streams
from mcframe.methods.cointegration.westerlund.bootstrap import NullModel
from mcframe.methods.cointegration.westerlund.common_factor import common_factor_tests
from mcframe.methods.shared.error_correction import EcmSpecification
from mcframe.panel import Panel


def plain_wald(y, x, trend, p, q):
    t, regressors = np.arange(p + 1, len(y) - q), x.shape[1]
    own, block = reference.ecm_columns(y, x, trend, p, q, t)
    b, e = reference.ols(y[t] - y[t - 1], own + block)

    def gaps(b):
        gamma = b[len(own) :].reshape(-1, regressors)
        levels, lags = np.split(b[len(own) - p - regressors : len(own)], [regressors])
        of_lags = gamma[q + 1 :] + np.outer(lags, gamma[q])
        return np.concatenate([levels + b[0] * gamma[q], gamma[:q].ravel(), of_lags.ravel()])

    slopes = np.array([gaps(b + 1e-20j * step).imag / 1e-20 for step in np.eye(len(b))]).T
    spread, free = slopes @ np.linalg.pinv(np.column_stack(own + block)), len(t) - len(b)
    wald = gaps(b) @ np.linalg.solve(spread @ spread.T, gaps(b)) * free / (e @ e)
    return wald, len(slopes), free, stats.f.sf(wald / len(slopes), len(slopes), free)


@pytest.mark.parametrize(("trend", "regressors"), [("n", 1), ("c", 3), ("ct", 2)])
def test_the_wald_tests_match_plain_numpy(trend, regressors):
    y, x = random_walks(1, 60, 6, regressors)
    spans = np.array([[0, 60], [5, 60], [0, 60], [0, 52], [5, 60], [0, 60]])
    whole, spec = as_panel(y, x), EcmSpecification(trend, regressors, (0, 2), (0, 2))
    panel = Panel(whole.y, whole.x, spans)
    options = {"trend": trend, "lags": "0-2", "leads": "0-2", "conventions": "original"}
    outcome = make_method("westerlund", options | {"common_factor": True}).compute(panel)
    lags, leads = (outcome.units[order][0].astype(int) for order in ("lags", "leads"))
    expected = np.array(
        [
            plain_wald(y[a:b, i], x[a:b, i], trend, lags[i], leads[i])
            for i, (a, b) in enumerate(spans)
        ]
    )
    np.testing.assert_allclose(common_factor_tests(panel, spec, outcome.units)[0], expected, 1e-8)
    assert outcome.statistics["common_factor_share"].value == np.mean(expected[:, -1] < 0.05)


def share_rejected(impact):
    """y - x has AR(2) dynamics. The restriction holds if x moves y one for one at once."""
    u, v = np.random.default_rng(2).normal(size=(2, 400, 200, 20))
    x = v.cumsum(axis=0)
    y = x + lfilter([1], [1, -0.8, 0.3], u + (impact - 1) * v, axis=0)
    method = make_method("westerlund", {"leads": 1, "common_factor": True})
    return method.compute(Panel(y, x[None])).statistics["common_factor_share"].value.mean()


def test_the_size_and_power_of_the_wald_test():
    assert share_rejected(1) == pytest.approx(0.05, abs=4 * np.sqrt(0.05 * 0.95 / 4000))
    assert share_rejected(0.5) > 0.95


def test_a_collinear_unit_fails_its_own_panel_alone():
    y, x = np.random.default_rng(3).normal(size=(2, 40, 2, 3)).cumsum(axis=1)
    x[:, 0, 1] = 0
    outcome = make_method("westerlund", {"common_factor": True}).compute(Panel(y, x[None]))
    assert np.isnan(outcome.statistics["common_factor_share"].value).tolist() == [True, False]


@pytest.mark.parametrize("conventions", ["stata", "original", "textbook"])
def test_the_parametric_statistics_match_plain_numpy(conventions, monkeypatch):
    with_kernel = reference.ecm_unit

    def parametric(y, x, trend, p, q, *others):
        t = np.arange(p + 1, len(y) - q)
        own, block = reference.ecm_columns(y, x, trend, p, q, t)
        lags = reference.ols(y[t] - y[t - 1], own + block)[0][len(own) - p : len(own)]
        found = with_kernel(y, x, trend, p, q, *others)
        return *found[:3], 1 - lags.sum(), *found[4:]

    monkeypatch.setattr(reference, "ecm_unit", parametric)
    y, x = random_walks(4, 60, 6, 2)
    options = {"trend": "ct", "lags": (0, 3), "leads": (0, 1), "conventions": conventions}
    expected = reference.westerlund(y.T, x.swapaxes(0, 1), bandwidth=2, **options)
    found = values("westerlund", as_panel(y, x), parametric=True, **options)
    assert found == pytest.approx(expected, rel=1e-8)


def test_the_bootstrap_fits_and_tests_each_unit_at_the_orders_of_the_data(monkeypatch):
    walks = [random_walks(seed, 50, 4) for seed in (5, 6)]
    panels = [as_panel(*pair) for pair in walks]
    panel = Panel(*(np.concatenate([getattr(p, v) for p in panels], axis=-2) for v in "yx"))
    options = {"trend": "c", "lags": (0, 2), "leads": (0, 2), "conventions": "original"}
    method = make_method("westerlund", options | {"warp_speed": True, "keep_orders": True})
    outcome = method.compute(panel, seeded_streams(1))
    lags, leads = (outcome.units[order].astype(int) for order in ("lags", "leads"))

    null = NullModel(
        panel, EcmSpecification("c", 1, (0, 2), (0, 2), False), "original", (lags, leads)
    )
    assert (np.count_nonzero(null.coefficients, axis=0) == 2 + 2 * lags + leads).all()
    rebuilt = null.rebuild(*next(null.batches(seeded_streams(1), 1, 2))[1:])
    orders = zip(lags.ravel(), leads.ravel(), strict=True)
    monkeypatch.setattr(reference, "ecm_orders", lambda *_: next(orders))
    for r in range(2):
        expected = reference.westerlund(
            rebuilt.y[:, r].T, rebuilt.x[:, :, r].T, bandwidth=2, **options
        )
        found = {name: e.bootstrap_draw[r] for name, e in outcome.statistics.items()}
        assert found == pytest.approx(expected, rel=1e-8)


def test_orders_are_kept_only_by_a_bootstrap():
    with pytest.raises(InputError, match="give bootstrap too"):
        values("westerlund", as_panel(*random_walks(1)), keep_orders=True)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_kaos_corrected_statistics_match_plain_numpy(trend):
    (y, x), periods, count = random_walks(7, 50, 6, 2), 50, 6
    terms = reference.deterministic(trend, np.arange(periods))
    dummies = [np.kron(row, term) for row in np.eye(count) for term in terms]
    e = reference.ols(y.T.ravel(), [*x.T.reshape(2, -1), *dummies])[1].reshape(count, periods)
    g = np.diff(np.dstack([y, x]), axis=0)
    g = g - g.mean(axis=0) * (trend == "ct")
    c = [np.einsum("tia,tib->ab", g[k:], g[: len(g) - k]) / g[..., 0].size for k in range(6)]
    omega = c[0] + sum((1 - k / 6) * (c[k] + c[k].T) for k in range(1, 6))
    short, long = (1 / np.linalg.inv(matrix)[0, 0] for matrix in (c[0], omega))

    now, before = e[:, 1:].ravel(), e[:, :-1].ravel()
    rho = (now * before + short / 2).sum() / (before @ before)
    s_e = np.sqrt((reference.ols(now, [before])[1] ** 2).sum() / e.size)
    level, change, _ = np.concatenate([reference.adf(unit, 2) for unit in e], axis=1)
    (slope,), v = reference.ols(change, [level])
    s_v, zeta = np.sqrt(v @ v / e.size), level @ level / (count * periods**2)
    centred = slope * np.sqrt(level @ level) / s_v + np.sqrt({"c": 6, "ct": 15}[trend] * count) / 2
    centred -= np.sqrt(count) * (long - short) / 2 / np.sqrt(long * zeta)
    expected = [
        np.sqrt(count) * periods * (rho - 1),
        (rho - 1) * np.sqrt(before @ before) / s_e,
        np.sqrt(short) / s_v * centred,
    ]
    variances = {
        "c": [3, long / (2 * short), 4 / 5],
        "ct": [15 / 4, long / (4 * short), 1 / 4 + 165 / 448],
    }[trend]
    for field, wanted in {"value": expected, "z": expected / np.sqrt(variances)}.items():
        found = values("kao", as_panel(y, x), field, trend=trend, bias_corrected=True)
        assert list(found.values())[5:] == pytest.approx(list(wanted), rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("conventions", ["textbook", "original", "stata"])
def test_remark_7_has_its_variances_and_remark_9_has_four_fifths(conventions):
    y, x = 3 * np.random.default_rng(8).normal(size=(2, 200, 600, 30)).cumsum(axis=1)
    method = make_method("kao", {"conventions": conventions, "bias_corrected": True})
    found = list(method.compute(Panel(y, x[None])).statistics.values())[5:]
    assert [e.value.var() for e in found] == pytest.approx(
        [3, 1 / 2, 4 / 5], rel=4 * (2 / 600) ** 0.5
    )
    # At N = 30 the pooled slope is still biased; without the correction z would be near -9.
    assert max(abs(e.z.mean()) for e in found) < 0.5
