"""Tables as HTML, and a self-contained page: the answer first, and the details folded away."""

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape

from mcframe.report.render.markup import render_label
from mcframe.report.render.table import Entry, Line, Table

STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.5rem; line-height: 1.25; } h2 { font-size: 1.1rem; margin: 1.8rem 0 .5rem; }
sub, sup { line-height: 0; }
.conclusion { font-size: 1.08rem; background: #eef3f8; border-left: 4px solid #2b5d8a;
              padding: .7rem 1rem; }
/* The shadows show on the side where there is more to scroll to. */
.scroll { overflow-x: auto; margin: .5rem 0; background:
  linear-gradient(90deg, #fff 50%, #fff0) left / 2rem 100% no-repeat local,
  linear-gradient(270deg, #fff 50%, #fff0) right / 2rem 100% no-repeat local,
  linear-gradient(90deg, #0004, #0000) left / .7rem 100% no-repeat,
  linear-gradient(270deg, #0004, #0000) right / .7rem 100% no-repeat; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: .9rem;
        border-top: 2px solid; border-bottom: 2px solid; }
th, td { padding: .12rem .6rem; text-align: right; white-space: nowrap; }
.stub { text-align: left; } .long { white-space: normal; }
.over { text-align: center;
        background: linear-gradient(#888, #888) bottom / calc(100% - 1rem) 1px no-repeat; }
tr.rule { border-top: 1px solid; } tr.apart { border-top: 1px solid #ccc; }
tr.errors td { color: #555; font-size: .88em; padding-top: 0; }
.marked { background: #ffdfae; }
.note { font-size: .85rem; margin: .3rem 0; color: #444; max-width: 52rem; }
details { border-top: 1px solid #ddd; } details[open] { padding-bottom: 1rem; }
details:first-of-type { margin-top: 2rem; }
summary { cursor: pointer; font-weight: 600; padding: .6rem 0; }
pre { background: #f5f5f5; padding: .8rem; overflow-x: auto; font-size: .85rem; margin: 0; }
img { max-width: 100%; max-height: 46rem; display: block; margin: 1rem 0; }
@media (max-width: 40rem) {
  body { font-size: 15px; margin: 1rem auto; padding: 0 .7rem; }
  h1 { font-size: 1.2rem; } .conclusion { font-size: 1rem; padding: .6rem .7rem; }
  table { font-size: .75rem; } th, td { padding: .12rem .25rem; }
}
"""
# A row label with more characters may wrap, to leave room for the numbers.
LONG_LABEL = 16
AFTER_METHOD = re.compile(r"(?<=\.)(?=[A-Za-z])")


def _cell(table: Table, line: Line, column: int, entry: Entry) -> str:
    tag = "th" if line.kind in ("head", "section") else "td"
    is_stub = column < table.stubs
    classes = {
        "marked": entry.marked,
        "stub": is_stub,
        "long": is_stub and len(entry.text) > LONG_LABEL,
        "over": line.kind == "head" and entry.span > 1 and entry.text,
    }
    names = " ".join(name for name, applies in classes.items() if applies)
    attributes = f' class="{names}"' if names else ""
    if entry.span > 1:
        attributes += f' colspan="{entry.span}"'
    text = render_label(entry.text, "html")
    if classes["long"]:
        text = AFTER_METHOD.sub("<wbr>", text)
    if table.is_bold(entry):
        text = f"<strong>{text}</strong>"
    return f"<{tag}{attributes}>{text}</{tag}>"


def _row_tag(table: Table, index: int) -> str:
    line = table.lines[index]
    if table.rule_above(index):
        return '<tr class="rule">'
    if line.kind == "errors":
        return '<tr class="errors">'
    return '<tr class="apart">' if line.apart else "<tr>"


def as_html(table: Table) -> str:
    out = []
    if table.lines:
        out.append('<div class="scroll"><table>')
        if table.title:
            out.append(f"<caption>{render_label(table.title, 'html')}</caption>")
        for index, (line, placed) in enumerate(table.placed()):
            cells = "".join(_cell(table, line, *entry) for entry in placed)
            out.append(f"{_row_tag(table, index)}{cells}</tr>")
        out.append("</table></div>")
    elif table.title:
        out.append(f"<p><strong>{render_label(table.title, 'html')}</strong></p>")
    out += [f'<p class="note">{render_label(note, "html")}</p>' for note in table.all_notes()]
    return "\n".join(out) + "\n"


def embedded_image(name: str, png: bytes) -> str:
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return f'<img alt="Plot: {escape(name)}" src="{source}">'


def folded_part(title: str, content: str) -> str:
    return f"<details><summary>{render_label(title, 'html')}</summary>\n{content}</details>"


def html_page(
    title: str,
    conclusion: str,
    images: Mapping[str, bytes],
    shown: Sequence[Table],
    folded: Sequence[Table],
    listings: Mapping[str, str],
    tables_before_plot: int = 0,
) -> str:
    """The first image is the main plot. The others fold away, as do the listings."""
    plots = [embedded_image(name, png) for name, png in images.items()]
    body = [
        f"<h1>{render_label(title, 'html')}</h1>",
        f'<p class="conclusion">{render_label(conclusion, "html")}</p>',
    ]
    sections = []
    # Titles stand outside their tables, where they do not scroll away on a narrow screen.
    for table in shown:
        heading = ""
        if table.title not in ("", title):
            heading = f"<h2>{render_label(table.title, 'html')}</h2>\n"
        sections.append(heading + as_html(replace(table, title="")))
    body += [*sections[:tables_before_plot], *plots[:1], *sections[tables_before_plot:]]
    body += [folded_part(table.title, as_html(replace(table, title=""))) for table in folded]
    if len(plots) > 1:
        body.append(folded_part("More plots", "\n".join(plots[1:])))
    body += [folded_part(name, f"<pre>{escape(text)}</pre>") for name, text in listings.items()]
    return whole_page(title, body)


def whole_page(title: str, body: Sequence[str], more_style: str = "") -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<link rel="icon" href="data:,">\n'
        f"<title>{escape(render_label(title, 'text'))}</title>\n"
        f"<style>{STYLE}{more_style}</style>\n</head>\n<body>\n"
        + "\n".join(body)
        + "\n</body>\n</html>\n"
    )
