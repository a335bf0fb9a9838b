"""Methods at the edges: the shortest panels, one rank alone, and two ways to one number."""

import numpy as np
import pytest
from helpers import random_walks

import mcframe
from mcframe.errors import InputError
from mcframe.method_lookup import make_method
from mcframe.methods.base import Estimate
from mcframe.methods.cautions.review import review_result
from mcframe.methods.cautions.size import simulated_null
from mcframe.panel import Panel


def walks(periods, replications, units, drift=0):
    steps = np.random.default_rng(1).normal(drift, size=(2, periods, replications, units))
    levels = steps.cumsum(axis=1)
    return Panel(levels[0], levels[1:])


def test_an_infinite_draw_counts_as_a_draw():
    draws = np.array([[np.inf, np.inf, 0, 2, np.nan]])
    estimate = Estimate(np.array([1.0]))
    assert estimate.bootstrapped(draws, "right").bootstrap_pvalue == [3 / 4]
    assert estimate.bootstrapped(draws, "left").bootstrap_pvalue == [1 / 4]


def test_a_rank_bootstrap_of_very_short_series_gives_shares_of_all_its_draws():
    method = make_method("johansen", {"lags": 0, "bootstrap": 199, "rank": 0})
    outcome = method.compute(walks(7, 200, 1))
    assert (outcome.extras["bootstrap_eigenvalues_r0"] == 1).any()
    counts = 199 * outcome.statistics["trace_r0"].bootstrap_pvalue
    assert counts == pytest.approx(counts.round())


def test_panel_rank_at_rank_0_is_checked_as_a_rank_test():
    """Its null reads "no cointegration", but its limit under trend c presumes a drift."""
    panel = walks(200, 1, 5, drift=1)
    alone, in_turn = (
        make_method("panel-rank", {"trend": "c", "rank": rank}).resolve_defaults(panel.shape)
        for rank in (0, None)
    )
    assert review_result(alone, panel, alone.compute(panel), ["y", "x"], 0.05) == []
    assert simulated_null(alone, panel).sizes(0.05) == simulated_null(in_turn, panel).sizes(0.05)


def test_pedroni_says_how_many_periods_its_automatic_lags_need():
    method = make_method("pedroni", {"trend": "n", "lags": None})
    with pytest.raises(InputError, match="at least 4 periods"):
        method.compute(walks(3, 1, 5))
    assert np.isfinite(method.compute(walks(4, 1, 5)).statistics["group_ADF"].value).all()


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_cce_test_and_the_cce_estimator_have_one_pooled_slope(trend):
    panel = walks(30, 3, 6)
    test = make_method("cce-cointegration", {"trend": trend, "null_draws": 0}).compute(panel)
    estimate = make_method("cce", {"trend": trend}).compute(panel).statistics["beta_pooled"]
    assert test.extras["slopes"][:, 0] == pytest.approx(estimate.value, rel=1e-9)


@pytest.mark.parametrize(
    ("method", "conventions"), [("kao", "stata"), ("pedroni", "stata"), ("pedroni", "xtpedroni")]
)
def test_short_units_are_refused_in_words_under_automatic_options(method, conventions):
    y, x = random_walks(1, periods=3)
    data = {"y": y.ravel(), "x": x.ravel(), "unit": [*range(6)] * 3, "time": np.arange(18) // 6}
    with pytest.raises(InputError, match="too short: 3 periods"):
        mcframe.test(method, data, y="y", x="x", unit="unit", time="time", conventions=conventions)
