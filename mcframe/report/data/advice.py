"""The table of calibrated tests on a real panel, and what follows from it in plain words."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mcframe.calibration.pvalues import CalibratedTest, Calibration
from mcframe.methods.caution import Caution, Note
from mcframe.methods.cautions.bootstrap_draws import is_unsettled
from mcframe.methods.hypotheses import Hypothesis
from mcframe.monte_carlo import rejects
from mcframe.report.data import test_tables
from mcframe.report.data.conclusions import with_cautions
from mcframe.report.render.formats import number
from mcframe.report.render.table import Entry, Line, Table
from mcframe.report.simulation.notes import describe
from mcframe.wording import join_with_and

# What the calibration study found. A test holds these to its committed results.
WORST_SIZE, OVERSTATED_POWER = 12, 32
# In percent, the power from which a correction is said to be probably detected.
LIKELY = 80
MOST_RECOMMENDED = 3


def coarse(share: float) -> str:
    """In percent, and no finer than one panel can tell it."""
    if np.isnan(share):
        return ""
    step = 5 if share < 0.2 else 10
    return str(step * round(100 * share / step))


def _pvalue(value: float, draws: int) -> str:
    """With the digits that the smallest needs."""
    return "" if np.isnan(value) else number(value, max(3, len(str(draws))))


def _periods(life: float) -> str:
    return f"{life:g} period{'s' * (life != 1)}"


def _unsettled(pvalue: float, calibration: Calibration) -> bool:
    draws = calibration.draws
    return is_unsettled(round(pvalue * (draws + 1)) - 1, draws, calibration.level)


def _limits() -> str:
    return (
        f"In our study, calibrated tests at 5% rejected a true null up to {WORST_SIZE}% of the "
        "time, and far more where the only unit root was one that the units share"
    )


def joint_sentence(calibration: Calibration) -> str:
    """For one method, after the verdicts of its statistics."""
    several, pvalue = len(calibration.usable) > 1, calibration.joint_pvalue
    verdict = "reject" if rejects(pvalue, calibration.level) else "do not reject"
    shown = _pvalue(pvalue, calibration.draws)
    return f" Taken together they {verdict} it, with a joint p-value of {shown}." * several


def calibration_notes(calibration: Calibration) -> list[Note]:
    """For one method."""
    sizes = [
        f"{coarse(t.size)}% ({t.statistic.name})" for t in calibration.usable if coarse(t.size)
    ]
    note = (
        f"The calibrated p-values come from {calibration.draws:,} panels of a process fitted to "
        "this one, with its dynamics, drifts and dependence, and with the null imposed."
        + f" On those, the usual p-values reject about {join_with_and(sizes)}." * bool(sizes)
        + f" {_limits()}."
    )
    near = [
        t.statistic.name for t in calibration.usable if _unsettled(t.calibrated_pvalue, calibration)
    ]
    doubt = Caution(
        f"The calibrated p-value of {join_with_and(near)} is within its simulation error of "
        f"{calibration.level:g}, so another seed may reverse the verdict. Give more draws.",
        f"{calibration.draws:,} draws do not settle {join_with_and(near)}",
    )
    return [note, *[doubt] * bool(near)]


def left_out_notes(left_out: Mapping[str, str]) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for label, reason in left_out.items():
        by_reason.setdefault(reason, []).append(label)
    return [
        f"Left out: {join_with_and(labels)} ({reason})." for reason, labels in by_reason.items()
    ]


def _reach(calibration: Calibration, what: str) -> str:
    """What a failure to reject rules out."""
    found = zip(calibration.half_lives, calibration.joint_power, strict=False)
    if not (power := {life: share for life, share in found if not np.isnan(share)}):
        return ""
    # Judged as the table shows it.
    if not (likely := [life for life, share in power.items() if int(coarse(share)) >= LIKELY]):
        life = min(power)
        return (
            f" That says little: even {what} with a half-life of {_periods(life)} would be "
            f"detected only about {coarse(power[life])}% of the time."
        )
    text = f" It would probably have detected {what} with a half-life of {_periods(max(likely))}"
    slower = [life for life in power if life > max(likely)]
    return text + (
        f", but one of {slower[0]:g} only about {coarse(power[slower[0]])}% of the time."
        if slower
        else " or less."
    )


def _most_powerful(calibration: Calibration) -> str:
    tests = [test for test in calibration.usable if test.power and not np.isnan(test.power).any()]
    if len(tests) <= MOST_RECOMMENDED:
        return ""
    best = sorted(tests, key=lambda test: -sum(test.power))[:MOST_RECOMMENDED]
    named = [
        f"{test.statistic.full_name} ({_pvalue(test.calibrated_pvalue, calibration.draws)})"
        for test in best
    ]
    return f" Among the most powerful here, with their calibrated p-values: {join_with_and(named)}."


def conclusion(calibration: Calibration, null: str, notes: Sequence[Note]) -> str:
    level, pvalue, tests = calibration.level, calibration.joint_pvalue, calibration.usable
    rejected, related = bool(rejects(pvalue, level)), null == Hypothesis.NO_COINTEGRATION.value
    text = (
        f"At the {100 * level:g}% level, the null hypothesis ({null}) is "
        f"{'rejected' if rejected else 'not rejected'}: the joint p-value is "
        f"{_pvalue(pvalue, calibration.draws)}."
    )
    if rejected:
        weak = pvalue > level / 2 and pvalue * (calibration.draws + 1) > 1.5
        strength = "weak evidence" if weak else "evidence"
        state = "cointegrated" if related else "stationary"
        text += f" That is {strength} that some units are {state}, though not that all are, "
        text += "and perhaps only apart from a stochastic trend that they share."
    else:
        text += _reach(calibration, "error correction" if related else "mean reversion")
    if len(both := [test for test in tests if not np.isnan(test.pvalue)]) > 1:
        usual = sum(test.pvalue < level for test in both)
        after = sum(bool(rejects(test.calibrated_pvalue, level)) for test in both)
        text += f" Of {len(both)} statistics, the usual p-values reject with {usual}, "
        text += f"and the calibrated ones with {after}."
    text += _most_powerful(calibration)
    if _unsettled(pvalue, calibration):
        reason = "another seed may reverse the verdict, so give more --reps"
        notes = [*notes, Caution("", reason)]
    return with_cautions(text, notes, mixed=False)


def heading(sample: Mapping[str, Any], null: str, options: Mapping[str, Any]) -> Table:
    other = "cointegration" if null == Hypothesis.NO_COINTEGRATION.value else "stationarity"
    title = "Which test to believe on this panel"
    return test_tables.heading(title, sample, null, f"{other} in some or all units", options)


def _row(test: CalibratedTest, calibration: Calibration) -> Line:
    marked = bool(rejects(test.calibrated_pvalue, calibration.level))
    entries = [
        Entry(test.statistic.full_name),
        Entry(number(test.value, 3)),
        Entry("" if np.isnan(test.pvalue) else number(test.pvalue, 3)),
        Entry(coarse(test.size)),
        Entry(_pvalue(test.calibrated_pvalue, calibration.draws), marked=marked),
    ]
    return Line("body", entries + [Entry(coarse(share)) for share in test.power])


def statistics_table(
    calibration: Calibration, null: str, verdict: str, notes: Sequence[str]
) -> Table:
    lives, level = calibration.half_lives, calibration.level
    over = [Entry(""), Entry(""), Entry("Usual", 2), Entry("Calibrated")]
    over += [Entry("Power at half-life", len(lives))] * bool(lives)
    heads = ["statistic", "value", "p-value", "size", "p-value", *(f"{life:g}" for life in lives)]
    joint = Entry(
        _pvalue(calibration.joint_pvalue, calibration.draws),
        marked=bool(rejects(calibration.joint_pvalue, level)),
    )
    lines = [
        Line("head", over),
        Line("head", [Entry(text) for text in heads]),
        *(_row(test, calibration) for test in calibration.tests),
        Line(
            "body",
            [Entry("All jointly"), *[Entry("")] * 3, joint]
            + [Entry(coarse(share)) for share in calibration.joint_power],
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
        + f" Power: roughly how often the calibrated test rejects if in every unit {alternative}; "
        "half-lives are in periods."
        * bool(lives)
        + f" {_limits()}"
        + f"; power was overstated by up to {OVERSTATED_POWER} points" * bool(lives)
        + "."
    )
    return Table("Usual and calibrated tests", lines, notes=[verdict, legend, *notes])


def methods_note(methods: Mapping[str, Mapping[str, Any]]) -> str:
    """The methods have their own default lags and bandwidths, on which a verdict can depend."""
    described = [f"{label} ({describe(options)})" for label, options in methods.items()]
    return "Methods: " + "; ".join(described).replace(" ()", "") + "."


def records(calibration: Calibration) -> list[dict[str, Any]]:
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
