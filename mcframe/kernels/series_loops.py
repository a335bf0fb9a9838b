"""Loops over time, for WIDTH series at once. series.py has their Python faces.

`terms` is a table from `term_table`. A tile holds every source series of one group of lanes,
with `margin` zeros at both ends so that any lag or lead can be read.
"""

import numpy as np

from mcframe.kernels.compiler import kernel, step
from mcframe.kernels.lanes import (
    WIDTH,
    LaneArray,
    Lanes,
    as_lanes,
    if_below,
    matrix,
    read,
    spread,
    vector,
    write,
)
from mcframe.kernels.terms import CONSTANT, FIRST_VARIABLE, TREND
from mcframe.panel import Floats, Ints


@step
def new_tile(periods: int, terms: Ints) -> tuple[LaneArray, int]:
    sources, margin = FIRST_VARIABLE, 0
    for term in range(len(terms)):
        sources = max(sources, (terms[term, 0] // 2 + 1) * 2)
        margin = max(margin, abs(terms[term, 1]))
    tile = matrix(sources, periods + 2 * margin)
    for t in range(periods):
        tile[CONSTANT, margin + t] = spread(1.0)
        tile[TREND, margin + t] = spread(t - (periods - 1) / 2)
    return tile, margin


@step
def fill_tile(tile: LaneArray, margin: int, y: Floats, x: Floats, start: int) -> None:
    for variable in range((len(tile) - FIRST_VARIABLE) // 2):
        levels = tile[FIRST_VARIABLE + 2 * variable][margin:]
        changes = tile[FIRST_VARIABLE + 2 * variable + 1][margin:]
        read(x[variable - 1] if variable else y, start, levels)
        for t in range(1, len(y)):
            changes[t] = levels[t] - levels[t - 1]


@step
def dot(left: LaneArray, right: LaneArray, length: int) -> Lanes:
    total = spread(0.0)
    for t in range(length):
        total += left[t] * right[t]
    return total


@kernel
def cross_products(
    y: Floats, x: Floats, terms: Ints, by_lag: Ints, first: int, stop: int, extra_rows: Ints
) -> tuple[Floats, Floats]:
    """Products of the terms summed over periods first to stop - 1, and the terms' values in
    `extra_rows`. The first axis of both is the group of series, and the last is the lane."""
    groups, count = -(-y.shape[1] // WIDTH), len(terms)
    all_products = np.empty((groups, count, count, WIDTH))
    all_extras = np.empty((groups, count, len(extra_rows), WIDTH))
    tile, margin = new_tile(len(y), terms)
    entering, leaving = vector(count), vector(count)
    for group in range(groups):
        fill_tile(tile, margin, y, x, group * WIDTH)
        products, extras = as_lanes(all_products[group]), as_lanes(all_extras[group])
        for a in range(count):
            source, origin = terms[a, 0], margin - terms[a, 1]
            entering[a], leaving[a] = tile[source, origin + first], tile[source, origin + stop - 1]
            for row in range(len(extra_rows)):
                extras[a, row] = tile[source, origin + extra_rows[row]]
        for rank in range(count):
            a = by_lag[rank]
            for earlier in range(rank + 1):
                b = by_lag[earlier]
                shorter_a, shorter_b = terms[a, 2], terms[b, 2]
                if shorter_a >= 0 and shorter_b >= 0:
                    # The same sum as one lag shorter, but for a row at each end.
                    total = products[shorter_a, shorter_b] + entering[a] * entering[b]
                    total -= leaving[shorter_a] * leaving[shorter_b]
                else:
                    left = tile[terms[a, 0]][margin + first - terms[a, 1] :]
                    right = tile[terms[b, 0]][margin + first - terms[b, 1] :]
                    total = dot(left, right, stop - first)
                products[a, b] = products[b, a] = total
    return all_products, all_extras


@step
def combine(tile: LaneArray, margin: int, terms: Ints, weights: LaneArray, out: LaneArray) -> None:
    for t in range(len(out)):
        out[t] = spread(0.0)
    for term in range(len(terms)):
        values, weight = tile[terms[term, 0]][margin - terms[term, 1] :], weights[term]
        for t in range(len(out)):
            out[t] += weight * values[t]


@kernel
def combination(y: Floats, x: Floats, terms: Ints, weights: Floats, out: Floats) -> None:
    tile, margin = new_tile(len(y), terms)
    lane_weights, combined = vector(len(terms)), vector(len(y))
    for start in range(0, y.shape[1], WIDTH):
        fill_tile(tile, margin, y, x, start)
        read(weights, start, lane_weights)
        combine(tile, margin, terms, lane_weights, combined)
        write(combined, out, start)


@step
def moving_sums(values: LaneArray, length: int, bandwidth: int, out: LaneArray) -> None:
    """Sums over each window of bandwidth + 1 periods that touches the series.

    Two values j periods apart share bandwidth + 1 - j windows, so the sum of squares of these
    sums is the Bartlett-weighted sum of autocovariances, at a cost free of the bandwidth.
    """
    total = spread(0.0)
    for t in range(length + bandwidth):
        entering = values[t] if t < length else spread(0.0)
        leaving = values[t - bandwidth - 1] if t > bandwidth else spread(0.0)
        total += entering - leaving
        out[t] = total


@kernel
def long_run_variance(
    y: Floats, x: Floats, terms: Ints, weights: Floats, rows: Floats, bandwidth: int, out: Floats
) -> None:
    periods, zero = len(y), spread(0.0)
    tile, margin = new_tile(periods, terms)
    lane_weights, bounds, result = vector(len(terms)), vector(2), vector(1)
    combined, sums = vector(periods), vector(periods + bandwidth)
    for start in range(0, y.shape[1], WIDTH):
        fill_tile(tile, margin, y, x, start)
        read(weights, start, lane_weights)
        read(rows, start, bounds)
        combine(tile, margin, terms, lane_weights, combined)
        first, stop = bounds[0], bounds[1]
        for t in range(periods):
            now = spread(t)
            combined[t] = if_below(now, first, zero, if_below(now, stop, combined[t], zero))
        moving_sums(combined, periods, bandwidth, sums)
        result[0] = dot(sums, sums, len(sums)) / ((stop - first) * spread(bandwidth + 1))
        write(result, out, start)


@kernel
def long_run_products(
    y: Floats, x: Floats, terms: Ints, first: int, stop: int, bandwidth: int, out: Floats
) -> None:
    count, windows = len(terms), stop - first + bandwidth
    tile, margin = new_tile(len(y), terms)
    sums, result = matrix(count, windows), vector(count * count)
    for start in range(0, y.shape[1], WIDTH):
        fill_tile(tile, margin, y, x, start)
        for a in range(count):
            values = tile[terms[a, 0]][margin + first - terms[a, 1] :]
            moving_sums(values, stop - first, bandwidth, sums[a])
            for b in range(a + 1):
                total = dot(sums[a], sums[b], windows) / spread(bandwidth + 1)
                result[a * count + b] = result[b * count + a] = total
        write(result, out, start)


@kernel
def autoregress(values: Floats, lags: Ints, coefficients: Floats, first: int) -> None:
    # Whole rows are long and contiguous, so the optimiser vectorises this loop by itself.
    for t in range(first, len(values)):
        now = values[t]
        for term in range(len(lags)):
            if lags[term] <= t:
                before, coefficient = values[t - lags[term]], coefficients[term]
                for series in range(len(now)):
                    now[series] += coefficient[series] * before[series]
