"""Find the header and the wanted columns among rows of cells, and split delimited text."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from mcframe.data.encoding import unicode_encoding
from mcframe.errors import InputError, suggest

SEPARATORS = (",", ";", "\t", "|", " ")
HEADER_WITHIN = 100

Rows = list[tuple[int, list[Any]]]


@dataclass
class Columns:
    """`places` says where each row came from, and `notes` what was assumed or passed over."""

    values: dict[str, list[Any]]
    places: list[str]
    notes: list[str] = field(default_factory=list)
    separator: str = ""


def text_of(cell: Any) -> str:
    if not isinstance(cell, str) and str(cell) in ("None", "nan", "NaT", "<NA>"):
        return ""
    text = str(cell)
    if not text.isascii():
        text = re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFC", text))
    return " ".join(text.split())


def _positions(header: Sequence[Any], wanted: Sequence[str]) -> dict[str, list[int]]:
    """Where each name stands: as typed, or else in another case."""
    names = [text_of(cell) for cell in header]
    found = {}
    for name in wanted:
        exact = [n for n, own in enumerate(names) if own == text_of(name)]
        loose = [n for n, own in enumerate(names) if own.casefold() == text_of(name).casefold()]
        if exact or loose:
            found[name] = exact or loose
    return found


def best_header(rows: Rows, wanted: Sequence[str]) -> tuple[tuple[int, int], int]:
    """The row with the most wanted names, and then with the most cells; its score comes first."""
    scores = [
        (len(_positions(cells, wanted)), sum(map(bool, map(text_of, cells))))
        for _, cells in rows[:HEADER_WITHIN]
    ]
    best = max(scores, default=(0, 0))
    return best, scores.index(best) if scores else 0


def located_columns(header: Sequence[Any], wanted: Sequence[str], source: str) -> dict[str, int]:
    positions = _positions(header, wanted)
    for name in wanted:
        if name not in positions:
            known = filter(None, map(text_of, header))
            raise InputError(f"{source} has no column '{name}'. {suggest(name, known)}")
        if len(positions[name]) > 1:
            raise InputError(f"{source} has {len(positions[name])} columns called '{name}'")
    return {name: found[0] for name, found in positions.items()}


def below_header(
    rows: Rows, wanted: Sequence[str], source: str, word: str, others: bool = False
) -> Columns:
    """With `others`, every named column is kept beside the wanted ones."""
    rows = [(number, cells) for number, cells in rows if any(map(text_of, cells))]
    if not rows:
        raise InputError(f"{source} is empty")
    start = best_header(rows, wanted)[1]
    header, body = rows[start][1], rows[start + 1 :]
    positions = located_columns(header, wanted, source)
    if others:
        taken = positions.values()
        names = [text_of(cell) for n, cell in enumerate(header) if text_of(cell) and n not in taken]
        positions = located_columns(header, [*names, *wanted], source)
    skipped = [number for number, _ in rows[:start]]
    while body and len(header) > 1 and _is_remark(body[-1][1]):
        skipped.append(body.pop()[0])
    skipped += [number for number, cells in body if cells == header]
    body = [(number, cells) for number, cells in body if cells != header]
    named = max(n for n, cell in enumerate(header) if text_of(cell)) + 1
    # R writes row names with no name for them in the header.
    shift = int(
        word == "line" and all(len(c) == len(header) + 1 and text_of(c[-1]) for _, c in body)
    )
    for number, cells in body:
        too_long = any(map(text_of, cells[len(header) + shift :]))
        if word == "line" and (too_long or len(cells) < named):
            hint = (
                " Is a separator inside a value, such as a decimal comma, not quoted?"
                if too_long
                else ""
            )
            raise InputError(
                f"{source}, line {number}: {len(cells)} fields under {named} names.{hint}"
            )
    if shift and len({text_of(cells[0]) for _, cells in body}) < len(body):
        raise InputError(f"{source}: every line has one field more than the header has names")
    values = {
        name: [cells[n + shift] if n + shift < len(cells) else None for _, cells in body]
        for name, n in positions.items()
    }
    columns = Columns(values, [f"{word} {number}" for number, _ in body])
    if skipped:
        listed = ", ".join(map(str, sorted(skipped)))
        columns.notes.append(f"Read as titles, repeated headers or footnotes: {word} {listed}.")
    return columns


def _is_remark(cells: Iterable[Any]) -> bool:
    """A line under the table: a few words, and no number of its own."""
    texts = [text for text in map(text_of, cells) if text]
    return all(re.search(r"[^\W\d_]{2}", text) for text in texts) and len(texts) <= 2


def _split(text: str, separator: str) -> Rows:
    if separator == " ":
        text = "\n".join(line.replace("\t", " ").strip() for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return [(reader.line_num, list(cells)) for cells in reader]


def read_delimited(
    raw: bytes,
    wanted: Sequence[str],
    source: str,
    encoding: str | None = None,
    others: bool = False,
) -> Columns:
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
    text = re.sub("\r+\n|\r", "\n", text).rstrip("\x1a\0")
    top = "\n".join(text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN])
    try:
        separator = max(SEPARATORS, key=lambda s: _separator_score(top, s, wanted))
        columns = below_header(_split(text, separator), wanted, source, "line", others)
    except csv.Error as error:
        raise InputError(f"cannot read {source} as a table: {error}") from None
    except InputError as error:
        raise InputError(" ".join([error.cause, *notes])) from None
    columns.notes += notes
    columns.separator = separator
    return columns


def _separator_score(top: str, separator: str, wanted: Sequence[str]) -> tuple[int, int]:
    matches, cells = best_header(_split(top, separator), wanted)[0]
    # Any title has spaces, so they separate only where they find the columns.
    return matches, 0 if separator == " " else cells
