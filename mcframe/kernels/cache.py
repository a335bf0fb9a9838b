"""The folder and the files in which the compiled kernels are kept."""

import hashlib
import os
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path

from mcframe.fingerprint import find_files, source_digest

CHECKSUM_BYTES = 32
BESIDE_THE_PACKAGE = Path(__file__).parent / "__pycache__"
SUBFOLDER = "mcframe"
CHOOSE_A_FOLDER = "Set the environment variable NUMBA_CACHE_DIR to a folder that you can write to."


def cache_tag() -> str:
    """Part of the name of every cache file of this version of the kernels."""
    return source_digest("kernels")[:8]


def _user_cache_folder() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")


def _possible_folders(chosen: str) -> Iterator[Path]:
    if chosen:
        yield Path(chosen, SUBFOLDER).absolute()
    yield BESIDE_THE_PACKAGE
    try:
        yield _user_cache_folder() / SUBFOLDER
    except RuntimeError:  # The user has no home folder, as in some containers.
        return


def _is_writable(folder: Path) -> bool:
    """One try. On Windows, os.access ignores a folder's permissions, and tempfile takes a refusal
    for a name that is in use, and goes on to try two billion others."""
    probe = folder / f"probe-{uuid.uuid4().hex[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def cache_folder(chosen: str) -> Path | None:
    """The first that can be written: `chosen`, which is NUMBA_CACHE_DIR and may be empty, then the
    package's own folder, and then the user's."""
    for folder in _possible_folders(chosen):
        if _is_writable(folder):
            return folder
    return None


def with_checksum(content: bytes) -> bytes:
    """The checksum goes last, where numba's reader never looks."""
    return content + hashlib.sha256(content).digest()


def is_intact(path: Path) -> bool:
    try:
        content = path.read_bytes()
    except OSError:
        return False
    return content == with_checksum(content[:-CHECKSUM_BYTES])


def has_cached_kernels() -> bool:
    """Whether the cache holds kernels of this version. It looks at the files, since asking numba
    means loading it. A wrong answer only costs time."""
    folder = cache_folder(os.environ.get("NUMBA_CACHE_DIR", ""))
    if folder is None:
        return False
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    files = find_files(folder, f"*_{cache_tag()}-*.{python}*.nb[ic]")
    return {file.suffix for file in files} == {".nbi", ".nbc"} and all(map(is_intact, files))
