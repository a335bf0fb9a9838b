"""What every bundled method must do. A method gets these tests by being registered.

nulls.py has the processes, and distortions.csv the sizes that are known not to be nominal.
"""

import csv
from functools import cache

import nulls
import numpy as np
import pytest
from helpers import ROOT
from scipy import stats

from mcframe import InputError
from mcframe.method_lookup import make_method, method_class
from mcframe.methods.registry import BUNDLED
from mcframe.panel import Panel
from mcframe.plugins import conformance

# In standard errors. With some 600 figures, a sound suite has about a 5% chance of one beyond it.
BAND = 4
# Tests whose p-value is not the normal tail of their z, and the most by which the two differ.
NOT_NORMAL = {"kpss": 0.04}


def read_distortions():
    lines = (ROOT / "tests/methods/distortions.csv").read_text("utf-8").splitlines()
    rows = list(csv.reader(line for line in lines if not line.startswith("#")))[1:]
    return {
        (label, name): nulls.PvalueSummary(*map(float, figures)) for label, name, *figures in rows
    }


def other_settings(name):
    """Options that take a method down another path, one at a time."""
    kind = method_class(name)
    fields = kind.model_fields
    flags = [{o: not field.default} for o, field in fields.items() if field.annotation is bool]
    searches = {o: [0, 2] for o, field in fields.items() if isinstance(field.default, tuple)}
    searches.pop(kind.extra_option, None)
    settings = [{}, *flags]
    if searches:
        settings.append(searches)
    if "instrument_lags" in fields:
        settings.append({"instrument_lags": 2})
    if "bandwidth" in fields:
        settings.append({"bandwidth": 2})
    return settings


def every_setting(name):
    for options in nulls.variants(name).values():
        for other in other_settings(name):
            if nulls.is_served(name, options | other):
                yield options | other, make_method(name, options | other)


DISTORTIONS = read_distortions()
TESTS = {label: m for name in BUNDLED for label, m in nulls.tests_of(name).items()}
WITH_PVALUES = {label: m for name in BUNDLED for label, m in nulls.with_pvalues(name).items()}


@cache
def under_the_null(label):
    method = WITH_PVALUES[label]
    return nulls.simulate(method, nulls.hypotheses(method).null, nulls.scale(method).replications)


def extremeness(values, tail):
    return {"left": -values, "right": values, "both": np.abs(values)}[tail]


@pytest.mark.quick_cases(10)
@pytest.mark.parametrize("label", WITH_PVALUES)
def test_size_and_the_spread_of_pvalues(label):
    method, wrong = WITH_PVALUES[label], []
    count = nulls.scale(method).replications
    for name in (s.name for s in nulls.declared(method) if s.has_pvalue):
        expected = DISTORTIONS.get((label, name), nulls.NOMINAL)
        found, errors = nulls.measure(method, nulls.pvalues(method, under_the_null(label)[name]))
        errors = errors._replace(size=np.sqrt(expected.size * (1 - expected.size)))
        # A stated figure has a Monte Carlo error of its own.
        share = (1 + ((label, name) in DISTORTIONS) / nulls.LONG_RUN) / count
        for figure, got, want, error in zip(found._fields, found, expected, errors, strict=True):
            if not abs(got - want) <= (band := BAND * error * np.sqrt(share)):
                wrong.append(f"{name}: {figure} is {got:.3f}, not {want:.3f} ± {band:.3f}")
    assert not wrong


def test_each_stated_distortion_belongs_to_a_statistic():
    known = {(label, s.name) for label, m in WITH_PVALUES.items() for s in nulls.declared(m)}
    assert set(DISTORTIONS) <= known


@pytest.mark.quick_cases(10)
@pytest.mark.parametrize("label", [label for label, m in WITH_PVALUES.items() if not m.draws])
def test_the_pvalue_is_the_declared_tail_of_z_and_of_the_value(label):
    method = WITH_PVALUES[label]
    for name, tail, *_ in (s for s in nulls.declared(method) if s.has_pvalue):
        value, z, pvalue, *_ = under_the_null(label)[name]
        # Every negative Hausman statistic has the p-value 1.
        ranked = stats.spearmanr(extremeness(value, tail)[pvalue < 1], pvalue[pvalue < 1])
        assert ranked.statistic < -0.999, name
        if z is not None:
            normal = stats.norm.sf(extremeness(z, tail)) * (2 if tail == "both" else 1)
            assert np.abs(pvalue - normal).max() < NOT_NORMAL.get(method.name, 1e-12), name


@pytest.mark.quick_cases(30)
@pytest.mark.parametrize("label", TESTS)
def test_power_lies_on_the_declared_side(label):
    method = TESTS[label]
    simulate = cache(lambda process: nulls.simulate(method, process, 20))
    for name, tail, has_pvalue, *_ in nulls.declared(method):
        null, alternatives = nulls.hypotheses(method, name)
        usual, found = simulate(null), [simulate(process) for process in alternatives]
        critical = np.quantile(extremeness(usual[name].value, tail), 0.9)
        for estimate in (estimates[name] for estimates in found):
            assert np.median(extremeness(estimate.value, tail)) > critical, name
            assert not has_pvalue or np.median(nulls.pvalues(method, estimate)) < 0.01, name
        if tail == "both" and method.hypothesis not in nulls.ONE_SIDED:
            sides = {np.sign(np.median(estimates[name].value)) for estimates in found}
            assert sides == {-1, 1}, f"{name} needs an alternative on each side"


def changed(panel):
    """The panel after each of the changes that a method may claim to ignore."""
    rng, (units, periods, regressors) = np.random.default_rng(1), panel.shape
    y, x, order = panel.y, panel.x, np.roll(np.arange(units)[::-1], 2)
    own = rng.normal(size=(1 + regressors, 1, 1, units))
    time = np.arange(periods)[:, None, None]
    return {
        "order": Panel(y[..., order], x[..., order]),
        "scale": Panel(1e4 * y, x * np.array([1e-3, -7])[:regressors, None, None, None]),
        "level": Panel(y + 20 * own[0], x + 20 * own[1:]),
        "y_trend": Panel(y + time * own[0], x),
        "x_trend": Panel(y, x + time * own[1:]),
    }


def numbers(method, panel, change):
    estimates = method.compute(panel).statistics
    if change == "scale" and (tests := [s for s in method.statistics(panel.shape) if s.tail]):
        # Estimates carry the variables' units, and two-sided statistics their signs.
        estimates = {
            name: [a if a is None or tail != "both" else np.abs(a) for a in estimates[name]]
            for name, tail, *_ in tests
        }
    return np.array([a for arrays in estimates.values() for a in arrays if a is not None])


@pytest.mark.quick_cases(9)
@pytest.mark.parametrize("name", BUNDLED)
def test_it_has_the_invariances_that_it_claims_and_no_others(name):
    for options, method in every_setting(name):
        shape = conformance.trial_shape(method)
        regressors = min(2 * shape.regressors, method.max_regressors or 2)
        panel = conformance.trial_panels(shape._replace(regressors=regressors))
        usual = {change: numbers(method, panel, change) for change in ("scale", None)}
        found = {
            change
            for change, other in changed(panel).items()
            if np.allclose(numbers(method, other, change), usual.get(change, usual[None]), 1e-6)
        }
        moot = set() if shape.regressors else {"x_trend"}
        assert found - moot == method.invariances - moot, options


def test_textbook_conventions_claim_the_order_of_units_and_the_scale():
    for label, method in TESTS.items():
        assert "textbook" not in label or {"order", "scale"} <= method.invariances, label


@pytest.mark.quick_cases(9)
@pytest.mark.parametrize("name", BUNDLED)
def test_declared_statistics_pvalues_determinism_and_batches(name):
    for options, method in every_setting(name):
        assert not conformance.conformance_problems(method), options


@pytest.mark.parametrize("name", BUNDLED)
def test_the_stated_shortest_panel_gives_values(name):
    method = make_method(name, {})
    whole = conformance.trial_panels(conformance.trial_shape(method))
    for periods in range(1, len(whole.y)):
        short = Panel(whole.y[:periods], whole.x[:, :periods])
        try:
            method.resolve_defaults(short.shape)
        except InputError:
            continue
        assert np.isfinite([e.value for e in method.compute(short).statistics.values()]).all()
        return
    pytest.fail("no length was accepted")
