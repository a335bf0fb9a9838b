"""Pesaran and Xie's (2021) CD*, and Juodis and Reese's (2022) CDw.

Removing factors or period effects correlates the residuals, which biases the plain CD test. CD*
corrects for the factors that it removes itself, and CDw is free of any such bias.

Errors have the shape (T, R, N).
"""

import numpy as np

from mcframe.methods.base import Streams
from mcframe.methods.shared.principal_components import principal_components, without_factors
from mcframe.panel import Floats


def cd_star(errors: Floats, factors: int) -> Floats:
    """Of errors that all units have in every period, once this many components are removed."""
    periods, _, count = errors.shape
    standardised = ((errors - errors.mean(axis=0)) / errors.std(axis=0)).swapaxes(0, 1)
    failed = ~np.isfinite(standardised).all(axis=(1, 2))
    standardised[failed] = 0
    _, loadings = principal_components(standardised, factors)
    left = without_factors(loadings, standardised)
    deviations = np.sqrt((left**2).mean(axis=1))
    # The square of a sum over units holds each pair twice, and each unit's own square once.
    squared_sums = ((left / deviations[:, None]).sum(axis=2) ** 2).mean(axis=1)
    cd = np.sqrt(2 * periods / (count * (count - 1))) * (squared_sums - count) / 2
    direction = (loadings / deviations[..., None]).sum(axis=1)
    weights = 1 - deviations * np.einsum("rnk,rk->rn", loadings, direction)
    bias = 1 - (weights**2).mean(axis=1)
    return np.where(failed, np.nan, (cd + bias * np.sqrt(periods / 2)) / (1 - bias))


def with_random_signs(errors: Floats, streams: Streams) -> Floats:
    """Each unit's errors times a sign of its own, from its panel's stream."""
    _, replications, count = errors.shape
    return errors * [streams(r).choice([-1.0, 1.0], count) for r in range(replications)]
