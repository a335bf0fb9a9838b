"""Standard errors by resampling whole replications.

Replication r has the same weight in every array, so cells that share shocks, and tests run on
the same panels, are resampled together. NaN marks a replication that has no value.
"""

from functools import cached_property, lru_cache

import numpy as np

from mcframe.dgp.random.streams import generator
from mcframe.panel import Floats
from mcframe.simulated_pvalues import count_values, exceedances

RESAMPLES = 200
# Beyond this many, replications are resampled in equal groups, which bounds the memory.
MAX_GROUPS = 10_000


class Resampler:
    """Each method returns its result in every resample."""

    def __init__(self, groups: int) -> None:
        self.groups = groups

    @cached_property
    def weights(self) -> Floats:
        drawn = generator("resampling", self.groups).integers(
            self.groups, size=(RESAMPLES, self.groups)
        )
        counts = [np.bincount(row, minlength=self.groups) for row in drawn]
        return np.ascontiguousarray(np.transpose(counts), dtype=float)

    def total(self, values: Floats) -> Floats:
        by_group = np.bincount(np.arange(len(values)) % self.groups, values, self.groups)
        if by_group.min() == by_group.max():
            return np.full(RESAMPLES, by_group.sum())
        return by_group @ self.weights

    def mean(self, values: Floats) -> Floats:
        return self.total(np.nan_to_num(values)) / self.total(~np.isnan(values))

    def critical_values(self, null: Floats, level: float, exact: bool = False) -> Floats:
        count = count_values(null)
        if not count:
            return np.full(RESAMPLES, np.nan)
        order = np.argsort(-null, kind="stable")[:count]
        # A resample's critical value is within a few standard deviations of the sample's own
        # position, so only that band needs a running count.
        centre = int(level * count)
        reach = int(8 * np.sqrt(level * (1 - level) * count)) + 20
        start = max(centre - reach, 0)
        band = order[start : centre + reach]
        beyond = np.zeros(len(null))
        beyond[order[:start]] = 1
        running = self.total(beyond) + self.weights[band % self.groups].cumsum(axis=0)
        allowed = exceedances(level, self.total(~np.isnan(null)), exact)
        found = null[band[np.minimum((running <= allowed).sum(axis=0), len(band) - 1)]]
        return np.where(allowed < 0, np.inf, found)

    def share_above(self, scores: Floats, thresholds: Floats) -> Floats:
        above = self.total(scores > thresholds.max())
        unsure = np.flatnonzero((scores > thresholds.min()) & (scores <= thresholds.max()))
        for start in range(0, len(unsure), MAX_GROUPS):
            part = unsure[start : start + MAX_GROUPS]
            above = above + (
                self.weights[part % self.groups] * (scores[part, None] > thresholds)
            ).sum(0)
        return np.where(np.isnan(thresholds), np.nan, above / self.total(~np.isnan(scores)))

    def power(self, scores: Floats, null: Floats, level: float, exact: bool = False) -> Floats:
        return self.share_above(scores, self.critical_values(null, level, exact))


@lru_cache(maxsize=2)
def _resampler(groups: int) -> Resampler:
    return Resampler(groups)


def resampler(*lengths: int) -> Resampler:
    """The one for arrays of these lengths."""
    return _resampler(min(max(lengths), MAX_GROUPS))


def standard_error(resampled: Floats) -> float:
    finite = resampled[np.isfinite(resampled)]
    return float(finite.std(ddof=1)) if len(finite) > 1 else np.nan
