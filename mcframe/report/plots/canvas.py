"""What all plots share: the figure, its text, panels, legend and pages, and its bytes."""

import io
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import Any, TypeVar

from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcframe.errors import InputError, suggest
from mcframe.report.render.markup import render_label

T = TypeVar("T")
Size = tuple[float, float]

# Lengths are in inches. This is the text of a page with the usual margins.
WIDTH = 6.5
SHORTEST_SIDE, LONGEST_SIDE, LOWEST_PANEL = 2, 30, 0.6
TITLE_HEIGHT = 0.35
TINY, SMALL, MEDIUM, LARGE = 7, 7.5, 9, 10
DOTS_PER_INCH = 200
MAX_PAGES = 6
# A matplotlibrc decides everything else.
SETTINGS: dict[Any, Any] = {
    # Labels are plain Unicode, which neither TeX nor PDF's core fonts take.
    "text.usetex": False,
    "text.parse_math": True,
    "pdf.use14corefonts": False,
    # Publishers refuse the Type 3 fonts that are the default.
    "pdf.fonttype": 42,
    # Without it, an SVG's ids are random.
    "svg.hashsalt": "mcframe",
}
# Without a date or version, so that the same plot gives the same file.
METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "svg": {"Date": None, "Creator": None},
}


class Plot(Figure):
    def savefig(self, *arguments: Any, **options: Any) -> None:
        places = [
            (axes, axes.get_position(original=True), axes.get_in_layout()) for axes in self.axes
        ]
        with rc_context(SETTINGS):
            super().savefig(*arguments, **options)
        # The layout starts from where the panels are, so one file would depend on the last.
        for axes, place, in_layout in places:
            axes.set_position(place)
            axes.set_in_layout(in_layout)

    def _repr_png_(self) -> bytes:
        """Jupyter shows a plain Figure only after pyplot has been used."""
        return as_bytes(self, "png")


def parse_plot_format(form: str) -> str:
    known = str(form).lower()
    if known not in METADATA:
        raise InputError(f"a plot cannot be written as '{form}'. {suggest('', METADATA)}")
    return known


def as_bytes(figure: Figure, form: str) -> bytes:
    form = parse_plot_format(form)
    out = io.BytesIO()
    figure.savefig(out, format=form, dpi=DOTS_PER_INCH, metadata=METADATA[form])
    return out.getvalue()


def parse_plot_size(size: Any) -> Size | None:
    if size is None:
        return None
    sides = list(size) if isinstance(size, tuple | list) else []
    if len(sides) != 2 or not all(
        isinstance(side, Real) and SHORTEST_SIDE <= float(side) <= LONGEST_SIDE for side in sides
    ):
        raise InputError(
            f"a plot's size is its width and height, each from {SHORTEST_SIDE} to {LONGEST_SIDE} "
            f"inches, not {size!r:.60}"
        )
    return float(sides[0]), float(sides[1])


def matplotlib_text(label: str) -> str:
    return render_label(label, "text").replace("$", r"\$")


def wrap_label(label: str, inches: float, points: float) -> str:
    """A letter is a little over half as wide as its size."""
    return textwrap.fill(matplotlib_text(label), max(int(inches * 72 / (0.56 * points)), 8))


def new_plot(title: str, size: Size | None, height: float) -> Plot:
    """`height` is what the panels would like, where the user has given no size."""
    heading = wrap_label(title, size[0] if size else WIDTH, LARGE)
    usual = WIDTH, height + TITLE_HEIGHT * (1 + heading.count("\n") / 2)
    figure = Plot(figsize=size or usual, dpi=DOTS_PER_INCH, layout="constrained")
    figure.suptitle(heading, fontsize=LARGE)
    return figure


def add_panels(figure: Figure, titles: Sequence[str], columns: int) -> list[Axes]:
    rows = math.ceil(len(titles) / columns)
    panels = []
    for place, title in enumerate(titles, 1):
        axes = figure.add_subplot(rows, columns, place)
        width = (figure.get_figwidth() - 0.5) / columns
        axes.set_title(wrap_label(title, width, MEDIUM), fontsize=MEDIUM)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=SMALL)
        panels.append(axes)
    return panels


def add_legend(
    figure: Figure, entries: Sequence[tuple[Artist, str]], title: str | None, size: Size | None
) -> None:
    """Under the panels, in as many columns as fit. A figure of no given size grows to hold it."""
    handles = [handle for handle, _ in entries]
    # matplotlib drops a label that starts with an underscore.
    labels = [" " + matplotlib_text(label) for _, label in entries]
    width, height = figure.get_size_inches()
    # No more columns than this can fit, which spares most of the trials.
    most = int(width * 72 / (TINY * (4 + 0.45 * sum(map(len, labels)) / len(labels))))
    evenly = {math.ceil(len(entries) / rows) for rows in range(1, len(entries) + 1)}
    heading = wrap_label(title, width, SMALL) if title else None
    for columns in sorted((count for count in evenly if count <= max(most, 1)), reverse=True):
        legend = figure.legend(
            handles, labels, loc="outside lower center", ncols=columns, frameon=False,
            title=heading, fontsize=TINY, title_fontsize=SMALL,
            handlelength=2.8, handletextpad=0.2, columnspacing=1.0, labelspacing=0.35,
        )  # fmt: skip
        box = legend.get_window_extent().transformed(figure.dpi_scale_trans.inverted())
        if box.width <= width - 0.1 or columns == 1:
            break
        legend.remove()
    if size is None:
        figure.set_figheight(height + box.height)
        return
    rows = figure.axes[0].get_gridspec().nrows  # type: ignore[union-attr]
    least = box.height + TITLE_HEIGHT + rows * (LOWEST_PANEL + TITLE_HEIGHT)
    if height < least:
        raise InputError(
            f"at a width of {width:.3g} inches, this plot needs a height of {least + 0.05:.1f} "
            "for its panels and legend: give a larger size, or choose less to draw"
        )


def paginate(
    name: str, title: str, panels: Mapping[str, T], per_page: int
) -> Iterator[tuple[str, str, dict[str, T]]]:
    """The name, the title and the panels of each page that is drawn."""
    every = list(panels.items())
    count = math.ceil(len(panels) / per_page)
    left_out = f"; the first {MAX_PAGES} are drawn" if count > MAX_PAGES else ""
    for page in range(min(count, MAX_PAGES)):
        yield (
            name + (f"-{page + 1}" if page else ""),
            title + (f" (page {page + 1} of {count}{left_out})" if count > 1 else ""),
            dict(every[page * per_page : (page + 1) * per_page]),
        )
