"""First-order autocorrelations in one real panel, on which several cautions rest."""

import numpy as np

from mcframe.panel import Floats

# Units may move together, so an estimate must be this many standard errors from zero to count.
EVIDENT = 2.5


def mean_autocorrelation(errors: Floats) -> float:
    """The mean over units of the first autocorrelation. The errors are (T, N), with zeros in the
    periods that a unit lacks."""
    with np.errstate(all="ignore"):
        return float(((errors[1:] * errors[:-1]).sum(axis=0) / (errors**2).sum(axis=0)).mean())


def autocorrelation_of_changes(values: Floats) -> tuple[float, float]:
    """Of a (T, N) variable with NaN outside the spans: the mean over the units that move, and its
    standard error, which allows for dependence between them."""
    changes = np.diff(values, axis=0)
    changes -= np.nanmean(changes, axis=0)
    squares = np.nansum(changes**2, axis=0)
    moving = squares > 0
    if not moving.any():
        return 0, np.inf
    products = (changes[1:] * changes[:-1])[:, moving] / squares[moving]
    by_period = np.nansum(products, axis=1) / np.count_nonzero(moving)
    rows = np.isfinite(changes[:, moving]).sum(axis=0).mean()
    # Centring takes about (1 + 4ρ) / rows off the estimate.
    estimate = by_period.sum() + (1 + 4 * by_period.sum()) / rows
    return min(float(estimate), 1), float(np.sqrt(len(by_period) * by_period.var()))
