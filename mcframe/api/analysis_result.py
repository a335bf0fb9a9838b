"""What `analyse` found: as DataFrames, as a report, as plots and as a folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from mcframe.api.advice_result import Advice
from mcframe.api.support.data_arguments import describe_sample
from mcframe.api.support.report_folders import (
    ANALYSIS_FOLDER,
    ANALYSIS_JSON,
    ANALYSIS_REPORTS,
    PLOT_FORMATS,
)
from mcframe.paths import user_path
from mcframe.report.analysis import prose
from mcframe.report.analysis.commands import CommandWriter
from mcframe.report.analysis.frames import analysis_frames
from mcframe.report.analysis.sections import analysis_document, skipped_steps
from mcframe.report.analysis.tables import analysis_tables
from mcframe.report.data.symbols import FORMATS_WITH_SYMBOLS
from mcframe.report.render.document import Document
from mcframe.report.render.formats import as_csv, as_json, check_format, render_tables
from mcframe.workflow.findings import Findings
from mcframe.workflow.judgements import preferred_estimator

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Analysis:
    """The tests and estimates on one panel, and what follows from them.

    `mcframe.analyse` returns it. It prints as its report, and shows as tables in a notebook.

    Attributes
    ----------
    advice : Advice or None
        The calibrated tests, as `mcframe.advise` returns them. It is `None` if they could not run.

    Examples
    --------
    >>> import mcframe
    >>> panel = mcframe.sample("studies-estimators", set={"N": 8})
    >>> analysis = mcframe.analyse(panel, y="y", x="x", unit="unit", time="time", reps=19)
    >>> analysis.advice.null
    'no cointegration'
    """

    advice: Advice | None
    _findings: Findings
    _commands: CommandWriter

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The results of each step.

        Returns
        -------
        dict
            DataFrames under the names `summary`, `dependence`, `slopes`, `unit_roots`,
            `cointegration` and `estimates`. What could not run has no rows.

        Examples
        --------
        This continues the example of `mcframe.Analysis`.

        >>> analysis.tables["estimates"].loc[("x", "dols"), ["beta", "se"]].round(2).tolist()
        [0.94, 0.07]
        """
        return analysis_frames(self._findings)

    @property
    def conclusion(self) -> str:
        """The summary with which the report opens.

        Returns
        -------
        str
            A few sentences.

        Examples
        --------
        This continues the example of `mcframe.Analysis`.

        >>> print(analysis.conclusion)
        The panel has 8 units and 50 periods, from 1 to 50. ...
        """
        return prose.summary(self._findings)

    @property
    def skipped(self) -> dict[str, str]:
        """The steps that could not run.

        Returns
        -------
        dict
            The reason for each.

        Examples
        --------
        This continues the example of `mcframe.Analysis`.

        >>> analysis.skipped
        {}
        """
        return skipped_steps(self._findings)

    def _document(self, form: str) -> Document:
        return analysis_document(self._findings, self._commands, form in FORMATS_WITH_SYMBOLS)

    def plots(self) -> "dict[str, Figure]":
        """Draw the data, and the slopes of the units.

        Returns
        -------
        dict
            Matplotlib figures under the names `data` and `slopes`. Without regressors there are
            no slopes.

        Examples
        --------
        This continues the example of `mcframe.Analysis`.

        >>> list(analysis.plots())
        ['data', 'slopes']
        """
        from mcframe.report.plots.analysis import analysis_plots

        return analysis_plots(self._findings)

    def _images(self, form: str) -> dict[str, bytes]:
        from mcframe.report.plots import as_bytes

        return {name: as_bytes(figure, form) for name, figure in self.plots().items()}

    def report(self, format: str = "text") -> str:
        """Return the whole report as text.

        Parameters
        ----------
        format : str, default "text"
            One of `"text"`, `"markdown"`, `"latex"` and `"html"`. The HTML is a whole page, with
            the plots.

        Returns
        -------
        str
            The summary, each step with its table, and the commands that reproduce the tables.

        Examples
        --------
        This continues the example of `mcframe.Analysis`.

        >>> print(analysis.report())
        Panel analysis of y on x
        ...
        """
        check_format(format)
        document = self._document(format)
        if format == "html":
            return document.as_html(self._images("png"))
        if format == "markdown":
            return document.as_markdown({})
        return document.as_latex() if format == "latex" else document.as_text()

    def to_json(self) -> str:
        """Return the analysis as JSON.

        Returns
        -------
        str
            The same JSON that the command `mcframe analyse` can print. Each table is a list of
            rows.

        Examples
        --------
        This continues the example of `mcframe.Analysis`.

        >>> import json
        >>> json.loads(analysis.to_json())["tables"]["summary"][0]["observations"]
        400
        """
        findings, sections = self._findings, self._document("text").sections
        preferred = preferred_estimator(findings)
        return as_json(
            {
                "conclusion": self.conclusion,
                "verdict": self.advice.verdict if self.advice else None,
                "preferred_estimator": preferred.name if preferred else None,
                "tables": {
                    name: frame.reset_index().to_dict("records")
                    for name, frame in self.tables.items()
                },
                "text": {one.title: [*one.paragraphs, *one.remarks] for one in sections},
                "commands": {one.title: one.commands for one in sections if one.commands},
                "skipped": self.skipped,
                "options": {
                    "trend": findings.trend,
                    "lags": findings.lags,
                    "level": findings.level,
                },
                "sample": describe_sample(findings.sample),
                "dropped": findings.sample.dropped,
                "notes": findings.sample.notes,
            }
        )

    def save(self, folder: str | Path) -> None:
        """Write the report in every format, each table as LaTeX and CSV, and the plots.

        Parameters
        ----------
        folder : str or Path
            It is made if it does not exist. See docs/analyse.md#the-files.

        Raises
        ------
        InputError
            If a file of the same name is there, and was edited or is not from `analyse`.

        Examples
        --------
        This continues the example of `mcframe.Analysis`.

        >>> import os
        >>> analysis.save("report")
        >>> sorted(os.listdir("report/plots"))
        ['data.pdf', 'data.png', 'slopes.pdf', 'slopes.png']
        """
        images = {form: self._images(form) for form in PLOT_FORMATS}
        files: dict[str, str | bytes] = {
            f"plots/{name}.{form}": content
            for form, own in images.items()
            for name, content in own.items()
        }
        reports = {
            "text": self.report(),
            "latex": self.report("latex"),
            "markdown": self._document("markdown").as_markdown(
                {n: f"plots/{n}.png" for n in images["png"]}
            ),
            "html": self._document("html").as_html(images["png"]),
        }
        files |= {name: reports[form] for name, form in ANALYSIS_REPORTS.items()}
        files[ANALYSIS_JSON] = self.to_json()
        tables = analysis_tables(self._findings, symbols=True)
        for name, frame in self.tables.items():
            if len(frame):
                records = frame.reset_index().to_dict("records")
                files[f"tables/{name}.csv"] = as_csv(
                    [{str(k): v for k, v in r.items()} for r in records]
                )
                files[f"tables/{name}.tex"] = render_tables([tables[name]], "latex")
        ANALYSIS_FOLDER.write(user_path(folder), files)

    def __repr__(self) -> str:
        return self.report()

    def _repr_html_(self) -> str:
        return self._document("html").as_html_fragment()
