"""Columns of a time-series regression, named without building them.

Variable 0 is y and variables 1 to K are x. Periods count from 0.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from mcframe.panel import Floats, Ints

CONSTANT, TREND, FIRST_VARIABLE = 0, 1, 2


class Term(NamedTuple):
    """A source series at a lag; a negative lag is a lead.

    The sources are the constant, the trend, and then the level and change of each variable.
    """

    source: int
    lag: int

    @property
    def variable(self) -> int:
        """0 for y, and 1 to K for x."""
        return (self.source - FIRST_VARIABLE) // 2

    def as_level(self) -> "Term":
        """The level of the same variable at the same lag."""
        return level(self.variable, self.lag)


def level(variable: int, lag: int = 0) -> Term:
    return Term(FIRST_VARIABLE + 2 * variable, lag)


def change(variable: int, lag: int = 0) -> Term:
    return Term(FIRST_VARIABLE + 2 * variable + 1, lag)


def deterministic(trend: str) -> list[Term]:
    """The terms of 'n', 'c' or 'ct'. The trend is centred on the middle of the series."""
    return [Term(CONSTANT, 0), Term(TREND, 0)][: ("n", "c", "ct").index(trend)]


@lru_cache(maxsize=256)
def term_table(terms: tuple[Term, ...]) -> Ints:
    """One row per term: its source, its lag, and the term that is one lag shorter (or -1)."""
    position = {term: index for index, term in enumerate(terms)}
    rows = [(source, lag, position.get(Term(source, lag - 1), -1)) for source, lag in terms]
    return np.array(rows, dtype=np.int64).reshape(len(terms), 3)


@lru_cache(maxsize=256)
def product_recipe(terms: tuple[Term, ...]) -> tuple[Ints, Ints]:
    """The pairs of terms whose products are summed over time, and how the rest follow from them.

    A derived row (a, b, c, d, e) says: the product of a and b is that of c and d moved back by
    one period, plus the product of e and b if e is not -1. A constant is its own lag, and a
    level is its own lag plus its change.
    """
    position = {term: index for index, term in enumerate(terms)}

    def is_level(term: Term) -> bool:
        return term.source >= FIRST_VARIABLE and term == term.as_level()

    def derivation(a: Term, b: Term) -> tuple[int, int, int] | None:
        """Where b has a shorter lag among the terms: (c, d, e) for this a."""
        shorter = position.get(Term(b.source, b.lag - 1))
        if shorter is None or is_level(b):
            return None
        if Term(a.source, a.lag - 1) in position:
            return position[Term(a.source, a.lag - 1)], shorter, -1
        if is_level(a) and Term(a.source + 1, a.lag) in position:
            return position[a], shorter, position[Term(a.source + 1, a.lag)]
        return (position[a], shorter, -1) if a.source == CONSTANT else None

    summed, derived = [], []
    pairs = combinations_with_replacement(terms, 2)
    # In an order in which whatever a product follows from comes before it.
    for a, b in sorted(
        pairs, key=lambda pair: (sum(map(is_level, pair)), pair[0].lag + pair[1].lag)
    ):
        if recipe := derivation(a, b):
            derived.append((position[a], position[b], *recipe))
        elif recipe := derivation(b, a):
            derived.append((position[b], position[a], *recipe))
        else:
            summed.append((position[a], position[b]))
    return np.array(summed, np.int64), np.array(derived, np.int64).reshape(-1, 5)


def term_columns(y: Floats, x: Floats, terms: Sequence[Term], first: int, stop: int) -> Floats:
    """The terms over periods first to stop - 1, written out with shape (series, rows, terms)."""
    # With time as the fast axis, each column is one contiguous copy.
    sources = {}
    for variable in {term.variable for term in terms} - {-1}:
        levels = np.ascontiguousarray((x[variable - 1] if variable else y).T)
        sources[level(variable).source] = levels
        sources[change(variable).source] = np.diff(levels, prepend=levels[:, :1])
    columns = np.empty((y.shape[1], len(terms), stop - first))
    for index, (source, lag) in enumerate(terms):
        if source >= FIRST_VARIABLE:
            columns[:, index] = sources[source][:, first - lag : stop - lag]
        elif source == CONSTANT:
            columns[:, index] = 1.0
        else:
            columns[:, index] = np.arange(first, stop) - (len(y) - 1) / 2
    return columns.swapaxes(1, 2)
