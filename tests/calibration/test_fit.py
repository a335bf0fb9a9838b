"""The process that is fitted to a panel: what it recovers, what it keeps, and what it ignores."""

import numpy as np
import pytest
from helpers import data_file

from mcframe.api.support.data_arguments import DataArguments, consumer_for, prepare_panel
from mcframe.calibration.fit.estimation import check_panel, fit_with_redrawn_regressors
from mcframe.calibration.fit.kept_regressors import fit_with_kept_regressors
from mcframe.calibration.fit.process import BURN_IN
from mcframe.errors import InputError
from mcframe.method_lookup import make_method
from mcframe.panel import Panel


def filtered(shocks, ar=0.0, ma=0.0):
    out = shocks.copy()
    out[1:] += ma * shocks[:-1]
    for t in range(1, len(out)):
        out[t] += ar * out[t - 1]
    return out


def shocks_of(seed, periods=80, units=30, series=2):
    return np.random.default_rng(seed).standard_normal((periods, units, series))


def panel_of(steps, spans=None):
    """From steps (period, unit, series)."""
    levels = steps.cumsum(axis=0).transpose(2, 0, 1)[:, :, None].copy()
    for unit, (first, stop) in enumerate(() if spans is None else spans):
        levels[:, :first, :, unit] = levels[:, stop:, :, unit] = np.nan
    return Panel(levels[0], levels[1:], None if spans is None else np.array(spans))


def fitted(steps, spans=None, trend=False):
    panel = panel_of(steps, spans)
    check_panel(panel, ["y", "x1", "x2"])
    return fit_with_redrawn_regressors(panel, trend)


def drawn_steps(process):
    """As (panel, series, period, unit)."""
    return np.diff(np.concatenate(list(process.null_panels(7, 100))), axis=2)


def autocorrelation(steps, lag=1):
    """With periods on the axis before the last."""
    return (steps[..., lag:, :] * steps[..., :-lag, :]).mean() / (steps**2).mean()


def test_the_equations_match_a_plain_loop(monkeypatch):
    spans = [(0, 30), (4, 30), (0, 24), (9, 27), (0, 30)]
    process = fitted(filtered(shocks_of(1, 30, 5) + shocks_of(2, 30, 1), ma=-0.4) + 1, spans)
    signs = np.random.default_rng(3).choice([-1, 1], 30 + BURN_IN)

    def given(self, shock, sizes, first, stop):
        uniform = (signs[first - 1 + BURN_IN : stop - 1 + BURN_IN] + 2) / 4
        return (
            uniform.reshape(-1, *[1] * (len(sizes) - 1))
            if shock.name == "s"
            else np.zeros([1] * len(sizes))
        )

    monkeypatch.setattr("mcframe.dgp.random.standard_draws.BlockDraws.get", given)
    found, a = next(process.null_panels(1, 1))[0], process.arrays
    sign = dict(zip(range(1 - BURN_IN, 31), signs, strict=True))
    assert process.theta < -0.1

    def recursion(lags, shock_at):
        values = {}
        for t in sign:
            earlier = sum(lag @ values.get(t - n, np.zeros(2)) for n, lag in enumerate(lags, 1))
            values[t] = earlier + sign[t] * shock_at(t)
        return {t: values[t] + process.theta * values[t - 1] for t in range(2, 31)}

    common = recursion(a.B, lambda t: a.common_shock[max(t, 3 - t) - 1])
    for i, (first, stop) in enumerate(spans):
        mirror = 2 * first + 3
        own = recursion(a.A[i], lambda t, i=i, m=mirror: a.own_shock[i, min(max(t, m - t), 30) - 1])
        steps = [
            a.drift[i] + a.scale[i] * (own[t] + a.loading[i] @ common[t])
            for t in range(first + 2, stop + 1)
        ]
        expected = np.cumsum([a.start[i], *steps], axis=0)
        assert np.allclose(found[:, first:stop, i].T, expected)


def test_lags_are_recovered_in_the_right_equation():
    steps = shocks_of(4)
    steps[1:, :, 0] += 0.5 * steps[:-1, :, 1]
    drawn = drawn_steps(fitted(steps))
    y, x = drawn[:, 0], drawn[:, 1]
    assert (y[:, 1:] * x[:, :-1]).mean() == pytest.approx(0.5, abs=0.07)
    assert (x[:, 1:] * y[:, :-1]).mean() == pytest.approx(0, abs=0.07)


def test_the_bias_of_a_short_panel_is_taken_off():
    steps = filtered(shocks_of(5, 40, 1000, 1), ar=0.5)[-12:]
    centred = steps[1:, :, 0] - steps[1:, :, 0].mean(axis=0)
    assert autocorrelation(centred) < 0.33
    assert fitted(steps).arrays.A.sum(axis=1).mean() == pytest.approx(0.5, abs=0.07)


def test_a_moving_average_dies_out_after_one_lag():
    drawn = drawn_steps(fitted(filtered(shocks_of(6, 60, 100, 1), ma=-0.6)))
    found = [autocorrelation(drawn, lag) for lag in range(1, 6)]
    assert found == pytest.approx([-0.6 / 1.36, 0, 0, 0, 0], abs=0.035)


def test_a_factor_has_dynamics_of_its_own():
    factor = filtered(shocks_of(7, 200, 1, 1), ar=0.7)
    loadings = np.linspace(0, 2, 20)[:, None]
    drawn = drawn_steps(fitted(shocks_of(8, 200, 20, 1) + loadings * factor))
    assert autocorrelation(drawn[..., :1]) == pytest.approx(0, abs=0.15)
    assert autocorrelation(drawn[..., -1:]) == pytest.approx(0.62, abs=0.12)
    correlations = np.corrcoef(drawn.reshape(-1, 20).T)
    assert correlations[-1, -2] > 0.8 > 0.2 > abs(correlations[0, -1])


def test_a_change_of_variance_is_kept():
    steps = shocks_of(9)
    steps[:30] *= 3
    drawn = drawn_steps(fitted(steps))
    assert drawn[:, :, :28].std() / drawn[:, :, 32:].std() == pytest.approx(3, rel=0.08)


def test_drifts_are_kept_where_there_are_some_and_nowhere_else():
    drifts = np.linspace(0, 2, 30)
    found = fitted(shocks_of(10) + np.c_[drifts, 0 * drifts]).arrays.drift
    assert np.abs(found[:, 0] - drifts).max() < 0.4
    assert not found[:, 1].any()


def test_a_huge_unit_lends_its_drift_to_no_other():
    steps = shocks_of(11)
    steps[:, 0] = 1e6 * (steps[:, 0] + 1)
    process = fitted(steps)
    assert np.abs(process.arrays.drift[1:]).max() < 0.35
    assert process.arrays.drift[0] == pytest.approx([1e6, 1e6], rel=0.5)


def test_error_correction_is_not_taken_for_dynamics():
    x, gap = shocks_of(12, series=1), filtered(shocks_of(13, series=1), ar=0.5)
    steps = np.concatenate([2 * x + np.diff(gap, axis=0, prepend=0), x], axis=2)
    process, kept = fitted(steps), fit_with_kept_regressors(panel_of(steps), False)
    drawn = drawn_steps(process)
    assert process.weight == kept.weight == 1
    assert kept.arrays.slope == pytest.approx(2, abs=0.1)
    # The gap's changes have autocorrelations of -0.25, -0.125 and so on, which add up to -0.5.
    assert sum(autocorrelation(drawn[:, 0] - 2 * drawn[:, 1], lag) for lag in (1, 2, 3, 4)) > -0.2


def test_a_regressor_that_all_units_share_stays_shared():
    steps = shocks_of(14, 40, 10) * np.linspace(1, 3, 10)[:, None]
    steps[:, :, 1] = steps[:, :1, 1] + 0.5
    x = drawn_steps(fitted(steps))[:, 1]
    assert np.abs(x - x[..., :1]).max() < 1e-3 * x.std()


@pytest.mark.parametrize("seed", range(3))
def test_units_of_measure_levels_and_order_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    steps = (
        filtered(shocks_of(seed, 30, 8, 3) + shocks_of(9, 30, 1, 3), ar=rng.uniform(0, 0.5, (8, 3)))
        + 0.6
    )
    spans = np.c_[rng.integers(0, 8, 8), rng.integers(26, 31, 8)]
    spans[0] = 0, 30
    order, factors = rng.permutation(8), np.array([1e-7, -1, 1e9])
    other = steps[:, order] * factors
    other[0] += 100 * factors
    first, second = drawn_steps(fitted(steps, spans)), drawn_steps(fitted(other, spans[order]))
    assert np.allclose(first[..., order], second / factors[:, None, None], atol=1e-6)


def test_growth_in_the_health_panel_is_a_drift():
    """Its common growth is so persistent that corrected lags would pass the drift off as chance."""
    columns = DataArguments(y="loghex", x="loggdp", unit="ctr", time="year")
    kao = consumer_for(make_method("kao", {}))
    panel = prepare_panel(kao, data_file("xtwestdata.csv"), columns).panel
    means = [np.diff(v, axis=0).mean() for v in (panel.y, panel.x[0])]
    drifts = fit_with_redrawn_regressors(panel, False).arrays.drift
    assert drifts.mean(axis=0) == pytest.approx(means, rel=0.15)


def test_what_cannot_be_fitted_is_refused():
    with pytest.raises(InputError, match="at least 12 periods, and the shortest has 11"):
        fitted(shocks_of(1, 11, 5, 3))
    with pytest.raises(InputError, match="at least 2 units"):
        fitted(shocks_of(1, 30, 1))
    steps = shocks_of(1, 30, 5)
    steps[:, 2, 0] = 0.1
    with pytest.raises(InputError, match="in unit 3, y changes by the same amount"):
        fitted(steps)
