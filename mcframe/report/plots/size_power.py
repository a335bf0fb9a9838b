"""Size-power curves and p-value discrepancies: the plots that need the replications themselves."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcframe.analysis.curves import (
    BAND_STANDARD_ERRORS,
    LEVELS,
    discrepancy_curve,
    exact_test_band,
    size_power_curve,
)
from mcframe.engine.store.stored_run import StoredRun
from mcframe.report.plots.canvas import paginate
from mcframe.report.plots.competing_curves import (
    GUIDE,
    Curve,
    CurveFrame,
    LineStyles,
    competing_curves_plot,
)
from mcframe.report.plots.rates import PlottedRate, RunRates


def _plot(
    name: str,
    title: str,
    frame: CurveFrame,
    rates: RunRates,
    shown: Sequence[PlottedRate],
    curve: Callable[[str, PlottedRate], Curve],
    styles: LineStyles,
) -> Iterator[tuple[str, Figure]]:
    """A curve reads replications, so it is computed only once its page is sure to be drawn."""
    # A curve runs over all levels, so one rate stands for a test in a cell.
    single: dict[tuple[object, ...], PlottedRate] = {}
    for rate in shown:
        row = rate.finding.row
        single.setdefault((row.cell, row.quantity.null_cell, row.quantity.statistics), rate)
    shown = list(single.values())
    keys = [key for key in rates.varying if key != "level"]
    facets = rates.facets(keys)
    per_page, columns = rates.arrangement(shown, facets)
    panels = rates.panels(shown, facets)
    for page_name, heading, page in paginate(name, rates.title(title), panels, per_page):
        curves = {
            panel: [curve(rates.curve_name(rate, keys), rate) for rate in own]
            for panel, own in page.items()
        }
        yield (
            page_name,
            competing_curves_plot(heading, curves, frame, styles, columns, rates.choice.size),
        )


def size_power_curves(
    rates: RunRates, run: StoredRun, styles: LineStyles
) -> Iterator[tuple[str, Figure]]:
    def curve(name: str, rate: PlottedRate) -> Curve:
        cell, quantity = rate.finding.row.cell, rate.finding.row.quantity
        assert quantity.null_cell is not None
        power = size_power_curve(run, cell, quantity.null_cell, quantity.statistics[0])
        return Curve(name, LEVELS, power, power)

    def diagonal(axes: Axes) -> None:
        axes.set_ylim(-0.02, 1.02)
        axes.plot(LEVELS, LEVELS, label="power equal to size", **GUIDE)

    shown = [rate for rate in rates.all if rate.finding.row.is_adjusted_power]
    frame = CurveFrame("true size", "power", "mean power over these sizes", diagonal)
    return _plot("size-power", "Size-power curves", frame, rates, shown, curve, styles)


def _at_null(rates: RunRates, rate: PlottedRate) -> PlottedRate:
    """The same test in its null cell, which need not be in the table."""
    row = rate.finding.row
    null = row.quantity.null_cell
    if null is None:
        return rate
    return rate._replace(
        finding=rate.finding._replace(row=replace(row, cell=null)),
        keys=rate.keys | rates.plan.cells[null],
    )


def discrepancy_curves(
    rates: RunRates, run: StoredRun, styles: LineStyles
) -> Iterator[tuple[str, Figure]]:
    def curve(name: str, rate: PlottedRate) -> Curve:
        row = rate.finding.row
        discrepancy = discrepancy_curve(run, row.cell, row.quantity.statistics[0])
        return Curve(name, LEVELS, discrepancy, np.abs(discrepancy))

    def band(axes: Axes) -> None:
        low, high = exact_test_band(min(run.targets))
        label = f"an exact test, to {BAND_STANDARD_ERRORS} standard errors"
        axes.fill_between(LEVELS, low, high, color="0.9", lw=0, zorder=0, label=label)

    # Without a stated null, every cell is shown: the rates are then sizes only where it holds.
    stated = [rate for rate in rates.all if rate.finding.row.quantity.null_cell is not None]
    shown = [
        _at_null(rates, rate)
        for rate in stated or rates.all
        if rate.finding.row.quantity.statistics[0].has_pvalue
    ]
    ranked_by = "mean distance from the level, furthest first"
    frame = CurveFrame("nominal level", "rejection rate less level", ranked_by, band)
    return _plot("pvalue-discrepancy", "P-value discrepancy", frame, rates, shown, curve, styles)
