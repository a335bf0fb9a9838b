"""Display formats and value labels come from the file's header, in every release of the format."""

import io
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from test_layouts import assert_right, refused, said
from test_where import COUNT, stata

from mcframe.data.formats import stata_header
from mcframe.data.formats.stata_header import read_stata_variables


@pytest.mark.parametrize("byteorder", ["<", ">"])
@pytest.mark.parametrize("release", [114, 117, 118, 119])
def test_formats_and_label_sets_in_files_that_pandas_writes(release, byteorder):
    table = pd.DataFrame({"y": [1.5], "t": pd.to_datetime(["1990-01-01"]), "país": ["a"]})
    table = table.astype({"país": "category"})
    if release < 118:
        table = table.rename(columns={"país": "land"})
    table.to_stata(
        "a.dta", version=release, byteorder=byteorder, convert_dates={"t": "tq"}, write_index=False
    )
    y, t, unit = read_stata_variables(Path("a.dta").read_bytes(), list(table)).values()
    assert (y, t, unit.label_set) == (("%10.0g", ""), ("%tq", ""), table.columns[2])


@pytest.mark.parametrize(
    ("release", "titles", "name", "display", "description", "expansion", "kind"),
    [
        (104, 32, 9, 7, 32, 0, b"l"),
        (105, 50, 9, 12, 32, 3, b"l"),
        (108, 99, 9, 12, 81, 3, b"l"),
        (110, 99, 33, 12, 81, 5, b"l"),
        (113, 99, 33, 12, 81, 5, b"\xfd"),
    ],
)
def test_formats_in_old_releases(release, titles, name, display, description, expansion, kind):
    def padded(width, *texts):
        return b"".join(text.ljust(width, b"\0") for text in texts)

    raw = struct.pack("<4BHI", release, 2, 1, 0, 2, 1) + bytes(titles) + 2 * kind
    raw += padded(name, b"y", b"t") + bytes(6) + padded(display, b"%9.0g", b"%tq")
    raw += padded(name, b"own", b"") + bytes(2 * description + expansion) + struct.pack("<2i", 7, 4)
    # pandas confirms that the file is well made. Before version 3 it cannot read 104 and 110.
    if release not in (104, 110) or int(pd.__version__.split(".")[0]) >= 3:
        assert pd.read_stata(io.BytesIO(raw)).iloc[0].tolist() == [7, pd.Timestamp("1961-01-01")]
    assert read_stata_variables(raw, ["y", "t"]) == {"y": ("%9.0g", "own"), "t": ("%tq", "")}


def test_dates_need_no_private_part_of_pandas(monkeypatch):
    read_stata = pd.read_stata

    class PublicReader:
        def __init__(self, *arguments, **options):
            reader = read_stata(*arguments, **options)
            self.read, self.value_labels = reader.read, reader.value_labels
            self.variable_labels = reader.variable_labels

        def __enter__(self):
            return self

        def __exit__(self, *error):
            return None

    monkeypatch.setattr(pd, "read_stata", PublicReader)
    assert "1960q1 to 1964q4" in said(assert_right(stata(np.arange(COUNT), "%tq")))


def test_a_release_of_unknown_layout_is_refused(monkeypatch):
    monkeypatch.setattr(stata_header, "TAGGED_RELEASES", ())
    refused("dates cannot be recognised in release 11", stata(np.arange(COUNT), "%tq"))


def test_a_header_that_is_misread_is_refused(monkeypatch):
    monkeypatch.setattr(stata_header, "_name_width", lambda release: 100)
    refused("dates cannot be recognised, because its header", stata(np.arange(COUNT), "%tq"))
