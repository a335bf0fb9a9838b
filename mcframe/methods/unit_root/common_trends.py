"""Bai and Ng's (2004) MQ tests of how many common factors have unit roots.

Factors have the shape (R, T, r), and are zero in the first period.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mcframe.kernels import deterministic
from mcframe.methods.base import LEVEL
from mcframe.methods.shared.random_walks import random_walks
from mcframe.methods.shared.residuals import partial_out
from mcframe.panel import Floats, Shape
from mcframe.simulated_pvalues import left_pvalue

TESTS = ("MQc", "MQf")
NULL_DRAWS, DRAWS_AT_ONCE = 10_000, 500
# The null hardly changes past this T.
LONGEST_SIMULATED = 500
# The article's 5% points for 1 to 6 trends, which are limits in T. They are only shown.
PUBLISHED = {
    "c": (-13.730, -23.535, -32.296, -40.442, -48.617, -57.040),
    "ct": (-21.313, -31.356, -40.180, -48.421, -55.818, -64.393),
}


def _regress(regressors: Floats, targets: Floats) -> Floats:
    """The coefficients of each panel's (rows, columns) targets."""
    columns = np.concatenate([regressors, targets], axis=2)
    return partial_out(columns.mT @ columns, regressors.shape[2])[0]


def _smallest_root(levels: Floats, correction: Floats | float = 0) -> Floats:
    """Of the symmetric part of the first-order autoregression of these series."""
    before = levels[:, :-1]
    products = levels[:, 1:].mT @ before - correction
    scale = np.linalg.inv(np.linalg.cholesky(before.mT @ before))
    return np.linalg.eigvalsh(scale @ (products + products.mT) @ scale.mT / 2)[:, 0]


class TrendTests(NamedTuple):
    """MQc corrects for serial correlation with this bandwidth, and MQf filters with these lags."""

    trend: str
    bandwidth: int
    lags: int

    def _detrended(self, factors: Floats) -> Floats:
        """The first period is no estimate, so it has no part in the fit."""
        periods = factors.shape[1]
        fixed = np.vander(np.linspace(-1, 1, periods), len(deterministic(self.trend)))
        return factors - fixed @ (np.linalg.pinv(fixed[1:]) @ factors[:, 1:])

    def _corrected_root(self, levels: Floats) -> Floats:
        now, before = levels[:, 1:], levels[:, :-1]
        errors = now - before @ _regress(before, now)
        correction = np.zeros((len(levels), levels.shape[2], levels.shape[2]))
        for lag in range(1, self.bandwidth + 1):
            weight = 1 - lag / (self.bandwidth + 1)
            correction += weight * errors[:, :-lag].mT @ errors[:, lag:]
        return _smallest_root(levels, correction)

    def _filtered_root(self, levels: Floats) -> Floats:
        if not self.lags:
            return _smallest_root(levels)

        def lagged(series: Floats) -> Floats:
            lags = range(1, self.lags + 1)
            return np.concatenate([series[:, self.lags - lag : -lag] for lag in lags], axis=2)

        changes = np.diff(levels, axis=1)
        coefficients = _regress(lagged(changes), changes[:, self.lags :])
        return _smallest_root(levels[:, self.lags :] - lagged(levels) @ coefficients)

    def statistics(self, factors: Floats, trends: int) -> Floats:
        """MQc and MQf for the null of this many trends, with shape (2, R)."""
        levels = self._detrended(factors)
        _, vectors = np.linalg.eigh(levels[:, 1:].mT @ levels[:, 1:])
        levels = levels @ vectors[:, :, -trends:]
        roots = np.array([self._corrected_root(levels), self._filtered_root(levels)])
        return factors.shape[1] * (roots - 1)

    def sequence(self, factors: Floats) -> tuple[Floats, Floats]:
        """The statistics and their p-values for 1 to r trends, each with shape (r, 2, R)."""
        _, periods, count = factors.shape
        values = np.array([self.statistics(factors, m) for m in range(1, count + 1)])
        pvalues = np.empty(values.shape)
        for m in range(count):
            null = _null_draws(self, min(periods, LONGEST_SIMULATED), m + 1)
            pvalues[m] = [left_pvalue(*pair) for pair in zip(values[m], null, strict=True)]
        return values, pvalues


@lru_cache(maxsize=256)
def _null_draws(tests: TrendTests, periods: int, trends: int) -> Floats:
    """Of each statistic on this many random walks, sorted. The seed is fixed."""
    generator = np.random.Generator(np.random.PCG64([periods, trends]))
    draws = []
    for _ in range(NULL_DRAWS // DRAWS_AT_ONCE):
        walks = random_walks(generator, Shape(trends, periods, 0), DRAWS_AT_ONCE).y
        draws.append(tests.statistics((walks - walks[0]).swapaxes(0, 1), trends))
    return np.sort(np.concatenate(draws, axis=1), axis=1)


def number_of_trends(pvalues: Floats) -> Floats:
    """Testing down from r, the first number that is not rejected at 5%; 0 if all are."""
    numbers = np.arange(1.0, len(pvalues) + 1)[:, None, None]
    found: Floats = (numbers * (pvalues >= LEVEL)).max(axis=0)
    return found
