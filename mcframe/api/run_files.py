"""Keep a folder to the files of one run."""

import logging
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from mcframe.report.render.formats import write_file
from mcframe.report.simulation.files import OPTIONAL_FILES

log = logging.getLogger("mcframe")

PLOT_FILE = re.compile(
    r"(power|size-power|pvalue-discrepancy|printed|heat-map|paths)(-\d)?\.(png|pdf|svg)"
)


@contextmanager
def warning_of_earlier_tables(folder: Path) -> Iterator[None]:
    try:
        yield
    except BaseException:
        if (folder / "manifest.json").is_file():
            log.warning(
                "The tables and plots in %s are still those of the last finished run.", folder
            )
        raise


def remove_plots(folder: Path, which: Callable[[Path, str], bool] = lambda *_: True) -> list[Path]:
    """`which` is given each file, and the plot that it is a page of."""
    plots = ((path, PLOT_FILE.fullmatch(path.name)) for path in folder.iterdir())
    stale = [path for path, match in plots if match and which(path, match[1])]
    for path in stale:
        path.unlink()
    return stale


def write_run_files(folder: Path, files: Mapping[str, str], held_run: bool) -> None:
    """What an earlier, different run wrote here goes first, so that none of it passes as new.
    `held_run` says that the store had a run: an unfinished one has no manifest, but may have plots.
    """
    earlier = {
        name: (folder / name).read_bytes()
        for name in ("manifest.json", "summary.csv")
        if (folder / name).is_file()
    }
    changed = any(files[name].encode() != old for name, old in earlier.items())
    if changed if "manifest.json" in earlier else held_run:
        if remove_plots(folder):
            log.warning("The plots in %s were of an earlier run, and have been removed.", folder)
        for name in (name for name in OPTIONAL_FILES if name not in files):
            (folder / name).unlink(missing_ok=True)
    for name, content in files.items():
        write_file(folder / name, content)
