"""A user's own result: an expression in means, variances and covariances of statistics."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from mcframe.errors import InputError, located
from mcframe.expressions.functions import CONSTANTS, apply_function, check_call, evaluate_constant
from mcframe.expressions.syntax import (
    TOKEN,
    Call,
    Indexed,
    Name,
    Node,
    Number,
    canonical_text,
    parse_expression,
)
from mcframe.measures.base import Measure, MeasureContext, MeasureEstimate
from mcframe.measures.quantity import (
    SCALAR_PREFIX,
    ColumnReader,
    MethodStatistic,
    Quantity,
    find_statistic,
    split_suffix,
)
from mcframe.measures.resampling import resampler, standard_error
from mcframe.panel import Floats
from mcframe.simulated_pvalues import count_values

AGGREGATES = {"mean": 1, "var": 1, "sd": 1, "cov": 2}


def _names(node: Node, inside: bool) -> Iterator[tuple[Node, bool]]:
    """Each name or entry of a list, and whether it stands inside mean, var, sd or cov."""
    if isinstance(node, Name | Indexed):
        yield node, inside
    if isinstance(node, Call):
        aggregates = node.function in AGGREGATES
        if not aggregates:
            check_call(node, list(AGGREGATES))
        elif inside or len(node.arguments) != AGGREGATES[node.function]:
            raise InputError("write mean(a), var(a), sd(a) or cov(a, b), and none inside another")
        for argument in node.arguments:
            yield from _names(argument, inside or aggregates)


def _whole_statistic(word: str, statistics: Sequence[MethodStatistic]) -> MethodStatistic:
    """For Gt, Gt.z and Gt.pvalue alike, it is Gt."""
    found = find_statistic(word, statistics)
    suffix = split_suffix(word, statistics)[1]
    return next(s for s in statistics if (s.label, s.name + suffix) == (found.label, found.name))


def _quantity(name: str, text: str, context: MeasureContext) -> Quantity:
    """Inside an aggregate a statistic comes before a parameter of the same name."""
    known = {word for s in context.statistics for word in s.names}
    measurable = context.measurable
    statistics: dict[MethodStatistic, set[str]] = {}
    constants = {}
    for node, inside in _names(parse_expression(text), False):
        assert isinstance(node, Name | Indexed)
        is_parameter = node.name in context.values or node.name in CONSTANTS
        if is_parameter and not (inside and node.name in known and isinstance(node, Name)):
            constants[_constant_key(node, inside)] = evaluate_constant(node, context.values)
        elif isinstance(node, Indexed):
            raise InputError("in a formula, only a list among the parameters takes an index")
        elif inside:
            statistic = _whole_statistic(node.name, measurable)
            statistics.setdefault(statistic, set()).add(node.name)
        else:
            raise InputError(
                f"'{node.name}' is no parameter, so it must stand inside mean, var, sd or cov"
            )
    if not statistics:
        raise InputError("the formula uses no statistic")
    _warn_of_hidden_names(name, text, statistics, context)
    return Quantity(
        name, Formula.kind, tuple(statistics), formula=text, constants=tuple(constants.items())
    )


def _warn_of_hidden_names(
    name: str, text: str, statistics: Mapping[MethodStatistic, set[str]], context: MeasureContext
) -> None:
    """A statistic comes before a variable of the same name. The variable is suspected only where
    the statistic meets itself, as in mean(beta - beta)."""
    terms = [
        [node.name for node, _ in _names(term, True) if isinstance(node, Name)]
        for term in _aggregated(parse_expression(text))
    ]
    for statistic, spellings in statistics.items():
        repeated = any(sum(word in spellings for word in term) > 1 for term in terms)
        for word in sorted(spellings):
            reading = f"In {name}, '{word}' is read as {statistic.full_name}"
            if word in context.values:
                context.warnings[
                    f"{reading}, not as the parameter. Write {statistic.full_name} for the "
                    "statistic, or give the parameter another name."
                ] = None
            elif word in context.variables and repeated and not statistic.is_scalar:
                context.warnings[
                    f"{reading}, not as the variable. Write {SCALAR_PREFIX}{word} for a scalar of "
                    "the equations, or use bias or rmse with `true`."
                ] = None


def _constant_key(node: Node, inside: bool) -> str:
    return f"{canonical_text(node)} inside" if inside else canonical_text(node)


def _with_constants(node: Node, constants: Mapping[str, float], inside: bool = False) -> Node:
    if not isinstance(node, Call):
        key = _constant_key(node, inside)
        return Number(constants[key]) if key in constants else node
    inside |= node.function in AGGREGATES
    return Call(node.function, tuple(_with_constants(a, constants, inside) for a in node.arguments))


def _per_replication(node: Node, column: Callable[[str], Floats]) -> Any:
    if isinstance(node, Number):
        return node.value
    if isinstance(node, Name):
        return column(node.name)
    assert isinstance(node, Call)
    return apply_function(node.function, [_per_replication(a, column) for a in node.arguments])


def _aggregated(node: Node) -> Iterator[Node]:
    """What stands inside mean, var, sd and cov."""
    if isinstance(node, Call):
        for argument in node.arguments:
            yield from [argument] if node.function in AGGREGATES else _aggregated(argument)


def _evaluate_formula(
    node: Node, terms: Mapping[Node, Floats], mean: Callable[[Floats], Any]
) -> Any:
    if isinstance(node, Number):
        return node.value
    assert isinstance(node, Call)
    if node.function not in AGGREGATES:
        return apply_function(
            node.function, [_evaluate_formula(a, terms, mean) for a in node.arguments]
        )
    first, second = terms[node.arguments[0]], terms[node.arguments[-1]]
    if node.function == "mean":
        return mean(first)
    count = np.float64(count_values(first))
    first, second = first - _plain_mean(first), second - _plain_mean(second)
    covariance = (mean(first * second) - mean(first) * mean(second)) * count / (count - 1)
    return np.sqrt(covariance) if node.function == "sd" else covariance


def _plain_mean(values: Floats) -> float:
    return float(np.nansum(values) / count_values(values))


class Formula(Measure):
    kind: ClassVar[str] = "formula"

    def quantities(self, context: MeasureContext) -> Iterator[Quantity]:
        if not isinstance(self.of, dict):
            raise InputError("a formula needs a name, as in ratio: {formula: mean(B) / mean(A)}")
        quantities = []
        for name, text in self.of.items():
            with located(context.place(["of", name])), context.skipping_absent():
                quantities.append(_quantity(name, str(text), context))
        yield from quantities

    def expressions(self) -> list[str]:
        return list(map(str, self.of.values())) if isinstance(self.of, dict) else []

    def statistic_names(self) -> list[str]:
        return [word for text in self.expressions() for word in TOKEN.findall(text)]

    @classmethod
    def estimate(
        cls, quantity: Quantity, own: ColumnReader, null: ColumnReader | None
    ) -> MeasureEstimate:
        def column(name: str) -> Floats:
            return find_statistic(name, quantity.statistics).values(own)

        tree = _with_constants(parse_expression(quantity.formula or ""), dict(quantity.constants))
        terms = {node: _per_replication(node, column) for node in _aggregated(tree)}
        # 0 for the replications in which every term is finite, and NaN for the others.
        used = np.asarray(sum(0 * values for values in terms.values()))
        terms = {node: values + used for node, values in terms.items()}
        value = _evaluate_formula(tree, terms, _plain_mean)
        if not np.isfinite(value):
            return MeasureEstimate(np.nan, np.nan, used)
        se = standard_error(_evaluate_formula(tree, terms, resampler(len(used)).mean))
        return MeasureEstimate(value, se, used)
