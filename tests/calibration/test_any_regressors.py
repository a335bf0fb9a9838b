"""The process that keeps the regressors, and the p-values that rest on both nulls."""

import numpy as np
import pytest
from calibration_helpers import autoregression, long_frame, panel_of, ragged_spans
from helpers import ROOT
from test_advise import KEYS, TESTS, normal_tests

import mcframe
from mcframe.calibration.candidates import choose_tests
from mcframe.calibration.experiment import CalibrationSettings, Calibrator
from mcframe.calibration.fit.kept_regressors import fit_with_kept_regressors
from mcframe.calibration.pvalues import rank_among_draws, take_larger_pvalues

FILES = ROOT / "tests/fixtures/calibration"


def income(rng, periods=30, units=10):
    return rng.normal(9, 0.5, units) + rng.normal(0.02, 0.03, (periods, units)).cumsum(axis=0)


def walk(rng, periods=30, units=10):
    return 0.05 * rng.standard_normal((periods, units)).cumsum(axis=0)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(("name", "x"), [("square", "x,x**2"), ("population", "x,lpop")])
def test_unrelated_series_are_not_called_cointegrated(name, x):
    columns = {"y": "y", "x": x, "unit": "country", "time": "year", "trend": "ct"}
    result = mcframe.test("westerlund", FILES / f"{name}.csv", **columns, calibrate=199)
    assert result.statistics["calibrated_pvalue"].min() > 0.01
    advice = mcframe.advise(FILES / f"{name}.csv", **columns, reps=99, half_lives=[])
    assert advice.verdict == "not rejected"


@pytest.mark.slow
def test_size_and_power_with_a_square():
    def rejections(errors, count):
        for seed in range(count):
            rng = np.random.default_rng(seed)
            x = income(rng)
            panel = panel_of(x - 0.05 * x**2 + errors(rng), np.array([x, x**2]))
            tests = choose_tests(panel, "westerlund,kao", {}, "ct", seed).tests
            calibrator = Calibrator(panel, CalibrationSettings(True, 39, seed))
            yield calibrator.calibrate(tests).calibration.rejects

    # With redrawn regressors alone, about 16 of these 40 are rejected.
    assert sum(rejections(walk, 40)) <= 6
    assert sum(rejections(lambda rng: 0.05 * autoregression(rng, 30, 10, 0.3), 10)) >= 6


def test_the_saved_design_has_the_observed_regressors(monkeypatch):
    monkeypatch.setattr(mcframe.Advice, "plots", lambda self: {})
    rng = np.random.default_rng(1)
    x = income(rng)
    data = long_frame(y=x + walk(rng), x=x, square=x**2).query("time > unit")
    keys = KEYS | {"x": "x,square"}
    mcframe.advise(data, **keys, methods="westerlund", reps=19, half_lives=[2], out="advice")
    data = data.sort_values(["unit", "time"])
    first, second = (mcframe.sample("advice/design.yaml", seed=seed) for seed in (1, 2))
    assert (first[["x1", "x2"]].to_numpy() == data[["x", "square"]].to_numpy()).all()
    assert first["y"].to_numpy() != pytest.approx(second["y"].to_numpy())
    starts = [frame.groupby("unit")["y"].first().to_numpy() for frame in (first, data)]
    assert starts[0] == pytest.approx(starts[1])


def test_the_explained_part_has_the_short_run_effects():
    rng = np.random.default_rng(2)
    dx = rng.standard_normal((202, 12)) + 0.5
    slopes = np.linspace(0, 3, 12)
    effects = slopes * dx[1:-1] + 0.7 * (dx[2:] - 0.5) - 0.4 * (dx[:-2] - 0.5)
    y = (effects + 0.2 * rng.standard_normal(effects.shape)).cumsum(axis=0)
    spans = ragged_spans(200, 12)
    panel = panel_of(y, dx[1:-1].cumsum(axis=0)[None], spans)
    explained = fit_with_kept_regressors(panel, trend=False).arrays.explained
    for unit, (first, stop) in enumerate(spans):
        missed = np.diff(explained[unit, first:stop]) - effects[first + 1 : stop, unit]
        assert np.sqrt((missed[1:-1] ** 2).mean()) < 0.15


def test_curves_are_kept_where_there_are_some_and_nowhere_else():
    rng = np.random.default_rng(3)
    walks = rng.standard_normal((40, 200)).cumsum(axis=0)
    curves = (np.exp(-np.arange(40) / 15)[:, None] * rng.uniform(2, 6, 200)).cumsum(axis=0)

    def fitted(y):
        return np.diff(
            fit_with_kept_regressors(panel_of(y), False, curved=True).arrays.explained.T, axis=0
        )

    missed = fitted(walks + curves) - np.diff(curves, axis=0)
    assert np.sqrt((missed**2).mean()) < 0.3
    # A unit's own four coefficients would give the root of 4/39, which is 0.32.
    assert np.sqrt((fitted(walks) ** 2).mean()) < 0.16


def test_a_dummy_that_never_changes_in_some_units_is_calibrated():
    rng = np.random.default_rng(4)
    x = income(rng)
    treated = (np.arange(30)[:, None] > 15) * (np.arange(10) < 5.0)
    data = long_frame(y=x + treated + 0.05 * rng.standard_normal(x.shape), x=x, treated=treated)
    result = mcframe.test("kao", data, **KEYS | {"x": "x,treated"}, calibrate=39)
    assert result.joint_pvalue == 1 / 40
    assert result.explanations["pvalue"].notna().all()


def test_a_test_rejects_only_under_both_nulls():
    rng = np.random.default_rng(5)
    z = rng.standard_normal((999, 3))
    data = normal_tests(np.array([[-4.0, -4.0, 0.0]]))
    shifted = {2: normal_tests(z[::-1] - 3)}
    kept, redrawn = (
        rank_among_draws(TESTS, data, normal_tests(z - shift), shifted, 0.05)
        for shift in ([4, 0, 0], [0, 4, 0])
    )
    both = take_larger_pvalues(kept, redrawn)
    assert kept.rejects and redrawn.rejects and not both.rejects
    expected = (1 + (z[:, :2] <= 0).sum(axis=0)) / 1000
    assert [test.calibrated_pvalue for test in both.tests[:2]] == pytest.approx(expected)
    assert [test.power for test in both.tests] == [test.power for test in kept.tests]
    assert both.joint_power[0] == min(kept.joint_power[0], redrawn.joint_power[0])
