"""The one way in which loops are compiled and cached."""

import io
import logging
import multiprocessing
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

from mcframe.errors import RunError
from mcframe.kernels.cache import cache_folder, cache_tag, is_intact, with_checksum

Function = TypeVar("Function", bound=Callable[..., Any])
OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
CHOOSE_A_FOLDER = "Set the environment variable NUMBA_CACHE_DIR to a folder that you can write to."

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

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Such as the pickles of another numba.
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            if not _OptionalCache.warned:
                _OptionalCache.warned = True
                log.warning(
                    "The kernels cannot be cached in %s: %s. %s",
                    self.cache_path,
                    error,
                    CHOOSE_A_FOLDER,
                )


def _compile(function: Function, **options: bool) -> Any:
    if numba.config.DISABLE_JIT:
        raise RunError(
            "NUMBA_DISABLE_JIT is set, but mcframe's kernels work only when numba compiles them: "
            "remove that environment variable or set it to 0, and start mcframe or Python again"
        )
    return numba.njit(**OPTIONS, **options)(function)


def kernel(function: Function) -> Function:
    """Compile a loop that Python calls, and cache it on disk where a folder is writable."""
    # numba notices edits only in the kernel's own file. It names the cache after the function,
    # so the hash of the whole folder in that name keeps a changed callee from going unseen.
    function.__qualname__ += "_" + cache_tag()
    compiled = _compile(function)
    with suppress(RuntimeError, OSError):  # No folder is writable.
        compiled._cache = _OptionalCache(function)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, _compile(function, no_cpython_wrapper=True, forceinline=True))


class _CompileNotice(event.Listener):
    """Explains the wait, once per process. Loading from the cache raises no such event."""

    given = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if self.given or not module.startswith(__package__):
            return
        self.given = True
        if cache_folder(numba.config.CACHE_DIR) is not None:
            log.warning(
                "Compiling the kernels. This takes some seconds, once; they are then cached."
            )
        elif multiprocessing.parent_process() is None:  # A worker's parent has said it already.
            log.warning(
                "Compiling the kernels. This takes some seconds in every run, because neither "
                "mcframe's folder nor your cache folder can be written. %s",
                CHOOSE_A_FOLDER,
            )

    def on_end(self, compilation: Any) -> None:
        """The end needs no notice."""


event.register("numba:compile", _CompileNotice())
