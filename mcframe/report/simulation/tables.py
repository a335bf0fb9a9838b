"""A run's tables of results, and of their standard errors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from mcframe.analysis import agreement
from mcframe.analysis.best_in_row import BEST_CRITERIA, POWER, SIZE, best_findings, role_classifier
from mcframe.analysis.summary import Finding, Summary
from mcframe.design.plan import Plan
from mcframe.errors import InputError
from mcframe.report.render.formats import format_number
from mcframe.report.render.table import Entry, Table
from mcframe.report.simulation.layout import TableLayout
from mcframe.report.simulation.notes import decimal_places

MARKS = {
    agreement.DISAGREE: "*",
    agreement.NO_VALUE: "*",
    agreement.SUSPECT: "?",
    agreement.BY_CONSTRUCTION: "=",
}
WIDEST_PAIRS, WIDEST_PLAIN = 6, 8


@dataclass(frozen=True)
class TableStyle:
    """`rates` says whether rejection rates are size or power, where the design does not."""

    brackets: bool = False
    bold: bool = False
    rates: str | None = None
    marks_disagreement: bool = False

    def __post_init__(self) -> None:
        if self.rates not in (None, SIZE, POWER):
            raise InputError(f"--rates is {SIZE} or {POWER}, not '{self.rates}'")


def title_of(summary: Summary, text: str = "") -> str:
    """`text`, or else the run's own title."""
    return (text or summary.plan.title) + ("" if summary.finished else " (unfinished)")


def _scope_of_best(layout: TableLayout) -> str:
    if layout.columns == ["statistic"]:
        return "of each row"
    if layout.rows == ["statistic"] and not layout.keys.sections:
        return "of each column"
    return "statistic at each set of parameters"


def styled_table(
    plan: Plan,
    layout: TableLayout,
    title: str,
    style: TableStyle,
    widest: int | None,
    is_marked: Callable[[Finding], bool],
    sign: str,
) -> Table:
    """Results as the style asks for them. `sign` goes before those that are marked."""
    role = role_classifier(plan, style.rates)

    def rounded(finding: Finding) -> float:
        return float(format_number(finding.value, decimal_places(plan, finding)))

    winners = best_findings(plan, layout.findings, role, rounded) if style.bold else []
    best = set(map(id, winners))

    def show(finding: Finding) -> Entry:
        text = format_number(finding.value, decimal_places(plan, finding))
        marked = is_marked(finding)
        return Entry(sign + text if marked else text, marked=marked, best=id(finding) in best)

    def error(finding: Finding) -> Entry:
        return Entry(f"({format_number(finding.se, decimal_places(plan, finding))})")

    table = layout.table(title, show, widest, error if style.brackets else None)
    if winners:
        criteria = "; ".join(dict.fromkeys(BEST_CRITERIA[role(finding)] for finding in winners))
        table.best = f"the best {_scope_of_best(layout)}, however small its lead: {criteria}"
    if style.brackets:
        table.notes.append("Monte Carlo standard errors are in brackets.")
    return table


def _in_own_layout(plan: Plan, findings: Sequence[Finding], title: str, style: TableStyle) -> Table:
    def differs(finding: Finding) -> bool:
        return style.marks_disagreement and finding.verdict in agreement.DIFFERING

    widest = None if "table" in plan.document else WIDEST_PLAIN
    table = styled_table(plan, TableLayout(plan.table, findings), title, style, widest, differs, "")
    if any(map(differs, findings)):
        table.notes.append("Shaded figures differ from print.")
    return table


def results_table(summary: Summary, style: TableStyle) -> Table:
    return _in_own_layout(summary.plan, summary.findings, title_of(summary), style)


def role_tables(summary: Summary, style: TableStyle, wanted: Sequence[str]) -> list[Table]:
    """A table for each of these roles that some result has."""
    role = role_classifier(summary.plan, style.rates)
    tables = []
    for name in wanted:
        findings = [finding for finding in summary.findings if role(finding) == name]
        if findings:
            tables.append(_in_own_layout(summary.plan, findings, name.capitalize(), style))
    return tables


def errors_table(summary: Summary) -> Table:
    def show(finding: Finding) -> Entry:
        digits = decimal_places(summary.plan, finding)
        return Entry(
            f"{format_number(finding.value, digits)} ({format_number(finding.se, digits)})"
        )

    layout = TableLayout(summary.plan.table, summary.findings)
    return layout.table("With Monte Carlo standard errors", show, WIDEST_PAIRS)


def summary_records(summary: Summary) -> list[dict[str, Any]]:
    return [
        {
            **row.keys,
            "statistic": row.quantity.name,
            "value": value,
            "se": se,
            "reps": reps,
            "failed": failed,
            "published": row.printed.text if row.printed and row.printed.text else None,
            "verdict": verdict,
        }
        for row, value, se, reps, failed, verdict in summary.findings
    ]
