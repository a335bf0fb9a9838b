"""Output under other people's settings: notebooks, locales, Markdown readers, open files."""

import os
import sys
from pathlib import Path

import matplotlib
import pytest
from helpers import adjusted, command, design_of, write_design
from markdown_it import MarkdownIt

import mcframe
from mcframe.report.files import write_file
from mcframe.report.render.markup import render_label


@pytest.fixture
def result(_isolated):
    design = design_of(grid={"rho": [1, 0.9]}, measure=adjusted(rho=1), replications=50)
    return mcframe.run(design, jobs=1)


def test_a_notebook_gets_an_image(result):
    assert result.plots()["power"]._repr_png_().startswith(b"\x89PNG")


def test_a_matplotlibrc_cannot_hand_the_labels_to_tex(result):
    usual = result.plots()["power"]._repr_png_()
    with matplotlib.rc_context({"text.usetex": True}):
        assert result.plots()["power"]._repr_png_() == usual
        assert matplotlib.rcParams["text.usetex"]


@pytest.mark.parametrize(
    "note",
    [
        *("- a", "+ a", "* a", "-", "1. a", "12) a", "1.", "> a", "# a", "  - a", "a\n- b"),
        *("---", "- - -", "-- -", "***", "___", "a\n===", "```", "~~~", "<div>", "[a]: b"),
    ],
)
def test_a_note_stays_a_paragraph_in_markdown(note):
    tokens = MarkdownIt().parse(render_label(note, "markdown"))
    assert [token.type for token in tokens] == ["paragraph_open", "inline", "paragraph_close"]
    assert "".join(part.content for part in tokens[1].children) == " ".join(note.split())


@pytest.mark.parametrize("number", ["-0.5", "1.25", "+3", "10"])
def test_numbers_get_no_backslash(number):
    assert render_label(number, "markdown") == number


def test_names_beyond_ascii_work_under_an_ascii_locale():
    write_design(".", ("title: A small study\n", ""), name="_Año")
    Path("Ñ.yaml").write_text("extends: _Año.yaml\n", "utf-8")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = command("run", "Ñ.yaml", "--reps", 20, env=ascii_only, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert "Saved in results/Ñ@reps=20" in done.stderr
    assert "Ñ" in Path("results/Ñ@reps=20/table.md").read_text("utf-8")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux takes any bytes as a name")
def test_a_file_name_that_is_not_utf_8_is_reported_and_drawn():
    name = os.fsdecode(b"A\xf1o")
    result = mcframe.run(write_design(".", ("title: A small study\n", ""), name=name), reps=20)
    assert "A\ufffdo" in (result.folder / "table.md").read_text("utf-8")
    assert "A\ufffdo" in (result.folder / "manifest.json").read_text("utf-8")


@pytest.mark.parametrize(("refusals", "content"), [(2, "new"), (99, "old")])
def test_a_file_that_windows_holds_open_is_waited_for_and_then_named(
    refusals, content, monkeypatch
):
    path, replace, tries = Path("summary.csv"), Path.replace, iter(range(refusals))

    def refusing(draft, target):
        if next(tries, None) is not None:
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    path.write_text("old")
    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr("mcframe.report.files.REPLACE_PAUSES", (0, 0, 0))
    if content == "old":
        with pytest.raises(PermissionError, match=r"summary\.csv: if another program has it open"):
            write_file(path, "new")
    else:
        write_file(path, "new")
    assert [(file, file.read_text()) for file in Path().iterdir()] == [(path, content)]
