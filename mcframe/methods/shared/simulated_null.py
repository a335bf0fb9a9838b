"""p-values for tests that have only tabulated critical values, from a simulation of their null.

The null is independent Gaussian random walks from zero, at the panel's own N, K and spans. Its seed
is fixed, so a p-value depends on the panel and the options alone, whichever worker computes it.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from mcframe.errors import OptionError
from mcframe.methods.base import Count, Method, Outcome, Statistic, Streams
from mcframe.methods.caution import Note
from mcframe.methods.shared.published_tables import (
    PERCENTS,
    PublishedCriticalValues,
    listed_critical_values,
)
from mcframe.methods.shared.random_walks import cut_to_spans, random_walks
from mcframe.panel import Floats, Panel, Shape
from mcframe.simulated_pvalues import left_pvalue

SEED = 2007
# Round counts, since a test rejects below the level: of 201 ranks, 10 have a p-value below 0.05.
USUAL_DRAWS, FEWEST_DEFAULT_DRAWS, FEWEST_DRAWS = 10_000, 200, 100
# A large panel gets fewer draws and never a smaller stand-in, so its p-value stays exact.
MOST_NUMBERS = 200_000_000
NUMBERS_AT_ONCE = 100_000
# Cells with the same N and T take turns, block by block, so all their nulls must fit.
CACHED_NULLS = 1024
# Each set of units that share a span costs a call of the kernels, so their batches are larger.
UNBALANCED_BATCHES = 10

# Each unit's first period and the one after its last. None stands for a balanced panel.
Spans = tuple[tuple[int, int], ...] | None


class SimulatedNullTest(Method):
    """Subclasses write `_without_pvalues`, declare each test with its tail, and may give its
    `published` critical values. `null_draws: 0` leaves the simulation and the p-values out."""

    null_draws: Count | None = None

    def _without_pvalues(self, panel: Panel) -> Outcome:
        raise NotImplementedError

    def published(self, statistic: str, shape: Shape) -> PublishedCriticalValues | None:
        return None

    @property
    def needs_size_check(self) -> bool:
        return False

    def left_tailed(self, *names: str) -> tuple[Statistic, ...]:
        return tuple(Statistic(name, "left", self.null_draws != 0) for name in names)

    def null_shape(self, shape: Shape) -> Shape:
        """The size of the simulated panels."""
        return shape

    def defaults(self, shape: Shape) -> dict[str, Any]:
        affordable = MOST_NUMBERS // _numbers_in(self.null_shape(shape)) // 100 * 100
        return {"null_draws": min(max(affordable, FEWEST_DEFAULT_DRAWS), USUAL_DRAWS)}

    def check(self, shape: Shape) -> None:
        if self.null_draws and self.null_draws < FEWEST_DRAWS:
            raise OptionError(
                f"{self.null_draws} draws of the null are too few for a p-value: give at least "
                f"{FEWEST_DRAWS}, or 0 for no p-value",
                ("null_draws",),
            )

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        outcome = self._without_pvalues(panel)
        statistics, extras = dict(outcome.statistics), dict(outcome.extras)
        signs = _signs_of_tests(self, panel.shape)
        spans = _spans_of(panel)
        for name, draws in null_distribution(self, self.null_shape(panel.shape), spans).items():
            estimate = statistics[name]
            pvalues = left_pvalue(signs[name] * estimate.value, signs[name] * draws)
            statistics[name] = estimate._replace(pvalue=pvalues)
        for name, points in _critical_values(self, panel.shape, spans).items():
            extras[name] = np.full(panel.replications, points)
        return replace(outcome, statistics=statistics, extras=extras)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        notes = []
        remarks: dict[str, None] = {}
        null_shape = self.null_shape(panel.shape)
        null = null_distribution(self, null_shape, _spans_of(panel))
        for name in _signs_of_tests(self, panel.shape):
            published = self.published(name, panel.shape) if panel.balanced else None
            found = (
                [f"simulated {listed_critical_values(_tail_points(null[name]))}"] if null else []
            )
            found += [
                f"published {listed_critical_values(published.points)}"
                if published
                else "none published"
            ]
            notes.append(f"Critical values of {name}: {'; '.join(found)}.")
            if published:
                remarks[published.remark] = None
        if draws := self.null_draws:
            size = "this N and T" if null_shape == panel.shape else f"T = {null_shape.periods:,}"
            if not panel.balanced:
                size = "the periods that each unit has"
            notes.append(
                f"The p-values come from {draws:,} panels of independent random walks, at {size} "
                f"and with these options. They are at least 1/{draws + 1:,}, and near 0.05 "
                f"have a standard error of {np.sqrt(0.05 * 0.95 / draws):.3f}; the option "
                "null_draws sets the number."
            )
        return [*notes, *remarks]


@lru_cache(maxsize=CACHED_NULLS)
def null_distribution(method: SimulatedNullTest, shape: Shape, spans: Spans) -> dict[str, Floats]:
    """The draws of each test, from the most extreme to the least. The method's defaults must be
    resolved."""
    if not method.null_draws:
        return {}
    signs = _signs_of_tests(method, shape)
    parts: dict[str, list[Floats]] = {name: [] for name in signs}
    for panel in _random_walks(method, shape, spans):
        statistics = method._without_pvalues(panel).statistics
        for name, found in parts.items():
            found.append(statistics[name].value)
    draws = {name: np.concatenate(found) for name, found in parts.items()}
    return {
        name: signs[name] * np.sort(signs[name] * values[np.isfinite(values)])
        for name, values in draws.items()
    }


def _spans_of(panel: Panel) -> Spans:
    if panel.spans is None or panel.balanced:
        return None
    return tuple((first, stop) for first, stop in panel.spans.tolist())


def _random_walks(method: SimulatedNullTest, shape: Shape, spans: Spans) -> Iterator[Panel]:
    count, numbers = method.null_draws or 0, NUMBERS_AT_ONCE
    table = None
    if spans:
        table = np.array(spans)
        shape = shape._replace(periods=int(table.max()))
        numbers *= UNBALANCED_BATCHES
    restarted = slice(None) if method.deterministic_terms == "n" else slice(0)
    rng = np.random.Generator(np.random.PCG64([SEED, *shape]))
    batch = max(numbers // _numbers_in(shape), 1)
    for start in range(0, count, batch):
        # Whole batches, so that a larger count only adds draws.
        walks = random_walks(rng, shape, batch).take(slice(count - start))
        yield cut_to_spans(walks, table, restarted)


@lru_cache(maxsize=CACHED_NULLS)
def _critical_values(method: SimulatedNullTest, shape: Shape, spans: Spans) -> dict[str, float]:
    """Under names such as CIPS_simulated_cv5 and CIPS_published_cv5."""
    points = {
        f"{name}_simulated": _tail_points(draws)
        for name, draws in null_distribution(method, method.null_shape(shape), spans).items()
    }
    for name in _signs_of_tests(method, shape):
        # The published tables are for balanced panels.
        published = None if spans else method.published(name, shape)
        if published:
            points[f"{name}_published"] = published.points
    return {f"{name}_cv{p}": value for name, found in points.items() for p, value in found.items()}


def _tail_points(sorted_draws: Floats) -> dict[int, float]:
    """A statistic is beyond such a point just when its p-value is below that level."""
    return {p: float(sorted_draws[p * len(sorted_draws) // 100 - 1]) for p in PERCENTS}


def _signs_of_tests(method: Method, shape: Shape) -> dict[str, int]:
    """Times its sign, each test statistic rejects on the left."""
    tests = (statistic for statistic in method.statistics(shape) if statistic.tail)
    return {test.name: 1 if test.tail == "left" else -1 for test in tests}


def _numbers_in(shape: Shape) -> int:
    return max(shape.units * shape.periods * (1 + shape.regressors), 1)
