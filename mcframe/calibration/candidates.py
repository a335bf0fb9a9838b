"""The tests that `advise` runs on a panel, and the reason for each that it leaves out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mcframe.api.outcomes import computed
from mcframe.api.support.arguments import names_in
from mcframe.calibration.hypotheses import (
    NO_COINTEGRATION,
    UNIT_ROOT,
    fitted_null,
    is_opposite,
    objection,
)
from mcframe.design.competing_methods import METHODS_FLAG, Methods, Rivals
from mcframe.design.file.yaml_reader import plain, section_of
from mcframe.errors import InputError, OptionError
from mcframe.methods.base import Method, Outcome
from mcframe.methods.registry import (
    canonical_name,
    is_bundled,
    make_method,
    method_names,
    method_traits,
    takes_option,
)
from mcframe.panel import Panel

# It tests for no cointegration at rank 0, but only when asked to.
SYSTEM_TEST = "panel-rank"
OF_THE_SYSTEM = (
    "it also rejects when the regressors are cointegrated without y; --methods can name it"
)


@dataclass
class Candidates:
    """By label. `left_out` holds reasons."""

    null: str
    methods: dict[str, Method] = field(default_factory=dict)
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)


def _unsuitable(name: str, null: str) -> str | None:
    """Why the method is no test of this null, whatever its options."""
    traits = method_traits(name)
    if is_opposite(traits.null, null):
        return f"the opposite null, {traits.null}"
    own = fitted_null(traits.null)
    # A plug-in of y alone that states no null has the default words, though it has no regressor.
    own = UNIT_ROOT if own and traits.inputs == "series" else own
    if own == null or (name == SYSTEM_TEST and null == NO_COINTEGRATION):
        return None
    if own:
        return f"its null is {own}: {'leave out' if own == UNIT_ROOT else 'give'} --x"
    return f"its null is '{traits.null}'" + f"; if that means the same, declare null='{null}'" * (
        not is_bundled(name)
    )


def _every_test(found: Candidates) -> dict[str, dict[str, Any]]:
    entries: dict[str, dict[str, Any]] = {}
    for name in method_names():
        reason, bundled = _unsuitable(name, found.null), is_bundled(name)
        if reason is None and name == SYSTEM_TEST and bundled:
            found.left_out[name] = OF_THE_SYSTEM
        elif reason is None:
            entries[name.replace(".", "_")] = {"method": name}
        elif is_opposite(method_traits(name).null, found.null) or not bundled:
            found.left_out[name] = reason
    return entries


def _named(methods: str | Methods) -> dict[str, dict[str, Any]]:
    if isinstance(methods, Mapping):
        return {label: dict(options or {}) for label, options in methods.items()}
    return {
        name.replace(".", "_"): {"method": name} for name in map(canonical_name, names_in(methods))
    }


def _settled(name: str, options: dict[str, Any], panel: Panel, trend: str) -> Method | str:
    """Or the reason why it cannot run. A wrong option is an error, and no such reason."""
    if is_bundled(name) and name == SYSTEM_TEST:
        options = {"rank": 0, "trend": "rt" if trend == "ct" else "rc"} | options
    elif "trend" in method_traits(name).options:
        options = {"trend": trend} | options
    try:
        method = make_method(name, options)
    except OptionError as error:
        raise InputError(f"{name}: {error}") from None
    if is_bundled(name) and method != method.without_bootstrap():
        raise InputError(
            f"{name}: advise runs no bootstrap, since its calibrated p-values take the place of "
            f"one. To see both, run the test {name} alone with --bootstrap 999"
        )
    if is_bundled(name) and trend == "ct" and not takes_option(name, "trend"):
        return "it takes no trend"
    if not (panel.balanced or method.allows_unbalanced):
        return "a balanced panel is needed; --balance takes the largest balanced part"
    try:
        method = method.settle(panel.shape)
    except InputError as error:
        return str(error)
    return objection(method, panel.shape) or method


def candidates(
    panel: Panel, methods: str | Methods | None, options: Mapping[str, Any], trend: str, seed: int
) -> Candidates:
    found = Candidates(NO_COINTEGRATION if len(panel.x) else UNIT_ROOT)
    entries = _every_test(found) if methods is None else _named(methods)
    rivals = Rivals(None, options)
    for label, given in entries.items():
        entry = plain(rivals.with_options(label, section_of(given, METHODS_FLAG)))
        name = canonical_name(str(entry.pop("method", label)))
        method = _unsuitable(name, found.null) or _settled(name, entry, panel, trend)
        if isinstance(method, str):
            found.left_out[label] = method
            continue
        try:
            found.outcomes[label], found.methods[label] = computed(method, panel, seed), method
        except InputError as error:
            found.left_out[label] = str(error)
    rivals.check_options_were_used()
    if not found.methods:
        reasons = "".join(f" {label}: {reason}." for label, reason in found.left_out.items())
        raise InputError(f"no test of '{found.null}' can run on this panel.{reasons}".rstrip("."))
    return found
