"""A table, free of any format; and finished cells aligned in columns."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from tabulate import tabulate

Rows = Sequence[Sequence[str]]


class Entry(NamedTuple):
    """`text` is a label, and may hold $...$. `marked` entries stand out as a warning or a
    verdict, and `best` ones as the winners among their competitors."""

    text: str
    span: int = 1
    marked: bool = False
    best: bool = False


class Line(NamedTuple):
    """A line of `errors` belongs to the line above it. One that is `apart` opens a group."""

    kind: Literal["head", "section", "body", "errors"]
    entries: Sequence[Entry]
    apart: bool = False


@dataclass
class Table:
    """The first `stubs` columns hold the row labels. A table with no lines is its notes alone.
    `best` says what its best entries are, and `label` is what LaTeX refers to it by."""

    title: str
    lines: list[Line] = field(default_factory=list)
    stubs: int = 1
    notes: list[str] = field(default_factory=list)
    best: str = ""
    label: str = ""

    @property
    def columns(self) -> int:
        return max((sum(entry.span for entry in line.entries) for line in self.lines), default=0)

    @property
    def has_spans(self) -> bool:
        return any(entry.span > 1 for line in self.lines for entry in line.entries)

    @property
    def has_errors(self) -> bool:
        return any(line.kind == "errors" for line in self.lines)

    def placed(self) -> Iterator[tuple[Line, list[tuple[int, Entry]]]]:
        """Each line, with each of its entries at its first column, and blanks to fill it."""
        columns = self.columns  # Once: it reads every line.
        for line in self.lines:
            found, column = [], 0
            for entry in line.entries:
                found.append((column, entry))
                column += entry.span
            yield line, found + [(rest, Entry("")) for rest in range(column, columns)]

    def rule_above(self, index: int) -> bool:
        """Heads are set off from what stands above and below them."""
        if index == 0:
            return False
        above, line = self.lines[index - 1 : index + 1]
        return (line.kind == "head") != (above.kind == "head")

    def is_bold(self, entry: Entry) -> bool:
        """Bold has one meaning in a table. A marked entry still has its sign."""
        return entry.best if self.best else entry.marked

    def all_notes(self, mark_of_best: str = "Bold") -> list[str]:
        if not self.best:
            return list(self.notes)
        return [f"{mark_of_best} marks {self.best}.", *self.notes]


def simple_table(
    title: str,
    head: Sequence[str],
    rows: Iterable[Sequence[str]],
    stubs: int = 1,
    notes: Iterable[str] = (),
) -> Table:
    lines = [Line("head", [Entry(text) for text in head])]
    lines += [Line("body", [Entry(text) for text in row]) for row in rows]
    return Table(title, lines, stubs, list(notes))


class Ruler(NamedTuple):
    """How wide an entry is in some format, and the gap between columns, in whole units."""

    measure: Callable[[Entry], int]
    gap: int

    def across(self, widths: Sequence[int]) -> int:
        return sum(widths) + self.gap * (len(widths) - 1)

    def widths(self, table: Table) -> list[int]:
        """Of the columns. Those under a head that is wider than they are share the excess."""
        widths = [0] * table.columns
        entries = [one for line, row in table.placed() if line.kind != "section" for one in row]
        for first, entry in sorted(entries, key=lambda placed: placed[1].span):
            excess = self.measure(entry) - self.across(widths[first : first + entry.span])
            if excess > 0:
                share, rest = divmod(excess, entry.span)
                for n in range(entry.span):
                    widths[first + n] += share + 1 if n < rest else share
        return widths


def align_columns(rows: Rows, stubs: int, between: str, end: str = "") -> list[str]:
    """A line for each row, with the first `stubs` columns to the left and the rest to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [
            text.ljust(widths[column]) if column < stubs else text.rjust(widths[column])
            for column, text in enumerate(row)
        ]
        lines.append((between.join(cells) + end).rstrip())
    return lines


def pipe_table(rows: Rows, stubs: int) -> str:
    """In Markdown, with the first row as its head."""
    head, *body = rows
    return tabulate(
        body,
        head,
        "pipe",
        colalign=["left" if column < stubs else "right" for column in range(len(head))],
        # Or else 0.050 would lose its last digit.
        disable_numparse=True,
        preserve_whitespace=True,
    )
