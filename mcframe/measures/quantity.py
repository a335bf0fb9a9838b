"""What a result estimates, and how a design names the statistics behind it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mcframe.errors import InputError, suggest
from mcframe.methods.base import Tail
from mcframe.panel import Floats

# The constants of a rejection rate that follows the exact Monte Carlo test.
EXACT = (("exact", 1.0),)
# Before its name, the label of a scalar that the equations define. No method's label has a dot.
SCALAR_PREFIX = "dgp."
# After a test's name, these mean its p-value and its z.
PVALUE, Z = ".pvalue", ".z"

# One cell's stored replications, by method label and column, with NaN where there is no value.
ColumnReader = Callable[[str, str], Floats]


class MethodStatistic(NamedTuple):
    """A stored statistic. A bootstrap test counts as a statistic of its own, such as Gt_boot,
    and `observed` is then the statistic that it bootstraps. The p-value of a `combined` test is
    only an upper bound."""

    label: str
    name: str
    tail: Tail | None
    has_pvalue: bool
    warp_speed: bool
    null: str
    observed: str
    ordered_by_pvalue: bool
    combined: bool = False

    @property
    def is_scalar(self) -> bool:
        """Whether the equations define it, and no method."""
        return self.label.startswith(SCALAR_PREFIX)

    @property
    def full_name(self) -> str:
        return self.label if self.is_scalar else f"{self.label}.{self.name}"

    @property
    def short_name(self) -> str:
        return self.label.removeprefix(SCALAR_PREFIX) if self.is_scalar else self.name

    @property
    def names(self) -> tuple[str, str, str]:
        """The words by which a user can mean it."""
        return self.full_name, self.label, self.short_name

    def values(self, columns: ColumnReader) -> Floats:
        """In each replication. A test with no z of its own gets the one that has its p-value."""
        found = columns(self.label, self.name)
        if not self.name.endswith(Z) or not np.isnan(found).all():
            return found
        from scipy.special import ndtri

        test = self.name.removesuffix(Z)
        pvalues = bounded_pvalues(columns(self.label, test + PVALUE))
        if self.tail == "both":
            return -np.sign(columns(self.label, test)) * ndtri(pvalues / 2)
        return ndtri(pvalues) if self.tail == "left" else -ndtri(pvalues)


def bounded_pvalues(pvalues: Floats) -> Floats:
    """Kept away from 0 and 1, so that their logarithms and normal quantiles are finite."""
    return np.clip(pvalues, 1e-300, 1 - 1e-16)


@dataclass(frozen=True)
class Quantity:
    """What one result estimates. `kind` names its measure.

    `reference` is the cell whose replications give the critical values, and `null_cell` the
    one that `size_adjust` or `critical_values` points to, even where the rate is left raw.
    `number` is a quantile's probability, a true value or a given critical value; a true value
    that is drawn is instead the last of the `statistics`. `constants` are any further numbers.
    `scale` and `digits` say how the result is shown. `estimator` and `measure` are its place in a
    table of estimators by measures."""

    name: str
    kind: str
    statistics: tuple[MethodStatistic, ...]
    level: float | None = None
    reference: int | None = None
    null_cell: int | None = None
    number: float | None = None
    formula: str | None = None
    constants: tuple[tuple[str, float], ...] = ()
    scale: float | None = None
    digits: int | None = None
    estimator: str = ""
    measure: str = ""

    @property
    def exact(self) -> bool:
        """Whether a replication counts as one more draw of the null cell."""
        return self.reference is not None and self.constants == EXACT


class UnknownStatistic(InputError):
    """A cell has no statistic of this name. Another cell of the design may have it."""

    def __init__(self, cause: str, name: Any) -> None:
        super().__init__(cause)
        self.name = name


def _find_whole(text: Any, statistics: Sequence[MethodStatistic]) -> list[MethodStatistic]:
    """A method's statistic comes before a scalar of the same name."""
    of_methods = [statistic for statistic in statistics if not statistic.is_scalar]
    for field in ("full_name", "label", "name"):
        found = [statistic for statistic in of_methods if getattr(statistic, field) == text]
        if field == "name" and len(found) > 1:
            raise InputError(f"'{text}' could be {' or '.join(s.full_name for s in found)}")
        if found:
            return found
    return [s for s in statistics if s.is_scalar and text in s.names]


def _part_of_test(test: MethodStatistic, suffix: str) -> MethodStatistic:
    """Its p-value or its z, as a statistic that can be measured."""
    if not test.has_pvalue or test.warp_speed:
        raise InputError(f"{test.full_name} has no p-value, and so no {test.name}{suffix}")
    if suffix == Z and test.observed != test.name:
        raise InputError(f"{test.full_name} is a bootstrap test, which has a p-value and no z")
    if suffix == Z and test.combined:
        raise InputError(f"the p-value of {test.full_name} is only an upper bound, so it has no z")
    name = test.name + suffix
    tail = test.tail if suffix == Z else "left"
    return MethodStatistic(test.label, name, tail, False, False, test.null, name, False)


def split_suffix(text: Any, statistics: Sequence[MethodStatistic]) -> tuple[Any, str]:
    """Gt.z is the statistic Gt and the suffix .z, unless a statistic has that very name."""
    for suffix in (PVALUE, Z):
        if isinstance(text, str) and text.endswith(suffix) and not _find_whole(text, statistics):
            return text.removesuffix(suffix), suffix
    return text, ""


def find_statistics(text: Any, statistics: Sequence[MethodStatistic]) -> list[MethodStatistic]:
    """By full name, by method label, or by a short name that only one method has."""
    name, suffix = split_suffix(text, statistics)
    found = _find_whole(name, statistics)
    if not found:
        known = [word for s in statistics for word in (s.full_name, s.short_name)]
        raise UnknownStatistic(f"unknown statistic {name!r:.60}. {suggest(name, known)}", name)
    if not suffix:
        return found
    tests = [statistic for statistic in found if statistic.has_pvalue] or found
    return [_part_of_test(test, suffix) for test in tests]


def find_statistic(text: Any, statistics: Sequence[MethodStatistic]) -> MethodStatistic:
    found = find_statistics(text, statistics)
    if len(found) > 1:
        raise InputError(f"'{text}' has several statistics: name one, such as {found[0].full_name}")
    return found[0]
