"""Open the run in a folder: from its store or, where there is none, from its other files."""

import csv
import io
import json
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mcframe.analysis.agreement import AGREE_BY_FIXED_DRAWS, NOT_PRODUCED
from mcframe.analysis.failures import Failure, MethodWarning
from mcframe.analysis.ranking import RankingRecord, RankingRecords
from mcframe.analysis.summary import Finding, Summary, summarise_run
from mcframe.api.result import Result, result_from_store
from mcframe.design.build import build_design
from mcframe.design.comparison import ComparisonRequest, build_comparison
from mcframe.design.draft import draft_from_document
from mcframe.design.file.extends import resolve_extends
from mcframe.design.file.yaml_reader import parse_yaml
from mcframe.design.file.yaml_writer import dump_yaml
from mcframe.design.plan import Comparison, Plan
from mcframe.design.sections.published import printed_in_summary
from mcframe.engine.store.database import FILE_NAME, Store
from mcframe.engine.store.stored_run import StoredRun
from mcframe.errors import InputError
from mcframe.expressions.scalars import read_scalar
from mcframe.method_lookup import is_bundled
from mcframe.methods.registry import RESERVED
from mcframe.paths import user_path
from mcframe.report.simulation.files import RANKING_FILES


def load_result(folder: str | Path) -> Result:
    """Open the run that is saved in a folder.

    The run may be finished or not. This function never simulates.

    Parameters
    ----------
    folder : str or Path
        The folder that `mcframe.run` or `mcframe.compare` wrote.

    Returns
    -------
    Result
        The results that the folder holds.

    Raises
    ------
    InputError
        If the folder holds no run, or its files are damaged.

    Examples
    --------
    >>> import mcframe
    >>> first = mcframe.run("examples-share", reps=20, set={"share": 0}, out="study")
    >>> again = mcframe.load_result("study")
    >>> again.finished, len(again.summary)
    (True, 4)
    """
    folder = user_path(folder)
    if (folder / FILE_NAME).is_file():
        with closing(Store(folder)) as store:
            if record := store.record():
                run = StoredRun(store, record)
                return result_from_store(folder, run, summarise_run(run))
    if not (folder / "manifest.json").is_file():
        raise InputError(f"'{folder}' holds no run: it has neither a store nor a manifest.json")
    try:
        return _result_from_files(folder)
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"'{folder}' has no store, and its saved files are damaged ({error!r})"
        ) from None


def _read_csv_as_text(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8"))))


def _read_csv(path: Path) -> list[RankingRecord]:
    return [
        {name: read_scalar(text) for name, text in row.items()} for row in _read_csv_as_text(path)
    ]


def _float_or_nan(value: Any) -> float:
    return np.nan if value is None else float(value)


def _require_plugins(manifest: dict[str, Any]) -> None:
    """The first format kept no plan, and had only the reserved methods. Any other was a plug-in,
    whose results must not pass for those of a method that has been bundled since."""
    for variants in manifest.get("methods", {}).values():
        for name in {variant["method"] for variant in variants} - RESERVED:
            if is_bundled(name):
                raise InputError(
                    f"this run used a plug-in called '{name}', and has no store: load that "
                    "plug-in first, with mcframe.load_plugin"
                )


def _plan_of(manifest: dict[str, Any], path: Path) -> Plan:
    if (saved := path.with_name("plan.json")).is_file():
        return Plan.from_json(json.loads(saved.read_text("utf-8")))
    if "format" not in manifest:
        _require_plugins(manifest)
    name = manifest["name"]
    overrides = dict(manifest["overrides"])
    document = resolve_extends(parse_yaml(dump_yaml(manifest["design"]), str(path)), path.parent)
    source = manifest.get("file") or name
    settings = overrides.get("set")
    draft = draft_from_document(
        name, source, path, document, None, manifest["seed"], settings, manifest["reading"]
    )
    compared = overrides.pop("compare", None)
    comparison = Comparison(**{"asked": {}} | compared) if compared else None
    # The first format wrote a comparison out as a design of its own.
    if comparison and "format" in manifest:
        plan = build_comparison(draft, ComparisonRequest(**comparison.asked)).plan
    else:
        has_own_file = str((draft.keys.published or {}).get("values")).lower().endswith(".csv")
        printed = (
            printed_in_summary(_read_csv_as_text(path.with_name("summary.csv")))
            if has_own_file
            else None
        )
        plan = build_design(draft, printed).plan
    warnings = tuple(manifest.get("warnings", ()))
    return replace(
        plan,
        origin=manifest.get("file"),
        overrides=overrides,
        comparison=comparison,
        warnings=warnings,
        not_produced=manifest["agreement"].get(NOT_PRODUCED, 0),
    )


def _result_from_files(folder: Path) -> Result:
    """Committed results come without their store: the design in the manifest gives the layout."""
    path = folder / "manifest.json"
    manifest = json.loads(path.read_text("utf-8"))
    plan = _plan_of(manifest, path)
    findings = []
    for row, saved in zip(plan.rows, _read_csv(folder / "summary.csv"), strict=True):
        value = _float_or_nan(saved["value"])
        se = _float_or_nan(saved["se"])
        findings.append(
            Finding(row, value, se, saved["reps"], saved["failed"], saved["verdict"] or "")
        )
    failures = [Failure(**failure) for failure in manifest["failures"]]
    warned = [MethodWarning(**fields) for fields in manifest.get("method_warnings", ())]
    counts = manifest["results"]
    summary = Summary(
        plan,
        findings,
        failures,
        counts["stored"],
        counts["wanted"],
        manifest["versions"],
        warned,
        agree_by_fixed_draws=manifest["agreement"].get(AGREE_BY_FIXED_DRAWS, 0),
    )
    ranked = RankingRecords()
    if plan.comparison:
        ranked = RankingRecords(*(_read_csv(folder / file) for file in RANKING_FILES))
    return Result(folder, summary, ranked, None)
