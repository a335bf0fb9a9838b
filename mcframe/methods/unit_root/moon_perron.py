"""Moon and Perron's (2004) pooled unit-root tests, on series less their common factors."""

from typing import Any, ClassVar, Literal

import numpy as np

from mcframe.kernels import level, long_run_variance
from mcframe.methods.base import (
    Count,
    Invariance,
    Outcome,
    Statistic,
    Streams,
    newey_west_lags,
    normal_test,
    usual_invariances,
)
from mcframe.methods.shared.principal_components import without_factors
from mcframe.methods.shared.residuals import by_panel
from mcframe.methods.unit_root.base import FactorTest, chosen_loadings
from mcframe.panel import Panel, Shape


class MoonPerron(FactorTest):
    name: ClassVar[str] = "moon-perron"
    title: ClassVar[str] = "Moon and Perron's unit-root tests"

    conventions: Literal["textbook", "original"] = "textbook"  # type: ignore[assignment]
    bandwidth: Count | None = None

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances("n" if self.conventions == "original" else "c")

    def defaults(self, shape: Shape) -> dict[str, Any]:
        return {"bandwidth": newey_west_lags(shape.periods)}

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return Statistic("ta", "left", True), Statistic("tb", "left", True)

    def min_periods(self, shape: Shape) -> int:
        return 4

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        assert self.bandwidth is not None
        count, periods, _ = panel.shape
        # The pooled autoregression has no constant, so a unit's level would pass for a unit root.
        # Taking out its first value, unlike its mean, leaves the limits under the null as they are.
        start = 0 if self.conventions == "original" else panel.y[0]
        levels = np.ascontiguousarray((panel.y - start).swapaxes(0, 1))
        now, before = levels[:, 1:], levels[:, :-1]
        root = (now * before).sum(axis=(1, 2)) / (before**2).sum(axis=(1, 2))
        errors = now - root[:, None, None] * before
        vectors, factors = self.components(errors)
        loadings = chosen_loadings(vectors, factors)
        own = without_factors(loadings, errors).swapaxes(0, 1).reshape(periods - 1, -1)
        long_run = long_run_variance(own, None, [level(0)], [1], 0, len(own), self.bandwidth)
        one_sided = by_panel(long_run - (own**2).mean(axis=0), panel).mean(axis=1) / 2
        variance, fourth = (by_panel(long_run**power, panel).mean(axis=1) for power in (1, 2))
        projected = without_factors(loadings, before)
        squares = (projected * before).sum(axis=(1, 2))
        root_less_one = (
            (projected * now).sum(axis=(1, 2)) - count * periods * one_sided
        ) / squares - 1
        t_a = periods * root_less_one * variance * np.sqrt(count / (2 * fourth))
        t_b = root_less_one * np.sqrt(squares * variance / fourth)
        statistics = {"ta": normal_test(t_a, t_a, "left"), "tb": normal_test(t_b, t_b, "left")}
        return Outcome(statistics, extras={"factors": factors})
