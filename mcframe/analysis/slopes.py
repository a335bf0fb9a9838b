"""An estimator's slopes on real data, by regressor, with their intervals."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mcframe.analysis.verdicts import Statistics, usual_rejects
from mcframe.methods.estimators.base import Estimator, regressor_suffixes


class Slope(NamedTuple):
    """`names` are those of beta, se and t among the statistics; `null` is the slope tested."""

    regressor: str
    estimator: str
    names: tuple[str, ...]
    beta: float
    se: float
    t: float
    pvalue: float
    null: float

    def rejects(self, level: float) -> bool:
        return usual_rejects(self.pvalue, level)

    def interval(self, level: float, degrees_of_freedom: float) -> tuple[float, float]:
        """From the distribution that gave the p-value."""
        from scipy.special import stdtrit

        half = stdtrit(degrees_of_freedom, 1 - level / 2) * self.se
        return self.beta - half, self.beta + half


def slopes_of(method: Estimator, regressors: Sequence[str], statistics: Statistics) -> list[Slope]:
    def read(name: str, field: str = "value") -> float:
        value = statistics[name][field]
        return math.nan if value is None else value

    count = len(regressors)
    slopes = []
    for name, suffix, null in zip(
        regressors, regressor_suffixes(count), method.null_slopes(count).tolist(), strict=True
    ):
        for inference in method.inferences:
            label, beta, se, t = inference.numbered(suffix)
            values = read(beta), read(se), read(t), read(t, "pvalue")
            slopes.append(Slope(name, label, (beta, se, t), *values, null))
    return slopes
