"""The tests that `advise` runs on a panel, and the reason for each that it leaves out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mcframe.calibration.design import label_of_method
from mcframe.calibration.one_method import FITTED_NULLS, reason_not_to_calibrate
from mcframe.design.competing_methods import METHODS_FLAG, CompetingMethods, Methods
from mcframe.design.file.yaml_reader import plain, section_of
from mcframe.errors import InputError, OptionError
from mcframe.expressions.name_lists import split_names
from mcframe.method_lookup import (
    canonical_name,
    is_bundled,
    make_method,
    method_names,
    method_traits,
    takes_option,
)
from mcframe.methods.base import Method, Outcome
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.on_data import compute_on_data
from mcframe.panel import Panel

# It tests for no cointegration at rank 0, but only when asked to.
SYSTEM_TEST = "panel-rank"
OF_THE_SYSTEM = (
    "it also rejects when the regressors are cointegrated without y; --methods can name it"
)


@dataclass
class ChosenTests:
    """By label. `left_out` holds reasons."""

    hypothesis: Hypothesis
    methods: dict[str, Method] = field(default_factory=dict)
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)


def _unsuitable(name: str, hypothesis: Hypothesis) -> str | None:
    """Why the method is no test of this hypothesis, whatever its options."""
    traits = method_traits(name)
    own = traits.hypothesis
    if own == hypothesis.opposite:
        return f"the opposite null, {traits.null}"
    # A plug-in of y alone that states no null has the default words, though it has no regressor.
    if own in FITTED_NULLS and traits.inputs == "series":
        own = Hypothesis.UNIT_ROOT
    if own == hypothesis or (name == SYSTEM_TEST and hypothesis == Hypothesis.NO_COINTEGRATION):
        return None
    if own in FITTED_NULLS:
        return (
            f"its null is {own.value}: {'leave out' if own == Hypothesis.UNIT_ROOT else 'give'} --x"
        )
    if is_bundled(name):
        return f"its null is '{traits.null}'"
    return f"its null is '{traits.null}'; if that means the same, declare null='{hypothesis.value}'"


def _every_test(found: ChosenTests) -> dict[str, dict[str, Any]]:
    entries: dict[str, dict[str, Any]] = {}
    for name in method_names():
        reason, bundled = _unsuitable(name, found.hypothesis), is_bundled(name)
        if reason is None and name == SYSTEM_TEST and bundled:
            found.left_out[name] = OF_THE_SYSTEM
        elif reason is None:
            entries[label_of_method(name)] = {"method": name}
        elif method_traits(name).hypothesis == found.hypothesis.opposite or not bundled:
            found.left_out[name] = reason
    return entries


def _named(methods: str | Methods) -> dict[str, dict[str, Any]]:
    if isinstance(methods, Mapping):
        return {label: dict(options or {}) for label, options in methods.items()}
    return {
        label_of_method(name): {"method": name}
        for name in map(canonical_name, split_names(methods))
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
        method = method.resolve_defaults(panel.shape)
    except InputError as error:
        return str(error)
    return reason_not_to_calibrate(method, panel.shape) or method


def choose_tests(
    panel: Panel, methods: str | Methods | None, options: Mapping[str, Any], trend: str, seed: int
) -> ChosenTests:
    found = ChosenTests(Hypothesis.NO_COINTEGRATION if len(panel.x) else Hypothesis.UNIT_ROOT)
    entries = _every_test(found) if methods is None else _named(methods)
    rivals = CompetingMethods(None, options)
    for label, given in entries.items():
        entry = plain(rivals.with_options(label, section_of(given, METHODS_FLAG)))
        name = canonical_name(str(entry.pop("method", label)))
        method = _unsuitable(name, found.hypothesis) or _settled(name, entry, panel, trend)
        if isinstance(method, str):
            found.left_out[label] = method
            continue
        try:
            found.outcomes[label], found.methods[label] = (
                compute_on_data(method, panel, seed),
                method,
            )
        except InputError as error:
            found.left_out[label] = str(error)
    rivals.check_options_were_used()
    if not found.methods:
        reasons = "".join(f" {label}: {reason}." for label, reason in found.left_out.items())
        raise InputError(
            f"no test of '{found.hypothesis.value}' can run on this panel.{reasons}".rstrip(".")
        )
    return found
