"""Write docs/api.md from the docstrings of the public API: `make api-page`.

Two things in a docstring become links: a public name such as `mcframe.run`, and a page of the
manual such as docs/runs.md#parts.
"""

import doctest
import inspect
import re
from functools import cached_property
from pathlib import Path
from typing import Any

from docstring_parser import Docstring, DocstringParam, DocstringStyle, parse

import mcframe

DOCS = Path(__file__).resolve().parents[1]
PAGE = DOCS / "api.md"
NOTICE = "<!-- Written by `make api-page`. Edit the docstrings, and not this file. -->"
CHAPTERS = {
    "Simulating": ["run", "compare", "load_result", "Result"],
    "Designs": [
        "list_designs",
        "new_design",
        "load_design",
        "Design",
        "check",
        "sample",
        "plot_sample",
    ],
    "Data": [
        "test",
        "TestResult",
        "rank_tables",
        "advise",
        "Advice",
        "analyse",
        "analyze",
        "Analysis",
    ],
    "Plug-ins": ["method", "load_plugin"],
    "Errors": ["McframeError", "InputError", "RunError"],
}
RESULTS = ("Result", "TestResult", "Advice", "Analysis")
SPELLINGS = {"analyze": "analyse"}
SIGNATURE_WIDTH = 76


def members_of(name: str) -> dict[str, Any]:
    """The public methods and properties of a result, as `Result.report`. Other names have none."""
    if name not in RESULTS:
        return {}
    return {
        f"{name}.{key}": member
        for key, member in vars(getattr(mcframe, name)).items()
        if not key.startswith("_")
        and (inspect.isfunction(member) or isinstance(member, property | cached_property))
    }


def docstring_of(thing: Any) -> Docstring:
    return parse(inspect.getdoc(thing), DocstringStyle.NUMPYDOC)


def entries_of(docstring: Docstring, kind: str) -> list[DocstringParam]:
    """`kind` is "param" or "attribute"."""
    return [entry for entry in docstring.params if entry.args[0] == kind]


def anchor_of(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def link_to_name(name: str) -> str:
    return f"[`{name}`](#{anchor_of(name)})"


def link_to_manual(reference: re.Match[str]) -> str:
    """The text of the link is the heading that it leads to."""
    page, anchor = reference["page"], reference["anchor"]
    headings = re.findall(r"^#+ (.*)", (DOCS / page).read_text("utf-8"), re.MULTILINE)
    if anchor is None:
        return f"[{headings[0]}]({page})"
    by_anchor = {anchor_of(heading): heading for heading in headings}
    return f"[{by_anchor[anchor]}]({page}#{anchor})"


def with_links(text: str) -> str:
    text = re.sub(r"`mcframe\.([A-Za-z]\w*)`", lambda found: link_to_name(found[1]), text)
    return re.sub(r"docs/(?P<page>[\w-]+\.md)(#(?P<anchor>[\w-]+))?", link_to_manual, text)


def table(heads: list[str], rows: list[list[str]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(" ".join(f"| {' | '.join(line)} |".split()) for line in lines)


def type_text(name: str) -> str:
    return link_to_name(name) if name in mcframe.__all__ else name


def call_of(name: str, function: Any) -> str:
    """The signature without its annotations, which the table of parameters gives in words."""
    parameters = [
        parameter.replace(annotation=inspect.Parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    first, *rest = f"{name}{inspect.Signature(parameters)}".split(", ")
    lines = [first]
    for piece in rest:
        if len(lines[-1]) + len(piece) < SIGNATURE_WIDTH:
            lines[-1] += f", {piece}"
        else:
            lines[-1] += ","
            lines.append(f"    {piece}")
    return "\n".join(["```text", *lines, "```"])


def example_blocks(thing: Any) -> list[str]:
    """As `pycon`, since the tests of the manual would run a `python` block a second time."""
    text = inspect.getdoc(thing).partition("Examples\n--------\n")[2]
    blocks = ["**Example**"]
    for paragraph in text.split("\n\n"):
        if doctest.DocTestParser().get_examples(paragraph):
            blocks.append(f"```pycon\n{paragraph}\n```")
        else:
            blocks.append(with_links(paragraph))
    return blocks


def summary_table(head: str, things: dict[str, Any]) -> str:
    rows = [
        [link_to_name(name), with_links(docstring_of(thing).short_description)]
        for name, thing in things.items()
    ]
    return table([head, "Summary"], rows)


def description_blocks(docstring: Docstring) -> list[str]:
    parts = [docstring.short_description, docstring.long_description]
    return [with_links(part) for part in parts if part]


def section_blocks(name: str, thing: Any, marks: str) -> list[str]:
    if name in SPELLINGS:
        return [
            f"{marks} `{name}`",
            with_links(f"Another spelling of `mcframe.{SPELLINGS[name]}`."),
        ]
    docstring = docstring_of(thing)
    blocks = [f"{marks} `{name}`", *description_blocks(docstring)]
    if inspect.isfunction(thing):
        blocks.append(call_of(name, thing))
    for kind, head in (("param", "Parameter"), ("attribute", "Attribute")):
        rows = [
            [f"`{entry.arg_name}`", entry.type_name or "", with_links(entry.description)]
            for entry in entries_of(docstring, kind)
        ]
        if rows:
            blocks.append(table([head, "Type", "Meaning"], rows))
    members = members_of(name)
    if members:
        blocks.append(summary_table("Property or method", members))
    if docstring.returns:
        label = "Returns" if inspect.isfunction(thing) else "Type"
        returns = docstring.returns
        blocks.append(
            f"**{label}:** {type_text(returns.type_name)}. {with_links(returns.description)}"
        )
    for error in docstring.raises:
        blocks.append(f"**Raises:** {type_text(error.type_name)}. {with_links(error.description)}")
    blocks += example_blocks(thing)
    for member_name, member in members.items():
        blocks += section_blocks(member_name, member, "####")
    return blocks


def page_text() -> str:
    blocks = ["# The Python API", NOTICE, with_links(docstring_of(mcframe).long_description)]
    public = {name: getattr(mcframe, name) for names in CHAPTERS.values() for name in names}
    blocks.append(summary_table("Name", public))
    for chapter, names in CHAPTERS.items():
        blocks.append(f"## {chapter}")
        for name in names:
            blocks += section_blocks(name, public[name], "###")
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page_text(), "utf-8", newline="\n")
