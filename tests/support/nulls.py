"""For each null hypothesis a process under which it holds, and processes under which it fails.

`python tests/support/nulls.py METHOD ...` measures a method's size in a long run, on other draws
than the suite's, and prints the rows of distortions.csv that it would need.
"""

import itertools
import sys
from functools import lru_cache
from typing import Literal, NamedTuple, get_args, get_origin

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import ndtri

from mcframe.errors import OptionError
from mcframe.method_lookup import make_method, method_class
from mcframe.methods.base import seeded_streams
from mcframe.methods.hypotheses import Hypothesis
from mcframe.panel import Panel
from mcframe.plugins.conformance import trial_shape

LEVEL = 0.05
# With 19 draws, an exact bootstrap test rejects at 5% in just one case of the 20.
DRAWS = 19
BATCH = 100
# Of a panel's simulated null: a fifth of the default, which would take most of the suite's time.
NULL_DRAWS = 2000


class Scale(NamedTuple):
    periods: int
    units: int
    replications: int


ASYMPTOTIC, BOOTSTRAP = Scale(200, 20, 2000), Scale(80, 5, 500)
# Tests of independence are slow, since they take all pairs of units, and need no large panel.
PAIRWISE = Scale(100, 8, 2000)
ONE_UNIT = Scale(200, 1, 2000)


def walk(steps):
    return steps.cumsum(axis=0)


def stationary(shocks):
    return lfilter([1], [1, -0.5], shocks, axis=0)


def factor(rng, size):
    return rng.normal(size=(*size[:2], 1)) * rng.normal(1, 1, size[1:])


def regression(error, slope=0):
    """y = slope * x + error, where x is a random walk."""

    def process(rng, size, drift):
        x = walk(rng.normal(size=size))
        return Panel(slope * x + error(rng.normal(size=size)), x[None])

    return process


def series(dynamics, with_factor=False):
    def process(rng, size, drift):
        shocks = rng.normal(size=size) + (factor(rng, size) if with_factor else 0)
        return Panel(dynamics(shocks), np.empty((0, *size)))

    return process


def unequal_slopes(rng, size, drift):
    """The units with the larger slopes have the smaller errors, so that a pooled slope differs from
    the mean one. A Hausman test has no power otherwise."""
    x, precise = walk(rng.normal(size=size)), np.arange(size[2]) % 2
    return Panel((1 + precise) * x + np.where(precise, 0.2, 1) * rng.normal(size=size), x[None])


def causality(effect):
    """y depends on its own past, and by this much on that of a stationary x."""

    def process(rng, size, drift):
        x, shocks = stationary(rng.normal(size=size)), rng.normal(size=size)
        shocks[1:] += effect * x[:-1]
        return Panel(stationary(shocks), x[None])

    return process


def system(rank):
    """One unit with three series, of which the first has the drift."""

    def process(rng, size, drift):
        shocks = rng.normal(size=(3, *size[:2], 1))
        time = np.arange(size[0])[:, None, None]
        first = walk(shocks[0] + np.polynomial.polynomial.polyval(time, drift))
        second = walk(shocks[1]) if rank == 1 else shocks[1]
        return Panel(first, np.stack([second, second + shocks[2]]))

    return process


def each_unit(rank):
    """Two series in every unit: one cointegrating relation, or both stationary."""

    def process(rng, size, drift):
        steps, error = rng.normal(size=(2, *size))
        x = walk(steps + drift[0]) if rank == 1 else steps
        return Panel(x + error, x[None])

    return process


class Processes(NamedTuple):
    """A two-sided test needs an alternative on each side, if its null has two."""

    null: object
    alternatives: list


SPURIOUS, COINTEGRATED = regression(walk), regression(lambda e: e, slope=1)
# Its slopes are zero, and so equal: pmg is measured under both of its nulls at once.
UNRELATED = regression(lambda e: e)
WITH_A_FACTOR = Processes(series(walk, True), [series(stationary, True)])

ONE_SYSTEM = Processes(system(1), [system(2)])
BY_NULL = {
    Hypothesis.NO_COINTEGRATION: Processes(SPURIOUS, [regression(stationary, slope=1)]),
    Hypothesis.COINTEGRATION: Processes(COINTEGRATED, [SPURIOUS]),
    Hypothesis.INDEPENDENCE: Processes(
        SPURIOUS,
        [
            regression(lambda e: walk(e + 3 * e.mean(axis=2, keepdims=True))),
            regression(lambda e: walk(e - 0.9 * e.mean(axis=2, keepdims=True))),
        ],
    ),
    Hypothesis.RANK: Processes(each_unit(1), [each_unit(2)]),
    Hypothesis.UNIT_ROOT: Processes(series(walk), [series(stationary)]),
    Hypothesis.STATIONARITY: Processes(series(lambda e: e), [series(walk)]),
    Hypothesis.ZERO_SLOPE: Processes(
        UNRELATED, [regression(lambda e: e, slope) for slope in (0.1, -0.1)]
    ),
    Hypothesis.EQUAL_SLOPES: Processes(UNRELATED, [unequal_slopes]),
    Hypothesis.NO_CAUSALITY: Processes(causality(0), [causality(0.2)]),
}
# Every alternative makes their statistics large, although Stata gives two-sided p-values.
ONE_SIDED = (Hypothesis.EQUAL_SLOPES, Hypothesis.NO_CAUSALITY)


def hypotheses(method, statistic=None):
    """Of one statistic, where that tests another null than its method does."""
    if statistic and not method.tests_rank and method.hypothesis_of(statistic) != method.hypothesis:
        return BY_NULL[method.hypothesis_of(statistic)]
    if method.hypothesis not in BY_NULL:
        pytest.fail(
            f"no process is known for the null '{method.null}': add one to tests/support/nulls.py"
        )
    if method.hypothesis is Hypothesis.UNIT_ROOT and method.allows_factors:
        return WITH_A_FACTOR
    if method.hypothesis is Hypothesis.RANK and method.inputs == "system":
        return ONE_SYSTEM
    return BY_NULL[method.hypothesis]


def drift(method):
    """Johansen's limits presume that the unrestricted terms are there, in the changes. The
    bootstrap presumes that they are not."""
    if not method.presumes_drift or method.draws:
        return (0,)
    return {"c": (0.5,), "ct": (0.5, 0.01)}.get(method.trend, (0,))


def scale(method):
    if method.draws:
        return BOOTSTRAP
    if method.one_unit:
        return ONE_UNIT
    return PAIRWISE if method.hypothesis is Hypothesis.INDEPENDENCE else ASYMPTOTIC


@lru_cache(maxsize=ASYMPTOTIC.replications // BATCH)
def _panels(process, size, drift, seed):
    return process(np.random.default_rng(seed), size, drift)


def simulate(method, process, replications, seed=1):
    """The method's estimates on that many panels of the process, by statistic."""
    (periods, units, _), batches = scale(method), []
    for start in range(0, replications, BATCH):
        size = (periods, min(BATCH, replications - start), units)
        panel = _panels(process, size, drift(method), (seed, start))
        batches.append(method.compute(panel, seeded_streams(seed * 10**6 + start)).statistics)
    return {
        name: estimate._make(
            None if parts[0] is None else np.concatenate(parts)
            for parts in zip(*(batch[name] for batch in batches), strict=True)
        )
        for name, estimate in batches[0].items()
    }


def declared(method):
    """The method's tests: those of its statistics that have a tail."""
    shape = trial_shape(method)
    return [
        statistic
        for statistic in method.resolve_defaults(shape).statistics(shape)
        if statistic.tail
    ]


def pvalues(method, estimate):
    """Those that this variant is about: the bootstrap's if it has one."""
    return estimate.bootstrap_pvalue if method.draws else estimate.pvalue


class PvalueSummary(NamedTuple):
    """The share of p-values below 5%, and the mean and standard deviation of the normal quantile
    of 1 - p. That is z for a normal test, turned so that it is positive where the test rejects."""

    size: float
    mean: float
    sd: float


NOMINAL = PvalueSummary(LEVEL, 0, 1)


def measure(method, found):
    """The summary of these p-values, and their standard errors in a run of one replication."""
    if method.draws:
        # Spread evenly over its step, an exact bootstrap p-value is uniform.
        spread = np.random.default_rng(0).random(len(found))
        found = (found * method.draws + spread) / (method.draws + 1)
    z = -ndtri(np.clip(found, 1e-15, 1 - 1e-15))
    summary = PvalueSummary((found < LEVEL).mean(), z.mean(), z.std())
    of_sd = ((z - z.mean()) ** 2).std() / (2 * z.std())
    return summary, PvalueSummary(np.sqrt(summary.size * (1 - summary.size)), z.std(), of_sd)


def variants(name, only=None):
    """Options for each mix of the method's named choices, or of `only` those, by label. Where it
    has a bootstrap, each comes with and without."""
    fields = method_class(name).model_fields
    axes = {
        option: get_args(field.annotation)
        for option, field in fields.items()
        if get_origin(field.annotation) is Literal and (only is None or option in only)
    }
    if "bootstrap" in fields:
        axes["bootstrap"] = (0, DRAWS)
    found = {}
    for choices in itertools.product(*axes.values()):
        options = dict(zip(axes, choices, strict=True))
        words = ["bootstrap" if o == "bootstrap" else str(v) for o, v in options.items() if v]
        if "null_draws" in fields and not method_class(name).one_unit:
            options["null_draws"] = NULL_DRAWS
        if is_served(name, options):
            found[" ".join([name, *words])] = options
    assert found, f"{name} refuses all of its own options"
    return found


def is_served(name, options):
    method = make_method(name, options)
    try:
        method.resolve_defaults(trial_shape(method))
    except OptionError:
        return False
    return True


def tests_of(name, only=None):
    """Each variant that has a test, by label. A rank test is set to the rank of its null."""
    rank = {"rank": 1} if method_class(name).tests_rank else {}
    methods = {label: make_method(name, o | rank) for label, o in variants(name, only).items()}
    return {label: method for label, method in methods.items() if declared(method)}


def with_pvalues(name):
    """Each set of conventions with each trend, as far as they give p-values."""
    methods = tests_of(name, only=("conventions", "trend"))
    return {k: m for k, m in methods.items() if any(s.has_pvalue for s in declared(m))}


LONG_RUN = 10


def print_distortions(name):
    """A row where a number is further from nominal than 1.5 of the suite's standard errors."""
    for label, method in with_pvalues(name).items():
        count = scale(method).replications
        estimates = simulate(method, hypotheses(method).null, LONG_RUN * count, seed=2)
        for statistic in (s.name for s in declared(method) if s.has_pvalue):
            summary, errors = measure(method, pvalues(method, estimates[statistic]))
            if (np.abs(np.subtract(summary, NOMINAL)) > 1.5 * np.array(errors) / count**0.5).any():
                print(f"{label},{statistic},{summary.size:.3f},{summary.mean:.2f},{summary.sd:.2f}")


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        print_distortions(argument)
