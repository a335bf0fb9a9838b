"""The way in: files or frames, and what was asked of them, to a Panel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mcframe.data.formats.detect import file_tables
from mcframe.data.formats.frames import TIME_NAMES, as_frame, frame_table, is_path
from mcframe.data.joining.join import join_files, join_tables
from mcframe.data.layouts.headers import header_score
from mcframe.data.layouts.long_table import LongTable
from mcframe.data.layouts.sheets import long_table_from_sheets
from mcframe.data.observations import read_observations
from mcframe.data.parsing.units import aggregates_note
from mcframe.data.request import DataRequest, NameLookup, NotInTable, columns_used_by
from mcframe.data.sample.assemble import (
    DataRequirements,
    Observations,
    PreparedPanel,
    SampleRemedies,
    assemble_panel,
)
from mcframe.errors import InputError
from mcframe.expressions.columns import Term
from mcframe.expressions.syntax import Name
from mcframe.methods.collinearity import RankCondition
from mcframe.paths import user_path


def _read_file(path: Path, request: DataRequest) -> LongTable:
    tables = file_tables(path, header_score(request), request.encoding)
    # A text file has no sheets to choose from.
    if len(tables) == 1 and tables[0].source == str(path):
        request = replace(request, sheet=None)
    try:
        return long_table_from_sheets(tables, request, str(path))
    except NotInTable:
        may_join = len(tables) > 1 and request.time and request.sheet is None
        joined = join_tables(tables, request) if may_join else None
        if joined is None:
            raise
        return joined


def read_long_table(data: Any, request: DataRequest) -> LongTable:
    """`data` is a file or a frame, or a list of them."""
    sources = data if isinstance(data, list) else [data]
    if len(sources) > 1 or request.unit_map is not None:
        return join_files(sources, request)
    (data,) = sources
    if is_path(data):
        return _read_file(user_path(data), request)
    table = frame_table(as_frame(data))
    return long_table_from_sheets([table], replace(request, sheet=None), table.source)


def check_distinct(variables: Sequence[tuple[str, Term]], long: LongTable) -> None:
    terms = [*(term for _, term in variables), *map(Name, [*long.unit, *long.time])]
    typed = [*(typed for typed, _ in variables), *long.unit, *long.time]
    for name, term in zip(typed, terms, strict=True):
        if terms.count(term) > 1:
            raise InputError(f"the column '{name}' is given twice")
        if not columns_used_by([term]):
            raise InputError(f"'{name}' is no column, and no expression in columns")


@dataclass(frozen=True)
class LoadedData:
    """The values of some variables, from which panels can be made. `read` says how they were read,
    and `dropped` has the units that were already left out."""

    observations: Observations
    notes: list[str]
    read: dict[str, str]
    dropped: dict[str, str]

    @classmethod
    def of(cls, long: LongTable, request: DataRequest, own: int) -> "LoadedData":
        """The first `own` of the table's variables are those that the notes speak of."""
        spoken_of = long.terms[:own]
        long = replace(long, terms=list(dict(long.terms).items()))
        observations, notes = read_observations(long, request, spoken_of)
        unit, time = ", ".join(long.unit), ", ".join(long.time)
        where = [f"({text})" for text in request.where] if len(request.where) > 1 else request.where
        read = {
            "layout": "; ".join(long.layout) or "long",
            "unit": unit,
            "time": time,
            "where": " and ".join(where),
        }
        if long.joined:
            read["files"] = long.joined.sources
        if TIME_NAMES.fullmatch(unit) and not TIME_NAMES.fullmatch(time):
            notes.append(f"The units are {unit} and the periods {time}: are the two swapped?")
        return cls(observations, notes, read, {})

    def panel(
        self, names: Sequence[str], needs: DataRequirements, remedies: SampleRemedies
    ) -> PreparedPanel:
        observations = self.observations
        if list(names) != list(observations.names):
            observations = observations.select(names)
        prepared = assemble_panel(observations, needs, remedies)
        aggregates = aggregates_note(prepared.panel.unit_names or (), self.read["unit"])
        return replace(
            prepared,
            notes=[*self.notes, *prepared.notes, *aggregates],
            read=self.read | prepared.read,
            dropped=self.dropped | prepared.dropped,
        )

    def common_sample(self, names: Sequence[str], remedies: SampleRemedies) -> PreparedPanel:
        """The rows in which all these variables can be used, whatever the method."""
        needs = DataRequirements(
            periods=lambda length: len(names) + 3,
            balanced=False,
            rank=RankCondition(pooled=True, trend="c"),
            why="a regression on these variables needs",
        )
        return self.panel(names, needs, remedies)

    def within(self, sample: PreparedPanel) -> "LoadedData":
        """Only the rows of this panel, which was made from these data."""
        aggregates = aggregates_note(sample.panel.unit_names or (), self.read["unit"])
        notes = [note for note in sample.notes if note not in aggregates]
        return LoadedData(self.observations.within(sample), notes, self.read, sample.dropped)


def read_panel(
    data: Any,
    request: DataRequest,
    needs: Callable[[list[str]], DataRequirements],
    remedies: SampleRemedies,
    sample_of: Sequence[str] = (),
) -> PreparedPanel:
    """`needs` is told the variables, whose number is known only once the file's names are. With
    `sample_of`, the panel lies within the common sample of those variables."""
    request = replace(request, variables=(*request.variables, *sample_of))
    long = read_long_table(data, request)
    columns = NameLookup([*long.columns.values, *(typed for typed, _ in long.terms)], "")
    own = len(long.terms) - sum(len(columns.items(text)) for text in sample_of)
    for variables in (long.terms[:own], long.terms[own:]):
        check_distinct(variables, long)
    names = [typed for typed, _ in long.terms]
    asked = needs(names[:own])
    loaded = LoadedData.of(long, request, own)
    del long, columns  # The cells take far more memory than the panel.
    if sample_of:
        loaded = loaded.within(loaded.common_sample(names[own:], remedies))
    return loaded.panel(names[:own], asked, remedies)
