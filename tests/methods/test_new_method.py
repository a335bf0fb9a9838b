"""A line in the registry brings a method into the size study and the benchmark."""

import runpy
import sys
from types import ModuleType
from typing import ClassVar

import pandas as pd
import pytest
import yaml
from helpers import ROOT

from mcframe.cli import app
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.registry import BUNDLED, bundled_class
from mcframe.methods.unit_root.hadri import Hadri


class Newcomer(Hadri):
    name: ClassVar[str] = "newcomer"


@pytest.fixture
def registered(monkeypatch):
    module = ModuleType("mcframe.methods.newcomer")
    module.Newcomer = Newcomer
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setitem(BUNDLED, "newcomer", "newcomer:Newcomer")


@pytest.fixture(scope="module")
def study():
    return runpy.run_path(str(ROOT / "studies/size.py"))


@pytest.fixture(scope="module")
def costs():
    return runpy.run_path(str(ROOT / "benchmarks/costs.py"))


@pytest.fixture(scope="module")
def released_entries():
    return yaml.safe_load((ROOT / "designs/studies/size.yaml").read_text("utf-8"))["methods"]


def test_with_no_test_lacking_the_study_is_the_released_design(
    study, released_entries, monkeypatch
):
    for name in set(BUNDLED) - {*released_entries, "johansen", "box-tiao", "brownian"}:
        monkeypatch.delitem(BUNDLED, name)
    assert study["run_arguments"]() == ["studies-size"]


def test_the_traits_give_the_entries_of_the_released_design(study, released_entries):
    # These two have options that were chosen for them: a bootstrap, and a restricted constant.
    chosen = {"westerlund": {"bootstrap": 99}, "panel-rank": {"trend": "rc"}}
    for name in released_entries.keys() & BUNDLED.keys():
        entry = study["design_entry"](bundled_class(name)()) | chosen.get(name, {})
        assert entry == {"y": "y"} | (released_entries[name] or {}), name


def test_the_size_study_runs_a_new_test_under_its_null(study, registered):
    small = ["--reps", "20", "--set", "N=7", "--set", "T=30", "--jobs", "1"]
    assert not app(["run", *study["run_arguments"](), *small], standalone_mode=False)
    summary = pd.read_csv("results/studies-size/summary.csv").set_index("statistic")["value"]
    assert list(summary["newcomer.LM_pooled"]) == list(summary["hadri.LM_pooled"])
    assert summary["newcomer.LM_pooled"].max() < 0.5


def test_the_size_study_refuses_a_test_whose_null_it_cannot_make(study, registered, monkeypatch):
    monkeypatch.setattr(Newcomer, "hypothesis", Hypothesis.OTHER)
    with pytest.raises(SystemExit, match="no series for the null of newcomer"):
        study["run_arguments"]()


def test_the_benchmark_runs_a_new_method(costs, registered):
    assert costs["method_alone"]("newcomer")() > 0


@pytest.mark.parametrize(("name", "units"), [("bai-ng", 20), ("johansen", 1), ("brownian", 20)])
def test_the_benchmark_gives_each_method_one_lag_and_a_panel_that_suits_it(costs, name, units):
    cell = costs["design_for"](name).cells[0]
    (method,) = (applied.method for applied in cell.methods if applied.label == name)
    assert (cell.process.units, cell.process.periods) == (units, 100)
    assert method.saved_options().get("lags", 1) == 1
