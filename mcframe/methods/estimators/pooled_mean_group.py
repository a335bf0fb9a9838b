"""Pesaran, Shin and Smith's (1999) pooled mean group (PMG), with the mean group, dynamic fixed
effects, and the Hausman test of equal long-run slopes."""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from mcframe.kernels import combination, cross_products, deterministic, level, term_triangles
from mcframe.kernels.regression import COLLINEAR
from mcframe.methods.base import Count, Estimate, Outcome, Statistic, Streams
from mcframe.methods.caution import Caution, Independence, Note
from mcframe.methods.estimators import pmg_likelihood as likelihood
from mcframe.methods.estimators import unit_regressions as unit
from mcframe.methods.estimators.ardl import (
    ArdlEstimator,
    adjustment_notes,
    mean_speed,
    outlier_cautions,
    short_run_exhibit,
)
from mcframe.methods.estimators.base import Inference
from mcframe.methods.exhibit import Exhibit
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.residuals import partial_out, pooled, regressor_levels
from mcframe.methods.shared.unit_by_unit import on_own_spans
from mcframe.panel import Floats, Ints, Panel, Shape

PMG, MEAN_GROUP, FIXED_EFFECTS = "pooled mean group", "mean group", "dynamic fixed effects"
HAUSMAN = "hausman"
# Maxima whose log-likelihoods differ by less are the same one.
SAME_HEIGHT = 1e-6
STARTING_UNITS = 7
# A maximum whose log-likelihood is this much lower is no serious competitor.
FAR_LOWER = 5
NOT_SETTLED = (
    "the long-run slopes do not settle at a maximum of the likelihood. That happens when y does "
    "not return to a relation with x"
)


class UnitRegressions(NamedTuple):
    """`triangles` are the (R, N, C, C) triangular factors of each unit's terms: `fixed`
    deterministic ones, the changes, y_{t-1}, each x, and Δy. They are NaN if collinear."""

    triangles: Floats
    rows: Ints
    fixed: int
    regressors: int

    @property
    def long_run(self) -> Floats:
        """The factor of y_{t-1}, x and Δy, once the short-run terms are taken out."""
        size = self.regressors + 2
        return self.triangles[..., -size:, -size:]

    def coefficients(self) -> Floats:
        """Those of each unit's own least squares."""
        return np.linalg.solve(self.triangles[..., :-1, :-1], self.triangles[..., :-1, -1:])[..., 0]

    def short_run(self, slopes: Floats, speeds: Floats) -> Floats:
        """Each unit's short-run coefficients, given (R, K) long-run slopes and (R, N) speeds."""
        count = self.triangles.shape[-1] - self.regressors - 2
        top = self.triangles[..., :count, :]
        errors = top[..., count] - np.einsum("rnak,rk->rna", top[..., count + 1 : -1], slopes)
        left = top[..., -1] - speeds[..., None] * errors
        return np.linalg.solve(top[..., :count], left[..., None])[..., 0]

    def long_run_slopes(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """The slopes and the speed that these coefficients imply."""
        speeds = coefficients[..., -self.regressors - 1]
        return -coefficients[..., -self.regressors :] / speeds[..., None], speeds


def _fixed_effects(regressions: UnitRegressions) -> tuple[Floats, Floats]:
    """The coefficients of one regression on all units, each with its own deterministic terms, and
    their covariance, clustered by unit."""
    factors = regressions.triangles[..., regressions.fixed :, regressions.fixed :]
    products = factors.mT @ factors
    bread = np.linalg.inv(products.sum(axis=1)[:, :-1, :-1])
    coefficients = unit.matrix_times_vector(bread, products.sum(axis=1)[:, :-1, -1])
    fitted = unit.matrix_times_vector(products[..., :-1, :-1], coefficients[:, None])
    scores = products[..., :-1, -1] - fitted
    count, rows = len(regressions.rows), regressions.rows.sum()
    free = rows - coefficients.shape[1] - count * regressions.fixed
    factor = count / (count - 1) * (rows - 1) / free
    return coefficients, factor * bread @ (scores.mT @ scores) @ bread


def _ratio_errors(slopes: Floats, speeds: Floats, covariance: Floats) -> Floats:
    """The delta method, from the covariance of the coefficients. Its last K + 1 are the speed and
    those of x."""
    size = slopes.shape[1] + 1
    identity = np.broadcast_to(np.eye(size - 1), (*slopes.shape, size - 1))
    gradient = -np.concatenate([slopes[..., None], identity], axis=2) / speeds[:, None, None]
    return unit.standard_errors(gradient @ covariance[:, -size:, -size:] @ gradient.mT)


def _own_starts(regressions: UnitRegressions) -> list[Floats]:
    """Estimates that do not depend on the units' levels, as xtpmg's start does. Where groups of
    units have different slopes, each group can give the likelihood a peak. So the own slopes of
    the units that fit best are starts too."""
    factors, regressors = regressions.long_run, regressions.regressors
    own, _ = regressions.long_run_slopes(regressions.coefficients())
    fixed_effects, _ = regressions.long_run_slopes(_fixed_effects(regressions)[0])
    levels = factors[..., [*range(1, regressors + 1), 0]]
    static = partial_out((levels.mT @ levels).sum(axis=1), regressors)[0][..., 0]
    unexplained = np.abs(factors[..., -1, -1]) / np.linalg.norm(factors[..., -1], axis=2)
    best = np.argsort(unexplained, axis=1)[:, :STARTING_UNITS, None]
    of_best = np.take_along_axis(own, best, axis=1).swapaxes(0, 1)
    return [static, fixed_effects, np.median(own, axis=1), *of_best]


def _static_start(panel: Panel, first: int) -> Floats:
    """xtpmg's: pooled least squares of y_{t-1} on x, with no constant."""
    terms = [*regressor_levels(panel.x), level(0, 1)]
    parts = [part for _, _, part in panel.balanced_parts()]
    products = [cross_products(*part.series(), terms, first, len(part.y)) for part in parts]
    return partial_out(pooled(products, panel.replications), len(panel.x))[0][..., 0]


class PooledMeanGroup(ArdlEstimator):
    name: ClassVar[str] = "pmg"
    title: ClassVar[str] = "The pooled mean group, mean group and dynamic fixed effects estimators"
    inferences: ClassVar[tuple[Inference, ...]] = (
        Inference(PMG),
        Inference(MEAN_GROUP, "beta_mg", "se_mg", "t_mg"),
        Inference(FIXED_EFFECTS, "beta_dfe", "se_dfe", "t_dfe"),
    )

    conventions: Literal["textbook", "stata"] = "textbook"
    lags: Annotated[
        Count, Field(ge=1, description="The lags of y in levels, and by default of x")
    ] = 1

    @property
    def independence(self) -> Independence | None:
        return Independence("cs-ardl and cce allow for common factors")

    @property
    def lost_periods(self) -> tuple[int, int]:
        return max(self.lags, self.x_lags or 0), 0

    def min_periods(self, shape: Shape) -> int:
        terms = self.terms(shape.regressors)
        return self.lost_periods[0] + len(terms.short_run()) + len(terms.long_run())

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        speeds = [f"{se}phi{kind}" for kind in ("", "_mg", "_dfe") for se in ("", "se_")]
        further = [*map(Statistic, speeds), Statistic("loglik"), Statistic(HAUSMAN, "right", True)]
        return *super().statistics(shape), *further

    def hypothesis_of(self, statistic: str) -> Hypothesis:
        return Hypothesis.EQUAL_SLOPES if statistic == HAUSMAN else self.hypothesis

    def null_of(self, statistic: str, shape: Shape) -> str:
        return (
            "the long-run slopes are the same in all units" if statistic == HAUSMAN else self.null
        )

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes = [*adjustment_notes(panel, outcome), *outlier_cautions(panel, outcome)]
        if outcome.statistics[HAUSMAN].value[0] < 0:
            notes.append(
                "The Hausman statistic is negative, because the mean group has a smaller variance "
                "than the pooled mean group in some direction. Its p-value is then 1, which is no "
                "evidence that the slopes are equal."
            )
        with np.errstate(all="ignore"):
            maxima = self._maxima_cautions(panel.demeaned() if self.demean else panel, outcome)
        return [*notes, *maxima, *super().cautions(panel, outcome)]

    def _maxima_cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        """Of the other maxima that any of the starts leads to, the highest."""
        regressions = self._regressions(panel)
        starts = [*_own_starts(regressions), _static_start(panel, self.lost_periods[0])]
        slopes, heights = likelihood.local_maxima(regressions.long_run, regressions.rows, starts)
        own = outcome.statistics["loglik"].value[0]
        others = np.flatnonzero(
            (np.abs(heights[:, 0] - own) > SAME_HEIGHT) & np.isfinite(heights[:, 0])
        )
        if not len(others):
            return []
        best = others[heights[others, 0].argmax()]
        listed = ", ".join(f"{slope:.4g}" for slope in slopes[best, 0])
        note = (
            f"The likelihood has another maximum, where the long-run slopes are {listed}. Its "
            f"log-likelihood is {heights[best, 0]:.3f}, against {own:.3f} here."
        )
        if heights[best, 0] < own - FAR_LOWER:
            return [note]
        return [Caution(note, "the likelihood has several maxima")]

    def _regressions(self, panel: Panel) -> UnitRegressions:
        terms, first = self.terms(len(panel.x)), self.lost_periods[0]
        every = [*terms.short_run(), *terms.long_run()]
        (triangles,) = on_own_spans(
            lambda y, x: [term_triangles(y, x, every, first, len(y))], panel
        )
        pivots = np.abs(np.diagonal(triangles, axis1=2, axis2=3))
        triangles[~(pivots > COLLINEAR * np.linalg.norm(triangles, axis=2)).all(axis=2)] = np.nan
        fixed = len(deterministic(self.trend))
        return UnitRegressions(triangles, panel.lengths - first, fixed, len(panel.x))

    def _pooled_slopes(self, panel: Panel, regressions: UnitRegressions) -> Floats:
        if self.conventions == "stata":
            starts = [_static_start(panel, self.lost_periods[0])]
        else:
            starts = _own_starts(regressions)
        slopes, heights = likelihood.local_maxima(regressions.long_run, regressions.rows, starts)
        # The first start that reaches the highest maximum, so that rounding decides nothing.
        best = (heights >= heights.max(axis=0) - SAME_HEIGHT).argmax(axis=0)
        return slopes[best, np.arange(panel.replications)]

    def _pooled_coefficients(self, panel: Panel, regressions: UnitRegressions) -> Floats:
        """Each unit's coefficients on all its terms, under the pooled long-run slopes."""
        slopes = self._pooled_slopes(panel, regressions)
        speeds = likelihood.adjustments(regressions.long_run, regressions.rows, slopes).speeds
        levels = [speeds[..., None], -speeds[..., None] * slopes[:, None]]
        return np.concatenate([regressions.short_run(slopes, speeds), *levels], axis=2)

    def _residuals(self, panel: Panel) -> Floats:
        terms = self.terms(len(panel.x))
        coefficients = self._pooled_coefficients(panel, self._regressions(panel))
        found = np.zeros(panel.y.shape)
        for units, start, part in panel.balanced_parts():
            weights = [*-coefficients[:, units].reshape(-1, coefficients.shape[2]).T, 1.0]
            errors = combination(*part.series(), [*terms.short_run(), *terms.long_run()], weights)
            found[start : start + len(part.y), :, units] = errors.reshape(part.y.shape)
        return found

    def _exhibits(self, panel: Panel, outcome: Outcome, names: Sequence[str]) -> list[Exhibit]:
        regressions = self._regressions(panel)
        labels = self.terms(len(panel.x)).short_run_labels(names)
        if not labels:
            return []
        count, fixed = len(labels), regressions.fixed
        estimators = {}
        for estimator, coefficients in (
            (PMG, self._pooled_coefficients(panel, regressions)),
            (MEAN_GROUP, regressions.coefficients()),
        ):
            means, errors = unit.mean_group(coefficients[..., :count])
            estimators[estimator] = means[0], errors[0]
        coefficients, covariance = _fixed_effects(regressions)
        means, errors = np.full((2, count), np.nan)
        means[fixed:] = coefficients[0, : count - fixed]
        errors[fixed:] = unit.standard_errors(covariance)[0, : count - fixed]
        if fixed == 1:
            # The mean of the units' constants, weighted by their rows, as Stata reports it.
            top = regressions.triangles[0, :, 0]
            constants = (top[:, -1] - top[:, 1:-1] @ coefficients[0]) / top[:, 0]
            means[0] = np.average(constants, weights=regressions.rows)
            columns = np.average(top[:, 1:-1] / top[:, :1], axis=0, weights=regressions.rows)
            errors[0] = np.sqrt(columns @ covariance[0] @ columns)
        estimators[FIXED_EFFECTS] = means, errors
        title = f"Short-run coefficients, in the regression of D.{names[0]}"
        return [short_run_exhibit(title, labels, estimators)]

    def _hausman(
        self, differences: Floats, own: Floats, covariance: Floats, ratio: Floats
    ) -> Estimate:
        """`own` has each unit's slopes, and `covariance` is that of the pooled ones. `ratio` is the
        pooled mean group's residual variance over the mean group's."""
        from scipy.special import chdtrc

        count, regressors = own.shape[1:]
        centred = own - own.mean(axis=1, keepdims=True)
        spread = centred.mT @ centred / (count * (count - 1))
        if self.conventions == "stata":
            spread = spread * ratio[:, None, None] ** 2
        solved = np.linalg.solve(spread - covariance, differences[..., None])[..., 0]
        statistic = np.vecdot(differences, solved)
        return Estimate(statistic, None, chdtrc(regressors, np.maximum(statistic, 0)))

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        regressions = self._regressions(panel)
        factors, rows = regressions.long_run, regressions.rows
        slopes = self._pooled_slopes(panel, regressions)
        fit = likelihood.adjustments(factors, rows, slopes)
        covariance = likelihood.slope_covariance(factors, rows, slopes)
        own_slopes, own_speeds = regressions.long_run_slopes(regressions.coefficients())
        beta_mg, se_mg = unit.mean_group(own_slopes)
        within, clustered = _fixed_effects(regressions)
        beta_dfe, phi_dfe = regressions.long_run_slopes(within)
        found = {
            "beta": slopes,
            "se": unit.standard_errors(covariance),
            "beta_mg": beta_mg,
            "se_mg": se_mg,
            "beta_dfe": beta_dfe,
            "se_dfe": _ratio_errors(beta_dfe, phi_dfe, clustered),
        }
        outcome = self.outcome(found, {"beta": own_slopes}, panel.shape)
        ratio = (fit.variances * rows).sum(axis=1) / (factors[..., -1, -1] ** 2).sum(axis=1)
        statistics = {
            **outcome.statistics,
            **mean_speed(fit.speeds),
            **mean_speed(own_speeds, "_mg"),
            "phi_dfe": Estimate(phi_dfe),
            "se_phi_dfe": Estimate(unit.standard_errors(clustered)[:, -len(panel.x) - 1]),
            "loglik": Estimate(likelihood.log_likelihood(factors, rows, slopes)),
            HAUSMAN: self._hausman(beta_mg - slopes, own_slopes, covariance, ratio),
        }
        unsettled = np.isnan(slopes[:, 0]) & np.isfinite(beta_mg[:, 0])
        return Outcome(
            statistics,
            outcome.units | {"phi": fit.speeds, "phi_mg": own_speeds},
            failures=dict.fromkeys(np.flatnonzero(unsettled).tolist(), NOT_SETTLED),
        )
