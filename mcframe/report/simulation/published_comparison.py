"""A run's results beside the printed ones, and how many agree."""

from mcframe.analysis import agreement
from mcframe.analysis.one_sided import one_sided_columns
from mcframe.analysis.summary import Finding, Summary
from mcframe.report.render.formats import format_number
from mcframe.report.render.table import Entry, Table
from mcframe.report.simulation.layout import TableLayout
from mcframe.report.simulation.notes import decimal_places, describe_options
from mcframe.report.simulation.tables import MARKS, WIDEST_PAIRS
from mcframe.wording import short_list

COLUMNS_LISTED = 12


def agreement_sentence(summary: Summary) -> str:
    counts = summary.agreement()
    compared, agree = counts["compared"], counts[agreement.AGREE]
    total = len(summary.findings)
    text = "No cell can be compared with print."
    if compared:
        whole = (
            f"Of the {total} cells, {compared} can be compared, and " if compared < total else ""
        )
        text = f"{whole}{agree} of {compared} agree with print ({100 * agree / compared:.1f}%)."
    wording = {
        agreement.SUSPECT: "suspect in print",
        agreement.MISSING: "missing in print",
        agreement.BY_CONSTRUCTION: "true by construction",
        agreement.NOT_PRINTED: "with no printed value",
        agreement.NOT_PRODUCED: "further printed cells that no method produces",
    }
    if agreement.AGREE_BY_FIXED_DRAWS in counts:
        text += (
            f" Of these, {counts[agreement.AGREE_BY_FIXED_DRAWS]} agree only because the band "
            "allows for the paper's other fixed draws."
        )
    if others := [f"{counts[kind]} {words}" for kind, words in wording.items() if kind in counts]:
        text += f" Not counted: {', '.join(others)}."
    published = summary.plan.published
    if compared and published and min(f.reps for f in summary.findings) < published.replications:
        text += " With fewer replications than the paper's, the band is wider and agreement easier."
    if apart := counts.get("apart compared"):
        reasons = " ".join(dict.fromkeys(f.row.apart for f in summary.findings if f.row.apart))
        text += f" Counted apart, {counts.get('apart agree', 0)} of {apart} agree. {reasons}"
    return text


def _one_sided_notes(summary: Summary) -> list[str]:
    sides: dict[str, list[str]] = {"above": [], "below": []}
    for column in one_sided_columns(summary):
        place = f" at {describe_options(column.keys)}" if column.keys else ""
        text = f"{column.statistic}{place} ({column.on_side} of {column.total})"
        sides["above" if column.above else "below"].append(text)
    sentences = [
        f"Nearly always {side} the printed value: {short_list(columns, COLUMNS_LISTED, '; ')}."
        for side, columns in sides.items()
        if columns
    ]
    if not sentences:
        return []
    advice = (
        "That can show a small difference in the method, even where each cell agrees. It can also "
        "be chance, because cells share random draws: try another seed."
    )
    return [" ".join([*sentences, advice])]


def published_comparison_table(summary: Summary) -> Table:
    plan = summary.plan

    def show(finding: Finding) -> Entry:
        printed = finding.row.printed
        mark = MARKS.get(finding.verdict, "")
        beside = "none"
        if printed is not None:
            beside = printed.text or "lost"
        ours = format_number(finding.value, decimal_places(plan, finding))
        return Entry(f"{mark}{ours} [{beside}]", marked=finding.verdict in agreement.DIFFERING)

    table = TableLayout(plan.table, summary.findings).table(
        "Reproduced [printed]", show, WIDEST_PAIRS
    )
    verdicts = {finding.verdict for finding in summary.findings}
    legend = {
        agreement.SUSPECT: "? suspect in print.",
        agreement.BY_CONSTRUCTION: "= true by construction.",
        agreement.MISSING: "lost: missing in print.",
        agreement.NOT_PRINTED: "none: no printed value.",
    }
    marks = (
        f"Marks: * differs by more than {agreement.STANDARD_ERRORS} standard errors of the "
        "difference plus half a printed unit."
    )
    table.notes = [" ".join([marks, *(text for kind, text in legend.items() if kind in verdicts)])]
    suspects: dict[str, list[str]] = {}
    for row in (f.row for f in summary.findings if f.verdict == agreement.SUSPECT):
        assert row.printed is not None
        suspects.setdefault(row.printed.note, []).append(
            f"{row.quantity.name} at {describe_options(row.keys)}"
        )
    for note, cells in suspects.items():
        more = f" and {len(cells) - 1} more" if len(cells) > 1 else ""
        if note:
            table.notes.append(f"Suspect ({cells[0]}{more}): {note}")
    table.notes += [*_one_sided_notes(summary), agreement_sentence(summary)]
    return table
