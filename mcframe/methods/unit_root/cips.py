"""Pesaran's (2007) CIPS: the mean of Dickey-Fuller t-ratios, augmented by the units' average."""

from typing import ClassVar

import numpy as np

from mcframe.methods.base import Outcome, Statistic
from mcframe.methods.caution import Note
from mcframe.methods.shared.cross_section_averages import (
    AugmentedRegression,
    AveragesTest,
    averages_of,
    mean_and_truncated_mean,
    with_averages,
)
from mcframe.methods.shared.lag_search import (
    LagCriterion,
    LagSearch,
    OrdersFromOne,
    at_own_orders,
    best_candidates,
)
from mcframe.methods.shared.published_tables import PublishedCriticalValues, published_points
from mcframe.methods.shared.unit_by_unit import on_own_spans
from mcframe.methods.unit_root.base import UnitRootTest
from mcframe.panel import Floats, Panel, Shape

STARTS_AT_ZERO = (
    "With no constant, the p-values and critical values hold only for series that start from zero."
)


class Cips(LagSearch, AveragesTest, UnitRootTest):
    name: ClassVar[str] = "cips"
    title: ClassVar[str] = "Pesaran's CIPS unit-root test"

    lags: OrdersFromOne = (1, 1)
    criterion: LagCriterion = "aic"

    def _regression(self, lags: int) -> AugmentedRegression:
        return AugmentedRegression(self.trend, 0, 1, lags, lags)

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return self.left_tailed("CIPS", "CIPS_truncated")

    def min_periods(self, shape: Shape) -> int:
        return self._regression(self.lags[1]).min_periods

    def published(self, statistic: str, shape: Shape) -> PublishedCriticalValues | None:
        source = "Pesaran (2007), for no lags"
        return published_points("cips", source, shape, trend=self.trend, statistic=statistic)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        effect = "The simulated null repeats the search in every draw."
        notes = [*self.search_notes(outcome, effect), *super().cautions(panel, outcome)]
        if self.trend == "n":
            notes.append(STARTS_AT_ZERO)
        return notes

    def _at_order(self, series: Floats, lags: int) -> list[Floats]:
        """`series` holds y and its average, with shape (2, T, S)."""
        regression = self._regression(lags)
        free = regression.degrees_of_freedom(np.array(series.shape[1]))
        return [regression.fit_series(series[0], series[1:]).t_ratio(free)]

    def _t_ratios_and_orders(self, y: Floats, average: Floats) -> list[Floats]:
        fewest, most = self.lags
        candidates = [self._regression(lags).terms() for lags in range(fewest, most + 1)]
        rows = range(most + 1, len(y))
        orders = fewest + best_candidates(y, average, candidates, rows, self.criterion)
        (t_ratios,) = at_own_orders(self._at_order, np.array([y, *average]), orders)
        return [t_ratios, orders.astype(float)]

    def _without_pvalues(self, panel: Panel) -> Outcome:
        averages, failures = averages_of(panel, self.chained_averages)
        t_ratios, orders = on_own_spans(self._t_ratios_and_orders, with_averages(panel, averages))
        t_ratios[list(failures)] = np.nan
        statistics = mean_and_truncated_mean("CIPS", t_ratios, self.trend)
        return Outcome(statistics, {"t": t_ratios} | self.chosen_lags(orders), failures=failures)
