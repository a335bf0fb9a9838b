"""Pedroni's seven residual-based tests."""

import math
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field, model_validator

from mcframe.kernels import change, cross_products, deterministic, level, long_run_variance
from mcframe.methods.base import (
    Count,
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
from mcframe.methods.caution import Independence, Note, SizeCaution
from mcframe.methods.cointegration.stata_bandwidth import automatic_window, long_run_covariance
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.lag_search import (
    LagCriterion,
    LagRange,
    at_own_orders,
    check_criterion,
    chosen_lags_note,
    is_search,
    orders_by_series,
    pooled_orders,
    without_unused_criterion,
)
from mcframe.methods.shared.published_tables import tabulated_moments
from mcframe.methods.shared.residuals import (
    detrended,
    dickey_fuller,
    dickey_fuller_terms,
    regressor_levels,
    residuals,
)
from mcframe.methods.shared.unit_by_unit import in_unit_order
from mcframe.panel import Floats, Ints, Panel, Shape

SEMIPARAMETRIC = ("panel_Zrho", "panel_Zt", "group_Zrho", "group_Zt")
ALL_TESTS = (
    "panel_v",
    "panel_Zrho",
    "panel_Zt",
    "panel_ADF",
    "group_Zrho",
    "group_Zt",
    "group_ADF",
)

# One more than the bandwidth: the same for all series, or each one's own.
Window = int | Floats


class PedroniRules(Options):
    weighted: bool
    weights: Literal["regression", "no_constant", "long_run"]
    multiplier: Literal["periods", "rows"]
    lengths: Literal["own", "longest", "xtpedroni"]
    centre_innovations: bool
    purge_adf: bool
    adf_divisor: Literal["rows", "degrees_of_freedom"]
    search: Literal["by_unit", "with_constant", "pooled"]
    moments: Literal["listed", "mended"]


TEXTBOOK = PedroniRules(
    weighted=True,
    weights="regression",
    multiplier="periods",
    lengths="own",
    centre_innovations=False,
    purge_adf=True,
    adf_divisor="rows",
    search="by_unit",
    moments="mended",
)
DEPARTURES: dict[str, dict[str, Any]] = {
    "textbook": {},
    "original": {"weighted": False, "moments": "listed"},
    "stata": {
        "weights": "long_run",
        "multiplier": "rows",
        "lengths": "longest",
        "centre_innovations": True,
        "purge_adf": False,
        "search": "pooled",
        "moments": "listed",
    },
    "xtpedroni": {
        "weights": "no_constant",
        "lengths": "xtpedroni",
        "adf_divisor": "degrees_of_freedom",
        "search": "with_constant",
        "moments": "listed",
    },
}
CONVENTIONS = {name: TEXTBOOK.model_copy(update=rules) for name, rules in DEPARTURES.items()}


class PedroniSums(NamedTuple):
    """Per unit: the lagged residual's product with its change, corrected for serial correlation;
    its sum of squares; and the variance that makes a t-ratio of them."""

    cross: Floats
    squares: Floats
    variance: Floats

    def t_ratio(self) -> Floats:
        return self.cross / np.sqrt(self.variance * self.squares)


class Pedroni(Method):
    name: ClassVar[str] = "pedroni"
    title: ClassVar[str] = "Pedroni's residual-based tests"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.NO_COINTEGRATION
    alternative: ClassVar[str] = "cointegration, with a common root (panel) or not (group)"
    allows_unbalanced: ClassVar[bool] = True
    max_regressors: ClassVar[int | None] = 7
    suits_threads: ClassVar[bool] = True

    conventions: Literal["textbook", "original", "stata", "xtpedroni"] = "textbook"
    trend: Trend = "c"
    lags: Orders | None = Field(default=1, validate_default=True)
    criterion: LagCriterion = "aic"
    bandwidth: Count | None = None
    tests: Literal["all", "semiparametric"] = "all"
    switches: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _xtpedroni_defaults(cls, options: Any) -> Any:
        """That command removes the period means and searches for lags, unless told not to."""
        if isinstance(options, dict) and options.get("conventions") == "xtpedroni":
            return {"demean": True, "lags": None} | options
        return options

    @property
    def _searches(self) -> bool:
        return self.tests == "all" and (self.lags is None or is_search(self.lags))

    @property
    def _needs_weights(self) -> bool:
        return self.rules.weighted or self.tests == "all"

    @property
    def rules(self) -> PedroniRules:
        return with_switches(CONVENTIONS[self.conventions], self.switches)

    @property
    def invariances(self) -> set[Invariance]:
        claimed = usual_invariances(self.trend)
        if self._needs_weights and self.rules.weights == "no_constant":
            claimed -= {"y_trend", "x_trend"}
        if self.conventions == "stata" and self.bandwidth is None:
            # The first unit chooses the window for all.
            claimed.discard("order")
        return claimed

    def defaults(self, shape: Shape) -> dict[str, Any]:
        # Both commands choose a bandwidth for themselves, which None asks for.
        if self.conventions in ("stata", "xtpedroni"):
            return {}
        return {"bandwidth": newey_west_lags(shape.periods)}

    def check(self, shape: Shape) -> None:
        _ = self.rules  # Raises if a switch is wrong.
        check_criterion(self.criterion, self._searches)

    def describe(self) -> dict[str, Any]:
        described = without_unused_criterion(super().describe(), self._searches)
        if self.conventions == "xtpedroni":
            described["demean"] = self.demean
        return described | {
            o: "automatic" for o in ("lags", "bandwidth") if getattr(self, o) is None
        }

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        names = ALL_TESTS if self.tests == "all" else SEMIPARAMETRIC
        return tuple(Statistic(n, "right" if n == "panel_v" else "left", True) for n in names)

    def min_periods(self, shape: Shape) -> int:
        most = self.lags[1] if self.lags else 0
        # Without `lags`, `_lag_range` leaves room for a constant under any search.
        with_constant = self.lags is None or self.rules.search == "with_constant"
        for_adf = 2 * most + 3
        if self._searches and with_constant:
            for_adf += 1
        return max(shape.regressors + len(deterministic(self.trend)) + 2, for_adf)

    @property
    def independence(self) -> Independence | None:
        return Independence()

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        rules = self.rules
        notes: list[Note] = []
        if self._searches:
            notes.append(chosen_lags_note(outcome.units["lags"][0], self.criterion))
        if self.conventions == "stata" and self.bandwidth is None:
            notes.append(
                "The panel statistics have been checked against Stata's output only with a fixed "
                "bandwidth."
            )
        if rules.lengths == "longest" and np.ptp(panel.lengths):
            note = (
                "Stata scales every unit by the length of the longest, so with unequal lengths "
                "panel_v and the Zrho forms reject far too often. The textbook conventions scale "
                "each unit by its own."
            )
            notes.append(SizeCaution(note, "the stata conventions fail with unequal lengths"))
        if self._needs_weights and rules.weights == "no_constant" and self.trend == "ct":
            notes.append(
                "xtpedroni's weights let a unit's own drift into the panel statistics, and panel_v "
                "then rejects nearly always. The textbook conventions are free of that."
            )
        return notes

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        rules = self.rules
        count, _, regressors = panel.shape
        lengths = panel.lengths.astype(float)
        if rules.multiplier == "rows":
            lengths -= 1
        if rules.lengths == "longest":
            lengths = np.full(count, lengths.max())
        found = self._unit_sums(panel)
        sums, scale = PedroniSums(*found[:3]), found[3]
        weights = 1 / scale if rules.weighted else 1
        # These put units of any length on one scale. xtpedroni pools the sums as they are.
        divisors = 1 if rules.lengths == "xtpedroni" else lengths

        def pool(own: PedroniSums) -> PedroniSums:
            scaled = own.cross / divisors, own.squares / divisors**2, own.variance
            return PedroniSums(*((weights * part).mean(axis=1) for part in scaled))

        units = {"Zrho": lengths * sums.cross / sums.squares, "Zt": sums.t_ratio()}
        cross = (weights * sums.cross * lengths / divisors**2).mean(axis=1)
        values = {"panel_Zrho": cross / pool(sums).squares, "panel_Zt": pool(sums).t_ratio()}
        if self.tests == "all":
            adf = PedroniSums(*found[4:7])
            units["ADF"], values["panel_ADF"] = adf.t_ratio(), pool(adf).t_ratio()
            values["panel_v"] = 1 / (sums.squares / (scale * lengths**2)).mean(axis=1)
        values |= {f"group_{name}": value.mean(axis=1) for name, value in units.items()}

        tables = ["pedroni-mended", "pedroni"] if rules.moments == "mended" else ["pedroni"]
        statistics = {}
        for name, tail, *_ in self.statistics(panel.shape):
            centre, variance = tabulated_moments(
                self.trend, regressors, name.replace("ADF", "Zt"), *tables
            )
            z = (values[name] - centre) * np.sqrt(count / variance)
            statistics[name] = normal_test(values[name], z, tail or "left")
        return Outcome(statistics, units | ({"lags": found[7]} if self._searches else {}))

    def _unit_sums(self, panel: Panel) -> list[Floats]:
        """4 or 8 arrays (R, N): the semiparametric `PedroniSums` and the long-run variance of Δy
        given Δx; then the ADF forms' `PedroniSums` and lags."""
        parts = [(units, part) for units, _, part in panel.balanced_parts()]
        errors = [self._errors(part) for _, part in parts]
        windows = self._windows(panel, [units for units, _ in parts], errors)
        found = [
            self._semiparametric(part, own, window)
            for (_, part), own, window in zip(parts, errors, windows, strict=True)
        ]
        if self.tests == "all":
            for rows, own, orders in zip(found, errors, self._orders(panel, errors), strict=True):
                rows += [*at_own_orders(self._adf, own, orders), orders.astype(float)]
        positions = (units for units, _ in parts)
        return in_unit_order(zip(positions, found, strict=True))

    def _errors(self, part: Panel) -> Floats:
        y, x = part.series()
        terms = [*deterministic(self.trend), *regressor_levels(x), level(0)]
        return residuals(y, x, terms, 0, len(y))

    def _innovations(self, errors: Floats, slope: Floats) -> Floats:
        innovations = errors[1:] - (1 + slope) * errors[:-1]
        return detrended(innovations, "c" if self.rules.centre_innovations else "n")

    def _windows(self, panel: Panel, positions: list[Ints], errors: list[Floats]) -> list[Window]:
        if self.bandwidth is not None:
            return [self.bandwidth + 1] * len(errors)
        if self.conventions == "xtpedroni":
            return [round(4 * (len(own) / 100) ** (2 / 9)) + 1 for own in errors]
        # xtcointtest picks a window for the first unit, and reuses the count that it prints.
        part = next(index for index, units in enumerate(positions) if units[0] == 0)
        series = errors[part][:, :: len(positions[part])]
        first = automatic_window(self._innovations(series, dickey_fuller(series, 0).slope)[None])
        others = np.minimum(first, newey_west_lags(len(series) - 1)) + 1
        return [np.where(u == 0, first[:, None], others[:, None]).ravel() for u in positions]

    def _semiparametric(self, part: Panel, errors: Floats, window: Window) -> list[Floats]:
        rules, periods = self.rules, len(errors)
        slope, squares, rss = dickey_fuller(errors, 0)
        if isinstance(window, int) and not rules.centre_innovations:
            terms, short_run = dickey_fuller_terms(0), rss / (periods - 1)
            long_run = long_run_variance(errors, None, terms, [-slope, 1], 1, periods, window - 1)
        else:
            innovations = self._innovations(errors, slope)
            short_run, long_run = (innovations**2).mean(axis=0), _long_run(innovations, window)
        length = periods - 1 if rules.multiplier == "rows" else periods
        cross = slope * squares - length * (long_run - short_run) / 2
        scale = (
            self._conditional_long_run_variance(part, window)
            if self._needs_weights
            else np.ones_like(slope)
        )
        return [cross, squares, long_run, scale]

    def _conditional_long_run_variance(self, part: Panel, window: Window) -> Floats:
        """The long-run variance of Δy given Δx."""
        y, x = part.series()
        if self.rules.weights == "long_run":
            steps = np.diff(np.concatenate([x, y[None]]), axis=1)
            steps -= steps.mean(axis=1, keepdims=True)
            covariance = long_run_covariance(steps, np.broadcast_to(window, y.shape[1]))
            # One regressor at a time, so that a collinear unit gives NaN and not an exception.
            for _ in x:
                covariance = (
                    covariance[1:, 1:] - covariance[1:, :1] * covariance[:1, 1:] / covariance[0, 0]
                )
            return covariance[0, 0]
        # A trend in the levels is a constant in the changes.
        has_drift = self.trend == "ct" and self.rules.weights == "regression"
        terms = deterministic("c" if has_drift else "n")
        terms += [change(variable) for variable in (*range(1, len(x) + 1), 0)]
        return _long_run(residuals(y, x, terms, 1, len(y)), window)

    def _lag_range(self, periods: int) -> LagRange:
        """Without `lags`, Schwert's rule, as far as the search keeps a degree of freedom."""
        return self.lags or (0, min(math.floor(12 * (periods / 100) ** 0.25), (periods - 4) // 2))

    def _orders(self, panel: Panel, errors: list[Floats]) -> list[Ints]:
        if self.rules.search == "pooled":
            lags = self._lag_range(panel.shape.periods)
            common = pooled_orders(errors, panel.replications, lags, self.criterion)
            return [common.repeat(own.shape[1] // len(common)) for own in errors]
        trend = "c" if self.rules.search == "with_constant" else "n"
        return [
            orders_by_series(own, self._lag_range(len(own)), self.criterion, trend)
            for own in errors
        ]

    def _adf(self, errors: Floats, lags: int) -> PedroniSums:
        rules = self.rules
        first, periods = lags + 1, len(errors)
        divisor = periods - first
        if rules.adf_divisor == "degrees_of_freedom":
            divisor -= lags + 1
        if rules.purge_adf:
            slope, purged, rss = dickey_fuller(errors, lags)
            return PedroniSums(slope * purged, purged, rss / divisor)
        products = cross_products(errors, None, dickey_fuller_terms(0), first, periods)
        own = residuals(errors, None, dickey_fuller_terms(lags), first, periods)
        return PedroniSums(products[0, 1], products[0, 0], own.var(axis=0) * len(own) / divisor)


def _long_run(series: Floats, window: Window) -> Floats:
    if isinstance(window, int):
        return long_run_variance(series, None, [level(0)], [1], 0, len(series), window - 1)
    return long_run_covariance(series[None], window)[0, 0]
