"""Size over two axes, as tiles that darken with the distortion."""

import math
from collections.abc import Iterator, Sequence
from statistics import median
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mcframe.analysis.ranking import SIZE_STANDARD_ERRORS, is_near_level
from mcframe.errors import InputError
from mcframe.report.plots.canvas import (
    MEDIUM,
    SMALL,
    WIDTH,
    Size,
    add_legend,
    add_panels,
    matplotlib_text,
    new_plot,
    paginate,
)
from mcframe.report.plots.rates import (
    CHOSEN_PER_PAGE,
    PlottedRate,
    RunRates,
    values_of,
    varying_keys,
)
from mcframe.report.render.formats import format_number

TILE_WIDTH, TILE_HEIGHT, TALLEST = 0.36, 0.17, 14.0
MOST_COLUMNS = 12


class Shade(NamedTuple):
    """Hatching tells too few rejections from too many, where colour cannot."""

    meaning: str
    colour: str
    hatch: str | None = None
    text: str = "black"


FAR_BELOW = Shade("under half the level", "#8DBBDD", "////")
BELOW = Shade("below the level", "#CFE2F1", "////")
NEAR = Shade(f"within {SIZE_STANDARD_ERRORS} standard errors", "#FFFFFF")
ABOVE = Shade("above the level", "#FBD9B5")
TWICE = Shade("over twice the level", "#EE9455")
FOUR_TIMES = Shade("over 4 times the level", "#9C2F0B", text="white")
SHADES = (FAR_BELOW, BELOW, NEAR, ABOVE, TWICE, FOUR_TIMES)


class HeatMapLayout(NamedTuple):
    rows: list[str]
    columns: list[str]
    facets: list[str]


def shade_of(rate: PlottedRate) -> Shade:
    if is_near_level(rate.value, rate.finding):
        return NEAR
    ratio = round(rate.value / rate.level, 9)
    if ratio < 1:
        return FAR_BELOW if ratio < 0.5 else BELOW
    if ratio > 4:
        return FOUR_TIMES
    return TWICE if ratio > 2 else ABOVE


def _chosen_layout(
    rates: RunRates, sizes: Sequence[PlottedRate], axes: Sequence[str]
) -> HeatMapLayout:
    known = [*varying_keys(sizes, rates.varying), rates.statistic]
    facets = rates.choice.facets
    if len(axes) != 2 or axes[0] == axes[1]:
        raise InputError(f"a heat map has two different axes, out of {', '.join(known)}")
    for axis in axes:
        if axis not in known:
            raise InputError(
                f"'{axis}' cannot be an axis of the heat map: the sizes differ only in "
                + ", ".join(known)
            )
        if axis in (facets or ()):
            raise InputError(f"'{axis}' cannot both be an axis and make the panels")
    rest = [key for key in known if key not in axes]
    facets = rest if facets is None else rates.facets(rest)
    return HeatMapLayout([*(key for key in rest if key not in facets), axes[0]], [axes[1]], facets)


def _usual_layout(rates: RunRates, sizes: Sequence[PlottedRate]) -> HeatMapLayout | None:
    """A panel per statistic over two keys, if that fits a page; or else statistics by cells."""
    keys = varying_keys(sizes, rates.varying)
    facets = [] if rates.choice.facets is None else rates.facets(keys)
    keys = [key for key in keys if key not in facets]
    if not keys:
        return None
    by_statistic = rates.statistic in facets
    few = len(values_of(sizes, rates.statistic)) <= CHOSEN_PER_PAGE and not facets
    if by_statistic or (few and len(keys) == 2):
        return HeatMapLayout(keys[:-1], keys[-1:], facets or [rates.statistic])
    if len(_places(sizes, keys)) <= MOST_COLUMNS:
        return HeatMapLayout([rates.statistic], keys, facets)
    return HeatMapLayout(keys, [rates.statistic], facets)


def _order(values: list[Any]) -> dict[Any, int]:
    """Numbers ascend, and names stay as the design has them."""
    numbers = all(isinstance(value, int | float) for value in values)
    return {value: n for n, value in enumerate(sorted(values) if numbers else values)}


def _places(sizes: Sequence[PlottedRate], keys: Sequence[str]) -> dict[tuple[Any, ...], int]:
    """Each combination of values that occurs, with the first key outermost."""
    order = [_order(values_of(sizes, key)) for key in keys]
    found = {tuple(rate.keys[key] for key in keys) for rate in sizes}
    ordered = sorted(found, key=lambda values: [o[v] for o, v in zip(order, values, strict=True)])
    return {values: place for place, values in enumerate(ordered)}


def _label_axis(
    axis: Axis, rates: RunRates, keys: Sequence[str], places: Sequence[Any], room: int
) -> int:
    """Name the tiles, or as many as there is room for. Returns the longest name's length."""
    shown = range(0, len(places), math.ceil(len(places) / max(room, 1)))
    names = [
        matplotlib_text(", ".join("–" if value is None else str(value) for value in places[place]))
        for place in shown
    ]
    axis.set_ticks([place + 0.5 for place in shown], names)
    if list(keys) != [rates.statistic]:
        axis.set_label_text(matplotlib_text(", ".join(map(rates.label, keys))), fontsize=MEDIUM)
    return max(map(len, names))


def _percent(rates: RunRates, rate: PlottedRate) -> str:
    """Rounded in the table's own unit, so that a half goes the same way in both."""
    if rates.plan.table.percent:
        return format_number(rate.finding.value, 1)
    return format_number(100 * float(format_number(rate.finding.value, 3)), 1)


def _draw(
    axes: Axes, rates: RunRates, sizes: Sequence[PlottedRate], layout: HeatMapLayout, room: Size
) -> None:
    """`room` is the panel's rough width and height."""
    rows, columns = _places(sizes, layout.rows), _places(sizes, layout.columns)
    longest = _label_axis(axes.yaxis, rates, layout.rows, list(rows), int(room[1] / 0.11))
    tile_width = (room[0] - 0.3 - 0.06 * longest) / len(columns)
    fitting = int(tile_width * len(columns) / 0.13)
    longest = _label_axis(axes.xaxis, rates, layout.columns, list(columns), fitting)
    if 0.065 * longest > tile_width:
        axes.tick_params(axis="x", labelrotation=90)
    points = min(SMALL, tile_width * 72 / 2.6, room[1] / len(rows) * 72 / 1.25)
    tiles: dict[Shade, list[Any]] = {}
    for rate in sizes:
        x = columns[tuple(rate.keys[key] for key in layout.columns)]
        y = rows[tuple(rate.keys[key] for key in layout.rows)]
        shade = shade_of(rate)
        tiles.setdefault(shade, []).append([(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)])
        if points >= 4.5:
            axes.text(
                x + 0.5, y + 0.5, _percent(rates, rate), color=shade.text, fontsize=points,
                ha="center", va="center_baseline", in_layout=False,
            )  # fmt: skip
    for shade, corners in tiles.items():
        axes.add_collection(PolyCollection(corners, **_fill(shade)))
    # A place without a result must not pass for a white tile, whose size is right.
    axes.set(xlim=(0, len(columns)), ylim=(len(rows), 0), facecolor="0.6")
    axes.spines[:].set(visible=True, color="0.6", linewidth=0.5)
    axes.tick_params(length=0)


def _fill(shade: Shade) -> dict[str, Any]:
    edge = "white" if shade.hatch else "0.85"
    return {"facecolor": shade.colour, "hatch": shade.hatch, "edgecolor": edge, "linewidth": 0.4}


def _page(
    title: str, panels: dict[str, list[PlottedRate]], rates: RunRates, layout: HeatMapLayout
) -> Figure:
    size = rates.choice.size
    high = max(len(_places(own, layout.rows)) for own in panels.values())
    wide = max(len(_places(own, layout.columns)) for own in panels.values())
    width = size[0] if size else WIDTH
    names = 1.8 if rates.statistic in layout.rows else 0.3 + 0.3 * len(layout.rows)
    columns = max(min(int(width / (TILE_WIDTH * wide + names)), len(panels), 4), 1)
    rows = math.ceil(len(panels) / columns)
    columns = math.ceil(len(panels) / rows)
    margin = 1.3 if rates.statistic in layout.columns or len(layout.columns) > 1 else 0.7
    height = min(rows * (max(TILE_HEIGHT * high, 0.6) + margin), TALLEST)
    figure = new_plot(title, size, height)
    room = width / columns, max((size[1] - 0.8 if size else height) / rows - margin, 0.3)
    for axes, own in zip(add_panels(figure, list(panels), columns), panels.values(), strict=True):
        _draw(axes, rates, own, layout, room)
    add_legend(figure, [(Patch(**_fill(shade)), shade.meaning) for shade in SHADES], None, size)
    return figure


def heat_maps(rates: RunRates) -> Iterator[tuple[str, Figure]]:
    sizes, null_stated = rates.sizes()
    axes = rates.choice.axes
    if axes is not None and not sizes:
        raise InputError("this run has no raw rejection rate under the null, and so no heat map")
    if axes is not None:
        layout: HeatMapLayout | None = _chosen_layout(rates, sizes, axes)
    elif null_stated or (sizes and median(rate.value / rate.level for rate in sizes) <= 4):
        layout = _usual_layout(rates, sizes)
    else:
        return  # Most would have the darkest shade: this is a table of power.
    if layout is None:
        return
    levels = {rate.level for rate in sizes}
    at = f" at the {100 * levels.pop():g}% level" if len(levels) == 1 else ""
    title = f"Size{at}, in percent"
    if not null_stated:
        title = f"Rejection rate{at}, in percent: the size, where the null holds"
    panels = rates.panels(sizes, layout.facets)
    for name, heading, page in paginate("heat-map", rates.title(title), panels, CHOSEN_PER_PAGE):
        yield name, _page(heading, page, rates, layout)
