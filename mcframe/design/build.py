"""From a draft to a Design in which every cell has been checked."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from mcframe.design.cells.grid_cells import Cell, DesignCells
from mcframe.design.cells.null_cells import NullCells
from mcframe.design.cells.printed_values import PrintedValueMatcher
from mcframe.design.cells.unused_parts import unused_part_warnings
from mcframe.design.draft import Draft, draft_from_document, read_draft
from mcframe.design.file.catalogue import origin_of
from mcframe.design.file.extends import resolve_extends
from mcframe.design.file.keys import PublishedKeys, read_keys, subsection
from mcframe.design.file.yaml_reader import LocatedText, Section, locate, section_from_mapping
from mcframe.design.grid.parameters import table_label
from mcframe.design.plan import Plan, Row
from mcframe.design.sections.combine import check_combined_names
from mcframe.design.sections.estimators import NamedEstimator, placed_quantities, read_estimators
from mcframe.design.sections.measure import MeasureEntry, read_measures
from mcframe.design.sections.methods import statistics_of
from mcframe.design.sections.published import PrintedTable
from mcframe.design.sections.table import resolve_table
from mcframe.dgp.model import TRUE_VALUE_PREFIX, DataColumn
from mcframe.errors import InputError, Location, located
from mcframe.expressions.functions import evaluate
from mcframe.measures.base import MeasureContext
from mcframe.measures.quantity import MethodStatistic, Quantity, find_statistics

MAX_RESULTS = 500_000


@dataclass(frozen=True, repr=False)
class Design:
    """A design that has been read and checked.

    `mcframe.load_design` returns it, and `mcframe.run`, `mcframe.check`, `mcframe.sample` and
    `mcframe.plot_sample` take it. It is fixed, so those functions refuse `reps`, `seed`, `set`
    and `reading` with it: give these to `mcframe.load_design`. Only the attributes below are
    public.

    Attributes
    ----------
    name : str
        The name of the design.
    title : str
        The title of its table.
    seed : int
        The seed of all random streams.
    replications : int
        The number of replications in each cell.

    Examples
    --------
    >>> import mcframe
    >>> design = mcframe.load_design("examples-share", seed=7)
    >>> design.name, design.seed, design.replications
    ('examples-share', 7, 1000)
    """

    replications: int
    cells: tuple[Cell, ...]
    plan: Plan
    path: Path

    @property
    def name(self) -> str:
        return self.plan.name

    @property
    def title(self) -> str:
        return self.plan.title

    @property
    def seed(self) -> int:
        return self.plan.seed

    def with_overrides(self, **overrides: Any) -> "Design":
        """Note further choices of the user's, which reports repeat."""
        return replace(self, plan=replace(self.plan, overrides=self.plan.overrides | overrides))

    def __repr__(self) -> str:
        return f"<Design {self.name}: {len(self.cells)} cells, {self.replications} replications>"


def _scale(entry: MeasureEntry, values: Mapping[str, Any]) -> float | None:
    if entry.measure.scale is None:
        return None
    with located(locate(entry.section, ["scale"])):
        scale = evaluate(str(entry.measure.scale), values)
        if not scale > 0:
            raise InputError(f"scale must be above 0, such as 100, not {scale:g}")
    return float(scale)


def _quantities(
    nulls: NullCells, index: int, entry: MeasureEntry, estimators: Sequence[NamedEstimator]
) -> Iterator[Quantity]:
    cells = nulls.cells.cells
    cell = cells[index]
    context = MeasureContext(
        index,
        cell.statistics,
        cell.values,
        lambda key: nulls.cell_for(index, subsection(entry.section, key)),
        partial(locate, entry.section),
        {a.y.removeprefix(TRUE_VALUE_PREFIX): statistics_of([a])[0] for a in cell.truths},
        nulls.warnings,
        nulls.cells.has_statistic,
        cell.process.variables,
        statistics_of(cell.scalars),
    )
    scale = _scale(entry, cell.values)
    for quantity in placed_quantities(entry, estimators, context):
        if quantity.reference is not None:
            _check_null_has(cells[quantity.reference], quantity.statistics[0])
        yield replace(quantity, scale=scale, digits=entry.measure.digits)


def _check_null_has(null: Cell, test: MethodStatistic) -> None:
    """The same test, whichever tail the measure has given it."""
    try:
        found = find_statistics(test.full_name, [*null.statistics, *statistics_of(null.scalars)])
    except InputError:
        found = []
    if test not in (statistic._replace(tail=test.tail) for statistic in found):
        raise InputError(f"the null cell has no {test.full_name}")


def check_result_count(count: int, cells: DesignCells) -> None:
    if count > MAX_RESULTS:
        cause = f"the design is over the limit of {MAX_RESULTS:,} figures"
        raise InputError(cause, cells.grid.where)


def _rows(nulls: NullCells) -> list[Row]:
    cells = nulls.cells
    entries = read_measures(cells.document)
    estimators = read_estimators(cells.document)
    combined = subsection(cells.document, "combine")
    check_combined_names(combined, cells.cells[0].statistics, cells.has_statistic)
    rows = []
    for index in cells.on_grid:
        labels = nulls.labels(index)
        seen = set()
        for entry in entries:
            with located(entry.section.where):
                for quantity in _quantities(nulls, index, entry, estimators):
                    if (quantity.name, quantity.level) in seen:
                        raise InputError(f"two figures are called '{quantity.name}'")
                    seen.add((quantity.name, quantity.level))
                    rows.append(Row(index, {**labels, "level": quantity.level}, quantity))
        check_result_count(len(rows), cells)
    if not rows:
        raise InputError("the measure selects no statistic", locate(cells.document, ["measure"]))
    return rows


def _names_as_written(cells: DesignCells) -> list[str]:
    """The results that the design has without --set, which its table may still name."""
    if cells.replacement or cells.as_written is cells:
        return []
    return [row.quantity.name for row in _rows(NullCells(cells.as_written))]


def _options_by_label(cells: Sequence[Cell]) -> dict[str, list[dict[str, Any]]]:
    described: dict[str, dict[str, dict[str, Any]]] = {}
    for cell in cells:
        own = {applied.label: applied.describe() for applied in cell.methods}
        for label, tests in cell.combinations:
            own[label] = {"method": "combined tests", "of": [test.full_name for test in tests]}
        for label, options in own.items():
            described.setdefault(label, {}).setdefault(repr(options), options)
    return {label: list(variants.values()) for label, variants in described.items()}


def assemble_design(
    draft: Draft,
    nulls: NullCells,
    rows: Sequence[Row],
    keys: Sequence[str],
    layout: Section,
    **fields: Any,
) -> Design:
    """The design that reports these rows under these keys. `fields` go into its plan."""
    cells = nulls.cells
    table = resolve_table(
        layout,
        list(dict.fromkeys(keys)),
        cells.grid.names,
        rows,
        lambda: _names_as_written(cells),
        by_estimator=bool(draft.keys.estimators) and not cells.replacement,
    )
    placed = [table.sections, *(table.rows or []), *table.columns]
    of_cells = [*cells.grid.names, "level"]
    keys = list(dict.fromkeys([*keys, *(key for key in placed if key and key in of_cells)]))
    off_grid = range(len(cells.on_grid), len(cells.cells))
    # A null off the grid must not be taken for the cells that it serves.
    label_keys = [*keys, *nulls.names] if off_grid else keys
    named = [key for key in dict.fromkeys(label_keys) if key != "level"]
    warnings = [
        *unused_part_warnings(cells, rows, draft.settings),
        *nulls.warnings,
        *fields.pop("warnings", ()),
    ]
    plan = Plan(
        name=draft.name,
        source=draft.source,
        origin=origin_of(draft.path),
        reading=draft.reading,
        seed=draft.keys.seed,
        document=draft.as_written,
        overrides=draft.overrides,
        keys=tuple(keys),
        cells=tuple(
            {key: labels[key] for key in named}
            for labels in map(nulls.labels, range(len(cells.cells)))
        ),
        off_grid=tuple(
            {key: table_label(cells.cells[index].values[key]) for key in named}
            for index in off_grid
        ),
        lines={
            e.left: f"{Path(e.where.file).name}, line {e.where.line}" for e in draft.model.equations
        },
        methods=_options_by_label(cells.cells),
        rows=tuple(replace(row, keys={key: row.keys[key] for key in keys}) for row in rows),
        table=table,
        warnings=tuple(warnings),
        **{"title": draft.keys.title or draft.name} | fields,
    )
    return Design(draft.keys.replications, tuple(cells.cells), plan, draft.path)


def build_design(draft: Draft, printed: PrintedTable | None = None) -> Design:
    """`printed` stands in for the file of printed values that the design names."""
    cells = DesignCells(draft, draft.grid())
    nulls = NullCells(cells)
    rows = _rows(nulls)
    keys = cells.grid.keys
    fields = {}
    if draft.keys.published is not None:
        published = read_keys(PublishedKeys, subsection(draft.document, "published"))
        matcher = PrintedValueMatcher(cells, rows, published, draft.settings, printed)
        rows = matcher.rows
        keys = [*matcher.keys, *keys]
        fields = {
            "published": published,
            "not_produced": len(matcher.unmatched),
            "warnings": matcher.warnings(),
        }
    if len({row.quantity.level for row in rows} - {None}) > 1:
        keys.append("level")
    return assemble_design(draft, nulls, rows, keys, subsection(draft.document, "table"), **fields)


def load_design(
    design: str | Path,
    *,
    reps: int | None = None,
    seed: int | None = None,
    set: Mapping[str, Any] | None = None,
    reading: str | None = None,
) -> Design:
    """Read and check a design, without running it.

    For the format of the file, see docs/design-format.md.

    Parameters
    ----------
    design : str or Path
        The name of a bundled design, or the path of a YAML file.
    reps : int, optional
        The number of replications in each cell. The default is the design's own.
    seed : int, optional
        The seed of all random streams. The default is the design's own.
    set : dict, optional
        New values for grid axes or parameters, such as `{"N": [10, 20]}`.
    reading : str, optional
        One of the design's readings (named variants), such as `"as-written"`. See
        docs/design-format.md#extending-and-readings.

    Returns
    -------
    Design
        The checked design.

    Raises
    ------
    InputError
        If the design or an argument is wrong.

    Examples
    --------
    >>> import mcframe
    >>> mcframe.load_design("examples-share", reps=200, set={"share": [0, 1]})
    <Design examples-share: 2 cells, 200 replications>
    """
    return build_design(read_draft(design, reps, seed, set, reading))


def design_from_mapping(
    keys: Mapping[str, Any], name: str, data: Mapping[str, DataColumn]
) -> Design:
    """The design that a file with these keys would give, with these columns in its data files."""
    equations = LocatedText(keys["dgp"])
    equations.where = Location(name, 1)
    document = resolve_extends(
        section_from_mapping({**keys, "dgp": equations}, Location(name)), Path()
    )
    draft = draft_from_document(Path(name).stem, name, Path(name), document, None, None, None, None)
    return build_design(replace(draft, data=data))


def refuse_overrides(*overrides: Any) -> None:
    if any(override is not None for override in overrides):
        raise InputError(
            "a loaded Design is fixed: give reps, seed, set and reading to load_design"
        )


def as_design(
    design: str | Path | Design,
    reps: int | None,
    seed: int | None,
    settings: Mapping[str, Any] | None,
    reading: str | None,
) -> Design:
    if not isinstance(design, Design):
        return load_design(design, reps=reps, seed=seed, set=settings, reading=reading)
    refuse_overrides(reps, seed, settings, reading)
    return design
