"""Hashes that tell whether stored work was made by the same inputs and the same code."""

import hashlib
import json
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent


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
        files += [*path.rglob("*.py"), *path.rglob("*.csv")] if path.is_dir() else [path]
    texts = {f.relative_to(PACKAGE).as_posix(): f.read_text(encoding="utf-8") for f in files}
    return digest(texts)
