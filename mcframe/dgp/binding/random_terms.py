"""What follows a ~ as a term: a standard draw, turned into the variable by its arguments."""

import math

import numpy as np

from mcframe.dgp.binding.index_letters import Scope
from mcframe.dgp.binding.lookups import Lookups
from mcframe.dgp.equations import Equation
from mcframe.dgp.model import ProcessModel
from mcframe.dgp.random import distributions
from mcframe.dgp.random.distributions import DISTRIBUTIONS, Law
from mcframe.dgp.terms import ONE, GivenNumber, GivenNumbers, Shock, Term, simplify
from mcframe.errors import InputError, suggest
from mcframe.expressions.arrays import Array
from mcframe.expressions.syntax import LIST, Call, Name, Number


def bind_draw(
    equation: Equation, axes: tuple[str, ...], scope: Scope, lookups: Lookups
) -> tuple[Term, Law | None]:
    call = equation.right
    if not isinstance(call, Call) or not call.function.isidentifier():
        raise InputError("after ~ comes one distribution, such as normal(0, 1)")
    uniform = Shock(equation.key, axes, "random", (), equation.fixed)
    if call.function == distributions.CHOICE:
        return _choice(call, uniform, scope, lookups), None
    if call.function == distributions.PERIOD:
        return _period(call, uniform, lookups.model), None
    if call.function not in DISTRIBUTIONS:
        hint = suggest(call.function, distributions.NAMES)
        raise InputError(f"unknown distribution '{call.function}'. {hint}")
    law = DISTRIBUTIONS[call.function]
    if len(call.arguments) != len(law.arguments):
        raise InputError(f"write {call.function}({', '.join(law.arguments)})")
    arguments = [lookups.term(argument, scope) for argument in call.arguments]
    simple = tuple(map(simplify, arguments))
    known = [a.value if isinstance(a, Number) else math.nan for a in simple]
    if law.invalid(*known):
        raise InputError(law.error_message(call.function, known))
    standard: Term = Shock(
        equation.key, axes, law.generator, tuple(known[: law.shaped]), equation.fixed
    )
    if not all(map(math.isfinite, known[: law.shaped])):
        standard = Call(distributions.QUANTILE + law.generator, (uniform, *arguments[: law.shaped]))
    later = Law(call.function, simple) if any(map(math.isnan, known)) else None
    return law.build(standard, *arguments), later


def _choice(call: Call, uniform: Shock, scope: Scope, lookups: Lookups) -> Term:
    items = call.arguments
    only = items[0] if len(items) == 1 else None
    if isinstance(only, Call) and only.function == LIST:
        items = only.arguments
    elif isinstance(only, Name):
        array = lookups.values.get(only.name)
        if isinstance(array, Array):
            array.check_indexes(only.name, 1)
            items = tuple(Number(float(entry)) for entry in array.entries)
    options = [simplify(lookups.term(item, scope)) for item in items]
    if not options or not all(isinstance(o, Number) and math.isfinite(o.value) for o in options):
        raise InputError("write choice(-1, 0, 2) with numbers or parameters, or choice(list)")
    table = GivenNumbers(np.array([option.value for option in options]))
    return GivenNumber(distributions.CHOICE, table, (_random_position(uniform, len(options)),))


def _period(call: Call, uniform: Shock, model: ProcessModel) -> Term:
    named = call.arguments[0] if len(call.arguments) == 1 else None
    column = model.data.get(named.name) if isinstance(named, Name) else None
    if column is None or "t" not in column.axes:
        raise InputError("write period(e), where e is a column of a data file that has a time key")
    return _random_position(uniform, column.table.values.shape[column.axes.index("t")])


def _random_position(uniform: Shock, count: int) -> Term:
    """A whole number from 1 to `count`."""
    return Call("+", (Call("floor", (Call("*", (Number(float(count)), uniform)),)), ONE))
