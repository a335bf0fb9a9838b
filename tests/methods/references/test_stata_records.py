"""Every record of xtcointtest, xtunitroot and xtpedroni, run as docs/data.md maps its command."""

import json
import re

import pytest
from helpers import data_file

import mcframe

METHODS = {
    "xtcointtest pedroni": "pedroni",
    "xtcointtest kao": "kao",
    "xtcointtest westerlund": "variance-ratio",
    "xtunitroot ht": "harris-tzavalis",
    "xtunitroot ips": "ips",
}


def options_of(command):
    words = command.partition(",")[2]
    options = {"conventions": "stata", "demean": "demean" in words}
    options["trend"] = "n" if "noconstant" in words else "ct" if "trend" in words else "c"
    if found := re.search(r"kernel\(bartlett (\d+)\)", words):
        options["bandwidth"] = int(found[1])
    if found := re.search(r"lags\((\d+)\)", words):
        options["lags"] = int(found[1])
    if found := re.search(r"lags\((aic|bic|hqic) (\d+)\)", words):
        fewest = 0 if command.startswith("xtunitroot") else 1
        options |= {"criterion": found[1], "lags": f"{fewest}-{found[2]}"}
    return options | ({"conventions": "textbook"} if "altt" in words else {})


def records(folder):
    found = json.loads(data_file(f"{folder}/results.json").read_text("utf-8"))
    assert found
    return found


def test_xtcointtest_and_xtunitroot():
    for record in records("stata17"):
        command = record["stata"]
        method = METHODS[" ".join(command.split()[:2])]
        path = data_file(f"stata17/{record['data']}.csv")
        result = mcframe.test(
            method, path, y="y", x=record["x"], unit="id", time="t", **options_of(command)
        )
        for name, z in record["z"].items():
            # Kao's t forms are up to 4.4e-7 from Stata's, as is plain NumPy. The cause is unknown;
            # the size is that of rounding to single precision.
            tolerance = 1e-6 if method == "kao" and "rho" not in name else 1e-9
            assert result.statistics.z[name] == pytest.approx(z, abs=tolerance), (command, name)
        if "search" in record["options"] and method != "ips":
            estimates = result.tables.get("estimates")
            chosen = estimates.estimate["lags"] if method == "kao" else result.units.lags.iloc[0]
            assert chosen == record["options"]["lags"], command


def test_xtpedroni():
    for record in records("urbanisation"):
        path = data_file(f"urbanisation/{record['data']}")
        options = {"conventions": "xtpedroni", "trend": options_of(record["stata"])["trend"]}
        result = mcframe.test("pedroni", path, y="y", x="x", unit="unit", time="year", **options)
        # It prints four digits, from series in single precision.
        assert result.statistics.z.to_dict() == pytest.approx(record["z"], abs=7e-4)
