"""Each statistic's simulated null beside its observed value, and the power curves."""

import math
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mcframe.calibration.pvalues import CalibratedTest, Calibration
from mcframe.report.plots.canvas import SETTINGS, Plot, add_panels
from mcframe.report.plots.competing_curves import (
    GUIDE,
    Curve,
    CurveFrame,
    LineStyles,
    competing_curves_plot,
)

COLUMNS, BINS = 4, 30
# The share of draws at each end that a histogram leaves out, so that outliers do not squash it.
TRIMMED = 0.002
NULL: dict[str, Any] = {"color": "0.78"}
OBSERVED: dict[str, Any] = {"color": "#000000", "lw": 2}
JOINT: dict[str, Any] = {"color": "#E8D9A8", "lw": 7, "solid_capstyle": "butt", "zorder": 1}
USUAL: dict[str, Any] = {"color": "#D55E00", "lw": 1.5, "ls": "--"}


def _null(axes: Axes, test: CalibratedTest) -> None:
    draws = test.draws[~np.isnan(test.draws)]
    low, high = np.quantile(draws, [TRIMMED, 1 - TRIMMED])
    heights, edges = np.histogram(draws, BINS, (low, high))
    axes.stairs(heights, edges, fill=True, **NULL)
    axes.axvline(test.value, **OBSERVED)
    for point in test.usual_critical_values:
        axes.axvline(point, **USUAL)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    axes.locator_params(axis="x", nbins=4)
    side = {"left": "← rejects", "right": "rejects →"}.get(test.statistic.tail or "", "two-sided")
    axes.set_xlabel(f"{side}; calibrated p = {test.calibrated_pvalue:.3g}", fontsize=8)


def _nulls(calibration: Calibration) -> Figure:
    names = [test.statistic.full_name for test in calibration.usable]
    columns = min(len(names), COLUMNS)
    size = max(2.6 * columns, 6.5), 1.65 * math.ceil(len(names) / columns) + 0.8
    figure = Plot(figsize=size, layout="constrained")
    every = add_panels(figure, names, columns)
    for axes, test in zip(every, calibration.usable, strict=True):
        _null(axes, test)
    handles = [
        Patch(label="under the fitted null", **NULL),
        Line2D([], [], label="observed", **OBSERVED),
        Line2D([], [], label=f"usual {100 * calibration.level:g}% critical value", **USUAL),
    ]
    figure.legend(handles=handles, loc="outside upper center", ncols=3, frameon=False)
    return figure


def _power(calibration: Calibration) -> Figure:
    """The joint test is the yardstick. The first point, without error correction, is the null."""
    lives, level = calibration.half_lives[::-1], calibration.level
    places = np.arange(len(lives) + 1.0)

    def guide(axes: Axes) -> None:
        joint = [level, *calibration.joint_power[::-1]]
        axes.plot(places, joint, label=f"all jointly ({np.mean(joint[1:]):.3f})", **JOINT)
        axes.axhline(level, label=f"the level, {100 * level:g}%", **GUIDE)
        axes.set_xticks(places, ["none", *(f"{life:g}" for life in lives)])
        axes.set_ylim(-0.02, 1.02)

    curves = [
        Curve(t.statistic.full_name, places, np.r_[level, t.power[::-1]], np.array(t.power))
        for t in calibration.usable
    ]
    frame = CurveFrame("half-life, in periods", "rejection rate", "mean power", guide)
    return competing_curves_plot("Power of the calibrated tests", {"": curves}, frame, LineStyles())


def advice_plots(calibration: Calibration) -> dict[str, Figure]:
    with rc_context(SETTINGS):
        power = {"power": _power(calibration)} if calibration.half_lives else {}
        return {"nulls": _nulls(calibration), **power}
