"""Which methods an analysis runs, and with which options."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mcframe.methods.registry import bundled_class
from mcframe.workflow.findings import Step

# The key of the test of dependence in the regression of y on x. No variable can have this name.
MODEL = ""
LEVEL, DIFFERENCE = "level", "difference"
LEVELS, WITH_AVERAGES, DIFFERENCES = "levels", "levels with averages", "first differences"


class UnitRootColumn(NamedTuple):
    """`field` says whether papers report the statistic's value or its z."""

    label: str
    method: str
    statistic: str
    field: str = "value"


UNIT_ROOT_TESTS = (
    UnitRootColumn("LLC", "llc", "t_star"),
    UnitRootColumn("Breitung", "breitung", "lambda"),
    UnitRootColumn("IPS", "ips", "Zt", "z"),
    UnitRootColumn("Fisher", "fisher-adf", "Z"),
    UnitRootColumn("CIPS", "cips", "CIPS"),
)


class EstimateColumn(NamedTuple):
    """`name` is its name in a DataFrame. `inference` is the position of its slope and standard
    error among those of its method, and `speed` the statistic with its speed of adjustment."""

    label: str
    name: str
    title: str
    method: str
    inference: int = 0
    speed: str = ""


FOR_INDEPENDENT_UNITS = (
    EstimateColumn("MG", "mean-group", "static mean group", "mean-group"),
    EstimateColumn("FMOLS", "fmols", "group-mean fully modified OLS", "fmols"),
    EstimateColumn("DOLS", "dols", "group-mean dynamic OLS", "dols"),
    EstimateColumn("DFE", "pmg.dfe", "dynamic fixed effects", "pmg", 2, "phi_dfe"),
    EstimateColumn("PMG", "pmg", "pooled mean group", "pmg", 0, "phi"),
    EstimateColumn("ARDL-MG", "pmg.mg", "mean group of ARDL regressions", "pmg", 1, "phi_mg"),
)
FOR_COMMON_FACTORS = (
    EstimateColumn("CCE", "cce", "common correlated effects mean group", "cce"),
    EstimateColumn("AMG", "amg", "augmented mean group", "amg"),
    EstimateColumn("CS-ARDL", "cs-ardl", "cross-sectionally augmented ARDL", "cs-ardl", 0, "phi"),
)
ESTIMATORS = (*FOR_INDEPENDENT_UNITS, *FOR_COMMON_FACTORS)


def usual_lags(periods: int) -> int:
    """One below 64 periods, and then slowly more. Each lag costs a short panel much power."""
    return max(int(np.cbrt(periods) + 1e-9) - 2, 1)


class StepPlan(NamedTuple):
    """`names` are y and each x, and `differences` has the expression for the change in each."""

    names: Sequence[str]
    differences: Mapping[str, str]
    trend: str
    lags: int
    balanced: bool

    def _step(self, method: str, variables: Sequence[str], **options: Any) -> Step:
        options = {"trend": self.trend} | options
        uses_averages = bundled_class(method).has_option("chained_averages") and options.get(
            "averages", True
        )
        if uses_averages and not self.balanced:
            options["chained_averages"] = True
        return Step(method, tuple(variables), options)

    def dependence(self) -> dict[str, Step]:
        """Each unit has its own slopes, since wrong common ones can hide dependence."""
        options = {"lags": self.lags, "slopes": "unit"}
        tested = {name: [name] for name in self.names}
        if len(self.names) > 1:
            tested[MODEL] = list(self.names)
        return {key: self._step("dependence", own, **options) for key, own in tested.items()}

    def slopes(self, dependent: bool) -> dict[str, Step]:
        if len(self.names) < 2:
            return {}
        method = "slope-homogeneity"
        steps = {LEVELS: self._step(method, self.names, averages=False)}
        if dependent:
            steps[WITH_AVERAGES] = self._step(method, self.names, averages=True)
        changes = [self.differences[name] for name in self.names]
        # The changes have no level of their own to make an average jump.
        steps[DIFFERENCES] = Step(method, tuple(changes), {"averages": dependent})
        return steps

    def unit_roots(self) -> dict[tuple[str, str, str], Step]:
        steps = {}
        for name in self.names:
            for method in (test.method for test in UNIT_ROOT_TESTS):
                steps[name, LEVEL, method] = self._step(method, [name], lags=self.lags)
                options = {"trend": "c", "lags": self.lags}
                steps[name, DIFFERENCE, method] = Step(method, (self.differences[name],), options)
        return steps

    def estimates(self) -> dict[str, Step]:
        if len(self.names) < 2:
            return {}
        steps = {}
        for method in dict.fromkeys(column.method for column in ESTIMATORS):
            options = (
                {"lags": max(self.lags, 1)} if bundled_class(method).has_option("lags") else {}
            )
            steps[method] = self._step(method, self.names, **options)
        return steps
