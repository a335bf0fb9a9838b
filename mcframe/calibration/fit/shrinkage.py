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


def kept_share(distances: Floats, variances: Floats, margin: float = 2) -> Floats:
    """Between 0 and 1, for each distance; 0 for all unless the units evidently differ. Its root
    keeps the true spread of the units, and the share itself comes closest for each."""
    variances = np.maximum(variances, TINY)
    spread = np.maximum(excess_spread(distances, variances, margin), 0) / (1 / variances).sum(
        axis=0
    )
    return spread / (spread + variances)


def weights_of(variances: Floats) -> Floats:
    """Those of the most precise mean over units, which no large unit can dominate."""
    precisions = 1 / np.maximum(variances, TINY)
    return precisions / precisions.sum(axis=0)
