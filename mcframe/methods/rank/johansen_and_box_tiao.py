"""Johansen's and the Box-Tiao tests of the cointegration rank, on all series side by side."""

from typing import Annotated, Any, ClassVar, Literal, cast

import numpy as np
from pydantic import Field

from mcframe.errors import OptionError
from mcframe.methods.base import (
    Count,
    Estimate,
    Invariance,
    Method,
    Orders,
    Outcome,
    Statistic,
    Streams,
    Trend,
    usual_invariances,
)
from mcframe.methods.caution import Caution, Note, RuleOfThumb
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.rank import canonical_correlations
from mcframe.methods.rank.asymptotic_pvalues import MOST_TRENDS_WITHOUT_DRIFT, johansen_pvalue
from mcframe.methods.rank.bootstrap import drawn_eigenvalues, factorise_copies, fit_at_rank
from mcframe.methods.rank.data_checks import (
    evident_drift,
    evident_quadratic_trend,
    small_sample_inflation,
)
from mcframe.methods.shared.lag_search import (
    LagCriterion,
    check_criterion,
    without_unused_criterion,
)
from mcframe.panel import Floats, Ints, Panel, Shape

# Statistics that are too large by more than this factor bring a caution.
TOLERABLE_INFLATION = 1.2


def system_size(shape: Shape) -> int:
    return shape.units * (1 + shape.regressors)


def _systems(panel: Panel) -> Floats:
    """(R, T, p), unit by unit: y and then each x of the first unit, then those of the second."""
    stacked = np.stack([panel.y, *panel.x], axis=-1).swapaxes(0, 1)
    return stacked.reshape(-1, len(panel.y), system_size(panel.shape))


class RankTest(Method):
    """The statistic `trace_r2` tests that the rank is at most 2."""

    inputs: ClassVar[Literal["regression", "series", "system"]] = "system"
    hypothesis: ClassVar[Hypothesis] = Hypothesis.RANK
    alternative: ClassVar[str] = "the rank is higher"
    tests_rank: ClassVar[bool] = True
    tests: ClassVar[tuple[str, ...]]

    conventions: Literal["textbook"] = "textbook"
    trend: Literal["n", "rc", "c", "rt", "ct"] = "c"
    lags: Annotated[Orders, Field(description="Lagged differences, or a range to search")] = Field(
        default=cast(Orders, 1), validate_default=True
    )
    criterion: LagCriterion = "aic"
    seasons: Annotated[
        Count | None, Field(ge=2, description="Periods in a year, for centred dummies")
    ] = None
    rank: Annotated[Count | None, Field(description="Test this rank alone")] = None
    bootstrap: Count = 0
    block_length: Annotated[float, Field(ge=1)] = 1

    def eigenvalues(self, factors: canonical_correlations.TriangularFactors) -> Floats:
        raise NotImplementedError

    def vectors(self, factors: canonical_correlations.TriangularFactors) -> Floats:
        raise NotImplementedError

    def contributions(self, eigenvalues: Floats) -> Floats:
        """What each eigenvalue adds to the trace statistic, per row of data."""
        raise NotImplementedError

    def with_pvalue(self, estimate: Estimate, test: str, trends: int) -> Estimate:
        raise NotImplementedError

    def null_of(self, statistic: str, shape: Shape) -> str:
        # The rank of stacked units also counts relations between the units.
        if self.rank == 0 and shape.units == 1:
            return Hypothesis.NO_COINTEGRATION.value
        return self.null

    @property
    def presumes_drift(self) -> bool:
        return True

    @property
    def chooses_rank(self) -> bool:
        return self.rank is None

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(
            canonical_correlations.DETERMINISTIC_TERMS_BY_CASE[
                self._bootstrap_trend if self.bootstrap else self.trend
            ]
        )

    @property
    def _bootstrap_trend(self) -> str:
        """The bootstrap's deterministic terms. Anderson, Qian and Rasche's has none, but a
        restricted term is part of the relations, and cannot be left out."""
        return self.trend if self.trend in canonical_correlations.RESTRICTED_TERMS else "n"

    @property
    def orders(self) -> range:
        return range(self.lags[0], self.lags[1] + 1)

    def describe(self) -> dict[str, Any]:
        return without_unused_criterion(super().describe(), len(self.orders) > 1)

    def ranks(self, shape: Shape) -> range:
        return range(system_size(shape)) if self.rank is None else range(self.rank, self.rank + 1)

    def check(self, shape: Shape) -> None:
        if self.demean:
            raise OptionError(
                "a rank test cannot take demean: the series would add up to zero in every period",
                ("demean",),
            )
        size = system_size(shape)
        if (self.rank or 0) >= size:
            raise OptionError(f"the rank to test must be below the {size} series", ("rank",))
        check_criterion(self.criterion, len(self.orders) > 1)

    def min_periods(self, shape: Shape) -> int:
        size = system_size(shape)
        return canonical_correlations.fewest_periods(
            size, self.lags[1], self.trend, self.seasons or 1
        )

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        count = panel.shape.units
        if count == 1:
            return []
        note = (
            f"The {count} units are stacked into one system of {system_size(panel.shape)} series, "
            "and the rank is that system's. panel-rank tests the rank within each unit."
        )
        return [Caution(note, "the units are stacked, and panel-rank tests the rank within each")]

    def effort(self, shape: Shape) -> int:
        columns = system_size(shape) * (self.lags[1] + 2)
        return shape.periods * columns * (columns + 50) // 50

    def values(self, eigenvalues: Floats, test: str, rank: int, rows: Ints | int) -> Floats:
        terms = np.expand_dims(rows, -1) * self.contributions(eigenvalues)
        return terms[..., rank] if test == "max" else terms[..., rank:].sum(axis=-1)

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        series = _systems(panel)
        count, periods, size = series.shape
        extras = {}
        seasons = self.seasons or 1
        lags = np.full(count, self.lags[0])
        if len(self.orders) > 1:
            criteria = canonical_correlations.information_criteria(
                series, self.orders, self.trend, seasons
            )
            column = canonical_correlations.CRITERIA.index(self.criterion)
            lags += criteria[:, :, column].argmin(axis=1)
            extras = {"lags": lags, "criteria": criteria}
        eigenvalues = np.empty((count, size))
        length = size + 1 if self.trend in canonical_correlations.RESTRICTED_TERMS else size
        vectors = np.empty((count, length, size))
        for order in np.unique(lags).tolist():
            own = lags == order
            factors = canonical_correlations.factorise(
                series[own], order, self.trend, seasons, refuse_singular=True
            )
            eigenvalues[own], vectors[own] = self.eigenvalues(factors), self.vectors(factors)
        extras |= {"eigenvalues": eigenvalues, "vectors": vectors / vectors[:, :1]}
        if self.bootstrap:
            for rank in self.ranks(panel.shape):
                drawn = self._bootstrap(series, lags, rank, streams)
                extras[f"bootstrap_eigenvalues_r{rank}"] = drawn
        rows = periods - lags - 1
        statistics = {}
        for test in self.tests:
            for rank in self.ranks(panel.shape):
                estimate = Estimate(self.values(eigenvalues, test, rank, rows))
                if self.bootstrap:
                    drawn = extras[f"bootstrap_eigenvalues_r{rank}"]
                    estimate = estimate.bootstrapped(
                        self.values(drawn, test, rank, rows[:, None]), "right"
                    )
                statistics[f"{test}_r{rank}"] = self.with_pvalue(estimate, test, size - rank)
        return Outcome(statistics, extras=extras)

    def _bootstrap(self, series: Floats, lags: Ints, rank: int, streams: Streams) -> Floats:
        """The eigenvalues of each system's draws under this rank, (R, draws, p)."""
        drawn = np.empty((len(series), self.bootstrap, series.shape[2]))
        for order in np.unique(lags).tolist():
            chosen = np.flatnonzero(lags == order)
            generators = [streams(r) for r in chosen.tolist()]
            drawn[chosen] = self._bootstrap_at_order(series[chosen], order, rank, generators)
        return drawn

    def _bootstrap_at_order(
        self, series: Floats, lags: int, rank: int, generators: list[np.random.Generator]
    ) -> Floats:
        """Every draw keeps the order that was chosen on the data."""
        seasons = self.seasons or 1
        return drawn_eigenvalues(
            fit_at_rank(series, lags, rank, self._bootstrap_trend, seasons),
            generators,
            self.bootstrap,
            self.block_length,
            lambda copies: self.eigenvalues(factorise_copies(copies, lags, self.trend, seasons)),
        )


class Johansen(RankTest):
    name: ClassVar[str] = "johansen"
    title: ClassVar[str] = "Johansen's trace and maximum-eigenvalue tests"
    tests: ClassVar[tuple[str, ...]] = ("trace", "max")

    drift: Annotated[
        bool | None,
        Field(description="Do the series have a drift (trend c), or a quadratic trend (ct)?"),
    ] = None

    @property
    def presumes_drift(self) -> bool:
        return self.drift is not False

    def describe(self) -> dict[str, Any]:
        return super().describe() | ({} if self.drift is None else {"drift": self.drift})

    def check(self, shape: Shape) -> None:
        super().check(shape)
        if self.drift is not None and self.trend not in ("c", "ct"):
            raise OptionError(f"drift belongs to trend c or ct, not to {self.trend}", ("drift",))
        trends = system_size(shape) - (self.rank or 0)
        if not self.presumes_drift and trends > MOST_TRENDS_WITHOUT_DRIFT:
            raise OptionError(
                f"the limit without a drift is known for at most {MOST_TRENDS_WITHOUT_DRIFT} "
                f"common trends, not {trends}: use trend {'rc' if self.trend == 'c' else 'rt'}",
                ("drift",),
            )

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return tuple(
            Statistic(f"{test}_r{rank}", "right", True, "full" if self.bootstrap else None)
            for test in self.tests
            for rank in self.ranks(shape)
        )

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes = super().cautions(panel, outcome)
        drifts = evident_drift(_systems(panel))[0]
        if self.trend == "c":
            notes += self._term_cautions(bool(drifts), "drift", "rc")
        if self.trend == "ct":
            is_evident = bool(evident_quadratic_trend(_systems(panel))[0])
            notes += self._term_cautions(is_evident, "quadratic trend", "rt")
        if self.trend in ("n", "rc") and drifts:
            note = (
                f"Some series has an evident drift, which trend {self.trend} rules out: use "
                "--trend c or rt."
            )
            notes.append(Caution(note, f"there is a drift, which trend {self.trend} rules out"))
        periods, size = len(panel.y), system_size(panel.shape)
        factor = small_sample_inflation(
            periods, size, int(outcome.extras.get("lags", self.lags)[0])
        )
        if factor > TOLERABLE_INFLATION and not self.bootstrap:
            note = (
                f"T = {periods} is too short for asymptotic p-values with {size} series and these "
                "lags: they overstate the rank. Give --bootstrap 999."
            )
            # Where rank 0 is tested, the simulated size decides.
            notes.append(
                Caution(note, f"T = {periods} is too short") if self.rank else RuleOfThumb(note)
            )
        return notes

    def _term_cautions(self, is_evident: bool, term: str, restricted: str) -> list[Note]:
        """Where the data contradict what the limit presumes of the unrestricted term."""
        if is_evident == self.presumes_drift:
            return []
        if self.presumes_drift:
            note = (
                f"No series has an evident {term}. The asymptotic p-values for trend {self.trend} "
                f"presume one, and without it they overstate the rank: use --trend {restricted}, "
                "or --option drift=false."
            )
            reason = f"trend {self.trend} presumes a {term}, and none is evident"
            reason += f" (use --trend {restricted})"
        else:
            note = (
                f"Some series has an evident {term}. These asymptotic p-values presume none, and "
                "with it they understate the rank: leave out the option drift."
            )
            reason = f"there is a {term}, which these p-values rule out"
        return [note if self.bootstrap else Caution(note, reason)]

    def eigenvalues(self, factors: canonical_correlations.TriangularFactors) -> Floats:
        return canonical_correlations.johansen_eigenvalues(factors)

    def vectors(self, factors: canonical_correlations.TriangularFactors) -> Floats:
        return canonical_correlations.johansen_vectors(factors)

    def contributions(self, eigenvalues: Floats) -> Floats:
        return -np.log1p(-eigenvalues)

    def with_pvalue(self, estimate: Estimate, test: str, trends: int) -> Estimate:
        pvalue = johansen_pvalue(estimate.value, test, self.trend, trends, self.presumes_drift)
        return estimate._replace(pvalue=pvalue)


class BoxTiao(RankTest):
    """It has no tabulated limit, so its p-value is the bootstrap's."""

    name: ClassVar[str] = "box-tiao"
    title: ClassVar[str] = "The Box-Tiao canonical-correlation trace test"
    tests: ClassVar[tuple[str, ...]] = ("trace",)

    trend: Trend = "c"
    all_lags: bool = False

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        ranks = self.ranks(shape)
        return tuple(Statistic(f"trace_r{rank}", "right", self.bootstrap > 0) for rank in ranks)

    def eigenvalues(self, factors: canonical_correlations.TriangularFactors) -> Floats:
        return canonical_correlations.box_tiao_eigenvalues(factors, self.all_lags)

    def vectors(self, factors: canonical_correlations.TriangularFactors) -> Floats:
        return canonical_correlations.box_tiao_vectors(factors, self.all_lags)

    def contributions(self, eigenvalues: Floats) -> Floats:
        return 1 - eigenvalues

    def with_pvalue(self, estimate: Estimate, test: str, trends: int) -> Estimate:
        return estimate._replace(pvalue=estimate.bootstrap_pvalue)
