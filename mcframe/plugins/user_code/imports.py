"""Imports as a plug-in sees them: its own modules, apart from those of any other plug-in."""

import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from mcframe.plugins.user_code.libraries import is_library, is_library_at, namespace_of

# sys.modules belongs to the whole process, and a Dask worker may have several threads.
_one_at_a_time = threading.RLock()


class UnseenImport(BaseException):
    """A running plug-in imports a module of the user's that its key does not cover yet. It is no
    Exception, so that the plug-in's own `except` lets it through."""

    def __init__(self, module: str, file: str | None) -> None:
        super().__init__(module, file)
        self.module, self.file = module, file


class _FromSource(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        # Python's cache misses an edit that keeps the file's length, within the same second.
        return self.source_to_code(self.get_data(self.path), self.path)


@dataclass
class ImportScope:
    """Where one plug-in imports from. `folders` are searched first, and `modules` are the user's
    modules loaded so far."""

    folders: list[str] = field(default_factory=list)
    modules: dict[str, ModuleType] = field(default_factory=dict)

    def copy(self) -> "ImportScope":
        return ImportScope(list(self.folders), dict(self.modules))

    def find(self, name: str, path: Sequence[str] | None = None) -> ModuleSpec | None:
        """Where an import of this name would lead. Nothing is run."""
        beside = None
        if path is None and name not in sys.stdlib_module_names:
            beside = PathFinder.find_spec(name, self.folders)
        # A mere folder of that name does not hide a library, nor does the plug-in's own file.
        files = {namespace_of(m).get("__file__") for n, m in self.modules.items() if n != name}
        if beside and beside.origin and beside.origin not in files:
            return beside
        for finder in sys.meta_path:
            if not hasattr(finder, "find_spec") or isinstance(finder, _Finder):
                continue
            spec = finder.find_spec(name, path)
            if spec:
                return spec
        return beside

    @contextmanager
    def entered(self, unseen: frozenset[str] | None = None) -> Iterator[None]:
        """Within it these modules can be imported, and further ones of the user's join them.

        With `unseen`, no further one can: its import raises UnseenImport. That set names those
        that exist for certain, since a worker on another machine may not have their files.
        """
        with _one_at_a_time:
            hidden = set(self.modules)
            if unseen is not None:
                hidden.update(_loaded_user_modules())
            before = {name: sys.modules.pop(name) for name in hidden if name in sys.modules}
            sys.modules.update(self.modules)
            finder = _Finder(self, unseen)
            sys.meta_path.insert(0, finder)
            try:
                yield
                finder.load_lazy_modules()
            finally:
                sys.meta_path.remove(finder)
                for name in {*self.modules, *finder.found} & sys.modules.keys():
                    self.modules[name] = sys.modules.pop(name)
                sys.modules.update(before)


def _loaded_user_modules() -> list[str]:
    names = list(sys.modules)
    own = {
        name
        for name in names
        if "." not in name
        and name not in sys.stdlib_module_names
        and namespace_of(sys.modules.get(name)).get("__spec__")
        and not name.startswith("__")
        and not is_library(name)
    }
    return [name for name in names if name.partition(".")[0] in own]


class _Finder:
    def __init__(self, home: ImportScope, unseen: frozenset[str] | None) -> None:
        self.home, self.unseen = home, unseen
        self.found: list[str] = []
        self._searching: set[str] = set()

    def load_lazy_modules(self) -> None:
        """A lazy module of the user's must load while the modules beside it can be found."""
        for name in self.found:  # The list grows as they import further ones.
            getattr(sys.modules.get(name), "__dict__", None)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        # Another library's hook may answer our question by asking all the other hooks in turn.
        if name in self._searching:
            return None
        self._searching.add(name)
        try:
            return self._find_user_module(name, path)
        finally:
            self._searching.remove(name)

    def _find_user_module(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        top, inside, _ = name.partition(".")
        if inside and is_library(top):
            return None
        spec = self.home.find(name, path)
        if spec and not inside and is_library_at(spec):
            return None
        if self.unseen is not None and (spec or name in self.unseen):
            raise UnseenImport(name, spec.origin if spec else None)
        if spec:
            self.found.append(name)
            if type(spec.loader) is SourceFileLoader:
                spec.loader = _FromSource(name, str(spec.origin))
        return spec


def folder_above(module: str, file: str) -> str:
    """The folder from which a module in this file can be imported by that name."""
    depth = module.count(".")
    if Path(file).stem == "__init__":
        depth += 1
    return str(Path(file).parents[depth])
