"""What each result of a run measures, and which of the competing results is the best."""

import math
import re
from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import Any

from mcframe.analysis.summary import Finding
from mcframe.design.plan import Plan

SIZE, POWER, ADJUSTED_POWER, REJECTION_RATE = (
    "size",
    "power",
    "size-adjusted power",
    "rejection rate",
)
BEST_CRITERIA = {
    SIZE: "the size nearest the level",
    POWER: "the highest power, whatever the test's size",
    ADJUSTED_POWER: "the highest size-adjusted power",
    "bias": "the smallest absolute bias",
    "median_bias": "the smallest absolute median bias",
    "rmse": "the smallest RMSE",
    "mae": "the smallest mean absolute error",
    "coverage": "the coverage nearest the nominal",
}

Role = Callable[[Finding], str]


def _has_key(node: Any, key: str) -> bool:
    if isinstance(node, dict):
        return bool(node.get(key)) or _has_key(list(node.values()), key)
    return isinstance(node, list) and any(_has_key(item, key) for item in node)


def role_classifier(plan: Plan, rates: str | None = None) -> Role:
    """A result's role is its measure's kind, or what sort of rejection rate it is. `rates` says
    that for the rates of which the design does not."""
    comparison = plan.comparison
    null_cells = {row.quantity.null_cell for row in plan.rows}
    # A cell that takes its critical values from another may be under the null all the same.
    borrows = not comparison and _has_key(plan.document.get("measure"), "critical_values")

    def role(finding: Finding) -> str:
        row, quantity = finding.row, finding.row.quantity
        if quantity.level is None:
            return quantity.kind
        if quantity.reference == row.cell:
            return REJECTION_RATE
        if comparison and quantity.statistics[0].null != comparison.hypothesis:
            return REJECTION_RATE
        if comparison and quantity.reference is None:
            return SIZE if row.cell in null_cells else POWER
        if row.is_size:
            return SIZE
        if row.is_adjusted_power and not borrows:
            return ADJUSTED_POWER
        return rates or REJECTION_RATE

    return role


def _ideal_value(plan: Plan, finding: Finding, role: str) -> float | None:
    """The result of a faultless method; None where there is no such thing."""
    quantity = finding.row.quantity
    if role not in BEST_CRITERIA:
        return None
    if quantity.level is not None:
        return plan.scale(quantity) * (quantity.level if role == SIZE else 1)
    if role == "coverage":
        # An interval between two statistics does not state its nominal coverage.
        width = dict(quantity.constants).get("width")
        return None if width is None else plan.scale(quantity) * (2 * NormalDist().cdf(width) - 1)
    return 0


def _contest_key(finding: Finding) -> tuple[Any, ...]:
    """What competing results have in common. A number that ends a statistic's name is a
    regressor, a unit or a rank."""
    quantity, statistic = finding.row.quantity, finding.row.quantity.statistics[0]
    digits = re.findall(r"\d+$", statistic.observed)
    if quantity.level is not None:
        return finding.row.cell, quantity.level, quantity.reference, statistic.null, *digits
    truth = quantity.statistics[-1] if quantity.number is None else quantity.number
    return finding.row.cell, truth, *digits


def best_findings(
    plan: Plan, findings: Sequence[Finding], role: Role, as_shown: Callable[[Finding], float]
) -> list[Finding]:
    """Judged by the rounded values that `as_shown` gives. Equals share the mark, unless no
    competitor is worse."""
    contests: dict[tuple[Any, ...], list[tuple[float, Finding]]] = {}
    for finding in findings:
        ideal = _ideal_value(plan, finding, role(finding))
        if ideal is not None and math.isfinite(finding.value):
            shown = as_shown(finding)
            contest = contests.setdefault((role(finding), ideal, *_contest_key(finding)), [])
            contest.append((round(abs(shown - ideal), 12), finding))
    best = []
    for contest in contests.values():
        least = min(miss for miss, _ in contest)
        winners = [finding for miss, finding in contest if miss == least]
        if len(winners) < len(contest):
            best += winners
    return best
