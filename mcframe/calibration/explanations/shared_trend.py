"""A test of the null that the equilibrium errors of the units contain the same random walk.

Each unit then corrects towards the others, which looks like error correction. This test finds the
parts that the errors have in common, and tests the most persistent of them for a unit root. See
docs/calibration.md#a-shared-trend.
"""

from typing import NamedTuple

import numpy as np

from mcframe.calibration.explanations.errors import batch_sizes, random_signs, standardised
from mcframe.calibration.fit.common_and_own import period_weights
from mcframe.calibration.fit.regressions import UnitRegressions, least_squares
from mcframe.calibration.fit.series import Spans
from mcframe.panel import Floats
from mcframe.simulated_pvalues import left_pvalue

MOST_PARTS = 3
# The null's trend is at least large enough to double the variance of the mean shock over units.
# With few units it may be smaller: its steps need be only this large, beside a unit's own shocks.
SMALL_TREND = 0.3
# Of the variance of the changes of the common part, the walk has at least this share.
LEAST_WALK_SHARE = 0.1


class _Shocks(NamedTuple):
    """`values` (period, unit) are errors less `root` times their lag, each period times its
    weight. The units' `errors` are scaled so that their shocks have a variance of 1."""

    errors: Floats
    values: Floats
    root: float
    weights: Floats


def _shocks(errors: Floats, spans: Spans) -> _Shocks:
    present = spans.has_change
    now, before = errors[1:] * present, errors[:-1] * present
    # Less their means over units, so that a shared trend does not raise the root.
    own_now, own_before = (
        (part - spans.mean_over_units(part[None, None])[0, 0]) * present for part in (now, before)
    )
    root = float(least_squares(own_before.reshape(-1, 1), own_now.reshape(-1, 1))[0, 0])
    values = now - root * before
    weights = period_weights(values[None], spans)
    scales = np.sqrt(((values * weights) ** 2).sum(axis=0) / spans.counts)
    scales = np.where(scales > 0, scales, 1)
    return _Shocks(errors / scales, values * weights / scales, root, weights)


def _common_parts(shocks: Floats, spans: Spans) -> Floats:
    """Weights (unit, part). The first part is the sum over units. Principal components of the rest
    follow, while the largest eigenvalue is beyond what independent units would give."""
    units = shocks.shape[1]
    periods = spans.counts.mean()
    parts = np.ones((units, 1))
    for count in range(1, min(MOST_PARTS, units // 3 + 1)):
        loadings = least_squares(shocks @ parts, shocks)
        left = (shocks - shocks @ parts @ loadings) * spans.has_change
        sizes = np.maximum(np.linalg.norm(left, axis=0), 1e-6)
        _, singular_values, directions = np.linalg.svd(left / sizes, full_matrices=False)
        by_chance = (1 + np.sqrt((units - count) / (periods - count))) ** 2
        if singular_values[0] ** 2 * (units - count) / units <= by_chance:
            break
        component = directions[0] / sizes
        parts = np.c_[parts, component - parts @ loadings @ component]
    return parts


def _most_persistent(errors: Floats, spans: Spans, parts: Floats) -> Floats:
    """The weights of the mix of parts with the largest variance, beside that of its changes."""
    levels = errors @ parts
    changes = (np.diff(errors, axis=0) * spans.has_change) @ parts
    _, sizes, directions = np.linalg.svd(changes, full_matrices=False)
    exists = sizes > 1e-8 * sizes[0]
    whitening = directions[exists].T / sizes[exists]
    mix = np.linalg.svd(levels @ whitening, full_matrices=False)[2][0]
    return parts @ whitening @ mix


def _symmetric_adf(series: Floats) -> Floats:
    """For each row: the ADF t-ratio with one lag, from the series and its reverse together. That
    has more power than the series alone."""
    both = np.stack([series, series[:, ::-1]], axis=1)
    changes = np.diff(both, axis=2)
    columns = np.stack([both[..., 1:-1], changes[..., :-1], changes[..., 1:]], axis=1)
    columns = columns.reshape(len(series), 3, -1)
    products = columns @ columns.swapaxes(1, 2)
    left = products - products[:, :, [1]] * products[:, [1]] / products[:, [1]][:, :, [1]]
    correlation = left[:, 0, 2] / np.sqrt(left[:, 0, 0] * left[:, 2, 2])
    return correlation / np.sqrt(1 - correlation**2)


def _walks(steps: Floats) -> Floats:
    """From steps (draw, period) to levels (draw, period, 1), which every unit shares."""
    return np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))[..., None]


def _unit_root_pvalue(
    regressions: UnitRegressions,
    errors: Floats,
    parts: Floats,
    draws: int,
    generator: np.random.Generator,
) -> float:
    """The null is that the most persistent common part is a random walk, but for what the units'
    own errors add to it."""
    spans = regressions.spans
    units, count = parts.shape
    weights = _most_persistent(errors, spans, parts)
    changes = np.diff(errors, axis=0) * spans.has_change
    steps = changes @ weights
    shares = weights * (steps @ changes) / (steps @ steps)
    loadings = least_squares(changes @ parts, changes)
    own = (errors - errors @ parts @ loadings) * spans.has_level
    own *= weights * np.sqrt(units / (units - count))
    own_variance = ((np.diff(own, axis=0) * spans.has_change) ** 2).sum()
    walk_share = max(1 - own_variance / (steps @ steps), LEAST_WALK_SHARE)

    # Where units are absent, the sum has only a part of the walk's step.
    present = spans.has_change @ weights**2 / (weights @ weights)
    whole_steps = steps / np.maximum(present, 1 / units)
    simulated = []
    for size in batch_sizes(draws, errors.size):
        walks = regressions.residuals(
            _walks(random_signs(generator, size, len(steps)) * whole_steps)
        )
        walk_changes = (np.diff(walks, axis=1) * spans.has_change) @ shares
        factors = np.sqrt(walk_share * (steps @ steps) / (walk_changes**2).sum(axis=1))
        noise = random_signs(generator, size, units) @ own.T
        simulated.append(_symmetric_adf(factors[:, None] * (walks @ shares) + noise))
    observed = _symmetric_adf((errors @ weights)[None])
    return float(left_pvalue(observed, np.concatenate(simulated))[0])


def _common_variance_pvalue(
    regressions: UnitRegressions, shocks: _Shocks, draws: int, generator: np.random.Generator
) -> float:
    """The null is that every unit has the same small trend. Is the variance of the mean shock too
    low for that? Where the units are independent, this has far more power than a unit-root test."""
    spans = regressions.spans
    units = len(spans.first)
    steps = min(SMALL_TREND, (spans.has_change.sum(axis=1).mean()) ** -0.5) / shocks.weights[:, 0]

    def variance_of_sum(values: Floats) -> Floats:
        squares = (values**2).sum(axis=(1, 2))
        return (values.sum(axis=2) ** 2).sum(axis=1) / squares

    simulated = []
    for size in batch_sizes(draws, shocks.errors.size):
        normal = generator.standard_normal((size, len(steps)))
        walks = regressions.residuals(_walks(normal * steps))
        common = (walks[:, 1:] - shocks.root * walks[:, :-1]) * spans.has_change * shocks.weights
        own = random_signs(generator, size, 1, units) * shocks.values
        simulated.append(variance_of_sum(common + own))
    return float(left_pvalue(variance_of_sum(shocks.values[None]), np.concatenate(simulated))[0])


def shared_trend_pvalue(
    regressions: UnitRegressions, y: Floats, draws: int, generator: np.random.Generator
) -> float:
    """y has the axes (period, unit)."""
    spans = regressions.spans
    shocks = _shocks(standardised(regressions.residuals(np.nan_to_num(y)[None]), spans)[0], spans)
    parts = _common_parts(shocks.values, spans)
    pvalue = _unit_root_pvalue(regressions, shocks.errors, parts, draws, generator)
    if parts.shape[1] > 1:
        return pvalue
    # The first test rejects a large common part that is stationary, and the second a small one.
    # The second hardly ever rejects a trend above the null's size, so their errors do not add up.
    return min(pvalue, _common_variance_pvalue(regressions, shocks, draws, generator))
