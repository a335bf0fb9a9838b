"""What every measure is: its keys, the quantities that they ask for, and how to estimate one."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar, NamedTuple

from mcframe.errors import InputError, Location, located
from mcframe.measures.quantity import (
    ColumnReader,
    MethodStatistic,
    Quantity,
    UnknownStatistic,
    find_statistic,
    find_statistics,
)
from mcframe.panel import Floats
from mcframe.yaml_keys import Keys, Whole, key, listed


class MeasureContext(NamedTuple):
    """The cell that a measure is applied to. `null_cell` follows the pointer under one of the
    measure's keys, and `place` gives the line of a key. `truths` are the stored true values, by
    their expression, and `warnings` collects what the user should be told.
    `exists_elsewhere` says whether a word names a statistic in any cell of the design.
    `scalars` are those of the equations, which a measure takes only if it names them."""

    cell: int
    statistics: Sequence[MethodStatistic]
    values: Mapping[str, Any]
    null_cell: Callable[[str], int]
    place: Callable[[Sequence[str]], Location]
    truths: Mapping[str, MethodStatistic]
    warnings: dict[str, None]
    exists_elsewhere: Callable[[Any], bool]
    variables: Collection[str] = ()
    scalars: Sequence[MethodStatistic] = ()

    @property
    def measurable(self) -> list[MethodStatistic]:
        return [*self.statistics, *self.scalars]

    @contextmanager
    def skipping_absent(self) -> Iterator[None]:
        """Leave out a result whose statistic only other cells have: its place stays blank."""
        try:
            yield
        except UnknownStatistic as error:
            if not self.exists_elsewhere(error.name):
                raise


class MeasureEstimate(NamedTuple):
    """`used` is NaN for each replication that the result had to leave out."""

    value: float
    se: float
    used: Floats


class Measure(Keys):
    kind: ClassVar[str]

    of: Any = key("Statistics or methods; as a mapping, the name that each figure gets")
    short_names: bool = key("Name figures Gt rather than westerlund.Gt", False)
    scale: float | str | None = key(
        "Multiply the results by this number or expression, such as 100"
    )
    digits: Whole | None = key("Digits after the point, for these results", ge=0, le=12)

    def quantities(self, context: MeasureContext) -> Iterator[Quantity]:
        raise NotImplementedError

    @classmethod
    def estimate(
        cls, quantity: Quantity, own: ColumnReader, null: ColumnReader | None
    ) -> MeasureEstimate:
        """`null` holds the replications of the quantity's `reference` cell."""
        raise NotImplementedError

    def expressions(self) -> list[str]:
        """The text among its keys that may mention parameters."""
        text = self.true_value()
        return [text] if text else []

    def statistic_names(self) -> list[str]:
        """The words among its keys that may name statistics."""
        given = self.of.values() if isinstance(self.of, dict) else [self.of]
        return [str(name) for names in given for name in listed(names)]

    def true_value(self) -> str | None:
        """The expression that estimates are held against, if there is one."""
        return None

    def default_statistics(
        self, statistics: Sequence[MethodStatistic]
    ) -> Sequence[MethodStatistic]:
        """What is measured where `of` is left out."""
        return statistics

    def selected(self, context: MeasureContext) -> list[tuple[str | None, MethodStatistic]]:
        """What `of` asks for: each result's own name, if it has one, and its statistic."""
        found: list[tuple[str | None, MethodStatistic]] = []
        if isinstance(self.of, dict):
            for name, text in self.of.items():
                with located(context.place(["of", name])), context.skipping_absent():
                    found.append((name, self._one_statistic(name, text, context)))
        elif self.of is None:
            found += [
                (None, statistic) for statistic in self.default_statistics(context.statistics)
            ]
        else:
            for text in listed(self.of):
                with context.skipping_absent():
                    found += [
                        (None, statistic) for statistic in find_statistics(text, context.measurable)
                    ]
        return found

    def _one_statistic(self, name: str, text: Any, context: MeasureContext) -> MethodStatistic:
        if isinstance(text, list) and len(text) == 1:
            text = text[0]
        if text is not None and not isinstance(text, list):
            return find_statistic(text, context.measurable)
        usual = self.default_statistics(context.statistics)
        if text is None and len(usual) == 1:
            return usual[0]
        raise InputError(f"the column {name} holds one statistic: name it with `of`")

    def name_of(self, statistic: MethodStatistic) -> str:
        if self.short_names or statistic.is_scalar:
            return statistic.short_name
        return statistic.full_name
