"""An estimator's slopes on real data, by regressor, and what they say in plain words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mcframe.methods.estimators.base import Estimator, suffixes
from mcframe.report.data.test_tables import Statistics, statistics_table
from mcframe.report.render.formats import number
from mcframe.report.render.table import Table, simple_table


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

    def shown(self, value: float) -> str:
        """With at least two digits of the standard error."""
        digits = 1 - math.floor(math.log10(self.se)) if self.se > 0 else 0
        return number(value, max(digits, 4))


def slopes_of(method: Estimator, regressors: Sequence[str], statistics: Statistics) -> list[Slope]:
    def read(name: str, field: str = "value") -> float:
        return math.nan if (value := statistics[name][field]) is None else value

    count, found = len(regressors), []
    for name, suffix, null in zip(
        regressors, suffixes(count), method.null_slopes(count).tolist(), strict=True
    ):
        for label, beta, se, t in (inference.numbered(suffix) for inference in method.inferences):
            figures = read(beta), read(se), read(t), read(t, "pvalue")
            found.append(Slope(name, label, (beta, se, t), *figures, null))
    return found


def slopes_tables(slopes: Sequence[Slope], statistics: Statistics) -> list[Table]:
    """The slopes, and then any other statistics; no table for a test."""
    if not slopes:
        return []
    head = ["regressor", "estimator", "statistics", "slope", "std. error", "t", "p-value"]
    rows = [
        [
            *(s.regressor, s.estimator, ", ".join(s.names)),
            *(s.shown(s.beta), s.shown(s.se), number(s.t, 3), number(s.pvalue, 3)),
        ]
        for s in slopes
    ]
    shown = {name for slope in slopes for name in slope.names}
    rest = {name: found for name, found in statistics.items() if name not in shown}
    return [simple_table("", head, rows, stubs=3), *[statistics_table(rest)] * bool(rest)]


def _sentence(level: float, degrees: float, lead: Slope, *others: Slope) -> str:
    from scipy.special import stdtrit

    if math.isnan(lead.pvalue):
        return f"The slope on {lead.regressor} has no standard error."
    half, rejects = stdtrit(degrees, 1 - level / 2) * lead.se, lead.pvalue < level
    dissent = [s.names[2] for s in others if (s.pvalue < level) != rejects]
    return (
        f"The slope on {lead.regressor} is {lead.shown(lead.beta)} ({lead.estimator}), with a "
        f"{100 * (1 - level):g}% interval of {lead.shown(lead.beta - half)} to "
        f"{lead.shown(lead.beta + half)}, which {'excludes' if rejects else 'includes'} "
        f"{lead.null:g}" + f"; the verdict is the opposite by {', '.join(dissent)}" * bool(dissent)
    ) + "."


def slopes_conclusion(slopes: Sequence[Slope], level: float, degrees: float) -> str:
    """The intervals use the distribution of the p-values, which has these degrees of freedom."""
    regressors = dict.fromkeys(slope.regressor for slope in slopes)
    return " ".join(
        _sentence(level, degrees, *(s for s in slopes if s.regressor == name))
        for name in regressors
    )
