"""What a test on real data found: as DataFrames, as a report and as JSON."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from mcframe.analysis.slopes import Slope
from mcframe.analysis.verdicts import CALIBRATED_PVALUE, Statistics, ranks_by_test
from mcframe.calibration.verdict import Verdict
from mcframe.errors import InputError
from mcframe.methods.base import LEVEL
from mcframe.methods.caution import Caution
from mcframe.methods.exhibit import Exhibit
from mcframe.methods.rank.canonical_correlations import (
    CRITERIA,
    RESTRICTED_TERMS,
    normalised_vectors,
)
from mcframe.report.data import result_tables
from mcframe.report.data.exhibits import exhibit_frame, exhibit_mapping, exhibit_table
from mcframe.report.data.rank_tables import criteria_table, normalised_vectors_table
from mcframe.report.data.slopes import slopes_tables
from mcframe.report.data.symbols import FORMATS_WITH_SYMBOLS, with_symbols
from mcframe.report.data.verdict import explanations_frame, verdict_table
from mcframe.report.render.formats import as_json, render_tables


@dataclass(frozen=True, repr=False)
class TestResult:
    """The result of one test or estimator on your data.

    `mcframe.test` returns it. It prints as its report, and shows as tables in a notebook. A
    member that belongs to estimators or to rank tests is `None` for other methods.

    Attributes
    ----------
    method : str
        The name of the method.
    title : str
        The full name of the method.
    null : str
        The null hypothesis.
    alternative : str
        The alternative hypothesis.
    options : dict
        The options that were used, including the defaults.
    sample : dict
        The data that were used: the `variables`, the number of units `N`, the `shortest` and
        the `longest` length of a unit, and how the data were `read`.
    conclusion : str
        The verdict in words, with any caution. See docs/cautions.md.
    notes : list of str
        Remarks on the result and on the data.
    dropped : dict
        For each unit that was left out, the reason.
    units : DataFrame
        Each unit's own results.
    level : float
        The significance level of the conclusion.
    joint_pvalue : float or None
        After a calibration, the p-value of all statistics together. Otherwise it is `None`.

    Examples
    --------
    The first result is of a panel test. The second is of a rank test on one unit.

    >>> import mcframe
    >>> panel = mcframe.sample("examples-share", set={"share": 1, "N": 5, "T": 60})
    >>> columns = {"y": "y", "x": "x", "unit": "unit", "time": "time"}
    >>> result = mcframe.test("westerlund", panel, **columns)
    >>> result.null, result.sample["N"]
    ('no cointegration', 5)
    >>> one_unit = panel[panel["unit"] == 1]
    >>> johansen = mcframe.test("johansen", one_unit, series=["y", "x"], lags="0-2")
    >>> johansen.sample["series"]
    ['y', 'x']
    """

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
    _verdict: Verdict | None = None
    _symbols: dict[str, str] = field(default_factory=dict)
    _cautions: list[Caution] = field(default_factory=list)

    @property
    def verdict(self) -> str | None:
        """After a calibration, the answer in one word.

        Returns
        -------
        str or None
            `"rejected"`, `"qualified"` or `"not rejected"`, as in `mcframe.Advice`. Without a
            calibration it is `None`. See docs/advise.md#the-verdict.

        Examples
        --------
        This continues the example of `mcframe.TestResult`.

        >>> calibrated = mcframe.test("kao", panel, **columns, calibrate=99)
        >>> calibrated.verdict
        'qualified'
        """
        return self._verdict.name if self._verdict else None

    @property
    def explanations(self) -> pd.DataFrame:
        """The tests of three other explanations of a calibrated rejection.

        Returns
        -------
        DataFrame
            The rows `cycles`, `curved-trends` and `shared-trend`, with the column `pvalue`. There
            are no rows without a calibration, or if the joint test does not reject.

        Examples
        --------
        This continues the example of `mcframe.TestResult`.

        >>> result.explanations.empty
        True
        """
        return explanations_frame(self._verdict)

    @property
    def statistics(self) -> pd.DataFrame:
        """The test statistics and their p-values.

        Returns
        -------
        DataFrame
            One row for each statistic, with `value`, `z` and `pvalue`. A bootstrap adds
            `bootstrap_pvalue`, and a calibration adds `calibrated_pvalue`.

        Examples
        --------
        This continues the example of `mcframe.TestResult`.

        >>> result.statistics.loc[["Gt", "Pa"]].round(3)
            value      z  pvalue
        Gt -2.171 -0.979   0.164
        Pa -8.565 -2.183   0.015
        """
        return pd.DataFrame(list(self._statistics.values()), list(self._statistics), dtype=float)

    @property
    def eigenvalues(self) -> list[float] | None:
        """The eigenvalues of a rank test.

        Returns
        -------
        list of float or None
            The eigenvalues, in the order in which the ranks are tested.

        Examples
        --------
        This continues the example of `mcframe.TestResult`.

        >>> [round(value, 3) for value in johansen.eigenvalues]
        [0.102, 0.06]
        """
        return self._extras["eigenvalues"].tolist() if "eigenvalues" in self._extras else None

    @property
    def vectors(self) -> pd.DataFrame | None:
        """The cointegrating vectors of a rank test.

        Returns
        -------
        DataFrame or None
            One vector in each column, scaled so that the first series has the coefficient 1.

        Examples
        --------
        This continues the example of `mcframe.TestResult`.

        >>> johansen.vectors.round(3)
               1      2
        y  1.000  1.000
        x -1.905  0.279
        """
        if "vectors" not in self._extras:
            return None
        rows = list(self.sample["series"])
        columns = [str(n + 1) for n in range(len(rows))]
        restricted_term = RESTRICTED_TERMS.get(self.options["trend"])
        if restricted_term:
            rows.append(restricted_term)
        return pd.DataFrame(self._extras["vectors"], rows, columns)

    def normalised_vectors(self, rank: int | None = None) -> pd.DataFrame | None:
        """Return the cointegrating vectors of a rank test, normalised at a rank.

        The coefficients of the first `rank` series then form an identity matrix. See
        docs/methods-rank.md#johansen.

        Parameters
        ----------
        rank : int, optional
            The number of vectors. The default is the rank that was tested, or else the rank
            that the trace test chooses.

        Returns
        -------
        DataFrame or None
            One column for each of the `rank` vectors. It is `None` if the default rank is 0 or
            the number of series.

        Raises
        ------
        InputError
            If `rank` is not between 1 and the number of series minus 1.

        Examples
        --------
        This continues the example of `mcframe.TestResult`.

        >>> johansen.normalised_vectors(rank=1).round(3)
               1
        y  1.000
        x -1.905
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
        found = normalised_vectors(vectors.to_numpy(), rank)
        return pd.DataFrame(found, vectors.index, vectors.columns[:rank])

    @property
    def criteria(self) -> pd.DataFrame | None:
        """The information criteria of a rank test that chose from a range of lags.

        Returns
        -------
        DataFrame or None
            One row for each lag order, with `aic`, `bic` and `hqic`.

        Examples
        --------
        This continues the example of `mcframe.TestResult`.

        >>> johansen.criteria.round(3)
             aic    bic   hqic
        0 -0.123  0.092 -0.040
        1 -0.027  0.331  0.112
        2  0.024  0.526  0.219
        """
        if "criteria" not in self._extras:
            return None
        fewest, most = self.options["lags"]
        return pd.DataFrame(self._extras["criteria"], range(fewest, most + 1), list(CRITERIA))

    @property
    def slopes(self) -> pd.DataFrame | None:
        """The slopes that an estimator found.

        Returns
        -------
        DataFrame or None
            One row for each regressor and estimator, with `beta`, `se`, `t` and `pvalue`.

        Examples
        --------
        This continues the example of `mcframe.TestResult`.

        >>> estimate = mcframe.test("lsdv", panel, **columns)
        >>> estimate.slopes[["beta", "se"]].round(3)
                              beta     se
        regressor estimator
        x         within     1.144  0.027
        """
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
        """Further tables of the report, such as those of the option `noisily`.

        Returns
        -------
        dict
            DataFrames, under the names that they have in JSON.

        Examples
        --------
        This continues the example of `mcframe.TestResult`.

        >>> list(mcframe.test("westerlund", panel, **columns, noisily=True).tables)
        ['unit_regressions', 'mean_group', 'long_run']
        """
        return {exhibit.key: exhibit_frame(exhibit) for exhibit in self._exhibits}

    def to_json(self, per_unit: bool = False) -> str:
        """Return the result as JSON.

        Parameters
        ----------
        per_unit : bool, default False
            Also give each unit's own results.

        Returns
        -------
        str
            The same JSON that the command `mcframe test` can print.

        Examples
        --------
        This continues the example of `mcframe.TestResult`.

        >>> import json
        >>> round(json.loads(result.to_json())["statistics"]["Gt"]["pvalue"], 3)
        0.164
        """
        public = {
            name: value for name, value in vars(self).items() if name[0] != "_" and name != "units"
        }
        if self.joint_pvalue is None:
            del public["joint_pvalue"]
        if self._verdict:
            public["verdict"] = self.verdict
            public["explanations"] = self.explanations.to_dict("index")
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
        """Return the statistics, the conclusion and the notes as text.

        Parameters
        ----------
        format : str, default "text"
            One of `"text"`, `"markdown"`, `"latex"` and `"html"`.
        per_unit : bool, default False
            Also give each unit's own results.

        Returns
        -------
        str
            The report.

        Examples
        --------
        This continues the example of `mcframe.TestResult`.

        >>> print(result.report())
        Westerlund's error-correction tests
        Data: y on x; N = 5, T = 60.
        ...
        """
        further = [
            *slopes_tables(self._slopes, self._statistics),
            *criteria_table(self.criteria, self.options.get("criterion", "")),
            *result_tables.vectors_table(self.eigenvalues, self.vectors),
            *normalised_vectors_table(self.normalised_vectors()),
        ]
        if self._verdict and self._verdict.explanations:
            calibrated = self.statistics[CALIBRATED_PVALUE].count()
            further.append(verdict_table(self._verdict, calibrated, {}))
        tables = result_tables.method_result_tables(
            result_tables.heading_table(
                self.title, self.sample, self.null, self.alternative, self.options
            ),
            {} if self._slopes else self._statistics,
            further,
            self.units if per_unit else None,
            [self.conclusion, *self.notes],
            self.dropped,
            self.options.get("bootstrap", 0),
        )
        if format in FORMATS_WITH_SYMBOLS:
            tables[1:] = with_symbols(tables[1:], self._symbols, self.sample["variables"])
        return render_tables([*tables, *map(exhibit_table, self._exhibits)], format)

    def __repr__(self) -> str:
        return self.report()

    def _repr_html_(self) -> str:
        return self.report("html")
