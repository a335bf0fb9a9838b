"""The panel KPSS (LM) test of the null of cointegration, on DOLS or dynamic SUR residuals."""

from typing import Any, ClassVar, Literal

import numpy as np

from mcframe.errors import OptionError
from mcframe.kernels import (
    Term,
    autoregress,
    change,
    deterministic,
    least_squares,
    level,
    long_run_variance,
)
from mcframe.kernels.terms import term_columns
from mcframe.methods.base import (
    Count,
    Estimate,
    Invariance,
    Method,
    Outcome,
    Statistic,
    Streams,
    usual_invariances,
)
from mcframe.methods.caution import Independence, Note
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.published_tables import tabulated_moments
from mcframe.methods.shared.residuals import detrended, regressor_levels, residuals
from mcframe.methods.shared.unit_by_unit import in_unit_order
from mcframe.panel import Floats, Panel, Shape

# SUR solves for the slopes of all units at once, from a square matrix of this many rows.
MOST_SUR_SLOPES = 4_000


class Kpss(Method):
    name: ClassVar[str] = "kpss"
    title: ClassVar[str] = "The panel KPSS test"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.COINTEGRATION
    alternative: ClassVar[str] = "some units are not cointegrated"
    max_regressors: ClassVar[int | None] = 6
    suits_threads: ClassVar[bool] = True

    conventions: Literal["textbook", "original"] = "textbook"
    estimator: Literal["dols", "sur"] = "dols"
    trend: Literal["c", "ct"] = "c"
    dynamic: bool | None = None
    lags: Count = 1
    leads: Count = 1
    bandwidth: Count = 0
    per_unit: bool = False

    @property
    def allows_unbalanced(self) -> bool:  # type: ignore[override]
        return self.estimator == "dols"

    @property
    def invariances(self) -> set[Invariance]:
        # With `per_unit`, the statistics are numbered by the units' positions.
        return usual_invariances(self.trend) - ({"order"} if self.per_unit else set())

    def defaults(self, shape: Shape) -> dict[str, Any]:
        # The paper's "dynamic" SUR tables are reproduced by a static regression.
        return {"dynamic": self.estimator == "dols" or self.conventions == "textbook"}

    def describe(self) -> dict[str, Any]:
        unused = () if self.dynamic else ("lags", "leads")
        return {k: v for k, v in super().describe().items() if k not in unused}

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        units = range(1, shape.units + 1) if self.per_unit else ()
        # After SUR the limit depends on the error covariance, so critical values are simulated.
        pooled = Statistic("pooled", "right", self.estimator == "dols", critical_by_value=True)
        return (pooled, *(Statistic(f"unit{unit}", "right") for unit in units))

    def check(self, shape: Shape) -> None:
        shifts = self.lags + self.leads + 1 if self.dynamic else 0
        slopes = shape.units * shape.regressors * (1 + shifts)
        if self.estimator == "sur" and slopes > MOST_SUR_SLOPES:
            raise OptionError(
                f"SUR would solve for {slopes:,} slopes of {shape.units:,} units at once, and the "
                f"limit is {MOST_SUR_SLOPES:,}. The estimator dols takes any number",
                ("estimator",),
            )

    def effort(self, shape: Shape) -> int:
        slopes = shape.units * shape.regressors * (self.lags + self.leads + 2)
        joint = slopes**2 * (slopes + shape.periods) // 500 if self.estimator == "sur" else 0
        return super().effort(shape) + joint

    def min_periods(self, shape: Shape) -> int:
        lost = self.lags + self.leads + 1 if self.dynamic else 0
        size = len(deterministic(self.trend)) + shape.regressors * (1 + lost)
        return lost + size + (shape.units + 1 if self.estimator == "sur" else 2)

    @property
    def independence(self) -> Independence | None:
        return Independence(
            "the bootstrap of westerlund allows for it, with no cointegration as its null"
        )

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        warning = "With bandwidth 0, serially correlated errors make this test reject too often."
        return [warning] if self.bandwidth == 0 else []

    def _unit_parts(self, panel: Panel) -> tuple[Floats, Floats]:
        """Per series of a balanced panel, the squared partial sums and their scale."""
        y, x = panel.series()
        periods = len(y)
        terms = regressor_levels(x)
        first, stop = 0, periods
        if self.dynamic:
            shifts = range(-self.leads, self.lags + 1)
            terms += [change(v, lag) for v in range(1, len(x) + 1) for lag in shifts]
            first, stop = self.lags + 1, periods - self.leads
        terms.append(level(0))
        if self.estimator == "sur":
            errors = self._sur_residuals(panel, terms, first, stop)
        else:
            errors = residuals(y, x, deterministic(self.trend) + terms, first, stop)
        rows = stop - first
        variances = long_run_variance(errors, None, [level(0)], [1], 0, rows, self.bandwidth)
        autoregress(errors, [1], [1.0], first=1)
        return np.einsum("ts,ts->s", errors, errors) / rows**2, variances

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        parts = ((units, self._unit_parts(part)) for units, _, part in panel.balanced_parts())
        sums, variance = in_unit_order(parts)
        units = sums / variance
        pooled = Estimate(sums.mean(axis=1) / variance.mean(axis=1))
        if self.estimator == "dols":
            pooled = self._with_pvalue(pooled.value, variance, len(panel.x))
        statistics = {"pooled": pooled}
        if self.per_unit:
            statistics |= {f"unit{i + 1}": Estimate(value) for i, value in enumerate(units.T)}
        return Outcome(statistics, {"LM": units})

    def _with_pvalue(self, value: Floats, variances: Floats, regressors: int) -> Estimate:
        """The pooled statistic is a variance-weighted mean of skewed terms, so it is compared
        with the gamma distribution of the same mean and variance rather than the normal."""
        from scipy.special import gammaincc

        mean, variance = tabulated_moments(self.trend, regressors, "LM", "kpss")
        spread = variance * (variances**2).sum(axis=1) / variances.sum(axis=1) ** 2
        pvalue = gammaincc(mean**2 / spread, value * mean / spread)
        return Estimate(value, (value - mean) / np.sqrt(spread), pvalue)

    def _sur_residuals(self, panel: Panel, terms: list[Term], first: int, stop: int) -> Floats:
        """One feasible GLS step from the least-squares errors; the residuals are not whitened."""
        replications, count, size = panel.replications, panel.shape.units, len(terms) - 1
        y, x = panel.series()
        slopes = least_squares(y, x, deterministic(self.trend) + terms, first, stop).coefficients
        # Terms that all equations share can be projected out first. Time stays the fast axis.
        columns = detrended(term_columns(y, x, terms, first, stop).swapaxes(0, 1), self.trend)
        columns = columns.transpose(1, 2, 0)
        regressors, errors = columns[:, :-1], columns[:, -1:]
        errors -= slopes[-size:].T[:, None] @ regressors
        # The step regresses those errors on the regressors.
        stacked = columns.reshape(replications, count * (size + 1), -1)
        products = (stacked @ stacked.mT).reshape(replications, count, size + 1, count, size + 1)
        precision = np.linalg.inv(products[:, :, -1, :, -1])
        normal = products[:, :, :-1, :, :-1] * precision[:, :, None, :, None]
        right = products[:, :, :-1, :, -1] @ precision[..., None]
        unknowns = (replications, count * size, -1)
        steps = np.linalg.solve(normal.reshape(unknowns), right.reshape(unknowns))
        return np.ascontiguousarray((errors - steps.reshape(-1, 1, size) @ regressors)[:, 0].T)
