"""A method's variables as expressions, such as y[i,t-1]."""

import pytest
from helpers import design_of, equations, output, prose, stored, typed, unwrapped, write_design

import mcframe

DYNAMIC = (
    "a[i] ~ normal(0, 1)",
    "u[i,t] ~ normal(0, 1)",
    "x[i,t,k] ~ normal(0, 1)",
    "y[i,t] = a[i] + 0.5 * y[i,t-1] + u[i,t]",
)


def design(methods, *more, **keys):
    keys = {"parameters": {"K": 2, "N": 200, "T": 10}, "measure": {"mean": None}} | keys
    return design_of(dgp=equations(*DYNAMIC, *more), methods=methods, burn_in=30, **keys)


@pytest.mark.parametrize(
    ("expression", "line"),
    [
        ("y[i,t-1]", "w[i,t] = y[i,t-1]"),
        ("x[i,t+1,k]", "w[i,t,k] = x[i,t+1,k]"),
        ("x[i,t,2] ** 2", "w[i,t] = x[i,t,2] ** 2"),
        ("sum(k, x[i,t,k])", "w[i,t] = sum(k, x[i,t,k])"),
        ("t", "w[i,t] = t"),
    ],
)
def test_an_expression_is_the_variable_that_it_would_define(expression, line):
    inline = mcframe.run(design({"lsdv": {"x": expression}}), reps=5)
    named = mcframe.run(design({"lsdv": {"x": "w"}}, line), reps=5)
    assert inline.summary.equals(named.summary)
    assert f"x = {expression}" in prose(inline)


def test_nickells_bias_and_its_remedy():
    methods = {
        "lsdv": {"x": "y[i,t-1]"},
        "pooled": {"x": "y[i,t-1]", "differences": True, "instrument_lags": 1},
    }
    path = design(methods, measure={"median": ["lsdv.beta", "pooled.beta"]}, replications=400)
    within, instrumented = mcframe.run(path).summary.value
    rho, periods = 0.5, 10
    h = 1 - (1 - rho**periods) / (periods * (1 - rho))
    bias = -(1 + rho) / (periods - 1) * h / (1 - 2 * rho * h / ((1 - rho) * (periods - 1)))
    assert within == pytest.approx(rho + bias, abs=0.005)
    assert instrumented == pytest.approx(rho, abs=0.03)


def test_an_expression_moves_no_draw_and_is_no_column_of_a_sample():
    plain = mcframe.sample(design({"lsdv": None}))
    assert mcframe.sample(design({"lsdv": {"x": ["x[i,t-40,k]", "u[i,t+3]"]}})).equals(plain)


def test_cases_and_comparisons_take_expressions():
    cases = [{"name": "now"}, {"name": "before", "methods": {"kao": {"x": "x[i,t-1]"}}}]
    path = design_of(methods={"kao": {}}, grid={"case": cases, "rho": [1, 0.5]}, replications=20)
    compared = mcframe.compare(path, "kao,pedroni", null={"rho": 1})
    assert prose(compared).count("x = x or x[i,t-1]") == 2
    flags = ["--null", "rho=1", "--option", "x=x[i,t-2]", "--no-plots", "--out", "other"]
    assert "x = x[i,t-2]" in unwrapped(output("compare", path, *flags))
    assert len(stored(mcframe.load_result("other"), "kao.ADF")) == 80


def test_two_axes_can_drop_the_same_method():
    dropping = [{"name": "with"}, {"name": "without", "methods": {"westerlund": None}}]
    methods = {"kao": None, "westerlund": {"lags": 0}}
    cells = mcframe.load_design(
        design_of(methods=methods, grid={"a": dropping, "b": dropping})
    ).cells
    assert [len(cell.methods) for cell in cells] == [2, 1, 1, 1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[x, y[i,t-1]]", "put a term such as 'y[i,t-1]' in quotes"),
        ("'w[i,t-1]'", "unknown name 'w'"),
        ("'y[i,t-1'", "the line ends"),
        ("'y[t-1]'", "y[i,t]"),
        ("['x[i,t-1]', 'x[i,t-1]']", "twice"),
    ],
)
def test_a_wrong_expression_is_refused_with_its_line(text, words):
    done = typed("check", write_design(".", ("trend: c}", f"trend: c, x: {text}}}")))
    assert done.code == 2 and words in unwrapped(done.error) and "line 16" in done.error
