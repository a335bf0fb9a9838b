"""What a release stored, drew and offered, every later release opens, draws and offers.

record_release.py recorded it all from the releases themselves. When a test here fails, fix the
code: the fixtures stand for what users already have.
"""

import json
import re
import subprocess
import sys
import zipfile
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest
import release_probes as probes

import mcframe

RELEASES = [probes.Release(1), probes.Release(2)]
DRAWS = {release: release.read("draws.json") for release in RELEASES}
SESSIONS = {release: release.read("commands.json") for release in RELEASES}
STORE = "store.sqlite"


def close_to(expected):
    """Another processor may differ in the last digits."""
    return pytest.approx(expected, rel=1e-9, abs=1e-10, nan_ok=True)


same_numpy = pytest.mark.skipif(
    any(probes.numpy_streams() != close_to(draws["numpy"]) for draws in DRAWS.values()),
    reason="this NumPy draws other numbers from a seed than the releases' NumPy did",
)
for_each_release = pytest.mark.parametrize("release", RELEASES, ids=str)


def for_each(names_in):
    """Run a test with every release, and every name that this function finds in it."""
    pairs = [(release, name) for release in RELEASES for name in names_in(release)]
    return pytest.mark.parametrize(("release", "name"), pairs, ids=str)


def unpack(release, name, kind="runs"):
    """A folder as the release left it, and the folder of what the release read from it."""
    with zipfile.ZipFile(release.folder / f"{kind}.zip") as archive:
        archive.extractall(members=[m for m in archive.namelist() if m.split("/")[1] == name])
    return Path(kind, name), Path("expected", name)


def assert_has_rows(frame, path, more_rows=False):
    """The file's columns and rows, in any order. The frame may have further columns."""
    if not path.exists():
        assert more_rows or frame.empty
        return
    expected = pd.read_csv(path)
    columns = list(expected)
    found = pd.read_csv(StringIO(frame[columns].to_csv(index=False)))
    if more_rows:
        found = found.merge(expected)
    found, expected = (rows.sort_values(columns, ignore_index=True) for rows in (found, expected))
    pd.testing.assert_frame_equal(
        found, expected, check_dtype=False, rtol=1e-9, atol=1e-10, obj=path.name
    )


def assert_as_released(result, expected, frames):
    for name in frames:
        assert_has_rows(probes.frame(result, name), expected / f"{name}.csv", name == "failures")
    agreement = json.loads((expected / "agreement.json").read_text())
    assert {verdict: result.agreement.get(verdict) for verdict in agreement} == agreement
    assert bool(result.agreement) == bool(agreement)


def decimals(text):
    return set(re.findall(r"\d+\.\d+", text))


def assert_renders(result, expected, monkeypatch):
    """Each format shows every number of the release's tables. Notes are free to change."""
    monkeypatch.setattr(mcframe.Result, "plots", lambda *arguments, **options: {})  # For speed.
    for form in ("text", "markdown", "latex", "html"):
        se = form != "html"  # The page decides for itself whether to show them.
        lines = (expected / ("with-se.md" if se else "table.md")).read_text("utf-8").splitlines()
        numbers = decimals(" ".join(line for line in lines if line.startswith("|")))
        assert numbers
        assert numbers - decimals(result.report(form, se=se)) == set(), form
    assert_has_rows(pd.read_csv(StringIO(result.report("csv"))), expected / "summary.csv")


@for_each(lambda release: release.cases.RUNS)
def test_a_released_run_opens_whole_and_is_left_as_it_was(release, name, monkeypatch):
    """With neither its design nor its plug-in at hand, nor any file but the store."""
    folder, expected = unpack(release, name)
    for path in folder.iterdir():
        if path.name != STORE:
            path.unlink()
    before = (folder / STORE).read_bytes()
    result = mcframe.load_result(folder)
    assert result.finished == (name != "unfinished")
    assert_as_released(result, expected, release.cases.FRAMES)
    assert_renders(result, expected, monkeypatch)
    assert (folder / STORE).read_bytes() == before


@for_each(lambda release: [n for n in release.cases.RUNS if n not in release.cases.NEED_A_STORE])
def test_a_released_run_opens_without_its_store(release, name, monkeypatch):
    folder, expected = unpack(release, name)
    for path in folder.iterdir():
        if path.suffix not in (".json", ".csv"):
            path.unlink()
    result = mcframe.load_result(folder)
    assert result.finished
    assert_as_released(result, expected, [f for f in release.cases.FRAMES if f != "replications"])
    assert_renders(result, expected, monkeypatch)


@for_each(lambda release: release.cases.PLOTS)
def test_a_released_run_plots(release, name):
    folder, _ = unpack(release, name)
    before = (folder / STORE).read_bytes()
    figures = mcframe.load_result(folder).plots()
    for plot in release.cases.PLOTS[name]:
        assert any(axes.has_data() for axes in figures[plot].axes), plot
    assert (folder / STORE).read_bytes() == before


@pytest.mark.quick_cases(4)
@same_numpy
@for_each(lambda release: release.cases.RUNS)
def test_running_again_into_a_released_folder_gives_the_same_figures(release, name):
    release.copy_inputs()
    folder, expected = unpack(release, name)
    if name == "unfinished":
        _, expected = unpack(release, "resumed")
    assert_as_released(release.execute(name, folder), expected, release.cases.FRAMES)
    reopened = mcframe.load_result(folder)
    assert reopened.finished
    assert_has_rows(reopened.summary, expected / "summary.csv")


@pytest.mark.quick_cases(12)
@same_numpy
@for_each(lambda release: DRAWS[release]["samples"])
def test_a_released_design_gives_the_same_draws(release, name):
    release.copy_inputs()
    for arguments, expected in DRAWS[release]["samples"][name]:
        found = probes.fingerprint(name, arguments)
        assert {key: found.get(key) for key in expected} == close_to(expected), arguments


@same_numpy
@for_each_release
def test_bootstraps_and_plug_ins_get_the_same_draws(release):
    release.copy_inputs()
    found = probes.method_streams(release)
    for statistic, pvalues in DRAWS[release]["methods"].items():
        assert found[statistic] == close_to(pvalues), statistic


@pytest.mark.quick_cases(8)
@for_each(lambda release: DRAWS[release]["figures"])
def test_a_bundled_design_keeps_its_keys_and_statistics(release, name):
    found = probes.figures(name)
    for key, values in DRAWS[release]["figures"][name].items():
        assert set(values) - set(found[key]) == set(), key


@for_each(lambda release: probes.INTERFACE)
def test_the_interface_has_only_grown(release, name):
    release.copy_inputs()
    released, now = set(release.read("interface.json")[name]), set(probes.INTERFACE[name]())
    lost = [fact for fact in released - now if not fact.endswith(probes.REQUIRED)]
    assert sorted(lost) == []
    subjects = {fact.split(":")[0] for fact in released}
    demands = [fact for fact in now - released if fact.endswith(probes.REQUIRED)]
    assert [fact for fact in demands if fact.split(":")[0] in subjects] == []


@pytest.mark.slow
@for_each_release
def test_a_program_written_against_the_release_still_runs(release):
    program = [sys.executable, release.folder / "program.py"]
    done = subprocess.run(program, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout) == (0, "The program ran to its end.\n"), done.stderr


def is_part_of(session, other):
    """Whether the other session has the same files, and commands with at least these effects."""
    if not session["files"].items() <= other["files"].items():
        return False
    for line, effects in session["commands"].items():
        if line not in other["commands"]:
            return False
        theirs = other["commands"][line]
        if effects["values"] != theirs["values"]:
            return False
        if not {*effects["files"], *effects["keys"]} <= {*theirs["files"], *theirs["keys"]}:
            return False
    return True


def was_wrong(release, line, statistic):
    """The first release's panel statistics of Pedroni were not those that Stata prints."""
    as_in_stata = line.startswith("test pedroni") and "--conventions stata" in line
    return release.number == 1 and as_in_stata and statistic.startswith("panel_")


def sessions_not_repeated_later(release):
    later = [s for other in RELEASES[release.number :] for s in SESSIONS[other].values()]
    return [
        name
        for name, session in SESSIONS[release].items()
        if not any(is_part_of(session, other) for other in later)
    ]


@pytest.mark.quick_cases(2)
@same_numpy
@for_each(sessions_not_repeated_later)
def test_the_commands_that_a_release_documented_still_run(release, name, monkeypatch):
    """They write the same files, and give the same statistics."""
    # Plots take most of the time. They are still laid out, but their files stay empty.
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *arguments, **options: None)
    session = SESSIONS[release][name]
    for file, text in session["files"].items():
        Path(file).write_text(text, "utf-8")
    for line, expected in session["commands"].items():
        found = probes.command_effects(line)
        assert [file for file in expected["files"] if not any(Path().glob(file))] == [], line
        assert set(expected["keys"]) - set(found["keys"]) == set(), line
        kept = {s: v for s, v in expected["values"].items() if not was_wrong(release, line, s)}
        assert {statistic: found["values"].get(statistic) for statistic in kept} == close_to(
            kept
        ), line


@same_numpy
@for_each(lambda release: release.cases.ADVICE)
def test_the_design_that_a_release_fitted_gives_the_same_statistics(release, name):
    folder, expected = unpack(release, name, "advice")
    result = mcframe.run(folder / "design.yaml", jobs=1)
    assert_has_rows(result.replications(), expected / "replications.csv")
    compared = mcframe.compare(folder / "design.yaml", jobs=1)
    assert set(compared.ranking.statistic) == set(result.summary.statistic)


@for_each(lambda release: release.cases.ADVICE)
def test_advise_replaces_the_folder_that_a_release_wrote(release, name):
    folder, expected = unpack(release, name, "advice")
    _, flags = release.cases.ADVICE[name]
    probes.run_command(
        f"advise {expected.as_posix()}/panel.csv {flags} --seed 9 --out {folder.as_posix()}"
    )
    assert mcframe.load_design(folder / "design.yaml").seed == 9
