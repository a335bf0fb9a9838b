"""A data file costs what its values cost, and past a limit it is refused with the cause."""

import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from counting import peak_bytes
from helpers import ROOT
from test_text_files import CLEAN, assert_clean, run, saved

import mcframe
from mcframe.data import limits
from mcframe.data.formats import raw_table
from mcframe.data.formats import text as delimited

SHEET = "xl/worksheets/sheet1.xml"


def workbook(*replacements, part=SHEET):
    """The clean data, with each (pattern, text) applied to one part of the archive."""
    CLEAN.to_excel("clean.xlsx", index=False)
    with zipfile.ZipFile("clean.xlsx") as clean, zipfile.ZipFile("data.xlsx", "w") as changed:
        for name in clean.namelist():
            text = clean.read(name).decode()
            for pattern, new in replacements if name == part else ():
                text, count = re.subn(pattern, new, text)
                assert count
            changed.writestr(name, text, zipfile.ZIP_DEFLATED)
    return "data.xlsx"


def last_row(cell):
    return "</sheetData>", f'<row r="1048576">{cell}</row></sheetData>'


def dimension(area):
    return '<dimension ref="[^"]*"', f'<dimension ref="{area}"'


WORKBOOKS = {
    "a formatted last cell": [last_row('<c r="XFD1048576" s="0"/>'), dimension("A1:XFD1048576")],
    "a formatted last column": [(r'(<row r="(\d+)".*?)</row>', r'\1<c r="XFD\2" s="0"/></row>')],
    "too large a dimension": [dimension("A1:XFD1048576")],
    "too small a dimension": [dimension("A1:B2")],
    "a vast merged range": [
        ("</sheetData>", '</sheetData><mergeCells><mergeCell ref="H1:XFD1048576"/></mergeCells>')
    ],
}


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_empty_cells_cost_nothing(kind):
    expected = run(workbook()).report()
    path = workbook(*WORKBOOKS[kind])
    assert peak_bytes(lambda: assert_clean(path)) < 5_000_000
    assert run(path).report() == expected


def test_a_far_off_remark_is_a_footnote():
    book = openpyxl.load_workbook(workbook())
    book.active["XFD1048576"] = "The end"
    book.save("data.xlsx")
    assert "footnotes: row 1048576" in assert_clean("data.xlsx").report()


def test_a_workbook_that_unpacks_to_too_much(monkeypatch):
    path = workbook(("<fonts", " " * 20_000_000 + "<fonts"), part="xl/styles.xml")
    with pytest.raises(mcframe.InputError, match=r"unpacks to 20,0.* 200 times the size"):
        run(path)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(mcframe.InputError, match=r"unpacks to .* limit of 1,000 bytes"):
        run(workbook())


def test_too_many_bytes_are_not_read():
    with Path("data.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)  # Sparse: it takes no room on the disk.

    def refused():
        with pytest.raises(mcframe.InputError, match="limit of 1,000,000,000 bytes"):
            run("data.csv")

    assert peak_bytes(refused) < 50_000_000


@pytest.mark.parametrize("suffix", ["csv", "dta", "xlsx"])
@pytest.mark.parametrize(("what", "size"), [("rows", len(CLEAN)), ("columns", CLEAN.shape[1])])
def test_rows_and_columns_in_each_format(suffix, what, size, monkeypatch):
    CLEAN.to_stata("data.dta", write_index=False, version=118)
    saved(CLEAN.to_csv(index=False, sep=";"))
    workbook()
    size += what == "rows" and suffix != "dta"  # The header.
    monkeypatch.setattr(limits, f"MAX_{what.upper()}", size)
    assert_clean(f"data.{suffix}")
    monkeypatch.setattr(limits, f"MAX_{what.upper()}", size - 1)
    with pytest.raises(mcframe.InputError, match=f"over the limit of {size - 1} {what}"):
        run(f"data.{suffix}")


def test_a_sparse_grid(monkeypatch):
    apart = CLEAN.assign(year=np.arange(len(CLEAN)))
    monkeypatch.setattr(limits, "MAX_GRID", 2 * len(CLEAN))
    assert_clean(CLEAN)
    with pytest.raises(mcframe.InputError, match=r"4 units by the 120 periods .* 240 cells"):
        run(apart)


@pytest.mark.parametrize("batch", [1, 3, 1000])
def test_rows_read_alike_in_batches_of_any_size(batch, monkeypatch):
    monkeypatch.setattr(raw_table, "ROWS_AT_ONCE", batch)
    head, *lines = CLEAN.to_csv(index=False).splitlines()
    text = "\n".join([head, *lines[:110], head, *lines[110:], "Source: a survey", "Revised"])
    assert "footnotes: line 112, 123, 124" in assert_clean(saved(text)).report()
    with pytest.raises(mcframe.InputError, match="line 112: 1 fields under 5 names"):
        run(saved("\n".join([head, *lines[:110], "A remark", *lines[110:]])))
    named = [f"{n},{line}" for n, line in enumerate(lines)]
    assert_clean(saved("\n".join([head, *named])))
    with pytest.raises(mcframe.InputError, match="line 2: 6 fields under 5 names"):
        run(saved("\n".join([head, *named[:-1], lines[-1]])))


def test_the_docs_state_each_limit():
    page = (ROOT / "docs" / "files.md").read_text("utf-8")
    stated = page.partition("## Limits")[2].partition("\n## ")[0]
    for name in (name for name in vars(limits) if name.isupper()):
        assert re.search(rf"(?<![\d,]){getattr(limits, name):,}(?!,?\d)", stated), name


ODD_LINES = {
    "nothing": [],
    "an empty line": [""],
    "an empty row": [",,,,"],
    "a header": ["country,year,y,a,b"],
    "a line break in a field": ['"New', 'name",1970,1,2,3'],
    "a field too many, and one too few": ["Z,1970,1,2,3,4", "Z,1971,1,2"],
}


@pytest.mark.parametrize("odd", ODD_LINES)
@pytest.mark.parametrize("block", [1, 300])
def test_the_quick_way_through_a_long_text_reads_the_same(odd, block, monkeypatch):
    def read():
        try:
            columns = delimited.read_delimited(raw, ["b", "country"], "data.csv")
        except mcframe.InputError as error:
            return str(error)
        return (
            [cells.tolist() for cells in columns.values.values()],
            [*columns.places],
            columns.notes,
        )

    lines = CLEAN.to_csv(index=False).splitlines()
    raw = "\n".join(["A title", *lines[:70], *ODD_LINES[odd], *lines[70:], "The end"]).encode()
    careful, plain_fields, quick = read(), delimited._regular_fields, []
    monkeypatch.setattr(
        delimited, "_regular_fields", lambda *a: quick.append(plain_fields(*a)) or quick[-1]
    )
    monkeypatch.setattr(delimited, "EDGE", 200)
    monkeypatch.setattr(delimited, "CHARACTERS_AT_ONCE", block)
    assert read() == careful
    assert quick
    assert all(quick) == (odd == "nothing")
