"""Which of a file's tables hold the panel: one, one for each variable, or one for each unit."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from mcframe.data.cells import as_cells, listed, text_of
from mcframe.data.headers import Header, find_header, header_score
from mcframe.data.layouts import Long, as_long, from_columns, reshaped, unstacked
from mcframe.data.numbers import holds_numbers
from mcframe.data.request import Names, NotFound, Request
from mcframe.data.reshape import appended
from mcframe.data.rows import Table, best_header
from mcframe.data.wide import VALUE
from mcframe.errors import InputError, suggest

SHEET = "(sheet)"


def _in_any_layout(header: Header, request: Request) -> Long:
    try:
        return as_long(header, request)
    except NotFound as error:
        cause = error.cause
    if request.time:
        try:
            return reshaped(header, request)
        except NotFound as error:
            cause = error.cause
    raise NotFound(f"{cause} {header.table.remark}".strip())


def _each(
    headers: Sequence[Header], request: Request, read: Callable[[Header, Request], Long]
) -> dict[str, Long]:
    found = {}
    for header in headers:
        with suppress(NotFound):
            name = header.table.name
            found[header.table.source if name in found else name] = read(header, request)
    return found


def _refuse_namesakes(tables: Sequence[Table]) -> None:
    """The files of an archive can share a name, which then tells no unit or variable."""
    first: dict[str, Table] = {}
    for table in tables:
        if (other := first.setdefault(table.name, table)) is not table:
            raise InputError(
                f"{other.source} and {table.source} are both called '{table.name}': "
                "rename or remove one"
            )


def _per_variable(tables: Sequence[Table], request: Request, source: str) -> Long | None:
    sheets = Names([table.name for table in tables], source, "sheet")
    try:
        used = request.used(sheets)
    except NotFound:
        return None
    tables = [table for table in tables if table.name in used]
    _refuse_namesakes(tables)
    parts, how = {}, []
    for table in tables:
        one = replace(request, variables=(f"`{table.name}`",), first_is_y=True, where=())
        long = _in_any_layout(find_header(table, one), one)
        values = long.columns.values
        keys = [*Names(values, source).items(request.unit or ""), *sheets.items(request.time or "")]
        renamed = dict(zip(keys, (values[key] for key in (*long.unit, *long.time)), strict=True))
        renamed[VALUE] = values[Names(values, source).need(table.name)]
        parts[table.name], how = replace(long.columns, values=renamed), long.layout[:1]
    columns = appended(parts, SHEET)
    names = Names([*parts, *columns.values], source, "variable")
    return replace(
        unstacked(columns, request, SHEET, VALUE, names), layout=["a sheet per variable", *how]
    )


def _per_unit(tables: Sequence[Table], request: Request, source: str) -> Long | None:
    one = replace(request, unit=None, where=())
    headers = [find_header(table, one) for table in tables]
    parts, taken = {}, []
    for header in headers:
        try:
            long = _in_any_layout(header, one)
        except NotFound:
            # A sheet with a variable's name among numbers is a unit's, and must not go missing.
            cells = [text_of(cell) for _, row in header.table.top for cell in row if text_of(cell)]
            if any(map(request.mentions, cells)) and holds_numbers(as_cells(cells)):
                raise
            continue
        parts[header.table.name] = long.columns if long.layout else header.read_all()
        taken.append(header.table)
    if len(parts) < 2 or not request.unit:
        return None
    _refuse_namesakes(taken)
    # Each sheet may spell the names in its own case.
    spelling = Names(next(iter(parts.values())).values, source)
    for part in parts.values():
        part.values = {spelling.find(name) or name: cells for name, cells in part.values.items()}
    columns = appended(parts, request.unit)
    if rest := [table.name for table in tables if table.name not in parts]:
        columns.notes.append(f"Sheets without these variables were passed over: {listed(rest)}.")
    return replace(from_columns(columns, request, source, "column"), layout=["a sheet per unit"])


def long_form(tables: Sequence[Table], request: Request, source: str) -> Long:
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
        return _in_any_layout(headers[0], request)
    found = _each(headers, request, as_long)
    if not found and request.time:
        if long := _per_variable(tables, request, source):
            return long
        found = _each(headers, request, reshaped)
    if len(found) > 1:
        raise InputError(
            f"the sheets {listed(list(found))} all have these columns: choose with --sheet"
        )
    for name, long in found.items():
        return replace(long, layout=[f"from {name}", *(long.layout or ["long"])])
    if request.unit and (long := _per_unit(tables, request, source)):
        return long
    score = header_score(request)
    return _in_any_layout(max(headers, key=lambda h: best_header(h.table.top, score)[0]), request)
