"""Scalars of the equations, a test's p-value and z, and tables of estimators by measures."""

import numpy as np
import pytest
from helpers import SPURIOUS, design_of, output, prose, stored, typed, unwrapped
from scipy import stats

import mcframe

SCALARS = (
    SPURIOUS
    + """\
  squares = sum(i, sum(t, x[i,t] ** 2))
  b = sum(i, sum(t, x[i,t] * y[i,t])) / squares
  b_se = sqrt(sum(i, sum(t, (y[i,t] - b * x[i,t]) ** 2)) / (N * T - 1) / squares)
  beta = 7
  root = sum(i, sum(t, z[i,t] * z[i,t-1])) / sum(i, sum(t, z[i,t-1] ** 2))
  logged = log(mean(i, mean(t, u[i,t])))
"""
)
POOLED = {"pooled": {"trend": "n"}}


def results(path, **keywords):
    return mcframe.run(path, **keywords).summary.set_index("statistic").value


def test_a_scalar_is_measured_like_the_method_that_it_equals():
    measure = {
        "mean": ["b", "pooled.beta"],
        "median": ["b", "pooled.beta"],
        "mean_se": ["b", "pooled.beta"],
        "rmse": {"of": ["b", "pooled.beta"], "true": 1},
        "coverage": {"of": ["b", "pooled.beta"], "true": 1},
    }
    found = results(design_of(dgp=SCALARS, methods=POOLED, measure=measure))
    for kind in measure:
        assert found[f"{kind}(b)"] == pytest.approx(found[f"{kind}(pooled.beta)"])


def test_a_design_needs_no_method():
    path = design_of(dgp=SCALARS, methods={}, measure={"sd": "b", "m": {"formula": "mean(b**2)"}})
    assert typed("check", path).code == 0
    result = mcframe.run(path)
    draws = stored(result, "dgp.b")
    assert draws[2] == pytest.approx(mcframe.sample(path, replication=3).b[0])
    assert result.summary.value.tolist() == pytest.approx([draws.std(ddof=1), (draws**2).mean()])
    (result.folder / "store.sqlite").unlink()
    assert mcframe.load_result(result.folder).report() == result.report()
    assert "kao.ADF" in output("compare", path, "--methods", "kao", "--null", "rho=0", "--no-plots")


def test_a_statistic_comes_before_a_scalar_and_no_scalar_is_measured_unasked():
    measure = {"mean": None, "both": {"formula": "mean(dgp.beta - beta)"}}
    found = results(design_of(dgp=SCALARS, methods=POOLED, measure=measure))
    assert found["both"] == pytest.approx(7 - found["mean(pooled.beta)"])
    assert all("pooled" in name for name in found.index.drop("both"))


def test_a_scalar_is_a_test_against_its_own_null_cell():
    test = {"of": "root", "tail": "left", "critical_values": {"rho": 1}}
    path = design_of(dgp=SCALARS, methods={}, grid={"rho": [0.95, 1]}, measure={"rejection": test})
    result = mcframe.run(path)
    null, other = (stored(result, "dgp.root", rho=rho) for rho in (1, 0.95))
    assert result.summary.value.tolist() == [(other < np.sort(null)[10]).mean(), 0.05]
    assert results(path, set={"rho": 0.95}).iloc[0] == result.summary.value[0]


def test_a_scalar_that_is_not_finite_fails_alone_also_in_an_unbalanced_panel():
    keys = {"methods": POOLED, "observed": "t > i", "measure": {"mean": ["logged", "b"]}}
    result = mcframe.run(design_of(dgp=SCALARS, **keys))
    assert 60 < result.summary.failed[0] < 140 and result.summary.failed[1] == 0
    assert "logged is not finite" in prose(result)


def test_formulas_and_measures_take_a_pvalue_and_a_z():
    measure = {
        "rejection": "Gt",
        "by_hand": {"formula": "mean(westerlund.Gt.pvalue < 0.05)"},
        "moments": {"formula": "mean(Gt.z) + cov(Gt.z, Gt)"},
        "sd": "Gt.z",
        "by_z": {"rejection": "Gt.z", "critical_value": -1.6448536269514722},
    }
    result = mcframe.run(design_of(methods={"westerlund": None}, measure=measure))
    found = result.summary.set_index("statistic").value
    value, z = (stored(result, "westerlund.Gt", field) for field in ("value", "z"))
    assert found["by_hand"] == found["by_z"] == found["westerlund.Gt"] > 0
    assert found["moments"] == pytest.approx(z.mean() + np.cov(z, value)[0, 1])
    assert found["sd(westerlund.Gt.z)"] == pytest.approx(z.std(ddof=1))


@pytest.mark.parametrize(
    ("method", "test", "z_of"),
    [
        ("fisher-adf", "P", lambda p, value: stats.norm.isf(p)),
        ("fisher-adf", "L", lambda p, value: stats.norm.ppf(p)),
        ("pooled", "t", lambda p, value: np.sign(value) * stats.norm.isf(p / 2)),
    ],
)
def test_a_test_with_no_z_gets_the_one_of_its_pvalue(method, test, z_of):
    path = design_of(methods={"m": {"method": method}}, measure={"mean": f"m.{test}.z"})
    result = mcframe.run(path)
    z = z_of(*(stored(result, f"m.{test}", field) for field in ("pvalue", "value")))
    assert result.summary.value[0] == pytest.approx(z.mean())
    assert "failed" not in prose(result)


ESTIMATORS = {
    "methods": {"lsdv": None, "cce": {"ols_se": True}},
    "estimators": {"FE": "lsdv", "CCEP": {"of": "beta_pooled", "se": "se_ols"}, "own": "b"},
    "measure": {
        "mean": None,
        "se": {"mean_se": None},
        "bias": {"true": 1, "scale": 100, "digits": 1},
    },
    "dgp": SCALARS,
}


def lines(result):
    return [line.split() for line in result.report().splitlines()]


def test_estimators_by_measures():
    result = mcframe.run(design_of(**ESTIMATORS))
    beta, se = (stored(result, f"cce.{name}") for name in ("beta_pooled", "se_ols"))
    assert ["mean", "se", "bias"] in lines(result)
    row = ["CCEP", f"{beta.mean():.4f}", f"{se.mean():.4f}", f"{100 * (beta.mean() - 1):.1f}"]
    assert row in lines(result)
    summary = result.summary.set_index("statistic")
    assert summary.se["CCEP_bias"] == pytest.approx(100 * summary.se["CCEP_mean"])
    assert len(summary) == 9
    plain, scaled = summary.se.filter(like="_mean").max(), summary.se.filter(like="_bias").max()
    note = f"at most {plain:.4f}, and {scaled:.1f} for the scaled results."
    assert note in " ".join(result.report().split())


def test_a_small_standard_error_is_not_called_zero():
    path = design_of(methods={"lsdv": None}, measure={"mean": {"of": "beta", "digits": 0}})
    assert "standard errors are at most 1." in " ".join(mcframe.run(path).report().split())


def test_the_layout_can_be_turned_and_nested():
    table = {"rows": ["rho", "measure"], "values": {"estimator": {"FE": "Within"}}}
    found = lines(mcframe.run(design_of(**ESTIMATORS, table=table, grid={"rho": [1, 0]}), reps=5))
    assert ["rho", "Within", "CCEP", "own"] in found
    stubs = [line[-4] for line in found if len(line) in (4, 5) and line[-1][-1].isdigit()]
    assert stubs == ["mean", "se", "bias"] * 2


def test_any_design_can_be_laid_out_by_measure():
    measure = {"mean": "beta", "quantiles": {"of": "beta", "probabilities": [0.1, 0.9]}}
    path = design_of(methods={"lsdv": None}, measure=measure, table={"columns": ["measure"]})
    found = lines(mcframe.run(path, reps=20))
    assert ["mean", "q0.1", "q0.9"] in found
    assert sum(line[:1] == ["lsdv.beta"] for line in found) == 1


def test_a_parameter_called_measure_keeps_its_meaning():
    keys = {"grid": {"measure": [1, 0.5]}, "parameters": {"rho": "measure"}}
    path = design_of(**keys, table={"rows": ["statistic"], "columns": ["measure"]})
    assert "measure = 0.5" in mcframe.run(path, reps=5).report()


def test_a_scale_may_depend_on_the_cell_and_printed_values_share_it(tmp_path):
    def run(**keys):
        measure = {"b": {"bias": "beta", "true": 0.9, "scale": "sqrt(N)"}, "mean": "beta"}
        return mcframe.run(design_of(methods={"lsdv": None}, measure=measure, **keys)).summary

    bias, mean = run().value
    assert bias == pytest.approx(2 * (mean - 0.9))
    published = {"values": str(tmp_path / "printed.csv"), "replications": 200}
    for printed, verdict in ((bias, "agree"), (bias + 0.3, "disagree")):
        (tmp_path / "printed.csv").write_text(f"statistic,value\nb,{printed:.3f}\n")
        assert run(published=published).verdict[0] == verdict


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"measure": {"mean": "beta.pvalue"}}, "lsdv.beta has no p-value"),
        ({"measure": {"m": {"formula": "mean(tt.z)"}}}, "unknown statistic 'tt'"),
        ({"measure": {"mean": "x"}}, "unknown statistic 'x'"),
        ({"measure": {"rejection": "b"}}, "give `tail`"),
        ({"measure": {"mean_se": "root"}}, "name the standard error of dgp.root"),
        ({"measure": {"mean": {"scale": 0}}}, "scale must be above 0"),
        ({"measure": {"mean": None}, "estimators": ["lsvd"]}, "unknown statistic 'lsvd'"),
        ({"measure": {"mean": None}, "estimators": {"a": ["beta"]}}, "is one statistic"),
        ({"measure": {"mean": None}, "estimators": {"a": {"off": "b"}}}, "unknown key 'off'"),
        ({"methods": {}, "measure": {"mean": None}}, "at least one method"),
    ],
)
def test_mistakes_are_named(keys, words):
    done = typed("check", design_of(**{"dgp": SCALARS, "methods": {"lsdv": None}} | keys))
    assert done.code == 2 and words in unwrapped(done.error)
