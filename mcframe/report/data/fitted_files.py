"""A fitted process as files: design.yaml, and the CSV files that it names."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mcframe.calibration.design import DATA_FILES, FittedDesign
from mcframe.calibration.fit.process import FittedProcess
from mcframe.design.file.yaml_writer import dump_yaml
from mcframe.report.render.formats import rows_as_csv

KEY_NAMES = {"i": "unit", "t": "time"}


class DesignFiles(NamedTuple):
    """The text of a design, and the process from which its data files can be written."""

    text: str
    process: FittedProcess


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


def design_files(fitted: FittedDesign, names: Sequence[str]) -> DesignFiles:
    """`names` are those of y and the regressors."""
    head = "# Written by mcframe advise. N, T, K, M and p are fixed by the data files.\n"
    head += f"# y: {_one_line(names[0])}\n"
    head += "".join(f"# Regressor {k}: {_one_line(name)}\n" for k, name in enumerate(names[1:], 1))
    return DesignFiles(head + dump_yaml(fitted.document), fitted.process)
