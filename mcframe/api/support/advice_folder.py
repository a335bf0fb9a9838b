"""The folder that `advise` writes. It replaces only its own files, if nobody has edited them."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from mcframe.calibration.design import DATA_FILES, DESIGN
from mcframe.calibration.fit.process import NullKind
from mcframe.errors import InputError
from mcframe.report.files import write_file
from mcframe.report.render.formats import as_json
from mcframe.report.render.markup import repair_surrogates

REPORTS = {
    "advice.md": "markdown",
    "advice.tex": "latex",
    "advice.csv": "csv",
    "advice.html": "html",
}
JSON, CHECKSUMS = "advice.json", "checksums.json"
# The main design is in the folder itself, and each other one in a folder below it.
PREFIXES = {kind: "" if kind == NullKind.KEPT else f"{kind.value}/" for kind in NullKind}
FILES = (
    *(prefix + name for prefix in PREFIXES.values() for name in (DESIGN, *DATA_FILES.values())),
    *REPORTS,
    JSON,
)


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _write_checksums(folder: Path, contents: Iterable[bytes]) -> None:
    write_file(folder / CHECKSUMS, as_json({"mcframe advise": list(map(_checksum, contents))}))


def check_output_folder(folder: Path) -> None:
    """Only what `save` wrote there, and no one has changed since, may be replaced."""
    for path in {folder, *((folder / name).parent for name in FILES)}:
        if path.exists() and not path.is_dir():
            raise InputError(f"{path} is not a folder")
    recorded: list[str] = []
    record = folder / CHECKSUMS
    if record.is_file():
        with suppress(ValueError, TypeError, LookupError):
            recorded = list(json.loads(record.read_bytes())["mcframe advise"])
    paths = [folder / name for name in FILES]
    if not recorded:
        # A file of that name without our checksums is someone else's.
        paths.append(record)
    for path in paths:
        if path.is_dir() or (path.exists() and _checksum(path.read_bytes()) not in recorded):
            raise InputError(
                f"{path} has been edited, or is not from advise, and has been left as it is: "
                "move it away, or choose another folder with --out"
            )


def write_folder(folder: Path, texts: Mapping[str, str]) -> None:
    """Write these of FILES, and remove the others."""
    check_output_folder(folder)
    files = {name: repair_surrogates(text).encode() for name, text in texts.items()}
    paths = [folder / name for name in FILES]
    earlier = [path.read_bytes() for path in paths if path.exists()]
    # The old checksums stay until the end, so that after an interruption no file looks edited.
    _write_checksums(folder, [*earlier, *files.values()])
    for name in FILES:
        if name in files:
            write_file(folder / name, files[name])
        else:
            (folder / name).unlink(missing_ok=True)
    _write_checksums(folder, files.values())
    # The deepest come first. A folder that still holds anything refuses to go.
    for emptied in sorted({path.parent for path in paths} - {folder}, reverse=True):
        with suppress(OSError):
            emptied.rmdir()
