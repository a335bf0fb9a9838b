"""What calamine does not tell about an .xlsx sheet, and what it must not be given.

It reads an error and a formula without a value as empty cells. It also fills the whole area up to
the last value, at 32 bytes a cell, so one remark in a far corner could take all the memory.
"""

import io
import posixpath
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from mcframe.data import limits
from mcframe.data.cells import UncalculatedFormula, uncalculated_formulas

DIGITS = "0123456789"
# An area of this many cells costs too little to be worth closing up.
SMALL_AREA = 100_000


@dataclass
class SheetSurvey:
    """The rows and the columns that hold something, counted from 1.
    `unread` has, by row and column, the cells that calamine does not read as they are meant."""

    rows: list[int]
    columns: list[int]
    unread: dict[int, dict[int, Any]] = field(default_factory=dict)

    @cached_property
    def is_sparse(self) -> bool:
        area = max(self.rows, default=0) * max(self.columns, default=0)
        return area > max(SMALL_AREA, 2 * len(self.rows) * len(self.columns))

    def formulas(self, rows: Iterable[int]) -> list[UncalculatedFormula]:
        """Those without a value, in these rows."""
        return uncalculated_formulas(
            [cell for row in sorted(rows) for cell in self.unread[row].values()]
        )


@cache
def _without_namespace(name: str) -> str:
    """Without the namespace, which differs in Strict Open XML."""
    return name.rpartition("}")[2]


@cache
def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def column_letters(number: int) -> str:
    letters = ""
    while number:
        number, rest = divmod(number - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters


def _filled_rows(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[int, dict[int, Element]]]:
    """Each row's number, and by column its cells that have a value or a formula."""
    number = 0
    with archive.open(part) as stream:
        for _, row in ElementTree.iterparse(stream):
            if _without_namespace(row.tag) != "row":
                continue
            # A row or a cell without a reference follows the one before it.
            number = int(row.get("r") or number + 1)
            column = 0
            cells = {}
            for cell in row:
                reference = cell.get("r")
                column = _column_number(reference.rstrip(DIGITS)) if reference else column + 1
                if len(cell):
                    cells[column] = cell
            if cells:
                yield number, cells
            row.clear()


class XlsxPackage:
    """The parts of an .xlsx file."""

    def __init__(self, raw: bytes) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(raw))
        workbook = next(part for part, kind in self._links("").values() if kind == "officeDocument")
        links = self._links(workbook)
        # The part that holds each worksheet. A sheet may also be a chart.
        self.sheets: dict[str, str] = {}
        self.asks_to_calculate = False
        for element in ElementTree.fromstring(self.archive.read(workbook)).iter():
            attributes = {_without_namespace(name): value for name, value in element.items()}
            if _without_namespace(element.tag) == "calcPr":
                self.asks_to_calculate = attributes.get("fullCalcOnLoad") in ("1", "true")
            if _without_namespace(element.tag) == "sheet" and attributes.get("id") in links:
                part, kind = links[attributes["id"]]
                if kind == "worksheet":
                    self.sheets[attributes["name"]] = part

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The parts that this one refers to, each with its kind."""
        names = {name.replace("\\", "/").lower(): name for name in self.archive.namelist()}
        folder, file = posixpath.split(part.replace("\\", "/"))
        listing = names[posixpath.join(folder, "_rels", f"{file}.rels").lower()]
        links = {}
        for link in ElementTree.fromstring(self.archive.read(listing)):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            kind = posixpath.basename(link.attrib["Type"])
            links[link.attrib["Id"]] = names.get(target.lower(), target), kind
        return links

    def survey(self, sheet: str, source: str) -> SheetSurvey:
        rows: set[int] = set()
        columns: set[int] = set()
        count = 0
        unread: dict[int, dict[int, Any]] = {}
        zeros = []
        has_results = False
        for number, cells in _filled_rows(self.archive, self.sheets[sheet]):
            rows.add(number)
            columns.update(cells)
            count += len(cells)
            limits.check_shape(source, len(rows), max(cells))
            for column, cell in cells.items():
                if cell.get("t") != "e" and _without_namespace(cell[0].tag) != "f":
                    continue
                value = next(
                    (part.text for part in cell if _without_namespace(part.tag) == "v"), None
                )
                if cell.get("t") == "e":
                    unread.setdefault(number, {})[column] = value
                elif value == "0":
                    zeros.append((number, column))
                elif value or cell.get("t") in ("str", "inlineStr"):
                    has_results = True
                else:
                    unread.setdefault(number, {})[column] = _formula_at(number, column)
        # XlsxWriter gives every formula the value 0, and asks Excel to calculate them on opening.
        if self.asks_to_calculate and not has_results:
            for number, column in zeros:
                unread.setdefault(number, {})[column] = _formula_at(number, column)
        survey = SheetSurvey(sorted(rows), sorted(columns), unread)
        if len(rows) * len(columns) > 2 * count:
            limits.check_limit(source, len(rows) * len(columns), limits.MAX_GRID, "cells")
        return survey

    def closed_up(self, sheet: str, survey: SheetSurvey) -> bytes:
        """The workbook with this sheet alone, and without its empty rows and columns."""
        rows = {number: n for n, number in enumerate(survey.rows, 1)}
        letters = {number: column_letters(n) for n, number in enumerate(survey.columns, 1)}
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as copy:
            for name in set(self.archive.namelist()) - set(self.sheets.values()):
                copy.writestr(name, self.archive.read(name))
            with copy.open(self.sheets[sheet], "w") as part:
                part.write(b"<worksheet><sheetData>")
                for number, cells in _filled_rows(self.archive, self.sheets[sheet]):
                    row = Element("row", r=str(rows[number]))
                    for column, cell in cells.items():
                        cell.set("r", f"{letters[column]}{rows[number]}")
                        row.append(cell)
                    part.write(ElementTree.tostring(row))
                part.write(b"</sheetData></worksheet>")
        return content.getvalue()


def _formula_at(row: int, column: int) -> UncalculatedFormula:
    return UncalculatedFormula(f"{column_letters(column)}{row}")
