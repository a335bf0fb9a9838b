"""A comparison has the cells, labels and figures of the design's own run."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import CASES, SPURIOUS, adjusted, command, design_of, prose, stored

import mcframe

RENAMED = SPURIOUS.replace("x[", "income[").replace("y[", "spend[")
OWN_SERIES = {"kao": {"y": "spend", "x": "income"}}


def rows(result, statistic):
    return result.summary[result.summary.statistic == statistic]


def options(result):
    return result._summary.plan.methods


def test_a_derived_null_leaves_the_designs_cells_as_they_are():
    result = mcframe.compare(CASES / "derived-null.yaml")
    found = rows(result, "adjusted(kao.DF_rho)")
    assert found.rho.tolist() == [1, 0.96, 0.8]
    assert found.c.isna().tolist() == [True, False, False]
    assert found.value[1:].tolist() == [0.486, 1]
    assert "Warning" not in result.report()
    assert result.plots()["power"].axes[0].get_lines()[0].get_ydata().tolist() == [1, 0.486, 0.05]


def test_named_cases_gain_their_null_and_nothing_else():
    found = rows(mcframe.compare(CASES / "named-cases.yaml"), "adjusted(kao.ADF)")
    assert found[["speed", "rho"]].to_numpy().tolist() == [
        ["the null", 1],
        ["slow", 0.97],
        ["fast", 0.8],
    ]
    run = mcframe.run(CASES / "named-cases.yaml")
    assert found.value[1:].tolist() == rows(run, "kao.ADF").value.tolist()


def test_cases_that_differ_in_more_than_the_null_each_get_their_own():
    cases = [{"name": "white", "rho": 0.8}, {"name": "MA", "rho": 0.7, "ma": 0.5}]
    result = mcframe.compare(design_of(grid={"errors": cases}, measure=adjusted(rho=1)))
    assert rows(result, "kao.ADF").errors.tolist() == ["null of white", "null of MA", "white", "MA"]
    assert "errors = null of white errors = null of MA" in prose(result)


def test_a_null_by_value_is_the_case_that_has_that_value():
    result = mcframe.compare(CASES / "null-by-name.yaml", null={"rho": 1}, reps=50)
    assert rows(result, "kao.ADF").case.tolist() == ["spurious", "cointegrated", "cointegrated"]


def test_the_designs_labels_are_kept():
    result = mcframe.compare("westerlund-table3", set={"N": 10, "T": 100}, reps=20)
    assert "Gτᵃ (aic.Gt)" in result.report()
    assert "Comfac = Yes" in result.report()


@pytest.mark.parametrize(
    "methods", ["westerlund,ips,johansen", {"westerlund": {}, "ips": {}, "johansen": None}]
)
def test_an_added_method_tests_the_designs_own_series(methods):
    common = {"grid": {"rho": [1, 0.5]}, "measure": adjusted(rho=1)}
    # A variable that happens to be called y is not the design's y.
    decoy = RENAMED + "  y[i,t] = u[i,t]\n  x[i,t] = v[i,t]\n"
    plain = mcframe.compare(design_of("plain", **common), methods, set={"T": 40}, reps=30)
    for dgp in (RENAMED, decoy):
        design = design_of(dgp=dgp, methods=OWN_SERIES, **common)
        assert mcframe.compare(design, methods, set={"T": 40}, reps=30).summary.equals(
            plain.summary
        )


def test_an_added_method_follows_a_case_that_changes_the_regressors():
    found = mcframe.compare(
        "anderson-table2a", "pedroni", along="theta", reading="as-written", reps=5, set={"N": 2}
    )
    assert [variant["x"] for variant in options(found)["pedroni"]] == [["x"], ["x", "z"]]


def test_options_on_the_command_line():
    design = design_of(grid={"rho": [1, 0.5]}, measure=adjusted(rho=1))
    flags = ["lags=0", "long.method=westerlund", "long.lags=1-2", "kao.switches.adf=pooled"]
    done = command(
        "compare", design, "--methods", "kao,westerlund", "--methods", "long", "--out", "out",
        "--no-plots", *(f"--option={flag}" for flag in flags),
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
    spelt = {
        "kao": {"lags": 0, "switches": {"adf": "pooled"}},
        "westerlund": {"lags": 0},
        "long": {"method": "westerlund", "lags": [1, 2]},
    }
    assert Path("out/summary.csv").read_text() == mcframe.compare(design, spelt).report("csv")
    expected = mcframe.load_result("out").report()
    Path("out/store.sqlite").unlink()
    assert mcframe.load_result("out").report() == expected


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"koa.lags": 1}, "'koa' is not among the methods compared. Did you mean 'kao'"),
        ({"leads": 1}, "none of the methods compared has an option 'leads'"),
        ({"kao.lag": 1}, r"kao.lag\"\]: unknown option 'lag'"),
    ],
)
def test_an_option_that_reaches_nothing_is_refused(given, cause):
    with pytest.raises(mcframe.InputError, match=cause):
        mcframe.compare(design_of(measure=adjusted(rho=1)), options=given)


def test_the_overall_ranking_averages_over_every_alternative():
    design = design_of(grid={"rho": [1, 0.9, 0.6]}, measure=adjusted(rho=1))
    result = mcframe.compare(design, reps=1000)
    overall = result.ranking[result.ranking.rho == "all"].set_index("statistic")
    rng = np.random.default_rng(1)
    for test in ("kao.DF_t", "kao.ADF"):
        values = np.array([stored(result, test, rho=rho) for rho in (1, 0.9, 0.6)])

        def power(values):
            return np.mean(values[1:] < np.sort(values[0])[50])

        assert overall.power[test] == pytest.approx(power(values))
        resampled = [power(values[:, rng.integers(1000, size=1000)]) for _ in range(1000)]
        assert overall.se[test] == pytest.approx(np.std(resampled), rel=0.15)
    # The paired error too is of the average, and not of one alternative.
    single = result.ranking[result.ranking.rho == 0.9].set_index("statistic")
    assert (overall.se != single.se[overall.index]).all()


def test_keys_called_like_the_rankings_columns_leave_it_whole():
    cases = [{"name": "none", "rho": 1}, {"name": "all", "rho": 0.5}]
    result = mcframe.compare(design_of(grid={"power": cases}, measure=adjusted(rho=1)), reps=50)
    assert result.ranking.power_.tolist() == ["all"] * 10
    assert result.report("markdown", part="ranking").count("| kao.ADF") == 1


def test_a_test_with_no_pvalue_is_ranked_and_what_cannot_be_is_named():
    mcframe.method("spread", pvalue=False)(lambda y, x: np.std(y - x[:, :, 0]))
    mcframe.method("broken")(
        lambda y, x: (np.nan, np.nan) if np.std(y - x[:, :, 0]) < 1.6 else (0, 0.5)
    )
    design = design_of(grid={"rho": [1, 0.1]}, measure=adjusted(rho=1))
    result = mcframe.compare(design, "kao,spread,broken,brownian", jobs=1)
    assert (
        pd.Series(result.ranking.power.to_numpy(), result.ranking.statistic)["spread.stat"].min()
        == 1
    )
    assert "Not ranked, for want of a figure in some cells: broken.stat." in prose(result)
    assert "brownian is left out" in prose(result)
