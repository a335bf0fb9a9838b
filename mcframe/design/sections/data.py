"""The `data` section: CSV files whose columns are variables of the equations."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from mcframe.data.cells import Columns, cell_text
from mcframe.data.formats.text import read_delimited
from mcframe.data.parsing.numbers import read_numbers
from mcframe.design.file.yaml_reader import Section, read_bytes
from mcframe.dgp.equations import LETTERS
from mcframe.dgp.model import DataColumn
from mcframe.dgp.terms import GivenNumbers
from mcframe.errors import InputError, Location, located
from mcframe.expressions.syntax import NAME
from mcframe.panel import Floats, Ints
from mcframe.yaml_keys import listed

MAX_FILES = 50
MAX_BYTES = 200_000_000
MAX_NUMBERS = 20_000_000
KEY_WORDS = {"unit": "i", "time": "t"}


def data_paths(document: Section) -> Iterator[tuple[str, Path, Location]]:
    """Each file as it is written, where it lies, and the line that names it."""
    for name in listed(document.get("data") or []):
        where = getattr(name, "where", document.places["data"])
        folder = Path(where.file).parent
        path = folder / str(name).replace("\\", "/")
        if not path.resolve().is_relative_to(folder.resolve()):
            raise InputError(
                f"the data file '{name}' must lie in or below the design's folder", where
            )
        yield str(name), path, where


def read_data(
    document: Section, indexes: Collection[str], mentioned: Collection[str]
) -> dict[str, DataColumn]:
    """A column that nothing mentions may hold anything, such as the units' names."""
    found: dict[str, DataColumn] = {}
    keys = KEY_WORDS | {letter: letter for letter in (*LETTERS, *indexes)}
    bytes_left, numbers = MAX_BYTES, 0
    for count, (_, path, where) in enumerate(data_paths(document), 1):
        with located(where):
            if count > MAX_FILES:
                raise InputError(f"a design can have at most {MAX_FILES} data files")
            raw = read_bytes(path, MAX_BYTES)
            bytes_left -= len(raw)
            columns = _columns(raw, keys, str(path)) if bytes_left >= 0 else None
            numbers += len(columns.places) * len(columns.values) if columns else 0
            if columns is None or numbers > MAX_NUMBERS:
                raise InputError(
                    f"the data files are over the limit of {MAX_BYTES:,} bytes or {MAX_NUMBERS:,} "
                    "numbers in all"
                )
        # As in any data file, a name that is not there as typed is looked for in another case.
        loose = {name.casefold(): name for name in sorted(mentioned) if name not in columns.values}
        names = [
            name if name in mentioned or name in keys else loose.get(name.casefold(), name)
            for name in columns.values
        ]
        for name, times in Counter(names).items():
            if times > 1:
                raise InputError(f"{path} has {times} columns called '{name}'", where)
        columns.values = dict(zip(names, columns.values.values(), strict=True))
        for name, column in _variables(columns, keys, mentioned, str(path)):
            if name in found and name in mentioned:
                raise InputError(
                    f"'{name}' is a column of both {found[name].where.file} and {path}", where
                )
            found.setdefault(name, column)
    return found


def _columns(raw: bytes, keys: dict[str, str], source: str) -> Columns:
    """The header is the line that names a key, whichever that is."""
    for key in keys:
        try:
            columns = read_delimited(raw, [key], source, others=True)
        except InputError as error:
            if "has no column" not in error.cause:
                raise
            continue
        columns.values = {
            (n.lower() if n.lower() in KEY_WORDS else n): c for n, c in columns.values.items()
        }
        if not columns.places:
            raise InputError(f"{source} has no rows below its header")
        return columns
    raise InputError(f"{source} has no key column: it needs unit, time, or one named for an index")


def _numbers(columns: Columns, names: list[str], source: str) -> Floats:
    try:
        values = read_numbers(columns, names, None)
    except InputError as error:
        cause = error.cause.replace(
            "give --decimal . or --decimal ,",
            "save it with commas between the fields, and points in the numbers",
        )
        raise InputError(f"{source}, {cause}") from None
    if np.isnan(values).any():
        row, column = np.argwhere(np.isnan(values))[0]
        raise InputError(
            f"{names[column]} has no value", Location(f"{source}, {columns.places[row]}")
        )
    return values


def _positions(columns: Columns, keys: list[str], source: str) -> tuple[tuple[int, ...], Ints]:
    """The size along each key, and each row's place in that array. Every place has one row."""
    values = _numbers(columns, keys, source)
    invalid = (values < 1) | (values % 1 != 0) | (values > 1e15)
    if invalid.any():
        row, column = np.argwhere(invalid)[0]
        given = cell_text(columns.values[keys[column]][row])
        cause = f"{keys[column]} is '{given}', and keys count 1, 2, 3, ..."
        raise InputError(cause, Location(f"{source}, {columns.places[row]}"))
    rows = values.astype(np.int64) - 1
    order = np.lexsort(values.T[::-1])
    ordered = rows[order]
    shape = tuple(int(size) + 1 for size in rows.max(axis=0))

    def describe(position: Ints) -> str:
        return ", ".join(f"{key} = {n + 1}" for key, n in zip(keys, position, strict=True))

    repeated = (ordered[1:] == ordered[:-1]).all(axis=1)
    if repeated.any():
        n = repeated.argmax()
        cause = f"{describe(ordered[n])} is repeated: it is also on {columns.places[order[n]]}"
        raise InputError(cause, Location(f"{source}, {columns.places[order[n + 1]]}"))
    # What the sorted rows would be with none missing, and the one after them.
    expected = np.empty((len(rows) + 1, len(keys)), np.int64)
    rest = np.arange(len(rows) + 1)
    for column in reversed(range(len(keys))):
        rest, expected[:, column] = np.divmod(rest, shape[column])
    if len(rows) < math.prod(shape):
        first = np.r_[(ordered != expected[:-1]).any(axis=1), True].argmax()
        years = " Keys count from 1." if rows.min(axis=0).any() else ""
        raise InputError(
            f"there is no row for {describe(expected[first])}.{years}", Location(source)
        )
    return shape, order


def _variables(
    columns: Columns, keys: dict[str, str], mentioned: Collection[str], source: str
) -> Iterator[tuple[str, DataColumn]]:
    # Further indexes keep the file's order, which tells rows from columns in a matrix.
    rank = {"i": 0, "j": 1, "t": 2}
    own = sorted(
        (name for name in columns.values if name in keys), key=lambda n: rank.get(keys[n], 3)
    )
    axes = tuple(keys[name] for name in own)
    if len(set(axes)) < len(axes) or ("j" in axes and "i" not in axes):
        raise InputError(f"the keys {', '.join(own)} do not index a variable", Location(source))
    shape, order = _positions(columns, own, source)
    for name in columns.values:
        if name in keys or not re.fullmatch(NAME, name):
            continue
        try:
            values = _numbers(columns, [name], source)[order, 0].reshape(shape)
        except InputError:
            if name in mentioned:
                raise
            continue
        yield name, DataColumn(axes, GivenNumbers(values), Location(source))
