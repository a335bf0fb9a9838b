"""A test of the null that the equilibrium errors are random walks plus stationary cycles.

A cycle that turns back looks like error correction to the usual tests. This test compares two fits
of the errors' spectrum, one with a random walk and one without. See docs/calibration.md#cycles.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from mcframe.calibration.explanations.errors import (
    batch_sizes,
    random_signs,
    sizes_of_changes,
    standardised,
)
from mcframe.calibration.explanations.spectrum import (
    Autoregression,
    PooledSpectrum,
    spectra_of_changes,
)
from mcframe.calibration.fit.regressions import UnitRegressions
from mcframe.calibration.fit.series import Spans
from mcframe.panel import Floats
from mcframe.simulated_pvalues import monte_carlo_pvalues

WALK: Autoregression = (1, 0)
# Under the null, the walk has at least this share of the variance of the changes. Without such a
# bound nothing could be rejected, since a very small walk cannot be told from none.
WALK_SHARE = 0.25
# The bound and the choice of residuals make the fitted walk too large, so the draws take this part.
DRAWN_PART_OF_WALK = 0.85
# The data can show that the share is smaller. These are the shares that are then tried.
SMALLER_SHARES = (0.02, 0.035, 0.05, 0.07, 0.1, 0.14, 0.2)

# The longest cycle fits into the sample this many times, but may always be as long as a long
# business cycle is in years.
FEWEST_CYCLES = 3
BUSINESS_CYCLE = 12
# A cycle with the frequency w has roots of modulus exp(-damping * w): regular, or irregular.
DAMPINGS = (0.15, 0.65)
# Noise, such as measurement error, and short-lived deviations count as cycles too.
NOISE: list[Autoregression] = [(-0.6, 0), (0, 0), (0.5, 0)]
SLOW_CORRECTION: list[Autoregression] = [(0.6, 0), (0.75, 0), (0.85, 0), (0.92, 0)]
# Stationary errors with two real roots: a plain model of error correction.
PLAIN_CORRECTION: list[Autoregression] = [
    (root + other, -root * other)
    for root in (0, 0.3, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95)
    for other in (-0.6, -0.4, -0.2, 0, 0.2, 0.4, 0.6)
    if other <= root
]


def _cycles(periods: float) -> list[Autoregression]:
    """From the longest down to one of 3 periods, each about 1.3 times as long as the next."""
    longest = max(periods / FEWEST_CYCLES, BUSINESS_CYCLE)
    lengths = np.geomspace(longest, 3, int(np.log(longest / 3) / np.log(1.3)) + 2)
    cycles = []
    for frequency in 2 * np.pi / lengths:
        for damping in DAMPINGS:
            modulus = np.exp(-damping * frequency)
            cycles.append((2 * modulus * np.cos(frequency), -(modulus**2)))
    return cycles


def _has_small_walk(
    spectrum: PooledSpectrum, observed: Floats, cycles: list[Autoregression]
) -> bool:
    """Whether one cycle and a walk below WALK_SHARE fit better than plain error correction."""
    walk, *others = spectrum.expected([WALK, *cycles])
    sums = [share * walk + (1 - share) * cycle for share in SMALLER_SHARES for cycle in others]
    with_walk = spectrum.best_single_fit(observed, np.array(sums))
    return with_walk > spectrum.best_single_fit(observed, spectrum.expected(PLAIN_CORRECTION))


def _share_of_common_signs(shocks: Floats) -> float:
    """If every unit took the period's sign, the draws would keep even the chance correlations of
    the units, and the test would lose power. This share keeps what is beyond chance."""
    between_units = ~np.eye(shocks.shape[1], dtype=bool)
    squared_products = ((shocks.T @ shocks)[between_units] ** 2).sum()
    by_chance = ((shocks**2).T @ shocks**2)[between_units].sum()
    if squared_products <= by_chance:
        return 0
    return float(1 - by_chance / squared_products) ** 0.25


class _Fits:
    """The fits of the models to one kind of residuals."""

    def __init__(self, spans: Spans, basis: Floats, residuals: Callable[[Floats], Floats]) -> None:
        self._spans = spans
        self._residuals = residuals
        self.spectrum = PooledSpectrum(spans, basis)
        self.cycles = _cycles(self.spectrum.periods)
        self.models = [WALK, *NOISE, *self.cycles, *SLOW_CORRECTION]
        self.expected = self.spectrum.expected(self.models)
        # Each row mixes the models into one part of a fit.
        self.every = np.eye(len(self.models))
        self.with_any_walk = self.every[: -len(SLOW_CORRECTION)]
        self.with_large_walk = WALK_SHARE * self.every[0] + (1 - WALK_SHARE) * self.with_any_walk

    def errors(self, y: Floats) -> Floats:
        return standardised(self._residuals(y), self._spans)

    def spectra(self, y: Floats) -> Floats:
        return self.spectrum.observed(self.errors(y))

    def likelihood_ratios(self, observed: Floats) -> Floats:
        """For each panel, how much better it is fitted without a walk than under the null."""
        _, stationary = self.spectrum.fit_sum(observed, self.expected[1:])
        _, null = self.spectrum.fit_sum(observed, self.with_large_walk @ self.expected)
        return stationary - null

    def weights(self, observed: Floats, parts: Floats) -> Floats:
        """Of each model, in the fit of these parts to one panel."""
        return self.spectrum.fit_sum(observed[None], parts @ self.expected)[0][0] @ parts

    def filter(self, changes: Floats, weights: Floats, power: float) -> Floats:
        """A power of 1/2 gives white noise the spectrum of these weights, and -1/2 undoes that."""
        return self.spectrum.filter(
            changes, lambda at: (weights @ spectra_of_changes(self.models, at)) ** power
        )


def _null_errors(
    fits: _Fits, y: Floats, draws: int, generator: np.random.Generator
) -> Iterator[Floats]:
    """Batches of walks plus cycles, fitted to the errors of one panel. They take the data's own
    shocks, which keeps any change of variance and the dependence across units."""
    errors = fits.errors(y)
    observed = fits.spectrum.observed(errors)[0]
    small_walk = _has_small_walk(fits.spectrum, observed, fits.cycles)
    null = fits.weights(observed, fits.with_any_walk if small_walk else fits.with_large_walk)
    null[0] *= DRAWN_PART_OF_WALK
    shocks = fits.filter(np.diff(errors[0], axis=0), fits.weights(observed, fits.every), -0.5)
    common_share = _share_of_common_signs(shocks)
    for size in batch_sizes(draws, shocks.size):
        agrees = generator.random((size, *shocks.shape)) < (1 + common_share) / 2
        signs = random_signs(generator, size, len(shocks), 1) * np.where(agrees, 1, -1)
        changes = fits.filter(signs * shocks, null, 0.5)
        yield np.pad(changes.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))


def cycles_pvalue(
    regressions: UnitRegressions, y: Floats, draws: int, generator: np.random.Generator
) -> float:
    """y has the axes (period, unit).

    Each unit's own slopes take much of the lowest frequencies away, above all if a regressor
    drifts. Pooled slopes do not, but they leave a walk in the errors if the true slopes differ.
    Under the null both kinds of residuals have a walk, so the test takes the kind that shows less.
    """
    spans = regressions.spans
    data = np.nan_to_num(y)[None]
    scales = sizes_of_changes(regressions.residuals(data), spans)
    kinds = [_Fits(spans, regressions.basis, regressions.residuals)]
    if regressions.regressors.size:
        pooled_residuals = partial(regressions.pooled_residuals, scales=scales.ravel())
        kinds.append(_Fits(spans, regressions.terms, pooled_residuals))
    fits = max(kinds, key=lambda kind: kind.likelihood_ratios(kind.spectra(data))[0])
    simulated = [
        fits.spectra(scales * errors) for errors in _null_errors(fits, data, draws, generator)
    ]
    ratios = fits.likelihood_ratios(np.concatenate([fits.spectra(data), *simulated]))
    return float(monte_carlo_pvalues(ratios[:1], ratios[1:])[0])
