"""Which random numbers a replication gets, and where its recursions start."""

import sys
from types import ModuleType

import numpy as np
import pytest
from helpers import write_design

import mcframe
from mcframe.dgp.random import normals


def design(dgp, methods="harris-tzavalis: {y: v}", units=3, periods=12, burn_in=0):
    equations = "".join(f"  {line}\n" for line in ["v[i,t] ~ normal(0, 1)", *dgp])
    text = (
        f"burn_in: {burn_in}\nparameters: {{N: {units}, T: {periods}}}\n"
        f"dgp: |\n{equations}methods:\n  {methods}\n"
    )
    return write_design(".", text=text)


def test_draws_before_in_and_after_the_sample_are_all_different():
    path = design(["before[i,t] = v[i,t-12]", "after[i,t] = v[i,t+12]"])
    draws = [mcframe.sample(path, replication=r)[["before", "v", "after"]] for r in (1, 2, 201)]
    assert len(np.unique(draws)) == np.size(draws) == 3 * 3 * 3 * 12


def test_the_burn_in_is_independent_of_the_sample():
    frame = mcframe.sample(design(["w[i,t] = w[i,t-1] + v[i,t]"], units=400, burn_in=12))
    v, w = (frame.pivot(index="time", columns="unit", values=name) for name in "vw")
    burnt = w.loc[1] - v.loc[1]
    assert burnt.var() == pytest.approx(12, rel=4 * np.sqrt(2 / 400))
    assert abs(burnt.corr(v.sum())) < 4 / np.sqrt(400)


@pytest.mark.parametrize("burn_in", [0, 1, 5])
@pytest.mark.parametrize("step", ["z[i,t-2] + 1", "abs(z[i,t-2]) + 1"], ids=["linear", "nonlinear"])
def test_starting_values_stand_just_before_the_burn_in(burn_in, step):
    dgp = ["z[i,0] = 100 * i", "z[i,-1] = 1000", f"z[i,t] = {step}"]
    frame = mcframe.sample(design(dgp, burn_in=burn_in))
    age = frame.time + burn_in
    expected = np.where(age % 2, 1000, 100 * frame.unit) + (age + 1) // 2
    assert frame.z.tolist() == expected.tolist()


@pytest.mark.parametrize("method", ["westerlund", "johansen"])
def test_each_replication_has_bootstrap_draws_of_its_own(method):
    # Every replication has the same panel, so only the draws can move the p-value.
    dgp = [
        "a[i,t] = sqrt(1 + i) * t * t",
        "b[i,t] = sqrt(4 + i) * t * t",
        "x[i,t] = x[i,t-1] + a[i,t] - floor(a[i,t]) - 0.5",
        "y[i,t] = y[i,t-1] + b[i,t] - floor(b[i,t]) - 0.5",
    ]
    path = design(dgp, f"{method}: {{bootstrap: 99}}", units=2, periods=30)
    found = mcframe.run(path, reps=20, jobs=1).replications()
    pvalues = found.pivot(index="replication", columns="statistic", values="pvalue")
    drawn = pvalues.columns.str.endswith("_boot")
    assert np.ptp(pvalues.loc[:, ~drawn].to_numpy(), axis=0).max() < 1e-9
    assert pvalues.loc[:, drawn].nunique().max() > 5


def test_a_bootstrap_pvalue_does_not_depend_on_where_a_run_was_resumed():
    dgp = ["u[i,t] ~ normal(0, 1)", "x[i,t] = x[i,t-1] + v[i,t]", "y[i,t] = y[i,t-1] + u[i,t]"]
    path = design(dgp, "westerlund: {bootstrap: 49}", periods=30)
    mcframe.run(path, reps=7, jobs=1, out="resumed")
    resumed, whole = (mcframe.run(path, reps=20, jobs=1, out=out) for out in ("resumed", "whole"))
    assert (resumed.computed, whole.computed) == (13, 20)
    np.testing.assert_allclose(resumed.replications().pvalue, whole.replications().pvalue, 1e-9)


@pytest.mark.parametrize("tables", [None, ModuleType("empty")], ids=["moved", "renamed"])
def test_numpy_draws_the_normals_if_numbas_private_tables_go(tables, monkeypatch):
    import numba.np.random

    monkeypatch.delattr(numba.np.random, "_constants", raising=False)
    monkeypatch.setitem(sys.modules, "numba.np.random._constants", tables)
    monkeypatch.delitem(sys.modules, "mcframe.kernels.loops.normal_loops", raising=False)
    monkeypatch.setattr(normals, "_agrees_with_numpy", normals._agrees_with_numpy.__wrapped__)
    assert not normals._agrees_with_numpy()
    found = normals.standard_normal(np.random.default_rng(1), [5000])
    assert np.array_equal(found, np.random.default_rng(1).standard_normal(5000))
