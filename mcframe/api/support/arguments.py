"""Lists of names, as programs and the command line give them."""

from collections.abc import Iterable

from mcframe.expressions.columns import split_list


def names_in(given: str | Iterable[str]) -> list[str]:
    """Each name once, from text with commas between the names, or from a list of such texts."""
    texts = [given] if isinstance(given, str) else given
    names = (name for text in texts for name in split_list(str(text), ()))
    return list(dict.fromkeys(names))
