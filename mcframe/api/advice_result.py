"""What `advise` found: as DataFrames, as reports, as plots and as a folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from mcframe.api.support.report_folders import ADVICE_FOLDER, ADVICE_JSON, ADVICE_REPORTS, PREFIXES
from mcframe.calibration.design import DESIGN
from mcframe.calibration.examples import ErrorExamples
from mcframe.calibration.fit.process import NullKind
from mcframe.calibration.pvalues import Calibration
from mcframe.calibration.verdict import Verdict
from mcframe.methods.caution import Note
from mcframe.paths import user_path
from mcframe.report.data import advice, result_tables
from mcframe.report.data.fitted_files import DesignFiles, data_files
from mcframe.report.data.symbols import FORMATS_WITH_SYMBOLS, with_symbols
from mcframe.report.data.verdict import explanations_frame, limits_note, verdict_table
from mcframe.report.render.formats import as_csv, as_json, render_tables
from mcframe.report.render.html import html_page
from mcframe.report.render.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIELDS = ("value", "pvalue", "calibrated_pvalue", "size")


@dataclass(frozen=True, repr=False)
class Advice:
    """The verdict on one panel, and its calibrated tests with their size and power.

    `mcframe.advise` returns it. It prints as its report, and shows as tables in a notebook.

    Attributes
    ----------
    null : str
        The null hypothesis.
    options : dict
        The options that were given.
    sample : dict
        The data that were used: the `variables`, the number of units `N`, the `shortest` and
        the `longest` length of a unit, and how the data were `read`.
    methods : dict
        For each method that ran, the options that it used, including the defaults.
    left_out : dict
        For each method that did not run, the reason.
    dropped : dict
        For each unit that was left out, the reason.

    Examples
    --------
    >>> import mcframe
    >>> panel = mcframe.sample("examples-share", set={"share": 1, "N": 5, "T": 60})
    >>> columns = {"y": "y", "x": "x", "unit": "unit", "time": "time"}
    >>> advice = mcframe.advise(panel, **columns, methods="kao", half_lives=[2, 10], reps=99)
    >>> advice.null, list(advice.methods)
    ('no cointegration', ['kao'])
    """

    null: str
    options: dict[str, Any]
    sample: dict[str, Any]
    methods: dict[str, dict[str, Any]]
    left_out: dict[str, str]
    dropped: dict[str, str]
    _notes: list[Note]
    _calibration: Calibration
    _verdict: Verdict
    _other_verdicts: dict[str, Verdict]
    _designs: dict[NullKind, DesignFiles]
    _examples: ErrorExamples
    _symbols: dict[str, str]
    _units: tuple[str, ...]

    @property
    def _names(self) -> list[str]:
        return [test.statistic.full_name for test in self._calibration.tests]

    @property
    def verdict(self) -> str:
        """The answer in one word.

        Returns
        -------
        str
            `"not rejected"` if the joint test does not reject. `"rejected"` if it does, and all
            three `explanations` are rejected too. Otherwise it is `"qualified"`. See
            docs/advise.md#the-verdict.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> advice.verdict
        'qualified'
        """
        return self._verdict.name

    @property
    def explanations(self) -> pd.DataFrame:
        """The tests of three other explanations of a rejection.

        Returns
        -------
        DataFrame
            The rows `cycles`, `curved-trends` and `shared-trend`, with the column `pvalue`. A
            small p-value rules the explanation out. A large one is no evidence for it. There are
            no rows if the joint test does not reject.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> list(advice.explanations.index)
        ['cycles', 'curved-trends', 'shared-trend']
        """
        return explanations_frame(self._verdict)

    @property
    def sensitivity(self) -> pd.DataFrame:
        """The verdict after a change that should not matter much.

        Returns
        -------
        DataFrame
            The columns `joint_pvalue` and `verdict`. The row `swapped` has y and x swapped, and
            exists if there is one regressor. The row `one-more-lag` exists if a method can take
            another lag.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> list(advice.sensitivity.index)
        ['swapped', 'one-more-lag']
        """
        rows = [(other.joint_pvalue, other.name) for other in self._other_verdicts.values()]
        return pd.DataFrame(rows, list(self._other_verdicts), ["joint_pvalue", "verdict"])

    @property
    def statistics(self) -> pd.DataFrame:
        """The usual and the calibrated p-value of each statistic.

        Returns
        -------
        DataFrame
            One row for each statistic, with `value`, `pvalue`, `calibrated_pvalue` and `size`.
            `size` is the share of the simulated null panels on which the usual p-value rejects.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> advice.statistics.head(2).round(2)
                    value  pvalue  calibrated_pvalue  size
        kao.DF_rho  -4.84     0.0               0.03  0.28
        kao.DF_t    -2.72     0.0               0.05  0.16
        """
        rows = [[getattr(test, name) for name in FIELDS] for test in self._calibration.tests]
        return pd.DataFrame(rows, self._names, list(FIELDS))

    @property
    def power(self) -> pd.DataFrame:
        """The power of each calibrated test, at best. See docs/advise.md#power.

        Returns
        -------
        DataFrame
            Shares between 0 and 1, with a row for each statistic and a column for each
            half-life.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> advice.power.head(2).round(2)
        half_life    2     10
        kao.DF_rho  1.0  0.34
        kao.DF_t    1.0  0.17
        """
        rows = [test.power for test in self._calibration.tests]
        return pd.DataFrame(rows, self._names, self.joint_power.index, dtype=float)

    @property
    def joint_pvalue(self) -> float:
        """The p-value of the joint test of all statistics.

        Returns
        -------
        float
            A calibrated p-value that allows for having looked at every statistic.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> round(advice.joint_pvalue, 2)
        0.04
        """
        return self._calibration.joint_pvalue

    @property
    def joint_power(self) -> "pd.Series[float]":
        """The power of the joint test of all statistics, at best.

        Returns
        -------
        Series
            A share between 0 and 1 for each half-life.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> advice.joint_power.round(2).to_dict()
        {2: 1.0, 10: 0.14}
        """
        half_lives = pd.Index(self._calibration.half_lives, name="half_life")
        return pd.Series(self._calibration.joint_power, half_lives, float)

    @property
    def level(self) -> float:
        """The significance level of the sizes, the power and the conclusion.

        Returns
        -------
        float
            The level, as a share.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> advice.level
        0.05
        """
        return self._calibration.level

    @property
    def conclusion(self) -> str:
        """The verdict in words.

        Returns
        -------
        str
            The verdict, what it depends on, and any caution. See docs/advise.md#cautions.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> print(advice.conclusion)
        At the 5% level, the null hypothesis (no cointegration) is rejected by the joint test, ...
        """
        return advice.advice_conclusion(
            self._calibration, self._verdict, self._other_verdicts, self.null, self._notes
        )

    @property
    def _remarks(self) -> list[str]:
        return [str(note) for note in self._notes]

    @property
    def notes(self) -> list[str]:
        """Remarks on the result and on the data.

        Returns
        -------
        list of str
            The cautions in full, any failed draws, and the methods that were left out.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> advice.notes
        []
        """
        return [*self._remarks, *advice.left_out_notes(self.left_out)]

    def _tables(self, form: str) -> list[Table]:
        """The conclusion, the joint test, the statistics, and what was run on which data."""
        details = advice.advice_details(self.sample, self.null, self.options)
        answer = Table(advice.TITLE, notes=[self.conclusion, details.notes.pop(0)])
        joint = verdict_table(self._verdict, len(self._calibration.usable), self._other_verdicts)
        joint.notes = [*filter(None, [limits_note(self._verdict)]), *self._remarks]
        statistics = advice.statistics_table(self._calibration, self.null)
        if form in FORMATS_WITH_SYMBOLS:
            [statistics] = with_symbols([statistics], self._symbols, "")
        details.notes += [
            *result_tables.dropped_notes(self.dropped),
            advice.methods_note(self.methods),
            *advice.left_out_notes(self.left_out),
        ]
        return [answer, joint, statistics, details]

    def plots(self) -> "dict[str, Figure]":
        """Draw the equilibrium errors, the simulated null distributions and the power.

        Returns
        -------
        dict
            Matplotlib figures. `errors` shows the data's equilibrium errors beside simulated
            ones, `nulls` shows each statistic's simulated null distribution, and `power`
            shows the power of the calibrated tests.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> sorted(advice.plots())
        ['errors', 'nulls', 'power']
        """
        from mcframe.report.plots.advice import advice_plots

        return advice_plots(self._calibration, self._examples, self.null, self._symbols)

    def report(self, format: str = "text") -> str:
        """Return the conclusion, the tables and the notes as text.

        Parameters
        ----------
        format : str, default "text"
            One of `"text"`, `"markdown"`, `"latex"`, `"csv"` and `"html"`. The last gives a
            whole page.

        Returns
        -------
        str
            The report.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> print(advice.report())
        Which test to believe on this panel
        At the 5% level, the null hypothesis (no cointegration) is ...
        """
        if format == "csv":
            return as_csv(advice.advice_records(self._calibration, self._verdict))
        if format != "html":
            return render_tables(self._tables(format), format, ["csv"])
        from mcframe.report.plots import as_bytes

        answer, joint, statistics, details = self._tables("html")
        joint.notes.insert(0, answer.notes[-1])
        return html_page(
            answer.title,
            self.conclusion,
            {name: as_bytes(figure, "png") for name, figure in self.plots().items()},
            [joint, statistics],
            [details],
            {"The fitted process": self._designs[NullKind.KEPT].text},
            tables_before_plot=1,
        )

    def to_json(self) -> str:
        """Return the advice as JSON.

        Returns
        -------
        str
            The same JSON that the command `mcframe advise` can print.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> import json
        >>> json.loads(advice.to_json())["joint_pvalue"]
        0.04
        """
        public = {name: value for name, value in vars(self).items() if name[0] != "_"}
        return as_json(
            {
                "verdict": self.verdict,
                "statistics": self.statistics.to_dict("index"),
                "joint_pvalue": self.joint_pvalue,
                "explanations": self.explanations.to_dict("index"),
                "sensitivity": self.sensitivity.to_dict("index"),
                "power": self.power.to_dict("index"),
                "joint_power": self.joint_power.to_dict(),
                "conclusion": self.conclusion,
                "notes": self.notes,
                "level": self.level,
                **public,
            }
        )

    def save(self, folder: str | Path) -> None:
        """Write the fitted design, and the report in every format.

        The file `design.yaml` is an ordinary design, which you can edit and run. Its data files
        are written too, and so are the designs of the other null processes. See
        docs/advise.md#the-fitted-designs.

        Parameters
        ----------
        folder : str or Path
            The folder for the files.

        Raises
        ------
        InputError
            If a file that would be replaced has been edited, or was not written by mcframe.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> advice.save("advice")
        >>> mcframe.load_design("advice/design.yaml")
        <Design design: 3 cells, 99 replications>
        """
        texts: dict[str, str] = {}
        for kind, design in self._designs.items():
            files = {DESIGN: design.text, **data_files(design.process, self._units)}
            texts |= {PREFIXES[kind] + name: text for name, text in files.items()}
        texts |= {name: self.report(form) for name, form in ADVICE_REPORTS.items()}
        texts[ADVICE_JSON] = self.to_json()
        ADVICE_FOLDER.write(user_path(folder), texts)

    def __repr__(self) -> str:
        return self.report()

    def _repr_html_(self) -> str:
        return render_tables(self._tables("html"), "html")
