"""The Breusch-Pagan LM and Pesaran CD tests, on the residuals of the error-correction regression
or of an estimator."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray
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
    Variables,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Caution, Independence, Note
from mcframe.methods.collinearity import RankCondition
from mcframe.methods.dependence.bias_corrected import cd_star, with_random_signs
from mcframe.methods.dependence.correlations import (
    FEWEST_SHARED_ROWS,
    correlated_pairs,
    correlation_matrix,
    sum_of_large_correlations,
)
from mcframe.methods.dependence.evidence import evident_dependence, is_demeaned, pvalues_by_test
from mcframe.methods.dependence.notes import (
    corrected_notes,
    demeaning_caution,
    estimator_cautions,
    residual_cautions,
)
from mcframe.methods.estimators.base import Estimator
from mcframe.methods.exhibit import Exhibit
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.registry import bundled_class
from mcframe.methods.shared.error_correction import EcmSpecification
from mcframe.methods.shared.residuals import residuals
from mcframe.methods.validation import validate_model
from mcframe.panel import Floats, Ints, Panel, Shape

MOST_UNITS_IN_A_MATRIX = 500
# xtcd2's number of components for CD*. A small panel gets fewer.
USUAL_FACTORS, UNITS_PER_FACTOR = 4, 4
CD_STAR = "CD_star"
# As the option `residuals`, it says that y holds the residuals.
GIVEN = "y"
ResidualSource = Literal[
    "y", "pooled", "lsdv", "mean-group", "cce", "amg", "fmols", "dols", "pmg", "cs-ardl"
]


class Dependence(Method):
    name: ClassVar[str] = "dependence"
    title: ClassVar[str] = "Breusch-Pagan LM and Pesaran CD tests"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.INDEPENDENCE
    alternative: ClassVar[str] = "the errors of different units are correlated"
    allows_unbalanced: ClassVar[bool] = True
    extra_option: ClassVar[str | None] = "estimator_variables"
    min_regressors: ClassVar[int] = 0
    min_units: ClassVar[int] = 2

    conventions: Literal["textbook", "stata"] = "textbook"
    trend: Trend = "c"
    lags: Count = 1
    leads: Count = 0
    slopes: Literal["common", "unit"] = "common"
    correlations: Annotated[bool, Field(description="On data, show their matrix")] = False
    residuals: Annotated[
        ResidualSource | None, Field(description="Test this estimator's residuals, or y itself")
    ] = None
    estimator: dict[str, Any] = Field(default_factory=dict, description="Its further options")
    estimator_variables: Annotated[Variables, Field(description="Its common or instruments")] = ()
    bias_corrected: Annotated[bool, Field(description="Add CD*, CDw and CDw+")] = False
    factors: Annotated[Count | None, Field(ge=1, description="Those that CD* removes")] = None

    @property
    def _corrects_bias(self) -> bool:
        return self.bias_corrected or self.factors is not None

    @property
    def _estimator(self) -> Estimator | None:
        """The one whose residuals are tested. It takes those of the options here that it has."""
        if self.residuals in (None, GIVEN):
            return None
        kind = bundled_class(str(self.residuals))
        shared: dict[str, Any] = {"trend": self.trend, "lags": self.lags}
        options = {k: v for k, v in shared.items() if kind.has_option(k)}
        if self.conventions == "stata":
            options["conventions"] = self.conventions
        if kind.extra_option:
            options[kind.extra_option] = self.estimator_variables
        try:
            estimator = validate_model(kind, options | self.estimator | {"demean": self.demean})
        except OptionError as error:
            raise OptionError(f"for {kind.name}, {error.cause}", ("residuals",)) from None
        assert isinstance(estimator, Estimator)
        return estimator

    @property
    def invariances(self) -> set[Invariance]:
        # Common slopes take in the slope of the trend too.
        common_trend = self.slopes == "common" and self.trend == "ct"
        claimed = usual_invariances("c" if common_trend else self.trend)
        if self.residuals:
            estimator = self._estimator
            claimed = estimator.invariances if estimator else usual_invariances("c")
        # The random signs go by the units' positions.
        return claimed - {"order"} if self._corrects_bias else claimed

    @property
    def rank_condition(self) -> RankCondition:
        estimator = self._estimator
        return estimator.rank_condition if estimator else super().rank_condition

    @property
    def uses_seed(self) -> bool:
        return self._corrects_bias

    @property
    def needs_size_check(self) -> bool:
        # What distorts a test of residuals in levels is their own autocorrelation and bias.
        return self.residuals is None

    def defaults(self, shape: Shape) -> dict[str, Any]:
        if not self.bias_corrected:
            return {}
        # Removing nearly as many components as there are units leaves nothing to test.
        return {"factors": min(USUAL_FACTORS, max(shape.units // UNITS_PER_FACTOR, 1))}

    def describe(self) -> dict[str, Any]:
        described = super().describe()
        if self.residuals:
            estimator = self._estimator
            del described["leads"], described["slopes"]
            for option in ("trend", "lags"):
                if estimator is None or not estimator.has_option(option):
                    del described[option]
        return described

    def _specification(self, regressors: int) -> EcmSpecification:
        return EcmSpecification(self.trend, regressors, (self.lags,) * 2, (self.leads,) * 2)

    def _check_estimator(self, shape: Shape) -> None:
        estimator = self._estimator
        if self.residuals == GIVEN and shape.regressors:
            cause = "with residuals=y, y itself is tested, so there can be no regressors"
            raise OptionError(cause, ("residuals",))
        if self.residuals and self.leads:
            cause = "leads is for the default residuals: give those of dols as estimator.leads"
            raise OptionError(cause, ("leads",))
        if estimator is None:
            if self.estimator or self.estimator_variables:
                cause = "these options are for an estimator: name it with the option residuals"
                raise OptionError(cause, ("estimator",))
            return
        if self.trend != "c" and not estimator.has_option("trend"):
            raise OptionError(f"{estimator.name} has a constant, and takes no trend", ("trend",))
        if estimator.extra_variables != self.estimator_variables:
            cause = f"give the variables for {estimator.name} as estimator_variables"
            if not estimator.extra_option:
                cause = f"{estimator.name} takes no further variables"
            raise OptionError(cause, ("estimator_variables",))
        estimator.resolve_defaults(shape)

    def check(self, shape: Shape) -> None:
        self._check_estimator(shape)
        if self.factors and self.factors + 2 > shape.units:
            cause = (
                f"CD* can remove at most N - 2 factors, not {self.factors} for N = {shape.units}"
            )
            raise OptionError(cause, ("factors",))
        if self.correlations and shape.units > MOST_UNITS_IN_A_MATRIX:
            raise OptionError(
                f"the matrix of correlations is N by N, so its limit is {MOST_UNITS_IN_A_MATRIX} "
                f"units, not {shape.units:,}. Without correlations, the tests take any number",
                ("correlations",),
            )

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        two_sided = ["CD", CD_STAR, "CDw", "CDw_plus"] if self._corrects_bias else ["CD"]
        return Statistic("LM", "right", True), *(
            Statistic(name, "both", True) for name in two_sided
        )

    def null_of(self, statistic: str, shape: Shape) -> str:
        if statistic != CD_STAR:
            return self.null
        return (
            f"no dependence beyond {self.factors} common factor{'s' if self.factors != 1 else ''}"
        )

    def _lost_periods(self, shape: Shape) -> tuple[int, int]:
        """At the start and at the end of each unit."""
        estimator = self._estimator
        if estimator:
            return estimator.with_defaults(shape).lost_periods
        if self.residuals:
            return 0, 0
        # xttest2 rebuilds the residuals from the fitted rows alone, and so loses the lags and
        # leads a second time.
        times = 2 if self.conventions == "stata" else 1
        return times * (self.lags + 1), times * self.leads

    def min_periods(self, shape: Shape) -> int:
        for_tests = sum(self._lost_periods(shape)) + FEWEST_SHARED_ROWS + (self.factors or 0)
        estimator = self._estimator
        if estimator:
            return max(estimator.with_defaults(shape).min_periods(shape), for_tests)
        if self.residuals:
            return for_tests
        return max(self._specification(shape.regressors).min_periods(), for_tests)

    def effort(self, shape: Shape) -> int:
        # Common slopes are fitted on all columns of all units, written out.
        return super().effort(shape) * 2 * (self.lags + self.leads + 2)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        demeaned = self.demean or is_demeaned(panel)
        firsts, stops = self._windows(panel)
        notes: list[Note] = []
        if demeaned:
            notes.append(demeaning_caution(panel.shape.units, self._corrects_bias))
        elif self._estimator:
            notes += estimator_cautions(self._estimator, self._corrects_bias)
        if self.factors:
            shared = None if panel.balanced else max(int(stops.min() - firsts.max()), 0)
            cd_star_value = outcome.statistics[CD_STAR].value[0]
            notes += corrected_notes(panel.shape.units, self.factors, shared, cd_star_value)
        if self.residuals:
            errors = self._errors(panel.demeaned() if self.demean else panel)[:, 0]
            centred = (errors - errors.sum(axis=0) / (stops - firsts)) * self._tested(panel)[:, 0]
            return [*notes, *residual_cautions(centred)]
        if demeaned:
            return notes
        remedy = Independence().remedy
        note = f"Dependence distorts the p-values of panel cointegration tests; {remedy}."
        rejected = any(pvalue < LEVEL for pvalue in pvalues_by_test(outcome).values())
        return [*notes, *([note] if rejected else self._hidden_by_common_slopes(panel))]

    def _hidden_by_common_slopes(self, panel: Panel) -> list[Note]:
        """Other methods caution against dependence by the units' own regressions. Where those
        find it and this test does not, the user should hear it here too."""
        if self.slopes == "unit":
            return []
        by_unit = self.model_copy(update={"slopes": "unit"}).compute(panel)
        found = evident_dependence(panel, by_unit, self.lags, self.demean)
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
        sources = {None: f"the residuals of D.{names[0]}", GIVEN: names[0]}
        title = (
            f"Correlations of {sources.get(self.residuals, f'the residuals of {self.residuals}')}"
        )
        rows, decimals = [(unit,) for unit in units], dict.fromkeys(units, 4)
        return [Exhibit("correlations", title, ["unit"], rows, units, matrix, decimals, [note])]

    def _windows(self, panel: Panel) -> tuple[Ints, Ints]:
        """The first period of each unit's correlations, and the one after the last."""
        periods, _, count = panel.y.shape
        spans = np.tile([0, periods], (count, 1)) if panel.spans is None else panel.spans
        firsts, stops = spans.T
        at_start, at_end = self._lost_periods(panel.shape)
        return firsts + at_start, stops - at_end

    def _tested(self, panel: Panel) -> NDArray[np.bool_]:
        """Whether each period lies in each unit's window, with shape (T, 1, N)."""
        return replace(panel, spans=np.column_stack(self._windows(panel))).observed

    def _lm_and_cd(self, errors: Floats, panel: Panel) -> tuple[Estimate, Floats]:
        from scipy.special import chdtrc

        # xttest2 still multiplies by the rows of the fit.
        lost_again = 0
        if self.conventions == "stata" and not self.residuals:
            lost_again = sum(self._lost_periods(panel.shape)) // 2
        lm, cd = np.zeros((2, panel.replications))
        count = 0
        for pairs in correlated_pairs(errors, *self._windows(panel)):
            lm += (pairs.rows + lost_again) * pairs.squares
            cd += np.sqrt(pairs.rows + lost_again) * pairs.total
            count += pairs.number
        if not count:
            raise InputError("no two units share enough periods for a test of dependence")
        return Estimate(lm, None, chdtrc(count, lm)), cd / np.sqrt(count)

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        errors = self._errors(panel)
        lm, cd = self._lm_and_cd(errors, panel)
        normal = {"CD": cd}
        if self.factors:
            firsts, stops = self._windows(panel)
            shared = errors[firsts.max() : stops.min()]
            normal[CD_STAR] = np.full(panel.replications, np.nan)
            if len(shared) >= self.factors + FEWEST_SHARED_ROWS:
                normal[CD_STAR] = cd_star(shared, self.factors)
            _, normal["CDw"] = self._lm_and_cd(with_random_signs(errors, streams), panel)
            normal["CDw_plus"] = normal["CDw"] + sum_of_large_correlations(errors, firsts, stops)
        return Outcome({"LM": lm} | {name: normal_test(z, z, "both") for name, z in normal.items()})

    def _errors(self, panel: Panel) -> Floats:
        """With shape (T, R, N), and 0 outside each unit's regression."""
        if self.residuals is None:
            return self._error_correction_residuals(panel)
        estimator = self._estimator
        return np.where(
            self._tested(panel), estimator.residuals(panel) if estimator else panel.y, 0
        )

    def _error_correction_residuals(self, panel: Panel) -> Floats:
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
