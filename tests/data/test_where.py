"""A condition keeps the same rows however the periods are written or stored, or is refused."""

import operator

import numpy as np
import pandas as pd
import polars
import pyreadstat
import pytest
from downloads import LONG, saved
from test_layouts import DATA, refused, run, said
from test_published_files import r_file

import mcframe
from mcframe.data.read import read_panel
from mcframe.data.request import DataRequest
from mcframe.data.sample.assemble import DataRequirements, SampleRemedies
from mcframe.methods.collinearity import RankCondition

COUNT = 20
PERIODS = {
    "years": pd.period_range("1991", periods=COUNT, freq="Y"),
    "quarters": pd.period_range("1997Q3", periods=COUNT, freq="Q"),
    "months": pd.period_range("1998-11", periods=COUNT, freq="M"),
}
OPERATORS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    ">=": operator.ge,
}


def kept(data, condition, time="year"):
    """The positions of the periods in which a condition holds. Rows that it leaves out would be
    gaps, so the condition is read as a variable, beside one that gives the position."""
    request = DataRequest(("y", f"x + 1000 * ({condition})"), unit="country", time=time)
    needs = DataRequirements(lambda length: 3, balanced=True, rank=RankCondition())
    panel = read_panel(data, request, lambda names: needs, SampleRemedies()).panel
    return np.flatnonzero(panel.x[0, :, 0, 0] > 500).tolist()


def frame(times):
    return LONG.assign(year=pd.Series(times).take(np.tile(np.arange(COUNT), 4)).array)


def csv(times):
    return saved(frame(times), index=False)


def stata(numbers, display_format):
    table = frame(np.asarray(numbers, float))
    pyreadstat.write_dta(table, "data.dta", variable_format={"year": display_format})
    return "data.dta"


def spss(days, display_format):
    seconds = (days.to_numpy("datetime64[s]") - np.datetime64("1582-10-14", "s")).astype(float)
    pyreadstat.write_sav(frame(seconds), "data.sav", variable_format={"year": display_format})
    return "data.sav"


def in_r(numbers, *classes, **attributes):
    return r_file(year=(np.tile(numbers, 4), {"class": list(classes), **attributes}))


def since_1960(days, unit):
    return (days - pd.Timestamp("1960-01-01")) / pd.Timedelta(1, unit)


def seconds(days, zone):
    return [day.timestamp() for day in days.tz_localize(zone)]


def written(table, suffix):
    path = f"data.{suffix}"
    if suffix == "dta":
        table.to_stata(path, write_index=False)
    elif suffix == "xlsx":
        table.to_excel(path, index=False)
    else:
        table.to_parquet(path)
    return path


def in_1904(days):
    with pd.ExcelWriter("data.xlsx", engine="openpyxl") as book:
        book.book.epoch = pd.Timestamp("1904-01-01").to_pydatetime()
        frame(days).to_excel(book, index=False)
    return "data.xlsx"


def wide(labels):
    table = frame(np.arange(COUNT)).set_index(["country", "year"])[["y", "x"]]
    return saved(table.stack().unstack("year").set_axis(labels, axis=1))


def labelled(labels):
    return written(frame(pd.Categorical(labels, sorted(labels, reverse=True))), "dta")


def tokyo(p):
    return frame(p.start_time.tz_localize("Asia/Tokyo"))


ANY_FREQUENCY = {
    "pandas periods": frame,
    "periods as text": csv,
    "periods in Parquet": lambda p: written(frame(p), "parquet"),
    "first days": lambda p: csv(p.start_time),
    "last days": lambda p: csv(p.end_time.date),
    "last moments": lambda p: frame(p.end_time.floor("s")),
    "day first": lambda p: csv(p.end_time.strftime("%d/%m/%Y")),
    "two-digit years": lambda p: csv(p.end_time.strftime("%m/%d/%y")),
    "dates as numbers": lambda p: frame(p.start_time.strftime("%Y%m%d").astype(int)),
    "a time zone": tokyo,
    "a time zone in text": lambda p: saved(tokyo(p), index=False),
    "a time zone in Parquet": lambda p: written(tokyo(p), "parquet"),
    "a time zone in polars": lambda p: polars.from_pandas(tokyo(p)),
    "Excel": lambda p: written(frame(p.start_time), "xlsx"),
    "Excel from 1904": lambda p: in_1904(p.start_time),
    "wide": lambda p: wide(p.astype(str)),
    "value labels": lambda p: labelled(p.astype(str)),
    "%td": lambda p: stata(since_1960(p.start_time, "D"), "%-tdCCYY-NN-DD"),
    "%d": lambda p: stata(since_1960(p.start_time, "D"), "%dD_m_Y"),
    "%tc": lambda p: stata(since_1960(p.start_time, "ms"), "%tc"),
    "%tC": lambda p: stata(since_1960(p.start_time, "ms") + 30_000, "%tC"),
    "ADATE": lambda p: spss(p.start_time, "ADATE8"),
    "DATETIME": lambda p: spss(p.start_time, "DATETIME23.2"),
    "R's Date": lambda p: in_r(np.divide(seconds(p.start_time, "UTC"), 86400), "Date"),
    "R's tzone": lambda p: in_r(
        seconds(p.start_time, "Pacific/Auckland"), "POSIXct", "POSIXt", tzone=["Pacific/Auckland"]
    ),
    "no tzone": lambda p: in_r(seconds(p.start_time, "Europe/Berlin"), "POSIXct", "POSIXt"),
}
STORED = {
    "years": {
        "numbers": lambda p: frame(p.year),
        "%ty": lambda p: stata(p.year, "%ty"),
    },
    "quarters": {
        "1992q1": lambda p: csv(p.strftime("%Yq%q")),
        "Q1 1992": lambda p: csv(p.strftime("Q%q %Y")),
        "1992.1": lambda p: csv(p.strftime("%Y.%q")),
        "1992.1 as float": lambda p: written(frame(np.float32(p.year + p.quarter / 10)), "dta"),
        "19921": lambda p: frame(10 * p.year + p.quarter),
        "1992:01": lambda p: csv(p.strftime("%Y:0%q")),
        "1992.25": lambda p: frame(p.year + (p.quarter - 1) / 4),
        "%tq": lambda p: stata(4 * (p.year - 1960) + p.quarter - 1, "%-tqCCYY!Qq"),
        "QYR": lambda p: spss(p.start_time, "QYR8"),
        "yearqtr": lambda p: in_r(p.year + (p.quarter - 1) / 4, "yearqtr"),
        "in parts": lambda p: frame(p.year).assign(part=list(p.quarter) * 4),
    },
    "months": {
        "1992m1": lambda p: csv([f"{one.year}m{one.month}" for one in p]),
        "199201": lambda p: csv(p.strftime("%Y%m")),
        "1992.01": lambda p: frame(np.round(p.year + p.month / 100, 2)),
        "1992.083": lambda p: frame(np.round(p.year + (p.month - 1) / 12, 3)),
        "Jan-92": lambda p: csv(p.strftime("%b-%y")),
        "%tm": lambda p: stata(12 * (p.year - 1960) + p.month - 1, "%tmMon_CCYY"),
        "MOYR": lambda p: spss(p.start_time, "MOYR8"),
        "yearmon": lambda p: in_r(p.year + (p.month - 1) / 12, "yearmon"),
        "in parts": lambda p: frame(p.year).assign(part=list(p.month) * 4),
    },
}
WAYS = [(frequency, way) for frequency in PERIODS for way in (*ANY_FREQUENCY, *STORED[frequency])]


def random_condition(rng, periods):
    """A text, and the periods in which it holds. Its bounds are no finer than the periods."""
    frequency = rng.choice(list("YQM"[: "YQM".index(periods.freqstr[0]) + 1]))
    coarse = periods.asfreq(frequency)

    def typed(bound):
        if frequency == "Y":
            return rng.choice([f"{bound}", f"'{bound}'"])
        if frequency == "Q":
            return rng.choice(
                [f"'{bound}'", f"{bound}".lower(), f"'Q{bound.quarter} {bound.year}'"]
            )
        return rng.choice([f"'{bound}'", f"{bound.year}m{bound.month}", bound.strftime("'%b %Y'")])

    low, high = coarse[np.sort(rng.integers(COUNT, size=2))]
    sign = rng.choice(list(OPERATORS))
    compare = OPERATORS[sign]
    conditions = [
        (f"year {sign} {typed(low)}", compare(coarse, low)),
        (f"{typed(high)} {sign} year", compare(high, coarse)),
        (f"not year {sign} {typed(low)}", ~compare(coarse, low)),
        (f"{typed(low)} <= year < {typed(high)}", (coarse >= low) & (coarse < high)),
        (f"year in ({typed(low)}, {typed(high)})", coarse.isin([low, high])),
        (f"year not in ({typed(low)}, {typed(high)})", ~coarse.isin([low, high])),
    ]
    return conditions[rng.integers(len(conditions))]


@pytest.mark.quick_cases(12)
@pytest.mark.parametrize(("frequency", "way"), WAYS)
def test_a_condition_means_the_same_however_periods_are_stored(frequency, way):
    periods = PERIODS[frequency]
    data = (ANY_FREQUENCY | STORED[frequency])[way](periods)
    time = "year,part" if way == "in parts" else "year"
    rng = np.random.default_rng(WAYS.index((frequency, way)))
    for _ in range(8):
        condition, holds = random_condition(rng, periods)
        assert kept(data, condition, time) == np.flatnonzero(holds).tolist(), condition
    first, last = periods[2].start_time.date(), periods[-3].end_time.date()
    where = f"year >= {first} and year <= '{last}'"
    result, right = (
        run(data, "kao", where=where, time=time),
        run(LONG[LONG.year.between(1993, 2008)], "kao"),
    )
    assert result.statistics.value.tolist() == pytest.approx(right.statistics.value.tolist())


@pytest.mark.parametrize(
    ("time", "where", "first", "last"),
    [
        ("date", "date >= 2001-03-01", "2001-03-01", "2003-04-01"),
        ("date", "date >= 2001-03", "2001-03-01", "2003-04-01"),
        ("date", "date >= 2001/3/1", "2001-03-01", "2003-04-01"),
        ("date", "date >= 20010301", "2001-03-01", "2003-04-01"),
        ("date", "date >= 200103", "2001-03-01", "2003-04-01"),
        ("ym", "ym >= 2000", "200001", "200304"),
        ("ym", "ym > 200000", "200001", "200304"),
        ("time", "ym >= 2000", "61", "100"),
        ("quarter", "quarter <= 2000", "1990.1", "2000.4"),
        ("quarter", "quarter <= 2000.2", "1990.1", "2000.2"),
    ],
)
def test_bounds_as_people_type_them(time, where, first, last):
    read = run(DATA / "where.csv", unit="unit", time=time, where=where).sample["read"]
    assert (read["first"], read["last"]) == (first, last)


@pytest.mark.parametrize(
    ("time", "where", "cause"),
    [
        ("date", "date >= 2001 - 3 - 1", "arithmetic, 1997. A period needs quotation marks"),
        ("date", "date >= 2001-10", "arithmetic, 1991"),
        ("ym", "ym >= 2001/10", "arithmetic, 200.1"),
        ("date", "date >= 01/03/2001", "not clearly one of them"),
        ("date", "date >= 2001.2", "not clearly one of them"),
        ("date", "date >= 15035", "not clearly one of them"),
        ("ym", "ym >= 2001.2", "not clearly one of them"),
        ("quarter", "quarter >= 200102", "not clearly one of them"),
        ("quarter", "quarter >= '2001-02-15'", "lies inside the period 2001.1"),
        ("quarter", "quarter >= '2001-03-31'", "lies inside the period 2001.1"),
        ("date", "date >= '2001-03-01 00:00+09:00'", "without a time zone"),
        ("date", "date >= '2001w5'", "on which days"),
        ("time", "time <= 1995", "counts the periods from 1 to 100"),
        ("date", "date == 2000 or 2001", r"2001 alone is no condition"),
    ],
)
def test_an_unclear_bound_is_refused(time, where, cause):
    refused(cause, DATA / "where.csv", unit="unit", time=time, where=where)


def test_arithmetic_on_years_stays_arithmetic():
    assert kept(LONG, "year > 2010 - 3") == [17, 18, 19]
    assert kept(LONG, "mod(year, 10) == 0") == [9, 19]
    assert run(LONG, x="x+10-5-10").statistics.equals(run(LONG, x="x + 10 - 5 - 10").statistics)
    refused("arithmetic", LONG, where="year >= 1995/96")


def test_amounts_that_look_like_months_are_amounts():
    amounts = 199_001 + np.random.default_rng(1).integers(12, size=len(LONG))
    assert kept(LONG.assign(income=amounts), "income >= 2000") == list(range(COUNT))


def test_two_columns_of_periods():
    months = PERIODS["months"]
    table = frame(months.start_time).assign(entry="2000q2", start=1999)
    assert kept(table, "year >= entry") == [17, 18, 19]
    table["year"] = table.year.dt.strftime("%Y%m").astype(int)
    assert kept(table, "year < start") == kept(table, "start + 0 > year") == [0, 1]


def test_a_day_among_hours_across_summer_time():
    hours = pd.date_range("2020-03-28 22:00", periods=COUNT, freq="2h", tz="UTC")
    table = frame(hours.tz_convert("Europe/Berlin"))
    assert kept(table, "year == '2020-03-29'") == list(range(1, 12))
    assert kept(table, "year > '2020-03-30 10:00'") == [18, 19]


def test_weeks():
    weeks = stata(1990 + np.arange(COUNT), "%tw")
    assert kept(weeks, "year >= '1998w32'") == kept(weeks, "year >= '1998-08-06'") == [17, 18, 19]
    refused("Stata's number", weeks, where="year <= 2003")
    assert kept(frame(pd.period_range("2000-12-18", periods=COUNT, freq="W")), "year < 2001") == [
        0,
        1,
    ]
    iso = frame(pd.date_range("2020-12-21", periods=COUNT, freq="7D").strftime("%G-W%V"))
    assert kept(iso, "year <= 2020") == kept(iso, "year <= '2020-W53'") == [0, 1]
    refused("on which days", iso, where="year >= '2021-01-04'")


def test_fiscal_years_go_by_their_first_year():
    table = frame([f"{year}/{(year + 1) % 100:02}" for year in range(1991, 2011)])
    assert kept(table, "year > 2008") == kept(table, "year >= '2009/10'") == [18, 19]
    refused("on which days", table, where="year >= '2001q2'")


def test_years_among_quarters():
    quarters = frame(PERIODS["quarters"].astype(str))
    mixed = pd.concat([quarters, LONG[LONG.year == 1999].astype({"year": str})])
    assert run(mixed, where="year != '1999' and year >= 1998").sample["longest"] == 18


def test_a_blank_group_meets_no_condition():
    def units(where):
        return run(DATA / "where.csv", unit="unit", time="date", where=where).sample["N"]

    assert units("group != 'a'") == units("group not in ('a')") == units("not group == 'a'") == 3
    assert units("group == ''") == 3
    assert units("group != 'a' or group == ''") == units("group in ('b', '')") == 6


@pytest.mark.parametrize("missing", [None, "", ".", "NA", "#N/A"])
def test_a_missing_group_however_it_is_written(missing):
    table = LONG.assign(group=np.repeat(["north", "south", "south", missing], COUNT))
    result = run(table, where="group != 'north'")
    assert result.sample["N"] == 2
    assert "a value in --where is missing: 20" in said(result)


def test_namibia_and_none_are_names():
    table = LONG.assign(
        code=np.repeat(["DE", "FR", "NA", "US"], COUNT),
        aid=np.repeat(["none", "none", "loan", "grant"], COUNT),
    )
    result = run(table, where="code != 'DE'")
    assert "NA in code was read as a code" in said(result)
    assert result.sample["N"] == run(table, where="aid != 'loan'").sample["N"] == 3


def test_a_lag_does_not_reach_over_a_period_that_no_unit_has():
    """1995 is in no row, so 1996 has no lag, and must not get its own value in place of one."""
    table = LONG[LONG.year != 1995]
    result = run(table, x="L.x", longest_span=True)
    lagged = LONG.assign(x=LONG.groupby("country").x.shift())
    right = run(lagged[lagged.year >= 1997])
    assert result.sample["read"]["first"] == "1997"
    assert result.statistics.value.tolist() == pytest.approx(right.statistics.value.tolist())


@pytest.mark.parametrize("method", ["ips", "westerlund", "kao", "dols", "llc"])
def test_a_short_panel_is_offered_lags_that_work(method):
    short, x = LONG[LONG.year <= 2000], None if method in ("ips", "llc") else "x"
    with pytest.raises(
        mcframe.InputError, match=r"too short.*With lags=.*No unit is left"
    ) as error:
        run(short, method, x=x, lags=6)
    words = str(error.value).partition("With ")[2].partition(",")[0].replace("=", " ").split()
    options = dict(zip(words[::2], map(int, words[1::2]), strict=True))
    assert run(short, method, x=x, **options).sample["longest"] == 10
    refused("too short", short, method, x=x, **options | {"lags": options["lags"] + 1})


def test_fewer_lags_are_offered_only_where_they_help():
    refused("With bandwidth=2, 10 periods", LONG[LONG.year <= 2000], "kao", bandwidth=12)
    refused("balance=True. With lags=", LONG[LONG.year <= 2000], "kao", lags=6, balance=True)
    # Fewer lags would not give the late unit the periods of the others, which llc needs.
    for table, method, x in (
        (LONG[LONG.year <= 1993], "westerlund", "x"),
        (LONG[10:], "llc", None),
    ):
        with pytest.raises(mcframe.InputError, match="too short") as error:
            run(table, method, x=x, lags=6)
        assert "lags=" not in str(error.value)


def walks_over(periods, **columns):
    steps = np.random.default_rng(1).standard_normal((3, len(periods)))
    units = [
        pd.DataFrame({"country": name, "year": periods, "y": own.cumsum(), **columns})
        for name, own in zip("abc", steps, strict=True)
    ]
    return pd.concat(units)


def sample_where(table, condition):
    return mcframe.test("ips", table, y="y", unit="country", time="year", where=condition)


def test_a_year_with_a_decimal_point_is_one_period():
    table = walks_over(1990 + np.arange(40) / 4)
    conditions = ["year > 1992.0", "year > 1992", "year <= 1995.0", "year <= 1995"]
    assert [sample_where(table, c).sample["longest"] for c in conditions] == [31, 28, 21, 24]


def test_an_amount_near_2000_is_no_period():
    table = walks_over(np.arange(1981, 2021), pop=1990 + np.arange(40) / 2)
    assert sample_where(table, "pop > 2000").sample["longest"] == 19


def test_a_name_that_was_read_as_missing_is_pointed_out():
    table = walks_over(np.arange(1981, 2021))
    table["region"] = table["country"].map({"a": "NA", "b": "Asia", "c": "Europe"})
    notes = " ".join(sample_where(table, "region != 'Europe'").notes)
    assert "or region == 'NA'" in notes
    assert sample_where(table, "region != 'Europe' or region == 'NA'").sample["N"] == 2


def test_an_average_over_the_years_is_no_period():
    long = walks_over(np.arange(1981, 2021))
    down = long.pivot(index="year", columns="country", values="y")
    across = down.T.assign(**{"1981-2020": down.mean()})
    down.loc["Average 1981-2020"] = down.mean()
    for table in (down, across):
        table.to_csv("wide.csv")
        found = sample_where("wide.csv", None)
        assert np.allclose(found.statistics, sample_where(long, None).statistics)
        assert found.notes
