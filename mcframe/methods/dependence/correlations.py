"""The correlations of all pairs of units, each over the periods that the two share."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mcframe.kernels import triangular_factor
from mcframe.panel import Floats, Ints

FEWEST_SHARED_ROWS = 3
# Handling one window of periods costs about as much as a thousand pairs of units.
MOST_WINDOWS_PER_UNIT = 5
PAIRS_AT_ONCE = 250_000


class PairSums(NamedTuple):
    """Pairs of units that each share `rows` periods: how many there are, and per panel the sum of
    their correlations over those periods, and of the squares."""

    rows: int
    number: int
    total: Floats
    squares: Floats


def _standardised(series: Floats) -> Floats:
    centred = series - series.mean(axis=-1, keepdims=True)
    return centred / np.sqrt((centred**2).sum(axis=-1, keepdims=True))


def _between(left: Floats, right: Floats, spread: Floats) -> PairSums:
    """Each unit of `left` with each of `right`, both (R, units, rows). `spread` is the centred sum
    of squares of each on the right, which need no centring once those on the left have it."""
    _, count, rows = left.shape
    left = _standardised(left)
    # The triangular factor has the same cross products over time, in no more than `rows` series.
    few = triangular_factor(left) if count > rows else left
    products = np.concatenate([left.sum(axis=1, keepdims=True), few], axis=1) @ right.mT
    total = (products[:, 0] / np.sqrt(spread)).sum(axis=1)
    squares = ((products[:, 1:] ** 2).sum(axis=1) / spread).sum(axis=1)
    return PairSums(rows, count * right.shape[1], total, squares)


def _within(series: Floats) -> PairSums:
    """All pairs among (R, units, rows) series: half of what is off the diagonal."""
    _, count, rows = series.shape
    series = _standardised(series)
    # The squares of Z Z' and of Z' Z have the same sum.
    products = series.mT @ series if count > rows else series @ series.mT
    total, squares = (series.sum(axis=1) ** 2).sum(axis=1), (products**2).sum(axis=(1, 2))
    number = count * (count - 1) // 2
    return PairSums(rows, number, (total - count) / 2, np.maximum(squares - count, 0) / 2)


def _pairs_by_window(errors: Floats, firsts: Ints, stops: Ints) -> Iterator[PairSums]:
    """Pairs that share the same window of periods are summed without being listed."""
    for first in np.unique(firsts):
        units = np.flatnonzero((firsts <= first) & (stops >= first + FEWEST_SHARED_ROWS))
        # Longest first, so that those which cover a window are a slice that ends in its own units.
        units = units[np.lexsort((firsts[units], -stops[units]))]
        lengths, starts_here = stops[units] - first, firsts[units] == first
        series = np.ascontiguousarray(errors[first:].transpose(1, 2, 0)[:, units])
        sums, squares = series.cumsum(axis=2), (series**2).cumsum(axis=2)
        for rows in np.unique(lengths).tolist():
            longer, covering = np.count_nonzero(lengths > rows), np.count_nonzero(lengths >= rows)
            others = covering - np.count_nonzero(starts_here[longer:covering])
            window = series[:, :covering, :rows]
            spread = squares[:, :others, rows - 1] - sums[:, :others, rows - 1] ** 2 / rows
            # The window is one unit's whole span, or else one unit starts it and the other ends it.
            if covering - others > 1:
                yield _within(window[:, others:])
            if covering > others > 0:
                yield _between(window[:, others:], window[:, :others], spread)
            if others > longer and starts_here[:longer].any():
                starters = np.flatnonzero(starts_here[:longer])
                yield _between(window[:, longer:others], window[:, starters], spread[:, starters])


def _correlations(errors: Floats, firsts: Ints, stops: Ints) -> Iterator[tuple[Floats, Floats]]:
    """Some units at a time, each with all the units from the first of them on: how many periods
    each pair shares, and per panel their correlation over those periods."""
    periods, count = np.arange(len(errors))[:, None], len(firsts)
    used = ((firsts <= periods) & (periods < stops)).astype(float)
    series = np.where(used, errors.swapaxes(0, 1), 0)
    squared = series**2
    step = max(PAIRS_AT_ONCE // (count * len(series)), 1)
    for start in range(0, count, step):
        some, later = np.s_[..., start : start + step], np.s_[..., start:]
        shared = used[some].T @ used[later]
        own, other = series[some].mT @ used[later], used[some].T @ series[later]
        spreads = (squared[some].mT @ used[later] - own**2 / shared) * (
            used[some].T @ squared[later] - other**2 / shared
        )
        yield shared, (series[some].mT @ series[later] - own * other / shared) / np.sqrt(spreads)


def correlation_matrix(errors: Floats, firsts: Ints, stops: Ints) -> Floats:
    """Of the first panel; NaN for a pair that the tests leave out."""
    matrix = np.empty((len(firsts),) * 2)
    for shared, correlations in _correlations(errors, firsts, stops):
        start = -shared.shape[1]
        block = np.where(shared < FEWEST_SHARED_ROWS, np.nan, correlations[0])
        matrix[start:, start:][: len(block)] = matrix.T[start:, start:][: len(block)] = block
    return matrix


def sum_of_large_correlations(errors: Floats, firsts: Ints, stops: Ints) -> Floats:
    """Per panel, of the absolute correlations above 2 sqrt(ln N / T), where T is the pair's own."""
    total = np.zeros(errors.shape[1])
    for shared, correlations in _correlations(errors, firsts, stops):
        pairs = np.triu(shared >= FEWEST_SHARED_ROWS, k=1)
        sizes = np.abs(correlations[:, pairs])
        total += (sizes * (sizes > 2 * np.sqrt(np.log(len(firsts)) / shared[pairs]))).sum(axis=1)
    return total


def _pairs_one_by_one(errors: Floats, firsts: Ints, stops: Ints) -> Iterator[PairSums]:
    for shared, correlations in _correlations(errors, firsts, stops):
        pairs = np.triu(shared >= FEWEST_SHARED_ROWS, k=1)
        order = np.argsort(shared[pairs])
        lengths, begins = np.unique(shared[pairs][order], return_index=True)
        parts = np.split(correlations[:, pairs][:, order], begins[1:], axis=1)
        for rows, part in zip(lengths, parts, strict=False):
            yield PairSums(int(rows), part.shape[1], part.sum(axis=1), (part**2).sum(axis=1))


def correlated_pairs(errors: Floats, firsts: Ints, stops: Ints) -> Iterator[PairSums]:
    """Of (T, R, N) errors, each unit's from its first period up to its stop, with no N by N matrix.

    A long panel of few units can have nearly a window for each pair, and gains nothing by them.
    """
    windows = np.searchsorted(np.unique(firsts), np.unique(stops)).sum()
    if windows <= MOST_WINDOWS_PER_UNIT * len(firsts):
        return _pairs_by_window(errors, firsts, stops)
    return _pairs_one_by_one(errors, firsts, stops)
