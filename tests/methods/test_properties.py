"""Properties of single methods. What all of them share is in test_conformance.py."""

import numpy as np
import pytest
from helpers import as_panel, random_walks, values

from mcframe import InputError
from mcframe.method_lookup import make_method


def test_the_stata_criterion_chooses_more_lags_for_a_larger_y():
    y, x = random_walks(1)
    method = make_method("westerlund", {"lags": [0, 3]})
    small, large = (method.compute(as_panel(scale * y, x)).units["lags"] for scale in (1e-3, 1e3))
    assert small.mean() < large.mean()


def test_single_switches_turn_one_set_of_conventions_into_another():
    panel = as_panel(*random_walks(5))
    switches = {"divisor": "rows_less_one", "adf": "pooled", "mixed_divisors": True}
    assert values("kao", panel, switches=switches) == values("kao", panel, conventions="original")
    assert values("kao", panel) != values("kao", panel, conventions="original")


@pytest.mark.parametrize("name", ["johansen", "box-tiao"])
def test_rank_tests_refuse_a_system_that_demeaning_makes_singular(name):
    with pytest.raises(InputError, match="add up to zero"):
        values(name, as_panel(*random_walks(6, 60, 2)), demean=True)


def with_factors(seed, strength, periods=101, units=30):
    """The steps of y, which have two common factors."""
    rng = np.random.default_rng(seed)
    common = rng.normal(size=(periods, 2)) @ rng.normal(size=(2, units))
    return strength * common + rng.normal(size=(periods, units))


def factors_chosen(name, steps):
    return make_method(name, {}).compute(as_panel(steps.cumsum(axis=0))).extras["factors"][0]


@pytest.mark.parametrize("name", ["bai-ng", "moon-perron"])
@pytest.mark.parametrize(("strength", "expected"), [(0, 0), (0.7, 2)])
def test_clear_factors_are_counted(name, strength, expected):
    assert factors_chosen(name, with_factors(0, strength)) == expected


def test_faint_factors_are_counted_by_ic1():
    counts = set()
    for seed, strength in enumerate(np.linspace(0.2, 0.6, 40)):
        steps = with_factors(seed, strength)
        (t, n), singular = steps[1:].shape, np.linalg.svd(steps[1:], compute_uv=False)
        penalty = (n + t) / (n * t) * np.log(n * t / (n + t))
        ic1 = [np.log((singular[k:] ** 2).sum() / (n * t)) + k * penalty for k in range(6)]
        assert factors_chosen("bai-ng", steps) == np.argmin(ic1)
        counts.add(np.argmin(ic1))
    assert counts == {0, 1, 2}
