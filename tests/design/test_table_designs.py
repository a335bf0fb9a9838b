"""The designs that simulate the tables of Im, Pesaran and Shin and of Levin, Lin and Chu."""

import pandas as pd
import pytest
from helpers import ROOT

import mcframe
from mcframe.methods.shared.published_tables import moment_table
from mcframe.methods.unit_root import dickey_fuller

ONE_CELL = {"ips": {"trend": "c", "lags": 1, "rows": 25}, "llc": {"trend": "c", "rows": 25}}


@pytest.mark.parametrize("name", ONE_CELL)
def test_the_printed_values_are_those_that_the_method_uses(name):
    printed = pd.read_csv(ROOT / "designs" / "tables" / "printed" / f"{name}.csv")
    for *key, statistic, value in printed.itertuples(index=False):
        assert moment_table(name)[tuple(map(str, key))][statistic != "mean"] == value
    rows = mcframe.load_design(f"tables-{name}").plan.rows
    assert len(rows) == len(printed)
    assert all(row.printed for row in rows)


@pytest.mark.parametrize("name", ONE_CELL)
def test_what_is_simulated_does_not_depend_on_the_table(name, monkeypatch):
    def run(folder):
        result = mcframe.run(f"tables-{name}", reps=20, jobs=1, set=ONE_CELL[name], out=folder)
        return result.summary.value.tolist(), result.replications().pvalue.dropna().tolist()

    # Without its cache, which would keep the sound table here and the spoilt one afterwards.
    monkeypatch.setattr(dickey_fuller, "_tabulated", dickey_fuller._tabulated.__wrapped__)
    figures, pvalues = run("sound")
    for key in moment_table(name):
        monkeypatch.setitem(moment_table(name), key, (-3.0, 2.0))
    spoilt_figures, spoilt_pvalues = run("spoilt")
    assert spoilt_pvalues != pvalues
    assert spoilt_figures == figures
