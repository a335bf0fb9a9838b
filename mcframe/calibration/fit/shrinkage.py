"""How much of a unit's distance from the others is more than sampling error."""

import numpy as np

from mcframe.panel import Floats, Ints

# Stands in for a variance of zero, as that of a regressor which all units share.
TINY = 1e-100


def error_variances(rss: Floats, freedom: Ints) -> Floats:
    """With 2 degrees of freedom off, so that a squared t-ratio has a mean of 1 in short units."""
    return rss / (freedom - 2)[:, None]


def excess_spread(distances: Floats, variances: Floats, margin: float = 2) -> Floats:
    """The sum of squared t-ratios over the units, on the first axis, less its mean and `margin`
    standard deviations under equal units."""
    units = len(distances)
    squares = (distances**2 / np.maximum(variances, TINY)).sum(axis=0)
    return squares - units - margin * np.sqrt(2 * units)


def shrinkage_factor(distances: Floats, variances: Floats, margin: float = 2) -> Floats:
    """What each unit's distance from the others is multiplied by, between 0 and 1. It is 0 for all
    unless the units evidently differ. The factor gives the best estimate for each unit, and its
    square root keeps the true spread of the units."""
    variances = np.maximum(variances, TINY)
    excess = np.maximum(excess_spread(distances, variances, margin), 0)
    spread = excess / (1 / variances).sum(axis=0)
    return spread / (spread + variances)


def precision_weights(variances: Floats) -> Floats:
    """The weights of the most precise mean over units, which no large unit can dominate."""
    precisions = 1 / np.maximum(variances, TINY)
    return precisions / precisions.sum(axis=0)
