"""A user's plug-in or label keeps its name when a later release bundles a method of that name."""

import json
from pathlib import Path

import jsonschema
import pytest
from helpers import command, design_of

import mcframe
from mcframe.design.file.json_schema import design_schema
from mcframe.method_lookup import is_bundled, make_method, method_traits
from mcframe.methods.registry import BUNDLED, RESERVED
from mcframe.plugins import loading
from mcframe.plugins.plugin import Plugin

LATER = [name for name in BUNDLED if name not in RESERVED]
SOURCE = "import mcframe\n@mcframe.method({name!r})\ndef mine(y, x, own=1): return 7, 0.01\n"


def plug_in(name):
    Path("mine.py").write_text(SOURCE.format(name=name))
    mcframe.load_plugin("mine.py")


def without_store(result):
    for path in result.folder.glob("store.*"):
        path.unlink()
    return result.folder


def test_only_the_first_releases_names_are_refused():
    assert len(RESERVED & set(BUNDLED)) == len(RESERVED) == 14
    for name in RESERVED:
        with pytest.raises(mcframe.InputError, match="is a bundled method"):
            plug_in(name)


@pytest.mark.parametrize("name", dict.fromkeys([*LATER, *(n.replace("-", "_") for n in LATER)]))
def test_a_plug_in_wins_over_a_later_method(name):
    assert not isinstance(make_method(name, {}), Plugin)
    plug_in(name)
    for spelling in (name, name.replace("-", "_")):
        assert make_method(spelling, {"own": 2}).describe() == {"own": 2}
        assert method_traits(spelling).options == {"own", "demean"}


def test_it_runs_is_compared_and_is_applied_to_data():
    plug_in("hadri")
    design = design_of(methods={"mine": {"method": "hadri", "own": 2}}, grid={"rho": [1, 0.5]})
    summary = mcframe.run(design, reps=5, jobs=1).summary
    assert (set(summary.statistic), set(summary.value)) == ({"mine.stat"}, {1})
    compared = mcframe.compare(design, methods=["hadri", "kao"], along="rho", reps=5, jobs=1)
    assert {"mine.stat", "kao.ADF"} <= set(compared.summary.statistic)
    found = mcframe.test("hadri", mcframe.sample(design), y="y", x="x", unit="unit", time="time")
    assert found.statistics.value.to_dict() == {"stat": 7}


def test_a_plug_in_with_underscores_stands_beside_the_bundled_method():
    plug_in("variance_ratio")
    design = design_of(methods={"variance_ratio": None}, grid={"rho": [1, 0.5]})
    methods = ["variance_ratio", "variance-ratio"]
    found = mcframe.compare(design, methods=methods, along="rho", reps=5, jobs=1).summary
    assert {"variance_ratio.stat", "variance-ratio.VR_group"} <= set(found.statistic)


@pytest.mark.parametrize("name", ["llc", "variance_ratio"])
def test_an_entry_point_wins_too(name, monkeypatch):
    assert is_bundled(name)
    Path("site/theirs-1.dist-info").mkdir(parents=True)
    Path("site/theirs-1.dist-info/METADATA").write_text("Name: theirs\nVersion: 1\n")
    Path("site/theirs-1.dist-info/entry_points.txt").write_text(
        f"[mcframe.methods]\n{name} = their_{name}:mine\n"
    )
    Path(f"site/their_{name}.py").write_text(SOURCE.format(name=name))
    monkeypatch.syspath_prepend(Path("site").resolve())
    assert not is_bundled(name)
    assert isinstance(make_method(name, {}), Plugin)


def test_the_list_shows_the_plug_in_in_place_of_the_method():
    plug_in("llc")
    lines = [line.split() for line in command("list", "--plugin", "mine.py").stdout.splitlines()]
    assert [line[1:] for line in lines if line[:1] == ["llc"]] == [["A", "plug-in"]]


def test_a_run_without_its_store_opens_whichever_method_has_the_name_now(monkeypatch):
    design = design_of(methods={"llc": None})
    bundled = without_store(mcframe.run(design, reps=5, jobs=1, out="bundled"))
    plug_in("llc")
    own = without_store(mcframe.run(design, reps=5, jobs=1, out="own"))
    assert mcframe.load_result(bundled).summary.statistic.tolist() == ["llc.t_star"]
    loading.loaded_plugins.clear()
    assert mcframe.load_result(own).summary.statistic.tolist() == ["llc.stat"]


def test_a_released_plug_ins_figures_do_not_pass_for_the_bundled_methods(monkeypatch):
    plug_in("llc")
    folder = without_store(mcframe.run(design_of(methods={"llc": None}), reps=5, jobs=1))
    # As the first release left it: no plan, and no format in the manifest.
    (folder / "plan.json").unlink()
    manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
    del manifest["format"]
    (folder / "manifest.json").write_text(json.dumps(manifest), "utf-8")
    assert mcframe.load_result(folder).summary.statistic.tolist() == ["llc.stat"]
    loading.loaded_plugins.clear()
    with pytest.raises(mcframe.InputError, match="used a plug-in called 'llc'"):
        mcframe.load_result(folder)


def test_a_label_keeps_its_own_method():
    design = design_of(methods={"llc": {"method": "ips"}}, grid={"rho": [1, 0.5]})
    assert set(mcframe.run(design, reps=5, jobs=1).summary.statistic) == {"llc.Zt"}
    for name in ("llc", "ips"):
        found = mcframe.compare(design, methods=[name], along="rho", reps=5, jobs=1).summary
        assert set(found.statistic) == {"llc.Zt", "adjusted(llc.Zt)"}


def test_the_schema_accepts_such_names_and_ignores_plug_ins():
    schema = design_schema()
    methods = {"llc": {"method": "bai-ng", "factors": 1}, "hadri": {"own": 2, "trend": 3}}
    jsonschema.Draft7Validator(schema).validate({"methods": methods})
    plug_in("llc")
    assert design_schema() == schema
