"""Panel unit-root tests that allow common factors: Bai-Ng, Phillips-Sul and Moon-Perron."""

from typing import Any, ClassVar, Literal

import numpy as np

from mcframe.errors import InputError, OptionError
from mcframe.kernels import change, deterministic, level, long_run_variance
from mcframe.methods.base import (
    Count,
    Estimate,
    Invariance,
    Outcome,
    Statistic,
    Streams,
    newey_west_lags,
    normal_test,
    usual_invariances,
)
from mcframe.methods.shared.principal_components import (
    factors_by_ic1,
    principal_components,
    without,
)
from mcframe.methods.shared.residuals import by_panel, residuals
from mcframe.methods.unit_root.base import AugmentedTest, UnitRootTest
from mcframe.methods.unit_root.limits import bridge_pvalue, dickey_fuller_probit
from mcframe.panel import Floats, Panel, Shape

LOADING_ITERATIONS = 200
# Phillips and Sul's combinations are the eigenvectors of an N by N matrix.
MOST_COMBINED_UNITS = 3_000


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

    def cautions(self, panel: Panel, outcome: Outcome) -> list[str]:
        return [f"Common factors removed: {outcome.extras['factors'][0]:.0f}."]

    def loadings(self, errors: Floats) -> tuple[Floats, Floats]:
        """For (R, rows, N) errors: the loadings of the leading principal components, with zeros
        for those that are not chosen, and how many are."""
        _, rows, count = errors.shape
        variances, vectors = principal_components(errors, self.most_factors)
        chosen = np.full(len(errors), self.most_factors)
        if self.factors is None:
            chosen = factors_by_ic1(variances, np.arange(self.max_factors + 1), count, rows)
        is_chosen = np.arange(self.most_factors) < chosen[:, None]
        return vectors * is_chosen[:, None], chosen.astype(float)


def fisher_test(log_pvalues: Floats) -> Estimate:
    """-2 Σ ln p, standardised by its mean 2n and its variance 4n."""
    count = log_pvalues.shape[1]
    z = -(log_pvalues.sum(axis=1) + count) / np.sqrt(count)
    return normal_test(z, z, "right")


class BaiNg(FactorTest, AugmentedTest):
    name: ClassVar[str] = "bai-ng"
    title: ClassVar[str] = "Bai and Ng's PANIC test"
    null: ClassVar[str] = "a unit root in every unit's idiosyncratic part"

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return (Statistic("Pe", "right", True),)

    def min_periods(self, shape: Shape) -> int:
        return 2 * (self.lags or 0) + 5

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        from scipy.special import log_ndtr

        changes = np.diff(panel.y, axis=0).swapaxes(0, 1)
        if self.trend == "ct":
            changes = changes - changes.mean(axis=1, keepdims=True)
        loadings, factors = self.loadings(changes)
        t_ratios = self.t_ratios(without(loadings, changes).cumsum(axis=1).swapaxes(0, 1), "n")
        if self.trend == "ct":
            log_pvalues = np.log(bridge_pvalue(t_ratios))
        else:
            log_pvalues = log_ndtr(dickey_fuller_probit(t_ratios, "n"))
        return Outcome({"Pe": fisher_test(log_pvalues)}, {"t": t_ratios}, {"factors": factors})


class PhillipsSul(AugmentedTest):
    name: ClassVar[str] = "phillips-sul"
    title: ClassVar[str] = "Phillips and Sul's unit-root tests"
    min_units: ClassVar[int] = 3
    allows_factors: ClassVar[bool] = True

    def check(self, shape: Shape) -> None:
        if shape.units > MOST_COMBINED_UNITS:
            raise InputError(
                f"{self.name} needs an N by N matrix, so its limit is {MOST_COMBINED_UNITS:,} "
                f"units, not {shape.units:,}. bai-ng and moon-perron take any number"
            )

    def effort(self, shape: Shape) -> int:
        return super().effort(shape) + shape.units**2 * (LOADING_ITERATIONS + shape.units) // 20

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return (
            Statistic("G", "left", True),
            Statistic("Z", "left", True),
            Statistic("Pm", "right", True),
        )

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        from scipy.special import log_ndtr

        assert self.lags is not None
        # The null model has a drift only if the levels have a trend.
        terms = deterministic("c" if self.trend == "ct" else "n")
        terms += [change(0, lag) for lag in (*range(1, self.lags + 1), 0)]
        errors = residuals(panel.series()[0], None, terms, self.lags + 1, len(panel.y))
        errors = by_panel(errors, panel).swapaxes(0, 1)
        combinations = _factor_free_combinations(
            errors.mT @ errors / errors.shape[1], principal_components(errors, 1)[1]
        )
        t_ratios = self.t_ratios((panel.y.swapaxes(0, 1) @ combinations).swapaxes(0, 1), self.trend)
        probits = dickey_fuller_probit(t_ratios, self.trend)
        z = probits.sum(axis=1) / np.sqrt(probits.shape[1])
        return Outcome(
            {
                "G": self.mean_t(t_ratios, len(panel.y)),
                "Z": normal_test(z, z, "left"),
                "Pm": fisher_test(log_ndtr(probits)),
            }
        )


def _factor_free_combinations(covariance: Floats, leading: Floats) -> Floats:
    """Fit δδ' + a diagonal Σ to (R, N, N) covariances by least squares, and return N - 1
    combinations of the units that are orthogonal to δ and uncorrelated under Σ.

    `leading` is their (R, N, 1) first eigenvector."""
    variances = np.diagonal(covariance, axis1=1, axis2=2)
    loadings = (leading * np.sqrt(leading.mT @ covariance @ leading))[:, :, 0]
    for _ in range(LOADING_ITERATIONS):
        own = np.maximum(variances - loadings**2, 1e-3 * variances)
        update = (covariance @ loadings[:, :, None])[:, :, 0] - own * loadings
        # Undamped, the length of δ would swing about its solution for ever.
        loadings = (loadings + update / (loadings**2).sum(axis=1, keepdims=True)) / 2
    direction = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
    # Σ projected off δ on both sides is Σ - d s' - s d', which takes no product of matrices.
    shift = direction * (own - (own * direction**2).sum(axis=1, keepdims=True) / 2)
    projected = np.stack([direction, shift], axis=2) @ -np.stack([shift, direction], axis=1)
    units = np.arange(own.shape[1])
    projected[:, units, units] += own
    # Any basis would do for the theory. Eigenvectors do not depend on the order of the units.
    return np.linalg.eigh(projected)[1][:, :, 1:]


class MoonPerron(FactorTest):
    name: ClassVar[str] = "moon-perron"
    title: ClassVar[str] = "Moon and Perron's unit-root tests"

    conventions: Literal["textbook", "original"] = "textbook"  # type: ignore[assignment]
    bandwidth: Count | None = None

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances("n" if self.conventions == "original" else "c")

    def defaults(self, shape: Shape) -> dict[str, Any]:
        return {"bandwidth": newey_west_lags(shape.periods)}

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return Statistic("ta", "left", True), Statistic("tb", "left", True)

    def min_periods(self, shape: Shape) -> int:
        return 4

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        assert self.bandwidth is not None
        count, periods, _ = panel.shape
        # The pooled autoregression has no constant, so a unit's level would pass for a unit root.
        # Taking out its first value, unlike its mean, leaves the limits under the null as they are.
        start = 0 if self.conventions == "original" else panel.y[0]
        levels = np.ascontiguousarray((panel.y - start).swapaxes(0, 1))
        now, before = levels[:, 1:], levels[:, :-1]
        root = (now * before).sum(axis=(1, 2)) / (before**2).sum(axis=(1, 2))
        errors = now - root[:, None, None] * before
        loadings, factors = self.loadings(errors)
        own = without(loadings, errors).swapaxes(0, 1).reshape(periods - 1, -1)
        long_run = long_run_variance(own, None, [level(0)], [1], 0, len(own), self.bandwidth)
        one_sided = by_panel(long_run - (own**2).mean(axis=0), panel).mean(axis=1) / 2
        variance, fourth = (by_panel(long_run**power, panel).mean(axis=1) for power in (1, 2))
        projected = without(loadings, before)
        squares = (projected * before).sum(axis=(1, 2))
        gap = ((projected * now).sum(axis=(1, 2)) - count * periods * one_sided) / squares - 1
        t_a = periods * gap * variance * np.sqrt(count / (2 * fourth))
        t_b = gap * np.sqrt(squares * variance / fourth)
        statistics = {"ta": normal_test(t_a, t_a, "left"), "tb": normal_test(t_b, t_b, "left")}
        return Outcome(statistics, extras={"factors": factors})
