"""The `combine` section: which tests each combination takes, in a cell."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from mcframe.design.file.yaml_reader import Section, without_locations
from mcframe.errors import InputError, located
from mcframe.measures.combined_tests import Combination, can_be_combined, checked_combination
from mcframe.measures.quantity import MethodStatistic, UnknownStatistic, find_statistics
from mcframe.yaml_keys import listed


def _named_tests(given: Any, statistics: Sequence[MethodStatistic]) -> Iterator[MethodStatistic]:
    for text in listed(without_locations(given)):
        found = find_statistics(text, statistics)
        # A method's label stands for all its tests.
        yield from [test for test in found if can_be_combined(test)] or found


def combinations_in_cell(
    section: Section, statistics: Sequence[MethodStatistic]
) -> Iterator[Combination]:
    """A cell that lacks one of a combination's tests lacks the combination too."""
    for label, given in section.items():
        with located(section.places[label]):
            if "." in label or not label:
                raise InputError(f"'{label}' cannot label a combination: leave out the dot")
            if any(statistic.label == label for statistic in statistics):
                raise InputError(f"'{label}' labels both a method and a combination")
            if given is None or isinstance(given, Section):
                raise InputError(f"list the tests to combine, as in {label}: [pedroni, Gt]")
            try:
                yield checked_combination(label, list(_named_tests(given, statistics)))
            except UnknownStatistic:
                continue


def check_combined_names(
    section: Section, statistics: Sequence[MethodStatistic], exists: Callable[[Any], bool]
) -> None:
    """Refuse a name that no cell has. `statistics` are those of one cell, to suggest from."""
    for label, given in section.items():
        with located(section.places[label]):
            for text in listed(without_locations(given)):
                if not exists(text):
                    find_statistics(text, statistics)
