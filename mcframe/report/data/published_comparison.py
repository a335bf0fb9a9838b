"""A paper's table of real data, beside its printed results."""

from typing import Any

from mcframe.analysis.agreement import AGREE
from mcframe.report.render.formats import format_number
from mcframe.report.render.table import Entry, Line, Table

QUANTITIES = {"z": "value", "pvalue": "p-value", "bootstrap_pvalue": "bootstrap p-value"}

ApplicationRecord = dict[str, Any]


def application_table(title: str, records: list[ApplicationRecord]) -> Table:
    columns = list(dict.fromkeys((r["series"], r["quantity"]) for r in records))
    series = [name for name, _ in columns]
    lines = [
        Line(
            "head",
            [Entry("", 2), *(Entry(name, series.count(name)) for name in dict.fromkeys(series))],
        ),
        Line("head", [Entry("Study"), Entry("Test"), *(Entry(QUANTITIES[q]) for _, q in columns)]),
    ]
    previous = None
    for study, label in dict.fromkeys((r["study"], r["label"]) for r in records):
        entries = {}
        for record in records:
            if (record["study"], record["label"]) != (study, label):
                continue
            differs = record["verdict"] != AGREE
            text = f"{format_number(record['value'], 3)} [{record['published']}]"
            column = record["series"], record["quantity"]
            entries[column] = Entry(f"*{text}" if differs else text, marked=differs)
        stubs = [Entry("" if study == previous else study), Entry(label)]
        lines.append(
            Line("body", [*stubs, *(entries.get(column, Entry("")) for column in columns)])
        )
        previous = study
    agree = sum(record["verdict"] == AGREE for record in records)
    return Table(
        title,
        lines,
        2,
        [f"Reproduced [printed]; * differs. {agree} of {len(records)} figures agree with print."],
    )
