"""Power curves, size-power curves, p-value discrepancy plots, and printed against reproduced.

Lines differ in marker and dashes as well as in colour, so that they read in greyscale.
"""

import io
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mcframe.analysis.agreement import AGREE, DISAGREE
from mcframe.analysis.curves import LEVELS, discrepancy_curve, size_power_curve
from mcframe.analysis.summary import Finding, Summary
from mcframe.engine.stored import StoredRun
from mcframe.errors import InputError, suggest
from mcframe.report.markup import render
from mcframe.report.notes import describe

COLOURS = ("#000000", "#0072B2", "#D55E00", "#007A59", "#9A4F86", "#8A6A00", "#555555")
MARKERS = ("o", "s", "^", "D", "v", "X", "P", "<", ">", "*", "h")
DASHES = ("-", "--", "-.", ":")
ROWS_PER_PAGE, MAX_PAGES = 4, 6
MOST_NAMED_TICKS = 30
# Labels are plain Unicode, which neither TeX nor PDF's core fonts take. A matplotlibrc decides
# everything else.
PLAIN_TEXT: dict[Any, bool] = {
    "text.usetex": False,
    "text.parse_math": True,
    "pdf.use14corefonts": False,
}


class Plot(Figure):
    def savefig(self, *arguments: Any, **options: Any) -> None:
        with rc_context(PLAIN_TEXT):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """Jupyter shows a plain Figure only after pyplot has been used."""
        return as_bytes(self, "png")


class Curve(NamedTuple):
    """`scenario` picks the row of panels, and `method` the column."""

    scenario: str
    method: str
    name: str
    x: Any
    y: Any
    se: Any = None


def plain_text(label: str) -> str:
    return render(label, "text").replace("$", r"\$")


def _panels(
    name: str, title: str, axis_names: tuple[str, str], curves: list[Curve], guide: Any
) -> Iterator[tuple[str, Figure]]:
    scenarios = list(dict.fromkeys(curve.scenario for curve in curves))
    methods = list(dict.fromkeys(curve.method for curve in curves))
    pages = -(-len(scenarios) // ROWS_PER_PAGE)
    for page in range(min(pages, MAX_PAGES)):
        shown = scenarios[page * ROWS_PER_PAGE : (page + 1) * ROWS_PER_PAGE]
        size = (max(3.7 * len(methods), 6.0), 2.8 * len(shown) + 1.3)
        figure = Plot(figsize=size, layout="constrained")
        grid = figure.subplots(len(shown), len(methods), squeeze=False, sharey=True)
        for column, method in enumerate(methods):
            names = list(dict.fromkeys(c.name for c in curves if c.method == method))
            handles = {}
            for axes, scenario in zip(grid[:, column], shown, strict=True):
                for curve in (c for c in curves if (c.method, c.scenario) == (method, scenario)):
                    handles[curve.name] = _draw(axes, curve, names.index(curve.name))
                guide(axes)
                axes.set_title(
                    plain_text("\n".join([method, scenario]).replace("\n", ": ", bool(scenario))),
                    fontsize=9,
                    wrap=True,
                )
                axes.spines[["top", "right"]].set_visible(False)
                axes.tick_params(labelsize=8)
                if isinstance(axes.xaxis.get_major_locator(), MaxNLocator):
                    axes.locator_params(axis="x", nbins=5)
                elif len(axes.get_xticks()) > MOST_NAMED_TICKS:
                    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
            bottom = grid[-1, column]
            bottom.set_xlabel(plain_text(axis_names[0]))
            bottom.legend(
                handles.values(), [" " + plain_text(n) for n in handles], fontsize=8, frameon=False,
                ncols=2, handlelength=3, loc="upper center", bbox_to_anchor=(0.5, -0.22),
            )  # fmt: skip
        for axes in grid[:, 0]:
            axes.set_ylabel(axis_names[1])
        figure.suptitle(
            plain_text(title + (f" (page {page + 1} of {pages})" if pages > 1 else "")),
            fontsize=11,
            wrap=True,
        )
        yield name + (f"-{page + 1}" if page else ""), figure


def _draw(axes: Any, curve: Curve, style: int) -> Any:
    colour = COLOURS[style % len(COLOURS)]
    if curve.se is not None:
        axes.fill_between(
            curve.x, curve.y - 2 * curve.se, curve.y + 2 * curve.se, color=colour, alpha=0.13, lw=0
        )
    return axes.plot(
        curve.x, curve.y, color=colour, lw=1.2, ls=DASHES[style % len(DASHES)],
        marker=MARKERS[style % len(MARKERS)], ms=4.5, mfc="white" if style % 2 else colour,
        markevery=(style % 8, 8) if len(curve.x) > 25 else 1,
    )[0]  # fmt: skip


def _rates(summary: Summary) -> list[Finding]:
    """Rejection rates; of a comparison, those that it ranks."""
    rates = [f for f in summary.findings if f.row.quantity.level and np.isfinite(f.value)]
    compared = summary.plan.comparison
    return [f for f in rates if not compared or f.row.quantity.null_cell is not None]


def _scenario(keys: dict[str, Any], varying: Sequence[str]) -> str:
    return describe({key: keys[key] for key in varying if keys.get(key) is not None})


def _varying(summary: Summary) -> list[str]:
    return [
        key for key in summary.plan.keys if len({f.row.keys[key] for f in summary.findings}) > 1
    ]


def _away(summary: Summary) -> set[str]:
    """The keys in which cells differ from their null."""
    cells = summary.plan.cells
    pairs = {(f.row.cell, f.row.quantity.null_cell) for f in summary.findings}
    return {
        key
        for cell, null in pairs
        for key in cells[0]
        if null is not None and cells[null][key] != cells[cell][key]
    }


def _default_along(summary: Summary, varying: list[str]) -> str | None:
    """The key that leads away from the null; or else the one with the most values."""
    comparison, away = summary.plan.comparison, _away(summary)
    chosen, null = (comparison.along, comparison.null) if comparison else (None, {})
    counts = {key: len({f.row.keys[key] for f in summary.findings}) for key in varying}
    return max(
        (key for key in varying if key != "level"),
        key=lambda key: (key == chosen, key in away, key in null, counts[key]),
        default=None,
    )


def _lines(
    rates: Sequence[Finding], along: str, others: Sequence[str]
) -> dict[tuple[str, str, str], list[Finding]]:
    lines: dict[tuple[str, str, str], list[Finding]] = {}
    for finding in (finding for finding in rates if finding.row.keys[along] is not None):
        label, name = finding.row.quantity.statistics[0][:2]
        lines.setdefault((_scenario(finding.row.keys, others), label, name), []).append(finding)
    return lines


def power_curves(summary: Summary, along: str | None) -> Iterator[tuple[str, Figure]]:
    varying, rates = _varying(summary), _rates(summary)
    if along is not None and along not in varying:
        raise InputError(
            f"cannot plot along '{along}', which does not vary. {suggest(along, varying)}"
        )
    if (along := along or _default_along(summary, varying)) is None or not rates:
        return
    # Keys that move together away from the null, such as a case and its parameter, make one line.
    others, away = [key for key in varying if key != along], _away(summary)
    lines = _lines(rates, along, [key for key in others if key not in away])
    if any(len({f.row.keys[along] for f in line}) < len(line) for line in lines.values()):
        lines = _lines(rates, along, others)
    curves = []
    for names, points in lines.items():
        if len(points) < 2:
            continue
        x: list[Any] = [point.row.keys[along] for point in points]
        if any(isinstance(value, str) for value in x):
            x = [plain_text(str(value)) for value in x]
        else:
            x, points = sorted(x), [points[position] for position in np.argsort(x)]
        scale = summary.plan.scale(points[0].row.quantity)
        y, se = np.array([(point.value, point.se) for point in points]).T / scale
        curves.append(Curve(*names, x, y, se))
    levels = {finding.row.quantity.level for finding in rates}

    def guide(axes: Any) -> None:
        axes.set_ylim(-0.02, 1.02)
        for level in levels:
            axes.axhline(level, color="0.6", lw=0.6, zorder=0)

    adjusted = any(finding.row.quantity.reference is not None for finding in rates)
    what = "Size-adjusted power (raw size at the null)" if adjusted else "Rejection rates"
    title = f"{what}, with bands of 2 standard errors"
    yield from _panels(
        "power",
        title,
        (summary.plan.table.labels.get(along, along), "rejection rate"),
        curves,
        guide,
    )


def level_curves(summary: Summary, run: StoredRun) -> Iterator[tuple[str, Figure]]:
    """The two plots that need the replications themselves."""
    varying, cells = _varying(summary), summary.plan.cells
    pairs = dict.fromkeys(
        (f.row.cell, f.row.quantity.null_cell, f.row.quantity.statistics[0])
        for f in _rates(summary)
    )
    curves = [
        Curve(
            _scenario(cells[cell], varying),
            s.label,
            s.name,
            LEVELS,
            size_power_curve(run, cell, null, s),
        )
        for cell, null, s in pairs
        if null not in (None, cell)
    ]

    def diagonal(axes: Any) -> None:
        axes.plot(LEVELS, LEVELS, color="0.6", lw=0.6, zorder=0)

    yield from _panels("size-power", "Size-power curves", ("true size", "power"), curves, diagonal)
    # Without a stated null, every cell is shown: the rates are then sizes only where it holds.
    stated = {cell for cell, null, _ in pairs if null is not None}
    nulls = dict.fromkeys(
        (cell if null is None else null, s)
        for cell, null, s in pairs
        if null is not None or not stated
    )
    curves = [
        Curve(
            _scenario(cells[cell], varying),
            s.label,
            s.name,
            LEVELS,
            discrepancy_curve(run, cell, s),
        )
        for cell, s in nulls
        if s.has_pvalue
    ]

    def band(axes: Any) -> None:
        reach = 2 * np.sqrt(LEVELS * (1 - LEVELS) / min(run.targets))
        axes.fill_between(LEVELS, -reach, reach, color="0.88", lw=0, zorder=0)

    title = "P-value discrepancy; an exact test stays near the grey band"
    yield from _panels(
        "pvalue-discrepancy", title, ("nominal level", "rejection rate less level"), curves, band
    )


def printed_against_reproduced(summary: Summary) -> Iterator[tuple[str, Figure]]:
    judged = [f for f in summary.findings if f.verdict in (AGREE, DISAGREE)]
    if not judged:
        return
    figure = Plot(figsize=(5.6, 5.6), layout="constrained")
    axes = figure.subplots()
    for verdict, marker, colour, size in ((AGREE, ".", "0.45", 6), (DISAGREE, "X", "#B34700", 7)):
        own = [f for f in judged if f.verdict == verdict]
        printed = [float(f.row.printed.text) for f in own if f.row.printed]
        label = f"{verdict} ({len(own)})"
        axes.plot(printed, [f.value for f in own], marker, color=colour, ms=size, label=label)
    axes.axline((judged[0].value,) * 2, slope=1, color="0.6", lw=0.6, zorder=0)
    axes.set(xlabel="printed", ylabel="reproduced")
    axes.set_title(plain_text(summary.plan.title), fontsize=10, wrap=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    yield "printed", figure


def all_plots(summary: Summary, run: StoredRun | None, along: str | None) -> dict[str, Figure]:
    with rc_context(PLAIN_TEXT):
        plots = dict(power_curves(summary, along))
        if run is not None:
            plots |= level_curves(summary, run)
        return plots | dict(printed_against_reproduced(summary))


def as_bytes(figure: Figure, form: str) -> bytes:
    """Without a date or version, so that the same plot gives the same file."""
    metadata = (
        {"Software": None}
        if form == "png"
        else {"CreationDate": None, "Creator": None, "Producer": None}
    )
    out = io.BytesIO()
    figure.savefig(out, format=form, dpi=110, metadata=metadata)
    return out.getvalue()
