"""Fit a table to pages: its type size, its width, and where it is split.

Lengths are those of the standard article class at 10 pt, whose page is among the narrowest."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from mcframe.report.render.markup import display_width, render_label
from mcframe.report.render.splitting import split_wide_table
from mcframe.report.render.table import Entry, Line, Ruler, Table


class TypeSize(NamedTuple):
    """A type size of LaTeX's. In points, `em` is the width of two digits, and `line` the height
    of a line."""

    name: str
    em: float
    line: float


SIZES = (
    TypeSize("small", 9.25, 11),
    TypeSize("footnotesize", 8.5, 9.5),
    TypeSize("scriptsize", 8, 8),
)
NOTES = SIZES[-1]
# In points. The height leaves room for a caption of three lines.
TEXT_WIDTH, TEXT_HEIGHT = 345, 495
LEAST_GAP, AMPLE_GAP, RULE = 7, 16, 6
# Of the line. Under a narrower table the notes would run to many lines.
LEAST_SHARE = 0.6
# In hundredths of an em. Other capitals take 75, and the rest 53.
CHARACTERS = (
    dict.fromkeys("0123456789*", 50)
    | dict.fromkeys(".,:;![]ijlf", 29)
    | dict.fromkeys(" ()Irst_", 38)
    | dict.fromkeys("=+<>%mw", 83)
)
MINUS, BOLD = 45, 1.15


class PageFit(NamedTuple):
    """Each page holds pieces of the table, one above another. `share` is of the line's width."""

    size: TypeSize
    share: float
    pages: list[list[Table]]


def _entry_width(entry: Entry) -> int:
    text = render_label(entry.text, "text")
    total = sum(CHARACTERS.get(c) or (75 if c.isupper() else 53 * display_width(c)) for c in text)
    total += MINUS * len(re.findall("-[0-9]", text))
    return math.ceil(total * (BOLD if entry.marked or entry.best else 1))


def _height(line: Line, size: TypeSize) -> float:
    """Heads come with rules, and sections and groups with a space."""
    if line.kind == "head":
        return size.line + 2 * RULE
    if line.kind == "section":
        return size.line + RULE
    return size.line + RULE / 2 if line.apart else size.line


def _runs(piece: Table) -> Iterator[list[Line]]:
    """Heads or a section, with the rows below them."""
    run: list[Line] = []
    for line in piece.lines:
        if run and line.kind in ("head", "section") and run[-1].kind in ("body", "errors"):
            yield run
            run = []
        run.append(line)
    yield run


def _unbroken(run: list[Line], size: TypeSize, room: float) -> Iterator[list[Line]]:
    """The lines that stay together: a whole run if a page can hold it, or else each row with
    its errors."""
    if sum(_height(line, size) for line in run) <= room:
        yield run
        return
    starts = [n for n, line in enumerate(run) if line.kind == "body"][1:]
    for start, end in zip([0, *starts], [*starts, len(run)], strict=True):
        yield run[start:end]


def _pages(pieces: list[Table], size: TypeSize, room: float) -> list[list[Table]]:
    """What goes on to another page does so under its latest heads."""
    pages: list[list[Table]] = [[]]
    used = 0.0
    for piece in pieces:
        heads: list[Line] = []
        is_open = False
        for lines in (lines for run in _runs(piece) for lines in _unbroken(run, size, room)):
            own = [line for line in lines if line.kind == "head"]
            heads = own or heads
            if pages[-1] and used + sum(_height(line, size) for line in lines) > room:
                pages.append([])
                used = 0
                is_open = False
                if not own:
                    lines = heads + lines
            if not is_open:
                pages[-1].append(replace(piece, lines=[]))
                is_open = True
            pages[-1][-1].lines += lines
            used += sum(_height(line, size) for line in lines)
    return pages


def _at_size(table: Table, size: TypeSize, measure: Callable[[Entry], int]) -> PageFit:
    unit = size.em / 100
    ruler = Ruler(measure, math.ceil(LEAST_GAP / unit))
    pieces = split_wide_table(table, ruler, int(TEXT_WIDTH / unit))
    ample = ruler._replace(gap=math.ceil(AMPLE_GAP / unit))
    wanted = unit * max(ample.across(ruler.widths(piece)) for piece in pieces) / TEXT_WIDTH
    share = min(max(math.ceil(20 * wanted) / 20, LEAST_SHARE), 1)
    per_line = share * TEXT_WIDTH / (NOTES.em / 2)
    notes = NOTES.line * sum(math.ceil(len(note) / per_line) for note in table.all_notes())
    return PageFit(size, share, _pages(pieces, size, max(TEXT_HEIGHT - notes, TEXT_HEIGHT / 4)))


def fit_to_pages(table: Table) -> PageFit:
    """The largest type in which the table is whole. If it must be split in any case, the largest
    of those that take the fewest pages."""
    measure = cache(_entry_width)
    tried = []
    for size in SIZES:
        fitted = _at_size(table, size, measure)
        tried.append(fitted)
        if sum(map(len, fitted.pages)) == 1:
            return fitted
    return min(tried, key=lambda fitted: len(fitted.pages))
