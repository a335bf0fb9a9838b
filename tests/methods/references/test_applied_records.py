"""What plm, urca, gretl, Stata and other programs gave on the panels in the folder applied/.

Where a program has a convention of its own, the test applies that convention to our numbers, so
that the difference is explained and not merely tolerated.
"""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from helpers import data_file

import mcframe
from mcframe.api.support.data_arguments import DataArguments, consumer_for, prepare_panel
from mcframe.method_lookup import make_method
from mcframe.methods.shared.published_tables import moment_table
from mcframe.methods.unit_root.levin_lin_chu import adjustments

KEYS = {"unit": "unit", "time": "time"}


@cache
def frame(name):
    return pd.read_csv(data_file(f"applied/{name}"))


def records(method, program=""):
    every = json.loads(data_file("applied/records.json").read_text("utf-8"))
    found = [r for r in every if r["method"] == method and program in r["program"]]
    assert found, (method, program)
    return found


def regressors(record):
    return [name for name in frame(record["data"]) if name.startswith("x")]


def panel_of(method, data, x):
    return prepare_panel(consumer_for(method), data, DataArguments(y="y", x=x, **KEYS)).panel


def outcome_of(name, record, x=None, **options):
    method = make_method(name, options)
    return method.compute(panel_of(method, frame(record["data"]), x))


def values_of(outcome, field="value"):
    """A single slope also goes by the name that it would have among several."""
    found = {name: getattr(estimate, field)[0] for name, estimate in outcome.statistics.items()}
    return {f"{name}1": value for name, value in found.items()} | found


def lag_options(record):
    """plm names its search by the criterion."""
    options = dict(record["options"])
    most = options.pop("pmax", None)
    if options["lags"] in ("AIC", "SIC"):
        options |= {"criterion": options["lags"].lower().replace("s", "b"), "lags": f"0-{most}"}
    return options


def assert_agrees(found, record, tolerance=1e-6, names=None):
    """plm gives an infinite Z where a unit's p-value rounds to 1."""
    for name in record["values"] if names is None else names:
        expected = np.array(record["values"][name], float)
        if np.isfinite(expected).all():
            assert found[name] == pytest.approx(expected, rel=tolerance, abs=tolerance), (
                name,
                record,
            )


def test_fisher_adf_as_in_plm():
    for record in records("fisher-adf", "plm"):
        assert_agrees(values_of(outcome_of("fisher-adf", record, **lag_options(record))), record)


def test_fisher_adf_is_near_gretl_which_has_other_pvalues():
    """MacKinnon's later surfaces differ in the far tails, where Z and L give most weight."""
    for record in records("fisher-adf", "gretl"):
        found = values_of(outcome_of("fisher-adf", record, **record["options"]))
        assert found["P"] == pytest.approx(record["values"]["P"], rel=0.1, abs=0.5), record


@pytest.mark.parametrize("program", ["plm", "gretl"])
def test_ips(program):
    for record in records("ips", program):
        options = lag_options(record)
        outcome = outcome_of("ips", record, **options)
        lags = outcome.units["lags"].mean() if "criterion" in options else int(options["lags"])
        found = {"tbar": values_of(outcome)["Zt"], "mean_lags": lags}
        assert_agrees(found, record, 1e-5, found.keys() & record["values"].keys())
        if program == "gretl" and record["data"] == "unb1.csv" and not lags:
            continue  # gretl does not give each unit its own moments there.
        # Past 100 rows both stay at the table's last entry, and we go on towards the limit.
        tolerance = 2e-3 if record["data"] == "parity.csv" else 1e-5
        assert_agrees(
            {"z": values_of(outcome, "z")["Zt"]}, record, tolerance, record["values"].keys() & {"z"}
        )


def test_llc_as_in_plm_which_reads_the_table_at_the_periods():
    for record in records("llc", "plm"):
        found = values_of(outcome_of("llc", record, conventions="textbook", **lag_options(record)))
        mean, sd = adjustments(record["options"]["trend"], frame(record["data"]).time.nunique())
        assert_agrees({"t_star": (found["t"] - mean * found["bias_scale"]) / sd}, record)
        assert found["t_star"] == pytest.approx(record["values"]["t_star"], abs=0.11)


def test_llc_as_in_gretl_which_has_its_own_bandwidth_and_takes_the_next_entry():
    for record in records("llc", "gretl"):
        trend = record["options"]["trend"]
        rows = frame(record["data"]).time.nunique() - int(record["options"]["lags"]) - 1
        options = record["options"] | {"bandwidth": int(3.21 * rows ** (1 / 3))}
        found = values_of(outcome_of("llc", record, conventions="textbook", **options))
        entry = min(
            float(n) for terms, n in moment_table("llc") if terms == trend and float(n) >= rows
        )
        mean, sd = adjustments(trend, entry)
        assert_agrees({"t_star": (found["t"] - mean * found["bias_scale"]) / sd}, record, 0.01)


def test_hadri_as_in_plm():
    for record in records("hadri", "plm"):
        assert_agrees(values_of(outcome_of("hadri", record, **record["options"]), "z"), record)


def test_hadri_as_in_gretl_which_always_divides_by_the_periods():
    for record in records("hadri", "gretl"):
        units = outcome_of("hadri", record, **record["options"]).units["LM"][0]
        if record["options"]["bandwidth"] in (0, "0"):
            lengths = frame(record["data"]).groupby("unit").size().to_numpy()
            units = units * lengths / (lengths - len(record["options"]["trend"]))
        assert_agrees({f"LM_unit{n}": value for n, value in enumerate(units, 1)}, record, 1e-5)


def test_cips_as_in_plm():
    for record in records("cips", "plm"):
        outcome = outcome_of("cips", record, null_draws=0, **record["options"])
        assert_agrees(values_of(outcome), record)


@pytest.mark.parametrize("name", ["dependence", "mean-group", "cce", "lsdv"])
def test_regressions_as_in_plm(name):
    for record in records(name, "plm"):
        options = dict(record["options"])
        if name == "cce":
            options = {"trend": options["trend"], "conventions": "plm"}
        elif name == "lsdv":
            options = {"conventions": "ols", "demean": options["effect"] == "twoways"}
        assert_agrees(values_of(outcome_of(name, record, regressors(record), **options)), record)


@pytest.mark.parametrize("program", ["urca", "gretl"])
def test_johansen(program):
    for record in records("johansen", program):
        options = {k: v for k, v in record["options"].items() if (k, str(v)) != ("seasons", "0")}
        data, method = frame(record["data"]), make_method("johansen", options)
        panel = panel_of(method, data[data.unit == data.unit.min()], regressors(record))
        outcome = method.compute(panel)
        found = values_of(outcome)
        found |= {f"{name}_pvalue": p for name, p in values_of(outcome, "pvalue").items()}
        # gretl's p-values of the trace test are corrected for a small sample.
        names = [name for name in record["values"] if not name.endswith("pvalue")]
        assert_agrees(found, record, names=names)
        of_max = [name for name in record["values"] if name.startswith("max") and name not in names]
        assert_agrees(found, record, 1e-3, of_max)


def test_breitung_as_in_stata():
    for record in records("breitung"):
        outcome = outcome_of("breitung", record, **record["options"])
        assert_agrees(values_of(outcome), record, record["tolerance"])


def test_slope_homogeneity_as_in_stata():
    for record in records("slope-homogeneity"):
        given = record["options"]
        options = {
            "trend": "c" if given.get("constant", True) else "n",
            "averages": given.get("averages", False),
            "partial": ["x3"] if given.get("partial") else [],
        }
        outcome = outcome_of("slope-homogeneity", record, ["x1", "x2"], **options)
        assert_agrees(values_of(outcome), record, record["tolerance"])


def test_granger_as_in_plm_and_stata():
    for record in records("dumitrescu-hurlin"):
        options = {"lags": "1-7"} | record["options"]
        outcome = outcome_of("granger", record, "x1", conventions="stata", **options)
        found = values_of(outcome) | {"lags": outcome.units.get("lags", np.zeros(1)).max()}
        assert_agrees(found, record, record["tolerance"])
        if record["data"] == "asean.csv":
            assert outcome.statistics["Ztilde"].pvalue[0] == pytest.approx(0.4274, abs=5e-5)


@pytest.mark.parametrize("conventions", ["textbook", "stata"])
def test_pmg_as_in_stata(conventions):
    data = {"y": "y", "x": "x1,x2", "where": "time >= 1961", **KEYS}
    result = mcframe.test("pmg", frame("jasa2.csv"), **data, conventions=conventions)
    value, short_run = result.statistics["value"], result.tables["short_run"]
    for record in records("pmg"):
        if record["part"] == "hausman" and conventions != "stata":
            continue
        kind, label = {"dfe": ("_dfe", "dynamic fixed effects")}.get(
            record["part"], ("", "pooled mean group")
        )
        own = short_run.xs(label, level="estimator").loc[["D.x1", "D.x2", "constant"]]
        found = {
            "long_run": value[[f"beta{kind}1", f"beta{kind}2"]].to_numpy(),
            "long_run_se": value[[f"se{kind}1", f"se{kind}2"]].to_numpy(),
            "short_run": [value[f"phi{kind}"], *own["estimate"]],
            "short_run_se": [value[f"se_phi{kind}"], *own["std. error"]],
            "loglik": value["loglik"],
            "xtpmg_sigmamore": value["hausman"],
            "xtpmg_sigmamore_pvalue": result.statistics.loc["hausman", "pvalue"],
        }
        for name, expected in record["values"].items():
            assert found[name] == pytest.approx(expected, abs=record["tolerance"]), name


# The regression in Titus's chapter has no current change in x.
HIGHER_EDUCATION = {"y": "y", "x": "x1,x2,x3", **KEYS, "lags": 2, "conventions": "stata"}


def test_cs_ardl_as_in_stata():
    (record,) = records("cs-ardl")
    result = mcframe.test(
        "cs-ardl", frame(record["data"]), **HIGHER_EDUCATION, current_change=False
    )
    table = np.roll(result.tables["short_run"].to_numpy(), -1, axis=0)
    found = {
        "coefficients": table[:, 0],
        "coefficients_se": table[:, 1],
        "long_run": result.slopes["beta"].to_numpy(),
        "long_run_se": result.slopes["se"].to_numpy(),
    }
    assert_agrees(found, record, record["tolerance"])
    assert result.options["current_change"] is False


def test_cd_star_as_in_stata():
    (record,) = records("cd-star")
    options = {"residuals": "cs-ardl", "estimator.current_change": False, "bias_corrected": True}
    result = mcframe.test("dependence", frame(record["data"]), **HIGHER_EDUCATION, **options)
    value = result.statistics["value"]
    assert value[["CD", "CD_star"]].round(2).tolist() == [
        record["values"][n] for n in ("CD", "CD_star")
    ]
    # xtcd2 has 1105.69 here, because it multiplies each correlation by the root of T.
    assert value["CDw_plus"] - value["CDw"] == pytest.approx(3.38, abs=0.005)


@pytest.mark.slow
def test_the_factors_of_panic_as_in_openecon_and_panicr():
    for record in records("panic-factors"):
        given = record["options"]
        options = {name: given[name] for name in ("factors", "trend", "bandwidth") if name in given}
        lags = given.get("lags", given.get("var_lags", 1))
        result = mcframe.test(
            "bai-ng", frame(record["data"]), y="y", **KEYS, test_factors=True, lags=lags, **options
        )
        found = {
            "MQ": result.tables["common_trends"][
                "MQf" if "var_lags" in given else "MQc"
            ].to_numpy(),
            "factor_adf": result.statistics.loc[["factor_ADF"], "value"].to_numpy(),
            "unit_adf": result.units["t"].to_numpy(),
        }
        if given.get("rows_as_divisor"):
            rows = result.sample["longest"] - 2 - lags
            found["factor_adf"] = found["factor_adf"] * np.sqrt(rows / (rows - lags - 2))
            found["unit_adf"] = found["unit_adf"] * np.sqrt(rows / (rows - lags - 1))
        assert_agrees(found, record, record["tolerance"])
