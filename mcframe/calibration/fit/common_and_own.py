"""Changes as a common part, their mean over units, and each unit's own part."""

from typing import NamedTuple

import numpy as np

from mcframe.calibration.fit.series import (
    Spans,
    StandardisedSeries,
    lag_columns,
    ridge_solve,
    undo_moving_average,
)
from mcframe.calibration.fit.shrinkage import error_variances, shrinkage_factor
from mcframe.panel import Floats

# No moving average has a first autocorrelation below -0.5. This one gives theta = -0.63.
LOWEST_CORRELATION = -0.45
# A variance, beside standardised changes', below which a combination of series is rounding error.
NO_VARIANCE = 1e-8
# The periods over which a variance is taken, and the least share of the usual one that it can be.
WINDOW = 5
LEAST_VARIANCE_RATIO = 0.1


class OwnAndCommon(NamedTuple):
    """The same quantity for the units' own parts, and for the common part, which has one unit."""

    own: Floats
    common: Floats


class Decomposition(NamedTuple):
    """`loadings` (unit, series, common series) take the common part to a unit, and `theta` is the
    moving average that both parts have."""

    spans: Spans
    loadings: Floats
    theta: float
    period_weights: Floats

    def common_in_units(self, common: Floats) -> Floats:
        """The common part as each unit has it."""
        by_period = common[..., 0].swapaxes(1, 2)[:, None]
        return (by_period @ self.loadings.transpose(1, 2, 0)) * self.spans.has_change

    def parts(self, changes: Floats) -> OwnAndCommon:
        changes = undo_moving_average(changes, self.theta, self.spans)
        common = self.spans.mean_over_units(changes)
        return OwnAndCommon(changes - self.common_in_units(common), common)

    def columns(self, series: StandardisedSeries, lags: int) -> OwnAndCommon:
        """The columns of the regressions: the own part's lags, error and changes; and the common
        part's first lag and changes. The common part has too little data for more lags."""
        spans = self.spans
        own, common = self.parts(series.changes)
        errors = undo_moving_average(series.errors, self.theta, spans)
        errors = errors - spans.mean_over_units(errors)
        columns = OwnAndCommon(lag_columns(own, lags, errors, own), lag_columns(common, 1, common))
        columns.own[...] *= spans.with_lags(lags) * self.period_weights
        columns.common[...] *= spans.with_lags(1).max(axis=1, keepdims=True)
        return columns


def _loadings(changes: Floats, spans: Spans) -> Floats:
    """Each series loads on the means of all series: y = x + z has the factors of both, in its own
    proportions in each unit."""
    common = spans.mean_over_units(changes)[0, :, :, 0]
    own = changes[0].transpose(2, 0, 1)
    identity = np.eye(len(common))
    present = spans.has_change.T[:, None] * common
    inverses = ridge_solve(
        present @ common.T, np.broadcast_to(identity, (len(own), *identity.shape))
    )
    estimates = own @ common.T @ inverses
    rss = ((own - estimates @ present) ** 2).sum(axis=2)
    squares = error_variances(rss, spans.counts - len(common) - 1)
    variances = squares[:, :, None] * np.diagonal(inverses, axis1=1, axis2=2)[:, None]
    return identity + shrinkage_factor(estimates - identity, variances) * (estimates - identity)


def _theta(own: Floats, spans: Spans) -> float:
    """The moving-average coefficient, from the combination of series with the lowest first
    autocorrelation, if that is negative.

    A few lags catch too little of such a moving average, and the tests then reject too often."""
    variances, directions = np.linalg.eigh(np.einsum("mti,nti->mn", own, own))
    varying = variances > NO_VARIANCE * spans.counts.sum()
    if not varying.any():
        return 0.0
    basis = directions[:, varying] / np.sqrt(variances[varying])
    products = basis.T @ np.einsum("mti,nti->mn", own[:, 1:], own[:, :-1]) @ basis
    # Centring takes about 1 / T off an autocorrelation.
    lowest = np.linalg.eigvalsh(products + products.T)[0] / 2 + 1 / spans.counts.mean()
    r = max(float(lowest), LOWEST_CORRELATION)
    return 2 * r / (1 + (1 - 4 * r**2) ** 0.5) if r < 0 else 0.0


def period_weights(own: Floats, spans: Spans) -> Floats:
    """By period: one over the size of the own changes around it. Without this, a few turbulent
    periods would decide the dynamics."""
    window = np.ones(WINDOW)
    squares = np.convolve(np.einsum("mti,mti->t", own, own), window, "same")
    counts = np.convolve(spans.has_change.sum(axis=1), window, "same")
    variances = squares / np.maximum(counts, 1)
    ratios = variances / max(variances.mean(), NO_VARIANCE)
    return 1 / np.sqrt(np.maximum(ratios, LEAST_VARIANCE_RATIO))[:, None]


def fit_decomposition(changes: Floats, spans: Spans) -> Decomposition:
    unweighted = Decomposition(spans, _loadings(changes, spans), 0.0, np.ones(1))
    own = unweighted.parts(changes).own[0]
    weights = period_weights(own, spans)
    return unweighted._replace(theta=_theta(own * weights, spans), period_weights=weights)
