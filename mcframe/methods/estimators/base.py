"""What the estimators share: how slopes are named, and what their t-ratios test."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field

from mcframe.errors import InputError, OptionError
from mcframe.methods.base import (
    LEVEL,
    Estimate,
    Invariance,
    Method,
    Outcome,
    Statistic,
    Trend,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Caution, Note
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.validation import refuse_boolean
from mcframe.panel import Floats, Panel, Shape

# A caution is due where a t-test that rests on the spread over units rejects more often than this.
TOLERABLE_SIZE = 0.07
CCE_ADVICE = "cce allows for common factors"
# Residuals whose autocorrelation is about 0.5 give this value.
LOWEST_DURBIN_WATSON = 1


class Inference(NamedTuple):
    """One way to report a slope: its label, and the names of its three statistics."""

    label: str
    beta: str = "beta"
    se: str = "se"
    t: str = "t"

    def numbered(self, suffix: str) -> "Inference":
        return Inference(self.label, *(name + suffix for name in self[1:]))


def regressor_suffixes(regressors: int) -> list[str]:
    """What follows `beta`, `se` and `t` in the names of each regressor's statistics."""
    return [""] if regressors == 1 else [str(k + 1) for k in range(regressors)]


def by_regressor(values: Mapping[str, Floats]) -> dict[str, Floats]:
    """Arrays with the regressors as their last axis, each under its numbered names."""
    regressors = next(iter(values.values())).shape[-1]
    return {
        name + suffix: array[..., k]
        for k, suffix in enumerate(regressor_suffixes(regressors))
        for name, array in values.items()
    }


def student_test(t: Floats, degrees_of_freedom: int) -> Estimate:
    from scipy.special import stdtr

    return Estimate(t, None, 2 * stdtr(degrees_of_freedom, -np.abs(t)))


def autocorrelation_caution(durbin_watson: float) -> Note:
    """For the ordinary standard errors of one regression on all units."""
    note = "The standard errors presume one slope, and errors with no serial correlation."
    if durbin_watson < LOWEST_DURBIN_WATSON:
        return Caution(
            f"{note} Here DW is {durbin_watson:.2f}, so they are far too small, and without "
            "cointegration the slope is spurious. Test for that, and then use fmols or dols.",
            "the residuals are strongly autocorrelated",
        )
    return note


class Estimator(Method):
    """A conclusion on data is drawn from the first of its `inferences`."""

    hypothesis: ClassVar[Hypothesis] = Hypothesis.ZERO_SLOPE
    alternative: ClassVar[str] = "the slope is not zero"
    inferences: ClassVar[tuple[Inference, ...]]

    def null_slopes(self, regressors: int) -> Floats:
        return np.zeros(regressors)

    def degrees_of_freedom(self, panel: Panel, outcome: Outcome) -> float:
        """Those of the Student's t that gives the p-values. The normal has infinitely many."""
        return np.inf

    @property
    def lost_periods(self) -> tuple[int, int]:
        """How many of each unit's periods have no residual: at its start, and at its end."""
        return 0, 0

    def residuals(self, panel: Panel) -> Floats:
        """With shape (T, R, N). What stands in a period without a residual has no meaning."""
        resolved = self.resolve_defaults(panel.shape)
        with np.errstate(all="ignore"):
            return resolved._residuals(panel.demeaned() if self.demean else panel)

    def _residuals(self, panel: Panel) -> Floats:
        """Called like `_compute`."""
        raise NotImplementedError

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        found = []
        for suffix in regressor_suffixes(shape.regressors):
            for _, beta, se, t in (inference.numbered(suffix) for inference in self.inferences):
                found += [Statistic(beta), Statistic(se), Statistic(t, "both", True)]
        return tuple(dict.fromkeys(found))


Slope = Annotated[float, BeforeValidator(refuse_boolean)]


class UnitSlopeEstimator(Estimator):
    """One that starts from a regression for each unit, and so lets the slopes differ."""

    min_units: ClassVar[int] = 2

    trend: Trend = "c"
    null_slope: Annotated[
        Slope | tuple[Slope, ...],
        Field(alias="null", description="The slope that t tests, or one for each regressor"),
    ] = 0

    @property
    def _null_in_words(self) -> str:
        slopes = np.atleast_1d(self.null_slope)
        if not slopes.any():
            return "zero"
        listed = ", ".join(f"{slope:g}" for slope in slopes)
        return f"{listed} in turn" if len(slopes) > 1 else listed

    @property
    def hypothesis(self) -> Hypothesis:  # type: ignore[override]
        return Hypothesis.OTHER if np.any(self.null_slope) else Hypothesis.ZERO_SLOPE

    @property
    def null(self) -> str:
        return f"the slope is {self._null_in_words}"

    @property
    def alternative(self) -> str:  # type: ignore[override]
        return f"the slope is not {self._null_in_words}"

    @property
    def invariances(self) -> set[Invariance]:
        # A slope other than zero is stated in the variables' units.
        return usual_invariances(self.trend) - ({"scale"} if np.any(self.null_slope) else set())

    def null_slopes(self, regressors: int) -> Floats:
        return np.zeros(regressors) + self.null_slope

    def check(self, shape: Shape) -> None:
        super().check(shape)
        given = np.size(self.null_slope)
        if given not in (1, shape.regressors):
            raise OptionError(
                f"null has {given} slopes, for {shape.regressors} regressors: give one number, "
                "or one for each",
                ("null",),
            )
        if self.demean and shape.units < 3:
            raise InputError(f"{self.name} needs 3 units with demean: two would mirror each other")

    def outcome(self, found: dict[str, Floats], units: dict[str, Floats], shape: Shape) -> Outcome:
        """The statistics of the `inferences`, from (R, K) slopes and standard errors, and (R, N, K)
        results of the units. A t-ratio that is not given is the usual one."""
        null = self.null_slopes(shape.regressors)
        ratios = {t: (found[beta] - null) / found[se] for _, beta, se, t in self.inferences}
        values = by_regressor(ratios | found)
        of_slopes = super().statistics(shape)
        statistics = {
            name: normal_test(values[name], values[name], tail) if tail else Estimate(values[name])
            for name, tail, *_ in of_slopes
        }
        return Outcome(statistics, by_regressor(units))

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        from scipy.special import ndtri, stdtr

        count = panel.shape.units
        size = 2 * stdtr(count - 1, ndtri(LEVEL / 2))
        note = (
            f"With {count} units, a standard error from the spread of their slopes is itself "
            f"imprecise: its {LEVEL:.0%} test rejects a true null about {size:.0%} of the time."
        )
        return [note] if size > TOLERABLE_SIZE else []
