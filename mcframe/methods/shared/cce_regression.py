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
    for name, values in zip(names, panel.extra, strict=True):
        # A file may have rounded the same number differently.
        if np.ptp(values, axis=2).max() > SAME_FOR_ALL * np.abs(values).max():
            raise InputError(
                f"{name} differs between units, so it is no common regressor: give it in x"
            )
    return panel.extra[..., 0]


class CceRegression:
    """From a balanced panel and (C, T, R) series that all its units share: the averages of y and
    each x, and any observed common regressors.

    Attributes
    ----------
    residuals : (R, K + 1, T, N)
        Each x and then y, less its fit on the deterministic terms and the averages.
    products : (R, K + 1, K + 1)
        Their cross products over all units, in units of each variable's own original size.
    collinear_averages : (R,)
        Whether an average repeats the deterministic terms or the other averages.
    """

    def __init__(self, panel: Panel, averages: Floats, trend: str) -> None:
        periods, replications = averages.shape[1:]
        count = len(panel.x) + 1
        fixed = np.vander(np.arange(periods), len(deterministic(trend)), increasing=True)
        common = np.dstack([np.broadcast_to(fixed, (replications, *fixed.shape)), averages.T])
        # All units share these columns, so one basis per panel purges them all.
        basis, triangle = np.linalg.qr(common)
        pivots = np.abs(np.diagonal(triangle, axis1=1, axis2=2))
        self.collinear_averages = (pivots <= COLLINEAR * np.linalg.norm(common, axis=1)).any(axis=1)

        self.residuals = np.empty((replications, count, periods, panel.shape.units))
        self.residuals[:, :-1] = panel.x.transpose(2, 0, 1, 3)
        self.residuals[:, -1] = panel.y.swapaxes(0, 1)
        stacked = self.residuals.reshape(replications, count, -1)
        self._sizes = sizes = np.sqrt(np.vecdot(stacked, stacked))
        self.residuals -= basis[:, None] @ (basis[:, None].mT @ self.residuals)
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
