"""Sums, filters and long-run variances of many series.

y has shape (T, S) and x (K, T, S), for S series. A sample is periods `first` to `stop` - 1.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from mcframe.kernels.operations import Operation
from mcframe.kernels.terms import FIRST_VARIABLE, Term, product_recipe, term_table
from mcframe.panel import Floats, Ints


def as_kernel_array(array: ArrayLike) -> Floats:
    """Writable C-ordered doubles: the one memory layout that kernels are compiled for."""
    found = np.ascontiguousarray(array, np.float64)
    return found if found.flags.writeable else found.copy()


def _inputs(y: Floats, x: Floats | None, terms: Sequence[Term]) -> tuple[Floats, Floats, Ints]:
    x = np.empty((0, *y.shape)) if x is None else x
    # Kernels check no bounds, so a mistake must stop here.
    if x.shape[1:] != y.shape or max(terms).source >= FIRST_VARIABLE + 2 * (len(x) + 1):
        raise ValueError(f"terms {terms} do not fit y {y.shape} and x {x.shape}")
    return as_kernel_array(y), as_kernel_array(x), term_table(tuple(terms))


def _check_sample(y: Floats, first: int, stop: int) -> None:
    if not 0 <= first < stop <= len(y):
        raise ValueError(f"periods {first} to {stop} are no sample of {len(y)} periods")


def _per_series(rows: Sequence[ArrayLike] | Floats, series: int) -> Floats:
    """Rows that are each a number, or one number per series."""
    table = np.empty((len(rows), series))
    for index, row in enumerate(rows):
        table[index] = row
    return table


def grouped_products(
    y: Floats, x: Floats | None, terms: Sequence[Term], first: int, stop: int, extra_rows: Ints
) -> tuple[Floats, Floats]:
    """Cross products and extra rows, in the grouped layout that the factorisations read."""
    from mcframe.kernels.loops import series_loops

    _check_sample(y, first, stop)
    recipe = product_recipe(tuple(terms))
    return series_loops.cross_products(*_inputs(y, x, terms), *recipe, first, stop, extra_rows)


def cross_products(
    y: Floats, x: Floats | None, terms: Sequence[Term], first: int, stop: int
) -> Floats:
    """Sums of products of the terms over the sample, with shape (terms, terms, S)."""
    products, _ = grouped_products(y, x, terms, first, stop, np.empty(0, np.int64))
    found = np.empty((len(terms), len(terms), len(products), products.shape[-1]))
    for a in range(len(terms)):
        found[a, : a + 1] = found[: a + 1, a] = products[:, a, : a + 1].swapaxes(0, 1)
    return found.reshape(len(terms), len(terms), -1)[..., : y.shape[1]]


def combination(
    y: Floats, x: Floats | None, terms: Sequence[Term], weights: Sequence[ArrayLike] | Floats
) -> Floats:
    """The weighted sum of the terms in every period. A term is 0 where it does not exist."""
    from mcframe.kernels.loops import series_loops

    out = np.empty(y.shape)
    series_loops.combination(*_inputs(y, x, terms), _per_series(weights, y.shape[1]), out)
    return out


def long_run_variance(
    y: Floats,
    x: Floats | None,
    terms: Sequence[Term],
    weights: Sequence[ArrayLike] | Floats,
    first: ArrayLike,
    stop: ArrayLike,
    bandwidth: int,
) -> Floats:
    """The Bartlett estimate for a weighted sum of terms, not centred, over each series' sample.

    Lag j has weight 1 - j / (bandwidth + 1), and the divisor is the length of the sample.
    """
    from mcframe.kernels.loops import series_loops

    series = y.shape[1]
    out = np.empty((1, series))
    lane_weights, rows = _per_series(weights, series), _per_series([first, stop], series)
    series_loops.long_run_variance(*_inputs(y, x, terms), lane_weights, rows, bandwidth, out)
    return out[0]


def long_run_products(
    y: Floats, x: Floats | None, terms: Sequence[Term], first: int, stop: int, bandwidth: int
) -> Floats:
    """`cross_products` plus the Bartlett-weighted products at all lags, both ways round."""
    from mcframe.kernels.loops import series_loops

    _check_sample(y, first, stop)
    out = np.empty((len(terms) ** 2, y.shape[1]))
    series_loops.long_run_products(*_inputs(y, x, terms), first, stop, bandwidth, out)
    return out.reshape(len(terms), len(terms), -1)


def autoregress(
    values: Floats, lags: Sequence[int], coefficients: Sequence[ArrayLike] | Floats, first: int = 0
) -> None:
    """In place, from period `first` on, add each coefficient times the value that many lags back.

    `values` is C-ordered with time first; each coefficient broadcasts against one period.
    """
    from mcframe.kernels.loops import series_loops

    if not values.flags.c_contiguous:
        raise ValueError("autoregress works in place, on a C-ordered array")
    table = np.empty((len(lags), *values.shape[1:]))
    for index, coefficient in enumerate(coefficients):
        table[index] = coefficient
    rows = values.reshape(len(values), -1)
    table = table.reshape(len(lags), rows.shape[1])
    series_loops.autoregress(rows, np.array(lags, dtype=np.int64), table, first)


def run_operations(
    memory: Floats, operations: list[Operation], positions: Ints, periods: int
) -> None:
    from mcframe.kernels.loops import operation_loops

    table = np.array(operations, np.int64).reshape(-1, len(Operation._fields))
    operation_loops.run(memory, table, positions, periods)
