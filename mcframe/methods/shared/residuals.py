"""Steps that the residual-based tests share."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mcframe.kernels import Term, change, combination, deterministic, least_squares, level
from mcframe.panel import Floats, Ints, Panel


def residuals(y: Floats, x: Floats | None, terms: list[Term], first: int, stop: int) -> Floats:
    """Per series, the residuals of the last term on the others, over the sample."""
    slopes = least_squares(y, x, terms, first, stop).coefficients if len(terms) > 1 else ()
    return combination(y, x, terms, [*(-slope for slope in slopes), 1.0])[first:stop]


def regressor_levels(x: Floats) -> list[Term]:
    return [level(variable) for variable in range(1, len(x) + 1)]


def detrended(values: Floats, trend: str) -> Floats:
    """Each series, time first, less its own deterministic terms."""
    if trend == "n":
        return values
    values = values - values.mean(axis=0)
    if trend == "ct":
        time = (np.arange(len(values)) - (len(values) - 1) / 2).reshape(
            -1, *[1] * (values.ndim - 1)
        )
        values -= time * ((time * values).sum(axis=0) / (time**2).sum())
    return values


def by_panel(per_series: Floats, panel: Panel) -> Floats:
    """Split the last axis, of R * N series, into (R, N)."""
    return per_series.reshape(*per_series.shape[:-1], *panel.y.shape[1:])


def pooled(parts: Iterable[Floats], replications: int) -> Floats:
    """Matrices per series, summed over all units into (R, C, C). Each balanced part of the panel
    gives those of its own n units, with shape (C, C, R * n)."""
    sums = [own.reshape(*own.shape[:2], replications, -1).sum(axis=-1) for own in parts]
    return np.moveaxis(sum(sums[1:], sums[0]), -1, 0)


def partial_out(products: Floats, count: int) -> tuple[Floats, Floats]:
    """Regress the later columns of (R, C, C) products on the first `count`: the coefficients,
    and the products of the residuals."""
    if not count:
        return products[:, :0], products
    coefficients = np.linalg.solve(products[:, :count, :count], products[:, :count, count:])
    return coefficients, products[:, count:, count:] - products[:, count:, :count] @ coefficients


def dickey_fuller_terms(lags: int, trend: str = "n") -> list[Term]:
    lagged = [change(0, lag) for lag in range(1, lags + 1)]
    return [*deterministic(trend), *lagged, level(0, 1), change(0)]


class DickeyFuller(NamedTuple):
    """Per series: the slope on the lagged level, that level's sum of squares after the other
    regressors are projected out, and the RSS."""

    slope: Floats
    purged: Floats
    rss: Floats

    def t_ratio(self, divisor: int | Ints) -> Floats:
        return self.slope * np.sqrt(self.purged * divisor / self.rss)


def dickey_fuller(series: Floats, lags: int, trend: str = "n") -> DickeyFuller:
    fit = least_squares(series, None, dickey_fuller_terms(lags, trend), lags + 1, len(series))
    return DickeyFuller(fit.coefficients[-1], fit.purged, fit.rss)
