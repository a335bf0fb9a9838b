"""Rows of finished cells, aligned by tabulate. It knows no spanning heads."""

from collections.abc import Sequence

from tabulate import DataRow, TableFormat, tabulate

Rows = Sequence[Sequence[str]]


def _tabulate(rows: Rows, head: Sequence[str], stubs: int, form: str | TableFormat) -> str:
    columns = range(len(head or rows[0]))
    return tabulate(
        rows,
        head,
        form,
        colalign=["left" if column < stubs else "right" for column in columns],
        # Or else 0.050 would lose its last digit.
        disable_numparse=True,
        preserve_whitespace=True,
    )


def aligned(rows: Rows, stubs: int, between: str, end: str = "") -> list[str]:
    """A line for each row."""
    row = DataRow("", between, end)
    return _tabulate(rows, (), stubs, TableFormat(None, None, None, None, row, row, 0, None)).split(
        "\n"
    )


def pipe_table(rows: Rows, stubs: int) -> str:
    """In Markdown, with the first row as its head."""
    return _tabulate(rows[1:], rows[0], stubs, "pipe")
