"""The tests of cycles and of a shared trend: their parts against plain NumPy, their size and their
power."""

import numpy as np
import pytest
from calibration_helpers import autoregression, panel_of, ragged_spans
from statsmodels.tsa.arima_process import arma_acovf

from mcframe.calibration.explanations.cycles import cycles_pvalue
from mcframe.calibration.explanations.shared_trend import _symmetric_adf, shared_trend_pvalue
from mcframe.calibration.explanations.spectrum import PooledSpectrum, spectra_of_changes
from mcframe.calibration.fit.regressions import UnitRegressions

TESTS = [cycles_pvalue, shared_trend_pvalue]


def walks(rng, *shape):
    return rng.standard_normal(shape).cumsum(axis=-2)


def pvalue(test, panel, trend=False, draws=39, seed=0):
    regressions = UnitRegressions(panel, trend)
    return test(regressions, panel.y[:, 0], draws, np.random.default_rng(seed))


def rejection_rate(test, errors, regressors=1, trend=False, ragged=False, count=60):
    """`errors` makes one panel's equilibrium errors from a generator."""
    found = []
    for seed in range(count):
        rng = np.random.default_rng(seed)
        z = errors(rng)
        x = walks(rng, regressors, *z.shape)
        panel = panel_of(x.sum(axis=0) + z, x, ragged_spans(*z.shape) if ragged else None)
        found.append(pvalue(test, panel, trend, seed=seed))
    return np.mean(np.array(found) <= 0.05)


def test_residuals_are_those_of_each_units_own_regression():
    rng = np.random.default_rng(1)
    y, x = walks(rng, 30, 6), 9 + 0.03 * walks(rng, 1, 30, 6)
    dummy = (np.arange(30)[:, None] > 20) * (np.arange(6) > 1.0)
    x = np.concatenate([x, x**2, dummy[None]])
    spans = ragged_spans(30, 6)
    found = UnitRegressions(panel_of(y, x, spans), trend=True).residuals(y[None])[0]
    for unit, (first, stop) in enumerate(spans):
        columns = np.c_[np.vander(np.arange(stop - first), 2), x[:, first:stop, unit].T]
        own = y[first:stop, unit]
        assert found[first:stop, unit] == pytest.approx(
            own - columns @ np.linalg.lstsq(columns, own)[0], abs=1e-7
        )
        assert not found[:first, unit].any()


@pytest.mark.parametrize("model", [(1.2, -0.5), (0.9, 0), (-0.6, 0), (0, 0)])
def test_a_spectrum_has_the_autocorrelations_of_the_changes(model):
    frequencies = np.pi * (np.arange(4000) + 0.5) / 4000
    spectrum = spectra_of_changes([model], frequencies)[0]
    expected = arma_acovf([1, -model[0], -model[1]], [1, -1], 3)
    found = [(spectrum * np.cos(lag * frequencies)).mean() for lag in range(3)]
    assert found == pytest.approx(expected / expected[0], abs=1e-6)


def test_the_expected_spectrum_allows_for_the_regressions():
    rng = np.random.default_rng(2)
    panel = panel_of(walks(rng, 30, 6), walks(rng, 2, 30, 6), ragged_spans(30, 6))
    regressions = UnitRegressions(panel, trend=True)
    spectrum = PooledSpectrum(regressions.spans, regressions.basis)
    simulated = spectrum.observed(regressions.residuals(walks(rng, 4000, 30, 6))).mean(axis=0)
    assert spectrum.expected([(1, 0)])[0] == pytest.approx(simulated, rel=0.05)
    assert simulated[0] < 0.8


def test_the_weights_of_a_sum_of_spectra_are_found():
    panel = panel_of(walks(np.random.default_rng(3), 60, 5))
    regressions = UnitRegressions(panel, trend=False)
    spectrum = PooledSpectrum(regressions.spans, regressions.basis)
    parts = spectrum.expected([(1, 0), (1.2, -0.5), (0, 0)])
    weights, _ = spectrum.fit_sum(np.array([[0.3, 2, 0], [1, 0, 1]]) @ parts, parts)
    assert weights == pytest.approx(np.array([[0.3, 2, 0], [1, 0, 1]]), abs=0.02)


def test_the_symmetric_adf_statistic_is_a_t_ratio():
    series = walks(np.random.default_rng(4), 30, 1)[:, 0]
    rows = [np.c_[s[1:-1], np.diff(s)[:-1], np.diff(s)[1:]] for s in (series, series[::-1])]
    *columns, changes = np.concatenate(rows).T
    columns = np.transpose(columns)
    slopes, rss, *_ = np.linalg.lstsq(columns, changes)
    expected = slopes[0] / np.sqrt(rss[0] * np.linalg.inv(columns.T @ columns)[0, 0])
    assert _symmetric_adf(series[None]) == pytest.approx([expected])


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("seed", range(3))
def test_slopes_levels_trends_and_scales_do_not_matter(test, seed):
    rng = np.random.default_rng(seed)
    x = walks(rng, 2, 40, 8)
    y = autoregression(rng, 40, 8, 0.8) + 0.3 * walks(rng, 40, 1)
    spans = ragged_spans(40, 8)
    terms = rng.normal(0, 5, (2, 8))
    other = y + 2 * x[0] - 7 * x[1] + terms[0] + terms[1] * np.arange(40)[:, None]
    other *= 10.0 ** rng.integers(-6, 6)
    first, second = panel_of(y, x, spans), panel_of(other, 1e5 * x[::-1] + 3, spans)
    assert pvalue(test, first, True, 199) == pytest.approx(pvalue(test, second, True, 199))


def cycle(size=1.0, first=1.2, second=-0.5):
    return lambda rng: walks(rng, 40, 20) + size * autoregression(rng, 40, 20, first, second)


def shared(size=1.0, mean=1.0, sd=0.5):
    return lambda rng: (
        autoregression(rng, 40, 20, 0.7) + size * walks(rng, 40, 1) * rng.normal(mean, sd, 20)
    )


def stationary(root, common=0.0):
    return lambda rng: autoregression(rng, 40, 20, root) + common * autoregression(rng, 40, 1, root)


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize(
    ("test", "errors", "options"),
    [
        (cycles_pvalue, cycle(), {}),
        (shared_trend_pvalue, shared(), {}),
        (cycles_pvalue, cycle(3), {}),
        (cycles_pvalue, cycle(1, 1.4, -0.6), {"regressors": 3, "trend": True}),
        (cycles_pvalue, cycle(1.5), {"regressors": 0, "ragged": True}),
        (shared_trend_pvalue, shared(0.4), {"regressors": 3, "ragged": True}),
        (shared_trend_pvalue, shared(1, 0, 1), {"regressors": 0, "trend": True}),
    ],
)
def test_a_true_explanation_is_seldom_ruled_out(test, errors, options):
    # With a true rate of 7%, 10 or more of 60 has a chance of 1%.
    assert rejection_rate(test, errors, **options) < 10 / 60


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize(
    ("test", "errors", "options", "least"),
    [
        (cycles_pvalue, stationary(0.7), {}, 0.8),
        (shared_trend_pvalue, stationary(0.7), {}, 0.7),
        (cycles_pvalue, stationary(0.5), {"trend": True}, 0.8),
        (cycles_pvalue, stationary(0.3), {"regressors": 2, "ragged": True}, 0.8),
        (shared_trend_pvalue, stationary(0.3, 1), {}, 0.7),
        (shared_trend_pvalue, stationary(0.5), {"regressors": 2, "ragged": True}, 0.65),
    ],
)
def test_cointegration_rules_the_explanations_out(test, errors, options, least):
    assert rejection_rate(test, errors, **options) >= least


@pytest.mark.slow
@pytest.mark.parametrize(("drift", "spread_of_slopes"), [(0.7, 0), (0, 1)])
def test_cycles_are_ruled_out_beside_a_drifting_regressor_or_unequal_slopes(
    drift, spread_of_slopes
):
    """The first takes pooled slopes, and the second each unit's own."""
    found = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        x = walks(rng, 40, 20) + drift * np.arange(40)[:, None]
        y = rng.normal(1, spread_of_slopes, 20) * x + autoregression(rng, 40, 20, 0.7)
        found.append(pvalue(cycles_pvalue, panel_of(y, x[None]), seed=seed) <= 0.05)
    assert np.mean(found) >= 0.7


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(("periods", "units"), [(10, 2), (10, 60), (400, 3)])
def test_extreme_shapes_give_a_pvalue(test, periods, units):
    rng = np.random.default_rng(5)
    panel = panel_of(rng.standard_normal((periods, units)), walks(rng, 1, periods, units))
    assert 0 < pvalue(test, panel, trend=True) <= 1
