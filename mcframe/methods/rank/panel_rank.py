"""Panel rank tests from one small system per unit: LR-bar and Fisher-Johansen."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from mcframe.errors import OptionError
from mcframe.kernels import term_triangles
from mcframe.methods.base import (
    Count,
    Estimate,
    Invariance,
    Method,
    Outcome,
    Statistic,
    Streams,
    Tail,
    normal_test,
    usual_invariances,
)
from mcframe.methods.caution import Caution, Independence, Note, RuleOfThumb
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.rank import canonical_correlations
from mcframe.methods.rank.asymptotic_pvalues import gamma_pvalue, limit_moments
from mcframe.methods.rank.data_checks import evident_drift, small_sample_inflation
from mcframe.methods.shared.published_tables import Moments, moment_table
from mcframe.methods.shared.residuals import detrended
from mcframe.methods.shared.unit_by_unit import on_own_spans
from mcframe.methods.unit_root.base import fisher_test
from mcframe.panel import Floats, Panel, Shape

TAILS: dict[str, Tail] = {"LRbar": "right", "P": "right", "Pm": "right", "Z": "left"}
# A shift in z of this much turns a size of 5% into 8%.
TOLERABLE_SHIFT = 0.25


class PanelRank(Method):
    """The statistic `LRbar_r1` tests that no unit's rank exceeds 1."""

    name: ClassVar[str] = "panel-rank"
    title: ClassVar[str] = "The LR-bar and Fisher-Johansen panel rank tests"
    alternative: ClassVar[str] = "the rank is higher in some units"
    allows_unbalanced: ClassVar[bool] = True
    tests_rank: ClassVar[bool] = True

    conventions: Literal["textbook"] = "textbook"
    trend: Literal["n", "rc", "c", "rt"] = "rc"
    drift: Annotated[bool | None, Field(description="With trend c: do the series drift?")] = None
    lags: Annotated[Count, Field(description="Lagged differences")] = 1
    rank: Annotated[Count | None, Field(description="Test this rank alone")] = None

    @property
    def null(self) -> str:
        bound = "r" if self.rank is None else self.rank
        return f"no unit's cointegration rank exceeds {bound}" if bound else self.hypothesis.value

    def null_of(self, statistic: str, shape: Shape) -> str:
        return Hypothesis.NO_COINTEGRATION.value if statistic.endswith("_r0") else self.null

    @property
    def hypothesis(self) -> Hypothesis:  # type: ignore[override]
        return Hypothesis.NO_COINTEGRATION if self.rank == 0 else Hypothesis.RANK

    def hypothesis_of(self, statistic: str) -> Hypothesis:
        return Hypothesis.NO_COINTEGRATION if statistic.endswith("_r0") else Hypothesis.RANK

    @property
    def presumes_drift(self) -> bool:
        return self.drift is not False

    @property
    def chooses_rank(self) -> bool:
        return self.rank is None

    @property
    def invariances(self) -> set[Invariance]:
        return usual_invariances(canonical_correlations.DETERMINISTIC_TERMS_BY_CASE[self.trend])

    def defaults(self, shape: Shape) -> dict[str, Any]:
        return {"drift": True} if self.trend == "c" else {}

    def describe(self) -> dict[str, Any]:
        return super().describe() | ({} if self.drift is None else {"drift": self.drift})

    def _ranks(self, shape: Shape) -> range:
        return range(shape.regressors + 1) if self.rank is None else range(self.rank, self.rank + 1)

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return tuple(
            Statistic(f"{test}_r{rank}", tail, True)
            for test, tail in TAILS.items()
            for rank in self._ranks(shape)
        )

    def check(self, shape: Shape) -> None:
        size = shape.regressors + 1
        if (self.rank or 0) >= size:
            raise OptionError(f"the rank to test must be below a unit's {size} series", ("rank",))
        if self.drift is not None and self.trend != "c":
            raise OptionError(f"drift belongs to trend c, not to {self.trend}", ("drift",))
        self._moments(size - (self.rank or 0))

    def min_periods(self, shape: Shape) -> int:
        return canonical_correlations.fewest_periods(shape.regressors + 1, self.lags, self.trend)

    def _moments(self, trends: int) -> Moments:
        """The published ones, and Doornik's where there are none."""
        case = "c_no_drift" if self.drift is False else self.trend
        if found := moment_table("panel-rank").get((case, str(trends))):
            return found
        if self.drift is False:
            raise OptionError(
                f"there are no moments for {trends} common trends with no drift: use trend rc",
                ("drift",),
            )
        return limit_moments("trace", self.trend, trends)

    @property
    def independence(self) -> Independence | None:
        remedy = "the bootstrap of westerlund allows for it, but tests only for no cointegration"
        return Independence(remedy)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        count, periods, regressors = panel.shape
        notes: list[Note] = []
        drifting = sum(
            int(evident_drift(np.stack([part.y, *part.x], axis=-1)[:, 0].swapaxes(0, 1)).sum())
            for _, _, part in (panel.demeaned() if self.demean else panel).balanced_parts()
        )
        evidence = f"A drift is evident in {drifting} of the {count} units, and these p-values"
        if self.drift and drifting <= count / 2:
            note = (
                f"{evidence} presume one in all. With none they reject far too often: use "
                "--trend rc, or rt, which holds either way."
            )
            notes.append(Caution(note, "trend c presumes a drift that many units do not show"))
        if not self.drift and self.trend != "rt" and drifting > count / 4:
            note = f"{evidence} presume none: use --trend rt, or c if all units drift."
            notes.append(Caution(note, "there is a drift, which these p-values rule out"))
        mean, variance = self._moments(regressors + 1 - (self.rank or 0))
        excess = small_sample_inflation(periods, regressors + 1, self.lags) - 1
        if excess * mean * np.sqrt(count / variance) > TOLERABLE_SHIFT:
            note = (
                f"T = {periods} is short for {count} units: each unit's statistic is biased "
                "upwards and the biases add up, so these tests reject too often and overstate "
                "the rank."
            )
            # Where rank 0 is tested, the simulated size decides.
            notes.append(
                Caution(note, f"T = {periods} is too short") if self.rank else RuleOfThumb(note)
            )
        return notes

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        size = len(panel.x) + 1
        traces = on_own_spans(self._traces, panel)
        found: dict[str, Estimate] = {}
        per_unit: dict[str, Floats] = {}
        for rank in self._ranks(panel.shape):
            moments = self._moments(size - rank)
            # Doornik has no surface for a constant without a drift.
            limit = limit_moments("trace", self.trend, size - rank)
            pvalues = gamma_pvalue(traces[rank], moments if self.drift is False else limit)
            tests = _panel_tests(traces[rank], pvalues, moments)
            found |= {f"{test}_r{rank}": estimate for test, estimate in tests.items()}
            per_unit |= {f"trace_r{rank}": traces[rank], f"pvalue_r{rank}": pvalues}
        return Outcome({s.name: found[s.name] for s in self.statistics(panel.shape)}, per_unit)

    def _traces(self, y: Floats, x: Floats) -> list[Floats]:
        """For each rank from 0 to K, the trace statistic of each of the S systems."""
        terms = -(len(y) - self.lags - 1) * np.log1p(-self._eigenvalues(y, x))
        return list(terms.T[::-1].cumsum(axis=0)[::-1])

    def _eigenvalues(self, y: Floats, x: Floats) -> Floats:
        """(S, K + 1), largest first."""
        if self.trend != "n":
            # It changes no statistic, and keeps large means out of the cross products.
            y, x = detrended(y, "c"), x - x.mean(axis=1, keepdims=True)
        terms, free = canonical_correlations.kernel_terms(len(x) + 1, self.lags, self.trend)
        triangles = term_triangles(y, x, terms, self.lags + 1, len(y))
        failed = canonical_correlations.is_collinear(triangles)
        triangles[failed] = np.eye(len(terms))
        factors = canonical_correlations.split_triangle(
            triangles, free, len(x) + 1, self.trend in canonical_correlations.RESTRICTED_TERMS
        )
        eigenvalues = canonical_correlations.johansen_eigenvalues(factors)
        eigenvalues[failed] = np.nan
        return eigenvalues


def _panel_tests(traces: Floats, pvalues: Floats, moments: Moments) -> dict[str, Estimate]:
    """The four panel tests, from the (R, N) trace statistics of one rank and their p-values."""
    from scipy.special import chdtrc, ndtri

    (mean, variance), count, average = moments, traces.shape[1], traces.mean(axis=1)
    # A p-value that rounds to 0 or 1 would make the sums infinite.
    pvalues = np.clip(pvalues, np.finfo(float).tiny, 1 - np.finfo(float).epsneg)
    logs, z = np.log(pvalues), ndtri(pvalues).sum(axis=1) / np.sqrt(count)
    fisher = -2 * logs.sum(axis=1)
    return {
        "LRbar": normal_test(average, (average - mean) * np.sqrt(count / variance), "right"),
        "P": Estimate(fisher, None, chdtrc(2 * count, fisher)),
        "Pm": fisher_test(logs),
        "Z": normal_test(z, z, "left"),
    }
