"""Measures, verdicts, precision and rankings of made-up replications, against plain NumPy."""

import json
from dataclasses import fields
from functools import cache
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest

from mcframe.analysis.agreement import agreement_verdict
from mcframe.analysis.curves import LEVELS, discrepancy_curve, size_power_curve
from mcframe.analysis.estimates import measure_quantity
from mcframe.analysis.failures import failure_of, warnings_of
from mcframe.analysis.precision import conservative_se, imprecise_cells, replications_for_precision
from mcframe.analysis.ranking import overall_ranking, rank_tests, size_is_off
from mcframe.analysis.summary import Finding, Summary, summarise_run
from mcframe.design.file.keys import PublishedKeys, TableKeys
from mcframe.design.plan import Plan, Printed, Row
from mcframe.engine.store.stored_run import Replications
from mcframe.errors import InputError, Location
from mcframe.measures.base import MeasureContext
from mcframe.measures.quantity import MethodStatistic, Quantity
from mcframe.measures.registry import MEASURES
from mcframe.measures.resampling import Resampler, resampler, standard_error
from mcframe.measures.scores import rejection_scores
from mcframe.simulated_pvalues import critical_value

NAN = np.nan


def close(expected):
    """Numbers to rounding error, and any labels among them exactly."""
    if isinstance(expected, dict):
        return {name: close(value) for name, value in expected.items()}
    if isinstance(expected, tuple):
        return tuple(map(close, expected))
    if isinstance(expected, str | bool | None):
        return expected
    return pytest.approx(expected, rel=1e-9, abs=1e-12, nan_ok=True)


def reloaded(value):
    """Equal to the value but not the same object, as when it is read from a run's folder."""
    return json.loads(json.dumps(value))


def statistic(name="a", label="m", tail="right", pvalue=False, warp=False, observed=None):
    parts = label, name, tail, pvalue, warp, "null", observed or name, pvalue and not warp
    return MethodStatistic(*reloaded(parts))


A, B, P = statistic("a"), statistic("b"), statistic("a", pvalue=True)


def rate(test=A, level=0.1, reference=None, null_cell=None):
    return Quantity(test.full_name, "rejection", (test,), level, reference, null_cell)


def method(columns, done=None, failures=None, warnings=None):
    """One method's replications in one cell, of which the first `done` have been run."""
    columns = {name: np.array(values, float) for name, values in columns.items()}
    count = len(next(iter(columns.values())))
    finished = np.arange(count) < (count if done is None else done)
    return Replications(columns, finished, failures or {}, warnings or {})


def plan_of(percent=False, **given):
    blank = dict.fromkeys(field.name for field in fields(Plan))
    return Plan(**blank | {"table": TableKeys(percent=percent), "lines": {}} | given)


def run_of(*cells, key="c", **plan):
    """Stands in for a StoredRun. A cell is its methods by label, or the columns of one called m."""
    cells = [
        c if isinstance(next(iter(c.values())), Replications) else {"m": method(c)} for c in cells
    ]
    return SimpleNamespace(
        plan=plan_of(**{"cells": [{key: n} for n in range(len(cells))]} | plan),
        keys=cells,
        targets=[len(next(iter(cell.values())).done) for cell in cells],
        versions={},
        fixed=[[] for _ in cells],
        stored_labels=lambda cell, labels: set(labels),
        under_other_fixed_draws=list,
        replications=lambda cell, label: cells[cell][label],
        columns=lambda cell: lambda label, name: cells[cell][label].column(name),
    )


def normal(seed, count=120, lose=None):
    values = np.random.default_rng(seed).normal(size=count)
    if lose:
        values[2::lose] = NAN
    return values


def kept(values):
    return values[~np.isnan(values)]


def resamples(*arrays):
    """The resamples written out: each replication as often as its weight says."""
    weights = resampler(*map(len, arrays)).weights.astype(int)
    return [[a.repeat(times[: len(a)]) for a in arrays] for times in weights.T]


def critical(null, level):
    """Exactly ⌊level × R⌋ of the null lie above it."""
    null = np.sort(kept(null))
    return null[-1 - int(round(level * len(null), 6))]


def power(own, null, level=0.1):
    own = kept(own)
    return np.count_nonzero(own > critical(null, level)) / len(own)


# Moments, quantiles and formulas

X, Y = 3 + 2 * normal(1, lose=9), 1 + normal(1) + normal(2, lose=14)


def figure(kind, values=X, number=None):
    return measure_quantity(run_of({"a": values}), 0, Quantity("f", kind, (A,), number=number))


def formula(text, a=X, b=Y):
    return measure_quantity(
        run_of({"a": a, "b": b}), 0, Quantity("f", "formula", (A, B), formula=text)
    )


def se_of_mean(values):
    return values.std(ddof=1) / np.sqrt(len(values))


@pytest.mark.parametrize("truth", [0, 2.5, -1])
def test_moments_have_the_usual_standard_errors(truth):
    x, n = kept(X), 106
    assert figure("mean") == close((x.mean(), se_of_mean(x), 120, 14))
    assert figure("bias", number=truth) == close((x.mean() - truth, se_of_mean(x), 120, 14))
    sd, rmse = x.std(ddof=1), np.sqrt(np.mean((x - truth) ** 2))
    se_of_variance = se_of_mean((x - x.mean()) ** 2) * n / (n - 1)
    assert figure("sd") == close((sd, se_of_variance / (2 * sd), 120, 14))
    se = se_of_mean((x - truth) ** 2) / (2 * rmse)
    assert figure("rmse", number=truth) == close((rmse, se, 120, 14))


def test_moments_of_no_value_one_value_and_a_constant():
    for kind in ("mean", "sd", "quantiles", "bias", "rmse"):
        assert figure(kind, [NAN] * 3, 0.5) == close((NAN, NAN, 3, 3))
    assert figure("mean", [NAN, 4]) == close((4, NAN, 2, 1))
    assert figure("sd", [4, 4, 4]) == figure("rmse", [4, 4, 4], 4) == (0, 0, 3, 0)


@pytest.mark.parametrize("p", [0.05, 0.9])
def test_a_quantile_resamples_the_order_statistic(p):
    se = np.std([critical(x, 1 - p) for (x,) in resamples(X)], ddof=1)
    assert figure("quantiles", number=p) == close((np.quantile(kept(X), p), se, 120, 14))


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("mean(a) / mean(b) - 3", lambda a, b: a.mean() / b.mean() - 3),
        ("sd(a) + var(2 * b)", lambda a, b: a.std(ddof=1) + 4 * b.var(ddof=1)),
        ("cov(a, b ** 2)", lambda a, b: (a - a.mean()) @ b**2 / (len(a) - 1)),
    ],
)
def test_a_formula_is_worked_out_in_each_resample(text, plain):
    lost = np.isnan(X + Y)
    a, b = np.where(lost, NAN, X), np.where(lost, NAN, Y)
    found = formula(text)
    assert (found.value, found.failed) == close((plain(kept(a), kept(b)), lost.sum()))
    # With none lost, every resample has the sample's count, and so its degrees of freedom.
    a, b = kept(a), kept(b)
    assert formula(text, a, b).se == close(np.std([plain(*r) for r in resamples(a, b)], ddof=1))


def test_a_formula_leaves_out_what_is_not_finite():
    a = np.array([0, 1, 2, 4, 5, 8.0])
    found = formula("mean(1 / a) + mean(b)", a, [9, 1, 2, NAN, 3, 4])
    assert (found.value, found.failed) == close(((1 + 1 / 2 + 1 / 5 + 1 / 8) / 4 + 2.5, 2))
    assert formula("1 / mean(0 * a)", a, a) == close((NAN, NAN, 6, 0))
    se = np.std([kept(x).mean() for (x,) in resamples(X)], ddof=1)
    assert formula("mean(a)").se == close(se)


def test_a_variance_survives_a_large_mean():
    assert formula("var(a)", 1e9 + np.arange(5), np.zeros(5)).value == close(2.5)


def test_a_figure_of_two_methods_counts_what_both_have_run():
    run = run_of({"m": method({"a": [1, 2, 6, NAN]}, 3), "n": method({"b": [1, 1, NAN, NAN]}, 2)})
    quantity = Quantity("f", "formula", (A, statistic("b", "n")), formula="mean(a + b)")
    found = measure_quantity(run, 0, quantity)
    assert (found.value, found.reps, found.failed) == (2.5, 2, 0)


# What a design's keys ask for

KNOWN = [
    statistic("t", "one", pvalue=True),
    statistic("lm", "one"),
    statistic("t", "two", pvalue=True),
    statistic("beta", "ols", tail=None),
]


def asked(kind, cell=0, known=KNOWN, **keys):
    nulls = {"size_adjust": 1000, "critical_values": 2000}
    context = MeasureContext(
        cell,
        known,
        {"s": 3},
        nulls.get,
        lambda path: Location("/".join(path)),
        {},
        {},
        lambda name: False,
    )
    return list(MEASURES[kind](**keys).quantities(context))


@pytest.mark.parametrize(
    ("kind", "keys", "names"),
    [
        ("rejection", {}, ["one.t", "two.t"]),
        ("rejection", {"critical_values": {"c": 0}}, ["one.t", "one.lm", "two.t"]),
        ("rejection", {"of": {"mine": "two"}}, ["mine"]),
        ("mean", {}, ["mean(one.t)", "mean(one.lm)", "mean(two.t)", "mean(ols.beta)"]),
        ("sd", {"of": "one", "short_names": True}, ["sd(t)", "sd(lm)"]),
        ("sd", {"of": ["beta", "two.t"]}, ["sd(ols.beta)", "sd(two.t)"]),
        ("sd", {"of": {"mine": "lm"}}, ["mine"]),
        ("quantiles", {"of": "lm"}, ["q0.05(one.lm)"]),
        ("quantiles", {"of": {"q": "lm"}}, ["q"]),
        ("quantiles", {"of": {"q": "lm"}, "probabilities": [0.1, 0.9]}, ["q0.1(q)", "q0.9(q)"]),
    ],
)
def test_the_figures_that_a_measure_names(kind, keys, names):
    assert [quantity.name for quantity in asked(kind, **keys)] == names


def test_quantities_carry_their_numbers_and_statistics():
    assert [q.level for q in asked("rejection", of="two")] == [0.05]
    assert [q.level for q in asked("rejection", of="two", level=[0.1, 0.01])] == [0.1, 0.01]
    assert [q.number for q in asked("quantiles", of="lm", probabilities=0.9)] == [0.9]
    assert [q.number for q in asked("bias", of="beta", true="2 * s")] == [6]
    text = "sqrt(cov(beta, abs(lm))) / mean(beta + 1) + sd(lm) * var(lm)"
    (found,) = asked("formula", of={"f": text})
    assert (found.name, found.statistics) == ("f", (KNOWN[3], KNOWN[1]))


@pytest.mark.parametrize(
    ("key", "cell", "reference", "null_cell"),
    [
        ("size_adjust", 0, 1000, 1000),
        ("size_adjust", 1000, None, 1000),
        ("size_adjust", 1001, 1000, 1000),
        ("critical_values", 0, 2000, 2000),
        ("critical_values", 2000, 2000, 2000),
    ],
)
def test_only_size_adjustment_leaves_its_null_cell_raw(key, cell, reference, null_cell):
    (found,) = asked("rejection", reloaded(cell), of="two", **{key: {"c": 0}})
    assert (found.reference, found.null_cell) == (reference, null_cell)


@pytest.mark.parametrize(
    ("kind", "keys", "cause"),
    [
        ("rejection", {"size_adjust": {"c": 0}, "critical_values": {"c": 0}}, "not both"),
        ("rejection", {"of": "beta"}, "ols.beta is no test"),
        ("rejection", {"of": "lm"}, "one.lm has no p-value"),
        ("rejection", {"known": KNOWN[1::2]}, "no statistic here has a p-value"),
        ("mean", {"of": "t"}, "could be one.t or two.t"),
        ("mean", {"of": "betta"}, "Did you mean 'beta'"),
        ("mean", {"of": {"f": "one"}}, "of/f: 'one' has several .* such as one.t"),
        ("formula", {"of": "mean(lm)"}, "needs a name"),
        ("formula", {"of": {"f": "1 + 2"}}, "uses no statistic"),
        ("formula", {"of": {"f": "abs(lm)"}}, "'lm' is no parameter, so it must stand inside"),
        (
            "formula",
            {"of": {"f": "mean(lm[i])"}},
            "only a list among the parameters takes an index",
        ),
        ("formula", {"of": {"f": "mean(abs(sd(lm)))"}}, "none inside another"),
        ("formula", {"of": {"f": "mean(lm, beta)"}}, "write mean"),
        ("formula", {"of": {"f": "cov(lm)"}}, "write mean"),
        ("formula", {"of": {"f": "meen(lm)"}}, "unknown function 'meen'.* sd, cov"),
    ],
)
def test_a_measure_that_makes_no_sense_is_refused(kind, keys, cause):
    with pytest.raises(InputError, match=cause):
        asked(kind, **keys)


# Rejection rates and scores

NULL, OWN = normal(3, 150, lose=11), 1 + normal(3, lose=17) + 0.5 * normal(4)


def test_a_raw_rate_counts_pvalues_strictly_below_the_level():
    def raw(*pvalues):
        return measure_quantity(run_of({"a.pvalue": pvalues}), 0, rate(P))

    assert raw(0, 0.09, 0.1, 0.5, NAN, 1, 0.7, 0.2) == close((2 / 7, np.sqrt(10 / 7**3), 8, 1))
    assert raw(0, 0.5) == close((0.5, np.sqrt(1 / 8), 2, 0))
    assert raw(0.01) == (1, 0, 1, 0)
    assert raw(NAN, NAN) == close((NAN, NAN, 2, 2))


@pytest.mark.parametrize(
    ("tail", "turn"), [("right", np.positive), ("left", np.negative), ("both", np.abs)]
)
def test_adjusted_power_resamples_the_null_and_the_alternative_together(tail, turn):
    found = measure_quantity(
        run_of({"a": NULL}, {"a": OWN}), 1, rate(statistic(tail=tail), reference=0)
    )
    se = np.std([power(*r) for r in resamples(turn(OWN), turn(NULL))], ddof=1)
    assert found == close((power(turn(OWN), turn(NULL)), se, 120, 7))


def test_warp_speed_takes_its_critical_value_from_its_own_draws_unless_there_is_a_null():
    warp = statistic(tail="left", pvalue=True, warp=True)
    run = run_of({"a": -NULL}, {"a": -OWN, "a.draw": 2 * NULL[:120]})
    assert measure_quantity(run, 1, rate(warp)).value == power(OWN, -2 * NULL[:120])
    assert measure_quantity(run, 1, rate(warp, reference=0)).value == power(OWN, NULL)


@pytest.mark.parametrize(
    ("level", "count", "rejected"), [(0.29, 100, 29), (0.05, 119, 5), (0.01, 99, 0), (0.99, 10, 9)]
)
def test_a_null_cell_rejects_exactly_at_the_level_even_if_all_its_values_tie(
    level, count, rejected
):
    for values in (np.arange(count), np.zeros(count)):
        found = measure_quantity(run_of({"a": [*values, NAN]}), 0, rate(level=level, reference=0))
        assert found == (rejected / count, 0, count + 1, 1)


def test_a_cell_or_a_null_with_no_value_gives_no_rate():
    run = run_of({"a": [NAN] * 4}, {"a": [1, 2, 3, 4]})
    assert measure_quantity(run, 1, rate(reference=0)) == close((NAN, NAN, 4, 0))
    assert measure_quantity(run, 0, rate(reference=1)) == close((NAN, NAN, 4, 4))
    assert measure_quantity(run, 0, rate(reference=0)) == close((NAN, NAN, 4, 4))


def test_the_lot_favours_no_part_of_a_run():
    columns = run_of({"a": np.zeros(1000)}).columns(0)
    own, null = rejection_scores(A, columns, columns)
    assert own.tolist() == null.tolist()
    assert len(set(own)) == 1000
    chosen = own > critical(null, 0.1)
    # A fair lot would give each fifth 20, with a standard deviation of 4.
    for fifths in (chosen.reshape(5, 200), chosen.reshape(200, 5).T):
        assert fifths.sum(axis=1) == pytest.approx(20, abs=8)


def order_of(values, pvalues, null_values, null_pvalues, tail):
    """The replications with a score, from the least extreme to the most."""
    run = run_of(
        *({"a": v, "boot.pvalue": p} for v, p in ((values, pvalues), (null_values, null_pvalues)))
    )
    test = statistic("boot", tail=tail, pvalue=True, observed="a")
    own = rejection_scores(test, run.columns(0), run.columns(1))[0]
    return np.argsort(own)[: len(kept(own))].tolist()


def test_the_pvalue_comes_before_the_statistic_and_a_missing_statistic_last():
    found = order_of(
        [9, 1, 2, 5, NAN, -3], [0.5, 0.1, 0.1, NAN, 0.1, 0.1], [0, 1], [0.6, 0.2], "right"
    )
    assert found == [0, 4, 5, 1, 2]


GRID = np.arange(-10.0, 11)
ORDERS = {"left": [3, 2, 1, 0], "right": [0, 1, 2, 3], "both": [1, 2, 0, 3]}


@pytest.mark.parametrize("declared", ORDERS)
@pytest.mark.parametrize("shown", ORDERS)
def test_equal_pvalues_are_ordered_on_the_side_that_the_null_shows(declared, shown):
    pvalues = {"left": GRID + 11, "right": 11 - GRID, "both": 21 - 2 * abs(GRID)}[shown] / 22
    null = [*(GRID + 7), NAN, 50], [*pvalues, 1, NAN]
    assert order_of([4, 6, 9, 11], [0] * 4, *null, declared) == ORDERS[shown]


@pytest.mark.parametrize("declared", ORDERS)
@pytest.mark.parametrize("null", [([1, 2, 3], [0.5] * 3), ([NAN], [NAN])])
def test_the_declared_tail_holds_where_the_pvalues_show_none(declared, null):
    assert order_of([-2.1, -1.9, 2, 2.2], [0] * 4, *null, declared) == ORDERS[declared]


def test_a_two_sided_statistic_is_centred_where_its_pvalue_is_largest():
    # The null is skewed, so that its median, 3, is no centre.
    null = np.arange(-8.0, 15)
    assert order_of([-2, 1, 3, -4], [0] * 4, null, 1 / (1 + abs(null)), "both") == [1, 0, 2, 3]


@pytest.mark.parametrize(
    ("declared", "side"), [("left", "left"), ("both", "both"), ("right", "both")]
)
def test_the_declared_tail_yields_only_to_one_that_is_clearly_better(declared, side):
    # Two-sided about 0, with so little on the right that the left tail fits nearly as well.
    null = np.arange(-20.0, 4)
    assert order_of([-3, -1, 2, 4], [0] * 4, null, 1 / (1 + abs(null)), declared) == ORDERS[side]


def test_a_declared_two_sided_test_stays_so_if_its_null_reaches_only_one_side():
    null = np.arange(-20.0, 1)
    assert order_of([-3, -1, 2, 4], [0] * 4, null, 1 / (1 - null), "both") == ORDERS["both"]


def test_pvalues_of_zero_count_in_finding_the_side():
    # The far left has the larger p-value, so that the test cannot be two-sided.
    null = [-90, -70, -50, -30, -25, -22, -20, -19, -18, -17], [0.5] * 7 + [0] * 3
    assert order_of([-40, -31, -22, -21], [0] * 4, *null, "left") == ORDERS["right"]


# Resampling


def test_each_resample_draws_as_many_as_there_are():
    weights = resampler(120, 80).weights
    assert weights.shape == (120, 200)
    assert (weights.sum(axis=0) == 120).all()
    # A count's variance is 1 - 1/120, and 24,000 counts give it to about 0.011.
    assert weights.var() == pytest.approx(1 - 1 / 120, abs=0.035)
    assert [resampler(n).groups for n in (10_000, 10_001)] == [10_000, 10_000]


@pytest.mark.parametrize(
    ("count", "groups", "level"),
    [(30, 30, 0.01), (30, 30, 0.99), (900, 900, 0.5), (3000, 700, 0.1), (3000, 700, 0.95)],
)
def test_resampled_critical_values_and_rates_equal_those_written_out(count, groups, level):
    null, own = normal(5, count, lose=13), np.round(normal(6, count, lose=7), 2)
    shared = Resampler(groups)
    times = shared.weights[np.arange(count) % groups].T.astype(int)
    expected = np.array([critical(null.repeat(t), level) for t in times])
    assert shared.critical_values(null, level).tolist() == expected.tolist()
    # Rounded, so that scores fall on the thresholds.
    thresholds = np.round(expected, 2)
    above = (times * (own > thresholds[:, None])).sum(axis=1) / (times @ ~np.isnan(own))
    assert shared.share_above(own, thresholds).tolist() == above.tolist()


def test_a_long_run_counts_every_score_between_the_thresholds_once():
    shared, own, thresholds = Resampler(3), np.linspace(0, 1, 10_500), np.linspace(0, 1, 200)
    above = [(own[g::3, None] > thresholds).sum(axis=0) for g in range(3)]
    expected = (shared.weights * above).sum(axis=0) / 10_500
    assert shared.share_above(own, thresholds).tolist() == expected.tolist()


def test_a_level_of_one_has_the_smallest_score_for_its_critical_value():
    assert critical_value(np.array([3, NAN, 1, 2]), 1) == 1


def test_a_standard_error_needs_two_finite_resamples():
    assert standard_error(np.array([1, NAN, np.inf, 3])) == close(np.sqrt(2))
    assert np.isnan(standard_error(np.array([1, NAN])))


# Agreement with print


def printed_run(*cells, replications=500, percent=False, rows=(), **keys):
    published = PublishedKeys(values="", replications=replications, **reloaded(keys))
    return run_of(*cells, published=published, percent=percent, rows=rows)


def judged(run, quantity, text, status="ok"):
    """The verdict on the last cell."""
    cell = len(run.keys) - 1
    return agreement_verdict(
        run, Row(cell, {}, quantity, Printed(text, status)), measure_quantity(run, cell, quantity)
    )


def assert_band(run, quantity, variance, scale=1):
    """On each side, the verdict turns where the gap is 3 standard errors. `variance` is that of
    the difference, given the printed value."""
    ours = measure_quantity(run, len(run.keys) - 1, quantity).value
    for side in (-1, 1):
        gap = 0
        for _ in range(40):
            gap = 3 * np.sqrt(variance(ours + side * gap))
        texts = [f"{scale * (ours + side * gap * f):.12f}" for f in (1 - 1e-6, 1 + 1e-6)]
        assert [judged(run, quantity, text) for text in texts] == ["agree", "disagree"]


@pytest.mark.parametrize("noise", ["slope", "resample"])
@pytest.mark.parametrize("scale", [1, 100])
def test_the_band_of_a_raw_rate_pools_both_rates(noise, scale):
    cell = {"a.pvalue": [0] * 30 + [1] * 60 + [NAN] * 10}
    run = printed_run(cell, percent=scale == 100, critical_value_noise=noise)

    def variance(printed):
        p = (500 * printed + 30) / 590
        return (1 / 500 + 1 / 90) * p * (1 - p)

    assert_band(run, rate(P), variance, scale)


@pytest.mark.parametrize(
    ("level", "given", "step"),
    [
        (0.2, None, 2 * np.sqrt(0.16 * (1 / 500 + 1 / 113))),
        (0.2, 0.05, 0.05),
        # A size cannot be negative.
        (0.02, None, 0.02),
        (0.1, 0.3, 0.1),
    ],
)
def test_the_band_of_adjusted_power_has_the_slope_of_power(level, given, step):
    run = printed_run({"a": NULL}, {"a": OWN}, slope_step=given)
    slope = (power(OWN, NULL, level + step) - power(OWN, NULL, level - step)) / (2 * step)
    assert slope > 0

    def variance(printed):
        p = (500 * printed + 113 * power(OWN, NULL, level)) / 613
        return (1 / 500 + 1 / 113) * (p * (1 - p) + level * (1 - level) * slope**2)

    assert_band(run, rate(level=level, reference=0), variance)


@pytest.mark.parametrize("quantity", [rate(reference=0), Quantity("f", "mean", (A,))])
def test_other_bands_scale_our_variance_to_both_counts(quantity):
    run = printed_run({"a": NULL}, {"a": OWN}, critical_value_noise="resample")
    se = measure_quantity(run, 1, quantity).se
    assert_band(run, quantity, lambda printed: se**2 * 113 * (1 / 500 + 1 / 113))


@pytest.mark.parametrize(("theirs", "fewer"), [(500, 113), (50, 50)])
def test_a_resampled_band_is_never_narrower_than_one_replication(theirs, fewer):
    cells = {"a": NULL}, {"a": OWN + 50}
    run = printed_run(*cells, replications=theirs, critical_value_noise="resample")
    assert_band(run, rate(reference=0), lambda printed: 1 / fewer**2)


def test_half_a_printed_unit_widens_the_band():
    def exact(value, text):
        run = printed_run({"a": [value] * 2}, percent=True)
        return judged(run, Quantity("f", "mean", (A,)), text)

    assert [exact(v, "1.2") for v in (1.149, 1.15, 1.25, 1.251)] == [
        "disagree",
        "agree",
        "agree",
        "disagree",
    ]
    assert exact(1.21, "1.20") == "disagree"
    # Against our 0 of 150, 3 standard errors are 5.86% at a printed 6%, and 6.30% at 7%.
    run = printed_run({"a.pvalue": [1] * 150}, percent=True)
    found = [judged(run, rate(P), text) for text in ("0", "6", "6.0", "7")]
    assert found == ["agree", "agree", "disagree", "disagree"]


def test_verdicts_that_are_no_comparison():
    run, mean = printed_run({"a": [NAN, NAN]}), Quantity("f", "mean", (A,))
    assert [judged(run, mean, "1", s) for s in ("suspect", "missing", "ok", "recovered")] == [
        "suspect",
        "missing",
        "no value",
        "no value",
    ]
    assert (
        agreement_verdict(run, Row(0, {}, mean), measure_quantity(run, 0, mean))
        == "no printed value"
    )
    assert judged(run_of({"a": [1, 2]}), mean, "1") == ""


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        (NULL, True),
        (NULL[:100] * (1 + 1e-9), True),
        (np.r_[NAN, NULL[1:], 5, 6], True),
        (NULL * (1 + 1e-5), False),
        (np.r_[NULL[:-1], 9], False),
        (np.where(np.isnan(NULL), 1, NAN), False),
    ],
)
def test_a_figure_holds_by_construction_if_it_has_its_nulls_very_draws(own, expected):
    found = judged(printed_run({"a": NULL}, {"a": own}), rate(reference=0), "0.1")
    assert (found == "by construction") == expected


def test_draws_of_zero_count_in_whether_a_figure_holds_by_construction():
    def said(null, own):
        return judged(printed_run({"a": null}, {"a": own}), rate(reference=0), "0.1")

    assert said([0, 0, NAN], [0, 0, 0]) == "by construction"
    assert said([0, 1, 2], [5, 1, 2]) != "by construction"


def finding(quantity=None, value=0.5, se=0.05, reps=110, failed=10, cell=0, said="", apart=None):
    return Finding(Row(cell, {}, quantity or rate(P), apart=apart), value, se, reps, failed, said)


def test_the_score_counts_no_value_against_us_and_leaves_out_what_is_set_apart():
    said = ["agree", "agree", "disagree", "no value", "suspect", "by construction"]
    findings = [finding(said=s) for s in said]
    findings += [finding(said=s, apart="why") for s in ("agree", "disagree", "suspect")]
    plan = printed_run({"a": [1]}).plan
    assert Summary(plan, findings, [], 1, 1).agreement() == {
        "compared": 4, "agree": 2, "disagree": 1, "no value": 1, "suspect": 2, "by construction": 1,
        "apart compared": 2, "apart agree": 1, "apart disagree": 1,
    }  # fmt: skip
    assert Summary(plan, [], [], 1, 1).agreement() == {"compared": 0, "agree": 0}
    assert Summary(plan_of(), findings, [], 1, 1).agreement() == {}


# Precision

MEAN = Quantity("f", "mean", (A,))


def agresti_coull(hits, count):
    p = (hits + 2) / (count + 4)
    return np.sqrt(p * (1 - p) / (count + 4))


@pytest.mark.parametrize("scale", [1, 100])
@pytest.mark.parametrize(
    ("quantity", "value", "se", "expected"),
    [
        (rate(P), 0, 0, agresti_coull(0, 101)),
        (rate(P), 1, 0, agresti_coull(101, 101)),
        (rate(P), 2 / 101, 0.0139, agresti_coull(2, 101)),
        (rate(reference=999), 9 / 101, 0.01, agresti_coull(9, 101)),
        (rate(reference=999), 0.5, 0.08, 0.08),
        (rate(reference=999), 1, 0, agresti_coull(101, 101)),
        (rate(reference=1001), 1, 0, agresti_coull(101, 101)),
        (rate(reference=1000), 0.1, 0, 0),
        (rate(P), NAN, NAN, NAN),
        (MEAN, 7, 0.001, 0.001),
        (MEAN, 7, 0, agresti_coull(0, 101)),
    ],
)
def test_a_standard_error_of_zero_is_believed_only_by_construction(
    quantity, value, se, expected, scale
):
    found = finding(quantity, value * scale, se * scale, reps=113, failed=12, cell=reloaded(1000))
    assert conservative_se(found, scale) == close(expected)


def test_a_cell_is_as_imprecise_as_its_worst_figure_and_those_that_it_serves():
    findings = [
        finding(MEAN, se=0.3),
        finding(MEAN, se=0.2),
        finding(MEAN, se=0.1, cell=1),
        finding(MEAN, se=0.05, cell=1),
        finding(MEAN, se=NAN, cell=2),
        finding(rate(reference=4), 50, se=15, cell=3),
        finding(rate(reference=4), 50, se=25, cell=5),
    ]
    summary = Summary(plan_of(percent=True), findings, [], 1, 1)
    assert imprecise_cells(summary, 0.1) == close({0: 3, 2: 1, 3: 1.5, 4: 2.5, 5: 2.5})


@pytest.mark.parametrize(
    ("se", "target", "cap", "expected"),
    [
        (0.1, 150, 10**6, 150),
        (NAN, 150, 10**6, 150),
        # 5% beyond the square of the ratio, up to the next hundred.
        (0.11, 150, 10**6, 200),
        (0.25, 10_000, 10**6, 65_700),
        (0.3, 1000, 10**6, 9500),
        # At most ten times further, and never beyond the cap or backwards.
        (0.4, 1000, 10**6, 10_000),
        (1e200, 1000, 10**6, 10_000),
        (0.3, 1000, 2345, 2345),
        (0.3, 1000, 500, 1000),
    ],
)
def test_the_replications_that_a_precision_asks_for(se, target, cap, expected):
    summary = Summary(plan_of(), [finding(MEAN, se=se, cell=1)], [], 1, 1)
    assert replications_for_precision(summary, [70, target], 0.1, cap) == [70, expected]


# The size flag, the ranking and the curves


@pytest.mark.parametrize(("level", "count"), [(0.05, 1900), (0.2, 150)])
def test_a_size_is_flagged_beyond_three_binomial_standard_errors(level, count):
    def flags(quantity):
        se = np.sqrt(level * (1 - level) / count)
        values = [level + z * se for z in (-3.001, -2.999, 0, 2.999, 3.001, NAN)]
        return [bool(size_is_off(finding(quantity, v, reps=count + 70, failed=70))) for v in values]

    assert flags(rate(P, level, null_cell=0)) == [True, False, False, False, True, False]
    assert not any(flags(rate(P, level, null_cell=1)))
    assert not size_is_off(finding(rate(P, level, null_cell=0), NAN, reps=5, failed=5))


def ranked(*cells, **plan):
    """Each column is a test. The first cell is the null of the others."""
    rows = [
        Row(cell, {}, rate(statistic(name), reference=0, null_cell=0))
        for cell, columns in enumerate(cells)
        for name in columns
    ]
    run = run_of(*cells, rows=rows, **plan)
    return rank_tests(run, summarise_run(run))


@cache
def rivals():
    """Five tests in a null and two alternatives, with their power in the sample and resamples."""
    shifts = {"a": 0.3, "b": 1.4, "c": 0.8, "d": 1.1, "e": 2.5}
    noise = {name: normal(7) + 0.5 * normal(8 + n) for n, name in enumerate(shifts)}
    cells = [{name: noise[name] + c * shifts[name] for name in shifts} for c in (0, 0.7, 1.2)]
    powers = {}
    for name in shifts:
        sample = [cell[name] for cell in cells]
        powers[f"m.{name}"] = np.array(
            [
                [power(own, null) for own in others]
                for null, *others in [sample, *resamples(*sample)]
            ]
        )
    return cells, powers


@pytest.mark.parametrize(("scope", "weights"), [("all", [0.5, 0.5]), (1, [1, 0]), (2, [0, 1])])
def test_the_ranking_has_paired_errors_in_each_alternative_and_on_average(scope, weights):
    cells, powers = rivals()
    ranking, differences = ([r for r in part if r["c"] == scope] for part in ranked(*cells))
    value = {test: (p @ weights)[0] for test, p in powers.items()}
    draws = {test: (p @ weights)[1:] for test, p in powers.items()}
    order = sorted(value, key=value.get, reverse=True)
    gaps = {}
    for better, test in combinations(order, 2):
        gap, se = value[better] - value[test], np.std(draws[better] - draws[test], ddof=1)
        gaps[test, better] = {
            "versus": better,
            "difference": gap,
            "difference_se": se,
            "tie": bool(gap <= 2 * se),
        }
    assert {gap["tie"] for gap in gaps.values()} == {True, False}
    assert len(differences) == 10
    for found in differences:
        test = found["statistic"]
        assert found == close({"c": scope, "statistic": test} | gaps[test, found["versus"]])
    rank, blank = 1, dict.fromkeys(["versus", "difference", "difference_se", "tie"])
    for found, test, above in zip(ranking, order, [None, *order[:-1]], strict=True):
        rank = max(rank, 1 + sum(not gap["tie"] for (t, _), gap in gaps.items() if t == test))
        own = {
            "c": scope,
            "statistic": test,
            "rank": rank,
            "power": value[test],
            "se": draws[test].std(ddof=1),
        }
        assert found == close(own | gaps.get((test, above), blank))


def rejecting(*spans):
    """A null and an alternative in which each test rejects in its own span of 200 replications,
    whatever the critical value."""
    r = np.arange(200)
    own = {
        name: np.where((a <= r) & (r < b), 999, -999)
        for name, (a, b) in zip("abc", spans, strict=True)
    }
    return dict.fromkeys(own, r), own


@pytest.mark.parametrize(
    ("spans", "ranks"),
    [
        # Equal tests tie, with a gap and an error of 0.
        ([(0, 100), (0, 100), (0, 50)], [1, 1, 3]),
        # A gap of n nested rejections is about √n errors: 2 is a tie, and 8 is none.
        ([(0, 100), (0, 98), (0, 90)], [1, 1, 3]),
        # The last is too noisy for either to beat, yet cannot pass the one above.
        ([(0, 100), (0, 90), (112, 200)], [1, 2, 2]),
    ],
)
def test_ties_in_the_ranking(spans, ranks):
    found = overall_ranking(ranked(*rejecting(*spans))[0])
    assert [(r["statistic"], r["rank"]) for r in found] == list(
        zip(["m.a", "m.b", "m.c"], ranks, strict=True)
    )


def test_the_overall_ranking_has_only_the_tests_with_a_figure_in_every_alternative():
    null, own = rejecting((0, 100), (0, 80), (0, 60))
    ranking, _ = ranked(null, own, own | {"a": [NAN] * 200})
    assert [(r["c"], r["statistic"][-1]) for r in ranking] == [
        ("all", "b"), ("all", "c"), (1, "a"), (1, "b"), (1, "c"), (2, "b"), (2, "c"),
    ]  # fmt: skip
    assert overall_ranking(ranking[2:]) == []
    assert ranked(null) == ([], [])


def test_a_key_called_power_and_a_case_called_all_leave_the_ranking_whole():
    null, own = rejecting((0, 100), (0, 80), (0, 60))
    cells = [{"power": name} for name in ("none", "all", "a")]
    ranking, _ = ranked(null, own, rejecting((0, 50), (0, 40), (0, 30))[1], cells=cells)
    found = [(r["power_"], r["power"]) for r in overall_ranking(reloaded(ranking))]
    assert found == [("all", close(p)) for p in (0.375, 0.3, 0.225)]


def test_the_curves_are_the_rates_at_each_level():
    levels = np.arange(1, 51) / 200
    assert LEVELS.tolist() == close(levels.tolist())
    pvalues = 1 / (1 + np.exp(2 * OWN))
    run = run_of({"a": NULL}, {"a": OWN, "a.pvalue": pvalues, "a.draw": -NULL[:120]})
    assert size_power_curve(run, 1, 0, A).tolist() == [power(OWN, NULL, a) for a in levels]
    assert discrepancy_curve(run, 1, P) == close([np.mean(kept(pvalues) < a) - a for a in levels])
    warp = statistic(pvalue=True, warp=True)
    assert discrepancy_curve(run, 1, warp) == close(
        [power(OWN, -NULL[:120], a) - a for a in levels]
    )


# Failures, warnings and the summary


def test_a_failure_is_a_missing_value_in_what_figures_rest_on():
    columns = {
        "a": [1, 1, 1, NAN, 1, 1, NAN],
        "a.pvalue": [1, 1, NAN, NAN, NAN, 1, NAN],
        "b": [1, 1, NAN, 1, 1, NAN, NAN],
        "c": [1, 1, 1, 1, 1, 1, NAN],
    }
    run, cause = run_of({"m": method(columns, done=6)}), "it returned no finite value for "
    assert failure_of(run, 0, "m", [A]) == (0, "m", 1, 4, cause + "a", 6)
    assert failure_of(run, 0, "m", [P]) == (0, "m", 3, 3, cause + "a", 6)
    assert failure_of(run, 0, "m", [A, B]) == (0, "m", 3, 3, cause + "b", 6)
    assert failure_of(run, 0, "m", [P, B]) == (0, "m", 4, 3, cause + "a, b", 6)
    assert failure_of(run, 0, "m", [statistic(pvalue=True, warp=True)]).times == 1
    assert (
        failure_of(run, 0, "m", [statistic("c"), statistic("a", "l"), statistic("a", "n")]) is None
    )


def test_a_failure_is_found_by_the_methods_label():
    run = run_of({"kao": method({"a": [1, NAN]})})
    assert failure_of(run, 0, "kao", [statistic(label="kao")]).replication == 2


def test_a_stored_cause_comes_before_a_missing_value():
    stored = method({"a": [NAN, 1, 1, NAN, 1, NAN]}, failures={5: "later", 3: "singular"})
    assert failure_of(run_of({"m": stored}), 0, "m", [A]) == (0, "m", 3, 4, "singular", 6)
    assert failure_of(run_of({"m": stored}), 0, "m", []) == (0, "m", 2, 4, "singular", 6)


def test_warnings_come_commonest_first_and_beyond_three_the_rest_are_one():
    def warned(**warnings):
        run = run_of({"m": method({"a": np.zeros(12)}, done=10, warnings=warnings)})
        return [(w.message, w.times, w.replication, w.reps) for w in warnings_of(run, 0, "m")]

    three = {"a": [7], "c": [5, 3, 9], "b": [1]}
    assert warned(**three) == [("c", 3, 4, 10), ("b", 1, 2, 10), ("a", 1, 8, 10)]
    assert warned(b=[4], a=[4]) == [("a", 1, 5, 10), ("b", 1, 5, 10)]
    assert warned(**three, d=[7, 8], e=[7])[1:] == [
        ("d", 2, 8, 10),
        ("3 other messages, such as b", 2, 2, 10),
    ]
    assert warned(**three, d=[7, 8])[2] == ("2 other messages, such as b", 2, 2, 10)


def test_a_summary_has_the_plans_order_the_tables_unit_and_the_true_counts():
    def broken(cause):
        return method({"a": [NAN] * 5}, done=1, failures={0: cause})

    first = {
        "m": method({"a": [1, 2, 6, 3, NAN], "a.pvalue": [0, 1, 1, 1, NAN]}, 4),
        "n": broken("one"),
    }
    second = {
        "m": method({"a": [2, 4, NAN, NAN, NAN]}, 3, warnings={"odd": [1]}),
        "n": broken("two"),
    }
    rows = [Row(1, {}, MEAN), Row(0, {}, rate(P), Printed("25")), Row(1, {}, MEAN, Printed("90"))]
    summary = summarise_run(printed_run(first, second, rows=rows, percent=True))
    assert [f.row for f in summary.findings] == rows
    assert [f[1:] for f in summary.findings] == [
        close((3, 1, 3, 1, "no printed value")),
        close((25, 100 * np.sqrt(3 / 64), 4, 0, "agree")),
        close((3, 1, 3, 1, "disagree")),
    ]
    assert (summary.done, summary.wanted, summary.finished) == (9, 20, False)
    assert Summary(summary.plan, [], [], reloaded(1000), 1000).finished
    assert [f[:3] for f in summary.failures] == [(0, "n", 1), (1, "m", 1), (1, "n", 1)]
    assert summary.warned == [(1, "m", 1, 2, "odd", 3)]
    assert summary.without_value == {"n": "one"}


def test_a_null_cell_with_no_figure_of_its_own_reports_its_missing_values():
    summary = summarise_run(
        run_of({"a": [1, 2]}, {"a": [1, NAN]}, rows=[Row(0, {}, rate(reference=1))])
    )
    assert [f[:4] for f in summary.failures] == [(1, "m", 1, 2)]
