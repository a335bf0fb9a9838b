"""What real files hold beside their panel: totals, codes, holidays; and holes left by --where."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from downloads import LONG, STACKED, UNITS, YEARS, Y, saved, text, written
from test_layouts import assert_right, refused, run, said
from test_sample_choices import assert_same

import mcframe

PLAIN = LONG[["country", "year", "y", "x"]]
DAYS = pd.bdate_range("2020-01-06", periods=21).strftime("%Y-%m-%d").tolist()


def total(country, year):
    return pd.DataFrame([{"country": country, "year": year, "y": 1e4, "x": 1e4}])


@pytest.mark.parametrize(("country", "year"), [("{} Total", ""), ("{}", "Total"), ("", "Average")])
def test_totals_are_passed_over(country, year):
    blocks = [
        p for n, own in PLAIN.groupby("country") for p in (own, total(country.format(n), year))
    ]
    result = assert_right(saved(pd.concat(blocks), index=False), where="year > 1900")
    assert "were passed over: line 22, line 43" in said(result)


def test_only_what_is_called_a_total_is_passed_over():
    refused("line 82: year is ''", saved(pd.concat([PLAIN, total("Alba", "")]), index=False))
    table = PLAIN.pivot_table("y", "year", "country", margins=True)
    report = said(run(saved(table.reset_index(), index=False), x=None))
    assert "N = 5, T = 20" in report
    assert "country not in ('All')" in report


def test_a_total_below_a_stacked_table():
    table = pd.concat([STACKED, pd.DataFrame([{"country": "Total", "amount": 1e4}])])
    assert "were passed over: line 242" in said(assert_right(saved(table, index=False)))


def test_a_mistyped_first_year_gets_a_note():
    table = PLAIN.pivot(index="country", columns="year", values="y").rename(columns={1991: "199l"})
    assert "not read as periods: 199l" in said(run(saved(table), x=None))


def test_a_total_below_series_without_time():
    series = PLAIN[["y", "x"]][:20]
    with pytest.raises(mcframe.InputError, match="row 21 is the sum"):
        mcframe.test("johansen", pd.concat([series, series.sum().to_frame().T]), series="y,x")


def test_aggregates_of_our_world_in_data():
    names = ["Asia (excl. China)", "Europe (GCP)", "OWID_WRL", "South Africa"]
    result = run(LONG.replace(dict(zip(UNITS, names, strict=True))))
    assert f"not in {tuple(names[:3])}" in said(result)


def test_a_databank_column_by_its_code_or_its_name():
    bank = LONG.rename(columns={"y": "Output, total (US$) [NY.OUT.KD]", "x": "Fuel [EG.FUEL]"})
    assert_right(saved(bank, index=False), y="NY.OUT.KD", x="Fuel")
    result = run(bank, y="log(Output, total (US$))", x="log(EG.FUEL)")
    assert_same(result, LONG, y="log(y)", x="log(x)")
    refused(
        "no column 'Fuel'",
        bank.rename(columns={"other": "Fuel [EG.COAL]"}),
        y="NY.OUT.KD",
        x="Fuel",
    )


def test_eurostat_with_countries_across():
    rows = [["unit,time\\geo", *UNITS], *([f"PC,{t}", *y] for t, y in zip(YEARS, Y, strict=True))]
    assert_right(written("data.tsv", text(rows, delimiter="\t")), x=None, time="time")


def test_fred_lists_holidays_without_values():
    table = pd.DataFrame(np.insert(Y, 10, np.nan, axis=0), columns=UNITS).assign(date=DAYS)
    assert "holidays" in said(assert_right(saved(table, index=False), x=None, time="date"))


def test_a_wrong_key_of_a_stacked_file_is_named():
    table = STACKED.rename(columns={"amount": "OBS_VALUE"}).assign(
        **{"Time period": None, "MULT": 6}
    )
    refused("Time period is empty in every row", table, time="Time period")
    refused("no column 'geo'", table, unit="geo")


@pytest.mark.parametrize("data", [LONG, STACKED], ids=["long", "stacked"])
def test_lags_under_where(data):
    report = said(run(data, x="log(L.x)", where="year >= 1995"))
    assert "1996 to 2010" in report
    assert "applied before log(L.x): unlike under Stata's if" in report
    assert "holes" not in report
    assert "applied before" not in said(run(data, where="year >= 1995"))
    refused("a gap between 1999 and 2001", data, x="L.x", where="year != 2000")
    report = said(run(data, "kao", x="D.x", where=f"year in {YEARS[::2]}"))
    assert "no gap, the first between 1991 and 1993" in report
    daily = data.assign(year=data.year.map(dict(zip(YEARS, DAYS, strict=False))))
    report = said(run(daily, x="L.x", where=f"year != '{DAYS[8]}'"))
    assert f"no gap, the first between {DAYS[7]} and {DAYS[9]}" in report


def test_a_hole_in_series_without_time():
    result = mcframe.test("johansen", LONG, series="y,x", where="year != 2000")
    assert "no gap, the first between row 9 and row 11" in said(result)


def r_file(**special):
    """In R's text format. Each of `special` is a column's numbers and its attributes."""

    def vector(items, **attributes):
        is_text = isinstance(items[0], str)
        kind = 16 if is_text else 13 if "levels" in attributes else 14
        words = [kind + 512 * bool(attributes) + 256 * ("class" in attributes)]
        words += [
            len(items),
            *(w for i in items for w in ((262153, len(i), i) if is_text else [i])),
        ]
        return words + tagged(attributes)

    def tagged(attributes):
        words = []
        for name, value in attributes.items():
            named = isinstance(value, dict)
            own = vector([*value.values()], names=[*value]) if named else vector(value)
            words += [1026, 1, 262153, len(name), name, *own]
        return words + [254] * bool(words)

    columns = {"country": (LONG.index // 20, {}), **{n: (LONG[n], {}) for n in ("year", "y", "x")}}
    words = ["A", 2, 262658, 131840, 787, len(columns)]
    for numbers, attributes in (columns | special).values():
        words += vector(numbers.tolist(), **attributes)
    rows = [str(n) for n in LONG.index]
    words += tagged({"names": [*columns], "row.names": rows, "class": ["tbl_df", "data.frame"]})
    Path("data.rds").write_text("".join(f"{word}\n" for word in words))
    return "data.rds"


def test_value_labels_in_r():
    haven = {"class": ["haven_labelled", "vctrs_vctr", "double"]}
    codes, texts = pd.factorize(LONG.x.map(str), sort=True)
    result = assert_right(
        r_file(
            x=(codes, haven | {"labels": {label: n for n, label in enumerate(texts)}}),
            country=(LONG.index // 20, haven | {"labels": {u: n for n, u in enumerate(UNITS)}}),
        )
    )
    assert "x was read from its value labels" in said(result)
    assert list(result.units.index) == UNITS


def test_a_factor_that_hmisc_has_labelled():
    path = r_file(
        country=(LONG.index // 20 + 1, {"levels": UNITS, "class": ["labelled", "factor"]})
    )
    assert list(assert_right(path).units.index) == UNITS


@pytest.mark.parametrize("missing", [{"na_values": [-99]}, {"na_range": [-99, -90]}])
def test_codes_for_missing_in_r(missing):
    spss = {"class": ["haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double"]}
    refused("x is missing at 1995", r_file(x=(LONG.x.mask(LONG.index == 4, -99), spss | missing)))


def test_large_integers_in_r():
    whole = (LONG.x * 1e9).to_numpy().astype(np.int64)
    path = r_file(x=(whole.view(float), {"class": ["integer64"]}))
    assert_same(run(path, x="x + y"), LONG.assign(x=whole), x="x + y")
