"""A calibration, the design that it writes and plain NumPy give the same numbers: with several
regressors, at other levels, at any number of draws, and on unbalanced panels."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, adjusted, design_of, output, prose, stored, typed, unwrapped
from test_advise import KEYS, TESTS, frame, normal_tests, ragged

import mcframe
from mcframe import InputError
from mcframe.calibration.fit.series import Spans
from mcframe.calibration.pvalues import rank_among_draws
from mcframe.panel import Panel

FILES = ROOT / "tests/fixtures/cautions"
COLUMNS = ["--unit", "country", "--time", "year"]


def with_second_regressor(data, seed):
    steps = pd.Series(3 * np.random.default_rng(seed).standard_normal(len(data)), data.index)
    second = steps.groupby(data["unit"]).cumsum()
    return data.assign(x2=second, y=data["y"] - 2 * second)


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize("seed", range(8))
def test_advise_and_its_design_agree_at_any_number_of_draws(seed, monkeypatch):
    monkeypatch.setattr(mcframe.Advice, "plots", lambda self: {})
    rng = np.random.default_rng(seed)
    draws, level = [20, 100, 50, 19, 40, 33, 59, 120][seed], [0.05, 0.05, 0.1, 0.2][seed % 4]
    data = with_second_regressor(frame(seed, root=0.7, periods=36), seed)
    advice = mcframe.advise(
        ragged(data) if seed % 2 else data, **KEYS | {"x": ["x", "x2"][: rng.integers(1, 3)]},
        methods="westerlund,pedroni", half_lives=[2, 5], reps=draws, level=level, seed=seed,
        trend=["c", "ct"][rng.integers(2)], out="advice",
    )  # fmt: skip
    result = mcframe.run("advice/design.yaml")
    rates = result.summary.pivot(index="statistic", columns="rho", values="value") / 100
    fast, slow, null = sorted(rates)
    rates = rates.loc[advice.statistics.index]
    assert rates[null].to_numpy() == pytest.approx(advice.statistics["size"])
    assert rates[[fast, slow]].to_numpy() == pytest.approx(advice.power.to_numpy())

    theirs, ours = (stored(result, "westerlund.Gt", rho=rho) for rho in (null, fast))
    pvalues = (1 + (theirs <= ours[:, None]).sum(axis=1)) / (1 + draws)
    assert advice.power.loc["westerlund.Gt", 2] == (pvalues <= level + 1e-12).mean()
    usual = stored(result, "westerlund.Pt", "pvalue", rho=null)
    assert advice.statistics.loc["westerlund.Pt", "size"] == (usual < level).mean()

    compared = mcframe.compare("advice/design.yaml").summary.query(f"rho == {fast}")
    power = compared.set_index("statistic")["value"]
    assert [power[f"adjusted({name})"] for name in rates.index] == pytest.approx(advice.power[2])


def test_the_design_also_has_the_tests_without_a_pvalue(monkeypatch):
    monkeypatch.setattr(mcframe.Advice, "plots", lambda self: {})
    methods = {"kao": {}, "ecm-averages": {"null_draws": 0}}
    advice = mcframe.advise(frame(), **KEYS, methods=methods, half_lives=[1], reps=40, out="advice")
    rates = mcframe.run("advice/design.yaml").summary.query("rho < 1").set_index("statistic")
    assert rates["value"].to_dict() == pytest.approx((100 * advice.power[1]).to_dict())


def test_an_exact_test_with_too_few_draws_never_rejects():
    def power(replications, **rule):
        measure = {"rejection": adjusted(rho=1)["rejection"] | {"of": "DF_t"} | rule}
        design = design_of(grid={"rho": [0.1]}, measure=measure, replications=replications)
        return mcframe.run(design).summary["value"].item()

    assert (power(18), power(18, exact=True), power(19, exact=True)) == (1, 0, 1)
    with pytest.raises(InputError, match="exact goes with size_adjust"):
        mcframe.load_design(design_of(measure={"rejection": {"exact": True}}))


def test_the_joint_test_rests_on_the_statistics_that_a_panel_has():
    z = np.random.default_rng(4).standard_normal((200, 3))
    z[::2, 1] = np.nan
    found = rank_among_draws(
        TESTS, normal_tests(np.full((1, 3), -9.0)), normal_tests(z[1:]), {}, 0.05
    )
    assert found.joint_pvalue == 1 / 200


def test_the_equilibrium_error_takes_each_regressor_with_its_own_slope(monkeypatch):
    monkeypatch.setattr(mcframe.Advice, "plots", lambda self: {})
    data = with_second_regressor(frame(root=0.3, periods=80), 1)
    keys = KEYS | {"x": "x,x2"}
    mcframe.advise(data, **keys, methods="kao", half_lives=[1], reps=19, out="advice")
    null, other = (mcframe.sample("advice/design.yaml", set={"rho": rho}) for rho in (1, 0.5))
    assert other[["slope1", "slope2"]].mean().tolist() == pytest.approx([1, -2], abs=0.2)

    def errors(panel):
        found = panel["y"] - panel["slope1"] * panel["x1"] - panel["slope2"] * panel["x2"]
        return (found - panel["intercept"]).to_numpy().reshape(8, -1)

    # The shocks of the alternative are the null's changes, apart from a drift.
    ours = errors(other)
    difference = ours[:, 1:] - 0.5 * ours[:, :-1] - np.diff(errors(null))
    assert np.ptp(difference, axis=1) == pytest.approx(np.zeros(8), abs=1e-8)


def test_the_common_part_is_the_mean_over_the_units_that_are_present():
    levels = np.random.default_rng(5).standard_normal((12, 1, 4))
    spans = np.array([[0, 12], [3, 12], [0, 8], [5, 11]])
    for unit, (first, stop) in enumerate(spans):
        levels[:first, :, unit] = levels[stop:, :, unit] = np.nan
    changes = np.diff(levels[:, 0], axis=0)
    present = Spans(Panel(levels, np.empty((0, 12, 1, 4)), spans), trend=False)
    found = present.mean_over_units(np.nan_to_num(changes)[None, None])
    assert found.ravel() == pytest.approx(np.nanmean(changes, axis=1))


def test_a_default_calibration_that_fails_leaves_the_usual_result(monkeypatch):
    def broken(*arguments):
        raise np.linalg.LinAlgError("Singular matrix")

    command = ["test", "kao", FILES / "stata.csv", *COLUMNS, "--y", "y", "--x", "x"]
    usual = json.loads(output(*command, "--calibrate", 0, "--json"))
    monkeypatch.setattr("mcframe.calibration.experiment.fit_with_kept_regressors", broken)
    found = json.loads(output(*command, "--json"))
    assert found["statistics"] == usual["statistics"]
    assert "the calibration failed: LinAlgError('Singular matrix')" in " ".join(found["notes"])


def test_a_bootstrap_leaves_the_calibration_on():
    command = ["test", "westerlund", FILES / "stata.csv", *COLUMNS, "--y", "y", "--x", "x"]
    command += ["--lags", "0-2", "--json"]
    plain = json.loads(output(*command))["statistics"]["Gt"]
    both = json.loads(output(*command, "--bootstrap", 39, "--option", "keep_orders=true"))
    assert both["statistics"]["Gt"].pop("bootstrap_pvalue") > 0
    assert both["statistics"]["Gt"] == plain and plain["calibrated_pvalue"] > 0


@pytest.mark.parametrize("option", ["bootstrap=199", "westerlund.warp_speed=true"])
def test_advise_refuses_a_bootstrap_that_it_would_not_run(option):
    done = typed(
        "advise", FILES / "stata.csv", *COLUMNS, "--y", "y", "--x", "x", "--option", option
    )
    assert done.code == 2 and "advise runs no bootstrap" in done.error


def test_advise_shows_the_lags_and_the_bandwidth_of_each_method():
    command = ["advise", FILES / "lags.csv", *COLUMNS, "--y", "u", "--reps", 19]
    for form in ("text", "markdown", "latex", "html"):
        text = unwrapped(output(*command, "--methods", "ips,fisher-adf", "--format", form))
        assert "lags = 2); fisher-adf (" in text and "lags = 1)." in text
    advice = mcframe.advise(
        frame(), **KEYS, methods="kao", options={"conventions": "stata"}, reps=19
    )
    assert "kao (conventions = stata, trend = c, lags = 1, bandwidth = automatic)" in prose(advice)
