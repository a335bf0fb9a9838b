"""The plots of `advise`: the equilibrium errors, each statistic's null, and the power curves."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mcframe.calibration.examples import ErrorExamples
from mcframe.calibration.pvalues import CalibratedTest, Calibration
from mcframe.methods.hypotheses import Hypothesis
from mcframe.report.data.symbols import SYMBOLS
from mcframe.report.plots.canvas import (
    MEDIUM,
    SETTINGS,
    Plot,
    add_legend,
    add_panels,
    matplotlib_text,
    new_plot,
)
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
REDRAWN: dict[str, Any] = {"color": "#0072B2", "lw": 0.8}
UNIT: dict[str, Any] = {"color": "0.55", "lw": 0.5}
OWN_UNIT: dict[str, Any] = {"color": "#0072B2", "lw": 0.5}
MEAN: dict[str, Any] = {"color": "#000000", "lw": 1.5}
# More lines than this hide each other. The mean is still that of all units.
MOST_UNITS = 20


def _errors(examples: ErrorExamples, null: str) -> Figure:
    cointegration = null == Hypothesis.NO_COINTEGRATION.value
    title = "Equilibrium errors" if cointegration else "Deviations from the mean or trend"
    titles = ["Your data", *[f"Simulated: {null}"] * len(examples.null)]
    titles += [f"Simulated: half-life of {life:g}" for life in examples.alternatives]
    figure = new_plot(f"{title} of your data, and of panels from the fitted process", None, 3.6)
    every = add_panels(figure, titles, 3)
    panels = [examples.data, *examples.null, *examples.alternatives.values()]
    periods, units = examples.data.shape
    shown = np.unique(np.linspace(0, units - 1, MOST_UNITS).round().astype(int))
    times = np.arange(1, periods + 1)
    for place, (axes, errors) in enumerate(zip(every, panels, strict=True)):
        axes.plot(times, errors[:, shown], **(UNIT if place else OWN_UNIT))
        axes.plot(times, np.ma.masked_invalid(errors).mean(axis=1), **MEAN)
        if place:
            axes.sharey(every[0])
        if place % 3:
            axes.tick_params(labelleft=False)
        else:
            axes.set_ylabel("in sd of a change", fontsize=MEDIUM)
        if place >= 3:
            axes.set_xlabel("period", fontsize=MEDIUM)
    which = "a unit" if len(shown) == units else f"a unit ({len(shown)} of {units} are drawn)"
    entries = [(Line2D([], [], **UNIT), which), (Line2D([], [], **MEAN), "the mean over units")]
    hint = "Believe the fit only if your data look like one of the simulated panels."
    add_legend(figure, entries, hint, None)
    return figure


def _null(axes: Axes, test: CalibratedTest) -> None:
    samples = [
        draws[~np.isnan(draws)] for draws in (test.draws, test.redrawn_draws) if draws is not None
    ]
    low, high = np.quantile(np.concatenate(samples), [TRIMMED, 1 - TRIMMED])
    axes.stairs(*np.histogram(samples[0], BINS, (low, high)), fill=True, **NULL)
    for redrawn in samples[1:]:
        axes.stairs(*np.histogram(redrawn, BINS, (low, high)), **REDRAWN)
    axes.axvline(test.value, **OBSERVED)
    for point in test.usual_critical_values:
        axes.axvline(point, **USUAL)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    axes.locator_params(axis="x", nbins=4)
    side = {"left": "← rejects", "right": "rejects →"}.get(test.statistic.tail or "", "two-sided")
    axes.set_xlabel(f"{side}; calibrated p = {test.calibrated_pvalue:.3g}", fontsize=8)


def _nulls(calibration: Calibration, names: list[str]) -> Figure:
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
    if calibration.usable[0].redrawn_draws is not None:
        handles.insert(1, Line2D([], [], label="the same, with redrawn regressors", **REDRAWN))
    figure.legend(
        handles=handles,
        loc="outside upper center",
        ncols=4 if columns == COLUMNS else 2,
        frameon=False,
    )
    return figure


def _power(calibration: Calibration, names: list[str]) -> Figure:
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
        Curve(name, places, np.r_[level, test.power[::-1]], np.array(test.power))
        for name, test in zip(names, calibration.usable, strict=True)
    ]
    frame = CurveFrame("half-life, in periods", "rejection rate", "mean power", guide)
    return competing_curves_plot(
        "Power of the calibrated tests, at best", {"": curves}, frame, LineStyles()
    )


def _typeset(figure: Figure) -> None:
    """Labels are drawn as plain Unicode, which has few subscripts. These symbols are our own, so
    matplotlib may set them as mathematics."""
    by_plain_text = {
        matplotlib_text(symbol): symbol for _, own in SYMBOLS.values() for symbol in own.values()
    }
    texts = [axes.title for axes in figure.axes]
    texts += [text for legend in figure.legends for text in legend.get_texts()]
    for text in texts:
        label = text.get_text()
        for plain in sorted(by_plain_text, key=len, reverse=True):
            if label.endswith(f" {plain}"):
                text.set_text(label.removesuffix(plain) + by_plain_text[plain])
                break


def advice_plots(
    calibration: Calibration, examples: ErrorExamples, null: str, symbols: Mapping[str, str]
) -> dict[str, Figure]:
    names = [test.statistic.full_name for test in calibration.usable]
    names = [symbols.get(name, name) for name in names]
    with rc_context(SETTINGS):
        plots = {"errors": _errors(examples, null), "nulls": _nulls(calibration, names)}
        if calibration.half_lives:
            plots["power"] = _power(calibration, names)
    for figure in plots.values():
        _typeset(figure)
    return plots
