"""An estimator's slopes on real data, by regressor, and what they say in plain words."""

import math
from collections.abc import Sequence

from mcframe.analysis.slopes import Slope
from mcframe.analysis.verdicts import Statistics
from mcframe.report.data.result_tables import statistics_table
from mcframe.report.render.formats import format_number
from mcframe.report.render.table import Table, simple_table


def _shown(value: float, slope: Slope) -> str:
    """With at least two digits of the slope's standard error."""
    digits = 1 - math.floor(math.log10(slope.se)) if slope.se > 0 else 0
    return format_number(value, max(digits, 4))


def slopes_tables(slopes: Sequence[Slope], statistics: Statistics) -> list[Table]:
    """The slopes, and then any other statistics; no table for a test."""
    if not slopes:
        return []
    head = ["regressor", "estimator", "statistics", "slope", "std. error", "t", "p-value"]
    rows = [
        [
            s.regressor,
            s.estimator,
            ", ".join(s.names),
            _shown(s.beta, s),
            _shown(s.se, s),
            format_number(s.t, 3),
            format_number(s.pvalue, 3),
        ]
        for s in slopes
    ]
    shown = {name for slope in slopes for name in slope.names}
    rest = {name: found for name, found in statistics.items() if name not in shown}
    tables = [simple_table("", head, rows, stubs=3)]
    if rest:
        tables.append(statistics_table(rest))
    return tables


def _sentence(level: float, degrees: float, lead: Slope, *others: Slope) -> str:
    if math.isnan(lead.pvalue):
        return f"The slope on {lead.regressor} has no standard error."
    low, high = lead.interval(level, degrees)
    sentence = (
        f"The slope on {lead.regressor} is {_shown(lead.beta, lead)} ({lead.estimator}), with a "
        f"{100 * (1 - level):g}% interval of {_shown(low, lead)} to {_shown(high, lead)}, which "
        f"{'excludes' if lead.rejects(level) else 'includes'} {lead.null:g}"
    )
    dissent = [other.names[2] for other in others if other.rejects(level) != lead.rejects(level)]
    if dissent:
        sentence += f"; the verdict is the opposite by {', '.join(dissent)}"
    return sentence + "."


def slopes_conclusion(slopes: Sequence[Slope], level: float, degrees: float) -> str:
    """The intervals use the distribution of the p-values, which has these degrees of freedom."""
    regressors = dict.fromkeys(slope.regressor for slope in slopes)
    return " ".join(
        _sentence(level, degrees, *(s for s in slopes if s.regressor == name))
        for name in regressors
    )
