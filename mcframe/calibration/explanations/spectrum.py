"""The spectrum of the equilibrium errors' changes, pooled over units, and models of it.

The sine transform of a random walk's changes has uncorrelated entries of equal variance. For a
stationary series, the variances fall to zero at low frequencies. So those frequencies tell the two
apart, however long the series' cycles are.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.fft import dct, dst

from mcframe.calibration.fit.series import Spans
from mcframe.panel import Floats, Ints

# A band of frequencies is about this much wider than the one before it. The lowest have one each.
BAND_GROWTH = 0.22
FITTING_STEPS = 300
# Stands in for a spectrum of zero, whose logarithm does not exist.
TINY = 1e-12

# The two coefficients of an autoregression in levels. A random walk is (1, 0).
Autoregression = tuple[float, float]


def spectra_of_changes(models: Sequence[Autoregression], frequencies: Floats) -> Floats:
    """By model and frequency, scaled so that each model's changes have a variance of 1."""
    first, second = np.transpose(models)[..., None]
    lag = np.exp(1j * frequencies)
    spectra = np.abs(1 - lag) ** 2 / np.abs(1 - first * lag - second * lag**2) ** 2
    variances = 2 / ((1 + second) * (1 + first - second))
    return spectra / variances


def _sine_transform(changes: Floats) -> Floats:
    """Along the periods, which are the axis before the last. It is its own inverse."""
    return dst(changes, type=1, norm="ortho", axis=-2)


class _SameSpan(NamedTuple):
    """Units with the same periods. `bands` is 1 where a frequency lies in a band."""

    units: Ints
    first: int
    stop: int
    frequencies: Floats
    bands: Floats


class PooledSpectrum:
    """Means over the units, in bands of frequencies. `counts` are the degrees of freedom that the
    regressions leave in each band. `basis` (unit, period, column) spans each unit's regression, and
    its first column is the constant."""

    def __init__(self, spans: Spans, basis: Floats) -> None:
        self.periods = float(np.median(spans.counts + 1))
        edges = [0, 1.5]
        while edges[-1] < self.periods:
            edges.append(edges[-1] + max(1, int(BAND_GROWTH * edges[-1])))
        lowest = np.array(edges[:-1]) * np.pi / self.periods
        self._groups = []
        self._bases = []
        counts = np.zeros(len(lowest))
        for first, stop in np.unique(np.c_[spans.first, spans.stop], axis=0):
            units = np.flatnonzero((spans.first == first) & (spans.stop == stop))
            frequencies = np.pi * np.arange(1, stop - first) / (stop - first)
            bands = np.eye(len(lowest))[np.searchsorted(lowest, frequencies) - 1]
            self._groups.append(_SameSpan(units, first, stop, frequencies, bands))
            # The cosine transform of levels is, but for a factor, the sine transform of changes.
            transform = dct(basis[units, first:stop], norm="ortho", axis=1)[:, 1:, 1:]
            self._bases.append(transform)
            counts += (len(units) - (transform**2).sum(axis=(0, 2))) @ bands
        self._used = counts > 0.5
        self.counts = counts[self._used]

    def observed(self, errors: Floats) -> Floats:
        """From errors (panel, period, unit) to (panel, band)."""
        sums = []
        for units, first, stop, _, bands in self._groups:
            changes = np.diff(errors[:, first:stop, units], axis=1)
            sums.append((_sine_transform(changes) ** 2).sum(axis=2) @ bands)
        return np.sum(sums, axis=0)[:, self._used] / self.counts

    def expected(self, models: Sequence[Autoregression]) -> Floats:
        """By model and band: the mean of `observed` for the residuals of such series. A regression
        takes much of a random walk's lowest frequencies away, and this allows for it."""
        sums = []
        for group, basis in zip(self._groups, self._bases, strict=True):
            gain = 4 * np.sin(group.frequencies / 2) ** 2
            levels = spectra_of_changes(models, group.frequencies) / gain
            products = np.einsum("ijk,ijl->jikl", basis, basis).reshape(len(gain), -1)
            leverage = (basis**2).sum(axis=(0, 2))
            left = levels * (len(group.units) - 2 * leverage) + levels @ products @ products.T
            sums.append((left * gain) @ group.bands)
        return np.maximum(np.sum(sums, axis=0)[:, self._used] / self.counts, TINY)

    def filter(self, changes: Floats, gain: Callable[[Floats], Floats]) -> Floats:
        """Each frequency of these changes (..., period, unit), multiplied by its `gain`."""
        filtered = np.zeros_like(changes)
        for units, first, stop, frequencies, _ in self._groups:
            transform = _sine_transform(changes[..., first : stop - 1, units])
            transform *= gain(frequencies)[:, None]
            filtered[..., first : stop - 1, units] = _sine_transform(transform)
        return filtered

    def log_likelihood(self, observed: Floats, fitted: Floats) -> Floats:
        """Whittle's, with the bands on the last axis."""
        return -(np.log(fitted) + observed / fitted) @ self.counts / 2

    def fit_sum(self, observed: Floats, parts: Floats) -> tuple[Floats, Floats]:
        """The most likely sum of these expected spectra, with weights that are not negative: each
        panel's weights, and its log likelihood. The steps multiply, so no weight changes sign."""
        weights = np.full((len(observed), len(parts)), 1 / len(parts))
        weighted = (parts * self.counts).T
        for _ in range(FITTING_STEPS):
            fitted = weights @ parts + TINY
            weights *= (observed / fitted**2) @ weighted / (1 / fitted @ weighted)
            # Numbers near the smallest that exist are slow to compute with.
            np.maximum(weights, TINY, out=weights)
        return weights, self.log_likelihood(observed, weights @ parts + TINY)

    def best_single_fit(self, observed: Floats, candidates: Floats) -> float:
        """The log likelihood of one panel under the best of these spectra, at its best scale."""
        scales = (observed / candidates) @ self.counts / self.counts.sum()
        return float(self.log_likelihood(observed, scales[:, None] * candidates + TINY).max())
