"""Every layout and format gives the result of the plain arrays, and says how it was read."""

import bz2
import gzip
import lzma
import re
import sys
import zipfile
from pathlib import Path

import downloads
import numpy as np
import pandas as pd
import pytest
from downloads import INDEXED, LAYOUTS, LONG, STACKED, UNITS, expected, saved, sheets
from helpers import ROOT

import mcframe
from mcframe.data import limits

DATA = ROOT / "tests" / "fixtures" / "data"


def run(data, method=None, **options):
    options = {"y": "y", "x": "x", "unit": "country", "time": "year"} | options
    return mcframe.test(
        method or ("ips" if options["x"] is None else "westerlund"), data, **options
    )


def said(result):
    return " ".join(result.report().split())


def assert_right(data, **options):
    result = run(data, **options)
    right = expected(result.method, result.method != "ips")
    assert result.statistics.value.tolist() == pytest.approx(right, rel=1e-9)
    return result


def refused(cause, data, *method, **options):
    with pytest.raises(mcframe.InputError, match=cause):
        run(data, *method, **options)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    write, options, phrase = LAYOUTS[layout]
    report = said(assert_right(write(), **options))
    assert phrase in report
    assert f"units: {options.get('unit', 'country')}. time: ".lower() in report.lower()
    assert "1991 to 2010" in report


BANK_NAMES = {
    "y": "Output per head (made-up units) [AB.OUT.PC]",
    "x": "Fuel use, total (kg per head) [AB.FUEL.PC]",
    "unit": "Country Name",
    "time": "Time",
}
AS_BASE = {
    "04c_encoded_x.dta": ({}, "x was read from its value labels"),
    "04c_encoded_time.dta": ({"time": "quarter"}, "quarter was read from its value labels"),
    "06b_stacked.csv": ({}, "stacked"),
    "06d_sheet_per_unit.xlsx": ({}, "a sheet per unit"),
    "06e_merged_cells.xlsx": ({}, "merged"),
    "06f_extra_dimension.csv": ({"where": "sex == 'total'"}, "Rows where sex == 'total'"),
    "07_comma_in_name.csv": (BANK_NAMES, "Units: Country Name"),
    "10a_trading_days.csv": ({"time": "date"}, "holidays"),
    "10b_weekly.dta": ({"time": "week"}, "Time: week"),
    "10c_year_dot_month.xlsx": ({}, "1991.01 to 1992.12"),
    "10d_year_and_quarter.csv": ({"time": "year,quarter"}, "1991q1 to 1996q4"),
    "10e_month_day_year.csv": ({}, "Jan 1 2001 to Dec 1 2002"),
    **{name: ({}, "long") for name in ("11a.rds", "11b.sav", "11c.parquet", "11d.zip")},
}


@pytest.mark.parametrize("name", AS_BASE)
def test_the_same_panel_in_other_files(name):
    options, phrase = AS_BASE[name]
    result = run(DATA / name, **options)
    assert result.statistics.value["Gt"] == pytest.approx(-4.357, abs=5e-4)
    assert phrase in said(result)


@pytest.mark.parametrize(
    ("name", "options", "absent", "phrase"),
    [
        ("06a_wide_years.csv", {"unit": "Country Name"}, [0], "a column per period"),
        ("11e_excel_errors.xlsx", {}, [0, 23], "missing: '#VALUE!', '#NUM!'"),
        ("11f_flags.tsv", {}, [0], "a flag, such as '52.783 p', were used (5 in all)"),
    ],
)
def test_missing_values_and_flags(name, options, absent, phrase):
    result = run(DATA / name, **options)
    assert result.statistics.equals(run(pd.read_csv(DATA / "base.csv").drop(absent)).statistics)
    assert phrase in said(result)


@pytest.mark.parametrize("cell", ["12 m", "12 bn", "12 k", "12%"])
def test_an_amount_is_no_flag(cell):
    refused(f"y is '{cell}'", LONG.assign(y=[cell, *LONG.y[1:]]))


def test_ambiguous_files_name_the_choice_and_its_flag():
    told = r"told apart by sex \(total, women\).*where="
    refused(told, DATA / "06f_extra_dimension.csv", drop_bad_units=True)
    options = LAYOUTS["Eurostat"][1] | {"where": None}
    refused(r"by unit \(CLV10_MEUR, PC_GDP\)", downloads.eurostat_tsv(), **options)
    two_values = STACKED.assign(error=STACKED.amount**2)
    refused("amount, error: choose with `value_column`", two_values)
    assert_right(two_values, value_column="amount")
    two_names = STACKED.assign(partner=STACKED.what.map({"y": "x", "x": "y"}))
    refused("what and partner .* `variable_column`", two_names)
    assert_right(two_names, variable_column="what")
    refused("Sheet 1, Sheet 2 .* `sheet`", downloads.eurostat_xlsx(), x=None)


def test_a_wrong_name_is_not_taken_for_a_layout():
    refused("no variable 'NY.OUT.KN'. Did you mean 'NY.OUT.KD'", downloads.bank_csv(), x=None,
            y="NY.OUT.KN", unit="Country Name")  # fmt: skip
    refused("no column 'gdp'", LONG, y="gdp", x=None, unit="id")
    refused("no column 'country'", INDEXED.loc["Alba"], x=None)
    refused("no column 'yr'", LONG, time="yr")
    refused("no column 'id'", INDEXED.y.unstack().reset_index(), unit="id", x=None)
    refused("no column 'country'", INDEXED.loc["Alba"].T, x=None)
    refused("no column 'othr'", INDEXED.loc["Alba"], y="othr", x=None)
    refused("and so has one variable", INDEXED.y.unstack(0))
    lacking = {unit: INDEXED.loc[unit] for unit in UNITS} | {"Alba": INDEXED.loc["Alba"][["y"]]}
    refused(r"sheet Alba\) has no column 'x'", sheets(lacking))
    refused("unit Corva: it is too short", INDEXED.y.unstack(0).assign(Corva=np.nan), x=None)


def test_faults_of_a_stacked_file_name_their_line():
    refused("line 83: x is 'soon'", saved(STACKED.replace(LONG.x[1], "soon"), index=False))
    refused("row 4: what is empty", STACKED.assign(what=STACKED.what.mask(STACKED.index == 3)))
    refused("unit Alba: duplicate rows for 1992", pd.concat([STACKED, STACKED[1:2]]))


def test_columns_that_count_the_periods():
    wide = INDEXED.y.unstack().set_axis(range(1, 21), axis=1)
    assert "Time: year, 1 to 20" in said(assert_right(saved(wide), x=None))


def test_aggregates_get_a_note():
    result = run(LONG.replace({"Corva": "World", "Dunia": "Euro area"}))
    assert """--where "country not in ('Euro area', 'World')\"""" in "".join(result.notes)
    assert "aggregates" not in said(run(LONG.replace({"Corva": "South Africa"})))


def test_index_levels_in_either_order():
    frame = pd.read_csv(DATA / "04b_index_order.csv").set_index(["year", "firm"])
    for indexed in (frame, frame.swaplevel(), frame.rename_axis([None, None])):
        result = run(indexed, unit=None, time=None)
        assert result.statistics.z["Gt"] == pytest.approx(0.219, abs=5e-4)
    refused("give unit= and time=", frame.rename_axis(["year", "month"]), unit=None, time=None)
    assert "swapped" in said(run(frame, "kao", unit="year", time="firm"))


def test_what_python_may_pass():
    import polars
    import pyarrow

    assert_right(LONG, x=LONG.columns[3:4])
    assert_right(LONG.rename(columns={"y": 0, "x": 1}), y=0, x=np.array([1]))
    columns = LONG.to_dict("list")
    for data in (columns, polars.DataFrame(columns), polars.LazyFrame(columns)):
        assert_right(data)
    assert_right(pyarrow.table(columns))
    assert_right(LONG.convert_dtypes().astype({"country": "category"}))
    assert_right(INDEXED.y, y=None, x=None, unit=None, time=None)
    refused("not ndarray", LONG.to_numpy())
    refused("no column", polars.Series("y", [1.0, 2.0]))
    refused("given as text", LONG, where=LONG.year > 1995)


def write(suffix, frame=LONG):
    import pyreadstat
    import rdata

    path, plain = f"data.{suffix}", frame.to_csv(index=False).encode()
    frame = frame.astype({"country": object})
    if suffix == "zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("__MACOSX/._data.csv", b"\0\5\26")
            archive.writestr("codebook.pdf", b"%PDF-1.4")
            archive.writestr("folder/data.csv", plain)
    elif packer := {"gz": gzip, "bz2": bz2, "xz": lzma}.get(suffix):
        Path(path).write_bytes(packer.compress(plain))
    else:
        {
            "ods": lambda: frame.to_excel(path, index=False),
            "parquet": lambda: frame.set_index(["country", "year"]).to_parquet(path),
            "sav": lambda: pyreadstat.write_sav(frame, path),
            "rds": lambda: rdata.write_rds(path, frame),
            "rda": lambda: rdata.write_rda(path, {"note": "text", "panel": frame}),
        }[suffix]()
    return path


@pytest.mark.parametrize(
    "suffix", ["zip", "gz", "bz2", "xz", "ods", "parquet", "sav", "rds", "rda"]
)
def test_formats_their_limits_and_their_damage(suffix, monkeypatch):
    assert_right(path := write(suffix))
    for what in ("rows", "columns"):
        with monkeypatch.context() as patch:
            patch.setattr(limits, f"MAX_{what.upper()}", 4)
            refused(f"over the limit of 4 {what}", path)
    if suffix != "sav":
        with monkeypatch.context() as patch:
            patch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
            refused("limit of 1,000 bytes", path)
    Path(path).write_bytes(Path(path).read_bytes()[:300])
    refused("cannot read", path)


def test_limits_of_xls_and_of_a_far_off_cell_in_ods(monkeypatch):
    with zipfile.ZipFile(write("ods")) as clean, zipfile.ZipFile("far.ods", "w") as far:
        cell = '<table:table-cell office:value-type="float" office:value="1"/>'
        rows = (
            '<table:table-row table:number-rows-repeated="30000"/><table:table-row>'
            f'<table:table-cell table:number-columns-repeated="1000"/>{cell}</table:table-row>'
        )
        for name in clean.namelist():
            far.writestr(name, re.sub(b"(?=</table:table>)", rows.encode(), clean.read(name)))
    refused("limit of 20,000,000 cells", "far.ods")
    monkeypatch.setattr(limits, "MAX_ROWS", 4)
    refused("limit of 4 rows", downloads.bank_xls())


@pytest.mark.parametrize(
    ("name", "module"),
    [("11a.rds", "rdata"), ("11b.sav", "pyreadstat"), ("11c.parquet", "pyarrow.parquet")],
)
def test_a_missing_reader_names_its_extra(name, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    refused(r"mcframe\[formats\]", DATA / name)


def test_value_labels_name_units_and_leave_dummies_their_codes():
    import pyreadstat

    coded = LONG.assign(country=LONG.index // 20 + 1, late=(LONG.year > 2000).astype(int))
    labels = {"country": dict(enumerate(UNITS, 1)), "late": {0: "no", 1: "yes"}}
    coded.to_stata("data.dta", write_index=False, value_labels=labels)
    pyreadstat.write_sav(coded, "data.sav", variable_value_labels=labels)
    for path in ("data.dta", "data.sav"):
        result = run(path, "kao", x="x,late")
        assert result.statistics.equals(run(coded, "kao", x="x,late").statistics)
        assert "late has value labels, and the codes" in said(result)
        assert list(run(path, where="country != 'Alba'").units.index) == UNITS[1:]
        assert run(path, "kao", where="late == 'yes'").sample["longest"] == 10


def test_dates_in_r():
    """rdata writes no dates, so this is R's own text format: a list with attributes."""

    def texts(*items):
        return [16, len(items), *(part for item in items for part in (262153, len(item), item))]

    def attribute(name, value):
        return [1026, 1, 262153, len(name), name, *value]

    days = (pd.date_range("2001-01-01", periods=20, freq="MS") - pd.Timestamp(0)).days.tolist()
    words = [
        *("A", 2, 262658, 131840, 787, 3),
        *(14, 80, *(LONG.index // 20)),
        *(782, 80, *days * 4, *attribute("class", texts("Date")), 254),
        *(14, 80, *LONG.y),
        *attribute("names", texts("country", "year", "y")),
        *attribute("row.names", (13, 2, "NA", -80)),
        *(1026, 511, *texts("tbl_df", "tbl", "data.frame"), 254),
    ]
    Path("data.rds").write_bytes("".join(f"{word}\n" for word in words).encode())
    assert "2001-01-01 to 2002-08-01" in said(assert_right("data.rds", x=None))
