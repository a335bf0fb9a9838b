"""Bai and Ng's (2004) PANIC test of unit roots in the idiosyncratic parts."""

from typing import ClassVar

import numpy as np

from mcframe.methods.base import (
    Outcome,
    Statistic,
    Streams,
)
from mcframe.methods.shared.principal_components import without_factors
from mcframe.methods.unit_root.base import AugmentedTest, FactorTest, fisher_test
from mcframe.methods.unit_root.dickey_fuller import bridge_pvalue, dickey_fuller_probit
from mcframe.panel import Panel, Shape


class BaiNg(FactorTest, AugmentedTest):
    name: ClassVar[str] = "bai-ng"
    title: ClassVar[str] = "Bai and Ng's PANIC test"

    @property
    def null(self) -> str:
        return "a unit root in every unit's idiosyncratic part"

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return (Statistic("Pe", "right", True),)

    def min_periods(self, shape: Shape) -> int:
        return 2 * (self.lags or 0) + 5

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        from scipy.special import log_ndtr

        changes = np.diff(panel.y, axis=0).swapaxes(0, 1)
        if self.trend == "ct":
            changes = changes - changes.mean(axis=1, keepdims=True)
        loadings, factors = self.loadings(changes)
        t_ratios = self.t_ratios(
            without_factors(loadings, changes).cumsum(axis=1).swapaxes(0, 1), "n"
        )
        if self.trend == "ct":
            log_pvalues = np.log(bridge_pvalue(t_ratios))
        else:
            log_pvalues = log_ndtr(dickey_fuller_probit(t_ratios, "n"))
        return Outcome({"Pe": fisher_test(log_pvalues)}, {"t": t_ratios}, {"factors": factors})
