"""All the plots of a run, and the one of printed against reproduced results."""

from collections.abc import Iterator, Sequence

from matplotlib import rc_context
from matplotlib.figure import Figure

from mcframe.analysis.agreement import AGREE, DISAGREE
from mcframe.analysis.summary import Finding, Summary
from mcframe.engine.store.stored_run import StoredRun
from mcframe.report.plots.canvas import MEDIUM, SETTINGS, Size, add_panels, new_plot
from mcframe.report.plots.competing_curves import GUIDE, LineStyles
from mcframe.report.plots.heat_map import heat_maps
from mcframe.report.plots.power import power_curves
from mcframe.report.plots.rates import PlotOptions, RunRates
from mcframe.report.plots.size_power import discrepancy_curves, size_power_curves
from mcframe.report.simulation.tables import title_of


def _printed_against_reproduced(
    title: str, findings: Sequence[Finding], size: Size | None
) -> Iterator[tuple[str, Figure]]:
    judged = [f for f in findings if f.verdict in (AGREE, DISAGREE)]
    if not judged:
        return
    figure = new_plot(title, size or (5.6, 5.6), 0)
    (axes,) = add_panels(figure, [""], 1)
    for verdict, marker, colour, points in ((AGREE, ".", "0.45", 6), (DISAGREE, "X", "#B34700", 7)):
        own = [f for f in judged if f.verdict == verdict]
        printed = [float(f.row.printed.text) for f in own if f.row.printed]
        label = f"{verdict} ({len(own)})"
        axes.plot(printed, [f.value for f in own], marker, color=colour, ms=points, label=label)
    axes.axline((judged[0].value,) * 2, slope=1, **GUIDE)
    axes.set_xlabel("printed", fontsize=MEDIUM)
    axes.set_ylabel("reproduced", fontsize=MEDIUM)
    axes.legend(frameon=False, fontsize=MEDIUM)
    yield "printed", figure


def run_plots(summary: Summary, run: StoredRun | None, choice: PlotOptions) -> dict[str, Figure]:
    """By name, with the main plot first."""
    rates, styles = RunRates(summary, choice), LineStyles()
    with rc_context(SETTINGS):
        plots = dict(power_curves(rates, styles))
        plots.update(heat_maps(rates))
        if run is not None:
            plots.update(size_power_curves(rates, run, styles))
            plots.update(discrepancy_curves(rates, run, styles))
        plots.update(_printed_against_reproduced(title_of(summary), rates.findings, choice.size))
    return plots
