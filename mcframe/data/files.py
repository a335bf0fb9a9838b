"""The wanted columns of a text, Stata or Excel file or of a DataFrame, not yet interpreted."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from mcframe.data.rows import Columns, below_header, best_header, located_columns, read_delimited
from mcframe.errors import InputError, suggest


def _read_excel(raw: bytes, wanted: Sequence[str], source: str, sheet: str | None) -> Columns:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(raw), data_only=True)
        sheets = {
            s.title: [(n, list(r)) for n, r in enumerate(s.values, 1)] for s in book.worksheets
        }
    except Exception as error:
        raise InputError(f"cannot read {source} as an Excel workbook: {error}") from None
    if sheet is not None and sheet not in sheets:
        raise InputError(f"{source} has no sheet '{sheet}'. {suggest(sheet, sheets)}")
    matches = {name: best_header(rows, wanted)[0][0] for name, rows in sheets.items()}
    complete = [name for name in sheets if matches[name] == len(set(wanted))]
    if sheet is None and len(complete) > 1:
        raise InputError(
            f"the sheets {', '.join(complete)} all have these columns: choose with --sheet"
        )
    sheet = sheet or max(matches, key=lambda name: matches[name])
    return below_header(sheets[sheet], wanted, f"{source} (sheet {sheet})", "row")


def _read_stata(raw: bytes, wanted: Sequence[str], source: str, unit: str | None) -> Columns:
    try:
        with warnings.catch_warnings(action="ignore"):
            frame = pd.read_stata(io.BytesIO(raw), convert_categoricals=False)
    except Exception as error:
        raise InputError(f"cannot read {source} as a Stata file: {error}") from None
    columns = frame_columns(frame, wanted, source)
    if unit is not None:
        # Value labels name the units; the other columns keep their numbers.
        name = frame.columns[located_columns(list(frame.columns), [unit], source)[unit]]
        try:
            with warnings.catch_warnings(action="ignore"):
                labels = pd.read_stata(io.BytesIO(raw), columns=[name])[name]
        except ValueError:
            return columns
        if isinstance(labels.dtype, pd.CategoricalDtype):
            columns.values[unit] = labels.tolist()
    return columns


def frame_columns(
    frame: pd.DataFrame, wanted: Sequence[str], source: str = "the DataFrame"
) -> Columns:
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    places = [f"row {position + 1}" for position in range(len(frame))]
    frame = frame.reset_index(level=levels) if levels else frame
    positions = located_columns(list(frame.columns), wanted, source)
    return Columns({name: frame.iloc[:, n].tolist() for name, n in positions.items()}, places)


def file_columns(
    path: Path, wanted: Sequence[str], unit: str | None, sheet: str | None, encoding: str | None
) -> Columns:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read '{path}': {error.strerror}") from None
    if raw.startswith(b"PK\x03\x04"):
        return _read_excel(raw, wanted, str(path), sheet)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is in Excel's old .xls format: save it as .xlsx or .csv")
    if path.suffix.lower() == ".dta" or raw.startswith(b"<stata_dta>"):
        return _read_stata(raw, wanted, str(path), unit)
    return read_delimited(raw, wanted, str(path), encoding)
