"""Levin, Lin and Chu's (2002) pooled unit-root test."""

import math
from collections.abc import Iterable
from functools import cache, partial
from typing import Any, ClassVar, Literal

import numpy as np

from mcframe.kernels import change, deterministic, level, long_run_variance
from mcframe.methods.base import (
    Count,
    Estimate,
    Invariance,
    Outcome,
    Statistic,
    Streams,
    Trend,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Independence, Note, SizeCaution
from mcframe.methods.shared.lag_search import (
    LagCriterion,
    LagSearch,
    OrdersFromOne,
    at_own_orders,
    orders_by_series,
)
from mcframe.methods.shared.published_tables import moment_table
from mcframe.methods.shared.residuals import dickey_fuller, residuals
from mcframe.methods.shared.unit_by_unit import on_own_spans, on_random_walks
from mcframe.methods.unit_root.base import FACTOR_TEST_ADVICE, UnitRootTest
from mcframe.methods.unit_root.dickey_fuller import adf_columns
from mcframe.panel import Floats, Panel, Shape

FIRST_ROW, LAST_ROW = 25, 250
# For simulated adjustments. The units are grouped into panels of the user's own size, up to this
# one. Long series are fewer, so that the simulation takes about a second.
SIMULATED_UNITS, LARGEST_SIMULATED_PANEL, SIMULATED_NUMBERS = 500_000, 250, 30_000_000
# Stata's listing has this for 0.871.
STATA_MISPRINT = {("ct", "40"): (-0.637, 0.971)}


def adjustments(trend: Trend, rows: float, as_stata: bool = False) -> tuple[float, float]:
    """μ* and σ*: linear between the table's entries, and those of the first below it. Past the last
    they run in 1/rows to their limits, to which Stata jumps."""
    table = moment_table("llc") | (STATA_MISPRINT if as_stata else {})
    entries = {float(length): pair for (terms, length), pair in table.items() if terms == trend}
    limit = np.array(entries.pop(math.inf))
    found = [np.interp(rows, list(entries), column) for column in np.array([*entries.values()]).T]
    share = 1.0
    if rows > LAST_ROW:
        share = 0.0 if as_stata else LAST_ROW / rows
    mean, sd = limit + share * (found - limit)
    return mean, sd


class LevinLinChu(LagSearch, UnitRootTest):
    name: ClassVar[str] = "llc"
    title: ClassVar[str] = "Levin, Lin and Chu's unit-root test"
    alternative: ClassVar[str] = "all units are stationary, with a common root"

    conventions: Literal["mended", "textbook", "stata"] = "mended"  # type: ignore[assignment]
    trend: Trend = "c"
    lags: OrdersFromOne = (1, 1)
    criterion: LagCriterion = "aic"
    bandwidth: Count | None = None

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(self.trend)

    def defaults(self, shape: Shape) -> dict[str, Any]:
        rounded = math.floor if self.conventions == "stata" else round
        return {"bandwidth": rounded(3.21 * shape.periods ** (1 / 3))}

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        parts = map(Statistic, ("delta", "t", "S", "bias_scale"))
        return Statistic("t_star", "left", True), *parts

    def min_periods(self, shape: Shape) -> int:
        return self.lags[1] + 2 + adf_columns(self.trend, self.lags[1])

    @property
    def independence(self) -> Independence | None:
        return Independence(FACTOR_TEST_ADVICE)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        simulated = self._simulates_adjustments(len(panel.y))
        effect = "The published adjustments do not allow for a search."
        if simulated:
            effect = "The adjustments were simulated with the same search."
        notes = self.search_notes(outcome, effect)
        if self.conventions != "mended" and self.trend != "n":
            note = (
                f"The {self.conventions} conventions reject far too often, the more so the larger "
                "N is beside T. The default, mended, is much closer to its level."
            )
            notes.append(SizeCaution(note, f"the {self.conventions} conventions ruin the size"))
        elif self.trend != "n":
            notes.append(
                "Stata, plm and gretl tend to give a lower t_star, and reject far too often. "
                "--conventions stata gives Stata's figure."
            )
        rows = len(panel.y) - self.lags[1] - 1
        if rows < FIRST_ROW and not self.searches:
            instead = (
                "They were simulated for this panel's size."
                if simulated
                else "The first entry is used, which makes the test reject far too often."
            )
            notes.append(
                f"The published adjustments start at {FIRST_ROW} rows, and these regressions have "
                f"{rows}. {instead}"
            )
        return notes

    def _simulates_adjustments(self, periods: int) -> bool:
        """The table starts at FIRST_ROW rows, and knows nothing of a search for lags."""
        rows = periods - self.lags[1] - 1
        if self.conventions != "mended":
            return False
        return rows < FIRST_ROW or (self.searches and rows <= LAST_ROW)

    def unit_parts(self, y: Floats, x: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Per series: the slope, its weight, the long-run over the short-run deviation, and the
        lags."""
        assert self.bandwidth is not None
        orders = orders_by_series(y, self.lags, self.criterion, self.trend)
        slopes, purged, rss = at_own_orders(partial(dickey_fuller, trend=self.trend), y, orders)
        variances = rss / (len(y) - orders - 1)
        # Under the null the changes have one deterministic term fewer than the levels. Removing
        # that one too biases the variance down, and the table does not allow for it.
        terms = deterministic(self.trend)[: -1 if self.conventions == "mended" else None]
        changes = residuals(y, None, [*terms, change(0)], 1, len(y))
        long_run = long_run_variance(changes, None, [level(0)], [1], 0, len(y) - 1, self.bandwidth)
        return slopes, purged / variances, np.sqrt(long_run / variances), orders.astype(float)

    def pooled(self, unit_parts: Iterable[Floats], periods: int) -> dict[str, Floats]:
        """From the four (R, N) parts of the units, all that comes before the adjustment."""
        slopes, weights, ratios, orders = unit_parts
        observations, precision = (periods - orders - 1).sum(axis=1), weights.sum(axis=1)
        delta = (weights * slopes).sum(axis=1) / precision
        # Each unit's own residuals have variance 1; the common slope adds to that.
        variance = 1 + (weights * (slopes - delta[:, None]) ** 2).sum(axis=1) / observations
        se, ratio = np.sqrt(variance / precision), ratios.mean(axis=1)
        bias_scale = observations * ratio * se / variance
        return {"delta": delta, "t": delta / se, "S": ratio, "bias_scale": bias_scale}

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        units, periods, _ = panel.shape
        unit_parts = on_own_spans(self.unit_parts, panel)
        slopes, _, ratios, orders = unit_parts
        parts = self.pooled(unit_parts, periods)
        if self._simulates_adjustments(periods):
            mean, sd = simulated_adjustments(self, min(units, LARGEST_SIMULATED_PANEL), periods)
        else:
            rows, which = np.unique(periods - orders.mean(axis=1) - 1, return_inverse=True)
            as_stata = self.conventions == "stata"
            mean, sd = np.array([adjustments(self.trend, n, as_stata) for n in rows])[which].T
        t_star = (parts["t"] - parts["bias_scale"] * mean) / sd
        return Outcome(
            {"t_star": normal_test(t_star, t_star, "left")}
            | {name: Estimate(value) for name, value in parts.items()},
            {"delta": slopes, "S": ratios} | self.chosen_lags(orders),
        )


@cache
def simulated_adjustments(test: LevinLinChu, units: int, periods: int) -> tuple[float, float]:
    """The μ* and σ* that give t* a mean of 0 and a variance of 1 on random walks."""
    count = min(SIMULATED_UNITS, SIMULATED_NUMBERS // periods)
    found = on_random_walks(test.unit_parts, count // units * units, periods)
    parts = test.pooled(found.reshape(len(found), -1, units), periods)
    mean = parts["t"].mean() / parts["bias_scale"].mean()
    return mean, (parts["t"] - mean * parts["bias_scale"]).std()
