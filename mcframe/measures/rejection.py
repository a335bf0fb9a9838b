"""Rejection rates: by a test's own p-value, or at a critical value simulated in a null cell."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from mcframe.errors import InputError, located
from mcframe.expressions.functions import evaluate
from mcframe.measures.base import Measure, MeasureContext, MeasureEstimate
from mcframe.measures.quantity import EXACT, ColumnReader, MethodStatistic, Quantity
from mcframe.measures.resampling import resampler, standard_error
from mcframe.measures.scores import orient_to_tail, rejection_scores, stored_pvalues
from mcframe.methods.base import Tail
from mcframe.panel import Floats
from mcframe.simulated_pvalues import count_values, rejection_rate, share_above
from mcframe.yaml_keys import Fractions, Mapping, key


def _binomial_rate(values: Floats, threshold: float) -> MeasureEstimate:
    rate = share_above(values, threshold)
    return MeasureEstimate(rate, np.sqrt(rate * (1 - rate) / max(count_values(values), 1)), values)


class Rejection(Measure):
    kind: ClassVar[str] = "rejection"

    level: Fractions = key("One nominal level, or several", [0.05])
    size_adjust: Mapping | None = key(
        "The null cell: raw size there, size-adjusted power elsewhere"
    )
    critical_values: Mapping | None = key(
        "The cell whose quantiles are every cell's critical values"
    )
    exact: bool = key(
        "Against a null cell, reject when the Monte Carlo p-value is at most the level", False
    )

    critical_value: float | str | None = key(
        "Reject where the statistic is beyond this number or expression, whatever its p-value"
    )
    tail: Tail | None = key("The side that rejects; by default the test's own")

    def expressions(self) -> list[str]:
        return [] if self.critical_value is None else [str(self.critical_value)]

    def _against_given_value(self, context: MeasureContext) -> Iterator[Quantity]:
        if self.size_adjust or self.critical_values or len(self.level) > 1:
            raise InputError("critical_value goes with one level, and with no null cell")
        with located(context.place(["critical_value"])):
            number = evaluate(str(self.critical_value), context.values)
        for own_name, statistic in self.selected(context):
            tail = self.tail or statistic.tail
            if tail is None:
                raise InputError(f"say on which side {statistic.full_name} rejects, with `tail`")
            if statistic.observed != statistic.name:
                if isinstance(self.of, dict) or statistic.full_name in str(self.of):
                    raise InputError(f"{statistic.full_name} has its own critical values")
                continue
            name = own_name or self.name_of(statistic)
            sided = statistic._replace(tail=tail)
            yield Quantity(name, self.kind, (sided,), self.level[0], number=number)

    def default_statistics(
        self, statistics: Sequence[MethodStatistic]
    ) -> Sequence[MethodStatistic]:
        needs_no_pvalue = self.critical_values or self.critical_value is not None
        tests = [s for s in statistics if s.has_pvalue or (s.tail and needs_no_pvalue)]
        if not tests:
            raise InputError(
                "no statistic here has a p-value: give critical_values, or another measure"
            )
        return tests

    def quantities(self, context: MeasureContext) -> Iterator[Quantity]:
        if self.exact and not (self.size_adjust or self.critical_values):
            raise InputError("exact goes with size_adjust or critical_values")
        if self.critical_value is not None:
            yield from self._against_given_value(context)
            return
        if self.tail and not self.critical_values:
            raise InputError("tail goes with critical_value or critical_values")
        if self.size_adjust and self.critical_values:
            raise InputError("give size_adjust or critical_values, not both")
        constants = EXACT if self.exact else ()
        null_cell = reference = None
        if self.critical_values:
            null_cell = reference = context.null_cell("critical_values")
        elif self.size_adjust:
            null_cell = context.null_cell("size_adjust")
            reference = None if null_cell == context.cell else null_cell
        for own_name, statistic in self.selected(context):
            if self.tail and statistic.tail:
                raise InputError(
                    f"{statistic.full_name} has a tail of its own: tail goes with critical_value, "
                    "or with a statistic that is no test"
                )
            statistic = statistic._replace(tail=statistic.tail or self.tail)
            if statistic.tail is None:
                raise InputError(
                    f"{statistic.full_name} is no test, so it cannot reject. To use it as one, "
                    "give `tail` with critical_value or critical_values"
                )
            if reference is None and not statistic.has_pvalue:
                raise InputError(f"{statistic.full_name} has no p-value: give critical_values")
            name = own_name or self.name_of(statistic)
            for level in self.level:
                yield Quantity(
                    name, self.kind, (statistic,), level, reference, null_cell, constants=constants
                )

    @classmethod
    def estimate(
        cls, quantity: Quantity, own: ColumnReader, null: ColumnReader | None
    ) -> MeasureEstimate:
        statistic, level = quantity.statistics[0], quantity.level
        assert level is not None
        if quantity.number is not None:
            used = orient_to_tail(statistic.values(own), statistic.tail)
            threshold = orient_to_tail(np.array(quantity.number), statistic.tail)
            return _binomial_rate(used, float(threshold))
        pair = rejection_scores(statistic, own, null)
        if pair is None:
            return _binomial_rate(-stored_pvalues(statistic, own), -level)
        used, at_null = pair
        rate = rejection_rate(used, at_null, level, quantity.exact)
        if np.array_equal(used, at_null, equal_nan=True):
            return MeasureEstimate(rate, 0.0 * rate, used)
        resampled = resampler(len(used), len(at_null)).power(used, at_null, level, quantity.exact)
        return MeasureEstimate(rate, standard_error(resampled), used)
