"""The tables of `mcframe compare` that have the tests down the side and the cells across."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from mcframe.analysis.ranking import SIZE_STANDARD_ERRORS, size_is_off
from mcframe.analysis.summary import Finding, Summary
from mcframe.design.plan import Comparison
from mcframe.report.render.table import Table
from mcframe.report.simulation.layout import TableLayout
from mcframe.report.simulation.notes import describe_options
from mcframe.report.simulation.ranking import name_of_test
from mcframe.report.simulation.tables import WIDEST_PLAIN, TableStyle, styled_table


def _hypothesis(finding: Finding) -> str:
    return finding.row.quantity.statistics[0].null


class ComparisonTables:
    """The tables of a comparison. Each function gives a list, empty if there is nothing to show."""

    def __init__(self, summary: Summary, comparison: Comparison, style: TableStyle) -> None:
        self.summary, self.comparison, self.style = summary, comparison, style
        self.competing = [f for f in summary.findings if _hypothesis(f) == comparison.hypothesis]
        self.null = describe_options(comparison.null)
        self.level = f"{100 * comparison.level:g}%"

    def _table(
        self, title: str, findings: Sequence[Finding], skip: Collection[str] = (), note: str = ""
    ) -> list[Table]:
        if not findings:
            return []
        plan = self.summary.plan
        named = [
            f._replace(row=replace(f.row, quantity=replace(f.row.quantity, name=name_of_test(f))))
            for f in findings
        ]
        keys = [k for k in plan.keys if k not in skip and findings[0].row.keys[k] is not None]
        varying = [key for key in keys if len({f.row.keys[key] for f in findings}) > 1]
        cells = {finding.row.cell for finding in findings}
        if len({tuple(plan.cells[cell][key] for key in varying) for cell in cells}) < len(cells):
            varying = list(plan.keys)
        places = {
            "rows": ["statistic"],
            "columns": varying or keys[:1] or list(plan.keys[:1]) or ["statistic"],
            "order": list(dict.fromkeys(map(name_of_test, findings))),
        }
        layout = TableLayout(plan.table.model_copy(update=places), named)
        table = styled_table(plan, layout, title, self.style, WIDEST_PLAIN, size_is_off, "!")
        if note:
            table.notes.append(note)
        return [table]

    def null_note(self) -> str:
        hypothesis = self.comparison.hypothesis
        return f"The null hypothesis, {hypothesis}, is taken to hold where {self.null}."

    def size(self) -> list[Table]:
        return self._table(
            f"Size at {self.level}, where {self.null}",
            [f for f in self.competing if f.row.is_size],
            self.comparison.null,
            f"! the size is off: more than {SIZE_STANDARD_ERRORS} standard errors "
            f"from {self.level}.",
        )

    def power(self) -> list[Table]:
        null_cells = {f.row.quantity.null_cell for f in self.competing}
        raw = [f for f in self.competing if f.row.quantity.null_cell is None]
        adjusted = [f for f in self.competing if f.row.is_adjusted_power]
        # A null's parameter that is no axis of the design tells only the null apart.
        axes = self.summary.plan.document.get("grid", {})
        added = [name for name in self.comparison.null if name not in axes]
        return [
            *self._table(f"Size-adjusted power at {self.level}", adjusted, added),
            *self._table(
                f"Raw power at {self.level}",
                [f for f in raw if f.row.cell not in null_cells],
                added,
            ),
        ]

    def raw_rates(self) -> list[Table]:
        """Size beside raw power, and then the tests of any other null."""
        raw = [f for f in self.competing if f.row.quantity.null_cell is None]
        return [*self._table(f"Raw rejection rates at {self.level}", raw), *self.other_nulls()]

    def other_nulls(self) -> list[Table]:
        findings = self.summary.findings
        tables = []
        for other in dict.fromkeys(map(_hypothesis, findings)):
            if other != self.comparison.hypothesis:
                tables += self._table(
                    f"Raw rejection rates of tests whose null is {other}",
                    [f for f in findings if _hypothesis(f) == other],
                    note="Their null is another, so they are not size-adjusted or ranked with the "
                    "rest.",
                )
        return tables
