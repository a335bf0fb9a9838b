"""Maddala and Wu's (1999) and Choi's (2001) combinations of the units' ADF p-values."""

from typing import ClassVar

import numpy as np

from mcframe.methods.base import (
    Estimate,
    Invariance,
    Outcome,
    Statistic,
    Streams,
    Trend,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Independence, Note
from mcframe.methods.shared.lag_search import (
    LagCriterion,
    LagSearch,
    OrdersFromOne,
    at_own_orders,
    orders_by_series,
)
from mcframe.methods.shared.unit_by_unit import on_own_spans
from mcframe.methods.unit_root.base import FACTOR_TEST_ADVICE, UnitRootTest, fisher_test
from mcframe.methods.unit_root.dickey_fuller import (
    MACKINNON,
    adf_columns,
    adf_t_ratios,
    dickey_fuller_probit,
)
from mcframe.panel import Floats, Panel, Shape

# Below this length, P and Pm clearly exceed their level.
SHORT_SERIES = 100


class FisherAdf(LagSearch, UnitRootTest):
    name: ClassVar[str] = "fisher-adf"
    title: ClassVar[str] = "Maddala and Wu's and Choi's Fisher-ADF tests"
    allows_unbalanced: ClassVar[bool] = True

    trend: Trend = "c"
    lags: OrdersFromOne = (1, 1)
    criterion: LagCriterion = "aic"

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(self.trend)

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return (
            Statistic("P", "right", True),
            Statistic("Pm", "right", True),
            Statistic("Z", "left", True),
            Statistic("L", "left", True),
        )

    def min_periods(self, shape: Shape) -> int:
        return self.lags[1] + 2 + adf_columns(self.trend, self.lags[1])

    @property
    def independence(self) -> Independence | None:
        return Independence(FACTOR_TEST_ADVICE)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        effect = "In short series, a search makes the tests reject too often."
        notes = self.search_notes(outcome, effect)
        if panel.shape.periods < SHORT_SERIES:
            notes.append(
                "The units' p-values are asymptotic, so in short series P and Pm reject too "
                "often. Z keeps its size best."
            )
        lowest, _, highest = MACKINNON[self.trend][0]
        t_ratios = outcome.units["t"][0]
        if outside := np.count_nonzero((t_ratios < lowest) | (t_ratios > highest)):
            notes.append(
                f"Units whose t-ratio lies outside MacKinnon's range, {lowest:g} to {highest:g}: "
                f"{outside}. They get the p-value of its end, so other programs may differ."
            )
        return notes

    def _t_ratios_and_orders(self, y: Floats, x: Floats) -> list[Floats]:
        orders = orders_by_series(y, self.lags, self.criterion, self.trend)
        (t_ratios,) = at_own_orders(
            lambda series, lags: [adf_t_ratios(series, lags, self.trend)], y, orders
        )
        return [t_ratios, orders.astype(float)]

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        from scipy.special import chdtrc, log_ndtr, stdtr

        count = panel.shape.units
        t_ratios, orders = on_own_spans(self._t_ratios_and_orders, panel)
        probits = dickey_fuller_probit(t_ratios, self.trend)
        # From the probits, since a p-value that rounds to 1 would make the logit infinite.
        log_pvalues, log_complements = log_ndtr(probits), log_ndtr(-probits)
        chi_square, z = -2 * log_pvalues.sum(axis=1), probits.sum(axis=1) / np.sqrt(count)
        scale = 3 * (5 * count + 4) / (np.pi**2 * count * (5 * count + 2))
        logit = np.sqrt(scale) * (log_pvalues - log_complements).sum(axis=1)
        statistics = {
            "P": Estimate(chi_square, None, chdtrc(2 * count, chi_square)),
            "Pm": fisher_test(log_pvalues),
            "Z": normal_test(z, z, "left"),
            "L": Estimate(logit, None, stdtr(5 * count + 4, logit)),
        }
        units = {"t": t_ratios, "pvalue": np.exp(log_pvalues)}
        return Outcome(statistics, units | self.chosen_lags(orders))
