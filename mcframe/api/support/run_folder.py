"""A run's folder: which one it is, and how it is kept to the files of one run."""

import glob
import json
import logging
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from mcframe.design.build import Design
from mcframe.design.file.catalogue import bundled_designs, find_design
from mcframe.design.file.extends import DEFAULT_READING
from mcframe.engine.store.database import FILE_NAME, Store
from mcframe.errors import McframeError
from mcframe.fingerprint import digest
from mcframe.report.files import write_file
from mcframe.report.simulation.files import OPTIONAL_FILES

RESULTS = Path("results")
DEFAULT_CAP = 100_000
LONGEST_SUFFIX = 60

log = logging.getLogger("mcframe")
PLOT_FILE = re.compile(
    r"(power|size-power|pvalue-discrepancy|printed|heat-map|paths)(-\d)?\.(png|pdf|svg)"
)


def _choices(design: Design) -> list[str]:
    plan, overrides = design.plan, design.plan.overrides
    parts = ["compare"] * bool(plan.comparison) + [plan.reading] * (plan.reading != DEFAULT_READING)
    parts += _copy_of_bundled(design)
    flags = ["reps", "seed", "precision"]
    flags += ["max_reps"] * (overrides.get("max_reps") != max(DEFAULT_CAP, design.replications))
    parts += [f"{flag}={overrides[flag]}" for flag in flags if flag in overrides]
    asked = plan.comparison.asked if plan.comparison else {}
    for name, values in [*asked.items(), *sorted(overrides.get("set", {}).items())]:
        parts.append(f"{name}={'+'.join(map(str, values)) if isinstance(values, list) else values}")
    return parts


def _copy_of_bundled(design: Design) -> list[str]:
    return ["file"] if design.plan.origin and design.name in bundled_designs() else []


def _folder(name: str, parts: list[str]) -> Path:
    wanted = ",".join(parts)
    suffix = re.sub(r"[^\w.=+,-]", "_", wanted)[:LONGEST_SUFFIX]
    suffix += f"-{digest(wanted)[:8]}" if suffix != wanted else ""
    own = f"{name}@{suffix}" if suffix else name
    # Windows and macOS take names that differ only by case for one folder.
    alike = [p.name for p in RESULTS.glob("*") if p.name.casefold() == own.casefold()]
    marked = f"{name}@{suffix}-{digest(own)[:8]}"
    return RESULTS / (
        marked if (alike and own not in alike) or (RESULTS / marked).is_dir() else own
    )


def _holder(folder: Path) -> tuple[str, str | None] | None:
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


def _is_own(folder: Path, design: Design) -> bool | None:
    """None if the folder holds no run that says where it came from."""
    if (holder := _holder(folder)) is None:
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
    parts = _choices(design)
    folder, plain = _folder(design.name, parts), _folder(design.name, _copy_of_bundled(design))
    origin = Path(design.plan.origin or design.name)
    apart = _folder(
        design.name, [f"from={origin.parent.as_posix() if origin.parent.name else origin}", *parts]
    )
    own = _is_own(folder, design)
    if not own and (own is False or _is_own(apart, design) or _is_own(plain, design) is False):
        # Files in one folder can differ by their ending alone.
        taken = _is_own(apart, design) is False
        return _folder(design.name, [f"from={origin.as_posix()}", *parts]) if taken else apart
    return folder


def relatives(design: Design, folder: Path) -> list[Path]:
    """The design's other folders, from which a run can borrow."""
    found = [RESULTS / design.name, *sorted(RESULTS.glob(f"{glob.escape(design.name)}@*"))]
    return [other for other in found if other != folder]


def warn_if_taken(folder: Path, design: Design) -> None:
    if _is_own(folder, design) is False and (holder := _holder(folder)):
        log.warning(
            "%s held a run of %s. Its tables are replaced; its replications stay in the store.",
            folder,
            holder[1] or holder[0],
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
