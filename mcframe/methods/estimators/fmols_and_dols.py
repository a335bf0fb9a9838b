"""Pedroni's (2000, 2001) group-mean FMOLS and DOLS, and Mark and Sul's (2003) pooled DOLS."""

from typing import Any, ClassVar, Literal

import numpy as np

from mcframe.errors import InputError, OptionError
from mcframe.kernels import (
    Term,
    change,
    combination,
    cross_products,
    deterministic,
    level,
    long_run_variance,
)
from mcframe.methods.base import Count, Outcome, Streams, newey_west_lags
from mcframe.methods.caution import Independence, Note
from mcframe.methods.estimators import unit_regressions as unit
from mcframe.methods.estimators.base import (
    CCE_ADVICE,
    Inference,
    UnitSlopeEstimator,
    regressor_suffixes,
)
from mcframe.methods.shared.unit_by_unit import in_unit_order, on_own_spans
from mcframe.panel import Floats, Ints, Panel, Shape

# The spread comes first, since it alone holds when the slopes differ.
GROUP_MEAN = (
    Inference("group mean, by the spread", se="se_spread", t="t_spread"),
    Inference("group mean, Pedroni's"),
)
# With equal slopes the two standard errors of the group mean estimate the same thing.
UNEQUAL_SLOPES = 1.5


class GroupMean(UnitSlopeEstimator):
    allows_unbalanced: ClassVar[bool] = True

    trend: Literal["c", "ct"] = "c"
    bandwidth: Count | None = None

    def defaults(self, shape: Shape) -> dict[str, Any]:
        return {"bandwidth": newey_west_lags(shape.periods)}

    @property
    def independence(self) -> Independence | None:
        return Independence(CCE_ADVICE)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes = [
            "These estimates presume that the series are cointegrated in every unit. Pedroni's t "
            "combines the units' t-ratios and tests that every slope has the null value: it is "
            "not the slope over its standard error."
        ]
        value = {name: estimate.value[0] for name, estimate in outcome.statistics.items()}
        ratio = max(
            value[f"se_spread{k}"] / value[f"se{k}"] for k in regressor_suffixes(len(panel.x))
        )
        if ratio > UNEQUAL_SLOPES:
            notes.append(
                f"se_spread is up to {ratio:.1f} times se: the slopes differ between units, or "
                "the bandwidth is too short. Do not rely on a standard error that presumes one "
                "slope."
            )
        return [*notes, *super().cautions(panel, outcome)]

    def group_outcome(
        self, slopes: Floats, errors: Floats, shape: Shape, **others: Floats
    ) -> Outcome:
        """From the units' (R, N, K) slopes and their standard errors."""
        beta, spread = unit.mean_group(slopes)
        ratios = (slopes - self.null_slopes(shape.regressors)) / errors
        found = {
            "beta": beta,
            "se": np.sqrt((errors**2).sum(axis=1)) / shape.units,
            "t": ratios.sum(axis=1) / np.sqrt(shape.units),
            "se_spread": spread,
        }
        return self.outcome(found | others, {"beta": slopes, "se": errors, "t": ratios}, shape)


class FullyModified(GroupMean):
    name: ClassVar[str] = "fmols"
    title: ClassVar[str] = "Group-mean fully modified OLS"
    inferences: ClassVar[tuple[Inference, ...]] = GROUP_MEAN

    conventions: Literal["rats", "arch"] = "rats"

    def min_periods(self, shape: Shape) -> int:
        return len(deterministic(self.trend)) + shape.regressors + 2

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        slopes, errors = on_own_spans(self._unit_estimates, panel)
        return self.group_outcome(slopes, errors, panel.shape)

    def _first_step(self, y: Floats, x: Floats, first: int) -> tuple[Floats, unit.UnitFit]:
        levels = unit.variable_levels(len(x))
        series = unit.purged(y, x, levels, deterministic(self.trend), first, len(y))
        return series, unit.unit_fit(series)

    def _unit_estimates(self, y: Floats, x: Floats) -> tuple[Floats, Floats]:
        rows = len(y) - 1
        as_arch = self.conventions == "arch"
        series, fit = self._first_step(y, x, 1)
        fitted, first_fit = self._first_step(y, x, 0) if as_arch else (series, fit)
        errors = combination(fitted[0], fitted[1:], *_residual_terms(first_fit.slopes))[-rows:]
        centre = deterministic("n" if as_arch and self.trend == "c" else "c")
        steps = unit.purged(y, x, [change(k + 1) for k in range(len(x))], centre, 1, len(y))

        one_sided, whole = _long_run_covariances(errors, steps, self.bandwidth or 0)
        # Where the first step failed, the steps may be collinear too.
        whole[np.isnan(fit.rss)] = np.nan
        gamma = unit.matrix_times_vector(np.linalg.inv(whole[:, 1:, 1:]), whole[:, 1:, 0])
        serial = one_sided[:, 1:, 0] - unit.matrix_times_vector(one_sided[:, 1:, 1:], gamma)
        endogenous = unit.matrix_times_vector(np.einsum("jts,kts->sjk", series[1:], steps), gamma)
        correction = unit.matrix_times_vector(
            np.linalg.inv(fit.products), endogenous + rows * serial
        )
        variance = whole[:, 0, 0] - (whole[:, 0, 1:] * gamma).sum(axis=1)
        return fit.slopes - correction, fit.standard_errors(variance)


def _residual_terms(slopes: Floats) -> tuple[list[Term], list[Any]]:
    """The terms and weights of y less the regressors times these (S, K) slopes."""
    return unit.variable_levels(slopes.shape[1]), [1.0, *-slopes.T]


def _long_run_covariances(errors: Floats, steps: Floats, bandwidth: int) -> tuple[Floats, Floats]:
    """Of the errors and the steps, per series: the one-sided Bartlett sum, in which the earlier
    series gives the row, and the two-sided sum."""
    rows, count = errors.shape
    lags = range(bandwidth + 1)
    levels = unit.variable_levels(len(steps))
    terms, weights = [level(0, lag) for lag in lags], [1 - lag / (bandwidth + 1) for lag in lags]
    one_sided = np.empty((count, len(levels), len(levels)))
    for row, series in enumerate([errors, *steps]):
        earlier = combination(series, None, terms, weights)
        one_sided[:, row, 0] = np.einsum("ts,ts->s", earlier, errors)
        one_sided[:, row, 1:] = np.einsum("ts,kts->sk", earlier, steps)
    at_once = np.moveaxis(cross_products(errors, steps, levels, 0, rows), -1, 0)
    return one_sided / rows, (one_sided + one_sided.mT - at_once) / rows


class Dynamic(GroupMean):
    name: ClassVar[str] = "dols"
    title: ClassVar[str] = "Group-mean and pooled dynamic OLS"
    inferences: ClassVar[tuple[Inference, ...]] = (
        *GROUP_MEAN,
        Inference("pooled", "beta_pooled", "se_pooled", "t_pooled"),
        Inference("pooled, clustered", "beta_pooled", "se_cluster", "t_cluster"),
    )

    conventions: Literal["rats", "stata"] = "rats"
    lags: Count = 1
    leads: Count = 1
    time_effects: bool = False

    def check(self, shape: Shape) -> None:
        super().check(shape)
        if self.time_effects and shape.units < 3:
            raise OptionError(
                "time_effects needs 3 units: two would mirror each other", ("time_effects",)
            )

    def min_periods(self, shape: Shape) -> int:
        window = self.lags + self.leads + 1
        return window + len(deterministic(self.trend)) + shape.regressors * (window + 1) + 1

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        if self.time_effects and not panel.balanced:
            raise InputError("time_effects needs a balanced panel: the same periods for every unit")
        parts = [(units, self._purged(*part.series())) for units, _, part in panel.balanced_parts()]
        slopes, errors, products = in_unit_order(
            [(u, self._unit_estimates(series)) for u, series in parts]
        )
        if self.time_effects:
            ((units, series),) = parts
            by_unit = series.reshape(*series.shape[:2], -1, len(units))
            series = (by_unit - by_unit.mean(axis=3, keepdims=True)).reshape(series.shape)
            own, weights, _ = in_unit_order([(units, unit.unit_fit(series))])
            pooled = self._pooled([(units, series)], own, weights)
        else:
            pooled = self._pooled(parts, slopes, products)
        return self.group_outcome(slopes, errors, panel.shape, **pooled)

    def _purged(self, y: Floats, x: Floats) -> Floats:
        lags = range(-self.leads, self.lags + 1)
        steps = [change(k + 1, lag) for k in range(len(x)) for lag in lags]
        levels, removed = unit.variable_levels(len(x)), [*deterministic(self.trend), *steps]
        return unit.purged(y, x, levels, removed, self.lags + 1, len(y) - self.leads)

    def _long_run(self, series: Floats, slopes: Floats) -> Floats:
        """Of the residuals at these slopes."""
        y, x = series[0], series[1:]
        return long_run_variance(y, x, *_residual_terms(slopes), 0, len(y), self.bandwidth or 0)

    def _unit_estimates(self, series: Floats) -> tuple[Floats, Floats, Floats]:
        fit = unit.unit_fit(series)
        rows = series.shape[1]
        variance = self._long_run(series, fit.slopes)
        if self.conventions == "stata":
            variance = variance * rows / (rows + self.lags + self.leads)
        return fit.slopes, fit.standard_errors(variance), fit.products

    def _pooled(
        self, parts: list[tuple[Ints, Floats]], slopes: Floats, products: Floats
    ) -> dict[str, Floats]:
        beta = unit.pooled_slopes(slopes, products)
        (variances,) = in_unit_order(
            [(u, [self._long_run(series, beta.repeat(len(u), axis=0))]) for u, series in parts]
        )
        return {
            "beta_pooled": beta,
            "se_pooled": unit.sandwich_errors(products, variances[..., None, None] * products),
            "se_cluster": unit.clustered_errors(slopes, products, beta),
        }
