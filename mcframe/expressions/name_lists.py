"""Lists of names, as programs and the command line give them."""

from collections.abc import Iterable, Sequence
from typing import Any

from mcframe.errors import InputError
from mcframe.expressions.columns import split_list

# One name, or several.
Names = str | Sequence[str]


def as_list(given: Any) -> list[Any]:
    """Text counts as one item."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [given]


def split_names(given: str | Iterable[str]) -> list[str]:
    """Each name once, from text with commas between the names, or from a list of such texts."""
    names = (name for text in as_list(given) for name in split_list(str(text), ()))
    return list(dict.fromkeys(names))


def as_names(given: Names | None, what: str) -> list[str] | None:
    """Each name once, where a name may itself hold a comma."""
    if given is None:
        return None
    names = as_list(given)
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{what} takes a name or a list of names, not {given!r:.60}")
    return list(dict.fromkeys(map(str, names)))
