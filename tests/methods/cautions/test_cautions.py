"""A conclusion on real data carries what makes it doubtful, and is quiet when nothing does."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from scipy.signal import lfilter

import mcframe
from mcframe.errors import InputError
from mcframe.method_lookup import make_method, method_class
from mcframe.methods.caution import Caution
from mcframe.methods.cautions import size
from mcframe.methods.cautions.dependence import dependence_cautions
from mcframe.methods.cautions.drift import has_drift
from mcframe.methods.cautions.review import review_result
from mcframe.panel import Panel

CASES = ROOT / "tests/fixtures/cautions"


def run(method, data, **options):
    x = None if method_class(method).inputs != "regression" else "x"
    y = None if "series" in options else "y"
    data = CASES / f"{data}.csv" if isinstance(data, str) else data
    keys = {"y": y, "x": x, "unit": "country", "time": "year"}
    return mcframe.test(method, data, **keys | options)


def caution(result):
    return result.conclusion.partition("Caution: ")[2]


def notes(result):
    return " ".join(result.notes)


def shocks(units, periods, seed=0):
    """Of y and x, (2, T, N)."""
    return np.random.default_rng(seed).normal(size=(2, periods, units))


def frame(levels):
    _, periods, units = levels.shape
    names = [f"u{unit}" for unit in range(units)]
    index = pd.MultiIndex.from_product([range(periods), names], names=["year", "country"])
    return pd.DataFrame({"y": levels[0].ravel(), "x": levels[1].ravel()}, index).reset_index()


def panel(levels):
    names = tuple(map(str, range(levels.shape[2])))
    return Panel(levels[0][:, None], levels[1:, :, None], None, names)


def doubts(name, levels, **options):
    data = panel(levels)
    method = make_method(name, options).resolve_defaults(data.shape)
    found = review_result(method, data, method.compute(data), ["y", "x"], 0.05)
    return [note.reason for note in found if isinstance(note, Caution)]


def test_no_conclusion_from_cd_after_demeaning():
    data = pd.read_csv(CASES / "demeaned.csv")
    assert run("dependence", data).conclusion.endswith("is not rejected.")
    by_flag = run("dependence", data, demean=True)
    data[["y", "x"]] -= data.groupby("year")[["y", "x"]].transform("mean")
    for result in (by_flag, run("dependence", data.round(3))):
        assert result.statistics.pvalue["CD"] < 0.01
        assert result.conclusion.startswith("No conclusion is drawn: demeaning")
        assert "-1/(N - 1) = -0.11" in notes(result) and "bootstrap" not in notes(result)
    assert run("ips", data).notes == []


def test_a_short_panel_is_named_with_its_size():
    result = run("pedroni", "short", x="x1,x2", trend="ct")
    assert "rejected by panel_Zt" in result.conclusion
    assert "The statistics disagree" in result.conclusion
    assert "too often at N = 15 and T = 16 (too few periods)" in caution(result)
    assert "1,000 simulated panels" in notes(result)
    assert json.loads(result.to_json())["conclusion"] == result.conclusion


@pytest.mark.parametrize("unbalanced", [False, True])
def test_the_simulated_size_is_that_of_separate_panels(unbalanced):
    method = make_method("fisher-adf", {"trend": "ct", "lags": 2})
    spans = np.array([[0, 30], *[[17, 30]] * 9]) if unbalanced else None
    walks = np.random.default_rng(5).normal(size=(30, 2000, 10)).cumsum(axis=0)
    many = Panel(walks, np.empty((0, *walks.shape)), spans)
    expected = (method.compute(many).statistics["Pm"].pvalue < 0.05).mean()
    found = size.simulated_null(method, many.take(slice(1))).sizes(0.05)["Pm"]
    assert (expected > size.GRAVE * 0.05) == unbalanced
    assert found == pytest.approx(expected, abs=3 * np.sqrt(expected * (1 - expected) * 0.0015))


def test_a_large_panel_gets_a_bounded_simulation_that_still_finds_a_short_t(monkeypatch):
    monkeypatch.setattr(size, "BUDGET", 50_000)
    drawn, draw = [], size._null_panels
    monkeypatch.setattr(size, "_null_panels", lambda *a: drawn.append(draw(*a)) or drawn[-1])
    found = doubts("pedroni", shocks(3000, 15).cumsum(axis=1), trend="ct")
    assert 0 < sum(part.y.size + part.x.size for part in drawn) <= 50_000
    assert "too few periods" in found[0]


def test_a_small_n_is_not_blamed_on_t():
    result = run("kao", frame(shocks(2, 150).cumsum(axis=1)))
    assert "DF_rho" in caution(result) and "too few periods" not in caution(result)


def test_a_test_that_hardly_ever_rejects_says_so_where_that_decides():
    result = run("westerlund", "scale", y="y100", lags="0-3", leads="0-3")
    assert "Ga and Pa reject too seldom" in caution(result)


def test_a_convention_that_ruins_the_size_is_named():
    data = frame(shocks(20, 40).cumsum(axis=1))
    stata = run("llc", data, trend="ct", conventions="stata")
    assert "under the stata conventions t_star rejects too often" in caution(stata)
    assert "With --conventions mended" in notes(stata)
    assert "too often" not in caution(run("llc", data, trend="ct"))
    short = data[(data.year > 15) | (data.country == "u0")]
    for name in ("variance-ratio", "pedroni"):
        assert "fail with unequal lengths" in caution(run(name, short, conventions="stata"))
    # xtpedroni demeans by default, so only drifts that differ between units reach it.
    drifting = frame((shocks(10, 60) + np.linspace(0, 2, 10)).cumsum(axis=1))
    assert "drift" in caution(run("pedroni", drifting, trend="ct", conventions="xtpedroni"))
    assert "drift" not in caution(run("pedroni", drifting, trend="ct"))


def test_orders_that_hang_on_the_scale_of_y():
    search = {"lags": "0-3", "leads": "0-3"}
    for y in ("y", "y100"):
        result = run("westerlund", "scale", y=y, **search)
        assert f"orders depend on the scale of {y}, and so does the verdict" in caution(result)
        assert "--conventions textbook" in notes(result)
    assert "scale" not in notes(run("westerlund", "scale", conventions="textbook", **search))
    assert "scale" not in notes(run("westerlund", "scale"))
    assert "bandwidth depends on the scale" in notes(run("kao", "scale", conventions="stata"))


def test_the_units_that_keep_a_bootstrap_from_its_dates_are_named():
    with pytest.raises(InputError, match=r"others: d01 and d02\. That keeps 2, with 18 such"):
        run("westerlund", "no_overlap", bootstrap=99)
    data = frame(shocks(6, 50).cumsum(axis=1))
    data = data[(data.country != "u1") | (data.year < 20)]
    data = data[(data.country != "u4") | (data.year < 22)]
    data = data[data.country.isin(["u0", "u1", "u4"]) | (data.year > 15)]
    with pytest.raises(InputError, match=r"others: u1 and u4\. That keeps 4, with 32 such"):
        run("westerlund", data, bootstrap=19)
    assert run("westerlund", data[~data.country.isin(["u1", "u4"])], bootstrap=19).sample["N"] == 4


def test_stacked_units_in_a_rank_test():
    result = run("johansen", "stacked_rank", series="y,x")
    assert "stacked" in caution(result) and "panel-rank" in caution(result)
    assert "too few periods" in caution(result) and "disagree" in result.conclusion
    assert "100% (trace_r0)" in notes(result) and "--bootstrap 999" in notes(result)
    resampled = run("johansen", "stacked_rank", series="y,x", bootstrap=99)
    assert "rank is 0 by the trace" in resampled.conclusion
    assert "too few periods" not in resampled.conclusion


@pytest.mark.parametrize(
    ("trend", "power", "advice"),
    [("c", 0, "--trend rc"), ("ct", 1, "--trend rt"), ("c", 1, ""), ("ct", 2, ""), ("rc", 0, "")],
)
def test_johansen_points_to_the_restricted_case(trend, power, advice):
    steps, errors = shocks(1, 300)
    x = steps.cumsum(axis=0) + np.arange(300)[:, None] ** power / 100 ** (power - 1)
    result = run("johansen", frame(np.array([x + errors, x])), series="y,x", trend=trend)
    assert advice in caution(result) and bool(advice) == bool(caution(result))


def test_a_drift_that_the_trend_ignores():
    assert "drift in y, which trend c ignores" in caution(run("bai-ng", "drift"))
    with_trend = run("bai-ng", "drift", trend="ct")
    assert not caution(with_trend)
    assert with_trend.statistics.pvalue["Pe"] == pytest.approx(0.845, abs=5e-4)


@pytest.mark.parametrize(
    "name", ["westerlund", "pedroni", "kao", "kpss", "variance-ratio", "durbin-hausman", "ips"]
)
def test_drifts_that_cancel_out_are_found_too(name):
    levels = (shocks(6, 40) + np.array([1, -1, 1, -1, 1, -1])).cumsum(axis=1)
    assert any("a drift in y" in reason for reason in doubts(name, levels))


def test_a_common_drift_is_gone_after_demeaning():
    levels = (shocks(6, 40) + 1).cumsum(axis=1)
    assert doubts("ips", levels) and not doubts("ips", levels, demean=True)


def test_a_drift_in_a_short_or_unbalanced_panel():
    short = panel((shocks(100, 6) + 0.7).cumsum(axis=1))
    assert has_drift(short.y[:, 0], short)
    data = frame((shocks(8, 40) + 0.7).cumsum(axis=1))
    assert "drift" in caution(run("fisher-adf", data[(data.year > 9) | (data.country < "u4")]))


@pytest.mark.parametrize(
    ("name", "options", "pooled"),
    [
        ("kao", {}, "DF_rho, DF_t, DF_rho_star, DF_t_star and ADF"),
        ("westerlund", {}, "Pt and Pa"),
        ("westerlund", {"bootstrap": 19, "keep_orders": True}, "Pt and Pa"),
        ("pedroni", {"conventions": "original"}, "panel_Zrho, panel_Zt and panel_ADF"),
        ("variance-ratio", {}, "VR_panel"),
        ("kpss", {}, "pooled"),
        ("hadri", {}, "LM_pooled"),
        ("harris-tzavalis", {}, "rho"),
        ("moon-perron", {}, "ta and tb"),
        ("lsdv", {}, "t"),
        ("pedroni", {}, None),
        ("ips", {}, None),
        ("mean-group", {}, None),
    ],
)
def test_a_unit_that_dominates_a_pooled_statistic_is_named(name, options, pooled):
    data = pd.read_csv(CASES / "one_large_unit.csv")
    assert "dominate" not in run(name, data, **options).conclusion
    found = caution(run(name, data.assign(y=data.y_cents, x=data.x_cents), **options))
    assert found.endswith(f"unit R01 dominates {pooled}.") if pooled else "dominate" not in found


def test_several_large_units_and_a_large_regressor():
    levels = shocks(10, 60).cumsum(axis=1)
    levels[1, :, [3, 7]] *= [[30], [100]]
    assert "units u7 and u3 dominate" in caution(run("kao", frame(levels)))
    assert "dominate" not in caution(run("westerlund", frame(levels)))
    assert "unit u1 dominates" in caution(run("kao", frame(levels[:, :, 2:4])))


def test_dependence_is_carried_unless_the_test_or_demeaning_deals_with_it():
    steps, factor = shocks(10, 100), shocks(1, 100, seed=1)[0]
    alike, unlike = steps.copy(), steps.copy()
    alike[0] += factor
    unlike[0] += factor * np.linspace(0, 2, 10)
    alike, unlike, reason = alike.cumsum(1), unlike.cumsum(1), "the units are not independent"
    assert reason in doubts("ips", alike) and reason in doubts("ips", unlike, demean=True)
    assert not doubts("ips", alike, demean=True) and not doubts("bai-ng", unlike)


def test_a_spurious_within_regression():
    levels = shocks(10, 50).cumsum(axis=1)
    assert "strongly autocorrelated" in caution(run("lsdv", frame(levels)))
    levels[0] = levels[1] + shocks(10, 50)[0]
    assert "autocorrelated" not in caution(run("lsdv", frame(levels)))


def test_too_few_bootstrap_draws():
    steps, errors = shocks(5, 40)
    data = frame(np.array([steps.cumsum(axis=0) + errors, steps.cumsum(axis=0)]))
    three, few, enough = (run("westerlund", data, bootstrap=draws) for draws in (3, 19, 99))
    assert three.conclusion.startswith("No conclusion is drawn") and "19" in three.conclusion
    assert three.report().count("< 1/3") == enough.report().count("< 1/99") == 4
    assert "rejected by Gt" in few.conclusion and "do not settle" in caution(few)
    assert "rejected by Gt" in enough.conclusion and not caution(enough)
    assert "at least 99 bootstrap" in run("westerlund", data, bootstrap=50, level=0.01).conclusion
    rank = run("box-tiao", data[data.country == "u0"], series="y,x", bootstrap=9)
    assert rank.conclusion.startswith("No conclusion") and "0.000" not in rank.report()


@pytest.mark.parametrize("name", ["westerlund", "variance-ratio", "ips", "bai-ng", "mean-group"])
def test_cautions_are_rare_on_panels_that_deserve_none(name):
    alarms = [bool(doubts(name, shocks(10, 100, seed).cumsum(axis=1))) for seed in range(100)]
    # The checks of drift and dependence are up to four tests at the 1% level.
    assert sum(alarms) <= 10


@pytest.mark.parametrize("kind", ["autocorrelated", "common factor", "stationary"])
def test_other_dynamics_are_seldom_taken_for_a_drift(kind):
    alarms = 0
    for seed in range(300):
        steps = shocks(20, 100, seed)
        if kind == "autocorrelated":
            steps = lfilter([1], [1, -0.5], steps, axis=1)
        elif kind == "common factor":
            steps[0] += 3 * steps[1, :, :1]
        data = panel(steps if kind == "stationary" else steps.cumsum(axis=1))
        alarms += has_drift(data.y[:, 0], data)
    assert alarms <= 15


def test_independent_units_are_seldom_called_dependent():
    panels = (panel(shocks(10, 40, seed).cumsum(axis=1)) for seed in range(300))
    assert sum(bool(dependence_cautions(make_method("kao", {}), data)) for data in panels) <= 15
