"""Declare a Python function as a method, and load a file of such functions."""

import traceback
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from mcframe.errors import InputError, Location
from mcframe.fingerprint import digest
from mcframe.methods.base import Tail
from mcframe.methods.registry import RESERVED
from mcframe.paths import user_path
from mcframe.plugins.plugin import PluginFunction, declare_plugin
from mcframe.plugins.user_code.imports import ImportScope
from mcframe.plugins.user_code.snapshot import PLUGIN_FILE, UserCode

Function = TypeVar("Function", bound=Callable[..., Any])
loaded_plugins: dict[str, PluginFunction] = {}
# The import scopes of the plug-in files that are being run.
_loading: list[ImportScope] = []


def method(
    name: str | None = None,
    *,
    tail: Tail | None = "left",
    statistics: Sequence[str] | Mapping[str, Tail | None] | None = None,
    pvalue: bool = True,
    null: str = "no cointegration",
    batched: bool = False,
    unbalanced: bool = False,
    files: str | Path | Sequence[str | Path] = (),
) -> Callable[[Function], Function]:
    """A decorator that makes `function(y, x, **options)` a method that designs can name.

    y is (T, N) and x is (T, N, K); with `batched`, both have replications as a new first axis.
    The function returns `(value, pvalue)`, or the value alone if `pvalue` is false or `tail` is
    None. With several `statistics` it returns a dict of those. A parameter called `rng`
    receives the replication's own generator. `files` are the files or folders that the function
    reads while it runs, so that a change to them is seen. With `unbalanced`, it also takes panels
    that are NaN outside each unit's span.
    """
    if callable(name):
        raise InputError("write the decorator with brackets: @mcframe.method(tail=...)")

    def register(function: Function) -> Function:
        called = name or function.__name__
        if called in RESERVED:
            raise InputError(f"'{called}' is a bundled method: give the plug-in another name")
        names = tuple(map(str, [files] if isinstance(files, str | Path) else files))
        code = UserCode(function, _loading[-1] if _loading else ImportScope(), names)
        loaded_plugins[called] = declare_plugin(
            code, called, statistics, tail, pvalue, null, batched, unbalanced
        )
        return function

    return register


def load_plugin(path: str | Path) -> None:
    """Run a Python file, whose `@mcframe.method` functions then become methods."""
    path = user_path(path)
    if not path.is_file():
        raise InputError(f"there is no plug-in file '{path}'")
    module = ModuleType(PLUGIN_FILE + digest(str(path.resolve()))[:8])
    module.__file__ = str(path.resolve())
    before = dict(loaded_plugins)
    _loading.append(ImportScope([str(path.resolve().parent)], {module.__name__: module}))
    try:
        with _loading[-1].entered():
            exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        lines = [
            f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)
        ]
        where = Location(str(path), lines[-1] if lines else getattr(error, "lineno", None))
        raise InputError(
            f"the plug-in failed to load: {type(error).__name__}: {error}", where
        ) from error
    finally:
        _loading.pop()
    if all(before.get(name) is plugin for name, plugin in loaded_plugins.items()):
        raise InputError(f"{path} defines no method: decorate a function with @mcframe.method(...)")


def plugin_names() -> list[str]:
    return list(loaded_plugins)
