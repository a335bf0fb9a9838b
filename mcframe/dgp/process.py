"""A cell's data-generating process: its variables, in an order in which they can be computed."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

from mcframe.dgp.model import as_written
from mcframe.dgp.random.distributions import Law
from mcframe.dgp.random.streams import block_size
from mcframe.dgp.terms import (
    REPLICATION,
    Matrix,
    Reference,
    Shock,
    Sum,
    Term,
    children,
    is_arithmetic,
    references,
    spans_time,
    walk,
)
from mcframe.errors import InputError, Location
from mcframe.fingerprint import digest


@dataclass(frozen=True)
class Variable:
    """`presample` says that the series goes on before the first period, as a drawn one does.
    `starts` names the variables that hold its starting values, by period. `left` is the left
    side of its equation."""

    name: str
    axes: tuple[str, ...]
    right: Term
    presample: bool
    starts: tuple[tuple[int, str], ...]
    law: Law | None
    left: str = field(compare=False, repr=False)
    where: Location = field(compare=False, repr=False)

    @cached_property
    def terms(self) -> list[Term]:
        """The right side, and then every term inside it."""
        return list(walk(self.right))

    @cached_property
    def references(self) -> list[Reference]:
        return [term for term in self.terms if isinstance(term, Reference)]

    @cached_property
    def needs(self) -> list[str]:
        return [r.name for r in self.references] + [name for _, name in self.starts]

    @cached_property
    def is_arithmetic(self) -> bool:
        return is_arithmetic(self.right)

    @cached_property
    def text(self) -> str:
        return repr(self)


@dataclass(frozen=True)
class Group:
    """Variables that feed back on each other, or a single one, in their order within a period.
    They are computed from `before` periods ahead of the start to `after` periods past the end."""

    variables: tuple[Variable, ...]
    recursive: bool
    before: int
    after: int


@dataclass(frozen=True)
class Process:
    """`indexes` has the sizes of the design's own. `spans` holds each unit's first observed
    period and the one after its last, counted from 0; it is None if all are observed."""

    variables: Mapping[str, Variable]
    units: int
    periods: int
    regressors: int
    burn_in: int
    indexes: Mapping[str, int] = field(default_factory=dict)
    spans: tuple[tuple[int, int], ...] | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A worker gets a new copy with each task, and would work these out again each time."""
        derived = {"groups": self.groups, "random": self.random, "signatures": self.signatures}
        return vars(self) | derived

    @cached_property
    def sizes(self) -> dict[str, int]:
        """Of the axes that every simulated array has, in their order."""
        replications = block_size(self.units, self.periods)
        own = {"k": self.regressors, "j": self.units, REPLICATION: replications, "i": self.units}
        return {"t": self.periods, **self.indexes, **own}

    def columns(self, name: str) -> int:
        """How many series a variable has for each unit."""
        return math.prod(self.sizes[a] for a in self.variables[name].axes if a not in ("i", "t"))

    def column_names(self, variables: Iterable[str]) -> list[str]:
        """With x1 and x2 for a variable x that has two series for each unit."""
        names = []
        for variable in variables:
            count, name = self.columns(variable), as_written(variable)
            names += [name] if count == 1 else [f"{name}{n + 1}" for n in range(count)]
        return names

    def only(self, names: Iterable[str]) -> "Process":
        """Without the variables that `names` do not depend on."""
        needed = set(names)
        for group in reversed(self.groups):
            if any(variable.name in needed for variable in group.variables):
                needed.update(name for variable in group.variables for name in variable.needs)
        return replace(self, variables={name: self.variables[name] for name in sorted(needed)})

    def identity(self) -> list[Any]:
        """With the seed, all that determines the draws; free of the order of the lines."""
        variables = [self.variables[name].text for name in sorted(self.variables)]
        sizes = {}
        if self.indexes:
            used = {axis for v in self.variables.values() for axis in v.axes} | self.summed
            sizes = {letter: size for letter, size in self.indexes.items() if letter in used}
        return [
            variables,
            self.units,
            self.periods,
            self.regressors,
            self.burn_in,
            sizes,
            self.spans,
        ]

    @property
    def summed(self) -> set[str]:
        """The index letters that a sum runs over."""
        terms = (term for variable in self.variables.values() for term in variable.terms)
        return {term.letter for term in terms if isinstance(term, Sum)}

    @property
    def shocks(self) -> list[Shock]:
        terms = (term for variable in self.variables.values() for term in variable.terms)
        return [term for term in terms if isinstance(term, Shock)]

    @cached_property
    def random(self) -> set[str]:
        """The variables that differ between replications."""
        found: set[str] = set()
        for group in self.groups:
            terms = (term for variable in group.variables for term in variable.terms)
            drawn = any(isinstance(term, Shock) and not term.fixed for term in terms)
            if drawn or any(name in found for v in group.variables for name in v.needs):
                found.update(variable.name for variable in group.variables)
        return found

    def numbers(self, axes: Sequence[str]) -> int:
        """How many one replication of a variable holds, burn-in included."""
        sizes = self.sizes | {"t": self.periods + self.burn_in}
        return math.prod(sizes[axis] for axis in axes)

    def array_axes(self, variable: Variable) -> tuple[str, ...]:
        """The variable's own axes, and the replication if it differs between replications."""
        return (*variable.axes, REPLICATION) if variable.name in self.random else variable.axes

    def _numbers_held(self, variable: Variable, group: Group) -> int:
        """How many numbers a block holds of a variable, with the periods that its lags and leads
        reach."""
        rows = group.before + self.burn_in + self.periods + group.after
        axes = self.array_axes(variable)
        return math.prod(rows if axis == "t" else self.sizes[axis] for axis in axes)

    @property
    def block_numbers(self) -> int:
        return sum(self._numbers_held(v, group) for group in self.groups for v in group.variables)

    @property
    def peak_numbers(self) -> int:
        """With the standard draws behind the variables, and an equation's intermediate results."""
        stored, working = 0, 0
        for group in self.groups:
            own = {variable.name for variable in group.variables}
            for variable in group.variables:
                held = self._numbers_held(variable, group)
                inner_terms = variable.terms[1:]
                if any(isinstance(term, Shock) for term in inner_terms):
                    stored += held
                # A recursion keeps a copy of what drives it.
                driving = {
                    r for r in variable.references if r.shift is not None and r.name not in own
                }
                if group.recursive:
                    stored += held * len(driving)
                working = max(working, held * _live_results(variable.right))
        return self.block_numbers + stored + working

    @cached_property
    def groups(self) -> list[Group]:
        before = dict.fromkeys(self.variables, 0)
        after = dict.fromkeys(self.variables, 0)
        groups = []
        # Users come before what they use, so that each lag and lead is known in time.
        for members, recursive in reversed(ordered_groups(self.variables)):
            end = max(after[v.name] for v in members)
            for variable in members:
                start = before[variable.name] if variable.presample else 0
                for reference in variable.references:
                    if reference.shift is not None:
                        name = reference.name
                        before[name] = max(before[name], start - reference.shift)
                        after[name] = max(after[name], end + reference.shift)
            groups.append(Group(members, recursive, max(before[v.name] for v in members), end))
        return groups[::-1]

    @cached_property
    def signatures(self) -> dict[str, str]:
        """Two processes give a variable the same array from the same draws if these are equal."""
        found: dict[str, str] = {}
        for group in self.groups:
            inputs = [found.get(name) for variable in group.variables for name in variable.needs]
            texts = [variable.text for variable in group.variables]
            own = digest(
                texts, inputs, group.before, group.after, self.burn_in, [*self.sizes.items()]
            )
            found |= {variable.name: own for variable in group.variables}
        return found


def _live_results(term: Term) -> int:
    """The most arrays that exist at once while a term is worked out."""
    if isinstance(term, Reference) or not children(term):
        return 0
    needs = [count for count in map(_live_results, children(term)) if count]
    # A Fourier transform is padded to twice the length, and a factorisation works on copies.
    if spans_time(term):
        scratch = 8
    elif isinstance(term, Sum | Matrix):
        scratch = 3
    else:
        scratch = 1
    return max([len(needs) + scratch, *(waiting + count for waiting, count in enumerate(needs))])


def _feedback_sets(variables: Mapping[str, Variable]) -> dict[frozenset[str], set[frozenset[str]]]:
    """Each set of variables that feed back on each other, with the other sets that it uses, which
    come before it. A variable that is in no cycle is a set of its own."""
    set_of = {name: frozenset({name}) for name in variables}
    while True:
        uses: dict[frozenset[str], set[frozenset[str]]] = {}
        for name, own in set_of.items():
            others = (set_of[need] for need in variables[name].needs if need not in own)
            uses.setdefault(own, set()).update(others)
        try:
            return {own: uses[own] for own in TopologicalSorter(uses).static_order()}
        except CycleError as error:
            merged = frozenset[str]().union(*error.args[1])
            set_of |= dict.fromkeys(merged, merged)


def _order_within_period(variables: Mapping[str, Variable]) -> list[str]:
    same_period = {
        name: [r.name for r in v.references if not r.shift] + [s for _, s in v.starts]
        for name, v in variables.items()
    }
    try:
        return list(TopologicalSorter(same_period).static_order())
    except CycleError as error:
        names = error.args[1][::-1]
        chain = " needs ".join(name.partition("@")[0] for name in names)
        cause = f"circular equations: {chain} in the same period. Is a lag such as t-1 missing?"
        raise InputError(cause, variables[names[0]].where) from None


def ordered_groups(variables: Mapping[str, Variable]) -> list[tuple[tuple[Variable, ...], bool]]:
    """The variables in groups, in an order in which they can be computed, and for each group
    whether it is recursive."""
    uses = _feedback_sets(variables)
    set_of = {name: own for own in uses for name in own}
    for name, variable in variables.items():
        for term in filter(spans_time, variable.terms):
            if any(reference.name in set_of[name] for reference in references(term)):
                cause = (
                    f"circular equations: '{name}' feeds back through a sum over t or fractional"
                )
                raise InputError(cause, variable.where)
    members: dict[frozenset[str], list[Variable]] = {}
    for name in _order_within_period(variables):
        members.setdefault(set_of[name], []).append(variables[name])
        for reference in variables[name].references:
            if (reference.shift or 0) > 0 and reference.name in set_of[name]:
                cause = f"circular equations: '{name}' depends on its own future"
                raise InputError(cause, variables[name].where)
    # Of the possible orders, this one puts first what depends on the fewest variables. It decides
    # which equation a failed replication names.
    depends_on: dict[frozenset[str], frozenset[str]] = {}
    for own, others in uses.items():
        depends_on[own] = own.union(*(depends_on[other] for other in others))
    groups = [members[own] for own in sorted(members, key=lambda own: len(depends_on[own]))]
    return [(tuple(group), len(group) > 1 or group[0].name in group[0].needs) for group in groups]
