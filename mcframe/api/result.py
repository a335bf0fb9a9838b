"""A run's results: as DataFrames, as reports and as plots."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mcframe.analysis.failures import Failure, MethodWarning
from mcframe.analysis.ranking import RankingRecords, rank_tests
from mcframe.analysis.summary import Summary
from mcframe.api.support.plot_files import checked_formats, remove_plots, write_plots
from mcframe.engine.store.database import FILE_NAME, Store
from mcframe.engine.store.stored_run import StoredRun
from mcframe.errors import InputError
from mcframe.expressions.name_lists import Names, as_names
from mcframe.measures.quantity import SCALAR_PREFIX
from mcframe.paths import user_path
from mcframe.report.render.formats import as_csv, check_format, render_tables
from mcframe.report.simulation.page import run_page
from mcframe.report.simulation.run_report import RunReport
from mcframe.report.simulation.tables import TableStyle, summary_records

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
    """The results of a simulation.

    `mcframe.run`, `mcframe.compare` and `mcframe.load_result` return it. It prints as its
    report, and shows as tables in a notebook. A cell is one combination of the values on the
    design's grid.

    Attributes
    ----------
    folder : Path
        The run's folder.
    computed : int
        The number of results that this call computed. One result is one method on one
        replication of one cell.
    reused : int
        The number of results that this call found already stored.

    Examples
    --------
    >>> import mcframe
    >>> result = mcframe.compare(
    ...     "examples-share",
    ...     ["westerlund", "kao"],
    ...     statistics=["Gt", "kao.ADF"],
    ...     reps=100,
    ...     set={"share": [0, 0.5]},
    ...     out="comparison",
    ... )
    >>> result.folder.name
    'comparison'
    >>> result.computed + result.reused  # 2 methods, 2 cells and 100 replications
    400
    """

    folder: Path
    _summary: Summary
    _ranked: RankingRecords
    _record: dict[str, Any] | None
    computed: int = 0
    reused: int = 0

    @property
    def finished(self) -> bool:
        """Whether all replications are stored.

        Returns
        -------
        bool
            False for a run that was stopped before its end.

        Examples
        --------
        This continues the example of `mcframe.Result`.

        >>> result.finished
        True
        """
        return self._summary.finished

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """The table of results, as in the file `summary.csv`.

        Returns
        -------
        DataFrame
            One row for each result. The first columns identify the cell. The others are
            `statistic`, `value`, `se` (the Monte Carlo standard error), `reps`, `failed`,
            `published` and `verdict`.

        Examples
        --------
        This continues the example of `mcframe.Result`.

        >>> result.summary[["share", "statistic", "value"]].head(2)
           share      statistic  value
        0    0.0  westerlund.Gt   0.02
        1    0.0        kao.ADF   0.03
        """
        return _frame(summary_records(self._summary)).astype({"published": float})

    @property
    def agreement(self) -> dict[str, int]:
        """How many results agree with the published table.

        For the verdicts, see docs/runs.md#agreement-with-print.

        Returns
        -------
        dict
            The count of each verdict. The score is `agree` out of `compared`. The dict is empty
            if the design has no published values.

        Examples
        --------
        This continues the example of `mcframe.Result`.

        >>> result.agreement
        {}
        >>> cell = {"N": 10, "T": 10}
        >>> mcframe.run("kao-table4", reps=100, set=cell).agreement
        {'compared': 5, 'agree': 5}
        """
        return self._summary.agreement()

    @property
    def ranking(self) -> "pd.DataFrame":
        """The tests of a comparison, ordered by size-adjusted power.

        Returns
        -------
        DataFrame
            The ranking over all alternatives, and then the ranking in each alternative. It is
            empty if the run is not a comparison.

        Examples
        --------
        This continues the example of `mcframe.Result`.

        >>> result.ranking[["share", "statistic", "rank", "power"]]
          share      statistic  rank  power
        0   all  westerlund.Gt     1    0.9
        1   all        kao.ADF     2    0.5
        2   0.5  westerlund.Gt     1    0.9
        3   0.5        kao.ADF     2    0.5
        """
        return _frame(self._ranked.ranking)

    @property
    def differences(self) -> "pd.DataFrame":
        """The difference in power between every two tests of a comparison.

        Returns
        -------
        DataFrame
            One row for each pair of tests, with the `difference` and its paired standard error,
            `difference_se`. It is empty if the run is not a comparison.

        Examples
        --------
        This continues the example of `mcframe.Result`.

        >>> result.differences[["share", "statistic", "versus", "difference", "tie"]]
          share statistic         versus  difference    tie
        0   all   kao.ADF  westerlund.Gt         0.4  False
        1   0.5   kao.ADF  westerlund.Gt         0.4  False
        """
        return _frame(self._ranked.differences)

    @property
    def failures(self) -> "pd.DataFrame":
        """The replications in which a method gave no value.

        Returns
        -------
        DataFrame
            One row for each cell and method with failures. `times` is how many of the `reps`
            replications failed, `replication` is the first of them, and `message` is its cause.

        Examples
        --------
        This continues the example of `mcframe.Result`.

        >>> list(result.failures.columns)
        ['share', 'method', 'times', 'replication', 'message', 'reps']
        >>> len(result.failures)
        0
        """
        return self._by_cell(self._summary.failures)

    @property
    def warnings(self) -> "pd.DataFrame":
        """The warnings that the methods gave.

        Returns
        -------
        DataFrame
            One row for each cell, method and `message`. `times` is how many of the `reps`
            replications gave the warning, and `replication` is the first of them.

        Examples
        --------
        This continues the example of `mcframe.Result`.

        >>> len(result.warnings)
        0
        """
        return self._by_cell(self._summary.warned)

    def _by_cell(self, events: Sequence[Failure | MethodWarning]) -> "pd.DataFrame":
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
        """Return the statistics of every single replication.

        Returns
        -------
        DataFrame
            One row for each cell, replication and statistic. The first columns identify the
            cell. The others are `replication` (counted from 1), `statistic`, `value`, `z` and
            `pvalue`.

        Raises
        ------
        InputError
            If the folder lacks the run's store, `store.sqlite`, which holds the replications.

        Examples
        --------
        This continues the example of `mcframe.Result`.

        >>> result.replications().head(2).round(3)
           share  replication      statistic  value      z  pvalue
        0    0.0            1  westerlund.Gt -1.789 -0.057   0.477
        1    0.0            2  westerlund.Gt -1.917 -0.693   0.244
        """
        import pandas as pd

        frames = []
        with self._open_store() as run:
            if run is None:
                raise InputError(f"{self.folder} has no store, so no replications: run the design")
            for cell, labels in enumerate(run.keys):
                for label in [*labels, *run.combinations[cell]]:
                    stored = run.replications(cell, label)
                    head = run.plan.cells[cell] | {"replication": np.flatnonzero(stored.done) + 1}
                    for name in stored.columns:
                        if "." in name:
                            continue  # A z or a p-value, which goes beside its statistic.
                        fields = {
                            field: stored.column(name + suffix)[stored.done]
                            for field, suffix in STORED_FIELDS.items()
                        }
                        is_scalar = label.startswith(SCALAR_PREFIX)
                        statistic = label if is_scalar else f"{label}.{name}"
                        frames.append(_frame(head | {"statistic": statistic} | fields))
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
        """Return the run's tables as text.

        The keywords are the flags of the command `mcframe report`. See docs/runs.md#reports.

        Parameters
        ----------
        format : str, default "text"
            One of `"text"`, `"markdown"`, `"latex"`, `"csv"` and `"html"`. The last gives a
            whole page.
        se : bool, default False
            Add a table of standard errors.
        part : str, optional
            Give only one part: `"table"`, `"print"`, `"size"`, `"power"`, `"ranking"` or
            `"errors"`. See docs/runs.md#parts.
        brackets : bool, default False
            Put each standard error in brackets under its result.
        bold : bool, default False
            Mark the best result among competing tests or estimators.
        rates : str, optional
            Say whether the rejection rates are `"size"` or `"power"`, if the design does not.

        Returns
        -------
        str
            The report.

        Raises
        ------
        InputError
            If the format or the part is unknown, or `"csv"` is combined with `part`,
            `brackets`, `bold` or `rates`.

        Examples
        --------
        This continues the example of `mcframe.Result`.

        >>> print(result.report("markdown", part="size"))
        **Comparison of tests: ... Size at 5%, where share = 0**
        ...
        | westerlund.Gt |       0.020 |
        | kao.ADF       |       0.030 |
        ...
        """
        check_format(format, ["csv"])
        style = TableStyle(brackets, bold, rates)
        if format == "csv":
            if part is not None or style != TableStyle():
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
        """Draw the plots that this run allows.

        The keywords are the flags of the command `mcframe plot`. See docs/plots.md.

        Parameters
        ----------
        along : str, optional
            The grid axis on the horizontal axis of the power plot. The default is the one that
            leads away from the null hypothesis, or else the one with the most values.
        statistics : str or list of str, optional
            The statistics or methods to draw. The default is all of them.
        facets : str or list of str, optional
            What divides a plot into panels: grid axes, `"method"` or `"statistic"`. An empty
            list gives one panel. The default is every other grid axis that varies.
        axes : list of str, optional
            The rows and the columns of the heat map, such as `["T", "N"]`.
        size : tuple of float, optional
            The width and the height of the whole picture, in inches.

        Returns
        -------
        dict
            The matplotlib figures by name, with the main plot first.

        Examples
        --------
        This continues the example of `mcframe.Result`.

        >>> list(result.plots(statistics="Gt"))
        ['power', 'size-power', 'pvalue-discrepancy']
        """
        from mcframe.report.plots.all_plots import run_plots
        from mcframe.report.plots.canvas import parse_plot_size
        from mcframe.report.plots.rates import PlotOptions

        choice = PlotOptions(
            along,
            as_names(statistics, "statistics"),
            as_names(facets, "facets"),
            as_names(axes, "axes"),
            parse_plot_size(size),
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
        """Draw the plots that this run allows, and write them to files.

        Parameters
        ----------
        along : str, optional
            The grid axis on the horizontal axis of the power plot. The default is the one that
            leads away from the null hypothesis, or else the one with the most values.
        statistics : str or list of str, optional
            The statistics or methods to draw. The default is all of them.
        facets : str or list of str, optional
            What divides a plot into panels: grid axes, `"method"` or `"statistic"`. An empty
            list gives one panel. The default is every other grid axis that varies.
        axes : list of str, optional
            The rows and the columns of the heat map, such as `["T", "N"]`.
        size : tuple of float, optional
            The width and the height of the whole picture, in inches.
        format : str or list of str, optional
            `"png"`, `"pdf"` or `"svg"`, or several of them. The default is PNG and PDF.
        out : str or Path, optional
            The folder for the files. The default is the run's folder.

        Returns
        -------
        list of Path
            The files that were written.

        Examples
        --------
        This continues the example of `mcframe.Result`.

        >>> paths = result.save_plots(format="svg", out="paper")
        >>> paths[0].as_posix()
        'paper/power.svg'
        """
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
        return render_tables(RunReport(self._summary, self._ranked, TableStyle()).whole(), "html")


def result_from_store(
    folder: Path, run: StoredRun, summary: Summary, computed: int = 0, reused: int = 0
) -> Result:
    ranked = rank_tests(run, summary) if run.plan.comparison else RankingRecords()
    return Result(folder, summary, ranked, run.record, computed, reused)
