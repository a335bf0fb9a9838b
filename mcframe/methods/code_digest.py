"""A hash of what a user's function does: its code, and all that it reaches by name.

A notebook's function has no file to hash, and the same walk serves functions that do.
"""

import hashlib
import inspect
import sys
import sysconfig
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from mcframe.fingerprint import PACKAGE, digest

LIBRARIES = [PACKAGE, *(Path(sysconfig.get_path(p)) for p in ("stdlib", "purelib", "platlib"))]


def function_digest(function: Callable[..., Any]) -> str:
    return digest(_describe(function, {}, getattr(function, "__module__", "")))


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _is_library(module: ModuleType | None) -> bool:
    file = getattr(module, "__file__", None)
    if file is None:
        return module is not None and module.__name__ in sys.builtin_module_names
    return any(Path(file).is_relative_to(folder) for folder in LIBRARIES)


def _version(module_name: str) -> list[str]:
    package = sys.modules.get(module_name.partition(".")[0])
    return [module_name, str(getattr(package, "__version__", ""))]


def _describe(value: Any, seen: dict[int, Any], home: str) -> Any:
    if value is None or isinstance(value, bool | int | float | complex | str | bytes):
        return repr(value)
    if id(value) in seen:
        return "seen"
    seen[id(value)] = value  # Kept alive, so that its id is not reused.

    def describe(other: Any) -> Any:
        return _describe(other, seen, home)

    if isinstance(value, list | tuple):
        return [describe(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(digest(_describe(item, dict(seen), home)) for item in value)
    if isinstance(value, dict):
        return [[describe(key), describe(item)] for key, item in value.items()]
    if isinstance(value, ModuleType):
        file = getattr(value, "__file__", None)
        if file is None or _is_library(value):
            return _version(value.__name__)
        return describe({k: v for k, v in vars(value).items() if not k.startswith("__")})
    if isinstance(value, partial):
        return describe([value.func, value.args, value.keywords])
    if isinstance(value, CodeType):
        return [value.co_code.hex(), value.co_names, value.co_varnames, describe(value.co_consts)]
    owner = getattr(
        value if isinstance(value, FunctionType | type) else type(value), "__module__", ""
    )
    theirs = owner != home and _is_library(sys.modules.get(owner))
    if isinstance(value, FunctionType | type) and theirs:
        return [*_version(owner), value.__qualname__, describe(getattr(value, "__wrapped__", None))]
    if isinstance(value, FunctionType):
        names = sorted({name for code in _codes(value.__code__) for name in code.co_names})
        used = {name: value.__globals__[name] for name in names if name in value.__globals__}
        enclosed = inspect.getclosurevars(value).nonlocals
        return describe([value.__code__, value.__defaults__, value.__kwdefaults__, used, enclosed])
    if isinstance(value, type):
        members = {k: v for k, v in vars(value).items() if callable(v) or not k.startswith("_")}
        return describe([value.__bases__, members])
    for wrapped in ("py_func", "__wrapped__", "__func__", "fget"):
        if callable(inner := getattr(value, wrapped, None)):
            return describe([inner, getattr(value, "__self__", None)])
    if not theirs:
        return describe([type(value), getattr(value, "__dict__", None)])
    try:
        return hashlib.sha256(cloudpickle.dumps(value)).hexdigest()
    except Exception:
        return type(value).__qualname__
