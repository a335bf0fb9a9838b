"""Hadri's (2000) LM tests of stationarity."""

from typing import ClassVar, Literal

import numpy as np

from mcframe.kernels import deterministic, level, long_run_variance
from mcframe.methods.base import (
    Count,
    Invariance,
    Outcome,
    Statistic,
    Streams,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Independence, Note
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.residuals import residuals
from mcframe.methods.shared.unit_by_unit import on_own_spans, sums_of_squares
from mcframe.methods.unit_root.base import FACTOR_TEST_ADVICE, UnitRootTest
from mcframe.panel import Floats, Panel, Shape

MOMENTS = {"c": (1 / 6, 1 / 45), "ct": (1 / 15, 11 / 6300)}


class Hadri(UnitRootTest):
    name: ClassVar[str] = "hadri"
    title: ClassVar[str] = "Hadri's stationarity tests"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.STATIONARITY
    alternative: ClassVar[str] = "some units have a unit root"
    allows_unbalanced: ClassVar[bool] = True

    trend: Literal["c", "ct"] = "c"
    bandwidth: Count = 0

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(self.trend)

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return Statistic("LM_pooled", "right", True), Statistic("LM_by_unit", "right", True)

    def min_periods(self, shape: Shape) -> int:
        return len(deterministic(self.trend)) + 2

    @property
    def independence(self) -> Independence | None:
        return Independence(f"{FACTOR_TEST_ADVICE}, with a unit root as their null")

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        note = "This test keeps its size for white noise alone. " + (
            "Even with a bandwidth, it rejects about half or more of stationary panels whose "
            "autocorrelation is 0.5."
            if self.bandwidth
            else "With bandwidth 0 it rejects nearly every stationary panel whose autocorrelation "
            "is 0.5: set --bandwidth, which lessens that."
        )
        return [note]

    def _parts(self, y: Floats, x: Floats) -> tuple[Floats, Floats]:
        """Per series, η and the variance that scales it."""
        periods, terms = len(y), deterministic(self.trend)
        errors = residuals(y, None, [*terms, level(0)], 0, periods)
        variance = long_run_variance(errors, None, [level(0)], [1], 0, periods, self.bandwidth)
        if not self.bandwidth:
            variance *= periods / (periods - len(terms))
        return sums_of_squares(errors)[1] / periods**2, variance

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        sums, variances = on_own_spans(self._parts, panel)
        units = sums / variances
        mean, variance = MOMENTS[self.trend]
        values = {
            "LM_pooled": sums.sum(axis=1) / variances.sum(axis=1),
            "LM_by_unit": units.mean(axis=1),
        }
        scale = np.sqrt(panel.shape.units / variance)
        statistics = {n: normal_test(v, (v - mean) * scale, "right") for n, v in values.items()}
        return Outcome(statistics, {"LM": units})
