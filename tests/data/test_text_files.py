"""Files as people have them give the clean file's result, or a message that names the cause."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import as_panel, random_walks, values

import mcframe

Y, X = (array.round(5) for array in random_walks(1, 30, 4, 2))
NAMES = ["Côte d'Ivoire", "Korea, Rep.", "NA", "Österreich"]
CLEAN = pd.DataFrame(
    {
        "country": np.repeat(NAMES, 30),
        "year": np.tile(np.arange(1970, 2000), 4),
        "y": Y.T.ravel(),
        "a": X[:, :, 0].T.ravel(),
        "b": X[:, :, 1].T.ravel(),
    }
)
EXPECTED = list(values("westerlund", as_panel(Y, X)).values())


def run(data, method="westerlund", **options):
    return mcframe.test(
        method, data, **{"y": "y", "x": "a,b", "unit": "country", "time": "year"} | options
    )


def assert_clean(data, **options):
    result = run(data, **options)
    assert result.statistics.value.tolist() == pytest.approx(EXPECTED, rel=1e-12)
    assert list(result.units.index) == NAMES
    return result


def saved(text, encoding="utf-8"):
    Path("data.csv").write_bytes(text.encode(encoding))
    return "data.csv"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    ("sep", "decimal"), [(",", "."), (";", ","), ("\t", ","), (",", ","), ("|", "."), (" ", ".")]
)
def test_encodings_separators_and_decimal_marks(encoding, sep, decimal):
    assert_clean(
        saved(CLEAN.to_csv(index=False, sep=sep, decimal=decimal, lineterminator="\r\n"), encoding)
    )


def test_titles_empty_rows_footnotes_and_any_row_order():
    lines = CLEAN.sample(frac=1, random_state=1).to_csv(index=False).splitlines()
    text = "\n".join(
        ["Spending, by country", "", *lines[:9], ",,,,", "", *lines[9:], "Source: a survey"]
    )
    assert "footnotes: line 1, 126" in assert_clean(saved(text)).report()


@pytest.mark.parametrize("token", [".", "..", "", "NA", "#N/A"])
def test_missing_values_at_the_ends_are_trimmed_and_listed(token):
    text = CLEAN.to_csv(index=False) + f"NA,2000,{token},1,2\nNA,1969,1,2,{token}\n"
    assert "2 of unit NA" in assert_clean(saved(text)).report()


def test_stata_excel_and_an_indexed_frame():
    CLEAN.astype({"country": "category"}).to_stata("data.dta", write_index=False, version=118)
    assert_clean("data.dta")
    with pd.ExcelWriter("data.xlsx") as book:
        pd.DataFrame({"About": ["text"]}).to_excel(book, sheet_name="notes")
        CLEAN.to_excel(book, sheet_name="panel", startrow=2, startcol=1, index=False)
    assert_clean("data.xlsx")
    assert_clean(CLEAN.set_index(["country", "year"]), unit=None, time=None)
    with pd.ExcelWriter("data.xlsx", mode="a") as book:
        CLEAN.to_excel(book, sheet_name="copy")
    with pytest.raises(mcframe.InputError, match="`sheet`"):
        run("data.xlsx")
    assert_clean("data.xlsx", sheet="copy")


QUARTERS = pd.period_range("1997Q2", periods=30, freq="Q")
MONTHS = pd.date_range("1998-11-01", periods=30, freq="MS")
TIMES = {
    "five-year": range(1850, 2000, 5),
    "ranges": [f"{year}-{year + 4}" for year in range(1850, 2000, 5)],
    "fiscal": [f"{year}/{(year + 1) % 100:02}" for year in range(1985, 2015)],
    "stata quarters": QUARTERS.strftime("%Yq%q"),
    "quarter first": QUARTERS.strftime("Q%q %Y"),
    "colon": QUARTERS.strftime("%Y:0%q"),
    "periods": QUARTERS,
    "decimal years": np.round(1990 + np.arange(30) / 12, 3),
    "stata months": [f"{day.year}m{day.month}" for day in MONTHS],
    "yyyymm": MONTHS.strftime("%Y%m").astype(int),
    "month names": MONTHS.strftime("%b-%y"),
    "timestamps": MONTHS,
    "spreadsheet serials": (MONTHS - pd.Timestamp("1899-12-30")).days,
    "day first": MONTHS.strftime("%d/%m/%Y"),
    "month first": MONTHS.strftime("%m/%d/%Y"),
    "stata dates": MONTHS.strftime("%d%b%Y").str.lower(),
    "quarter ends": QUARTERS.end_time.date,
    "two-digit years": [f"31/12/{year % 100:02}" for year in range(1955, 1985)],
    "working days": pd.bdate_range("2020-02-20", periods=30),
    "weeks": pd.date_range("2020-02-20", periods=30, freq="7D"),
    "iso weeks": pd.date_range("2020-10-01", periods=30, freq="7D").strftime("%G-W%V"),
    "year.month": np.round(MONTHS.year + MONTHS.month / 100, 2),
    "month day year": MONTHS.strftime("%b %d %Y"),
    "written out": MONTHS.strftime("%A, %B 1st, %Y"),
    "hours": pd.date_range("2020-02-20 09:00", periods=30, freq="h"),
    "closing times": pd.date_range("2020-02-20 16:00", periods=30, freq="D", tz="Europe/Paris"),
}


@pytest.mark.parametrize("form", TIMES)
def test_forms_of_time(form):
    frame = CLEAN.assign(year=list(TIMES[form]) * 4)
    assert_clean(frame.sample(frac=1, random_state=2))
    assert_clean(saved(frame.to_csv(index=False)))
    # A working day that no unit has is a holiday.
    absent = [11] if form == "working days" else [11, 41, 71, 101]
    with pytest.raises(mcframe.InputError, match="a gap between"):
        run(frame.drop(index=absent))


def changed(rows, column, value):
    frame = CLEAN.astype({column: object})
    frame.loc[rows, column] = value
    return frame


IS_NA = CLEAN.country == "NA"
BAD_UNITS = {
    "a gap between 1974 and 1976": CLEAN.drop(index=65),
    "a gap: a is missing at 1975": changed(65, "a", ".."),
    "duplicate rows for 1975": pd.concat([CLEAN, CLEAN.loc[[65]]]),
    "it is too short: 5 periods": CLEAN.drop(index=range(65, 90)),
    "a is constant": changed(IS_NA, "a", 3.0),
    "b is an exact linear trend": changed(IS_NA, "b", CLEAN.year[IS_NA]),
    "b is collinear with a": changed(IS_NA, "b", 1 + 2 * CLEAN.a[IS_NA]),
    "y is collinear with a, b": changed(IS_NA, "y", (CLEAN.a - CLEAN.b)[IS_NA]),
}


@pytest.mark.parametrize("cause", BAD_UNITS)
def test_a_bad_unit_is_refused_by_name_or_dropped_and_listed(cause):
    with pytest.raises(mcframe.InputError, match=f"unit NA: {cause}"):
        run(BAD_UNITS[cause])
    result = run(BAD_UNITS[cause], drop_bad_units=True)
    assert result.statistics.equals(run(CLEAN[~IS_NA]).statistics)
    assert f"Dropped unit NA: {cause}" in result.report()


def test_unbalanced_panels():
    frame = CLEAN.drop(index=[60, 61])
    assert run(frame).sample["shortest"] == 28
    with pytest.raises(mcframe.InputError, match=r"unit NA: it covers 1972 to 1999.*balanced"):
        run(frame, "durbin-hausman")


@pytest.mark.parametrize(
    ("frame", "options", "cause"),
    [
        (changed(4, "y", "12%"), {}, "line 6: y is '12%'"),
        (changed(4, "y", "1,5"), {}, "line 6: y is '1,5', but the decimal mark"),
        (changed(4, "y", np.inf), {}, "not a finite number"),
        (changed(4, "year", "soon"), {}, "line 6: year is 'soon'"),
        (changed(4, "country", ""), {}, "line 6: country is empty"),
        (changed(64, "country", "na"), {}, "one unit or two"),
        (CLEAN.assign(y="1,234", a="2", b="3"), {}, "decimal="),
        (CLEAN, {"unit": "contry"}, "Did you mean 'country'"),
        (CLEAN, {"x": "a,y"}, "given twice"),
        (
            CLEAN.assign(a=np.tile(X[:, 0, 0], 4)),
            {"demean": True},
            "period means are removed, a is constant",
        ),
        (CLEAN.iloc[:0], {}, "no rows"),
    ],
)
def test_messages_name_the_cause(frame, options, cause):
    with pytest.raises(mcframe.InputError, match=cause):
        run(saved(frame.to_csv(index=False)), **options)


def test_an_unquoted_decimal_comma_is_not_misread():
    with pytest.raises(mcframe.InputError, match="decimal comma"):
        run(saved(CLEAN.assign(country=CLEAN.index // 30).to_csv(index=False).replace(".", ",")))
