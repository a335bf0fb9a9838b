"""Tests of no cointegration for the series of one unit: Engle and Granger's, and Boswijk's."""

from typing import Annotated, Any, ClassVar, Literal, cast

import numpy as np
from pydantic import Field

from mcframe.errors import OptionError
from mcframe.kernels import deterministic, level
from mcframe.methods.base import (
    Count,
    Estimate,
    Invariance,
    Orders,
    Outcome,
    Statistic,
    Trend,
    usual_invariances,
)
from mcframe.methods.caution import Note
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.error_correction import EcmSpecification, ErrorCorrection
from mcframe.methods.shared.lag_search import (
    LagCriterion,
    at_own_orders,
    check_criterion,
    is_search,
    orders_by_series,
    without_unused_criterion,
)
from mcframe.methods.shared.residuals import regressor_levels, residuals
from mcframe.methods.shared.simulated_null import SimulatedNullTest
from mcframe.methods.unit_root.dickey_fuller import adf_columns, adf_t_ratios
from mcframe.panel import Floats, Panel, Shape


class TimeSeriesTest(SimulatedNullTest):
    hypothesis: ClassVar[Hypothesis] = Hypothesis.NO_COINTEGRATION
    alternative: ClassVar[str] = "the series are cointegrated"
    one_unit: ClassVar[bool] = True

    conventions: Literal["textbook"] = "textbook"
    trend: Trend = "c"
    lags: Annotated[Orders, Field(description="Lagged differences, or a range to search")] = Field(
        default=cast(Orders, 1), validate_default=True
    )
    criterion: LagCriterion = "aic"
    null_periods: Annotated[
        Count | None, Field(description="The T of the simulated null; by default the sample's")
    ] = None

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(self.trend)

    def describe(self) -> dict[str, Any]:
        return without_unused_criterion(super().describe(), is_search(self.lags))

    def null_shape(self, shape: Shape) -> Shape:
        return shape._replace(periods=self.null_periods or shape.periods)

    def check(self, shape: Shape) -> None:
        super().check(shape)
        check_criterion(self.criterion, is_search(self.lags))
        fewest = self.min_periods(shape)
        if self.null_periods is not None and self.null_periods < fewest:
            raise OptionError(
                f"null_periods = {self.null_periods} is too short: these lags and regressors need "
                f"at least {fewest} periods",
                ("null_periods",),
            )

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes = super().cautions(panel, outcome)
        if is_search(self.lags):
            order = outcome.units["lags"][0, 0]
            notes.append(f"{self.criterion.upper()} chose order {order:.0f} for the lags.")
        return notes


class EngleGranger(TimeSeriesTest):
    name: ClassVar[str] = "engle-granger"
    title: ClassVar[str] = "Engle and Granger's residual test"

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return self.left_tailed("ADF")

    def min_periods(self, shape: Shape) -> int:
        most = self.lags[1]
        first_stage = len(deterministic(self.trend)) + shape.regressors + 2
        return max(first_stage, most + 2 + adf_columns("n", most))

    def _without_pvalues(self, panel: Panel) -> Outcome:
        def t_ratios(errors: Floats, lags: int) -> list[Floats]:
            return [adf_t_ratios(errors, lags, "n")]

        y, x = panel.series()
        terms = [*deterministic(self.trend), *regressor_levels(x), level(0)]
        errors = residuals(y, x, terms, 0, len(y))
        orders = orders_by_series(errors, self.lags, self.criterion, "n")
        (adf,) = at_own_orders(t_ratios, errors, orders)
        return Outcome({"ADF": Estimate(adf)}, {"lags": orders[:, None].astype(float)})


class Boswijk(TimeSeriesTest):
    name: ClassVar[str] = "boswijk"
    title: ClassVar[str] = "Error-correction tests of Banerjee, Dolado and Mestre, and of Boswijk"

    def _specification(self, regressors: int) -> EcmSpecification:
        return EcmSpecification(self.trend, regressors, self.lags, leads=(0, 0))

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return *self.left_tailed("t"), Statistic("F", "right", self.null_draws != 0)

    def min_periods(self, shape: Shape) -> int:
        return self._specification(shape.regressors).min_periods()

    def _without_pvalues(self, panel: Panel) -> Outcome:
        y, x = panel.series()
        specification = self._specification(len(x))
        regression = ErrorCorrection(y, x, specification)
        lags, leads = regression.select(self.criterion)
        fit = regression.fit(lags, leads)
        without_levels = ErrorCorrection(y, x, specification._replace(levels=False))
        variance = fit.rss / (len(y) - lags - 1 - specification.coefficients(lags, leads))
        alpha = fit.coefficients[-1]
        statistics = {
            "t": Estimate(alpha * np.sqrt(fit.purged / variance)),
            "F": Estimate((without_levels.fit(lags, leads).rss - fit.rss) / variance),
        }
        return Outcome(statistics, {"alpha": alpha[:, None], "lags": lags[:, None].astype(float)})
