"""A regression for each unit, on series purged of other terms; and means over the units.

Per series, the S = R * N series come first and the K regressors last.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcframe.kernels import Term, cross_products, deterministic, least_squares, level
from mcframe.methods.shared.residuals import regressor_levels, residuals
from mcframe.methods.shared.unit_by_unit import on_own_spans, series_on_own_spans
from mcframe.panel import Floats, Panel

# Residuals that keep less than this share of a series' sum of squares are rounding error.
NOTHING_LEFT = 1e-24


def purged(
    y: Floats, x: Floats, wanted: Sequence[Term], removed: Sequence[Term], first: int, stop: int
) -> Floats:
    """The residuals of each wanted term on the removed ones, (wanted, rows, S). They are NaN
    where nothing is left."""
    found = np.empty((len(wanted), stop - first, y.shape[1]))
    for left, term in zip(found, wanted, strict=True):
        left[:] = residuals(y, x, [*removed, term], first, stop)
        blank_if_nothing_left(left, cross_products(y, x, [term], first, stop)[0, 0])
    return found


def blank_if_nothing_left(errors: Floats, squares: Floats) -> None:
    """Put NaN in those (rows, S) residuals that are only rounding error, beside the sums of
    `squares` of the series that they come from."""
    errors[:, np.einsum("ts,ts->s", errors, errors) <= NOTHING_LEFT * squares] = np.nan


def variable_levels(regressors: int) -> list[Term]:
    """y, and then each x."""
    return [level(variable) for variable in range(regressors + 1)]


class UnitFit(NamedTuple):
    """Per series: the slopes, X'X and the RSS. All are NaN where the regressors are collinear."""

    slopes: Floats
    products: Floats
    rss: Floats

    def standard_errors(self, variance: Floats) -> Floats:
        return standard_errors(variance[:, None, None] * np.linalg.inv(self.products))


def unit_fit(series: Floats) -> UnitFit:
    """Of the first of these (1 + K, rows, S) series on the others."""
    y, x = series[0], series[1:]
    fit = least_squares(y, x, [*regressor_levels(x), level(0)], 0, len(y))
    products = np.moveaxis(cross_products(y, x, regressor_levels(x), 0, len(y)), -1, 0)
    failed = np.isnan(fit.rss)[:, None, None]
    return UnitFit(fit.coefficients.T, np.where(failed, np.nan, products), fit.rss)


def own_slopes_and_errors(panel: Panel, trend: str) -> list[Floats]:
    """Each unit's least-squares slopes and their standard errors, with shape (R, N, K)."""
    removed = deterministic(trend)

    def estimates(y: Floats, x: Floats) -> tuple[Floats, Floats]:
        fit = unit_fit(purged(y, x, variable_levels(len(x)), removed, 0, len(y)))
        return fit.slopes, fit.standard_errors(fit.rss / (len(y) - len(removed) - len(x)))

    return on_own_spans(estimates, panel)


def own_residuals(panel: Panel, trend: str) -> Floats:
    """Those of each unit's least-squares regression, with shape (T, R, N)."""

    def errors(y: Floats, x: Floats) -> Floats:
        return residuals(y, x, [*deterministic(trend), *regressor_levels(x), level(0)], 0, len(y))

    return series_on_own_spans(errors, panel)


def mean_group(slopes: Floats) -> tuple[Floats, Floats]:
    """The mean of (R, N, K) slopes, and its standard error from their spread."""
    return slopes.mean(axis=1), slopes.std(axis=1, ddof=1) / np.sqrt(slopes.shape[1])


def matrix_times_vector(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("...jk,...k->...j", matrices, vectors)


def pooled_slopes(slopes: Floats, products: Floats) -> Floats:
    """Least squares on all the units' rows, from their own slopes and X'X."""
    return matrix_times_vector(
        np.linalg.inv(products.sum(axis=1)), matrix_times_vector(products, slopes).sum(axis=1)
    )


def sandwich_errors(products: Floats, filling: Floats) -> Floats:
    """Standard errors of pooled slopes, from each unit's X'X and the variance of its X'u."""
    bread = np.linalg.inv(products.sum(axis=1))
    return standard_errors(bread @ filling.sum(axis=1) @ bread)


def clustered_errors(slopes: Floats, products: Floats, centre: Floats) -> Floats:
    """The sandwich in which each unit's X'u is taken at the slopes `centre`."""
    scores, count = matrix_times_vector(products, slopes - centre[:, None]), slopes.shape[1]
    filling = scores[..., :, None] * scores[..., None, :] * count / (count - 1)
    return sandwich_errors(products, filling)


def standard_errors(covariances: Floats) -> Floats:
    """The roots of the diagonal of each matrix."""
    return np.sqrt(np.diagonal(covariances, axis1=-2, axis2=-1))
