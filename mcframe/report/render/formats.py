"""Tables and records in a chosen format."""

import csv
import io
import json
import math
import os
import shutil
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from mcframe.analysis.estimates import KEPT_DIGITS
from mcframe.errors import InputError, suggest
from mcframe.expressions.scalars import read_scalar
from mcframe.report.render.html import as_html
from mcframe.report.render.latex import as_latex, captioned
from mcframe.report.render.markdown import as_markdown
from mcframe.report.render.markup import readable
from mcframe.report.render.table import Table
from mcframe.report.render.text import as_text

REPLACE_PAUSES = (0.05, 0.2, 0.75)
RENDERERS = {"text": as_text, "markdown": as_markdown, "latex": as_latex, "html": as_html}


def check_format(form: str, also_known: Sequence[str] = ()) -> None:
    if form not in (known := [*RENDERERS, *also_known]):
        raise InputError(f"unknown format '{form}'. {suggest(form, known)}")


def render_tables(tables: Iterable[Table], form: str, also_known: Sequence[str] = ()) -> str:
    check_format(form, also_known)
    if form == "latex":
        return "% Needs \\usepackage{booktabs}.\n" + "\n".join(map(as_latex, captioned(tables)))
    return "\n".join(map(RENDERERS[form], tables))


def number(value: float | None, digits: int) -> str:
    if value is None or not math.isfinite(value):
        return "n/a"
    # From the digits that a CSV file keeps, so that a table rebuilt from one is the same.
    value = float(f"{value:.{KEPT_DIGITS}g}")
    return f"{value:z.{digits}f}" if abs(value) < 1e9 else f"{value:.{digits}e}"


def _field(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:z.{KEPT_DIGITS}g}"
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
    return (
        json.dumps(
            json.loads(json.dumps(value, default=repr), parse_constant=lambda _: None), indent=1
        )
        + "\n"
    )


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while either file is open: briefly in a virus scanner, or in Excel."""
    for pause in (0, *REPLACE_PAUSES):
        time.sleep(pause)
        with suppress(PermissionError):
            draft.replace(path)
            return
    raise PermissionError(
        f"cannot replace {path}: if another program has it open, close it and try again"
    )


def write_file(path: Path, content: str | bytes) -> None:
    """All or nothing, so that a full disk or a kill leaves the earlier file whole."""
    data = readable(content).encode() if isinstance(content, str) else content
    if path.exists() and not path.is_file():
        path.write_bytes(data)  # A pipe or a device cannot be replaced.
        return
    if path.is_symlink():
        path = path.resolve()  # The link stays, and its target is replaced.
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(data)
        if path.exists():
            # A file that its owner made private stays so. Some drives have no permissions.
            with suppress(OSError):
                shutil.copymode(path, draft)
        _replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
