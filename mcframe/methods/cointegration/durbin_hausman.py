"""Westerlund's (2008) Durbin-Hausman tests, on residuals less their common factors."""

from typing import Any, ClassVar, Literal

import numpy as np

from mcframe.errors import OptionError
from mcframe.kernels import autoregress, change, cross_products, level, long_run_variance
from mcframe.methods.base import (
    Count,
    Invariance,
    Method,
    Outcome,
    Statistic,
    Streams,
    newey_west_lags,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Note
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.principal_components import (
    factors_by_ic1,
    principal_components,
    without_factors,
)
from mcframe.methods.shared.residuals import by_panel, residuals
from mcframe.panel import Floats, Panel, Shape

USUAL_MAX_FACTORS = 5
# The mean and variance of each statistic per unit, from the article's Remark 2.
MOMENTS = {"DHg": (5.5464, 36.7673), "DHp": (1 / 0.5005, 0.3348 / 0.5005**4)}
NOW, BEFORE = level(0), level(0, 1)


def _contrast(a: Floats, b: Floats, c: Floats) -> Floats:
    """The IV root less the least-squares root, squared, times the lagged sum of squares."""
    return (c / b - b / a) ** 2 * a


class DurbinHausman(Method):
    """`factors` fixes their number; otherwise Bai and Ng's IC1 chooses up to `max_factors`."""

    name: ClassVar[str] = "durbin-hausman"
    title: ClassVar[str] = "Westerlund's Durbin-Hausman tests"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.NO_COINTEGRATION
    alternative: ClassVar[str] = "some units (DHg) or all units (DHp) are cointegrated"
    min_units: ClassVar[int] = 2
    allows_factors: ClassVar[bool] = True

    conventions: Literal["textbook", "xtdhcoint"] = "textbook"
    factors: Count | None = None
    max_factors: Count | None = None
    bandwidth: Count | None = None

    @property
    def padded(self) -> bool:
        """Whether a zero stands before each series, so that its first level counts as a change."""
        return self.conventions == "xtdhcoint"

    @property
    def most_factors(self) -> int:
        if self.factors is not None:
            return self.factors
        return self.max_factors or 0

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances("n" if self.padded else "c")

    def defaults(self, shape: Shape) -> dict[str, Any]:
        # Allowed nearly as many factors as there are units, the criterion takes them all.
        most = min(USUAL_MAX_FACTORS, min(shape.units, shape.periods - 1) // 2)
        return {"bandwidth": newey_west_lags(shape.periods), "max_factors": most}

    def describe(self) -> dict[str, Any]:
        unused = None if self.factors is None else "max_factors"
        return {option: value for option, value in super().describe().items() if option != unused}

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return Statistic("DHg", "right", True), Statistic("DHp", "right", True)

    def min_periods(self, shape: Shape) -> int:
        return shape.regressors + 3

    def check(self, shape: Shape) -> None:
        option = "max_factors" if self.factors is None else "factors"
        # Demeaning can take one dimension from the units.
        dimensions = shape.units - 1 if self.demean else shape.units
        room = min(dimensions, shape.periods - 1) - 1
        if self.most_factors > max(room, 0):
            raise OptionError(
                f"{option} = {self.most_factors} would leave nothing of N = {shape.units} and "
                f"T = {shape.periods}: it can be at most {max(room, 0)}",
                (option,),
            )
        if self.padded and self.factors is None and self.max_factors == 0:
            raise OptionError("xtdhcoint chooses at least one factor: give factors = 0", (option,))

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        removed = outcome.extras["factors"][0]
        at_limit = self.factors is None and removed == self.most_factors > 0
        ending = (
            ", the most allowed; see whether the result holds with others." if at_limit else "."
        )
        notes = [f"Common factors removed: {removed:.0f}{ending}"]
        if removed:
            notes.append("Cointegration also needs stationary factors, which is not tested.")
        if self.padded:
            notes.append("Under xtdhcoint the result changes if a constant is added to y or x.")
        return [
            *notes,
            "At the 5% level these tests reject 10% or more of panels without cointegration: DHg "
            "a quarter at N = 20 and T = 50, and more as N grows or T falls; both nearly all if "
            "the errors' changes have a strong negative moving average.",
            "The model has no trend: a drift in y that x does not explain hides cointegration.",
        ]

    def _idiosyncratic_errors(self, panel: Panel) -> tuple[Floats, Floats]:
        """The cumulated remainders, (T, R * N), and the number of factors in each panel."""
        y, x = panel.series()
        if self.padded:
            y, x = np.pad(y, [(1, 0), (0, 0)]), np.pad(x, [(0, 0), (1, 0), (0, 0)])
        terms = [change(variable) for variable in (*range(1, len(x) + 1), 0)]
        changes = residuals(y, x, terms, 1, len(y))
        # A unit without residuals is put back as NaN, since eigenvectors would fail the batch.
        failed = ~np.isfinite(changes.sum(axis=0))
        changes[:, failed] = 0
        changes = by_panel(changes, panel).swapaxes(0, 1)
        variances, loadings = principal_components(changes, self.most_factors)
        chosen = self._number_of_factors(variances, panel.shape)
        loadings = loadings * (np.arange(self.most_factors) < chosen[:, None, None])
        errors = np.zeros((len(panel.y), y.shape[1]))
        by_panel(errors, panel)[-changes.shape[1] :] = without_factors(loadings, changes).swapaxes(
            0, 1
        )
        autoregress(errors, [1], [1.0])
        errors[:, failed] = np.nan
        return errors, chosen

    def _number_of_factors(self, variances: Floats, shape: Shape) -> Floats:
        """IC1, whose penalty here counts the periods and not the rows."""
        if self.factors is not None:
            return np.full(len(variances), float(self.factors))
        options = np.arange(int(self.padded), self.most_factors + 1)
        return factors_by_ic1(variances, options, shape.units, shape.periods).astype(float)

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        errors, factors = self._idiosyncratic_errors(panel)
        count, periods, _ = panel.shape
        (a, b), (_, c) = by_panel(cross_products(errors, None, [BEFORE, NOW], 1, periods), panel)

        def variances(root: Floats) -> tuple[Floats, Floats]:
            """Of each unit's innovations at this root: the long-run and short-run variances."""
            assert self.bandwidth is not None
            weights = [np.ones(a.size), -np.broadcast_to(root, a.shape).ravel()]
            long_run = long_run_variance(
                errors, None, [NOW, BEFORE], weights, 1, periods, self.bandwidth
            )
            return by_panel(long_run, panel), (c - 2 * root * b + root**2 * a) / (periods - 1)

        long_run, short_run = variances(b / a)
        units = long_run / short_run**2 * _contrast(a, b, c)
        total_a, total_b, total_c = (sums.sum(axis=1) for sums in (a, b, c))
        long_run, short_run = (v.mean(axis=1) for v in variances((total_b / total_a)[:, None]))
        pooled = long_run / short_run**2 * _contrast(total_a, total_b, total_c)
        statistics = {}
        for name, value in {"DHg": units.sum(axis=1), "DHp": pooled}.items():
            mean, variance = MOMENTS[name]
            z = (value / count - mean) * np.sqrt(count / variance)
            statistics[name] = normal_test(value, z, "right")
        return Outcome(statistics, {"DH": units, "root": b / a}, {"factors": factors})
