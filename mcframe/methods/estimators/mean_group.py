"""Pesaran and Smith's (1995) mean group, and Pesaran's (2006) common correlated effects."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from mcframe.errors import InputError, OptionError
from mcframe.kernels import deterministic
from mcframe.methods.base import Outcome, Streams
from mcframe.methods.caution import Independence, Note
from mcframe.methods.collinearity import RankCondition
from mcframe.methods.estimators import unit_regressions as unit
from mcframe.methods.estimators.base import CCE_ADVICE, Inference, UnitSlopeEstimator
from mcframe.methods.shared.cce_regression import CceRegression, CommonRegressors, observed_common
from mcframe.methods.shared.cross_section_averages import ChainedAverages, period_averages
from mcframe.methods.shared.unit_by_unit import in_unit_order
from mcframe.panel import Floats, Ints, Panel, Shape

ENDOGENEITY = (
    "The slopes are biased if a unit's errors are correlated with its own regressors; for "
    "cointegrated series, fmols and dols correct that."
)
# Averages this small beside the series are what rounding leaves of a variable that was demeaned.
VANISHING_AVERAGE = 1e-6
# A series that differs from its average by no more than this share of its size is that average.
ROUNDING = 1e-13


class MeanGroup(UnitSlopeEstimator):
    name: ClassVar[str] = "mean-group"
    title: ClassVar[str] = "The mean-group estimator"
    allows_unbalanced: ClassVar[bool] = True
    inferences: ClassVar[tuple[Inference, ...]] = (Inference("mean group"),)

    conventions: Literal["textbook"] = "textbook"

    @property
    def rank_condition(self) -> RankCondition:
        # A regression in levels can have a regressor in place of a deterministic term.
        return RankCondition(demean=self.demean, trend=self.trend)

    def min_periods(self, shape: Shape) -> int:
        return len(deterministic(self.trend)) + shape.regressors + 1

    @property
    def independence(self) -> Independence | None:
        return Independence(CCE_ADVICE)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        return [ENDOGENEITY, *super().cautions(panel, outcome)]

    def _residuals(self, panel: Panel) -> Floats:
        return unit.own_residuals(panel, self.trend)

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        slopes, errors = unit.own_slopes_and_errors(panel, self.trend)
        beta, se = unit.mean_group(slopes)
        return self.outcome({"beta": beta, "se": se}, {"beta": slopes, "se": errors}, panel.shape)


class CommonCorrelatedEffects(UnitSlopeEstimator):
    name: ClassVar[str] = "cce"
    title: ClassVar[str] = "Pesaran's common correlated effects estimators"
    # Two units, purged of their averages, mirror each other.
    min_units: ClassVar[int] = 3
    allows_unbalanced: ClassVar[bool] = True
    allows_factors: ClassVar[bool] = True
    extra_option: ClassVar[str | None] = "common"

    conventions: Literal["textbook", "plm"] = "textbook"
    common: CommonRegressors = ()
    chained_averages: ChainedAverages = False
    ols_se: Annotated[
        bool, Field(description="Also give the pooled slope's least-squares standard error")
    ] = False

    @property
    def inferences(self) -> tuple[Inference, ...]:  # type: ignore[override]
        found = [
            Inference("mean group"),
            Inference("pooled", "beta_pooled", "se_pooled", "t_pooled"),
        ]
        if self.ols_se:
            found.append(Inference("pooled, least squares", "beta_pooled", "se_ols", "t_ols"))
        return tuple(found)

    def _common_columns(self, regressors: int) -> int:
        """Those that every unit's regression has beside its own regressors."""
        return len(deterministic(self.trend)) + len(self.common) + regressors + 1

    def check(self, shape: Shape) -> None:
        if self.demean:
            raise OptionError("cce cannot take demean: its averages would all be zero", ("demean",))
        super().check(shape)

    def min_periods(self, shape: Shape) -> int:
        return self._common_columns(shape.regressors) + shape.regressors + 1

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        return [ENDOGENEITY, *super().cautions(panel, outcome)]

    def _regression(self, panel: Panel) -> CceRegression:
        averages = checked_averages(panel, self.name, self.chained_averages)
        common = np.concatenate([averages, observed_common(panel, self.common)])
        return CceRegression(panel, common, self.trend)

    def _residuals(self, panel: Panel) -> Floats:
        regression = self._regression(panel)
        slopes = self._unit_estimates(panel, regression)[0]
        x, y = regression.residuals[:, :-1], regression.residuals[:, -1]
        return (y - np.einsum("rnk,rktn->rtn", slopes, x)).swapaxes(0, 1)

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        regression = self._regression(panel)
        slopes, errors, products = self._unit_estimates(panel, regression)
        beta, se = unit.mean_group(slopes)
        found = {
            "beta": beta,
            "se": se,
            # Its standard error needs the slopes of every unit, so it fails with any of them.
            "beta_pooled": regression.pooled_slopes(failed=np.isnan(beta.sum(axis=1))),
            # Pesaran centres it on the mean-group slope.
            "se_pooled": unit.clustered_errors(slopes, products, beta),
        }
        if self.conventions == "plm":
            # It divides one part of the variance by the mean length, and one by the shortest.
            found["se_pooled"] *= panel.lengths.mean() / panel.lengths.min()
        if self.ols_se:
            pooled = found["beta_pooled"]
            found["se_ols"] = self._least_squares_errors(
                regression, pooled, products, panel.lengths
            )
        return self.outcome(found, {"beta": slopes, "se": errors}, panel.shape)

    def _least_squares_errors(
        self, regression: CceRegression, slopes: Floats, products: Floats, lengths: Ints
    ) -> Floats:
        """Those of one regression on all rows, with each unit's own common columns."""
        x, y = regression.residuals[:, :-1], regression.residuals[:, -1]
        regressors = x.shape[1]
        residuals = y - np.einsum("rk,rktn->rtn", slopes, x)
        free = (lengths - self._common_columns(regressors)).sum() - regressors
        rss = np.einsum("rtn,rtn->r", residuals, residuals)
        return unit.UnitFit(slopes, products.sum(axis=1), rss).standard_errors(rss / free)

    def _unit_estimates(self, panel: Panel, regression: CceRegression) -> list[Floats]:
        """Each unit's slopes, their standard errors and X'X, with shape (R, N, ...)."""
        count, _, regressors = panel.shape
        y, x = panel.series()
        y_first = [regressors, *range(regressors)]
        series = regression.residuals.transpose(1, 2, 0, 3).take(y_first, axis=0)
        series[:, :, regression.collinear_averages] = np.nan
        series = series.reshape(regressors + 1, *y.shape)
        for errors, original in zip(series, (y, *x), strict=True):
            if not panel.balanced:
                original = np.nan_to_num(original)
            unit.blank_if_nothing_left(errors, np.einsum("ts,ts->s", original, original))
        fit = unit.unit_fit(series)
        columns = self._common_columns(regressors) + regressors
        free = np.tile(panel.lengths - columns, panel.replications)
        estimates = fit.slopes, fit.standard_errors(fit.rss / free), fit.products
        return in_unit_order([(np.arange(count), estimates)])


def checked_averages(panel: Panel, method: str, chained: bool) -> Floats:
    """The `period_averages`, for an estimator that cannot do without any of them."""
    averages = period_averages(panel, chained)
    rows = panel.observed[:, 0, 0]
    for k, values in enumerate([panel.y, *panel.x]):
        name = f"regressor {k}" if k else "y"
        first_unit, average = values[rows, :, 0], averages[k, rows]
        size = np.abs(first_unit).max()
        if np.ptp(first_unit - average, axis=0).max() <= ROUNDING * size < np.ptp(average):
            raise InputError(
                f"{method} cannot take {name}, which is the same for all units: it equals its own "
                "average, and nothing is left of it. The option `common` takes such a regressor"
            )
        if np.abs(average).max() < VANISHING_AVERAGE * size:
            raise InputError(
                f"{method} cannot take {name}, which averages zero in every period: give it as it "
                "was before demeaning"
            )
    return averages
