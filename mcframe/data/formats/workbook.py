"""Excel's and OpenDocument's workbooks, which calamine reads."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from itertools import islice
from typing import IO, Any
from xml.parsers import expat

from mcframe.data import limits
from mcframe.data.cells import Columns, refuse_uncalculated
from mcframe.data.formats.libraries import translate_reader_errors
from mcframe.data.formats.raw_table import NumberedRow, RawTable, table_from_rows
from mcframe.data.formats.xlsx_cells import SheetSurvey, XlsxPackage
from mcframe.wording import short_list

# A few rows of formulas below a table are its totals and averages.
MOST_SUMMARY_ROWS = 5


def _open_workbook(raw: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(raw))


def _xlsx_rows(sheet: Any, survey: SheetSurvey) -> Iterator[NumberedRow]:
    """The rows that hold something, each with its cells in their own columns."""
    if sheet.start is None:
        lines: Iterator[list[Any]] = iter(())
    else:
        # calamine gives the empty rows above the first value, but not the empty columns before it.
        lines = ([""] * (sheet.end[1] + 1 - len(line)) + line for line in sheet.iter_rows())
    before = 0
    for number in survey.rows:
        if survey.is_sparse:
            filled = {
                c: v for c, v in zip(survey.columns, next(lines, []), strict=False) if v != ""
            }
            cells = _place_cells(filled, [])
        else:
            cells = next(islice(lines, number - before - 1, None), [])
        cells = _place_cells(survey.unread.get(number, {}), cells)
        while cells and cells[-1] == "":
            cells.pop()
        before = number
        yield number, cells


def _place_cells(by_column: Mapping[int, Any], cells: list[Any]) -> list[Any]:
    cells += [""] * (max(by_column, default=0) - len(cells))
    for column, value in by_column.items():
        cells[column - 1] = value
    return cells


def _with_formula_checks(table: RawTable, survey: SheetSurvey) -> RawTable:
    """Formulas without values are refused where they are headings or whole rows. Elsewhere they
    are refused only if they are used."""
    every = survey.formulas(survey.unread)
    if not every:
        return table

    def read(first: int, last: int, positions: Mapping[str, int]) -> Columns:
        for _, cells in table.top[first : last + 1]:
            refuse_uncalculated(cells, f"the header of {table.source}")
        columns = table.read(first, last, positions)
        kept = set(columns.places.numbers.tolist())
        lost = [n for n in survey.unread.keys() - kept if n > table.top[last][0]]
        formulas = survey.formulas(lost)
        if len(lost) > MOST_SUMMARY_ROWS or not kept:
            refuse_uncalculated(formulas, table.source)
        if formulas:
            references = short_list([formula.reference for formula in formulas], 3)
            columns.notes.append(f"Rows of formulas without values were left out: {references}.")
        return columns

    remark = f"It has formulas that have no values, the first in {every[0].reference}."
    return replace(table, read=read, remark=remark)


def xlsx_tables(raw: bytes, source: str) -> list[RawTable]:
    kind = "an Excel workbook"
    with translate_reader_errors(source, kind):
        package = XlsxPackage(raw)
        book = _open_workbook(raw)
        surveys = {name: package.survey(name, source) for name in package.sheets}

    # Only one sheet at a time is held in memory.
    @lru_cache(maxsize=1)
    def sheet(name: str) -> Any:
        with translate_reader_errors(source, kind):
            if surveys[name].is_sparse:
                return _open_workbook(package.closed_up(name, surveys[name])).get_sheet_by_name(
                    name
                )
            return book.get_sheet_by_name(name)

    def rows(name: str) -> Iterator[NumberedRow]:
        with translate_reader_errors(source, kind, quiet=False):
            yield from _xlsx_rows(sheet(name), surveys[name])

    tables = []
    for name, survey in surveys.items():
        table = table_from_rows(partial(rows, name), name, f"{source} (sheet {name})", "row")
        tables.append(_with_formula_checks(table, survey))
    if not any(table.top for table in tables):
        for survey in surveys.values():
            refuse_uncalculated(survey.formulas(survey.unread), source)
    return tables


def _check_ods_area(content: IO[bytes], source: str) -> None:
    """calamine fills the area up to the last value, which a few bytes can put far away."""
    before = row = column = height = width = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal before, row, column, height, width
        if tag == "table:table":
            before += height * width
            row = height = width = 0
        elif tag == "table:table-row":
            row += int(attributes.get("table:number-rows-repeated", 1))
            column = 0
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes or "table:formula" in attributes:
                height, width = row, max(width, column)
                limits.check_limit(source, before + height * width, limits.MAX_GRID, "cells")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(content)


def calamine_tables(raw: bytes, source: str) -> list[RawTable]:
    """Excel's old .xls, whose sheets are small by design, and OpenDocument's .ods."""
    is_ods = raw.startswith(b"PK")
    kind = "an OpenDocument spreadsheet" if is_ods else "an Excel workbook"

    def rows(name: str) -> Iterator[NumberedRow]:
        with translate_reader_errors(source, kind):
            sheet = book.get_sheet_by_name(name)
            limits.check_shape(source, sheet.height, sheet.width)
            return enumerate(sheet.to_python(skip_empty_area=False), 1)

    with translate_reader_errors(source, kind):
        if is_ods:
            with zipfile.ZipFile(io.BytesIO(raw)) as archive, archive.open("content.xml") as part:
                _check_ods_area(part, source)
        book = _open_workbook(raw)
    return [
        table_from_rows(partial(rows, name), name, f"{source} (sheet {name})", "row")
        for name in book.sheet_names
    ]
