"""The plots of `analyse`: the data, and the slopes of the units."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mcframe.analysis.slopes import Slope
from mcframe.methods.estimators.base import regressor_suffixes
from mcframe.panel import Floats
from mcframe.report.analysis.tables import variable_labels
from mcframe.report.plots.canvas import (
    MEDIUM,
    SETTINGS,
    TINY,
    add_legend,
    add_panels,
    matplotlib_text,
    new_plot,
)
from mcframe.workflow import judgements, steps
from mcframe.workflow.findings import Findings
from mcframe.workflow.steps import EstimateColumn

UNIT: dict[str, Any] = {"color": "#0072B2", "lw": 0.5, "alpha": 0.6}
MEDIAN: dict[str, Any] = {"color": "#000000", "lw": 1.6}
SLOPE: dict[str, Any] = {"color": "#0072B2", "marker": "o", "ms": 3, "ls": ""}
MEAN: dict[str, Any] = {"color": "#D55E00", "lw": 1.2}
BAND: dict[str, Any] = {"color": "#D55E00", "alpha": 0.15, "lw": 0}
MOST_LINES, MOST_NAMED, TICKS, LONGEST_NAME = 60, 60, 5, 22
# In inches.
PANEL_HEIGHT, ROW_HEIGHT = 2.1, 0.125


def _data_plot(findings: Findings) -> Figure:
    panel, names = findings.sample.panel, list(variable_labels(findings).values())
    columns = min(len(names), 2)
    figure = new_plot("The data", None, PANEL_HEIGHT * math.ceil(len(names) / columns) + 0.3)
    count = panel.shape.units
    shown = np.unique(np.linspace(0, count - 1, MOST_LINES).round().astype(int))
    ticks = np.unique(np.linspace(0, len(panel.y) - 1, TICKS).round().astype(int))
    for axes, values in zip(add_panels(figure, names, columns), (panel.y, *panel.x), strict=True):
        axes.plot(values[:, 0, shown], **UNIT)
        axes.plot(np.nanmedian(values[:, 0], axis=1), **MEDIAN)
        axes.set_xticks(ticks, [matplotlib_text(findings.periods[tick]) for tick in ticks])
    which = "a unit" if len(shown) == count else f"a unit ({len(shown)} of {count:,} are drawn)"
    entries = [(Line2D([], [], **UNIT), which), (Line2D([], [], **MEDIAN), "the median over units")]
    add_legend(figure, entries, None, None)
    return figure


def _estimator_with_unit_slopes(findings: Findings) -> EstimateColumn | None:
    """The preferred one if it has a slope for each unit, and else the next that has."""
    preferred = judgements.preferred_estimator(findings)
    candidates = [*judgements.ranked_estimators(findings), steps.ESTIMATORS[0]]
    if preferred:
        candidates.insert(0, preferred)
    usable = (c for c in candidates if c.name != "pmg" and judgements.slopes_by(findings, c))
    return next(usable, None)


def _draw_slopes(
    axes: Axes, slopes: Floats, margins: Floats | None, mean: Slope, level: float
) -> None:
    rows = np.arange(len(slopes))
    axes.axvspan(*mean.interval(level, np.inf), **BAND)
    axes.axvline(mean.beta, **MEAN)
    if margins is not None:
        axes.hlines(rows, slopes - margins, slopes + margins, color=SLOPE["color"], lw=0.6)
    axes.plot(slopes, rows, **SLOPE)
    low, high = axes.get_xlim()
    if low < 0 < high:
        axes.axvline(0, color="0.5", lw=0.6, ls=":")
    axes.set_ylim(-1, len(slopes))
    axes.set_yticks([])
    axes.set_xlabel("slope", fontsize=MEDIUM)


def _slopes_plot(findings: Findings, column: EstimateColumn) -> Figure:
    result = findings.estimates[column.method].result
    assert result is not None
    means, labels = judgements.slopes_by(findings, column), variable_labels(findings)
    suffixes = regressor_suffixes(len(means))
    # All panels have the units in one order, that of the first slope.
    order = np.argsort(result.units[f"beta{suffixes[0]}"])
    named = len(order) <= MOST_NAMED
    columns = min(len(means), 3)
    height = (0.9 + ROW_HEIGHT * max(len(order), 8) if named else 3.5) * math.ceil(
        len(means) / columns
    )
    figure = new_plot(f"The long-run slopes of the units, by {column.label}", None, height)
    every = add_panels(figure, [labels[mean.regressor] for mean in means], columns)
    quantile = NormalDist().inv_cdf(1 - findings.level / 2)
    # Those of least squares in levels ignore autocorrelation, and would look far too precise.
    has_errors = column.method == "dols"
    for place, (axes, mean, suffix) in enumerate(zip(every, means, suffixes, strict=True)):
        margins = quantile * result.units[f"se{suffix}"][order] if has_errors else None
        _draw_slopes(axes, result.units[f"beta{suffix}"][order], margins, mean, findings.level)
        if named and place % columns == 0:
            names = [matplotlib_text(result.unit_names[unit][:LONGEST_NAME]) for unit in order]
            axes.set_yticks(range(len(order)), names, fontsize=TINY)
    confidence = f"{100 * (1 - findings.level):g}% interval"
    entries = [
        (Line2D([], [], **SLOPE), f"a unit, with its {confidence}" if has_errors else "a unit"),
        (Line2D([], [], **MEAN), "the mean"),
        (Patch(**BAND), f"the {confidence} of the mean"),
    ]
    add_legend(figure, entries, None, None)
    return figure


def analysis_plots(findings: Findings) -> dict[str, Figure]:
    with rc_context(SETTINGS):
        plots = {"data": _data_plot(findings)}
        column = _estimator_with_unit_slopes(findings) if findings.has_regressors else None
        if column:
            plots["slopes"] = _slopes_plot(findings, column)
    return plots
