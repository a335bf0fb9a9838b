"""results/README.md: each published table's agreement with ours, from the saved manifests."""

import json
from collections import Counter
from pathlib import Path

from mcframe.analysis import agreement
from mcframe.errors import InputError
from mcframe.report.render.markup import render_label

OTHER_READING = "as-written"
# The designs that simulate the moments and critical values which our methods ship.
SHIPPED_PREFIX = "tables-"
LEFT_OUT = (agreement.SUSPECT, agreement.MISSING, agreement.BY_CONSTRUCTION)

PAPERS = """
**{headline}** of the comparable cells agree with print under the `reconstructed` reading, and
{other} under `as-written`. `make replicate-all` writes this page.

A cell agrees when the gap is at most 3 standard errors of the difference plus half a printed
unit. The reconstructed conventions were fitted to these same tables: they are evidence about the
authors' programs, and not a record of them. See the pages on [Westerlund](../docs/westerlund.md),
[Kao](../docs/kao.md) and [Anderson, Qian and Rasche](../docs/anderson.md).
The last four columns are cells that the shares leave out.

| Table | Reconstructed | As written | Suspect | Missing | By construction | Counted apart |
|:--|--:|--:|--:|--:|--:|--:|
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


def scoreboard(folder: Path) -> str:
    lines, shipped = [], []
    reasons: dict[str, object] = {}
    versions: dict[str, None] = {}
    total: Counter[str] = Counter()
    total_other: Counter[str] = Counter()

    def line(name: str, own: Counter[str], other: str) -> str:
        cells = [name, _share(own), other, *(str(own[k]) for k in LEFT_OUT), _share(own, "apart ")]
        return "| " + " | ".join(cells) + " |\n"

    for path in sorted(folder.glob("*/manifest.json")):
        manifest = json.loads(path.read_text("utf-8"))
        name = path.parent.name
        if "@" in name or not manifest.get("agreement") or manifest["overrides"]:
            continue
        own = Counter(manifest["agreement"])
        twin = f"{name}@{OTHER_READING}"
        twin_path = folder / twin / "manifest.json"
        other = ""
        counts: Counter[str] = Counter()
        if twin_path.is_file():
            counts = Counter(json.loads(twin_path.read_text("utf-8"))["agreement"])
            other = f"[{_share(counts)}]({twin}/table.md)"
        versions[", ".join(f"{k} {v}" for k, v in manifest["versions"].items())] = None
        link = f"[{render_label(name, 'markdown')}]({name}/table.md)"
        if name.startswith(SHIPPED_PREFIX):
            shipped.append(f"| {link} | {_share(own)} | {other} |\n")
            continue
        total += own
        total_other += counts
        reasons |= manifest["design"]["published"].get("apart", {})
        lines.append(line(link, own, other or "not run"))
    if not lines and not shipped:
        raise InputError(f"{folder} holds no results of published tables")
    text = "# Scoreboard\n"
    if lines:
        text += PAPERS.format(headline=_share(total), other=_share(total_other) or "none were run")
        text += "".join(lines) + line("**All**", total, _share(total_other))
        text += "".join(
            f"\nCounted apart: {render_label(reason, 'markdown')}\n" for reason in reasons
        )
    if shipped:
        text += SHIPPED + "".join(shipped)
    return text + f"\nMade with {'; '.join(versions)}.\n"
