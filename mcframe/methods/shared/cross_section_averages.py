"""What the tests share that let averages over units stand in for common factors."""

from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from mcframe.errors import OptionError
from mcframe.kernels import Term, change, deterministic, least_squares, level
from mcframe.methods.base import Count, Estimate, Invariance, Trend, usual_invariances
from mcframe.methods.shared.residuals import DickeyFuller, by_panel
from mcframe.methods.shared.simulated_null import SimulatedNullTest
from mcframe.panel import Floats, Panel, Shape

# Pesaran's (2007) bounds on a unit's t-ratio.
TRUNCATION = {"n": (-6.12, 4.16), "c": (-6.19, 2.61), "ct": (-6.42, 1.70)}
# An average that moves by this share of a unit's range is rounding error, in single precision too.
FLAT = 1e-6
FLAT_AVERAGE = (
    "a variable's average over units is the same in every period, as it is in demeaned data, so "
    "it cannot stand in for a common factor"
)


class AveragesTest(SimulatedNullTest):
    min_units: ClassVar[int] = 2
    allows_factors: ClassVar[bool] = True

    trend: Trend = "c"
    lags: Count = 1

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(self.trend)

    def check(self, shape: Shape) -> None:
        super().check(shape)
        if self.demean:
            raise OptionError(
                f"{self.name} regresses on the averages over units, which demean would make zero",
                ("demean",),
            )


class AugmentedRegression(NamedTuple):
    """Each unit's change in y on the lagged levels and the changes of y, x and some averages."""

    trend: str
    regressors: int
    averages: int
    lags: int
    average_lags: int

    @property
    def lost_periods(self) -> int:
        return max(self.lags, self.average_lags) + 1

    @property
    def columns(self) -> int:
        own = (1 + self.regressors) * (self.lags + 2) - 1
        return len(deterministic(self.trend)) + own + self.averages * (self.average_lags + 2)

    @property
    def min_periods(self) -> int:
        return self.lost_periods + self.columns + 1

    def degrees_of_freedom(self, periods: int) -> int:
        return periods - self.lost_periods - self.columns

    def _terms(self) -> list[Term]:
        terms = deterministic(self.trend)
        orders = [self.lags] * self.regressors + [self.average_lags] * self.averages
        for variable, order in enumerate(orders, 1):
            terms += [level(variable, 1), *(change(variable, lag) for lag in range(order + 1))]
        return [
            *terms,
            *(change(0, lag) for lag in range(1, self.lags + 1)),
            level(0, 1),
            change(0),
        ]

    def fit(self, panel: Panel, averages: Floats, failures: Mapping[int, str]) -> DickeyFuller:
        """From (M, T, R) averages, to arrays of shape (R, N). The panels that failed get NaN."""
        others = np.empty((self.regressors + self.averages, *panel.y.shape))
        others[: self.regressors], others[self.regressors :] = panel.x, averages[..., None]
        y, x = Panel(panel.y, others).series()
        fit = least_squares(y, x, self._terms(), self.lost_periods, len(y))
        parts = by_panel(np.array([fit.coefficients[-1], fit.purged, fit.rss]), panel)
        parts[:, list(failures)] = np.nan
        return DickeyFuller(*parts)


def averages_of(panel: Panel) -> tuple[Floats, dict[int, str]]:
    """Of y and each x, (K + 1, T, R); and the panels in which one of them is only rounding error,
    which a regression would take for a series like any other."""
    variables = [panel.y, *panel.x]
    averages = np.array([np.einsum("trn->tr", values) for values in variables]) / panel.shape.units
    first_unit = np.array([values[:, :, 0] for values in variables])
    flat = (np.ptp(averages, axis=1) < FLAT * np.ptp(first_unit, axis=1)).any(axis=0)
    return averages, dict.fromkeys(np.flatnonzero(flat).tolist(), FLAT_AVERAGE)


def mean_and_truncated_mean(name: str, t_ratios: Floats, trend: str) -> dict[str, Estimate]:
    return {
        name: Estimate(t_ratios.mean(axis=1)),
        f"{name}_truncated": Estimate(t_ratios.clip(*TRUNCATION[trend]).mean(axis=1)),
    }
