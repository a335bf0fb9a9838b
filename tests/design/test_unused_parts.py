"""What a design asks for either has its effect, or is called out."""

from pathlib import Path

import numpy as np
import pytest
from helpers import CASES, adjusted, command, design_of, equations, prose, stored, write_design

import mcframe

IPS = {"ips": {"lags": 0}}
U = "u[i,t] ~ normal(0, 1)"


def warnings_of(design, **overrides):
    return " ".join(mcframe.check(design, **overrides)["warnings"])


def sampled(*lines, **keys):
    frame = mcframe.sample(design_of(dgp=equations(*lines), **keys))
    return frame.set_index(["time", "unit"])


def test_a_quoted_range_is_a_range_of_orders():
    design = mcframe.load_design(CASES / "quoted-range.yaml")
    assert [cell.methods[0].method.lags for cell in design.cells] == [(0, 2), (0, 4)]
    done = command("check", CASES / "quoted-range.yaml", "--set", "search=1-3")
    assert "lags = 1-3" in done.stdout


def test_labels_stay_as_typed_and_quoted_arithmetic_is_worked_out_where_a_number_is_wanted():
    labels = ["2000-2005", "1990/91", "007"]
    grid = {"span": labels, "rho": ["1-0.5"], "order": ["3-1"], "terms": ["c", "ct"], "c": [2]}
    methods = {"westerlund": {"lags": "order", "trend": "terms"}}
    design = design_of(parameters={"N": "10-6", "ma": "c / 4"}, grid=grid, methods=methods)
    summary = mcframe.run(design, reps=5).summary
    assert list(summary.span.unique()) == labels
    assert summary.loc[0, ["rho", "order", "terms"]].tolist() == [0.5, 2, "c"]


@pytest.mark.parametrize(
    "start",
    [
        "= on * u0[i] / sqrt(1 - a**2)",
        "= u0[i] * (a < 1) / sqrt(1 - a**2)",
        "= on / sqrt(1 - a**2) * u0[i]",
        "= (1 - off) * u0[i] / (1 - a) / (1 + a)",
        "= sd * u0[i]",
        "~ normal(0, on / sqrt(1 - a**2))",
    ],
)
def test_a_switch_turns_off_a_term_however_it_is_bracketed(start):
    parameters = {"a": 1, "on": "a < 1", "off": 1, "sd": "on / sqrt(1 - a**2)"}
    lines = (U, "u0[i] ~ normal(0, 1)", f"y[i,0] {start}", "y[i,t] = a * y[i,t-1] + u[i,t]")
    first = sampled(*lines, parameters=parameters).loc[1]
    assert first.y.equals(first.u)
    assert mcframe.run(CASES / "zero-times.yaml").summary.failed.sum() == 0


@pytest.mark.parametrize("right", ["(1 - a**9) / (1 - a) * u[i,t]", "b / c * u[i,t]"])
def test_zero_over_zero_is_no_switch(right):
    with pytest.raises(mcframe.InputError, match="not finite"):
        sampled(U, f"y[i,t] = {right}", parameters={"a": 1, "b": 0, "c": 0})


def test_an_axis_that_nothing_uses_is_named():
    design = design_of(grid={"rho": [1, 0.5], "gama": [0, 1]})
    done = command("check", design)
    assert (done.returncode, done.stderr.count("Warning")) == (0, 1)
    assert "axis 'gama' is unused" in done.stderr
    assert "Warning: The axis 'gama' is unused" in prose(mcframe.run(design, reps=5))


def test_other_idle_parts_are_named():
    dgp = equations(U, "y[i,t] = y[i,t-1] + u[i,t] + ma * s * u[i,t-1]", "w[i,t] = q * y[i,t]")
    for axis in "sq":
        design = design_of(dgp=dgp, parameters={"s": 1, "q": 1}, grid={axis: [1, 2]}, methods=IPS)
        assert f"axis '{axis}' has no effect" in warnings_of(design)
    cases = [{"name": "a", "rho": 1, "mA": 0}, {"name": "b", "rho": 0.5, "mA": 0.4}]
    assert "set 'mA', which nothing uses" in warnings_of(design_of(grid={"case": cases}))
    assert "--set spare has no effect" in warnings_of(
        design_of(parameters={"spare": 1}), set={"spare": 2}
    )
    assert "T = 500 is ignored" in warnings_of(write_design(".", ("gamma: 1", "gamma: 1, T: 500")))


def test_an_axis_that_only_an_option_or_a_true_value_uses_is_not_idle():
    measure = {"bias": {"of": "lsdv.beta", "true": "slope"}, "rejection": {"of": "kao"}}
    methods = {"lsdv": None, "kao": {"lags": "p + 1"}}
    design = design_of(
        grid={"slope": [1, 2], "half": [0, 1]},
        parameters={"p": "2 * half"},
        methods=methods,
        measure=measure,
    )
    assert warnings_of(design) == ""


@pytest.mark.slow
def test_no_bundled_design_has_a_warning():
    for name in mcframe.list_designs().name:
        plan = mcframe.load_design(name).plan
        # One paper prints estimators that mcframe lacks, and its tables say so.
        assert len(plan.warnings) == (1 if plan.not_produced else 0), name
        assert not plan.not_produced or name.startswith("juodis-weidner"), name


@pytest.mark.parametrize(
    ("base", "parameters", "settings"),
    [
        ("kao-table4", "{T: 500}", {"T": 500}),
        ("westerlund-table2", "{phi: 0.2, N: 7}", {"phi": 0.2, "N": 7}),
        ("westerlund-table3", "{comfac: No}", {"comfac": "No"}),
    ],
)
def test_a_parameter_wins_over_an_inherited_grid(base, parameters, settings):
    child = write_design(".", text=f"extends: {base}\nparameters: {parameters}\npublished:\n")
    found, expected = mcframe.load_design(child), mcframe.load_design(base, set=settings)
    count = expected.plan.rows[-1].cell + 1
    assert found.plan.rows[-1].cell + 1 == count
    assert found.cells[:count] == expected.cells[:count]


def test_a_reading_wins_over_the_grid_too():
    design = design_of(grid={"rho": [1, 0.5]}, readings={"slow": {"parameters": {"rho": 0.9}}})
    assert [c.values["rho"] for c in mcframe.load_design(design, reading="slow").cells] == [0.9]


@pytest.mark.parametrize(
    ("lines", "named"),
    [
        (["y[i,t] = log(u[i,t])"], "line 6: y[i,t]"),
        (["y[i,t] = y[i,t-1] + w[i,t]", "w[i,t] = sqrt(u[i,t])"], "line 7: w[i,t]"),
        (["y[i,t] = u[i,t] + (w[i,t] > 0)", "w[i,t] = log(u[i,t])"], "line 7: w[i,t]"),
        (["y[i,t] = h[i,t-1] + u[i,t]", "h[i,t] = log(y[i,t])"], "line 7: h[i,t]"),
        (["y[i,t] = 1e30 * y[i,t-1] + u[i,t]"], "line 6: y[i,t]"),
    ],
)
def test_the_first_variable_that_is_not_finite_is_named(lines, named):
    design = design_of(dgp=equations(U, *lines), methods=IPS)
    for act in (mcframe.run, mcframe.check):
        with pytest.raises(mcframe.InputError) as error:
            act(design)
        assert f"study.yaml, {named} is not finite" in str(error.value)


def test_panels_that_are_not_finite_fail_alone_and_move_no_other_replication():
    methods = {"westerlund": {"bootstrap": 9}}
    dgp = equations(U, "v[i,t] ~ normal(0, 1)", "x[i,t] = x[i,t-1] + v[i,t]", "c ~ normal(0, 1)",
                    "y[i,t] = y[i,t-1] + u[i,t] * (sqrt(c + shift) >= 0)")  # fmt: skip
    result = mcframe.run(design_of(dgp=dgp, grid={"shift": [1, 100]}, methods=methods))
    some, all_ = (stored(result, "westerlund.Gt_boot", shift=shift) for shift in (1, 100))
    lost = np.isnan(some)
    assert 15 < lost.sum() == result.summary.failed[0] == result.failures.times[0] < 50
    assert some[~lost].tolist() == all_[~lost].tolist()
    assert "line 10: y[i,t] is not finite" in prose(result)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (
            ["s[i] ~ uniform(-2, -1)", "y[i,t] ~ normal(0, s[i])"],
            r"normal\(0, -1\.\d+\): the standard",
        ),
        (["p[i] ~ uniform(0.5, 1.5)", "y[i,t] ~ bernoulli(p[i])"], "p must lie between 0 and 1"),
        (["a ~ normal(0, 1)", "y[i,t] ~ uniform(0, a)"], "low cannot exceed high"),
        (["s[i,t] = 1 + y[i,t-1]", "y[i,t] ~ normal(0, s[i,t])"], "cannot be negative, at t = 2"),
    ],
)
def test_an_impossible_argument_is_named_although_it_is_drawn(lines, cause):
    design = design_of(dgp=equations(*lines), methods=IPS)
    for act in (mcframe.run, mcframe.check, mcframe.sample):
        with pytest.raises(mcframe.InputError, match=f"line 6: y.i,t. is drawn from .*{cause}"):
            act(design)


def test_a_fixed_period_after_a_burn_in_is_refused_with_two_ways_that_both_work():
    walk = (U, "z[i,t] = z[i,t-1] + u[i,t]", "before[i,t] = z[i,t-1]")
    with pytest.raises(
        mcframe.InputError, match=r"as in z\[i,0\] = 0\. For the value at t = 0"
    ) as error:
        sampled(*walk, "y[i,t] = z[i,0]", burn_in=50)
    frame = sampled(
        *walk, "y[i,t] = z[i,0]", "z[i,0] = 3", str(error.value).partition("use ")[2], burn_in=50
    )
    assert (frame.y == 3).all()
    assert frame.kept[25].equals(frame.before[1])


@pytest.mark.parametrize(
    ("inline", "apart"),
    [
        ("normal(0, 1 + (t > T / 2))", ["normal(0, s[i,t])", "s[i,t] = 1 + (t > T / 2)"]),
        (
            "normal(2 * mean(j, v[j,t-1]), 1)",
            ["normal(m[t], 1)", "m[t] = 2 * a[t]", "a[t] = mean(j, v[j,t-1])"],
        ),
    ],
)
def test_an_argument_on_its_own_line_is_the_argument_inline(inline, apart):
    rest = ("v[i,t] ~ normal(0, 1)", "y[i,t] = u[i,t-1] + u[i,t-2]")
    found = sampled(f"u[i,t] ~ {apart[0]}", *apart[1:], *rest).y
    assert found.equals(sampled(f"u[i,t] ~ {inline}", *rest).y)
    assert (found[1] != 0).all()


def test_a_defined_series_is_still_zero_before_the_sample():
    frame = sampled(
        "s[i,t] = 2", "u[i,t] ~ normal(0, s[i,t])", "y[i,t] = s[i,t-1] + 0.0 * u[i,t-1]"
    )
    assert frame.y[[1, 2]].tolist() == [0] * 4 + [2] * 4


def test_a_formula_counts_the_replications_that_it_cannot_use():
    formulas = {
        "logs": "mean(log(beta - 1))",
        "mixed": "mean(beta) + 0 * mean(log(beta - 1) > 0)",
        "inverse": "mean(1 / (beta > 1))",
        "root": "sqrt(-mean(se))",
    }
    result = mcframe.run(design_of(methods={"lsdv": None}, measure={"formula": {"of": formulas}}))
    beta = stored(result, "lsdv.beta")
    kept = beta[beta > 1]
    assert result.summary.value[:3].tolist() == pytest.approx(
        [np.log(kept - 1).mean(), kept.mean(), 1]
    )
    assert result.summary.failed.tolist() == [200 - len(kept)] * 3 + [0]
    assert "the formula itself is not finite, such as root" in prose(result)


def test_a_formula_tells_a_label_from_a_statistic_of_that_name():
    mcframe.method("beta", tail=None)(lambda y: 100.0)
    measure = {"gap": {"formula": "mean(beta) - mean(lsdv.beta)"}}
    result = mcframe.run(design_of(methods={"beta": None, "lsdv": None}, measure=measure), jobs=1)
    assert result.summary.value[0] == pytest.approx(100 - stored(result, "lsdv.beta").mean())


@pytest.mark.parametrize(
    "measure", [{"rejection": None}, {"share": {"formula": "mean(stat < 2.88)"}}]
)
def test_precision_does_not_take_a_rate_of_one_for_exact(measure):
    mcframe.method("nearly")(lambda y: (y[0, 0], float(y[0, 0] > 2.88)))
    design = design_of(
        dgp=equations("y[i,t] ~ normal(0, 1)"), methods={"nearly": None}, measure=measure
    )
    for seed in range(4):
        summary = mcframe.run(design, reps=100, precision=0.002, seed=seed, jobs=1).summary
        assert summary.reps[0] >= 0.998 * 0.002 / 0.002**2


def test_precision_also_raises_a_null_cell_off_the_grid():
    design = design_of(grid={"rho": [0.7]}, measure=adjusted(rho=1))
    result = mcframe.run(design, precision=0.02, max_reps=20_000)
    assert len(stored(result, "kao.ADF", rho=1)) == result.summary.reps[0] > 200
    assert "reached in every cell" in prose(result)


def test_a_figure_with_no_value_has_not_reached_any_precision():
    result = mcframe.run(CASES / "hidden-null.yaml", precision=0.1)
    assert "not reached" in prose(result)
    assert result.summary.reps.max() == 300


def test_two_designs_of_one_name_are_both_kept():
    for folder, rho in (("a", 1), ("b", 0.5)):
        Path(folder).mkdir()
        design_of(f"{folder}/design", parameters={"rho": rho})
    first, second = (mcframe.run(f"{folder}/design.yaml") for folder in "ab")
    assert (first.folder, second.folder) == (Path("results/design"), Path("results/design@from=b"))
    assert (first.folder / "summary.csv").read_text() == first.report("csv") != second.report("csv")
    (first.folder / "store.sqlite").unlink()
    assert mcframe.run(Path("b/design.yaml").resolve()).folder == second.folder
    assert mcframe.run("b/design.yaml", reps=5).folder == Path("results/design@from=b,reps=5")
    assert mcframe.run("b/../a/design").folder == first.folder


def test_out_says_when_it_replaces_another_designs_tables(caplog):
    for name in ("one", "one", "two"):
        mcframe.run(design_of(name), reps=5, out="out")
    assert [r.message for r in caplog.records if "held" in r.message] == [
        "out held a run of one.yaml. Its tables are replaced; its replications stay in the store."
    ]


def test_no_file_of_an_earlier_run_stays_beside_a_new_table():
    def files():
        return {path.name for path in Path("out").iterdir()}

    design = design_of(grid={"rho": [1, 0.5]}, measure=adjusted(rho=1))
    mcframe.compare(design, out="out").save_plots()
    Path("out/mine.png").touch()
    mcframe.compare(design, out="out")
    assert {"power.png", "size-power.pdf", "ranking.csv"} <= files()
    mcframe.run(design_of(grid={"rho": [1, 0.4]}), out="out")
    assert files() - {"store.sqlite", "store.lock"} == {
        "mine.png",
        "manifest.json",
        "summary.csv",
        "table.md",
        "table.tex",
        *(f"part-{part}.{ending}" for part in ("table", "errors") for ending in ("md", "tex")),
    }


def test_printed_values_that_are_not_compared_come_with_the_reason():
    Path("printed.csv").write_text(
        "rho,statistic,value\n1,kao.ADF,0.1\n0.5,kao.ADF,0.9\n1,kao.DFt,0.1\n0.55,kao.ADF,0.9\n"
    )
    published = {"values": "printed.csv", "replications": 100}
    design = design_of(grid={"rho": [1, 0.5]}, published=published)
    unmatched = "match no figure (1): rho = 0.55, statistic = kao.ADF."
    report = prose(mcframe.run(design, reps=20))
    assert unmatched in report and "no method of this design produces (1): kao.DFt (1)" in report
    assert unmatched in warnings_of(design, set={"rho": 1})
    assert "their file has no column ma" in prose(mcframe.run(design, reps=20, set={"ma": 0.3}))
    assert "Several cells are compared with one" in warnings_of(
        design_of(grid={"rho": [1], "ma": [0, 0.3]}, published=published)
    )
