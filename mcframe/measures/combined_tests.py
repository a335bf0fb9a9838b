"""Tests that combine the p-values of other tests: Fisher's statistic, and the smallest p-value.

They are worked out from the stored p-values, so a combination costs no simulation.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcframe.errors import InputError
from mcframe.measures.quantity import PVALUE, MethodStatistic, bounded_pvalues
from mcframe.methods.base import Tail
from mcframe.panel import Floats

FISHER, SMALLEST = "Fisher", "min_p"


class Combination(NamedTuple):
    """`tests` have one null hypothesis, and each has a p-value."""

    label: str
    tests: tuple[MethodStatistic, ...]

    @property
    def statistics(self) -> list[MethodStatistic]:
        null = self.tests[0].null
        tails: dict[str, Tail] = {FISHER: "right", SMALLEST: "left"}
        return [
            MethodStatistic(self.label, name, tail, True, False, null, name, False, combined=True)
            for name, tail in tails.items()
        ]


def can_be_combined(statistic: MethodStatistic) -> bool:
    return statistic.has_pvalue and not statistic.warp_speed


def checked_combination(label: str, tests: Sequence[MethodStatistic]) -> Combination:
    tests = list(dict.fromkeys(tests))
    for test in tests:
        if not can_be_combined(test):
            raise InputError(f"{test.full_name} has no p-value to combine")
        if test.null != tests[0].null:
            raise InputError(
                f"combined tests need one null hypothesis. That of {tests[0].full_name} is "
                f"'{tests[0].null}', and that of {test.full_name} is '{test.null}'"
            )
    if len(tests) < 2:
        raise InputError("a combination needs at least two tests")
    return Combination(label, tuple(tests))


def combined_columns(pvalues: Floats) -> dict[str, Floats]:
    """From (tests, replications) p-values. Tests on the same data are correlated, so the p-values
    of the combinations are those that hold under any dependence: e times the geometric mean (Vovk
    and Wang 2020), and Bonferroni's."""
    logs = np.log(bounded_pvalues(pvalues))
    smallest = pvalues.min(axis=0)
    return {
        FISHER: -2 * logs.sum(axis=0),
        FISHER + PVALUE: np.minimum(np.exp(1 + logs.mean(axis=0)), 1),
        SMALLEST: smallest,
        SMALLEST + PVALUE: np.minimum(len(pvalues) * smallest, 1),
    }
