"""A vector or a matrix as the value of a parameter."""

import math
from dataclasses import dataclass
from typing import Any

from mcframe.errors import InputError


@dataclass(frozen=True)
class Array:
    """`entries` run along the last index first. They are text until they have been worked out."""

    shape: tuple[int, ...]
    entries: tuple[int | float | str, ...]

    def nested(self) -> list[Any]:
        items: list[Any] = list(self.entries)
        for size in self.shape[:0:-1]:
            items = [items[start : start + size] for start in range(0, len(items), size)]
        return items

    def __str__(self) -> str:
        return str(self.nested()).replace("'", "")

    def check_indexes(self, name: str, count: int) -> None:
        if count != len(self.shape):
            example = f"{name}[{','.join('1' * len(self.shape))}]"
            hint = "" if count else ". For one cell per value, put it in the grid"
            raise InputError(f"'{name}' is a list, and is indexed as in {example}{hint}")

    def at(self, name: str, positions: list[float]) -> int | float | str:
        self.check_indexes(name, len(positions))
        offset = 0
        for position, size in zip(positions, self.shape, strict=True):
            offset = offset * size + whole_position(name, position, size) - 1
        return self.entries[offset]


def whole_position(name: str, position: float, size: int) -> int:
    if not math.isfinite(position) or position != int(position):
        raise InputError(f"an index must be a whole number, not {position:g}")
    if not 1 <= position <= size:
        raise InputError(f"the index {position:g} is outside 1 to {size}, the range of '{name}'")
    return int(position)
