"""Units of unequal lengths and searches for lags: against plain NumPy, and their size."""

from functools import cache

import nulls
import numpy as np
import pytest
import reference
from helpers import as_panel, design_of, random_walks, values
from reference import bartlett, deterministic, ols
from statsmodels.tsa.stattools import adfuller
from test_conformance import BAND, DISTORTIONS

import mcframe
from mcframe.method_lookup import make_method
from mcframe.methods.unit_root.dickey_fuller import t_ratio_moments
from mcframe.panel import Panel
from mcframe.plugins import conformance

SPANS = np.array([[8, 60], [0, 60], [0, 31], [8, 60], [20, 55], [0, 60]])


def cut(panel, spans):
    time = np.arange(len(panel.y))[:, None, None]
    outside = np.where((time >= spans[:, 0]) & (time < spans[:, 1]), 0, np.nan)
    return Panel(panel.y + outside, panel.x + outside, spans)


def ragged(seed, regressors):
    """The panel, and each unit's y and x over its own span."""
    y, x = random_walks(seed, 60, len(SPANS), max(regressors, 1))
    x = x[:, :, :regressors]
    units = [(y[a:b, i], x[a:b, i]) for i, (a, b) in enumerate(SPANS)]
    return cut(as_panel(y, x), SPANS), units


def levels_residuals(y, x, trend):
    return ols(y, [*deterministic(trend, np.arange(len(y))), *x.T])[1]


def best_order(series, fewest, most, criterion):
    """From one regression on all these series."""
    scores = []
    for p in range(fewest, most + 1):
        rows = [
            [e[t] - e[t - 1], e[t - 1], *np.diff(e[t - p - 1 : t])]
            for e in series
            for t in range(most + 1, len(e))
        ]
        change, *columns = np.array(rows).T
        m, left = len(rows), ols(change, columns)[1]
        cost = {"aic": 2, "bic": np.log(m), "hqic": 2 * np.log(np.log(m))}[criterion]
        scores.append(m * np.log(left @ left / m) + cost * (p + 1))
    return fewest + np.argmin(scores)


@pytest.mark.parametrize(("trend", "criterion"), [("n", "aic"), ("c", "bic"), ("ct", "hqic")])
def test_pedroni_scales_each_unit_by_its_own_length(trend, criterion):
    panel, units = ragged(3, 2)
    rows, orders = [], []
    for y, x in units:
        e, n = levels_residuals(y, x, trend), len(y)
        level, change, v = reference.adf(e, 0)
        omega = bartlett(v, 3)
        cross = level @ change - n * (omega - np.mean(v**2)) / 2
        steps = [*np.diff(x, axis=0).T, *[np.ones(n - 1)] * (trend == "ct")]
        orders.append(best_order([e], 0, 3, criterion))
        purged, purged_change, left = reference.adf(e, orders[-1])
        own = [cross / n, level @ level / n**2, omega]
        own += [purged @ purged_change / n, purged @ purged / n**2, np.mean(left**2)]
        rows.append(np.array(own) / bartlett(ols(np.diff(y), steps)[1], 3))
    assert len(set(orders)) > 1
    a, b, s, adf_a, adf_b, adf_s = np.array(rows).T
    expected = {
        "panel_v": 1 / b.mean(),
        "panel_Zrho": a.mean() / b.mean(),
        "panel_Zt": a.mean() / np.sqrt(s.mean() * b.mean()),
        "panel_ADF": adf_a.mean() / np.sqrt(adf_s.mean() * adf_b.mean()),
        "group_Zrho": np.mean(a / b),
        "group_Zt": np.mean(a / np.sqrt(s * b)),
        "group_ADF": np.mean(adf_a / np.sqrt(adf_s * adf_b)),
    }
    found = values("pedroni", panel, trend=trend, bandwidth=3, lags="0-3", criterion=criterion)
    assert found == pytest.approx(expected, rel=1e-8)


def test_stata_chooses_one_order_for_all_units():
    chosen = set()
    for seed in range(4):
        panel, units = ragged(seed, 1)
        for criterion in ("aic", "bic", "hqic"):
            order = best_order([levels_residuals(*unit, "c") for unit in units], 1, 4, criterion)
            found = values("pedroni", panel, conventions="stata", lags="1-4", criterion=criterion)
            assert found == values("pedroni", panel, conventions="stata", lags=int(order))
            chosen.add(order)
    assert len(chosen) > 1


@pytest.mark.filterwarnings("ignore:adfuller currently returns")
@pytest.mark.parametrize("conventions", ["textbook", "stata"])
@pytest.mark.parametrize(("trend", "criterion"), [("c", "aic"), ("ct", "bic")])
def test_ips_gives_each_unit_its_own_lags_and_moments(conventions, trend, criterion):
    panel, units = ragged(3, 0)
    fits = [adfuller(y, 3, trend, criterion) for y, _ in units]
    assert len({fit[2] for fit in fits}) > 1
    entries = panel.lengths if conventions == "stata" else [fit[3] for fit in fits]
    moments = [t_ratio_moments(trend, fit[2], n) for fit, n in zip(fits, entries, strict=True)]
    mean, variance = np.mean(moments, axis=0)
    z = (np.mean([fit[0] for fit in fits]) - mean) * np.sqrt(len(fits) / variance)
    options = {"conventions": conventions, "trend": trend, "criterion": criterion}
    assert values("ips", panel, "z", lags="0-3", **options)["Zt"] == pytest.approx(z, rel=1e-8)


def test_kpss_units_are_those_of_their_own_spans():
    panel, units = ragged(1, 2)
    method = make_method("kpss", {"bandwidth": 2})
    alone = [method.compute(as_panel(y[:, None], x[:, None])).units["LM"][0, 0] for y, x in units]
    assert method.compute(panel).units["LM"][0] == pytest.approx(alone, rel=1e-10)
    with pytest.raises(mcframe.InputError, match="needs a balanced panel"):
        make_method("kpss", {"estimator": "sur"}).compute(panel)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("pedroni", {"lags": "0-3"}),
        ("pedroni", {"lags": "1-3", "conventions": "stata"}),
        ("kao", {"lags": "0-3"}),
        ("ips", {"lags": "0-3"}),
        ("westerlund", {"lags": "0-3", "criterion": "hqic"}),
    ],
)
def test_a_search_is_the_same_alone_as_in_a_batch(name, options):
    assert not conformance.conformance_problems(make_method(name, options))


@pytest.mark.parametrize("criterion", ["bic", "hqic"])
def test_westerlund_searches_by_other_criteria(criterion):
    panel, units = ragged(3, 1)
    method = make_method("westerlund", {"lags": "0-3", "criterion": criterion})
    for (y, x), found in zip(units, method.compute(panel).units["lags"][0], strict=True):
        t, scores = np.arange(4, len(y)), []
        cost = np.log(len(t)) if criterion == "bic" else 2 * np.log(np.log(len(t)))
        for p in range(4):
            own, changes = reference.ecm_columns(y, x, "c", p, 0, t)
            left = ols(y[t] - y[t - 1], own + changes)[1]
            scores.append(len(t) * np.log(left @ left) + cost * len(own + changes))
        assert found == np.argmin(scores)


@pytest.mark.parametrize("name", ["pedroni", "kao", "ips", "westerlund"])
def test_a_criterion_needs_a_range(name):
    with pytest.raises(mcframe.InputError, match="bic needs a range of lags"):
        values(name, as_panel(*random_walks(1)), criterion="bic")


# The distortions shrink about as 1/T, and these lengths' harmonic mean is that of the balanced
# panels on which they were measured, 200.
NULL_SPANS = np.array([[300, 400], [0, 160], [50, 290], [80, 400], [0, 400]] * 4)
REPLICATIONS = 1000


@cache
def null_panels(process):
    size = (NULL_SPANS.max(), REPLICATIONS, len(NULL_SPANS))
    return cut(process(np.random.default_rng(1), size, (0,)), NULL_SPANS)


@pytest.fixture(scope="module")
def _free_the_panels():
    yield
    null_panels.cache_clear()


@pytest.mark.quick_cases(3)
@pytest.mark.usefixtures("_free_the_panels")
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(
    "name", ["pedroni", "variance-ratio", "kpss", "ips", "fisher-adf", "hadri"]
)
def test_size_is_that_of_a_balanced_panel(name, trend):
    method = make_method(name, {"trend": trend})
    statistics = method.compute(null_panels(nulls.hypotheses(method).null)).statistics
    for statistic, estimate in statistics.items():
        size = DISTORTIONS.get((f"{name} textbook {trend}", statistic), nulls.NOMINAL).size
        band = BAND * np.sqrt(size * (1 - size) / REPLICATIONS)
        assert np.mean(estimate.pvalue < 0.05) == pytest.approx(size, abs=band), statistic


def test_a_design_shows_that_statas_longest_length_ruins_the_size():
    methods = {
        "pedroni": None,
        "stata": {"method": "pedroni", "conventions": "stata"},
        "ips": {"lags": "0-1", "criterion": "bic"},
        "kpss": None,
    }
    design = design_of(methods=methods, parameters={"N": 20, "T": 60}, observed="t > 1.75 * i")
    rates = mcframe.run(design, jobs=1).summary.set_index("statistic").value
    assert rates["pedroni.group_Zrho"] < 0.1 < 0.7 < rates["stata.group_Zrho"]
    assert rates["ips.Zt"] < 0.15 < rates["kpss.pooled"]
