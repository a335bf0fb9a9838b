"""Several files, joined on unit and time."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from helpers import command, data_file

import mcframe
from mcframe.data.joining.unit_names import likely_pairs

UNITS = ["Alba", "Borea", "Côte d'Or", "Dacia, Rep.", "Etruria"]
KEYS = {"unit": "country", "time": "year"}
MODEL = {"y": "co2", "x": "gdp", **KEYS}


@pytest.fixture
def whole():
    rng = np.random.default_rng(0)
    index = pd.MultiIndex.from_product([UNITS, range(1990, 2020)], names=["country", "year"])
    walks = 50 + rng.normal(size=(5, 30, 3)).cumsum(axis=1).reshape(-1, 3)
    return pd.DataFrame(walks.round(3), index, ["co2", "gdp", "pop"]).reset_index()


def part(frame, *names):
    return frame[["country", "year", *names]]


def saved(frame, name, **options):
    write = {
        "csv": frame.to_csv,
        "gz": frame.to_csv,
        "ods": frame.to_excel,
        "parquet": frame.to_parquet,
    }
    if name.endswith(".dta"):
        frame.to_stata(name, write_index=False, version=118)
    else:
        write[name.rpartition(".")[2]](name, index=False, **options)
    return name


def run(data, **keywords):
    return mcframe.test("mean-group", data, **MODEL | keywords)


def assert_same(result, frame, **keywords):
    expected = run(frame, **keywords).units
    assert sorted(result.units.index) == sorted(expected.index)
    assert result.units.loc[expected.index].to_numpy() == pytest.approx(expected.to_numpy())


def wide(frame, name):
    return frame.pivot(index="country", columns="year", values=name).reset_index()


LAYOUTS = {
    "long": lambda f: saved(part(f, "gdp").sample(frac=1, random_state=0), "b.csv"),
    "Stata": lambda f: saved(part(f, "gdp", "pop"), "b.dta"),
    "semicolons": lambda f: saved(part(f, "gdp"), "b.csv", sep=";", decimal=","),
    "wide, by the file's name": lambda f: saved(wide(f, "gdp"), "gdp.csv"),
    "wide, as the one file left": lambda f: saved(wide(f, "gdp"), "download.ods"),
    "wide, with its name in a column": lambda f: saved(
        wide(f, "gdp").assign(Series="gdp"), "b.csv"
    ),
    "a column per unit": lambda f: saved(
        f.pivot(index="year", columns="country", values="gdp").reset_index(), "gdp.csv"
    ),
    "stubs": lambda f: saved(
        wide(f, "gdp").rename(columns=lambda c: c if c == "country" else f"gdp_{c}"), "b.csv"
    ),
    "stacked": lambda f: saved(part(f, "gdp", "pop").melt(["country", "year"]), "b.csv"),
    "a column called value": lambda f: saved(
        part(f, "gdp").rename(columns={"gdp": "OBS_VALUE"}), "gdp.csv.gz"
    ),
    "dates": lambda f: saved(part(f, "gdp").assign(year=f.year.astype(str) + "-12-31"), "b.csv"),
    "years with decimals": lambda f: saved(part(f, "gdp").astype({"year": float}), "b.csv"),
    "a frame": lambda f: part(f, "gdp"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_mix_of_layouts_gives_the_panel_of_one_file(whole, layout):
    result = run([saved(part(whole, "co2"), "a.csv"), LAYOUTS[layout](whole)])
    assert_same(result, whole)
    assert result.sample["read"]["files"].startswith("co2 from a.csv (long); gdp from ")
    assert not [note for note in result.notes if "left out" in note]


def test_codes_of_units_match_with_and_without_decimals(whole):
    coded = whole.assign(country=whole.country.map(UNITS.index))
    second = saved(part(coded, "gdp").astype({"country": float}), "b.csv")
    assert_same(run([saved(part(coded, "co2"), "a.csv"), second]), coded)


def test_the_command_line_and_an_archive(whole):
    files = [saved(part(whole, "co2"), "emissions.csv"), saved(part(whole, "gdp"), "income.csv")]
    with zipfile.ZipFile("both.zip", "w") as archive:
        for name in files:
            archive.write(name)
    flags = ["--y", "co2", "--x", "gdp", "--unit", "country", "--time", "year", "--json"]
    expected = mcframe.test("kao", whole, **MODEL).statistics["value"]["DF_rho"]
    for given in (files, ["both.zip"]):
        found = json.loads(command("test", "kao", *given, *flags, "--calibrate", 0).stdout)
        assert found["statistics"]["DF_rho"]["value"] == pytest.approx(expected)
    advice = json.loads(command("advise", *files, *flags, "--methods", "kao", "--reps", 19).stdout)
    assert advice["statistics"]["kao.DF_rho"]["value"] == pytest.approx(expected)
    with pytest.raises(mcframe.InputError, match="no column 'gpd'"):
        run("both.zip", x="gpd")


def test_expressions_span_the_files_and_lags_reach_before_the_shared_periods(whole):
    late = whole[whole.year >= 1995]
    model = {"y": "log(co2 / pop)", "x": "L.gdp,year ** 2"}
    result = run([part(late, "co2"), part(whole, "gdp"), part(whole, "pop")], **model)
    assert_same(result, whole.assign(co2=whole.co2.where(whole.year >= 1995)), **model)
    assert result.sample["shortest"] == 25
    assert "Periods that are not in DataFrame 1 were left out: 1990 to 1994." in result.notes
    assert not [note for note in result.notes if "Incomplete" in note]


def test_each_file_has_its_own_names_for_the_keys_and_its_own_form_of_quarters(whole):
    quarters = pd.period_range("2000Q1", periods=30, freq="Q")[whole.year - 1990]
    first = part(whole, "co2").assign(year=quarters.year, quarter=quarters.quarter)
    second = pd.DataFrame({"geo": whole.country, "date": quarters.end_time.date, "gdp": whole.gdp})
    keys = {"unit": "country,geo", "time": "year,quarter,date"}
    result = run([first, second], **keys, where="geo != 'Alba' and year >= 2001")
    assert_same(result, whole, where="country != 'Alba' and year >= 1994")
    assert result.sample["read"]["first"] == "2001q1"


def test_frames_with_an_index_and_series(whole):
    indexed = whole.set_index(["country", "year"])
    result = mcframe.test(
        "mean-group", [indexed["co2"], indexed[["gdp"]].swaplevel()], y="co2", x="gdp"
    )
    assert_same(result, whole)


def test_where_chooses_a_files_own_rows_and_then_the_joined_ones(whole):
    by_sex = pd.concat(
        [part(whole, "gdp").assign(sex="T"), part(whole, "gdp").assign(sex="F", gdp=1)]
    )
    world = part(whole[whole.country == "Alba"], "co2").assign(country="World")
    files = [
        pd.concat([part(whole, "co2"), world]),
        by_sex,
        part(whole, "pop").melt(["country", "year"]),
    ]
    with pytest.raises(mcframe.InputError, match=r"DataFrame 2: .* told apart by sex"):
        run(files)
    where = "sex == 'T' and country not in ('World') and pop > 44"
    result = run(files, where=where, longest_span=True)
    assert_same(result, whole, where="pop > 44", longest_span=True)
    assert "World" not in " ".join(result.notes)


def respelt(whole):
    names = {"Côte d'Or": "COTE D OR", "Dacia, Rep.": "Dacia", "Etruria": "Fenicia"}
    return [saved(part(whole, "co2"), "a.csv"), saved(part(whole, "gdp").replace(names), "b.csv")]


def test_units_that_do_not_match_are_named_and_never_guessed(whole):
    result = run(respelt(whole))
    assert list(result.units.index) == ["Alba", "Borea"]
    notes = " ".join(result.notes)
    assert (
        "Units that are not in b.csv were left out (3): Côte d'Or; Dacia, Rep.; Etruria." in notes
    )
    assert "Units that are not in a.csv were left out (3): COTE D OR; Dacia; Fenicia." in notes
    assert """'COTE D OR' and 'Côte d'Or'; 'Dacia' and 'Dacia, Rep.'. To join""" in notes


@pytest.mark.parametrize("heading", ["", "from,to\n", "sep=,\nfrom,to,,\n"])
def test_a_map_joins_them(whole, heading, tmp_path):
    lines = """COTE D OR,Côte d'Or\nDacia,"Dacia, Rep."\nFenicia,Etruria\n"""
    (tmp_path / "map.csv").write_text(heading + lines, "utf-8")
    assert_same(run(respelt(whole), unit_map=tmp_path / "map.csv"), whole)
    assert len(run(respelt(whole), unit_map={"Dacia": "Dacia, Rep."}).units) == 3


@pytest.mark.parametrize("text", ["", "Dacia,Dacia, Rep.\n"])
def test_an_empty_map_and_a_comma_without_quotation_marks_are_refused(whole, text, tmp_path):
    (tmp_path / "map.csv").write_text(text, "utf-8")
    with pytest.raises(mcframe.InputError, match="must have two columns"):
        run(respelt(whole), unit_map=tmp_path / "map.csv")


def test_the_pairs_that_are_suggested():
    ours = [
        "Korea, Rep.",
        "Russian Federation",
        "Egypt, Arab Rep.",
        "Viet Nam",
        "Turkiye",
        "7",
        "Niger",
        "Region 1",
    ]
    theirs = ["South Korea", "Russia", "Egypt", "Vietnam", "Türkiye", "007", "Peru", "Region 2"]
    assert likely_pairs(ours, theirs) == dict(zip(ours[:6], theirs, strict=False))


def test_files_with_the_same_variable_add_to_each_other_if_they_agree(whole):
    early, late = (
        part(whole[whole.year < 2005], "co2", "gdp"),
        part(whole[whole.year > 2000], "co2", "gdp"),
    )
    assert_same(run([early, late]), whole)
    files = [
        saved(part(whole, "co2", "gdp"), "old.csv"),
        saved(part(whole, "gdp").assign(gdp=whole["pop"]), "new.csv"),
    ]
    with pytest.raises(mcframe.InputError, match=r"both have gdp, and differ.*`old:gdp`"):
        run(files)
    assert_same(run(files, x="new:gdp"), whole, x="pop")


def test_duplicates_name_their_file_and_can_be_dropped(whole):
    files = [part(whole, "co2"), saved(part(pd.concat([whole, whole[:1]]), "gdp"), "b.csv")]
    with pytest.raises(
        mcframe.InputError, match=r"unit Alba: duplicate rows for 1990 in b.csv \(line 152"
    ):
        run(files)
    assert list(run(files, drop_bad_units=True).dropped) == ["Alba"]


def other_periods(labels):
    return lambda f: part(f, "gdp").assign(year=np.array(labels, object)[f.year - 1990])


REFUSALS = {
    "a.csv is annual .1990, 1991, ...* is quarterly .2000Q1": other_periods(
        pd.period_range("2000Q1", periods=30, freq="Q").astype(str)
    ),
    "is monthly": other_periods(pd.date_range("2000-01-01", periods=30, freq="MS").astype(str)),
    "is daily": other_periods(pd.date_range("2000-01-01", periods=30).astype(str)),
    "is every 5 years": other_periods(range(1870, 2020, 5)),
    "is numbered, without dates": other_periods(range(1, 31)),
    "no period is in all the files: a.csv has 1990 to 2019; .* 1900 to 1929": other_periods(
        range(1900, 1930)
    ),
    "no unit is in all the files.*'ALBA' and 'Alba'": lambda f: part(f, "gdp").assign(
        country=f.country.str.upper()
    ),
    "has no variable 'gdp'. Did you mean 'gdpp'": lambda f: part(f, "gdp").rename(
        columns={"gdp": "gdpp"}
    ),
    "DataFrame 2: .*'many'": lambda f: (
        part(f, "gdp").astype({"gdp": object}).replace(f.gdp[3], "many")
    ),
    "a.csv is given twice": lambda f: "a.csv",
}


@pytest.mark.parametrize("words", REFUSALS)
def test_what_cannot_be_joined_is_refused_with_the_cause(whole, words):
    with pytest.raises(mcframe.InputError, match=words):
        run([saved(part(whole, "co2"), "a.csv"), REFUSALS[words](whole)])


def test_two_files_without_names_are_not_taken_in_their_order(whole):
    files = [saved(wide(whole, "co2"), "a.csv"), saved(wide(whole, "gdp"), "b.csv")]
    with pytest.raises(mcframe.InputError, match="can be called by its name, as in a"):
        run(files)
    assert_same(run(files, y="a", x="b"), whole)


@pytest.mark.parametrize(
    ("unit_map", "words"),
    [
        ({"Alba": "Borea"}, "gives both 'Alba' and 'Borea' of a.csv"),
        ({"A": "B", "B": "C"}, "give each spelling its final name"),
        ({"A": None}, "without a second name"),
        ("a.csv", "must have two columns"),
        ("nothing.csv", "cannot read"),
        (3, "a file or a dict"),
    ],
)
def test_a_wrong_map_is_refused(whole, unit_map, words):
    with pytest.raises(mcframe.InputError, match=words):
        run(respelt(whole), unit_map=unit_map)


def test_the_sample_of_other_variables(whole):
    holed = whole.assign(pop=whole["pop"].where((whole.year > 1999) & (whole.country != "Alba")))
    result = run(holed, sample_of="co2,gdp,pop", drop_bad_units=True)
    assert_same(result, holed.dropna())
    assert list(result.dropped) == ["Alba"]
    # A difference may use the row before the sample.
    assert run(holed, x="D.gdp", sample_of="pop", drop_bad_units=True).sample["shortest"] == 20


def test_downloads_of_the_world_bank_and_the_imf():
    files = ["P_Data_Extract_From_World_Development_Indicators.xlsx", "WEO_Data.xls"]
    result = mcframe.test(
        "mean-group",
        [data_file(f"downloads/{name}") for name in files],
        y="General government gross debt",
        x="log(GDP per capita, PPP (current international $))",
        unit="Country Name,Country",
        time="year",
        drop_bad_units=True,
    )
    assert result.sample["N"] > 3
    assert "WEO_Data.xls" in result.sample["read"]["files"]
