"""What each step of an analysis decides, and so what the next one can rely on."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from mcframe.analysis.slopes import Slope
from mcframe.methods.caution import AutocorrelationCaution, OutlierCaution
from mcframe.methods.dependence.evidence import lm_is_evident
from mcframe.workflow import steps
from mcframe.workflow.findings import Findings, Run
from mcframe.workflow.steps import EstimateColumn

# In the study of the estimators, the intervals of PMG were far too narrow below this length.
FEWEST_PERIODS_FOR_PMG = 50


class Dependence(Enum):
    """With loadings of both signs the correlations cancel in CD, and only LM sees them."""

    FOUND = "found"
    OF_BOTH_SIGNS = "of both signs"
    NOT_FOUND = "not found"
    UNKNOWN = "unknown"

    @property
    def is_possible(self) -> bool:
        """What allows for dependence is also valid without it, so doubt counts as dependence."""
        return self is not Dependence.NOT_FOUND


def dependence_in(run: Run, level: float) -> Dependence:
    result = run.result
    if result is None:
        return Dependence.UNKNOWN
    if result.pvalue("CD") < level:
        return Dependence.FOUND
    rows = min(result.lengths) - result.options["lags"] - 1
    if lm_is_evident(result.value("LM"), len(result.lengths), rows):
        return Dependence.OF_BOTH_SIGNS
    return Dependence.NOT_FOUND


def dependence_of(findings: Findings, key: str = steps.MODEL) -> Dependence:
    """In one variable, or by default in the errors of the model. With no x, the model is y."""
    run = findings.dependence.get(key) or findings.dependence[findings.names[0]]
    return dependence_in(run, findings.level)


class SlopeEvidence(NamedTuple):
    """Whether each test rejects equal slopes, or None if it has no result. `levels` is the test
    that suits the dependence. It is `reliable` if the residuals are not autocorrelated."""

    levels: bool | None
    reliable: bool
    differences: bool | None
    hausman: bool | None

    @property
    def was_tested(self) -> bool:
        return (self.levels, self.differences, self.hausman) != (None, None, None)

    @property
    def long_run_differs(self) -> bool:
        return bool((self.levels and self.reliable) or self.hausman)

    @property
    def may_differ(self) -> bool:
        return self.levels is not False or bool(self.differences or self.hausman)


def slope_evidence(findings: Findings) -> SlopeEvidence:
    def rejects(run: Run, statistic: str) -> bool | None:
        if run.result is None or np.isnan(run.result.pvalue(statistic)):
            return None
        return run.result.pvalue(statistic) < findings.level

    levels = findings.slopes.get(steps.WITH_AVERAGES) or findings.slopes[steps.LEVELS]
    reliable = levels.result is not None and not levels.result.has_caution(AutocorrelationCaution)
    # Hausman's test compares two estimators that both presume independent units.
    valid = not dependence_of(findings).is_possible
    return SlopeEvidence(
        rejects(levels, "delta_adj"),
        reliable,
        rejects(findings.slopes[steps.DIFFERENCES], "delta_adj"),
        rejects(findings.estimates["pmg"], "hausman") if valid else None,
    )


class Order(Enum):
    """Of integration."""

    STATIONARY = "stationary in some units"
    ONE = "one"
    # A unit root is rejected neither in the level nor in the difference.
    UNCLEAR = "unclear"
    # Other tests contradict the one that suits the panel.
    DISPUTED = "disputed"
    UNKNOWN = "unknown"


class Integration(NamedTuple):
    """`test` is the one that suits the panel, and `by_test` the order by that test alone.
    `outvoted` says that most of the other usual tests give the opposite answer for the level."""

    order: Order
    by_test: Order = Order.UNKNOWN
    test: steps.UnitRootColumn | None = None
    outvoted: bool = False


def unit_root_pvalue(findings: Findings, name: str, form: str, test: steps.UnitRootColumn) -> float:
    result = findings.unit_roots[name, form, test.method].result
    return np.nan if result is None else result.pvalue(test.statistic)


def integration_of(findings: Findings, name: str) -> Integration:
    """By CIPS under dependence, and by IPS otherwise or if CIPS has no result."""
    tests = {test.method: test for test in steps.UNIT_ROOT_TESTS}
    in_levels = {m: unit_root_pvalue(findings, name, steps.LEVEL, t) for m, t in tests.items()}
    rejects = {method: p < findings.level for method, p in in_levels.items() if not np.isnan(p)}
    preferred = ["cips", "ips"] if dependence_of(findings, name).is_possible else ["ips", "cips"]
    method = next((method for method in [*preferred, "fisher-adf"] if method in rejects), None)
    if method is None:
        return Integration(Order.UNKNOWN)
    opposed = sum(other != rejects[method] for other in rejects.values())
    order = Order.STATIONARY
    if not rejects[method]:
        difference = unit_root_pvalue(findings, name, steps.DIFFERENCE, tests[method])
        order = Order.ONE if difference < findings.level else Order.UNCLEAR
    outvoted = 2 * opposed > len(rejects) - 1
    # The usual tests reject too often on a random walk plus noise, as a cointegrated y is.
    checked = findings.calibrated if findings.has_regressors else None
    unconfirmed = rejects[method] and checked is not None and name not in checked.stationary
    overall = Order.DISPUTED if outvoted or unconfirmed else order
    return Integration(overall, order, tests[method], outvoted)


def slopes_by(findings: Findings, column: EstimateColumn) -> list[Slope]:
    """One for each regressor; none if the estimator has no result."""
    result = findings.estimates[column.method].result
    if result is None:
        return []
    inferences = len(result.slopes) // (len(findings.names) - 1)
    slopes = list(result.slopes[column.inference :: inferences])
    return [] if any(np.isnan(slope.se) for slope in slopes) else slopes


def has_outlier(findings: Findings, column: EstimateColumn) -> bool:
    """Whether one unit dominates a mean of ratios."""
    result = findings.estimates[column.method].result
    is_mean_of_ratios = column.name in ("cs-ardl", "pmg.mg")
    return is_mean_of_ratios and result is not None and result.has_caution(OutlierCaution)


def ranked_estimators(findings: Findings) -> list[EstimateColumn]:
    """Those that suit the panel, the best first, by the bias and coverage in our study."""
    if dependence_of(findings).is_possible:
        names = ["cs-ardl", "cce", "amg"]
    else:
        names = ["pmg.mg", "dols", "mean-group"]
        is_long = findings.sample.panel.shape.periods >= FEWEST_PERIODS_FOR_PMG
        if is_long and not slope_evidence(findings).may_differ:
            names.insert(0, "pmg")
    by_name = {column.name: column for column in steps.ESTIMATORS}
    return [by_name[name] for name in names]


def usable_estimators(findings: Findings) -> list[EstimateColumn]:
    """Of the ranked ones, those that have a result which no single unit dominates."""
    ranked = ranked_estimators(findings) if findings.has_regressors else []
    return [own for own in ranked if slopes_by(findings, own) and not has_outlier(findings, own)]


def preferred_estimator(findings: Findings) -> EstimateColumn | None:
    return next(iter(usable_estimators(findings)), None)
