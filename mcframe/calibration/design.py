"""A fitted process as the files of an ordinary design."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mcframe.analysis.estimates import KEPT_DIGITS
from mcframe.calibration.fit.process import AXES, BURN_IN, INDEXES, FittedProcess
from mcframe.design.file.yaml_writer import as_yaml
from mcframe.methods.base import Method
from mcframe.panel import Shape
from mcframe.report.render.formats import rows_as_csv

DESIGN = "design.yaml"
# By the axes of the arrays that each holds.
DATA_FILES = {
    AXES[array]: f"process/{name}.csv"
    for name, array in (
        ("units", "first"), ("series", "start"), ("slopes", "slope"), ("loadings", "loading"),
        ("own-lags", "A"), ("common-lags", "B"), ("own-shocks", "own_shock"),
        ("common-shocks", "common_shock"),
    )
}  # fmt: skip
KEY_NAMES = {"i": "unit", "t": "time"}
ROOT_DIGITS = 4


def root_of(half_life: float) -> float:
    """Rounded, since it labels the rows of the design's table; but by little beside 1 - root."""
    root = 0.5 ** (1 / float(half_life))
    return round(root, ROOT_DIGITS - int(np.log10(1 - root)))


def _one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def data_files(process: FittedProcess, units: Sequence[str]) -> dict[str, str]:
    """By path. With every digit, so that the design gives the very same draws from disk."""
    tables: dict[str, dict[str, Any]] = {}
    for name, (axes, table, _) in process.arrays.columns().items():
        values = table.values
        positions = np.indices(values.shape).reshape(values.ndim, -1) + 1
        keys = {KEY_NAMES.get(a, a): p.tolist() for a, p in zip(axes, positions, strict=True)}
        tables.setdefault(DATA_FILES[" ".join(axes)], keys)[name] = [
            repr(value).removesuffix(".0") for value in values.ravel().tolist()
        ]
    if units:
        tables[DATA_FILES["i"]]["name"] = list(map(_one_line, units))
    return {
        name: rows_as_csv([list(columns), *zip(*columns.values(), strict=True)])
        for name, columns in tables.items()
    }


def _entry(label: str, method: Method, shape: Shape) -> dict[str, Any]:
    options = json.loads(json.dumps(method.saved_options(), default=repr))
    wiring: dict[str, Any] = {"x": []} if method.inputs != "series" and not shape.regressors else {}
    return ({} if label == method.name else {"method": method.name}) | wiring | options


def _measures(methods: Mapping[str, Method], shape: Shape, level: float) -> dict[str, Any]:
    """The sizes and the power that a calibration finds, by the calibration's rule for rejecting."""
    null, rule = {"rho": 1}, {"level": level, "exact": True}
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


def design_text(
    process: FittedProcess,
    methods: Mapping[str, Method],
    shape: Shape,
    names: Sequence[str],
    half_lives: Sequence[float],
    draws: int,
    seed: int,
    level: float,
) -> str:
    """The first cell is the null, and the others follow the half-lives."""
    files = dict.fromkeys(DATA_FILES[" ".join(c.axes)] for c in process.arrays.columns().values())
    lives = ", ".join(f"{life:g}" for life in half_lives)
    document = {
        "title": "Size and power on a process fitted to a panel",
        "description": "The null holds at rho = 1."
        + f" The other values give half-lives of {lives} periods." * bool(half_lives),
        "replications": draws,
        "seed": seed,
        "burn_in": BURN_IN,
        "parameters": {
            name: value if isinstance(value, int) else float(f"{value:.{KEPT_DIGITS}g}")
            for name, value in process.parameters.items()
        },
        "grid": {"rho": [1, *map(root_of, half_lives)]},
        "indexes": INDEXES,
        "data": list(files),
        **({"observed": process.observed} if process.observed else {}),
        "dgp": process.equations,
        "methods": {label: _entry(label, method, shape) for label, method in methods.items()},
        "measure": _measures(methods, shape, level),
        "table": {"rows": ["statistic"], "columns": ["rho"], "percent": True, "digits": 1},
    }
    legend = "".join(f"# Series {m}: {_one_line(name)}\n" for m, name in enumerate(names, 1))
    head = "# Written by mcframe advise. N, T, K and p are fixed by the data files.\n"
    return head + legend + as_yaml(document)
