"""A fitted process, and the tests to run on it, as an ordinary design."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mcframe.analysis.estimates import CSV_DIGITS
from mcframe.calibration.fit.process import AXES, BURN_IN, INDEXES, FittedProcess
from mcframe.calibration.half_lives import autoregressive_root
from mcframe.design.build import Design, design_from_mapping
from mcframe.methods.base import Method
from mcframe.panel import Shape

DESIGN = "design.yaml"
# Arrays with the same axes share a file.
DATA_FILES = {
    AXES["first"]: "process/units.csv",
    AXES["start"]: "process/series.csv",
    AXES["observed_x"]: "process/regressors.csv",
    AXES["explained"]: "process/explained.csv",
    AXES["slope"]: "process/slopes.csv",
    AXES["loading"]: "process/loadings.csv",
    AXES["A"]: "process/own-lags.csv",
    AXES["B"]: "process/common-lags.csv",
    AXES["own_shock"]: "process/own-shocks.csv",
    AXES["common_shock"]: "process/common-shocks.csv",
}


class FittedDesign(NamedTuple):
    """`document` has the design's keys, ready to be saved. `notes` say what it cannot hold."""

    process: FittedProcess
    document: dict[str, Any]
    design: Design
    notes: list[str]


def label_of_method(name: str) -> str:
    """A plug-in's name may have a dot, which in a design stands between label and statistic."""
    return name.replace(".", "_")


def _method_entry(label: str, method: Method, shape: Shape) -> dict[str, Any]:
    """The method as it is written in a design's `methods` section."""
    entry: dict[str, Any] = {}
    if label != method.name:
        entry["method"] = method.name
    if method.inputs != "series" and not shape.regressors:
        entry["x"] = []
    return entry | json.loads(json.dumps(method.saved_options(), default=repr))


def _measures(methods: Mapping[str, Method], shape: Shape, level: float) -> dict[str, Any]:
    """The sizes and the power that a calibration finds, by the calibration's rule for rejecting."""
    null = {"rho": 1}
    rule = {"level": level, "exact": True}
    tests = {
        f"{label}.{statistic.name}": statistic
        for label, method in methods.items()
        for statistic in method.statistics(shape)
        if statistic.tail
    }
    without_pvalue = [name for name, test in tests.items() if not test.has_pvalue]
    if len(without_pvalue) == len(tests):
        return {"rejection": rule | {"critical_values": null}}
    measures: dict[str, Any] = {"rejection": rule | {"size_adjust": null}}
    for name in without_pvalue:
        measures[name] = {"rejection": name, **rule, "critical_values": null}
    return measures


def _size_measure(methods: Mapping[str, Method], shape: Shape, level: float) -> dict[str, Any]:
    """For a process without alternatives. Tests without a p-value have no size to measure."""
    if any(s.has_pvalue for method in methods.values() for s in method.statistics(shape)):
        return {"rejection": {"level": level}}
    return {"mean": {}}


def _document(
    process: FittedProcess,
    methods: Mapping[str, Method],
    shape: Shape,
    half_lives: Sequence[float],
    draws: int,
    seed: int,
    level: float,
) -> dict[str, Any]:
    """The first cell is the null, and the others follow the half-lives."""
    files = dict.fromkeys(DATA_FILES[" ".join(c.axes)] for c in process.arrays.columns().values())
    table: dict[str, Any] = {"percent": True, "digits": 1}
    if process.redraws_regressors:
        title = "Size on a process fitted to a panel, with redrawn regressors"
        description = "The null holds. The regressors are drawn together with y."
        grid = {}
        table = {"rows": ["statistic"], "columns": ["T"], **table}
        measures = _size_measure(methods, shape, level)
    else:
        title = "Size and power on a process fitted to a panel"
        description = "The null holds at rho = 1."
        if half_lives:
            lives = ", ".join(f"{life:g}" for life in half_lives)
            description += f" The other values give half-lives of {lives} periods."
        grid = {"grid": {"rho": [1, *map(autoregressive_root, half_lives)]}}
        measures = _measures(methods, shape, level)
        table = {"rows": ["statistic"], "columns": ["rho"], **table}
    return {
        "title": title,
        "description": description,
        "replications": draws,
        "seed": seed,
        "burn_in": BURN_IN,
        "parameters": {
            name: value if isinstance(value, int) else float(f"{value:.{CSV_DIGITS}g}")
            for name, value in process.parameters.items()
        },
        **grid,
        "indexes": INDEXES,
        "data": list(files),
        **({"observed": process.observed} if process.observed else {}),
        "dgp": process.equations,
        "methods": {
            label: _method_entry(label, method, shape) for label, method in methods.items()
        },
        "measure": measures,
        "table": table,
    }


def fitted_design(
    process: FittedProcess,
    methods: Mapping[str, Method],
    shape: Shape,
    half_lives: Sequence[float],
    draws: int,
    seed: int,
    level: float,
) -> FittedDesign:
    document = _document(process, methods, shape, half_lives, draws, seed, level)
    design = design_from_mapping(document, DESIGN, process.arrays.columns())
    notes = [
        f"A design cannot spell every option of {applied.label}: see {DESIGN}."
        for applied in design.cells[0].methods
        if repr(applied.method.saved_options()) != repr(methods[applied.label].saved_options())
    ]
    # The very methods that saw the data must run, since an option of a plug-in can be any object.
    cells = []
    for cell in design.cells:
        own = tuple(replace(applied, method=methods[applied.label]) for applied in cell.methods)
        cells.append(replace(cell, methods=own))
    return FittedDesign(process, document, replace(design, cells=tuple(cells)), notes)
