"""How often a test rejects its own null, simulated at a real panel's N, spans, K and options.

The null is the easiest there is: independent units, Gaussian shocks, no serial correlation. A test
that fails there has too few periods, or a convention that ruins it.
"""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mcframe.methods.base import Method, Outcome
from mcframe.methods.caution import Note, SizeCaution
from mcframe.methods.cautions.reruns import listed_pvalues, pvalues_of, rerun, with_options
from mcframe.methods.estimators.base import Estimator, regressor_suffixes
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.shared.random_walks import cut_to_spans, random_walks
from mcframe.panel import Floats, Panel, Shape
from mcframe.simulated_pvalues import left_pvalue
from mcframe.wording import join_with_and

SEED = 1999
MOST_PANELS, FEWEST_PANELS = 1000, 2
# In the units of Method.effort. It pays for two panels of a million rows.
BUDGET, EFFORT_AT_ONCE = 4_000_000, 1_000_000
# A size of GRAVE times the level always brings a caution, unless CHANCE explains it. One that is
# off by a factor of MILD brings a caution where it decides the verdict. To judge that takes enough
# panels for FEWEST_REJECTIONS at the right size.
GRAVE, MILD, CHANCE, FEWEST_REJECTIONS = 3, 2, 0.005, 10
# Up to this N, a test's size is also simulated at LONGER times T, to see whether T is at fault.
FEW_UNITS, LONGER = 10, 10


class NullProcess(NamedTuple):
    """The regressors are always random walks. Only statistics that end in `suffix` test it."""

    y_walks: bool
    suffix: str = ""


WALKS, RANK_0 = NullProcess(y_walks=True), NullProcess(y_walks=True, suffix="_r0")
NULLS = {
    Hypothesis.NO_COINTEGRATION: WALKS,
    Hypothesis.UNIT_ROOT: WALKS,
    Hypothesis.INDEPENDENCE: WALKS,
    Hypothesis.COINTEGRATION: NullProcess(y_walks=False),
    Hypothesis.STATIONARITY: NullProcess(y_walks=False),
    Hypothesis.ZERO_SLOPE: NullProcess(y_walks=False),
    Hypothesis.EQUAL_SLOPES: NullProcess(y_walks=False),
    Hypothesis.NO_CAUSALITY: NullProcess(y_walks=False),
}


@dataclass(frozen=True)
class SizeExperiment:
    """Equal experiments give equal p-values, whatever the numbers in the panel."""

    key: tuple[object, ...]
    scales: tuple[float, ...]
    null: NullProcess
    method: Method = field(compare=False)
    panel: Panel = field(compare=False)


class SimulatedPvalues(NamedTuple):
    """The sorted p-values of each statistic, over panels of this many units."""

    units: int
    pvalues: dict[str, Floats]

    def sizes(self, level: float) -> dict[str, float]:
        return {name: float((found < level).mean()) for name, found in self.pvalues.items()}

    def gravely_oversized(self, level: float) -> list[str]:
        from scipy.special import bdtrc

        names = []
        for name, found in self.pvalues.items():
            count = np.count_nonzero(found < level)
            if count > GRAVE * level * len(found) and bdtrc(count - 1, len(found), level) < CHANCE:
                names.append(name)
        return names


def simulated_null(method: Method, panel: Panel) -> SimulatedPvalues | None:
    """None where the null is unknown, or the p-values come from a simulation already."""
    null = RANK_0 if method.tests_rank else NULLS.get(method.hypothesis)
    if null is None or not method.needs_size_check:
        return None
    scales = [1.0] * (1 + len(panel.x))
    if "scale" not in method.invariances:
        steps = [np.nanstd(np.diff(v[:, 0], axis=0), axis=0) for v in (panel.y, *panel.x)]
        scales = [float(f"{np.median(step):.2g}") or 1.0 for step in steps]
    spans = None if panel.spans is None else panel.spans.tobytes()
    key = (type(method), repr(method.identity()), panel.y.shape, spans)
    # Only its outline is needed, and the cache must not keep a user's data alive.
    y, x = (np.broadcast_to(0.0, values.shape) for values in (panel.y, panel.x))
    return _simulate(SizeExperiment(key, tuple(scales), null, method, Panel(y, x, panel.spans)))


@lru_cache(maxsize=32)
def _simulate(experiment: SizeExperiment) -> SimulatedPvalues | None:
    method, panel = experiment.method, experiment.panel
    shape = panel.shape._replace(periods=len(panel.y))
    # The biases of units add up, so a panel of fewer units errs towards no caution.
    while method.effort(shape) * FEWEST_PANELS > BUDGET:
        if method.inputs == "system" or shape.units < 4:
            return None
        shape = shape._replace(units=shape.units * 3 // 4)
    count = min(BUDGET // method.effort(shape), MOST_PANELS)
    batch = max(EFFORT_AT_ONCE // method.effort(shape), FEWEST_PANELS)
    generator = np.random.Generator(np.random.PCG64([SEED, *shape]))
    parts: dict[str, list[Floats]] = {}
    for start in range(0, count, batch):
        drawn = _null_panels(experiment, generator, min(batch, count - start), shape.units)
        outcome = rerun(method, drawn)
        if outcome is None:
            return None
        for name, estimate in outcome.statistics.items():
            if estimate.pvalue is not None and _decides_verdict(experiment, name):
                parts.setdefault(name, []).append(estimate.pvalue[np.isfinite(estimate.pvalue)])
    pvalues = {name: np.sort(np.concatenate(found)) for name, found in parts.items()}
    return SimulatedPvalues(
        shape.units, {name: found for name, found in pvalues.items() if len(found)}
    )


def _decides_verdict(experiment: SizeExperiment, statistic: str) -> bool:
    """Whether it tests the null that is simulated, and has a say in the conclusion."""
    if isinstance(experiment.method, Estimator):
        first = experiment.method.inferences[0].t
        return statistic in [
            first + suffix for suffix in regressor_suffixes(len(experiment.panel.x))
        ]
    if experiment.method.tests_rank:
        return statistic.endswith(experiment.null.suffix)
    return experiment.method.hypothesis_of(statistic) == experiment.method.hypothesis


def _null_panels(
    experiment: SizeExperiment, generator: np.random.Generator, count: int, units: int
) -> Panel:
    panel, null = experiment.panel, experiment.null
    trend = experiment.method.deterministic_terms
    drift: Floats | float = 0
    if experiment.method.presumes_drift:
        if trend == "c":
            drift = 1
        elif trend == "ct":
            drift = np.linspace(0, 4, len(panel.y))
    shape = Shape(units, len(panel.y), len(panel.x))
    drawn = random_walks(generator, shape, count, drift, stationary_y=not null.y_walks)
    values = np.stack([drawn.y, *drawn.x]) * np.reshape(experiment.scales, (-1, 1, 1, 1))
    # With no constant, a unit that joins late must start from zero like the others.
    restarted = slice(0 if null.y_walks else 1, None) if trend == "n" else slice(0)
    spans = None if panel.spans is None else panel.spans[:units]
    return cut_to_spans(Panel(values[0], values[1:]), spans, restarted)


def size_cautions(method: Method, panel: Panel, outcome: Outcome, level: float) -> list[Note]:
    simulated = simulated_null(method, panel)
    if simulated is None:
        return []
    sizes = simulated.sizes(level)
    grave = simulated.gravely_oversized(level)
    own = pvalues_of(outcome)
    judged = {
        name: float(left_pvalue(np.array(own[name]), found))
        for name, found in simulated.pvalues.items()
        if name in own and len(found) * level >= FEWEST_REJECTIONS
    }
    often = [
        name
        for name, size in sizes.items()
        if name in grave
        or (name in judged and size > MILD * level and own[name] < level <= judged[name])
    ]
    seldom = [n for n in judged if sizes[n] < level / MILD and judged[n] < level <= own[n]]
    cautions: list[Note] = []
    for names, how in ((often, "too often"), (seldom, "too seldom")):
        if not names:
            continue
        verb = "rejects" if len(names) == 1 else "reject"
        reason = f"{join_with_and(names)} {verb} {how} {_size_in_words(panel)}"
        remedy = ""
        if set(names) & set(grave):
            reason, remedy = _cause_and_remedy(method, panel, level, sizes, reason)
        rates = join_with_and([f"{sizes[name]:.0%} ({name})" for name in names])
        fewer = f" with {simulated.units:,} units" if simulated.units < panel.shape.units else ""
        note = (
            f"In {len(simulated.pvalues[names[0]]):,} simulated panels{fewer} that meet the null "
            f"and have this panel's shape and options, the share rejected at the {100 * level:g}% "
            f"level is {rates}."
        )
        if against := {name: judged[name] for name in names if name in judged}:
            note += f" Judged against those panels, the p-value is {listed_pvalues(against)}."
        cautions.append(SizeCaution(note + remedy, reason, statistics=tuple(names)))
    return cautions


def _size_in_words(panel: Panel) -> str:
    shortest, longest = panel.lengths.min(), panel.lengths.max()
    periods = f"{shortest}" if shortest == longest else f"{shortest} to {longest}"
    return f"at N = {panel.shape.units:,} and T = {periods}"


def _cause_and_remedy(
    method: Method, panel: Panel, level: float, sizes: dict[str, float], reason: str
) -> tuple[str, str]:
    """The reason with its cause, and the way out. The conventions are to blame if the default ones
    keep their size."""
    if conventions := type(method).model_fields.get("conventions"):
        own, usual = method.describe()["conventions"], conventions.default
        other = None if own == usual else with_options(method, panel.shape, conventions=usual)
        found = simulated_null(other, panel) if other else None
        if found and not found.gravely_oversized(level):
            worst = max(found.sizes(level).values())
            return (
                f"under the {own} conventions {reason}",
                f" With --conventions {usual} it is at most {worst:.0%}.",
            )
    remedy = " Give --bootstrap 999." if method.has_option("bootstrap") else ""
    if (
        method.inputs != "system"
        and panel.shape.units <= FEW_UNITS
        and not _more_periods_help(method, panel, level, sizes)
    ):
        return reason, f" More periods would help little.{remedy}"
    return (
        f"{reason} (too few periods)",
        f" T is too short for this many units, regressors and lags.{remedy}",
    )


def _more_periods_help(method: Method, panel: Panel, level: float, sizes: dict[str, float]) -> bool:
    """Whether a longer panel takes a third off the worst excess. A small N is at fault if not."""
    size = (LONGER * len(panel.y), 1, panel.shape.units)
    longer = simulated_null(method, Panel(np.zeros(size), np.zeros((len(panel.x), *size))))
    worst = max(sizes, key=sizes.__getitem__)
    return longer is None or longer.sizes(level)[worst] - level < (sizes[worst] - level) * 2 / 3
