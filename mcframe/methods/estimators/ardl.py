"""An autoregressive distributed lag (ARDL) regression of each unit, in error-correction form:

    Δy_t = φ (y_{t-1} - θ'x_t) + short-run terms + e_t.

φ is the speed of adjustment, and θ holds the long-run slopes.
"""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from mcframe.kernels import Term, change, deterministic, level
from mcframe.methods.base import Count, Estimate, Outcome
from mcframe.methods.caution import Note, OutlierCaution
from mcframe.methods.estimators import unit_regressions as unit
from mcframe.methods.estimators.base import UnitSlopeEstimator, regressor_suffixes
from mcframe.methods.exhibit import Exhibit
from mcframe.panel import Floats, Panel, Shape
from mcframe.wording import short_list

# Among this many units, one that makes up this share of the slopes' variance is an outlier.
FEWEST_UNITS_FOR_OUTLIER, OUTLIER_SHARE = 10, 0.7
PRESUMES_COINTEGRATION = (
    "Long-run slopes exist only if y returns to its relation with x. Without that, phi over its "
    "standard error is not normal, so it is no test of cointegration."
)


class ArdlTerms(NamedTuple):
    """`y_lags` and `x_lags` are the orders p and q of the regression in levels."""

    trend: str
    regressors: int
    y_lags: int
    x_lags: int
    current_change: bool = True

    def changes(self) -> list[Term]:
        first = 0 if self.current_change else 1
        own = [change(0, lag) for lag in range(1, self.y_lags)]
        for variable in range(1, self.regressors + 1):
            own += [change(variable, lag) for lag in range(first, self.x_lags)]
        return own

    def short_run(self) -> list[Term]:
        return [*deterministic(self.trend), *self.changes()]

    def long_run(self) -> list[Term]:
        """The lag of y, each x, and the dependent variable. With no lag of y, that is y itself."""
        levels = [level(variable) for variable in range(1, self.regressors + 1)]
        return [level(0, 1), *levels, change(0)] if self.y_lags else [*levels, level(0)]

    def short_run_labels(self, names: Sequence[str]) -> list[str]:
        """In Stata's notation, for the variables with these names."""
        labels = ["constant", "trend"][: len(deterministic(self.trend))]
        for term in self.changes():
            prefix = {0: "D", 1: "LD"}.get(term.lag, f"L{term.lag}D")
            labels.append(f"{prefix}.{names[term.variable]}")
        return labels


class ArdlEstimator(UnitSlopeEstimator):
    allows_unbalanced: ClassVar[bool] = True

    lags: Annotated[Count, Field(description="The lags of y in levels, and by default of x")] = 1
    x_lags: Annotated[Count | None, Field(description="The lags of x in levels")] = None

    def defaults(self, shape: Shape) -> dict[str, Any]:
        return {"x_lags": self.lags}

    def terms(self, regressors: int) -> ArdlTerms:
        assert self.x_lags is not None
        return ArdlTerms(self.trend, regressors, self.lags, self.x_lags)


def mean_speed(speeds: Floats, suffix: str = "") -> dict[str, Estimate]:
    """The mean of (R, N) speeds of adjustment, and its standard error."""
    mean, error = unit.mean_group(speeds)
    return {f"phi{suffix}": Estimate(mean), f"se_phi{suffix}": Estimate(error)}


def short_run_exhibit(
    title: str, labels: Sequence[str], estimators: dict[str, tuple[Floats, Floats]]
) -> Exhibit:
    """Each estimator has an estimate and a standard error for each label."""
    rows = [(label, estimator) for label in labels for estimator in estimators]
    values = np.array(list(estimators.values())).transpose(2, 0, 1).reshape(-1, 2)
    notes = ["The trend is zero in the middle of each unit's periods."] if "trend" in labels else []
    columns = ["estimate", "std. error"]
    return Exhibit("short_run", title, ["term", "estimator"], rows, columns, values, {}, notes)


def adjustment_notes(panel: Panel, outcome: Outcome) -> list[Note]:
    """On the units that move away from the long-run relation."""
    speeds = outcome.units["phi"][0]
    names = [panel.unit_names[n] for n in np.flatnonzero(speeds >= 0)] if panel.unit_names else []
    if not names:
        return [PRESUMES_COINTEGRATION]
    note = (
        f"In {len(names)} of {len(speeds)} units, phi is not negative, so they do not return to "
        f"the long-run relation: {short_list(names, 5)}."
    )
    return [PRESUMES_COINTEGRATION, note]


def outlier_cautions(panel: Panel, outcome: Outcome) -> list[Note]:
    """A long-run slope is a ratio, and is huge where φ is near zero."""
    slopes = np.array([outcome.units[f"beta{k}"][0] for k in regressor_suffixes(len(panel.x))]).T
    if len(slopes) < FEWEST_UNITS_FOR_OUTLIER or not panel.unit_names:
        return []
    squares = (slopes - slopes.mean(axis=0)) ** 2
    shares = squares / squares.sum(axis=0)
    if not shares.max() > OUTLIER_SHARE:
        return []
    position, regressor = np.unravel_index(shares.argmax(), shares.shape)
    own, name = slopes[:, regressor], panel.unit_names[position]
    which = f" on regressor {regressor + 1}" if slopes.shape[1] > 1 else ""
    note = (
        f"Unit {name} has a long-run slope{which} of {own[position]:.3g}, which dominates the mean "
        f"over units. Without that unit the mean is {np.delete(own, position).mean():.3g}, and "
        f"the median of all units is {np.median(own):.3g}."
    )
    return [OutlierCaution(note, f"unit {name} dominates the mean group")]
