"""Check a `table` section against the keys and statistics that the design really has."""

from collections.abc import Callable, Sequence

from mcframe.design.file.keys import ESTIMATOR, MEASURE, TableKeys, read_keys
from mcframe.design.file.yaml_reader import Section, locate
from mcframe.design.plan import Row
from mcframe.errors import InputError, suggest


def _without_statistics(table: TableKeys, statistics: set[str]) -> TableKeys:
    heads = {h: [n for n in names if n not in statistics] for h, names in table.heads.items()}
    remaining = {
        "order": [name for name in table.order if name not in statistics],
        "heads": {head: names for head, names in heads.items() if names},
        "labels": {name: label for name, label in table.labels.items() if name not in statistics},
    }
    return table.model_copy(update=remaining)


def _places_are_distinct(rows: Sequence[Row]) -> bool:
    """Whether the estimator and the measure tell all results of a cell apart."""
    places = {(r.cell, r.quantity.level, r.quantity.estimator, r.quantity.measure) for r in rows}
    return len(places) == len(rows)


def resolve_table(
    section: Section,
    keys: Sequence[str],
    parameters: Sequence[str],
    rows: Sequence[Row],
    put_aside: Callable[[], list[str]],
    by_estimator: bool = False,
) -> TableKeys:
    """The layout with `rows` and `order` complete: whatever varies has its place.
    `put_aside` gives the statistics that the layout may mention although no row has them.
    If `by_estimator`, the default is a table of estimators by measures."""
    table = read_keys(TableKeys, section)
    # A parameter of such a name keeps its meaning.
    result_keys = [key for key in (ESTIMATOR, MEASURE) if key not in parameters]
    if by_estimator and len(result_keys) == 2 and "columns" not in table.model_fields_set:
        taken = {*(table.rows or []), table.sections}
        if "statistic" not in taken:
            table = table.model_copy(
                update={"columns": [ESTIMATOR if MEASURE in taken else MEASURE]}
            )
    statistics = list(dict.fromkeys(row.quantity.name for row in rows))
    every_key = [*keys, *parameters, "level", "statistic", *result_keys]
    mentioned = {*table.order, *table.labels, *(n for names in table.heads.values() for n in names)}
    if absent := mentioned - {*statistics, *every_key}:
        table = _without_statistics(table, absent & set(put_aside()))
    named = {
        "rows": (table.rows or [], every_key),
        "columns": (table.columns, every_key),
        "sections": ([table.sections] if table.sections else [], every_key),
        "blank": (table.blank or [], every_key),
        "values": (list(table.values), every_key),
        "order": (table.order, statistics),
        "heads": ([name for names in table.heads.values() for name in names], statistics),
    }
    for key, (names, known) in named.items():
        for name in names:
            if name not in known:
                raise InputError(
                    f"{key}: unknown name '{name}'. {suggest(name, known)}", locate(section, [key])
                )
    for name in table.labels:
        # Some statistics, one per unit for example, exist only in some runs of a design.
        known = [*every_key, *statistics]
        if name.rstrip("0123456789") not in {k.rstrip("0123456789") for k in known}:
            cause = f"labels: unknown name '{name}'. {suggest(name, known)}"
            raise InputError(cause, locate(section, ["labels", name]))
    for name, labels in table.values.items():
        texts = labels.values() if isinstance(labels, dict) else [labels]
        if not all(isinstance(text, str | int | float) for text in texts):
            cause = "give text such as 'Case {}', or a mapping from values to text"
            raise InputError(cause, locate(section, ["values", name]))
    placed = [*named["sections"][0], *(table.rows or []), *table.columns]
    if len(set(placed)) < len(placed):
        raise InputError("a key can stand in only one of sections, rows and columns", section.where)
    if not table.columns:
        raise InputError("columns needs at least one key", locate(section, ["columns"]))

    def varies(key: str) -> bool:
        return len({row.keys[key] for row in rows}) > 1

    unplaced = [key for key in keys if key not in placed and (table.rows is None or varies(key))]
    last = [] if "statistic" in placed else ["statistic"]
    if last and set(result_keys) & set(placed):
        last = [key for key in result_keys if key not in placed]
        if len(result_keys) < 2 or not _places_are_distinct(rows):
            last.append("statistic")
    order = dict.fromkeys([*table.order, *named["heads"][0], *statistics])
    return table.model_copy(
        update={"rows": [*unplaced, *(table.rows or []), *last], "order": list(order)}
    )
