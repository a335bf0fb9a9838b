"""Results that depend on units of measurement: those of y, or those of a few large units."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mcframe.methods.base import Method, Outcome
from mcframe.methods.caution import Caution, Note
from mcframe.methods.cautions.reruns import (
    pvalues_of,
    rerun,
    rerun_clause,
    reversed_verdicts,
)
from mcframe.panel import Floats, Panel
from mcframe.wording import MOST_NAMED, join_with_and

# A unit is large at this many times the median unit's mean squared change. Loadings on a common
# factor spread those out, and do no harm to a method that allows for them.
LARGE, LARGE_BESIDE_FACTORS = 4, 25
# Large units dominate once the panel weighs like less than this share of its units, or like one.
LEAST_EFFECTIVE_SHARE, ABOUT_ONE = 0.5, 1.1
# As between a share and a percentage.
OTHER_UNITS = 100
# As in log(gdp), lngdp or gdp_log.
LOGGED = re.compile(r"(?<![a-z])(log|ln)", re.IGNORECASE)


def _changed_statistics(before: Outcome, after: Outcome) -> list[str]:
    """The tests whose statistic differs by more than rounding."""
    return [
        name
        for name, estimate in before.statistics.items()
        if estimate.pvalue is not None
        and not np.isclose(estimate.value[0], after.statistics[name].value[0], equal_nan=True)
    ]


def _mean_squared_changes(values: Floats, method: Method) -> Floats:
    """Of a (T, 1, N) variable, each unit's mean squared change, less a drift that is removed."""
    changes = np.diff(values[:, 0], axis=0)
    if method.deterministic_terms in ("ct", "rt"):
        changes -= np.nanmean(changes, axis=0)
    return np.nanmean(changes**2, axis=0)


def _with_large_units_scaled_down(panel: Panel, sizes: Floats, large: NDArray[np.bool_]) -> Panel:
    """From (K + 1, N) sizes beside the median unit's: the large units, scaled down to it."""
    # A unit that is larger in all variables alike keeps its slopes.
    alike = large.any(axis=0) & (sizes.max(axis=0) < LARGE * sizes.min(axis=0))
    divisors = np.sqrt(np.where(alike, sizes[0], np.where(large, sizes, 1)))
    return replace(panel, y=panel.y / divisors[0], x=panel.x / divisors[1:, None, None])


def dominance_cautions(
    method: Method, panel: Panel, outcome: Outcome, names: Sequence[str]
) -> list[Note]:
    """Which statistics pool the units unweighted is found by scaling the large ones down."""
    count = panel.shape.units
    weights = np.array([_mean_squared_changes(values, method) for values in (panel.y, *panel.x)])
    # A dummy does not move in most units, and then has no size to compare with.
    typical = np.quantile(weights, 0.5, axis=1, method="lower", keepdims=True)
    sizes = np.where(typical > 0, weights / typical, 1)
    effective = sizes.sum(axis=1) ** 2 / (sizes**2).sum(axis=1)
    large = sizes > (LARGE_BESIDE_FACTORS if method.allows_factors else LARGE)
    large &= (effective < max(LEAST_EFFECTIVE_SHARE * count, ABOUT_ONE))[:, None]
    if not large.any():
        return []
    scaled_down = rerun(method, _with_large_units_scaled_down(panel, sizes, large))
    if scaled_down is None:
        return []
    pooled = _changed_statistics(outcome, scaled_down)
    if not pooled:
        return []
    variable = int(large.any(axis=1).argmax())
    order = np.argsort(-sizes[variable])[: np.count_nonzero(large[variable])]
    share = sizes[variable, order].sum() / sizes[variable].sum()
    units = join_with_and([(panel.unit_names or ())[unit] for unit in order], MOST_NAMED)
    who = f"unit {units} dominates" if len(order) == 1 else f"units {units} dominate"
    reason = f"{who} {join_with_and(pooled)}"
    note = (
        f"{reason[0].upper()}{reason[1:]}, with {share:.1%} of the variation in "
        f"{names[variable]}: the {count:,} units weigh like {effective[variable]:,.1f}."
    )
    if pvalues := {name: p for name, p in pvalues_of(scaled_down).items() if name in pooled}:
        note += f" Scaled down to the median unit, {rerun_clause(method, pvalues)}."
    remedy = _remedy(names[variable], (panel.y, *panel.x)[variable])
    return [Caution(f"{note} {remedy}", reason, statistics=tuple(pooled))]


def _remedy(name: str, values: Floats) -> str:
    """Logs are no way out for a variable that is in logs already, or is not positive."""
    if LOGGED.search(name) or np.nanmin(values) <= 0:
        return "Check the data of the large units, or use a test that weighs all units alike."
    return "Check the units of measurement, or take logs."


def scale_cautions(
    method: Method, panel: Panel, outcome: Outcome, y: str, level: float
) -> list[Note]:
    if method.scale_dependence is None:
        return []
    choice, remedy = method.scale_dependence
    reason = f"{choice} on the scale of {y}"
    opening = f"{reason[0].upper()}{reason[1:]}"
    for factor, word in ((OTHER_UNITS, "times"), (1 / OTHER_UNITS, "divided by")):
        rescaled = rerun(method, replace(panel, y=panel.y * factor))
        if flipped := reversed_verdicts(outcome, rescaled, level):
            found = rerun_clause(method, flipped)
            note = f"{opening}: with {y} {word} {OTHER_UNITS}, {found}. {remedy}."
            return [Caution(note, f"{reason}, and so does the verdict")]
    return [
        f"{opening}, though no verdict changes if it is multiplied or divided by {OTHER_UNITS}. "
        f"{remedy}."
    ]
