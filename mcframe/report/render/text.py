"""A table as plain text, no wider than the terminal."""

import shutil
import textwrap
from collections.abc import Sequence
from dataclasses import replace

from mcframe.report.render.markup import display_width, render_label
from mcframe.report.render.splitting import split_wide_table
from mcframe.report.render.table import Entry, Ruler, Table, align_columns

COLUMN_SEPARATOR, BEST_MARK = "  ", "†"
WITHOUT_TERMINAL, NARROWEST_NOTES = 100, 88
RULER = Ruler(lambda entry: display_width(entry.text), len(COLUMN_SEPARATOR))


def _rendered(table: Table) -> Table:
    # A bracket hangs to the right, so that its digits stand under those of the number.
    hanging = " " if table.has_errors else ""
    lines = []
    for line, placed in table.placed():
        entries = []
        for column, entry in placed[: len(line.entries)]:
            text = render_label(entry.text, "text")
            if entry.best:
                text = BEST_MARK + text
            hangs = text and line.kind != "errors" and column >= table.stubs and entry.span == 1
            entries.append(Entry(text + hanging if hangs else text, entry.span))
        lines.append(line._replace(entries=entries))
    return replace(table, lines=lines)


def _rows(table: Table, widths: Sequence[int]) -> list[str]:
    """One for each line; that of a spanning head ends with its underline."""
    texts = [[entry.text for _, entry in placed] for _, placed in table.placed()]
    # `align_columns` would count an accent as a column, and a Chinese character as one.
    if not table.has_spans and all(
        display_width(text) == len(text) for row in texts for text in row
    ):
        return align_columns(texts, table.stubs, COLUMN_SEPARATOR)
    rows = []
    for line, placed in table.placed():
        cells, underlines = [], []
        for column, (text, span, *_) in placed:
            room = RULER.across(widths[column : column + span])
            spare = max(room - display_width(text), 0)
            if column < table.stubs:
                left = 0
            elif span > 1:
                left = spare // 2
            else:
                left = spare
            cells.append(" " * left + text + " " * (spare - left))
            underlines.append(("─" if line.kind == "head" and span > 1 and text else " ") * room)
        rows.append(
            f"{COLUMN_SEPARATOR.join(cells).rstrip()}\n{COLUMN_SEPARATOR.join(underlines)}".rstrip()
        )
    return rows


def wrap_prose(text: str, room: int) -> list[str]:
    return textwrap.wrap(text, room, break_on_hyphens=False, break_long_words=False)


def as_text(table: Table) -> str:
    room = shutil.get_terminal_size((WITHOUT_TERMINAL, 0)).columns
    pieces = split_wide_table(_rendered(table), RULER, room) if table.lines else []
    widths = [RULER.widths(piece) for piece in pieces]
    rule = "─" * min(max(map(RULER.across, widths), default=0), room)
    out = wrap_prose(render_label(table.title, "text"), room)
    if pieces:
        out.append(rule)
    for piece, own in zip(pieces, widths, strict=True):
        for index, row in enumerate(_rows(piece, own)):
            if piece.rule_above(index):
                out.append(rule)
            out.append(row)
        out.append(rule)
    for note in table.all_notes(BEST_MARK):
        # A note may end in a command to copy, which must stay on one line.
        prose, mark, command = render_label(note, "text").partition(": mcframe ")
        out += wrap_prose(prose + mark[:1], min(max(len(rule), NARROWEST_NOTES), room))
        if mark:
            out.append(f"  mcframe {command}")
    return "\n".join(out) + "\n"
