"""A file keeps the meaning that it has in the program that wrote it."""

from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from downloads import INDEXED, LONG, STACKED, UNITS, YEARS, X, Y, saved, workbook
from test_layouts import DATA, assert_right, refused, run, said
from test_limits import workbook as changed_workbook
from test_sample_choices import assert_same
from test_where import COUNT, in_r, seconds, spss, stata

from mcframe.data import limits
from mcframe.data.formats.stored_dates import stata_periods


@pytest.mark.parametrize(
    ("name", "options", "periods"),
    [
        ("quarters.dta", {"where": "year >= '1992q1'"}, "1992q1 to 1999q4"),
        ("berlin-years.rds", {"where": "year <= 2024"}, "1995-01-01 to 2024-01-01"),
        ("london-quarters.rds", {}, "1995-01-01 to 2004-10-01"),
        ("quarters.sav", {}, "1990q1 to 1999q4"),
        ("year-quarter-ty.dta", {"time": "year,quarter"}, "1990q1 to 1999q4"),
        ("strict.xlsx", {}, "1981 to 2020"),
        ("wide-total-row.csv", {}, "1991 to 2014"),
    ],
)
def test_periods_as_their_program_shows_them(name, options, periods):
    assert periods in said(run(DATA / name, "pedroni", **options))


def test_statas_number_for_a_quarter_is_refused():
    refused("such as '1990q1', and 128 is not", DATA / "quarters.dta", where="year >= 128")


@pytest.mark.parametrize(
    ("display_format", "first", "shown"),
    [
        ("%th", -1, "1959h2 to 1969h1"),
        ("%-tq", -1, "1959q4 to 1964q3"),
        ("%tmCCYY-NN", 0, "1960m1 to 1961m8"),
        ("%tw", 51, "1960w52 to 1961w19"),
        ("%-td", 0, "1960-01-01 to 1960-01-20"),
        ("%ty", 1991, "1991 to 2010"),
        ("%tg", 5, "5 to 24"),
        ("%tbcalendar", 5, "5 to 24"),
    ],
)
def test_statas_formats(display_format, first, shown):
    assert shown in said(assert_right(stata(first + np.arange(COUNT), display_format)))


def test_leap_seconds():
    for year, leaps in ((1970, 0), (2000, 22), (2020, 27)):
        elapsed = (datetime(year, 1, 1) - datetime(1960, 1, 1)).total_seconds() + leaps
        assert stata_periods([1000 * elapsed], "%tC")[0] == datetime(year, 1, 1)


@pytest.mark.parametrize(
    "display_format", ["DATE9", "EDATE10", "JDATE7", "SDATE8", "WKYR10", "QYR6"]
)
def test_dates_of_spss(display_format):
    weeks = spss(pd.date_range("2001-01-01", periods=COUNT, freq="7D"), display_format)
    assert "2001-01-01 to 2001-05-14" in said(assert_right(weeks))


def test_times_of_r_without_a_zone_get_a_note():
    days = pd.date_range("2001-01-10", periods=COUNT)
    assert "read in UTC" in said(assert_right(in_r(seconds(days, "Asia/Tokyo"), "POSIXct")))
    assert "UTC" not in said(assert_right(in_r(seconds(days, "UTC"), "POSIXct")))


def with_cells(cells, table=LONG, **options):
    table.to_excel("data.xlsx", index=False, **options)
    book = openpyxl.load_workbook("data.xlsx")
    for reference, value in cells.items():
        book.active[reference] = value
    book.save("data.xlsx")
    return "data.xlsx"


def test_formulas_without_values_are_named_where_they_are_used():
    refused("x has formulas that have no values, in the cells D2, D3",
            DATA / "formulas-not-calculated.xlsx")  # fmt: skip
    refused("x has formulas .* D2\\.", with_cells({"D2": "=1+1"}))
    assert_same(run("data.xlsx", where="year > 1991"), LONG[LONG.year > 1991])
    refused("year has formulas", with_cells({f"B{row}": "=B2+1" for row in range(3, 60)}))
    refused("has formulas", with_cells({f"D{row}": "=1" for row in range(2, 242)}, STACKED))
    refused(
        "the header .* formulas",
        with_cells({"U1": "=T1+1"}, INDEXED.y.unstack().reset_index()),
        x=None,
    )
    assert_right(with_cells({"E2": "=1+1", "A82": "Total", "C82": "=SUM(C2:C81)"}))


def test_the_zeros_that_stand_in_for_results_are_no_values():
    path = changed_workbook((r'(<c r="C[23]"[^>]*>)<v>[^<]*', r"\1<f>1+1</f><v>0"))
    refused("y has formulas .* C2, C3", path, x="a,b")
    path = changed_workbook((r'(<c r="C[23]"[^>]*>)<v>', r"\1<f>1+1</f><v>"))
    assert run(path, x="a,b").sample["shortest"] == 30


@pytest.mark.parametrize("remark", [{}, {"ALL30000": "The end"}])
def test_cells_keep_their_places(remark):
    path = with_cells({"F5": "#DIV/0!", **remark}, startrow=3, startcol=2)
    result = run(path)
    assert "missing: '#DIV/0!'" in said(result)
    assert_same(result, LONG[1:])
    refused("row 9: x is 'soon'", with_cells({"F9": "soon", **remark}, startrow=3, startcol=2))


def test_scattered_cells_are_refused_before_they_take_memory(monkeypatch):
    monkeypatch.setattr(limits, "MAX_GRID", 2000)
    diagonal = {f"A{letter}{100 + n}": 1 for n, letter in enumerate("ABCDEFGHIJKLMNOPQRST")}
    refused("limit of 2,000 cells", with_cells(diagonal))


def long_of(name, sheet, variable):
    table = pd.read_excel(DATA / name, sheet, engine="calamine").drop(columns="Series Name")
    return table.set_index("Country").stack().rename_axis(["country", "year"]).rename(variable)


@pytest.mark.parametrize("y", ["balance", "Primary balance ratio"])
@pytest.mark.parametrize("x", ["debt", "Gross debt ratio"])
def test_sheets_by_their_names_or_their_labels(y, x):
    name = "labelled_sheets.xlsx"
    right = pd.concat([long_of(name, "balance", "y"), long_of(name, "debt", "x")], axis=1)
    assert_same(run(DATA / name, "kao", y=y, x=x), right)
    assert_same(run(DATA / name, y=x, x=None, sheet="debt"), right, y="x", x=None)


def test_a_sheet_of_footnotes_does_not_compete():
    result = run(DATA / "notes_sheet.xlsx", y="Primary balance, % of GDP", x=None)
    assert_same(result, long_of("notes_sheet.xlsx", "pb", "y").to_frame(), x=None)
    refused("Did you mean 'Primary bal", DATA / "notes_sheet.xlsx", y="Primary balance", x=None)
    values = [["country", *YEARS], *([unit, *y] for unit, y in zip(UNITS, Y.T, strict=True))]
    notes = [["country", *YEARS], *([unit, "Q3", "Q3"] for unit in UNITS)]
    assert_right(workbook({"a": notes, "b": values}), y="Balance, % of GDP", x=None)


@pytest.mark.parametrize("position", [0, 1])
def test_variables_in_a_column_without_a_heading(position):
    rows = [["country", *YEARS]]
    rows[0].insert(position, "")
    for name, data in (("Balance, % of GDP", Y), ("Debt", X)):
        for unit, values in zip(UNITS, data.T, strict=True):
            rows.append([unit, *values])
            rows[-1].insert(position, name)
    assert_right(workbook({"data": rows}), y="Balance, % of GDP", x="Debt")


def test_rows_of_codes_are_skipped():
    result = run(DATA / "code_row.xlsx", y="gdp", x=None, time="GDP pc")
    assert result.statistics.value["Zt"] == pytest.approx(-0.526, abs=5e-4)
    assert "were skipped: row 2" in said(result)
    codes = pd.DataFrame([["Code", "YR", "Y1", "X1", "Z"], ["Unit", "", "US$", "kg", ""]])
    table = pd.concat([codes.set_axis(LONG.columns, axis=1), LONG])
    assert "skipped: line 2, line 3" in said(assert_right(saved(table, index=False)))


def test_a_unit_without_numbers_is_no_row_of_codes():
    table = INDEXED.y.unstack().astype(object)
    table.loc["Alba"] = "withheld"
    refused("line 2: y is 'withheld'", saved(table), x=None)


def test_columns_of_one_name_go_by_their_headings():
    path = DATA / "group_headings.xlsx"
    refused("'Nominal Equity' or 'Real Equity'", path, y="Equity", x=None)
    table = pd.read_excel(path, header=1, engine="calamine")
    result = run(path, y="Real Equity", x="log(Nominal Housing)")
    assert_same(result, table, y="Equity.1", x="log(Housing)")
    refused("no column 'Equity'", path, y="Real Equity", x="Equity")


def test_unit_and_time_on_the_row_of_the_headings():
    top = [["country", "year", "Nominal", "", "Real", ""], ["", "", "a", "b", "a", "b"]]
    path = workbook(
        {"data": top + LONG[["country", "year", "other", "x", "y", "other"]].values.tolist()}
    )
    assert_right(path, y="Real a", x="Nominal b")
    refused("'Nominal a' or 'Real a'", path, y="a", x=None)


def test_a_title_in_the_corner():
    result = run(DATA / "corner_title.xlsx", y="gdp", x=None)
    assert list(result.units.index) == ["Alba", "Borea", "Cyra", "Doria", "Elbe", "Faro"]
    assert_right(saved(INDEXED.y.unstack(0).rename_axis("Output per head (US$)")), x=None)
    refused("no column 'country'", saved(INDEXED.y.unstack().rename_axis("Series Name")), x=None)


@pytest.mark.parametrize("name", ["tax-ratio", "GDP per head"])
def test_statas_prefixes_before_any_name(name):
    for prefix, function in (("D.", "diff"), ("L.", "lag")):
        result = run(DATA / "prefix.csv", y=prefix + name, x=None)
        assert_same(result, DATA / "prefix.csv", y=f"{function}({name})", x=None)


def test_a_prefix_is_no_part_of_the_name_of_a_wide_table():
    assert_same(run(INDEXED.y.unstack(), y="D.GDP per head", x=None), LONG, y="D.y", x=None)


def test_a_word_of_a_name_is_no_country_code():
    cause = r"Did you mean 'Output per head \(made-up \$\)'\?$"
    refused(cause, DATA / "databank.csv", y="Output per head", x=None, unit="Country Name")
    by_code = INDEXED.y.unstack(0).set_axis(["ARG", "BRA", "CHL", "PER"], axis=1)
    assert_right(by_code, y="Output per head", x=None)
