"""The HTML page of a run: what it found, its main plot and table, and the rest folded away."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from mcframe.analysis.best_in_row import SIZE, role_classifier
from mcframe.analysis.ranking import SIZE_STANDARD_ERRORS, RankingRecords, size_is_off
from mcframe.analysis.summary import Finding, Summary
from mcframe.design.file.yaml_writer import dump_yaml
from mcframe.report.render.formats import format_number
from mcframe.report.render.html import html_page
from mcframe.report.render.table import Table
from mcframe.report.simulation import tables
from mcframe.report.simulation.files import manifest
from mcframe.report.simulation.notes import at_cell, decimal_places
from mcframe.report.simulation.published_comparison import agreement_sentence
from mcframe.report.simulation.run_report import RunReport

ROLE_NAMES = {
    "sd": "standard deviation",
    "quantiles": "quantile",
    "median_bias": "median bias",
    "rmse": "RMSE",
    "mae": "mean absolute error",
    "length": "interval's length",
}
MOST_RANGES = 3


def _ranges(summary: Summary, rates: str | None) -> Iterator[str]:
    """For each sort of result, its least and its greatest."""
    plan = summary.plan
    role = role_classifier(summary.plan, rates)
    sorts: dict[tuple[str, float | None], list[Finding]] = {}
    for finding in summary.findings:
        if math.isfinite(finding.value):
            sorts.setdefault((role(finding), finding.row.quantity.level), []).append(finding)

    def shown(finding: Finding) -> str:
        name = plan.table.labels.get(finding.row.quantity.name, finding.row.quantity.name)
        in_percent = finding.row.quantity.level and plan.scale(finding.row.quantity) == 100
        unit = "%" if in_percent else ""
        value = format_number(finding.value, decimal_places(plan, finding))
        return f"{value}{unit} ({name}{at_cell(plan, finding.row.cell)})"

    for (name, level), findings in list(sorts.items())[:MOST_RANGES]:
        low = min(findings, key=lambda finding: finding.value)
        high = max(findings, key=lambda finding: finding.value)
        subject = f"The {ROLE_NAMES.get(name, name)}" + (f" at {100 * level:g}%" if level else "")
        if low.value == high.value:
            everywhere = ", as everywhere" if len(findings) > 1 else ""
            yield f"{subject} is {shown(low)}{everywhere}."
        else:
            yield f"{subject} runs from {shown(low)} to {shown(high)}."
        if name == SIZE and low.row.is_size:
            off = sum(size_is_off(f, plan.scale(f.row.quantity)) for f in findings)
            yield (
                f"It is over {SIZE_STANDARD_ERRORS} standard errors off in {off} of "
                f"{len(findings)} figures."
            )


def _conclusion(summary: Summary, rates: str | None) -> str:
    if summary.agreement().get("compared"):
        return agreement_sentence(summary)
    return " ".join(_ranges(summary, rates)) or "No figure has a value."


def run_page(
    summary: Summary, ranked: RankingRecords, style: tables.TableStyle, images: Mapping[str, bytes]
) -> str:
    report = RunReport(summary, ranked, replace(style, marks_disagreement=True))
    sections = [*report.sections, "errors"]
    main, *folded = [table for section in sections for table in report.tables(section)]
    # Failures and warnings stay in sight.
    *notes, methods = report.run_notes
    provenance = manifest(summary)
    design = dict(provenance.pop("design"))
    description = [str(design["description"])] if design.get("description") else []
    listings = {
        "Equations": design.pop("dgp"),
        "The rest of the design": dump_yaml(design),
        "Provenance": dump_yaml({k: v for k, v in provenance.items() if v not in ({}, [], None)}),
    }
    return html_page(
        report.title,
        report.conclusion or _conclusion(summary, style.rates),
        images,
        [replace(main, notes=[*main.notes, *description, *report.key_notes, *notes])],
        [*folded, Table("Methods and their options", notes=[methods])],
        listings,
    )
