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
    """Make your own function a method that designs and `mcframe.test` can use.

    This is a decorator for a function `f(y, x, **options)`. `y` has the shape (T, N), and `x`
    has the shape (T, N, K). Leave `x` out for a test of one variable. Further parameters are
    the method's options, but a parameter called `rng` receives the replication's own NumPy
    generator.

    The function returns `(value, pvalue)`, or the value alone if `pvalue` is false or `tail` is
    `None`. With several `statistics`, it returns a dict of those. See docs/plugins.md.

    Parameters
    ----------
    name : str, optional
        The name of the method. The default is the name of the function.
    tail : str or None, default "left"
        The tail in which the test rejects: `"left"`, `"right"` or `"both"`. Give `None` for an
        estimator.
    statistics : list of str or dict, optional
        The names of the statistics, or a dict from their names to their tails. The default is
        one statistic, called `"stat"`.
    pvalue : bool, default True
        Whether the function returns a p-value with each value.
    null : str, default "no cointegration"
        The null hypothesis. `mcframe.compare` ranks together only tests with the same one.
    batched : bool, default False
        Whether the function takes R replications at once. `y` is then (R, T, N), `x` is (R, T,
        N, K), and each result has the length R.
    unbalanced : bool, default False
        Whether the function also takes unbalanced panels, which are NaN outside each unit's
        span.
    files : str, Path or list of them, default ()
        The files or folders that the function reads while it runs. After a change to them,
        stored results are computed again.

    Returns
    -------
    callable
        The decorator. It registers the function, and returns the function unchanged.

    Raises
    ------
    InputError
        If the name is reserved for a bundled method, or the decorator is written without
        brackets.

    Examples
    --------
    >>> import mcframe
    >>> @mcframe.method(tail=None)
    ... def mean_of_y(y):
    ...     return y.mean()
    >>> panel = mcframe.sample("examples-share", set={"share": 1, "N": 5, "T": 60})
    >>> result = mcframe.test("mean_of_y", panel, y="y", unit="unit", time="time")
    >>> result.statistics[["value"]].round(3)
          value
    stat  0.853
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
    """Run a Python file that defines your own methods.

    Each function in the file that has the decorator `mcframe.method` becomes a method. Nothing
    is returned. See docs/plugins.md.

    Parameters
    ----------
    path : str or Path
        The Python file.

    Raises
    ------
    InputError
        If the file does not exist, fails to run, or defines no method.

    Examples
    --------
    >>> import mcframe
    >>> lines = [
    ...     "import mcframe",
    ...     "@mcframe.method(tail=None)",
    ...     "def periods(y): return len(y)",
    ... ]
    >>> with open("mine.py", "w") as file:
    ...     for line in lines:
    ...         print(line, file=file)
    >>> mcframe.load_plugin("mine.py")
    >>> panel = mcframe.sample("examples-share", set={"share": 1, "N": 5, "T": 60})
    >>> result = mcframe.test("periods", panel, y="y", unit="unit", time="time")
    >>> result.statistics["value"].tolist()
    [60.0]
    """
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
