"""Pesaran's (2006) regression with common correlated effects (CCE): the variables less their fit
on the averages over units, and the pooled slope. The estimator and the test both rest on it."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from mcframe.errors import InputError
from mcframe.kernels import deterministic
from mcframe.kernels.regression import COLLINEAR
from mcframe.methods.base import Variables
from mcframe.panel import Floats, Panel

SAME_FOR_ALL = 1e-6
CommonRegressors = Annotated[
    Variables, Field(description="Regressors that all units share, each with its own slopes")
]


def observed_common(panel: Panel, names: Sequence[str]) -> Floats:
    """The panel's extra variables, which have these names, with shape (variables, T, R)."""
    if panel.extra is None:
        return np.empty((0, *panel.y.shape[:2]))
    observed = panel.observed
    # Each period's value is that of the first unit that has the period.
    first = observed.argmax(axis=2)[None, ..., None]
    shared = np.nan_to_num(np.take_along_axis(panel.extra, first, axis=3))
    for name, values, own in zip(names, panel.extra, shared, strict=True):
        # A file may have rounded the same number differently.
        if np.abs(np.where(observed, values - own, 0)).max() > SAME_FOR_ALL * np.abs(own).max():
            raise InputError(
                f"{name} differs between units, so it is no common regressor: give it in x"
            )
    return shared[..., 0]


def _purge(values: Floats, averages: Floats, trend: str) -> NDArray[np.bool_]:
    """In place, take from (R, variables, T, n) values their fit on the deterministic terms and the
    averages. Returns whether those columns are collinear in each panel."""
    periods, replications = averages.shape[1:]
    fixed = np.vander(np.arange(periods), len(deterministic(trend)), increasing=True)
    common = np.dstack([np.broadcast_to(fixed, (replications, *fixed.shape)), averages.T])
    # All these units share the columns, so one basis per panel purges them all.
    basis, triangle = np.linalg.qr(common)
    values -= basis[:, None] @ (basis[:, None].mT @ values)
    pivots = np.abs(np.diagonal(triangle, axis1=1, axis2=2))
    return np.asarray((pivots <= COLLINEAR * np.linalg.norm(common, axis=1)).any(axis=1))


class CceRegression:
    """From a panel and (C, T, R) series that all its units share: the averages of y and
    each x, and any observed common regressors.

    Attributes
    ----------
    residuals : (R, K + 1, T, N)
        Each x and then y, less its fit on the deterministic terms and the averages. Each unit is
        fitted over its own span, and has zeros outside it.
    products : (R, K + 1, K + 1)
        Their cross products over all units, in units of each variable's own original size.
    collinear_averages : (R,)
        Whether an average repeats the deterministic terms or the other averages.
    """

    def __init__(self, panel: Panel, averages: Floats, trend: str) -> None:
        periods, replications = averages.shape[1:]
        count = len(panel.x) + 1
        self.collinear_averages = np.zeros(replications, bool)
        self.residuals = np.zeros((replications, count, periods, panel.shape.units))
        squares = np.zeros((replications, count))
        for units, start, part in panel.balanced_parts():
            span = slice(start, start + len(part.y))
            values = self.residuals if panel.spans is None else self.residuals[:, :, span, units]
            values[:, :-1] = part.x.transpose(2, 0, 1, 3)
            values[:, -1] = part.y.swapaxes(0, 1)
            stacked = values.reshape(replications, count, -1)
            squares += np.vecdot(stacked, stacked)
            self.collinear_averages |= _purge(values, averages[:, span], trend)
            if panel.spans is not None:
                self.residuals[:, :, span, units] = values
        stacked = self.residuals.reshape(replications, count, -1)
        self._sizes = sizes = np.sqrt(squares)
        products = np.vecdot(stacked[:, None], stacked[:, :, None])
        self.products = products / (sizes[:, None] * sizes[:, :, None])
        self.products[~np.isfinite(self.products).all(axis=(1, 2))] = 0

    def pooled_slopes(self, failed: NDArray[np.bool_]) -> Floats:
        """(R, K), and NaN in the panels that `failed`. They need only the products over all
        units, and so exist even if one unit's regressors are collinear."""
        products = self.products.copy()
        products[failed] = np.eye(products.shape[1])
        slopes = np.linalg.solve(products[:, :-1, :-1], products[:, :-1, -1:])[:, :, 0]
        return np.where(failed[:, None], np.nan, slopes * self._sizes[:, -1:] / self._sizes[:, :-1])
