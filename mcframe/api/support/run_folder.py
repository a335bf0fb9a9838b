"""A run's folder: which one it is, and how it is kept to the files of one run."""

import glob
import json
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from mcframe.api.support.plot_files import remove_plots
from mcframe.design.build import Design
from mcframe.design.file.catalogue import bundled_designs, find_design
from mcframe.design.file.extends import DEFAULT_READING
from mcframe.engine.store.database import FILE_NAME, Store
from mcframe.errors import McframeError
from mcframe.fingerprint import digest
from mcframe.report.files import write_file
from mcframe.report.simulation.files import OPTIONAL_FILES

RESULTS = Path("results")
DEFAULT_MAX_REPS = 100_000
LONGEST_SUFFIX = 60

log = logging.getLogger("mcframe")


def _changes_to_design(design: Design) -> list[str]:
    """How this run differs from the design as it stands, as words for the folder's name."""
    plan = design.plan
    overrides = plan.overrides
    parts = []
    if plan.comparison:
        parts.append("compare")
    if plan.reading != DEFAULT_READING:
        parts.append(plan.reading)
    parts += _mark_of_copy(design)
    flags = ["reps", "seed", "precision"]
    if overrides.get("max_reps") != max(DEFAULT_MAX_REPS, design.replications):
        flags.append("max_reps")
    parts += [f"{flag}={overrides[flag]}" for flag in flags if flag in overrides]
    asked = plan.comparison.asked if plan.comparison else {}
    for name, values in [*asked.items(), *sorted(overrides.get("set", {}).items())]:
        parts.append(f"{name}={'+'.join(map(str, values)) if isinstance(values, list) else values}")
    return parts


def _mark_of_copy(design: Design) -> list[str]:
    """Keeps a user's file apart from the bundled design of the same name."""
    return ["file"] if design.plan.origin and design.name in bundled_designs() else []


def _folder_named(name: str, parts: list[str]) -> Path:
    wanted = ",".join(parts)
    suffix = re.sub(r"[^\w.=+,-]", "_", wanted)[:LONGEST_SUFFIX]
    if suffix != wanted:
        suffix += f"-{digest(wanted)[:8]}"
    own = f"{name}@{suffix}" if suffix else name
    # Windows and macOS take names that differ only by case for one folder.
    alike = [p.name for p in RESULTS.glob("*") if p.name.casefold() == own.casefold()]
    marked = f"{name}@{suffix}-{digest(own)[:8]}"
    if (alike and own not in alike) or (RESULTS / marked).is_dir():
        return RESULTS / marked
    return RESULTS / own


def _design_in_folder(folder: Path) -> tuple[str, str | None] | None:
    """The name and the file of the design whose run a folder holds."""
    with suppress(McframeError):
        if (folder / FILE_NAME).is_file():
            with closing(Store(folder)) as store:
                if record := store.record():
                    return record["plan"]["name"], record["plan"]["origin"]
    with suppress(OSError, ValueError, LookupError, TypeError):
        manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
        return manifest["name"], manifest["file"]
    return None


def _holds_design(folder: Path, design: Design) -> bool | None:
    """Whether the folder's run is of this design; None if it holds no run that says so."""
    holder = _design_in_folder(folder)
    if holder is None:
        return None
    name, origin = holder
    if name != design.name or origin is None:
        return name == design.name
    try:
        return find_design(Path(origin))[1].resolve() == design.path
    except McframeError:
        return False


def default_folder(design: Design) -> Path:
    """results/NAME for the design as it stands. Any change to it, and another file of the same
    name, gets a folder of its own beside that."""
    parts = _changes_to_design(design)
    folder = _folder_named(design.name, parts)
    unchanged = _folder_named(design.name, _mark_of_copy(design))
    origin = Path(design.plan.origin or design.name)
    source = origin.parent.as_posix() if origin.parent.name else origin
    apart = _folder_named(design.name, [f"from={source}", *parts])
    own = _holds_design(folder, design)
    if own:
        return folder
    if own is False or _holds_design(apart, design) or _holds_design(unchanged, design) is False:
        if _holds_design(apart, design) is False:
            # Files in one folder can differ by their ending alone.
            return _folder_named(design.name, [f"from={origin.as_posix()}", *parts])
        return apart
    return folder


def sibling_folders(design: Design, folder: Path) -> list[Path]:
    """The design's other folders, from which a run can borrow."""
    found = [RESULTS / design.name, *sorted(RESULTS.glob(f"{glob.escape(design.name)}@*"))]
    return [other for other in found if other != folder]


def warn_if_taken(folder: Path, design: Design) -> None:
    holder = _design_in_folder(folder)
    if holder and _holds_design(folder, design) is False:
        log.warning(
            "%s held a run of %s. Its tables are replaced; its replications stay in the store.",
            folder,
            holder[1] or holder[0],
        )


@contextmanager
def warn_of_old_tables_on_error(folder: Path) -> Iterator[None]:
    try:
        yield
    except BaseException:
        if (folder / "manifest.json").is_file():
            log.warning(
                "The tables and plots in %s are still those of the last finished run.", folder
            )
        raise


def write_run_files(folder: Path, files: Mapping[str, str], held_run: bool) -> None:
    """What an earlier, different run wrote here goes first, so that none of it passes as new.
    `held_run` says that the store had a run: an unfinished one has no manifest, but may have plots.
    """
    earlier = {
        name: (folder / name).read_bytes()
        for name in ("manifest.json", "summary.csv")
        if (folder / name).is_file()
    }
    if "manifest.json" in earlier:
        replaces_a_run = any(files[name].encode() != old for name, old in earlier.items())
    else:
        replaces_a_run = held_run
    if replaces_a_run:
        if remove_plots(folder):
            log.warning("The plots in %s were of an earlier run, and have been removed.", folder)
        for name in OPTIONAL_FILES:
            if name not in files:
                (folder / name).unlink(missing_ok=True)
    for name, content in files.items():
        write_file(folder / name, content)
