"""What a result estimates, and how a design names the statistics behind it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from mcframe.errors import InputError, suggest
from mcframe.methods.base import Tail

# The constants of a rejection rate that follows the exact Monte Carlo test.
EXACT = (("exact", 1.0),)


class MethodStatistic(NamedTuple):
    """A stored statistic. A bootstrap test counts as a statistic of its own, such as Gt_boot,
    and `observed` is then the statistic that it bootstraps."""

    label: str
    name: str
    tail: Tail | None
    has_pvalue: bool
    warp_speed: bool
    null: str
    observed: str
    ordered_by_pvalue: bool

    @property
    def full_name(self) -> str:
        return f"{self.label}.{self.name}"

    @property
    def names(self) -> tuple[str, str, str]:
        """The words by which a user can mean it."""
        return self.full_name, self.label, self.name


@dataclass(frozen=True)
class Quantity:
    """What one result estimates. `kind` names its measure.

    `reference` is the cell whose replications give the critical values, and `null_cell` the
    one that `size_adjust` or `critical_values` points to, even where the rate is left raw.
    `number` is a quantile's probability, a true value or a given critical value; a true value
    that is drawn is instead the last of the `statistics`. `constants` are any further numbers."""

    name: str
    kind: str
    statistics: tuple[MethodStatistic, ...]
    level: float | None = None
    reference: int | None = None
    null_cell: int | None = None
    number: float | None = None
    formula: str | None = None
    constants: tuple[tuple[str, float], ...] = ()

    @property
    def exact(self) -> bool:
        """Whether a replication counts as one more draw of the null cell."""
        return self.reference is not None and self.constants == EXACT


class UnknownStatistic(InputError):
    """A cell has no statistic of this name. Another cell of the design may have it."""

    def __init__(self, cause: str, name: Any) -> None:
        super().__init__(cause)
        self.name = name


def find_statistics(text: Any, statistics: Sequence[MethodStatistic]) -> list[MethodStatistic]:
    """By full name, by method label, or by a short name that only one method has."""
    for field in ("full_name", "label", "name"):
        found = [statistic for statistic in statistics if getattr(statistic, field) == text]
        if field == "name" and len(found) > 1:
            raise InputError(f"'{text}' could be {' or '.join(s.full_name for s in found)}")
        if found:
            return found
    known = [name for statistic in statistics for name in (statistic.full_name, statistic.name)]
    raise UnknownStatistic(f"unknown statistic {text!r:.60}. {suggest(text, known)}", text)


def find_statistic(text: Any, statistics: Sequence[MethodStatistic]) -> MethodStatistic:
    found = find_statistics(text, statistics)
    if len(found) > 1:
        raise InputError(f"'{text}' has several statistics: name one, such as {found[0].full_name}")
    return found[0]
