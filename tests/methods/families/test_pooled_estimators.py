"""pooled, amg, and common regressors in cce and lsdv, against statsmodels and plain NumPy."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import data_file, design_of, equations, output, prose, stored, typed
from statsmodels.sandbox.regression.gmm import IV2SLS

import mcframe

KEYS = {"unit": "unit", "time": "time"}
MODEL = {"y": "y", "x": ["x1", "x2"], **KEYS}


def frame(unbalanced=False, units=7, periods=24, seed=0):
    rng = np.random.default_rng(seed)
    x1, x2, z1, z2, error = rng.normal(size=(5, periods, units))
    d = np.broadcast_to(rng.normal(size=(periods, 1)).cumsum(axis=0), error.shape)
    x1 = (x1 + z1 + z2).cumsum(axis=0) + 50 + d * rng.normal(size=units)
    y = x1 - 2 * x2 + error + rng.normal(size=units) * (1 + d)
    time, unit = np.indices(y.shape)
    columns = {"y": y, "x1": x1, "x2": x2, "z1": z1.cumsum(axis=0), "z2": z2, "d": d}
    data = pd.DataFrame({"unit": unit.ravel(), "time": time.ravel()})
    data = data.assign(**{name: values.ravel() for name, values in columns.items()})
    if unbalanced:
        data = data[(data.time >= data.unit) & (data.time < periods - data.unit % 3)]
    return data.sort_values(["unit", "time"], ignore_index=True)


def dummies(column):
    return pd.get_dummies(column, dtype=float)


def differenced(data):
    names = data.columns.drop(["unit", "time"])
    return data.assign(**data.groupby("unit")[list(names)].diff()).dropna()


def time_terms(data, trend, period_dummies, differences):
    if period_dummies:
        return dummies(data.time).to_numpy()
    count = ["n", "c", "ct"].index(trend) - differences
    return np.vander(data.time.astype(float), max(count, 0))


def assert_slopes(result, beta, se, estimator=0):
    slopes = result.slopes.xs(result.slopes.index[estimator][1], level="estimator")
    assert slopes.beta.to_numpy() == pytest.approx(np.asarray(beta)[:2], rel=1e-7)
    assert slopes.se.to_numpy() == pytest.approx(np.asarray(se)[:2], rel=1e-7)


@pytest.mark.quick_cases(8)
@pytest.mark.parametrize("unbalanced", [False, True])
@pytest.mark.parametrize("differences", [False, True])
@pytest.mark.parametrize(
    ("trend", "period_dummies"), [("n", False), ("c", False), ("ct", False), ("c", True)]
)
def test_pooled_is_least_squares(unbalanced, differences, trend, period_dummies):
    data = frame(unbalanced)
    options = {"trend": trend, "period_dummies": period_dummies, "differences": differences}
    result = mcframe.test("pooled", data, **MODEL, **options)
    rows = differenced(data) if differences else data
    fit = sm.OLS(rows.y, np.c_[rows[["x1", "x2"]], time_terms(rows, **options)]).fit()
    assert_slopes(result, fit.params, fit.bse)
    assert result.slopes.pvalue.to_numpy() == pytest.approx(fit.pvalues[:2], rel=1e-5, abs=1e-300)
    steps = fit.resid.groupby(rows.unit).diff()
    assert result.statistics.value["dw"] == pytest.approx((steps**2).sum() / fit.ssr)


@pytest.mark.parametrize("unbalanced", [False, True])
@pytest.mark.parametrize(
    ("options", "instruments"),
    [
        ({"instruments": ["z1", "z2"], "endogenous": 1}, ["z1", "z2", "x2"]),
        ({"instruments": "z1,z2"}, ["z1", "z2"]),
        ({"instrument_lags": 1}, ["lag1", "lag2"]),
        ({"instruments": "z1", "instrument_lags": 1, "endogenous": 1}, ["z1", "lag1", "x2"]),
    ],
)
def test_instruments_give_two_stage_least_squares(unbalanced, options, instruments):
    data = frame(unbalanced)
    result = mcframe.test("pooled", data, **MODEL, differences=True, period_dummies=True, **options)
    rows = differenced(data)
    lags = rows.groupby("unit")[["x1", "x2"]].shift()
    rows = rows.assign(lag1=lags.x1, lag2=lags.x2).dropna(subset=instruments)
    periods = dummies(rows.time).to_numpy()
    known = np.c_[rows[instruments], periods]
    fit = IV2SLS(rows.y.to_numpy(), np.c_[rows[["x1", "x2"]], periods], known).fit()
    assert_slopes(result, fit.params, fit.bse)
    excluded = np.eye(known.shape[1])[: len(set(instruments) - {"x2"})]
    endogenous = ["x1", "x2"][: options.get("endogenous", 2)]
    first_stage = min(sm.OLS(rows[x], known).fit().f_test(excluded).fvalue for x in endogenous)
    assert result.statistics.value["first_stage_F"] == pytest.approx(first_stage)
    assert ("the instruments are weak" in result.conclusion) == (first_stage < 10)


def test_pooled_takes_a_regressor_that_is_constant_over_time():
    data = frame().assign(x2=lambda data: data.unit**2)
    fit = sm.OLS(data.y, sm.add_constant(data[["x1", "x2"]], prepend=False)).fit()
    assert_slopes(mcframe.test("pooled", data, **MODEL), fit.params, fit.bse)
    with pytest.raises(mcframe.InputError, match="x2 is constant"):
        mcframe.test("pooled", data, **MODEL, differences=True)


def plain_amg(data, trend, impose, instrument_lags):
    rows = differenced(data)
    x = rows[["x1", "x2"]]
    if instrument_lags:
        lagged = rows.groupby("unit")[["x1", "x2"]].shift().dropna()
        used = rows.loc[lagged.index]
        periods = dummies(used.time)
        slopes = (
            IV2SLS(used.y, np.c_[used[x.columns], periods], np.c_[lagged, periods]).fit().params
        )
    else:
        slopes = sm.OLS(rows.y, np.c_[x, dummies(rows.time)]).fit().params
    steps = (rows.y - x @ np.asarray(slopes)[:2]).groupby(rows.time).mean()
    data = data.assign(process=data.time.map(steps.cumsum()).fillna(0))
    found = []
    for _, own in data.groupby("unit"):
        regressors = own[["x1", "x2"] if impose else ["x1", "x2", "process"]]
        design = np.c_[regressors, np.vander(own.time, len(trend))]
        found.append(np.linalg.lstsq(design, own.y - impose * own.process)[0][:2])
    return np.mean(found, axis=0), np.std(found, axis=0, ddof=1) / np.sqrt(len(found))


@pytest.mark.quick_cases(6)
@pytest.mark.parametrize("unbalanced", [False, True])
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("impose", [False, True])
@pytest.mark.parametrize("instrument_lags", [None, 1])
def test_amg_equals_its_steps(unbalanced, trend, impose, instrument_lags):
    data = frame(unbalanced)
    options = {"trend": trend, "impose": impose, "instrument_lags": instrument_lags}
    assert_slopes(mcframe.test("amg", data, **MODEL, **options), *plain_amg(data, **options))


@pytest.mark.parametrize(
    ("trend", "slopes", "errors"),
    [
        ("c", [0.02400314, -0.00388025, 0.88672402], [0.06955864, 0.02632029, 0.03669415]),
        ("ct", [0.15155603, 0.00550918, 0.89775216], [0.11983532, 0.03347643, 0.02774327]),
    ],
)
def test_amg_equals_openecon(trend, slopes, errors):
    """openecon 0.3.20a2, xtcce(model="amg"), on the state production panel."""
    keys = {"y": "y", "x": "x1,x2,x3", **KEYS}
    found = mcframe.test("amg", data_file("applied/produc.csv"), **keys, trend=trend).slopes
    assert found.beta.tolist() == pytest.approx(slopes, abs=1e-7)
    assert found.se.tolist() == pytest.approx(errors, abs=1e-7)


def by_unit(data, columns):
    """Each column times a dummy for each unit."""
    units = dummies(data.unit).to_numpy()
    return np.hstack([units * np.asarray(column, float)[:, None] for column in columns])


@pytest.mark.parametrize("common", [[], ["d"], ["d", "d**2"]])
def test_cce_with_common_regressors_is_least_squares_with_interactions(common):
    data = frame()
    result = mcframe.test("cce", data, **MODEL, common=common, ols_se=True)
    means = data.groupby("time")[["y", "x1", "x2"]].transform("mean")
    shared = [np.ones(len(data)), *means.to_numpy().T, *map(data.eval, common)]
    x = data[["x1", "x2"]]
    fit = sm.OLS(data.y, np.c_[x, by_unit(data, shared)]).fit()
    assert_slopes(result, fit.params, fit.bse, estimator=2)
    own = [
        sm.OLS(data.y[rows], np.c_[x, np.transpose(shared)][rows]).fit()
        for rows in (data.unit == unit for unit in range(7))
    ]
    slopes = np.array([fit.params[:2] for fit in own])
    assert_slopes(result, slopes.mean(axis=0), slopes.std(axis=0, ddof=1) / np.sqrt(7))
    assert result.units["se1"].tolist() == pytest.approx([fit.bse.iloc[0] for fit in own])
    assert result.sample["variables"] == "y on x1, x2"


def test_cce_gives_no_new_statistic_unasked():
    assert not any("ols" in name for name in mcframe.test("cce", frame(), **MODEL).statistics.index)


def test_lsdv_with_common_regressors_is_least_squares_with_interactions():
    data = frame()
    shared = by_unit(data, [np.ones(len(data)), data.d])
    fit = sm.OLS(data.y, np.c_[data[["x1", "x2"]], shared]).fit()
    assert_slopes(mcframe.test("lsdv", data, **MODEL, common="d"), fit.params, fit.bse)


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        ("cce", {"x": "x1,d"}, "The option `common` takes such a regressor"),
        ("cce", {"common": "z2"}, "z2 differs between units"),
        ("cce", {"common": "x1"}, "given twice"),
        ("cce", {"common": "nothing"}, "no column 'nothing'"),
        ("lsdv", {"common": "d", "demean": True}, "period means are removed, d is constant"),
        (
            "pooled",
            {"x": "x1,d", "period_dummies": True},
            "collinear with the others and the period",
        ),
        ("pooled", {"instruments": "z1"}, "2 such regressors for 1"),
        ("pooled", {"endogenous": 1}, "1 such regressors for 0"),
        ("pooled", {"instruments": "z1", "endogenous": 3}, "there are 2 regressors"),
        ("amg", {"x": "x1,d"}, "collinear with the period dummies"),
        ("amg", {"demean": True}, "cannot take demean"),
    ],
)
def test_what_cannot_be_estimated_is_refused(method, options, words):
    with pytest.raises(mcframe.InputError, match=words):
        mcframe.test(method, frame(), **MODEL | options)


def test_amg_needs_a_unit_that_links_each_pair_of_periods():
    data = frame().query("(unit < 4) == (time < 12)")
    with pytest.raises(mcframe.InputError, match="from period 12 of the sample"):
        mcframe.test("amg", data, **MODEL)


PROCESS = equations(
    "start[i] = 1 + late * mod(i, 8)",
    "d[t] ~ normal(0, 1)",
    "g[t] ~ normal(0, 1)",
    "f[t] = f[t-1] + g[t]",
    "load[i] ~ normal(1, 0.3)",
    "u[i,t] ~ normal(0, 1)",
    "z[i,t,k] ~ normal(0, 1)",
    "v[i,t,k] ~ normal(0, 1)",
    "x[i,t,k] = z[i,t,k] + v[i,t,k] + endogenous * u[i,t] + factor * f[t]",
    "y[i,t] = 1 + factor * load[i] * f[t] + shared * load[i] * d[t] + u[i,t]",
)


def design(method, options, **parameters):
    parameters = {"K": 2, "N": 40, "T": 30, "late": 0, "factor": 0, "shared": 0} | parameters
    return design_of(
        dgp=PROCESS,
        parameters={"endogenous": 0} | parameters,
        observed="t >= start[i]",
        methods={method: options},
        replications=2000,
    )


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize(
    ("method", "options", "parameters"),
    [
        ("pooled", {"instruments": "z"}, {"endogenous": 1, "late": 1}),
        ("pooled", {"period_dummies": True}, {"late": 1}),
        ("amg", {}, {"factor": 1, "late": 1}),
        ("cce", {"common": "d"}, {"factor": 1, "shared": 1}),
        ("lsdv", {"common": ["d", "f"]}, {"factor": 1, "shared": 1}),
    ],
)
def test_size_with_two_regressors(method, options, parameters):
    rates = mcframe.run(design(method, options, **parameters)).summary.value
    assert rates.between(0.035, 0.075).all(), rates


def test_least_squares_fails_where_instruments_are_needed():
    assert (mcframe.run(design("pooled", {}, endogenous=1), reps=50).summary.value == 1).all()


@pytest.mark.parametrize(
    ("method", "options", "option"),
    [
        ("pooled", {"instruments": "z"}, "instruments=z1,z2"),
        ("cce", {"common": ["d", "f"]}, "common=d,f"),
    ],
)
def test_a_design_and_the_command_line_take_the_same_variables(method, options, option):
    path = design(method, options, factor=1)
    result = mcframe.run(path, reps=3)
    output("sample", path, "--out", "panel.csv")
    flags = ["--y", "y", "--x", "x1,x2", "--unit", "unit", "--time", "time", "--option", option]
    tested = json.loads(output("test", method, "panel.csv", *flags, "--json"))["statistics"]
    assert tested["beta2"]["value"] == pytest.approx(stored(result, f"{method}.beta2")[0])
    assert option.replace("=", " = ").replace(",", " ") in prose(result)
    assert typed("check", path).code == 0
