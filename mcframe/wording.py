"""Lists of names in sentences."""

from collections.abc import Sequence
from typing import Any

MOST_NAMED = 5


def join_with_and(names: Sequence[str], most: int | None = None) -> str:
    """As "a, b and c"; past `most` names, the rest are counted."""
    if most is not None and len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    parts = [", ".join(names[:-1]), *names[-1:]]
    return " and ".join(part for part in parts if part)


def join_with_or(names: Sequence[str]) -> str:
    """As "a, b or c"."""
    return " or ".join(part for part in (", ".join(names[:-1]), *names[-1:]) if part)


def short_list(items: Sequence[Any], at_most: int = 8, between: str = ", ") -> str:
    more = [f"and {len(items) - at_most:,} more"] if len(items) > at_most else []
    return between.join([*map(str, items[:at_most]), *more])
