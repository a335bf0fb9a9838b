"""The examples in the docs run, in their order, and the links lead somewhere. The manual covers
every method and citation."""

import html
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest
import yaml
from helpers import ROOT, command, committed_results
from markdown_it import MarkdownIt

import mcframe
from mcframe.methods.registry import BUNDLED, bundled_class
from mcframe.panel import Shape

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
SHOW_THEIR_OUTPUT = ["analyse.md", "replicate.md"]
PARTS = ["Null", "Formulas", "Options", "When it fails", "Checked against", "Reference"]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def sections(page):
    """The text from each heading to the next, by the anchor that GitHub gives it."""
    _, *parts = re.split(r"^#+ (.*)", prose(page), flags=re.M)
    anchors = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in parts[::2]]
    return dict(zip(anchors, parts[1::2], strict=True))


def code_words(text):
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", text))))


def examples(page):
    return re.findall(r"^```(sh|yaml|python|csv)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda page: page.name)
def test_examples_run(page):
    printed = ""
    for language, code in examples(page):
        if named := re.match(r"# (\w+\.(?:yaml|py|csv))\n", code):
            Path(named[1]).write_text(code, "utf-8")
        elif language == "python":
            done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
        else:
            for line in (line for line in code.splitlines() if line.startswith("mcframe ")):
                done = command(*shlex.split(line.partition(" > ")[0], comments=True)[1:])
                assert done.returncode == 0, f"{line}\n{done.stderr}"
                printed += done.stdout
    if page.name in SHOW_THEIR_OUTPUT:
        shown = "".join(re.findall(r"```text\n(.*?)```", page.read_text("utf-8"), re.S))
        assert [line for line in shown.splitlines() if line not in printed + "..."] == []


@pytest.mark.parametrize("page", [*PAGES, ROOT / "results/README.md"], ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", prose(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in sections(linked), f"{target}#{anchor}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_argument_stands_in_single_quotes(page):
    """cmd.exe would hand them on to mcframe."""
    assert re.findall(r"(?:--[a-z-]+|ARGS|DATA)[ =]'.*", page.read_text("utf-8")) == []


def test_the_readme_shows_real_output():
    shown = re.search(r"```text\n(.*?)```", PAGES[0].read_text("utf-8"), re.S)[1]
    printed = command("report", committed_results() / "westerlund-table2").stdout
    assert all(line in printed for line in shown.splitlines() if line != "...")


def test_formulas_pass_through_markdown_unchanged():
    """GitHub reads emphasis and backslash escapes first, and formulas after."""
    for page in PAGES:
        text = prose(page)
        shown = html.unescape(MarkdownIt("commonmark").enable("table").render(text))
        for formula in re.findall(r"\$+[^$]+\$+", re.sub(r"`[^`]*`", "", text)):
            assert formula in shown, page.name


@pytest.mark.parametrize("name", BUNDLED)
def test_each_method_has_a_full_section(name):
    listed = re.search(rf"\| \[`{name}`\]\((.+?)#(.+?)\) \|", prose(DOCS / "methods.md"))
    assert listed, "methods.md does not list it"
    section = sections(DOCS / listed[1])[listed[2]]
    assert re.findall(rf"^\*\*({'|'.join(PARTS)})\.?\*\*", section, re.M) == PARTS
    assert "(references.md#" in section.partition("**Reference.**")[2]

    kind, shape = bundled_class(name), Shape(units=2, periods=100, regressors=1)
    fields = {field.alias or key: field for key, field in kind.model_fields.items()}
    # methods.md explains demean, and the conventions of a method that has only one set.
    del fields["demean"]
    if "conventions" in fields and len(get_args(fields["conventions"].annotation)) == 1:
        del fields["conventions"]
    wanted = {*fields, *choices(fields)}
    if "switches" in fields:
        switches = type(kind().rules).model_fields
        wanted |= {*switches, *choices(switches)}
    flags = {option: True for option, field in fields.items() if field.annotation is bool}
    statistics = kind(**flags).with_defaults(shape).statistics(shape)
    wanted |= {re.sub(r"_r\d+$", "_r0", statistic.name) for statistic in statistics}
    assert wanted - code_words(section) == set()


def choices(fields):
    """The words that options take. methods.md has those of trend and criterion."""
    return {
        word
        for name, field in fields.items()
        for word in get_args(field.annotation)
        if isinstance(word, str) and name not in ("trend", "criterion")
    }


def test_citations_and_the_bibliography_match():
    def works(text):
        """As the last author and the year: 'Kao (1999)', "Doornik's (1998)" or '(Kao 1999)'."""
        return set(re.findall(r"([A-Z][\w-]+)(?:'s)?\s\(?((?:19|20)\d\d)[);]", text))

    bibliography = DOCS / "references.md"
    listed = works("\n".join(re.findall(r"^## .*", prose(bibliography), re.M)))
    assert set().union(*(works(prose(page)) for page in PAGES if page != bibliography)) == listed


def test_the_citation_file_has_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == mcframe.__version__


def test_the_architecture_page_has_every_folder():
    package = ROOT / "mcframe"
    folders = {
        path.parent.relative_to(package).as_posix() for path in package.glob("*/**/[!.]*.py")
    }
    listed = re.findall(
        r"^\| `([\w/]+)/` \|", prose(DOCS / "architecture.md").partition("## How")[0], re.M
    )
    assert set(listed) == folders | {"methods/tables"}
