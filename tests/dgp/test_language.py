"""The equation language, against the same processes written out in NumPy."""

import numpy as np
import pytest
from helpers import write_design
from scipy import stats

import mcframe
from mcframe.expressions.functions import evaluate


def simulate(dgp, units=4, periods=30, replication=3, head="", **parameters):
    lines = "".join(f"  {line.strip()}\n" for line in dgp.strip().splitlines())
    text = (
        f"{head}\nparameters: {parameters | {'N': units, 'T': periods}}\n"
        f"dgp: |\n  tested[i,t] ~ normal(0, 1)\n{lines}methods:\n  harris-tzavalis: {{y: tested}}\n"
    )
    frame = mcframe.sample(write_design(".", text=text), replication=replication)
    return {name: column.to_numpy().reshape(units, periods).T for name, column in frame.items()}


def close(found, expected):
    np.testing.assert_allclose(
        found, np.broadcast_to(expected, found.shape), rtol=1e-11, atol=1e-11
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2 ** 2", -4), ("2 ** -1", 0.5), ("2 ** 3 ** 2", 512), ("1 - 2 - 3", -4),
        ("8 / 4 / 2", 1),
        ("1 + 2 * 3 < 8", 1), ("(2 >= 3) + (2 != 3)", 1), ("min(3, pi, lambda) + max(1, 2)", 3),
        ("floor(2.7) + ceil(.1) + abs(−1e0)", 4), ("sqrt(4) * exp(log(3))", 6),
        ("2 * -3 ** 2", -18),
    ],
)  # fmt: skip
def test_arithmetic(text, value):
    assert evaluate(text, {"pi": 1, "lambda": 2}) == pytest.approx(value)


def test_error_correction_in_any_order_of_lines():
    dgp = """
        y[i,t] = y[i,t-1] + a * (y[i,t-1] - beta[i] * x[i,t-1]) + u[i,t]
        x[i,t] = x[i,t-1] + feedback * (y[i,t-1] - x[i,t-1]) + v[i,t]
        beta[i] ~ normal(1, 1)
        u[i,t] ~ normal(0, 1)
        v[i,t] ~ normal(0, 2)
    """
    for feedback in (0, 0.1):  # A compiled recursion, and a joint one stepped through time.
        d = simulate(dgp, a=-0.2, feedback=feedback)
        y, x = np.zeros((2, 31, 4))
        for t in range(30):
            y[t + 1] = y[t] - 0.2 * (y[t] - d["beta"][0] * x[t]) + d["u"][t]
            x[t + 1] = x[t] + feedback * (y[t] - x[t]) + d["v"][t]
        close(d["y"], y[1:])
        close(d["x"], x[1:])
    reordered = simulate("\n".join(dgp.strip().splitlines()[::-1]), a=-0.2, feedback=0.1)
    assert (reordered["y"] == d["y"]).all()


def test_drawn_series_go_on_outside_the_sample_and_defined_ones_start_at_zero():
    d = simulate("""
        v[i,t] ~ normal(5, 1)
        before[i,t] = v[i,t-2]
        after[i,t] = v[i,t+1]
        w[i,t] = w[i,t-1] + v[i,t]
        w_before[i,t] = w[i,t-1]
        w_after[i,t] = w[i,t+1]
    """)
    close(d["before"][2:], d["v"][:-2])
    close(d["after"][:-1], d["v"][1:])
    assert (d["before"][:2] > 0).all()
    assert (d["w_before"][0] == 0).all()
    close(d["w_after"], d["w"] + d["after"])


def test_no_lag_burn_in_or_other_variable_moves_a_draw():
    alone = simulate("v[i,t] ~ normal(0, 1)")["v"]
    dgp = "v[i,t] ~ normal(1, 3)\na[i,t] ~ normal(0, 1)\nw[i,t] = v[i,t-4] + v[i,t+2]"
    close(simulate(dgp, head="burn_in: 7")["v"], 1 + 3 * alone)


def test_starting_values_and_burn_in():
    d = simulate("""
        z[i,0] ~ uniform(1, 2)
        z[i,-1] = 10 * z[i,0]
        z[i,t] = z[i,t-2] / 2
        start[i] = z[i,0]
    """)
    close(d["z"][:2], [5 * d["start"][0], d["start"][0] / 2])
    d = simulate("count[t] = count[t-1] + 1\nnow[t] = t\nwho[i] = i + N * T", head="burn_in: 50")
    close(d["count"], d["time"] + 50)
    close(d["now"], d["time"])
    close(d["who"], d["unit"] + 120)


def test_garch_and_a_coefficient_that_changes_in_time():
    d = simulate("""
        h[i,0] = 1
        h[i,t] = 0.1 + 0.3 * e[i,t-1] ** 2 + 0.6 * h[i,t-1]
        e[i,t] ~ normal(0, sqrt(h[i,t]))
        z[i,t] = (t > T / 2) * z[i,t-1] + e[i,t]
    """)
    close(d["h"], np.vstack([[0.7] * 4, 0.1 + 0.3 * d["e"][:-1] ** 2 + 0.6 * d["h"][:-1]]))
    close(d["z"], np.vstack([d["e"][:14], d["e"][14:].cumsum(axis=0)]))


def test_sums_matrices_and_vectors():
    d = simulate("""
        eta[i,t] ~ normal(0, 1)
        L[i,j] = cholesky(0.9 ** abs(i - j))
        u[i,t] = sum(j, L[i,j] * eta[j,t])
        transposed[i,t] = sum(j, L[j,i] * eta[j,t])
        average[t] = mean(i, eta[i,t])
        spill[i,t] = 0.5 * mean(j, spill[j,t-1]) + eta[i,t] - eta[1,t]
        v[i,t,k] ~ normal(0, k)
        total[i,t] = sum(k, k * v[i,t,k]) - v[i,t,2]
    """, K=3)  # fmt: skip
    factor = np.linalg.cholesky(0.9 ** np.abs(np.subtract.outer(range(4), range(4))))
    close(d["u"], d["eta"] @ factor.T)
    close(d["transposed"], d["eta"] @ factor)
    close(d["average"], d["eta"].mean(axis=1, keepdims=True))
    spilled = 0.5 * d["spill"][:-1].mean(axis=1, keepdims=True)
    close(d["spill"][1:], spilled + (d["eta"] - d["eta"][:, :1])[1:])
    close(d["total"], d["v1"] + d["v2"] + 3 * d["v3"])
    assert abs(np.corrcoef(d["v1"].ravel(), d["v2"].ravel())[0, 1]) < 0.3


@pytest.mark.parametrize(
    ("call", "law"),
    [
        ("normal(1, 2)", stats.norm(1, 2)),
        ("uniform(-1, 3)", stats.uniform(-1, 4)),
        ("student_t(4)", stats.t(4)),
        ("chi_square(3)", stats.chi2(3)),
    ],
)
def test_continuous_distributions(call, law):
    assert stats.kstest(simulate(f"d[i,t] ~ {call}", 50, 200)["d"].ravel(), law.cdf).pvalue > 0.001


def test_bernoulli_and_what_each_index_varies_with():
    dgp = "d[i,t] ~ bernoulli(0.2)\nf[t] ~ normal(0, 1)\na[i] ~ normal(0, 1)\nc ~ normal(0, 1)"
    d = simulate(dgp, 50, 200)
    assert set(d["d"].ravel()) == {0, 1}
    assert d["d"].mean() == pytest.approx(0.2, abs=0.015)
    assert [len(np.unique(d[name])) for name in "fac"] == [200, 50, 1]
    assert simulate(dgp, 50, 200, replication=4)["c"][0, 0] != d["c"][0, 0]
