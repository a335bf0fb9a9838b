"""A run's results: as DataFrames, as reports and as plots."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mcframe.analysis.failures import Failure, Warned
from mcframe.analysis.ranking import Ranked, rank_tests
from mcframe.analysis.summary import Summary
from mcframe.api.support.plot_files import checked_formats, remove_plots, write_plots
from mcframe.engine.store.database import FILE_NAME, Store
from mcframe.engine.store.stored_run import StoredRun
from mcframe.errors import InputError
from mcframe.expressions.name_lists import Names, as_names
from mcframe.paths import user_path
from mcframe.report.render.formats import as_csv, check_format, render_tables
from mcframe.report.simulation.page import run_page
from mcframe.report.simulation.run_report import RunReport
from mcframe.report.simulation.tables import Style, summary_records

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

STORED_FIELDS = {"value": "", "z": ".z", "pvalue": ".pvalue"}

log = logging.getLogger("mcframe")


def _frame(data: Any, **options: Any) -> "pd.DataFrame":
    import pandas as pd  # Late, since the command line prints its tables without it.

    return pd.DataFrame(data, **options)


@dataclass(frozen=True, repr=False)
class Result:
    """What `run`, `compare` and `load_result` return.

    `computed` and `reused` count one method on one replication of one cell.
    """

    folder: Path
    _summary: Summary
    _ranked: Ranked
    _record: dict[str, Any] | None
    computed: int = 0
    reused: int = 0

    @property
    def finished(self) -> bool:
        return self._summary.finished

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """One row per figure, as in summary.csv."""
        return _frame(summary_records(self._summary)).astype({"published": float})

    @property
    def agreement(self) -> dict[str, int]:
        """Counts of the verdicts; `agree` of `compared` is the score. Empty without print."""
        return self._summary.agreement()

    @property
    def ranking(self) -> "pd.DataFrame":
        """Of a comparison: the tests by size-adjusted power, over all alternatives and in each."""
        return _frame(self._ranked.ranking)

    @property
    def differences(self) -> "pd.DataFrame":
        """Of a comparison: every pair of tests, with the paired standard error of their gap."""
        return _frame(self._ranked.differences)

    @property
    def failures(self) -> "pd.DataFrame":
        """Replications with no value: how many per cell and method, the first, and its cause."""
        return self._by_cell(self._summary.failures)

    @property
    def warnings(self) -> "pd.DataFrame":
        """The methods' warnings: how many replications gave each, per cell, and the first."""
        return self._by_cell(self._summary.warned)

    def _by_cell(self, events: Sequence[Failure | Warned]) -> "pd.DataFrame":
        cells = self._summary.plan.cells
        rows = [[*cells[event.cell].values(), *event[1:]] for event in events]
        return _frame(rows, columns=[*cells[0], *Failure._fields[1:]])

    @contextmanager
    def _open_store(self) -> Iterator[StoredRun | None]:
        if self._record is None or not (self.folder / FILE_NAME).is_file():
            yield None
            return
        with closing(Store(self.folder)) as store:
            yield StoredRun(store, self._record)

    def replications(self) -> "pd.DataFrame":
        """A tidy frame: the cell's keys, replication (from 1), statistic, value, z and pvalue."""
        import pandas as pd

        frames = []
        with self._open_store() as run:
            if run is None:
                raise InputError(f"{self.folder} has no store, so no replications: run the design")
            for cell, labels in enumerate(run.keys):
                for label in labels:
                    stored = run.replications(cell, label)
                    head = run.plan.cells[cell] | {"replication": np.flatnonzero(stored.done) + 1}
                    for name in stored.columns:
                        if "." in name:
                            continue  # A z or a p-value, which goes beside its statistic.
                        fields = {
                            field: stored.column(name + suffix)[stored.done]
                            for field, suffix in STORED_FIELDS.items()
                        }
                        frames.append(_frame(head | {"statistic": f"{label}.{name}"} | fields))
        return pd.concat(frames, ignore_index=True) if frames else _frame([])

    def report(
        self,
        format: str = "text",
        *,
        se: bool = False,
        part: str | None = None,
        brackets: bool = False,
        bold: bool = False,
        rates: str | None = None,
    ) -> str:
        """As text, markdown, latex, csv or a whole html page.

        `se` adds a table of standard errors, and `brackets` puts them under the figures. `part`
        is one of table, print, size, power, ranking and errors, alone. `bold` marks the best of
        rival figures. `rates` is "size" or "power": what rejection rates are, where the design
        does not say.
        """
        check_format(format, ["csv"])
        style = Style(brackets, bold, rates)
        if format == "csv":
            if part is not None or style != Style():
                raise InputError(
                    "csv has every figure with its standard error: --part, --brackets, --bold "
                    "and --rates go with the other formats"
                )
            return as_csv(summary_records(self._summary))
        report = RunReport(self._summary, self._ranked, style)
        if part is None:
            tables = report.whole(se, floating=format == "latex")
        else:
            tables = report.part(part)
            if se and part != "errors":
                tables = [*tables, *report.part("errors")]
        if bold and not any(table.best for table in tables):
            log.warning(
                "Nothing is in bold: no figure here is better than a rival. If these are rejection "
                "rates and the design names no null, give --rates size or --rates power."
            )
        if format == "html" and part is None:
            from mcframe.report.plots import as_bytes

            images = {name: as_bytes(figure, "png") for name, figure in self.plots().items()}
            return run_page(self._summary, self._ranked, style, images)
        return render_tables(tables, format)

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
        with self._open_store() as run:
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

    def __repr__(self) -> str:
        return self.report()

    def _repr_html_(self) -> str:
        return render_tables(RunReport(self._summary, self._ranked, Style()).whole(), "html")


def result_from_store(
    folder: Path, run: StoredRun, summary: Summary, computed: int = 0, reused: int = 0
) -> Result:
    ranked = rank_tests(run, summary) if run.plan.comparison else Ranked()
    return Result(folder, summary, ranked, run.record, computed, reused)
