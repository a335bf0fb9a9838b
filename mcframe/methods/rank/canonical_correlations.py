"""Canonical correlations of vector autoregressions.

A batch of systems has shape (B, T, p). `lags` counts lagged differences, and `seasons` the
periods in a year: 1 means no seasonal dummies.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcframe.errors import InputError
from mcframe.kernels import (
    Term,
    change,
    deterministic,
    level,
    squared_singular_values,
    triangular_factor,
)
from mcframe.methods.base import Trend
from mcframe.methods.estimators.unit_regressions import NOTHING_LEFT
from mcframe.methods.shared.lag_search import LagCriterion, penalty
from mcframe.panel import Floats

# The deterministic terms of each case, restricted or not.
DETERMINISTIC_TERMS_BY_CASE: dict[str, Trend] = {
    "n": "n",
    "rc": "c",
    "c": "c",
    "rt": "ct",
    "ct": "ct",
}
# The term that enters through the cointegrating relations alone.
RESTRICTED_TERMS = {"rc": "constant", "rt": "trend"}
CRITERIA: tuple[LagCriterion, ...] = ("aic", "bic", "hqic")


def _count_unrestricted_terms(trend: str) -> int:
    count = len(deterministic(DETERMINISTIC_TERMS_BY_CASE[trend]))
    return count - 1 if trend in RESTRICTED_TERMS else count


def fewest_periods(size: int, lags: int, trend: str, seasons: int = 1) -> int:
    count = len(deterministic(DETERMINISTIC_TERMS_BY_CASE[trend])) + seasons - 1 + size * (lags + 2)
    return lags + 2 + count


class ModelVariables(NamedTuple):
    """The error-correction model's variables, each (B, rows, columns). `free` holds the
    unrestricted terms, and `levels` the lagged levels and then any restricted term."""

    free: Floats
    lagged: Floats
    levels: Floats
    changes: Floats


def model_variables(series: Floats, lags: int, trend: str, seasons: int) -> ModelVariables:
    changes, rows = np.diff(series, axis=1), series.shape[1] - lags - 1
    terms = _count_unrestricted_terms(trend)
    time = np.arange(rows)[:, None]
    # Centred dummies sum to zero over a year, and so add no drift to the levels.
    dummies = (time % seasons == np.arange(seasons - 1)) - 1 / seasons
    free = np.hstack([np.vander(np.linspace(-1, 1, rows), terms, increasing=True), dummies])
    lagged = [changes[:, lags - lag : lags - lag + rows] for lag in range(1, lags + 1)]
    levels = series[:, lags:-1]
    if trend in RESTRICTED_TERMS:
        restricted = np.broadcast_to(time if trend == "rt" else 1.0, (len(series), rows, 1))
        levels = np.concatenate([levels, restricted], axis=2)
    return ModelVariables(
        np.broadcast_to(free, (len(series), *free.shape)),
        np.concatenate([levels[:, :, :0], *lagged], axis=2),
        levels,
        changes[:, lags:],
    )


def kernel_terms(count: int, lags: int, trend: str) -> tuple[list[Term], int]:
    """The `model_variables` of `count` series with no seasons, as terms; and how many are free."""
    series, fixed = range(count), deterministic(DETERMINISTIC_TERMS_BY_CASE[trend])
    free = _count_unrestricted_terms(trend)
    terms = [
        *fixed[:free],
        *(change(v, lag) for lag in range(1, lags + 1) for v in series),
        *(level(v, 1) for v in series),
        *fixed[free:],
        *(change(v) for v in series),
    ]
    return terms, free


class TriangularFactors(NamedTuple):
    """Blocks of the triangular factor R of those columns, for what is left after the free
    terms. `levels` and `explained` have a row per lagged difference, per lagged level and for a
    restricted term; `unexplained` is the factor of the residuals."""

    levels: Floats
    explained: Floats
    unexplained: Floats


def split_triangle(triangle: Floats, free: int, count: int, restricted: bool) -> TriangularFactors:
    """Of the factor of `free` terms and the other columns of `count` series."""
    upper = triangle[:, free:-count]
    width = count + 1 if restricted else count
    levels = upper[:, :, -count - width : -count]
    return TriangularFactors(levels, upper[:, :, -count:], triangle[:, -count:, -count:])


def is_collinear(triangles: Floats) -> NDArray[np.bool_]:
    """For each triangular factor, whether the terms before it leave nothing of some term."""
    pivots = np.diagonal(triangles, axis1=1, axis2=2) ** 2
    squares = np.einsum("srt,srt->st", triangles, triangles)
    return ~np.all(pivots > NOTHING_LEFT * squares, axis=1)


class SingularSystem(InputError, np.linalg.LinAlgError):
    """Real data are refused for it, and a simulated panel counts as a failed replication."""


def factorise(
    series: Floats, lags: int, trend: str, seasons: int = 1, refuse_singular: bool = False
) -> TriangularFactors:
    parts = model_variables(series, lags, trend, seasons)
    triangle = triangular_factor(np.concatenate(parts, axis=2))
    if refuse_singular and is_collinear(triangle).any():
        raise SingularSystem(
            "the series are collinear with each other or with their lags. Leave out a series that "
            "repeats another, or that is a lag or a difference of others"
        )
    return split_triangle(triangle, parts.free.shape[2], series.shape[2], trend in RESTRICTED_TERMS)


def information_criteria(series: Floats, orders: range, trend: str, seasons: int) -> Floats:
    """(B, orders, CRITERIA), for the model of full rank, on the rows that all orders share."""
    free, lagged, levels, changes = model_variables(series, orders[-1], trend, seasons)
    triangle = triangular_factor(np.concatenate([free, levels, lagged, changes], axis=2))
    _, rows, count = changes.shape
    found = []
    penalties = np.array([penalty(criterion, rows) for criterion in CRITERIA])
    for lags in orders:
        regressors = free.shape[2] + levels.shape[2] + lags * count
        left = triangular_factor(triangle[:, regressors:, -count:])
        fit = np.log(np.diagonal(left, axis1=1, axis2=2) ** 2 / rows).sum(axis=1)
        found.append(fit[:, None] + penalties * count * regressors / rows)
    return np.stack(found, axis=1)


def normalised_vectors(vectors: Floats, rank: int) -> Floats:
    """The basis of the first `rank` vectors in which the first `rank` series have the identity."""
    rest = np.linalg.solve(vectors[:rank, :rank].T, vectors[rank:, :rank].T).T
    return np.vstack([np.eye(rank), rest])


def _whitened(explained: Floats, unexplained: Floats) -> Floats:
    """Its squared singular values s give the squared canonical correlations s / (1 + s)."""
    return np.linalg.solve(unexplained.mT, explained.mT).mT


def _correlations(explained: Floats, unexplained: Floats) -> Floats:
    ratios = squared_singular_values(explained, unexplained)
    return ratios / (1 + ratios)


def johansen_eigenvalues(factors: TriangularFactors) -> Floats:
    """Of the differences with the lagged levels, largest first."""
    count = factors.levels.shape[2]
    return _correlations(factors.explained[:, -count:], factors.unexplained)


def johansen_vectors(factors: TriangularFactors) -> Floats:
    """One cointegrating vector per column, in the order of the eigenvalues."""
    count = factors.levels.shape[2]
    whitened = _whitened(factors.explained[:, -count:], factors.unexplained)
    left = np.linalg.svd(whitened, full_matrices=False)[0]
    return np.linalg.solve(factors.levels[:, -count:], left)


def _explained_levels(factors: TriangularFactors, all_lags: bool) -> Floats:
    first = 0 if all_lags else -factors.levels.shape[2]
    return factors.explained[:, first:] + factors.levels[:, first:]


def box_tiao_eigenvalues(factors: TriangularFactors, all_lags: bool) -> Floats:
    """Of the levels with the lagged levels, or with all their lags, smallest first."""
    return _correlations(_explained_levels(factors, all_lags), factors.unexplained)[:, ::-1]


def box_tiao_vectors(factors: TriangularFactors, all_lags: bool) -> Floats:
    """The combinations of the levels, least predictable first."""
    whitened = _whitened(_explained_levels(factors, all_lags), factors.unexplained)
    right = np.linalg.svd(whitened, full_matrices=False)[2]
    return np.linalg.solve(factors.unexplained, right.mT)[:, :, ::-1]
