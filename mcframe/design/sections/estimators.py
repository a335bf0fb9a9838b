"""The `estimators` section, and each result's place in a table of estimators by measures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mcframe.design.file.keys import read_keys
from mcframe.design.file.yaml_reader import Section
from mcframe.design.sections.measure import MeasureEntry
from mcframe.errors import InputError, Location, located
from mcframe.measures.base import Measure, MeasureContext
from mcframe.measures.estimators import StandardErrorMeasure
from mcframe.measures.moments import Quantiles, SummaryMeasure
from mcframe.measures.quantity import Quantity, find_statistic, find_statistics
from mcframe.yaml_keys import Keys, key


class EstimatorKeys(Keys):
    of: str | None = key("The estimate; by default the `beta` of the method with this name")
    se: str | None = key("The statistic that is its standard error; by default the estimate's own")


class NamedEstimator(NamedTuple):
    name: str
    of: str
    se: str | None
    where: Location


def read_estimators(document: Section) -> list[NamedEstimator]:
    given = document.get("estimators")
    if isinstance(given, list):
        where = document.places["estimators"]
        return [NamedEstimator(str(name), str(name), None, where) for name in given]
    estimators = []
    for name, entry in (given or {}).items():
        where = document["estimators"].places[name]
        if isinstance(entry, Section):
            keys = read_keys(EstimatorKeys, entry)
        elif entry is None or isinstance(entry, str):
            keys = EstimatorKeys(of=entry, se=None)
        else:
            raise InputError(f"an estimator is one statistic, as in {name}: lsdv.beta", where)
        estimators.append(NamedEstimator(name, keys.of or name, keys.se, where))
    return estimators


def _takes_estimators(entry: MeasureEntry) -> bool:
    given = entry.measure.of[entry.column] if entry.column else entry.measure.of
    return given is None and isinstance(entry.measure, SummaryMeasure)


def _measure_of(entry: MeasureEntry, estimator: NamedEstimator, estimate: str) -> Measure:
    changes: dict[str, Any] = {"of": estimate}
    if isinstance(entry.measure, StandardErrorMeasure) and not entry.measure.se and estimator.se:
        changes["se"] = estimator.se
    return entry.measure.model_copy(update=changes)


def measured_names(
    entries: Sequence[MeasureEntry], estimators: Sequence[NamedEstimator]
) -> set[str]:
    """The words by which the measures may name statistics."""
    measures = [entry.measure for entry in entries]
    for entry in filter(_takes_estimators, entries):
        measures += [_measure_of(entry, estimator, estimator.of) for estimator in estimators]
    return {name for measure in measures for name in measure.statistic_names()}


def _estimate(estimator: NamedEstimator, context: MeasureContext) -> str:
    """Its full name. A method's label stands for its slope."""
    found = find_statistics(estimator.of, context.measurable)
    slopes = [statistic for statistic in found if statistic.name == "beta"]
    return (slopes[0] if slopes else find_statistic(estimator.of, found)).full_name


def _measure_name(entry: MeasureEntry, quantity: Quantity) -> str:
    measure = entry.measure
    if isinstance(measure, Quantiles) and not (entry.column and len(measure.probabilities) == 1):
        return f"q{quantity.number:g}"
    return entry.column or measure.kind


def _estimator_name(entry: MeasureEntry, quantity: Quantity, named: dict[str, str]) -> str:
    """`named` has the estimators by the full names of their estimates."""
    if (
        not entry.column
        and isinstance(entry.measure.of, dict)
        and quantity.name in entry.measure.of
    ):
        return quantity.name
    statistic = quantity.statistics[0]
    return named.get(statistic.full_name) or entry.measure.name_of(statistic)


def placed_quantities(
    entry: MeasureEntry, estimators: Sequence[NamedEstimator], context: MeasureContext
) -> Iterator[Quantity]:
    """The entry's results in one cell, each with its `estimator` and its `measure`."""
    estimates = {}
    for estimator in estimators:
        with located(estimator.where), context.skipping_absent():
            estimates[estimator] = _estimate(estimator, context)
    if estimators and _takes_estimators(entry):
        for estimator, estimate in estimates.items():
            for quantity in _measure_of(entry, estimator, estimate).quantities(context):
                measure = _measure_name(entry, quantity)
                name = f"{estimator.name}_{measure}"
                yield replace(quantity, name=name, estimator=estimator.name, measure=measure)
        return
    named = {estimate: estimator.name for estimator, estimate in estimates.items()}
    for quantity in entry.measure.quantities(context):
        estimator_name = _estimator_name(entry, quantity, named)
        yield replace(quantity, estimator=estimator_name, measure=_measure_name(entry, quantity))
