"""--set, cases, measures and printed values, where they meet."""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import CASES, design_of, equations, prose, stored

import mcframe
from mcframe import InputError


def random_design(rng):
    """Cases that differ at random in their sizes, parameters, options and methods."""
    named, cases = rng.random() < 0.4, []
    sizes = [(n, t) for n in (3, 4) for t in (20, 24, 28)]
    for position in rng.choice(len(sizes), 3, replace=False):
        case = dict(zip("NT", sizes[position], strict=True))
        if named:
            case |= {"name": f"c{position}", "ma": float(rng.choice([0, 0.3]))}
        methods = [{}, {"kao": {"lags": 0}}, {"kao": {"lags": 3}}, {"lsdv": None}]
        cases.append(case | {"methods": methods[rng.integers(4 if cases else 3)]})
    design = design_of(
        grid={"size": cases, "rho": [1, 0.7]},
        replications=20,
        methods={"kao": {"lags": 1}, "lsdv": {}},
        measure={"rejection": {"of": "ADF", "size_adjust": {"rho": 1}}, "mean": ["ADF", "beta"]},
        table={"order": ["mean(lsdv.beta)"]},
    )
    return design, cases


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("seed", range(12))
def test_setting_a_grids_own_values_changes_no_result(seed):
    rng = np.random.default_rng(seed)
    design, cases = random_design(rng)
    whole = mcframe.run(design, out="whole").summary
    for number, case in enumerate(cases):
        own = {"N": case["N"], "T": case["T"], "rho": 0.7}
        if "name" in case:
            settings = {"size": case["name"], "rho": 0.7}
        else:
            settings = {
                name: own[name] for name in rng.permutation(list(own))[: rng.integers(1, 4)]
            }
        part = mcframe.run(design, set=settings, out=f"part{number}").summary
        keys = [key for key in ("size", "N", "T", "rho", "statistic") if key in whole]
        wanted = whole[(whole[list(settings)] == list(settings.values())).all(axis=1)]
        found = wanted.merge(part, on=keys, how="left", suffixes=("", "_set"))
        assert len(wanted)
        assert found["value_set"].tolist() == found["value"].tolist()


def test_a_setting_chooses_among_cases_that_differ_in_their_options():
    design = CASES / "set-drops-case.yaml"
    assert mcframe.run(design, set={"T": 100}).summary["value"][0] == 0.129
    with pytest.raises(InputError, match="T = 50 chooses none"):
        mcframe.load_design(design, set={"T": 50})
    assert mcframe.sample(design, set={"T": 50})["time"].max() == 50
    Path("child.yaml").write_text(f"extends: {json.dumps(str(design))}\nparameters: {{T: 100}}")
    assert [v["lags"] for v in mcframe.load_design("child.yaml").plan.methods["westerlund"]] == [4]
    with pytest.raises(InputError, match="T = 30 chooses none"):
        mcframe.load_design("child.yaml", set={"T": 30})
    for parent, periods in (("child.yaml", 30), (str(design), 50)):
        Path("next.yaml").write_text(f"extends: {json.dumps(parent)}\nparameters: {{T: {periods}}}")
        with pytest.raises(InputError, match=f"line 2: .* T = {periods} chooses none"):
            mcframe.load_design("next.yaml")


def test_a_setting_still_replaces_a_value_in_every_case():
    design = design_of(grid={"size": [{"N": 3, "T": 20}, {"N": 4, "T": 30}]})
    cells = mcframe.load_design(design, set={"T": [30, 40]}).plan.cells
    assert [(cell["N"], cell["T"]) for cell in cells] == [(3, 30), (3, 40), (4, 30), (4, 40)]


def test_a_method_that_a_case_drops_leaves_a_blank():
    summary = mcframe.run(CASES / "case-drops-method.yaml").summary
    assert summary[["case", "statistic"]].to_numpy().tolist() == [
        ["a", "ips.Zt"], ["a", "llc.t_star"], ["b", "ips.Zt"],
    ]  # fmt: skip
    cases = [{"name": "a"}, {"name": "b", "methods": {"lsdv": None}}]
    keys = {"grid": {"case": cases}, "methods": {"kao": {}, "lsdv": {}}}
    measure = {"ratio": {"formula": "sd(beta) / mean(se)"}, "adf": {"mean": "ADF"}}
    assert len(mcframe.load_design(design_of(**keys, measure=measure)).plan.rows) == 3
    with pytest.raises(InputError, match="unknown statistic 'bta'"):
        mcframe.load_design(design_of(**keys, measure={"mean": "bta"}), set={"case": "b"})


def test_the_note_gives_an_option_that_only_some_cases_have():
    assert "demean = false or true" in prose(mcframe.run(CASES / "methods-note.yaml"))
    cases = [{"name": "a"}, {"name": "b", "methods": {"westerlund": {"bootstrap": 19}}}]
    design = design_of(grid={"case": cases}, methods={"westerlund": {}}, replications=2)
    assert "bootstrap = none or 19" in prose(mcframe.run(design))


def test_a_named_column_may_hold_its_measures_keys():
    result = mcframe.run(CASES / "named-bias.yaml")
    assert result.summary["statistic"].tolist() == ["slope_bias"]
    assert result.summary["value"][0] == pytest.approx(stored(result, "lsdv.beta").mean() - 1)
    with pytest.raises(InputError, match="'level' is given twice"):
        twice = {"size": {"rejection": {"of": "ADF", "level": 0.1}, "level": 0.05}}
        mcframe.load_design(design_of(measure=twice))
    with pytest.raises(InputError, match="size holds one statistic"):
        mcframe.load_design(design_of(measure={"size": {"rejection": {"level": 0.1}}}))


def test_a_statistic_that_hides_a_name_is_pointed_out():
    warnings = mcframe.load_design(CASES / "shadowed-beta.yaml").plan.warnings
    assert len(warnings) == 2 and "read as lsdv.beta, not as the parameter" in warnings[1]
    dgp = equations(
        "beta[i] ~ normal(0, 1)", "x[i,t] ~ normal(0, 1)", "y[i,t] ~ normal(beta[i], 1)"
    )

    def warned(formula):
        design = design_of(dgp=dgp, methods={"lsdv": {}}, measure={"f": {"formula": formula}})
        return mcframe.load_design(design).plan.warnings

    assert "not as the variable" in warned("mean(beta - beta)")[0]
    assert not warned("sd(beta) / mean(beta)")


def test_each_slope_has_its_own_standard_error():
    dgp = equations("x[i,t,k] ~ normal(0, k**2)", "y[i,t] ~ normal(sum(k, x[i,t,k]), 1)")
    measure = {"length": None, "coverage": {"true": 1}}
    design = design_of(dgp=dgp, parameters={"K": 3}, methods={"lsdv": {}}, measure=measure)
    result = mcframe.run(design)
    found = result.summary.set_index("statistic")["value"]
    for k in (1, 2, 3):
        beta, se = (stored(result, f"lsdv.{name}{k}") for name in ("beta", "se"))
        assert found[f"length(lsdv.beta{k})"] == pytest.approx(2 * 1.959964 * se.mean())
        assert found[f"coverage(lsdv.beta{k})"] == (abs(beta - 1) <= 1.959964 * se).mean()


def beside(values, **keys):
    """Kao's ADF and DF_t at rho = 1 and 0.5, with these printed values."""
    cells = [(rho, name) for name in ("ADF", "DF_t") for rho in (1, 0.5)]
    rows = [f"{rho},kao.{name},{text}\n" for (rho, name), text in zip(cells, values, strict=True)]
    Path("printed.csv").write_text("rho,statistic,value\n" + "".join(rows))
    published = {"values": "printed.csv", "replications": 1000}
    measure = {"rejection": ["ADF", "DF_t"]}
    return design_of(grid={"rho": [1, 0.5]}, measure=measure, published=published, **keys)


def test_a_share_is_never_taken_to_be_rounded_to_a_whole_number():
    assert mcframe.run(CASES / "printed-one.yaml").summary["verdict"].tolist() == ["disagree"] * 2


@pytest.mark.parametrize(
    ("values", "percent", "read"),
    [
        (["0.052", "1", "0.05", "0.9"], False, ["1.000", "0.90"]),
        (["0.052", "1.00", "0", "1"], False, ["1.00", "1.000"]),
        (["0.0533333333333", "0.2", "0", "1"], False, ["0.200000", "1.000000"]),
        (["5.2", "100", "5", "90"], True, ["100.0", "90"]),
    ],
)
def test_the_rounding_comes_from_the_whole_column(values, percent, read):
    design = mcframe.load_design(beside(values, table={"percent": percent}), set={"rho": 0.5})
    assert [row.printed.text for row in design.plan.rows] == read


@pytest.mark.parametrize("percent", [False, True])
def test_printed_rates_on_the_other_scale_bring_a_hint(percent):
    shares, percents = ["0.05", "0.95"] * 2, ["5.0", "95.0"] * 2
    wrong, right = (shares, percents) if percent else (percents, shares)
    table = {"percent": percent}
    assert "percent: true" in mcframe.load_design(beside(wrong, table=table)).plan.warnings[0]
    assert not mcframe.load_design(beside(right, table=table)).plan.warnings


def test_a_statistic_can_be_set_apart():
    assert mcframe.run(CASES / "apart-statistic.yaml").agreement["apart compared"] == 2
    Path("printed-one.csv").write_bytes((CASES / "printed-one.csv").read_bytes())
    text = (CASES / "apart-statistic.yaml").read_text()
    for old, new in (("ips.Zt}", "ips.Z}"), ("{statistic", "{statistik")):
        Path("wrong.yaml").write_text(text.replace(old, new))
        with pytest.raises(InputError, match=r"line 12: apart: unknown .* Did you mean"):
            mcframe.load_design("wrong.yaml")


def test_a_result_rounds_the_same_from_the_store_and_from_the_files():
    """Table 2 has rates such as 211 of 2,000, which lie halfway between two printed digits."""
    from_store = mcframe.run("westerlund-table2", set={"N": 10, "T": 100}, out="run")
    Path("run/store.sqlite").unlink()
    from_files = mcframe.load_result("run")
    assert from_store.summary["value"].tolist() == from_files.summary["value"].tolist()
    assert from_store.report() == from_files.report()
