"""Westerlund's error-correction tests Gt, Ga, Pt and Pa, for simulation and for real panels."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from mcframe.errors import OptionError
from mcframe.kernels import change, deterministic, long_run_variance
from mcframe.methods.base import (
    Count,
    Estimate,
    Invariance,
    Method,
    Options,
    Orders,
    Outcome,
    Statistic,
    Streams,
    Trend,
    newey_west_lags,
    normal_test,
    usual_invariances,
    with_switches,
)
from mcframe.methods.caution import Caution, Independence, Note, SizeCaution
from mcframe.methods.cointegration.westerlund.bootstrap import NullModel
from mcframe.methods.cointegration.westerlund.common_factor import (
    common_factor_exhibit,
    common_factor_tests,
    share_rejected,
)
from mcframe.methods.cointegration.westerlund.regression_tables import regression_exhibits
from mcframe.methods.exhibit import Exhibit
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.error_correction import (
    Criterion,
    EcmSpecification,
    ErrorCorrection,
    UnitOrders,
)
from mcframe.methods.shared.lag_search import (
    LagCriterion,
    check_criterion,
    without_unused_criterion,
)
from mcframe.methods.shared.published_tables import tabulated_moments
from mcframe.panel import Floats, Ints, Panel, Shape

NAMES = ("Gt", "Ga", "Pt", "Pa")
# The share of units in which the common-factor restriction is rejected.
COMMON_FACTOR_SHARE = "common_factor_share"
# Bootstrap panels are tested in batches of about this many observations, to bound memory.
BOOTSTRAP_BATCH = 200_000

UnitResults = dict[str, Floats]


class WesterlundRules(Options):
    """The choices on which the paper's text, its program and xtwest differ."""

    criterion: Criterion
    correct_degrees_of_freedom: bool
    multiplier: Literal["periods", "rows", "degrees_of_freedom"]
    pooled_orders: Literal["own", "mean"]
    long_run_rows: Literal["regression", "all"]
    centre_with_trend: bool
    weight_by_length: bool
    moments: Literal["table1", "legacy"]


CONVENTIONS = {
    "stata": WesterlundRules(
        criterion="stata",
        correct_degrees_of_freedom=True,
        multiplier="degrees_of_freedom",
        pooled_orders="mean",
        long_run_rows="all",
        centre_with_trend=True,
        weight_by_length=True,
        moments="table1",
    ),
    "original": WesterlundRules(
        criterion="original",
        correct_degrees_of_freedom=False,
        multiplier="rows",
        pooled_orders="mean",
        long_run_rows="regression",
        centre_with_trend=False,
        weight_by_length=True,
        moments="legacy",
    ),
    "textbook": WesterlundRules(
        criterion="aic",
        correct_degrees_of_freedom=True,
        multiplier="periods",
        pooled_orders="own",
        long_run_rows="regression",
        centre_with_trend=True,
        weight_by_length=False,
        moments="table1",
    ),
}


def _without_drift(x: Floats) -> Floats:
    """(K, T, S) regressors whose changes have a mean of zero."""
    periods = x.shape[1]
    drift = (x[:, -1:] - x[:, :1]) / (periods - 1)
    return x - drift * np.arange(periods)[:, None]


class Westerlund(Method):
    name: ClassVar[str] = "westerlund"
    title: ClassVar[str] = "Westerlund's error-correction tests"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.NO_COINTEGRATION
    alternative: ClassVar[str] = "some units are cointegrated (Gt, Ga); all are (Pt, Pa)"
    allows_unbalanced: ClassVar[bool] = True
    max_regressors: ClassVar[int | None] = 6
    presumes_white_changes: ClassVar[bool] = True
    suits_threads: ClassVar[bool] = True

    conventions: Literal["stata", "original", "textbook"] = "stata"
    trend: Trend = "c"
    lags: Orders = (1, 1)
    leads: Orders = (0, 0)
    criterion: LagCriterion = "aic"
    bandwidth: Count | None = None
    bootstrap: Annotated[Count, Field(description="Draws per panel; 0 for none")] = 0
    warp_speed: bool = False
    keep_orders: Annotated[bool, Field(description="Bootstrap at the data's orders")] = False
    parametric: Annotated[bool, Field(description="α(1) from the lag coefficients")] = False
    centre_changes: Annotated[bool, Field(description="With ct, take the drift out of x")] = False
    common_factor: Annotated[bool, Field(description="Wald tests of that restriction")] = False
    noisily: Annotated[bool, Field(description="On data, show the regressions")] = False
    switches: dict[str, Any] = Field(default_factory=dict)

    @property
    def rules(self) -> WesterlundRules:
        # Each set of conventions has an AIC of its own.
        chosen = {} if self.criterion == "aic" else {"criterion": self.criterion}
        return with_switches(CONVENTIONS[self.conventions], self.switches | chosen)

    @property
    def invariances(self) -> set[Invariance]:
        claimed = usual_invariances(self.trend)
        if not self.parametric:
            # The long-run variance of the errors keeps the changes in x, and with them their drift.
            if not self.centre_changes:
                claimed.discard("x_trend")
            if not self.rules.centre_with_trend:
                claimed.discard("y_trend")
        if self.rules.criterion == "stata" and self._searches:
            # It compares likelihoods of samples of different lengths.
            claimed.discard("scale")
        return claimed

    @property
    def scale_dependence(self) -> tuple[str, str] | None:
        remedy = "Give fixed orders, or search with --conventions textbook --bootstrap 999"
        return None if "scale" in self.invariances else ("the chosen orders depend", remedy)

    @property
    def keeps_regressor_drift(self) -> bool:
        return not self.centre_changes and "x_trend" not in self.invariances

    def effort(self, shape: Shape) -> int:
        return super().effort(shape) * max(self.lags[1] + self.leads[1], 1)

    @property
    def _searches(self) -> bool:
        return self._specification(0).searches

    def defaults(self, shape: Shape) -> dict[str, Any]:
        xtwest = self.conventions != "textbook"
        return {"bandwidth": 2 if xtwest else newey_west_lags(shape.periods)}

    def check(self, shape: Shape) -> None:
        _ = self.rules  # Raises if a switch is wrong.
        check_criterion(self.criterion, self._searches)
        if self.warp_speed and self.bootstrap > 1:
            raise OptionError(
                "warp_speed takes one draw per replication: leave bootstrap out", ("warp_speed",)
            )
        if self.centre_changes and self.trend != "ct":
            raise OptionError(
                f"centre_changes belongs to trend ct, not to {self.trend}", ("centre_changes",)
            )
        if self.keep_orders and not (self.bootstrap or self.warp_speed):
            raise OptionError(
                "keep_orders is a choice of the bootstrap: give bootstrap too", ("keep_orders",)
            )

    def describe(self) -> dict[str, Any]:
        unused = ("bandwidth",) if self.parametric else ()
        described = without_unused_criterion(super().describe(), self.criterion != "aic")
        return {k: v for k, v in described.items() if k not in unused}

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        tests = [Statistic(n, "left", True, "full" if self.bootstrap else None) for n in NAMES]
        if self.warp_speed:
            tests = [Statistic(name, "left", True, "warp-speed") for name in NAMES]
        if self.common_factor:
            tests.append(Statistic(COMMON_FACTOR_SHARE))
        return tuple(tests)

    def min_periods(self, shape: Shape) -> int:
        return self._specification(shape.regressors).min_periods()

    @property
    def independence(self) -> Independence | None:
        return None if self.bootstrap else Independence()

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        lags, leads = (outcome.units[name].mean() for name in ("lags", "leads"))
        chosen = f"{self.criterion.upper()} chose {lags:.2f} lags and {leads:.2f} leads on average."
        notes: list[Note] = [chosen] if self._searches else []
        if self.keep_orders and self._searches:
            note = (
                "The bootstrap keeps those orders, so it ignores that they were chosen on these "
                "data: its p-value for Gt can be much too small."
            )
            notes.append(SizeCaution(note, "the bootstrap ignores the search for the orders"))
        count = np.count_nonzero(outcome.units["ratio"] <= 0)
        if self.parametric and count:
            note = (
                f"The parametric α(1) is not positive in {count} of the units, which turns their "
                "sign in Ga, Pt and Pa: use fewer lags, or leave parametric out."
            )
            notes.append(Caution(note, "α(1) has the wrong sign in some units"))
        return notes

    def _exhibits(self, panel: Panel, outcome: Outcome, names: Sequence[str]) -> list[Exhibit]:
        spec = self._specification(len(panel.x))
        found = []
        if self.noisily:
            found += regression_exhibits(panel, spec, outcome.units, names)
        if self.common_factor:
            tests = common_factor_tests(panel, spec, outcome.units)
            found.append(common_factor_exhibit(tests[0], panel.unit_names or ()))
        return found

    def _specification(self, regressors: int) -> EcmSpecification:
        return EcmSpecification(self.trend, regressors, self.lags, self.leads)

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        values, units = self._test_statistics(panel)
        count, _, regressors = panel.shape
        tables = ["westerlund"]
        if self.rules.moments == "legacy":
            tables = ["xtwest-legacy", "westerlund"]
        draws = None
        if self.bootstrap or self.warp_speed:
            draws = self._bootstrap(panel, streams, units)
        statistics = {}
        for name, value in values.items():
            mean, variance = tabulated_moments(self.trend, regressors, name, *tables)
            average = value / np.sqrt(count) if name == "Pt" else value
            estimate = normal_test(value, (average - mean) * np.sqrt(count / variance), "left")
            if draws is not None and self.warp_speed:
                estimate = estimate._replace(bootstrap_draw=draws[name][:, 0])
            elif draws is not None:
                estimate = estimate.bootstrapped(draws[name], "left")
            statistics[name] = estimate
        if self.common_factor:
            tests = common_factor_tests(panel, self._specification(regressors), units)
            statistics[COMMON_FACTOR_SHARE] = Estimate(share_rejected(tests))
        shown = ("lags", "leads", "alpha", "t", "ratio")
        return Outcome(statistics, {name: units[name] for name in shown})

    def _test_statistics(
        self, panel: Panel, fixed_orders: UnitOrders | None = None
    ) -> tuple[dict[str, Floats], UnitResults]:
        rules, spec = self.rules, self._specification(len(panel.x))
        parts = []
        for units, _, part in panel.balanced_parts():
            y, x = part.series()
            if self.centre_changes:
                x = _without_drift(x)
            parts.append((units, ErrorCorrection(y, x, spec)))
        orders = [model.orders(rules.criterion, fixed_orders, units) for units, model in parts]
        own = self._unit_results(panel, parts, orders)
        lengths = panel.lengths
        weights = lengths / lengths.sum() if rules.weight_by_length else 1 / len(lengths)
        mean_length = float((weights * lengths).sum())

        pooled, pooled_lengths = own, lengths
        if rules.pooled_orders == "mean":
            pooled_lengths = np.full(len(lengths), mean_length)
            if spec.searches:
                lags, leads = (own[o].mean(axis=1).astype(np.int64) for o in ("lags", "leads"))
                orders = [(lags.repeat(len(u)), leads.repeat(len(u))) for u, _ in parts]
                pooled = self._unit_results(panel, parts, orders)

        divisor, multiplier = self._divisor_and_multiplier(spec, lengths, own)
        own["t"] = own["alpha"] * np.sqrt(own["purged"] * divisor / own["rss"])
        group_a = (weights * multiplier * own["alpha"] / own["ratio"]).sum(axis=1)

        divisor, multiplier = self._divisor_and_multiplier(spec, pooled_lengths, pooled)
        purged = pooled["purged"].sum(axis=1)
        alpha = (pooled["alpha"] * pooled["purged"] / pooled["ratio"]).sum(axis=1) / purged
        variance = (pooled["rss"] / divisor / pooled["ratio"] ** 2).mean(axis=1)
        values = {
            "Gt": own["t"].mean(axis=1),
            "Ga": group_a,
            "Pt": alpha * np.sqrt(purged / variance),
            "Pa": alpha * (weights * multiplier).sum(axis=-1),
        }
        return values, own

    def _divisor_and_multiplier(
        self, spec: EcmSpecification, lengths: Any, units: UnitResults
    ) -> tuple[Floats, Floats]:
        """What divides the RSS, and what multiplies the error-correction coefficient."""
        rules = self.rules
        lags, leads = units["lags"].astype(int), units["leads"].astype(int)
        rows = lengths - lags - leads - 1
        free = rows - spec.coefficients(lags, leads)
        multipliers = {"periods": lengths, "rows": rows, "degrees_of_freedom": free}
        divisor = free if rules.correct_degrees_of_freedom else rows
        return divisor, multipliers[rules.multiplier]

    def _unit_results(
        self,
        panel: Panel,
        parts: list[tuple[Ints, ErrorCorrection]],
        orders: list[tuple[Ints, Ints]],
    ) -> UnitResults:
        names = ("lags", "leads", "alpha", "purged", "rss", "ratio")
        results = np.empty((len(names), *panel.y.shape[1:]))
        for (units, model), (lags, leads) in zip(parts, orders, strict=True):
            found = [lags, leads, *self._fit(model, lags, leads)]
            results[:, :, units] = np.reshape(found, (len(names), -1, len(units)))
        return dict(zip(names, results, strict=True))

    def _fit(self, model: ErrorCorrection, lags: Ints, leads: Ints) -> tuple[Floats, ...]:
        """Per series: α, its regressor's purged sum of squares, the RSS, and α(1), which is
        one less the sum of the lag coefficients, or a ratio of long-run standard deviations."""
        rules, y = self.rules, model.y
        fit = model.fit(lags, leads)
        if self.parametric:
            own_lags = [model.terms.index(change(0, lag + 1)) for lag in range(self.lags[1])]
            return fit.coefficients[-1], fit.purged, fit.rss, 1 - fit.coefficients[own_lags].sum(0)
        assert self.bandwidth is not None
        uses_all_rows = rules.long_run_rows == "all"
        first, stop = lags + 1, len(y) - (np.zeros_like(leads) if uses_all_rows else leads)
        terms, weights = model.remainder(fit, keep_regressor_changes=True)
        of_errors = long_run_variance(y, model.x, terms, weights, first, stop, self.bandwidth)

        first = np.ones_like(lags) if uses_all_rows else first
        terms, weights = [change(0)], [np.ones(len(lags))]
        if rules.centre_with_trend and self.trend == "ct":
            series = np.arange(len(lags))
            mean = (y[stop - 1, series] - y[first - 1, series]) / (stop - first)
            terms, weights = terms + deterministic("c"), [*weights, -mean]
        of_changes = long_run_variance(y, None, terms, weights, first, stop, self.bandwidth)
        return fit.coefficients[-1], fit.purged, fit.rss, np.sqrt(of_errors / of_changes)

    def _bootstrap(self, panel: Panel, streams: Streams, units: UnitResults) -> dict[str, Floats]:
        """Each statistic on panels rebuilt under the null, with shape (R, draws)."""
        spec = self._specification(len(panel.x))._replace(levels=False)
        lags, leads = (units[order].astype(np.int64) for order in ("lags", "leads"))
        null = NullModel(
            panel, spec, self.rules.criterion, (lags, leads) if self.keep_orders else None
        )
        count, replications = max(self.bootstrap, 1), panel.replications
        batch = max(1, BOOTSTRAP_BATCH // panel.y[:, 0].size)
        results = np.empty((len(NAMES), replications * count))
        for start, sources, dates in null.batches(streams, count, batch):
            fixed_orders = (lags[sources], leads[sources]) if self.keep_orders else None
            values, _ = self._test_statistics(null.rebuild(sources, dates), fixed_orders)
            results[:, start : start + len(sources)] = list(values.values())
        return dict(zip(NAMES, results.reshape(len(NAMES), replications, count), strict=True))
