"""Plots as files: their formats, writing them and removing them."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from mcframe.expressions.name_lists import Names, as_names
from mcframe.report.files import write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEFAULT_FORMATS = ("png", "pdf")
PLOT_FILE = re.compile(
    r"(power|size-power|pvalue-discrepancy|printed|heat-map|paths)(-\d)?\.(png|pdf|svg)"
)


def checked_formats(given: Names | None) -> list[str]:
    from mcframe.report.plots.canvas import parse_plot_format

    names = as_names(given, "format") or DEFAULT_FORMATS
    return list(dict.fromkeys(map(parse_plot_format, names)))


def write_plots(plots: "Mapping[str, Figure]", folder: Path, formats: Sequence[str]) -> list[Path]:
    from mcframe.report.plots import as_bytes

    paths = []
    for name, figure in plots.items():
        for form in formats:
            paths.append(folder / f"{name}.{form}")
            write_file(paths[-1], as_bytes(figure, form))
    return paths


def remove_plots(folder: Path, which: Callable[[Path, str], bool] = lambda *_: True) -> list[Path]:
    """Remove the plot files that `which` accepts, given the file and the name of its plot."""
    plots = ((path, PLOT_FILE.fullmatch(path.name)) for path in folder.iterdir())
    stale = [path for path, match in plots if match and which(path, match[1])]
    for path in stale:
        path.unlink()
    return stale
