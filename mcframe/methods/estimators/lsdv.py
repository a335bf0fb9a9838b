"""The within (least-squares dummy variable) regression, with common slopes."""

from typing import ClassVar, Literal, NamedTuple, Self

import numpy as np

from mcframe.errors import OptionError
from mcframe.kernels import change, combination, cross_products, deterministic, level
from mcframe.methods.base import (
    Estimate,
    Invariance,
    Outcome,
    Statistic,
    Streams,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Independence, Note
from mcframe.methods.collinearity import RankCondition
from mcframe.methods.estimators.base import (
    CCE_ADVICE,
    Estimator,
    Inference,
    autocorrelation_caution,
    regressor_suffixes,
    student_test,
)
from mcframe.methods.shared.cce_regression import CceRegression, CommonRegressors, observed_common
from mcframe.methods.shared.residuals import detrended, partial_out, pooled, regressor_levels
from mcframe.methods.shared.unit_by_unit import series_on_own_spans
from mcframe.panel import Floats, Ints, Panel, Shape


class WithinFit(NamedTuple):
    """Slopes (R, K), and products of the demeaned x and then y (R, K + 1, K + 1). `errors` has a
    (T, R * n) array for each of the panel's balanced parts."""

    slopes: Floats
    products: Floats
    errors: list[Floats]


# A series whose deterministic terms leave less than this share of its squares is detrended first.
LEAST_LEFT = 1e-4


def _detrended_products(y: Floats, x: Floats, trend: str) -> tuple[Floats, Floats, Ints]:
    """Per series, of x and then y: the coefficients on the deterministic terms, which are
    orthogonal; the products of what those leave; and the series that lost too many digits."""
    fixed = deterministic(trend)
    count = len(fixed)
    products = cross_products(y, x, [*fixed, *regressor_levels(x), level(0)], 0, len(y))
    squares = np.einsum("aas->as", products)
    coefficients = products[:count, count:] / squares[:count, None]
    left = products[count:, count:] - np.einsum(
        "das,dbs->abs", coefficients, products[:count, count:]
    )
    weak = (np.einsum("aas->as", left) <= LEAST_LEFT * squares[count:]).any(axis=0)
    return coefficients, left, np.flatnonzero(weak)


def _well_scaled(y: Floats, x: Floats, trend: str) -> tuple[Floats, Floats, Floats, Floats]:
    """The series, of which those that would lose digits are detrended; and their coefficients and
    products, as `_detrended_products` gives them."""
    coefficients, products, weak = _detrended_products(y, x, trend)
    if len(weak):
        both = np.concatenate([y[None], x])
        both[:, :, weak] = detrended(both[:, :, weak].swapaxes(0, 1), trend).swapaxes(0, 1)
        y, x = both[0], both[1:]
        coefficients, products, _ = _detrended_products(y, x, trend)
    return y, x, coefficients, products


def within(panel: Panel, trend: str = "c") -> WithinFit:
    parts = [_well_scaled(*part.series(), trend) for _, _, part in panel.balanced_parts()]
    products = pooled([own for *_, own in parts], panel.replications)
    slopes = partial_out(products, len(panel.x))[0][:, :, 0]
    errors = []
    for y, x, coefficients, _ in parts:
        weights = np.ones((len(x) + 1, y.shape[1]))
        weights[:-1] = -slopes.T.repeat(y.shape[1] // panel.replications, axis=1)
        terms = [*deterministic(trend), *regressor_levels(x), level(0)]
        fixed = -np.einsum("das,as->ds", coefficients, weights)
        errors.append(combination(y, x, terms, [*fixed, *weights]))
    return WithinFit(slopes, products, errors)


def _period_effects_matrix(panel: Panel) -> Floats:
    """The T by T cross products of the period dummies, once each unit's mean is taken out."""
    present = panel.observed[:, 0].astype(float)
    matrix: Floats = np.diag(present.sum(axis=1)) - (present / panel.lengths) @ present.T
    return matrix


def _without_period_effects(panel: Panel) -> Panel:
    """As least squares with a dummy for each unit and each period removes them. In an unbalanced
    panel the period means are not these effects, since they depend on which units are there."""
    values = np.where(panel.observed, np.stack([panel.y, *panel.x]), 0)
    centred = (values - values.sum(axis=1, keepdims=True) / panel.lengths) * panel.observed
    inverse = np.linalg.pinv(_period_effects_matrix(panel), rtol=1e-10, hermitian=True)
    values -= (inverse @ centred.sum(axis=3))[..., None]
    return Panel(values[0], values[1:], panel.spans)


def _period_effect_count(panel: Panel) -> int:
    """How many coefficients the period dummies add to the units' own: one for each step from a
    period to the next that some unit makes."""
    present = panel.observed[:, 0]
    return int((present[1:] & present[:-1]).any(axis=1).sum())


class Lsdv(Estimator):
    name: ClassVar[str] = "lsdv"
    title: ClassVar[str] = "The within regression"
    inferences: ClassVar[tuple[Inference, ...]] = (Inference("within"),)
    allows_unbalanced: ClassVar[bool] = True
    pools_slopes: ClassVar[bool] = True
    suits_threads: ClassVar[bool] = True
    extra_option: ClassVar[str | None] = "common"

    conventions: Literal["textbook", "original", "ols"] = "textbook"
    common: CommonRegressors = ()

    def for_data(self) -> Self:
        # Kao's divisor and normal tail are limits in T, and overstate a short panel's precision.
        if "conventions" in self.model_fields_set:
            return self
        return self.model_copy(update={"conventions": "ols"})

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances("c")

    @property
    def rank_condition(self) -> RankCondition:
        # A regression in levels can have a trend among its regressors.
        return RankCondition(pooled=True, demean=self.demean, trend="c")

    def check(self, shape: Shape) -> None:
        if self.common and self.demean:
            cause = "demean would remove the common regressors: give either demean or common"
            raise OptionError(cause, ("demean",))

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return (*super().statistics(shape), Statistic("r2"), Statistic("dw"))

    def min_periods(self, shape: Shape) -> int:
        return 2 + len(self.common) + shape.regressors // max(self._free_units(shape), 1)

    def _free_units(self, shape: Shape) -> int:
        """Demeaning is a dummy for each period, and least squares counts those too."""
        return shape.units - 1 if self.demean and self.conventions == "ols" else shape.units

    def _residual_degrees_of_freedom(self, panel: Panel) -> int:
        free = int((panel.lengths - 1 - len(self.common)).sum()) - len(panel.x)
        if self.demean and self.conventions == "ols":
            free -= _period_effect_count(panel)
        return free

    def degrees_of_freedom(self, panel: Panel, outcome: Outcome) -> float:
        return self._residual_degrees_of_freedom(panel) if self.conventions == "ols" else np.inf

    @property
    def independence(self) -> Independence | None:
        # The check of dependence knows nothing of the common regressors.
        return None if self.common else Independence(CCE_ADVICE)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        return [autocorrelation_caution(outcome.statistics["dw"].value[0])]

    def _without_common(self, panel: Panel) -> Panel:
        """Each unit's variables less their own fit on a constant and the common regressors."""
        regression = CceRegression(panel, observed_common(panel, self.common), "c")
        purged = regression.residuals.transpose(1, 2, 0, 3).copy()
        purged[:, :, regression.collinear_averages] = np.nan
        return Panel(purged[-1], purged[:-1], panel.spans)

    def _fit(self, panel: Panel) -> WithinFit:
        if self.common:
            return within(self._without_common(panel))
        if self.demean and not panel.balanced:
            return within(_without_period_effects(panel))
        return within(panel)

    def _residuals(self, panel: Panel) -> Floats:
        parts = iter(self._fit(panel).errors)
        return series_on_own_spans(lambda y, x: next(parts), panel)

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        regressors, count = len(panel.x), panel.replications
        slopes, products, errors = self._fit(panel)
        squares = [cross_products(own, None, [level(0)], 0, len(own)) for own in errors]
        changes = [cross_products(own, None, [change(0)], 1, len(own)) for own in errors]
        rss, steps = pooled(squares, count)[:, 0, 0], pooled(changes, count)[:, 0, 0]
        free = self._residual_degrees_of_freedom(panel)
        divisor = panel.lengths.sum() if self.conventions == "textbook" else free
        inverse = np.linalg.inv(products[:, :-1, :-1])
        statistics = {}
        for k, suffix in enumerate(regressor_suffixes(regressors)):
            se = np.sqrt(rss / divisor * inverse[:, k, k])
            statistics[f"beta{suffix}"] = Estimate(slopes[:, k])
            statistics[f"se{suffix}"] = Estimate(se)
            t = slopes[:, k] / se
            is_student = self.conventions == "ols"
            statistics[f"t{suffix}"] = (
                student_test(t, free) if is_student else normal_test(t, t, "both")
            )
        statistics["r2"] = Estimate(1 - rss / products[:, -1, -1])
        statistics["dw"] = Estimate(steps / rss)
        return Outcome(statistics)
