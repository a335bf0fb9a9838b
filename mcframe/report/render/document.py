"""A report of several sections, each with prose, tables, a plot and the commands behind them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape as escape_html

from mcframe.report.render.formats import LATEX_PREAMBLE
from mcframe.report.render.html import as_html, embedded_image, folded_part, whole_page
from mcframe.report.render.latex import as_latex
from mcframe.report.render.markdown import as_markdown
from mcframe.report.render.markup import Format, escape, repair_surrogates
from mcframe.report.render.table import Table
from mcframe.report.render.text import NARROWEST_NOTES, as_text, wrap_prose

COMMANDS = "To reproduce the tables"
STYLE = """
h2 { font-size: 1.25rem; margin-top: 2.4rem; padding-top: .6rem; border-top: 1px solid #ddd; }
p { max-width: 52rem; } img { max-width: min(100%, 46rem); max-height: none; }
nav a { margin-right: .9rem; white-space: nowrap; color: #2b5d8a; }
caption { text-align: left; font-weight: 600; padding: .6rem 0 .3rem; }
details, details:first-of-type { border: 0; margin: .4rem 0 0; }
summary { font-weight: 400; font-size: .85rem; color: #2b5d8a; padding: .2rem 0; }
"""


@dataclass
class Section:
    """The paragraphs and the remarks are plain text, with no mathematics. The remarks follow the
    tables. `plot` is the name of one."""

    title: str
    paragraphs: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    commands: list[str] = field(default_factory=list)
    plot: str = ""


@dataclass
class Document:
    title: str
    summary: str
    sections: list[Section]

    def _commands(self, comment: str) -> list[str]:
        lines = []
        for section in self.sections:
            if section.commands:
                lines += [f"{comment} {section.title}", *section.commands]
        return lines

    def as_text(self) -> str:
        def wrapped(paragraph: str) -> str:
            return "\n".join([*wrap_prose(_plain(paragraph, "text"), NARROWEST_NOTES), ""])

        def heading(title: str) -> str:
            return f"{title}\n{'=' * min(len(title), NARROWEST_NOTES)}\n"

        blocks = [heading(_plain(self.title, "text")), wrapped(self.summary)]
        for section in self.sections:
            blocks += [heading(section.title), *map(wrapped, section.paragraphs)]
            blocks += [*map(as_text, section.tables), *map(wrapped, section.remarks)]
        return "\n".join([*blocks, heading(COMMANDS), *self._commands("#"), ""])

    def as_markdown(self, plots: Mapping[str, str]) -> str:
        """`plots` has the path of each that is to be shown."""
        blocks = [f"# {_plain(self.title, 'markdown')}\n", _plain(self.summary, "markdown") + "\n"]
        for section in self.sections:
            blocks.append(f"## {section.title}\n")
            blocks += [_plain(text, "markdown") + "\n" for text in section.paragraphs]
            blocks += map(as_markdown, section.tables)
            if section.plot in plots:
                blocks.append(f"![Plot: {section.plot}]({plots[section.plot]})\n")
            blocks += [_plain(text, "markdown") + "\n" for text in section.remarks]
        # Indented, since a command may hold any number of backticks.
        commands = [f"    {line}" for line in self._commands("#")]
        return "\n".join([*blocks, f"## {COMMANDS}\n", *commands, ""])

    def as_latex(self) -> str:
        blocks = [LATEX_PREAMBLE, _plain(self.summary, "latex") + "\n"]
        for section in self.sections:
            blocks.append(rf"\subsection*{{{section.title}}}")
            blocks += [_plain(text, "latex") + "\n" for text in section.paragraphs]
            blocks += [f"% {command}" for command in section.commands]
            blocks += map(as_latex, section.tables)
            blocks += map(_latex_remark, section.remarks)
        return "\n".join(blocks)

    def as_html(self, images: Mapping[str, bytes]) -> str:
        links = [f'<a href="#part{n}">{one.title}</a>' for n, one in enumerate(self.sections, 1)]
        body = [
            f"<h1>{_plain(self.title, 'html')}</h1>",
            f'<p class="conclusion">{_plain(self.summary, "html")}</p>',
            f"<nav>{' '.join(links)}</nav>",
        ]
        for number, section in enumerate(self.sections, 1):
            body.append(f'<h2 id="part{number}">{section.title}</h2>')
            body += _html_parts(section, images)
        return whole_page(self.title, body, STYLE)

    def as_html_fragment(self) -> str:
        """For a notebook, which has its own style."""
        body = [f"<h3>{_plain(self.title, 'html')}</h3>", f"<p>{_plain(self.summary, 'html')}</p>"]
        for section in self.sections:
            body += [f"<h4>{section.title}</h4>", *_html_parts(section, {})]
        return "\n".join(body)


def _plain(text: str, form: Format) -> str:
    return escape(" ".join(repair_surrogates(text).split()), form)


def _latex_remark(text: str) -> str:
    """It may hold a file's path, which TeX would not break by itself."""
    breakable = re.sub(r"/|\\_", r"\g<0>\\allowbreak{}", _plain(text, "latex"))
    return rf"{{\small\raggedright\noindent {breakable}\par}}" + "\n"


def _html_parts(section: Section, images: Mapping[str, bytes]) -> Sequence[str]:
    parts = [f"<p>{_plain(text, 'html')}</p>" for text in section.paragraphs]
    parts += map(as_html, section.tables)
    if section.plot in images:
        parts.append(embedded_image(section.plot, images[section.plot]))
    parts += [f'<p class="note">{_plain(text, "html")}</p>' for text in section.remarks]
    if section.commands:
        listing = escape_html("\n".join(section.commands))
        parts.append(folded_part("Commands that reproduce this", f"<pre>{listing}</pre>"))
    return parts
