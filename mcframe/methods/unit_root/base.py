"""What the panel unit-root tests share."""

from typing import Any, ClassVar, Literal

import numpy as np

from mcframe.errors import OptionError
from mcframe.methods.base import (
    Count,
    Estimate,
    Invariance,
    Method,
    Outcome,
    newey_west_lags,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Note
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.principal_components import factors_by_ic1, principal_components
from mcframe.methods.unit_root.dickey_fuller import (
    adf_t_ratios,
    fewest_rows,
    t_ratio_moments,
)
from mcframe.panel import Floats, Panel, Shape

FACTOR_TEST_ADVICE = "cips, bai-ng, phillips-sul and moon-perron allow for it"


class UnitRootTest(Method):
    inputs: ClassVar[Literal["regression", "series", "system"]] = "series"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.UNIT_ROOT
    alternative: ClassVar[str] = "some units are stationary"

    conventions: Literal["textbook"] = "textbook"


class AugmentedTest(UnitRootTest):
    """A test built from one ADF t-ratio per series."""

    trend: Literal["c", "ct"] = "c"
    lags: Count | None = None

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(self.trend)

    def defaults(self, shape: Shape) -> dict[str, Any]:
        return {"lags": newey_west_lags(shape.periods)}

    def min_periods(self, shape: Shape) -> int:
        lags = self.lags or 0
        return lags + 1 + fewest_rows(self.trend, lags)

    def t_ratios(self, series: Floats, trend: str) -> Floats:
        """Of (T, R, n) series, with shape (R, n)."""
        assert self.lags is not None
        found = adf_t_ratios(series.reshape(len(series), -1), self.lags, trend)
        return found.reshape(series.shape[1:])

    def mean_t(self, t_ratios: Floats, periods: int) -> Estimate:
        assert self.lags is not None
        mean, variance = t_ratio_moments(self.trend, self.lags, periods - self.lags - 1)
        return mean_t_test(t_ratios, mean, variance)


def mean_t_test(t_ratios: Floats, mean: Floats | float, variance: Floats | float) -> Estimate:
    """Of (R, n) t-ratios, whose own means and variances average to these."""
    average = t_ratios.mean(axis=1)
    return normal_test(average, (average - mean) * np.sqrt(t_ratios.shape[1] / variance), "left")


class FactorTest(UnitRootTest):
    """`factors` fixes their number; otherwise Bai and Ng's IC1 chooses up to `max_factors`."""

    min_units: ClassVar[int] = 2
    allows_factors: ClassVar[bool] = True

    factors: Count | None = None
    max_factors: Count = 5

    @property
    def most_factors(self) -> int:
        return self.max_factors if self.factors is None else self.factors

    def check(self, shape: Shape) -> None:
        if self.most_factors + 2 > min(shape.units, shape.periods - 2):
            option = "max_factors" if self.factors is None else "factors"
            raise OptionError(
                f"{option} = {self.most_factors} is too many for N = {shape.units} and "
                f"T = {shape.periods}: it can be at most min(N - 2, T - 4)",
                (option,),
            )

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        return [f"Common factors removed: {outcome.extras['factors'][0]:.0f}."]

    def components(self, errors: Floats) -> tuple[Floats, Floats]:
        """For (R, rows, N) errors: the loadings of the leading principal components, and how many
        of them are chosen."""
        _, rows, count = errors.shape
        variances, vectors = principal_components(errors, self.most_factors)
        chosen = np.full(len(errors), self.most_factors)
        if self.factors is None:
            chosen = factors_by_ic1(variances, np.arange(self.max_factors + 1), count, rows)
        return vectors, chosen.astype(float)


def chosen_loadings(vectors: Floats, counts: Floats) -> Floats:
    """The loadings of `components`, with zeros for those that are not chosen."""
    is_chosen = np.arange(vectors.shape[2]) < counts[:, None]
    loadings: Floats = vectors * is_chosen[:, None]
    return loadings


def fisher_test(log_pvalues: Floats) -> Estimate:
    """-2 Σ ln p, standardised by its mean 2n and its variance 4n."""
    count = log_pvalues.shape[1]
    z = -(log_pvalues.sum(axis=1) + count) / np.sqrt(count)
    return normal_test(z, z, "right")
