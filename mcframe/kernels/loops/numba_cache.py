"""The cache on disk, built on numba's private cache classes. Any release of numba may change
those, so compiler.py does without this module if importing or using it fails."""

import io
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

from mcframe.kernels.cache import CHOOSE_A_FOLDER, cache_folder, cache_tag, is_intact, with_checksum

log = logging.getLogger("mcframe")


class _Locator(caching._CacheLocator):
    """Tells numba where a kernel's files are. Its own locators test a folder with tempfile, which
    on Windows never returns from one that cannot be written."""

    def __init__(self, folder: Path, line: int) -> None:
        self.folder, self.line = folder, line

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator | None":
        folder = cache_folder(numba.config.CACHE_DIR)
        if folder is None:
            return None
        return cls(folder, function.__code__.co_firstlineno)

    def ensure_cache_path(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self.folder)

    def get_source_stamp(self) -> str:
        return cache_tag()

    def get_disambiguator(self) -> str:
        return str(self.line)


class _LocatedCache(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _CheckedFiles(caching.IndexDataCacheFile):
    """One kernel's index and machine code. A damaged file counts as missing, and is written anew:
    numba would raise on it for good, or run whatever it holds."""

    def load(self, key: Any) -> Any:
        # The index is written first. If the disk then fills, it points at older code.
        made_for, code = super().load(key) or (None, None)
        return code if made_for == (numba.__version__, key) else None

    def save(self, key: Any, code: Any) -> None:
        super().save(key, ((numba.__version__, key), code))

    def _load_index(self) -> Any:
        return super()._load_index() if is_intact(Path(self._index_path)) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if is_intact(Path(self._data_path(name))) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(path) as file:
            file.write(with_checksum(content.getvalue()))


class _OptionalCache(caching.FunctionCache):
    """The cache only saves time, so no fault in it may fail a computation."""

    _impl_class = _LocatedCache
    warned = False

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            return super().load_overload(*arguments, **keywords)
        except Exception:  # Such as the pickles of another numba.
            return None

    def save_overload(self, *arguments: Any, **keywords: Any) -> None:
        try:
            super().save_overload(*arguments, **keywords)
        except Exception as error:
            if not _OptionalCache.warned:
                _OptionalCache.warned = True
                log.warning(
                    "The kernels cannot be cached in %s: %s. %s",
                    self.cache_path,
                    error,
                    CHOOSE_A_FOLDER,
                )


def attach_cache(compiled: Any) -> None:
    """Make a compiled function use the cache. Raises if numba no longer works as presumed here."""
    # Under other names, these two would escape the guards of _OptionalCache.
    for name in ("load_overload", "save_overload"):
        if not hasattr(compiled._cache, name):
            raise AttributeError(f"numba's caches have no {name}")
    with suppress(RuntimeError, OSError):  # No folder is writable.
        compiled._cache = _OptionalCache(compiled.py_func)
