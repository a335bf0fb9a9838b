"""What each step of an analysis shows and what that means for the next, in plain words."""

from collections.abc import Sequence

import numpy as np

from mcframe.analysis.slopes import Slope
from mcframe.data.parsing.units import aggregates_note
from mcframe.methods.caution import DriftCaution
from mcframe.report.analysis.tables import (
    label_definitions,
    shown_pvalue,
    to_precision,
    variable_labels,
)
from mcframe.report.data.verdict import CHANGES, EXPLANATIONS, format_pvalue
from mcframe.wording import join_with_and, join_with_or
from mcframe.workflow import judgements, steps
from mcframe.workflow.findings import Findings
from mcframe.workflow.judgements import Dependence, Order
from mcframe.workflow.steps import EstimateColumn

# The shortest panels in the study of the estimators.
SHORT_PANEL = 20
WHY_PREFERRED = {
    "cs-ardl": "it allows for common factors, unequal slopes and endogenous regressors",
    "cce": "it allows for common factors and unequal slopes, though not for endogenous regressors",
    "amg": (
        "it allows for a common process and unequal slopes, though not for endogenous regressors"
    ),
    "pmg": "the units seem independent, no test rejects equal slopes, and the panel is long",
    "pmg.mg": (
        "the units seem independent, and it allows for unequal slopes and endogenous regressors"
    ),
    "dols": (
        "the units seem independent, and it allows for unequal slopes and endogenous regressors"
    ),
    "mean-group": "it allows for unequal slopes, though not for endogenous regressors",
}


def _listed(findings: Findings, names: Sequence[str]) -> str:
    labels = variable_labels(findings)
    return join_with_and([labels[name] for name in names])


def _verb(names: Sequence[str], singular: str, plural: str) -> str:
    return singular if len(names) == 1 else plural


def _p(pvalue: float) -> str:
    return f"p = {shown_pvalue(pvalue)}".replace("= <", "< ")


def _names_of_order(findings: Findings, order: Order) -> list[str]:
    return [n for n in findings.names if judgements.integration_of(findings, n).order is order]


def _ignored_drift(findings: Findings) -> str:
    """The variables whose drift the regressions leave out, in words."""
    return _listed(findings, findings.drifting) if findings.trend == "c" else ""


def sample_sentence(findings: Findings) -> str:
    panel, read = findings.sample.panel, findings.sample.read
    shortest, longest = panel.lengths.min(), panel.lengths.max()
    periods = (
        f"{longest} periods" if shortest == longest else f"{shortest} to {longest} periods each"
    )
    return (
        f"The panel has {panel.shape.units:,} units and {periods}, from {read['first']} to "
        f"{read['last']}."
    )


def data_paragraphs(findings: Findings) -> list[str]:
    paragraphs = [sample_sentence(findings)]
    if _ignored_drift(findings):
        paragraphs.append(
            f"There is an evident drift in {_ignored_drift(findings)}, and the regressions below "
            "have no trend. They cannot tell a unit root from a stationary series around a trend, "
            "and series that both drift have a slope even if they are unrelated. Run the analysis "
            "with --trend ct too."
        )
    return paragraphs


def dependence_paragraphs(findings: Findings) -> list[str]:
    by_variable = {name: judgements.dependence_of(findings, name) for name in findings.names}
    found = [
        n for n, own in by_variable.items() if own in (Dependence.FOUND, Dependence.OF_BOTH_SIGNS)
    ]
    free = [name for name, own in by_variable.items() if own is Dependence.NOT_FOUND]
    sentences = []
    if found:
        sentences.append(
            f"The units' shocks are correlated in {_listed(findings, found)}. The unit-root tests "
            "for independent units are then unreliable, so read CIPS."
        )
    if free:
        sentences.append(
            f"No dependence is evident in {_listed(findings, free)}, so IPS can be read there."
        )
    state = judgements.dependence_of(findings)
    if state is Dependence.OF_BOTH_SIGNS:
        sentences.append(
            "CD does not reject, but LM does, even after allowing for its bias in a short panel. "
            "The correlations seem to have both signs, and so cancel in CD."
        )
    model = (findings.dependence.get(steps.MODEL) or findings.dependence[findings.names[0]]).result
    if state is Dependence.NOT_FOUND and model and model.pvalue("LM") < findings.level:
        sentences.append(
            "LM rejects, but it does so too often unless there are far more periods than units. "
            "Once that bias is taken out, it is not significant at the 1% level."
        )
    if state is Dependence.UNKNOWN:
        sentences.append(
            "Dependence in the errors could not be tested, so the analysis allows for it."
        )
    if not findings.has_regressors:
        return [" ".join(sentences)]
    if state is Dependence.NOT_FOUND:
        effect = (
            "No dependence is evident in the errors of the regression. The estimators for "
            "independent units can therefore be used."
        )
    else:
        opening = "If so" if state is Dependence.UNKNOWN else "So"
        finding = "may be" if state is Dependence.UNKNOWN else "are"
        effect = (
            f"The errors of the regression {finding} correlated between units. {opening} the usual "
            "p-values of Pedroni's, Kao's and Westerlund's tests do not hold, and the calibrated "
            "ones must decide. If the common shocks also move the regressors, the estimators for "
            "independent units are biased. CCE, AMG and CS-ARDL allow for that."
        )
    return [" ".join(sentences), effect]


def slopes_paragraphs(findings: Findings) -> list[str]:
    evidence = judgements.slope_evidence(findings)
    test = "The test in levels" + (
        " with averages" if steps.WITH_AVERAGES in findings.slopes else ""
    )
    sentences = []
    if evidence.levels is not None:
        sentences.append(
            f"{test} {'rejects' if evidence.levels else 'does not reject'} equal slopes."
        )
    if evidence.levels and not evidence.reliable:
        sentences.append(
            "But its residuals are autocorrelated, and it then rejects most of the time even if "
            "the slopes are equal."
        )
    if evidence.differences is not None:
        decision = "rejects" if evidence.differences else "does not reject"
        sentences.append(
            f"The test in first differences, which is about the short run, {decision} them."
        )
    if evidence.hausman is not None:
        decision = "rejects equal long-run slopes."
        if not evidence.hausman:
            decision = "does not reject equal long-run slopes, but it has little power."
        sentences.append(f"The Hausman test {decision}")
    elif findings.estimates["pmg"].result:
        sentences.append(
            "The Hausman test presumes independent units, so it cannot be relied on here."
        )
    if not evidence.was_tested:
        sentences.append(
            "No suitable test has a result. Prefer the mean-group estimators, which hold whether "
            "the slopes are equal or not."
        )
    elif evidence.long_run_differs:
        sentences.append(
            "The slopes thus differ between units. Estimators with one slope for all (DFE and PMG) "
            "do not suit, and the others estimate the mean of the units' slopes."
        )
    elif evidence.may_differ:
        sentences.append(
            "Equal long-run slopes are thus in doubt. The mean-group estimators hold either way, "
            "so prefer them to DFE and PMG."
        )
    else:
        sentences.append("Nothing here speaks against one slope for all units.")
    return [" ".join(sentences)]


def _integration_sentence(findings: Findings, name: str) -> str:
    overall, order, test, outvoted = judgements.integration_of(findings, name)
    label = variable_labels(findings)[name]
    if test is None:
        return f"No unit-root test has a result for {label}."
    level, change = (
        _p(judgements.unit_root_pvalue(findings, name, form, test))
        for form in (steps.LEVEL, steps.DIFFERENCE)
    )
    if order is Order.STATIONARY:
        sentence = f"For {label}, {test.label} rejects a unit root in the level ({level})."
        if test.method == "cips":
            sentence += " It looks past the common factor, which may still have a unit root."
    elif order is Order.ONE:
        sentence = (
            f"For {label}, {test.label} does not reject a unit root in the level ({level}), and "
            f"rejects it in the first difference ({change})."
        )
    else:
        sentence = (
            f"For {label}, {test.label} rejects a unit root neither in the level ({level}) nor in "
            f"the first difference ({change})."
        )
    if overall is Order.DISPUTED and not outvoted:
        sentence += (
            " But the usual tests can reject far too often, and a calibrated test does not confirm "
            "the rejection at the 1% level."
        )
    if outvoted:
        sentence += " Most of the other tests give the opposite answer for the level."
        if test.method == "cips" and order is not Order.STATIONARY:
            sentence += " Dependence makes them reject too often, but CIPS has less power."
    if test.method != "cips" and judgements.dependence_of(findings, name).is_possible:
        sentence += " CIPS has no result, so this does not allow for dependence."
    return sentence


def unit_root_paragraphs(findings: Findings) -> list[str]:
    paragraphs = [_integration_sentence(findings, name) for name in findings.names]
    stationary = _names_of_order(findings, Order.STATIONARY)
    unclear = _names_of_order(findings, Order.UNCLEAR)
    effects = []
    if stationary:
        effects.append("A rejection means that some units are stationary, and not that all are.")
    disputed = _names_of_order(findings, Order.DISPUTED)
    if disputed:
        effects.append(
            f"The tests leave it open whether {_listed(findings, disputed)} "
            f"{_verb(disputed, 'has', 'have')} a unit root."
        )
    if unclear:
        effects.append(
            f"Either {_listed(findings, unclear)} {_verb(unclear, 'is', 'are')} integrated of "
            "order two, or the panel is too short for the test to have power."
        )
    if findings.has_regressors:
        if findings.names[0] in (*stationary, *disputed):
            effects.append(
                "If the dependent variable is stationary, a test of cointegration rejects whether "
                "or not it is related to the regressors."
            )
        elif stationary:
            effects.append(
                "A stationary regressor cannot account for a unit root in the dependent variable."
            )
        if _names_of_order(findings, Order.ONE) == list(findings.names):
            effects.append(
                "All variables thus behave as if integrated of order one. A regression in levels "
                "then has a meaning only if they are cointegrated."
            )
    return [*paragraphs, " ".join(effects)] if effects else paragraphs


def calibrated_paragraphs(findings: Findings) -> list[str]:
    if findings.calibrated is None:
        what = "cointegration" if findings.has_regressors else "unit roots"
        return [f"The calibrated tests of {what} could not be run. The reason is given below."]
    paragraphs = [findings.calibrated.conclusion]
    if not findings.has_regressors:
        paragraphs.append(
            "This verdict allows for the panel's own dynamics and dependence, so it goes before "
            "the usual p-values of the section above."
        )
    return paragraphs


def _spuriousness(findings: Findings) -> str:
    """What the verdict on cointegration means for the estimates."""
    verdict = findings.calibrated.verdict.name if findings.calibrated else "not rejected"
    meaning = {
        "rejected": (
            "The evidence of cointegration supports reading the estimates as a long-run relation, "
            "in some units at least."
        ),
        "qualified": (
            "The evidence of cointegration is not firm, so the long-run estimates may still be "
            "spurious."
        ),
        "not rejected": (
            "Without evidence of cointegration, the long-run estimates may be spurious, however "
            "small their standard errors."
        ),
    }[verdict]
    if _names_of_order(findings, Order.STATIONARY) == list(findings.names):
        meaning += " That matters only if the variables have unit roots, which is in doubt here."
    return meaning


def _slope_in_words(findings: Findings, slope: Slope) -> str:
    low, high = (
        to_precision(end, slope.se) for end in slope.interval(findings.level, float("inf"))
    )
    return (
        f"{to_precision(slope.beta, slope.se)} on {variable_labels(findings)[slope.regressor]} "
        f"({100 * (1 - findings.level):g}% interval {low} to {high})"
    )


def _preferred_slopes(findings: Findings, column: EstimateColumn) -> str:
    slopes = [_slope_in_words(findings, slope) for slope in judgements.slopes_by(findings, column)]
    return f"{_verb(slopes, 'a long-run slope', 'long-run slopes')} of {join_with_and(slopes)}"


def _competitors(findings: Findings) -> list[EstimateColumn]:
    """The estimators that suit the panel, beside the preferred one. The static mean group is only a
    last resort, since an endogenous regressor biases it."""
    return [own for own in judgements.usable_estimators(findings)[1:] if own.name != "mean-group"]


def _disagreements(findings: Findings, preferred: EstimateColumn) -> list[str]:
    """In words, each slope of a competitor that lies outside the preferred estimator's interval."""
    found = []
    for column in _competitors(findings):
        pairs = zip(
            judgements.slopes_by(findings, preferred),
            judgements.slopes_by(findings, column),
            strict=True,
        )
        for own, other in pairs:
            low, high = own.interval(findings.level, float("inf"))
            if not low <= other.beta <= high:
                name = variable_labels(findings)[own.regressor]
                found.append(f"{column.label} gives {to_precision(other.beta, own.se)} on {name}")
    return found


def estimates_paragraphs(findings: Findings) -> list[str]:
    preferred = judgements.preferred_estimator(findings)
    if preferred is None:
        return [
            _spuriousness(findings),
            "None of the estimators that suit this panel has a result.",
        ]
    sentences = []
    ranked = judgements.ranked_estimators(findings)
    for column in ranked[: ranked.index(preferred)]:
        fault = (
            "one unit dominates it"
            if judgements.has_outlier(findings, column)
            else "it has no result"
        )
        sentences.append(f"{column.label} would suit this panel, but {fault}.")
    sentences.append(
        f"The estimator to read first is {preferred.label}, because "
        f"{WHY_PREFERRED[preferred.name]}. It gives {_preferred_slopes(findings, preferred)}."
    )
    intervals = _verb(findings.names[1:], "that interval", "those intervals")
    disagreements, competitors = _disagreements(findings, preferred), _competitors(findings)
    if disagreements:
        sentences.append(
            f"The result depends on the estimator: {join_with_and(disagreements)}, outside "
            f"{intervals}."
        )
    elif competitors:
        labels = [column.label for column in competitors]
        sentences.append(
            f"{join_with_and(labels)} {_verb(labels, 'lies', 'lie')} within {intervals}."
        )
    return [_spuriousness(findings), " ".join(sentences)]


def _integration_summary(findings: Findings) -> str:
    states = {
        Order.ONE: (
            "behaves as if integrated of order one",
            "behave as if integrated of order one",
        ),
        Order.STATIONARY: ("may be stationary in some units",) * 2,
        Order.UNCLEAR: ("has no clear order of integration", "have no clear order of integration"),
        Order.DISPUTED: (
            "has a unit root by some tests and not by others",
            "have a unit root by some tests and not by others",
        ),
    }
    parts = []
    for order, verbs in states.items():
        names = _names_of_order(findings, order)
        if names:
            parts.append(f"{_listed(findings, names)} {_verb(names, *verbs)}")
    tests = "unit-root tests" if findings.has_regressors else "usual unit-root tests"
    return f"By the {tests}, {'; '.join(parts)}." if parts else ""


def _verdict_summary(findings: Findings) -> str:
    what = "cointegration" if findings.has_regressors else "stationarity"
    if findings.calibrated is None:
        return f"The calibrated tests of {what} could not be run."
    verdict = findings.calibrated.verdict
    joint = f"joint p = {format_pvalue(verdict.joint_pvalue, verdict.draws)}"
    if verdict.name == "not rejected":
        sentence = f"The calibrated tests give no evidence of {what} ({joint})."
    elif verdict.name == "rejected":
        sentence = f"The calibrated tests give evidence of {what} in some units ({joint})."
    else:
        causes = join_with_or([EXPLANATIONS[name] for name in verdict.not_ruled_out])
        sentence = (
            f"The calibrated tests point to {what} ({joint}), but cannot tell it from {causes}."
        )
    others = findings.calibrated.other_verdicts
    changes = [CHANGES[change] for change, other in others.items() if other.name != verdict.name]
    if changes:
        sentence += f" That verdict changes with {join_with_or(changes)}."
    return sentence


def _summary_cautions(findings: Findings) -> list[str]:
    cautions = findings.calibrated.cautions if findings.calibrated else []
    reasons = [caution.reason for caution in cautions if not isinstance(caution, DriftCaution)]
    if _ignored_drift(findings):
        reasons.append(f"there is a drift in {_ignored_drift(findings)}, so try --trend ct too")
    sample = findings.sample
    if np.median(sample.panel.lengths) < SHORT_PANEL:
        reasons.append(
            f"most units have fewer than {SHORT_PANEL} periods, which is few for these methods"
        )
    if aggregates_note(sample.panel.unit_names or (), ""):
        reasons.append("some units look like aggregates of the others, and should be left out")
    left_out = len(sample.dropped) + findings.unmatched_units
    if left_out:
        reasons.append(f"{left_out:,} {'unit was' if left_out == 1 else 'units were'} left out")
    if any("--drop-bad-units" in run.reason for run in findings.runs):
        reasons.append("some steps could not use every unit, and --drop-bad-units lets them run")
    return reasons


def summary(findings: Findings) -> str:
    """A few sentences, for a reader who reads nothing else."""
    dependence = {
        Dependence.NOT_FOUND: "No dependence between the units is evident",
        Dependence.UNKNOWN: "Dependence between the units could not be tested",
    }.get(judgements.dependence_of(findings), "The units are cross-sectionally dependent")
    if findings.has_regressors:
        evidence = judgements.slope_evidence(findings)
        if not evidence.was_tested:
            dependence += ", and equal slopes could not be tested"
        elif evidence.long_run_differs:
            dependence += ", and the slopes differ between them"
        elif evidence.may_differ:
            dependence += ", and the slopes may differ between them"
        else:
            dependence += ", and equal slopes are not rejected"
    sentences = [
        sample_sentence(findings),
        *label_definitions(findings),
        f"{dependence}.",
        _integration_summary(findings),
        _verdict_summary(findings),
    ]
    preferred = judgements.preferred_estimator(findings)
    if preferred:
        sentences.append(
            f"The estimator that suits best, {preferred.label}, gives "
            f"{_preferred_slopes(findings, preferred)}."
        )
        if _disagreements(findings, preferred):
            sentences[-1] = sentences[-1][:-1] + ", but another suitable one disagrees."
    if findings.has_regressors and not (
        findings.calibrated and findings.calibrated.verdict.name == "rejected"
    ):
        sentences.append(_spuriousness(findings))
    reasons = _summary_cautions(findings)
    if reasons:
        sentences.append(f"Caution: {'; '.join(reasons)}.")
    return " ".join(filter(None, sentences))
