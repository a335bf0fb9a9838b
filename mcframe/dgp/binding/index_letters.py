"""The index letters of one cell: how far each runs, and which can stand for which."""

from collections.abc import Mapping
from typing import Any

from mcframe.dgp.model import Index
from mcframe.dgp.terms import Term
from mcframe.errors import InputError, located
from mcframe.expressions.functions import evaluate_constant
from mcframe.expressions.syntax import Name, Node, Number

MAX_REGRESSORS = 50
MAX_INDEX = 2_000
OWN_RANGES = {"i": Name("N"), "j": Name("N"), "k": Name("K")}
FREE, SUMMED = "free", "summed"

# Each letter in use: FREE, SUMMED, or its value in one term of a sum that is written out.
Scope = dict[str, str | int]


def letter_term(letter: str, scope: Scope) -> Term:
    if letter not in scope:
        raise InputError(
            f"the right side varies with {letter}: put {letter} on the left, or sum over it "
            f"with sum({letter}, ...)"
        )
    use = scope[letter]
    return Number(float(use)) if isinstance(use, int) else Name(letter)


class IndexLetters:
    def __init__(self, indexes: Mapping[str, Index], values: Mapping[str, Any]) -> None:
        self.values = values
        # The sizes of the indexes that the design declares.
        self.further_sizes: dict[str, int] = {}
        self._ranges: dict[str, Node] = OWN_RANGES | {n: index.size for n, index in indexes.items()}
        for name, (size, where) in indexes.items():
            with located(where):
                if name in values:
                    raise InputError(f"'{name}' is both an index and a parameter")
                last = evaluate_constant(size, values)
                if not 1 <= last <= MAX_INDEX or last % 1:
                    raise InputError(
                        f"{name} must run to a whole number from 1 to {MAX_INDEX:,}, not {last:g}"
                    )
            self.further_sizes[name] = int(last)

    def __contains__(self, name: object) -> bool:
        return name == "t" or name in self._ranges

    def size(self, letter: str) -> int:
        if letter in self.further_sizes:
            return self.further_sizes[letter]
        if letter != "k":
            return int(self.values["T" if letter == "t" else "N"])
        count = self.values.get("K")
        if not isinstance(count, int) or not 1 <= count <= MAX_REGRESSORS:
            raise InputError(f"the index k needs a parameter K from 1 to {MAX_REGRESSORS}")
        return count

    def same_range(self, first: str, second: str) -> bool:
        """Whether they run to the same expression. Equal numbers in one cell are not enough, or
        else a transposition would pass wherever N happened to equal the number of factors."""
        return self._ranges.get(first) == self._ranges.get(second)
