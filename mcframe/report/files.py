"""Write a file whole or not at all."""

import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

from mcframe.report.render.markup import repair_surrogates

REPLACE_PAUSES = (0.05, 0.2, 0.75)


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while either file is open: briefly in a virus scanner, or in Excel."""
    for pause in (0, *REPLACE_PAUSES):
        time.sleep(pause)
        with suppress(PermissionError):
            draft.replace(path)
            return
    raise PermissionError(
        f"cannot replace {path}: if another program has it open, close it and try again"
    )


def write_file(path: Path, content: str | bytes) -> None:
    """All or nothing, so that a full disk or a kill leaves the earlier file whole."""
    data = repair_surrogates(content).encode() if isinstance(content, str) else content
    if path.exists() and not path.is_file():
        path.write_bytes(data)  # A pipe or a device cannot be replaced.
        return
    if path.is_symlink():
        path = path.resolve()  # The link stays, and its target is replaced.
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(data)
        if path.exists():
            # A file that its owner made private stays so. Some drives have no permissions.
            with suppress(OSError):
                shutil.copymode(path, draft)
        _replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
