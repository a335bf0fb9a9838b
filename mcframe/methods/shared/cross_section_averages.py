"""What the tests share that let averages over units stand in for common factors."""

from dataclasses import replace
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from mcframe.errors import OptionError
from mcframe.kernels import Term, change, deterministic, least_squares, level
from mcframe.methods.base import Estimate, Invariance, Trend, usual_invariances
from mcframe.methods.shared.residuals import DickeyFuller
from mcframe.methods.shared.simulated_null import SimulatedNullTest
from mcframe.panel import Floats, Ints, Panel, Shape

# Pesaran's (2007) bounds on a unit's t-ratio.
TRUNCATION = {"n": (-6.12, 4.16), "c": (-6.19, 2.61), "ct": (-6.42, 1.70)}
# An average that moves by this share of a unit's range is rounding error, in single precision too.
FLAT = 1e-6
FLAT_AVERAGE = (
    "a variable's average over units is the same in every period, as it is in demeaned data, so "
    "it cannot stand in for a common factor"
)
ChainedAverages = Annotated[
    bool, Field(description="Cumulate the mean changes, so that no unit makes an average jump")
]


class AveragesTest(SimulatedNullTest):
    min_units: ClassVar[int] = 2
    allows_unbalanced: ClassVar[bool] = True
    allows_factors: ClassVar[bool] = True

    trend: Trend = "c"
    chained_averages: ChainedAverages = False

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

    def degrees_of_freedom(self, lengths: Ints) -> Ints:
        return lengths - self.lost_periods - self.columns

    def terms(self) -> list[Term]:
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

    def fit_series(self, y: Floats, x: Floats) -> DickeyFuller:
        """x holds the regressors, and then the averages."""
        fit = least_squares(y, x, self.terms(), self.lost_periods, len(y))
        return DickeyFuller(fit.coefficients[-1], fit.purged, fit.rss)


def with_averages(panel: Panel, averages: Floats) -> Panel:
    """The panel with these (M, T, R) series as further regressors of every unit."""
    x = np.empty((len(panel.x) + len(averages), *panel.y.shape))
    x[: len(panel.x)], x[len(panel.x) :] = panel.x, averages[..., None]
    return replace(panel, x=x)


def _mean_over_units(values: Floats, present: NDArray[np.bool_]) -> Floats:
    """It is zero in a period that no unit has."""
    total: Floats = np.einsum("trn->tr", np.where(present, values, 0))
    return total / np.maximum(present.sum(axis=2), 1)


def period_averages(panel: Panel, chained: bool = False) -> Floats:
    """Of y and each x over the units that have each period, (K + 1, T, R).

    Such an average jumps when a unit joins or leaves at another level. A `chained` one does not:
    it moves by the mean change of the units that have both periods.
    """
    variables = [panel.y, *panel.x]
    if panel.balanced:
        return np.array([np.einsum("trn->tr", values) for values in variables]) / panel.shape.units
    present = panel.observed
    averages = np.array([_mean_over_units(values, present) for values in variables])
    if chained:
        both = present[1:] & present[:-1]
        averages[:, 1:] = [_mean_over_units(np.diff(v, axis=0), both) for v in variables]
        averages = averages.cumsum(axis=1)
    return averages


def averages_of(panel: Panel, chained: bool = False) -> tuple[Floats, dict[int, str]]:
    """The `period_averages`; and the panels in which one of them is only rounding error, which a
    regression would take for a series like any other."""
    averages = period_averages(panel, chained)
    rows = panel.observed[:, 0, 0]
    first_unit = np.array([values[rows, :, 0] for values in (panel.y, *panel.x)])
    flat = (np.ptp(averages[:, rows], axis=1) < FLAT * np.ptp(first_unit, axis=1)).any(axis=0)
    return averages, dict.fromkeys(np.flatnonzero(flat).tolist(), FLAT_AVERAGE)


def mean_and_truncated_mean(name: str, t_ratios: Floats, trend: str) -> dict[str, Estimate]:
    return {
        name: Estimate(t_ratios.mean(axis=1)),
        f"{name}_truncated": Estimate(t_ratios.clip(*TRUNCATION[trend]).mean(axis=1)),
    }
