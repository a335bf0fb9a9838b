"""The measures by name. The schema, the designs and the analysis all read this one table."""

from mcframe.measures import estimators, moments
from mcframe.measures.base import Measure
from mcframe.measures.formula import Formula
from mcframe.measures.rejection import Rejection

MEASURES: dict[str, type[Measure]] = {
    measure.kind: measure
    for measure in (
        Rejection,
        moments.Mean,
        moments.StandardDeviation,
        moments.Quantiles,
        moments.Median,
        estimators.Bias,
        estimators.MedianBias,
        estimators.RootMeanSquaredError,
        estimators.MeanAbsoluteError,
        estimators.MeanStandardError,
        estimators.Coverage,
        estimators.Length,
        Formula,
    )
}
