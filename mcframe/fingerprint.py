"""Hashes that tell whether stored work was made by the same inputs and the same code, and the
files that count as such."""

import hashlib
import json
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
# Files and folders that other programs leave beside the real ones.
LITTER = (
    *("._*", ".DS_Store", ".AppleDouble", "__MACOSX"),  # macOS
    *("Thumbs.db", "desktop.ini"),  # Windows
    *(".nfs*", ".fuse_hidden*"),  # Network drives
    *("*~", ".#*", "#*#", ".*.sw?", "~$*", ".~lock.*"),  # Editors and spreadsheets
    *("__pycache__", ".ipynb_checkpoints"),  # Python and Jupyter
)


def find_files(folder: Path, pattern: str, hidden: bool = False) -> list[Path]:
    """The files that match a glob pattern, sorted, and without litter. Other files and folders
    whose names start with a dot are included only if `hidden` is true."""
    ignored = LITTER if hidden else (*LITTER, ".*")
    found = []
    for path in sorted(folder.glob(pattern)):
        names = path.relative_to(folder).parts
        is_ignored = any(fnmatchcase(name, rule) for name in names for rule in ignored)
        if not is_ignored and path.is_file():
            found.append(path)
    return found


def digest(*parts: object) -> str:
    """A hash of JSON-like values that ignores the order of keys."""
    text = json.dumps(parts, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@cache
def source_digest(*names: str) -> str:
    """A hash of the named files and folders of this package, tables of constants included."""
    files: list[Path] = []
    for name in names:
        path = PACKAGE / name
        if path.is_dir():
            files += find_files(path, "**/*.py") + find_files(path, "**/*.csv")
        else:
            files.append(path)
    # Read as text, so that line ends do not count. A stray file need not be UTF-8.
    texts = {
        file.relative_to(PACKAGE).as_posix(): file.read_text("utf-8", "surrogateescape")
        for file in files
    }
    return digest(texts)
