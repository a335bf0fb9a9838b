"""Tables: the rows at their top, among which is the header, and the columns below it."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np

from mcframe.data.cells import Columns, RowPlaces, cell_text
from mcframe.errors import InputError, suggest
from mcframe.wording import short_list

HEADER_WITHIN, FEWEST_TOP_ROWS, TOP_CELLS = 100, 12, 30_000
ROWS_AT_ONCE = 200

# A row's number in its file, and its cells.
NumberedRow = tuple[int, list[Any]]
NumberedRows = list[NumberedRow]
# How much a row looks like the header. The first number counts names that were asked for.
HeaderScore = Callable[[Sequence[Any]], tuple[int, ...]]


@dataclass(frozen=True)
class RawTable:
    """A text file, a sheet or a frame. `read` takes the first and the last row of the header,
    as positions in `top`, and the position of each column to keep."""

    name: str
    source: str
    top: NumberedRows
    read: Callable[[int, int, Mapping[str, int]], Columns]
    # What a message about its names should add.
    remark: str = ""


def score_by_names(wanted: Sequence[str]) -> HeaderScore:
    """The row with the most wanted names, and then with the most cells."""
    return lambda cells: (
        len(_positions_of_names(cells, wanted)),
        sum(map(bool, map(cell_text, cells))),
    )


def best_header(rows: NumberedRows, score: HeaderScore) -> tuple[tuple[int, ...], int]:
    """Its score and its position."""
    scores = [score(cells) for _, cells in rows]
    best = max(scores, default=(0,))
    return best, scores.index(best) if scores else 0


def _positions_of_names(header: Sequence[Any], wanted: Sequence[str]) -> dict[str, list[int]]:
    """Where each name stands: as typed, or else in another case."""
    names = [cell_text(cell) for cell in header]
    in_any_case: dict[str, list[int]] = {cell_text(name).casefold(): [] for name in wanted}
    for n, own in enumerate(names):
        if own.casefold() in in_any_case:
            in_any_case[own.casefold()].append(n)
    found = {}
    for name in wanted:
        if loose := in_any_case[cell_text(name).casefold()]:
            found[name] = [n for n in loose if names[n] == cell_text(name)] or loose
    return found


def locate_columns(header: Sequence[Any], wanted: Sequence[str], source: str) -> dict[str, int]:
    positions = _positions_of_names(header, wanted)
    for name in wanted:
        if name not in positions:
            known = filter(None, map(cell_text, header))
            raise InputError(f"{source} has no column '{name}'. {suggest(name, known)}")
        if len(positions[name]) > 1:
            raise InputError(f"{source} has {len(positions[name])} columns called '{name}'")
    return {name: found[0] for name, found in positions.items()}


def _body_batches(
    rows: Iterator[NumberedRow], header: list[Any], skipped: list[int]
) -> Iterator[NumberedRows]:
    """The rows, some at a time. Repeated headers and the remarks at the end go to `skipped`."""
    held: NumberedRows = []
    while batch := list(islice(rows, ROWS_AT_ONCE)):
        end = len(batch)
        while end and len(header) > 1 and _is_remark(batch[end - 1][1]):
            end -= 1
        if end:
            # The table goes on, so what was held back was no remark.
            body = held + batch[:end]
            held = []
            if repeated := [number for number, cells in body if cells == header]:
                skipped += repeated
                body = [(number, cells) for number, cells in body if cells != header]
            if body:
                yield body
        held += batch[end:]
    skipped += [number for number, _ in held]


def _checked_lines(
    body: Iterator[NumberedRows], header: list[Any], source: str
) -> Iterator[NumberedRows]:
    """Lines that have a field for each name, without the row names that R writes first."""
    named = max((n for n, cell in enumerate(header) if cell_text(cell)), default=0) + 1

    def has_row_name(cells: list[Any]) -> bool:
        return len(cells) == len(header) + 1 and bool(cell_text(cells[-1]))

    def check(number: int, cells: list[Any]) -> None:
        too_long = len(cells) > len(header) and any(map(cell_text, cells[len(header) :]))
        if too_long or len(cells) < named:
            cause = f"{source}, line {number}: {len(cells)} fields under {named} names."
            if too_long:
                cause += " Is a separator inside a value, such as a decimal comma, not quoted?"
            raise InputError(cause)

    first = None
    row_names = []
    for batch in body:
        if first is None:
            first = batch[0]
        if not has_row_name(first[1]):
            for line in batch:
                if len(line[1]) != len(header):
                    check(*line)
            yield batch
            continue
        if not all(has_row_name(cells) for _, cells in batch):
            check(*first)
        row_names += [cell_text(cells[0]) for _, cells in batch]
        yield [(number, cells[1:]) for number, cells in batch]
    if len(set(row_names)) < len(row_names):
        raise InputError(f"{source}: every line has one field more than the header has names")


def _is_remark(cells: Iterable[Any]) -> bool:
    """A line under the table: a few words, or a flag and its meaning, and no number of its own."""
    texts = [text for text in map(cell_text, cells) if text]
    rest = [text for text in texts if not re.search(r"[^\W\d_]{2}", text)]
    return len(rest) < len(texts) <= 2 and not re.search(r"\d", "".join(rest))


def _is_row_of_measurement_units(cells: Sequence[Any], below: Sequence[Any]) -> bool:
    """A row under the header that has no key and no number, but such as 'kg' or 'US$'."""
    texts = [cell_text(cell) for cell in cells]
    return not texts[0] and bool(cell_text(below[0])) and not re.search(r"\d", "".join(texts))


def _non_empty_rows(rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
    # The first test is quick, and settles nearly every line of a text file.
    return (
        row
        for row in rows
        if (row[1] and type(row[1][0]) is str and row[1][0][:1].isalnum())
        or any(map(cell_text, row[1]))
    )


def top_rows(rows: Iterable[NumberedRow]) -> NumberedRows:
    top = []
    cells = 0
    for row in islice(_non_empty_rows(rows), HEADER_WITHIN):
        top.append(row)
        # Weighing each cell of a very wide table would take longer than reading it.
        cells += len(row[1])
        if cells > TOP_CELLS and len(top) >= FEWEST_TOP_ROWS:
            break
    return top


def table_from_rows(
    rows: Callable[[], Iterable[NumberedRow]], name: str, source: str, word: str
) -> RawTable:
    """`rows` is called anew for each reading, so that only the wanted columns are ever kept."""
    top = top_rows(rows())
    is_text = word == "line"
    kind = np.dtypes.StringDType() if is_text else np.dtype(object)

    def read(first: int, last: int, positions: Mapping[str, int]) -> Columns:
        header = max((cells for _, cells in reversed(top[first : last + 1])), key=len)
        skipped = [number for number, _ in top[:first]]
        start = last + 1
        if len(top) > start + 1 and _is_row_of_measurement_units(top[start][1], top[start + 1][1]):
            skipped.append(top[start][0])
            start += 1
        body = _body_batches(islice(_non_empty_rows(rows()), start, None), header, skipped)
        parts = {name: [np.empty(0, kind)] for name in positions}
        numbers = [np.empty(0, np.int64)]
        width = max(positions.values(), default=0) + 1
        if is_text:
            body = _checked_lines(body, header, source)
        for batch in body:
            numbers.append(np.fromiter(map(itemgetter(0), batch), np.int64))
            lines = list(map(itemgetter(1), batch))
            if min(map(len, lines)) < width:
                lines = [cells + [""] * (width - len(cells)) for cells in lines]
            for name, n in positions.items():
                parts[name].append(np.array(list(map(itemgetter(n), lines)), kind))
        values = {name: np.concatenate(parts.pop(name)) for name in positions}
        passed_over = short_list(sorted(skipped), 20)
        note = f"Read as titles, repeated headers or footnotes: {word} {passed_over}."
        return Columns(
            values, RowPlaces.of(word, np.concatenate(numbers)), [note] if skipped else []
        )

    return RawTable(name, source, top, read)
