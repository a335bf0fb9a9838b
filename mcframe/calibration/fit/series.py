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
    """`seen` is 1 where a unit has a level, and `changed` where it has a change: row t is the
    change into period t + 1."""

    def __init__(self, panel: Panel, trend: bool) -> None:
        periods, units = len(panel.y), panel.shape.units
        spans = np.tile([0, periods], (units, 1)) if panel.spans is None else panel.spans
        self.first, self.stop = spans.T
        self.counts = panel.lengths - 1
        times = np.arange(periods)[:, None]
        self.seen = ((self.first <= times) & (times < self.stop)).astype(float)
        self.changed = self.seen[1:] * self.seen[:-1]
        terms = [self.seen, *[self.seen * (times - (self.first + self.stop - 1) / 2)] * trend]
        self.deterministic = [term / np.sqrt((term**2).sum(axis=0)) for term in terms]

    def with_lags(self, lags: int) -> Floats:
        """1 where a change has this many before it."""
        return self.changed * (np.arange(len(self.changed))[:, None] >= self.first + lags)

    def mean_over_units(self, changes: Floats) -> Floats:
        weights = self.changed / np.maximum(self.changed.sum(axis=1, keepdims=True), 1)
        return np.einsum("rmti,ti->rmt", changes, weights)[..., None]


class Standardised(NamedTuple):
    """`errors` are y's distances from its regression on x, in the period before each change.
    `scales` and `slopes` are in the data's units, with the axes (panel, series, unit)."""

    changes: Floats
    errors: Floats
    scales: Floats
    slopes: Floats


def levels_of(panel: Panel) -> Floats:
    return np.nan_to_num(np.concatenate([panel.y[None], panel.x]).transpose(2, 0, 1, 3))


def centred_changes(levels: Floats, spans: Spans) -> Floats:
    changes = np.diff(levels, axis=2)
    changes *= spans.changed
    changes -= changes.sum(axis=2, keepdims=True) / spans.counts
    changes *= spans.changed
    return changes


def _scales(changes: Floats, spans: Spans) -> Floats:
    """Standard deviations, without the chance differences between a unit's series: those would
    blur the pooled effects of one series on another."""
    logs = np.log(np.einsum("rmti,rmti->rmi", changes, changes) / spans.counts) / 2
    series = logs.shape[1]
    if series == 1:
        return np.exp(logs)
    gaps = logs - logs.mean(axis=1, keepdims=True)
    gaps -= gaps.mean(axis=2, keepdims=True)
    chance = CHANCE_MARGIN * (series - 1) / series * np.mean(0.5 / spans.counts)
    return np.exp(logs - gaps * chance / np.maximum(gaps.var(axis=2, keepdims=True), chance))


def solved(products: Floats, right: Floats) -> Floats:
    return np.linalg.solve(products + RIDGE * np.eye(products.shape[-1]), right)


def standardised(levels: Floats, spans: Spans) -> Standardised:
    changes = centred_changes(levels, spans)
    scales = _scales(changes, spans)
    changes /= scales[:, :, None]
    levels = levels * (spans.seen / scales[:, :, None])
    for term in spans.deterministic:
        levels -= np.einsum("rmti,ti->rmi", levels, term)[:, :, None] * term
    products = np.einsum("rkti,rmti->rikm", levels[:, 1:], levels)
    slopes = solved(products[..., 1:], products[..., :1])[..., 0].swapaxes(1, 2)
    errors = levels[:, 0] - np.einsum("rki,rkti->rti", slopes, levels[:, 1:])
    return Standardised(
        changes,
        errors[:, None, :-1] * spans.changed,
        scales,
        slopes * scales[:, :1] / scales[:, 1:],
    )


def whitened(values: Floats, theta: float, spans: Spans) -> Floats:
    """With the moving average 1 + theta L undone."""
    if not theta:
        return values
    values = values.copy()
    for t in range(1, values.shape[2]):
        values[:, :, t] -= theta * values[:, :, t - 1]
    return values * spans.changed


def lagged(values: Floats, lags: int, *others: Floats) -> Floats:
    """Every series at lag 1, then at lag 2 and so on, and after them the `others` as they are."""
    panels, series, *rest = values.shape
    columns = np.empty((panels, lags * series + sum(other.shape[1] for other in others), *rest))
    for lag in range(1, lags + 1):
        own = columns[:, (lag - 1) * series : lag * series]
        own[:, :, :lag], own[:, :, lag:] = 0, values[:, :, :-lag]
    if others:
        np.concatenate(others, axis=1, out=columns[:, lags * series :])
    return columns
