"""Breitung's (2000) pooled unit-root test, and Breitung and Das's (2005) robust form of it."""

from typing import ClassVar

import numpy as np

from mcframe.kernels import change, combination, deterministic, least_squares, level
from mcframe.methods.base import (
    Count,
    Invariance,
    Outcome,
    Statistic,
    Streams,
    Trend,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Independence, Note, SizeCaution
from mcframe.methods.shared.autocorrelation import EVIDENT, autocorrelation_of_changes
from mcframe.methods.shared.residuals import by_panel, residuals
from mcframe.methods.unit_root.base import UnitRootTest
from mcframe.panel import Floats, Panel, Shape


class Breitung(UnitRootTest):
    name: ClassVar[str] = "breitung"
    title: ClassVar[str] = "Breitung's unit-root test"
    alternative: ClassVar[str] = "all units are stationary, with a common root"

    trend: Trend = "c"
    lags: Count = 0

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(self.trend)

    @property
    def independence(self) -> Independence | None:
        return Independence("lambda_robust allows for it, and so does cips")

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return Statistic("lambda", "left", True), Statistic("lambda_robust", "left", True)

    def min_periods(self, shape: Shape) -> int:
        return 2 * self.lags + 4

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes: list[Note] = []
        count, periods, _ = panel.shape
        rows = periods - self.lags - 1
        if rows < count:
            notes.append(
                f"lambda_robust estimates the covariances of {count} units from {rows} periods. It "
                "is meant for more periods than units, and otherwise rejects too seldom."
            )
        seen = panel.demeaned() if self.demean else panel
        autocorrelation, error = autocorrelation_of_changes(seen.y[:, 0])
        # That of a stationary series is negative, but then lags do no harm either.
        if not self.lags and abs(autocorrelation) > EVIDENT * error:
            note = (
                f"The changes have an autocorrelation of {autocorrelation:.2f}, and with no lags "
                "the test presumes none under the null. Give --lags 1 or more."
            )
            notes.append(SizeCaution(note, "the changes are autocorrelated, and there are no lags"))
        return notes

    def _purged_of_lags(self, y: Floats) -> tuple[Floats, Floats, Floats]:
        """Each series' levels, changes and variance, with a constant or no terms."""
        if self.trend == "c":
            y = y - y[self.lags]
        lagged = [change(0, lag) for lag in range(1, self.lags + 1)]
        levels, changes = (
            residuals(y, None, [*lagged, term], self.lags + 1, len(y))
            for term in (level(0, 1), change(0))
        )
        return levels, changes, np.einsum("ts,ts->s", changes, changes) / (len(changes) - 1)

    def _purged_of_trend(self, y: Floats) -> tuple[Floats, Floats, Floats]:
        """Each change loses the mean of the later ones, and each level the line from the first
        level to the last. The two are then uncorrelated under the null."""
        first = self.lags + 1
        terms = [*(change(0, lag) for lag in range(1, first)), change(0)]
        fit = least_squares(y, None, [*deterministic("c"), *terms], first, len(y))
        errors = combination(y, None, terms, [*-fit.coefficients[1:], 1.0])[first:]
        errors -= errors.mean(axis=0)
        sums = errors.cumsum(axis=0)[:-1]
        later = np.arange(len(sums), 0, -1)[:, None]
        # The errors add up to zero, so the sum of the later ones is minus the sum so far.
        changes = np.sqrt(later / (later + 1)) * (errors[:-1] + sums / later)
        return sums - errors[:-1], changes, fit.rss / (len(errors) - 1)

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        y, _ = panel.series()
        purged = self._purged_of_trend(y) if self.trend == "ct" else self._purged_of_lags(y)
        levels, changes, variances = (by_panel(part, panel) for part in purged)
        products = np.einsum("trn,trn->rn", levels, changes)
        squares = np.einsum("trn,trn->rn", levels, levels)
        weighted, precision = (products / variances).sum(axis=1), (squares / variances).sum(axis=1)
        pooled = weighted / np.sqrt(precision)
        errors = changes - (weighted / precision)[:, None] * levels
        free = len(y) - self.lags - 2
        robust = products.sum(axis=1) / np.sqrt(_sum_of_quadratic_forms(levels, errors) / free)
        return Outcome(
            {
                "lambda": normal_test(pooled, pooled, "left"),
                "lambda_robust": normal_test(robust, robust, "left"),
            }
        )


def _sum_of_quadratic_forms(levels: Floats, errors: Floats) -> Floats:
    """Σ_t Y_t' (Σ_s u_s u_s') Y_t, from (T, R, N) arrays. It works on the shorter side."""
    levels, errors = levels.swapaxes(0, 1), errors.swapaxes(0, 1)
    periods, units = levels.shape[1:]
    if periods < units:
        products = levels @ errors.mT
        return np.einsum("rts,rts->r", products, products)
    return np.einsum("rij,rij->r", levels.mT @ levels, errors.mT @ errors)
