"""Pickle the user's functions, classes and modules by value, and libraries by name."""

import builtins
import dis
import functools
import io
import pickle
import re
import sys
import threading
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import resolve_name
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from mcframe.plugins.user_code.libraries import namespace_of, version_of

# With these, code can reach what it does not name, so its whole module goes along.
INTROSPECTION = {
    "globals",
    "eval",
    "exec",
    "modules",
    "__subclasses__",
    "dataclass",
    "get_type_hints",
}
LOCKS = {type(make()): make for make in (threading.Lock, threading.RLock)}
CACHED_FUNCTION = type(functools.cache(len))
PLACE_OF_MODULE = ("__package__", "__file__", "__path__")
SET_BY_PYTHON = {
    *PLACE_OF_MODULE, "__name__", "__doc__", "__builtins__", "__cached__", "__loader__", "__spec__",
    "__annotations__", "__warningregistry__",
}  # fmt: skip


@dataclass
class Dependencies:
    """What a pickle leads to: the user's modules, the libraries' versions, and the modules that
    its functions import when they are called."""

    modules: dict[str, ModuleType] = field(default_factory=dict)
    libraries: dict[str, str] = field(default_factory=dict)
    imports: set[str] = field(default_factory=set)
    # Of modules that go along whole, although no code holds the module itself.
    namespaces: dict[str, dict[str, Any]] = field(default_factory=dict)


@dataclass(eq=False)
class _Globals:
    """Stands for one module's namespace, which its functions go on sharing when unpickled."""

    namespace: dict[str, Any]


def _make_module(name: str) -> ModuleType:
    module = ModuleType(name)
    # Imports from compiled code look for these among the caller's globals.
    vars(module)["__builtins__"] = vars(builtins)
    return module


def _make_function(
    code: CodeType, module: ModuleType, cells: tuple[CellType, ...] | None
) -> FunctionType:
    return FunctionType(code, vars(module), None, None, cells)


def _fill_function(function: FunctionType, state: tuple[Any, ...]) -> None:
    attributes, used, _submodules = state
    function.__globals__.update(used)
    for name, value in attributes.items():
        setattr(function, name, value)


def _make_cell() -> CellType:
    return CellType()


def _fill_cell(cell: CellType, state: list[Any]) -> None:
    if state:
        cell.cell_contents = state[0]


def _identity(value: Any) -> Any:
    return value


def _import_attribute(module: str, name: str) -> Any:
    return getattr(import_module(module), name)


def _make_cached_function(function: FunctionType, options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


def _make_compiled_function(
    function: FunctionType, signatures: list[Any], options: dict[str, Any]
) -> Any:
    return import_module("numba").jit(signatures or None, **options)(function)


def _nested_code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested_code_objects(constant)


def _names_and_imports(function: FunctionType) -> tuple[list[str], set[str]]:
    """The globals that it reads, and the modules that it may import."""
    names: dict[str, None] = {}
    imports = set()
    for code in _nested_code_objects(function.__code__):
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for position, step in enumerate(steps):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS"):
                names[step.argval] = None
            elif step.opname == "IMPORT_NAME":
                level, members = (earlier.argval for earlier in steps[position - 2 : position])
                with suppress(ImportError):
                    module = resolve_name(
                        "." * level + step.argval, function.__globals__.get("__package__")
                    )
                    imports |= {module, *(f"{module}.{member}" for member in members or ())}
    return list(names), imports


def _named_in_text(function: FunctionType, names: list[str]) -> list[str]:
    """Formulas and queries, as in statsmodels and pandas, look up the caller's globals."""
    constants = [
        c
        for code in _nested_code_objects(function.__code__)
        for c in code.co_consts
        if c is not function.__doc__
    ]
    values = [*constants, *(function.__defaults__ or ()), *map(function.__globals__.get, names)]
    items: list[Any] = []
    for value in values:
        if isinstance(value, list | tuple):
            items += value
        elif isinstance(value, dict):
            items += value.values()
        else:
            items.append(value)
    texts = (item for item in items if isinstance(item, str))
    return [
        word for text in texts if re.search(r"[~@(]", text) for word in re.findall(r"\w+", text)
    ]


def _members(namespace: dict[str, Any]) -> dict[str, Any]:
    """By name, since `from module import *` binds them in no fixed order."""
    return {name: namespace[name] for name in sorted(namespace) if name not in SET_BY_PYTHON}


class CodePickler(cloudpickle.Pickler):
    def __init__(self, file: Any, reached: Dependencies, root: Any) -> None:
        super().__init__(file)
        self.reached, self.root = reached, root
        self.registered = ExitStack()
        self._globals: dict[int, _Globals] = {}
        self._members: dict[str, dict[int, str]] = {}

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, _Globals):
            return self._reduce_globals(value.namespace)
        if isinstance(value, ModuleType):
            return self._reduce_module(value)
        if isinstance(value, FunctionType | type) and self._in_library(value):
            return NotImplemented
        if isinstance(value, FunctionType):
            return self._reduce_function(value)
        if isinstance(value, type):
            if value.__module__ == "builtins":
                return super().reducer_override(value)
            return self._reduce_class(value)
        if isinstance(value, CellType):
            return _make_cell, (), _cell_contents(value), None, None, _fill_cell
        return self._reduce_instance(value)

    def _is_library(self, module: str | None) -> bool:
        version = version_of(module)
        if module and version:
            self.reached.libraries[module.partition(".")[0]] = version
            return True
        return False

    def _in_library(self, value: Any) -> bool:
        """Whether it can be had by its name. The plug-in itself never is: workers may lack it."""
        found: Any = sys.modules.get(getattr(value, "__module__", None) or "")
        for name in getattr(value, "__qualname__", "").split("."):
            found = getattr(found, name, None)
        return found is value and value is not self.root and self._is_library(value.__module__)

    def _shared_globals(self, namespace: dict[str, Any]) -> _Globals:
        return self._globals.setdefault(id(namespace), _Globals(namespace))

    def _reduce_globals(self, namespace: dict[str, Any]) -> Any:
        place = {name: namespace[name] for name in PLACE_OF_MODULE if name in namespace}
        if "__path__" in place:
            place["__path__"] = list(place["__path__"])
        return _make_module, (namespace.get("__name__", "__main__"),), place

    def _reduce_module(self, module: ModuleType) -> Any:
        if self._is_library(module.__name__):
            return import_module, (module.__name__,)
        self.reached.modules[module.__name__] = module
        return _identity, (self._shared_globals(vars(module)),), _members(vars(module))

    def _reduce_function(self, function: FunctionType) -> Any:
        namespace = function.__globals__
        used = {}
        home: Any = sys.modules.get(namespace.get("__name__", ""))
        in_library = getattr(home, "__dict__", None) is namespace and self._is_library(
            home.__name__
        )
        if not in_library or function is self.root:
            home = self._shared_globals(namespace)
            names, imports = _names_and_imports(function)
            names += _named_in_text(function, names)
            used = {name: namespace[name] for name in names if name in namespace}
            if any(
                INTROSPECTION.intersection(code.co_names)
                for code in _nested_code_objects(function.__code__)
            ):
                used |= _members(namespace)
                self.reached.namespaces[namespace.get("__name__", "")] = namespace
            self.reached.imports |= imports
        attributes = ("__defaults__", "__kwdefaults__", "__dict__", "__name__", "__qualname__")
        state = (
            {name: getattr(function, name) for name in attributes},
            used,
            self._submodules(function, used),
        )
        return (
            _make_function,
            (function.__code__, home, function.__closure__),
            state,
            None,
            None,
            _fill_function,
        )

    def _submodules(self, function: FunctionType, used: dict[str, Any]) -> list[ModuleType]:
        """`import scipy.stats` binds scipy alone, and a worker must import the rest too."""
        words = {word for code in _nested_code_objects(function.__code__) for word in code.co_names}
        enclosed = (value for cell in function.__closure__ or () for value in _cell_contents(cell))
        found = [value for value in (*used.values(), *enclosed) if isinstance(value, ModuleType)]
        for module in found:
            members = (vars(module).get(word) for word in sorted(words))
            found += [m for m in members if isinstance(m, ModuleType) and m not in found]
        return found

    def _reduce_class(self, kind: type) -> Any:
        module = sys.modules.get(kind.__module__)
        if (
            module
            and kind.__module__ not in cloudpickle.list_registry_pickle_by_value()
            and not version_of(kind.__module__)
        ):
            cloudpickle.register_pickle_by_value(module)
            self.registered.callback(cloudpickle.unregister_pickle_by_value, module)
        return super().reducer_override(kind)

    def _reduce_instance(self, value: Any) -> Any:
        kind = type(value)
        if kind is weakref.WeakKeyDictionary:
            return kind, (dict(value),)
        if kind in LOCKS:
            return LOCKS[kind], ()
        if not self._is_library(kind.__module__):
            return NotImplemented
        if kind is CACHED_FUNCTION and not self._in_library(value):
            return _make_cached_function, (value.__wrapped__, value.cache_parameters())
        if kind.__name__ == "CPUDispatcher" and not self._in_library(value):
            # Private to numba, with no public twin. If it goes, the plug-in cannot be pickled,
            # and so runs in this process alone.
            signatures = [] if value._can_compile else value.nopython_signatures
            return _make_compiled_function, (
                value.py_func,
                signatures,
                value.targetoptions | {"locals": value.locals},
            )
        # Such as scipy.stats.norm, whose state holds NumPy's global random generator.
        parts = kind.__module__.split(".")
        packages = [".".join(parts[:n]) for n in range(len(parts), 0, -1)]
        goes_by_name = callable(value) and _goes_by_name(value)
        if goes_by_name:
            if self._in_library(value):
                return NotImplemented
            packages = [
                "numpy",
                "scipy.special",
                getattr(value, "__module__", ""),
                *sorted(sys.modules),
            ]
        for package in packages:
            name = self._members_of(package).get(id(value))
            if name and self._is_library(package):
                return _import_attribute, (package, name)
        if goes_by_name:
            raise pickle.PicklingError(
                f"{value!r:.80} is compiled code, and of no installed library"
            )
        return NotImplemented

    def _members_of(self, module: str) -> dict[int, str]:
        if module not in self._members:
            members = namespace_of(sys.modules.get(module))
            self._members[module] = {id(value): name for name, value in list(members.items())}
        return self._members[module]


def _cell_contents(cell: CellType) -> list[Any]:
    with suppress(ValueError):
        return [cell.cell_contents]
    return []


def _goes_by_name(value: Any) -> bool:
    with suppress(TypeError, pickle.PicklingError):
        return isinstance(value.__reduce_ex__(pickle.HIGHEST_PROTOCOL), str)
    return type(value).__name__ == "ufunc"


def pickle_function(
    root: Any, modules: dict[str, ModuleType], namespaces: dict[str, dict[str, Any]]
) -> bytes:
    """The function and its modules. Of each namespace, the module gets what has been reached."""
    file = io.BytesIO()
    pickler = CodePickler(file, Dependencies(), root)
    with pickler.registered:
        pickler.dump(
            (root, {name: pickler._shared_globals(n) for name, n in namespaces.items()} | modules)
        )
    return file.getvalue()
