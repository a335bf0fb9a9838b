"""results/README.md: each published table's agreement with ours, from the saved manifests."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from mcframe.analysis import agreement
from mcframe.errors import InputError
from mcframe.report.render.markup import render_label

OTHER_READING = "as-written"
# The designs that simulate the moments and critical values which our methods ship.
SHIPPED_PREFIX = "tables-"
# The papers that have a score of their own, apart from that of `make replicate-all`.
FURTHER_PAPERS = {
    "im-pesaran-shin": "Im, Pesaran and Shin (2003)",
    "pesavento": "Pesavento (2004)",
    "bayer-hanck": "Bayer and Hanck (2013)",
    "bond-eberhardt": "Bond and Eberhardt (2013)",
    "juodis-weidner": "Juodis and Weidner (2026)",
}
LEFT_OUT = (agreement.SUSPECT, agreement.MISSING, agreement.BY_CONSTRUCTION, agreement.NOT_PRODUCED)

HEAD = """\
| Table | Reconstructed | As written | Suspect | Missing | By construction | Not produced | Counted apart |
|:--|--:|--:|--:|--:|--:|--:|--:|
"""  # noqa: E501

PAPERS = """
**{headline}** of the comparable cells agree with print under the `reconstructed` reading, and
{other} under `as-written`. `make replicate-all` writes this page.

A cell agrees when the gap is at most 3 standard errors of the difference plus half a printed
unit. The reconstructed conventions were fitted to these same tables: they are evidence about the
authors' programs, and not a record of them. See the pages on [Westerlund](../docs/westerlund.md),
[Kao](../docs/kao.md) and [Anderson, Qian and Rasche](../docs/anderson.md).
The last five columns are cells that the shares leave out. "Not produced" counts the printed cells
that no method of the design gives.

"""

FURTHER = """
## Further papers

`make replicate-further` runs these tables, which have a score of their own. **{headline}** of the
comparable cells agree under the `reconstructed` reading, and {other} under `as-written`. Here too,
the reconstructed choices were fitted to the tables. Each paper's page names them. Where a design
has fixed draws, the band also allows for the paper's other ones. "Not produced" counts the printed
cells that no method of the design gives.

"""

SHIPPED = """
## The tables that our methods ship

`make check-tables` simulates part of each published table of moments or critical values, and
scores it by the same rule. These cells are not in the shares above. The pages on
[unit-root tests](../docs/methods-unit-root.md) and
[tests with averages](../docs/methods-factors.md) discuss the gaps.

| Table | Agree | As written |
|:--|--:|--:|
"""


def _share(counts: Counter[str], prefix: str = "") -> str:
    agree, compared = counts[prefix + agreement.AGREE], counts[prefix + "compared"]
    return f"{agree:,} of {compared:,} ({100 * agree / compared:.1f}%)" if compared else ""


class ScoredTable(NamedTuple):
    """The counts of verdicts under each reading. `other` is None if that reading was not run."""

    name: str
    own: Counter[str]
    other: Counter[str] | None
    manifest: dict[str, Any]

    @property
    def link(self) -> str:
        return f"[{render_label(self.name, 'markdown')}]({self.name}/table.md)"

    @property
    def link_to_other(self) -> str:
        if self.other is None:
            return ""
        return f"[{_share(self.other)}]({self.name}@{OTHER_READING}/table.md)"

    @property
    def further_paper(self) -> str | None:
        paper = self.name.rpartition("-table")[0]
        return paper if paper in FURTHER_PAPERS else None


def _scored_tables(folder: Path) -> Iterator[ScoredTable]:
    for path in sorted(folder.glob("*/manifest.json")):
        manifest = json.loads(path.read_text("utf-8"))
        name = path.parent.name
        if "@" in name or not manifest.get("agreement") or manifest["overrides"]:
            continue
        twin = folder / f"{name}@{OTHER_READING}" / "manifest.json"
        other = None
        if twin.is_file():
            other = Counter(json.loads(twin.read_text("utf-8"))["agreement"])
        yield ScoredTable(name, Counter(manifest["agreement"]), other, manifest)


def _line(name: str, own: Counter[str], other: str) -> str:
    cells = [name, _share(own), other, *(f"{own[k]:,}" for k in LEFT_OUT), _share(own, "apart ")]
    return "| " + " | ".join(cells) + " |\n"


def _totals(tables: Sequence[ScoredTable]) -> tuple[Counter[str], Counter[str]]:
    own: Counter[str] = sum((table.own for table in tables), Counter())
    other: Counter[str] = sum((table.other or Counter() for table in tables), Counter())
    return own, other


def _lines(tables: Sequence[ScoredTable], total: str) -> str:
    """One for each table, and then their sum under the name `total`."""
    lines = [_line(table.link, table.own, table.link_to_other or "not run") for table in tables]
    own, other = _totals(tables)
    return "".join([*lines, _line(f"**{total}**", own, _share(other))])


def _opening(text: str, tables: Sequence[ScoredTable]) -> str:
    own, other = _totals(tables)
    return text.format(headline=_share(own), other=_share(other) or "none were run") + HEAD


def _main_papers(tables: Sequence[ScoredTable]) -> str:
    text = _opening(PAPERS, tables) + _lines(tables, "All")
    reasons = (why for t in tables for why in t.manifest["design"]["published"].get("apart", {}))
    for reason in dict.fromkeys(reasons):
        text += f"\nCounted apart: {render_label(reason, 'markdown')}\n"
    return text


def _further_papers(tables: Sequence[ScoredTable]) -> str:
    text = _opening(FURTHER, tables)
    for paper, title in FURTHER_PAPERS.items():
        own = [table for table in tables if table.further_paper == paper]
        if own:
            text += _lines(own, f"[{title}](../docs/{paper}.md)")
    total, other = _totals(tables)
    return text + _line("**All further papers**", total, _share(other))


def scoreboard(folder: Path) -> str:
    tables = list(_scored_tables(folder))
    if not tables:
        raise InputError(f"{folder} holds no results of published tables")
    shipped = [table for table in tables if table.name.startswith(SHIPPED_PREFIX)]
    further = [table for table in tables if table.further_paper]
    main = [table for table in tables if table not in shipped and table not in further]
    text = "# Scoreboard\n"
    if main:
        text += _main_papers(main)
    if further:
        text += _further_papers(further)
    if shipped:
        text += SHIPPED
        text += "".join(f"| {t.link} | {_share(t.own)} | {t.link_to_other} |\n" for t in shipped)
    versions = (t.manifest["versions"].items() for t in tables)
    made_with = dict.fromkeys(", ".join(f"{k} {v}" for k, v in own) for own in versions)
    return text + f"\nMade with {'; '.join(made_with)}.\n"
