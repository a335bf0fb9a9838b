"""Least squares for many series and many nested models, from one set of cross products.

Where the normal equations would lose too many digits (explosive series, large means), that
series is redone by a QR factorisation. Collinear terms give NaN.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mcframe.kernels.series import grouped_products
from mcframe.kernels.terms import Term, term_columns, term_table
from mcframe.panel import Floats, Ints

# A pivot that is this share of its term's sum of squares still has about ten good digits.
WEAK_PIVOT = 1e-6
# Under QR, a term whose residual norm is this share of its norm is rounding error.
COLLINEAR = 1e-14


def triangular_factor(columns: Floats) -> Floats:
    """The R of a QR factorisation, for each of a stack of matrices."""
    return np.asarray(np.linalg.qr(columns, mode="r"))


class Submodel(NamedTuple):
    """A regression on some of the terms, in their order, over periods first to stop - 1."""

    terms: tuple[Term, ...]
    first: int
    stop: int


class RegressionFit(NamedTuple):
    """Per series: a coefficient for each regressor (0 if the model leaves it out), the sum of
    squares of the last regressor once the others are projected out, and the RSS."""

    coefficients: Floats
    purged: Floats
    rss: Floats


class _SearchPlan(NamedTuple):
    first: int
    stop: int
    extra_rows: Ints
    columns: Ints
    models: Ints
    uses: Floats


def _follows_from(later: Submodel, earlier: Submodel) -> bool:
    """Whether it only drops regressors and adds rows at the end, as one lead fewer does."""
    same_start = later.first == earlier.first
    return same_start and later.stop >= earlier.stop and set(later.terms) <= set(earlier.terms)


@lru_cache(maxsize=64)
def _search_plan(terms: tuple[Term, ...], models: tuple[Submodel, ...]) -> _SearchPlan:
    """The models as the tables that the loops read."""
    firsts, stops = [model.first for model in models], [model.stop for model in models]
    first, stop = max(firsts), min(stops)
    extra_rows = np.array([*range(min(firsts), first), *range(stop, max(stops))], dtype=np.int64)
    columns = np.zeros((len(models), len(terms)), dtype=np.int64)
    table = np.zeros((len(models), 4), dtype=np.int64)
    uses = np.zeros((len(terms) + len(extra_rows), len(models)))
    follows = [
        False,
        *(_follows_from(later, earlier) for earlier, later in pairwise(models)),
        False,
    ]
    regressors: list[int] = []
    # Backwards, so that each model can list its regressors after those of the one that follows it.
    for index, model in reversed(list(enumerate(models))):
        positions = [terms.index(term) for term in model.terms]
        listed_first = regressors if follows[index + 1] else []
        regressors = list(dict.fromkeys(listed_first + positions[:-1]))
        start, end = np.searchsorted(extra_rows, [model.first, model.stop])
        columns[index, : len(positions)] = [*regressors, positions[-1]]
        table[index] = len(positions), start, end, follows[index]
        uses[positions, index] = 1
        uses[len(terms) + start : len(terms) + end, index] = 1
    return _SearchPlan(first, stop, extra_rows, columns, table, uses)


class Regression:
    """Models whose terms are among `terms`. The last term is every model's dependent variable."""

    def __init__(
        self, y: Floats, x: Floats | None, terms: Sequence[Term], models: Sequence[Submodel]
    ) -> None:
        self.y = y
        self.x = np.empty((0, *y.shape)) if x is None else x
        self.terms, self.models = tuple(terms), tuple(models)
        self._plan = plan = _search_plan(self.terms, self.models)
        grouped = grouped_products(y, x, terms, plan.first, plan.stop, plan.extra_rows)
        self._inputs = (*grouped, term_table(self.terms))

    def rss(self, shared_rows: bool = False) -> Floats:
        """The RSS of every model, (models, S): on its own rows, or on those that all share."""
        from mcframe.kernels.loops import regression_loops

        plan = self._plan
        table = plan.models * np.array([1, 0, 0, 1]) if shared_rows else plan.models
        out = np.empty((len(self.models) + 1, self.y.shape[1]))
        regression_loops.search(*self._inputs, plan.columns, table, out)
        weak = np.flatnonzero(out[-1] < WEAK_PIVOT)
        if not len(weak):
            return out[:-1]
        for index, model in enumerate(self.models):
            rows = model._replace(first=plan.first, stop=plan.stop) if shared_rows else model
            out[index, weak] = self._fit_by_qr(rows, weak).rss
        return out[:-1]

    def fit(self, choice: Ints | None = None) -> RegressionFit:
        """Fit each series with the model that `choice` gives it; by default the first."""
        from mcframe.kernels.loops import regression_loops

        choice = np.zeros(self.y.shape[1], np.int64) if choice is None else choice
        out = np.empty((len(self.terms) + 2, len(choice)))
        uses = self._plan.uses.take(choice, axis=1)
        regression_loops.fit(
            *self._inputs, np.flatnonzero(uses[: len(self.terms)].any(1)), uses, out
        )
        fit = RegressionFit(out[:-3], out[-3], out[-2])
        weak = out[-1] < WEAK_PIVOT
        if not weak.any():
            return fit
        for index in np.unique(choice[weak]):
            series = np.flatnonzero(weak & (choice == index))
            stable = self._fit_by_qr(self.models[index], series)
            for whole, part in zip(fit, stable, strict=True):
                whole[..., series] = part
        return fit

    def _fit_by_qr(self, model: Submodel, series: Ints) -> RegressionFit:
        columns = term_columns(self.y[:, series], self.x[:, :, series], *model)
        with np.errstate(all="ignore"):
            norms = np.sqrt(np.einsum("srt,srt->st", columns, columns))
            columns[~np.isfinite(norms).all(axis=1)] = 0
            triangle = triangular_factor(columns)
            diagonal = np.abs(np.diagonal(triangle, axis1=1, axis2=2))
            failed = ~(diagonal > COLLINEAR * norms).all(axis=1)
        triangle[failed] = np.eye(len(model.terms))
        solved = np.linalg.solve(triangle[:, :-1, :-1], triangle[:, :-1, -1:])[:, :, 0]
        coefficients = np.zeros((len(self.terms) - 1, len(series)))
        coefficients[[self.terms.index(term) for term in model.terms[:-1]]] = solved.T
        fit = RegressionFit(coefficients, diagonal[:, -2] ** 2, diagonal[:, -1] ** 2)
        for part in fit:
            part[..., failed] = np.nan
        return fit


def least_squares(
    y: Floats, x: Floats | None, terms: Sequence[Term], first: int, stop: int
) -> RegressionFit:
    """Regress the last term on the others, for each series."""
    return Regression(y, x, terms, [Submodel(tuple(terms), first, stop)]).fit()
