"""mean-group, cce, fmols and dols: against plain NumPy, other programs and simulation."""

import json

import numpy as np
import pandas as pd
import pytest
from arch.unitroot.cointegration import DynamicOLS, FullyModifiedOLS
from helpers import as_panel, data_file, design_of, equations, prose, random_walks, stored, values
from scipy.linalg import block_diag
from statsmodels.api import OLS

import mcframe
from mcframe.method_lookup import make_method
from mcframe.panel import Panel

ESTIMATORS = ["mean-group", "cce", "fmols", "dols"]
HEALTH = {"y": "loghex", "x": "loggdp", "unit": "ctr", "time": "year"}
Y, X = random_walks(3, 45, 6, 2)


def close(expected):
    return pytest.approx(expected, rel=1e-8)


def terms(rows, trend):
    return np.vander(np.arange(rows), ["n", "c", "ct"].index(trend), increasing=True)


def purge(a, z):
    return a - z @ np.linalg.lstsq(z, a)[0]


def both(found, name):
    return np.array([found[f"{name}1"], found[f"{name}2"]])


def units(name, panel, **options):
    found = make_method(name, options).compute(panel).units
    return both(found, "beta")[:, 0].T, both(found, "se")[:, 0].T


def frame(y=Y, x=X):
    time, unit = np.indices(y.shape).reshape(2, -1)
    columns = {"y": y.ravel(), "price": x[..., 0].ravel(), "income": x[..., 1].ravel()}
    return pd.DataFrame({"unit": unit, "time": time, **columns})


def on_data(name, data, **options):
    return mcframe.test(name, data, y="y", x="price,income", unit="unit", time="time", **options)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("name", ["mean-group", "cce"])
def test_mean_group_and_cce_against_plain_least_squares(name, trend):
    common = terms(45, trend)
    if name == "cce":
        common = np.column_stack([common, Y.mean(axis=1), X.mean(axis=1)])
    fits = [OLS(Y[:, i], np.column_stack([X[:, i], common])).fit() for i in range(6)]
    slopes, found = (
        np.array([f.params[:2] for f in fits]),
        values(name, as_panel(Y, X), trend=trend),
    )
    assert units(name, as_panel(Y, X), trend=trend)[1] == close(np.array([f.bse[:2] for f in fits]))
    assert both(found, "beta") == close(slopes.mean(axis=0))
    assert both(found, "se") == close(np.sqrt(np.diag(np.cov(slopes.T)) / 6))
    if name == "cce":
        xs = [purge(X[:, i], common) for i in range(6)]
        pooled = OLS(purge(Y, common).T.ravel(), np.vstack(xs)).fit()
        scores = np.array([x.T @ x @ d for x, d in zip(xs, slopes - slopes.mean(0), strict=True)])
        spread = scores @ pooled.normalized_cov_params
        assert both(found, "beta_pooled") == close(pooled.params)
        assert both(found, "se_pooled") == close(np.sqrt((spread**2).sum(axis=0) * 6 / 5))


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_each_unit_against_arch(trend):
    kernel = {"bandwidth": 4, "force_int": True}
    modified = [
        FullyModifiedOLS(Y[:, i], X[:, i], trend).fit(**kernel, diff=True, df_adjust=False)
        for i in range(6)
    ]
    dynamic = [DynamicOLS(Y[:, i], X[:, i], trend, lags=2, leads=1).fit(**kernel) for i in range(6)]
    for name, fits, options in (
        ("fmols", modified, {"conventions": "arch"}),
        ("dols", dynamic, {"lags": 2}),
    ):
        slopes, errors = units(name, as_panel(Y, X), trend=trend, bandwidth=4, **options)
        assert slopes == close(np.array([fit.params[:2] for fit in fits]))
        assert errors == close(np.array([fit.std_errors[:2] for fit in fits]))


def one_sided(w, bandwidth):
    lags = range(bandwidth + 1)
    return sum((1 - j / (bandwidth + 1)) * w[: len(w) - j].T @ w[j:] for j in lags) / len(w)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_fmols_as_rats_against_plain_numpy(trend):
    slopes, errors = [], []
    for i in range(6):
        y, z = Y[1:, i], np.column_stack([X[1:, i], terms(44, trend)])
        v = purge(np.diff(X[:, i], axis=0), terms(44, "c"))
        w = np.column_stack([purge(y, z), v])
        half = one_sided(w, 3)
        omega = half + half.T - w.T @ w / 44
        gamma = np.linalg.solve(omega[1:, 1:], omega[1:, 0])
        moments, inverse = z.T @ (y - v @ gamma), np.linalg.inv(z.T @ z)
        moments[:2] -= 44 * (half[1:, 0] - half[1:, 1:] @ gamma)
        slopes.append((inverse @ moments)[:2])
        errors.append(np.sqrt((omega[0, 0] - omega[0, 1:] @ gamma) * np.diag(inverse)[:2]))
    slopes, errors = np.array(slopes), np.array(errors)
    found = values("fmols", as_panel(Y, X), trend=trend, null=[1, -2])
    assert both(found, "beta") == close(slopes.mean(axis=0))
    assert both(found, "se") == close(np.linalg.norm(errors, axis=0) / 6)
    assert both(found, "t") == close(((slopes - [1, -2]) / errors).sum(axis=0) / np.sqrt(6))
    assert both(found, "t_spread") == close(
        (slopes.mean(axis=0) - [1, -2]) / slopes.std(axis=0, ddof=1) * np.sqrt(6)
    )


def unbalanced():
    spans = np.array([[5, 45], [0, 45], [0, 30], [5, 45], [9, 40], [0, 45]])
    time = np.arange(45)[:, None]
    missing = np.where((time >= spans[:, 0]) & (time < spans[:, 1]), 0, np.nan)
    panel = as_panel(Y + missing, X + missing[..., None])
    return Panel(panel.y, panel.x, spans)


def test_pooled_dols_on_unequal_spans_against_one_stacked_regression():
    panel, blocks = unbalanced(), []
    for i, (start, stop) in enumerate(panel.spans):
        y, x = Y[start:stop, i], X[start:stop, i]
        steps = np.diff(x, axis=0)
        own = np.column_stack([terms(len(y) - 3, "c"), steps[:-2], steps[1:-1], steps[2:]])
        blocks.append((y[2:-1], x[2:-1], own))
    ys, xs, owns = zip(*blocks, strict=True)
    groups = np.repeat(range(6), [len(y) for y in ys])
    fit = OLS(np.concatenate(ys), np.hstack([np.vstack(xs), block_diag(*owns)])).fit(
        cov_type="cluster", cov_kwds={"groups": groups, "use_correction": False}
    )
    filling = 0
    for i, (_, x, own) in enumerate(blocks):
        u = fit.resid[groups == i]
        filling += (2 * one_sided(u, 2) - u @ u / len(u)) * x.T @ purge(x, own)
    bread, found = fit.normalized_cov_params[:2, :2], values("dols", panel, bandwidth=2)
    assert both(found, "beta_pooled") == close(fit.params[:2])
    assert both(found, "se_cluster") == close(fit.bse[:2] * np.sqrt(6 / 5))
    assert both(found, "se_pooled") == close(np.sqrt(np.diag(bread @ filling @ bread)))


@pytest.mark.parametrize("name", ["mean-group", "fmols", "dols"])
def test_each_unit_uses_its_own_span(name):
    options = {} if name == "mean-group" else {"bandwidth": 2}
    found = np.array(units(name, unbalanced(), **options))
    for i, (start, stop) in enumerate(unbalanced().spans):
        alone = np.array(units(name, as_panel(Y[start:stop], X[start:stop]), **options))
        assert found[:, i] == close(alone[:, i])


GROUP, POOLED = "beta t se se_spread", "beta_pooled se_pooled se_cluster"


@pytest.mark.parametrize(
    ("name", "options", "statistics", "constant", "trend"),
    [
        ("mean-group", {}, "beta se", [1.714576, 0.107403], [0.761361, 0.191795]),
        ("cce", {}, "beta se beta_pooled se_pooled",
         [0.546172, 0.145918, 0.688733, 0.142341], [0.578221, 0.150409, 0.750840, 0.165792]),
        ("fmols", {}, GROUP,
         [1.721696, 30.929180, 0.032444, 0.116704], [0.867189, -3.418486, 0.108349, 0.212345]),
        ("fmols", {"conventions": "arch"}, GROUP,
         [1.731257, 27.157692, 0.034412, 0.117919], [0.902816, -2.962430, 0.110367, 0.219993]),
        ("dols", {}, GROUP,
         [1.707854, 35.298281, 0.032097, 0.109464], [0.972789, -0.835036, 0.145525, 0.207614]),
        ("dols", {"conventions": "stata"}, GROUP, [1.707854, 36.495171, 0.031045, 0.109464], None),
        ("dols", {}, POOLED, [1.603121, 0.040087, 0.092833], [0.850905, 0.127661, 0.244092]),
        ("dols", {"time_effects": True}, POOLED,
         [1.298376, 0.079349, 0.129532], [0.810966, 0.115438, 0.207966]),
    ],
)  # fmt: skip
def test_worked_examples_on_health_spending(name, options, statistics, constant, trend):
    """mean-group and cce are from R's plm, and the pooled DOLS slopes from R's pdolsms."""
    for case, expected in {"c": constant, "ct": trend}.items():
        if expected:
            data = data_file("xtwestdata.csv")
            found = mcframe.test(name, data, **HEALTH, **options, trend=case, null=1).statistics
            assert found.value[statistics.split()].tolist() == pytest.approx(expected, abs=6e-7)


@pytest.mark.parametrize(
    ("name", "options", "plain", "demeaned", "digits"),
    [
        ("fmols", {}, [1.17, 8.67], [1.12, 13.48], 2),
        ("dols", {"lags": 5, "leads": 5}, [1.20, 9.34], [1.14, 12.50], 2),
        ("dols", {"lags": 5, "leads": 5, "conventions": "stata"},
         [1.2024, 9.5374], [1.1409, 12.7611], 4),
    ],
)  # fmt: skip
def test_pedronis_exchange_rates_as_in_rats_and_stata(name, options, plain, demeaned, digits):
    """The figures are those quoted in the help of Stata's xtgmcoint."""
    data = pd.read_csv(data_file("pedroni_ppp.csv"))
    columns = {"y": "logexrate", "x": "logratio", "unit": "country", "time": "t"}
    for demean, expected in ((False, plain), (True, demeaned)):
        found = mcframe.test(name, data, **columns, **options, bandwidth=5, null=1, demean=demean)
        assert found.statistics.value[["beta", "t"]].round(digits).tolist() == expected


def test_bias_and_coverage_need_no_named_standard_error():
    dgp = equations(
        "v[i,t] ~ normal(0, 1)",
        "e[i,t] ~ normal(0, 1)",
        "x[i,t] = x[i,t-1] + v[i,t]",
        "y[i,t] = x[i,t] + endogenous * v[i,t] + e[i,t]",
    )
    design = design_of(
        dgp=dgp,
        parameters={"N": 30, "T": 200},
        grid={"endogenous": [0, 0.6]},
        methods=dict.fromkeys(ESTIMATORS),
        measure={
            "bias": {"of": ["mean-group.beta", "dols.beta"], "true": 1},
            "coverage": {"true": 1},
        },
    )
    result = mcframe.run(design, reps=400, jobs=1)
    found = result.summary.set_index(["endogenous", "statistic"])
    slopes = [f"{name}.beta" for name in ESTIMATORS] + ["cce.beta_pooled", "dols.beta_pooled"]
    # A rate of 94% has a standard error of 1.2% here.
    for slope in slopes:
        assert found.value[0, f"coverage({slope})"] == pytest.approx(0.94, abs=0.04), slope
        corrects = slope.startswith(("fmols", "dols"))
        assert (found.value[0.6, f"coverage({slope})"] > 0.85) == corrects, slope
    biases = (found.value / found.se)[0.6]
    assert abs(biases["bias(dols.beta)"]) < 4 < biases["bias(mean-group.beta)"]
    beta, se = (stored(result, f"dols.{s}_pooled", endogenous=0) for s in ("beta", "se"))
    assert found.value[0, "coverage(dols.beta_pooled)"] == np.mean(abs(beta - 1) < 1.959964 * se)


@pytest.mark.parametrize("name", [*ESTIMATORS, "lsdv"])
def test_the_report_and_json_name_each_slopes_regressor(name):
    noise = np.random.default_rng(0).normal(size=Y.shape)
    result = on_data(name, frame(y=3e-6 * (X[..., 1] + 0.01 * noise)))
    found = json.loads(result.to_json())
    assert {"beta1", "se1", "t1", "beta2", "se2", "t2"} <= set(found["statistics"])
    for row in found["slopes"]:
        assert row["beta"] == pytest.approx(
            {"price": 0, "income": 3e-6}[row["regressor"]], abs=1e-8
        )
        named = [found["statistics"][statistic]["value"] for statistic in row["names"]]
        assert named == [row["beta"], row["se"], row["t"]]
    sentence = result.conclusion.partition("The slope on income is ")[2]
    assert float(sentence.split()[0]) == pytest.approx(3e-6, rel=0.01)
    assert sentence.endswith("which excludes 0.")
    assert f"income {result.slopes.loc['income'].index[0]} beta2" in prose(result)


def test_the_conclusion_rests_on_the_spread_and_names_the_t_ratios_that_disagree():
    slopes = np.array([0.2, 0.5, 0.9, 1.2, 1.6, 2.2])
    noise = np.random.default_rng(1).normal(size=Y.shape)
    result = on_data("fmols", frame(y=slopes * X[..., 0] + 0.1 * noise), null=[1, 0])
    assert result.null == "the slope is 1, 0 in turn"
    assert "which includes 1; the verdict is the opposite by t1." in result.conclusion
    assert "the slopes differ between units" in prose(result)
    assert "With 6 units" in prose(result)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_a_collinear_unit_fails_its_own_panel_alone(name):
    x = X.copy()
    x[:, 4, 1] = 2 * x[:, 4, 0] + 1
    good, bad = as_panel(Y, X), as_panel(Y, x)
    batch = Panel(np.hstack([bad.y, good.y]), np.concatenate([bad.x, good.x], axis=2))
    for statistic, estimate in make_method(name, {}).compute(batch).statistics.items():
        assert np.isnan(estimate.value[0]), statistic
        assert estimate.value[1] == close(values(name, good)[statistic])


@pytest.mark.parametrize("name", ["mean-group", "fmols", "dols"])
def test_a_regressor_that_the_trend_explains_gives_no_slope(name):
    x = X.copy()
    x[:, 4, 1] = 3 + 0.1 * np.arange(45)
    assert np.isnan(list(values(name, as_panel(Y, x), trend="ct").values())).all()


@pytest.mark.parametrize(
    ("name", "data", "options", "cause"),
    [
        ("cce", frame(), {"demean": True}, "cannot take demean"),
        ("cce", frame().eval("income = sin(time)"), {}, "regressor 2, which is the same for all"),
        ("cce", frame(y=Y - Y.mean(axis=1, keepdims=True)), {}, "y, which averages zero"),
        ("cce", frame().query("unit < 2"), {}, "at least 3 units"),
        ("fmols", frame().query("unit < 2"), {"demean": True}, "mirror each other"),
        ("fmols", frame(), {"null": [1, 2, 3]}, "3 slopes, for 2 regressors"),
        ("dols", frame()[1:], {"time_effects": True}, "time_effects needs a balanced panel"),
    ],
)
def test_refusals(name, data, options, cause):
    with pytest.raises(mcframe.InputError, match=cause):
        on_data(name, data, **options)
