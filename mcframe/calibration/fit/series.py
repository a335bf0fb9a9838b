"""The series that a fit regresses, alike for the data and for simulated panels.

Arrays have the axes (panel, series, period, unit). y is the first series, and everything is zero
outside a unit's span.
"""

from typing import NamedTuple

import numpy as np

from mcframe.panel import Floats, Panel

# Added to cross products of series with a variance near 1, so that a series with no part of its
# own, such as a price that all units share, gets coefficients of zero.
RIDGE = 1e-9
# The units' ratios of scales count as equal until they vary this many times as much as chance.
CHANCE_MARGIN = 1.3


class Spans:
    """The periods in which each unit is observed. `has_level` and `has_change` are masks of 0 and
    1, by period and unit. Row t of `has_change` is the change into period t + 1."""

    def __init__(self, panel: Panel, trend: bool) -> None:
        periods, units = len(panel.y), panel.shape.units
        spans = np.tile([0, periods], (units, 1)) if panel.spans is None else panel.spans
        self.first, self.stop = spans.T
        self.counts = panel.lengths - 1
        times = np.arange(periods)[:, None]
        self.has_level = ((self.first <= times) & (times < self.stop)).astype(float)
        self.has_change = self.has_level[1:] * self.has_level[:-1]
        terms = [self.has_level]
        if trend:
            terms.append(self.has_level * (times - (self.first + self.stop - 1) / 2))
        self.deterministic = [term / np.sqrt((term**2).sum(axis=0)) for term in terms]

    def with_lags(self, lags: int) -> Floats:
        """1 where a change has this many before it."""
        return self.has_change * (np.arange(len(self.has_change))[:, None] >= self.first + lags)

    def mean_over_units(self, changes: Floats) -> Floats:
        weights = self.has_change / np.maximum(self.has_change.sum(axis=1, keepdims=True), 1)
        return np.einsum("rmti,ti->rmt", changes, weights)[..., None]


class StandardisedSeries(NamedTuple):
    """`errors` are y's distances from its regression on x, in the period before each change.
    `scales` are in the data's units, with the axes (panel, series, unit)."""

    changes: Floats
    errors: Floats
    scales: Floats


def levels_of(panel: Panel) -> Floats:
    return np.nan_to_num(np.concatenate([panel.y[None], panel.x]).transpose(2, 0, 1, 3))


def centred_changes(levels: Floats, spans: Spans) -> Floats:
    changes = np.diff(levels, axis=2)
    changes *= spans.has_change
    changes -= changes.sum(axis=2, keepdims=True) / spans.counts
    changes *= spans.has_change
    return changes


def _scales(changes: Floats, spans: Spans) -> Floats:
    """Standard deviations, without the chance differences between a unit's series: those would
    blur the pooled effects of one series on another."""
    logs = np.log(np.einsum("rmti,rmti->rmi", changes, changes) / spans.counts) / 2
    series = logs.shape[1]
    if series == 1:
        return np.exp(logs)
    log_ratios = logs - logs.mean(axis=1, keepdims=True)
    log_ratios -= log_ratios.mean(axis=2, keepdims=True)
    chance = CHANCE_MARGIN * (series - 1) / series * np.mean(0.5 / spans.counts)
    return np.exp(
        logs - log_ratios * chance / np.maximum(log_ratios.var(axis=2, keepdims=True), chance)
    )


def ridge_solve(products: Floats, right: Floats) -> Floats:
    return np.linalg.solve(products + RIDGE * np.eye(products.shape[-1]), right)


def _equilibrium_errors(levels: Floats, spans: Spans) -> Floats:
    """The residuals of y on the deterministic terms and on each panel's own regressors."""
    levels = levels * spans.has_level
    for term in spans.deterministic:
        levels -= np.einsum("rmti,ti->rmi", levels, term)[:, :, None] * term
    products = np.einsum("rkti,rmti->rikm", levels[:, 1:], levels)
    slopes = ridge_solve(products[..., 1:], products[..., :1])[..., 0].swapaxes(1, 2)
    return levels[:, 0] - np.einsum("rki,rkti->rti", slopes, levels[:, 1:])


def standardise(levels: Floats, spans: Spans, errors: Floats | None = None) -> StandardisedSeries:
    """`errors` (panel, period, unit) are given where the regressors are not among the `levels`."""
    changes = centred_changes(levels, spans)
    scales = _scales(changes, spans)
    changes /= scales[:, :, None]
    if errors is None:
        errors = _equilibrium_errors(levels / scales[:, :, None], spans)
    else:
        errors = errors / scales[:, :1]
    return StandardisedSeries(changes, errors[:, None, :-1] * spans.has_change, scales)


def undo_moving_average(values: Floats, theta: float, spans: Spans) -> Floats:
    """With the moving average 1 + theta L undone."""
    if not theta:
        return values
    values = values.copy()
    for t in range(1, values.shape[2]):
        values[:, :, t] -= theta * values[:, :, t - 1]
    return values * spans.has_change


def lag_columns(values: Floats, lags: int, *others: Floats) -> Floats:
    """Every series at lag 1, then at lag 2 and so on, and after them the `others` as they are."""
    panels, series, *rest = values.shape
    columns = np.empty((panels, lags * series + sum(other.shape[1] for other in others), *rest))
    for lag in range(1, lags + 1):
        own = columns[:, (lag - 1) * series : lag * series]
        own[:, :, :lag] = 0
        own[:, :, lag:] = values[:, :, :-lag]
    if others:
        np.concatenate(others, axis=1, out=columns[:, lags * series :])
    return columns
