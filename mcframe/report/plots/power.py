"""Rejection rates along one key of the grid."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcframe.analysis.best_in_row import REJECTION_RATE, role_classifier
from mcframe.analysis.curves import BAND_STANDARD_ERRORS
from mcframe.errors import InputError
from mcframe.report.plots.canvas import matplotlib_text, paginate
from mcframe.report.plots.competing_curves import (
    GUIDE,
    Curve,
    CurveFrame,
    LineStyles,
    competing_curves_plot,
)
from mcframe.report.plots.rates import PlottedRate, RunRates, values_of, varying_keys

MOST_NAMED_TICKS = 12


class Point(NamedTuple):
    """`ranked` says that it counts towards its curve's place in the legend."""

    x: Any
    y: float
    se: float
    ranked: bool


def _keys_differing_from_null(rates: RunRates, rate: PlottedRate) -> set[str]:
    """The keys in which a rate's cell differs from its null."""
    row, cells = rate.finding.row, rates.plan.cells
    if row.quantity.null_cell is None:
        return set()
    null = cells[row.quantity.null_cell]
    return {key for key, value in cells[row.cell].items() if null[key] != value}


def _horizontal_key(rates: RunRates, away: set[str]) -> str | None:
    """By default the key that leads away from the null; or else the one with the most values."""
    along = rates.choice.along
    facets = rates.choice.facets or ()
    comparison = rates.plan.comparison
    if along is not None:
        rates.require(along, "plot along")
        if along in facets:
            raise InputError(f"'{along}' cannot both run along the axis and make the panels")
        return along
    chosen, null = (comparison.along, comparison.null) if comparison else (None, {})
    return max(
        (key for key in rates.varying if key != "level" and key not in facets),
        key=lambda key: (key == chosen, key in away, key in null, len(values_of(rates.all, key))),
        default=None,
    )


def _lines(
    rates: RunRates, shown: Sequence[PlottedRate], keys: Sequence[str]
) -> list[list[PlottedRate]]:
    lines: dict[tuple[Any, ...], list[PlottedRate]] = {}
    for rate in shown:
        lines.setdefault(tuple(rate.keys[key] for key in (rates.statistic, *keys)), []).append(rate)
    return list(lines.values())


def _other_keys(
    rates: RunRates, shown: Sequence[PlottedRate], along: str, away: set[str]
) -> list[str]:
    """Keys that leave the null together, such as a case and its parameter, make one line."""
    others = [key for key in rates.varying if key != along]
    fewer = [key for key in others if key not in away or key in (rates.choice.facets or ())]
    lines = _lines(rates, shown, fewer)
    return fewer if all(len(values_of(line, along)) == len(line) for line in lines) else others


def _is_adjusted(line: Sequence[PlottedRate]) -> bool:
    return any(rate.finding.row.is_adjusted_power for rate in line)


def _null_along(rates: RunRates, line: Sequence[PlottedRate], along: str) -> Any:
    """Where an adjusted line meets its null cell; None if it does not lead there."""
    nulls = {rate.finding.row.quantity.null_cell for rate in line}
    null = nulls.pop()
    if nulls or null is None or not _is_adjusted(line):
        return None
    moving = {along, *varying_keys(line, rates.varying)}
    leads_there = all(_keys_differing_from_null(rates, rate) <= moving for rate in line)
    return rates.plan.cells[null][along] if leads_there else None


def _points(rates: RunRates, line: Sequence[PlottedRate], along: str) -> list[Point]:
    """Adjusted, a test rejects at the level in its null cell, where the table gives raw size."""
    adjusted = _is_adjusted(line)
    points = {}
    for rate in line:
        x, row = rate.keys[along], rate.finding.row
        at_null = row.quantity.null_cell == row.cell
        y, se = (rate.level, 0.0) if adjusted and at_null else (rate.value, rate.se)
        points[x] = Point(x, y, se, not at_null)
    start = _null_along(rates, line, along)
    if start is not None:
        points.setdefault(start, Point(start, line[0].level, 0.0, False))
    return list(points.values())


class _AxisScale:
    """Numbers stand at their values, and names in a row. Either way the null is on the left."""

    def __init__(self, values: Sequence[Any], nulls: set[Any]) -> None:
        self.named = any(type(value) not in (int, float) for value in values)
        in_order = sorted(dict.fromkeys(values), key=lambda value: value not in nulls)
        self.places = {value: n if self.named else value for n, value in enumerate(in_order)}
        self.inverted = not self.named and nulls == {max(values)}

    def curve(self, name: str, points: Sequence[Point]) -> Curve:
        table = sorted((self.places[point.x], *point[1:]) for point in points)
        x, y, se, ranked = np.array(table, float).T
        return Curve(name, x, y, y[ranked > 0], se)

    def mark(self, axes: Axes) -> None:
        axes.xaxis.set_inverted(self.inverted)
        if self.named:
            names = list(self.places)[:: math.ceil(len(self.places) / MOST_NAMED_TICKS)]
            labels = [matplotlib_text(str(name)) for name in names]
            slant: dict[str, Any] = {"rotation": 30, "ha": "right"}
            crowded = sum(map(len, labels)) > 30
            axes.set_xticks([self.places[n] for n in names], labels, **(slant if crowded else {}))


def _frame(rates: RunRates, along: str, scale: _AxisScale, ranked_by: str) -> CurveFrame:
    levels = sorted({rate.level for rate in rates.all})
    named = "the levels" if len(levels) > 1 else "the level"
    named += "".join(f", {100 * a:g}%" for a in levels)
    # Rates that are all small, as sizes are, would be squashed against the axis.
    highest = max(
        max(rate.value + BAND_STANDARD_ERRORS * rate.se, rate.level) for rate in rates.all
    )
    top = 1.0 if highest > 0.5 else 1.1 * highest

    def guide(axes: Axes) -> None:
        axes.set_ylim(-0.02 * top, 1.02 * top)
        scale.mark(axes)
        for level in levels:
            axes.axhline(level, label=named if level == levels[0] else "_", **GUIDE)

    return CurveFrame(rates.label(along), "rejection rate", ranked_by, guide)


def _wording(rates: RunRates, shown: Sequence[PlottedRate], all_adjusted: bool) -> tuple[str, str]:
    """What the curves are, and what ranks them."""
    if not all_adjusted:
        return "Rejection rates", "mean rejection rate"
    adjusted = (rate for rate in shown if rate.finding.row.quantity.reference is not None)
    # Under `critical_values` the null may hold in other cells too, so a rate need not be power.
    if REJECTION_RATE in map(role_classifier(rates.plan), (rate.finding for rate in adjusted)):
        return "Rejection rates at simulated critical values", "mean rate in the other cells"
    return "Size-adjusted power", "mean power away from the null"


def power_curves(rates: RunRates, styles: LineStyles) -> Iterator[tuple[str, Figure]]:
    away = {key for rate in rates.all for key in _keys_differing_from_null(rates, rate)}
    along = _horizontal_key(rates, away)
    if along is None:
        return
    shown = [rate for rate in rates.all if rate.keys[along] is not None]
    others = _other_keys(rates, shown, along, away)
    facets = rates.facets(others)
    adjusted = {r.keys[rates.statistic] for r in shown if r.finding.row.is_adjusted_power}
    all_adjusted = len(adjusted) == len(values_of(shown, rates.statistic))
    panels: dict[str, dict[str, list[Point]]] = {}
    nulls = set()
    for title, own in rates.panels(shown, facets).items():
        only_sizes = all(rate.finding.row.is_size for rate in own)
        heading = title
        if only_sizes:
            heading = f"{title}: raw size" if title else "raw size"
        for line in _lines(rates, own, others):
            points = _points(rates, line, along)
            if len(points) < 2:
                continue
            name = rates.curve_name(line[0], others)
            if _is_adjusted(line) and not all_adjusted:
                name += " (size-adjusted)"
            elif all_adjusted and not only_sizes and not _is_adjusted(line):
                name += " (raw size)"
            panels.setdefault(heading, {})[name] = points
            nulls.add(_null_along(rates, line, along))
    if not panels:
        return
    values = [p.x for lines in panels.values() for points in lines.values() for p in points]
    scale = _AxisScale(values, nulls - {None})
    what, ranked_by = _wording(rates, shown, all_adjusted)
    frame = _frame(rates, along, scale, ranked_by)
    per_page, columns = rates.arrangement(shown, facets)
    full_title = rates.title(f"{what}, with bands of {BAND_STANDARD_ERRORS} standard errors")
    for name, title, page in paginate("power", full_title, panels, per_page):
        curves = {
            heading: [scale.curve(*line) for line in lines.items()]
            for heading, lines in page.items()
        }
        yield name, competing_curves_plot(title, curves, frame, styles, columns, rates.choice.size)
