"""The Brownian functionals behind Westerlund's limiting distributions."""

from typing import ClassVar

from mcframe.kernels import change, deterministic, least_squares, level
from mcframe.methods.base import (
    Estimate,
    Invariance,
    Method,
    Outcome,
    Statistic,
    Streams,
    Trend,
    usual_invariances,
)
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.residuals import by_panel
from mcframe.panel import Panel, Shape


class Brownian(Method):
    """With U the residual of the lagged y on the lagged x and the deterministic terms,
    A = Σ U² / T² and B = Σ U Δy / T, averaged over units. No variance is estimated."""

    name: ClassVar[str] = "brownian"
    title: ClassVar[str] = "Brownian functionals of a spurious regression"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.OTHER
    alternative: ClassVar[str] = "none"

    trend: Trend = "c"

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(self.trend) - {"scale"}

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return Statistic("A"), Statistic("B")

    def min_periods(self, shape: Shape) -> int:
        return shape.regressors + len(deterministic(self.trend)) + 3

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        y, x = panel.series()
        periods = len(y)
        lagged = [level(variable, 1) for variable in (*range(1, len(x) + 1), 0)]
        fit = least_squares(y, x, [*deterministic(self.trend), *lagged, change(0)], 1, periods)
        units = {
            "A": by_panel(fit.purged / periods**2, panel),
            "B": by_panel(fit.coefficients[-1] * fit.purged / periods, panel),
        }
        return Outcome({name: Estimate(value.mean(axis=1)) for name, value in units.items()}, units)
