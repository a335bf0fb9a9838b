"""Signs, in real data, that a rank test's limit does not apply."""

import numpy as np

from mcframe.kernels import change, deterministic, long_run_variance
from mcframe.methods.base import LEVEL, newey_west_lags, normal_pvalue
from mcframe.panel import Floats


def evident_drift(systems: Floats) -> Floats:
    """For each of these (B, T, p) systems, 1 if the mean change of some series is not zero, by
    t-tests with long-run variances and Bonferroni's bound."""
    count, periods, size = systems.shape
    series = systems.swapaxes(0, 1).reshape(periods, -1)
    mean = (series[-1] - series[0]) / (periods - 1)
    terms, bandwidth = [change(0), *deterministic("c")], newey_west_lags(periods)
    variance = long_run_variance(series, None, terms, [1.0, -mean], 1, periods, bandwidth)
    with np.errstate(all="ignore"):
        pvalues = normal_pvalue(mean * np.sqrt((periods - 1) / variance), "both")
    return (pvalues.reshape(count, size) < LEVEL / size).any(axis=1).astype(float)


def evident_quadratic_trend(systems: Floats) -> Floats:
    """As `evident_drift`, for the covariance of the changes with time."""
    changes = np.diff(systems, axis=1, prepend=systems[:, :1])
    changes[:, 1:] -= changes[:, 1:].mean(axis=1, keepdims=True)
    time = np.arange(systems.shape[1])[:, None] - systems.shape[1] / 2
    return evident_drift((changes * time).cumsum(axis=1))


def small_sample_inflation(periods: int, size: int, lags: int) -> float:
    """Reinsel and Ahn's (1992) factor: about how much too large the statistics are."""
    rows = periods - lags - 1
    return rows / (rows - size * (lags + 1))
