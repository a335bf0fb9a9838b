"""Each statistic's simulated null beside its observed value, and the power curves."""

from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mcframe.analysis.calibration import Calibrated, Calibration
from mcframe.report.plots import COLOURS, DASHES, MARKERS, PLAIN_TEXT, Plot, plain_text

COLUMNS, BINS = 4, 30
# The share of draws at each end that a histogram leaves out, so that outliers do not squash it.
TRIMMED = 0.002
NULL: dict[str, Any] = {"color": "0.78"}
OBSERVED: dict[str, Any] = {"color": "#000000", "lw": 2}
USUAL: dict[str, Any] = {"color": "#D55E00", "lw": 1.5, "ls": "--"}


def _grid(count: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    columns = min(count, COLUMNS)
    rows = -(-count // columns)
    figure = Plot(figsize=(max(width * columns, 6.5), height * rows + 0.8), layout="constrained")
    every = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    for axes in every:
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8)
    return figure, every


def _null(axes: Axes, test: Calibrated) -> None:
    draws = test.draws[~np.isnan(test.draws)]
    low, high = np.quantile(draws, [TRIMMED, 1 - TRIMMED])
    heights, edges = np.histogram(draws, BINS, (low, high))
    axes.stairs(heights, edges, fill=True, **NULL)
    axes.axvline(test.value, **OBSERVED)
    for point in test.usual_critical_values:
        axes.axvline(point, **USUAL)
    axes.set_title(plain_text(test.statistic.full_name), fontsize=9)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    axes.locator_params(axis="x", nbins=4)
    side = {"left": "← rejects", "right": "rejects →"}.get(test.statistic.tail or "", "two-sided")
    axes.set_xlabel(f"{side}; calibrated p = {test.calibrated_pvalue:.3g}", fontsize=8)


def _nulls(calibration: Calibration) -> Figure:
    figure, every = _grid(len(calibration.usable), 2.45, 1.65)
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
    """Every panel has the joint test too, as a yardstick. No correction is the null itself."""
    labels = list(dict.fromkeys(test.statistic.label for test in calibration.usable))
    figure, every = _grid(len(labels), 2.45, 3.1)
    lives, level = calibration.half_lives[::-1], calibration.level
    places = range(len(lives) + 1)
    for axes, label in zip(every, labels, strict=True):
        axes.plot(
            places, [level, *calibration.joint_power[::-1]], color="0.8", lw=5, label="all jointly"
        )
        tests = [test for test in calibration.usable if test.statistic.label == label]
        for n, test in enumerate(tests):
            axes.plot(
                places, [level, *test.power[::-1]], color=COLOURS[n % len(COLOURS)], lw=1.2, ms=4,
                marker=MARKERS[n % len(MARKERS)], ls=DASHES[n % len(DASHES)],
                label=" " + plain_text(test.statistic.name),
            )  # fmt: skip
        axes.set_xticks(places, ["none", *(f"{life:g}" for life in lives)])
        axes.set_ylim(0, 1.03)
        axes.set_title(plain_text(label), fontsize=9)
        axes.set_xlabel("half-life, in periods", fontsize=8)
        axes.legend(
            fontsize=7,
            frameon=False,
            ncols=2,
            loc="upper center",
            bbox_to_anchor=(0.5, -0.25),
            columnspacing=0.8,
        )
    figure.suptitle(f"Power of the calibrated tests at the {100 * level:g}% level", fontsize=11)
    return figure


def advice_plots(calibration: Calibration) -> dict[str, Figure]:
    with rc_context(PLAIN_TEXT):
        power = {"power": _power(calibration)} if calibration.half_lives else {}
        return {"nulls": _nulls(calibration), **power}
