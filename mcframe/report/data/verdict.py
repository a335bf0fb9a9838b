"""The verdict of a calibration in words and as a table, for `advise` and for `test`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from mcframe.analysis import evidence
from mcframe.calibration.sensitivity import ONE_MORE_LAG, SWAPPED
from mcframe.calibration.verdict import CURVED_TRENDS, CYCLES, SHARED_TREND, Verdict
from mcframe.methods.caution import Caution, Note
from mcframe.report.render.formats import format_number
from mcframe.report.render.table import Entry, Line, Table
from mcframe.wording import join_with_and, join_with_or

if TYPE_CHECKING:
    import pandas as pd

# What the calibration study found, in percent. A test holds these to its committed results.
WORST_SIZE = 12
WORST_JOINT_SIZE = 7
WORST_VERDICT = 6
WORST_VERDICT_AT_LIMITS = 67
OVERSTATED_POWER = 23

EXPLANATIONS = {
    CYCLES: "cycles around random walks",
    CURVED_TRENDS: "curved trends",
    SHARED_TREND: "a random walk that the units share",
}
RULED_OUT = (
    "It is also rejected when we allow for cycles, for curved trends, or for a random walk that "
    "the units share."
)
CHANGES = {SWAPPED: "y and x swapped", ONE_MORE_LAG: "one more lag"}


def format_pvalue(value: float, draws: int) -> str:
    """With the digits that the smallest needs."""
    return "" if np.isnan(value) else format_number(value, max(3, len(str(draws))))


def explanations_frame(verdict: Verdict | None) -> "pd.DataFrame":
    import pandas as pd

    pvalues = verdict.explanations if verdict else {}
    index = pd.Index(list(pvalues), name="explanation", dtype=object)
    return pd.DataFrame({"pvalue": list(pvalues.values())}, index, dtype=float)


def qualification(verdict: Verdict, cointegration: bool) -> str:
    """What follows "the verdict is qualified", to the end of its paragraph."""
    causes = join_with_or([EXPLANATIONS[name] for name in verdict.not_ruled_out])
    effect = "cointegration" if cointegration else "stationarity"
    these = "this explanation" if len(verdict.not_ruled_out) == 1 else "these explanations"
    return (
        f"this panel cannot rule out that the rejection comes from {causes}, rather than from "
        f"{effect}. That is no evidence for {these}, and none against {effect}."
    )


def sensitivity_sentences(verdict: Verdict, others: Mapping[str, Verdict]) -> str:
    """Only for the changes that give another verdict."""
    causes = {SWAPPED: "which variable is the dependent one", ONE_MORE_LAG: "the lags"}
    text = ""
    for change, other in others.items():
        if other.name != verdict.name:
            text += (
                f" The verdict depends on {causes[change]}: with {CHANGES[change]} it is "
                f"'{other.name}', and the joint p-value is "
                f"{format_pvalue(other.joint_pvalue, other.draws)}."
            )
    return text


def unsettled_explanation_cautions(verdict: Verdict) -> list[Note]:
    """If another seed could turn "rejected" into "qualified", or the other way round."""
    near = [
        name
        for name, pvalue in verdict.explanations.items()
        if not np.isnan(pvalue) and evidence.depends_on_seed(pvalue, verdict.draws, verdict.level)
    ]
    if not near or not set(verdict.not_ruled_out) <= set(near):
        return []
    names = join_with_and([EXPLANATIONS[name] for name in near])
    note = (
        f"The p-value for {names} is within its simulation error of {verdict.level:g}, so another "
        "seed may change the verdict. Give more draws."
    )
    return [Caution(note, f"{verdict.draws:,} draws do not settle the explanations")]


def limits_note(verdict: Verdict) -> str | None:
    """How far off this kind of verdict can be."""
    if verdict.name == "rejected":
        return (
            f"In our study at the 5% level, panels with a true null got this verdict up to "
            f"{WORST_VERDICT}% of the time. That rose to {WORST_VERDICT_AT_LIMITS}% where the "
            "random walk was very small, or the cycles very slow."
        )
    if verdict.name == "qualified":
        return (
            "This verdict is common also where the null is false, above all with a trend, a short "
            "T or common shocks. Where the null was true, the joint test alone rejected up to "
            f"{WORST_JOINT_SIZE}% of the time in our study at 5%, but most of the time if one of "
            "the explanations was true."
        )
    return None


def explanation_lines(verdict: Verdict) -> list[Line]:
    lines: list[Line] = []
    for name, pvalue in verdict.explanations.items():
        stands = name in verdict.not_ruled_out
        entries = [
            Entry(f"Explanation: {EXPLANATIONS[name]}"),
            Entry(format_pvalue(pvalue, verdict.draws) or "n/a", marked=not stands),
            Entry("not ruled out" if stands else "ruled out"),
        ]
        lines.append(Line("body", entries, apart=not lines))
    return lines


def verdict_table(verdict: Verdict, statistics: int, others: Mapping[str, Verdict]) -> Table:
    """`statistics` is the number of them in the joint test."""

    def joint_line(label: str, found: Verdict, apart: bool = False) -> Line:
        pvalue = Entry(
            format_pvalue(found.joint_pvalue, found.draws), marked=bool(found.explanations)
        )
        return Line("body", [Entry(label), pvalue, Entry(found.name)], apart)

    lines = [
        Line("head", [Entry("test"), Entry("p-value"), Entry("result")]),
        joint_line(
            f"Joint test of {statistics} statistics" if statistics > 1 else "Calibrated test",
            verdict,
        ),
        *explanation_lines(verdict),
    ]
    for place, (change, other) in enumerate(others.items()):
        lines.append(joint_line(f"Joint test with {CHANGES[change]}", other, apart=not place))
    title = "The joint test and other explanations" if verdict.explanations else "The joint test"
    return Table(title, lines)
