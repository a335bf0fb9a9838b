"""Pesaran's (2007) CIPS: the mean of Dickey-Fuller t-ratios, augmented by the units' average."""

from typing import ClassVar

from mcframe.methods.base import Outcome, Statistic
from mcframe.methods.caution import Note
from mcframe.methods.shared.cross_section_averages import (
    AugmentedRegression,
    AveragesTest,
    averages_of,
    mean_and_truncated_mean,
)
from mcframe.methods.shared.published_tables import PublishedCriticalValues, published_points
from mcframe.methods.unit_root.base import UnitRootTest
from mcframe.panel import Panel, Shape

STARTS_AT_ZERO = (
    "With no constant, the p-values and critical values hold only for series that start from zero."
)


class Cips(AveragesTest, UnitRootTest):
    name: ClassVar[str] = "cips"
    title: ClassVar[str] = "Pesaran's CIPS unit-root test"

    @property
    def _regression(self) -> AugmentedRegression:
        return AugmentedRegression(self.trend, 0, 1, self.lags, self.lags)

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return self.left_tailed("CIPS", "CIPS_truncated")

    def min_periods(self, shape: Shape) -> int:
        return self._regression.min_periods

    def published(self, statistic: str, shape: Shape) -> PublishedCriticalValues | None:
        source = "Pesaran (2007), for no lags"
        return published_points("cips", source, shape, trend=self.trend, statistic=statistic)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes = super().cautions(panel, outcome)
        if self.trend == "n":
            notes.append(STARTS_AT_ZERO)
        return notes

    def _without_pvalues(self, panel: Panel) -> Outcome:
        averages, failures = averages_of(panel)
        fit = self._regression.fit(panel, averages, failures)
        t_ratios = fit.t_ratio(self._regression.degrees_of_freedom(len(panel.y)))
        statistics = mean_and_truncated_mean("CIPS", t_ratios, self.trend)
        return Outcome(statistics, {"t": t_ratios}, failures=failures)
