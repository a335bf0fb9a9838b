"""What `advise` found: as DataFrames, as reports, as plots and as a folder."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from mcframe.calibration.design import DATA_FILES, DESIGN
from mcframe.calibration.fit.process import FittedProcess
from mcframe.calibration.pvalues import Calibration
from mcframe.errors import InputError
from mcframe.methods.caution import Note
from mcframe.paths import user_path
from mcframe.report.data import advice, result_tables
from mcframe.report.data.fitted_files import data_files
from mcframe.report.files import write_file
from mcframe.report.render.formats import as_csv, as_json, render_tables
from mcframe.report.render.html import html_page
from mcframe.report.render.markup import repair_surrogates
from mcframe.report.render.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIELDS = ("value", "pvalue", "calibrated_pvalue", "size")
REPORTS = {
    "advice.md": "markdown",
    "advice.tex": "latex",
    "advice.csv": "csv",
    "advice.html": "html",
}
JSON, CHECKSUMS = "advice.json", "checksums.json"
FILES = (DESIGN, *DATA_FILES.values(), *REPORTS, JSON)


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _write_checksums(folder: Path, contents: Iterable[bytes]) -> None:
    write_file(folder / CHECKSUMS, as_json({"mcframe advise": list(map(_checksum, contents))}))


def check_output_folder(folder: Path) -> None:
    """Only what `save` wrote there, and no one has changed since, may be replaced."""
    for path in {folder, *((folder / name).parent for name in FILES)}:
        if path.exists() and not path.is_dir():
            raise InputError(f"{path} is not a folder")
    recorded: list[str] = []
    record = folder / CHECKSUMS
    if record.is_file():
        with suppress(ValueError, TypeError, LookupError):
            recorded = list(json.loads(record.read_bytes())["mcframe advise"])
    paths = [folder / name for name in FILES]
    if not recorded:
        # A file of that name without our checksums is someone else's.
        paths.append(record)
    for path in paths:
        if path.is_dir() or (path.exists() and _checksum(path.read_bytes()) not in recorded):
            raise InputError(
                f"{path} has been edited, or is not from advise, and has been left as it is: "
                "move it away, or choose another folder with --out"
            )


@dataclass(frozen=True, repr=False)
class Advice:
    """The calibrated tests of one panel, with their size and power.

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
    _design: str
    _process: FittedProcess
    _units: tuple[str, ...]

    @property
    def _names(self) -> list[str]:
        return [test.statistic.full_name for test in self._calibration.tests]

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
        kao.DF_rho  -4.84     0.0               0.03  0.26
        kao.DF_t    -2.72     0.0               0.05  0.12
        """
        rows = [[getattr(test, name) for name in FIELDS] for test in self._calibration.tests]
        return pd.DataFrame(rows, self._names, list(FIELDS))

    @property
    def power(self) -> pd.DataFrame:
        """The power of each calibrated test.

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
        kao.DF_rho  1.0  0.03
        kao.DF_t    1.0  0.03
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
        """The power of the joint test of all statistics.

        Returns
        -------
        Series
            A share between 0 and 1 for each half-life.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> advice.joint_power.round(2).to_dict()
        {2: 1.0, 10: 0.03}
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
            The verdict of the joint test, with any caution. See docs/advise.md#cautions.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> print(advice.conclusion)
        At the 5% level, the null hypothesis (no cointegration) is rejected: ...
        """
        return advice.advice_conclusion(self._calibration, self.null, self._notes)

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
        return [*map(str, self._notes), *advice.left_out_notes(self.left_out)]

    def _tables(self) -> list[Table]:
        head = advice.advice_heading(self.sample, self.null, self.options)
        notes = [
            *self.notes,
            *result_tables.dropped_notes(self.dropped),
            advice.methods_note(self.methods),
        ]
        return [head, advice.advice_table(self._calibration, self.null, self.conclusion, notes)]

    def plots(self) -> "dict[str, Figure]":
        """Draw the simulated null distributions and the power.

        Returns
        -------
        dict
            Two matplotlib figures. `nulls` shows each statistic's simulated null distribution,
            and `power` shows the power of the calibrated tests.

        Examples
        --------
        This continues the example of `mcframe.Advice`.

        >>> sorted(advice.plots())
        ['nulls', 'power']
        """
        from mcframe.report.plots.advice import advice_plots

        return advice_plots(self._calibration)

    def report(self, format: str = "text") -> str:
        """Return the table, the conclusion and the notes as text.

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
        Data: y on x; N = 5, T = 60.
        ...
        """
        if format == "csv":
            return as_csv(advice.advice_records(self._calibration))
        if format != "html":
            return render_tables(self._tables(), format, ["csv"])
        from mcframe.report.plots import as_bytes

        head, table = self._tables()
        table.notes.remove(self.conclusion)
        return html_page(
            head.title,
            self.conclusion,
            {name: as_bytes(figure, "png") for name, figure in self.plots().items()},
            [table, replace(head, title="The panel")],
            [],
            {"The fitted process": self._design},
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
                "statistics": self.statistics.to_dict("index"),
                "joint_pvalue": self.joint_pvalue,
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
        are written too. See docs/advise.md#the-fitted-process.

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
        folder = user_path(folder)
        check_output_folder(folder)
        texts = {DESIGN: self._design, **data_files(self._process, self._units)}
        texts |= {name: self.report(form) for name, form in REPORTS.items()}
        texts[JSON] = self.to_json()
        files = {name: repair_surrogates(text).encode() for name, text in texts.items()}
        paths = [folder / name for name in FILES]
        earlier = [path.read_bytes() for path in paths if path.exists()]
        # The old checksums stay until the end, so that after an interruption no file looks edited.
        _write_checksums(folder, [*earlier, *files.values()])
        for name in FILES:
            if name in files:
                write_file(folder / name, files[name])
            else:
                (folder / name).unlink(missing_ok=True)
        _write_checksums(folder, files.values())

    def __repr__(self) -> str:
        return self.report()

    def _repr_html_(self) -> str:
        return render_tables(self._tables(), "html")
