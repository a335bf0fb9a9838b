"""`advise` and `test(calibrate=)`: the arithmetic, the files, the words and the refusals."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, command, committed_results, data_file, prose, stored
from scipy import stats

import mcframe
from mcframe import InputError
from mcframe.calibration import one_method
from mcframe.calibration.candidates import choose_tests
from mcframe.calibration.experiment import CalibrationSettings, Calibrator
from mcframe.calibration.pvalues import rank_among_draws
from mcframe.measures.quantity import MethodStatistic
from mcframe.panel import Panel
from mcframe.report.data import verdict as words

KEYS = {"y": "y", "x": "x", "unit": "unit", "time": "time"}
QUICK = {"methods": "westerlund,kao", "reps": 99, "half_lives": []}


def levels(seed, root=1.0, periods=30, units=8, ma=0.0):
    """y and x, with a common factor."""
    rng = np.random.default_rng(seed)
    shocks = rng.standard_normal((2, periods + 1, units)) + rng.standard_normal((2, periods + 1, 1))
    gap, x = shocks[0, 1:] + ma * shocks[0, :-1], shocks[1, 1:].cumsum(axis=0)
    for t in range(1, periods):
        gap[t] += root * gap[t - 1]
    return x + gap, x


def frame(seed=1, **options):
    y, x = levels(seed, **options)
    time, unit = np.indices(y.shape) + 1
    return pd.DataFrame(
        {"unit": unit.ravel(), "time": time.ravel(), "y": y.ravel(), "x": x.ravel()}
    )


def ragged(data):
    return data[data["time"] > 2 * data["unit"]]


def statistic(name, tail, has_pvalue=True):
    return MethodStatistic("m", name, tail, has_pvalue, False, "no cointegration", name, has_pvalue)


def normal_tests(z):
    """Columns of a left-tailed, a right-tailed and a two-sided test, from z (panels, 3)."""
    found = {"a": z[:, 0], "b": -z[:, 1], "c": z[:, 2] + 10}
    found |= {"a.pvalue": stats.norm.cdf(z[:, 0]), "b.pvalue": stats.norm.cdf(z[:, 1])}
    found["c.pvalue"] = 2 * stats.norm.cdf(-abs(z[:, 2]))
    return lambda label, name: found[name]


TESTS = [statistic("a", "left"), statistic("b", "right"), statistic("c", "both")]


def test_pvalues_sizes_and_power_are_those_of_the_distributions():
    rng = np.random.default_rng(1)
    null, shifted = 2 * rng.standard_normal((9999, 3)), 2 * rng.standard_normal((9999, 3)) - 3
    data = np.array([[-4.0, 1.0, 3.0]])
    found = rank_among_draws(
        TESTS, normal_tests(data), normal_tests(null), {5: normal_tests(shifted)}, 0.05
    )
    extreme = np.c_[null[:, :2] <= data[0, :2], abs(null[:, 2]) >= 3].sum(axis=0)
    assert [t.calibrated_pvalue for t in found.tests] == pytest.approx((1 + extreme) / 10_000)
    assert [t.size for t in found.tests] == pytest.approx([0.205, 0.205, 0.327], abs=0.015)
    assert [t.power[0] for t in found.tests] == pytest.approx([0.442, 0.442, 0.323], abs=0.025)
    points = [point for t in found.tests for point in t.usual_critical_values]
    assert points == pytest.approx([-1.645, 1.645, 8.04, 11.96], abs=0.002)
    # The three are independent.
    assert found.joint_pvalue == pytest.approx(1 - (1 - stats.norm.cdf(-2)) ** 3, abs=0.01)


def test_a_critical_value_beyond_every_draw_is_still_found():
    null = np.random.default_rng(2).standard_normal((99, 3)) + 3
    found = rank_among_draws(TESTS[:1], normal_tests(null[:1]), normal_tests(null), {}, 0.05)
    assert found.tests[0].usual_critical_values == pytest.approx([-1.645], abs=0.001)


def test_the_joint_pvalue_is_exact_when_the_data_are_one_of_the_draws():
    rng = np.random.default_rng(3)
    z = rng.standard_normal((20, 3)) + rng.standard_normal((20, 1))
    found = [
        rank_among_draws(
            TESTS, normal_tests(z[[n]]), normal_tests(np.delete(z, n, axis=0)), {}, 0.05
        )
        for n in range(20)
    ]
    assert sorted(20 * one.joint_pvalue for one in found) == pytest.approx(range(1, 21))
    assert all(one.joint_pvalue >= min(t.calibrated_pvalue for t in one.tests) for one in found)


@pytest.mark.slow
def test_size_and_power_where_the_usual_pvalues_fail():
    def pvalues(root, count):
        for seed in range(count):
            y, x = levels(seed, root, ma=-0.4)
            panel = Panel(y[:, None], x[None, :, None])
            chosen = choose_tests(panel, "kao", {}, "c", seed)
            calibrator = Calibrator(panel, CalibrationSettings(draws=39, seed=seed))
            found = calibrator.calibrate(chosen.tests).calibration
            yield found.tests[1].pvalue, found.joint_pvalue

    usual, after = np.array(list(pvalues(1, 40))).T
    assert (usual < 0.05).mean() > 0.7
    assert (after <= 0.05).mean() <= 0.175
    assert 0.3 < after.mean() < 0.65
    assert np.median([joint for _, joint in pvalues(0.3, 5)]) <= 0.05


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """An unbalanced panel with awkward names."""
    data = ragged(frame(2, root=0.2, periods=40)).rename(columns={"y": "<b>y_1 & 50%"})
    data["unit"] = data["unit"].map(lambda n: f'=SUM({n}),"\n{n}')
    folder = tmp_path_factory.mktemp("advice")
    keys = KEYS | {"y": "<b>y_1 & 50%"}
    return mcframe.advise(data, **keys, reps=99, trend="ct", seed=4, out=folder), folder


def test_what_advise_returns(saved):
    advice, _ = saved
    assert list(advice.statistics) == ["value", "pvalue", "calibrated_pvalue", "size"]
    assert list(advice.methods) == [
        "westerlund",
        "pedroni",
        "kao",
        "variance-ratio",
        "cce-cointegration",
        "ecm-averages",
    ]
    assert advice.statistics.index[0] == "westerlund.Gt"
    assert advice.power.index.equals(advice.statistics.index)
    assert list(advice.power) == [2, 5, 10]
    assert advice.power.mean().is_monotonic_decreasing
    assert advice.joint_pvalue <= 0.02
    assert "is rejected" in advice.conclusion
    assert "opposite null" in advice.left_out["kpss"]
    assert "opposite" in advice.left_out["kpss"]
    assert "no trend" in advice.left_out["durbin-hausman"]


def test_the_written_design_gives_the_same_figures(saved):
    advice, folder = saved
    result = mcframe.run(folder / "design.yaml")
    rates = result.summary.pivot(index="statistic", columns="rho", values="value") / 100
    rates = rates.loc[advice.statistics.index]
    assert sorted(rates) == pytest.approx([0.5**0.5, 0.5**0.2, 0.5**0.1, 1], abs=1e-4)
    assert np.allclose(rates[1], advice.statistics["size"])
    assert np.allclose(rates[sorted(rates)[:3]], advice.power)
    value, _, pvalue, _ = advice.statistics.loc["westerlund.Ga"]
    redrawn = mcframe.run(folder / "redrawn-regressors/design.yaml")
    nulls = [stored(result, "westerlund.Ga", rho=1), stored(redrawn, "westerlund.Ga")]
    assert pvalue == max(1 + (null <= value).sum() for null in nulls) / 100
    ranking = mcframe.compare(folder / "design.yaml", "variance-ratio", reps=50).ranking
    assert len(ranking)
    spans = mcframe.sample(folder / "design.yaml").groupby("unit")["time"].min()
    assert sorted(spans) == list(range(1, 16, 2))


@pytest.mark.slow
def test_the_gap_has_the_half_life_that_is_asked_for():
    advice = mcframe.advise(frame(periods=200), **KEYS, **QUICK | {"half_lives": [3], "reps": 19})
    advice.save("out")
    panel = mcframe.sample("out/design.yaml", set={"rho": 0.5 ** (1 / 3)})
    gap = (panel["y"] - panel["slope1"] * panel["x1"]).to_numpy().reshape(8, -1)
    gap = gap - gap.mean(axis=1, keepdims=True)
    assert (gap[:, 3:] * gap[:, :-3]).mean() / gap.var() == pytest.approx(0.5, abs=0.12)


def test_every_format_keeps_text_as_text(saved):
    advice, folder = saved
    page, latex = (folder / "advice.html").read_text("utf-8"), advice.report("latex")
    assert "<b>y" not in page
    assert page.count("data:image/png") == 3
    assert r"y\_1 \& 50\%" in latex
    assert "| westerlund.Gt " in advice.report("markdown")
    assert pd.read_csv(folder / "process/units.csv")["name"].str.startswith("'=").all()
    table = pd.read_csv(folder / "advice.csv", index_col="statistic")
    assert table.loc["joint", "calibrated_pvalue"] == advice.joint_pvalue
    whole = json.loads((folder / "advice.json").read_text("utf-8"))
    assert whole["power"]["westerlund.Gt"]["5"] == advice.power.loc["westerlund.Gt", 5]


def test_a_folder_is_replaced_only_while_it_is_untouched(saved, monkeypatch):
    advice, _ = saved
    monkeypatch.setattr(type(advice), "plots", lambda self: {})
    advice.save("out")
    advice.save("out")
    edited = Path("out/design.yaml").read_text("utf-8") + "# mine\n"
    Path("out/design.yaml").write_text(edited, "utf-8")
    with pytest.raises(InputError, match=r"design.yaml has been edited"):
        mcframe.advise(frame(), **KEYS, out="out")
    assert Path("out/design.yaml").read_text("utf-8") == edited


@pytest.mark.slow
def test_the_seed_moves_the_draws_and_neither_the_process_nor_the_usual_figures():
    first, again, other = (
        mcframe.advise(frame(), **KEYS, **QUICK, seed=seed, jobs=jobs)
        for seed, jobs in ((1, 1), (1, 2), (2, 1))
    )
    assert first.to_json() == again.to_json()
    for kind, design in first._designs.items():
        assert design.text.replace("seed: 1", "seed: 2") == other._designs[kind].text
    ours, theirs = first.statistics, other.statistics
    assert ours[["value", "pvalue"]].equals(theirs[["value", "pvalue"]])
    assert 0 < (ours - theirs)["calibrated_pvalue"].abs().max() < 4 * (2 * 0.25 / 99) ** 0.5


def test_one_method_is_calibrated_as_advise_does_it():
    plain, found = (mcframe.test("kao", frame(), **KEYS, calibrate=draws) for draws in (None, 99))
    assert found.statistics.drop(columns="calibrated_pvalue").equals(plain.statistics)
    among = mcframe.advise(frame(), **KEYS, **QUICK).statistics["calibrated_pvalue"]
    assert list(found.statistics["calibrated_pvalue"]) == list(among.filter(like="kao."))
    assert "is rejected" in plain.conclusion
    assert "by the calibrated p-values, the null hypothesis (no cointegration) is not" in prose(
        found
    )
    assert "Caution on the usual p-values" in found.conclusion
    assert "joint_pvalue" not in plain.to_json()


@pytest.mark.slow
def test_the_command_line_calibrates_by_default():
    frame().to_csv("panel.csv", index=False)
    flags = [f"--{key}={value}" for key, value in KEYS.items()]
    on, off = (
        json.loads(command("test", "westerlund", "panel.csv", *flags, "--json", *more).stdout)
        for more in ([], ["--calibrate", 0])
    )
    assert on["statistics"]["Gt"].pop("calibrated_pvalue") * 1000 % 1 == pytest.approx(0)
    assert on["statistics"]["Gt"] == off["statistics"]["Gt"]


def test_the_default_steps_aside_with_a_reason(monkeypatch):
    def notes(method, data, **options):
        result = mcframe.test(method, data, **KEYS, calibrate="auto", **options)
        assert "calibrated_pvalue" not in result.statistics
        return " ".join(result.notes)

    assert "at least 10 periods" in notes("variance-ratio", frame(periods=9))
    assert "calibrate" not in notes("kpss", frame())
    monkeypatch.setattr(one_method, "MAX_DEFAULT_COST", 100)
    assert "--calibrate 999" in notes("kao", frame())


def test_unit_roots_are_tested_without_x():
    data = frame(root=0.3).assign(y=lambda d: d["y"] - d["x"])
    keys = KEYS | {"x": None}
    advice = mcframe.advise(data, **keys, reps=99, half_lives=[1], options={"null_draws": 200})
    assert {"ips", "cips", "llc", "fisher-adf"} <= set(advice.methods)
    assert "opposite" in advice.left_out["hadri"]
    assert "(a unit root in every unit) is rejected" in advice.conclusion
    assert advice.joint_power[1] > 0.8


def test_a_stationary_y_is_not_passed_off_as_cointegrated():
    data = frame(root=0, periods=50).assign(y=lambda d: d["y"] - d["x"])
    assert "y may have no unit root" in mcframe.advise(data, **KEYS, **QUICK).conclusion


def test_a_failure_to_reject_says_what_could_have_been_detected():
    def conclusion(*lives):
        return mcframe.advise(frame(periods=60), **KEYS, **QUICK | {"half_lives": lives}).conclusion

    assert re.search(r"half-life of 1 period, but one of 50 only about \d+%", conclusion(1, 50))
    assert "That says little" in conclusion(50)


def test_a_plugin_is_calibrated_like_any_other():
    """It has no p-value, an option that YAML cannot hold, and fails on a third of the panels."""

    @mcframe.method("ratio", tail="right", pvalue=False)
    def ratio(y, x, power=None):
        if y[-1, 0] > y[-2, 0] and y[-2, 0] > y[-3, 0] > -np.inf and y[5, 1] != first:
            raise ValueError("unlucky")
        gap = y - x[:, :, 0]
        return power(np.diff(gap, axis=0)).mean() / gap.var(axis=0).mean()

    data = frame(root=0.3)
    first = data["y"][5 * 8 + 1]
    advice = mcframe.advise(
        data, **KEYS, **QUICK | {"methods": None}, jobs=1,
        options={"ratio.power": np.square, "null_draws": 0},
    )  # fmt: skip
    row = advice.statistics.loc["ratio.stat"]
    failed = int(
        re.search(r"ratio failed on (\d+) of 99 null panels \(ValueError", prose(advice))[1]
    )
    assert 10 < failed < 45
    assert row["calibrated_pvalue"] == 1 / (100 - failed)
    assert np.isnan(row["size"])


def test_a_plugin_keeps_its_own_option_called_calibrate():
    @mcframe.method("mine", pvalue=False)
    def mine(y, x, calibrate=0):
        return calibrate

    assert mcframe.test("mine", frame(), **KEYS, calibrate=7).statistics["value"].item() == 7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"data": frame(periods=9)}, "9 periods, and fitting a process needs 10"),
        ({"reps": 18}, "needs from 19"),
        ({"trend": "n"}, "the trend is c, or ct"),
        ({"half_lives": [0]}, "a half-life is a number of periods"),
        ({"methods": "kpss"}, "kpss: the opposite null"),
        ({"methods": "ips"}, "leave out `x`"),
        ({"methods": "koa"}, "Did you mean 'kao'"),
        ({"options": {"lag": 2}}, "has an option 'lag'"),
        ({"options": {"kao.lags": -1}}, "kao: "),
    ],
)
def test_advise_refuses(options, message):
    with pytest.raises(InputError, match=message):
        mcframe.advise(**{"data": frame()} | KEYS | QUICK | options)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("kpss", {}, "its null is 'cointegration'"),
        ("lsdv", {}, "its null is 'the slope is zero'"),
        ("panel-rank", {}, "give rank=0"),
        ("kao", {"calibrate": True}, "a number of draws"),
        ("kao", {"level": 0.001}, "needs from 999"),
    ],
)
def test_calibration_refuses(method, options, message):
    with pytest.raises(InputError, match=message):
        mcframe.test(method, frame(), **KEYS, **{"calibrate": 99} | options)


def test_the_limits_that_reports_state_are_those_of_the_study():
    rates = pd.read_csv(committed_results() / "studies-calibration/rates.csv")
    single, joint = (rates[(rates["statistic"] == "joint") == wanted] for wanted in (False, True))
    plain_nulls = ["plain", "harsher", "other regressors", "placebos"]
    explained = ["cycles", "curved trends", "shared trends"]

    def worst(rows, column, groups):
        return round(100 * rows.groupby("group")[column].max()[groups].max())

    assert worst(single, "calibrated", plain_nulls) == words.WORST_SIZE
    assert worst(joint, "calibrated", plain_nulls) == words.WORST_JOINT_SIZE
    assert worst(joint, "verdict_rejected", plain_nulls + explained) == words.WORST_VERDICT
    assert worst(joint, "verdict_rejected", ["limits"]) == words.WORST_VERDICT_AT_LIMITS
    power = rates[rates["group"] == "power"]
    gaps = (power["estimated_power"] - power["calibrated"]).groupby(
        [power["process"], power["statistic"] == "joint"]
    )
    assert round(100 * gaps.mean().max()) == words.OVERSTATED_POWER


@pytest.mark.slow
def test_the_readme_shows_real_advice():
    shown = re.findall(r"```text\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    keys = ["--y=loghex", "--x=loggdp", "--unit=ctr", "--time=year", "--trend=ct"]
    printed = command("advise", data_file("xtwestdata.dta"), *keys).stdout
    assert all(line in printed for line in shown.splitlines() if line != "...")


@pytest.mark.parametrize("pattern", [[2, 2, -1, -3], 3 * np.sin(np.arange(12) * np.pi / 6), [0]])
def test_a_seasonal_pattern_is_named(pattern):
    data = frame(periods=72)
    data["y"] += np.take(pattern, data["time"], mode="wrap")
    result = mcframe.test("kao", data, **KEYS, calibrate=19)
    assert ("a seasonal pattern in y" in result.conclusion) == (len(pattern) > 1)
    assert (f"y (every {len(pattern)} periods)" in prose(result)) == (len(pattern) > 1)


def test_a_trend_that_the_tests_cannot_see_past_is_in_the_conclusion():
    data = frame(root=0.3, periods=50)
    data["y"] += data["time"] - data["x"]
    conclusion = mcframe.advise(data, **KEYS, **QUICK).conclusion
    assert "cointegration around a trend goes unseen" in conclusion
    assert "y may have no unit root" in conclusion
    advice = mcframe.advise(data, **KEYS, **QUICK, options={"trend": "ct", "lags": 0})
    assert "Options: trend = ct, lags = 0" in advice.report()
    assert "unseen" not in advice.conclusion


def test_failures_under_the_alternative_are_told_and_left_out():
    @mcframe.method("picky", pvalue=False, null="H0: No cointegration")
    def picky(y, x):
        gap = y - x[:, :, 0]
        if gap.var(axis=0).mean() < 4 and y[-1, 0] > y[-2, 0] and y[1, 0] != second:
            raise ValueError("too calm")
        return gap.var(axis=0).mean()

    data = frame(root=0.3)
    second = data["y"][8]
    advice = mcframe.advise(data, **KEYS, methods="picky", reps=99, half_lives="0.5", jobs=1)
    assert re.search(r"picky failed on \d+ of 99 other panels", prose(advice))
    assert advice.joint_power[0.5] == advice.power[0.5].item()
