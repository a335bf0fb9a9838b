"""The report on a run, whole or a part at a time."""

from collections.abc import Callable
from dataclasses import replace

from mcframe.analysis.best_in_row import ADJUSTED_POWER, POWER, SIZE
from mcframe.analysis.ranking import RankingRecords
from mcframe.analysis.summary import Summary
from mcframe.design.file.extends import DEFAULT_READING
from mcframe.design.plan import Plan
from mcframe.errors import InputError, suggest
from mcframe.fingerprint import digest
from mcframe.report.render.latex import safe_label
from mcframe.report.render.table import Table
from mcframe.report.simulation.comparison import ComparisonTables
from mcframe.report.simulation.notes import rate_note, run_notes
from mcframe.report.simulation.published_comparison import published_comparison_table
from mcframe.report.simulation.ranking import ranking_conclusion, ranking_table
from mcframe.report.simulation.tables import (
    TableStyle,
    errors_table,
    results_table,
    role_tables,
    title_of,
)

PARTS = ("table", "print", "size", "power", "ranking", "errors")
NEEDS = {
    "table": "a test with a p-value",
    "print": "a design with printed values, and no comparison",
    "size": "rejection rates in a cell that size_adjust or a comparison names as the null",
    "power": "rejection rates away from a null that size_adjust or a comparison names",
    "ranking": "a comparison, from mcframe compare",
}
# The one section of a whole report that is no part; `table` holds it too.
OTHER_NULLS = "other-nulls"


def _run_label(plan: Plan) -> str:
    """Runs of one design with other choices must be able to stand in one document."""
    words = [safe_label(plan.name)]
    if plan.reading != DEFAULT_READING:
        words.append(safe_label(plan.reading))
    if plan.comparison:
        words.append("compare")
    choices = plan.overrides | (plan.comparison.asked if plan.comparison else {})
    if choices:
        words.append(digest(choices)[:6])
    return "-".join(words)


class RunReport:
    def __init__(self, summary: Summary, ranked: RankingRecords, style: TableStyle) -> None:
        plan = summary.plan
        self.summary = summary
        self.title = title_of(summary)
        self.run_notes = run_notes(summary)
        self._makers: dict[str, Callable[[], list[Table]]] = {
            "errors": lambda: [errors_table(summary)]
        }
        self._made: dict[str, list[Table]] = {}
        if plan.comparison:
            by_test = ComparisonTables(summary, plan.comparison, style)
            self.conclusion = ranking_conclusion(summary, ranked)
            self.key_notes = [by_test.null_note()]
            self.sections = ["ranking", "size", "power", OTHER_NULLS]
            self._makers |= {
                "table": by_test.raw_rates,
                "size": by_test.size,
                "power": by_test.power,
                "ranking": lambda: [ranking_table(summary, ranked, by_test.level)],
                OTHER_NULLS: by_test.other_nulls,
            }
        else:
            self.conclusion = ""
            self.key_notes = [*plan.table.notes, *rate_note(summary)]
            self.sections = ["table", "print"]
            self._makers |= {
                "table": lambda: [results_table(summary, style)],
                "print": lambda: [published_comparison_table(summary)] if plan.published else [],
                "size": lambda: role_tables(summary, style, [SIZE]),
                "power": lambda: role_tables(summary, style, [ADJUSTED_POWER, POWER]),
            }

    def tables(self, section: str) -> list[Table]:
        """With their own notes alone; none if the run has no such section."""
        if section not in self._made:
            label = f"{_run_label(self.summary.plan)}:{section}"
            self._made[section] = [
                replace(table, label=f"{label}-{n}" if n > 1 else label)
                for n, table in enumerate(self._makers.get(section, list)(), 1)
            ]
        return self._made[section]

    def _with_run_title(self, table: Table) -> Table:
        if table.title == self.title:
            return table
        return replace(table, title=f"{self.title.rstrip('.')}. {table.title}")

    def part(self, name: str) -> list[Table]:
        """Each table can stand alone: it names the run, and has all the notes."""
        if name not in PARTS:
            raise InputError(f"unknown part '{name}'. {suggest(name, PARTS)}")
        tables = self.tables(name)
        if not tables:
            others = ", ".join(self.parts())
            raise InputError(f"this run has no part '{name}': it needs {NEEDS[name]}. Try {others}")
        lead = [self.conclusion] if name == "ranking" else []
        return [
            _with_notes(self._with_run_title(table), lead, [*self.key_notes, *self.run_notes])
            for table in tables
        ]

    def parts(self) -> list[str]:
        return [name for name in PARTS if self.tables(name)]

    def whole(self, errors: bool = False, floating: bool = False) -> list[Table]:
        """All sections. LaTeX's `floating` tables drift apart, so each of them names the run."""
        first, *others = [table for section in self.sections for table in self.tables(section)]
        extra = self.tables("errors") if errors else []
        if not self.conclusion:
            tables = [_with_notes(first, [], [*self.key_notes, *self.run_notes]), *extra, *others]
        elif floating:
            notes = [*self.key_notes, *self.run_notes]
            tables = [_with_notes(first, [self.conclusion], notes), *others, *extra]
        else:
            *body, last = first, *others
            heading = Table(self.title, notes=[self.conclusion, *self.key_notes])
            tables = [heading, *body, _with_notes(last, [], self.run_notes), *extra]
        return list(map(self._with_run_title, tables)) if floating else tables


def _with_notes(table: Table, before: list[str], after: list[str]) -> Table:
    return replace(table, notes=[*before, *table.notes, *after])
