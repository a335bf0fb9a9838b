"""Least squares from cross products, for WIDTH series at once. regression.py is the Python face.

`products` is a lower triangle, over the rows that all models share. `extras` holds the terms in the
other rows, the early ones and then the late ones, so that a model's own rows are one stretch of
them. The last term is the dependent variable.
"""

import numpy as np

from mcframe.kernels.loops.compiler import kernel, step
from mcframe.kernels.loops.lanes import (
    WIDTH,
    LaneArray,
    Lanes,
    as_lanes,
    broadcast,
    if_below,
    matrix,
    read,
    vector,
    write,
)
from mcframe.panel import Floats, Ints


@step
def factorise(square: LaneArray, size: int, scaled: LaneArray, inverse: LaneArray) -> None:
    """L D L' in place: L below the diagonal and D on it.

    D[j] is the residual sum of squares of term j on the terms before it.
    """
    for a in range(size):
        pivot = square[a, a]
        for b in range(a):
            total = square[a, b]
            for earlier in range(b):
                total -= scaled[earlier] * square[b, earlier]
            scaled[b] = total
            factor = total * inverse[b]
            square[a, b] = factor
            pivot -= total * factor
        square[a, a] = pivot
        inverse[a] = broadcast(1.0) / pivot


@step
def term_magnitudes(products: LaneArray, extras: LaneArray, terms: Ints, out: LaneArray) -> None:
    """Per term, the largest sum of squares that went into its products: the scale of their
    rounding errors, since a product may have been derived from that of a shorter lag."""
    for a in range(len(terms)):
        largest = products[a, a]
        term = terms[a, 2]  # The same series with one lag fewer, or -1.
        while term >= 0:
            largest = if_below(largest, products[term, term], products[term, term], largest)
            term = terms[term, 2]
        for row in range(extras.shape[1]):
            largest += extras[a, row] * extras[a, row]
        out[a] = largest


@step
def weaker_pivot(share: Lanes, weakest: Lanes) -> Lanes:
    """The smaller of the two, where a share that is negative or NaN counts as 0."""
    share = if_below(broadcast(0.0), share, share, broadcast(0.0))
    return if_below(share, weakest, share, weakest)


@step
def drop_regressors(square: LaneArray, size: int, smaller: int) -> None:
    """Make the factor that of `smaller` terms: the first regressors and the dependent variable."""
    last = size - 1
    rss = square[last, last]
    for dropped in range(smaller - 1, last):
        rss += square[dropped, dropped] * square[last, dropped] * square[last, dropped]
    for b in range(smaller - 1):
        square[smaller - 1, b] = square[last, b]
    square[smaller - 1, smaller - 1] = rss


@step
def add_row(square: LaneArray, size: int, row: LaneArray) -> None:
    """Update the factor for one more observation (Gill, Golub, Murray and Saunders 1974)."""
    weight = broadcast(1.0)
    for b in range(size):
        value, pivot = row[b], square[b, b]
        square[b, b] = pivot + weight * value * value
        shrink = weight / square[b, b]
        gain, weight = shrink * value, shrink * pivot
        for a in range(b + 1, size):
            row[a] -= value * square[a, b]
            square[a, b] += gain * row[a]


@kernel
def search(
    all_products: Floats, all_extras: Floats, terms: Ints, columns: Ints, models: Ints, out: Floats
) -> None:
    """The RSS of every model, and in the last row of `out` the weakest pivot's share.

    Row m of `models` is the number of terms, which `columns[m]` lists; the stretch of extras; and
    whether the model follows from the one before, by dropping its last regressors and adding rows.
    """
    count = len(terms)
    square, scaled, inverse = matrix(count, count), vector(count), vector(count)
    magnitude, result = vector(count), vector(len(models) + 1)
    for group in range(len(all_products)):
        products, extras = as_lanes(all_products[group]), as_lanes(all_extras[group])
        term_magnitudes(products, extras, terms, magnitude)
        weakest = broadcast(1.0)
        for model in range(len(models)):
            size, first, stop = models[model, 0], models[model, 1], models[model, 2]
            if models[model, 3]:
                drop_regressors(square, models[model - 1, 0], size)
                for row in range(models[model - 1, 2], stop):
                    for a in range(size):
                        scaled[a] = extras[columns[model, a], row]
                    add_row(square, size, scaled)
            else:
                for a in range(size):
                    term_a = np.uintp(columns[model, a])
                    for b in range(a + 1):
                        term_b = np.uintp(columns[model, b])
                        total = products[max(term_a, term_b), min(term_a, term_b)]
                        for extra in range(np.uintp(first), np.uintp(stop)):
                            total += extras[term_a, extra] * extras[term_b, extra]
                        square[a, b] = total
                factorise(square, size, scaled, inverse)
                # Pivots only grow in the models that follow from this one.
                for a in range(size):
                    weakest = weaker_pivot(square[a, a] / magnitude[columns[model, a]], weakest)
            result[model] = square[size - 1, size - 1]
        result[len(models)] = weakest
        write(result, out, group * WIDTH)


@kernel
def fit(
    all_products: Floats, all_extras: Floats, terms: Ints, columns: Ints, uses: Floats, out: Floats
) -> None:
    """Fit each series' own model. `columns` are the terms that any series uses, in order, and
    `uses` is 1 for a series' terms and then for its extra rows, else 0.

    The rows of `out` are the coefficients, the last regressor's pivot, the RSS, and the weakest
    pivot's share.
    """
    count, size, rows = len(terms), len(columns), all_extras.shape[2]
    one = broadcast(1.0)
    square, scaled, inverse = matrix(size, size), vector(size), vector(size)
    magnitude, used, own_rows = vector(count), vector(count + rows), vector(rows)
    result = vector(count + 2)
    for group in range(len(all_products)):
        products, extras = as_lanes(all_products[group]), as_lanes(all_extras[group])
        term_magnitudes(products, extras, terms, magnitude)
        read(uses, group * WIDTH, used)
        for a in range(size):
            term_a = np.uintp(columns[a])
            for row in range(rows):
                own_rows[row] = extras[term_a, row] * used[count + row]
            for b in range(a + 1):
                term_b = np.uintp(columns[b])
                total = products[term_a, term_b]
                for row in range(rows):
                    total += own_rows[row] * extras[term_b, row]
                square[a, b] = total * used[term_a] * used[term_b]
            # An unused term becomes a unit vector, which gets the coefficient 0.
            square[a, a] += one - used[term_a]
        factorise(square, size, scaled, inverse)
        last = size - 1
        weakest = one
        for a in range(last - 1, -1, -1):
            coefficient = square[last, a]
            for later in range(a + 1, last):
                coefficient -= square[later, a] * result[columns[later]]
            result[columns[a]] = coefficient
        for a in range(size):
            share = square[a, a] / magnitude[columns[a]]
            weakest = weaker_pivot(if_below(used[columns[a]], one, one, share), weakest)
        result[count - 1] = square[last - 1, last - 1]
        result[count] = square[last, last]
        result[count + 1] = weakest
        write(result, out, group * WIDTH)
