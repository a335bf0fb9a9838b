"""Banerjee and Carrion-i-Silvestre's (2017) test: CIPS on y less the pooled CCE slope times x."""

from typing import Any, ClassVar, Literal

import numpy as np

from mcframe.errors import OptionError
from mcframe.kernels import deterministic
from mcframe.methods.base import Count, Outcome, Statistic
from mcframe.methods.caution import Note
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.cce_regression import CceRegression
from mcframe.methods.shared.cross_section_averages import (
    AugmentedRegression,
    AveragesTest,
    averages_of,
    mean_and_truncated_mean,
    with_averages,
)
from mcframe.methods.shared.published_tables import PublishedCriticalValues, published_points
from mcframe.methods.shared.residuals import DickeyFuller, detrended
from mcframe.methods.shared.unit_by_unit import on_own_spans
from mcframe.panel import Floats, Panel, Shape

# A combination of the variables that keeps this share of their sums of squares is rounding error,
# in single precision too.
NOTHING_LEFT = 1e-14
NO_SLOPE = (
    "the variables are collinear once their averages over units are taken out, as they are if "
    "one is the same for all units"
)


class CceCointegration(AveragesTest):
    name: ClassVar[str] = "cce-cointegration"
    title: ClassVar[str] = "Banerjee and Carrion-i-Silvestre's CCE cointegration test"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.NO_COINTEGRATION
    alternative: ClassVar[str] = "cointegration with one slope for all, given the common factors"
    presumes_white_changes: ClassVar[bool] = True

    conventions: Literal["original", "later", "ols"] = "original"
    trend: Literal["c", "ct"] = "c"
    lags: Count = 1
    factors: Count | None = None

    def defaults(self, shape: Shape) -> dict[str, Any]:
        return super().defaults(shape) | {"factors": shape.regressors + 1}

    def check(self, shape: Shape) -> None:
        super().check(shape)
        if self.factors not in range(1, shape.regressors + 2):
            raise OptionError(
                f"the averages of y and x stand in for 1 to K + 1 = {shape.regressors + 1} "
                f"factors, not {self.factors}",
                ("factors",),
            )

    @property
    def _detrends_first(self) -> bool:
        return self.conventions == "original" and self.factors == 1

    @property
    def _regression(self) -> AugmentedRegression:
        assert self.factors is not None
        trend = "n" if self._detrends_first else self.trend
        return AugmentedRegression(trend, 0, self.factors, self.lags, self.lags)

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return self.left_tailed("CADF_P", "CADF_P_truncated")

    def min_periods(self, shape: Shape) -> int:
        for_slopes = 2 * shape.regressors + 2 + len(deterministic(self.trend))
        # Terms that were taken out first use up periods all the same.
        return max(self._regression._replace(trend=self.trend).min_periods, for_slopes)

    def published(self, statistic: str, shape: Shape) -> PublishedCriticalValues | None:
        same_as_original = self.conventions == "later" and self.factors != 1
        if statistic != "CADF_P" or not (self.conventions == "original" or same_as_original):
            return None
        case = {"trend": self.trend, "factors": self.factors, "lags": self.lags}
        source = "Banerjee and Carrion-i-Silvestre (2017)"
        return published_points("cce-cointegration", source, shape, K=shape.regressors, **case)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        slopes = ", ".join(f"{slope:.6g}" for slope in outcome.extras["slopes"][0])
        notes = [f"Pooled CCE slope: {slopes}.", *super().cautions(panel, outcome)]
        if self.factors is not None and self.factors <= len(panel.x):
            notes.append(
                "The test rejects too often if the number of common factors is above "
                f"{self.factors}; the default allows for {len(panel.x) + 1}."
            )
        return notes

    def _unit_fits(self, errors: Floats, proxies: Floats) -> DickeyFuller:
        if self._detrends_first:
            errors, proxies = detrended(errors, self.trend), detrended(proxies[0], self.trend)[None]
        return self._regression.fit_series(errors, proxies)

    def _without_pvalues(self, panel: Panel) -> Outcome:
        regression = self._regression
        averages, failures = averages_of(panel, self.chained_averages)
        cce = CceRegression(panel, averages, self.trend)
        slopes = cce.pooled_slopes(failed=np.linalg.eigvalsh(cce.products)[:, 0] < NOTHING_LEFT)
        failures = (
            dict.fromkeys(np.flatnonzero(np.isnan(slopes[:, 0])).tolist(), NO_SLOPE) | failures
        )
        errors = panel.y - np.einsum("ktrn,rk->trn", panel.x, slopes)
        mean_error = averages[0] - np.einsum("ktr,rk->tr", averages[1:], slopes)
        proxies = np.array([mean_error, *averages[1 : self.factors]])
        tested = with_averages(Panel(errors, panel.x[:0], panel.spans), proxies)
        fit = DickeyFuller(*on_own_spans(self._unit_fits, tested))
        # The authors count the periods that the lags use up as if they were rows.
        counted = 0 if self.conventions == "ols" else regression.lost_periods
        t_ratios = fit.t_ratio(regression.degrees_of_freedom(panel.lengths) + counted)
        t_ratios[list(failures)] = np.nan
        statistics = mean_and_truncated_mean("CADF_P", t_ratios, self.trend)
        return Outcome(statistics, {"t": t_ratios}, {"slopes": slopes}, failures)
