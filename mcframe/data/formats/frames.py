"""Tables whose columns have names and types: data frames, and Stata, SPSS and Parquet files."""

import io
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from mcframe.data import limits
from mcframe.data.cells import Cells, Columns, LabelledValue, RowPlaces, as_cells, cell_text
from mcframe.data.formats.libraries import import_optional_reader, translate_reader_errors
from mcframe.data.formats.raw_table import RawTable
from mcframe.data.formats.stata_header import read_stata_variables
from mcframe.data.formats.stored_dates import spss_periods, stata_periods
from mcframe.data.parsing.numbers import read_number
from mcframe.data.parsing.periods import names_a_period, period_label
from mcframe.errors import InputError

TIME_NAMES = re.compile(
    r"(?:.*[_ ])?(?:t|time|year|yr|date|datetime|period|quarter|qtr|month|week|day|wave)s?",
    re.IGNORECASE,
)
ValueLabels = Mapping[Any, str]
# The columns at some positions, and the value labels of those that have any.
LoadColumns = Callable[[list[int]], tuple[pd.DataFrame, Mapping[str, ValueLabels]]]


def _cells(column: "pd.Series[Any]") -> Cells:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiub":
        return column.to_numpy()
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # Lists or dicts, which are no numbers and no names.
        codes, distinct = pd.factorize(column.map(str))
    return as_cells([*distinct.tolist(), None])[codes]


def _apply_value_labels(cells: Cells, labels: ValueLabels, name: str, notes: list[str]) -> Cells:
    """Stata's `encode` hides numbers and dates behind codes in alphabetical order."""
    codes, distinct = pd.factorize(cells)
    texts = [cell_text(labels.get(code, period_label(code))) for code in distinct.tolist()]
    numbers = sum(
        code in labels and any(read_number(text, mark) is not None for mark in ".,")
        for code, text in zip(distinct.tolist(), texts, strict=True)
    )
    if 2 * numbers > len(texts):
        notes.append(f"{name} was read from its value labels, and not from their codes.")
        return as_cells([*texts, None])[codes]
    if len(set(texts)) < len(texts):
        return cells
    labelled = [LabelledValue(text) for text in texts]
    for one, code in zip(labelled, distinct.tolist(), strict=True):
        one.code = code
    return as_cells([*labelled, None])[codes]


def _typed_table(
    header: Sequence[Sequence[Any]],
    load: LoadColumns,
    name: str,
    source: str,
    notes: Mapping[str, str] | None = None,
) -> RawTable:
    def read(first: int, last: int, positions: Mapping[str, int]) -> Columns:
        used = sorted(set(positions.values()))
        frame, labels = load(used)
        columns = Columns({}, RowPlaces.of("row", np.arange(1, len(frame) + 1)))
        at = {n: position for position, n in enumerate(used)}
        for wanted, n in positions.items():
            cells = _cells(frame.iloc[:, at[n]])
            own = labels.get(frame.columns[at[n]])
            if own and cells.dtype.kind in "fiu":
                cells = _apply_value_labels(cells, own, wanted, columns.notes)
            columns.values[wanted] = cells
            if notes and header[0][n] in notes:
                columns.notes.append(notes[header[0][n]])
        return columns

    return RawTable(name, source, [(0, list(row)) for row in header], read)


def frame_table(
    frame: pd.DataFrame,
    name: str = "",
    source: str = "the DataFrame",
    labels: Mapping[str, ValueLabels] | None = None,
    notes: Mapping[str, str] | None = None,
) -> RawTable:
    """Named levels of the index are columns. So is a sole unnamed one, which has no name.
    `notes` say, by column, what was assumed in reading it."""
    index = frame.index
    levels = [
        n
        for n, level in enumerate(index.names)
        if (level not in frame.columns if level is not None else index.nlevels == 1)
    ]
    depth = 2 if frame.columns.nlevels == 2 else 1
    heads = [frame.columns.get_level_values(n) for n in (0, 1)] if depth == 2 else [frame.columns]
    header = [[*(index.names[n] for n in levels), *row] for row in heads]

    def load(used: list[int]) -> tuple[pd.DataFrame, dict[Any, Any]]:
        parts = {
            n: index.get_level_values(levels[n]).array
            if n < len(levels)
            else frame.iloc[:, n - len(levels)].array
            for n in used
        }
        return pd.DataFrame(parts, copy=False), {n: (labels or {}).get(header[0][n]) for n in used}

    return _typed_table(header, load, name, source, notes)


def is_path(data: Any) -> bool:
    return isinstance(data, str | os.PathLike)


def _from_polars(column: Any) -> Any:
    zone = getattr(column.dtype, "time_zone", None)
    if zone is None:
        return column.to_numpy()
    # NumPy has no time zones, so polars hands over the times in UTC.
    return pd.DatetimeIndex(column.to_numpy(), tz="UTC").tz_convert(zone)


def as_frame(data: Any) -> pd.DataFrame:
    """From pandas, polars or Arrow, or from a dict of columns."""
    if type(data).__module__.partition(".")[0] == "polars":
        if hasattr(data, "collect"):
            data = data.collect()
        if hasattr(data, "to_frame"):
            data = data.to_frame()
        return pd.DataFrame({column.name: _from_polars(column) for column in data.get_columns()})
    if isinstance(data, pd.Series):
        return data.to_frame("y" if data.name is None else data.name)
    if isinstance(data, Mapping) or getattr(getattr(data, "dtype", None), "names", None):
        with translate_reader_errors("the data", "columns of one length"):
            return pd.DataFrame(data)
    if not isinstance(data, pd.DataFrame) and hasattr(data, "to_pandas"):
        data = data.to_pandas()
    if not isinstance(data, pd.DataFrame):
        raise InputError(
            f"the data must be a file's path, a DataFrame or a Series, not {type(data).__name__}"
        )
    return data


def index_roles(frame: pd.DataFrame) -> tuple[pd.DataFrame, str, str]:
    """The frame, and which of its two index levels are unit and time. Time is the second, unless
    the first is more like it by its name, or else by its values."""
    levels = [frame.index.unique(n) for n in (0, 1)]
    named = [bool(TIME_NAMES.fullmatch(str(level.name))) for level in levels]
    dated = [all(names_a_period(period_label(v)) for v in level[:50]) for level in levels]
    if all(named) or (all(dated) and not any(named) and levels[0].name and levels[1].name):
        raise InputError(
            f"either of the index levels {levels[0].name} and {levels[1].name} could be time: "
            "give unit= and time="
        )
    roles = ("time", "unit") if (named[0], dated[0]) > (named[1], dated[1]) else ("unit", "time")
    names = {role: str(level.name or role) for level, role in zip(levels, roles, strict=True)}
    return frame.rename_axis(list(names.values())), names["unit"], names["time"]


def _convert_dates(
    frame: pd.DataFrame, formats: Mapping[str, str], as_periods: Callable[[Any, str], Cells | None]
) -> None:
    for name in frame.select_dtypes("number"):
        periods = as_periods(frame[name], formats[str(name)] or "")
        if periods is not None:
            frame[name] = pd.Series(periods, frame.index, dtype=object)


def stata_tables(raw: bytes, name: str, source: str) -> list[RawTable]:
    def load(used: list[int]) -> tuple[pd.DataFrame, dict[str, Any]]:
        wanted = [names[n] for n in used]
        with translate_reader_errors(source, "a Stata file"), opened() as reader:
            try:
                frame = reader.read(limits.MAX_ROWS + 1, columns=wanted)
            except StopIteration:
                raise InputError("the data have no rows") from None
            limits.check_shape(source, len(frame), len(names))
            label_sets = reader.value_labels()
        _convert_dates(frame, {n: variables[n].display_format for n in wanted}, stata_periods)
        return frame, {n: label_sets.get(variables[n].label_set) for n in wanted}

    def opened() -> Any:
        # pandas would turn years and quarters into days, and knows only some of the formats.
        return pd.read_stata(
            io.BytesIO(raw), convert_dates=False, convert_categoricals=False, iterator=True
        )

    with translate_reader_errors(source, "a Stata file"), opened() as reader:
        names = list(reader.variable_labels())
        limits.check_shape(source, 0, len(names))
        variables = read_stata_variables(raw, names)
    return [_typed_table([names], load, name, source)]


def spss_tables(raw: bytes, name: str, source: str) -> list[RawTable]:
    pyreadstat = import_optional_reader("pyreadstat", source, "an SPSS file")

    def read(**options: Any) -> tuple[pd.DataFrame, Any]:
        with translate_reader_errors(source, "an SPSS file"), TemporaryDirectory() as folder:
            path = Path(folder, "data.sav")
            path.write_bytes(raw)
            return pyreadstat.read_sav(str(path), disable_datetime_conversion=True, **options)

    def load(used: list[int]) -> tuple[pd.DataFrame, Mapping[str, ValueLabels]]:
        frame, found = read(usecols=[names[n] for n in used], row_limit=limits.MAX_ROWS + 1)
        limits.check_shape(source, len(frame), len(names))
        _convert_dates(frame, found.original_variable_types, spss_periods)
        return frame, found.variable_value_labels

    about = read(metadataonly=True)[1]
    names = about.column_names
    limits.check_shape(source, about.number_rows or 0, len(names))
    return [_typed_table([names], load, name, source)]


def parquet_tables(raw: bytes, name: str, source: str) -> list[RawTable]:
    parquet = import_optional_reader("pyarrow.parquet", source, "a Parquet file")
    with translate_reader_errors(source, "a Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(raw))
        about, names = file.metadata, file.schema_arrow.names
        limits.check_shape(source, about.num_rows, len(names))
        size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        limits.check_unpacked(source, size, len(raw))

    def load(used: list[int]) -> tuple[pd.DataFrame, dict[str, ValueLabels]]:
        wanted = [names[n] for n in used]
        # A repeated value takes no room in the file, and eight bytes once it is read.
        limits.check_unpacked(source, 8 * about.num_rows * len(used), limits.MAX_BYTES)
        with translate_reader_errors(source, "a Parquet file"):
            return file.read(wanted, use_threads=False).to_pandas().reset_index()[wanted], {}

    return [_typed_table([names], load, name, source)]
