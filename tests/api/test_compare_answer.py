"""A comparison leads with its answer, and ranks the statistics that were chosen."""

import re

import pytest
from helpers import ROOT, adjusted, command, committed_results, design_of, prose

import mcframe
from mcframe.analysis.ranking import RankingRecords, tie_groups

STUDY = committed_results() / "studies-power-kao@compare"


def small():
    return design_of(grid={"rho": [1, 0.7]}, measure=adjusted(rho=1), replications=30)


def test_a_group_holds_only_tests_that_all_tie_with_each_other():
    ties = {"ba", "cb", "dc", "ec", "fe"}
    pairs = [(low, high) for low in "abcdef" for high in "abcdef" if high < low]
    ranked = RankingRecords(
        [{"statistic": test} for test in "abcdef"],
        [{"statistic": low, "versus": high, "tie": low + high in ties} for low, high in pairs],
    )
    groups = ["".join(entry["statistic"] for entry in group) for group in tie_groups(ranked)]
    assert groups == ["ab", "cd", "ef"]


def test_the_answer_comes_first_with_size_beside_power():
    result = mcframe.load_result(STUDY)
    lead, _, rest = prose(result).partition(" Ranking ")
    assert "kao.DF_rho has the highest size-adjusted power, 0.912. Its size is off" in lead
    assert "not measurably off is variance-ratio.VR_panel, in place 11" in lead
    assert "11 variance-ratio.VR_panel 0.605 (0.014) 0.042–0.044" in rest.partition("Size at")[0]
    shown = re.search(r"```text\n(.*?)```", (ROOT / "docs/compare.md").read_text("utf-8"), re.S)
    assert shown[1] in result.report()


def test_equal_tests_share_the_first_place():
    methods = {"a": {"method": "kao"}, "b": {"method": "kao"}}
    text = prose(mcframe.compare(small(), methods, statistics="ADF"))
    assert "a.ADF and b.ADF tie for the highest" in text
    assert "1–2 a.ADF" in text


def test_chosen_statistics_keep_their_figures_and_reuse_the_draws():
    everything = mcframe.compare(small(), "kao,westerlund")
    done = command(
        "compare", small(), "--methods=kao,westerlund", "--statistics=Gt,kao.ADF",
        "--statistics=Pa", "--no-plots",
    )  # fmt: skip
    assert "Computed 0 results" in done.stderr
    chosen = mcframe.load_result(done.stderr.partition("Saved in ")[2].strip())
    assert chosen.folder != everything.folder
    assert set(chosen.ranking.statistic) == {"westerlund.Gt", "westerlund.Pa", "kao.ADF"}
    assert len(chosen.summary.merge(everything.summary)) == len(chosen.summary) == 12
    for name in ("store.sqlite", "plan.json"):
        (chosen.folder / name).unlink(missing_ok=True)
    assert mcframe.load_result(chosen.folder).report() == done.stdout


def test_a_method_with_no_chosen_statistic_is_named():
    result = mcframe.compare(small(), "kao,westerlund", statistics=["kao"])
    assert result.ranking.statistic.nunique() == 5
    assert "westerlund is left out: --statistics names none" in prose(result)


def test_chosen_statistics_keep_the_designs_labels():
    result = mcframe.compare("westerlund-table3", statistics="Gt", set={"N": 10, "T": 100}, reps=5)
    assert "Gτᵃ (aic.Gt)" in result.report()


def test_an_unknown_statistic_is_refused():
    with pytest.raises(mcframe.InputError, match=r"`statistics`: .*'kao\.AFD'.*kao\.ADF"):
        mcframe.compare(small(), statistics="kao.AFD")
