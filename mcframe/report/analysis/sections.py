"""An analysis as a document: each step's prose, table, cautions and commands."""

import re
from collections.abc import Iterable, Mapping

from mcframe.methods.caution import AutocorrelationCaution, DependenceCaution, DriftCaution
from mcframe.report.analysis import prose
from mcframe.report.analysis.commands import CommandWriter
from mcframe.report.analysis.frames import DEPENDENCE_TESTS, SLOPE_TESTS
from mcframe.report.analysis.tables import analysis_tables, variable_labels
from mcframe.report.data.result_tables import how_read
from mcframe.report.render.document import Document, Section
from mcframe.wording import join_with_and, short_list
from mcframe.workflow import steps
from mcframe.workflow.findings import Findings, Run

# The prose has already said what these mean.
ALREADY_SAID = (AutocorrelationCaution, DependenceCaution, DriftCaution)
MOST_NAMED = 6


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """From labels and texts: each text once, with all its labels in words."""
    labels: dict[str, list[str]] = {}
    for label, text in pairs:
        labels.setdefault(text, []).append(label)
    return {
        text: join_with_and(list(dict.fromkeys(own)), MOST_NAMED) for text, own in labels.items()
    }


def _shown_statistics(run: Run, label: str) -> dict[str, str]:
    """The tests of this run that a table shows, each with the label of its place there."""
    method = run.step.method
    columns = [column for column in steps.ESTIMATORS if column.method == method]
    if not (columns and run.result):
        unit_roots = [test.statistic for test in steps.UNIT_ROOT_TESTS if test.method == method]
        return dict.fromkeys(unit_roots or (*DEPENDENCE_TESTS, *SLOPE_TESTS), label)
    slopes = run.result.slopes
    inferences = len(slopes) // (len(run.step.variables) - 1)
    return {s.names[2]: c.label for c in columns for s in slopes[c.inference :: inferences]}


def _labelled_reasons(run: Run, label: str) -> list[tuple[str, str]]:
    """A caution about a statistic that no table shows is left out."""
    shown = _shown_statistics(run, label)
    found = []
    for caution in run.result.cautions if run.result else ():
        if isinstance(caution, ALREADY_SAID):
            continue
        if not caution.statistics:
            found.append((label, caution.reason))
            continue
        reason = caution.reason
        if run.step.method not in ("dependence", "slope-homogeneity"):
            # The reader knows these tests by their labels, and not by the names of the statistics.
            names = re.escape(join_with_and(caution.statistics))
            reason = re.sub(rf"^{names} rejects?\b", "the test rejects", reason)
            reason = re.sub(rf"\b{names}$", "the result", reason)
        found += [(shown[name], reason) for name in caution.statistics if name in shown]
    return found


def _remarks(runs: Mapping[str, Run], findings: Findings) -> list[str]:
    """The cautions of these runs, which are keyed by their labels, and the units that they lost."""
    cautions, losses = [], []
    every = findings.sample.panel.unit_names or ()
    for label, run in runs.items():
        if run.result is None:
            continue
        cautions += _labelled_reasons(run, label)
        used = set(run.result.unit_names)
        lost = [name for name in every if name not in used]
        if lost:
            losses.append((label, short_list(lost, between="; ")))
    return [
        *(f"Caution on {labels}: {reason}." for reason, labels in _grouped(cautions).items()),
        *(
            f"Units that {labels} could not use: {lost}."
            for lost, labels in _grouped(losses).items()
        ),
    ]


def labelled_runs(findings: Findings) -> dict[str, dict[str, Run]]:
    """By table, each run under the words by which the prose refers to it."""
    labels = variable_labels(findings)
    tests = {test.method: test.label for test in steps.UNIT_ROOT_TESTS}
    of_what = labels | {steps.MODEL: "the regression"}
    estimators = {
        method: "/".join(column.label for column in steps.ESTIMATORS if column.method == method)
        for method in findings.estimates
    }
    return {
        "dependence": {
            f"dependence in {of_what[key]}": run for key, run in findings.dependence.items()
        },
        "slopes": {f"equal slopes in {form}": run for form, run in findings.slopes.items()},
        "unit_roots": {
            f"{tests[method]} for {'D.' if form == steps.DIFFERENCE else ''}{labels[name]}": run
            for (name, form, method), run in findings.unit_roots.items()
        },
        "cointegration": {"the calibrated tests": findings.advice} if findings.advice else {},
        "estimates": {estimators[method]: run for method, run in findings.estimates.items()},
    }


def skipped_steps(findings: Findings) -> dict[str, str]:
    """The reason for each step that has no result."""
    runs = [pair for own in labelled_runs(findings).values() for pair in own.items()]
    skipped = {label: run.reason for label, run in runs if run.reason}
    if not findings.has_regressors:
        needing = ("slope homogeneity", "cointegration", "the long-run estimates")
        skipped |= dict.fromkeys(needing, "there are no regressors; --x gives them")
    return skipped


def _data_remarks(findings: Findings) -> list[str]:
    sample = findings.sample
    dropped = _grouped(sample.dropped.items())
    remarks = [
        f"Left out: {units}. The reason for each: {reason}." for reason, units in dropped.items()
    ]
    if len(remarks) > MOST_NAMED:
        remarks[MOST_NAMED:] = [
            f"In all, {len(sample.dropped):,} units were left out. The JSON lists each."
        ]
    return [how_read(**sample.read), *sample.notes, *remarks]


def analysis_document(findings: Findings, writer: CommandWriter, symbols: bool) -> Document:
    tables, runs = analysis_tables(findings, symbols), labelled_runs(findings)

    def section(name: str, title: str, paragraphs: list[str], plot: str = "") -> Section:
        own = runs.get(name, {})
        commands = [writer.for_step(run.step) for run in own.values() if not run.reason]
        shown = [tables[name]] if name in tables else []
        return Section(title, paragraphs, shown, _remarks(own, findings), commands, plot)

    data = section("summary", "The data", prose.data_paragraphs(findings), "data")
    data.remarks, data.commands = _data_remarks(findings), [writer.for_analysis()]
    sections = [
        data,
        section("dependence", "Cross-sectional dependence", prose.dependence_paragraphs(findings)),
    ]
    if findings.has_regressors:
        sections.append(section("slopes", "Slope homogeneity", prose.slopes_paragraphs(findings)))
        if findings.estimates["pmg"].result:
            sections[-1].commands.append(writer.for_step(findings.estimates["pmg"].step))
    sections.append(section("unit_roots", "Unit roots", prose.unit_root_paragraphs(findings)))
    title = "Cointegration" if findings.has_regressors else "The calibrated verdict on unit roots"
    sections.append(section("cointegration", title, prose.calibrated_paragraphs(findings)))
    if findings.calibrated:
        sections[-1].remarks = list(findings.calibrated.notes)
    if findings.has_regressors:
        sections.append(
            section(
                "estimates", "Long-run estimates", prose.estimates_paragraphs(findings), "slopes"
            )
        )
    skipped = _grouped(skipped_steps(findings).items())
    if skipped:
        reasons = [
            f"Not run: {labels}. The reason: {reason}." for reason, labels in skipped.items()
        ]
        sections.append(Section("Steps that could not run", reasons))
    y, *x = (name.replace("`", "") for name in findings.names)
    title = f"Panel analysis of {y}" + (f" on {join_with_and(x)}" if x else "")
    return Document(title, prose.summary(findings), sections)
