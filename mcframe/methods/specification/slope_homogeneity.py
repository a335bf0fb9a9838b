"""Pesaran and Yamagata's (2008) test that the slopes are the same in all units."""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from mcframe.errors import OptionError
from mcframe.kernels import Term, deterministic, level
from mcframe.methods.base import (
    Invariance,
    Method,
    Outcome,
    Statistic,
    Streams,
    Tail,
    Trend,
    Variables,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import AutocorrelationCaution, Independence, Note
from mcframe.methods.collinearity import RankCondition
from mcframe.methods.estimators import unit_regressions as unit
from mcframe.methods.estimators.base import by_regressor
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.autocorrelation import mean_autocorrelation
from mcframe.methods.shared.cross_section_averages import (
    ChainedAverages,
    averages_of,
    with_averages,
)
from mcframe.methods.shared.residuals import residuals
from mcframe.methods.shared.unit_by_unit import on_own_spans, series_on_own_spans
from mcframe.panel import Floats, Panel, Shape

# Of the units' residuals. Errors that have this much make the test reject most true nulls.
TOLERABLE_AUTOCORRELATION = 0.1


class SlopeHomogeneity(Method):
    name: ClassVar[str] = "slope-homogeneity"
    title: ClassVar[str] = "Pesaran and Yamagata's test of slope homogeneity"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.EQUAL_SLOPES
    alternative: ClassVar[str] = "the slopes differ between units"
    allows_unbalanced: ClassVar[bool] = True
    min_units: ClassVar[int] = 2
    extra_option: ClassVar[str | None] = "partial"

    conventions: Literal["textbook", "stata"] = "textbook"
    trend: Trend = "c"
    partial: Annotated[Variables, Field(description="Regressors whose slopes are not tested")] = ()
    averages: Annotated[bool, Field(description="Add the averages of y and x over units")] = False
    chained_averages: ChainedAverages = False

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(self.trend)

    @property
    def rank_condition(self) -> RankCondition:
        return RankCondition(demean=self.demean, trend=self.trend)

    @property
    def independence(self) -> Independence | None:
        return None if self.averages else Independence("--option averages=true allows for it")

    @property
    def uses_plain_averages(self) -> bool:
        return self.averages and super().uses_plain_averages

    @property
    def _tail(self) -> Tail:
        return "both" if self.conventions == "stata" else "right"

    def check(self, shape: Shape) -> None:
        if self.averages and self.demean:
            raise OptionError(
                "demean would make the averages zero: give one of the two", ("demean",)
            )
        if self.averages and shape.units < 3:
            raise OptionError("averages needs 3 units: two would mirror each other", ("averages",))

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return Statistic("delta", self._tail, True), Statistic("delta_adj", self._tail, True)

    def _removed(self, regressors: int) -> list[Term]:
        """The terms that are not under test. Their variables follow the regressors."""
        count = len(self.partial) + (regressors + 1 if self.averages else 0)
        return [*deterministic(self.trend), *(level(regressors + 1 + n) for n in range(count))]

    def min_periods(self, shape: Shape) -> int:
        return len(self._removed(shape.regressors)) + shape.regressors + 2

    def _augmented(self, panel: Panel) -> tuple[Panel, dict[int, str]]:
        augmented = panel
        if panel.extra is not None:
            augmented = replace(panel, x=np.concatenate([panel.x, panel.extra]))
        if not self.averages:
            return augmented, {}
        averages, failures = averages_of(panel, self.chained_averages)
        return with_averages(augmented, averages), failures

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        tested = [level(k + 1) for k in range(len(panel.x))]
        terms = [*self._removed(len(panel.x)), *tested, level(0)]
        augmented, _ = self._augmented(panel.demeaned() if self.demean else panel)
        errors = series_on_own_spans(lambda y, x: residuals(y, x, terms, 0, len(y)), augmented)
        found = mean_autocorrelation(errors[:, 0])
        if not found > TOLERABLE_AUTOCORRELATION:
            return []
        note = (
            f"The units' residuals have an autocorrelation of {found:.2f} on average. The test "
            "presumes none, and rejects equal slopes far too often when there is some. The "
            "Hausman test of pmg allows for it."
        )
        return [
            AutocorrelationCaution(
                note, "the residuals are autocorrelated, so the test rejects too often"
            )
        ]

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        count, _, regressors = panel.shape
        levels, removed = unit.variable_levels(regressors), self._removed(regressors)
        augmented, failures = self._augmented(panel)
        slopes, products, rss = on_own_spans(
            lambda y, x: unit.unit_fit(unit.purged(y, x, levels, removed, 0, len(y))), augmented
        )
        slopes[list(failures)] = np.nan
        # Each unit's variance is that of its residuals at the pooled slopes.
        within = unit.pooled_slopes(slopes, products)
        variances = (rss + _distances(slopes, within, products)) / (panel.lengths - len(removed))
        weights = products / variances[..., None, None]
        dispersion = _distances(slopes, unit.pooled_slopes(slopes, weights), weights).mean(axis=1)
        delta = np.sqrt(count / (2 * regressors)) * (dispersion - regressors)
        free = panel.lengths.mean() - len(removed)
        adjusted = delta / np.sqrt((free - regressors - 1) / (free + 1))
        statistics = {
            "delta": normal_test(delta, delta, self._tail),
            "delta_adj": normal_test(adjusted, adjusted, self._tail),
        }
        return Outcome(statistics, by_regressor({"beta": slopes}), failures=failures)


def _distances(slopes: Floats, centre: Floats, weights: Floats) -> Floats:
    """Of each unit's slopes from the centre, squared and weighted by the unit's matrix."""
    differences = slopes - centre[:, None]
    distances: Floats = np.vecdot(differences, unit.matrix_times_vector(weights, differences))
    return distances
