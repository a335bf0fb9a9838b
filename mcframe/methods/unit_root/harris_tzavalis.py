"""Harris and Tzavalis's (1999) unit-root test for panels with a fixed T."""

from typing import ClassVar, Literal

import numpy as np

from mcframe.kernels import deterministic
from mcframe.methods.base import (
    Invariance,
    Outcome,
    Statistic,
    Streams,
    Trend,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Independence
from mcframe.methods.shared.residuals import by_panel, dickey_fuller
from mcframe.methods.unit_root.base import FACTOR_TEST_ADVICE, UnitRootTest
from mcframe.panel import Panel, Shape


class HarrisTzavalis(UnitRootTest):
    name: ClassVar[str] = "harris-tzavalis"
    title: ClassVar[str] = "Harris and Tzavalis's unit-root test"
    alternative: ClassVar[str] = "all units are stationary, with a common root"

    conventions: Literal["textbook", "stata"] = "textbook"  # type: ignore[assignment]
    trend: Trend = "c"

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(self.trend)

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return (Statistic("rho", "left", True),)

    def min_periods(self, shape: Shape) -> int:
        return len(deterministic(self.trend)) + 3

    @property
    def independence(self) -> Independence | None:
        return Independence(FACTOR_TEST_ADVICE)

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        slopes, purged, _ = (
            by_panel(a, panel) for a in dickey_fuller(panel.series()[0], 0, self.trend)
        )
        slope = (slopes * purged).sum(axis=1) / purged.sum(axis=1)
        # The moments are for the regression's rows. Stata puts in the periods, unless given altt.
        n = len(panel.y) if self.conventions == "stata" else len(panel.y) - 1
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
