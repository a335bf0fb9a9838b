"""Means, spreads and quantiles of one statistic."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from mcframe.measures.base import Measure, MeasureContext, MeasureEstimate
from mcframe.measures.quantity import ColumnReader, MethodStatistic, Quantity
from mcframe.measures.resampling import resampler, standard_error
from mcframe.panel import Floats
from mcframe.simulated_pvalues import count_values
from mcframe.yaml_keys import Fractions, key


def without_nan(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def mean_and_se(terms: Floats) -> tuple[float, float]:
    count, mean = len(terms), terms.mean()
    return mean, np.sqrt(((terms - mean) ** 2).sum() / (count * (count - 1.0)))


def root_of_mean(squares: Floats) -> tuple[float, float]:
    square, se = mean_and_se(squares)
    return np.sqrt(square), se / (2 * np.sqrt(square)) if square else 0.0


def quantile_and_se(values: Floats, probability: float) -> tuple[float, float]:
    resampled = resampler(len(values)).critical_values(values, 1 - probability)
    return float(np.quantile(without_nan(values), probability)), standard_error(resampled)


class SummaryMeasure(Measure):
    """A summary of one number per replication: by default, the statistic itself."""

    def quantity(self, name: str, statistic: MethodStatistic, context: MeasureContext) -> Quantity:
        return Quantity(name, self.kind, (statistic,))

    def quantities(self, context: MeasureContext) -> Iterator[Quantity]:
        for own_name, statistic in self.selected(context):
            name = own_name or f"{self.kind}({self.name_of(statistic)})"
            yield self.quantity(name, statistic, context)

    @staticmethod
    def per_replication(quantity: Quantity, columns: list[Floats]) -> Floats:
        return columns[0]

    @staticmethod
    def summarise(values: Floats, quantity: Quantity) -> tuple[float, float]:
        """The result and its standard error, from replications of which some have a value."""
        return mean_and_se(without_nan(values))

    @classmethod
    def estimate(
        cls, quantity: Quantity, own: ColumnReader, null: ColumnReader | None
    ) -> MeasureEstimate:
        values = cls.per_replication(quantity, [s.values(own) for s in quantity.statistics])
        if not count_values(values):
            return MeasureEstimate(np.nan, np.nan, values)
        return MeasureEstimate(*cls.summarise(values, quantity), values)


class Mean(SummaryMeasure):
    kind: ClassVar[str] = "mean"


class StandardDeviation(SummaryMeasure):
    kind: ClassVar[str] = "sd"

    @staticmethod
    def summarise(values: Floats, quantity: Quantity) -> tuple[float, float]:
        values = without_nan(values)
        return root_of_mean((values - values.mean()) ** 2 * len(values) / (len(values) - 1.0))


class Quantiles(SummaryMeasure):
    kind: ClassVar[str] = "quantiles"

    probabilities: Fractions = key("Which quantiles", [0.05])

    def quantities(self, context: MeasureContext) -> Iterator[Quantity]:
        for own_name, statistic in self.selected(context):
            for p in self.probabilities:
                name = f"q{p:g}({own_name or self.name_of(statistic)})"
                if own_name and len(self.probabilities) == 1:
                    name = own_name
                yield Quantity(name, self.kind, (statistic,), number=p)

    @staticmethod
    def summarise(values: Floats, quantity: Quantity) -> tuple[float, float]:
        return quantile_and_se(values, quantity.number or 0)


class Median(SummaryMeasure):
    kind: ClassVar[str] = "median"

    @staticmethod
    def summarise(values: Floats, quantity: Quantity) -> tuple[float, float]:
        return quantile_and_se(values, 0.5)
