"""A test of the null that the equilibrium errors are random walks plus stationary cycles.

A cycle that turns back looks like error correction to the usual tests. This test compares two fits
of the errors' spectrum, one with a random walk and one without. See docs/calibration.md#cycles.
"""

import numpy as np

from mcframe.calibration.explanations.errors import batch_sizes, random_signs, standardised_errors
from mcframe.calibration.explanations.spectrum import (
    Autoregression,
    PooledSpectrum,
    spectra_of_changes,
)
from mcframe.calibration.fit.regressions import UnitRegressions
from mcframe.panel import Floats
from mcframe.simulated_pvalues import monte_carlo_pvalues

WALK: Autoregression = (1, 0)
# Under the null, the walk has at least this share of the variance of the changes. Without such a
# bound nothing could be rejected, since a very small walk cannot be told from none.
WALK_SHARE = 0.25
# The data can show that the share is smaller. These are the shares that are then tried.
SMALLER_SHARES = (0.02, 0.035, 0.05, 0.07, 0.1, 0.14, 0.2)

# The longest cycle fits into the sample this many times, but may always last 8 periods.
FEWEST_CYCLES = 3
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
    longest = max(periods / FEWEST_CYCLES, 8)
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


def cycles_pvalue(
    regressions: UnitRegressions, y: Floats, draws: int, generator: np.random.Generator
) -> float:
    """y has the axes (period, unit)."""
    spectrum = PooledSpectrum(regressions)
    errors = standardised_errors(regressions, y[None])
    observed = spectrum.observed(errors)
    cycles = _cycles(spectrum.periods)
    models = [WALK, *NOISE, *cycles, *SLOW_CORRECTION]
    expected = spectrum.expected(models)

    # Each row mixes the models into one part of a fit.
    every = np.eye(len(models))
    without_walk = every[1:]
    with_any_walk = every[: -len(SLOW_CORRECTION)]
    with_large_walk = WALK_SHARE * every[0] + (1 - WALK_SHARE) * with_any_walk

    def likelihood_ratios(spectra: Floats) -> Floats:
        _, stationary = spectrum.fit_sum(spectra, without_walk @ expected)
        _, null = spectrum.fit_sum(spectra, with_large_walk @ expected)
        return stationary - null

    def weights_of_models(parts: Floats) -> Floats:
        return spectrum.fit_sum(observed, parts @ expected)[0][0] @ parts

    best = weights_of_models(every)
    small_walk = _has_small_walk(spectrum, observed[0], cycles)
    null = weights_of_models(with_any_walk if small_walk else with_large_walk)

    # The data's own shocks keep any change of variance, and the dependence across units.
    shocks = spectrum.filter(
        np.diff(errors[0], axis=0), lambda at: (best @ spectra_of_changes(models, at)) ** -0.5
    )
    common_share = _share_of_common_signs(shocks)
    simulated = []
    for size in batch_sizes(draws, shocks.size):
        agrees = generator.random((size, *shocks.shape)) < (1 + common_share) / 2
        signs = random_signs(generator, size, len(shocks), 1) * np.where(agrees, 1, -1)
        changes = spectrum.filter(
            signs * shocks, lambda at: (null @ spectra_of_changes(models, at)) ** 0.5
        )
        levels = np.pad(changes.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
        simulated.append(spectrum.observed(standardised_errors(regressions, levels)))
    ratios = likelihood_ratios(np.concatenate([observed, *simulated]))
    return float(monte_carlo_pvalues(ratios[:1], ratios[1:])[0])
