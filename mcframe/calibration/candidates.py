"""The tests that `advise` runs on a panel, and the reason for each that it leaves out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mcframe.calibration.design import label_of_method
from mcframe.calibration.experiment import AppliedTests
from mcframe.calibration.one_method import FITTED_NULLS, reason_not_to_calibrate
from mcframe.design.competing_methods import METHODS_FLAG, CompetingMethods, Methods
from mcframe.design.file.yaml_reader import section_from_mapping, without_locations
from mcframe.errors import InputError, OptionError
from mcframe.expressions.name_lists import split_names
from mcframe.method_lookup import (
    canonical_name,
    is_bundled,
    make_method,
    method_class,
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
WHY_NO_SYSTEM_TEST = (
    "it also rejects when the regressors are cointegrated without y; --methods can name it"
)


@dataclass
class ChosenTests:
    """The methods and their outcomes on the data, by label. `left_out` has the reason for each
    method that cannot run."""

    hypothesis: Hypothesis
    methods: dict[str, Method] = field(default_factory=dict)
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)

    @property
    def tests(self) -> AppliedTests:
        return AppliedTests(self.methods, self.outcomes)


def _reason_unsuitable(name: str, hypothesis: Hypothesis) -> str | None:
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
        remedy = "leave out" if own == Hypothesis.UNIT_ROOT else "give"
        return f"its null is {own.value}: {remedy} --x"
    if is_bundled(name):
        return f"its null is '{traits.null}'"
    return f"its null is '{traits.null}'; if that means the same, declare null='{hypothesis.value}'"


def _default_entries(chosen: ChosenTests) -> dict[str, dict[str, Any]]:
    """An entry for each test of the null. The methods worth a mention go into `left_out`."""
    entries: dict[str, dict[str, Any]] = {}
    for name in method_names():
        reason = _reason_unsuitable(name, chosen.hypothesis)
        bundled = is_bundled(name)
        if bundled and method_class(name).one_unit:
            continue
        if reason is None and name == SYSTEM_TEST and bundled:
            chosen.left_out[name] = WHY_NO_SYSTEM_TEST
        elif reason is None:
            entries[label_of_method(name)] = {"method": name}
        elif method_traits(name).hypothesis == chosen.hypothesis.opposite or not bundled:
            chosen.left_out[name] = reason
    return entries


def _named_entries(methods: str | Methods) -> dict[str, dict[str, Any]]:
    if isinstance(methods, Mapping):
        return {label: dict(options or {}) for label, options in methods.items()}
    return {
        label_of_method(name): {"method": name}
        for name in map(canonical_name, split_names(methods))
    }


def _build_method(name: str, options: dict[str, Any], panel: Panel, trend: str) -> Method | str:
    """The method with its defaults resolved, or the reason why it cannot run on this panel.
    A wrong option raises an error instead."""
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
    reason = reason_not_to_calibrate(method, panel.shape)
    return reason if reason else method


def choose_tests(
    panel: Panel, methods: str | Methods | None, options: Mapping[str, Any], trend: str, seed: int
) -> ChosenTests:
    chosen = ChosenTests(Hypothesis.NO_COINTEGRATION if len(panel.x) else Hypothesis.UNIT_ROOT)
    entries = _default_entries(chosen) if methods is None else _named_entries(methods)
    competing = CompetingMethods(None, options)
    for label, given in entries.items():
        entry = without_locations(
            competing.with_options(label, section_from_mapping(given, METHODS_FLAG))
        )
        name = canonical_name(str(entry.pop("method", label)))
        reason = _reason_unsuitable(name, chosen.hypothesis)
        if reason:
            chosen.left_out[label] = reason
            continue
        method = _build_method(name, entry, panel, trend)
        if isinstance(method, str):
            chosen.left_out[label] = method
            continue
        try:
            chosen.outcomes[label] = compute_on_data(method, panel, seed)
            chosen.methods[label] = method
        except InputError as error:
            chosen.left_out[label] = str(error)
    competing.check_options_were_used()
    if not chosen.methods:
        reasons = "".join(f" {label}: {reason}." for label, reason in chosen.left_out.items())
        raise InputError(
            f"no test of '{chosen.hypothesis.value}' can run on this panel.{reasons}".rstrip(".")
        )
    return chosen
