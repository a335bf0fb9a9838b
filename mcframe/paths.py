"""Paths as users write them."""

import os
from pathlib import Path


def user_path(path: str | Path) -> Path:
    """With ~ for the home folder. No shell expands it in Python, in cmd.exe or in --out=~/runs."""
    # Path.expanduser raises for a name such as Excel's ~$data.xlsx, which is nobody's home.
    return Path(os.path.expanduser(path))  # noqa: PTH111
