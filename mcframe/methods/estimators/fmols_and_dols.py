"""Pedroni's (2000, 2001) group-mean FMOLS and DOLS, and Mark and Sul's (2003) pooled DOLS."""

from itertools import product
from typing import Any, ClassVar, Literal, NamedTuple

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
from mcframe.methods.caution import Caution, Independence, Note
from mcframe.methods.estimators import unit_regressions as unit
from mcframe.methods.estimators.base import (
    CCE_ADVICE,
    Inference,
    UnitSlopeEstimator,
    regressor_suffixes,
)
from mcframe.methods.shared.autocorrelation import EVIDENT
from mcframe.methods.shared.lag_search import (
    LagCriterion,
    LagSearch,
    OrdersFromOne,
    best_candidates,
    is_search,
)
from mcframe.methods.shared.residuals import detrended, regressor_levels
from mcframe.methods.shared.unit_by_unit import in_unit_order, on_own_spans, series_on_own_spans
from mcframe.panel import Floats, Ints, Panel, Shape

# The spread comes first, since it alone holds when the slopes differ.
GROUP_MEAN = (
    Inference("group mean, by the spread", se="se_spread", t="t_spread"),
    Inference("group mean, Pedroni's"),
)
# With equal slopes the two standard errors of the group mean estimate the same thing.
UNEQUAL_SLOPES = 1.5
# Of the correlation between the residuals and the change in a regressor.
TOLERABLE_ENDOGENEITY = 0.1
# In percent, from studies-estimators-three. A test holds these to its committed results.
FMOLS_SIZES = (37, 73)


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

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        correlation = self._endogeneity(panel)
        evident = EVIDENT / np.sqrt(panel.lengths.sum())
        if not correlation > max(TOLERABLE_ENDOGENEITY, evident):
            return super().cautions(panel, outcome)
        note = (
            f"The residuals have a correlation of {correlation:.2f} with the change in a "
            "regressor. FMOLS removes only part of the bias from that, above all with several "
            "regressors or a trend. With three regressors, a trend and T = 50, t rejects a true "
            f"slope {FMOLS_SIZES[0]}% of the time at a correlation of 0.15, and {FMOLS_SIZES[1]}% "
            "at 0.3. dols by the spread and the mean group of pmg do far better."
        )
        reason = "a regressor is endogenous, so the intervals of FMOLS are too narrow for its bias"
        return [Caution(note, reason), *super().cautions(panel, outcome)]

    def _endogeneity(self, panel: Panel) -> float:
        """The largest over the regressors of the units' mean correlation of residual and change."""
        errors = self.residuals(panel)[1:, 0]
        steps = np.diff((panel.demeaned() if self.demean else panel).x[:, :, 0], axis=1)
        steps = np.nan_to_num(steps - np.nanmean(steps, axis=1, keepdims=True))
        sizes = np.linalg.norm(steps, axis=1) * np.linalg.norm(errors, axis=0)
        return float(np.abs(((steps * errors).sum(axis=1) / sizes).mean(axis=1)).max())

    def _residuals(self, panel: Panel) -> Floats:
        def errors(y: Floats, x: Floats) -> Floats:
            slopes, _ = self._unit_estimates(y, x)
            return detrended(combination(y, x, *_residual_terms(slopes)), self.trend)

        return series_on_own_spans(errors, panel)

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


class PurgedSeries(NamedTuple):
    """y and each x less the other terms of DOLS, with shape (1 + K, T, S). Each series has its own
    `lags` and `leads`, and zeros in the periods that they use up."""

    series: Floats
    lags: Ints
    leads: Ints

    @property
    def stops(self) -> Ints:
        stops: Ints = self.series.shape[1] - self.leads
        return stops


class Dynamic(LagSearch, GroupMean):
    name: ClassVar[str] = "dols"
    title: ClassVar[str] = "Group-mean and pooled dynamic OLS"
    inferences: ClassVar[tuple[Inference, ...]] = (
        *GROUP_MEAN,
        Inference("pooled", "beta_pooled", "se_pooled", "t_pooled"),
        Inference("pooled, clustered", "beta_pooled", "se_cluster", "t_cluster"),
    )

    conventions: Literal["rats", "stata"] = "rats"
    lags: OrdersFromOne = (1, 1)
    leads: OrdersFromOne = (1, 1)
    criterion: LagCriterion = "aic"
    time_effects: bool = False

    @property
    def searches(self) -> bool:
        return is_search(self.lags) or is_search(self.leads)

    def check(self, shape: Shape) -> None:
        super().check(shape)
        if self.time_effects and shape.units < 3:
            raise OptionError(
                "time_effects needs 3 units: two would mirror each other", ("time_effects",)
            )
        if self.time_effects and self.searches:
            raise OptionError(
                "time_effects needs the same periods for every unit, so it cannot take a range of "
                "lags or leads",
                ("time_effects",),
            )

    def min_periods(self, shape: Shape) -> int:
        window = sum(self.lost_periods)
        return window + len(deterministic(self.trend)) + shape.regressors * (window + 1) + 1

    @property
    def lost_periods(self) -> tuple[int, int]:
        return self.lags[1] + 1, self.leads[1]

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes = super().cautions(panel, outcome)
        if self.searches:
            lags, leads = (outcome.units[name][0].mean() for name in ("lags", "leads"))
            notes.append(
                f"{self.criterion.upper()} chose {lags:.2f} lags and {leads:.2f} leads on average. "
                "The standard errors ignore the search."
            )
        return notes

    def _residuals(self, panel: Panel) -> Floats:
        def errors(y: Floats, x: Floats) -> Floats:
            series = self._purged(y, x).series
            return combination(
                series[0], series[1:], *_residual_terms(unit.unit_fit(series).slopes)
            )

        return series_on_own_spans(errors, panel)

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        if self.time_effects and not panel.balanced:
            raise InputError("time_effects needs a balanced panel: the same periods for every unit")
        parts = [(units, self._purged(*part.series())) for units, _, part in panel.balanced_parts()]
        slopes, errors, products, lags, leads = in_unit_order(
            [(u, [*self._unit_estimates(own), 1.0 * own.lags, 1.0 * own.leads]) for u, own in parts]
        )
        if self.time_effects:
            ((units, purged),) = parts
            by_unit = purged.series.reshape(*purged.series.shape[:2], -1, len(units))
            series = (by_unit - by_unit.mean(axis=3, keepdims=True)).reshape(purged.series.shape)
            own, weights, _ = in_unit_order([(units, unit.unit_fit(series))])
            pooled = self._pooled([(units, purged._replace(series=series))], own, weights)
        else:
            pooled = self._pooled(parts, slopes, products)
        outcome = self.group_outcome(slopes, errors, panel.shape, **pooled)
        if self.searches:
            outcome.units.update(lags=lags, leads=leads)
        return outcome

    def _removed_terms(self, regressors: int, lags: int, leads: int) -> list[Term]:
        steps = [change(k + 1, lag) for k in range(regressors) for lag in range(-leads, lags + 1)]
        return [*deterministic(self.trend), *steps]

    def _purged(self, y: Floats, x: Floats) -> PurgedSeries:
        pairs = list(product(*(range(low, high + 1) for low, high in (self.lags, self.leads))))
        removed = [self._removed_terms(len(x), lags, leads) for lags, leads in pairs]
        candidates = [[*terms, *regressor_levels(x), level(0)] for terms in removed]
        rows = range(self.lags[1] + 1, len(y) - self.leads[1])
        choices = best_candidates(y, x, candidates, rows, self.criterion)
        levels = unit.variable_levels(len(x))
        series = np.zeros((len(levels), *y.shape))
        for choice in np.unique(choices):
            first, stop = pairs[choice][0] + 1, len(y) - pairs[choice][1]
            members = np.flatnonzero(choices == choice) if self.searches else slice(None)
            series[:, first:stop, members] = unit.purged(
                y[:, members], x[:, :, members], levels, removed[choice], first, stop
            )
        return PurgedSeries(series, *np.array(pairs)[choices].T)

    def _long_run(self, purged: PurgedSeries, slopes: Floats) -> Floats:
        """Of the residuals at these slopes."""
        y, x = purged.series[0], purged.series[1:]
        terms, weights = _residual_terms(slopes)
        bandwidth = self.bandwidth or 0
        return long_run_variance(y, x, terms, weights, purged.lags + 1, purged.stops, bandwidth)

    def _unit_estimates(self, purged: PurgedSeries) -> tuple[Floats, Floats, Floats]:
        fit = unit.unit_fit(purged.series)
        variance = self._long_run(purged, fit.slopes)
        if self.conventions == "stata":
            rows = purged.stops - purged.lags - 1
            variance = variance * rows / (rows + purged.lags + purged.leads)
        return fit.slopes, fit.standard_errors(variance), fit.products

    def _pooled(
        self, parts: list[tuple[Ints, PurgedSeries]], slopes: Floats, products: Floats
    ) -> dict[str, Floats]:
        beta = unit.pooled_slopes(slopes, products)
        (variances,) = in_unit_order(
            [(u, [self._long_run(purged, beta.repeat(len(u), axis=0))]) for u, purged in parts]
        )
        return {
            "beta_pooled": beta,
            "se_pooled": unit.sandwich_errors(products, variances[..., None, None] * products),
            "se_cluster": unit.clustered_errors(slopes, products, beta),
        }
