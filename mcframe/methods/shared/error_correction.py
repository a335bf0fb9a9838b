"""The error-correction regression of one unit, for every candidate pair of lags and leads."""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from mcframe.kernels import Regression, RegressionFit, Submodel, Term, change, deterministic, level
from mcframe.methods.shared.lag_search import penalty
from mcframe.panel import Floats, Ints

Criterion = Literal["aic", "bic", "hqic", "stata", "original"]
# The lags and the leads of every unit, each with shape (R, N).
UnitOrders = tuple[Ints, Ints]


class EcmSpecification(NamedTuple):
    """`lags` and `leads` are ranges. Without `levels`, no cointegration is imposed."""

    trend: str
    regressors: int
    lags: tuple[int, int]
    leads: tuple[int, int]
    levels: bool = True

    @property
    def searches(self) -> bool:
        return self.lags[0] < self.lags[1] or self.leads[0] < self.leads[1]

    def terms(self, lags: int, leads: int) -> tuple[Term, ...]:
        """The regressors, with the lagged level of y last among them, and then the change in y."""
        variables = range(1, self.regressors + 1)
        return (
            *deterministic(self.trend),
            *(level(v, 1) for v in variables if self.levels),
            *(change(0, lag) for lag in range(1, lags + 1)),
            *(change(v, lag) for v in variables for lag in range(-leads, lags + 1)),
            *([level(0, 1)] if self.levels else []),
            change(0),
        )

    def coefficients(self, lags: Ints | int, leads: Ints | int) -> Ints:
        """How many there are at these orders."""
        fixed = len(deterministic(self.trend))
        if self.levels:
            fixed += 1 + self.regressors
        return np.asarray(fixed + lags + self.regressors * (lags + leads + 1))

    def min_periods(self) -> int:
        """One residual degree of freedom in the largest model."""
        lags, leads = self.lags[1], self.leads[1]
        return lags + leads + 2 + int(self.coefficients(lags, leads))


@lru_cache(maxsize=1024)
def is_regressor_change(term: Term) -> bool:
    return term.source > change(0).source and term != term.as_level()


@lru_cache(maxsize=64)
def _candidates(spec: EcmSpecification, periods: int) -> tuple[Ints, tuple[Submodel, ...]]:
    # From high to low as in xtwest, so that a tie goes to the larger orders.
    orders = [
        (lags, leads)
        for lags in range(spec.lags[1], spec.lags[0] - 1, -1)
        for leads in range(spec.leads[1], spec.leads[0] - 1, -1)
    ]
    models = tuple(Submodel(spec.terms(p, q), p + 1, periods - q) for p, q in orders)
    return np.array(orders).T, models


class ErrorCorrection:
    """The candidates for S series of one length: y is (T, S) and x is (K, T, S)."""

    def __init__(self, y: Floats, x: Floats, spec: EcmSpecification) -> None:
        self.y, self.x, self.spec = y, x, spec
        self._orders, models = _candidates(spec, len(y))
        self.terms = models[0].terms
        self._regression = Regression(y, x, self.terms, models)

    def select(self, criterion: Criterion) -> tuple[Ints, Ints]:
        """The lags and the leads of each series."""
        best = np.zeros(self.y.shape[1], np.int64)
        if self.spec.searches:
            best = self._scores(criterion).argmin(axis=0)
        return self._orders[0, best], self._orders[1, best]

    def orders(
        self, criterion: Criterion, fixed_orders: UnitOrders | None, units: Ints
    ) -> tuple[Ints, Ints]:
        """The `fixed_orders` of these units of a panel; without any, the criterion's choice."""
        if fixed_orders is None:
            return self.select(criterion)
        return fixed_orders[0][:, units].ravel(), fixed_orders[1][:, units].ravel()

    def _scores(self, criterion: Criterion) -> Floats:
        lags, leads = self._orders[:, :, None]
        rows, size = len(self.y) - lags - leads - 1, self.spec.coefficients(lags, leads)
        rss = self._regression.rss(shared_rows=criterion not in ("stata", "original"))
        if criterion == "stata":
            return rows * np.log(rss) + (rows * (1 + np.log(2 * np.pi / rows)) + 2 * size)
        # The others are ln(RSS / n) plus a penalty, and so rank as their exponentials do.
        if criterion != "original":
            return rss * np.exp(penalty(criterion, int(rows.min())) * size / rows.min())
        return rss * (np.exp(2 * (lags + leads) / (rows.min() + 1)) / rows)

    def fit(self, lags: Ints, leads: Ints) -> RegressionFit:
        lead_count = self.spec.leads[1] - self.spec.leads[0] + 1
        choice = (self.spec.lags[1] - lags) * lead_count + self.spec.leads[1] - leads
        return self._regression.fit(choice)

    def remainder(
        self, fit: RegressionFit, keep_regressor_changes: bool
    ) -> tuple[list[Term], list[Floats]]:
        """Terms and weights of the change in y less the fit, or less all but its Δx block."""
        used = np.ravel(fit.coefficients.any(axis=1))
        taken = [
            (term, -coefficient)
            for term, coefficient, some in zip(self.terms[:-1], fit.coefficients, used, strict=True)
            if some and not (keep_regressor_changes and is_regressor_change(term))
        ]
        taken.append((change(0), np.ones_like(fit.rss)))
        return [term for term, _ in taken], [weight for _, weight in taken]
