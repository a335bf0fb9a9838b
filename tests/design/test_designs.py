"""Grids, overrides, readings and the bundled designs."""

import json
from pathlib import Path

import jsonschema
import pandas as pd
import pytest
from helpers import ROOT, command, write_design

import mcframe
from mcframe.design.file.catalogue import bundled_designs
from mcframe.design.file.yaml_reader import load_yaml, without_locations

BUNDLED = bundled_designs()
TABLES = [n for n in BUNDLED if n.startswith(("westerlund-table", "kao-table", "anderson-table"))]


def keys(design, *names):
    return [tuple(cell.values[name] for name in names) for cell in design.cells]


def test_there_are_22_tables():
    assert len(TABLES) == 22


@pytest.mark.quick_cases(3)
@pytest.mark.parametrize("name", TABLES)
def test_a_table_has_exactly_the_printed_cells_in_both_readings(name):
    paper, table = name.split("-")
    printed = pd.read_csv(ROOT / "designs" / paper / "printed" / f"{table}.csv")
    for reading in ("reconstructed", "as-written"):
        plan = mcframe.load_design(name, reading=reading).plan
        assert len(plan.rows) == len(printed)
        assert all(row.printed for row in plan.rows)
        assert list(plan.keys) == list(printed.columns[:-4])


@pytest.mark.quick_cases(5)
@pytest.mark.parametrize("name", [name for name in BUNDLED if "-table" not in name])
def test_other_bundled_designs_run(name):
    summary = mcframe.run(name, reps=4, jobs=1).summary
    assert summary.value.notna().all()
    assert (summary.failed == 0).all()


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    "name", ["westerlund-table3", "kao-table8", "anderson-table4b", "examples-garch"]
)
def test_a_copy_stands_alone_and_is_the_same_design(name):
    copy = mcframe.new_design("copy", name)
    assert "extends:" not in copy.read_text("utf-8")
    for reading in [None, *["as-written"] * (name in TABLES)]:
        ours, theirs = (mcframe.load_design(d, reading=reading) for d in (copy, name))
        assert ours.cells == theirs.cells
        assert (ours.plan.rows, ours.plan.table) == (theirs.plan.rows, theirs.plan.table)
    with pytest.raises(mcframe.InputError, match="exists already"):
        mcframe.new_design("copy")


def test_the_json_schema_is_current_and_accepts_every_bundled_design():
    schema = json.loads(command("schema").stdout)
    committed = json.loads((ROOT / "designs" / "mcframe.schema.json").read_text("utf-8"))
    # A new method is valid under the committed schema too, so adding one need not rewrite it.
    listed = committed["properties"]["methods"]["properties"]
    listed |= {
        n: m for n, m in schema["properties"]["methods"]["properties"].items() if n not in listed
    }
    assert schema == committed, "run `make schema`"
    validator = jsonschema.Draft7Validator(schema)
    for path in [*BUNDLED.values(), mcframe.new_design("fresh")]:
        validator.validate(without_locations(load_yaml(path)))
    assert not validator.is_valid({"replicatons": 5})
    assert not validator.is_valid({"methods": {"westerlund": {"lag": 1}}})


def test_rules_follow_t_and_unprinted_cells_say_so():
    result = mcframe.run("westerlund-table2", reps=5, set={"N": 15, "T": 75})
    methods = json.loads((result.folder / "manifest.json").read_text("utf-8"))["methods"]
    assert [methods["rule"][0][key] for key in ("lags", "leads", "bandwidth")] == [1, 1, 3]
    assert methods["aic"][0]["lags"] == [0, 3]
    assert set(result.summary.verdict) == {"no printed value"}
    assert "60 with no printed value" in " ".join(result.report().split())
    assert not Path("results/westerlund-table2").exists()


def test_a_changed_parameter_that_print_does_not_show_is_not_compared():
    assert not any(r.printed for r in mcframe.load_design("kao-table5", set={"rho": 0.8}).plan.rows)
    assert all(r.printed for r in mcframe.load_design("kao-table5", set={"N": [2, 5]}).plan.rows)


def test_set_on_cases_tied_parameters_and_plain_parameters():
    assert keys(mcframe.load_design("kao-table1", set={"N": [7, 9]}), "N", "T") == [(7, 7), (9, 9)]
    design = mcframe.load_design("westerlund-table2", set={"phi": 0.2, "N": 10, "T": 50})
    assert keys(design, "phi", "gamma", "gamma_shift") == [
        (0.2, 0, 0),
        (0.2, 0.4, 0.4),
        (0.2, 0.8, 0.8),
    ]
    design = mcframe.load_design(write_design("."), set={"gamma": [1, 2], "alpha": 0})
    assert keys(design, "gamma") == [(1,), (2,)]
    assert "gamma" in design.plan.keys


def test_a_null_cell_outside_the_grid_is_simulated():
    design = mcframe.load_design("anderson-table2a", set={"case": 4, "N": 2, "theta": 0.1})
    assert keys(design, "case", "theta", "correlated", "common") == [(4, 0.1, 1, 1), (1, 0, 0, 0)]
    assert {row.quantity.reference for row in design.plan.rows} == {1}
    design = mcframe.load_design("westerlund-table3", set={"N": 10, "T": 100})
    assert keys(design, "comfac", "var_v", "alpha")[4:] == [
        ("Yes", 1, 0),
        ("No", 1, 0),
        ("No", 2, 0),
        ("No", 4, 0),
    ]


def test_a_reading_changes_equations_and_a_case_changes_a_method():
    design = mcframe.load_design("anderson-table1a", reading="as-written", set={"N": 2})
    assert [cell.methods[0].x for cell in design.cells] == [("x",), ("x",), ("x", "z"), ("x", "z")]
    frame = mcframe.sample("anderson-table1a", reading="as-written", set={"case": 3})
    assert frame.x.equals(frame.own)


def test_check_estimates_time_and_memory():
    small, large = (mcframe.check(write_design("."), reps=reps) for reps in (100, 10_000_000))
    assert 0 < small["cpu_seconds"] < large["cpu_seconds"]
    assert small["megabytes_per_process"] == large["megabytes_per_process"] < 500
