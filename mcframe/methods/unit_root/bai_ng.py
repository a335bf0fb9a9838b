"""Bai and Ng's (2004) PANIC tests of unit roots, in the idiosyncratic parts and in the factors."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from mcframe.errors import OptionError
from mcframe.methods.base import Count, Estimate, Outcome, Statistic, Streams, newey_west_lags
from mcframe.methods.caution import Note
from mcframe.methods.exhibit import Exhibit
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.principal_components import without_factors
from mcframe.methods.unit_root import common_trends
from mcframe.methods.unit_root.base import AugmentedTest, FactorTest, chosen_loadings, fisher_test
from mcframe.methods.unit_root.dickey_fuller import bridge_pvalue, dickey_fuller_probit
from mcframe.panel import Floats, Panel, Shape

FACTOR_ADF = "factor_ADF"
FACTOR_NULLS = {
    FACTOR_ADF: "a unit root in the first common factor",
    **dict.fromkeys(common_trends.TESTS, "as many common trends as factors"),
}


def _leading_factors(changes: Floats, vectors: Floats, count: int) -> Floats:
    """The cumulated principal components of (R, T - 1, N) changes, with shape (R, T, count)."""
    steps = changes @ vectors[:, :, :count]
    steps /= np.linalg.norm(steps, axis=1, keepdims=True)
    return np.pad(steps.cumsum(axis=1), [(0, 0), (1, 0), (0, 0)])


class BaiNg(FactorTest, AugmentedTest):
    name: ClassVar[str] = "bai-ng"
    title: ClassVar[str] = "Bai and Ng's PANIC test"

    test_factors: Annotated[bool, Field(description="Test the common factors too")] = False
    bandwidth: Annotated[Count | None, Field(description="That of MQc, with test_factors")] = None

    @property
    def null(self) -> str:
        return "a unit root in every unit's idiosyncratic part"

    def null_of(self, statistic: str, shape: Shape) -> str:
        return FACTOR_NULLS.get(statistic, self.null)

    def hypothesis_of(self, statistic: str) -> Hypothesis:
        return Hypothesis.OTHER if statistic in FACTOR_NULLS else self.hypothesis

    def defaults(self, shape: Shape) -> dict[str, Any]:
        bandwidth = {"bandwidth": newey_west_lags(shape.periods)} if self.test_factors else {}
        return super().defaults(shape) | bandwidth

    def check(self, shape: Shape) -> None:
        super().check(shape)
        if self.test_factors and not self.most_factors:
            raise OptionError("test_factors needs at least one factor", ("test_factors",))

    def describe(self) -> dict[str, Any]:
        # A bandwidth that was given to all methods has no effect on Pe.
        unused = () if self.test_factors else ("bandwidth",)
        return {name: value for name, value in super().describe().items() if name not in unused}

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        found = [Statistic("Pe", "right", True)]
        if self.test_factors:
            found += [Statistic(name, "left", True) for name in FACTOR_NULLS]
            found += [Statistic(f"trends_{name}") for name in common_trends.TESTS]
        return tuple(found)

    def min_periods(self, shape: Shape) -> int:
        lags = self.lags or 0
        if self.test_factors:
            return max(2 * lags + 6, (lags + 1) * (self.most_factors + 1) + 2)
        return 2 * lags + 5

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes = super().cautions(panel, outcome)
        if not self.test_factors:
            return notes
        count = outcome.extras["factors"][0]
        if not count:
            notes.append("No factor was chosen, so the first principal component was tested.")
        elif count > 1:
            notes.append(
                "With several factors, read MQc and MQf: each factor can have a unit root although "
                "they share fewer trends."
            )
        return notes

    @property
    def _trend_tests(self) -> common_trends.TrendTests:
        return common_trends.TrendTests(self.trend, self.bandwidth or 0, self.lags or 0)

    def _changes(self, panel: Panel) -> Floats:
        changes = np.diff(panel.y, axis=0).swapaxes(0, 1)
        return changes - changes.mean(axis=1, keepdims=True) if self.trend == "ct" else changes

    def _exhibits(self, panel: Panel, outcome: Outcome, names: Sequence[str]) -> list[Exhibit]:
        if not self.test_factors:
            return []
        count = max(int(outcome.extras["factors"][0]), 1)
        changes = self._changes(panel)
        vectors, _ = self.components(changes)
        values, pvalues = self._trend_tests.sequence(_leading_factors(changes, vectors, count))
        published = dict(enumerate(common_trends.PUBLISHED[self.trend]))
        table = [
            [
                values[m, 0, 0],
                pvalues[m, 0, 0],
                values[m, 1, 0],
                pvalues[m, 1, 0],
                published.get(m, np.nan),
            ]
            for m in reversed(range(count))
        ]
        columns = ["MQc", "MQc p-value", "MQf", "MQf p-value", "published 5% point"]
        note = (
            "Read from the top: the first number that is not rejected is the estimate. The "
            f"p-values come from {common_trends.NULL_DRAWS:,} sets of random walks of this length. "
            "The published points are limits in T."
        )
        rows = [(str(m),) for m in range(count, 0, -1)]
        title = "Tests of the number of common trends among the factors"
        decimals = dict.fromkeys(columns, 3)
        return [
            Exhibit(
                "common_trends", title, ["trends"], rows, columns, np.array(table), decimals, [note]
            )
        ]

    def _factor_tests(
        self, changes: Floats, vectors: Floats, counts: Floats
    ) -> dict[str, Estimate]:
        """Where no factor is chosen, they test the first principal component."""
        from scipy.special import ndtr

        counts = np.maximum(counts, 1).astype(int)
        factors = _leading_factors(changes, vectors, int(counts.max()))
        adf = self.t_ratios(factors[:, 1:, :1].swapaxes(0, 1), self.trend)[:, 0]
        values, pvalues, trends = np.empty((3, len(common_trends.TESTS), len(counts)))
        for count in np.unique(counts):
            chosen = counts == count
            own_values, own_pvalues = self._trend_tests.sequence(factors[chosen, :, :count])
            values[:, chosen], pvalues[:, chosen] = own_values[-1], own_pvalues[-1]
            trends[:, chosen] = common_trends.number_of_trends(own_pvalues)
        found = {FACTOR_ADF: Estimate(adf, None, ndtr(dickey_fuller_probit(adf, self.trend)))}
        for n, name in enumerate(common_trends.TESTS):
            found[name] = Estimate(values[n], None, pvalues[n])
        for n, name in enumerate(common_trends.TESTS):
            found[f"trends_{name}"] = Estimate(trends[n])
        return found

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        from scipy.special import log_ndtr

        changes = self._changes(panel)
        vectors, factors = self.components(changes)
        loadings = chosen_loadings(vectors, factors)
        t_ratios = self.t_ratios(
            without_factors(loadings, changes).cumsum(axis=1).swapaxes(0, 1), "n"
        )
        if self.trend == "ct":
            log_pvalues = np.log(bridge_pvalue(t_ratios))
        else:
            log_pvalues = log_ndtr(dickey_fuller_probit(t_ratios, "n"))
        statistics = {"Pe": fisher_test(log_pvalues)}
        if self.test_factors:
            statistics |= self._factor_tests(changes, vectors, factors)
        return Outcome(statistics, {"t": t_ratios}, {"factors": factors})
