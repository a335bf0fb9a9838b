"""A few units of one simulated panel, to see whether the equations do what was meant."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcframe.panel import Floats
from mcframe.report.plots.canvas import (
    SETTINGS,
    SMALL,
    Size,
    add_legend,
    add_panels,
    new_plot,
    wrap_label,
)
from mcframe.report.plots.competing_curves import COLOURS, DASHES, GUIDE

ROW_HEIGHT, MOST_IN_LEGEND = 1.35, 12


class UnitPaths(NamedTuple):
    """The observed periods of one unit. `tested` has y first, and then the regressors. Each
    entry of `further` makes a row of panels, with a line for each of its series."""

    unit: int
    time: Floats
    tested: Mapping[str, Floats]
    further: Mapping[str, Sequence[Floats]]


def regression_residuals(y: Floats, regressors: Sequence[Floats]) -> Floats:
    """What least squares leaves of y, given a constant and the regressors; NaN where that is
    nothing but rounding error, or where a series is not finite."""
    terms = np.column_stack([np.ones(len(y)), *regressors])
    if len(y) <= terms.shape[1] or not (np.isfinite(terms).all() and np.isfinite(y).all()):
        return np.full(len(y), np.nan)
    terms = terms / np.maximum(np.abs(terms).max(axis=0), np.finfo(float).tiny)
    residuals: Floats = y - terms @ np.linalg.lstsq(terms, y, rcond=None)[0]
    return (
        residuals if np.abs(residuals).max() > 1e-12 * np.abs(y).max() else np.full(len(y), np.nan)
    )


def _rows(paths: UnitPaths) -> list[tuple[str, Sequence[Floats]]]:
    (y_name, y), *others = paths.tested.items()
    rows: list[tuple[str, Sequence[Floats]]] = [("levels", list(paths.tested.values()))]
    if others:
        rows.append(
            (f"gap: {y_name} less its fit", [regression_residuals(y, [x for _, x in others])])
        )
    return [*rows, *paths.further.items()]


def _draw(axes: Axes, time: Floats, series: Sequence[Floats]) -> None:
    marker = "." if len(time) == 1 else ""
    for number, values in enumerate(series):
        colour = COLOURS[number % len(COLOURS)]
        dashes = DASHES[number % len(DASHES)]
        # matplotlib cannot place ticks near the largest float.
        drawn = np.where(np.abs(values) < 1e300, values, np.nan)
        axes.plot(time, drawn, color=colour, ls=dashes, lw=0.9, marker=marker)
    if not all(np.isfinite(values).all() for values in series):
        axes.text(
            0.5,
            1,
            "not finite, or not defined",
            fontsize=SMALL,
            transform=axes.transAxes,
            ha="center",
            va="top",
        )


def paths_plot(title: str, units: Sequence[UnitPaths], periods: int, size: Size | None) -> Figure:
    """A column for each unit. Rows are the tested series, the residuals of y, and each further
    variable."""
    columns = [_rows(paths) for paths in units]
    count = len(columns[0])
    titles = [f"unit {paths.unit}" for paths in units] + [""] * (len(units) * (count - 1))
    with rc_context(SETTINGS):
        figure = new_plot(title, size, ROW_HEIGHT * count + 0.5)
        panels = add_panels(figure, titles, len(units))
        for place, axes in enumerate(panels):
            row, column = divmod(place, len(units))
            label, series = columns[column][row]
            _draw(axes, units[column].time, series)
            axes.set_xlim(0, periods + 1)
            axes.locator_params(axis="x", nbins=4, integer=True)
            if row:
                axes.axhline(0, **GUIDE)
            if row == count - 1:
                axes.set_xlabel("period", fontsize=SMALL)
            if column == 0:
                axes.set_ylabel(wrap_label(label, ROW_HEIGHT - 0.1, SMALL), fontsize=SMALL)
        entries = list(zip(panels[0].get_lines(), units[0].tested, strict=True))
        add_legend(figure, entries[:MOST_IN_LEGEND], None, size)
    return figure
