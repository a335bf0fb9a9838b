"""Delimited text: its encoding, its separator and its fields."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from operator import itemgetter

import numpy as np

from mcframe.data import limits
from mcframe.data.cells import Cells, Columns, RowPlaces, cell_text
from mcframe.data.encoding import unicode_encoding
from mcframe.data.formats.raw_table import (
    HEADER_WITHIN,
    HeaderScore,
    NumberedRow,
    RawTable,
    best_header,
    locate_columns,
    score_by_names,
    table_from_rows,
    top_rows,
)
from mcframe.errors import InputError

SEPARATORS = (",", ";", "\t", "|")
CHARACTERS_AT_ONCE = 1 << 15
# The characters at each end of a text among which titles and footnotes are expected.
EDGE = 1 << 15
# An extra field that marks where each line ends, once all the fields are in one list.
END_OF_LINE = "\x1e"


def _blocks(text: str, start: int, end: int) -> Iterator[str]:
    """Whole lines, some at a time."""
    while start < end:
        newline = text.find("\n", start + CHARACTERS_AT_ONCE, end)
        stop = end if newline < 0 else newline + 1
        yield text[start:stop]
        start = stop


def _lines(text: str, separator: str, source: str) -> Iterator[list[str]]:
    for part in _blocks(text, 0, len(text)):
        # Counted first, since fields take many times the memory of their line.
        if len(part) >= limits.MAX_COLUMNS:
            for line in part.split("\n"):
                count = len(line.split()) if separator == " " else line.count(separator) + 1
                limits.check_limit(source, count, limits.MAX_COLUMNS, "columns")
        lines = io.StringIO(part).readlines()
        yield [f.replace("\t", " ").strip() + "\n" for f in lines] if separator == " " else lines


def _split_rows(text: str, separator: str, source: str) -> Iterator[NumberedRow]:
    lines = chain.from_iterable(_lines(text, separator, source))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except (csv.Error, UnicodeError) as error:
        raise InputError(f"cannot read {source} as a table: {error}") from None


def _normalise_newlines(text: str) -> str:
    """Any carriage returns before a line feed go, and each other one ends a line."""
    if "\r\r" in text:
        text = re.sub("(?<!\r)\r+\n", "\n", text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _detect_separator(text: str, score: HeaderScore, source: str) -> str:
    top = "".join(line[0] for line in islice(re.finditer(".+\n?", text), 2 * HEADER_WITHIN))

    def fit(separator: str) -> tuple[int, ...]:
        """That of the header, and then the rows that are as long as it."""
        rows = top_rows(_split_rows(top, separator, source))
        best, n = best_header(rows, score)
        return *best, sum(len(cells) == len(rows[n][1]) for _, cells in rows)

    scores = {separator: fit(separator) for separator in (*SEPARATORS, " ")}
    best = max(SEPARATORS, key=lambda separator: scores[separator])
    # Any title has spaces, so they separate only where they find more names, and nothing else
    # makes a table of the text.
    lines = top.splitlines()
    is_table = 2 * sum(best in line for line in lines) > len(lines) and scores[best][0] > 0
    return " " if scores[" "][0] > scores[best][0] and not is_table else best


def _regular_fields(block: str, separator: str, header: list[str], source: str) -> list[str] | None:
    """All fields, with one more after each line, if every line is an ordinary row."""
    lines = block.count("\n")
    step = len(header) + 1
    if block.count('"') % 2 or block.count(separator) > lines * limits.MAX_COLUMNS:
        return None
    if '"' in block or separator + " " in block:
        rows = _split_rows(block.replace("\n", f"{separator}{END_OF_LINE}\n"), separator, source)
        fields = list(chain.from_iterable(map(itemgetter(1), rows)))
    else:
        fields = block.replace("\n", f"{separator}{END_OF_LINE}{separator}").split(separator)[:-1]
    regular = len(fields) == lines * step and fields[step - 1 :: step].count(END_OF_LINE) == lines
    firsts = fields[::step]
    return fields if regular and header[0] not in firsts and "" not in firsts else None


def _read_quickly(
    text: str, separator: str, table: RawTable, first: int, last: int, positions: Mapping[str, int]
) -> Columns | None:
    """The middle of a long text without a step for each line, and its two ends as any other text.
    None if the middle has anything but ordinary rows."""
    start = text.find("\n", EDGE) + 1
    end = text.rfind("\n", 0, -EDGE) + 1
    before = text.count("\n", 0, start)
    if not 0 < start < end or separator == " " or before <= table.top[last][0]:
        return None
    header = table.top[last][1]
    kind = np.dtypes.StringDType()
    if text.count('"', 0, start) % 2 or max(positions.values(), default=0) >= len(header):
        return None
    parts: dict[str, list[Cells]] = {name: [] for name in positions}
    for block in _blocks(text, start, end):
        fields = _regular_fields(block, separator, header, table.source)
        if fields is None:
            return None
        for name, n in positions.items():
            parts[name].append(np.array(fields[n :: len(header) + 1], kind))
    after = before + text.count("\n", start, end)

    def ends() -> Iterator[NumberedRow]:
        yield from _split_rows(text[:start], separator, table.source)
        yield from ((after + n, row) for n, row in _split_rows(text[end:], separator, table.source))

    outer = table_from_rows(ends, table.name, table.source, "line").read(first, last, positions)
    numbers = outer.places.numbers
    cut = int(np.searchsorted(numbers, before, side="right"))
    values = {
        name: np.concatenate([cells[:cut], *parts.pop(name), cells[cut:]])
        for name, cells in outer.values.items()
    }
    places = RowPlaces.of("line", np.r_[numbers[:cut], before + 1 : after + 1, numbers[cut:]])
    return Columns(values, places, outer.notes)


def text_table(
    raw: bytes, name: str, source: str, score: HeaderScore, encoding: str | None
) -> RawTable:
    notes = []
    try:
        text = raw.decode(encoding or unicode_encoding(raw))
    except (LookupError, UnicodeError) as error:
        if encoding or b"\0" in raw:
            raise InputError(f"cannot read {source} as text: {error}") from None
        text = raw.decode("cp1252", "backslashreplace")
        notes.append(
            "The file is not Unicode, and was read as Windows-1252; --encoding names another."
        )
    text = _normalise_newlines(text).rstrip("\x1a\0")
    limits.check_limit(source, text.count("\n", 0, -1) + 1, limits.MAX_ROWS, "rows")
    separator = _detect_separator(text, score, source)
    table = table_from_rows(lambda: _split_rows(text, separator, source), name, source, "line")

    def read(first: int, last: int, positions: Mapping[str, int]) -> Columns:
        columns = _read_quickly(text, separator, table, first, last, positions)
        if columns is None:
            columns = table.read(first, last, positions)
        return replace(columns, notes=columns.notes + notes, separator=separator)

    return replace(table, read=read, remark=" ".join(notes))


def read_delimited(raw: bytes, wanted: Sequence[str], source: str, others: bool = False) -> Columns:
    """Only the wanted columns are kept of each row; with `others`, every named column is, in the
    file's order."""
    table = text_table(raw, source, source, score_by_names(wanted), None)
    if not table.top:
        raise InputError(f"{source} is empty")
    start = best_header(table.top, score_by_names(wanted))[1]
    header = table.top[start][1]
    try:
        positions = locate_columns(header, wanted, source)
        if others:
            taken = positions.values()
            names = [cell_text(c) for n, c in enumerate(header) if cell_text(c) and n not in taken]
            positions = locate_columns(header, [*names, *wanted], source)
            positions = dict(sorted(positions.items(), key=lambda column: column[1]))
    except InputError as error:
        raise InputError(f"{error.cause} {table.remark}".strip()) from None
    return table.read(start, start, positions)
