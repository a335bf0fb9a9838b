"""Fisher's combination and the smallest p-value, in `run` and in `compare`."""

import numpy as np
import pytest
from helpers import adjusted, design_of, output, prose, stored, typed, unwrapped
from scipy import stats

import mcframe

METHODS = {"kao": None, "westerlund": {"lags": 0}}
PAIR = {"both": ["kao.ADF", "Gt"]}


def design(combine=PAIR, **keys):
    return design_of(**{"methods": METHODS, "combine": combine, "grid": {"rho": [1, 0.8]}} | keys)


def pvalues(result, rho):
    return np.array([stored(result, s, "pvalue", rho=rho) for s in ("kao.ADF", "westerlund.Gt")])


def test_the_statistics_are_those_of_scipy():
    result = mcframe.run(design())
    parts = pvalues(result, 0.8)
    fisher = stats.combine_pvalues(parts, "fisher").statistic
    assert stored(result, "both.Fisher", rho=0.8) == pytest.approx(fisher)
    assert stored(result, "both.min_p", rho=0.8) == pytest.approx(parts.min(axis=0))
    rates = result.summary.query("rho == 0.8").set_index("statistic").value
    assert rates["both.min_p"] == (parts < 0.025).any(axis=0).mean()
    assert rates["both.Fisher"] == (np.e * stats.gmean(parts) < 0.05).mean()
    assert "holds for any dependence" in prose(result)
    assert "of = kao.ADF westerlund.Gt" in prose(result)


def test_size_adjustment_uses_the_joint_null_distribution():
    result = mcframe.run(design(measure=adjusted(rho=1)))
    null, other = (-np.log(pvalues(result, rho)).sum(axis=0) for rho in (1, 0.8))
    rates = result.summary.query("rho == 0.8").set_index("statistic").value
    assert rates["both.Fisher"] == (other > np.sort(null)[-11]).mean()


def test_the_pvalues_keep_their_level_under_strong_dependence():
    tests = {"a": {"method": "boswijk"}, "b": {"method": "engle-granger"}}
    path = design({"all": ["a", "b"]}, methods=tests, parameters={"N": 1}, replications=4000)
    rates = mcframe.run(path).summary.query("rho == 1").set_index("statistic").value
    assert 0.01 < rates["all.Fisher"] < 0.05 and 0.02 < rates["all.min_p"] < 0.05


def test_a_combination_needs_no_new_simulation_and_opens_without_a_store():
    mcframe.run(design({}), out="run")
    result = mcframe.run(design(), out="run")
    assert result.computed == 0
    (result.folder / "store.sqlite").unlink()
    assert mcframe.load_result("run").report() == result.report()


def test_a_pvalue_of_zero_is_no_failure():
    methods = {"westerlund": {"lags": 0, "bootstrap": 9}}
    path = design({"both": ["Gt_boot", "Pt_boot"]}, methods=methods, replications=40)
    result = mcframe.run(path, set={"rho": 0})
    assert (stored(result, "both.min_p") == 0).any() and not result.summary.failed.any()


def test_a_failure_of_one_test_is_a_failure_of_the_combination():
    @mcframe.method("picky", null="no cointegration")
    def picky(y, x):
        if y[-1, 0] > 0:
            raise ValueError("no")
        return 0.0, 0.5

    path = design({"both": ["picky", "kao.ADF"]}, methods={"kao": None, "picky": None})
    failed = mcframe.run(path, set={"rho": 1}, jobs=1).summary.set_index("statistic").failed
    assert failed["both.Fisher"] == failed["both.min_p"] == failed.max() > 50


def test_a_case_without_one_of_the_tests_has_no_combination():
    cases = [{"name": "a"}, {"name": "b", "methods": {"westerlund": None}}]
    summary = mcframe.run(design(grid={"case": cases}), reps=5).summary
    assert set(summary.query("statistic == 'both.Fisher'").case) == {"a"}


@pytest.mark.parametrize(
    ("combine", "words"),
    [
        ({"both": ["kao.ADF", "Gtt"]}, "unknown statistic 'Gtt'"),
        ({"both": ["Gt", "westerlund.Gt"]}, "at least two"),
        ({"both": ["Gt", "lsdv.beta"]}, "lsdv.beta has no p-value"),
        ({"both": ["Gt", "kpss"]}, "one null hypothesis"),
        ({"kao": ["Gt", "Pt"]}, "both a method and a combination"),
        ({"a.b": ["Gt", "Pt"]}, "leave out the dot"),
        ({"both": None}, "list the tests"),
        ({"both": [["Gt"], "Pt"]}, "unknown statistic"),
    ],
)
def test_a_wrong_combination_is_refused_with_its_line(combine, words):
    done = typed("check", design(combine, methods=METHODS | {"kpss": None, "lsdv": None}))
    assert done.code == 2 and words in unwrapped(done.error) and "line" in done.error


def test_compare_says_whether_several_tests_beat_one():
    flags = ["--null", "rho=1", "--statistics", "kao.ADF,Gt", "--combine", "--out", "compared"]
    printed = unwrapped(output("compare", design({}), *flags))
    ranking = mcframe.load_result("compared").ranking.query("rho == 'all'").set_index("statistic")
    assert set(ranking.index) == {"kao.ADF", "westerlund.Gt", "combined.Fisher", "combined.min_p"}
    own = mcframe.run(design(measure=adjusted(rho=1))).summary.query("rho < 1")
    assert ranking.power["combined.Fisher"] == own.set_index("statistic").value["both.Fisher"]
    is_combined = ranking.index.str.startswith("combined")
    best, alone = ranking.power[is_combined].idxmax(), ranking.power[~is_combined].idxmax()
    assert f"The best combination, {best}," in printed
    difference = abs(ranking.power[best] - ranking.power[alone])
    assert f"best single test, {alone}: they differ by {difference:.3f}" in printed


def test_compare_keeps_the_designs_combinations_while_it_has_their_tests():
    kept = mcframe.compare(design(), null={"rho": 1}, reps=20)
    assert "both.Fisher" in set(kept.ranking.statistic)
    without = mcframe.compare(design(), "kao", null={"rho": 1}, reps=20)
    assert "The combination both is left out" in prose(without)


def test_the_rank_test_of_one_unit_competes_with_tests_of_no_cointegration():
    methods = {"johansen": {"rank": 0}, "engle-granger": {"null_draws": 200}}
    path = design({"both": ["max_r0", "ADF"]}, methods=methods, parameters={"N": 1})
    ranked = set(mcframe.compare(path, null={"rho": 1}).ranking.statistic)
    assert {"johansen.max_r0", "engle-granger.ADF", "both.min_p"} <= ranked


def test_a_combination_has_no_z():
    path = design({"both": ["Gt", "Pt"]}, measure={"sd": "both.Fisher.z"})
    with pytest.raises(mcframe.InputError, match="only an upper bound"):
        mcframe.load_design(path)
