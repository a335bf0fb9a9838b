"""R's .rds and .rda files, with the classes whose stored numbers are not their values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mcframe.data import limits
from mcframe.data.cells import Cells
from mcframe.data.formats.frames import ValueLabels, frame_table
from mcframe.data.formats.libraries import import_optional_reader, translate_reader_errors
from mcframe.data.formats.raw_table import RawTable
from mcframe.data.formats.stored_dates import r_datetimes, r_days, zoo_periods
from mcframe.errors import InputError
from mcframe.panel import Floats

Attributes = Mapping[str, Any]


@dataclass(frozen=True)
class _LabelledColumn:
    codes: Floats
    labels: ValueLabels


def _floats(numbers: Any) -> Floats:
    return np.ma.filled(numbers * 1.0, np.nan)


@dataclass(frozen=True)
class _DateColumn:
    periods: Cells
    assumed: str = ""


def _convert_dates(stored: Any, _: Attributes) -> _DateColumn:
    return _DateColumn(r_days(_floats(stored)))


def _convert_datetimes(stored: Any, attributes: Attributes) -> _DateColumn:
    zones = attributes.get("tzone")
    return _DateColumn(*r_datetimes(_floats(stored), "" if zones is None else str(zones[0])))


def _large_integers(stored: Any, _: Attributes) -> Floats:
    """bit64 keeps them in the bits of doubles, and the smallest stands for NA."""
    whole = np.ma.getdata(stored).astype(float).view(np.int64)
    return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)


def _convert_labelled(stored: Any, attributes: Attributes) -> Any:
    """What haven makes of a variable of Stata's or SPSS's, with SPSS's codes for missing."""
    if stored.dtype.kind not in "fiu":
        return stored
    codes = _floats(stored)
    low, high = attributes.get("na_range", (np.inf, np.inf))
    missing = np.isin(codes, attributes.get("na_values", ())) | ((low <= codes) & (codes <= high))
    labels = {}
    named = attributes.get("labels")
    if named is not None and len(named):
        labels = dict(zip(named.values.tolist(), named[named.dims[0]].values.tolist(), strict=True))
    return _LabelledColumn(np.where(missing, np.nan, codes), labels)


def r_tables(raw: bytes, name: str, source: str) -> list[RawTable]:
    """The data frame of an .rds file, or each of those in an .rda file."""
    rdata = import_optional_reader("rdata", source, "an R data file")
    usual = rdata.conversion.DEFAULT_CLASS_MAP

    def data_frame(columns: Mapping[str, Any], attributes: Attributes) -> pd.DataFrame:
        coded = {key: one for key, one in columns.items() if isinstance(one, _LabelledColumn)}
        dated = {key: one for key, one in columns.items() if isinstance(one, _DateColumn)}
        plain = {**columns, **{key: one.codes for key, one in coded.items()}}
        # Dates go in afterwards, or pandas would convert them to a type of its own.
        plain |= {key: np.zeros(len(one.periods)) for key, one in dated.items()}
        frame = usual["data.frame"](plain, attributes)
        for key, one in dated.items():
            frame[key] = pd.Series(one.periods, frame.index, dtype=object)
        frame.attrs["notes"] = {
            key: f"{key} has no known time zone, so {one.assumed}."
            for key, one in dated.items()
            if one.assumed
        }
        frame.attrs["labels"] = {key: one.labels for key, one in coded.items()}
        return frame

    classes = {
        **usual,
        "data.frame": data_frame,
        "Date": _convert_dates,
        "POSIXct": _convert_datetimes,
        "yearqtr": lambda stored, _: _DateColumn(zoo_periods(_floats(stored), "q")),
        "yearmon": lambda stored, _: _DateColumn(zoo_periods(_floats(stored), "m")),
        # tsibble stores each period as its first day.
        **dict.fromkeys(("yearquarter", "yearmonth", "yearweek"), _convert_dates),
        "integer64": _large_integers,
        "haven_labelled": _convert_labelled,
        # haven's earlier name. Hmisc puts it on factors and dates too, whose own class must decide.
        "labelled": lambda stored, own: (
            _convert_labelled(stored, own) if "labels" in own else NotImplemented
        ),
    }
    with translate_reader_errors(source, "an R data file"):
        parsed = rdata.parser.parse_data(raw, extension=".rda" if raw[:2] == b"RD" else ".rds")
        found = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
    objects = found if isinstance(found, dict) else {name: found}
    frames = {str(key): one for key, one in objects.items() if isinstance(one, pd.DataFrame)}
    if not frames:
        raise InputError(f"{source} holds no data frame")
    for frame in frames.values():
        limits.check_shape(source, *frame.shape)
    return [
        frame_table(
            frame,
            key,
            source if len(frames) == 1 else f"{source} ({key})",
            frame.attrs.pop("labels"),
            frame.attrs.pop("notes"),
        )
        for key, frame in frames.items()
    ]
