"""The Breusch-Pagan LM and Pesaran CD tests, on residuals of the error-correction regression."""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from mcframe.errors import InputError, OptionError
from mcframe.kernels import triangular_factor
from mcframe.kernels.terms import term_columns
from mcframe.methods.base import (
    LEVEL,
    Count,
    Estimate,
    Invariance,
    Method,
    Outcome,
    Statistic,
    Streams,
    Trend,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Caution, Independence, Note
from mcframe.methods.dependence.correlations import (
    FEWEST_SHARED_ROWS,
    correlated_pairs,
    correlation_matrix,
)
from mcframe.methods.exhibit import Exhibit
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.error_correction import EcmSpecification
from mcframe.methods.shared.residuals import residuals
from mcframe.panel import Floats, Ints, Panel, Shape

MOST_UNITS_IN_A_MATRIX = 500
# Of the units' typical change. A mean over units that moves less is rounding error.
FLAT_MEAN = 0.01
# A caution needs a smaller p-value than a conclusion does: it is tested on every panel, twice.
EVIDENT = 0.01


class Dependence(Method):
    name: ClassVar[str] = "dependence"
    title: ClassVar[str] = "Breusch-Pagan LM and Pesaran CD tests"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.INDEPENDENCE
    alternative: ClassVar[str] = "the errors of different units are correlated"
    allows_unbalanced: ClassVar[bool] = True
    min_regressors: ClassVar[int] = 0
    min_units: ClassVar[int] = 2

    conventions: Literal["textbook", "stata"] = "textbook"
    trend: Trend = "c"
    lags: Count = 1
    leads: Count = 0
    slopes: Literal["common", "unit"] = "common"
    correlations: Annotated[bool, Field(description="On data, show their matrix")] = False

    @property
    def invariances(self) -> set[Invariance]:
        # Common slopes take in the slope of the trend too.
        common_trend = self.slopes == "common" and self.trend == "ct"
        return usual_invariances("c" if common_trend else self.trend)

    def _specification(self, regressors: int) -> EcmSpecification:
        return EcmSpecification(self.trend, regressors, (self.lags,) * 2, (self.leads,) * 2)

    def check(self, shape: Shape) -> None:
        if self.correlations and shape.units > MOST_UNITS_IN_A_MATRIX:
            raise OptionError(
                f"the matrix of correlations is N by N, so its limit is {MOST_UNITS_IN_A_MATRIX} "
                f"units, not {shape.units:,}. Without correlations, the tests take any number",
                ("correlations",),
            )

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return Statistic("LM", "right", True), Statistic("CD", "both", True)

    def min_periods(self, shape: Shape) -> int:
        lost = (self.lags + self.leads + 1) * (2 if self.conventions == "stata" else 1)
        return max(self._specification(shape.regressors).min_periods(), lost + FEWEST_SHARED_ROWS)

    def effort(self, shape: Shape) -> int:
        # Common slopes are fitted on all columns of all units, written out.
        return super().effort(shape) * 2 * (self.lags + self.leads + 2)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        if self.demean or is_demeaned(panel):
            note = (
                "Demeaned errors add up to zero in each period, so those of independent units have "
                f"a correlation of about -1/(N - 1) = {-1 / (panel.shape.units - 1):.2g}. CD then "
                "rejects nearly always, and LM too often. Test the data before demeaning."
            )
            reason = "demeaning itself correlates the units, which CD and LM take for dependence"
            return [Caution(note, reason, fatal=True)]
        remedy = Independence().remedy
        note = f"Dependence distorts the p-values of panel cointegration tests; {remedy}."
        rejected = any(pvalue < LEVEL for pvalue in pvalues_by_test(outcome).values())
        return [note] if rejected else self._hidden_by_common_slopes(panel)

    def _hidden_by_common_slopes(self, panel: Panel) -> list[Note]:
        """Other methods caution against dependence by the units' own regressions. Where those
        find it and this test does not, the user should hear it here too."""
        if self.slopes == "unit":
            return []
        by_unit = self.model_copy(update={"slopes": "unit"}).compute(panel)
        found = evident_dependence(panel, self, by_unit)
        if not found:
            return []
        note = (
            "This test gives all units the same slopes, and unequal slopes can hide dependence. "
            f"With --option slopes=unit it is evident ({found})."
        )
        return [Caution(note, "each unit's own regression does show dependence")]

    def _exhibits(self, panel: Panel, outcome: Outcome, names: Sequence[str]) -> list[Exhibit]:
        if not self.correlations:
            return []
        units = panel.unit_names or ()
        firsts, stops = self._windows(panel)
        matrix = correlation_matrix(self._errors(panel), firsts, stops)
        note = (
            f"Each is over {stops[0] - firsts[0]} periods."
            if panel.balanced
            else f"Each is over the periods that the two share, if at least {FEWEST_SHARED_ROWS}."
        )
        title = f"Correlations of the residuals of D.{names[0]}"
        rows, decimals = [(unit,) for unit in units], dict.fromkeys(units, 4)
        return [Exhibit("correlations", title, ["unit"], rows, units, matrix, decimals, [note])]

    def _windows(self, panel: Panel) -> tuple[Ints, Ints]:
        """The first period of each unit's correlations, and the one after the last."""
        periods, _, count = panel.y.shape
        spans = np.tile([0, periods], (count, 1)) if panel.spans is None else panel.spans
        firsts, stops = spans.T
        # xttest2 rebuilds the residuals from the fitted rows alone, and so loses the lags and
        # leads a second time.
        trims = 2 if self.conventions == "stata" else 1
        return firsts + trims * (self.lags + 1), stops - trims * self.leads

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        from scipy.special import chdtrc

        # xttest2 still multiplies by the rows of the fit.
        lost_again = self.lags + 1 + self.leads if self.conventions == "stata" else 0
        lm, cd = np.zeros((2, panel.replications))
        count = 0
        for pairs in correlated_pairs(self._errors(panel), *self._windows(panel)):
            lm += (pairs.rows + lost_again) * pairs.squares
            cd += np.sqrt(pairs.rows + lost_again) * pairs.total
            count += pairs.number
        if not count:
            raise InputError("no two units share enough periods for a test of dependence")
        cd /= np.sqrt(count)
        return Outcome(
            {"LM": Estimate(lm, None, chdtrc(count, lm)), "CD": normal_test(cd, cd, "both")}
        )

    def _errors(self, panel: Panel) -> Floats:
        """With shape (T, R, N), and 0 outside each unit's regression."""
        terms = list(self._specification(len(panel.x)).terms(self.lags, self.leads))
        errors = np.zeros(panel.y.shape)
        first = self.lags + 1
        blocks = []
        for units, start, part in panel.balanced_parts():
            stop = len(part.y) - self.leads
            place = (slice(start + first, start + stop), slice(None), units)
            if self.slopes == "unit":
                found = residuals(*part.series(), terms, first, stop)
                errors[place] = found.reshape(stop - first, -1, len(units))
                continue
            columns = term_columns(*part.series(), terms, first, stop)
            if self.trend != "n":
                columns = (columns - columns.mean(axis=1, keepdims=True))[:, :, 1:]
            blocks.append(
                (place, columns.reshape(panel.replications, len(units), stop - first, -1))
            )
        if blocks:
            stacked = np.hstack([c.reshape(len(c), -1, c.shape[-1]) for _, c in blocks])
            triangle = triangular_factor(stacked)
            slopes = np.linalg.solve(triangle[:, :-1, :-1], triangle[:, :-1, -1:])
            for place, columns in blocks:
                found = columns[..., -1] - (columns[..., :-1] @ slopes[:, None])[..., 0]
                errors[place] = found.transpose(2, 0, 1)
        return errors


def pvalues_by_test(outcome: Outcome) -> dict[str, float]:
    return {name: float(np.asarray(e.pvalue)[0]) for name, e in outcome.statistics.items()}


def lm_rejects(panel: Panel, test: Dependence, outcome: Outcome) -> bool:
    """Whether LM is evidently large, less what a short T and demeaning add to it."""
    from scipy.special import chdtrc

    count, rows = panel.shape.units, panel.lengths.mean() - test.lags - 1
    pairs = count * (count - 1) / 2
    bias_per_pair = 1 / (rows - 1)
    if test.demean or is_demeaned(panel):
        bias_per_pair += rows / (count - 1) ** 2
    added = pairs * bias_per_pair
    return bool(chdtrc(pairs, outcome.statistics["LM"].value[0] - added) < EVIDENT)


def evident_dependence(panel: Panel, test: Dependence, outcome: Outcome) -> str:
    """The p-values that call for a caution, in words; empty if there are none."""
    pvalues = pvalues_by_test(outcome)
    tests = []
    if pvalues["CD"] < EVIDENT:
        tests.append("CD")
    # With more units than periods, LM rejects independence far too often.
    if panel.shape.units < panel.shape.periods and lm_rejects(panel, test, outcome):
        tests.append("LM")
    return ", ".join(f"{name} p-value {pvalues[name]:.3f}" for name in tests)


def is_demeaned(panel: Panel) -> bool:
    """Whether the first panel's y came with each period's mean over units already taken out."""
    changes = np.diff(panel.y[:, 0], axis=0)
    changes = changes[np.isfinite(changes).any(axis=1)]
    # For independent units, the squared sums are as large as the sums of squares.
    spread, levels = np.nansum(changes**2), np.nansum(panel.y[:, 0], axis=1)
    sums = min((np.nansum(changes, axis=1) ** 2).sum(), (levels**2).sum())
    return bool(sums < FLAT_MEAN**2 * spread)
