"""A fitted process: equations in the language of designs, and the arrays that they name."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from functools import cache

import numpy as np

from mcframe.dgp.binding.build import build_process
from mcframe.dgp.equations import Equation, parse_equations
from mcframe.dgp.model import DataColumn, Index, ProcessModel
from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.simulation.block import Simulation
from mcframe.dgp.terms import GivenNumbers
from mcframe.errors import Location
from mcframe.expressions.syntax import parse_expression
from mcframe.panel import Floats

BURN_IN = 6
INDEXES = {"m": "M", "n": "M", "lag": "p"}
LOCATION = Location("the fitted process")

NULL_EQUATIONS = """\
# M series are drawn. The first belongs to y, and any others are the regressors.
# One sign for each period keeps the shocks' sizes, and their dependence across units.
s[t] ~ sign()
# Before a unit's first change, its shocks are those that follow, in reverse.
row[i,t] = min(max(t, 2 * first[i] + 1 - t), T)
common[t,m] = sum(lag, sum(n, B[lag,m,n] * common[t-lag,n])) + s[t] * common_shock[max(t, 3 - t),m]
own[i,t,m] = sum(lag, sum(n, A[i,lag,m,n] * own[i,t-lag,n])) + s[t] * own_shock[i,row[i,t],m]
# The dynamics are estimated, so each panel gets moving averages that are a little different.
common_ma ~ normal(theta, common_ma_sd)
own_ma ~ normal(theta, own_ma_sd)
factor[t,m] = common[t,m] + common_ma * common[t-1,m]
step[i,t,m] = (t > first[i]) * scale[i,m]
  * (own[i,t,m] + own_ma * own[i,t-1,m] + sum(n, loading[i,m,n] * factor[t,n]))
walk[i,t,m] = walk[i,t-1,m] + step[i,t,m]
series[i,t,m] = start[i,m] + drift[i,m] * (t - first[i]) + walk[i,t,m]
"""
REDRAWN_EQUATIONS = """\
y[i,t] = series[i,t,1]
x[i,t,k] = series[i,t,k+1]
"""
KEPT_EQUATIONS = """\
# The regressors are those of the data.
x[i,t,k] = observed_x[i,t,k]
"""
ALTERNATIVE_EQUATIONS = """\
# With rho < 1, y returns to its long-run path. The gap u starts from its own distribution.
u_first[i] ~ normal(0, 1)
u[i,t] = rho * u[i,t-1] + step[i,t,1]{gap_step}
  + (rho < 1) * (t == first[i]) * gap_scale[i] * u_first[i] / sqrt(1 - rho**2)
path[i,t] = intercept[i] + gap_drift[i] * (t - first[i]){relation}
y[i,t] = (rho == 1) * (series[i,t,1]{explained}) + (rho < 1) * (path[i,t] + u[i,t])
"""
RELATION = " + sum(k, slope[i,k] * x[i,t,k])"


class NullKind(Enum):
    """The processes that are fitted to a panel."""

    # y is drawn, beside the observed regressors if there are any.
    KEPT = "kept-regressors"
    # y and the regressors are drawn together.
    REDRAWN = "redrawn-regressors"
    # As KEPT, and each unit also keeps a curved trend.
    CURVED = "curved-trends"


def _absent() -> Floats:
    return np.empty(0)


@dataclass(frozen=True)
class ProcessArrays:
    """In the data's units where they have any, with the axes of AXES. Periods count from 1.
    A process that redraws the regressors has none of the arrays from `observed_x` on."""

    first: Floats
    last: Floats
    start: Floats
    drift: Floats
    scale: Floats
    loading: Floats
    A: Floats
    B: Floats
    own_shock: Floats
    common_shock: Floats
    observed_x: Floats = field(default_factory=_absent)
    explained: Floats = field(default_factory=_absent)
    slope: Floats = field(default_factory=_absent)
    intercept: Floats = field(default_factory=_absent)
    gap_scale: Floats = field(default_factory=_absent)
    gap_drift: Floats = field(default_factory=_absent)
    gap_step: Floats = field(default_factory=_absent)

    def columns(self) -> dict[str, DataColumn]:
        return {
            name: DataColumn(tuple(AXES[name].split()), GivenNumbers(values), LOCATION)
            for name, values in vars(self).items()
            if values.size
        }


AXES = {
    "first": "i",
    "last": "i",
    "start": "i m",
    "drift": "i m",
    "scale": "i m",
    "loading": "i m n",
    "A": "i lag m n",
    "B": "lag m n",
    "own_shock": "i t m",
    "common_shock": "t m",
    "observed_x": "i t k",
    "explained": "i t",
    "slope": "i k",
    "intercept": "i",
    "gap_scale": "i",
    "gap_drift": "i",
    "gap_step": "i t",
}


@cache
def _null_equations() -> tuple[Equation, ...]:
    return parse_equations((line, LOCATION) for line in NULL_EQUATIONS.splitlines())


@dataclass(frozen=True)
class FittedProcess:
    """`theta` is the moving-average coefficient, and the two `_ma_sd` are its standard deviations
    from panel to panel. `weight` is that of the lags fitted beside the equilibrium error."""

    arrays: ProcessArrays
    theta: float
    weight: float = 0
    own_ma_sd: float = 0
    common_ma_sd: float = 0

    @property
    def redraws_regressors(self) -> bool:
        return self.arrays.own_shock.shape[2] > 1

    @property
    def parameters(self) -> dict[str, float]:
        units, periods, series = self.arrays.own_shock.shape
        return {
            "N": units,
            "T": periods,
            "K": series - 1 if self.redraws_regressors else self.arrays.slope.size // units,
            "M": series,
            "p": len(self.arrays.B),
            "theta": self.theta,
            "own_ma_sd": self.own_ma_sd,
            "common_ma_sd": self.common_ma_sd,
        }

    @property
    def observed(self) -> str | None:
        whole = (self.arrays.last - self.arrays.first + 1 == self.parameters["T"]).all()
        return None if whole else "(t >= first[i]) * (t <= last[i])"

    @property
    def equations(self) -> str:
        if self.redraws_regressors:
            return NULL_EQUATIONS + REDRAWN_EQUATIONS
        has_regressors = bool(self.parameters["K"])
        has_explained_part = bool(self.arrays.explained.size)
        alternative = ALTERNATIVE_EQUATIONS.format(
            gap_step=" + gap_step[i,t]" if has_explained_part else "",
            explained=" + explained[i,t]" if has_explained_part else "",
            relation=RELATION if has_regressors else "",
        )
        return NULL_EQUATIONS + (KEPT_EQUATIONS if has_regressors else "") + alternative

    def null_panels(self, seed: int, count: int) -> Iterator[Floats]:
        """The M series of at least this many panels, block by block, as (panel, series, period,
        unit). Any explained part of y is left out."""
        indexes = {name: Index(parse_expression(size), LOCATION) for name, size in INDEXES.items()}
        model = ProcessModel(_null_equations(), BURN_IN, indexes, self.arrays.columns())
        process = build_process(model, self.parameters, seed).only(["series"])
        block = 0
        while count > 0:
            draws = BlockDraws(seed, process.units, process.periods, block)
            series = Simulation(process, draws).sample("series")
            yield np.ascontiguousarray(series.transpose(2, 0, 1, 3))
            count -= draws.replications
            block += 1
