"""All that a design says about its process, before any parameter has a value."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from mcframe.dgp.equations import Equation
from mcframe.dgp.terms import GivenNumbers
from mcframe.errors import Location
from mcframe.expressions.syntax import Node

# The variable that says which periods the methods see. No user can write a name with an @.
OBSERVED = "@observed"
# Before its expression, the name of a measure's true value that differs between replications.
TRUE_VALUE_PREFIX = "@true "
# Before its text, the name of an expression that a method takes in place of a variable.
EXPRESSION_PREFIX = "@"


def as_written(variable: str) -> str:
    """A variable's name, or the text of the expression that a method takes."""
    return variable.removeprefix(EXPRESSION_PREFIX)


class Index(NamedTuple):
    """It runs from 1 to `size`, an expression in the parameters."""

    size: Node
    where: Location


class DataColumn(NamedTuple):
    """A variable from a file. `axes` are the index letters of its keys."""

    axes: tuple[str, ...]
    table: GivenNumbers
    where: Location


@dataclass(frozen=True)
class ProcessModel:
    equations: tuple[Equation, ...]
    burn_in: int = 0
    indexes: Mapping[str, Index] = field(default_factory=dict)
    data: Mapping[str, DataColumn] = field(default_factory=dict)
