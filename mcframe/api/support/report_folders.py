"""The folders that `advise` and `analyse` write. Each replaces only its own files, if nobody has
edited them."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mcframe.calibration.design import DATA_FILES, DESIGN
from mcframe.calibration.fit.process import NullKind
from mcframe.errors import InputError
from mcframe.report.analysis.frames import TABLE_NAMES
from mcframe.report.files import write_file
from mcframe.report.render.formats import as_json
from mcframe.report.render.markup import repair_surrogates


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class ReportFolder(NamedTuple):
    """`files` are all that the command may write, and `record` is the file of their checksums."""

    command: str
    files: tuple[str, ...]
    record: str

    def _write_checksums(self, folder: Path, contents: Iterable[bytes]) -> None:
        checksums = {f"mcframe {self.command}": list(map(_checksum, contents))}
        write_file(folder / self.record, as_json(checksums))

    def check(self, folder: Path) -> None:
        """Only what `write` put there, and no one has changed since, may be replaced."""
        for path in {folder, *((folder / name).parent for name in self.files)}:
            if path.exists() and not path.is_dir():
                raise InputError(f"{path} is not a folder")
        recorded: list[str] = []
        record = folder / self.record
        if record.is_file():
            with suppress(ValueError, TypeError, LookupError):
                recorded = list(json.loads(record.read_bytes())[f"mcframe {self.command}"])
        paths = [folder / name for name in self.files]
        if not recorded:
            # A file of that name without our checksums is someone else's.
            paths.append(record)
        for path in paths:
            if path.is_dir() or (path.exists() and _checksum(path.read_bytes()) not in recorded):
                raise InputError(
                    f"{path} has been edited, or is not from {self.command}, and has been left as "
                    "it is: move it away, or choose another folder with --out"
                )

    def write(self, folder: Path, contents: Mapping[str, str | bytes]) -> None:
        """Write these of its files, and remove the others."""
        self.check(folder)
        files = {
            name: repair_surrogates(content).encode() if isinstance(content, str) else content
            for name, content in contents.items()
        }
        paths = [folder / name for name in self.files]
        earlier = [path.read_bytes() for path in paths if path.exists()]
        # The old checksums stay until the end, so that after an interruption no file looks edited.
        self._write_checksums(folder, [*earlier, *files.values()])
        for name in self.files:
            if name in files:
                write_file(folder / name, files[name])
            else:
                (folder / name).unlink(missing_ok=True)
        self._write_checksums(folder, files.values())
        # The deepest come first. A folder that still holds anything refuses to go.
        for emptied in sorted({path.parent for path in paths} - {folder}, reverse=True):
            with suppress(OSError):
                emptied.rmdir()


ADVICE_REPORTS = {
    "advice.md": "markdown",
    "advice.tex": "latex",
    "advice.csv": "csv",
    "advice.html": "html",
}
ADVICE_JSON = "advice.json"
# The main design is in the folder itself, and each other one in a folder below it.
PREFIXES = {kind: "" if kind == NullKind.KEPT else f"{kind.value}/" for kind in NullKind}
_DESIGN_FILES = [
    prefix + name for prefix in PREFIXES.values() for name in (DESIGN, *DATA_FILES.values())
]
ADVICE_FOLDER = ReportFolder(
    "advise", (*_DESIGN_FILES, *ADVICE_REPORTS, ADVICE_JSON), "checksums.json"
)

ANALYSIS_REPORTS = {
    "analysis.txt": "text",
    "analysis.md": "markdown",
    "analysis.tex": "latex",
    "analysis.html": "html",
}
ANALYSIS_JSON = "analysis.json"
PLOT_FORMATS = ("png", "pdf")
_TABLE_FILES = [f"tables/{name}.{form}" for name in TABLE_NAMES for form in ("tex", "csv")]
_PLOT_FILES = [f"plots/{name}.{form}" for name in ("data", "slopes") for form in PLOT_FORMATS]
ANALYSIS_FOLDER = ReportFolder(
    "analyse",
    (*ANALYSIS_REPORTS, ANALYSIS_JSON, *_TABLE_FILES, *_PLOT_FILES),
    "analysis-checksums.json",
)
