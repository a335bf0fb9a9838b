"""Chudik, Mohaddes, Pesaran and Raissi's (2016) ARDL regressions with cross-section averages."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from mcframe.errors import OptionError
from mcframe.kernels import Term, change, combination, least_squares, level
from mcframe.methods.base import Count, Outcome, Statistic, Streams
from mcframe.methods.caution import Note
from mcframe.methods.estimators import unit_regressions as unit
from mcframe.methods.estimators.ardl import (
    ArdlEstimator,
    ArdlTerms,
    adjustment_notes,
    mean_speed,
    outlier_cautions,
    short_run_exhibit,
)
from mcframe.methods.estimators.base import Inference
from mcframe.methods.estimators.mean_group import checked_averages
from mcframe.methods.exhibit import Exhibit
from mcframe.methods.shared.cce_regression import CommonRegressors, observed_common
from mcframe.methods.shared.cross_section_averages import ChainedAverages, with_averages
from mcframe.methods.shared.unit_by_unit import on_own_spans, series_on_own_spans
from mcframe.panel import Floats, Panel, Shape

# With fewer residual degrees of freedom in a unit, its long-run slopes are mostly noise.
FEW_DEGREES_OF_FREEDOM = 10


class CrossSectionArdl(ArdlEstimator):
    name: ClassVar[str] = "cs-ardl"
    title: ClassVar[str] = "The cross-sectionally augmented ARDL estimator"
    inferences: ClassVar[tuple[Inference, ...]] = (Inference("long run, mean group"),)
    # Two units, purged of their averages, mirror each other.
    min_units: ClassVar[int] = 3
    allows_factors: ClassVar[bool] = True
    extra_option: ClassVar[str | None] = "common"

    conventions: Literal["textbook", "stata"] = "textbook"
    average_lags: Annotated[Count | None, Field(description="The lags of the averages")] = None
    current_change: Annotated[bool, Field(description="Include this period's change in x")] = True
    common: CommonRegressors = ()
    chained_averages: ChainedAverages = False

    def defaults(self, shape: Shape) -> dict[str, Any]:
        # The small number keeps the cube root of 64 from falling just short of 4.
        return super().defaults(shape) | {"average_lags": int(np.cbrt(shape.periods) + 1e-9)}

    def check(self, shape: Shape) -> None:
        if self.demean:
            cause = "cs-ardl cannot take demean: its averages would all be zero"
            raise OptionError(cause, ("demean",))
        super().check(shape)

    def terms(self, regressors: int) -> ArdlTerms:
        return super().terms(regressors)._replace(current_change=self.current_change)

    @property
    def lost_periods(self) -> tuple[int, int]:
        own, of_averages = max(self.lags, self.x_lags or 0), self.average_lags or 0
        # xtdcce2 lags the averages of the rows that the regression's own lags leave.
        return own + of_averages if self.conventions == "stata" else max(own, of_averages), 0

    def _all_terms(self, regressors: int) -> list[Term]:
        """After the regressors come the averages of y and each x, and the common regressors. A
        level and its changes span the same columns as its lags, and are less collinear."""
        shared = []
        for variable in range(regressors + 1, 2 * regressors + 2 + len(self.common)):
            shared += [
                level(variable),
                *(change(variable, lag) for lag in range(self.average_lags or 0)),
            ]
        own = self.terms(regressors)
        return [*own.short_run(), *shared, *own.long_run()]

    def min_periods(self, shape: Shape) -> int:
        return self.lost_periods[0] + len(self._all_terms(shape.regressors))

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return *super().statistics(shape), Statistic("phi"), Statistic("se_phi")

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes = [*adjustment_notes(panel, outcome), *outlier_cautions(panel, outcome)]
        free = panel.shape.periods - self.min_periods(panel.shape) + 1
        if free < FEW_DEGREES_OF_FREEDOM:
            notes.append(
                f"The shortest unit's regression has few residual degrees of freedom: {free}. "
                "A smaller average_lags leaves more."
            )
        return [*notes, *super().cautions(panel, outcome)]

    def _augmented(self, panel: Panel) -> Panel:
        averages = checked_averages(panel, self.name, self.chained_averages)
        return with_averages(panel, np.concatenate([averages, observed_common(panel, self.common)]))

    def _coefficients(self, y: Floats, x: Floats, regressors: int) -> Floats:
        terms = self._all_terms(regressors)
        return least_squares(y, x, terms, self.lost_periods[0], len(y)).coefficients

    def _unit_estimates(self, panel: Panel) -> tuple[Floats, Floats, Floats]:
        """Of each unit: the long-run slopes, the speed of adjustment, and the short run."""
        regressors = len(panel.x)
        (coefficients,) = on_own_spans(
            lambda y, x: [self._coefficients(y, x, regressors).T], self._augmented(panel)
        )
        levels = coefficients[..., -regressors:]
        speeds = coefficients[..., -regressors - 1] if self.lags else 0 * levels[..., 0] - 1
        short_run = coefficients[..., : len(self.terms(regressors).short_run())]
        return -levels / speeds[..., None], speeds, short_run

    def _residuals(self, panel: Panel) -> Floats:
        regressors = len(panel.x)

        def errors(y: Floats, x: Floats) -> Floats:
            weights = [*-self._coefficients(y, x, regressors), 1.0]
            return combination(y, x, self._all_terms(regressors), weights)

        return series_on_own_spans(errors, self._augmented(panel))

    def _exhibits(self, panel: Panel, outcome: Outcome, names: Sequence[str]) -> list[Exhibit]:
        slopes, speeds, short_run = self._unit_estimates(panel)
        labels = self.terms(len(panel.x)).short_run_labels(names)
        # The coefficients of the levels, before they are divided by the speed.
        labels += [f"L.{names[0]}", *names[1:]]
        speeds = speeds[..., None]
        means, errors = unit.mean_group(np.concatenate([short_run, speeds, -speeds * slopes], 2))
        title = f"Means of the units' coefficients, in the regression of D.{names[0]}"
        return [short_run_exhibit(title, labels, {"mean group": (means[0], errors[0])})]

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        slopes, speeds, _ = self._unit_estimates(panel)
        beta, se = unit.mean_group(slopes)
        outcome = self.outcome({"beta": beta, "se": se}, {"beta": slopes}, panel.shape)
        return Outcome(outcome.statistics | mean_speed(speeds), outcome.units | {"phi": speeds})
