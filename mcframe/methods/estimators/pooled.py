"""Pooled least squares: one regression for all units, with no effects of the units."""

import math
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from mcframe.errors import OptionError
from mcframe.kernels import deterministic
from mcframe.methods.base import (
    Count,
    Estimate,
    Invariance,
    Outcome,
    Statistic,
    Streams,
    Trend,
    Variables,
)
from mcframe.methods.caution import Caution, Independence, Note
from mcframe.methods.collinearity import RankCondition
from mcframe.methods.estimators.base import (
    CCE_ADVICE,
    Estimator,
    Inference,
    autocorrelation_caution,
    regressor_suffixes,
    student_test,
)
from mcframe.methods.estimators.pooled_regression import PooledFit, pooled_fit, with_own_lags
from mcframe.panel import Floats, Panel, Shape

# Staiger and Stock's (1997) rule of thumb for the first stage's F statistic.
WEAK_INSTRUMENTS = 10
DEGREES_OF_FREEDOM = "degrees_of_freedom"


class Pooled(Estimator):
    name: ClassVar[str] = "pooled"
    title: ClassVar[str] = "Pooled least squares"
    inferences: ClassVar[tuple[Inference, ...]] = (Inference("pooled"),)
    allows_unbalanced: ClassVar[bool] = True
    pools_slopes: ClassVar[bool] = True
    extra_option: ClassVar[str | None] = "instruments"

    conventions: Literal["textbook"] = "textbook"
    trend: Trend = "c"
    period_dummies: Annotated[bool, Field(description="Add a dummy for each period")] = False
    differences: Annotated[bool, Field(description="Estimate in first differences")] = False
    instruments: Annotated[Variables, Field(description="Instruments that are no regressors")] = ()
    instrument_lags: Annotated[
        Count | None, Field(ge=1, description="Take this many of their own lags as instruments")
    ] = None
    endogenous: Annotated[
        Count | None, Field(ge=1, description="How many of the first regressors need instruments")
    ] = None

    @property
    def _has_instruments(self) -> bool:
        return bool(self.instruments or self.instrument_lags)

    @property
    def _time_terms(self) -> int | None:
        """As `pooled_fit` takes them. A difference turns a trend into a constant."""
        if self.period_dummies or self.demean:
            return None
        terms = len(deterministic(self.trend))
        return max(terms - 1, 0) if self.differences else terms

    def _instrument_count(self) -> int:
        return len(self.instruments) + (self.instrument_lags or 0) * (self.endogenous or 0)

    @property
    def invariances(self) -> set[Invariance]:
        return {"order", "scale", "level"} if self.differences else {"order", "scale"}

    @property
    def rank_condition(self) -> RankCondition:
        # In levels, a regressor may be constant over time.
        trend = "c" if self.differences else "n"
        return RankCondition(pooled=True, demean=self.demean, trend=trend)

    @property
    def independence(self) -> Independence | None:
        return Independence(CCE_ADVICE)

    def defaults(self, shape: Shape) -> dict[str, Any]:
        return {"endogenous": shape.regressors} if self._has_instruments else {}

    def check(self, shape: Shape) -> None:
        if self.period_dummies and shape.units < 2:
            raise OptionError("period dummies need at least 2 units", ("period_dummies",))
        if self.endogenous is None:
            return
        if self.endogenous > shape.regressors:
            cause = f"endogenous is {self.endogenous}, and there are {shape.regressors} regressors"
            raise OptionError(cause, ("endogenous",))
        if self._instrument_count() < self.endogenous:
            raise OptionError(
                f"each endogenous regressor needs an instrument, and there are {self.endogenous} "
                f"such regressors for {self._instrument_count()}. Give more instruments, or put "
                "the endogenous regressors first and give their number as `endogenous`",
                ("instruments",),
            )

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        first_stage = [Statistic("first_stage_F")] if self._has_instruments else []
        return *super().statistics(shape), Statistic("dw"), *first_stage

    def min_periods(self, shape: Shape) -> int:
        lost = self.lost_periods[0]
        columns = shape.regressors + self._instrument_count() + (self._time_terms or 0)
        free_units = shape.units - 1 if self._time_terms is None else shape.units
        # The Durbin-Watson statistic needs two rows.
        return lost + max(math.ceil((columns + 1) / max(free_units, 1)), 2)

    def degrees_of_freedom(self, panel: Panel, outcome: Outcome) -> float:
        return float(outcome.extras[DEGREES_OF_FREEDOM][0])

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes = [autocorrelation_caution(outcome.statistics["dw"].value[0])]
        if not self.differences:
            notes.append(
                "All units share one intercept. If their own intercepts are correlated with the "
                "regressors, the slopes are biased: lsdv and the option differences remove them."
            )
        if self._has_instruments:
            first_stage = outcome.statistics["first_stage_F"].value[0]
            if first_stage < WEAK_INSTRUMENTS:
                note = (
                    f"The first stage's F statistic is {first_stage:.1f}. Below "
                    f"{WEAK_INSTRUMENTS}, the slopes are biased and their intervals unreliable."
                )
                notes.append(Caution(note, "the instruments are weak"))
        return notes

    def _fit(self, panel: Panel) -> PooledFit:
        y, x = panel.y, panel.x
        outside = [] if panel.extra is None else list(panel.extra)
        if self.differences:
            y, x = np.diff(y, axis=0), np.diff(x, axis=1)
            outside = [np.diff(values, axis=0) for values in outside]
        endogenous = self.endogenous or 0
        instruments = with_own_lags(outside, x[:endogenous], self.instrument_lags or 0)
        return pooled_fit(y, x, self._time_terms, instruments, endogenous)

    @property
    def lost_periods(self) -> tuple[int, int]:
        return self.differences + (self.instrument_lags or 0), 0

    def _residuals(self, panel: Panel) -> Floats:
        return np.pad(self._fit(panel).residuals, [(int(self.differences), 0), (0, 0), (0, 0)])

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        fit = self._fit(panel)
        statistics = {}
        for k, suffix in enumerate(regressor_suffixes(len(panel.x))):
            beta, se = fit.slopes[:, k], fit.standard_errors[:, k]
            statistics[f"beta{suffix}"] = Estimate(beta)
            statistics[f"se{suffix}"] = Estimate(se)
            statistics[f"t{suffix}"] = student_test(beta / se, fit.degrees_of_freedom)
        steps = np.nansum(np.diff(fit.residuals, axis=0) ** 2, axis=(0, 2))
        statistics["dw"] = Estimate(steps / np.nansum(fit.residuals**2, axis=(0, 2)))
        if self._has_instruments:
            statistics["first_stage_F"] = Estimate(fit.first_stage)
        terms = "period dummies" if self._time_terms is None else "deterministic terms"
        what = "a regressor or an instrument" if self._has_instruments else "a regressor"
        cause = f"{what} is collinear with the others and the {terms}"
        return Outcome(
            statistics,
            extras={DEGREES_OF_FREEDOM: np.full(panel.replications, fit.degrees_of_freedom)},
            failures=dict.fromkeys(np.flatnonzero(fit.collinear).tolist(), cause),
        )
