"""Real downloads through the command line, against the same series read with plain pandas."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import as_panel, data_file, values
from typer.testing import CliRunner

from mcframe.cli import app

# What ips needs without lags.
FEWEST_PERIODS = 8


def printed(method, path, *flags):
    arguments = ["test", method, str(path), *flags, "--calibrate", "0", "--json"]
    return json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)


def eurostat_text(path):
    table = pd.read_csv(path, sep="\t", index_col=0)
    table = table[table.index.str.startswith("Y15-74,PC_ACT,T,")]
    return table.map(lambda cell: cell.split()[0]).iloc[:, ::-1]


def eurostat_workbook(path):
    table = pd.read_excel(path, "Sheet 1", header=8, index_col=0, engine="openpyxl")
    return table.loc[:"Kosovo*"].filter(regex=r"^20\d\d$")


def property_prices(path):
    table = pd.read_csv(path).query("Value == 'Real' and UNIT_MEASURE == 628")
    return np.log(table.filter(regex=r"^\d{4}-Q\d$"))


def world_bank(path):
    table = pd.read_excel(path, engine="openpyxl")
    return table[table["Series Code"] == "NY.GDP.PCAP.PP.CD"].filter(like="[YR")


def world_economic_outlook(path):
    table = pd.read_csv(path, sep="\t", encoding="utf-16-le", thousands=",", na_values="--")
    rows = table["Subject Descriptor"] == "General government gross debt"
    return table[rows].filter(regex=r"^\d{4}$")


# For each file: its flags, and a row for each unit with a column for each period.
DOWNLOADS = {
    "une_rt_a.tsv.gz": (
        ["PC_ACT", "geo", "year", "--where", "age == 'Y15-74' and sex == 'T'"],
        eurostat_text,
    ),
    "tec00115_spreadsheet.xlsx": (
        ["growth", "country", "year", "--sheet", "Sheet 1"],
        eurostat_workbook,
    ),
    "bis_WS_SPP_csv_col.zip": (
        ["log(Real)", "REF_AREA", "quarter", "--where", "UNIT_MEASURE == 628"],
        property_prices,
    ),
    "P_Data_Extract_From_World_Development_Indicators.xlsx": (
        ["GDP per capita, PPP (current international $)", "Country Name", "year"],
        world_bank,
    ),
    "WEO_Data.xls": (
        ["General government gross debt", "Country", "year"],
        world_economic_outlook,
    ),
}


def dickey_fuller(series):
    design, changes = np.c_[series[:-1], np.ones(len(series) - 1)], np.diff(series)
    coefficients, squares, *_ = np.linalg.lstsq(design, changes)
    variance = squares[0] / (len(changes) - 2) * np.linalg.inv(design.T @ design)[0, 0]
    return coefficients[0] / np.sqrt(variance)


@pytest.mark.quick_cases(1)
@pytest.mark.filterwarnings("ignore:Workbook contains no default style")
@pytest.mark.parametrize("name", DOWNLOADS)
def test_a_download_gives_the_mean_t_ratio_of_its_series(name):
    path = data_file(f"downloads/{name}")
    (y, unit, time, *flags), read = DOWNLOADS[name]
    usable = []
    for row in read(path).apply(pd.to_numeric, errors="coerce").to_numpy(float):
        seen = np.flatnonzero(~np.isnan(row))
        if len(seen) >= FEWEST_PERIODS and (np.diff(seen) == 1).all() and row[seen].std() > 0:
            usable.append(row[seen])
    keys = ["--y", y, "--unit", unit, "--time", time, "--lags", "0", "--drop-bad-units"]
    found = printed("ips", path, *keys, *flags)
    lengths, sample = [len(series) for series in usable], found["sample"]
    assert (sample["N"], sample["shortest"], sample["longest"]) == (
        len(usable),
        min(lengths),
        max(lengths),
    )
    mean = np.mean([dickey_fuller(series) for series in usable])
    assert found["statistics"]["Zt"]["value"] == pytest.approx(mean, rel=1e-6)


def test_an_authors_file_from_r():
    path = data_file("downloads/ekc_seven_countries.csv")
    table = pd.read_csv(path).pivot(index="date", columns="country")
    panel = as_panel(table.CO2.to_numpy(), np.stack([table.Y, table.Y2], axis=2))
    flags = ["--y", "CO2", "--x", "Y,Y2", "--unit", "country", "--time", "date", "--trend", "ct"]
    found = printed("westerlund", path, *flags)["statistics"]
    right = values("westerlund", panel, trend="ct")
    assert {name: found[name]["value"] for name in right} == pytest.approx(right)
