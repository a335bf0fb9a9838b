"""The same process with other values of its `fixed` draws, such as another author had."""

from collections.abc import Collection
from dataclasses import replace

from mcframe.dgp.model import OBSERVED
from mcframe.dgp.process import Process
from mcframe.dgp.terms import Shock, Term, children, with_children


def replaceable_draws(process: Process) -> set[str]:
    """The names of the fixed draws. Those behind `observed` are left out: they give the panel its
    shape, on which the methods' options depend."""
    names = {shock.name for shock in process.shocks if shock.fixed}
    if names and OBSERVED in process.variables:
        names -= {shock.name for shock in process.only([OBSERVED]).shocks}
    return names


def with_other_fixed_draws(process: Process, names: Collection[str], number: int) -> Process:
    """With the `number`-th other set of the draws with these names. All else is drawn as before."""

    def renamed(term: Term) -> Term:
        if isinstance(term, Shock) and term.name in names:
            # A stream follows from the name, and no user can write this one.
            return replace(term, name=f"{term.name}@set {number}")
        return with_children(term, tuple(map(renamed, children(term))))

    variables = {name: replace(v, right=renamed(v.right)) for name, v in process.variables.items()}
    return replace(process, variables=variables)
