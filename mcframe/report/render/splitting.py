"""Split a table that is too wide into pieces, each with the row labels and whole column groups."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from mcframe.report.render.table import Ruler, Table


def _blocks(table: Table) -> Iterator[Table]:
    """Each set of heads, with the lines under it."""
    starts = [
        n for n, line in enumerate(table.lines) if line.kind == "head" and table.rule_above(n)
    ]
    for start, end in zip([0, *starts], [*starts, len(table.lines)], strict=True):
        yield replace(table, lines=table.lines[start:end])


def _pack_groups(groups: Sequence[list[int]], widths: Sequence[int], room: int) -> list[list[int]]:
    """Groups of columns in the fewest pieces, and those as even as they can be."""
    sizes = [sum(widths[column] for column in group) for group in groups]

    def filled(limit: int) -> list[list[int]]:
        pieces: list[list[int]] = []
        used = 0
        for group, size in zip(groups, sizes, strict=True):
            if not pieces or used + size > limit:
                pieces.append([])
                used = 0
            pieces[-1] += group
            used += size
        return pieces

    fewest = len(filled(room))
    return filled(bisect_left(range(room), True, key=lambda limit: len(filled(limit)) <= fewest))


def _cut_columns(
    columns: list[int], heads: Sequence[Sequence[int]], widths: Sequence[int], room: int
) -> Iterator[list[int]]:
    """`heads` tell, line by line from the top, which head stands over each column. A group is
    cut only if it is too wide alone, and then between the groups of the next line."""
    if not heads:
        yield from _pack_groups([[column] for column in columns], widths, room)
        return
    groups = [list(group) for _, group in groupby(columns, heads[0].__getitem__)]
    for fits, run in groupby(groups, lambda group: sum(widths[c] for c in group) <= room):
        if fits:
            yield from _pack_groups(list(run), widths, room)
        else:
            for group in run:
                yield from _cut_columns(group, heads[1:], widths, room)


def _pieces(block: Table, ruler: Ruler, room: int) -> Iterator[Table]:
    widths = [width + ruler.gap for width in ruler.widths(block)]
    stubs, values = list(range(block.stubs)), list(range(block.stubs, len(widths)))
    if not values:
        yield block
        return
    # For each line, the position of the entry that covers each column.
    rows = [
        (line, placed, [n for n, (_, entry) in enumerate(placed) for _ in range(entry.span)])
        for line, placed in block.placed()
    ]
    heads = [covering for line, _, covering in rows if line.kind == "head"]
    for columns in _cut_columns(
        values, heads, widths, room + ruler.gap - sum(widths[: block.stubs])
    ):
        lines = []
        for line, placed, covering in rows:
            runs = groupby(covering[column] for column in stubs + columns)
            entries = [placed[n][1]._replace(span=len(list(run))) for n, run in runs]
            if line.kind != "head" or any(entry.text for entry in entries):
                lines.append(line._replace(entries=entries))
        yield replace(block, lines=lines)


def split_wide_table(table: Table, ruler: Ruler, room: int) -> list[Table]:
    """A piece has at least one column of numbers, even if it is then wider than `room`."""
    if not table.lines or ruler.across(ruler.widths(table)) <= room:
        return [table]
    return [piece for block in _blocks(table) for piece in _pieces(block, ruler, room)]
