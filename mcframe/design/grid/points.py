"""The grid: its axes crossed into points, and the values of the parameters at each point."""

import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

from mcframe.design.file.yaml_reader import Section
from mcframe.design.grid.axes import Axes, Point
from mcframe.design.grid.parameters import Value, evaluate_parameters, expression_of, table_label
from mcframe.design.grid.settings import apply_settings
from mcframe.errors import InputError
from mcframe.expressions.arrays import Array
from mcframe.expressions.syntax import Name, Node, mentioned_names
from mcframe.methods.validation import ORDER_RANGE

MAX_OBSERVATIONS = 10_000_000


class NameUsage(NamedTuple):
    """The names that a design uses. Those in `arithmetic` stand where only a number can. Those in
    `options` stand alone as a method's option, which may be a number, a range or text."""

    arithmetic: frozenset[str]
    options: frozenset[str]


class Grid(Axes):
    """The document's grid and parameters, with `settings` in place of some. A grid without
    methods serves to draw a sample, in which the cases' methods play no part."""

    def __init__(
        self,
        document: Section,
        usage: NameUsage,
        settings: Mapping[str, Any],
        with_methods: bool = True,
    ) -> None:
        super().__init__(document)
        self._words = self._parameters_with_words()
        apply_settings(self, document, settings, with_methods)
        self._words |= self._parameters_with_words()
        self.usage = usage
        self._wanted = self._usage_through_parameters(usage)

    def _texts(self) -> set[tuple[str, Value]]:
        """Each parameter, with each text or list that it is given anywhere."""
        given = [self.parameters, *(c.values for a in self.axes for c in (*a.cases, *a.left_out))]
        pairs = (pair for values in given for pair in values.items())
        return {(n, v) for n, v in pairs if isinstance(v, str | Array) and n not in self.labels}

    def _parameters_with_words(self) -> set[str]:
        """Among words such as n and ct, c is a word too, even where a parameter has that name."""
        names = self.written(tuple(axis.cases[0] for axis in self.axes))
        texts = ((name, text) for name, text in self._texts() if isinstance(text, str))
        return {name for name, text in texts if expression_of(text, names) is None}

    def _usage_through_parameters(self, usage: NameUsage) -> NameUsage:
        """What a parameter's own expression mentions is arithmetic, unless it only renames."""
        names = self.written(tuple(axis.cases[0] for axis in self.axes))
        arithmetic, options = set(usage.arithmetic), set(usage.options)
        expressions = ((name, expression_of(text, names)) for name, text in self._texts())
        nodes = [(name, node) for name, node in expressions if node]
        arithmetic.update(
            *(mentioned_names(node) for _, node in nodes if not isinstance(node, Name))
        )
        renamed = [(name, node.name) for name, node in nodes if isinstance(node, Name)]
        for used in (arithmetic, options):
            while more := {other for name, other in renamed if name in used} - used:
                used |= more
        return NameUsage(frozenset(arithmetic), frozenset(options))

    def points(self) -> list[Point]:
        return list(itertools.product(*(axis.cases for axis in self.axes)))

    def expressions(self, point: Point) -> dict[str, Node]:
        """The parameters at this point that are worked out, and not taken as typed."""
        written = self.written(point)
        expressions = {}
        for name, value in written.items():
            node = expression_of(value, written)
            if node and not self._is_text(name, value, node):
                expressions[name] = node
        return expressions

    def _is_text(self, name: str, text: Value, node: Node) -> bool:
        if name in self.labels:
            return True
        if name in self._wanted.arithmetic or not isinstance(text, str):
            return False
        if mentioned_names(node):
            return isinstance(node, Name) and name in self._words
        # 2000-2005 is a label and 0-4 a range of orders, unless a number is wanted.
        ends = ORDER_RANGE.fullmatch(text)
        return name not in self._wanted.options or bool(ends and int(ends[1]) <= int(ends[2]))

    def values(self, point: Point) -> dict[str, Value]:
        """Every parameter at this point, with expressions worked out."""
        values = evaluate_parameters(self.written(point), self.expressions(point), self.places)
        self._check_size(values)
        return values

    def inputs(self, point: Point, names: set[str] | frozenset[str]) -> set[str]:
        """These names, and all the parameters that they are worked out from at this point."""
        expressions = self.expressions(point)
        found = set(names)
        while True:
            mentioned = {
                m for n in found & expressions.keys() for m in mentioned_names(expressions[n])
            }
            if mentioned <= found:
                return found
            found |= mentioned

    def used(self, point: Point) -> set[str]:
        return self.inputs(point, self.usage.arithmetic | self.usage.options)

    def _check_size(self, values: Mapping[str, Any]) -> None:
        for name in ("N", "T"):
            if name not in values:
                raise InputError(
                    f"{name} is missing: put it in the grid or in parameters", self.where
                )
            if not isinstance(values[name], int) or values[name] < 1:
                given = table_label(values[name])
                cause = f"{name} must be a whole number of 1 or more, not {given!r:.60}"
                if isinstance(values[name], Array):
                    cause += ". For one cell per value, put it in the grid"
                raise InputError(cause, self.places[name])
        if values["N"] * values["T"] > MAX_OBSERVATIONS:
            cause = f"N x T is {values['N'] * values['T']:,}, and the limit is {MAX_OBSERVATIONS:,}"
            raise InputError(cause, self.places["N" if values["N"] > values["T"] else "T"])
