"""A process that keeps the regressors as they were observed, and draws only y.

Squares, dummies and smooth series are not random walks, so no fitted process can draw them. Here
y is a fixed part, which the regressors explain in the short run, plus a series with a unit root.
"""

from dataclasses import replace

import numpy as np

from mcframe.calibration.fit.estimation import KeptParts, fit_series
from mcframe.calibration.fit.process import FittedProcess
from mcframe.calibration.fit.regressions import UnitRegressions, least_squares
from mcframe.calibration.fit.series import Spans, levels_of
from mcframe.calibration.fit.shrinkage import error_variances, shrinkage_factor
from mcframe.panel import Floats, Panel

# In a curved trend, the drift is a polynomial in time of this degree.
CURVE_DEGREE = 3


def _centred(changes: Floats, spans: Spans) -> Floats:
    """The last two axes are (period, unit)."""
    changes = changes * spans.has_change
    return (changes - changes.sum(axis=-2, keepdims=True) / spans.counts) * spans.has_change


def _cumulated(changes: Floats, spans: Spans) -> Floats:
    return np.pad(changes.cumsum(axis=0), ((1, 0), (0, 0))) * spans.has_level


def _drift_basis(spans: Spans, degree: int) -> Floats:
    """Orthonormal polynomials in time for each unit's changes, as (unit, period, degree)."""
    times = np.arange(len(spans.has_change))[:, None] - spans.first
    times = 2 * times / (spans.counts - 1) - 1
    powers = np.array([times**power * spans.has_change for power in range(degree + 1)])
    basis, triangle = np.linalg.qr(powers.T)
    return basis * np.sign(np.diagonal(triangle, axis1=1, axis2=2))[:, None]


def _less_drifts(changes: Floats, spans: Spans, basis: Floats) -> Floats:
    """The residuals of changes (series, period, unit) on a `_drift_basis`."""
    by_unit = (changes * spans.has_change).T
    return (by_unit - basis @ (basis.swapaxes(1, 2) @ by_unit)).T


def _changes_explained_by_regressors(levels: Floats, spans: Spans, basis: Floats) -> Floats:
    """One regression for all units, of the change of y on the changes of x: the present, the last
    and the next one, and their mean over units. Then each unit adds a shrunk slope of its own."""
    raw_changes = np.diff(levels[0], axis=1) * spans.has_change
    changes = _less_drifts(raw_changes, spans, basis)
    dy, dx = changes[0], changes[1:]
    padded = np.pad(dx, ((0, 0), (1, 1), (0, 0)))
    others = [padded[:, :-2], padded[:, 2:], spans.mean_over_units(dx[None])[0]]
    columns = np.concatenate([dx, *(_less_drifts(other, spans, basis) for other in others)])
    scales = np.sqrt((dy**2).sum(axis=0) / spans.counts)
    pooled = least_squares(
        (columns / scales).reshape(len(columns), -1).T, (dy / scales).reshape(-1, 1)
    )[:, 0]
    explained = np.tensordot(pooled, columns, 1)

    # All of a unit's slopes are shrunk alike. Those of x and its square are large and cancel, and
    # they would no longer cancel if each were shrunk by itself.
    left = (dy - explained).T[..., None]
    own = least_squares(dx.T, left)
    fitted = dx.T @ own
    freedom = spans.counts - len(dx) - basis.shape[2]
    variances = error_variances(((left - fitted) ** 2).sum(axis=1), freedom)
    factors = shrinkage_factor(np.linalg.norm(fitted, axis=1), len(dx) * variances)
    explained += (factors[:, None] * fitted)[..., 0].T

    slopes = pooled[: len(dx)] + factors * own[..., 0]
    return explained + np.einsum("ik,kti->ti", slopes, raw_changes[1:] - dx)


def _changes_of_curves(changes: Floats, spans: Spans, basis: Floats) -> Floats:
    """Each unit's polynomial, less what a random walk would show by chance. The draws add that
    again, and with it counted twice the tests would reject too often."""
    left = _less_drifts(changes[None], spans, basis)[0]
    scales = np.sqrt((left**2).sum(axis=0) / (spans.counts - basis.shape[2]))
    coefficients = np.einsum("itd,ti->id", basis, changes / scales)
    loadings, sizes, shapes = np.linalg.svd(coefficients, full_matrices=False)
    sizes = np.sqrt(np.maximum(sizes**2 - len(coefficients), 0))
    return np.einsum("itd,id->ti", basis, loadings * sizes @ shapes) * scales


def _long_run_slopes(
    regressions: UnitRegressions, y: Floats, on_null: Floats, scales: Floats
) -> Floats:
    """The pooled slopes in levels, plus a share of each unit's distance from them. `on_null` are
    the coordinates of null panels, which tell how much that distance varies by chance."""
    weighted = regressions.regressor_basis.swapaxes(1, 2) @ regressions.regressors
    weighted = weighted / scales[:, None, None]
    units, regressors, _ = weighted.shape
    # As (unit, regressor, panel), with the data first.
    coordinates = (np.concatenate([regressions.coordinates(y[None]), on_null]) / scales).T
    pooled = least_squares(
        weighted.reshape(-1, regressors), coordinates.reshape(units * regressors, -1)
    )
    distances = coordinates - weighted @ pooled
    chance = distances[..., 1:].var(axis=2).sum(axis=1)
    factors = shrinkage_factor(np.linalg.norm(distances[..., 0], axis=1), chance)
    own = least_squares(weighted, distances[..., :1])[..., 0]
    return pooled[:, 0] + np.sqrt(factors)[:, None] * own


def fit_with_kept_regressors(panel: Panel, trend: bool, curved: bool = False) -> FittedProcess:
    """The panel has passed `check_panel`, and may have no regressor. With `curved`, each unit
    also keeps a curved trend of its own."""
    regressions = UnitRegressions(panel, trend)
    spans = regressions.spans
    levels = levels_of(panel)
    y, x = levels[0, 0], levels[0, 1:]
    dy = np.diff(y, axis=0) * spans.has_change
    explained_changes = np.zeros_like(dy)
    basis = _drift_basis(spans, CURVE_DEGREE if curved else 0)
    if len(x):
        explained_changes += _changes_explained_by_regressors(levels, spans, basis)
    curve_changes = np.zeros_like(dy)
    if curved:
        curve_changes += _changes_of_curves(dy - explained_changes, spans, basis)
    explained_changes += curve_changes
    explained = _cumulated(explained_changes, spans)

    rest = replace(panel, y=panel.y - explained[:, None], x=panel.x[:0])
    kept = KeptParts(regressions, _cumulated(curve_changes, spans)) if len(x) or curved else None
    process, on_null = fit_series(rest, trend, kept)

    # Under the alternative, the equilibrium error takes the null's steps of y - slope * x.
    arrays = process.arrays
    slopes: Floats = np.empty((len(spans.first), 0))
    if len(x):
        slopes = _long_run_slopes(regressions, y, on_null, arrays.scale[:, 0])
    related = np.einsum("ik,kti->ti", slopes, np.diff(x, axis=1)) * spans.has_change
    first_x = x[:, spans.first, np.arange(len(spans.first))]
    fixed_steps = explained_changes - related
    arrays = replace(
        arrays,
        slope=slopes,
        intercept=arrays.start[:, 0] - (slopes * first_x.T).sum(axis=1),
        gap_scale=np.sqrt((_centred(dy - related, spans) ** 2).sum(axis=0) / spans.counts),
        gap_drift=trend * (arrays.drift[:, 0] + fixed_steps.sum(axis=0) / spans.counts),
    )
    if kept:
        gap_steps = np.pad(_centred(fixed_steps, spans), ((1, 0), (0, 0)))
        arrays = replace(arrays, observed_x=x.T, explained=explained.T, gap_step=gap_steps.T)
    return replace(process, arrays=arrays)
