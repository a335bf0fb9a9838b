"""The conclusion of a test on real data in plain words, with the cautions that it carries."""

from collections.abc import Iterable, Sequence

from mcframe.analysis.verdicts import (
    CALIBRATED_PVALUE,
    Statistics,
    deciding_field,
    ranks_by_test,
    rejections_by_statistic,
    sort_cautions,
)
from mcframe.methods.base import LEVEL
from mcframe.methods.caution import Caution, Note
from mcframe.wording import join_with_and

BASIS = {
    CALIBRATED_PVALUE: ", by the calibrated p-values",
    "bootstrap_pvalue": ", by the bootstrap",
    "pvalue": "",
}


def _opening(statistics: Statistics, level: float) -> str:
    return f"At the {100 * level:g}% level{BASIS[deciding_field(statistics)]}"


def rejection_conclusion(statistics: Statistics, null: str, level: float = LEVEL) -> str:
    found = rejections_by_statistic(statistics, level)
    if not found:
        return "There is no p-value under these options, so no conclusion is drawn."
    reject = [name for name, rejected in found.items() if rejected]
    keep = [name for name, rejected in found.items() if not rejected]
    if not reject:
        return f"{_opening(statistics, level)}, the null hypothesis ({null}) is not rejected."
    rest = f", but not by {join_with_and(keep)}" if keep else ""
    return (
        f"{_opening(statistics, level)}, the null hypothesis ({null}) is rejected by "
        f"{join_with_and(reject)}{rest}."
    )


def rank_conclusion(statistics: Statistics, of_units: bool = False, level: float = LEVEL) -> str:
    ranks = ranks_by_test(statistics, level)
    if not ranks:
        return "This test has no asymptotic p-value: give --bootstrap 999 for a conclusion."
    found = [f"{rank} by the {test} test" for test, rank in ranks.items()]
    subject = "highest cointegration rank of any unit" if of_units else "cointegration rank"
    opening = _opening(statistics, level)
    return f"{opening}, testing upward from 0, the {subject} is {join_with_and(found)}."


def with_cautions(
    conclusion: str, notes: Sequence[Note], mixed: bool, calibrated: bool = False
) -> str:
    """`mixed` says that tests of the same hypothesis give different verdicts."""
    answered, standing, fatal = sort_cautions(notes, calibrated)
    if fatal:
        return f"No conclusion is drawn: {_reasons(fatal)}."
    if mixed:
        conclusion += " The statistics disagree, so the evidence is mixed."
    if standing:
        conclusion += f" Caution: {_reasons(standing)}."
    if answered:
        conclusion += f" Caution on the usual p-values: {_reasons(answered)}."
    return conclusion


def _reasons(cautions: Iterable[Caution]) -> str:
    return "; ".join(dict.fromkeys(caution.reason for caution in cautions))
