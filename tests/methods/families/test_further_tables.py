"""xtwest's regressions, xttest2's matrix and Kao's estimates, from the numbers to the report."""

import json

import numpy as np
import pandas as pd
import pytest
import reference
import statsmodels.api as sm
from helpers import data_file, random_walks

import mcframe
from mcframe import InputError
from mcframe.methods.cointegration.westerlund import regression_tables
from mcframe.methods.dependence import correlations, lm_and_cd

KEYS = {"y": "pay", "x": ["out_put", "a&b"], "unit": "firm", "time": "year"}
HEALTH = {"y": "loghex", "x": "loggdp", "unit": "ctr", "time": "year", "trend": "ct"}
SPANS = [(0, 50), (0, 50), (4, 50), (0, 41), (7, 45), (0, 50)]


def frame(spans=((0, 50),) * 6):
    y, x = random_walks(3, 50, len(spans), 2)
    rows = [(f"f{i}", t + 1, y[t, i], *x[t, i]) for i, s in enumerate(spans) for t in range(*s)]
    return pd.DataFrame(rows, columns=["firm", "year", "pay", *KEYS["x"]])


def plain_regression(unit, lags, leads):
    columns = {"(constant)": 1.0, "(trend)": unit.year}
    for name in ["pay", *KEYS["x"]]:
        columns[f"L.{name}"] = unit[name].shift()
        for lag in range(1 if name == "pay" else -leads, lags + 1):
            operator = {-2: "F2D", -1: "FD", 0: "D", 1: "LD", 2: "L2D"}[lag]
            columns[f"{operator}.{name}"] = unit[name].diff().shift(lag)
    return sm.OLS(unit.pay.diff(), pd.DataFrame(columns), missing="drop").fit()


@pytest.mark.parametrize("orders", [{"lags": 2, "leads": 1}, {"lags": "0-2", "leads": "0-2"}])
def test_unit_regressions_and_their_means_match_statsmodels(orders, monkeypatch):
    monkeypatch.setattr(regression_tables, "VALUES_AT_ONCE", 1600)
    data = frame(SPANS)
    found = mcframe.test(
        "westerlund", data, **KEYS, **orders, trend="ct", conventions="textbook", noisily=True
    )
    tables, coefficients = found.tables, []
    for name, unit in data.groupby("firm"):
        fit = plain_regression(unit, *found.units.loc[name, ["lags", "leads"]].astype(int))
        ours = tables["unit_regressions"].loc[name]
        assert set(ours.index) == set(fit.params.index)
        expected = np.column_stack([fit.params, fit.bse, fit.tvalues])
        np.testing.assert_allclose(ours.loc[fit.params.index], expected, rtol=1e-8)
        coefficients.append(fit.params)
    short_run = pd.DataFrame(coefficients)
    relation = short_run[["L.out_put", "L.a&b", "(constant)", "(trend)"]]
    long_run = -relation.div(short_run["L.pay"], axis=0).rename(columns=lambda c: c.lstrip("L."))
    if orders["lags"] != 2:
        assert found.units.lags.nunique() > 1
        short_run = short_run[["L.pay", *relation]]
    for key, by_unit in {"mean_group": short_run, "long_run": long_run}.items():
        assert set(tables[key].index) == set(by_unit)
        ours = tables[key].loc[by_unit.columns, ["coefficient", "se"]]
        np.testing.assert_allclose(ours.T, [by_unit.mean(), by_unit.sem()], rtol=1e-8)


def test_the_tables_are_of_the_demeaned_panel():
    data, names = frame(), ["pay", *KEYS["x"]]
    found = mcframe.test("westerlund", data, **KEYS, noisily=True, demean=True)
    data[names] -= data.groupby("year")[names].transform("mean")
    expected = mcframe.test("westerlund", data, **KEYS, noisily=True)
    pd.testing.assert_frame_equal(found.tables["mean_group"], expected.tables["mean_group"])


@pytest.mark.parametrize(("lags", "leads", "printed"), [(1, 1, -2.681), ("1-2", "0-1", -2.736)])
def test_the_regressions_give_the_gt_of_the_xtwest_article(lags, leads, printed):
    options = HEALTH | {"lags": lags, "leads": leads, "noisily": True}
    table = mcframe.test("westerlund", data_file("xtwestdata.dta"), **options).tables
    ratios = table["unit_regressions"].xs("L.loghex", level="term").t
    assert ratios.mean() == pytest.approx(printed, abs=0.0006)


def test_the_correlations_of_the_xtwest_article():
    data = pd.read_stata(data_file("xtwestdata.dta")).query("ctr < 6")
    options = HEALTH | {"leads": 1, "conventions": "stata", "correlations": True}
    found = mcframe.test("dependence", data, **options)
    printed = [0.3375, 0.2746, 0.4876, 0.2152, -0.1169, 0.1840, -0.2982, -0.0639, -0.5378, -0.3252]
    below = found.tables["correlations"].to_numpy()[np.tril_indices(5, -1)]
    assert below == pytest.approx(printed, abs=0.00005)
    assert "over 26 periods" in found.report()


def test_correlations_are_over_the_periods_that_a_pair_shares(monkeypatch):
    monkeypatch.setattr(correlations, "PAIRS_AT_ONCE", 12)
    data = frame([(0, 50), (0, 24), (4, 50), (20, 50), (7, 45), (0, 50)])
    found = mcframe.test("dependence", data, **KEYS, trend="ct", slopes="unit", correlations=True)
    errors = {
        name: plain_regression(unit.set_index(unit.year.to_numpy()), 1, 0).resid
        for name, unit in data.groupby("firm")
    }
    expected = pd.DataFrame(errors).corr(min_periods=3)
    assert np.isnan(expected.loc["f1", "f3"])
    np.testing.assert_allclose(found.tables["correlations"], expected, rtol=1e-8)
    assert json.loads(found.to_json())["tables"]["correlations"]["f3"]["f1"] is None


def test_the_matrix_has_a_limit_and_the_tests_have_none(monkeypatch):
    monkeypatch.setattr(lm_and_cd, "MOST_UNITS_IN_A_MATRIX", 5)
    assert mcframe.test("dependence", frame(), **KEYS).tables == {}
    with pytest.raises(InputError, match="its limit is 5 units, not 6"):
        mcframe.test("dependence", frame(), **KEYS, correlations=True)


def test_kao_reports_the_slopes_and_rho():
    data = frame()
    dummies = pd.get_dummies(data.firm, dtype=float).to_numpy()
    slopes, errors = reference.ols(data.pay.to_numpy(), [*data[KEYS["x"]].T.to_numpy(), *dummies.T])
    errors = errors.reshape(6, -1)
    rho = (errors[:, 1:] * errors[:, :-1]).sum() / (errors[:, :-1] ** 2).sum()
    expected = {"slope on out_put": slopes[0], "slope on a&b": slopes[1], "rho": rho}
    found = mcframe.test("kao", data, **KEYS)
    assert found.tables["estimates"].estimate.to_dict() == pytest.approx(expected, rel=1e-8)
    assert f"{rho:.6f}" in found.report()


@pytest.mark.parametrize(
    ("form", "label"),
    [("text", "LD.a&b"), ("markdown", "LD.a&amp;b"), ("html", "LD.a&amp;b"), ("latex", r"LD.a\&b")],
)
def test_every_format_has_the_names_and_the_digits_of_a_small_coefficient(form, label):
    found = mcframe.test("westerlund", frame().eval("pay = pay / 1e9"), **KEYS, noisily=True)
    value = json.loads(found.to_json())["tables"]["unit_regressions"]["f2"]["LD.a&b"]["coefficient"]
    assert value == found.tables["unit_regressions"].coefficient["f2", "LD.a&b"]
    assert label in found.report(form)
    assert f"{abs(value):.5e}" in found.report(form)


def test_nothing_is_added_unless_it_is_asked_for():
    found = mcframe.test("westerlund", frame(), **KEYS)
    assert "tables" not in json.loads(found.to_json())
    assert list(found.options) == ["conventions", "trend", "lags", "leads", "bandwidth"]
    assert list(found.statistics.index) == ["Gt", "Ga", "Pt", "Pa"]
