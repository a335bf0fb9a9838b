"""The quick checks of plugins/conformance.py pass sound methods, and name what ails the others."""

import itertools
import random
import sys

import numpy as np
import pytest

import mcframe
from mcframe.method_lookup import make_method
from mcframe.methods.base import Estimate, Method, Outcome, Statistic
from mcframe.panel import Shape
from mcframe.plugins import conformance


def plugin(function, **declared):
    mcframe.method("mine", **{"pvalue": False} | declared)(function)
    return make_method("mine", {})


def problem(method):
    (sentence,) = conformance.conformance_problems(method)
    assert sentence.startswith("mine ")
    assert sentence.endswith(".")
    assert "\n" not in sentence
    return sentence


@pytest.mark.parametrize(
    ("function", "declared"),
    [
        (lambda y: y.mean(), {}),
        (lambda y, x: ((y * x[:, :, 0]).mean(), 0.5), {"pvalue": True}),
        (lambda y, rng: (y.mean(), rng.random()), {"pvalue": True}),
        (lambda y, x: {"a": y.sum(), "b": x.sum()}, {"statistics": ["a", "b"], "tail": None}),
        (lambda y, x: (y * x[..., 0]).mean(axis=(1, 2)), {"batched": True}),
        (lambda y, rng: y[:, 0, 0] + [one.random() for one in rng], {"batched": True}),
    ],
)
def test_a_sound_plugin_passes(function, declared):
    assert conformance.conformance_problems(plugin(function, **declared)) == []


def raising(y):
    raise ValueError("no\nluck")


def seeding(y):
    np.random.seed(1)
    return np.random.normal()


CALLS = itertools.count()


@pytest.mark.parametrize(
    ("function", "declared", "cause"),
    [
        (raising, {}, "fails on random walks with N = 7, T = 60 and K = 0: ValueError: no luck."),
        (raising, {"batched": True}, "ValueError: no luck"),
        (lambda y: sys.exit(3), {"batched": True}, "SystemExit: 3"),
        (lambda y: (y[0], y[0]), {"pvalue": True}, "one number per panel"),
        (lambda y: y.mean(), {"pvalue": True}, "(value, pvalue)"),
        (lambda y: {"a": 1}, {"statistics": ["a", "b"]}, "the keys ['a', 'b']"),
        (lambda y: (0, 1.5), {"pvalue": True}, "outside [0, 1]"),
        (lambda y: (0, np.nan), {"pvalue": True}, "gives nan as the p-value of 'stat'"),
        (lambda y: np.inf, {}, "gives inf as the value of 'stat'"),
        (lambda y: np.random.normal(), {}, "global state of np.random"),
        (lambda y: np.random.normal(size=len(y)), {"batched": True}, "global state of np.random"),
        (seeding, {}, "global state of np.random"),
        (lambda y: random.random(), {}, "global state of Python's random"),
        (lambda y: np.random.default_rng().random(), {}, "called again on the same panel"),
        (lambda y: next(CALLS), {}, "called again on the same panel"),
        (lambda y: y[:, 0, 0] / y.std(), {"batched": True}, "affect each other"),
        (lambda y, rng: rng[0].random(len(y)), {"batched": True}, "affect each other"),
        (lambda y: y.squeeze().mean(axis=(1, 2)), {"batched": True}, "AxisError"),
    ],
)
def test_the_cause_is_named_once(function, declared, cause):
    assert cause in problem(plugin(function, **declared))


def test_only_the_check_that_is_concerned_objects():
    method = plugin(lambda y: y[:, 0, 0] / y.std(), batched=True)
    assert [name for name, check in conformance.CHECKS.items() if check(method)] == ["batch"]


def test_the_global_random_state_is_left_as_it_was():
    np.random.seed(5)
    conformance.conformance_problems(plugin(lambda y: y.mean()))
    assert np.random.random() == np.random.RandomState(5).random()


def test_the_panels_can_take_the_size_of_a_design():
    method = plugin(lambda y, x: x[:, :, 1].mean())
    assert "IndexError" in problem(method)
    assert conformance.conformance_problems(method, Shape(4, 30, 2)) == []


@pytest.mark.parametrize(
    ("statistic", "estimate", "cause"),
    [
        (Statistic("b"), Estimate, "declares the statistics ['b'], but returns ['a']"),
        (Statistic("a", "left", True), Estimate, "declares a p-value for 'a', but returns none"),
        (Statistic("a", bootstrap="full"), Estimate, "declares a bootstrap p-value"),
        (Statistic("a"), lambda v: Estimate(v, None, 0 * v), "but declares none"),
        (Statistic("a"), lambda v: Estimate(v, v[:, None]), "gives the z of 'a' the shape (5, 1)"),
        (Statistic("a", "left", True), lambda v: Estimate(v, v, 0 * v - 1), "-1 as the p-value"),
        (Statistic("a"), lambda v: Estimate(v, bootstrap_pvalue=0 * v + 2), "outside [0, 1]"),
    ],
)
def test_a_subclass_is_held_to_what_it_declares(statistic, estimate, cause):
    class Mine(Method):
        name = "mine"

        def statistics(self, shape):
            return (statistic,)

        def min_periods(self, shape):
            return 1

        def _compute(self, panel, streams):
            return Outcome({"a": estimate(panel.y[0, :, 0])})

    assert cause in problem(Mine())
