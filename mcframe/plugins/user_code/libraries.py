"""Tell installed libraries, which count by their version, from the user's own modules.

The import hook asks these questions in the middle of an import. So `is_library` and `is_library_at`
run no code but the standard library's: any other might import, and so enter the hook again.
"""

import sys
import sysconfig
import zipfile
from functools import cache
from importlib import import_module, metadata
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from pathlib import Path
from typing import Any

from mcframe.fingerprint import digest

# Byte code differs between Python's minor versions alone.
PYTHON = f"Python {sys.version_info.major}.{sys.version_info.minor}"
# Never the user's own, even as a bare copy or a checkout.
ALWAYS_LIBRARIES = ("mcframe", "numpy", "scipy", "pandas", "numba", "llvmlite", "matplotlib")
STANDARD_FOLDER = Path(sysconfig.get_path("stdlib")).resolve()


def namespace_of(module: object) -> dict[str, Any]:
    """What a module holds now. A lazy module would load itself if asked in the usual way."""
    try:
        return object.__getattribute__(module, "__dict__")
    except AttributeError:
        return {}


def is_library(module_name: str | None) -> bool:
    """Whether a loaded module belongs to a library, and not to the user."""
    spec = _top_level_spec(module_name)
    return spec is not None and is_library_at(spec)


def version_of(module_name: str | None) -> str | None:
    """The version of the library that a loaded module belongs to; None if it is the user's."""
    spec = _top_level_spec(module_name)
    if spec is None:
        return None
    return version_at(spec)


def is_library_at(spec: ModuleSpec) -> bool:
    """As `is_library`, for a top-level module that has been found, and need not be loaded."""
    if spec.origin in ("built-in", "frozen"):
        return True
    name, location = _name_and_location(spec)
    if not location:
        return False
    if name in ALWAYS_LIBRARIES or _is_standard(name, location):
        return True
    return _distribution(name, location) is not None


def version_at(spec: ModuleSpec) -> str | None:
    """As `version_of`, for a top-level module that has been found, and need not be loaded."""
    if spec.origin in ("built-in", "frozen"):
        return PYTHON
    name, location = _name_and_location(spec)
    return _version(name, location) if location else None


def _top_level_spec(module_name: str | None) -> ModuleSpec | None:
    top = (module_name or "").partition(".")[0]
    package = sys.modules.get(top)
    if package is None or top in ("__main__", "__mp_main__"):
        return None
    if top in sys.builtin_module_names:
        return ModuleSpec(top, None, origin="built-in")
    # Some libraries put an object into sys.modules that passes every question on to the module.
    return namespace_of(package).get("__spec__") or getattr(package, "__spec__", None)


def _name_and_location(spec: ModuleSpec) -> tuple[str, str]:
    """The location is a package's folder, or a module's file. It is empty if there is none."""
    location = next(iter(spec.submodule_search_locations or ()), spec.origin)
    return spec.name.partition(".")[0], location or ""


@cache
def _is_standard(name: str, location: str) -> bool:
    folder = Path(location).resolve().parent
    if folder == STANDARD_FOLDER or folder.name in ("lib-dynload", "DLLs"):
        return True
    # The name is not enough, since a user may have a statistics.py of their own. An embeddable
    # Python keeps its modules in a zip file, and the compiled ones beside that.
    if name not in sys.stdlib_module_names and not name.startswith("_sysconfigdata"):
        return False
    return zipfile.is_zipfile(folder) or location.endswith(tuple(EXTENSION_SUFFIXES))


@cache
def _version(name: str, location: str) -> str | None:
    if _is_standard(name, location):
        return PYTHON
    if name == "mcframe":
        return name  # Its own source is part of every key.
    distribution = _distribution(name, location)
    if distribution is None:
        return str(import_module(name).__version__) if name in ALWAYS_LIBRARIES else None
    # What was installed from a folder or a repository can change without a new version.
    if distribution.read_text("direct_url.json"):
        return f"{distribution.version}+{digest(_code_hashes(distribution))[:8]}"
    return distribution.version


@cache
def _distribution(name: str, location: str) -> metadata.Distribution | None:
    """The one that put this module there. An editable install has no METADATA beside its code."""
    folder = Path(location).resolve().parent
    # metadata.distributions() would ask the finders that other libraries have installed.
    records = _install_records(folder)
    named = [record for record in records if _project_name(record.name) == name.lower()]
    for record in (*named, *records):
        distribution = metadata.PathDistribution(record)
        if record not in named and name not in _top_level_names(distribution):
            continue
        if folder.name.endswith("-packages") or distribution.read_text("METADATA"):
            return distribution
    return None


def _install_records(folder: Path) -> list[Any]:
    """The .dist-info and .egg-info entries of a folder, or of a zip file that serves as one."""
    try:
        listing = zipfile.Path(folder) if zipfile.is_zipfile(folder) else folder
        return [
            entry for entry in listing.iterdir() if entry.name.endswith((".dist-info", ".egg-info"))
        ]
    except OSError:
        return []


def _project_name(record_name: str) -> str:
    """Of `PyYAML-6.0.dist-info`, that is `pyyaml`."""
    return record_name.rpartition(".")[0].partition("-")[0].lower()


def _code_hashes(distribution: metadata.Distribution) -> list[str]:
    return [row for row in (distribution.read_text("RECORD") or "").splitlines() if ".py," in row]


def _top_level_names(distribution: metadata.Distribution) -> set[str]:
    listed = distribution.read_text("RECORD") or distribution.read_text("top_level.txt") or ""
    return {row.partition("/")[0].partition(".")[0] for row in listed.splitlines()}
