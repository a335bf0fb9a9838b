"""The table of calibrated tests on a real panel, and what follows from it in plain words."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mcframe.analysis import evidence
from mcframe.analysis.verdicts import calibrated_rejects, usual_rejects
from mcframe.calibration.pvalues import CalibratedTest, Calibration
from mcframe.calibration.verdict import Verdict
from mcframe.methods.caution import Caution, Note
from mcframe.methods.hypotheses import Hypothesis
from mcframe.report.data import result_tables
from mcframe.report.data.conclusions import with_cautions
from mcframe.report.data.verdict import (
    EXPLANATIONS,
    OVERSTATED_POWER,
    RULED_OUT,
    WORST_SIZE,
    format_pvalue,
    limits_note,
    qualification,
    sensitivity_sentences,
    unsettled_explanation_cautions,
)
from mcframe.report.render.formats import format_number
from mcframe.report.render.table import Entry, Line, Table
from mcframe.report.simulation.notes import list_methods
from mcframe.wording import join_with_and

TITLE = "Which test to believe on this panel"


def _rough_percent(share: float) -> str:
    return "" if np.isnan(share) else str(evidence.rough_percent(share))


def _periods(life: float) -> str:
    return "1 period" if life == 1 else f"{life:g} periods"


def _depends_on_seed(pvalue: float, calibration: Calibration) -> bool:
    return evidence.depends_on_seed(pvalue, calibration.draws, calibration.level)


def _single_rejection_notes(calibration: Calibration) -> list[str]:
    """Where the joint test does not reject, a reader may still be tempted by one statistic."""
    rejecting = [
        calibrated_rejects(t.calibrated_pvalue, calibration.level) for t in calibration.usable
    ]
    if calibration.rejects or not any(rejecting):
        return []
    return [
        "Among several statistics, some reject by chance. In our study at the 5% level, a single "
        f"calibrated statistic rejected a true null up to {WORST_SIZE}% of the time, and far more "
        "often with cycles, curved trends or a random walk that the units share."
    ]


def joint_sentences(calibration: Calibration, verdict: Verdict, cointegration: bool) -> str:
    """For one method, after the decisions of its statistics."""
    text = ""
    if len(calibration.usable) > 1:
        decision = "reject" if calibration.rejects else "do not reject"
        shown = format_pvalue(calibration.joint_pvalue, calibration.draws)
        text += f" Taken together they {decision} it, with a joint p-value of {shown}."
    if verdict.name == "qualified":
        text += f" But the verdict is qualified: {qualification(verdict, cointegration)}"
    elif verdict.name == "rejected":
        text += f" {RULED_OUT}"
    return text


def calibration_notes(calibration: Calibration, verdict: Verdict) -> list[Note]:
    """For one method."""
    sizes = [
        f"{_rough_percent(t.size)}% ({t.statistic.name})"
        for t in calibration.usable
        if _rough_percent(t.size)
    ]
    note = (
        f"The calibrated p-values come from {calibration.draws:,} panels of a process fitted to "
        "this one, with its dynamics, drifts and dependence, and with the null imposed."
    )
    if sizes:
        note += f" On those, the usual p-values reject about {join_with_and(sizes)}."
    notes: list[Note] = [
        note,
        *filter(None, [limits_note(verdict)]),
        *_single_rejection_notes(calibration),
        *unsettled_explanation_cautions(verdict),
    ]
    near = [
        t.statistic.name
        for t in calibration.usable
        if _depends_on_seed(t.calibrated_pvalue, calibration)
    ]
    if near:
        caution = Caution(
            f"The calibrated p-value of {join_with_and(near)} is within its simulation error of "
            f"{calibration.level:g}, so another seed may reverse the verdict. Give more draws.",
            f"{calibration.draws:,} draws do not settle {join_with_and(near)}",
        )
        notes.append(caution)
    return notes


def left_out_notes(left_out: Mapping[str, str]) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for label, reason in left_out.items():
        by_reason.setdefault(reason, []).append(label)
    return [
        f"Left out: {join_with_and(labels)} ({reason})." for reason, labels in by_reason.items()
    ]


def _power_sentence(calibration: Calibration, what: str) -> str:
    """What a failure to reject rules out."""
    found = zip(calibration.half_lives, calibration.joint_power, strict=False)
    power = {life: share for life, share in found if not np.isnan(share)}
    if not power:
        return ""
    detected = evidence.slowest_detected(power)
    if detected is None:
        life = min(power)
        return (
            f" That says little: even {what} with a half-life of {_periods(life)} would be "
            f"detected at most about {_rough_percent(power[life])}% of the time."
        )
    text = f" At best, it would probably have detected {what} with a half-life of "
    text += _periods(detected)
    slower = [life for life in power if life > detected]
    if not slower:
        return f"{text} or less."
    percent = _rough_percent(power[slower[0]])
    return f"{text}, but one of {slower[0]:g} only about {percent}% of the time."


def _comparison_of_statistics(calibration: Calibration) -> list[str]:
    """How many reject, and which have the most power."""
    sentences = []
    tests, level = calibration.usable, calibration.level
    both = [test for test in tests if not np.isnan(test.pvalue)]
    if len(both) > 1:
        usual = sum(usual_rejects(test.pvalue, level) for test in both)
        after = sum(calibrated_rejects(test.calibrated_pvalue, level) for test in both)
        sentences.append(
            f"Of {len(both)} statistics, {usual} reject by their usual p-values, and {after} by "
            "their calibrated ones."
        )
    best = [tests[n].statistic.full_name for n in evidence.most_powerful([t.power for t in tests])]
    if best:
        sentences.append(f"Among the most powerful here are {join_with_and(best)}.")
    return [" ".join(sentences)] if sentences else []


def advice_conclusion(
    calibration: Calibration,
    verdict: Verdict,
    other_verdicts: Mapping[str, Verdict],
    null: str,
    notes: Sequence[Note],
) -> str:
    level, pvalue = calibration.level, calibration.joint_pvalue
    shown = format_pvalue(pvalue, calibration.draws)
    cointegration = null == Hypothesis.NO_COINTEGRATION.value
    text = f"At the {100 * level:g}% level, the null hypothesis ({null}) is "
    if verdict.name == "not rejected":
        text += f"not rejected: the joint p-value is {shown}."
        text += _power_sentence(
            calibration, "error correction" if cointegration else "mean reversion"
        )
    elif verdict.name == "qualified":
        text += f"rejected by the joint test, with a p-value of {shown}. But the verdict is "
        text += f"qualified: {qualification(verdict, cointegration)}"
    else:
        weak = evidence.is_weak_rejection(pvalue, calibration.draws, level)
        strength = "weak evidence" if weak else "evidence"
        state = "cointegrated" if cointegration else "stationary"
        text += f"rejected: the joint p-value is {shown}. {RULED_OUT} That is {strength} that "
        text += f"some units are {state}, though not that all are."
    text += sensitivity_sentences(verdict, other_verdicts)
    if _depends_on_seed(pvalue, calibration) or unsettled_explanation_cautions(verdict):
        notes = [*notes, Caution("", "another seed may change the verdict, so give more --reps")]
    return with_cautions(text, notes, mixed=False, calibrated=True)


def advice_details(sample: Mapping[str, Any], null: str, options: Mapping[str, Any]) -> Table:
    other = "cointegration" if null == Hypothesis.NO_COINTEGRATION.value else "stationarity"
    return result_tables.heading_table(
        "What was tested", sample, null, f"{other} in some or all units", options
    )


def _row(test: CalibratedTest, calibration: Calibration) -> Line:
    marked = calibrated_rejects(test.calibrated_pvalue, calibration.level)
    entries = [
        Entry(test.statistic.full_name),
        Entry(format_number(test.value, 3)),
        Entry("" if np.isnan(test.pvalue) else format_number(test.pvalue, 3)),
        Entry(_rough_percent(test.size)),
        Entry(format_pvalue(test.calibrated_pvalue, calibration.draws), marked=marked),
    ]
    return Line("body", entries + [Entry(_rough_percent(share)) for share in test.power])


def statistics_table(calibration: Calibration, null: str) -> Table:
    lives, level = calibration.half_lives, calibration.level
    over = [Entry(""), Entry(""), Entry("Usual", 2), Entry("Calibrated")]
    if lives:
        over.append(Entry("Power at half-life", len(lives)))
    heads = ["statistic", "value", "p-value", "size", "p-value", *(f"{life:g}" for life in lives)]
    joint = Entry(
        format_pvalue(calibration.joint_pvalue, calibration.draws),
        marked=calibrated_rejects(calibration.joint_pvalue, level),
    )
    lines = [
        Line("head", over),
        Line("head", [Entry(text) for text in heads]),
        *(_row(test, calibration) for test in calibration.tests),
        Line(
            "body",
            [Entry("All jointly"), *[Entry("")] * 3, joint]
            + [Entry(_rough_percent(share)) for share in calibration.joint_power],
        ),
    ]
    alternative = (
        "y returns to its relation with x, and x does not react"
        if null == Hypothesis.NO_COINTEGRATION.value
        else "y returns to its mean or trend"
    )
    legend = (
        f"Size: roughly how often, in percent, the usual p-value rejects a true null at "
        f"{100 * level:g}% on panels like this one."
    )
    if lives:
        legend += (
            f" Power: how often the calibrated test rejects if in every unit {alternative}. Read "
            f"it as an upper bound: in our study it was up to {OVERSTATED_POWER} points too high."
        )
    notes = [*_comparison_of_statistics(calibration), *_single_rejection_notes(calibration), legend]
    return Table("Usual and calibrated tests", lines, notes=notes)


def methods_note(methods: Mapping[str, Mapping[str, Any]]) -> str:
    """The methods have their own default lags and bandwidths, on which a verdict can depend."""
    return list_methods(methods)


def advice_records(calibration: Calibration, verdict: Verdict) -> list[dict[str, Any]]:
    """A row for each statistic, and one for the joint test. That row also has the verdict, and
    the p-values of the explanations."""
    rows = [
        (t.statistic.full_name, t.value, t.pvalue, t.calibrated_pvalue, t.size, *t.power)
        for t in calibration.tests
    ]
    rows.append(
        ("joint", np.nan, np.nan, calibration.joint_pvalue, np.nan, *calibration.joint_power)
    )
    heads = ["statistic", "value", "pvalue", "calibrated_pvalue", "size"]
    heads += [f"power_{life:g}" for life in calibration.half_lives]
    of_joint: dict[str, Any] = {"verdict": verdict.name}
    for name in EXPLANATIONS:
        of_joint[f"pvalue_{name}"] = verdict.explanations.get(name, np.nan)
    records = [dict(zip(heads, row, strict=True)) | dict.fromkeys(of_joint, "") for row in rows]
    records[-1] |= of_joint
    return records
