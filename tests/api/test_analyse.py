"""`analyse`: that it only composes the other functions, and what it concludes."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import command, committed_results, data_file, output
from scipy.signal import lfilter
from typesetting import latex_faults, needs_latex

import mcframe
from mcframe.methods.estimators.fmols_and_dols import FMOLS_SIZES
from mcframe.workflow import steps

KEYS = {"unit": "unit", "time": "time"}
QUICK = {"reps": 39, "jobs": 1}


def simulated(
    seed=0, root=0.0, factor=0.0, spread=0.0, units=8, periods=40, drift=0.0, loadings=None
):
    """y = slope x + an error with this root. The factor is a random walk in both."""
    rng = np.random.default_rng(seed)
    common = factor * rng.normal(size=(periods, 1)).cumsum(axis=0)
    loadings = rng.normal(1, 0.3, (2, units)) if loadings is None else loadings
    x = (drift + rng.normal(size=(periods, units))).cumsum(axis=0) + common * loadings[0]
    errors = lfilter([1], [1, -root], rng.normal(size=(periods, units)), axis=0)
    y = rng.normal(1, spread, units) * x + errors + common * loadings[1]
    index = pd.MultiIndex.from_product(
        [range(1980, 1980 + periods), range(units)], names=["time", "unit"]
    )
    return pd.DataFrame({"y": y.ravel(), "x": x.ravel()}, index).reset_index()


def analysed(data, **keywords):
    return mcframe.analyse(data, **{"y": "y", "x": "x"} | KEYS | QUICK | keywords)


def prose(analysis):
    return " ".join(analysis.report().split())


def preferred(analysis):
    return json.loads(analysis.to_json())["preferred_estimator"]


@pytest.fixture(scope="module")
def cointegrated():
    return analysed(simulated(periods=60), reps=199)


def test_the_tables_are_those_of_test_and_advise(cointegrated):
    data, tables = simulated(periods=60), cointegrated.tables
    assert list(tables) == [
        "summary",
        "dependence",
        "slopes",
        "unit_roots",
        "cointegration",
        "estimates",
    ]
    summary = tables["summary"].loc["x"]
    within = (data.x - data.groupby("unit").x.transform("mean")).std()
    assert summary[["mean", "sd", "sd_within"]].tolist() == pytest.approx(
        [data.x.mean(), data.x.std(), within]
    )
    for column in steps.ESTIMATORS:
        alone = mcframe.test(column.method, data, y="y", x="x", **KEYS).slopes.iloc[
            column.inference
        ]
        assert tables["estimates"].loc[("x", column.name), ["beta", "se"]].tolist() == [
            alone.beta,
            alone.se,
        ]
    cips = mcframe.test("cips", data, y="D.x", **KEYS).statistics.loc["CIPS", ["value", "pvalue"]]
    assert tables["unit_roots"].loc[("x", "difference", "cips.CIPS")].tolist() == cips.tolist()
    advice = mcframe.advise(data, y="y", x="x", **KEYS, reps=199, jobs=1)
    assert tables["cointegration"]["calibrated_pvalue"].tolist() == [
        *advice.statistics["calibrated_pvalue"],
        advice.joint_pvalue,
    ]
    assert mcframe.analyze is mcframe.analyse


def test_independent_cointegrated_units_with_one_slope(cointegrated):
    assert (
        "No dependence between the units is evident, and equal slopes are not rejected."
        in cointegrated.conclusion
    )
    assert "evidence of cointegration in some units" in cointegrated.conclusion
    assert "spurious" not in prose(cointegrated)
    assert preferred(cointegrated) == "pmg"
    assert cointegrated.skipped == {}
    assert prose(cointegrated).split("= ")[1].startswith(cointegrated.conclusion[:60])


@pytest.mark.slow
def test_unrelated_series_get_the_warning_of_a_spurious_regression():
    analysis = analysed(simulated(1, root=1, drift=0.5))
    assert "no evidence of cointegration" in analysis.conclusion
    assert "the long-run estimates may be spurious" in analysis.conclusion
    assert "y and x behave as if integrated of order one" in analysis.conclusion
    assert "there is a drift in y and x, so try --trend ct too" in analysis.conclusion


def test_dependence_leads_to_the_methods_that_allow_for_it():
    analysis = analysed(simulated(2, factor=2, spread=0.5, units=12))
    assert "cross-sectionally dependent, and the slopes differ" in analysis.conclusion
    assert "so read CIPS" in prose(analysis)
    assert "The Hausman test presumes independent units" in prose(analysis)
    assert preferred(analysis) == "cs-ardl"
    assert ("levels with averages", "delta") in analysis.tables["slopes"].index


@pytest.mark.slow
def test_correlations_of_both_signs_are_not_taken_for_independence():
    loadings = np.array([[0] * 8, [1, -1] * 4])
    analysis = analysed(
        simulated(3, factor=1.5, root=1, loadings=loadings), level=0.001, reps=999, x=None
    )
    assert analysis.tables["dependence"].loc[("y", "CD"), "pvalue"] > 0.001
    assert "have both signs" in prose(analysis)


@pytest.mark.slow
def test_unequal_slopes_rule_out_the_pooled_mean_group():
    analysis = analysed(simulated(4, spread=0.5, periods=60))
    assert "the slopes differ between them" in analysis.conclusion
    assert preferred(analysis) == "pmg.mg"


def test_steps_that_cannot_run_are_listed_and_the_rest_go_on():
    data = simulated(5)
    analysis = analysed(data[(data.unit > 0) | (data.time < 1988)])
    assert "unit 0: it is too short" in analysis.skipped["CS-ARDL"]
    assert "needs a balanced panel" in analysis.skipped["LLC for y"]
    assert analysis.advice is None
    assert analysis.tables["cointegration"].empty
    assert ("x", "mean-group") in analysis.tables["estimates"].index
    assert "--drop-bad-units lets them run" in analysis.conclusion
    assert "Steps that could not run" in analysis.report("markdown")
    assert set(analysis.plots()) == {"data", "slopes"}


def test_one_variable_gets_the_steps_that_need_no_regressor():
    analysis = analysed(simulated(6), x=None)
    assert analysis.advice.null == "a unit root in every unit"
    assert [name for name, table in analysis.tables.items() if len(table)] == [
        "summary",
        "dependence",
        "unit_roots",
    ]
    assert "there are no regressors" in analysis.skipped["cointegration"]
    assert list(analysis.plots()) == ["data"]


def awkward_files():
    """Unbalanced, in two layouts, with a name that needs quoting and a unit under two names."""
    data = simulated(7, factor=1, units=7, periods=32).assign(
        unit=lambda d: "unit " + d.unit.astype(str)
    )
    data["x"] += 50
    left = data[(data.time > 1983) | (data.unit > "unit 2")].rename(columns={"y": "Debt, % of GDP"})
    left[["unit", "time", "Debt, % of GDP"]].to_csv("debt file.csv", index=False)
    right = (
        data[data.time < 2010]
        .replace("unit 1", "one")
        .pivot(index="unit", columns="time", values="x")
    )
    right.to_csv("income.csv")
    Path("map.csv").write_text("one,unit 1\n", "utf-8")
    return shlex.split(
        "'debt file.csv' income.csv --y 'Debt, % of GDP' --x log(income) --unit unit --time time "
        """--unit-map map.csv --where "unit != 'unit 6'" --trend ct --seed 3 --reps 19"""
    )


@pytest.mark.slow
def test_every_printed_command_reproduces_its_numbers():
    whole = json.loads(output("analyse", *awkward_files(), "--json"))
    assert whole["sample"]["N"] == 6
    titles = {
        "dependence": "Cross-sectional dependence",
        "slopes": "Slope homogeneity",
        "unit_roots": "Unit roots",
        "cointegration": "Cointegration",
        "estimates": "Long-run estimates",
    }
    for table, title in titles.items():
        reproduced = set()
        for line in whole["commands"][title]:
            found = json.loads(output(*shlex.split(line)[1:], "--json"))
            reproduced |= {
                value for fields in found["statistics"].values() for value in fields.values()
            }
            reproduced.add(found.get("joint_pvalue"))
        for row in whole["tables"][table]:
            for column in {
                "value",
                "pvalue",
                "calibrated_pvalue",
                "beta",
                "se",
                "phi",
            } & row.keys():
                assert row[column] in reproduced | {None}, (table, row)
    (again,) = whole["commands"]["The data"]
    assert json.loads(output(*shlex.split(again)[1:], "--json"))["tables"] == whole["tables"]


@pytest.mark.slow
def test_the_lines_of_python_reproduce_it_too():
    data = simulated(8)
    data.loc[(data.unit == 2) & (data.time < 1985), "x"] = np.nan
    analysis = analysed(data, x=["x"], lags=0)
    lines = json.loads(analysis.to_json())["commands"]
    line = next(line for line in lines["Unit roots"] if "'cips'" in line)
    result = eval(line, {"mcframe": mcframe, "data": data})
    assert result.sample["shortest"] == 35
    assert result.options["chained_averages"]
    assert (
        result.statistics.loc["CIPS", "value"]
        == analysis.tables["unit_roots"].loc[("y", "level", "cips.CIPS"), "value"]
    )
    advice = eval(lines["Cointegration"][0], {"mcframe": mcframe, "data": data})
    assert advice.joint_pvalue == analysis.advice.joint_pvalue


def test_the_folder_and_that_an_edited_file_is_kept(cointegrated):
    cointegrated.save("out")
    saved = pd.read_csv("out/tables/estimates.csv", index_col=[0, 1])
    assert saved.to_numpy() == pytest.approx(
        cointegrated.tables["estimates"].to_numpy(), nan_ok=True
    )
    assert Path("out/analysis.html").read_text("utf-8").count("data:image/png") == 2
    assert "![Plot: slopes](plots/slopes.png)" in Path("out/analysis.md").read_text("utf-8")
    table = Path("out/tables/unit_roots.tex")
    assert "mcframe" not in table.read_text("utf-8")
    table.write_text("mine", "utf-8")
    with pytest.raises(mcframe.InputError, match=r"unit_roots\.tex has been edited"):
        analysed(simulated(), out="out")
    assert table.read_text("utf-8") == "mine"


@pytest.fixture(scope="module")
def with_odd_names():
    data = simulated(9, units=5, periods=25).rename(columns={"y": "<b>y</b> & 5%", "x": "=x_1#"})
    return analysed(data.assign(unit=data.unit.map("<i>{}$".format)), y="<b>y</b> & 5%", x="=x_1#")


@pytest.mark.slow
def test_the_users_text_stays_text(with_odd_names):
    with_odd_names.save("out")
    for page in (Path("out/analysis.html").read_text("utf-8"), with_odd_names._repr_html_()):
        assert "&lt;b&gt;y&lt;/b&gt; &amp; 5%" in page
        assert not re.search("<[bi]>", page)
    assert "\n'=x_1#," in Path("out/tables/summary.csv").read_text("utf-8")


@needs_latex
@pytest.mark.slow
def test_the_latex_compiles_and_fits_the_page(with_odd_names):
    assert latex_faults(with_odd_names.report("latex")) == []


def test_the_progress_runs_from_nothing_to_all():
    seen = []
    analysed(simulated(), x=None, progress=lambda *numbers: seen.append(numbers))
    shares = [share for share, _, _ in seen]
    assert shares == sorted(shares)
    assert (seen[0][:2], seen[-1]) == ((0, 0), (1, 12, 12))


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"trend": "n"}, "the trend is c, or ct"),
        ({"lags": "0-2"}, "a whole number"),
        ({"reps": 3}, "needs from 19"),
        ({"x": "y"}, "given twice"),
        ({"x": "z"}, "no column 'z'"),
        ({"where": "unit == 1"}, "at least 2 units"),
    ],
)
def test_what_stops_every_step_is_refused(keywords, words):
    with pytest.raises(mcframe.InputError, match=words):
        analysed(simulated(), **keywords)


def test_fmols_warns_of_endogeneity_with_the_figures_of_the_study():
    rates = pd.read_csv(committed_results() / "studies-estimators-three/summary.csv")
    own = rates[(rates.statistic == "fmols.t1") & (rates["T"] == 50)].set_index("process").value
    assert tuple(round(own[f"correlation {size}"]) for size in (0.15, 0.3)) == FMOLS_SIZES
    data = simulated(10, units=20)
    endogenous = data.assign(y=data.y + 0.5 * data.groupby("unit").x.diff().fillna(0))
    for rows, warns in ((data, False), (endogenous, True)):
        assert (
            "endogenous" in mcframe.test("fmols", rows, y="y", x="x", **KEYS).conclusion
        ) == warns


@pytest.mark.slow
def test_the_oecd_panel_through_the_command_line():
    flags = ["--y", "loghex", "--x", "loggdp", "--unit", "ctr", "--time", "year", "--trend", "ct"]
    done = command("analyze", data_file("xtwestdata.dta"), *flags, "--out", "oecd")
    text = " ".join(done.stdout.split())
    assert "The units are cross-sectionally dependent" in text
    assert "the long-run estimates may be spurious" in text
    assert "analyse: 100%" in done.stderr
    assert done.stdout == Path("oecd/analysis.txt").read_text("utf-8")
