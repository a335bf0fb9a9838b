"""Tables and records in a chosen format."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mcframe.analysis.estimates import CSV_DIGITS
from mcframe.errors import InputError, suggest
from mcframe.expressions.scalars import read_scalar
from mcframe.report.render.html import as_html
from mcframe.report.render.latex import as_latex, with_headings_as_captions
from mcframe.report.render.markdown import as_markdown
from mcframe.report.render.table import Table
from mcframe.report.render.text import as_text

LATEX_PREAMBLE = "% Needs \\usepackage{booktabs}.\n"
RENDERERS = {"text": as_text, "markdown": as_markdown, "latex": as_latex, "html": as_html}


def check_format(form: str, also_known: Sequence[str] = ()) -> None:
    known = [*RENDERERS, *also_known]
    if form not in known:
        raise InputError(f"unknown format '{form}'. {suggest(form, known)}")


def render_tables(tables: Iterable[Table], form: str, also_known: Sequence[str] = ()) -> str:
    check_format(form, also_known)
    if form == "latex":
        return LATEX_PREAMBLE + "\n".join(map(as_latex, with_headings_as_captions(tables)))
    return "\n".join(map(RENDERERS[form], tables))


def format_number(value: float | None, digits: int) -> str:
    if value is None or not math.isfinite(value):
        return "n/a"
    # From the digits that a CSV file keeps, so that a table rebuilt from one is the same.
    value = float(f"{value:.{CSV_DIGITS}g}")
    return f"{value:z.{digits}f}" if abs(value) < 1e9 else f"{value:.{digits}e}"


def _field(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:z.{CSV_DIGITS}g}"
    # A spreadsheet would run such text as a formula.
    risky = isinstance(value, str) and value.lstrip()[:1] in tuple("=+-@")
    return "'" + value if risky and isinstance(read_scalar(value), str) else value


def rows_as_csv(rows: Iterable[Iterable[Any]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([_field(value) for value in row] for row in rows)
    return out.getvalue()


def as_csv(records: Sequence[Mapping[str, Any]]) -> str:
    return rows_as_csv([*records[:1], *(record.values() for record in records)])


def as_json(value: Any) -> str:
    """With null for NaN, which JSON lacks."""
    without_nan = json.loads(json.dumps(value, default=repr), parse_constant=lambda _: None)
    return json.dumps(without_nan, indent=1) + "\n"
