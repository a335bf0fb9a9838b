"""Panel unit-root tests for independent units: Im-Pesaran-Shin and Harris-Tzavalis."""

from typing import Any, ClassVar, Literal

import numpy as np

from mcframe.kernels import deterministic
from mcframe.methods.base import (
    Count,
    Estimate,
    Method,
    Outcome,
    Statistic,
    Streams,
    Trend,
    newey_west_lags,
    normal_test,
)
from mcframe.methods.residuals import by_panel, dickey_fuller
from mcframe.methods.unit_root_limits import fewest_tabulated_rows, t_ratio_moments
from mcframe.panel import Floats, Panel, Shape


class UnitRootTest(Method):
    inputs: ClassVar[Literal["regression", "series", "system"]] = "series"
    null: ClassVar[str] = "a unit root in every unit"
    alternative: ClassVar[str] = "some units are stationary"

    conventions: Literal["textbook"] = "textbook"


class AugmentedTest(UnitRootTest):
    """A test built from one ADF t-ratio per series."""

    trend: Literal["c", "ct"] = "c"
    lags: Count | None = None

    def defaults(self, shape: Shape) -> dict[str, Any]:
        return {"lags": newey_west_lags(shape.periods)}

    def min_periods(self, shape: Shape) -> int:
        lags = self.lags or 0
        return lags + 1 + fewest_tabulated_rows(self.trend, lags)

    def t_ratios(self, series: Floats, trend: str) -> Floats:
        """Of (T, R, n) series, with shape (R, n)."""
        assert self.lags is not None
        free = len(series) - 2 * self.lags - 2 - len(deterministic(trend))
        fit = dickey_fuller(series.reshape(len(series), -1), self.lags, trend)
        return fit.t_ratio(free).reshape(series.shape[1:])

    def mean_t(self, t_ratios: Floats, periods: int) -> Estimate:
        assert self.lags is not None
        mean, variance = t_ratio_moments(self.trend, self.lags, periods - self.lags - 1)
        average = t_ratios.mean(axis=1)
        return normal_test(
            average, (average - mean) * np.sqrt(t_ratios.shape[1] / variance), "left"
        )


class ImPesaranShin(AugmentedTest):
    name: ClassVar[str] = "ips"
    title: ClassVar[str] = "Im, Pesaran and Shin's unit-root test"

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return (Statistic("Zt", "left", True),)

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        t_ratios = self.t_ratios(panel.y, self.trend)
        return Outcome({"Zt": self.mean_t(t_ratios, len(panel.y))}, {"t": t_ratios})


class HarrisTzavalis(UnitRootTest):
    name: ClassVar[str] = "harris-tzavalis"
    title: ClassVar[str] = "Harris and Tzavalis's unit-root test"
    alternative: ClassVar[str] = "all units are stationary, with a common root"

    trend: Trend = "c"

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return (Statistic("rho", "left", True),)

    def min_periods(self, shape: Shape) -> int:
        return len(deterministic(self.trend)) + 3

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        slopes, purged, _ = (
            by_panel(a, panel) for a in dickey_fuller(panel.series()[0], 0, self.trend)
        )
        slope, n = (slopes * purged).sum(axis=1) / purged.sum(axis=1), len(panel.y) - 1
        if self.trend == "n":
            mean, variance = 0.0, 2 / (n * (n - 1))
        elif self.trend == "c":
            mean = -3 / (n + 1)
            variance = 3 * (17 * n**2 - 20 * n + 17) / (5 * (n - 1) * (n + 1) ** 3)
        else:
            mean = -15 / (2 * (n + 2))
            variance = 15 * (193 * n**2 - 728 * n + 1147) / (112 * (n + 2) ** 3 * (n - 2))
        z = (slope - mean) * np.sqrt(panel.shape.units / variance)
        return Outcome({"rho": normal_test(1 + slope, z, "left")}, {"rho": 1 + slopes})
