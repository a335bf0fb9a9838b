"""What a test on real data found: as DataFrames, as a report and as JSON."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from mcframe.analysis.slopes import Slope
from mcframe.analysis.verdicts import Statistics, ranks_by_test
from mcframe.errors import InputError
from mcframe.methods.base import LEVEL
from mcframe.methods.exhibit import Exhibit
from mcframe.methods.rank.canonical_correlations import CRITERIA, RESTRICTED, normalised
from mcframe.report.data import test_tables
from mcframe.report.data.exhibits import exhibit_frame, exhibit_mapping, exhibit_table
from mcframe.report.data.rank_tables import criteria_table, normalised_table
from mcframe.report.data.slopes import slopes_tables
from mcframe.report.render.formats import as_json, render_tables


@dataclass(frozen=True, repr=False)
class TestResult:
    """What `test` returns. `dropped` maps each unit left out to the reason, and `level` is that of
    the conclusion. After a calibration, `joint_pvalue` is that of all its statistics together."""

    __test__ = False  # Not one of pytest's.

    method: str
    title: str
    null: str
    alternative: str
    options: dict[str, Any]
    sample: dict[str, Any]
    conclusion: str
    notes: list[str]
    dropped: dict[str, str]
    units: pd.DataFrame
    _statistics: Statistics
    _extras: dict[str, Any] = field(default_factory=dict)
    _exhibits: list[Exhibit] = field(default_factory=list)
    _slopes: list[Slope] = field(default_factory=list)
    level: float = LEVEL
    joint_pvalue: float | None = None

    @property
    def statistics(self) -> pd.DataFrame:
        """value, z and pvalue by statistic; bootstrap_pvalue and calibrated_pvalue if asked for."""
        return pd.DataFrame(list(self._statistics.values()), list(self._statistics), dtype=float)

    @property
    def eigenvalues(self) -> list[float] | None:
        """Of a rank test, in the order in which ranks are tested."""
        return self._extras["eigenvalues"].tolist() if "eigenvalues" in self._extras else None

    @property
    def vectors(self) -> pd.DataFrame | None:
        """Of a rank test: a cointegrating vector per column, with 1 for the first series."""
        if "vectors" not in self._extras:
            return None
        rows = list(self.sample["series"])
        columns = [str(n + 1) for n in range(len(rows))]
        restricted_term = RESTRICTED.get(self.options["trend"])
        if restricted_term:
            rows.append(restricted_term)
        return pd.DataFrame(self._extras["vectors"], rows, columns)

    def normalised_vectors(self, rank: int | None = None) -> pd.DataFrame | None:
        """Of a rank test: `rank` vectors, in which the first `rank` series have the identity.

        By default the rank is the one tested, or else the one that the trace test chooses. There
        are none if that is 0 or the number of series.
        """
        vectors = self.vectors
        if vectors is None:
            return None
        size = len(vectors.columns)
        if rank is None:
            chosen = ranks_by_test(self._statistics, self.level).get("trace", 0)
            rank = self.options.get("rank", chosen)
        elif not 0 < rank < size:
            raise InputError(f"the rank to normalise at must lie between 1 and {size - 1}")
        if rank in (0, size):
            return None
        found = normalised(vectors.to_numpy(), rank)
        return pd.DataFrame(found, vectors.index, vectors.columns[:rank])

    @property
    def criteria(self) -> pd.DataFrame | None:
        """Of a rank test with a range of lags: aic, bic and hqic by order."""
        if "criteria" not in self._extras:
            return None
        fewest, most = self.options["lags"]
        return pd.DataFrame(self._extras["criteria"], range(fewest, most + 1), list(CRITERIA))

    @property
    def slopes(self) -> pd.DataFrame | None:
        """Of an estimator: beta, se, t and pvalue, by regressor and estimator."""
        if not self._slopes:
            return None
        return pd.DataFrame(self._slopes).set_index(["regressor", "estimator"])

    def _labelled_for_json(self) -> dict[str, Any]:
        """The results that need labels, since a bare array would not explain itself."""
        frames = {"normalised_vectors": self.normalised_vectors(), "criteria": self.criteria}
        found: dict[str, Any] = {
            name: frame.to_dict() for name, frame in frames.items() if frame is not None
        }
        if self._slopes:
            found["slopes"] = [slope._asdict() for slope in self._slopes]
        return found

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The further tables of the report, under the names that they have in JSON."""
        return {exhibit.key: exhibit_frame(exhibit) for exhibit in self._exhibits}

    def to_json(self, per_unit: bool = False) -> str:
        public = {
            name: value for name, value in vars(self).items() if name[0] != "_" and name != "units"
        }
        if self.joint_pvalue is None:
            del public["joint_pvalue"]
        extras = {
            name: value.tolist() for name, value in self._extras.items() if "bootstrap" not in name
        }
        units = {"units": self.units.to_dict("index")} if per_unit else {}
        whole = {
            "statistics": self._statistics,
            **extras,
            **self._labelled_for_json(),
            **public,
            **units,
        }
        if self._exhibits:
            whole["tables"] = {exhibit.key: exhibit_mapping(exhibit) for exhibit in self._exhibits}
        return as_json(whole)

    def report(self, format: str = "text", *, per_unit: bool = False) -> str:
        """As text, markdown, latex or html."""
        further = [
            *slopes_tables(self._slopes, self._statistics),
            *criteria_table(self.criteria, self.options.get("criterion", "")),
            *test_tables.vectors_table(self.eigenvalues, self.vectors),
            *normalised_table(self.normalised_vectors()),
        ]
        tables = test_tables.test_tables(
            test_tables.heading(self.title, self.sample, self.null, self.alternative, self.options),
            {} if self._slopes else self._statistics,
            further,
            self.units if per_unit else None,
            [self.conclusion, *self.notes],
            self.dropped,
            self.options.get("bootstrap", 0),
        )
        return render_tables([*tables, *map(exhibit_table, self._exhibits)], format)

    def __repr__(self) -> str:
        return self.report()

    def _repr_html_(self) -> str:
        return self.report("html")
