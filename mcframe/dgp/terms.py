"""The right side of an equation in one cell: names resolved, and constants folded away."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mcframe.expressions.functions import FUNCTIONS, apply_function
from mcframe.expressions.syntax import Call, Name, Number
from mcframe.panel import Floats

ZERO, ONE = Number(0.0), Number(1.0)
# Stands among index letters for the replication.
REPLICATION = "@"

# A Number, a Name that is an index letter, a Call of terms, or one of the classes below.
Term = Any


class Pick(NamedTuple):
    """How one axis of a variable is indexed: by a term whose value counts from 1."""

    axis: str
    by: Term


@dataclass(frozen=True)
class Reference:
    """A variable's value. `shift` is -1 for t-1, and None if the variable has no time axis."""

    name: str
    picks: tuple[Pick, ...]
    shift: int | None


class GivenNumbers:
    """Given numbers: a list among the parameters, or a column of a data file."""

    def __init__(self, values: Floats) -> None:
        self.values = np.ascontiguousarray(values, float)
        self.digest = hashlib.sha256(self.values.data).hexdigest()[:32]

    def __repr__(self) -> str:
        return f"Table({self.values.shape}, {self.digest})"

    def __eq__(self, other: object) -> bool:
        return repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(self.digest)


@dataclass(frozen=True)
class GivenNumber:
    """The entry of `table` at `indexes`, which count from 1."""

    name: str
    table: GivenNumbers
    indexes: tuple[Term, ...]


@dataclass(frozen=True)
class Sum:
    """Over t, it runs over the sample."""

    letter: str
    body: Term


@dataclass(frozen=True)
class Matrix:
    """`cholesky` or `inverse` of the body, as a matrix in these two letters."""

    function: str
    letters: tuple[str, str]
    body: Term


@dataclass(frozen=True)
class Fractional:
    """(1 - L) ** -order of the body, from the first period on."""

    body: Term
    order: Term


@dataclass(frozen=True)
class Shock:
    """The standard draws behind a drawn variable."""

    name: str
    axes: tuple[str, ...]
    generator: str
    arguments: tuple[float, ...]
    fixed: bool = False


def children(term: Term) -> tuple[Term, ...]:
    if isinstance(term, Call):
        return term.arguments
    if isinstance(term, Reference):
        return tuple(pick.by for pick in term.picks)
    if isinstance(term, GivenNumber):
        return term.indexes
    if isinstance(term, Fractional):
        return term.body, term.order
    return (term.body,) if isinstance(term, Sum | Matrix) else ()


def with_children(term: Term, new: tuple[Term, ...]) -> Term:
    if isinstance(term, Call):
        return Call(term.function, new)
    if isinstance(term, Reference):
        return replace(term, picks=tuple(map(Pick, (pick.axis for pick in term.picks), new)))
    if isinstance(term, GivenNumber):
        return replace(term, indexes=new)
    if isinstance(term, Fractional):
        return Fractional(*new)
    return replace(term, body=new[0]) if new else term


def walk(term: Term) -> Iterator[Term]:
    waiting = [term]
    while waiting:
        term = waiting.pop()
        yield term
        waiting += reversed(children(term))


def references(term: Term) -> list[Reference]:
    return [node for node in walk(term) if isinstance(node, Reference)]


def spans_time(term: Term) -> bool:
    """Whether it needs its body in many periods at once."""
    return isinstance(term, Fractional) or (isinstance(term, Sum) and term.letter == "t")


def is_arithmetic(term: Term) -> bool:
    """Whether it has several steps, each of which goes period by period."""
    parts = list(walk(term))
    if any(isinstance(part, Sum | Matrix | Fractional | GivenNumber) for part in parts):
        return False
    return sum(isinstance(part, Call) for part in parts) > 1


def has_own_indexes(reference: Reference) -> bool:
    """Whether each axis is indexed by its own letter, as in x[i,t] and not x[j,t] or x[1,t]."""
    return all(by == Name(axis) for axis, by in reference.picks)


def simplify(term: Term) -> Term:
    """Fold constants, and drop what is multiplied by zero, so that a switched-off part of a
    DGP costs nothing and cells with the same process are recognised as one."""
    if not isinstance(term, Call | Sum | Matrix | Fractional):
        return term
    parts = tuple(map(simplify, children(term)))
    left, right = parts[0], parts[-1]
    if isinstance(term, Sum | Fractional) and left == ZERO:
        return ZERO
    if isinstance(term, Fractional) and right == ZERO:
        return left
    if not isinstance(term, Call):
        return with_children(term, parts)
    operator = term.function
    if operator == "*" and ZERO in parts:
        return ZERO
    if operator in FUNCTIONS and all(isinstance(part, Number) for part in parts):
        with np.errstate(all="ignore"):
            return Number(float(apply_function(operator, [part.value for part in parts])) + 0.0)
    if (operator in ("+", "-") and right == ZERO) or (
        operator in ("*", "/", "**") and right == ONE
    ):
        return left
    if (operator == "+" and left == ZERO) or (operator == "*" and left == ONE):
        return right
    return Call(operator, parts)
