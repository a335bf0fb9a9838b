"""A table in Markdown, which has no spanning cells: such a head stands over its first column."""

import re

from mcframe.report.render.markup import render_label
from mcframe.report.render.table import Table, pipe_table

ACCENT = re.compile("[\u0300-\u036f]")


def _rows(table: Table) -> list[list[str]]:
    rows = []
    for index, (line, placed) in enumerate(table.placed()):
        is_heading = index > 0 and line.kind in ("head", "section")
        cells = []
        for _, entry in placed:
            # By number, or tabulate's padding would depend on whether wcwidth is installed.
            text = ACCENT.sub(
                lambda accent: f"&#{ord(accent[0])};", render_label(entry.text, "markdown")
            )
            bold = text and (is_heading or table.is_bold(entry))
            cells += [f"**{text}**" if bold else text, *[""] * (entry.span - 1)]
        rows.append(cells)
    return rows


def as_markdown(table: Table) -> str:
    blocks = [f"**{render_label(table.title, 'markdown')}**"] if table.title else []
    if table.lines:
        blocks.append(pipe_table(_rows(table), table.stubs))
    blocks += [render_label(note, "markdown") for note in table.all_notes()]
    return "\n\n".join(blocks) + "\n"
