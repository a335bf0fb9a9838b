"""Each mistake gets its file, its line and its cause; nothing gives a traceback or runs code."""

import random
from pathlib import Path

import pytest
from helpers import DESIGN, command, write_design

import mcframe
from mcframe.design.file.catalogue import bundled_designs
from mcframe.design.file.yaml_reader import parse_yaml
from mcframe.expressions.syntax import parse_equation

X_LINE = "x[i,t] = x[i,t-1] + v[i,t]"


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("replications:", "replicatons:", 2, "Did you mean 'replications'"),
        ("replications: 200", "replications: 0", 2, "greater than or equal to 1"),
        ("replications: 200", "replications: true", 2, "not true or false"),
        ("seed: 1", "seed: 1\nseed: 2", 4, "duplicate key 'seed'"),
        ("seed: 1", "seed: !!python/object/apply:os.getcwd []", 3, "tags"),
        ("seed: 1", "seed: &a [*a]", 3, "alias"),
        ("seed: 1", "extends: study.yaml", 3, "circle"),
        ("title: A small study", 'title: "$\\beta$"', 1, "single quotes"),
        ("{gamma: 1}", "{gamma: 2 * delta, delta: gamma}", 4, "circular parameters"),
        ("{gamma: 1}", "{gamma: 1, beta: 1}", 10, "both a parameter and a variable"),
        ("  N: [5]", "\tN: [5]", 7, "tab"),
        ("N: [5]", "N: [1,000]", 7, "without a comma"),
        ("N: [5]", "N: [2.5]", 7, "whole number"),
        ("N: [5]", "N: [5, 5.0]", 7, "twice"),
        ("N: [5]", "N: []", 7, "no values"),
        ("N: [5]", "N: [1000000]", 7, "limit is 10,000,000"),
        ("T: [40]", "T: [9]", 16, "too short"),
        ("gamma * v", "gama * v", 14, "Did you mean 'gamma'"),
        ("beta[i] ~ normal", "beta[i] ~ nromal", 10, "Did you mean 'normal'"),
        ("beta[i] ~ normal(0, 1)", "beta[i] ~ normal(0, -1)", 10, "cannot be negative"),
        ("beta[i] ~ normal(0, 1)", "beta[i] ~ normal(0)", 10, "normal(mean, sd)"),
        ("beta[i] ~ normal(0, 1)", "beta[i] = u[i,t]", 10, "varies with t"),
        ("beta[i] ~ normal(0, 1)", "beta[i] = 1 / (N - 5)", 10, "not finite"),
        ("u[i,t] ~ normal(0, 1)", "u[i,t] ~ normal(0, 1", 11, "')'"),
        (X_LINE, "x[i,t] = x[i,t] + v[i,t]", 13, "circular"),
        (X_LINE, "x[i,t] = x[i,t+1] + v[i,t]", 13, "own future"),
        (X_LINE, "x[i,t] = x[t-1,i] + v[i,t]", 13, "indexed as x[i,t]"),
        (X_LINE, "x[i,t] = x[i,2*t] + v[i,t]", 13, "time is indexed"),
        (X_LINE, "x[i,t] = v[i,t] ^ 2", 13, "**"),
        (X_LINE, "x[i,t] = 2 v[i,t]", 13, "* missing"),
        (X_LINE, "x[i,t] = eval(1)", 13, "unknown function 'eval'"),
        (X_LINE, "x[i,t] = __import__('os').system('touch pwned')", 13, "found"),
        (X_LINE, "x[i,t] = " + "(" * 2000 + "1" + ")" * 2000, 13, "deep"),
        (X_LINE, X_LINE + "\n  " + X_LINE, 14, "defined twice"),
        (X_LINE, "x[i,t] = sine(t)", 13, "unknown function 'sine'. There are: sqrt"),
        (X_LINE, "x[i,t] = (t > 1) and (t < 9)", 13, "'a and b' is (a) * (b)"),
        (X_LINE, "x[i,t] = not t", 13, "'not a' is 1 - (a)"),
        ("{gamma: 1}", "{gamma: N > 1 or T > 1}", 14, "'a or b' is max(a, b)"),
        ("{gamma: 1}", "{gamma: 2 * alpah}", 14, "'alpah' is no parameter. Did you mean 'alpha'"),
        ("{gamma: 1}", "{gamma: 1, level: 2}", 4, "reserved for a column of the results"),
        ("{gamma: 1}", "{gamma: 1, k: 2}", 4, "are the indexes"),
        (
            "westerlund: {lags: 1, leads: 1, trend: c}",
            "bai-ng: {lags: 0-3}",
            16,
            "no search over a range",
        ),
        ("westerlund:", "westerlnd:", 16, "Did you mean 'westerlund'"),
        ("lags: 1", "lag: 1", 16, "Did you mean 'lags'"),
        ("lags: 1", "lags: T / 7", 16, "floor"),
        ("lags: 1", "lags: -1", 16, "greater than or equal to 0"),
        ("lags: 1", "x: w", 16, "does not define"),
        ("lags: 1", "switches: {criterium: aic}", 16, "Did you mean 'criterion'"),
        ("trend: c", "trend: cc", 16, "cannot be 'cc'"),
        ("level: 0.05", "level: 5", 18, "for 5% write 0.05"),
        ("level: 0.05", "size_adjust: {alfa: 0}", 18, "Did you mean 'alpha'"),
        ("level: 0.05", "of: [Gtt]", 18, "Did you mean 'Gt'"),
        ("rejection:", "rejections:", 18, "Did you mean 'rejection'"),
        ("seed: 1", "table: {rows: [alpa]}", 3, "Did you mean 'alpha'"),
    ],
)
def test_a_mistake_is_located(old, new, line, cause):
    with pytest.raises(mcframe.InputError) as error:
        mcframe.load_design(write_design(".", (old, new)))
    assert f"study.yaml, line {line}:" in str(error.value)
    assert cause in str(error.value)
    assert not Path("pwned").exists()


def test_the_command_line_exits_with_2_and_one_message():
    done = command("run", write_design(".", ("gamma * v", "gama * v")))
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert not Path("results").exists()


def aliases(levels):
    lines = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, levels)]
    return "\n".join(["a0: &a0 [1]", *lines])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: " + "[" * 2000 + "]" * 2000, "nesting"),
        (aliases(12), "aliases expanded"),
        ("# " + "x" * 1_000_000, "bytes"),
        (DESIGN.replace("N: [5]", f"N: {list(range(1, 200))}\n  g: {list(range(200))}"), "cells"),
        ("", "a design is a mapping"),
        (DESIGN + "---\n" + DESIGN, "one design"),
    ],
    ids=["nesting", "aliases", "size", "cells", "empty", "two"],
)
def test_limits(text, cause):
    with pytest.raises(mcframe.InputError, match=cause):
        mcframe.load_design(write_design(".", text=text))


def test_scalars_mean_what_the_writer_meant():
    text = (
        "a: [1e-3, -.5, −0.5, 1e4, 010, No, on, 1:10, "
        "true]\nnull: 1\n1: 2\n1.0: 3\n<<: {b: 1, 1: 9}"
    )
    assert parse_yaml(text, "f") == {
        "a": [0.001, -0.5, -0.5, 10000, 10, "No", "on", "1:10", True],
        "null": 1, "1": 2, "1.0": 3, "b": 1,
    }  # fmt: skip


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_line_ends_and_pasted_minus_signs(encoding):
    expected = mcframe.sample(write_design("."), set={"alpha": -0.05})
    Path("other.yaml").write_bytes(DESIGN.replace("-", "−").replace("\n", "\r\n").encode(encoding))
    assert mcframe.load_design("other.yaml").cells[1].values["alpha"] == -0.05
    assert mcframe.sample("other.yaml", set={"alpha": -0.05}).equals(expected)


PIECES = [
    *"[]{}(),:~=*-+/#&!|>'\"\\.\n\t 0123456789itjkNT", "**", "1e999", "null", "true", "- ", "t-1",
    " fixed", "inverse(", "fractional(", "sum(t,", "mean(m,", "choice(",
    "period(", "[1, 2]", "m", "mod(",
    "<<: ", "*a", "&a ", "\x00", "é", "²", "sum(j,", "cholesky(", "[]", "{}", "-1", "name: ",
    "\n  ",
]  # fmt: skip


def mutated(text, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(text))
        stop = start + rng.choice([0, 0, 1, 2, 8])
        if rng.random() < 0.4 and (colon := text.find(": ", start)) > 0:
            start, stop = colon + 2, text.find("\n", colon)
        text = text[:start] + "".join(rng.choices(PIECES, k=rng.randint(0, 2))) + text[stop:]
    return text


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    "name",
    [
        None, "examples-regressors", "examples-bias", "anderson-table3a", "westerlund-table1",
        "examples-factors", "examples-spatial", "examples-calibrated", "examples-unbalanced",
        "examples-coverage", "examples-long-memory",
    ],
)  # fmt: skip
def test_fuzzed_designs_load_or_are_refused(name):
    assert name is None or name in bundled_designs()
    text, rng, accepted = mcframe.new_design("base", name).read_text("utf-8"), random.Random(1), 0
    for _ in range(150):
        try:
            design = mcframe.load_design(write_design(".", text=mutated(text, rng)))
            if design.cells[0].process.block_numbers < 3e6:
                mcframe.sample(design)
            accepted += 1
        except mcframe.InputError:
            pass
    assert 0 < accepted < 150


def test_fuzzed_equations_parse_or_are_refused():
    rng, accepted = random.Random(2), 0
    lines = ["y[i,t] = 0.5 * y[i,t-1] + max(u[i,t], -2) ** 2", "a[i,m] ~ choice([1, b[2]]) fixed"]
    for _ in range(10_000):
        try:
            parse_equation(mutated(rng.choice(lines), rng))
            accepted += 1
        except mcframe.InputError:
            pass
    assert 0 < accepted < 10_000
