"""Expressions, conditions and balanced parts give what the same steps in pandas give."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from counting import steps
from downloads import LONG, STACKED, UNITS, saved
from test_layouts import DATA, assert_right, refused, run, said
from typer.testing import CliRunner

import mcframe
from mcframe.cli import app
from mcframe.data.sample.assemble import largest_window

BY_UNIT = LONG.groupby("country").x
SHUFFLED = LONG.sample(frac=1, random_state=1)


def assert_same(result, frame, **options):
    right = run(frame, result.method, **options)
    assert result.statistics.value.tolist() == pytest.approx(right.statistics.value.tolist())


def printed(*arguments):
    keys = ["--unit", "country", "--time", "year", "--json"]
    done = CliRunner().invoke(app, ["test", *map(str, arguments), *keys], catch_exceptions=False)
    return json.loads(done.stdout)


EXPRESSIONS = {
    "log(other / y)": np.log(LONG.other / LONG.y),
    "ln(x) ** 2 - log10(other)": np.log(LONG.x) ** 2 - np.log10(LONG.other),
    "max(x, other / 49)": np.maximum(LONG.x, LONG.other / 49),
    "lag(x)": BY_UNIT.shift(),
    "x[t-2]": BY_UNIT.shift(2),
    "L2.x": BY_UNIT.shift(2),
    "lead(x, 2)": BY_UNIT.shift(-2),
    "diff(log(X), 3)": np.log(LONG.x / BY_UNIT.shift(3)),
    "D2.x": BY_UNIT.diff().diff().where(LONG.year > 1992),
    "x * (1 + (year > 2000 and country != 'Alba'))": LONG.x
    * (1 + ((LONG.year > 2000) & (LONG.country != "Alba"))),
}


@pytest.mark.parametrize("text", EXPRESSIONS)
def test_expressions(text):
    for data in (SHUFFLED, STACKED):
        assert_same(run(data, x=text), LONG.assign(x=EXPRESSIONS[text]))


def test_a_columns_name_is_that_column():
    assert_right(LONG.rename(columns={"x": "log(other)"}), x="log(other)")
    odd = LONG.rename(columns={"x": "Fuel, total (% of GDP)", "other": "a-b"})
    result = run(odd, x="log(Fuel, total (% of GDP)), lag(`a-b`, 1)")
    assert_same(result, LONG, x="log(x),lag(other)")


def test_a_lag_does_not_reach_over_a_gap():
    result = run(LONG.drop(index=3), x="lag(x)", longest_span=True)
    assert_same(result, LONG.assign(x=BY_UNIT.shift()).drop(index=range(5)))
    assert "without a gap: Alba 1996 to 2010" in said(result)


def test_an_undefined_value_names_unit_and_period():
    frame = LONG.assign(y=LONG.y.mask(LONG.index.isin([45, 50]), 0))
    refused(r"unit Corva: log\(y\) takes the log of 0, .* at 1996", frame, y="log(y)")
    refused("unit Corva: x / y divides by zero at 1996", frame, x="x / y")
    assert list(run(frame, y="log(y)", drop_bad_units=True).dropped) == ["Corva"]
    assert run(frame, y="log(y)", where="country != Corva").sample["N"] == 3


CONDITIONS = {
    "year >= 1995": LONG.year >= 1995,
    "year > 1992 & year < 2009": LONG.year.between(1993, 2008),
    "country != 'Borea, Rep.'": LONG.country != UNITS[1],
    'country in ("Alba", "Dunia") or year > 1994': LONG.country.isin(UNITS[::3])
    | (LONG.year > 1994),
    "not country = 'alba' and country not in ['Corva']": ~LONG.country.isin(UNITS[::2]),
    "other > 0 and year <= '2006'": LONG.year <= 2006,
}


@pytest.mark.parametrize("text", CONDITIONS)
def test_conditions(text):
    for data in (SHUFFLED, STACKED):
        assert_same(run(data, where=text), LONG[CONDITIONS[text]])


def test_conditions_on_periods():
    frame = LONG.assign(year=list(pd.period_range("1999Q1", periods=20, freq="Q")) * 4)
    assert_same(run(frame, where="year >= '1999q3'"), LONG[LONG.year >= 1993])
    assert_same(run(frame, where="year >= 2000"), LONG[LONG.year >= 1995])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"where": "country != 'Albo'"}, "never 'Albo'. Did you mean 'Alba'"),
        ({"where": "yeer > 1"}, "in `where`: .* Did you mean 'year'"),
        ({"where": "year > 3000"}, "no row meets"),
        ({"where": "lag(x) > 0"}, "cannot hold a lag"),
        ({"x": "lag(x, 0.5)"}, "whole number"),
        ({"x": "lg(x)"}, "unknown function 'lg'"),
        ({"x": "x^2"}, r"Write powers as \*\*"),
        ({"x": "log(x),log( x )"}, "given twice"),
        ({"y": "y,other"}, "one variable"),
        ({"level": 5}, "such as 0.1"),
    ],
)
def test_wrong_words(options, cause):
    refused(cause, LONG, **options)


MONTHS = pd.date_range("1998-11-01", periods=20, freq="MS")
DAYS = pd.date_range("1999-12-20", periods=20)
QUARTER = np.arange(20) + 2
PARTS = {
    "year,month": [MONTHS.year, MONTHS.month],
    "month,year": [MONTHS.strftime("%B"), MONTHS.year],
    "year,period": [MONTHS.year, MONTHS.strftime("M%m")],
    "year,q": [1990 + QUARTER // 4, np.array(["I", "II", "III", "IV"])[QUARTER % 4]],
    "year,semester": [1990 + QUARTER // 2, QUARTER % 2 + 1],
    "day,month,year": [DAYS.day, DAYS.month, DAYS.year],
}


@pytest.mark.parametrize("time", PARTS)
def test_time_in_several_columns(time):
    parts = zip(time.split(","), PARTS[time], strict=True)
    frame = LONG.assign(**{name: list(part) * 4 for name, part in parts})
    assert_right(frame.sample(frac=1, random_state=1), time=time)
    refused("a gap between", frame.drop(index=[5, 25, 45, 65]), time=time)


def test_a_long_closure_is_a_gap():
    days = pd.bdate_range("2020-01-06", periods=35)
    assert_right(LONG.assign(year=list(days[:10].append(days[15:25])) * 4))
    refused("a gap between", LONG.assign(year=list(days[:10].append(days[25:])) * 4))


def test_repeated_flags_add_up():
    found = printed(
        "westerlund", DATA / "04a_two_regressors.csv", *["--y", "y", "--x", "x1", "--x", "x2"]
    )
    assert found["statistics"]["Gt"]["value"] == pytest.approx(-3.274, abs=5e-4)
    flags = [
        "--series",
        "y",
        "--series",
        "x",
        "--where",
        "year>1992",
        "--where",
        "country==Alba",
        "--lags",
        "1",
    ]
    sample = printed("johansen", saved(LONG), *flags)["sample"]
    assert (sample["series"], sample["longest"]) == (["y Alba", "x Alba"], 18)
    with pytest.raises(mcframe.InputError, match="`y` is one variable"):
        printed("ips", "data.csv", "--y", "y", "--y", "x")


def test_the_level_and_a_plugin_with_the_same_words():
    @mcframe.method()
    def worded(y, level=0, where=0):
        return level + where, 0.07

    @mcframe.method()
    def plain(y):
        return 0, 0.07

    assert "not rejected" in run(LONG, "plain", x=None).conclusion
    assert "10% level" in (conclusion := run(LONG, "plain", x=None, level=0.1).conclusion)
    assert "not rejected" not in conclusion
    assert "90% interval" in run(LONG, "lsdv", level=0.1).conclusion
    result = run(LONG, "worded", x=None, level=3, where=4)
    assert (result.statistics.value["stat"], "5% level" in result.conclusion) == (7, True)
    found = printed("worded", saved(LONG), *["--y", "y", "--option", "level=3", "--level", "0.1"])
    assert (found["statistics"]["stat"]["value"], "10% level" in found["conclusion"]) == (3, True)


def test_a_pooled_regression_needs_only_pooled_rank():
    dummy = pd.read_csv(DATA / "09b_dummy.csv")
    design = np.c_[dummy[["x", "member"]], pd.get_dummies(dummy.country)].astype(float)
    slopes = run(dummy, "kao", x="x,member").tables["estimates"].to_numpy()[:2, 0]
    assert slopes == pytest.approx(np.linalg.lstsq(design, dummy.y)[0][:2])
    refused("unit Dunia: member is constant", dummy, x="x,member")
    refused("every unit, member is constant", dummy.assign(member=dummy.index // 24), "kao",
            x="x,member")  # fmt: skip
    refused("every unit, 2 . x is collinear with x", dummy, "lsdv", x="x,2 * x")
    many = [f"x{n}" for n in range(1, 9)]
    short = run(DATA / "09_kao_short.csv", "kao", x=many, conventions="stata")
    assert short.statistics.value.notna().all()


def test_the_largest_balanced_part_is_offered_and_taken():
    frame, offer = pd.read_csv(DATA / "05b_drop.csv"), "8 of 8 units over 1996 to 2020"
    refused(f"balance=True takes .*{offer}", frame, "durbin-hausman")
    assert offer in said(run(frame, "durbin-hausman", drop_bad_units=True))
    assert_same(run(frame, "durbin-hausman", balance=True), frame[frame.year >= 1996])
    # A gap near Alba's start costs periods, and Dunia's late start costs Dunia.
    ragged = LONG.drop(index=[1, *range(60, 70)])
    refused(
        "3 of 4 units over 1993 to 2010. All units share 2001 to 2010.*span",
        ragged,
        "durbin-hausman",
    )
    result = run(ragged, "durbin-hausman", balance=True)
    assert_same(result, LONG[:60][LONG.year[:60] >= 1993])
    assert result.dropped == {"Dunia": "it does not cover 1993 to 2010"}


def test_no_balanced_part_is_larger():
    rng = np.random.default_rng(1)
    for _ in range(30):
        seen = np.pad(rng.random((6, 15)) < 0.85, ((0, 0), (1, 1))).astype(int)
        starts, stops = (np.nonzero(np.diff(seen) == step)[1] for step in (1, -1))
        window = largest_window(starts, stops, 2, lambda length: length >= 4)
        sizes = [
            units * (b - a)
            for a, b in combinations(range(16), 2)
            if b - a >= 4 and (units := seen[:, a + 1 : b + 1].all(axis=1).sum()) >= 2
        ]
        assert window.units * (window.stop - window.start) == max(sizes)


def test_reading_a_frame_takes_few_steps_for_each_unit_and_none_for_each_row():
    def cost(units, periods):
        unit, time = np.divmod(np.arange(units * periods), periods)
        y = np.random.default_rng(1).normal(size=len(unit))
        frame = pd.DataFrame({"country": unit, "year": time, "y": y})
        return steps(lambda: run(frame, x=None), within="data")

    assert cost(200, 200) - cost(200, 20) < 200 * 180
    assert cost(400, 20) < 11 * cost(40, 20)
