"""The verdict, what it depends on, and how the reports give it."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from calibration_helpers import autoregression, long_frame
from helpers import data_file, prose, unwrapped
from test_advise import KEYS

import mcframe
from mcframe.calibration.one_method import FITTED_NULLS
from mcframe.calibration.verdict import Verdict
from mcframe.methods.registry import BUNDLED, bundled_class
from mcframe.panel import Shape
from mcframe.report.data.symbols import SYMBOLS, write_symbols
from mcframe.report.data.verdict import qualification, sensitivity_sentences
from mcframe.report.render.markup import render_label

NAMES = ["cycles", "curved-trends", "shared-trend"]
QUICK = {"methods": "westerlund,kao", "reps": 99, "half_lives": []}
SHAPE = 50, 20


def panel(kind, seed=1):
    rng = np.random.default_rng(seed)
    x, walks = rng.standard_normal((2, *SHAPE)).cumsum(axis=1)
    if kind == "curved-trends":
        curve = np.exp(-np.arange(SHAPE[0]) / 20).cumsum()[:, None]
        y_speed, x_speed = rng.uniform(2, 5, (2, SHAPE[1]))
        return long_frame(
            y=walks + y_speed * curve, x=x + x_speed * curve, z=walks + y_speed * curve
        )
    errors = {
        "walks": walks,
        "cointegrated": autoregression(rng, *SHAPE, 0.4),
        "cycles": walks + 1.5 * autoregression(rng, *SHAPE, 1.2, -0.5),
        "shared-trend": autoregression(rng, *SHAPE, 0.4) + 0.3 * walks[:, :1],
    }[kind]
    return long_frame(y=x + errors, x=x, z=errors)


@pytest.fixture(scope="module")
def rejected():
    return mcframe.advise(panel("cointegrated"), **KEYS, **QUICK | {"half_lives": [2]})


@pytest.fixture(scope="module")
def qualified():
    return mcframe.advise(panel("shared-trend"), **KEYS, **QUICK)


def test_cointegration_gets_the_full_verdict(rejected):
    assert rejected.verdict == "rejected"
    assert list(rejected.explanations.index) == NAMES
    assert (rejected.explanations["pvalue"] <= 0.05).all()
    assert "evidence that some units are cointegrated" in rejected.conclusion
    whole = json.loads(rejected.to_json())
    assert whole["verdict"] == "rejected"
    assert whole["explanations"]["cycles"] == {
        "pvalue": rejected.explanations.loc["cycles", "pvalue"]
    }


def test_a_qualified_verdict_claims_nothing(qualified):
    assert qualified.verdict == "qualified"
    assert "cannot rule out" in qualified.conclusion
    assert "a random walk that the units share" in qualified.conclusion
    assert "That is no evidence for th" in qualified.conclusion
    assert "some units are cointegrated" not in qualified.conclusion


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    ("method", "keys"), [("pedroni", KEYS), ("llc", KEYS | {"y": "z", "x": None})]
)
@pytest.mark.parametrize("kind", NAMES)
def test_each_explanation_qualifies_the_rejection_that_it_causes(kind, method, keys):
    results = (mcframe.test(method, panel(kind, seed), **keys, calibrate=99) for seed in range(6))
    result = next(result for result in results if result.joint_pvalue <= 0.05)
    assert result.verdict == json.loads(result.to_json())["verdict"] == "qualified"
    assert result.explanations.loc[kind, "pvalue"] > 0.05
    assert ("from stationarity" in result.conclusion) == (method == "llc")
    assert "not ruled out" in result.report()


def test_without_a_rejection_nothing_is_explained():
    result = mcframe.test("kao", panel("walks"), **KEYS, calibrate=39)
    assert result.verdict == "not rejected"
    assert result.explanations.empty and list(result.explanations) == ["pvalue"]
    assert json.loads(result.to_json())["explanations"] == {}
    plain = mcframe.test("kao", panel("walks"), **KEYS)
    assert plain.verdict is None and "verdict" not in json.loads(plain.to_json())


@pytest.mark.slow
def test_period_means_take_a_shared_trend_out_of_the_question():
    data = panel("shared-trend")
    result = mcframe.test("ips", data, **KEYS | {"y": "z", "x": None}, demean=True, calibrate=99)
    assert result.verdict == "rejected"


def test_an_explanation_without_a_pvalue_stands():
    verdict = Verdict(0.01, 99, 0.05, dict(zip(NAMES, [0.05, np.nan, 0.01], strict=True)))
    assert (verdict.name, verdict.not_ruled_out) == ("qualified", ["curved-trends"])
    assert "comes from curved trends, rather" in qualification(verdict, cointegration=True)


@pytest.mark.slow
def test_the_other_verdicts_are_those_of_the_changed_commands():
    data = panel("cycles", 2)
    options = QUICK | {"options": {"lags": 1}}
    found = mcframe.advise(data, **KEYS, **options).sensitivity
    swapped = mcframe.advise(data, **KEYS | {"y": "x", "x": "y"}, **options)
    longer = mcframe.advise(data, **KEYS, **options | {"options": {"lags": 2}})
    assert found.loc["swapped"].tolist() == [swapped.joint_pvalue, swapped.verdict]
    assert found.loc["one-more-lag"].tolist() == [longer.joint_pvalue, longer.verdict]
    several = mcframe.advise(
        data.assign(w=panel("walks", 3)["x"]), **KEYS | {"x": "x,w"}, **options
    )
    assert list(several.sensitivity.index) == ["one-more-lag"]


def test_only_a_change_of_the_verdict_is_in_the_conclusion():
    same, other = Verdict(0.3, 99, 0.05), Verdict(0.02, 99, 0.05, dict.fromkeys(NAMES, 0.5))
    text = sensitivity_sentences(same, {"swapped": same, "one-more-lag": other})
    assert "with one more lag it is 'qualified', and the joint p-value is 0.020" in text
    assert "swapped" not in text


@pytest.mark.slow
def test_the_ppp_panel_depends_on_the_direction():
    columns = {"y": "logexrate", "x": "logratio", "unit": "country", "time": "t"}
    advice = mcframe.advise(data_file("pedroni_ppp.csv"), **columns, reps=199, half_lives=[])
    assert advice.verdict == "not rejected"
    assert advice.sensitivity.loc["swapped", "joint_pvalue"] < advice.joint_pvalue / 3


@pytest.mark.parametrize("form", ["text", "markdown", "latex", "html"])
def test_the_answer_comes_first(qualified, form):
    text = unwrapped(qualified.report(form))
    parts = ["the verdict is qualified", "Joint test of 9", "Explanation: cycles", "All jointly"]
    assert sorted(parts, key=text.index) == parts


def test_a_report_has_the_limits_of_its_own_verdict(rejected, qualified):
    assert "got this verdict up to" in prose(rejected)
    assert "got this verdict up to" not in prose(qualified)
    assert "upper bound" in prose(rejected)
    assert "upper bound" not in prose(qualified)


def test_the_folder_has_the_designs_that_the_verdict_used(rejected, monkeypatch):
    monkeypatch.setattr(mcframe.Advice, "plots", lambda self: {})
    rejected.save("out")
    assert len(mcframe.run("out/curved-trends/design.yaml", reps=20).summary) == 9
    joint = pd.read_csv("out/advice.csv", index_col="statistic").loc["joint"]
    assert joint["verdict"] == "rejected"
    assert joint["pvalue_shared-trend"] == rejected.explanations.loc["shared-trend", "pvalue"]
    keys = KEYS | {"x": None}
    mcframe.advise(panel("walks"), **keys, methods="ips", reps=19, half_lives=[], out="out")
    assert [path.name for path in Path("out").iterdir() if path.is_dir()] == ["process"]


def test_the_picture_has_the_residuals_of_the_data(rejected):
    data = panel("cointegrated").query("unit == 1")
    columns = np.c_[np.ones(len(data)), data["x"]]
    errors = data["y"] - columns @ np.linalg.lstsq(columns, data["y"])[0]
    own, *simulated = rejected.plots()["errors"].axes
    assert own.lines[0].get_ydata() == pytest.approx(errors / np.diff(errors).std())
    spreads = [np.std([line.get_ydata() for line in axes.lines]) for axes in (own, *simulated)]
    assert min(spreads[1:-1]) > 1.5 * max(spreads[0], spreads[-1])


@pytest.mark.slow
def test_latex_html_and_plots_have_symbols(rejected):
    assert r"Kao $DF_\rho^*$" in rejected.report("latex")
    assert "Kao DF<sub>ρ</sub><sup>*</sup>" in rejected.report("html")
    assert r"Kao $DF_\rho^*$" in [axes.get_title() for axes in rejected.plots()["nulls"].axes]
    result = mcframe.test("kao", panel("cointegrated"), **KEYS, calibrate=19)
    for report in (rejected.report("latex"), result.report("latex"), result.report("html")):
        assert not re.search(r"DF\\?_(rho|t\\?_star)", report)
    assert "DF_rho_star" in result.report()
    assert write_symbols("Z and Pm", SYMBOLS["fisher-adf"][1], ["Z"]) == "Z and $P_m$"


def test_every_calibrated_statistic_has_a_symbol():
    for name in BUNDLED:
        method = bundled_class(name)
        if method.tests_rank or getattr(method, "hypothesis", None) not in FITTED_NULLS:
            continue
        for statistic in method().statistics(Shape(10, 50, 1)):
            if statistic.tail:
                assert "$" not in render_label(SYMBOLS[name][1][statistic.name], "html")
