"""Westerlund's (2005) variance ratios, which need neither lags nor a bandwidth."""

from functools import cache, partial
from typing import ClassVar, Literal

import numpy as np

from mcframe.kernels import deterministic, level
from mcframe.methods.base import (
    Invariance,
    Method,
    Outcome,
    Statistic,
    Streams,
    Trend,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Independence, Note, SizeCaution
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.published_tables import Moments, tabulated_moments
from mcframe.methods.shared.residuals import regressor_levels, residuals
from mcframe.methods.shared.unit_by_unit import on_own_spans, on_random_walks, sums_of_squares
from mcframe.panel import Floats, Panel, Shape

MOST_TABULATED_REGRESSORS = 7
# Past the table: its own T, and enough units that z errs by about sqrt(N / 20,000).
SIMULATED_UNITS, SIMULATED_PERIODS = 20_000, 500
# VR_panel draws a caution when unequal variances leave it less than this share of its units.
LEAST_EFFECTIVE_SHARE = 0.7


def _squares(trend: Trend, y: Floats, x: Floats) -> tuple[Floats, Floats]:
    """R and U: the sums of squares of the residuals, and of their partial sums."""
    terms = [*deterministic(trend), *regressor_levels(x), level(0)]
    return sums_of_squares(residuals(y, x, terms, 0, len(y)))


@cache
def simulated_moments(trend: Trend, regressors: int) -> dict[str, Moments]:
    own, summed = on_random_walks(
        partial(_squares, trend), SIMULATED_UNITS, SIMULATED_PERIODS, regressors
    )
    summed /= SIMULATED_PERIODS**2
    ratios, pooled = summed / own, summed.mean() / own.mean()
    return {
        "group": (ratios.mean(), ratios.var()),
        "panel": (pooled, (summed - pooled * own).var() / own.mean() ** 2),
    }


class VarianceRatio(Method):
    name: ClassVar[str] = "variance-ratio"
    title: ClassVar[str] = "Westerlund's variance-ratio tests"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.NO_COINTEGRATION
    alternative: ClassVar[str] = "some units (VR_group) or all units (VR_panel) are cointegrated"
    allows_unbalanced: ClassVar[bool] = True
    suits_threads: ClassVar[bool] = True

    conventions: Literal["textbook", "stata"] = "textbook"
    trend: Trend = "c"

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(self.trend)

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return Statistic("VR_group", "left", True), Statistic("VR_panel", "left", True)

    def min_periods(self, shape: Shape) -> int:
        return len(deterministic(self.trend)) + shape.regressors + 1

    @property
    def independence(self) -> Independence | None:
        return Independence()

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes = self._stata_cautions(panel, outcome) if self.conventions == "stata" else []
        units, _, regressors = panel.shape
        if regressors > MOST_TABULATED_REGRESSORS:
            notes.append(
                f"No table has moments for {regressors} regressors, so they were simulated, from "
                f"{SIMULATED_UNITS:,} units."
            )
        if regressors > 1:
            notes.append(
                "With several regressors these tests reject too seldom unless N is large: at "
                "N = 20 with three, VR_group rejects 2% of null panels and VR_panel almost none."
            )
        variances = np.nanvar(np.diff((panel.demeaned() if self.demean else panel).y, axis=0), 0)
        if variances.sum() ** 2 / (variances**2).sum() < LEAST_EFFECTIVE_SHARE * units:
            notes.append(
                "The units' variances differ widely, which makes VR_panel reject too often; "
                "VR_group is not affected."
            )
        return notes

    def _stata_cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes: list[Note] = []
        if np.ptp(panel.lengths):
            note = (
                "Stata scales every unit by the length of the longest, so with unequal lengths "
                "these tests reject far too often. The textbook conventions keep their size."
            )
            notes.append(SizeCaution(note, "the stata conventions fail with unequal lengths"))
        if any(np.asarray(estimate.z)[0] > 0 for estimate in outcome.statistics.values()):
            notes.append(
                "The p-values are left tails. For a positive z Stata prints the right tail, "
                "which is no evidence of cointegration."
            )
        if self.trend == "n":
            notes.append("Stata has no moments without a constant, so these are the textbook ones.")
        return notes

    def _moments(self, regressors: int, kind: str) -> Moments:
        if regressors > MOST_TABULATED_REGRESSORS:
            return simulated_moments(self.trend, regressors)[kind]
        preferred = ["variance-ratio-stata"] if self.conventions == "stata" else []
        return tabulated_moments(self.trend, regressors, kind, *preferred, "variance-ratio")

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        own, summed = on_own_spans(partial(_squares, self.trend), panel)
        lengths = panel.lengths.astype(float)
        periods = lengths.max() if self.conventions == "stata" else lengths
        own, summed = own / periods**2, summed / periods**4
        ratios = summed / own
        statistics = {}
        values = {"group": ratios.mean(axis=1), "panel": summed.sum(axis=1) / own.sum(axis=1)}
        for kind, value in values.items():
            mean, variance = self._moments(len(panel.x), kind)
            z = (value - mean) * np.sqrt(len(lengths) / variance)
            statistics[f"VR_{kind}"] = normal_test(value, z, "left")
        return Outcome(statistics, {"VR": ratios})
