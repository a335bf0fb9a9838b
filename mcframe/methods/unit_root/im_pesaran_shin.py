"""Im, Pesaran and Shin's (2003) unit-root test for independent units."""

from typing import Any, ClassVar, Literal

import numpy as np

from mcframe.methods.base import (
    Invariance,
    Orders,
    Outcome,
    Statistic,
    Streams,
    newey_west_lags,
    usual_invariances,
)
from mcframe.methods.caution import Independence, Note
from mcframe.methods.shared.lag_search import (
    LagCriterion,
    at_own_orders,
    check_criterion,
    chosen_lags_note,
    is_search,
    orders_by_series,
    without_unused_criterion,
)
from mcframe.methods.shared.unit_by_unit import on_own_spans
from mcframe.methods.unit_root.base import FACTOR_TEST_ADVICE, UnitRootTest, mean_t_test
from mcframe.methods.unit_root.dickey_fuller import (
    LONGEST_TABULATED,
    adf_t_ratios,
    fewest_periods_in_stata,
    fewest_rows,
    is_tabulated,
    t_ratio_moments,
)
from mcframe.panel import Floats, Panel, Shape


class ImPesaranShin(UnitRootTest):
    name: ClassVar[str] = "ips"
    title: ClassVar[str] = "Im, Pesaran and Shin's unit-root test"
    allows_unbalanced: ClassVar[bool] = True
    suits_threads: ClassVar[bool] = True

    conventions: Literal["textbook", "stata"] = "textbook"  # type: ignore[assignment]
    trend: Literal["c", "ct"] = "c"
    lags: Orders | None = None
    criterion: LagCriterion = "aic"

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(self.trend)

    def defaults(self, shape: Shape) -> dict[str, Any]:
        return {"lags": (newey_west_lags(shape.periods),) * 2}

    def check(self, shape: Shape) -> None:
        check_criterion(self.criterion, is_search(self.lags))

    def describe(self) -> dict[str, Any]:
        return without_unused_criterion(super().describe(), is_search(self.lags))

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return (Statistic("Zt", "left", True),)

    def min_periods(self, shape: Shape) -> int:
        most = self.lags[1] if self.lags else 0
        if self.conventions == "stata":
            return fewest_periods_in_stata(self.trend, most)
        return most + 1 + fewest_rows(self.trend, most)

    @property
    def independence(self) -> Independence | None:
        return Independence(FACTOR_TEST_ADVICE)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        assert self.lags is not None
        notes: list[Note] = []
        orders = np.full(panel.shape.units, float(self.lags[1]))
        if is_search(self.lags):
            orders = outcome.units["lags"][0]
            notes.append(
                f"{chosen_lags_note(orders, self.criterion)} The moments are those of fixed "
                "lags, so in short series a search makes the test reject too often."
            )
        cases = {(int(p), int(n)) for p, n in zip(orders, panel.lengths, strict=True)}
        if not all(is_tabulated(self.trend, p, self._table_entry(p, n)) for p, n in cases):
            notes.append(
                "No moments are published for this T and these lags, so they were simulated."
            )
        return notes

    def _table_entry(self, lags: int, periods: int) -> int:
        """The table's T counts a regression's rows. Stata reads it at the periods, and stays at
        its last entry."""
        if self.conventions == "stata" and is_tabulated(self.trend, lags, periods):
            return min(periods, LONGEST_TABULATED)
        return periods - lags - 1

    def _at_order(self, series: Floats, lags: int) -> list[Floats]:
        """Per series, the t-ratio and its mean and variance under the null."""
        t_ratios = adf_t_ratios(series, lags, self.trend)
        moments = t_ratio_moments(self.trend, lags, self._table_entry(lags, len(series)))
        return [t_ratios, *(np.full_like(t_ratios, moment) for moment in moments)]

    def _unit_parts(self, y: Floats, x: Floats) -> list[Floats]:
        assert self.lags is not None
        orders = orders_by_series(y, self.lags, self.criterion, self.trend)
        return [*at_own_orders(self._at_order, y, orders), orders.astype(float)]

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        t_ratios, means, variances, orders = on_own_spans(self._unit_parts, panel)
        test = mean_t_test(t_ratios, means.mean(axis=1), variances.mean(axis=1))
        chosen = {"lags": orders} if is_search(self.lags) else {}
        return Outcome({"Zt": test}, {"t": t_ratios} | chosen)
