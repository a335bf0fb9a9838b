"""Which cell gives the critical values, and which replications count as extreme."""

import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import CASES, SPURIOUS, adjusted, command, design_of, equations, prose, stored

import mcframe

NOISE = equations("y[i,t] ~ normal(m, 1)")


def null_of(design, **overrides):
    """The cell that the last figure takes its critical value from."""
    loaded = mcframe.load_design(design, **overrides)
    return loaded.cells[loaded.plan.rows[-1].quantity.reference]


def test_a_null_by_name_is_that_case_whole():
    summary = mcframe.run(CASES / "null-by-name.yaml").summary
    assert summary.value[summary.statistic == "kao.DF_t"].tolist() == [0.104, 0.83, 1]
    chosen = mcframe.run(CASES / "null-by-name.yaml", set={"case": "cointegrated"}).summary
    assert chosen.value.tolist() == summary.value[2:].tolist()


def test_a_null_by_name_follows_the_cell_in_what_both_cases_list():
    def design(null_values):
        cases = [{"name": "none", "ma": null_values}, {"name": "some", "rho": 0.8, "ma": [0, 0.4]}]
        return design_of(grid={"case": cases}, measure=adjusted(case="none"))

    for listed, ma in (([0.4, 0], 0.4), ([-0.4], -0.4), ([0, 0.2], 0.4)):
        assert [null_of(design(listed)).values[name] for name in ("rho", "ma")] == [1, ma]
    assert "'none' has no ma = 0.4" in mcframe.check(design([0, 0.2]))["warnings"][0]


def test_a_name_that_stands_for_several_nulls_is_refused():
    cases = [{"name": "none", "rho": [1, 1.01]}, {"name": "some", "rho": 0.8}]
    with pytest.raises(mcframe.InputError, match="add rho to the null"):
        mcframe.load_design(design_of(grid={"case": cases}, measure=adjusted(case="none")))
    design = design_of(grid={"case": cases}, measure=adjusted(case="none", rho=1))
    assert null_of(design).values["rho"] == 1


def test_a_null_by_value_keeps_the_options_of_the_cell_that_it_serves():
    cases = [{"rho": rho, "methods": {"kao": {"lags": n}}} for rho, n in ((0.9, 0), (0.8, 3))]
    design = design_of(grid={"speed": cases}, measure=adjusted(rho=1))
    assert null_of(design).methods[0].method.lags == (3, 3)
    alone = design_of(
        "one", grid={"rho": [0.8]}, methods={"kao": {"lags": 3}}, measure=adjusted(rho=1)
    )
    assert (
        mcframe.run(design).summary.value[5:].tolist() == mcframe.run(alone).summary.value.tolist()
    )


def test_a_derived_null_takes_the_designs_own_cell_where_the_input_matters_elsewhere():
    parameters = {"rho": "1 - c / T", "ma": "c / 20"}
    by_input, derived = (
        null_of(design_of(parameters=parameters, grid={"c": [0, 8]}, measure=adjusted(**null)))
        for null in ({"c": 0}, {"rho": 1})
    )
    assert derived.values == by_input.values
    design = design_of(parameters=parameters, grid={"c": [8]}, measure=adjusted(rho=1))
    assert "overrides what is worked out from c" in mcframe.check(design)["warnings"][0]


def test_a_derived_null_never_takes_a_cell_of_another_size_or_nuisance_parameter():
    parameters = {"rho": "1 - c / T", "c": 0, "ma": "c / 100"}
    for name, value in (("N", 9), ("sd", 2)):
        cases = [{"c": 0, name: 1}, {"c": 5, name: value}]
        dgp = SPURIOUS.replace("u[i,t] ~ normal(0, 1)", "u[i,t] ~ normal(0, sd)")
        design = design_of(
            dgp=dgp,
            parameters=parameters | {"sd": 1},
            grid={"case": cases},
            measure=adjusted(rho=1),
        )
        assert null_of(design).values[name] == value


def test_rounding_in_a_derived_parameter_does_not_hide_the_null():
    design = design_of(
        parameters={"rho": "0.7 + d + 0.1"},
        grid={"d": [0, 0.2]},
        measure=adjusted(rho=1),
        table={"rows": ["d", "rho"]},
    )
    plan = mcframe.load_design(design).plan
    assert [plan.rows[n].keys["rho"] for n in (0, -1)] == [0.8, 1]
    assert plan.rows[-1].is_size


def test_a_null_that_changes_nothing_is_called_out():
    result = mcframe.run(CASES / "null-by-name.yaml", set={"rho": 0.7}, reps=20)
    assert "The null (case = spurious) changes nothing" in prose(result)


def test_replications_tell_a_null_off_the_grid_from_the_cell_that_it_serves():
    result = mcframe.run(design_of(parameters={"rho": 0.5}, measure=adjusted(rho=1)))
    null, own = (stored(result, "kao.ADF", rho=rho) for rho in (1, 0.5))
    assert (len(null), len(own)) == (200, 200)
    assert result.summary.value[4] == np.mean(own < np.sort(null)[10])


def test_the_pvalue_says_what_is_extreme():
    mcframe.load_plugin(CASES / "tails.py")
    result = mcframe.run(CASES / "tails.yaml", jobs=1)
    assert result.summary.value[2:].tolist() == [0.944, 0, 0.92, 0.952]
    for test, rows in result.summary[2:].groupby("statistic"):
        critical = np.sort(stored(result, test, "pvalue", s=1))[25]
        found = [np.mean(stored(result, test, "pvalue", s=s) < critical) for s in rows.s]
        assert rows.value.tolist() == found
    ranking = mcframe.compare(CASES / "tails.yaml", jobs=1).ranking
    assert ranking.statistic[ranking.s == 0.7].tolist() == ["two_sided.stat", "tail_left_out.stat"]


def test_a_two_sided_statistic_with_no_pvalue_rejects_on_both_sides():
    mcframe.method("total", tail="both", pvalue=False)(lambda y: y.sum())
    measure = {"rejection": {"critical_values": {"m": 0}}}
    design = design_of(
        dgp=NOISE, grid={"m": [0, -0.5, 0.5]}, methods={"total": None}, measure=measure
    )
    assert mcframe.run(design, jobs=1).summary.value.tolist() == pytest.approx(
        [0.05, 1, 1], abs=0.011
    )


def test_bootstrap_pvalues_of_zero_are_told_apart_by_the_statistic():
    result = mcframe.run(CASES / "bootstrap-ties.yaml", reps=200, jobs=1)
    assert np.mean(stored(result, "westerlund.Gt_boot", "pvalue", rho=1) == 0) > 0.05
    assert result.summary.value[result.summary.rho == 0.3].min() > 0.98


@pytest.mark.parametrize(
    ("tail", "function", "power"),
    [
        # Coarse p-values, whatever the tail is said to be.
        ("left", lambda z: (z, 0.0 if z > 0.5 else 0.5), [0, 1]),
        ("right", lambda z: (z, 0.0 if z > 0.5 else 0.5), [0, 1]),
        ("left", lambda z: (z + 7, 0.0 if abs(z) > 1 else 0.5), [1, 1]),
        # Nothing to go by but the declared tail.
        ("left", lambda z: (z, 1.0), [1, 0]),
        # A statistic of two values: 5% of the null's 50% is one in ten.
        ("right", lambda z: (float(z > 0), 0.5 if z > 0 else 1.0), [0, 0.1]),
    ],
)
def test_ties_are_broken_so_that_the_null_rejects_at_the_level(tail, function, power):
    mcframe.method("coarse", tail=tail)(lambda y: function(10 * y.mean()))
    measure = {"rejection": {"critical_values": {"m": 0}}}
    design = design_of(
        dgp=NOISE, grid={"m": [0, -0.7, 0.7]}, methods={"coarse": None}, measure=measure
    )
    summary = mcframe.run(design, reps=1000, jobs=1).summary
    assert summary.value[0] == 0.05
    assert summary.value[1:].tolist() == pytest.approx(power, abs=0.03)


def test_the_pooled_kpss_statistic_is_held_against_its_own_critical_value():
    result = mcframe.run("anderson-table2a", reps=400, set={"case": 1, "N": 5, "theta": 0.1})
    null, own = (stored(result, "kpss.pooled", theta=theta) for theta in (0, 0.1))
    assert result.summary.value[0] == np.mean(own > np.sort(null)[-21])


def test_a_null_cell_that_is_not_finite_shows_in_the_table_with_its_line():
    result = mcframe.run(CASES / "hidden-null.yaml")
    assert result.summary.value.isna().all()
    assert "failed in 300 of 300 replications at a = 1" in prose(result)
    assert "hidden-null.yaml, line 8: y[i,0] is not finite" in prose(result)
    assert "2 of the figures get no critical value" in prose(result)
    assert "line 8: y[i,0]" in mcframe.check(CASES / "hidden-null.yaml")["failures"]["ips"]


def test_missing_values_in_a_null_cell_show_and_can_be_replayed():
    done = command(
        "run", CASES / "hidden-null-partly.yaml", "--plugin", CASES / "fragile.py", "--jobs", 1
    )
    assert "fragile failed in 348 of 500 replications at m = 0" in " ".join(done.stdout.split())
    replay = next(line for line in done.stdout.splitlines() if "mcframe sample" in line)
    command(*shlex.split(replay)[1:])
    assert abs(10 * pd.read_csv("replay.csv").y.mean()) < 1


def test_the_replay_of_a_named_cases_null_is_the_null():
    @mcframe.method()
    def picky(y, x):
        if np.ptp(y - x[:, :, 0]) > 12:
            raise ValueError("too wide")
        return 0.0, 0.5

    cases = [{"name": "fast", "rho": 0.1}, {"name": "faster", "rho": 0}]
    design = design_of(
        dgp=SPURIOUS, grid={"speed": cases}, methods={"picky": None}, measure=adjusted(rho=1)
    )
    report = mcframe.run(design, jobs=1).report()
    assert "too wide" in report
    command(*shlex.split(next(n for n in report.splitlines() if "mcframe sample" in n))[1:])
    assert np.ptp(pd.read_csv("replay.csv").z) > 12
