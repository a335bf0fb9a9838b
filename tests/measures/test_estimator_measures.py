"""Measures of estimators: their definitions, and their standard errors over repeated runs."""

import numpy as np
import pytest
from helpers import design_of, equations, prose, stored

import mcframe

DGP = equations(
    "slope[i] ~ normal(b, 0.2)",
    "x[i,t] ~ normal(0, 1)",
    "u[i,t] ~ normal(0, 1)",
    "y[i,t] = slope[i] * x[i,t] + u[i,t]",
)
DRAWN = {"of": "lsdv.beta", "true": "mean(i, slope[i])"}
MEASURES = {
    "bias": DRAWN,
    "rmse": DRAWN,
    "mae": DRAWN,
    "median_bias": DRAWN,
    "coverage": DRAWN | {"confidence": 0.9},
    "about b": {"coverage": "beta", "true": "b", "se": "se"},
    "length": None,
    "median": "beta",
    "scaled": {"formula": "sqrt(N * T) * sd(beta - b) + shifts[2]"},
    "rejection": {"of": "t", "critical_value": "b * sqrt(N * T)"},
    "low": {"rejection": "beta", "critical_value": 1.9, "tail": "left"},
}


def design(**measure):
    parameters = {"b": 2, "T": 10, "shifts": [0, 3]}
    return design_of(
        dgp=DGP, parameters=parameters, methods={"lsdv": None}, measure=measure or MEASURES
    )


def test_each_equals_its_definition():
    result = mcframe.run(design(), reps=300)
    beta, se, t = (stored(result, f"lsdv.{name}") for name in ("beta", "se", "t"))
    truth = stored(result, "true(mean(i, slope[i])).value")
    assert truth[249] == pytest.approx(mcframe.sample(design(), replication=250).slope.mean())
    error = beta - truth
    assert result.summary.value.tolist() == pytest.approx([
        error.mean(), np.sqrt(np.mean(error**2)), abs(error).mean(), np.median(error),
        np.mean(abs(error) <= 1.6448536 * se), np.mean(abs(beta - 2) <= 1.959964 * se),
        2 * 1.959964 * se.mean(), np.median(beta), np.sqrt(40) * beta.std(ddof=1) + 3,
        np.mean(abs(t) > 2 * np.sqrt(40)), np.mean(beta < 1.9),
    ])  # fmt: skip
    assert "Against the critical value that the design gives: lsdv.t, low." in prose(result)
    assert mcframe.load_result(result.folder).summary.equals(result.summary)


@pytest.mark.slow
def test_standard_errors_match_the_spread_over_independent_seeds():
    runs = [
        mcframe.run(design(), reps=400, seed=seed, out=str(seed)).summary for seed in range(150)
    ]
    value, se = (np.array([run[field] for run in runs]) for field in ("value", "se"))
    # The spread of 150 runs is known to 6%, and there are eleven of them.
    assert np.sqrt((se**2).mean(axis=0)) / value.std(axis=0, ddof=1) == pytest.approx(1, abs=0.19)


def test_an_exact_interval_has_its_coverage_and_one_the_wrong_way_round_is_counted():
    @mcframe.method(tail=None, statistics=["centre", "low", "high"])
    def interval(y):
        half = (1.281552 if y[0, 0] > -1 else -1) / np.sqrt(y[1:].size)
        return {"centre": y[1:].mean(), "low": y[1:].mean() - half, "high": y[1:].mean() + half}

    measure = {"coverage": {"of": "centre", "lower": "low", "upper": "high", "true": "c"}}
    dgp = equations("c ~ normal(0, 0.1)", "y[i,t] ~ normal(c, 1)")
    row = mcframe.run(
        design_of(dgp=dgp, methods={"interval": None}, measure=measure), reps=4000, jobs=1
    ).summary.loc[0]
    assert row.value == pytest.approx(0.8, abs=3 * row.se)
    assert row.failed == pytest.approx(0.16 * 4000, abs=70)


@pytest.mark.parametrize(
    ("measure", "cause"),
    [
        ({"bias": {"of": "beta", "true": "slope[i]"}}, "varies with i"),
        ({"coverage": {"of": "r2", "true": 1}}, "name the standard error of lsdv.r2"),
        ({"length": {"of": "beta", "lower": "se"}}, "give both lower and upper"),
        ({"rejection": {"of": "beta", "critical_value": 1}}, "on which side"),
        ({"rejection": {"critical_value": 1, "size_adjust": {"b": 0}}}, "no null cell"),
        ({"f": {"formula": "mean(beta) - c"}}, "'c' is no parameter"),
    ],
)
def test_a_mistake_in_a_measure_is_located(measure, cause):
    with pytest.raises(mcframe.InputError, match=f"study.yaml, line \\d+: .*{cause}"):
        mcframe.load_design(design(**measure))
