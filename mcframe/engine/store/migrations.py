"""Bring the record of an older store up to the current format. docs/runs.md has the formats."""

from typing import Any

from mcframe.design.file.catalogue import bundled_designs
from mcframe.methods.base import BOOTSTRAP_SUFFIX


def upgrade_record(record: dict[str, Any], version: int) -> dict[str, Any]:
    if version == 1:
        record = _from_format_1(record)
    if version <= 2:
        record = _from_format_2(record)
    return record


def _from_format_2(record: dict[str, Any]) -> dict[str, Any]:
    """The new fields of the plan have defaults. A run's verdicts stay as they were until it is run
    again, since it has no results under other fixed draws."""
    cells = record["keys"]
    return record | {
        "combinations": [{} for _ in cells],
        "fixed": [[] for _ in cells],
        "redrawn": [],
    }


def _from_format_1(record: dict[str, Any]) -> dict[str, Any]:
    plan = dict(record["plan"])
    overrides = dict(plan["overrides"])
    comparison = overrides.pop("compare", None)
    methods = {label: variants[0]["method"] for label, variants in plan["methods"].items()}

    def statistic(
        label: str, name: str, tail: str, has_pvalue: bool, warp: bool, null: str
    ) -> list[Any]:
        method, observed = methods[label], name
        if method in ("westerlund", "johansen"):
            observed = name.removesuffix(BOOTSTRAP_SUFFIX)
            tail = "left" if method == "westerlund" else "right"
        by_pvalue = has_pvalue and not warp and method != "kpss"
        return [label, name, tail, has_pvalue, warp, null, observed, by_pvalue]

    def row(fields: dict[str, Any]) -> dict[str, Any]:
        quantity = dict(fields["figure"])
        quantity["statistics"] = [statistic(*source) for source in quantity.pop("sources")]
        return {k: v for k, v in fields.items() if k != "figure"} | {"quantity": quantity}

    plan |= {
        "origin": None if plan["name"] in bundled_designs() else plan["source"],
        "overrides": overrides,
        "comparison": {"asked": {}} | comparison if comparison else None,
        "rows": list(map(row, plan["rows"])),
        "off_grid": [],
        "lines": {},
        "warnings": [],
    }
    return record | {"plan": plan}
