"""The one way in which loops are compiled and cached."""

import logging
import multiprocessing
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from mcframe.errors import RunError
from mcframe.kernels.cache import CHOOSE_A_FOLDER, cache_folder, cache_tag

Function = TypeVar("Function", bound=Callable[..., Any])
OPTIONS = {"nogil": True, "error_model": "numpy"}

log = logging.getLogger("mcframe")


def _options_that_numba_has(*names: str) -> dict[str, bool]:
    """For options that numba does not document. They only shorten the compilation."""
    try:
        from numba.core.registry import cpu_target

        return {name: True for name in names if hasattr(cpu_target.options, name)}
    except (ImportError, AttributeError):
        return {}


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
    compiled = _compile(function, **_options_that_numba_has("no_cfunc_wrapper"))
    try:
        from mcframe.kernels.loops.numba_cache import attach_cache

        attach_cache(compiled)
    except Exception:  # numba's private parts have changed, and the kernel runs uncached.
        _CompileNotice.can_cache = False
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options = _options_that_numba_has("no_cfunc_wrapper", "no_cpython_wrapper")
    return cast(Function, _compile(function, forceinline=True, **options))


class _CompileNotice(event.Listener):
    """Explains the wait, once per process. Loading from the cache raises no such event."""

    given = False
    can_cache = True

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if self.given or not module.startswith(__package__):
            return
        self.given = True
        has_folder = cache_folder(numba.config.CACHE_DIR) is not None
        if has_folder and self.can_cache:
            log.warning(
                "Compiling the kernels. This takes some seconds, once; they are then cached."
            )
        elif multiprocessing.parent_process() is not None:
            return  # A worker's parent has said it already.
        elif self.can_cache:
            log.warning(
                "Compiling the kernels. This takes some seconds in every run, because neither "
                "mcframe's folder nor your cache folder can be written. %s",
                CHOOSE_A_FOLDER,
            )
        else:
            log.warning(
                "Compiling the kernels. This takes some seconds in every run, because mcframe "
                "cannot use the cache of numba %s. An older numba or a newer mcframe may help.",
                numba.__version__,
            )

    def on_end(self, compilation: Any) -> None:
        """The end needs no notice."""


event.register("numba:compile", _CompileNotice())
