"""Stacks of small matrices, (S, rows, columns), where LAPACK's calls would dominate."""

from collections.abc import Sequence

import numpy as np

from mcframe.kernels.regression import WEAK_PIVOT, triangular_factor
from mcframe.kernels.series import as_kernel_array, grouped_products
from mcframe.kernels.terms import Term, term_columns, term_table
from mcframe.panel import Floats


def term_triangles(y: Floats, x: Floats, terms: Sequence[Term], first: int, stop: int) -> Floats:
    """`triangular_factor` of each series' terms, up to the signs of its rows."""
    from mcframe.kernels.loops import matrix_loops

    grouped = grouped_products(y, x, terms, first, stop, np.empty(0, np.int64))
    out = np.empty((len(terms) ** 2 + 1, y.shape[1]))
    matrix_loops.triangles(*grouped, term_table(tuple(terms)), out)
    found = np.moveaxis(out[:-1].reshape(len(terms), len(terms), -1), -1, 0)
    weak = np.flatnonzero(out[-1] < WEAK_PIVOT)
    if len(weak):
        found[weak] = triangular_factor(term_columns(y[:, weak], x[:, :, weak], terms, first, stop))
    return found


def squared_singular_values(matrices: Floats, triangles: Floats) -> Floats:
    """Of each matrix times the inverse of its upper triangle, largest first."""
    from mcframe.kernels.loops import matrix_loops

    count = triangles.shape[1]
    out = np.empty((count, len(triangles)))
    upper, lower = (
        as_kernel_array(np.moveaxis(m, 0, -1)).reshape(-1, len(m)) for m in (matrices, triangles)
    )
    # Convergence is quadratic, and the tests find this enough for 60 columns.
    matrix_loops.squared_singular_values(upper, lower, 2 + 2 * count.bit_length(), out)
    return np.sort(out.T, axis=1)[:, ::-1]
