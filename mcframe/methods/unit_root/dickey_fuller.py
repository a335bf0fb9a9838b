"""One unit's augmented Dickey-Fuller t-ratio, and its null distributions."""

from functools import cache

import numpy as np
from numpy.polynomial.polynomial import polyval

from mcframe.kernels import deterministic
from mcframe.methods.shared.published_tables import Moments, moment_table
from mcframe.methods.shared.residuals import dickey_fuller
from mcframe.methods.shared.unit_by_unit import on_random_walks
from mcframe.panel import Floats

# MacKinnon (1994), as listed in statsmodels: the probit of the p-value is a quadratic in t up to
# a switching point and a cubic above it. Per trend: (lowest, switch, highest), quadratic, cubic.
MACKINNON = {
    "n": (
        (-19.04, -1.04, np.inf),
        (0.6344, 1.2378, 0.032496),
        (0.4797, 0.93557, -0.06999, 0.033066),
    ),
    "c": (
        (-18.83, -1.61, 2.74),
        (2.1659, 1.4412, 0.038269),
        (1.7339, 0.93202, -0.12745, -0.010368),
    ),
    "ct": (
        (-16.18, -2.89, 0.7),
        (3.2512, 1.6047, 0.049588),
        (2.5261, 0.61654, -0.37956, -0.060285),
    ),
}
# Nabeya (1999): the mean and variance as T grows without bound.
LIMIT_MOMENTS = {"c": (-1.533, 0.706), "ct": (-2.181, 0.563)}
LONGEST_TABULATED = 100
SIMULATED_UNITS, MOST_SIMULATED_ROWS_PER_TERM = 100_000, 20
# With fewer the t-ratio has no fourth moment, and its simulated variance does not settle.
FEWEST_DEGREES_OF_FREEDOM = 5


def adf_columns(trend: str, lags: int) -> int:
    return len(deterministic(trend)) + lags + 1


def adf_t_ratios(series: Floats, lags: int, trend: str) -> Floats:
    """Of (T, S) series, with the rows less the columns as the variance's divisor."""
    rows = len(series) - lags - 1
    return dickey_fuller(series, lags, trend).t_ratio(rows - adf_columns(trend, lags))


def dickey_fuller_probit(t: Floats, trend: str) -> Floats:
    """The standard normal quantile of the asymptotic left-tail p-value."""
    (lowest, switch, highest), quadratic, cubic = MACKINNON[trend]
    t = np.clip(t, lowest, highest)
    return np.where(t <= switch, polyval(t, quadratic), polyval(t, cubic))


def bridge_pvalue(t: Floats) -> Floats:
    """The left tail of -1 / (2 sqrt(W)), where W is the integral of a squared Brownian bridge.

    W has the Cramér-von Mises distribution; this is Anderson and Darling's (1952) series.
    """
    from scipy.special import binom, kve

    # Past W = 3 the probability is within 1e-7 of one, and the series converges slowly.
    w = 1 / (4 * np.minimum(t, -1 / np.sqrt(12)) ** 2)
    total = np.zeros_like(w)
    for j in range(8):
        argument = (4 * j + 1) ** 2 / (16 * w)
        weight = abs(binom(-0.5, j)) * np.sqrt(4 * j + 1)
        total += weight * kve(0.25, argument) * np.exp(-2 * argument)
    return np.clip(total / (np.pi * np.sqrt(w)), 1e-300, 1)


@cache
def _tabulated(trend: str, lags: int) -> dict[int, Moments]:
    table = moment_table("ips")
    return {int(key[2]): value for key, value in table.items() if key[:2] == (trend, str(lags))}


def is_tabulated(trend: str, lags: int, rows: int) -> bool:
    return any(length <= rows for length in _tabulated(trend, lags))


def fewest_rows(trend: str, lags: int) -> int:
    """The fewest for which the t-ratio's moments are published, or can be simulated."""
    return min([adf_columns(trend, lags) + FEWEST_DEGREES_OF_FREEDOM, *_tabulated(trend, lags)])


def fewest_periods_in_stata(trend: str, lags: int) -> int:
    """Stata reads the table by periods, so it reaches shorter series than the rows would."""
    lengths = [max(n, lags + 2 + adf_columns(trend, lags)) for n in _tabulated(trend, lags)]
    return min([lags + 1 + fewest_rows(trend, lags), *lengths])


@cache
def simulated_t_ratio_moments(trend: str, lags: int, rows: int) -> Moments:
    (t_ratios,) = on_random_walks(
        lambda y, x: [adf_t_ratios(y, lags, trend)], SIMULATED_UNITS, rows + lags + 1
    )
    return t_ratios.mean(), t_ratios.var()


def t_ratio_moments(trend: str, lags: int, rows: int) -> Moments:
    """Im, Pesaran and Shin's table, linear between its entries and in 1/T beyond the last. For
    more lags or fewer rows than it has, one simulated entry takes its place."""
    table = _tabulated(trend, lags)
    if not is_tabulated(trend, lags, rows):
        length = min(rows, MOST_SIMULATED_ROWS_PER_TERM * adf_columns(trend, lags))
        table = {length: simulated_t_ratio_moments(trend, lags, length)}
    mean, variance = (
        np.interp(rows, list(table), column) for column in np.array([*table.values()]).T
    )
    share = min(max(table) / rows, 1)
    limit_mean, limit_variance = LIMIT_MOMENTS[trend]
    mean = limit_mean + share * (mean - limit_mean)
    variance = limit_variance + share * (variance - limit_variance)
    return mean, variance
