"""The files of a run's folder."""

import json
from dataclasses import asdict
from typing import Any

from mcframe.analysis.ranking import RankingRecords
from mcframe.analysis.summary import Summary
from mcframe.engine.store.database import FORMAT
from mcframe.methods.registry import RESERVED
from mcframe.report.render.formats import as_csv, render_tables
from mcframe.report.simulation import tables
from mcframe.report.simulation.run_report import PARTS, RunReport

ENDINGS = {"md": "markdown", "tex": "latex"}
PART_FILES = {
    f"part-{part}.{ending}": (part, form) for part in PARTS for ending, form in ENDINGS.items()
}
RANKING_FILES = ("ranking.csv", "differences.csv")
# Those that only some runs have.
OPTIONAL_FILES = (*PART_FILES, *RANKING_FILES, "plan.json")


def manifest(summary: Summary) -> dict[str, Any]:
    """Free of times and machine names, so that the same run writes the same file."""
    plan = summary.plan
    comparison = {"compare": asdict(plan.comparison)} if plan.comparison else {}
    return {
        "format": FORMAT,
        "name": plan.name,
        "file": plan.origin,
        "title": plan.title,
        "reading": plan.reading,
        "seed": plan.seed,
        "replications": max(finding.reps for finding in summary.findings),
        "overrides": plan.overrides | comparison,
        "results": {"stored": summary.done, "wanted": summary.wanted},
        "agreement": summary.agreement(),
        "failures": [failure._asdict() for failure in summary.failures],
        "method_warnings": [warned._asdict() for warned in summary.warned],
        "warnings": list(plan.warnings),
        "versions": summary.versions,
        "methods": plan.methods,
        "design": plan.document,
    }


def run_files(summary: Summary, ranked: RankingRecords) -> dict[str, str]:
    report = RunReport(summary, ranked, tables.TableStyle())
    files = {
        "summary.csv": as_csv(tables.summary_records(summary)),
        "table.md": render_tables(report.whole(), "markdown"),
        "table.tex": render_tables(report.whole(floating=True), "latex"),
        "manifest.json": json.dumps(manifest(summary), indent=1, ensure_ascii=False) + "\n",
    }
    for name, (part, form) in PART_FILES.items():
        if report.tables(part):
            files[name] = render_tables(report.part(part), form)
    # The manifest's design gives the layout again, unless building it needs the user's files, or
    # a method's name can mean one thing with a plug-in loaded and another without.
    methods = {
        variant["method"] for variants in summary.plan.methods.values() for variant in variants
    }
    if summary.plan.document.get("data") or methods - RESERVED:
        files["plan.json"] = json.dumps(summary.plan.to_json(), ensure_ascii=False) + "\n"
    if summary.plan.comparison:
        files |= dict(zip(RANKING_FILES, map(as_csv, ranked), strict=True))
    return files
