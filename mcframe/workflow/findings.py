"""The results of every step of an analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from mcframe.analysis.slopes import Slope
from mcframe.analysis.verdicts import Statistics
from mcframe.calibration.pvalues import Calibration
from mcframe.calibration.verdict import Verdict
from mcframe.data.sample.assemble import PreparedPanel
from mcframe.methods.caution import Caution
from mcframe.panel import Floats


class Step(NamedTuple):
    """A method, or `advise`, on these variables. The first is y."""

    method: str
    variables: tuple[str, ...]
    options: Mapping[str, Any]


class StepResult(NamedTuple):
    """`units` has each unit's own results, in the order of `unit_names`."""

    statistics: Statistics
    slopes: Sequence[Slope]
    cautions: Sequence[Caution]
    units: Mapping[str, Floats]
    unit_names: Sequence[str]
    lengths: Sequence[int]
    options: Mapping[str, Any]

    def value(self, statistic: str, field: str = "value") -> float:
        found = self.statistics[statistic][field]
        return np.nan if found is None else found

    def pvalue(self, statistic: str) -> float:
        return self.value(statistic, "pvalue")

    def has_caution(self, kind: type[Caution]) -> bool:
        return any(isinstance(caution, kind) for caution in self.cautions)


class Run(NamedTuple):
    """A step that could not run has the reason, and no result. That of `advise` is kept apart."""

    step: Step
    result: StepResult | None
    reason: str = ""


class CalibratedRun(NamedTuple):
    """What `advise` found, with its conclusion in words. With regressors, it also checks each
    variable by a calibrated unit-root test, and `stationary` names those for which that rejects."""

    calibration: Calibration
    verdict: Verdict
    other_verdicts: Mapping[str, Verdict]
    cautions: Sequence[Caution]
    conclusion: str
    notes: Sequence[str]
    symbols: Mapping[str, str]
    stationary: Sequence[str]


@dataclass
class Findings:
    """The runs are keyed by their places in the tables: `dependence` by a variable or MODEL,
    `slopes` by the form of the regression, `unit_roots` by variable, transformation and method,
    and `estimates` by method. `drifting` names the variables that have an evident drift, and
    `unmatched_units` counts the units that some of the files lack."""

    sample: PreparedPanel
    periods: Sequence[str]
    trend: str
    lags: int
    level: float
    drifting: Sequence[str]
    unmatched_units: int
    dependence: dict[str, Run] = field(default_factory=dict)
    slopes: dict[str, Run] = field(default_factory=dict)
    unit_roots: dict[tuple[str, str, str], Run] = field(default_factory=dict)
    advice: Run | None = None
    calibrated: CalibratedRun | None = None
    estimates: dict[str, Run] = field(default_factory=dict)

    @property
    def names(self) -> Sequence[str]:
        return self.sample.names

    @property
    def has_regressors(self) -> bool:
        return len(self.names) > 1

    @property
    def runs(self) -> list[Run]:
        tests = [*self.dependence.values(), *self.slopes.values(), *self.unit_roots.values()]
        return [*tests, *([self.advice] if self.advice else []), *self.estimates.values()]
