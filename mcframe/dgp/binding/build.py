"""From a model and a cell's parameters to its Process."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mcframe.dgp.binding.binder import Binder
from mcframe.dgp.equations import indexed_name
from mcframe.dgp.model import OBSERVED, ProcessModel
from mcframe.dgp.process import Process, Variable, ordered_groups
from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.simulation.block import Simulation
from mcframe.dgp.terms import Reference, Term, children, simplify, spans_time, walk, with_children
from mcframe.errors import InputError, located
from mcframe.expressions.syntax import Number

MAX_BLOCK_NUMBERS = 250_000_000
MAX_PEAK_NUMBERS = 600_000_000


def _bind_variables(model: ProcessModel, binder: Binder) -> dict[str, Variable]:
    variables = {}
    for name, column in model.data.items():
        with located(column.where):
            binder.check_name(name)
    starts: dict[str, list[tuple[int, str]]] = {}
    for equation in model.equations:
        if equation.period is not None:
            starts.setdefault(equation.name, []).append((equation.period, equation.key))
    for equation in model.equations:
        with located(equation.where):
            axes, right, law = binder.bind(equation)
        own_starts = tuple(sorted(starts.get(equation.key, ())))
        variables[equation.key] = Variable(
            equation.key,
            axes,
            right,
            equation.drawn,
            own_starts,
            law,
            equation.left,
            equation.where,
        )
    for name, column in model.data.items():
        if not binder.lookups.shortfall(name, column, column.axes):
            right, left = binder.lookups.column(name, column), indexed_name(name, column.axes)
            variables[name] = Variable(
                name, column.axes, right, False, (), None, left, column.where
            )
    return variables


def _extend_arguments(variables: dict[str, Variable], recursive: set[str]) -> None:
    """A drawn series goes on before the first period, where a defined one is zero. So that an
    argument means the same on a line of its own as inline, a draw reads such a series from a
    twin whose equation holds there too."""

    def extended(term: Term) -> Term:
        if not spans_time(term):
            term = with_children(term, tuple(map(extended, children(term))))
        if not isinstance(term, Reference) or term.shift != 0 or term.name in recursive:
            return term
        series = variables[term.name]
        if series.presample or series.starts:
            return term
        twin = f"{series.name}@always"
        if twin not in variables:
            right = extended(series.right)
            variables[twin] = replace(series, name=twin, right=right, presample=True)
        return replace(term, name=twin)

    for variable in [v for v in variables.values() if v.presample and v.law]:
        assert variable.law
        law = replace(variable.law, arguments=tuple(map(extended, variable.law.arguments)))
        variables[variable.name] = replace(variable, right=extended(variable.right), law=law)


def _check_size(process: Process) -> None:
    for what, count, limit in (
        ("holds", process.block_numbers, MAX_BLOCK_NUMBERS),
        ("needs, with its draws and intermediate results,", process.peak_numbers, MAX_PEAK_NUMBERS),
    ):
        if count > limit:
            raise InputError(
                f"one block of this DGP {what} {count:,} numbers, and the limit is {limit:,}: "
                "lower N, T or burn_in, or shorten its lags and leads"
            )


def _observed_spans(process: Process, seed: int) -> tuple[tuple[int, int], ...] | None:
    if OBSERVED in process.random:
        raise InputError(
            "observed must be the same in every replication: put `fixed` after the draws it uses"
        )
    simulation = Simulation(
        process.only([OBSERVED]), BlockDraws(seed, process.units, process.periods, 0)
    )
    seen = simulation.sample(OBSERVED)[0, :, 0]
    if not np.isin(seen, (0, 1)).all():
        raise InputError("observed must be a condition, worth 0 or 1, such as t >= start[i]")
    first, count = seen.argmax(axis=0), seen.sum(axis=0).astype(int)
    stop = len(seen) - seen[::-1].argmax(axis=0)
    broken = stop - first != count
    if broken.any():
        unit = broken.argmax()
        cause = "a gap: each unit needs one unbroken span" if count[unit] else "no period at all"
        raise InputError(f"observed leaves unit {unit + 1} with {cause}")
    return None if seen.all() else tuple(zip(first.tolist(), stop.tolist(), strict=True))


def build_process(model: ProcessModel, values: Mapping[str, Any], seed: int) -> Process:
    """The seed matters only to `observed`, which may rest on fixed draws."""
    binder = Binder(model, values)
    as_written = _bind_variables(model, binder)
    # What is circular or recursive is judged as written, so that it holds for every cell alike.
    recursive = {v.name for members, loops in ordered_groups(as_written) if loops for v in members}
    variables = {}
    for name, variable in as_written.items():
        right = simplify(variable.right)
        if any(isinstance(n, Number) and not math.isfinite(n.value) for n in walk(right)):
            cause = "a constant here is not finite: a division by zero, or a root or log below zero"
            raise InputError(cause, variable.where)
        presample = variable.presample and name not in recursive
        variables[name] = replace(variable, right=right, presample=presample)
    _extend_arguments(variables, recursive)
    process = Process(
        variables, values["N"], values["T"], 1, model.burn_in, binder.letters.further_sizes
    )
    if any("k" in variable.axes for variable in variables.values()) or "k" in process.summed:
        process = replace(process, regressors=binder.letters.size("k"))
    for equation in model.equations:
        if not equation.fixed:
            continue
        random = [variables[n].left for n in variables[equation.key].needs if n in process.random]
        if random:
            cause = f"it cannot be fixed, since {random[0]} differs between replications"
            raise InputError(cause, equation.where)
    _check_size(process)
    if OBSERVED not in variables:
        return process
    with located(variables[OBSERVED].where):
        return replace(process, spans=_observed_spans(process, seed))
