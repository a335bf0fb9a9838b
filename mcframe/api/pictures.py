"""The plots of a run, as methods of its result."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

from mcframe.analysis.summary import Summary
from mcframe.api.run_files import remove_plots
from mcframe.engine.store.stored_run import StoredRun
from mcframe.errors import InputError
from mcframe.paths import user_path
from mcframe.report.render.formats import write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Names = str | Sequence[str]
USUAL_FORMATS = ("png", "pdf")


def as_names(given: Names | None, what: str) -> list[str] | None:
    """One name or several, without repeats."""
    if given is None:
        return None
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{what} takes a name or a list of names, not {given!r:.60}")
    return list(dict.fromkeys(map(str, names)))


def checked_formats(given: Names | None) -> list[str]:
    from mcframe.report.plots.canvas import checked_format

    names = as_names(given, "format") or USUAL_FORMATS
    return list(dict.fromkeys(map(checked_format, names)))


def write_plots(plots: "Mapping[str, Figure]", folder: Path, formats: Sequence[str]) -> list[Path]:
    from mcframe.report.plots import as_bytes

    paths = []
    for name, figure in plots.items():
        for form in formats:
            paths.append(folder / f"{name}.{form}")
            write_file(paths[-1], as_bytes(figure, form))
    return paths


class Pictures:
    folder: Path
    _summary: Summary

    def _stored(self) -> AbstractContextManager[StoredRun | None]:
        raise NotImplementedError

    def plots(
        self,
        along: str | None = None,
        *,
        statistics: Names | None = None,
        facets: Names | None = None,
        axes: Sequence[str] | None = None,
        size: tuple[float, float] | None = None,
    ) -> "dict[str, Figure]":
        """The matplotlib figures that this run allows, by name, with the main plot first.

        `along` is the key on the power plot's axis, and `axes` the heat map's rows and columns.
        `facets` make the panels: keys, "method" or "statistic". `size` is in inches."""
        from mcframe.report.plots.all_plots import run_plots
        from mcframe.report.plots.canvas import checked_size
        from mcframe.report.plots.rates import Choice

        choice = Choice(
            along,
            as_names(statistics, "statistics"),
            as_names(facets, "facets"),
            as_names(axes, "axes"),
            checked_size(size),
        )
        with self._stored() as run:
            return run_plots(self._summary, run, choice)

    def save_plots(
        self,
        along: str | None = None,
        *,
        statistics: Names | None = None,
        facets: Names | None = None,
        axes: Sequence[str] | None = None,
        size: tuple[float, float] | None = None,
        format: Names | None = None,
        out: str | Path | None = None,
    ) -> list[Path]:
        """Write what `plots` gives into the folder `out`, by default the run's own. `format` is
        png, pdf or svg, or several; by default the first two."""
        formats = checked_formats(format)
        plots = self.plots(along, statistics=statistics, facets=facets, axes=axes, size=size)
        paths = write_plots(plots, self.folder if out is None else user_path(out), formats)
        if out is None:
            # Pages left from a longer series of the same plot, in the same format.
            remove_plots(
                self.folder,
                lambda path, plot: (
                    plot in plots and path.suffix[1:] in formats and path not in paths
                ),
            )
        return paths
