"""Compare methods on a design's own cells: the same draws, against one null."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from mcframe.design.build import Design, assemble_design, check_result_count
from mcframe.design.cells.grid_cells import DesignCells
from mcframe.design.cells.null_cells import NullCells
from mcframe.design.competing_methods import CompetingMethods, Methods
from mcframe.design.draft import Draft
from mcframe.design.file.keys import TableKeys, read_keys, subsection
from mcframe.design.file.yaml_reader import Section, section_from_mapping, without_locations
from mcframe.design.plan import Comparison, Row
from mcframe.design.sections.measure import read_measures
from mcframe.design.sections.methods import statistics_of
from mcframe.errors import InputError, Location, located, suggest
from mcframe.measures.base import MeasureContext
from mcframe.measures.combined_tests import Combination, can_be_combined, checked_combination
from mcframe.measures.quantity import EXACT, MethodStatistic, Quantity
from mcframe.measures.rejection import Rejection

# The label of the combination that --combine adds.
ALL_COMBINED = "combined"


@dataclass(frozen=True)
class ComparisonRequest:
    """What the user asked of `compare`; the design answers for what is None."""

    methods: Methods | None = None
    along: str | None = None
    null: Mapping[str, Any] | None = None
    level: float | None = None
    options: Mapping[str, Any] | None = None
    statistics: Sequence[str] | None = None
    combine: bool | None = None

    def stated(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        given = {name: value for name, value in values.items() if value not in (None, [], {})}
        if self.options:
            given["options"] = dict(sorted(self.options.items()))
        return json.loads(
            json.dumps(given, default=lambda v: getattr(v, "__name__", None) or str(v))
        )


def _default_null(cells: DesignCells, along: str | None) -> Section:
    """Where the null holds, when the user has not said."""
    sections = [
        e.section for e in read_measures(cells.document) if isinstance(e.measure, Rejection)
    ]
    stated = [subsection(s, "size_adjust") for s in sections if s.get("size_adjust")]
    critical = [subsection(s, "critical_values") for s in sections if s.get("critical_values")]
    if found := [null for null in stated if along is None or along in null]:
        return found[0]
    for null in critical:
        # One that also fixes a case would have the other cases' sizes counted as power.
        if along in null or (along is None and len(null) == 1):
            name = along or next(iter(null))
            return section_from_mapping({name: null[name]}, null.places[name])
    if along is None:
        raise InputError(
            "a comparison must know where the null holds: give --along NAME or --null NAME=VALUE, "
            "or put size_adjust in the design's measure"
        )
    if stated:
        return stated[0]
    usual = {cells.cells[index].values[along] for index in cells.on_grid} & {0, 1}
    if len(usual) != 1:
        raise InputError(f"say at which value of {along} the null holds, as in --null {along}=0")
    return section_from_mapping({along: usual.pop()}, Location("--along"))


def _level(draft: Draft, given: float | None) -> float:
    if given is not None:
        return read_keys(
            Rejection, section_from_mapping({"level": given}, Location("--level"))
        ).level[0]
    measures = (entry.measure for entry in read_measures(draft.document))
    return next((min(m.level) for m in measures if isinstance(m, Rejection)), 0.05)


def _tests(
    cells: DesignCells, index: int, chosen: Sequence[str] | None = None
) -> list[MethodStatistic]:
    return _chosen_tests(cells.cells[index].statistics, chosen)


def _chosen_tests(
    statistics: Sequence[MethodStatistic], chosen: Sequence[str] | None
) -> list[MethodStatistic]:
    tests = (statistic for statistic in statistics if statistic.tail)
    return [test for test in tests if not chosen or any(name in test.names for name in chosen)]


def _combine_all(cells: DesignCells, hypothesis: str, chosen: Sequence[str] | None) -> None:
    """Add the combination of all the tests that are ranked and have a p-value."""

    def combination(statistics: list[MethodStatistic]) -> Combination | None:
        tests = _chosen_tests(statistics, chosen)
        tests = [test for test in tests if test.null == hypothesis and can_be_combined(test)]
        return checked_combination(ALL_COMBINED, tests) if len(tests) > 1 else None

    where = Location("--combine")
    if any(s.label == ALL_COMBINED for cell in cells.cells for s in cell.statistics):
        raise InputError(f"the design already has the label '{ALL_COMBINED}': rename it", where)
    cells.add_combination(combination)
    if not any(c.label == ALL_COMBINED for cell in cells.cells for c in cell.combinations):
        raise InputError("a combination needs at least two tests with a p-value", where)


def _check_chosen(cells: DesignCells, chosen: Sequence[str]) -> None:
    tests = dict.fromkeys(test for index in cells.on_grid for test in _tests(cells, index))
    known = list(dict.fromkeys(name for test in tests for name in test.names))
    for name in chosen:
        if name not in known:
            cause = f"none of the methods compared has a test '{name}'. {suggest(str(name), known)}"
            raise InputError(cause, Location("--statistics"))


def _is_exact(draft: Draft) -> bool:
    """Whether the design asks for the exact Monte Carlo test, which a comparison then keeps."""
    measures = (entry.measure for entry in read_measures(draft.document))
    return any(isinstance(measure, Rejection) and measure.exact for measure in measures)


def _quantities(
    cells: DesignCells, index: int, null: int, comparison: Comparison, exact: bool
) -> Iterator[Quantity]:
    """The raw rate of every test, and the size-adjusted rate of those that have this null."""
    chosen = comparison.asked.get("statistics")
    if chosen and comparison.asked.get("combine"):
        chosen = [*chosen, ALL_COMBINED]
    tests = _tests(cells, index, chosen)
    at_null = _tests(cells, null)
    level = comparison.level
    constants = EXACT if exact else ()
    reference = None if null == index else null
    for test in tests:
        if test.has_pvalue:
            yield Quantity(test.full_name, Rejection.kind, (test,), level)
    for test in tests:
        if test.null != comparison.hypothesis:
            continue
        if test not in at_null:
            raise InputError(f"the null cell has no {test.full_name}")
        if null != index or test.has_pvalue:
            name = f"adjusted({test.full_name})"
            yield Quantity(
                name, Rejection.kind, (test,), level, reference, null, constants=constants
            )


def _table_labels(
    draft: Draft, competing: CompetingMethods, cells: DesignCells, chosen: Sequence[str] | None
) -> dict[str, Any]:
    """The design's own labels: of its keys, their values, and the tests that it names."""
    table = read_keys(TableKeys, subsection(draft.document, "table"))
    keys = cells.grid.names
    labels = {name: label for name, label in table.labels.items() if name in keys}
    combined = [s for combination in cells.cells[0].combinations for s in combination.statistics]
    context = MeasureContext(
        cell=0,
        statistics=[*statistics_of(competing.own), *combined],
        values={},
        null_cell=lambda key: 0,
        place=lambda path: draft.document.where,
        truths={},
        warnings={},
        exists_elsewhere=lambda name: True,
    )
    compared = {test.full_name for test in _tests(cells, 0, chosen) if test.has_pvalue}
    for measure, *_ in read_measures(draft.document):
        # Labels go to tests with a p-value, and a design may have none.
        if not isinstance(measure, Rejection) or not any(s.has_pvalue for s in context.statistics):
            continue
        for own_name, test in measure.selected(context):
            name = own_name or measure.name_of(test)
            label = table.labels.get(name, own_name)
            if label and test.full_name in compared:
                labels.setdefault(test.full_name, f"{label} ({test.full_name})")
    return {"labels": labels, "values": {n: v for n, v in table.values.items() if n in keys}}


def _left_out_warnings(
    cells: DesignCells, rows: Sequence[Row], chosen: Sequence[str] | None
) -> Iterator[str]:
    compared = {row.quantity.statistics[0].label for row in rows}
    named = {test.label for index in cells.on_grid for test in _tests(cells, index, chosen)}
    for label in dict.fromkeys(applied.label for cell in cells.cells for applied in cell.methods):
        if chosen and label not in named:
            yield (
                f"{label} is left out: --statistics names none of its tests. Drop it from "
                "--methods to save its time."
            )
        elif label not in compared:
            yield f"{label} is left out: it gives no p-value, and no test of this null."
    combined = {combination.label for cell in cells.cells for combination in cell.combinations}
    for label in subsection(cells.document, "combine"):
        if label not in combined:
            yield f"The combination {label} is left out: not all its tests are among the methods."


def build_comparison(draft: Draft, request: ComparisonRequest) -> Design:
    competing = CompetingMethods(request.methods, request.options or {})
    draft = replace(draft, more_inputs=tuple(competing.inputs()))
    grid = draft.grid(
        request.options, request.methods if isinstance(request.methods, dict) else None
    )
    if request.along is not None and request.along not in grid.names:
        hint = suggest(request.along, grid.names)
        raise InputError(f"--along: unknown parameter '{request.along}'. {hint}")
    cells = DesignCells(draft, grid, competing.methods_of_cell)
    competing.check_options_were_used()
    if request.statistics:
        _check_chosen(cells, request.statistics)
    of_cells = (_tests(cells, index, request.statistics) for index in cells.on_grid)
    tests = next((found for found in of_cells if found), [])
    if not tests:
        raise InputError("none of these methods is a test, so there is nothing to compare")
    null = (
        section_from_mapping(request.null, Location("--null"))
        if request.null
        else _default_null(cells, request.along)
    )
    # The design's null cell was written for its own first test, unless the user names another.
    own_tests = [statistic for statistic in statistics_of(competing.own) if statistic.tail]
    user_names_null = bool(request.null) and len({test.null for test in tests}) == 1
    hypothesis = tests[0].null if user_names_null or not own_tests else own_tests[0].null
    if request.combine:
        _combine_all(cells, hypothesis, request.statistics)
    comparison = Comparison(
        request.along,
        without_locations(null),
        _level(draft, request.level),
        hypothesis,
        request.stated(),
    )
    nulls = NullCells(cells)
    exact = _is_exact(draft)
    rows = []
    with located(null.where):
        null_of = {index: nulls.cell_for(index, null) for index in cells.on_grid}
        for index in nulls.in_reading_order():
            keys = nulls.labels(index)
            quantities = _quantities(cells, index, null_of.get(index, index), comparison, exact)
            rows += [Row(index, keys, quantity) for quantity in quantities]
            check_result_count(len(rows), cells)
    if not rows:
        raise InputError("none of these methods gives a p-value, so there is nothing to compare")
    added = [name for name in null if name not in grid.keys and len(cells.cells) > len(null_of)]
    return assemble_design(
        draft,
        nulls,
        rows,
        [*added, *grid.keys],
        section_from_mapping(
            _table_labels(draft, competing, cells, request.statistics), draft.document.where
        ),
        title=f"Comparison of tests: {draft.keys.title or draft.name}",
        comparison=comparison,
        warnings=_left_out_warnings(cells, rows, request.statistics),
    )
