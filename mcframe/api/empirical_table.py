"""A paper's table of real data: run the tests that its file lists, and compare the results."""

import math
from pathlib import Path
from typing import Any

from mcframe.api.support.run_folder import RESULTS
from mcframe.api.test import test
from mcframe.api.test_result import TestResult
from mcframe.data.download import download, sha256
from mcframe.design.file.catalogue import bundled_applications, find_printed
from mcframe.design.file.yaml_reader import load_yaml, without_locations
from mcframe.design.plan import Printed
from mcframe.design.sections.published import read_printed
from mcframe.engine.signals import stop_on_signals
from mcframe.errors import InputError, suggest
from mcframe.paths import user_path
from mcframe.report.data.published_comparison import (
    QUANTITIES,
    ApplicationRecord,
    application_table,
)
from mcframe.report.files import write_file
from mcframe.report.render.formats import as_csv, render_tables

# Half a printed unit, and a little for the single precision in which Stata keeps its series.
TOLERANCE = 0.0006


def _data_file(spec: dict[str, Any], folder: Path, url: str | None) -> Path:
    path = folder / spec["url"].rpartition("/")[2]
    if not (path.is_file() and sha256(path.read_bytes()) == spec["sha256"]):
        write_file(path, download(url or spec["url"], spec["sha256"]))
    return path


def _agrees(value: float, printed: Printed, quantity: str, draws: int) -> bool:
    band = TOLERANCE
    if quantity == "bootstrap_pvalue":
        pooled = (value + float(printed.text)) / 2
        band += 3 * math.sqrt(2 * pooled * (1 - pooled) / draws)
    return abs(value - float(printed.text)) <= band


def _records_of_test(
    result: TestResult, entry: dict[str, Any], series: str, printed: dict[Any, Printed]
) -> list[ApplicationRecord]:
    """One record for each number of this test that the paper prints."""
    records = []
    draws = result.options.get("bootstrap", 0)
    for statistic, (name, label) in entry["statistics"].items():
        for quantity in QUANTITIES:
            if (series, quantity, name) not in printed:
                continue
            value = result._statistics[statistic][quantity]
            published = printed[series, quantity, name]
            agrees = value is not None and _agrees(value, published, quantity, draws)
            records.append(
                {
                    "series": series,
                    "study": entry["study"],
                    "label": label,
                    "statistic": name,
                    "quantity": quantity,
                    "value": value,
                    "published": published.text,
                    "verdict": "agree" if agrees else "disagree",
                }
            )
    return records


def _records_of_part(
    spec: dict[str, Any], part: dict[str, Any], data: Path, printed: dict[Any, Printed]
) -> list[ApplicationRecord]:
    records = []
    for series, variables in part["series"].items():
        for entry in part["tests"]:
            result = test(entry["method"], data, **spec["keys"], **variables, **entry["options"])
            records += _records_of_test(result, entry, series, printed)
    return records


@stop_on_signals()
def apply(name: str, data: Path | None, out: Path | None, url: str | None, form: str) -> str:
    """Write the table's files into its folder, and return the table."""
    known = bundled_applications()
    if name not in known:
        raise InputError(f"there is no table of real data called '{name}'. {suggest(name, known)}")
    render_tables([], form)  # Refuses an unknown format before any download.
    spec = without_locations(load_yaml(known[name]))
    folder = user_path(out or RESULTS / name)
    printed = read_printed(find_printed(name, folder))[1]
    data = data or _data_file(spec["data"], folder, url)
    parts = {
        title: _records_of_part(spec, part, data, printed) for title, part in spec["parts"].items()
    }
    tables = [
        application_table(f"{spec['title']}: {title}", records) for title, records in parts.items()
    ]
    tables[-1].notes += spec["notes"]
    records = [
        {k: v for k, v in r.items() if k not in ("study", "label")}
        for part in parts.values()
        for r in part
    ]
    write_file(folder / "summary.csv", as_csv(records))
    write_file(folder / "table.md", render_tables(tables, "markdown"))
    write_file(folder / "table.tex", render_tables(tables, "latex"))
    return render_tables(tables, form)
