"""The files in which numba keeps the compiled kernels."""

import hashlib
import os
import sys
from pathlib import Path

from mcframe.fingerprint import source_digest

CHECKSUM_BYTES = 32


def cache_tag() -> str:
    """Part of the name of every cache file of this version of the kernels."""
    return source_digest("kernels")[:8]


def with_checksum(content: bytes) -> bytes:
    """It goes last, where numba's reader never looks."""
    return content + hashlib.sha256(content).digest()


def is_intact(path: Path) -> bool:
    try:
        content = path.read_bytes()
    except OSError:
        return False
    return content == with_checksum(content[:-CHECKSUM_BYTES])


def any_cached() -> bool:
    """A look at the files, since asking numba means loading it. A wrong answer only costs time."""
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).parent)
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    files = list(folder.glob(f"*/*_{cache_tag()}-*.{python}*.nb[ic]"))
    return {file.suffix for file in files} == {".nbi", ".nbc"} and all(map(is_intact, files))
