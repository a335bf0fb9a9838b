"""Asymptotic p-values of Johansen's tests, by Doornik's (1998) gamma approximation.

The mean and variance are linear in (m², m, 1, m = 1, m = 2, sqrt m), for m common trends.
The coefficients are Doornik's, as listed in gretl; c and ct are unrestricted, and rc and rt
have the constant or the trend restricted to the cointegrating relations.
"""

import numpy as np

from mcframe.methods.shared.published_tables import Moments, moment_table
from mcframe.panel import Floats

# The common trends up to which the limits without a drift have been simulated.
MOST_TRENDS_WITHOUT_DRIFT = 12

SURFACES = {
    ("trace", "n"): ((2, -1.00, 0.07, 0.07, 0, 0), (3, -0.33, -0.55, 0, 0, 0)),
    ("trace", "rc"): ((2, 2.01, 0, 0.06, 0.05, 0), (3, 3.60, 0.75, -0.4, -0.30, 0)),
    ("trace", "c"): ((2, 1.05, -1.55, -0.50, -0.23, 0), (3, 1.80, 0, -2.8, -1.10, 0)),
    ("trace", "rt"): ((2, 4.05, 0.50, -0.23, -0.07, 0), (3, 5.70, 3.20, -1.3, -0.50, 0)),
    ("trace", "ct"): ((2, 2.85, -5.10, -0.10, -0.06, 1.35), (3, 4.00, 0.80, -5.8, -2.66, 0)),
    ("max", "n"): (
        (0, 6.0019, -2.7558, 0.67185, 0.11490, -2.7764),
        (0, 1.8806, -15.499, 1.1136, 0.070508, 14.714),
    ),
    ("max", "rc"): (
        (0, 5.9498, 0.43402, 0.048360, 0.018198, -2.3669),
        (0, 2.2231, -7.9064, 0.58592, -0.034324, 12.058),
    ),
    ("max", "c"): (
        (0, 5.8271, -1.6487, -1.6118, -0.25949, -1.5666),
        (0, 2.0785, -9.7846, -3.3680, -0.24528, 13.074),
    ),
    ("max", "rt"): (
        (0, 5.8658, 2.5595, -0.34443, -0.077991, -1.7552),
        (0, 1.9955, -5.5428, 1.2425, 0.41949, 12.841),
    ),
    ("max", "ct"): (
        (0, 5.6364, -0.90531, -3.5166, -0.47966, -0.21447),
        (0, 2.0899, -5.3303, -7.1523, -0.25260, 12.393),
    ),
}


def limit_moments(test: str, trend: str, trends: int, drift: bool = True) -> Moments:
    """Without `drift`, the series lack the drift (c) or the quadratic trend (ct) of the model."""
    if not drift:
        return moment_table("johansen-no-drift")[test, trend, str(trends)]
    terms = [trends**2, trends, 1, trends == 1, trends == 2, np.sqrt(trends)]
    mean, variance = np.array(SURFACES[test, trend]) @ terms
    return mean, variance


def _shape_and_scale(moments: Moments) -> tuple[float, float]:
    mean, variance = moments
    return mean**2 / variance, variance / mean


def gamma_pvalue(value: Floats, moments: Moments) -> Floats:
    from scipy.special import gammaincc

    shape, scale = _shape_and_scale(moments)
    return gammaincc(shape, value / scale)


def johansen_pvalue(
    value: Floats, test: str, trend: str, trends: int, drift: bool = True
) -> Floats:
    return gamma_pvalue(value, limit_moments(test, trend, trends, drift))


def johansen_critical_value(
    level: float, test: str, trend: str, trends: int, drift: bool = True
) -> float:
    from scipy.special import gammainccinv

    shape, scale = _shape_and_scale(limit_moments(test, trend, trends, drift))
    return float(gammainccinv(shape, level) * scale)
