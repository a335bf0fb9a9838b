"""Kao's five tests on the residuals of the within regression."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from mcframe.errors import OptionError
from mcframe.kernels import change, cross_products, deterministic, long_run_products
from mcframe.methods.base import (
    Count,
    Invariance,
    Method,
    Options,
    Orders,
    Outcome,
    Statistic,
    Streams,
    normal_test,
    usual_invariances,
    with_switches,
)
from mcframe.methods.caution import Independence, Note
from mcframe.methods.cointegration.stata_bandwidth import automatic_window, long_run_covariance
from mcframe.methods.estimators.lsdv import within
from mcframe.methods.exhibit import Exhibit
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.lag_search import (
    LagCriterion,
    check_criterion,
    is_search,
    pooled_orders,
    without_unused_criterion,
)
from mcframe.methods.shared.residuals import (
    detrended,
    dickey_fuller,
    dickey_fuller_terms,
    partial_out,
    pooled,
)
from mcframe.panel import Floats, Ints, Panel, Shape

NAMES = ("DF_rho", "DF_t", "DF_rho_star", "DF_t_star", "ADF")
# Remark 7's two statistics, and Remark 9's.
CORRECTED = ("DF_rho_corrected", "DF_t_corrected", "ADF_corrected")

# Per unit, the mean and variance of the limits of Σ e Δe / T and of Σ e² / T², for demeaned
# residuals (Theorem 2) and for detrended ones (Theorem 4).
LIMITS = {"c": (-1 / 2, 1 / 12, 1 / 6, 1 / 45), "ct": (-1 / 2, 1 / 60, 1 / 15, 11 / 6300)}


class KaoRules(Options):
    drop_first_period: bool
    divisor: Literal["observations", "rows_less_one", "rows"]
    adf: Literal["by_unit", "pooled", "stata"]
    innovations: Literal["differences", "autoregression"]
    mixed_divisors: bool


CONVENTIONS = {
    "textbook": KaoRules(
        drop_first_period=False,
        divisor="observations",
        adf="by_unit",
        innovations="differences",
        mixed_divisors=False,
    ),
    "original": KaoRules(
        drop_first_period=False,
        divisor="rows_less_one",
        adf="pooled",
        innovations="differences",
        mixed_divisors=True,
    ),
    "stata": KaoRules(
        drop_first_period=True,
        divisor="rows",
        adf="stata",
        innovations="autoregression",
        mixed_divisors=False,
    ),
}


class Kao(Method):
    name: ClassVar[str] = "kao"
    title: ClassVar[str] = "Kao's residual-based tests"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.NO_COINTEGRATION
    alternative: ClassVar[str] = "all units are cointegrated, with common slopes"
    allows_unbalanced: ClassVar[bool] = True
    pools_slopes: ClassVar[bool] = True
    suits_threads: ClassVar[bool] = True

    conventions: Literal["textbook", "original", "stata"] = "textbook"
    trend: Literal["c", "ct"] = "c"
    lags: Orders | None = None
    criterion: LagCriterion = "aic"
    bandwidth: Count | None = None
    bias_corrected: Annotated[bool, Field(description="Add those of Remarks 7 and 9")] = False
    switches: dict[str, Any] = Field(default_factory=dict)

    @property
    def rules(self) -> KaoRules:
        return with_switches(CONVENTIONS[self.conventions], self.switches)

    @property
    def invariances(self) -> set[Invariance]:
        claimed = usual_invariances(self.trend)
        if self.rules.innovations == "autoregression":
            # That autoregression has no deterministic terms, and the automatic window adds up
            # the variables in their own units.
            claimed &= {"order"} if self.bandwidth is None else {"order", "scale"}
        return claimed

    @property
    def scale_dependence(self) -> tuple[str, str] | None:
        remedy = "Give a fixed --bandwidth"
        return None if "scale" in self.invariances else ("the automatic bandwidth depends", remedy)

    def defaults(self, shape: Shape) -> dict[str, Any]:
        # With autoregressive innovations the bandwidth stays None: Stata's automatic choice.
        bandwidth = {"bandwidth": 5} if self.rules.innovations == "differences" else {}
        return {"lags": (1, 1) if self.conventions == "stata" else (2, 2), **bandwidth}

    def check(self, shape: Shape) -> None:
        check_criterion(self.criterion, is_search(self.lags))
        if self.conventions == "stata" and self.trend == "ct":
            raise OptionError("Stata's Kao test has no trend: use textbook with ct", ("trend",))

    def describe(self) -> dict[str, Any]:
        described = without_unused_criterion(super().describe(), is_search(self.lags))
        return described | ({"bandwidth": "automatic"} if self.bandwidth is None else {})

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        names = NAMES + CORRECTED if self.bias_corrected else NAMES
        return tuple(Statistic(name, "left", True) for name in names)

    def min_periods(self, shape: Shape) -> int:
        for_slopes = 2 + len(deterministic(self.trend)) + shape.regressors // shape.units
        most_lags = self.lags[1] if self.lags else 0
        needed = max(2 * most_lags + 3, for_slopes)
        return needed + 1 if self.rules.drop_first_period else needed

    @property
    def independence(self) -> Independence | None:
        return Independence()

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        note = (
            "Serial correlation in the changes makes ADF_corrected reject far too often or too "
            "seldom. The other two corrected statistics reject far too often where y follows x "
            "with a delay."
        )
        notes: list[Note] = [note] if self.bias_corrected else []
        if self.conventions == "stata" and not panel.balanced:
            notes.append(
                "The moments allow for the units' unequal lengths, so these statistics may differ "
                "from Stata's."
            )
        return notes

    def _exhibits(self, panel: Panel, outcome: Outcome, names: Sequence[str]) -> list[Exhibit]:
        roots = [name for name in ("rho", "rho_corrected", "lags") if name in outcome.extras]
        rows = [(label,) for label in [*(f"slope on {name}" for name in names[1:]), *roots]]
        values = np.hstack([outcome.extras[name][0] for name in ("slopes", *roots)])[:, None]
        title = f"Within regression of {names[0]}, and the autoregression of its residuals"
        return [Exhibit("estimates", title, ["parameter"], rows, ["estimate"], values)]

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        rules, count = self.rules, panel.shape.units
        used = _from_second_period(panel) if rules.drop_first_period else panel
        slopes, _, errors = within(used, self.trend)
        rows = panel.lengths - 1 - rules.drop_first_period
        lengths = rows if rules.divisor == "rows" else rows + 1
        length = lengths.mean()
        divisor = rows.sum() - 1 if rules.divisor == "rows_less_one" else lengths.sum()
        slope, squares, rss = _pooled_dickey_fuller(errors, 0, panel.replications)
        t_ratio = slope * np.sqrt(squares * divisor / rss)
        assert self.lags is not None
        orders = pooled_orders(errors, panel.replications, self.lags, self.criterion)
        adf_slope, adf_squares, adf_rss = adf = np.empty((3, len(orders)))
        for order in np.unique(orders):
            np.copyto(adf, self._adf(errors, int(order), panel.replications), where=orders == order)
        short_run, long_run = self._variances(panel)
        ratio = short_run / long_run
        t_adf = adf_slope * np.sqrt(adf_squares * divisor / adf_rss)
        cross_mean, cross_variance, square_mean, square_variance = _limits(self.trend, lengths)

        def rho_form(q: Floats | float) -> Floats:
            centre = q * cross_mean / square_mean
            variance = (cross_variance + centre**2 * square_variance) / square_mean**2
            return (length * slope - centre) * np.sqrt(count / variance)

        def t_form(t: Floats, q: Floats | float) -> Floats:
            centre = cross_mean * np.sqrt(count * q / square_mean)
            from_squares = q * cross_mean**2 * square_variance / (4 * square_mean**3)
            return (t - centre) / np.sqrt(cross_variance / (square_mean * q) + from_squares)

        values = (
            rho_form(1.0),
            t_form(t_ratio, 1.0),
            rho_form(ratio),
            t_form(t_ratio, ratio),
            t_form(t_adf, ratio),
        )
        statistics = {n: normal_test(z, z, "left") for n, z in zip(NAMES, values, strict=True)}
        extras = {"slopes": slopes, "rho": 1 + slope}
        if is_search(self.lags):
            extras["lags"] = orders.astype(float)
        if not self.bias_corrected:
            return Outcome(statistics, extras=extras)

        # Remark 7 takes its mean out of each product of a lagged residual and its change.
        corrected = slope - rows.sum() * cross_mean * short_run / squares
        rho_value = np.sqrt(count) * length * corrected
        t_value = corrected * np.sqrt(squares * divisor / rss)
        # Remark 9, with the variance of Corollary 2: simulation contradicts the printed 4/3.
        shift = count * length * (long_run - short_run) / (2 * np.sqrt(long_run * adf_squares))
        centre = cross_mean * np.sqrt(count / square_mean)
        scale = np.sqrt(short_run * divisor / adf_rss)
        tests = (
            normal_test(rho_value, rho_value * square_mean / np.sqrt(cross_variance), "left"),
            normal_test(t_value, t_value * np.sqrt(square_mean * ratio / cross_variance), "left"),
            normal_test(
                scale * (t_adf - shift - centre), scale * t_form(t_adf - shift, 1.0), "left"
            ),
        )
        statistics |= dict(zip(CORRECTED, tests, strict=True))
        return Outcome(statistics, extras=extras | {"rho_corrected": 1 + corrected})

    def _adf(
        self, errors: list[Floats], lags: int, replications: int
    ) -> tuple[Floats, Floats, Floats]:
        """The common slope on the lagged level, the level's purged squares, and the RSS."""
        if self.rules.adf == "pooled":
            return _pooled_dickey_fuller(errors, lags, replications)
        fits = [np.reshape(dickey_fuller(own, lags), (3, replications, -1)) for own in errors]
        slopes, purged, rss = np.concatenate(fits, axis=2)
        squares = purged.sum(axis=1)
        if self.rules.adf == "stata":
            slope, _, pooled_rss = _pooled_dickey_fuller(errors, lags, replications)
            return slope, squares, pooled_rss
        slope = (slopes * purged).sum(axis=1) / squares
        return slope, squares, (rss + purged * (slopes - slope[:, None]) ** 2).sum(axis=1)

    def _variances(self, panel: Panel) -> tuple[Floats, Floats]:
        """The short-run and the long-run variance of y's innovation, given those of x."""
        parts = [part for _, _, part in panel.balanced_parts()]
        if self.rules.innovations == "autoregression":
            roots = _pooled_roots(parts)
            sums = [self._autoregression_products(part, roots) for part in parts]
        else:
            sums = [self._difference_products(part) for part in parts]
        rows = (panel.lengths - 1).sum()
        short_run, long_run = (
            partial_out(pooled(own, panel.replications), len(panel.x))[1][:, 0, 0] / rows
            for own in zip(*sums, strict=True)
        )
        return short_run, long_run

    def _difference_products(self, panel: Panel) -> tuple[Floats, Floats]:
        assert self.bandwidth is not None
        y, x = panel.series()
        periods = len(y)
        if self.trend == "ct":
            # A drift is no innovation: take out each series' mean change.
            time = np.arange(periods)[:, None] / (periods - 1)
            y, x = y - time * (y[-1] - y[0]), x - time * (x[:, -1:] - x[:, :1])
        terms = [*(change(v) for v in range(1, len(x) + 1)), change(0)]
        short_run = cross_products(y, x, terms, 1, periods)
        long_run = long_run_products(y, x, terms, 1, periods, self.bandwidth)
        if self.rules.mixed_divisors:
            long_run = short_run + (long_run - short_run) * periods / (periods - 1)
        return short_run, long_run

    def _autoregression_products(self, panel: Panel, roots: Floats) -> tuple[Floats, Floats]:
        levels = np.concatenate([panel.x, panel.y[None]])
        now, before = levels[:, 1:], levels[:, :-1]
        innovations = (now - roots[:, None, :, None] * before).reshape(*now.shape[:2], -1)
        innovations = detrended(innovations.swapaxes(0, 1), "c").swapaxes(0, 1)
        _, rows, count = innovations.shape
        ones = np.ones(count)
        window = automatic_window(innovations) if self.bandwidth is None else ones + self.bandwidth
        short_run, long_run = (long_run_covariance(innovations, own) for own in (ones, window))
        return rows * short_run, rows * long_run


def _limits(trend: str, lengths: Ints) -> tuple[float, float, float, float]:
    """The LIMITS, as means over units of these lengths, when T is their mean length. A unit's two
    sums grow as its own length and as the square of it."""
    cross_mean, cross_variance, square_mean, square_variance = LIMITS[trend]
    relative = lengths / lengths.mean()
    second, fourth = float((relative**2).mean()), float((relative**4).mean())
    return cross_mean, cross_variance * second, square_mean * second, square_variance * fourth


def _from_second_period(panel: Panel) -> Panel:
    """Without each unit's first period."""
    spans = None if panel.spans is None else panel.spans - np.array([0, 1], np.int64)
    return Panel(panel.y[1:], panel.x[:, 1:], spans)


def _pooled_roots(parts: Sequence[Panel]) -> Floats:
    """Of each x and then y, with shape (K + 1, R): the slope on its own lag, over all units."""
    products, squares = np.zeros((2, len(parts[0].x) + 1, parts[0].replications))
    for part in parts:
        levels = np.concatenate([part.x, part.y[None]])
        products += (levels[:, 1:] * levels[:, :-1]).sum(axis=3).sum(axis=1)
        squares += (levels[:, :-1] ** 2).sum(axis=3).sum(axis=1)
    roots: Floats = products / squares
    return roots


def _pooled_dickey_fuller(
    errors: list[Floats], lags: int, replications: int
) -> tuple[Floats, Floats, Floats]:
    """With all coefficients common to the units: the slope, purged squares and RSS."""
    terms = dickey_fuller_terms(lags)
    products = [cross_products(own, None, terms, lags + 1, len(own)) for own in errors]
    purged = partial_out(pooled(products, replications), lags)[1]
    slope = purged[:, 0, 1] / purged[:, 0, 0]
    return slope, purged[:, 0, 0], purged[:, 1, 1] - slope * purged[:, 0, 1]
