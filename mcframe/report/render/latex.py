"""Tables as LaTeX floats. They need the booktabs package and nothing else."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from mcframe.fingerprint import digest
from mcframe.report.render.latex_fit import NOTES, PageFit, fit_to_pages
from mcframe.report.render.markup import render_label
from mcframe.report.render.table import Entry, Line, Table, align_columns

# The sign of a number, of a value after "=", or of a printed number in brackets.
MINUS = re.compile(r"(?:^|(?<=[*\[]\})|(?<== ))-(?=[0-9][^$]*$)")
NUMBERED = re.compile(
    r"(?P<before>.*?: )??(?P<paper>[^:]*, )?"
    r"(?P<table>Tables? (?:[A-Z][.-]?[0-9]|[0-9IVX])[0-9A-Z.-]*[a-z]?(?: \(\w+\))?): "
)
# LaTeX gives up when too many floats wait for a page.
MOST_WAITING = 15


def safe_label(text: str) -> str:
    """Different texts give different labels."""
    safe = re.sub(r"[^A-Za-z0-9.-]+", "-", text).strip("-")[:60]
    return safe if safe == text else f"{safe}-{digest(text)[:6]}"


def _caption(title: str) -> str:
    """LaTeX numbers the table, so a paper's own number moves to the end, as the source."""
    found = NUMBERED.match(title)
    if not found:
        return render_label(title, "latex")
    own = (found["before"] or "") + re.sub("^the ", "The ", title[found.end() :])
    source = render_label((found["paper"] or "") + found["table"], "latex")
    return rf"{render_label(own, 'latex')}; cf.\ {source}"


def _entry(table: Table, line: Line, column: int, entry: Entry) -> str:
    text = MINUS.sub("$-$", render_label(entry.text, "latex"))
    if table.is_bold(entry):
        text = rf"\textbf{{{text}}}"
    if line.kind == "errors":
        # So that its digits stand under those of the number.
        text = text.replace(")", r"\rlap{)}")
    if entry.span > 1:
        alignment = "@{}l" if column == 0 and table.stubs else "c"
        return rf"\multicolumn{{{entry.span}}}{{{alignment}}}{{{text}}}"
    return text


def _tabular(table: Table) -> Iterator[str]:
    """From its heads to its last rule. The columns spread over the width that they are given."""
    rows = list(table.placed())
    cells = [[_entry(table, line, *entry) for entry in placed] for line, placed in rows]
    if table.has_spans:
        texts = [" & ".join(row) + r" \\" for row in cells]
    else:
        texts = align_columns(cells, table.stubs, " & ", r" \\")
    columns = "l" * table.stubs + "r" * (table.columns - table.stubs)
    edge = r"@{\hphantom{)}}" if table.has_errors else "@{}"
    yield rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{columns}{edge}}}"
    yield r"\toprule"
    for index, ((line, placed), text) in enumerate(zip(rows, texts, strict=True)):
        if table.rule_above(index):
            yield r"\midrule"
        elif index and line.kind == "section":
            yield r"\addlinespace"
        elif line.apart:
            yield r"\addlinespace[3pt]"
        yield text
        spanning = [(c, e) for c, e in placed if line.kind == "head" and e.span > 1 and e.text]
        if spanning:
            yield "".join(rf"\cmidrule{{{c + 1}-{c + e.span}}}" for c, e in spanning)
    yield r"\bottomrule"
    yield r"\end{tabular*}\par\smallskip"


def _paragraphs(notes: Iterable[str]) -> list[str]:
    return [rf"{render_label(note, 'latex')}\par" for note in notes]


def _table_environment(table: Table, fitted: PageFit, page: int) -> str:
    out = [r"\begin{table}[htbp]", r"\centering"]
    if table.title and page:
        out.append(
            rf"\addtocounter{{table}}{{-1}}\caption[]{{{_caption(table.title)} (continued)}}"
        )
    elif table.title:
        # The repr holds the names of Line, Entry and their fields: renaming one changes labels.
        content = digest(repr((table.title, table.lines)))[:8]
        out += [rf"\caption{{{_caption(table.title)}}}", rf"\label{{tab:{table.label or content}}}"]
    out.append(rf"\smallskip\begin{{minipage}}{{{fitted.share:g}\linewidth}}")
    out.append(rf"\{fitted.size.name}\setlength{{\tabcolsep}}{{2pt}}")
    out += [line for piece in fitted.pages[page] for line in _tabular(piece)]
    notes = table.all_notes()
    if notes and page == len(fitted.pages) - 1:
        out += [rf"\{NOTES.name}\raggedright", *_paragraphs(notes)]
    out += [r"\end{minipage}", r"\end{table}"]
    if (page + 1) % MOST_WAITING == 0:
        out.append(r"\clearpage")
    return "\n".join(out) + "\n"


def as_latex(table: Table) -> str:
    if not table.lines:
        out = [r"\begin{flushleft}"]
        if table.title:
            out.append(rf"\textbf{{{render_label(table.title, 'latex')}}}\par")
        out += [*_paragraphs(table.notes), r"\end{flushleft}"]
        return "\n".join(out) + "\n"
    fitted = fit_to_pages(table)
    return "\n".join(_table_environment(table, fitted, page) for page in range(len(fitted.pages)))


def with_headings_as_captions(tables: Iterable[Table]) -> list[Table]:
    """A float drifts away from the heading above it, so one with no title takes that along."""
    out: list[Table] = []
    for table in tables:
        if out and not out[-1].lines and not table.title:
            heading = out.pop()
            table = replace(table, title=heading.title, notes=[*heading.notes, *table.notes])
        out.append(table)
    return out
