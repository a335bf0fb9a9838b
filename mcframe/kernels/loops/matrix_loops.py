"""Factorisations of small matrices, for WIDTH of them at once. matrices.py is the Python face.

A matrix with several columns is passed with its rows end to end, as (entries, S).
"""

from mcframe.kernels.loops.compiler import kernel, step
from mcframe.kernels.loops.lanes import (
    WIDTH,
    LaneArray,
    as_lanes,
    broadcast,
    flat,
    if_below,
    matrix,
    read,
    square_root,
    vector,
    write,
)
from mcframe.kernels.loops.regression_loops import factorise, term_magnitudes, weaker_pivot
from mcframe.panel import Floats, Ints


@kernel
def triangles(all_products: Floats, all_extras: Floats, terms: Ints, out: Floats) -> None:
    """The upper Cholesky factor of the products, and in the last row the weakest pivot's share."""
    count = len(terms)
    scaled, inverse, magnitude = vector(count), vector(count), vector(count)
    result = vector(count * count + 1)
    for group in range(len(all_products)):
        square = as_lanes(all_products[group])
        weakest = broadcast(1.0)
        term_magnitudes(square, as_lanes(all_extras[group]), terms, magnitude)
        factorise(square, count, scaled, inverse)
        for a in range(count):
            weakest = weaker_pivot(square[a, a] / magnitude[a], weakest)
            size = square_root(square[a, a])
            result[a * count + a] = size
            for b in range(a + 1, count):
                result[a * count + b] = size * square[b, a]
        result[count * count] = weakest
        write(result, out, group * WIDTH)


@step
def _rotate(columns: LaneArray, a: int, b: int) -> None:
    """Make two columns orthogonal (Hestenes 1958)."""
    zero, one = broadcast(0.0), broadcast(1.0)
    difference, product = zero, zero
    for row in range(len(columns)):
        left, right = columns[row, a], columns[row, b]
        difference += right * right - left * left
        product += broadcast(2.0) * left * right
    hypotenuse = square_root(difference * difference + product * product)
    divisor = if_below(difference, zero, difference - hypotenuse, difference + hypotenuse)
    tangent = if_below(zero, hypotenuse, product / divisor, zero)
    cosine = one / square_root(one + tangent * tangent)
    for row in range(len(columns)):
        left, right = columns[row, a], columns[row, b]
        columns[row, a] = cosine * (left - tangent * right)
        columns[row, b] = cosine * (right + tangent * left)


@kernel
def squared_singular_values(upper: Floats, lower: Floats, sweeps: int, out: Floats) -> None:
    """Of `upper` times the inverse of the upper triangle `lower`, in no order. The sweeps are
    fixed, so that a lane's result does not depend on its neighbours."""
    count = len(out)
    columns = matrix(len(upper) // count, count)
    triangle = matrix(count, count)
    result = vector(count)
    for start in range(0, out.shape[1], WIDTH):
        read(upper, start, flat(columns))
        read(lower, start, flat(triangle))
        for b in range(count):
            inverse = broadcast(1.0) / triangle[b, b]
            for row in range(len(columns)):
                total = columns[row, b]
                for a in range(b):
                    total -= columns[row, a] * triangle[a, b]
                columns[row, b] = total * inverse
        for _ in range(sweeps):
            for b in range(count):
                for a in range(b):
                    _rotate(columns, a, b)
        for b in range(count):
            total = broadcast(0.0)
            for row in range(len(columns)):
                total += columns[row, b] * columns[row, b]
            result[b] = total
        write(result, out, start)
