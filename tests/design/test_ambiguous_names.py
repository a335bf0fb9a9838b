"""Tables, columns and keys that could be taken for one another."""

import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import design_of, equations

import mcframe

NAMES = {"y": "y", "x": "x", "unit": "country", "time": "year"}


def walks(seed, countries="abc"):
    steps = np.random.default_rng(seed).normal(size=(30 * len(countries), 2))
    index = pd.MultiIndex.from_product([list(countries), range(1990, 2020)])
    frame = pd.DataFrame(steps.cumsum(axis=0), index, ["y", "x"])
    return frame.rename_axis(["country", "year"]).reset_index()


def zipped(frames):
    with zipfile.ZipFile("data.zip", "w") as archive:
        for name, frame in frames.items():
            archive.writestr(name, frame.to_csv(index=False))
    return "data.zip"


def test_no_unit_is_lost_to_a_file_of_the_same_name():
    names = ["america/Georgia.csv", "america/Ohio.csv", "asia/Georgia.csv"]
    frames = {name: walks(n, "a").drop(columns="country") for n, name in enumerate(names)}
    with pytest.raises(mcframe.InputError, match=r"america/Georgia.*asia/Georgia.* are both"):
        mcframe.test("kao", zipped(frames), **NAMES)


def test_no_variable_is_taken_from_the_last_of_two_files():
    frames = {
        "new/y.csv": walks(1).drop(columns="x"),
        "old/y.csv": walks(2).drop(columns="x"),
        "x.csv": walks(1).drop(columns="y"),
    }
    with pytest.raises(mcframe.InputError, match=r"new/y.*old/y.* are both called 'y'"):
        mcframe.test("kao", zipped(frames), **NAMES)


def test_a_sheet_is_not_looked_for_in_the_name_of_its_file():
    with pd.ExcelWriter("data (2).xlsx", engine="openpyxl") as book:
        for n in (1, 2):
            walks(n).to_excel(book, sheet_name=str(n), index=False)
    chosen = mcframe.test("kao", "./data (2).xlsx", sheet="2", **NAMES)
    right = mcframe.test("kao", walks(2), **NAMES)
    assert chosen.statistics.value.tolist() == pytest.approx(right.statistics.value.tolist())


def sampled(right, text):
    Path("given.csv").write_text(text, "utf-8")
    dgp = equations("u[i,t] ~ normal(0, 1)", "x[i,t] = u[i,t]", f"y[i,t] = {right}")
    sizes = {"parameters": {"N": 2, "T": 30, "r": 2}, "grid": {}, "indexes": {"m": "r", "n": "r"}}
    frame = mcframe.sample(design_of(dgp=dgp, data=["given.csv"], **sizes))
    return frame.groupby("unit").y.first().tolist()


def test_a_letter_never_indexes_a_key_of_another_range():
    rows = (f"{m},{n},{i},{m}{n}{i}" for m in (1, 2) for n in (1, 2) for i in (1, 2))
    text = "\n".join(["m,n,unit,A", *rows])
    assert sampled("sum(n, A[i,1,n])", text) == [111 + 121, 112 + 122]
    with pytest.raises(mcframe.InputError, match=r"'A' is indexed as A\[i,m,n\]"):
        sampled("sum(n, A[1,n,i])", text)


def test_two_columns_that_differ_only_in_case_are_not_taken_for_one():
    text = "unit,Wt,WT\n1,1,10\n2,2,20\n"
    assert sampled("Wt[i]", text) == [1, 2]
    with pytest.raises(mcframe.InputError, match="has 2 columns called 'wt'"):
        sampled("wt[i]", text)
