"""Matrix functions and filters of arrays, along the axes that they are given."""

import math

import numpy as np

from mcframe.errors import InputError
from mcframe.panel import Floats

# Past this condition number an inverse has at most three good digits.
SINGULAR = 1e13


def matrix_function(function: str, entries: Floats, row: int, column: int) -> Floats:
    matrices = np.moveaxis(entries, (row, column), (-2, -1))
    # One that is not finite stays so, and is then reported as such.
    finite = np.isfinite(matrices).all(axis=(-2, -1), keepdims=True)
    if not finite.all():
        matrices = np.where(finite, matrices, np.eye(matrices.shape[-1]))
    found = _cholesky(matrices) if function == "cholesky" else _inverse(matrices)
    return np.moveaxis(
        found if finite.all() else np.where(finite, found, np.nan), (-2, -1), (row, column)
    )


def _cholesky(matrices: Floats) -> Floats:
    if not np.allclose(matrices, matrices.mT):
        raise InputError("cholesky needs a symmetric matrix")
    try:
        return np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        size = matrices.shape[-1]
        raise InputError(
            f"cholesky needs a positive definite matrix; this one, {size} by {size}, is not"
        ) from None


def _inverse(matrices: Floats) -> Floats:
    size = matrices.shape[-1]
    singular = InputError(
        f"inverse needs a regular matrix; this one, {size} by {size}, is singular"
    )
    try:
        inverse = np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        raise singular from None
    # Skeel's condition number, which the scale of a row does not change.
    row_sums = np.abs(matrices).sum(axis=-1, keepdims=True)
    if not ((np.abs(inverse) @ row_sums) < SINGULAR).all():
        raise singular
    return inverse


def contract(first: Floats, second: Floats, axis: int) -> Floats:
    """The sum of their product over an axis that both have, as a product of matrices."""
    others = [a for a in range(first.ndim) if a != axis]
    rows = [a for a in others if first.shape[a] > 1 == second.shape[a]]
    columns = [a for a in others if second.shape[a] > 1 == first.shape[a]]
    shared = [a for a in others if a not in rows and a not in columns]
    shape = list(np.broadcast_shapes(first.shape, second.shape))
    count = shape[axis]
    shape[axis] = 1
    batch = math.prod(shape[a] for a in shared)
    left = first.transpose(*shared, *rows, *columns, axis).reshape(batch, -1, count)
    right = second.transpose(*shared, axis, *rows, *columns).reshape(batch, count, -1)
    order = [*shared, *rows, *columns, axis]
    return (left @ right).reshape([shape[a] for a in order]).transpose(np.argsort(order))


def fractional_sum(values: Floats, order: Floats) -> Floats:
    """(1 - L) ** -order along the first axis, with zeros before its start."""
    from scipy import fft

    lags = np.arange(1.0, len(values)).reshape(-1, *[1] * (values.ndim - 1))
    weights = np.concatenate([np.ones_like(order), np.cumprod((lags - 1 + order) / lags, axis=0)])
    length = fft.next_fast_len(2 * len(values) - 1, real=True)
    spectrum = fft.rfft(values, length, axis=0) * fft.rfft(weights, length, axis=0)
    return fft.irfft(spectrum, length, axis=0)[: len(values)]
