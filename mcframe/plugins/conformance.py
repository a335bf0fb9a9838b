"""Quick checks that any method must pass, be it bundled or a plug-in.

Each check makes its own small seeded panels, and returns None or one sentence that names the cause.
A `shape` replaces the panels' default size.
"""

import pickle
import random
from collections.abc import Callable
from functools import wraps
from typing import Protocol

import numpy as np

from mcframe.methods.base import Estimate, Method, Outcome, Statistic, seeded_streams
from mcframe.panel import Floats, Panel, Shape

# No two axes have the same length, so that a method cannot mistake one for another unnoticed.
PANELS, UNITS, PERIODS = 5, 7, 60
UNITS_OF_A_SYSTEM = 2

FIELDS = {
    "value": "value",
    "z": "z",
    "pvalue": "p-value",
    "bootstrap_pvalue": "bootstrap p-value",
    "bootstrap_draw": "bootstrap draw",
}


class Check(Protocol):
    def __call__(self, method: Method, shape: Shape | None = None) -> str | None: ...


class _Problem(Exception):
    """Ends a check. Its message continues a sentence that starts with the method's name."""


def trial_shape(method: Method) -> Shape:
    """A small panel that suits the method and its options."""
    units = UNITS_OF_A_SYSTEM if method.inputs == "system" else UNITS
    if method.one_unit:
        units = 1
    regressors = 0 if method.inputs == "series" else max(method.min_regressors, 1)
    shape = Shape(max(units, method.min_units), PERIODS, regressors)
    return shape._replace(periods=max(PERIODS, 2 * method.with_defaults(shape).min_periods(shape)))


def trial_panels(shape: Shape) -> Panel:
    """Random walks with unequal variances and correlated steps, so that weights and lags matter."""
    rng = np.random.default_rng(0)
    units, periods, regressors = shape
    shocks = rng.normal(size=(1 + regressors, periods + 2, PANELS, units))
    shocks *= rng.uniform(0.5, 2, (PANELS, units))
    steps = shocks[:, 2:] + rng.uniform(-0.6, 0.6, (PANELS, units)) * shocks[:, :-2]
    steps[0] += 0.5 * shocks[-1, 1:-1]
    levels = steps.cumsum(axis=1)
    return Panel(levels[0], levels[1:])


def _check(inspect: Callable[[Method, Panel], None]) -> Check:
    """Give `inspect` its panels, and turn the problem that it raises into a sentence."""

    @wraps(inspect, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
    def check(method: Method, shape: Shape | None = None) -> str | None:
        try:
            inspect(method, trial_panels(shape or trial_shape(method)))
        except _Problem as problem:
            return f"{method.name} {problem}."
        return None

    return check


@_check
def check_statistics(method: Method, panel: Panel) -> None:
    """It returns what it declares: one finite number per panel."""
    _checked_outcome(method, panel)


@_check
def check_pvalues(method: Method, panel: Panel) -> None:
    """Its p-values lie in [0, 1]."""
    for name, estimate in _checked_outcome(method, panel).statistics.items():
        for field in ("pvalue", "bootstrap_pvalue"):
            pvalues = getattr(estimate, field)
            if pvalues is None:
                continue
            outside = pvalues[(pvalues < 0) | (pvalues > 1)]
            if outside.size:
                raise _Problem(
                    f"gives {outside[0]:.6g} as the {FIELDS[field]} of '{name}', outside [0, 1]"
                )


@_check
def check_determinism(method: Method, panel: Panel) -> None:
    """The same panels and streams give the same numbers."""
    _repeatable_outcome(method, panel)


@_check
def check_batch(method: Method, panel: Panel) -> None:
    """A panel has the same result alone as in a batch."""
    together = _arrays_by_label(_repeatable_outcome(method, panel))
    for r in range(panel.replications):
        alone = _arrays_by_label(_checked_outcome(method, panel.take(slice(r, r + 1)), first=r))
        for what, values in together.items():
            if not np.isclose(alone[what][0], values[r], rtol=1e-9, atol=1e-11):
                raise _Problem(
                    f"lets the panels of a batch affect each other: {what} is "
                    f"{alone[what][0]:.10g} for a panel alone, and {values[r]:.10g} in a batch"
                )


CHECKS: dict[str, Check] = {
    "statistics": check_statistics,
    "p-values": check_pvalues,
    "determinism": check_determinism,
    "batch": check_batch,
}


def conformance_problems(method: Method, shape: Shape | None = None) -> list[str]:
    """What all the checks find. A cause that fails several of them is named once."""
    found = (check(method, shape) for check in CHECKS.values())
    return list(dict.fromkeys(sentence for sentence in found if sentence))


def _checked_outcome(method: Method, panel: Panel, first: int = 0) -> Outcome:
    """The outcome, checked against what is declared. The panels take the streams from `first`."""
    streams = seeded_streams(0)
    units, periods, regressors = panel.shape
    where = f"random walks with N = {units}, T = {periods} and K = {regressors}"
    try:
        outcome = method.compute(panel, lambda r: streams(first + r))
    except (Exception, SystemExit) as error:
        outcome = Outcome({}, failures={0: f"{type(error).__name__}: {error}"})
    if outcome.failures:
        message = next(iter(outcome.failures.values()))
        raise _Problem(f"fails on {where}: {' '.join(message.split()).rstrip('.:')}")
    declared = method.resolve_defaults(panel.shape).statistics(panel.shape)
    names = [statistic.name for statistic in declared]
    if list(outcome.statistics) != names:
        raise _Problem(f"declares the statistics {names}, but returns {list(outcome.statistics)}")
    for statistic in declared:
        _require_declared_fields(statistic, outcome.statistics[statistic.name])
    for what, values in _arrays_by_label(outcome).items():
        if np.shape(values) != (panel.replications,):
            raise _Problem(f"gives {what} the shape {np.shape(values)}, not one number per panel")
        finite = np.isfinite(values)
        if not finite.all():
            raise _Problem(f"gives {values[~finite][0]} as {what} on {where}")
    return outcome


def _require_declared_fields(statistic: Statistic, estimate: Estimate) -> None:
    declared = {
        "pvalue": statistic.has_pvalue,
        "bootstrap_pvalue": statistic.bootstrap == "full",
        "bootstrap_draw": statistic.bootstrap == "warp-speed",
    }
    for field, promised in declared.items():
        if promised and getattr(estimate, field) is None:
            raise _Problem(f"declares a {FIELDS[field]} for '{statistic.name}', but returns none")
    if estimate.pvalue is not None and not statistic.has_pvalue:
        raise _Problem(f"returns a p-value for '{statistic.name}', but declares none")


def _arrays_by_label(outcome: Outcome) -> dict[str, Floats]:
    """Each array of each statistic, under the words by which a sentence refers to it."""
    return {
        f"the {FIELDS[field]} of '{name}'": values
        for name, estimate in outcome.statistics.items()
        for field, values in estimate._asdict().items()
        if values is not None
    }


def _repeatable_outcome(method: Method, panel: Panel) -> Outcome:
    # The first call is not watched, since it may import libraries that draw as they load.
    first = _checked_outcome(method, panel)
    saved_numpy, saved_python = np.random.get_state(), random.getstate()
    try:
        # Move both on, or a method that seeds them would leave them just as it found them.
        np.random.random()
        random.random()
        before = _global_random_states()
        second = _checked_outcome(method, panel)
        used = [name for name, state in _global_random_states().items() if state != before[name]]
    finally:
        np.random.set_state(saved_numpy)
        random.setstate(saved_python)
    remedy = "draw only from the replication's own generator, the parameter `rng`"
    if used:
        raise _Problem(f"uses the global state of {used[0]}, so a run cannot be repeated: {remedy}")
    again = _arrays_by_label(second)
    for what, values in _arrays_by_label(first).items():
        if not np.array_equal(values, again[what]):
            raise _Problem(
                f"changes {what} when it is called again on the same panel: "
                f"keep nothing between calls, and {remedy}"
            )
    return first


def _global_random_states() -> dict[str, object]:
    return {"np.random": pickle.dumps(np.random.get_state()), "Python's random": random.getstate()}
