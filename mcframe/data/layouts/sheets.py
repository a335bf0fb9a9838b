"""Which of a file's tables hold the panel: one, one for each variable, or one for each unit."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from mcframe.data.cells import Columns, as_cells, cell_text, factorize_labels
from mcframe.data.formats.raw_table import RawTable, best_header
from mcframe.data.layouts.headers import Header, find_header, header_score
from mcframe.data.layouts.long_table import (
    VARIABLE_COLUMN,
    LongTable,
    long_from_columns,
    read_as_long,
    reshape_to_long,
    unstack_variables,
)
from mcframe.data.layouts.reshape import append_sheets
from mcframe.data.layouts.wide import VALUE
from mcframe.data.parsing.numbers import holds_numbers
from mcframe.data.request import DataRequest, NameLookup, NotInTable
from mcframe.errors import InputError, suggest
from mcframe.wording import short_list

SHEET = "(sheet)"


def _read_in_any_layout(header: Header, request: DataRequest) -> LongTable:
    try:
        return read_as_long(header, request)
    except NotInTable as error:
        cause = error.cause
    if request.time:
        try:
            return reshape_to_long(header, request)
        except NotInTable as error:
            cause = error.cause
    raise NotInTable(f"{cause} {header.table.remark}".strip())


def _read_each_sheet(
    headers: Sequence[Header],
    request: DataRequest,
    read: Callable[[Header, DataRequest], LongTable],
) -> dict[str, LongTable]:
    found = {}
    for header in headers:
        with suppress(NotInTable):
            name = header.table.name
            found[header.table.source if name in found else name] = read(header, request)
    return found


def _likeliest_sheets(found: dict[str, LongTable]) -> dict[str, LongTable]:
    """Any sheet with a column per period seems to fit, even one of footnotes. Those that name the
    variable come first, and then those that hold numbers."""

    def has_numbers(long: LongTable) -> bool:
        return all(holds_numbers(long.columns.values[name]) for name in long.variable_columns)

    naming = {name: long for name, long in found.items() if not long.is_assumed}
    if naming:
        return naming
    return {name: long for name, long in found.items() if has_numbers(long)}


def _refuse_duplicate_names(tables: Sequence[RawTable]) -> None:
    """The files of an archive can share a name, which then tells no unit or variable."""
    first: dict[str, RawTable] = {}
    for table in tables:
        other = first.setdefault(table.name, table)
        if other is not table:
            raise InputError(
                f"{other.source} and {table.source} are both called '{table.name}': "
                "rename or remove one"
            )


def _mentioned_labels(header: Header, request: DataRequest) -> list[str]:
    """The texts below the header that the request seems to use as names of variables."""
    cells = (cell for _, row in header.table.top[header.last + 1 :] for cell in row)
    texts = dict.fromkeys(cell_text(cell) for cell in cells if isinstance(cell, str))
    return [text for text in texts if request.mentions(text)]


def sole_label(header: Header) -> str | None:
    """The name that a sheet gives its variable in every row, in a column such as Series Name."""
    names = [name for name in header.names if VARIABLE_COLUMN.fullmatch(name)]
    columns = header.read_all().values
    labels = [[label for label in factorize_labels(columns[name])[1] if label] for name in names]
    return labels[0][0] if labels and all(len(own) == 1 for own in labels) else None


def _read_one_variable(
    table: RawTable, name: str, request: DataRequest, source: str
) -> tuple[Columns, str]:
    """A sheet's unit, time and VALUE under the names that were typed, and its layout."""

    def read(variable: str) -> LongTable:
        one = replace(request, variables=(f"`{variable}`",), first_is_y=True, where=())
        return _read_in_any_layout(find_header(table, one), one)

    try:
        long = read(name)
    except NotInTable:
        label = sole_label(find_header(table, request))
        if label is None:
            raise
        long = read(label)
    values = long.columns.values
    names = NameLookup(values, source)
    keys = [*names.items(request.unit or ""), *names.items(request.time or "")]
    renamed = dict(zip(keys, (values[key] for key in (*long.unit, *long.time)), strict=True))
    renamed[VALUE] = values[long.variable_columns[0]]
    return replace(long.columns, values=renamed), "".join(long.layout[:1])


def _read_sheet_per_variable(
    headers: Sequence[Header], request: DataRequest, source: str
) -> LongTable | None:
    """A variable goes by the name of its sheet, or by a label that only one sheet has."""
    tables = [header.table for header in headers]
    sheets = NameLookup([table.name for table in tables], source, "sheet")
    owners: dict[str, list[RawTable]] = {}
    for header in headers:
        for label in _mentioned_labels(header, request):
            if not sheets.find(label):
                owners.setdefault(label, []).append(header.table)
    sheet_of = {label: own[0] for label, own in owners.items() if len(own) == 1}
    try:
        used = request.used(NameLookup([*sheets.known, *sheet_of], source, "sheet"))
    except NotInTable:
        return None
    named = [table for table in tables if table.name in used]
    _refuse_duplicate_names(named)
    chosen = {table.name: table for table in named}
    chosen |= {label: table for label, table in sheet_of.items() if label in used}
    if not named and len({table.source for table in chosen.values()}) < 2:
        return None  # One sheet has them all.
    parts, how = {}, []
    for name, table in chosen.items():
        parts[name], layout = _read_one_variable(table, name, request, source)
        how = [layout] if layout else []
    columns = append_sheets(parts, SHEET)
    names = NameLookup([*parts, *columns.values], source, "variable")
    return replace(
        unstack_variables(columns, request, SHEET, VALUE, names),
        layout=["a sheet per variable", *how],
    )


def _read_sheet_per_unit(
    tables: Sequence[RawTable], request: DataRequest, source: str
) -> LongTable | None:
    one = replace(request, unit=None, where=())
    headers = [find_header(table, one) for table in tables]
    parts, taken = {}, []
    for header in headers:
        try:
            long = _read_in_any_layout(header, one)
        except NotInTable:
            # A sheet with a variable's name among numbers is a unit's, and must not go missing.
            cells = [
                cell_text(cell) for _, row in header.table.top for cell in row if cell_text(cell)
            ]
            if any(map(request.mentions, cells)) and holds_numbers(as_cells(cells)):
                raise
            continue
        parts[header.table.name] = long.columns if long.layout else header.read_all()
        taken.append(header.table)
    if len(parts) < 2 or not request.unit:
        return None
    _refuse_duplicate_names(taken)
    # Each sheet may spell the names in its own case.
    spelling = NameLookup(next(iter(parts.values())).values, source)
    for part in parts.values():
        part.values = {spelling.find(name) or name: cells for name, cells in part.values.items()}
    columns = append_sheets(parts, request.unit)
    if rest := [table.name for table in tables if table.name not in parts]:
        columns.notes.append(
            f"Sheets without these variables were passed over: {short_list(rest)}."
        )
    return replace(
        long_from_columns(columns, request, source, "column"), layout=["a sheet per unit"]
    )


def long_table_from_sheets(
    tables: Sequence[RawTable], request: DataRequest, source: str
) -> LongTable:
    if request.sheet is not None:
        names = [table.name for table in tables]
        # A file of an archive may also go by its path there, which follows the archive's own.
        tables = [
            t
            for t in tables
            if request.sheet == t.name or f"({request.sheet})" in t.source.removeprefix(source)
        ]
        if not tables:
            cause = f"{source} has no sheet '{request.sheet}'. {suggest(request.sheet, names)}"
            raise InputError(cause)
    headers = [find_header(table, request) for table in tables]
    if len(tables) == 1:
        try:
            return _read_in_any_layout(headers[0], request)
        except NotInTable:
            # The sheet that was chosen may bear the name of its variable.
            if not (request.sheet and request.time):
                raise
            long = _read_sheet_per_variable(headers, request, source)
            if long is None:
                raise
            return long
    found = _read_each_sheet(headers, request, read_as_long)
    if not found and request.time:
        if long := _read_sheet_per_variable(headers, request, source):
            return long
        found = _likeliest_sheets(_read_each_sheet(headers, request, reshape_to_long))
    if len(found) > 1:
        raise InputError(
            f"the sheets {short_list(list(found))} all have these columns: choose with --sheet"
        )
    if found:
        name, long = found.popitem()
        return replace(long, layout=[f"from {name}", *(long.layout or ["long"])])
    long = _read_sheet_per_unit(tables, request, source) if request.unit else None
    if long:
        return long
    score = header_score(request)
    return _read_in_any_layout(
        max(headers, key=lambda h: best_header(h.table.top, score)[0]), request
    )
