"""One regression on the rows of all units, by least squares or with instruments.

Variables have the shape (T, R, N), with NaN in the rows that a unit lacks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcframe.kernels.regression import triangular_factor
from mcframe.panel import Floats

# A variable of which the others leave less than this share of its norm is collinear with them.
COLLINEAR = 1e-9


class PooledFit(NamedTuple):
    """For each panel. The numbers are NaN in a panel that has `collinear` variables.

    Attributes
    ----------
    slopes, standard_errors : (R, K)
    residuals : (T, R, N)
        NaN in the rows that were not used.
    first_stage : (R,)
        The F statistic of the instruments, for the regressor that they explain least.
    """

    slopes: Floats
    standard_errors: Floats
    residuals: Floats
    degrees_of_freedom: int
    first_stage: Floats
    collinear: NDArray[np.bool_]


def with_own_lags(instruments: list[Floats], regressors: Floats, lags: int) -> list[Floats]:
    """The instruments, and then lags 1 to `lags` of each regressor."""
    found = list(instruments)
    for lag in range(1, lags + 1):
        lagged = np.full(regressors.shape, np.nan)
        lagged[:, lag:] = regressors[:, :-lag]
        found.extend(lagged)
    return found


def _remove_time_terms(columns: Floats, used: NDArray[np.bool_], terms: int | None) -> int:
    """Take from (R, C, T, N) columns their fit on `terms` powers of time, which are common to all
    units. None stands for a dummy for each period. Returns the number of coefficients."""
    counts = used.sum(axis=1)
    means = columns.sum(axis=3) / np.maximum(counts, 1)
    if terms is None:
        columns -= means[..., None] * used
        return int(np.count_nonzero(counts))
    if terms:
        powers = np.vander(np.linspace(-1, 1, len(used)), terms)
        weighted = powers * counts[:, None]
        fitted = means @ weighted @ np.linalg.pinv(powers.T @ weighted) @ powers.T
        columns -= fitted[..., None] * used
    return terms


def _is_collinear(triangle: Floats, sizes: Floats) -> NDArray[np.bool_]:
    pivots = np.abs(np.diagonal(triangle, axis1=1, axis2=2))
    return np.asarray(~(pivots > COLLINEAR * sizes).all(axis=1))


def pooled_fit(
    y: Floats, x: Floats, time_terms: int | None, instruments: list[Floats], endogenous: int
) -> PooledFit:
    """The first `endogenous` regressors are replaced by their fit on the `instruments` and the
    other regressors. `time_terms` is 0, 1 for a constant, 2 for a trend too, or None for a dummy
    for each period."""
    regressors, exogenous = len(x), len(x) - endogenous
    variables = [*x[endogenous:], *instruments, *x[:endogenous], y]
    used = np.all([~np.isnan(values[:, 0]) for values in variables], axis=0)
    columns = np.stack([values.swapaxes(0, 1) for values in variables], axis=1)
    columns[:, :, ~used] = 0
    sizes = np.sqrt(np.einsum("rctn,rctn->rc", columns, columns))
    rows = int(used.sum()) - _remove_time_terms(columns, used, time_terms)

    # The columns of this triangle have the same inner products as the variables. Its first rows
    # hold each variable's fit on the exogenous regressors and the instruments.
    triangle = triangular_factor(columns.reshape(*columns.shape[:2], -1).mT)
    known = exogenous + len(instruments)
    own = [*range(known, known + endogenous), *range(exogenous)]
    basis, fitted = np.linalg.qr(triangle[:, :known, own])
    collinear = _is_collinear(triangle[:, :known, :known], sizes[:, :known])
    collinear |= _is_collinear(fitted, sizes[:, own])
    fitted[collinear] = np.eye(regressors)
    inverse = np.linalg.inv(fitted)
    slopes = (inverse @ basis.mT @ triangle[:, :known, -1:])[:, :, 0]
    slopes[collinear] = np.nan

    residuals = columns[:, -1] - np.einsum("rk,rktn->rtn", slopes, columns[:, own])
    variance = np.einsum("rtn,rtn->r", residuals, residuals) / (rows - regressors)
    residuals[:, ~used] = np.nan
    first_stage = np.full(len(slopes), np.nan)
    if endogenous:
        squares = triangle[:, :, known:-1] ** 2
        explained = squares[:, exogenous:known].sum(axis=1) / len(instruments)
        first_stage = (explained / (squares[:, known:].sum(axis=1) / (rows - known))).min(axis=1)
    return PooledFit(
        slopes,
        np.sqrt(variance[:, None] * np.vecdot(inverse, inverse)),
        residuals.swapaxes(0, 1),
        rows - regressors,
        np.where(collinear, np.nan, first_stage),
        collinear,
    )
