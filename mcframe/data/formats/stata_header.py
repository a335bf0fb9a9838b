"""Each variable's display format and set of value labels, from the header of a Stata file.

pandas reads the values, but has no public way to these two. Stata's `help dta` gives the layout.
"""

import struct
from collections.abc import Sequence
from typing import NamedTuple

# Releases of the file format. From 117, which is Stata 13's, each section stands between tags.
UNTAGGED_RELEASES = range(102, 116)
TAGGED_RELEASES = range(117, 120)
START_OF_MAP = b"</timestamp></header><map>"


class StataVariable(NamedTuple):
    """Only `display_format`, such as %tq, tells a date from a plain number. `label_set` is the
    name of the variable's value labels, and empty if it has none."""

    display_format: str
    label_set: str


class _HeaderLayout(NamedTuple):
    """The number of variables, and the byte at which each of three lists starts."""

    variables: int
    names: int
    formats: int
    label_sets: int


def _name_width(release: int) -> int:
    if release >= 118:
        return 129
    return 33 if release > 108 else 9


def _format_width(release: int) -> int:
    if release >= 118:
        return 57
    if release > 113:
        return 49
    return 12 if release > 104 else 7


def _tagged_layout(raw: bytes, release: int) -> _HeaderLayout:
    order = ">" if b"<byteorder>MSF" in raw[:70] else "<"
    count_type = "I" if release == 119 else "H"
    (count,) = struct.unpack_from(order + count_type, raw, raw.index(b"<K>") + len("<K>"))
    # The map has the position of each section's opening tag.
    starts = struct.unpack_from(order + "7q", raw, raw.index(START_OF_MAP) + len(START_OF_MAP))
    return _HeaderLayout(
        variables=count,
        names=starts[3] + len("<varnames>"),
        formats=starts[5] + len("<formats>"),
        label_sets=starts[6] + len("<value_label_names>"),
    )


def _untagged_layout(raw: bytes, release: int) -> _HeaderLayout:
    order = ">" if raw[1] == 1 else "<"
    (count,) = struct.unpack_from(order + "H", raw, 4)
    row_count_width = 4 if release >= 103 else 2
    title_width = 81 if release > 105 else 32
    timestamp_width = 18 if release >= 105 else 0
    # A byte for each variable's type stands before the names, and the sort order after them.
    names = 6 + row_count_width + title_width + timestamp_width + count
    formats = names + count * _name_width(release) + 2 * (count + 1)
    return _HeaderLayout(count, names, formats, formats + count * _format_width(release))


def _decode(field: bytes, release: int) -> str:
    field = field.partition(b"\0")[0]
    try:
        return field.decode("utf-8" if release >= 118 else "latin-1")
    except UnicodeDecodeError:  # Stata itself has written such files.
        return field.decode("latin-1")


def read_stata_variables(raw: bytes, expected_names: Sequence[str]) -> dict[str, StataVariable]:
    """By name. A ValueError unless the header has the `expected_names`, which pandas found: a
    format that was read from the wrong place would let a date pass for a number."""
    is_tagged = raw.startswith(b"<")
    start = len("<stata_dta><header><release>")
    release = int(raw[start : start + 3]) if is_tagged else raw[0]
    if release not in (TAGGED_RELEASES if is_tagged else UNTAGGED_RELEASES):
        raise ValueError(
            f"its dates cannot be recognised in release {release} of the format. "
            "Save it with Stata's saveold"
        )
    layout = _tagged_layout(raw, release) if is_tagged else _untagged_layout(raw, release)

    def texts(first: int, width: int) -> list[str]:
        starts = range(first, first + layout.variables * width, width)
        return [_decode(raw[at : at + width], release) for at in starts]

    names = texts(layout.names, _name_width(release))
    formats = texts(layout.formats, _format_width(release))
    label_sets = texts(layout.label_sets, _name_width(release))
    variables = dict(zip(names, map(StataVariable, formats, label_sets), strict=True))
    if list(variables) != list(expected_names):
        raise ValueError(
            "its dates cannot be recognised, because its header is not laid out as usual"
        )
    return variables
