"""Columns of cells as a file has them, and where each row came from."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcframe.errors import InputError
from mcframe.panel import Ints
from mcframe.wording import short_list

# One column. Those of a text file are arrays of strings, with a third of the memory of objects.
Cells = NDArray[Any]
FARTHEST_REPEAT = 100_000


@dataclass(frozen=True)
class RowPlaces:
    """Each row's place, such as "line 7", which is spelled only when a message needs it.
    `word_of` is each row's position among the `words`."""

    words: tuple[str, ...]
    word_of: Ints
    numbers: Ints

    @classmethod
    def of(cls, word: str, numbers: Ints) -> "RowPlaces":
        return cls((word,), np.broadcast_to(np.int64(0), len(numbers)), numbers)

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, row: int | np.integer[Any]) -> str:
        return f"{self.words[self.word_of[row]]} {self.numbers[row]}"

    def __iter__(self) -> Iterator[str]:
        return (self[row] for row in range(len(self)))

    def take(self, rows: Ints) -> "RowPlaces":
        return RowPlaces(self.words, self.word_of[rows], self.numbers[rows])


@dataclass
class Columns:
    """`places` says where each row came from, and `notes` what was assumed or passed over."""

    values: dict[str, Cells]
    places: RowPlaces
    notes: list[str] = field(default_factory=list)
    separator: str = ""
    # Of columns whose cells came from other rows than `places` says.
    own_places: dict[str, RowPlaces] = field(default_factory=dict)

    def take(self, rows: Ints) -> "Columns":
        values = {name: cells[rows] for name, cells in self.values.items()}
        own = {name: places.take(rows) for name, places in self.own_places.items()}
        return Columns(values, self.places.take(rows), list(self.notes), self.separator, own)


class LabelledValue(str):
    """A value label of Stata's or SPSS's: it is the label as a text, and `code` as a number."""

    code: float


@dataclass(frozen=True)
class UncalculatedFormula:
    """A spreadsheet's formula whose value is not in the file. It looks empty until it is used."""

    reference: str

    def __str__(self) -> str:
        return ""


def uncalculated_formulas(cells: Cells | Sequence[Any]) -> list[UncalculatedFormula]:
    if isinstance(cells, np.ndarray) and cells.dtype.kind != "O":
        return []
    if UncalculatedFormula not in set(map(type, cells)):
        return []
    return [cell for cell in cells if isinstance(cell, UncalculatedFormula)]


def refuse_uncalculated(cells: Cells | Sequence[Any], owner: str) -> None:
    references = list(dict.fromkeys(cell.reference for cell in uncalculated_formulas(cells)))
    if references:
        raise InputError(
            f"{owner} has formulas that have no values, in the cells {short_list(references, 3)}. "
            "Open the workbook in Excel or LibreOffice, let it calculate them, and save it"
        )


def cell_text(cell: Any) -> str:
    if cell is None:
        return ""
    if not isinstance(cell, str) and str(cell) in ("None", "nan", "NaT", "<NA>"):
        return ""
    text = str(cell)
    if not text.isascii():
        text = re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFC", text))
    return " ".join(text.split())


def as_cells(items: Sequence[Any]) -> Cells:
    return np.fromiter(items, object, len(items))


def concatenate_cells(parts: Sequence[Cells]) -> Cells:
    alike = len({part.dtype for part in parts}) == 1
    return np.concatenate(parts if alike else [part.astype(object) for part in parts])


def _factorize(items: list[Any]) -> tuple[Ints, list[Any]]:
    number_of = {item: n for n, item in enumerate(dict.fromkeys(items))}
    return np.fromiter(map(number_of.__getitem__, items), np.int64, len(items)), list(number_of)


def _factorize_texts(cells: Cells) -> tuple[Ints, list[Any]]:
    """A sorted panel's keys repeat at a fixed distance. Only other cells are looked up."""
    step = int((cells[1:FARTHEST_REPEAT] == cells[0]).argmax()) + 1
    is_new = np.r_[np.ones(step, bool), cells[step:] != cells[:-step]]
    codes, distinct = _factorize(cells[is_new].tolist())
    latest = np.pad(np.where(is_new, np.cumsum(is_new) - 1, 0), (0, -len(cells) % step))
    return codes[np.maximum.accumulate(latest.reshape(-1, step)).ravel()[: len(cells)]], distinct


def factorize_labels(
    cells: Cells, label: Callable[[Any], str] = cell_text
) -> tuple[Ints, list[str]]:
    """Each row's position among the distinct labels, which are worked out once each."""
    if cells.dtype.kind in "fiub":
        numbers, codes = np.unique(cells, return_inverse=True)
        if numbers.dtype == np.float32:
            # Stata's default type holds 1990.1 as 1990.0999755859375.
            numbers = numbers.astype(str).astype(float)
        distinct = numbers.tolist()
    elif cells.dtype.kind == "T" and len(cells) > 1:
        codes, distinct = _factorize_texts(cells)
    else:
        codes, distinct = _factorize(cells.tolist())
    merged, labels = _factorize([label(cell) for cell in distinct])
    return merged[codes], labels


def combine_codes(codes: Sequence[Ints]) -> Ints:
    """One code, counted from 0, for each combination that occurs."""
    key = np.zeros(len(codes[0]), np.int64)
    for part in codes:
        key = np.unique(key * (part.max(initial=0) + 1) + part, return_inverse=True)[1]
    return key


def is_blank(cells: Cells) -> NDArray[np.bool_]:
    if cells.dtype.kind == "T":
        return (cells == "") | np.strings.isspace(cells)
    if cells.dtype.kind in "fiub":
        return np.isnan(cells)
    codes, labels = factorize_labels(cells)
    return np.array([not label for label in labels], bool)[codes]
