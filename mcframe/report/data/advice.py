"""The table of calibrated tests on a real panel, and what follows from it in plain words."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mcframe.analysis import evidence
from mcframe.analysis.verdicts import calibrated_rejects, usual_rejects
from mcframe.calibration.pvalues import CalibratedTest, Calibration
from mcframe.methods.caution import Caution, Note
from mcframe.methods.hypotheses import Hypothesis
from mcframe.report.data import result_tables
from mcframe.report.data.conclusions import with_cautions
from mcframe.report.render.formats import format_number
from mcframe.report.render.table import Entry, Line, Table
from mcframe.report.simulation.notes import list_methods
from mcframe.wording import join_with_and

# What the calibration study found. A test holds these to its committed results.
WORST_SIZE, OVERSTATED_POWER = 12, 32


def _rough_percent(share: float) -> str:
    return "" if np.isnan(share) else str(evidence.rough_percent(share))


def _format_pvalue(value: float, draws: int) -> str:
    """With the digits that the smallest needs."""
    return "" if np.isnan(value) else format_number(value, max(3, len(str(draws))))


def _periods(life: float) -> str:
    return "1 period" if life == 1 else f"{life:g} periods"


def _depends_on_seed(pvalue: float, calibration: Calibration) -> bool:
    return evidence.depends_on_seed(pvalue, calibration.draws, calibration.level)


def _study_limits() -> str:
    return (
        f"In our study, calibrated tests at 5% rejected a true null up to {WORST_SIZE}% of the "
        "time, and far more where the only unit root was one that the units share"
    )


def joint_sentence(calibration: Calibration) -> str:
    """For one method, after the verdicts of its statistics."""
    if len(calibration.usable) <= 1:
        return ""
    pvalue = calibration.joint_pvalue
    verdict = "reject" if calibrated_rejects(pvalue, calibration.level) else "do not reject"
    shown = _format_pvalue(pvalue, calibration.draws)
    return f" Taken together they {verdict} it, with a joint p-value of {shown}."


def calibration_notes(calibration: Calibration) -> list[Note]:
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
    note += f" {_study_limits()}."
    near = [
        t.statistic.name
        for t in calibration.usable
        if _depends_on_seed(t.calibrated_pvalue, calibration)
    ]
    if not near:
        return [note]
    caution = Caution(
        f"The calibrated p-value of {join_with_and(near)} is within its simulation error of "
        f"{calibration.level:g}, so another seed may reverse the verdict. Give more draws.",
        f"{calibration.draws:,} draws do not settle {join_with_and(near)}",
    )
    return [note, caution]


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
            f"detected only about {_rough_percent(power[life])}% of the time."
        )
    text = f" It would probably have detected {what} with a half-life of {_periods(detected)}"
    slower = [life for life in power if life > detected]
    if not slower:
        return f"{text} or less."
    percent = _rough_percent(power[slower[0]])
    return f"{text}, but one of {slower[0]:g} only about {percent}% of the time."


def _most_powerful_sentence(calibration: Calibration) -> str:
    tests = calibration.usable
    best = [tests[n] for n in evidence.most_powerful([test.power for test in tests])]
    if not best:
        return ""
    named = [
        f"{test.statistic.full_name} ({_format_pvalue(test.calibrated_pvalue, calibration.draws)})"
        for test in best
    ]
    return f" Among the most powerful here, with their calibrated p-values: {join_with_and(named)}."


def advice_conclusion(calibration: Calibration, null: str, notes: Sequence[Note]) -> str:
    level, pvalue = calibration.level, calibration.joint_pvalue
    rejected = calibrated_rejects(pvalue, level)
    tests_cointegration = null == Hypothesis.NO_COINTEGRATION.value
    text = (
        f"At the {100 * level:g}% level, the null hypothesis ({null}) is "
        f"{'rejected' if rejected else 'not rejected'}: the joint p-value is "
        f"{_format_pvalue(pvalue, calibration.draws)}."
    )
    if rejected:
        weak = evidence.is_weak_rejection(pvalue, calibration.draws, level)
        strength = "weak evidence" if weak else "evidence"
        state = "cointegrated" if tests_cointegration else "stationary"
        text += f" That is {strength} that some units are {state}, though not that all are, "
        text += "and perhaps only apart from a stochastic trend that they share."
    else:
        text += _power_sentence(
            calibration, "error correction" if tests_cointegration else "mean reversion"
        )
    both = [test for test in calibration.usable if not np.isnan(test.pvalue)]
    if len(both) > 1:
        usual = sum(usual_rejects(test.pvalue, level) for test in both)
        after = sum(calibrated_rejects(test.calibrated_pvalue, level) for test in both)
        text += f" Of {len(both)} statistics, the usual p-values reject with {usual}, "
        text += f"and the calibrated ones with {after}."
    text += _most_powerful_sentence(calibration)
    if _depends_on_seed(pvalue, calibration):
        reason = "another seed may reverse the verdict, so give more --reps"
        notes = [*notes, Caution("", reason)]
    return with_cautions(text, notes, mixed=False)


def advice_heading(sample: Mapping[str, Any], null: str, options: Mapping[str, Any]) -> Table:
    other = "cointegration" if null == Hypothesis.NO_COINTEGRATION.value else "stationarity"
    title = "Which test to believe on this panel"
    return result_tables.heading_table(
        title, sample, null, f"{other} in some or all units", options
    )


def _row(test: CalibratedTest, calibration: Calibration) -> Line:
    marked = calibrated_rejects(test.calibrated_pvalue, calibration.level)
    entries = [
        Entry(test.statistic.full_name),
        Entry(format_number(test.value, 3)),
        Entry("" if np.isnan(test.pvalue) else format_number(test.pvalue, 3)),
        Entry(_rough_percent(test.size)),
        Entry(_format_pvalue(test.calibrated_pvalue, calibration.draws), marked=marked),
    ]
    return Line("body", entries + [Entry(_rough_percent(share)) for share in test.power])


def advice_table(calibration: Calibration, null: str, verdict: str, notes: Sequence[str]) -> Table:
    lives, level = calibration.half_lives, calibration.level
    over = [Entry(""), Entry(""), Entry("Usual", 2), Entry("Calibrated")]
    if lives:
        over.append(Entry("Power at half-life", len(lives)))
    heads = ["statistic", "value", "p-value", "size", "p-value", *(f"{life:g}" for life in lives)]
    joint = Entry(
        _format_pvalue(calibration.joint_pvalue, calibration.draws),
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
        "y returns to its relation with x, which does not react (a common-factor restriction)"
        if null == Hypothesis.NO_COINTEGRATION.value
        else "y reverts to its mean or trend"
    )
    legend = (
        f"Size: roughly how often, in percent, the usual p-value rejects a true null at "
        f"{100 * level:g}% on panels like this one."
    )
    if lives:
        legend += (
            f" Power: roughly how often the calibrated test rejects if in every unit {alternative};"
            f" half-lives are in periods. {_study_limits()}; power was overstated by up to "
            f"{OVERSTATED_POWER} points."
        )
    else:
        legend += f" {_study_limits()}."
    return Table("Usual and calibrated tests", lines, notes=[verdict, legend, *notes])


def methods_note(methods: Mapping[str, Mapping[str, Any]]) -> str:
    """The methods have their own default lags and bandwidths, on which a verdict can depend."""
    return list_methods(methods)


def advice_records(calibration: Calibration) -> list[dict[str, Any]]:
    """A row for each statistic, and one for the joint test."""
    rows = [
        (t.statistic.full_name, t.value, t.pvalue, t.calibrated_pvalue, t.size, *t.power)
        for t in calibration.tests
    ]
    rows.append(
        ("joint", np.nan, np.nan, calibration.joint_pvalue, np.nan, *calibration.joint_power)
    )
    heads = ["statistic", "value", "pvalue", "calibrated_pvalue", "size"]
    heads += [f"power_{life:g}" for life in calibration.half_lives]
    return [dict(zip(heads, row, strict=True)) for row in rows]
