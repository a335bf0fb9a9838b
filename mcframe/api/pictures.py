"""The plots of a run, as methods of its result."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

from mcframe.analysis.summary import Summary
from mcframe.api.folders import remove_plots
from mcframe.engine.stored import StoredRun
from mcframe.report.formats import write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Pictures:
    folder: Path
    _summary: Summary

    def _stored(self) -> AbstractContextManager[StoredRun | None]:
        raise NotImplementedError

    def plots(self, along: str | None = None) -> "dict[str, Figure]":
        """The matplotlib figures that this run allows, by name."""
        from mcframe.report.plots import all_plots

        with self._stored() as run:
            return all_plots(self._summary, run, along)

    def save_plots(self, along: str | None = None) -> list[Path]:
        """Write each plot into the run's folder, as PNG and PDF."""
        from mcframe.report.plots import as_bytes

        paths = []
        for name, figure in self.plots(along).items():
            for form in ("png", "pdf"):
                paths.append(self.folder / f"{name}.{form}")
                write_file(paths[-1], as_bytes(figure, form))
        # Pages left from a longer series of the same plot.
        drawn = {path.stem for path in paths}
        remove_plots(self.folder, lambda path, plot: plot in drawn and path not in paths)
        return paths
