"""Loops over time, for WIDTH series at once. series.py has their Python faces.

`terms` is a table from `term_table`. A tile holds every source series of one group of lanes,
with `margin` zeros at both ends so that any lag or lead can be read.
"""

import numpy as np

from mcframe.kernels.loops.compiler import kernel, step
from mcframe.kernels.loops.lanes import (
    WIDTH,
    LaneArray,
    Lanes,
    aligned_buffer,
    as_lanes,
    broadcast,
    flat,
    if_below,
    load,
    matrix,
    padded_to_width,
    read,
    vector,
    write,
)
from mcframe.kernels.terms import CONSTANT, FIRST_VARIABLE, TREND
from mcframe.panel import Floats, Ints

# Sums go this many rows at a time, which keeps their terms in the fastest cache.
CACHED_ROWS = 40


@step
def new_tile(periods: int, terms: Ints) -> tuple[LaneArray, int, Ints]:
    """The tile, its margin, and where in the flattened tile each term has its period 0."""
    sources = FIRST_VARIABLE
    margin = 0
    for term in range(len(terms)):
        sources = max(sources, (terms[term, 0] // 2 + 1) * 2)
        margin = max(margin, abs(terms[term, 1]))
    tile = matrix(sources, periods + 2 * margin)
    origins = np.empty(len(terms), np.int64)
    for term in range(len(terms)):
        origins[term] = terms[term, 0] * tile.shape[1] + margin - terms[term, 1]
    for t in range(periods):
        tile[CONSTANT, margin + t] = broadcast(1.0)
        tile[TREND, margin + t] = broadcast(t - (periods - 1) / 2)
    return tile, margin, origins


@step
def fill_tile(tile: LaneArray, margin: int, terms: Ints, y: Floats, x: Floats, start: int) -> None:
    for variable in range((len(tile) - FIRST_VARIABLE) // 2):
        row = FIRST_VARIABLE + 2 * variable
        wants_levels = wants_changes = False
        for term in range(len(terms)):
            wants_levels |= terms[term, 0] == row
            wants_changes |= terms[term, 0] == row + 1
        levels, changes = tile[row][margin:], tile[row + 1][margin:]
        source, column = padded_to_width(x[variable - 1] if variable else y, start)
        before = load(source, 0, column)
        for t in range(len(y)):
            now = load(source, t, column)
            if wants_levels:
                levels[t] = now
            if wants_changes:
                changes[t] = now - before
            before = now


@step
def dot(values: LaneArray, left: int, right: int, length: int) -> Lanes:
    total = broadcast(0.0)
    for t in range(length):
        # Unsigned, so that no code is spent on negative indexes.
        total += values[np.uintp(left + t)] * values[np.uintp(right + t)]
    return total


@kernel
def cross_products(
    y: Floats,
    x: Floats,
    terms: Ints,
    summed: Ints,
    derived: Ints,
    first: int,
    stop: int,
    extra_rows: Ints,
) -> tuple[Floats, Floats]:
    """Products of the terms summed over periods first to stop - 1, and the terms' values in
    `extra_rows`. The first axis of both is the group of series, and the last is the lane. Only
    the lower triangle is filled. `summed` and `derived` are from `product_recipe`."""
    groups, count = -(-y.shape[1] // WIDTH), len(terms)
    all_products = aligned_buffer(groups * count * count).reshape(groups, count, count, WIDTH)
    rows = len(extra_rows)
    all_extras = aligned_buffer(groups * count * rows).reshape(groups, count, rows, WIDTH)
    tile, margin, origins = new_tile(len(y), terms)
    values, sums, products = flat(tile), vector(len(summed)), matrix(count, count)
    for group in range(groups):
        fill_tile(tile, margin, terms, y, x, group * WIDTH)
        extras = as_lanes(all_extras[group])
        for a in range(count):
            for row in range(len(extra_rows)):
                extras[a, row] = values[origins[a] + extra_rows[row]]
        for pair in range(len(summed)):
            sums[pair] = broadcast(0.0)
        for start in range(first, stop, CACHED_ROWS):
            length = min(CACHED_ROWS, stop - start)
            # Two at a time, since each step of one sum must wait for the last.
            for pair in range(0, len(summed), 2):
                other = min(pair + 1, len(summed) - 1)
                a, b = origins[summed[pair, 0]] + start, origins[summed[pair, 1]] + start
                c, d = origins[summed[other, 0]] + start, origins[summed[other, 1]] + start
                one, two = broadcast(0.0), broadcast(0.0)
                for t in range(length):
                    one += values[np.uintp(a + t)] * values[np.uintp(b + t)]
                    two += values[np.uintp(c + t)] * values[np.uintp(d + t)]
                sums[pair], sums[other] = sums[pair] + one, sums[other] + two
        for pair in range(len(summed)):
            a, b = summed[pair, 0], summed[pair, 1]
            products[a, b] = products[b, a] = sums[pair]
        for pair in range(len(derived)):
            a, b = derived[pair, 0], derived[pair, 1]
            known_a, known_b = derived[pair, 2], derived[pair, 3]
            # Moving a known sum back by a period brings one row in and takes one out.
            left, right = origins[known_a], origins[known_b]
            total = (
                products[known_a, known_b] + values[left + first - 1] * values[right + first - 1]
            )
            total -= values[left + stop - 1] * values[right + stop - 1]
            if derived[pair, 4] >= 0:
                total += products[derived[pair, 4], b]
            products[a, b] = products[b, a] = total
        stored = as_lanes(all_products[group])
        for a in range(count):
            for b in range(a + 1):
                stored[a, b] = products[a, b]
    return all_products, all_extras


@step
def weighted_sum(values: LaneArray, origins: Ints, weights: LaneArray, t: int) -> Lanes:
    total = broadcast(0.0)
    for term in range(len(origins)):
        total += weights[term] * values[np.uintp(origins[term] + t)]
    return total


@kernel
def combination(y: Floats, x: Floats, terms: Ints, weights: Floats, out: Floats) -> None:
    tile, margin, origins = new_tile(len(y), terms)
    values, lane_weights, result = flat(tile), vector(len(terms)), vector(len(y))
    for start in range(0, y.shape[1], WIDTH):
        fill_tile(tile, margin, terms, y, x, start)
        read(weights, start, lane_weights)
        for t in range(len(y)):
            result[t] = weighted_sum(values, origins, lane_weights, t)
        write(result, out, start)


# Two values j periods apart lie together in bandwidth + 1 - j windows of bandwidth + 1 periods.
# So the sum of squares of a series' moving sums is its Bartlett-weighted sum of autocovariances,
# at a cost that is free of the bandwidth. Both long-run kernels rest on that.


@kernel
def long_run_variance(
    y: Floats, x: Floats, terms: Ints, weights: Floats, rows: Floats, bandwidth: int, out: Floats
) -> None:
    periods = len(y)
    zero = broadcast(0.0)
    tile, margin, origins = new_tile(periods, terms)
    values, lane_weights, bounds = flat(tile), vector(len(terms)), vector(2)
    window, result = vector(bandwidth + 1), vector(1)
    latest_first, earliest_stop = 0, periods
    for series in range(y.shape[1]):
        latest_first = max(latest_first, int(rows[0, series]))
        earliest_stop = min(earliest_stop, int(rows[1, series]))
    for start in range(0, y.shape[1], WIDTH):
        fill_tile(tile, margin, terms, y, x, start)
        read(weights, start, lane_weights)
        read(rows, start, bounds)
        for slot in range(len(window)):
            window[slot] = zero
        moving = squares = zero
        slot = 0
        for t in range(periods + bandwidth):
            now = broadcast(t)
            entering = weighted_sum(values, origins, lane_weights, min(t, periods - 1))
            if not latest_first <= t < earliest_stop:
                entering = if_below(now, bounds[0], zero, if_below(now, bounds[1], entering, zero))
            moving += entering - window[slot]
            squares += moving * moving
            window[slot] = entering
            slot = slot + 1 if slot < bandwidth else 0
        result[0] = squares / ((bounds[1] - bounds[0]) * broadcast(bandwidth + 1))
        write(result, out, start)


@kernel
def long_run_products(
    y: Floats, x: Floats, terms: Ints, first: int, stop: int, bandwidth: int, out: Floats
) -> None:
    count = len(terms)
    windows = stop - first + bandwidth
    zero = broadcast(0.0)
    tile, margin, origins = new_tile(len(y), terms)
    values, sums, result = flat(tile), vector(count * windows), vector(count * count)
    for start in range(0, y.shape[1], WIDTH):
        fill_tile(tile, margin, terms, y, x, start)
        for a in range(count):
            moving = zero
            origin = origins[a] + first
            for t in range(windows):
                entering = values[origin + t] if t < stop - first else zero
                moving += entering - (values[origin + t - bandwidth - 1] if t > bandwidth else zero)
                sums[a * windows + t] = moving
            for b in range(a + 1):
                total = dot(sums, a * windows, b * windows, windows) / broadcast(bandwidth + 1)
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
