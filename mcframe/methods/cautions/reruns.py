"""A method run again, on a changed panel or under changed options."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mcframe.errors import InputError
from mcframe.methods.base import Method, Outcome
from mcframe.methods.validation import validate_model
from mcframe.panel import Panel, Shape
from mcframe.wording import join_with_and


def rerun(method: Method, panel: Panel) -> Outcome | None:
    """With no bootstrap. None where it fails: a check must never cost the user the result."""
    try:
        return method.without_bootstrap().compute(panel)
    except (InputError, np.linalg.LinAlgError):
        return None


def with_options(method: Method, shape: Shape, **options: Any) -> Method | None:
    """The method with these options instead, if it has them and they suit the panel."""
    try:
        changed = validate_model(type(method), method.model_dump(by_alias=True) | options, "option")
        return changed.resolve_defaults(shape)
    except InputError:
        return None


def pvalues_of(outcome: Outcome) -> dict[str, float]:
    """Those of the first panel, before any bootstrap."""
    found = {n: e.pvalue[0] for n, e in outcome.statistics.items() if e.pvalue is not None}
    return {name: float(pvalue) for name, pvalue in found.items() if np.isfinite(pvalue)}


def reversed_verdicts(outcome: Outcome, other: Outcome | None, level: float) -> dict[str, float]:
    """The p-values of a rerun that lie on the other side of the level."""
    if other is None:
        return {}
    own, pvalues = pvalues_of(outcome), pvalues_of(other)
    return {n: p for n, p in pvalues.items() if n in own and (p < level) != (own[n] < level)}


def listed_pvalues(pvalues: Mapping[str, float]) -> str:
    return join_with_and([f"{pvalue:.3f} ({name})" for name, pvalue in pvalues.items()])


def rerun_clause(method: Method, pvalues: Mapping[str, float]) -> str:
    """Such as "the p-value is 0.031 (Gt)". A rerun has no bootstrap, which the reader must know."""
    kind = "asymptotic p-value" if method.draws else "p-value"
    return f"the {kind} is {listed_pvalues(pvalues)}"
