"""Copies of vector autoregressions from their model of a given rank, with resampled residuals."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mcframe.kernels import term_triangles, triangular_factor
from mcframe.methods.rank import canonical_correlations
from mcframe.methods.rank.canonical_correlations import RESTRICTED_TERMS, TriangularFactors
from mcframe.panel import Floats, Ints

# A system's draws are taken from its stream in batches of this many numbers. Changing it changes
# the draws.
BOOTSTRAP_BATCH = 500_000
# Several systems go together until their copies have this many numbers.
NUMBERS_AT_ONCE = 200_000


class Autoregressions(NamedTuple):
    """In levels, one for each system. `lags` is (B, p, p times the order), with the oldest first;
    `starts`, `errors` and `fixed`, the deterministic part, are (B, periods, p)."""

    starts: Floats
    lags: Floats
    errors: Floats
    fixed: Floats


def fit_at_rank(series: Floats, lags: int, rank: int, trend: str, seasons: int) -> Autoregressions:
    systems, _, count = series.shape
    free, lagged, levels, changes = canonical_correlations.model_variables(
        series, lags, trend, seasons
    )
    vectors = canonical_correlations.johansen_vectors(
        canonical_correlations.factorise(series, lags, trend, seasons)
    )
    vectors = vectors[:, :, :rank]
    regressors = np.concatenate([lagged, levels @ vectors, free], axis=2)
    size, rows = regressors.shape[2], changes.shape[1]
    triangle = triangular_factor(np.concatenate([regressors, changes], axis=2))
    coefficients = np.linalg.solve(triangle[:, :size, :size], triangle[:, :size, size:])
    errors = changes - regressors @ coefficients
    errors = (errors - errors.mean(axis=1, keepdims=True)) * np.sqrt(rows / (rows - lags * count))
    short_run, loadings, shifts = np.split(
        coefficients, [lags * count, lags * count + rank], axis=1
    )
    long_run = vectors @ loadings
    fixed = free @ shifts + levels[:, :, count:] @ long_run[:, count:]
    # The coefficients on y[t - 1], ..., y[t - lags - 1].
    short_run = short_run.reshape(systems, lags, count, count)
    in_levels = np.zeros((systems, lags + 1, count, count))
    in_levels[:, 0] = np.eye(count) + long_run[:, :count]
    in_levels[:, :-1] += short_run
    in_levels[:, 1:] -= short_run
    oldest_first = np.ascontiguousarray(in_levels[:, ::-1].reshape(systems, -1, count).mT)
    return Autoregressions(series[:, : lags + 1], oldest_first, errors, fixed)


def resampled_rows(generator: np.random.Generator, draws: int, rows: int, block: float) -> Ints:
    """The stationary bootstrap: runs of consecutive rows, of mean length `block`, that wrap."""
    starts = generator.integers(rows, size=(draws, rows))
    fresh = generator.random((draws, rows)) < 1 / block
    if block == 1:
        return starts
    position = np.arange(rows)
    run_start = np.maximum.accumulate(np.where(fresh, position, 0), axis=1)
    return (np.take_along_axis(starts, run_start, axis=1) + position - run_start) % rows


def rebuild(models: Autoregressions, rows: Sequence[Ints]) -> Floats:
    """With each system's residuals in the order of its `rows` (draws, n), as (p, T, B * draws)."""
    systems, order, count = models.starts.shape
    draws, length = rows[0].shape
    copies = np.empty((systems, order + length, count, draws))
    copies[:, :order] = models.starts[..., None]
    for copy, errors, own in zip(copies, models.errors, rows, strict=True):
        copy[order:] = errors.T.take(own.T, axis=1).swapaxes(0, 1)
    if models.fixed.any():
        copies[:, order:] += models.fixed[..., None]
    for t in range(order, order + length):
        copies[:, t] += models.lags @ copies[:, t - order : t].reshape(systems, -1, draws)
    return copies.transpose(2, 1, 0, 3).reshape(count, order + length, -1)


def factorise_copies(copies: Floats, lags: int, trend: str, seasons: int) -> TriangularFactors:
    """As `canonical_correlations.factorise`, by cross products. The kernels have no seasons."""
    if seasons > 1:
        return canonical_correlations.factorise(copies.T, lags, trend, seasons)
    terms, free = canonical_correlations.kernel_terms(len(copies), lags, trend)
    triangles = term_triangles(copies[0], copies[1:], terms, lags + 1, copies.shape[1])
    # A very short copy can fit perfectly. Whether a pivot is then zero or only rounding error
    # depends on the processor, and the draw must count the same either way.
    for copy, pivot in np.argwhere(np.diagonal(triangles, axis1=1, axis2=2) == 0):
        triangles[copy, pivot, pivot] = np.finfo(float).eps * np.abs(triangles[copy]).max()
    return canonical_correlations.split_triangle(
        triangles, free, len(copies), trend in RESTRICTED_TERMS
    )


def drawn_eigenvalues(
    models: Autoregressions,
    generators: Sequence[np.random.Generator],
    draws: int,
    block: float,
    eigenvalues: Callable[[Floats], Floats],
) -> Floats:
    """Of each system's copies, (B, draws, p). `eigenvalues` takes what `rebuild` gives."""
    systems, length, count = models.errors.shape
    order = models.starts.shape[1]
    size = (order + length) * count
    batch = min(max(1, BOOTSTRAP_BATCH // size // (order + 1)), draws)
    together = max(1, NUMBERS_AT_ONCE // (batch * size))
    found = np.empty((systems, draws, count))
    for first in range(0, systems, together):
        own = slice(first, first + together)
        for done in range(0, draws, batch):
            rows = [
                resampled_rows(g, min(batch, draws - done), length, block) for g in generators[own]
            ]
            copies = rebuild(Autoregressions(*(part[own] for part in models)), rows)
            found[own, done : done + batch] = eigenvalues(copies).reshape(len(rows), -1, count)
    return found
