"""Lists add up and conflicts are refused in every command; paths, streams and messages suit the
place from which mcframe is called."""

import inspect
import json
import os
import re
import shlex
import subprocess
import sys
import types
from pathlib import Path

import pytest
import typer
from helpers import MCFRAME, ROOT, design_of, output, typed, write_design

import mcframe
from mcframe import InputError, flags_as_keywords
from mcframe.cli import app
from mcframe.report.simulation.notes import replay_command

DATA = [
    ROOT / "tests/fixtures/cautions/stata.csv",
    "--unit",
    "country",
    "--time",
    "year",
    "--y",
    "y",
]
KAO = ["test", "kao", *DATA, "--x", "x", "--calibrate", 0]
ADVISE = ["advise", *DATA, "--x", "x", "--reps", 19]
COMMANDS = typer.main.get_command(app).commands
FLAGS = [
    (name, parameter)
    for name, command in COMMANDS.items()
    for parameter in command.params
    if parameter.param_type_name == "option" and not parameter.is_flag
]


def test_every_flag_that_takes_a_list_may_be_repeated():
    lists = [(name, flag) for name, flag in FLAGS if "," in (flag.metavar or "")]
    assert len(lists) > 15
    assert [(name, flag.name) for name, flag in lists if not flag.multiple] == []


def test_every_other_flag_refuses_a_second_value():
    for name, flag in FLAGS:
        if not flag.multiple:
            needed = [p for p in COMMANDS[name].params if p.param_type_name == "argument"]
            first, last = flag.opts[0], flag.opts[-1]
            done = typed(name, *["a"] * len(needed), first, 1, f"{last}=2")
            assert done.code == 2
            assert f"{first} 1 and {last} 2 conflict" in done.error


def test_the_lists_of_advise_add_up():
    lists = [
        "--methods",
        "kao",
        "--methods",
        "westerlund,kao",
        "--half-lives",
        2,
        "--half-lives",
        5,
    ]
    found = json.loads(output(*ADVISE, *lists, "--json"))
    assert list(found["methods"]) == ["kao", "westerlund"]
    assert list(found["joint_power"]) == ["2", "5"]


@pytest.mark.parametrize(
    "arguments",
    [
        [*KAO, "--trend", "ct", "--option", "trend=c"],
        [*KAO, "--lags", 1, "--option", "lags=2"],
        [*KAO, "--lrwindow", 1, "--option", "bandwidth=2"],
        [*KAO, "--demean", "--option", "demean=false"],
        [*KAO, "--seed", 1, "--option", "seed=2"],
        [*KAO, "--option", "y=x"],
        [*KAO, "--option", "lags=1", "--option", "lags=2"],
        [*KAO, "--json", "--format", "latex"],
        [*ADVISE, "--trend", "c", "--option", "trend=ct"],
        [*ADVISE, "--lags", 1, "--option", "lags=2"],
        ["compare", "examples-power", "--plots", "--no-plots"],
    ],
)
def test_two_ways_to_say_different_things_conflict(arguments):
    done = typed(*arguments)
    assert done.code == 2 and "conflict" in done.error and not done.out


def test_the_same_value_twice_is_no_conflict():
    twice = ["--trend", "ct", "--trend=ct", "--option", "trend=ct", "--option", "trend=ct"]
    assert "lags = 0-2" in output(*KAO, "--lags", "0-2", "--option", "lags=[0,2]")
    levels = ["--level", "0.1", "--level", ".10"]
    assert output(*KAO, *twice, *levels) == output(*KAO, "--option", "trend=ct", "--level", 0.1)


def test_an_error_names_keywords_in_python_and_flags_on_the_command_line():
    with pytest.raises(InputError, match=r"kao needs regressors: give `x`$"):
        mcframe.test("kao", DATA[0], y="y", unit="country", time="year")
    assert "kao needs regressors: give --x" in typed("test", "kao", *DATA).error
    with pytest.raises(InputError, match=r"""^set\["M"\]: unknown parameter 'M'"""):
        mcframe.run("examples-power", set={"M": 1})


@pytest.mark.parametrize(
    ("message", "in_python"),
    [
        ("--balance takes the largest part", "balance=True takes the largest part"),
        ("use --trend ct, or --rank 0.", 'use trend="ct", or rank=0.'),
        ("--max-reps is the cap of --precision", "`max_reps` is the cap of `precision`"),
        ("as in --null alpha=0", 'as in null={"alpha": 0}'),
        ("--option kao.lags: no", 'options["kao.lags"]: no'),
        ("""try --where "a == 'b'", or --decimal ,""", '''try where="a == 'b'", or decimal=","'''),
        ("no column '--x' in my--y.csv", "no column '--x' in my--y.csv"),
    ],
)
def test_flags_become_keywords(message, in_python):
    assert str(InputError(message)) == in_python


def test_every_flag_in_a_message_has_a_keyword():
    functions = [getattr(mcframe, name) for name in mcframe.__all__] + [mcframe.Result.report]
    functions += [mcframe.TestResult.report]
    known = {p for f in functions if inspect.isfunction(f) for p in inspect.signature(f).parameters}
    known |= {"calibrate", "bandwidth", "conventions", "criterion", "demean", "leads"}
    spelt = {*flags_as_keywords.SWITCHES, *flags_as_keywords.VALUES, *flags_as_keywords.OTHERS}
    assert {flag.replace("-", "_") for flag in spelt} <= known
    sources = [p for p in (ROOT / "mcframe").rglob("[!.]*.py") if p.parent.name != "cli"]
    named = {
        f for p in sources for f in re.findall(r"(?<![\w-])--([a-z][a-z-]*)", p.read_text("utf-8"))
    }
    # --data belongs to a command that has no function.
    assert named - spelt - set(flags_as_keywords.MAPPINGS) <= {"plugin", "data"}


def test_a_tilde_is_the_home_folder(monkeypatch):
    home = Path("home").resolve()
    home.mkdir()
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(home))
    write_design(home)
    mcframe.new_design("~/mine")
    mcframe.run("~/study.yaml", reps=5, out="~/runs")
    assert mcframe.load_result("~/runs").finished
    output("sample", "~/mine.yaml", "--out=~/panel.csv")
    keys = {"y": "y", "x": "x", "unit": "unit", "time": "time"}
    mcframe.advise("~/panel.csv", **keys, methods="kao", reps=19, half_lives=[], out="~/advice")
    assert (home / "advice/design.yaml").is_file()
    assert not Path("~").exists()


@pytest.mark.skipif(os.name == "nt", reason="links and permissions differ")
def test_a_link_is_written_through_and_a_private_file_stays_private():
    target = Path("target.csv")
    target.write_text("old")
    target.chmod(0o600)
    Path("link.csv").symlink_to(target)
    output("sample", "examples-power", "--out", "link.csv")
    assert Path("link.csv").is_symlink()
    assert target.read_text().startswith("unit,time")
    assert target.stat().st_mode & 0o777 == 0o600


def test_progress_true_shows_the_progress(capsys, monkeypatch):
    mcframe.run(design_of(), progress=True)
    assert "study: 100%, 200 of 200 results" in capsys.readouterr().err
    notebook = types.SimpleNamespace(get_ipython=lambda: types.SimpleNamespace(kernel=1))
    monkeypatch.setitem(sys.modules, "IPython", notebook)
    keys = {"y": "y", "x": "x", "unit": "country", "time": "year"}
    mcframe.test("kao", DATA[0], **keys, calibrate=19, progress=True)
    assert capsys.readouterr().err.endswith(f"\rcalibrating [{'#' * 30}] 100%, 38 of 38 results\n")
    mcframe.advise(DATA[0], **keys, methods="kao", reps=19, progress=False)
    assert capsys.readouterr().err == ""
    with pytest.raises(InputError, match="True, False or a function"):
        mcframe.run(design_of(), progress="yes")


def test_errors_are_utf8_under_a_legacy_code_page():
    legacy = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*MCFRAME, "run", "é-α.yaml"], capture_output=True, env=legacy)
    assert "'é-α.yaml'" in done.stderr.decode("utf-8")


def test_a_replay_command_has_no_single_quotes():
    """cmd.exe would hand them on to mcframe."""
    cases = [{"name": "moving average", "ma": 0.4}]
    plan = mcframe.load_design(design_of("my study", grid={"errors": cases})).plan
    replay = replay_command(plan, 0, 3)
    assert '"my study.yaml" "--set=errors=moving average"' in replay
    output(*shlex.split(replay)[1:])
    assert Path("replay.csv").is_file()
