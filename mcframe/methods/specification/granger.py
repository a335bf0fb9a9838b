"""Dumitrescu and Hurlin's (2012) test that x Granger-causes y in no unit."""

from dataclasses import replace
from functools import partial
from typing import ClassVar, Literal

import numpy as np

from mcframe.errors import InputError, OptionError
from mcframe.kernels import Term, deterministic, least_squares, level
from mcframe.methods.base import (
    LEVEL,
    Estimate,
    Invariance,
    Outcome,
    Statistic,
    Streams,
    Tail,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Caution, Independence, Note
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.lag_search import (
    LagCriterion,
    LagSearch,
    OrdersFromOne,
    criterion_values,
)
from mcframe.methods.shared.unit_by_unit import on_own_spans
from mcframe.methods.unit_root.im_pesaran_shin import ImPesaranShin
from mcframe.panel import Floats, Ints, Panel, Shape
from mcframe.wording import join_with_and


def _terms(y_lags: int, x_lags: int) -> list[Term]:
    own = [level(0, lag) for lag in range(1, y_lags + 1)]
    other = [level(1, lag) for lag in range(1, x_lags + 1)]
    return [*deterministic("c"), *own, *other, level(0)]


def _wald_statistics(y: Floats, x: Floats, lags: int) -> list[Floats]:
    without, with_x = (least_squares(y, x, _terms(lags, q), lags, len(y)).rss for q in (0, lags))
    return [(without - with_x) / with_x * (len(y) - 3 * lags - 1)]


def _may_have_unit_root(series: Floats, panel: Panel) -> bool:
    try:
        outcome = ImPesaranShin(lags=(1, 1)).compute(replace(panel, y=series, x=panel.x[:0]))
    except InputError:
        return False
    pvalue = outcome.statistics["Zt"].pvalue
    return pvalue is not None and bool(pvalue[0] >= LEVEL)


class Granger(LagSearch):
    name: ClassVar[str] = "granger"
    title: ClassVar[str] = "Dumitrescu and Hurlin's test of Granger non-causality"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.NO_CAUSALITY
    alternative: ClassVar[str] = "past values of x help to predict y in some units"
    allows_unbalanced: ClassVar[bool] = True
    max_regressors: ClassVar[int | None] = 1

    conventions: Literal["textbook", "stata"] = "textbook"
    lags: OrdersFromOne = (1, 1)
    criterion: LagCriterion = "aic"

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances("c")

    @property
    def independence(self) -> Independence | None:
        return Independence("--demean removes shocks that move all units alike")

    @property
    def _tail(self) -> Tail:
        return "both" if self.conventions == "stata" else "right"

    def check(self, shape: Shape) -> None:
        super().check(shape)
        if self.lags[0] < 1:
            raise OptionError("granger tests the lags of x, so it needs at least 1 lag", ("lags",))

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        tests = [Statistic(name, self._tail, True) for name in ("Zbar", "Ztilde")]
        return Statistic("Wbar"), *tests

    def min_periods(self, shape: Shape) -> int:
        # With fewer, the Wald statistic has no variance.
        return 3 * self.lags[1] + 6

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes = self.search_notes(outcome, "The p-values ignore the search.")
        notes.append("Zbar is a limit in T, and rejects too often in short panels: prefer Ztilde.")
        seen = panel.demeaned() if self.demean else panel
        variables = {"y": seen.y, "x": seen.x[0]}
        doubtful = [name for name, series in variables.items() if _may_have_unit_root(series, seen)]
        if doubtful:
            which = join_with_and(doubtful)
            note = (
                f"The test presumes stationary series, and ips does not reject a unit root in "
                f"{which}. With unit roots it rejects far too often. Test the first differences, "
                "which you can write as D.y and D.x."
            )
            notes.append(Caution(note, f"{which} may have a unit root"))
        return notes

    def _orders(self, panel: Panel) -> Ints:
        """One for each panel: that with the lowest mean of its units' criteria."""
        orders = np.arange(self.lags[0], self.lags[1] + 1)
        if not self.searches:
            return orders.repeat(panel.replications)

        def criteria(y: Floats, x: Floats) -> list[Floats]:
            first = self.lags[1]
            candidates = [_terms(order, order) for order in orders.tolist()]
            rss = np.array([least_squares(y, x, own, first, len(y)).rss for own in candidates])
            return [criterion_values(rss, len(y) - first, 2 * orders, self.criterion).T]

        (values,) = on_own_spans(criteria, panel)
        best: Ints = orders[values.mean(axis=1).argmin(axis=1)]
        return best

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        from scipy.special import fdtrc

        orders = self._orders(panel)
        wald = np.empty(panel.y.shape[1:])
        for order in np.unique(orders).tolist():
            chosen = np.flatnonzero(orders == order) if self.searches else slice(None)
            (wald[chosen],) = on_own_spans(
                partial(_wald_statistics, lags=order), panel.take(chosen)
            )
        count, lags = panel.shape.units, orders[:, None]
        free = panel.lengths - 3.0 * lags - 1
        means = lags * free / (free - 2)
        variances = 2 * lags * free**2 * (free + lags - 2) / ((free - 2) ** 2 * (free - 4))
        mean = wald.mean(axis=1)
        limit = np.sqrt(count / (2 * orders)) * (mean - orders)
        exact = np.sqrt(count / variances.mean(axis=1)) * (mean - means.mean(axis=1))
        statistics = {
            "Wbar": Estimate(mean),
            "Zbar": normal_test(limit, limit, self._tail),
            "Ztilde": normal_test(exact, exact, self._tail),
        }
        units = {"W": wald, "pvalue": fdtrc(lags, free, wald / lags)}
        return Outcome(statistics, units | self.chosen_lags(lags + np.zeros(wald.shape)))
