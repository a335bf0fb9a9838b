"""Eberhardt and Teal's (2010) augmented mean group: a common process, and then a mean group."""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from mcframe.errors import InputError, OptionError
from mcframe.kernels import deterministic
from mcframe.methods.base import Count, Invariance, Outcome, Streams
from mcframe.methods.caution import Note
from mcframe.methods.collinearity import RankCondition
from mcframe.methods.estimators import unit_regressions as unit
from mcframe.methods.estimators.base import Inference, UnitSlopeEstimator
from mcframe.methods.estimators.mean_group import ENDOGENEITY
from mcframe.methods.estimators.pooled_regression import pooled_fit, with_own_lags
from mcframe.panel import Floats, Panel, Shape

COLLINEAR_WITH_DUMMIES = (
    "the changes of the regressors are collinear with the period dummies of the first stage, as "
    "those of a regressor that is the same for all units are"
)


class AugmentedMeanGroup(UnitSlopeEstimator):
    name: ClassVar[str] = "amg"
    title: ClassVar[str] = "The augmented mean-group estimator"
    allows_unbalanced: ClassVar[bool] = True
    allows_factors: ClassVar[bool] = True
    inferences: ClassVar[tuple[Inference, ...]] = (Inference("mean group"),)

    conventions: Literal["textbook"] = "textbook"
    # The common process has no level of its own, so each unit needs a constant.
    trend: Literal["c", "ct"] = "c"
    impose: Annotated[bool, Field(description="Subtract the common process from y")] = False
    instrument_lags: Annotated[
        Count | None, Field(ge=1, description="Own lags that instrument the first stage")
    ] = None

    @property
    def invariances(self) -> set[Invariance]:
        # The first stage has no trend for each unit.
        return super().invariances - {"y_trend", "x_trend"}

    @property
    def rank_condition(self) -> RankCondition:
        return RankCondition(trend=self.trend)

    def check(self, shape: Shape) -> None:
        if self.demean:
            raise OptionError(
                "amg cannot take demean: its common process would be zero", ("demean",)
            )
        super().check(shape)

    def min_periods(self, shape: Shape) -> int:
        lags = self.instrument_lags or 0
        first_stage = 2 + lags + shape.regressors * (1 + lags) // (shape.units - 1)
        columns = len(deterministic(self.trend)) + shape.regressors + (0 if self.impose else 1)
        return max(first_stage, columns + 1)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        estimated = "The standard errors ignore that the common process was estimated."
        return [ENDOGENEITY, estimated, *super().cautions(panel, outcome)]

    def _common_process(self, panel: Panel) -> tuple[Floats, NDArray[np.bool_]]:
        """With shape (T, R), starting from zero; and the panels in which it does not exist."""
        y, x = np.diff(panel.y, axis=0), np.diff(panel.x, axis=1)
        pairs = ~np.isnan(y[:, 0])
        if not pairs.any(axis=1).all():
            period = int(pairs.any(axis=1).argmin()) + 1
            raise InputError(
                f"amg cannot follow the common process from period {period} of the sample to "
                "the next, because no unit has both periods"
            )
        instruments = with_own_lags([], x, self.instrument_lags or 0)
        fit = pooled_fit(y, x, None, instruments, len(x) if instruments else 0)
        unexplained = y - np.einsum("ktrn,rk->trn", x, fit.slopes)
        dummies = np.where(pairs[:, None], unexplained, 0).sum(axis=2) / pairs.sum(axis=1)[:, None]
        return np.vstack([np.zeros(panel.replications), dummies.cumsum(axis=0)]), fit.collinear

    def _second_stage(self, panel: Panel, process: Floats) -> Panel:
        common = np.broadcast_to(process[:, :, None], panel.y.shape)
        if self.impose:
            return replace(panel, y=panel.y - common)
        return replace(panel, x=np.concatenate([panel.x, common[None]]))

    def _residuals(self, panel: Panel) -> Floats:
        process, _ = self._common_process(panel)
        return unit.own_residuals(self._second_stage(panel, process), self.trend)

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        process, collinear = self._common_process(panel)
        augmented = self._second_stage(panel, process)
        slopes, errors = unit.own_slopes_and_errors(augmented, self.trend)
        regressors = len(panel.x)
        beta, se = unit.mean_group(slopes[..., :regressors])
        outcome = self.outcome(
            {"beta": beta, "se": se},
            {"beta": slopes[..., :regressors], "se": errors[..., :regressors]},
            panel.shape,
        )
        return replace(
            outcome,
            units=outcome.units | ({} if self.impose else {"loading": slopes[..., -1]}),
            extras={"common_process": process.T},
            failures=dict.fromkeys(np.flatnonzero(collinear).tolist(), COLLINEAR_WITH_DUMMIES),
        )
