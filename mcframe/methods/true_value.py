"""Stores a scalar of the equations: a true value, or one that a measure names."""

from collections.abc import Sequence
from typing import ClassVar, Literal

from mcframe.methods.base import Estimate, Method, Outcome, Statistic, Streams
from mcframe.methods.hypotheses import Hypothesis
from mcframe.panel import Panel, Shape


class TrueValue(Method):
    """Its y is that number, in every unit and period. No design names this method."""

    name: ClassVar[str] = "true"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.OTHER
    inputs: ClassVar[Literal["regression", "series", "system"]] = "series"

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return (Statistic("value"),)

    def min_periods(self, shape: Shape) -> int:
        return 1

    def refusals(self, panel: Panel, names: Sequence[str]) -> dict[int, str]:
        return {}

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        return Outcome({"value": Estimate(panel.y[0, :, 0])})
