"""A run's rejection rates, narrowed to what the user chose and sorted into panels."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mcframe.analysis.summary import Finding, Summary
from mcframe.errors import InputError, suggest
from mcframe.report.plots.canvas import Size
from mcframe.report.simulation.notes import describe_options
from mcframe.report.simulation.tables import title_of

# Besides the keys of the grid, rates differ in these.
METHOD, STATISTIC = "method", "statistic"
USUAL_PER_PAGE, CHOSEN_PER_PAGE, MOST_COLUMNS = 4, 12, 4


@dataclass(frozen=True)
class PlotOptions:
    """What the user asked of the plots. Whatever is None is chosen to suit the run."""

    along: str | None = None
    statistics: Sequence[str] | None = None
    facets: Sequence[str] | None = None
    axes: Sequence[str] | None = None
    size: Size | None = None


class PlottedRate(NamedTuple):
    """One rejection rate. `keys` has its place in the grid, and its method and statistic. `value`
    and `se` are shares, never percent."""

    finding: Finding
    keys: dict[str, Any]
    level: float
    value: float
    se: float


def _chosen_findings(
    findings: Sequence[Finding], wanted: Sequence[str] | None
) -> Sequence[Finding]:
    """By a result's own name, or as `compare` names statistics."""
    if wanted is None:
        return findings
    if not wanted:
        raise InputError("name at least one statistic to plot")
    own = dict.fromkeys(f.row.quantity.name for f in findings)
    statistics = list(dict.fromkeys(s for f in findings for s in f.row.quantity.statistics))
    known = [*(name for s in statistics for name in s.names), *own]
    for name in wanted:
        if name not in known:
            raise InputError(f"unknown statistic {name!r:.60}. {suggest(name, known)}")
    # In a comparison, a full name is the raw rate's own name, and means the adjusted rate too.
    full_names = {s.full_name for s in statistics}
    named = {name for name in wanted if name in own and name not in full_names}
    matched = {s for name in wanted if name not in named for s in statistics if name in s.names}
    return [
        f
        for f in findings
        if f.row.quantity.name in named or matched.intersection(f.row.quantity.statistics)
    ]


def varying_keys(rates: Sequence[PlottedRate], keys: Iterable[str]) -> list[str]:
    return [key for key in keys if len(values_of(rates, key)) > 1]


def values_of(rates: Sequence[PlottedRate], key: str) -> list[Any]:
    return list(dict.fromkeys(rate.keys[key] for rate in rates))


class RunRates:
    """`all` has the rejection rates; of a comparison, those that it ranks. `varying` are the keys
    of the grid in which they differ."""

    def __init__(self, summary: Summary, choice: PlotOptions) -> None:
        self.summary = summary
        self.plan = summary.plan
        self.choice = choice
        self.findings = _chosen_findings(summary.findings, choice.statistics)
        # A key of the grid keeps its name, and ours gives way.
        self.method = f"{METHOD}_" if METHOD in self.plan.keys else METHOD
        self.statistic = f"{STATISTIC}_" if STATISTIC in self.plan.keys else STATISTIC
        self.all = self._rates()
        self.varying = varying_keys(self.all, self.plan.keys)
        for facet in choice.facets or ():
            self.require(facet, "make panels by", self.method, self.statistic)

    def _rates(self) -> list[PlottedRate]:
        compared = self.plan.comparison
        found = []
        for finding in self.findings:
            quantity = finding.row.quantity
            if not quantity.level or (compared and quantity.null_cell is None):
                continue
            if np.isfinite(finding.value):
                test = quantity.statistics[0]
                scale = self.plan.scale(quantity)
                name = test.full_name if compared else quantity.name
                keys = finding.row.keys | {self.method: test.label, self.statistic: name}
                value, se = finding.value / scale, finding.se / scale
                found.append(PlottedRate(finding, keys, quantity.level, value, se))
        # Under a table's spanning heads two statistics may have one label, but not in a legend.
        labels = {name: self.label(name) for name in values_of(found, self.statistic)}
        uses = Counter(labels.values())
        for rate in found:
            name = rate.keys[self.statistic]
            label = labels[name]
            rate.keys[self.statistic] = label if uses[label] == 1 else f"{label} ({name})"
        return found

    def require(self, key: str, purpose: str, *also: str) -> None:
        rows = [finding.row.keys for finding in self.findings]
        known = [*(k for k in self.plan.keys if len({keys[k] for keys in rows}) > 1), *also]
        if key not in known:
            raise InputError(
                f"cannot {purpose} '{key}', which does not vary. {suggest(key, known)}"
            )

    def title(self, text: str) -> str:
        return title_of(self.summary, text)

    def label(self, name: str) -> str:
        return self.plan.table.labels.get(name) or name

    def describe(self, values: Mapping[str, Any], keys: Iterable[str]) -> str:
        """Such as `kao.ADF, N = 10`."""
        return ", ".join(
            values[key]
            if key in (self.method, self.statistic)
            else describe_options({self.label(key): values[key]})
            for key in keys
            if values.get(key) is not None
        )

    def panels(
        self, rates: Sequence[PlottedRate], keys: Sequence[str]
    ) -> dict[str, list[PlottedRate]]:
        """By title, with the first key outermost."""
        places = {key: {v: n for n, v in enumerate(values_of(rates, key))} for key in keys}
        found: dict[str, list[PlottedRate]] = {}
        for rate in sorted(rates, key=lambda rate: [places[k][rate.keys[k]] for k in keys]):
            found.setdefault(self.describe(rate.keys, keys), []).append(rate)
        return found

    def facets(self, keys: Sequence[str]) -> list[str]:
        """Those of `keys` that make the panels of curves. The others make further curves."""
        if self.choice.facets is None:
            return list(keys)
        return [key for key in self.choice.facets if key in (*keys, self.method, self.statistic)]

    def curve_name(self, rate: PlottedRate, keys: Sequence[str]) -> str:
        facets = self.facets(keys)
        rest = [key for key in (self.statistic, *keys) if key not in facets]
        return self.describe(rate.keys, rest) or "the test"

    def arrangement(self, rates: Sequence[PlottedRate], facets: Sequence[str]) -> tuple[int, int]:
        """The panels on a page and in a row. The last of several facets makes the columns."""
        if self.choice.facets is None:
            return USUAL_PER_PAGE, 2
        count = len(values_of(rates, facets[-1])) if len(facets) > 1 else 0
        if 1 < count <= MOST_COLUMNS:
            return 4 * count, count
        return CHOSEN_PER_PAGE, 2 if len(self.panels(rates, facets)) <= USUAL_PER_PAGE else 3

    def sizes(self) -> tuple[list[PlottedRate], bool]:
        """The raw rates in the null cells, and True; or where the design names no null, all the
        raw rates, and False."""
        quantities = [rate.finding.row.quantity for rate in self.all]
        nulls = {(q.null_cell, q.statistics) for q in quantities if q.null_cell is not None}
        found: dict[Any, PlottedRate] = {}
        for rate, quantity in zip(self.all, quantities, strict=True):
            place = rate.finding.row.cell, quantity.statistics
            if quantity.reference is None and (place in nulls or not nulls):
                found.setdefault((place, quantity.level, quantity.number), rate)
        return list(found.values()), bool(nulls)
