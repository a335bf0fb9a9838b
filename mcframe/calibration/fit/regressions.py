"""Each unit's regression on its deterministic terms and its observed regressors.

The regressors stay the same for every simulated y, so they are made orthonormal once.
"""

import numpy as np

from mcframe.calibration.fit.series import Spans, levels_of
from mcframe.panel import Floats, Panel

# A combination of regressors that is this small, beside the regressors, is rounding error.
COLLINEAR = 1e-10


def orthonormal_basis(columns: Floats) -> Floats:
    """Of each unit's (period, column) matrix. A column that adds nothing becomes a zero."""
    norms = np.linalg.norm(columns, axis=1, keepdims=True)
    basis, sizes, _ = np.linalg.svd(columns / np.where(norms > 0, norms, 1), full_matrices=False)
    return basis * (sizes > COLLINEAR)[:, None]


def least_squares(columns: Floats, values: Floats) -> Floats:
    """The coefficients of one regression, or of a stack of them. Collinear columns share theirs."""
    norms = np.linalg.norm(columns, axis=-2, keepdims=True)
    norms = np.where(norms > 0, norms, 1)
    return np.linalg.pinv(columns / norms, COLLINEAR) @ values / norms.swapaxes(-1, -2)


class UnitRegressions:
    """`regressors` (unit, period, regressor) are free of the deterministic terms. `basis` has the
    same axes, with orthonormal columns for those `terms` first, and then for the regressors."""

    def __init__(self, panel: Panel, trend: bool) -> None:
        self.spans = Spans(panel, trend)
        self.terms = terms = np.transpose(self.spans.deterministic)
        x = levels_of(panel)[0, 1:].T
        left = x - terms @ (terms.swapaxes(1, 2) @ x)
        # A dummy can be constant in one unit, and what is left of it there is rounding error.
        varies = np.linalg.norm(left, axis=1) > 1e-13 * np.linalg.norm(x, axis=1)
        self.regressors = left * varies[:, None]
        self.regressor_basis = (
            orthonormal_basis(self.regressors) * self.spans.has_level.T[..., None]
        )
        self.basis = np.concatenate([terms, self.regressor_basis], axis=2)

    def residuals(self, y: Floats) -> Floats:
        """y has the axes (panel, period, unit). The residuals are zero outside a unit's span."""
        by_unit = (y * self.spans.has_level).T
        return (by_unit - self.basis @ (self.basis.swapaxes(1, 2) @ by_unit)).T

    def pooled_residuals(self, y: Floats, scales: Floats) -> Floats:
        """As `residuals`, but with the same slopes for all units, which are divided by their
        `scales` to estimate them."""
        by_unit = (y * self.spans.has_level).T
        by_unit = by_unit - self.terms @ (self.terms.swapaxes(1, 2) @ by_unit)
        if not self.regressors.size:
            return by_unit.T
        divisors = scales[:, None, None]
        rows = self.spans.has_level.size
        slopes = least_squares(
            (self.regressors / divisors).reshape(rows, -1), (by_unit / divisors).reshape(rows, -1)
        )
        return (by_unit - self.regressors @ slopes).T

    def coordinates(self, y: Floats) -> Floats:
        """The part of y that the regressors fit, in their basis, as (panel, regressor, unit)."""
        return (self.regressor_basis.swapaxes(1, 2) @ y.T).T
