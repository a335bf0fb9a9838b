"""Seeded properties that every method must have."""

import numpy as np
import pytest
from helpers import as_panel, random_walks, values

from mcframe.methods.registry import BUNDLED, make_method, method_class
from mcframe.panel import Panel

TEXTBOOK = [
    ("westerlund", {"conventions": "textbook", "lags": [0, 2], "leads": [0, 1], "trend": "ct"}),
    ("pedroni", {}),
    ("pedroni", {"demean": True, "trend": "n"}),
    ("kao", {}),
    ("kao", {"trend": "ct"}),
    ("kpss", {"bandwidth": 2}),
    ("kpss", {"estimator": "sur"}),
    ("dependence", {}),
    ("johansen", {"lags": 0}),
    ("box-tiao", {"lags": 0}),
    *((name, {}) for name in ("ips", "harris-tzavalis", "bai-ng", "phillips-sul", "moon-perron")),
]


def inputs(name, y, x):
    return as_panel(y, None if method_class(name).inputs == "series" else x)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("name", "options"), TEXTBOOK)
def test_textbook_results_ignore_the_order_of_units_and_the_scale(name, options, seed):
    y, x = random_walks(seed, 80, 8, 2)
    expected = pytest.approx(values(name, inputs(name, y, x), **options), rel=1e-6, abs=1e-8)
    order = np.random.default_rng(seed).permutation(8)
    assert values(name, inputs(name, y[:, order], x[:, order]), **options) == expected
    assert values(name, inputs(name, 1e4 * y, x * [1e-3, -7]), **options) == expected


def test_the_stata_criterion_does_depend_on_the_scale():
    y, x = random_walks(1)
    method = make_method("westerlund", {"lags": [0, 3]})
    small, large = (method.compute(as_panel(scale * y, x)).units["lags"] for scale in (1e-3, 1e3))
    assert small.mean() < large.mean()


@pytest.mark.parametrize("name", ["westerlund", "kao", "kpss", "ips", "harris-tzavalis", "bai-ng"])
def test_a_trend_in_y_is_absorbed_by_ct(name):
    y, x = random_walks(2, 60, 8)
    drifting = y + 5 + np.outer(np.arange(60), np.linspace(-1, 2, 8))
    found, expected = (values(name, inputs(name, v, x), trend="ct") for v in (drifting, y))
    assert found == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", BUNDLED)
def test_a_panel_has_the_same_statistics_alone_and_in_a_batch(name):
    panels = [inputs(name, *random_walks(seed, 60, 7)) for seed in range(5)]
    batch = Panel(np.hstack([p.y for p in panels]), np.concatenate([p.x for p in panels], axis=2))
    method = make_method(name, {})
    together = method.compute(batch).statistics
    assert list(together) == [statistic.name for statistic in method.statistics(batch.shape)]
    for position, panel in enumerate(panels):
        alone = values(name, panel)
        assert alone == pytest.approx(
            {k: e.value[position] for k, e in together.items()}, rel=1e-11
        )


@pytest.mark.parametrize("name", BUNDLED)
def test_the_stated_shortest_panel_gives_values(name):
    method, panel = make_method(name, {}), inputs(name, *random_walks(3, 80, 7))
    for periods in range(1, 80):
        short = Panel(panel.y[:periods], panel.x[:, :periods])
        try:
            method.settle(short.shape)
        except ValueError:
            continue
        assert np.isfinite(list(values(name, short).values())).all()
        return
    pytest.fail("no length was accepted")


@pytest.mark.parametrize("name", ["westerlund", "pedroni", "kao", "kpss"])
def test_pvalues_come_from_the_tail_that_rejects(name):
    walk, x = random_walks(4, 120, 10)
    noise = np.random.default_rng(4).normal(size=walk.shape)
    false_null = walk if name == "kpss" else x[:, :, 0] + noise
    assert max(values(name, as_panel(false_null, x), "pvalue").values()) < 0.001


def test_single_switches_turn_one_set_of_conventions_into_another():
    panel = as_panel(*random_walks(5))
    switches = {"divisor": "rows_less_one", "adf": "pooled", "mixed_divisors": True}
    assert values("kao", panel, switches=switches) == values("kao", panel, conventions="original")
    assert values("kao", panel) != values("kao", panel, conventions="original")
