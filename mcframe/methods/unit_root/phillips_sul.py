"""Phillips and Sul's (2003) unit-root tests, on combinations of units free of one factor."""

from typing import ClassVar

import numpy as np

from mcframe.errors import InputError
from mcframe.kernels import change, deterministic
from mcframe.methods.base import (
    Outcome,
    Statistic,
    Streams,
    normal_test,
)
from mcframe.methods.shared.principal_components import principal_components
from mcframe.methods.shared.residuals import by_panel, residuals
from mcframe.methods.unit_root.base import AugmentedTest, fisher_test
from mcframe.methods.unit_root.dickey_fuller import dickey_fuller_probit
from mcframe.panel import Floats, Panel, Shape

LOADING_ITERATIONS = 200
# Phillips and Sul's combinations are the eigenvectors of an N by N matrix.
MOST_COMBINED_UNITS = 3_000


class PhillipsSul(AugmentedTest):
    name: ClassVar[str] = "phillips-sul"
    title: ClassVar[str] = "Phillips and Sul's unit-root tests"
    min_units: ClassVar[int] = 3
    allows_factors: ClassVar[bool] = True

    def check(self, shape: Shape) -> None:
        if shape.units > MOST_COMBINED_UNITS:
            raise InputError(
                f"{self.name} needs an N by N matrix, so its limit is {MOST_COMBINED_UNITS:,} "
                f"units, not {shape.units:,}. bai-ng and moon-perron take any number"
            )

    def effort(self, shape: Shape) -> int:
        return super().effort(shape) + shape.units**2 * (LOADING_ITERATIONS + shape.units) // 20

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return (
            Statistic("G", "left", True),
            Statistic("Z", "left", True),
            Statistic("Pm", "right", True),
        )

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        from scipy.special import log_ndtr

        assert self.lags is not None
        # The null model has a drift only if the levels have a trend.
        terms = deterministic("c" if self.trend == "ct" else "n")
        terms += [change(0, lag) for lag in (*range(1, self.lags + 1), 0)]
        errors = residuals(panel.series()[0], None, terms, self.lags + 1, len(panel.y))
        errors = by_panel(errors, panel).swapaxes(0, 1)
        combinations = _factor_free_combinations(
            errors.mT @ errors / errors.shape[1], principal_components(errors, 1)[1]
        )
        t_ratios = self.t_ratios((panel.y.swapaxes(0, 1) @ combinations).swapaxes(0, 1), self.trend)
        probits = dickey_fuller_probit(t_ratios, self.trend)
        z = probits.sum(axis=1) / np.sqrt(probits.shape[1])
        return Outcome(
            {
                "G": self.mean_t(t_ratios, len(panel.y)),
                "Z": normal_test(z, z, "left"),
                "Pm": fisher_test(log_ndtr(probits)),
            }
        )


def _factor_free_combinations(covariance: Floats, leading: Floats) -> Floats:
    """Fit δδ' + a diagonal Σ to (R, N, N) covariances by least squares, and return N - 1
    combinations of the units that are orthogonal to δ and uncorrelated under Σ.

    `leading` is their (R, N, 1) first eigenvector."""
    variances = np.diagonal(covariance, axis1=1, axis2=2)
    loadings = (leading * np.sqrt(leading.mT @ covariance @ leading))[:, :, 0]
    for _ in range(LOADING_ITERATIONS):
        own = np.maximum(variances - loadings**2, 1e-3 * variances)
        update = (covariance @ loadings[:, :, None])[:, :, 0] - own * loadings
        # Undamped, the length of δ would swing about its solution for ever.
        loadings = (loadings + update / (loadings**2).sum(axis=1, keepdims=True)) / 2
    direction = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
    # Σ projected off δ on both sides is Σ - d s' - s d', which takes no product of matrices.
    shift = direction * (own - (own * direction**2).sum(axis=1, keepdims=True) / 2)
    projected = np.stack([direction, shift], axis=2) @ -np.stack([shift, direction], axis=1)
    units = np.arange(own.shape[1])
    projected[:, units, units] += own
    # Any basis would do for the theory. Eigenvectors do not depend on the order of the units.
    return np.linalg.eigh(projected)[1][:, :, 1:]
