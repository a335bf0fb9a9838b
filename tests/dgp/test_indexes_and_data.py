"""Fixed draws, lists, data files, unbalanced panels and the further distributions."""

from pathlib import Path

import numpy as np
import pytest
from helpers import SPURIOUS, adjusted, command, design_of, equations, prose, stored, write_design
from scipy import stats

import mcframe

U = "u[i,t] ~ normal(0, 1)"
Y = "y[i,t] = u[i,t]"
UNITS = "unit,weight\n1,0.5\n2,1\n3,1.5\n4,2\n"
TOUR = """\
parameters: {N: 4, T: 30, r: 2, rho: 0.3, A: [[0.5, 0.2], [-0.1, 0.4]], slope: [1, 2, 3, 4]}
indexes: {m: r, n: r}
data: [units.csv]
observed: t >= start[i]
dgp: |
  start[i] = 1 + 5 * (i > N / 2)
  sigma[i] ~ uniform(0.5, 1.5) fixed
  g[t,m] ~ normal(0, 1)
  f[t,m] = sum(n, A[m,n] * f[t-1,n]) + g[t,m]
  eta[i,t] ~ normal(0, sigma[i])
  B[i,j] = inverse((i == j) - rho * (abs(i - j) == 1))
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = slope[i] * x[i,t] + weight[i] * sum(m, f[t,m]) + sum(j, B[i,j] * eta[j,t])
methods: {westerlund: }
"""


def tour(*replacements, units=UNITS):
    Path("units.csv").write_text(units)
    return write_design(".", *replacements, text=TOUR)


def sampled(*lines, replication=1, set=None, **keys):
    design = design_of(dgp=equations(*lines), **keys)
    return mcframe.sample(design, replication=replication, set=set)


def test_methods_see_the_observed_periods_that_sample_writes():
    result = mcframe.run(tour(), reps=300, jobs=2)
    frame = mcframe.sample(tour(), replication=250)
    assert frame.groupby("unit").time.min().tolist() == [1, 1, 6, 6]
    found = mcframe.test("westerlund", frame, y="y", x="x", unit="unit", time="time")
    assert found.statistics.value.Pt == pytest.approx(
        stored(result, "westerlund.Pt")[249], rel=1e-12
    )


def test_one_shorter_span_for_all_is_a_balanced_panel_and_a_plugin_can_take_any():
    @mcframe.method(tail=None, unbalanced=True)
    def seen(y):
        return 1000 * len(y) + np.isfinite(y).sum()

    for observed, methods, expected in (
        ("t > 5", {"seen": None, "kao": None}, 20_080),
        ("(t > i) * (t < 20)", {"seen": None}, 18_066),
    ):
        design = design_of(observed=observed, methods=methods, measure={"mean": "seen"})
        assert mcframe.run(design, reps=3, jobs=1).summary.value[0] == expected


def test_a_fixed_draw_is_the_same_in_every_replication_and_size_and_follows_the_seed():
    lines = ("a[i] ~ normal(0, 1) fixed", "w[i,t] ~ uniform(0, 1) fixed", "b[i] ~ normal(a[i], 1)")
    first, later = (sampled(*lines, replication=r) for r in (1, 999))
    assert first[["a", "w"]].equals(later[["a", "w"]])
    assert (first.b != later.b).all()
    assert (
        first.a.unique().tolist() == sampled(*lines, set={"N": 9, "T": 3}).a.unique()[:4].tolist()
    )
    assert (first.a != sampled(*lines, seed=2).a).all()


def test_one_more_factor_leaves_the_others_as_they_were():
    two, three = (sampled("f[t,m] ~ normal(0, 1)", indexes={"m": count}) for count in (2, 3))
    assert two.equals(three.drop(columns="f3"))
    assert abs(np.corrcoef(three.f1, three.f3)[0, 1]) < 0.6


def test_a_variable_with_a_further_index_gives_as_many_regressors():
    dgp = equations(U, Y, "x[i,t,m] ~ normal(0, 1)")
    design = design_of(dgp=dgp, indexes={"m": 3}, methods={"lsdv": None}, measure={"mean": None})
    assert "mean(lsdv.beta3)" in mcframe.run(design, reps=5).summary.statistic.tolist()


def test_lists_on_an_axis_in_a_null_in_an_option_and_on_the_command_line():
    dgp = SPURIOUS.replace("rho *", "roots[i] *")
    design = design_of(
        dgp=dgp, parameters={"orders": [0, "N / 2"], "first": "roots[1]"},
        grid={"roots": [[1, 1, 1, 1], ["rho - 0.5", 1, 1, 1]]},
        measure=adjusted(roots=[1, 1, 1, 1]),
        methods={"westerlund": {"lags": "orders"}}, table={"rows": ["roots", "first"]},
    )  # fmt: skip
    result = mcframe.run(design)
    assert result.summary[["roots", "first"]].to_numpy()[-1].tolist() == ["[0.5, 1, 1, 1]", 0.5]
    assert "lags = 0-2" in prose(result)
    for spelling in ("0.5,1,1,1", "[0.5, 1, 1, 1]"):
        assert command("run", design, "--set", f"roots={spelling}", "--out", "out").returncode == 0
        Path("out/store.sqlite").unlink()
        found = mcframe.load_result("out").summary.value.tolist()
        assert found == pytest.approx(result.summary.value[4:].tolist())


def test_new_words_take_no_name_away():
    names = dict.fromkeys(["m", "fixed", "sin", "mod", "inverse", "gamma", "pi", "choice"], 2)
    frame = sampled(
        U,
        "period[i,t] = u[i,t] + m * fixed * sin * mod * inverse * gamma * pi * choice",
        parameters=names,
    )
    np.testing.assert_allclose(frame.period - frame.u, 256)
    measure = {
        "median": {"quantiles": "kao.ADF", "probabilities": 0.5},
        "length": {"mean": "kao.ADF"},
    }
    assert mcframe.run(design_of(measure=measure), reps=5).summary.statistic.tolist() == [
        "median",
        "length",
    ]
    assert sampled("c = omega", parameters={"omega": "2 * pi / T"}).c[0] == 2 * np.pi / 25


@pytest.mark.parametrize(
    ("call", "law"),
    [
        ("gamma(0.7 * one, 2)", stats.gamma(0.7, scale=2)),
        ("beta(2 * one, 5)", stats.beta(2, 5)),
        ("student_t(3 * one)", stats.t(3)),
        ("chi_square(3 * one)", stats.chi2(3)),
        ("exponential(2 * one)", stats.expon(scale=2)),
        ("lognormal(1, 0.5 * one)", stats.lognorm(0.5, scale=np.e)),
        ("laplace(1, 2 * one)", stats.laplace(1, 2)),
        ("poisson(3 * one)", stats.poisson(3)),
        ("sign()", stats.rv_discrete(values=([-1, 1], [0.5, 0.5]))),
        ("choice(-1, 4, 4)", stats.rv_discrete(values=([-1, 4], [1 / 3, 2 / 3]))),
        ("choice([2, 5])", stats.rv_discrete(values=([2, 5], [0.5, 0.5]))),
        ("choice(items)", stats.rv_discrete(values=([0, 1, 7], [1 / 3] * 3))),
    ],
)
@pytest.mark.parametrize("one", ["1", "unity[i]"])
def test_distributions_with_constant_arguments_and_with_ones_that_vary(call, law, one):
    parameters = {"N": 20, "T": 200, "items": [0, 1, 7]}
    drawn = sampled(
        "unity[i] = i > 0", f"d[i,t] ~ {call.replace('* one', f'* {one}')}", parameters=parameters
    ).d
    points = np.unique(law.ppf(np.linspace(0.02, 0.98, 25)))
    # By Dvoretzky, Kiefer and Wolfowitz, a larger gap has a probability under 1 in 1,000.
    assert (
        np.abs((drawn.to_numpy() <= points[:, None]).mean(axis=1) - law.cdf(points)).max() < 0.031
    )


def test_periods_are_drawn_whole_and_with_replacement():
    rows = [f"{t},{i},{10 * t + i}" for t in range(1, 8) for i in range(1, 5)]
    Path("shocks.csv").write_text("\n".join(["time,unit,e", *rows]))
    frame = sampled(
        "s[t] ~ period(e)", "y[i,t] = e[i,s[t]]", data="shocks.csv", parameters={"T": 700}
    )
    assert (frame.y == 10 * frame.s + frame.unit).all()
    assert (
        stats.chisquare(frame.s[frame.unit == 1].value_counts().reindex(range(1, 8))).pvalue > 0.001
    )


def test_fractional_integration_of_order_one_is_a_random_walk_and_of_minus_one_a_difference():
    frame = sampled(U, "a[i,t] = fractional(u[i,t], 1)", "b[i,t] = fractional(a[i,t], -1)")
    np.testing.assert_allclose(frame.a, frame.groupby("unit").u.cumsum(), atol=1e-12)
    np.testing.assert_allclose(frame.b, frame.u, atol=1e-12)


def test_a_data_file_is_part_of_the_key_and_is_needed_neither_by_a_report_nor_by_a_copy():
    def run(**options):
        return mcframe.run(tour(**options), reps=20)

    first = run()
    untidy = "Weights\n\nWeight;UNIT;name\n2;4;d\n0,5;1;a\n1,0;2;b\n1,5;3;c\n"
    assert (run(units=untidy).computed, run(units=UNITS.replace("1.5", "1.6")).reused) == (0, 0)
    run()
    copy = mcframe.new_design("elsewhere/copy", "study.yaml")
    for path in (first.folder / "store.sqlite", Path("units.csv")):
        path.unlink()
    assert mcframe.load_result(first.folder).report() == first.report()
    assert mcframe.run(copy, reps=20).summary.equals(first.summary)


def test_rows_that_no_cell_reads_are_called_out():
    assert mcframe.check(tour(units=UNITS + "5,1\n"))["warnings"] == [
        "units.csv goes up to unit = 5, and the design only to 4."
    ]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("3, 4]}", "3]}", 14, "'slope' has 3 entries where i runs from 1 to 4"),
        ("slope[i] *", "slope[5] *", 14, "the index 5 is outside 1 to 4, the range of 'slope'"),
        ("slope[i] *", "slope[i + 1] *", 14, "the index 5 is outside 1 to 4"),
        ("slope[i] *", "slope[i / 2] *", 14, "whole number, not 0.5"),
        ("slope[i] *", "slope *", 14, "is a list, and is indexed as in slope[1]"),
        ("slope[i] *", "[1, 2] *", 14, "a list cannot stand here"),
        ("[-0.1, 0.4]", "[-0.1]", 1, "its rows differ in length"),
        ("N: 4", "N: [4, 8]", 1, "put it in the grid"),
        ("r: 2", "r: 3", 9, "'A' has 2 entries where m runs from 1 to 3"),
        ("m: r,", "m: r / 4,", 2, "m must run to a whole number"),
        ("m: r,", "m: r, rho: 2,", 2, "both an index and a parameter"),
        ("m: r,", "m: r, t: 2,", 2, "cannot name a further index"),
        ("g[t,m] ~", "g[t,q] ~", 8, "one of `indexes`"),
        ("sum(m, f[t,m])", "f[t,i]", 14, "'f' is indexed as f[t,m]"),
        ("sum(m, f[t,m])", "f[t,3]", 14, "the index 3 is outside 1 to 2"),
        ("(abs(i - j) == 1)", "1 / rho / N", 11, "4 by 4, is singular"),
        (
            "uniform(0.5, 1.5) fixed",
            "uniform(0.5, 2 + sum(t, v[i,t]) ** 2) fixed",
            7,
            "v[i,t] differs",
        ),
        ("(i > N / 2)", "(i > N / 2) fixed", 6, "'fixed' follows a draw"),
        ("x[i,t-1] +", "mean(t, x[i,t]) +", 13, "feeds back through a sum over t"),
        ("t >= start[i]", "t != 9", 4, "unit 1 with a gap"),
        ("t >= start[i]", "t > 10 * i", 4, "unit 3 with no period"),
        ("t >= start[i]", "v[i,t] < 9", 4, "the same in every replication"),
        ("t >= start[i]", "t", 4, "worth 0 or 1"),
        ("t >= start[i]", "t >= begin[i]", 4, "unknown name 'begin'"),
        ("t >= start[i]", "t >= 25", 15, "T = 6 is too short"),
        ("westerlund", "durbin-hausman", 15, "durbin-hausman needs a balanced panel"),
        ("[units.csv]", "[../units.csv]", 3, "in or below the design's folder"),
        ("[units.csv]", "[none.csv]", 3, "there is no file"),
        ("[units.csv]", "[units.csv, ./units.csv]", 3, "a column of both"),
        ("v[i,t] ~ normal(0, 1)", "v[i,t] ~ period(weight)", 12, "has a time key"),
        ("v[i,t] ~ normal(0, 1)", "v[i,t] ~ gamma(0, 1)", 12, "the shape must be positive"),
        ("v[i,t] ~ normal(0, 1)", "v[i,t] ~ choice()", 12, "write choice"),
        ("weight[i] *", "weight[t] *", 14, "'weight' is indexed as weight[i]"),
    ],
)
def test_a_mistake_is_located(old, new, line, cause):
    with pytest.raises(mcframe.InputError) as error:
        mcframe.check(tour((old, new)))
    assert f"study.yaml, line {line}:" in str(error.value)
    assert cause in str(error.value)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2,1\n", "", "units.csv: there is no row for unit = 2"),
        ("4,2\n", "", "units.csv has no row for unit = 4"),
        ("3,1.5", "2,1.5", "units.csv, line 4: unit = 2 is repeated: it is also on line 3"),
        ("1,0.5", "0,0.5", "units.csv, line 2: unit is '0', and keys count 1, 2, 3"),
        ("1,0.5", "1e12,0.5", "there is no row for unit = 1. Keys count from 1"),
        ("3,1.5", "3,NA", "units.csv, line 4: weight has no value"),
        ("3,1.5", "3,heavy", "units.csv, line 4: weight is 'heavy'"),
        ("unit,", "country,", "has no key column"),
        ("weight", "rho", "units.csv: 'rho' is both a parameter and a variable"),
    ],
)
def test_a_mistake_in_a_data_file_is_located(old, new, cause):
    with pytest.raises(mcframe.InputError, match=cause):
        mcframe.load_design(tour(units=UNITS.replace(old, new)))


def test_a_link_does_not_lead_out_of_the_designs_folder():
    Path("inner").mkdir()
    Path("secret.csv").write_text(UNITS)
    Path("inner/units.csv").symlink_to("../secret.csv")
    with pytest.raises(mcframe.InputError, match="in or below"):
        mcframe.load_design(write_design("inner", text=TOUR))


def test_set_reaches_the_variants_that_the_papers_do_not_print():
    frame = mcframe.sample("kao-table5", set={"a1": 0.5, "a2": 3, "beta": 4})
    np.testing.assert_allclose(0.5 * frame.y - 3 * frame.x, frame.w, atol=1e-12)
    np.testing.assert_allclose(frame.y - frame.alpha - 4 * frame.x, frame.z, atol=1e-12)
    for table in range(2, 7):
        design = mcframe.load_design(f"westerlund-table{table}", set={"trend": "ct"})
        assert {applied.method.trend for applied in design.cells[0].methods} == {"ct"}


@pytest.mark.parametrize("keys", ["m,n", "n,m"])
def test_the_first_key_in_a_file_is_the_first_index(keys):
    Path("matrix.csv").write_text(f"{keys},A\n1,1,11\n1,2,12\n2,1,21\n2,2,22\n", "utf-8")
    dgp = equations("u[i,t] ~ normal(0, 1)", "y[i,t] = A[1,2] + 0 * u[i,t]")
    design = design_of(dgp=dgp, indexes={"m": 2, "n": 2}, data=["matrix.csv"])
    assert set(mcframe.sample(design)["y"]) == {12}
