"""The likelihood of the pooled mean group, and its maximum.

A unit enters by the triangular factor of its columns y_{t-1}, x_t and Δy_t, once the short-run
terms are taken out. Those K + 2 rows have the same inner products as the unit's own rows, so an
iteration costs the same at any T. `factors` holds them, with shape (R, N, K + 2, K + 2).
"""

from typing import NamedTuple

import numpy as np

from mcframe.panel import Floats, Ints

MOST_ITERATIONS = 3_000
# The iteration ends at a step of this many standard errors, or at one that is rounding error.
SETTLED, ROUNDING = 1e-9, 1e-14


class UnitAdjustments(NamedTuple):
    """What each unit's regression gives when the long-run slopes are known."""

    equilibrium_errors: Floats
    speeds: Floats
    residuals: Floats
    variances: Floats


def adjustments(factors: Floats, rows: Ints, slopes: Floats) -> UnitAdjustments:
    errors = factors[..., 0] - np.einsum("rnak,rk->rna", factors[..., 1:-1], slopes)
    speeds = np.vecdot(errors, factors[..., -1]) / np.vecdot(errors, errors)
    residuals = factors[..., -1] - speeds[..., None] * errors
    return UnitAdjustments(errors, speeds, residuals, np.vecdot(residuals, residuals) / rows)


def log_likelihood(factors: Floats, rows: Ints, slopes: Floats) -> Floats:
    variances = adjustments(factors, rows, slopes).variances
    total: Floats = -(rows * (1 + np.log(2 * np.pi * variances))).sum(axis=1) / 2
    return total


def slope_covariance(factors: Floats, rows: Ints, slopes: Floats) -> Floats:
    """It allows for the speeds being estimated, by purging x of the equilibrium error."""
    errors, speeds, _, variances = adjustments(factors, rows, slopes)
    x = factors[..., 1:-1]
    fitted = np.einsum("rna,rnak->rnk", errors, x) / np.vecdot(errors, errors)[..., None]
    purged = x - errors[..., None] * fitted[:, :, None]
    return np.linalg.inv(np.einsum("rn,rnjk->rjk", speeds**2 / variances, purged.mT @ purged))


def climb(factors: Floats, rows: Ints, start: Floats) -> Floats:
    """The slopes at the maximum that this start leads to, by fitting the speeds and the slopes in
    turn. They are NaN if they do not settle. Each panel stops by itself, whatever its batch."""
    found = np.full(start.shape, np.nan)
    active = np.flatnonzero(np.isfinite(start).all(axis=1))
    factors, slopes = factors[active], start[active]
    squares = factors[..., 1:-1].mT @ factors[..., 1:-1]
    for _ in range(MOST_ITERATIONS):
        if not len(active):
            break
        _, speeds, residuals, variances = adjustments(factors, rows, slopes)
        weighted = (speeds / variances)[..., None] * residuals
        score = -np.einsum("rna,rnak->rk", weighted, factors[..., 1:-1])
        information = np.einsum("rn,rnjk->rjk", speeds**2 / variances, squares)
        step = np.linalg.solve(information, score[..., None])[..., 0]
        slopes = slopes + step
        # NaN ends the iteration too.
        moves = np.vecdot(step, score) > SETTLED**2
        moves &= (np.abs(step) > ROUNDING * np.abs(slopes)).any(axis=1)
        if not moves.all():
            found[active[~moves]] = slopes[~moves]
            active, factors, squares, slopes = (
                a[moves] for a in (active, factors, squares, slopes)
            )
    return found


def local_maxima(factors: Floats, rows: Ints, starts: list[Floats]) -> tuple[Floats, Floats]:
    """From each start: the slopes, (starts, R, K), and the log-likelihood, which is minus infinity
    where they do not settle."""
    repeated = np.concatenate([factors] * len(starts))
    slopes = climb(repeated, rows, np.concatenate(starts))
    heights = np.nan_to_num(log_likelihood(repeated, rows, slopes), nan=-np.inf)
    return slopes.reshape(len(starts), len(factors), -1), heights.reshape(len(starts), -1)
