"""The curves of competing tests: the leaders stand out, and the legend ranks them all."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mcframe.analysis.curves import error_band
from mcframe.panel import Floats
from mcframe.report.plots.canvas import (
    MEDIUM,
    Size,
    add_legend,
    add_panels,
    matplotlib_text,
    new_plot,
)
from mcframe.report.render import formats

COLOURS = ("#000000", "#0072B2", "#D55E00", "#007A59", "#9A4F86", "#8A6A00", "#332288", "#A50F15")
MARKERS = ("o", "s", "^", "D", "v", "X", "P", "<", ">", "*", "h")
DASHES = ("-", "--", "-.", ":")
FOLLOWER: dict[str, Any] = {"color": "0.72", "lw": 0.7, "zorder": 1.5}
GUIDE: dict[str, Any] = {"color": "0.3", "lw": 0.6, "ls": (0, (8, 4)), "zorder": 1.6}
# Of more curves than there are colours, this many stand out.
LEADERS = 6
MOST_IN_LEGEND, MOST_MARKERS = 36, 25


class Curve(NamedTuple):
    """`scores` are the results by whose mean it is ranked, highest first."""

    name: str
    x: Floats
    y: Floats
    scores: Floats
    se: Floats | None = None


class CurveFrame(NamedTuple):
    """What surrounds the curves. `guide` sets up a panel; what it labels joins the legend."""

    x_label: str
    y_label: str
    ranked_by: str
    guide: Callable[[Axes], None]


class LineStyles:
    """A name keeps its style through all the plots that share this."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def of(self, name: str) -> dict[str, Any]:
        number = self._numbers.setdefault(name, len(self._numbers))
        colour = COLOURS[number % len(COLOURS)]
        return {
            "color": colour,
            "lw": 1.2,
            "ls": DASHES[(number + number // len(COLOURS)) % len(DASHES)],
            "marker": MARKERS[number % len(MARKERS)],
            "ms": 4.5,
            "mfc": "white" if number % 2 else colour,
        }


def _mean_scores(curves: Sequence[Curve]) -> dict[str, float]:
    """Each name's mean score, highest first; NaN, and last, where it has none."""
    scores: dict[str, list[float]] = {}
    for curve in curves:
        scores.setdefault(curve.name, []).extend(curve.scores[np.isfinite(curve.scores)])
    means = {name: float(np.mean(own)) for name, own in scores.items() if own}
    ordered = dict(sorted(means.items(), key=lambda entry: -entry[1]))
    return ordered | {name: np.nan for name in scores if name not in means}


def _leaders(panels: Sequence[Sequence[Curve]]) -> list[str]:
    """The best of each panel, then the second of each, and so on: a test may lead in just one."""
    names = list(dict.fromkeys(curve.name for curves in panels for curve in curves))
    if len(names) <= len(COLOURS):
        return names
    scored = [curves for curves in panels if any(len(curve.scores) for curve in curves)] or panels
    in_turn = (name for tier in zip_longest(*map(_mean_scores, scored)) for name in tier)
    ordered = [name for name in dict.fromkeys(in_turn) if name is not None]
    return ordered[: max(LEADERS, len(scored))]


def _draw(axes: Axes, curves: Sequence[Curve], styles: Mapping[str, dict[str, Any]]) -> None:
    for number, curve in enumerate(curves):
        style = styles.get(curve.name)
        if style is None:
            axes.plot(curve.x, curve.y, **FOLLOWER)
            continue
        if curve.se is not None:
            low, high = error_band(curve.y, curve.se)
            axes.fill_between(curve.x, low, high, color=style["color"], alpha=0.1, lw=0)
        # Staggered, so that curves which coincide show the markers of each.
        step = len(curve.x) // 6 if len(curve.x) > MOST_MARKERS else 1
        axes.plot(curve.x, curve.y, markevery=(number % step, step), **style)


def _legend(
    ranking: Mapping[str, float], styles: Mapping[str, dict[str, Any]]
) -> list[tuple[Artist, str]]:
    followers = [name for name in ranking if name not in styles]
    unnamed = set(followers[MOST_IN_LEGEND - len(styles) :])
    entries: list[tuple[Artist, str]] = [
        (
            Line2D([], [], **styles.get(name, FOLLOWER)),
            name if np.isnan(mean) else f"{formats.format_number(mean, 3)} {name}",
        )
        for name, mean in ranking.items()
        if name not in unnamed
    ]
    if unnamed:
        entries.append((Line2D([], [], **FOLLOWER), f"and {len(unnamed)} more"))
    return entries


def competing_curves_plot(
    title: str,
    panels: Mapping[str, Sequence[Curve]],
    frame: CurveFrame,
    styles: LineStyles,
    columns: int = 1,
    size: Size | None = None,
) -> Figure:
    columns = min(columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    row_height = 2.5 if columns <= 2 else 1.7
    height = 3.4 if len(panels) == 1 else rows * row_height + 0.3
    figure = new_plot(title, size, height)
    every = add_panels(figure, list(panels), columns)
    own = {name: styles.of(name) for name in _leaders(list(panels.values()))}
    for place, (axes, curves) in enumerate(zip(every, panels.values(), strict=True)):
        if place:
            axes.sharey(every[0])
        _draw(axes, curves, own)
        axes.locator_params(axis="x", nbins=5 if columns <= 2 else 3)
        frame.guide(axes)
        if place >= len(every) - columns:
            axes.set_xlabel(matplotlib_text(frame.x_label), fontsize=MEDIUM)
        if place % columns:
            axes.tick_params(labelleft=False)
        else:
            axes.set_ylabel(frame.y_label, fontsize=MEDIUM)
    ranking = _mean_scores([curve for curves in panels.values() for curve in curves])
    guides = zip(*every[0].get_legend_handles_labels(), strict=True)
    heading = f"In order of {frame.ranked_by}"
    if len(own) < len(ranking) and len(panels) > 1:
        heading += "; the first of each panel stand out"
    add_legend(figure, [*_legend(ranking, own), *guides], heading, size)
    return figure
