"""A plug-in's function as it stands when a run begins: what the key hashes, and workers run."""

import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from mcframe.errors import InputError, RunError
from mcframe.fingerprint import digest, find_files
from mcframe.plugins.user_code.hashing import value_digest
from mcframe.plugins.user_code.imports import ImportScope, UnseenImport, folder_above
from mcframe.plugins.user_code.libraries import PYTHON, version_at, version_of
from mcframe.plugins.user_code.pickling import Dependencies, pickle_function

Function = Callable[..., Any]
PLUGIN_FILE = "mcframe_plugin_"
ABSENT, OWN = "not installed", "the user's own"


@dataclass(frozen=True)
class UserCode:
    """`files` are those that it is declared to read. `late` are the user's modules that it has
    been seen to import while it runs."""

    function: Function
    home: ImportScope
    files: tuple[str, ...] = ()
    late: tuple[str, ...] = ()

    @contextmanager
    def running(self) -> Iterator[Function]:
        with self.home.copy().entered():
            yield self.function

    def importing(self, unseen: UnseenImport) -> "UserCode":
        """The same, with one more module loaded, and so covered by its snapshot."""
        home, name = self.home.copy(), unseen.module
        if name in self.late:
            raise RunError(f"its module {name} cannot be sent to the workers: use --jobs 1")
        if unseen.file and "." not in name and home.find(name) is None:
            home.folders.append(folder_above(name, unseen.file))
        try:
            with home.entered():
                home.modules[name] = import_module(name)
        except (Exception, SystemExit) as error:
            raise RunError(f"importing {name} failed: {type(error).__name__}: {error}") from error
        return replace(self, home=home, late=(*self.late, name))


@dataclass
class Snapshot:
    """`payload` is the pickled code. With none, `pickling_error` says why: the code then runs in
    this process alone, under a key that is never met again."""

    key: str
    code: UserCode | None
    folders: list[str]
    payload: bytes | None = None
    pickling_error: str = ""
    modules: dict[str, Any] = field(default_factory=dict)
    libraries: dict[str, str] = field(default_factory=dict)
    unseen: frozenset[str] = frozenset()
    files: dict[str, str] = field(default_factory=dict)
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"code": None, "modules": {}}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Snapshot) and other.token == self.token

    def __hash__(self) -> int:
        return hash(self.token)

    @contextmanager
    def running(self) -> Iterator[Function]:
        function, modules = (self.code.function, self.modules) if self.code else _unpacked(self)
        with ImportScope(self.folders, modules).entered(
            None if self.pickling_error else self.unseen
        ):
            yield function


@lru_cache(maxsize=8)
def _unpacked(snapshot: Snapshot) -> tuple[Function, dict[str, Any]]:
    """On a worker, once in a run: anything that the function compiles or caches is then kept."""
    for name, version in snapshot.libraries.items():
        found = _version_or_status(name, ImportScope())
        if found not in (version, ABSENT, OWN):
            raise RunError(f"a worker has {name} ({found}), and this run {name} ({version})")
    for name, expected in snapshot.files.items():
        if _files_digest(name, snapshot.folders) != expected:
            raise RunError(f"a worker lacks the declared file {name}, or has another version of it")
    try:
        return pickle.loads(snapshot.payload or b"")
    except Exception as error:
        raise RunError(f"a worker could not unpack it ({error!r}): use --jobs 1") from error


def _version_or_status(package: str, home: ImportScope) -> str:
    """A library's version, ABSENT or OWN, found without importing it."""
    if version := version_of(package):
        return version
    spec = home.find(package)
    if spec is None:
        return ABSENT
    return version_at(spec) or OWN


def _exists(module: str, home: ImportScope) -> bool:
    path, parts = None, module.split(".")
    for depth in range(1, len(parts) + 1):
        # A submodule is looked for by its last name, since its package need not be loaded.
        spec = PathFinder.find_spec(parts[depth - 1], path) if depth > 1 else home.find(parts[0])
        if spec is None:
            return False
        path = list(spec.submodule_search_locations or ())
    return True


def _files_digest(name: str, folders: list[str]) -> str | None:
    """Of a file or a whole folder, looked for both here and beside the plug-in."""
    hashes = set()
    for place in {Path(folder, name).resolve() for folder in (".", *folders[:1])}:
        # A hidden file counts, since the plug-in may read it.
        paths = [place] if place.is_file() else find_files(place, "**/*", hidden=True)
        for path in paths:
            with path.open("rb") as file:
                content = hashlib.file_digest(file, "sha256").hexdigest()
            hashes.add((path.relative_to(place).as_posix(), content))
    return digest(sorted(hashes)) if hashes else None


def take_snapshot(code: UserCode) -> Snapshot:
    home = code.home.copy()
    files = {}
    for name in code.files:
        found = _files_digest(name, home.folders)
        if found is None:
            raise InputError(f"it declares the file '{name}', which does not exist")
        files[name] = found
    reached = Dependencies(libraries={"sys": PYTHON})
    try:
        late = [home.modules[name] for name in sorted(code.late)]
        values = value_digest([code.function, late], reached, code.function)
        # No import names a plug-in's own file, so what is reached of it can stand for all of it.
        loaded = {
            name: sys.modules[name] for name in reached.namespaces if name in sys.modules
        } | home.modules
        named = [
            name for name in loaded if name in reached.namespaces or name.startswith(PLUGIN_FILE)
        ]
        stand_ins = {name: loaded[name] for name in named if name != "__main__"}
        payload = pickle_function(
            code.function, reached.modules, {n: vars(m) for n, m in stand_ins.items()}
        )
    except (OSError, MemoryError):
        raise
    except Exception as error:
        return Snapshot(
            uuid.uuid4().hex, code, home.folders, pickling_error=str(error), modules=home.modules
        )
    # Every plug-in is handed NumPy's arrays.
    packages = {"numpy", *(name.partition(".")[0] for name in reached.imports)}
    versions = {name: _version_or_status(name, home) for name in packages} | reached.libraries
    libraries = {name: version for name, version in versions.items() if version != OWN}
    own = [name for name in reached.imports if versions[name.partition(".")[0]] == OWN]
    # `import a.b` imports a first.
    wanted = {name.rsplit(".", n)[0] for name in own for n in range(name.count(".") + 1)}
    unseen = frozenset(name for name in wanted if _exists(name, home))
    key = digest(values, libraries, sorted(unseen), files)
    return Snapshot(
        key, code, home.folders, payload, "", stand_ins | reached.modules, libraries, unseen, files
    )
