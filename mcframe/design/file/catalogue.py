"""The designs that ship with mcframe: designs/kao/table4.yaml is `kao-table4`."""

import os
from pathlib import Path

from mcframe.errors import InputError, suggest
from mcframe.fingerprint import PACKAGE, find_files
from mcframe.paths import user_path

# The wheel holds the designs inside the package; a checkout holds them beside it.
FOLDER = PACKAGE / "designs" if (PACKAGE / "designs").is_dir() else PACKAGE.parent / "designs"


def bundled_designs() -> dict[str, Path]:
    """Files that start with an underscore are parts that other designs extend."""
    paths = find_files(FOLDER, "*/[!_]*.yaml")
    return {f"{path.parent.name}-{path.stem}": path for path in paths}


def bundled_applications() -> dict[str, Path]:
    """The papers' tables of real data."""
    paths = find_files(FOLDER, "*/applications/*.yaml")
    return {f"{path.parent.parent.name}-{path.stem}": path for path in paths}


def find_design(design: str | Path, folder: Path = Path()) -> tuple[str, Path]:
    """The name and the file of a bundled design, or of a path that starts from `folder`."""
    bundled = bundled_designs()
    if isinstance(design, str) and design in bundled:
        return design, bundled[design]
    try:
        for path in (folder / user_path(design), folder / user_path(f"{design}.yaml")):
            if path.is_file():
                names = {file.resolve(): name for name, file in bundled.items()}
                return names.get(path.resolve(), path.stem), path
    except (OSError, ValueError):
        pass
    if design in bundled_applications():
        raise InputError(f"{design} is a table of real data: use `mcframe apply {design}`")
    cause = f"there is no design file or bundled design '{design!s:.200}'."
    if Path(design).suffix:
        raise InputError(cause)
    raise InputError(f"{cause} {suggest(design, bundled)}")


def origin_of(path: Path) -> str | None:
    """What tells two design files of one name apart: the path from here. None if it is bundled."""
    if path.is_relative_to(FOLDER.resolve()):
        return None
    try:
        return Path(os.path.relpath(path)).as_posix()
    except ValueError:  # On another drive.
        return path.as_posix()


def find_printed(values: str, folder: Path) -> Path:
    """A CSV file of printed values, or those of a bundled table by its name."""
    if values.replace("-", "").isalnum():
        # A paper's name may have hyphens, and a table's name may have them too.
        papers = (path.name for path in FOLDER.iterdir() if values.startswith(f"{path.name}-"))
        paper = max(papers, key=len, default=values.partition("-")[0])
        return FOLDER / paper / "printed" / f"{values.removeprefix(paper + '-')}.csv"
    if not values.lower().endswith(".csv"):
        raise InputError("published.values is a .csv file, or the name of a bundled table")
    return folder / values
