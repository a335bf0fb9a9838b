"""A caution that is grave enough to be named in the conclusion."""

from collections.abc import Sequence
from typing import Self

MOST_NAMED = 5


class Doubt(str):
    """A note like any other among a method's `cautions`. The conclusion repeats its `reason`;
    after one that is `fatal`, no conclusion is drawn."""

    reason: str
    fatal: bool

    def __new__(cls, note: str, reason: str, fatal: bool = False) -> Self:
        doubt = super().__new__(cls, note)
        doubt.reason, doubt.fatal = reason, fatal
        return doubt

    def __getnewargs__(self) -> tuple[str, str, bool]:  # type: ignore[override]
        return str(self), self.reason, self.fatal


class SizeDoubt(Doubt):
    """A doubt about the usual p-values alone, which calibrated ones do not share."""


class RuleOfThumb(str):
    """A note that T is too short, which gives way to a caution from the simulated size."""


def joined(names: Sequence[str], most: int | None = None) -> str:
    """As "a, b and c"; past `most` names, the rest are counted."""
    if most is not None and len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
