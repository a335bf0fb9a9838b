"""Gengenbach, Urbain and Westerlund's (2016) error-correction test with cross-section averages."""

from typing import Any, ClassVar, Literal

import numpy as np

from mcframe.methods.base import Count, Estimate, Outcome, Statistic
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.cross_section_averages import (
    AugmentedRegression,
    AveragesTest,
    averages_of,
    with_averages,
)
from mcframe.methods.shared.published_tables import PublishedCriticalValues, published_points
from mcframe.methods.shared.residuals import DickeyFuller
from mcframe.methods.shared.unit_by_unit import on_own_spans
from mcframe.panel import Panel, Shape


class EcmAverages(AveragesTest):
    name: ClassVar[str] = "ecm-averages"
    title: ClassVar[str] = "Gengenbach, Urbain and Westerlund's error-correction test"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.NO_COINTEGRATION
    alternative: ClassVar[str] = "some units correct errors, given the common factors"
    presumes_white_changes: ClassVar[bool] = True

    conventions: Literal["textbook"] = "textbook"
    trend: Literal["c", "ct"] = "c"
    lags: Count = 1
    average_lags: Count | None = None

    def defaults(self, shape: Shape) -> dict[str, Any]:
        return super().defaults(shape) | {"average_lags": self.lags}

    def _regression(self, regressors: int) -> AugmentedRegression:
        assert self.average_lags is not None
        return AugmentedRegression(
            self.trend, regressors, regressors + 1, self.lags, self.average_lags
        )

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return *self.left_tailed("t_bar"), Statistic("mean_alpha")

    def min_periods(self, shape: Shape) -> int:
        return self._regression(shape.regressors).min_periods

    def published(self, statistic: str, shape: Shape) -> PublishedCriticalValues | None:
        source = "Gengenbach, Urbain and Westerlund (2016), for a large T"
        return published_points("ecm-averages", source, shape, trend=self.trend, K=shape.regressors)

    def _without_pvalues(self, panel: Panel) -> Outcome:
        regression = self._regression(len(panel.x))
        averages, failures = averages_of(panel, self.chained_averages)
        fit = DickeyFuller(*on_own_spans(regression.fit_series, with_averages(panel, averages)))
        fit.slope[list(failures)] = np.nan
        t_ratios = fit.t_ratio(regression.degrees_of_freedom(panel.lengths))
        statistics = {
            "t_bar": Estimate(t_ratios.mean(axis=1)),
            "mean_alpha": Estimate(fit.slope.mean(axis=1)),
        }
        return Outcome(statistics, {"alpha": fit.slope, "t": t_ratios}, failures=failures)
