"""What the user asked for, and what it means once a file's names are known."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from mcframe.data.cells import cell_text
from mcframe.errors import InputError, suggest
from mcframe.expressions.columns import (
    STATA_PREFIX,
    QuotedText,
    Term,
    names_in,
    parse_column_expression,
    split_list,
)
from mcframe.expressions.functions import CONSTANTS
from mcframe.expressions.syntax import COMPARISONS, Call, Name, Number

# The name of a first column that has none, such as a DataFrame's index.
UNNAMED = "(first column)"
# That of a later one, by its position.
UNNAMED_LATER = re.compile(r"\(column [0-9]+\)")
NAME_AND_CODE = re.compile(r"(.+) \[(\w+(?:\.\w+)+)\]")

JOINING_WORD = re.compile(r"\b(?:and|or|not|in)\b", re.IGNORECASE)


def is_unnamed(name: str) -> bool:
    return name == UNNAMED or bool(UNNAMED_LATER.fullmatch(name))


class NotInTable(InputError):
    """A table does not have what was asked for, in the layout that was tried."""


class NameLookup:
    """The names that a file offers. Each is found as typed, or else in another case. One such as
    the World Bank's 'Population, total [SP.POP.TOTL]' is also found by either part."""

    def __init__(self, known: Iterable[str], source: str, what: str = "column") -> None:
        self.known = list(dict.fromkeys(filter(None, known)))
        self.source, self.what = source, what
        self._folded: dict[str, list[str]] = {}
        for name in self.known:
            self._folded.setdefault(name.casefold(), []).append(name)
        owners: dict[str, list[str]] = {}
        for match in filter(None, map(NAME_AND_CODE.fullmatch, self.known)):
            for part in match.groups():
                owners.setdefault(part.casefold(), []).append(match[0])
        parts = {k: own for k, own in owners.items() if len(own) == 1 and k not in self._folded}
        self._folded |= parts
        self._spellings = [*self.known, *parts]

    def find(self, typed: str) -> str | None:
        name = cell_text(typed)
        loose = self._folded.get(name.casefold(), [])
        if name not in loose and len(loose) > 1:
            raise InputError(f"{self.source} has {len(loose)} {self.what}s called '{name}'")
        return name if name in loose else next(iter(loose), None)

    def missing(self, typed: str) -> NotInTable:
        known = [name for name in self.known if not is_unnamed(name)]
        # A publisher's names are long, and the user may have typed only the start.
        longer = [name for name in known if name.casefold().startswith(f"{typed.casefold()} ")]
        advice = suggest(typed, known)
        if longer:
            advice = "Did you mean " + " or ".join(f"'{name}'" for name in longer[:5]) + "?"
        return NotInTable(f"{self.source} has no {self.what} '{typed}'. {advice}")

    def need(self, typed: str) -> str:
        name = self.find(typed)
        if name is None:
            raise self.missing(typed)
        return name

    def items(self, text: str) -> list[str]:
        """The text split at its commas, but not at those within a name."""
        return [text] if self.find(text) else split_list(text, self._spellings)

    def keys(self, text: str | None) -> list[str]:
        """The columns that --unit or --time names. NotInTable if one is absent."""
        return [self.need(item) for item in self.items(text)] if text else []

    def has(self, text: str | None) -> bool:
        return all(self.find(item) for item in self.items(text or ""))

    def term(self, text: str) -> Term:
        """A name that is a column's is that column. Anything else is an expression."""
        if name := self.find(text):
            return Name(name)
        try:
            term = parse_column_expression(text, self._spellings)
        except InputError as error:
            if re.fullmatch(r"[\w ,%]+", text) and not JOINING_WORD.search(text):
                raise self.missing(text) from None
            raise NotInTable(f"{self.missing(text)} As an expression: {error.cause}") from None
        if isinstance(term, Number):
            raise self.missing(text)
        return self._bound(term)

    def _bound(self, term: Term, compared: bool = False) -> Term:
        """The term with each name as the file spells it. A quoted text is a column's name too,
        unless it is `compared` with something."""
        if isinstance(term, Name):
            if term.name in CONSTANTS and not self.find(term.name):
                return Number(CONSTANTS[term.name])
            return Name(self.need(term.name))
        if isinstance(term, QuotedText) and not compared:
            name = self.find(term.value)
            return Name(name) if name else term
        if not isinstance(term, Call):
            return term
        parts = list(term.arguments)
        compares = term.function in (*COMPARISONS, "in")
        if term.function in ("==", "!=", "in") and isinstance(parts[0], Name):
            # A shell takes the quotation marks from sex=='total'.
            parts[1:] = [
                QuotedText(part.name)
                if isinstance(part, Name) and not self.find(part.name)
                else part
                for part in parts[1:]
            ]
        return Call(term.function, tuple(self._bound(part, compares) for part in parts))


def _conjuncts(term: Term) -> Iterator[Term]:
    if isinstance(term, Call) and term.function == "and":
        for part in term.arguments:
            yield from _conjuncts(part)
    else:
        yield term


@dataclass(frozen=True)
class DataRequest:
    """Each of `variables` is a name, an expression, or several of them between commas; the first
    is one alone if `first_is_y`. Every one of `where` must hold."""

    variables: tuple[str, ...]
    first_is_y: bool = True
    unit: str | None = None
    time: str | None = None
    where: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    variable_column: str | None = None
    value_column: str | None = None
    # A file or a mapping, from other spellings of the units to the names to use.
    unit_map: Any = None

    @cached_property
    def _folded_keys(self) -> str:
        keys = ",".join(key for key in (self.unit, self.time) if key)
        return cell_text(keys).casefold().replace(", ", ",")

    @cached_property
    def _folded_variables(self) -> str:
        return cell_text(",".join(self.variables)).casefold()

    def including_conditions(self) -> "DataRequest":
        """The same request, in which the names in --where count as mentioned too."""
        return replace(self, variables=(*self.variables, *self.where))

    @cached_property
    def codes(self) -> set[str]:
        """The variables that are named by a number, as the FAO's elements are."""
        items = (item for text in self.variables for item in split_list(text, ()))
        return {item for item in items if item.isdecimal()}

    def is_key(self, name: str) -> bool:
        """Whether --unit or --time names this column."""
        name = name.casefold().replace(", ", ",")
        return bool(name) and f",{name}," in f",{self._folded_keys},"

    def mentions(self, name: str) -> bool:
        """Whether the variables seem to use this name: a quick test, which parses nothing."""
        name = name.casefold()
        text = self._folded_variables
        if name not in text or not re.search(r"[^\W\d]", name):
            return name.isdecimal() and name in self.codes
        for match in re.finditer(rf"(?<!\w){re.escape(name)}(?![\w(])", text):
            # The country code PER is no part of 'Output per head'.
            before = re.findall(r"(\w+) $", text[: match.start()])
            after = re.findall(r"^ (\w+)", text[match.end() :])
            if all(map(JOINING_WORD.fullmatch, before + after)):
                return True
        return False

    def terms(self, names: NameLookup) -> list[tuple[str, Term]]:
        """Each variable as typed, and what it stands for."""
        lists = [names.items(text) for text in self.variables]
        if self.first_is_y and len(lists[0]) > 1 and all(map(names.find, lists[0])):
            raise InputError(f"--y is one variable, not {len(lists[0])}: {', '.join(lists[0])}")
        if self.first_is_y:
            lists[0] = [self.variables[0]]
        return [(item, names.term(item)) for items in lists for item in items]

    def used(self, names: NameLookup) -> list[str]:
        return columns_used_by([term for _, term in self.terms(names)])

    def sole_name(self) -> str | None:
        """For a table that holds one variable and does not name it."""
        items = [item for text in self.variables for item in split_list(text, ())]
        if self.first_is_y and len(self.variables) == 1:
            items = [self.variables[0]]  # --y is one variable, whatever commas its name has.
        try:
            found = columns_used_by([parse_column_expression(item, ()) for item in items])
        except InputError:
            # Not 'log(a b)', which would be taken for a name, and its logarithm not taken.
            if any(re.search(r"\w\(|[*/+^]", item) for item in items):
                return None
            # Likewise 'D.a b' is the difference of 'a b'.
            names = (re.sub(f"^{STATA_PREFIX}", "", item, flags=re.IGNORECASE) for item in items)
            found = list(dict.fromkeys(names))
        return found[0] if len(found) == 1 else None

    def conditions(self, names: NameLookup) -> list[Term]:
        try:
            return [part for text in self.where for part in _conjuncts(names.term(text))]
        except InputError as error:
            cause = error.cause.rpartition("As an expression: ")[2]
            raise InputError(f"in --where: {cause}") from None


def columns_used_by(terms: Sequence[Term]) -> list[str]:
    return list(dict.fromkeys(name for term in terms for name in names_in(term)))
