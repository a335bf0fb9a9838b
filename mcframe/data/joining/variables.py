"""Which file each variable comes from, and where each part of --where applies."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from mcframe.data.joining.source import Source, Variable
from mcframe.data.request import DataRequest, NameLookup, NotInTable, columns_used_by
from mcframe.expressions.columns import Term, names_in, split_conditions, with_names_replaced
from mcframe.wording import join_with_and

# Between a file's name and that of its variable, as in prices:value.
QUALIFIER = ":"


class _OpenLookup(NameLookup):
    """A name that no file offers may still be found, as gdp is in the columns gdp_1990, ..."""

    def need(self, typed: str) -> str:
        return self.find(typed) or typed


class JoinPlan(NamedTuple):
    """`unit` and `time` name the key columns of the joined table. `conditions` apply to that table,
    and the others were applied as the `variables` were read."""

    unit: str | None
    time: str
    terms: list[tuple[str, Term]]
    conditions: list[Term]
    variables: dict[str, list[Variable]]


class _Files:
    def __init__(self, sources: Sequence[Source], request: DataRequest) -> None:
        self.sources = sources
        self.where: dict[str, list[str]] = {source.name: [] for source in sources}
        self.qualified = {
            f"{source.stem}{QUALIFIER}{name}": (source, name)
            for source in sources
            for name in source.offers.known
        }
        offered = [name for source in sources for name in source.offers.known]
        keys = [
            name
            for s in sources
            for key in (request.unit, request.time)
            for name in s.key_names(key)
        ]
        stems = [source.stem for source in sources]
        listed = join_with_and([source.name for source in sources])
        self.names = _OpenLookup(
            [*offered, *keys, *stems, *self.qualified], f"the join of {listed}", "variable"
        )
        self._plain_names = NameLookup([*offered, *stems], self.names.source, "variable")

    def _read(self, source: Source, name: str) -> Variable:
        return source.read(name, self.where[source.name])

    def _read_whole(self, source: Source, name: str) -> Variable:
        return source.read_whole(name, self.where[source.name])

    def named(self, name: str) -> list[Variable]:
        """From each file that has a variable of this name, or else from the file of this name."""
        if name in self.qualified:
            source, own = self.qualified[name]
            return [self._read(source, own)]
        found, errors = [], []
        for source in (source for source in self.sources if source.offers.find(name)):
            try:
                found.append(self._read(source, name))
            except NotInTable as error:
                errors.append(error)
        if found:
            return found
        if errors:
            raise errors[0]
        called = [source for source in self.sources if source.stem.casefold() == name.casefold()]
        return [self._read_whole(source, name) for source in called]

    def unnamed(self, name: str, unused: Sequence[Source], is_last: bool) -> Variable:
        """A variable that no file offers outright. A table that names no variable is taken for it
        if the file's name holds the name, or if nothing else is left for that file."""
        readable = []
        for source in self.sources:
            with suppress(NotInTable):
                readable.append(self._read(source, name))
        choices = [variable for variable in readable if not variable.is_assumed]
        nameless = [v for v in readable if v.is_assumed and v.source in unused]
        word = re.compile(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", re.IGNORECASE)
        choices = choices or [
            variable for variable in nameless if word.search(variable.source.stem)
        ]
        if not choices and is_last:
            choices = nameless
        if len(choices) == 1:
            return choices[0]
        hint = ""
        if unused:
            hint = (
                " A file with one variable can be called by its name, as in "
                f"{_quoted(unused[0].stem)}."
            )
        raise NotInTable(self._plain_names.missing(name).cause + hint)

    def read(self, names: Sequence[str]) -> dict[str, list[Variable]]:
        found = {name: self.named(name) for name in names}
        missing = [name for name in names if not found[name]]
        for name in missing:
            used = [variable.source for own in found.values() for variable in own]
            unused = [source for source in self.sources if source not in used]
            is_last = name == missing[-1] and len(unused) == 1
            found[name] = [self.unnamed(name, unused, is_last)]
        return found


def _quoted(name: str) -> str:
    return name if name.isidentifier() else f"`{name}`"


def _key_aliases(
    sources: Sequence[Source], keys: Sequence[str | None]
) -> tuple[str, dict[str, str]]:
    """From each file's own columns for the unit, or for time: the joined column's name, and the
    other names that stand for it."""
    own = [source.key_names(key) for source, key in zip(sources, keys, strict=True)]
    joined = ", ".join(own[0])
    return joined, {names[0]: joined for names in own if len(names) == 1}


def plan_join(sources: Sequence[Source], request: DataRequest) -> JoinPlan:
    files = _Files(sources, request)
    unit, of_unit = _key_aliases(sources, [source.request.unit for source in sources])
    time, of_time = _key_aliases(sources, [source.request.time for source in sources])
    aliases = of_unit | of_time
    terms = [
        (typed, with_names_replaced(term, aliases)) for typed, term in request.terms(files.names)
    ]
    wanted = columns_used_by([term for _, term in terms])
    conditions = []
    for text in (
        part for whole in request.where for part in split_conditions(whole, files.names.known)
    ):
        condition = files.names.term(text)
        names = names_in(condition)
        # A condition on a file's own columns, such as its sex or its unit of measure, chooses that
        # file's rows. One on the units must wait until their names are matched.
        own = [source for source in sources if source.has_columns(names)]
        if not own or set(names) <= {*wanted, *of_unit} - of_time.keys():
            conditions.append(with_names_replaced(condition, aliases))
            continue
        for source in own:
            files.where[source.name].append(text)
    names = [
        n for n in dict.fromkeys([*wanted, *columns_used_by(conditions)]) if n not in (unit, time)
    ]
    return JoinPlan(unit or None, time, terms, conditions, files.read(names))
