"""What a reader should know about a result on real data: plain notes, and cautions."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Caution:
    """A note that is grave enough for the conclusion to repeat its `reason`. After one that is
    `fatal`, no conclusion is drawn. One that concerns only some `statistics` lists them, as its
    reason does."""

    note: str
    reason: str
    fatal: bool = False
    statistics: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.note


class SizeCaution(Caution):
    """A caution about the usual p-values alone, which calibrated ones do not need."""


class DependenceCaution(SizeCaution):
    """That the units are not independent, although the method presumes it."""


class DriftCaution(Caution):
    """That a drift misleads a method which has no trend."""


class AutocorrelationCaution(Caution):
    """That the residuals are autocorrelated, although the method presumes that they are not."""


class OutlierCaution(Caution):
    """That one unit dominates a mean of the units' slopes."""


@dataclass(frozen=True)
class RuleOfThumb:
    """A note that T is too short, which gives way to a caution from the simulated size."""

    note: str

    def __str__(self) -> str:
        return self.note


# str() gives the text of each kind.
Note = str | Caution | RuleOfThumb


class Independence(NamedTuple):
    """That a method presumes independent units. `remedy` is the advice where they are not."""

    remedy: str = "bootstrap p-values allow for it (mcframe test westerlund --bootstrap 800)"
