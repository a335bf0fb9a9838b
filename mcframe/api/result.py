"""A run's results: as DataFrames, as reports and as plots."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mcframe.analysis.failures import Failure, Warned
from mcframe.analysis.ranking import Record, rank_tests
from mcframe.analysis.summary import Summary
from mcframe.api.pictures import Pictures
from mcframe.engine.store import FILE_NAME, Store
from mcframe.engine.stored import StoredRun
from mcframe.errors import InputError
from mcframe.report import views
from mcframe.report.formats import as_csv, render_tables
from mcframe.report.run import run_page, run_tables

if TYPE_CHECKING:
    import pandas as pd

STORED_FIELDS = {"value": "", "z": ".z", "pvalue": ".pvalue"}


def _frame(data: Any, **options: Any) -> "pd.DataFrame":
    import pandas as pd  # Late, since the command line prints its tables without it.

    return pd.DataFrame(data, **options)


@dataclass(frozen=True, repr=False)
class Result(Pictures):
    """What `run`, `compare` and `load_result` return.

    `computed` and `reused` count one method on one replication of one cell.
    """

    folder: Path
    _summary: Summary
    _ranked: tuple[list[Record], list[Record]]
    _record: dict[str, Any] | None
    computed: int = 0
    reused: int = 0

    @property
    def finished(self) -> bool:
        return self._summary.finished

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """One row per figure, as in summary.csv."""
        return _frame(views.summary_records(self._summary)).astype({"published": float})

    @property
    def agreement(self) -> dict[str, int]:
        """Counts of the verdicts; `agree` of `compared` is the score. Empty without print."""
        return self._summary.agreement()

    @property
    def ranking(self) -> "pd.DataFrame":
        """Of a comparison: the tests by size-adjusted power, over all alternatives and in each."""
        return _frame(self._ranked[0])

    @property
    def differences(self) -> "pd.DataFrame":
        """Of a comparison: every pair of tests, with the paired standard error of their gap."""
        return _frame(self._ranked[1])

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
    def _stored(self) -> Iterator[StoredRun | None]:
        if self._record is None or not (self.folder / FILE_NAME).is_file():
            yield None
            return
        with closing(Store(self.folder)) as store:
            yield StoredRun(store, self._record)

    def replications(self) -> "pd.DataFrame":
        """A tidy frame: the cell's keys, replication (from 1), statistic, value, z and pvalue."""
        import pandas as pd

        frames = []
        with self._stored() as run:
            if run is None:
                raise InputError(f"{self.folder} has no store, so no replications: run the design")
            for cell, labels in enumerate(run.keys):
                for label in labels:
                    stored = run.replications(cell, label)
                    head = run.plan.cells[cell] | {"replication": np.flatnonzero(stored.done) + 1}
                    for name in (name for name in stored.columns if "." not in name):
                        fields = {
                            f: stored.column(name + s)[stored.done]
                            for f, s in STORED_FIELDS.items()
                        }
                        frames.append(_frame(head | {"statistic": f"{label}.{name}"} | fields))
        return pd.concat(frames, ignore_index=True) if frames else _frame([])

    def report(self, format: str = "text", *, se: bool = False) -> str:
        """As text, markdown, latex, csv or a whole html page. `se` adds the standard errors."""
        if format == "csv":
            return as_csv(views.summary_records(self._summary))
        if format == "html":
            return run_page(self._summary, self._ranked[0], self.plots())
        return render_tables(run_tables(self._summary, self._ranked[0], se), format, ["csv"])

    def __repr__(self) -> str:
        return self.report()

    def _repr_html_(self) -> str:
        return render_tables(run_tables(self._summary, self._ranked[0]), "html")


def result_of(
    folder: Path, run: StoredRun, summary: Summary, computed: int = 0, reused: int = 0
) -> Result:
    ranked = rank_tests(run, summary) if run.plan.comparison else ([], [])
    return Result(folder, summary, ranked, run.record, computed, reused)
