"""Persistent changes and drifts in the regressors; cautions that agree with other output."""

import json
import re

import numpy as np
import pytest
from helpers import ROOT, as_panel, output, prose, random_walks, values

import mcframe
from mcframe import InputError
from mcframe.method_lookup import make_method
from mcframe.methods.cautions.persistence import persistence_cautions
from mcframe.methods.rank.asymptotic_pvalues import johansen_critical_value
from mcframe.methods.shared.autocorrelation import autocorrelation_of_changes

FILES = ROOT / "tests/fixtures/cautions"
KEYS = {"y": "y", "unit": "unit", "time": "time"}


def walks_with_persistent_changes(rng, phi, periods=60, units=15, common=0):
    steps = rng.standard_normal((periods + 30, units)) + common * rng.standard_normal(
        (periods + 30, 1)
    )
    for t in range(1, len(steps)):
        steps[t] += phi * steps[t - 1]
    return steps[30:].cumsum(axis=0) + 0.3 * np.arange(periods)[:, None]


@pytest.mark.parametrize("phi", [0, 0.4, 0.7])
def test_the_autocorrelation_is_estimated_without_much_bias(phi):
    levels = walks_with_persistent_changes(np.random.default_rng(1), phi, periods=30, units=2000)
    levels[:8, ::2] = np.nan
    assert autocorrelation_of_changes(levels)[0] == pytest.approx(phi, abs=0.04)


@pytest.mark.parametrize(
    ("phi", "common", "least", "most"), [(0, 0, 0, 0), (0, 3, 0, 4), (0.5, 0, 98, 100)]
)
def test_how_often_persistent_changes_bring_a_caution(phi, common, least, most):
    rng, method, count = np.random.default_rng(2), make_method("westerlund", {}), 0
    for _ in range(100):
        x = walks_with_persistent_changes(rng, phi, common=common)
        count += bool(persistence_cautions(method, as_panel(x, x[:, :, None]), "yx"))
    assert least <= count <= most


@pytest.mark.parametrize(
    ("name", "options"),
    [("westerlund", {"bootstrap": 99}), ("ecm-averages", {}), ("cce-cointegration", {})],
)
def test_persistent_changes_are_named_in_the_conclusion(name, options):
    for phi in (0, 0.7):
        sample = mcframe.sample("studies-cautions-persistence", set={"K": 3, "T": 60, "phi": phi})
        quick = options or {"null_draws": 200}
        conclusion = mcframe.test(name, sample, **KEYS, x="x1,x2,x3", **quick).conclusion
        assert ("x1, x2 and x3 are serially correlated" in conclusion) == (phi > 0)


def test_a_drift_in_x_is_named_with_the_option_that_removes_it():
    def tested(drift, **options):
        sample = mcframe.sample("studies-cautions-drift", set={"alpha": -0.15, "drift": drift})
        return mcframe.test("westerlund", sample, **KEYS, x="x", trend="ct", **options)

    harmed, centred = tested(1, bootstrap=99), tested(1, centre_changes=True)
    assert "the drift in x distorts Ga" in harmed.conclusion
    assert "centre_changes=true" in prose(harmed)
    assert f"{centred.statistics['pvalue']['Ga']:.3f} (Ga)" in prose(harmed)
    assert "drift" not in centred.conclusion + tested(0).conclusion
    assert np.allclose(centred.statistics, tested(0, centre_changes=True).statistics)


def test_centring_is_the_usual_test_on_regressors_without_their_mean_change():
    y, x = random_walks(3, regressors=2)
    time = np.arange(len(y))[:, None, None]
    x = x + time * [0.5, -2]
    centred = values("westerlund", as_panel(y, x), trend="ct", centre_changes=True)
    without = as_panel(y, x - time * np.diff(x, axis=0).mean(axis=0))
    assert centred == pytest.approx(values("westerlund", without, trend="ct"))
    with pytest.raises(InputError, match="belongs to trend ct"):
        values("westerlund", without, centre_changes=True)


def test_johansens_limits_without_a_drift_match_published_points():
    """Osterwald-Lenum's Table 1.1*, as R's urca lists it; and the square of Dickey and Fuller's
    5% point with a trend, since one common trend gives the square of their t-ratio. Walks of a
    few hundred steps, as in that table, give points a little below the limit's."""
    for test, points in (
        ("trace", [8.18, 17.95, 31.52, 48.28]),
        ("max", [8.18, 14.90, 21.07, 27.14]),
    ):
        found = [johansen_critical_value(0.05, test, "c", m, drift=False) for m in range(1, 5)]
        assert found == pytest.approx(points, rel=0.03)
    assert johansen_critical_value(0.05, "trace", "ct", 1, False) == pytest.approx(
        3.41**2, rel=0.02
    )


def test_johansen_keeps_its_size_without_a_drift():
    rates = mcframe.run("studies-size-rank-no-drift", reps=2000, set={"T": 400}).summary
    without = rates["statistic"].str.startswith("without")
    assert rates["value"][without].between(3.5, 6.8).all()
    assert (rates["value"][rates["statistic"] == "usual.trace_r0"] > 10).all()


def test_johansen_cautions_against_the_limit_that_the_data_contradict():
    def conclusion(step, **options):
        sample = mcframe.sample("studies-size-rank-no-drift", set={"step": step, "T": 200})
        return mcframe.test("johansen", sample, series="y,x", **options).conclusion

    assert "none is evident" in conclusion(0) and "Caution" not in conclusion(0, drift=False)
    assert "there is a drift" in conclusion(0.5, drift=False)
    with pytest.raises(InputError, match="drift belongs to trend c or ct"):
        conclusion(0, trend="rc", drift=False)


def test_a_short_unit_is_not_taken_for_a_test_without_a_trend():
    result = mcframe.test("ips", FILES / "short_unit.csv", y="y", unit="country", time="year")
    assert "with fewer lags (--lags) or without the shortest units" in prose(result)


def test_the_dependence_caution_names_the_command_that_gives_its_pvalue():
    data = [FILES / "dependence.csv", "--y", "y", "--x", "x", "--unit", "country", "--time", "year"]
    notes = " ".join(json.loads(output("test", "fmols", *data, "--json"))["notes"])
    flags = re.search(r"(--option \S+) and (--trend \w+)", notes)
    again = json.loads(
        output("test", "dependence", *data, *" ".join(flags.groups()).split(), "--json")
    )
    assert f"CD p-value {again['statistics']['CD']['pvalue']:.3f}" in notes
    usual = json.loads(output("test", "dependence", *data, "--json"))
    assert usual["statistics"]["CD"]["pvalue"] > 0.5
    assert "each unit's own regression does show dependence" in usual["conclusion"]


@pytest.mark.parametrize(
    ("y", "advised"), [("log(co2)", False), ("co2 - 1e9", False), ("co2", True)]
)
def test_logs_are_advised_only_where_they_can_help(y, advised):
    result = mcframe.test("kao", FILES / "logs.csv", y=y, x="log(gdp)", unit="country", time="year")
    assert "dominate" in result.conclusion
    assert ("take logs" in prose(result)) == advised
