"""Lag coefficients, from the cross products of the columns that `Decomposition.columns` gives.

Coefficients have the axes (..., lagged series, equation), with lag 1 first.
"""

import numpy as np

from mcframe.calibration.fit.series import lag_columns, ridge_solve
from mcframe.calibration.fit.shrinkage import error_variances, precision_weights, shrinkage_factor
from mcframe.panel import Floats, Ints

LARGEST_ROOT = 0.95


def pooled_products(columns: Floats) -> Floats:
    """The cross products of each panel, summed over its units and periods."""
    flat = columns.reshape(*columns.shape[:2], -1)
    return flat @ flat.swapaxes(1, 2)


def regress_changes(products: Floats, count: int, series: int) -> Floats:
    """The coefficients of the changes on the first `count` columns."""
    return ridge_solve(products[..., :count, :count], products[..., :count, -series:])


def lag_coefficients(products: Floats, series: int, weight: float) -> Floats:
    """A mean of the coefficients fitted without the equilibrium error and, with this weight, with
    it. The first are better under the null; under cointegration they absorb the correction."""
    count = products.shape[-1] - series - 1
    without = regress_changes(products, count, series)
    beside_error = regress_changes(products, count + 1, series)
    return (1 - weight) * without + weight * beside_error[..., :count, :]


def error_coefficient(products: Floats, series: int) -> Floats:
    """The equilibrium error's coefficient, when y's change is regressed on the lags, that error and
    the changes of x."""
    change = products.shape[-1] - series
    others = np.delete(products, change, axis=-2)
    return ridge_solve(np.delete(others, change, axis=-1), others[..., [change]])[
        ..., change - 1, 0
    ]


def unit_deviations(columns: Floats, rows: Ints, series: int, weight: float) -> Floats:
    """What each unit of one panel adds to the pooled coefficients. A unit with too few `rows` for
    a regression of its own adds nothing."""
    count = len(columns) - series - 1
    deviations = np.zeros((len(rows), count, series))
    long_enough = rows > count + 6
    if long_enough.sum() < 2:
        return deviations
    by_unit = columns[:, :, long_enough].transpose(2, 0, 1)
    products = by_unit @ by_unit.swapaxes(1, 2)
    variances = np.zeros_like(deviations[long_enough])
    for size, share in ((count, 1 - weight), (count + 1, weight)):
        left, right = products[:, :size, :size], products[:, :size, -series:]
        inverses = ridge_solve(left, np.broadcast_to(np.eye(size), left.shape))
        squares = np.diagonal(products, axis1=1, axis2=2)[:, -series:]
        rss = squares - (right * (inverses @ right)).sum(axis=1)
        errors = error_variances(rss, rows[long_enough] - size - 1)
        variances += (
            share * np.diagonal(inverses, axis1=1, axis2=2)[:, :count, None] * errors[:, None]
        )
    estimates = lag_coefficients(products, series, weight)
    distances = estimates - (precision_weights(variances) * estimates).sum(axis=0)
    # No margin: too little spread makes the group tests reject too often, and too much does not.
    deviations[long_enough] = np.sqrt(shrinkage_factor(distances, variances, margin=0)) * distances
    return deviations


def shrink_roots(coefficients: Floats) -> Floats:
    """With each unit's roots scaled down until the largest is LARGEST_ROOT."""
    units, count, series = coefficients.shape
    companions = np.tile(np.eye(count, k=-series), (units, 1, 1))
    companions[:, :series] = coefficients.swapaxes(1, 2)
    roots = np.abs(np.linalg.eigvals(companions)).max(axis=1)
    factors = LARGEST_ROOT / np.maximum(roots, LARGEST_ROOT)
    return coefficients * (factors[:, None] ** (1 + np.arange(count) // series))[:, :, None]


def residuals(part: Floats, coefficients: Floats, present: Floats) -> Floats:
    """One panel's residuals, as (series, period, unit). Lags before a unit's first change are 0."""
    lags = lag_columns(part, coefficients.shape[1] // coefficients.shape[2])[0]
    return (part[0] - np.einsum("qti,iqm->mti", lags, coefficients)) * present


def long_run_effects(shocks: Floats, coefficients: Floats) -> Floats:
    """How far each shock moves the levels in the end."""
    units, _, series = coefficients.shape
    sums = coefficients.reshape(units, -1, series, series).sum(axis=1).swapaxes(1, 2)
    return np.linalg.solve(np.eye(series) - sums, shocks.transpose(2, 0, 1)).transpose(1, 2, 0)
