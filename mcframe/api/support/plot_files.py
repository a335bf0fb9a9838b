"""Plots as files: their formats, and writing them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from mcframe.expressions.name_lists import Names, as_names
from mcframe.report.files import write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

USUAL_FORMATS = ("png", "pdf")


def checked_formats(given: Names | None) -> list[str]:
    from mcframe.report.plots.canvas import checked_format

    names = as_names(given, "format") or USUAL_FORMATS
    return list(dict.fromkeys(map(checked_format, names)))


def write_plots(plots: "Mapping[str, Figure]", folder: Path, formats: Sequence[str]) -> list[Path]:
    from mcframe.report.plots import as_bytes

    paths = []
    for name, figure in plots.items():
        for form in formats:
            paths.append(folder / f"{name}.{form}")
            write_file(paths[-1], as_bytes(figure, form))
    return paths
