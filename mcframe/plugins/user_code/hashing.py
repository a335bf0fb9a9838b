"""The hash of a value: that of its pickle, less what differs from one process to the next."""

import hashlib
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

from mcframe.plugins.user_code.pickling import CodePickler, Dependencies

CODE_PARTS = (
    "code", "consts", "names", "varnames", "freevars", "cellvars", "argcount", "kwonlyargcount",
    "flags", "exceptiontable",
)  # fmt: skip
# Set by Python or by pickling itself, and no part of what a class does.
BOOKKEEPING = {
    "__dict__", "__weakref__", "__module__", "__doc__", "__firstlineno__", "__slotnames__",
    "_abc_impl",
}  # fmt: skip


class _KeyPickler(CodePickler):
    """Leaves out file names, line numbers, the order of sets, and which texts are one object."""

    def persistent_id(self, value: Any) -> Any:
        kind = type(value)
        if kind in (str, bytes):
            return bytearray(ascii(value) if kind is str else value.hex(), "ascii")
        if kind is tuple:
            return ["tuple", *value]
        if kind in (set, frozenset):
            is_simple = all(type(item) in (str, int, float) for item in value)
            return ["set", *sorted(value, key=repr if is_simple else value_digest)]
        if kind is TypeVar:
            return [repr(value)]
        if kind is CodeType:
            return [getattr(value, f"co_{part}") for part in CODE_PARTS]
        return [str(value)] if kind.__module__.startswith("numba.core.typ") else None

    def _reduce_globals(self, namespace: dict[str, Any]) -> Any:
        return dict, ()

    def _submodules(self, function: FunctionType, used: dict[str, Any]) -> list[ModuleType]:
        return []

    def _reduce_class(self, kind: type) -> Any:
        members = {name: value for name, value in vars(kind).items() if name not in BOOKKEEPING}
        return dict, (), [kind.__qualname__, type(kind), kind.__bases__, members]


class _Hash:
    def __init__(self) -> None:
        self.state = hashlib.sha256()
        self.write = self.state.update


def value_digest(value: Any, reached: Dependencies | None = None, root: Any = None) -> str:
    file = _Hash()
    _KeyPickler(file, reached or Dependencies(), root).dump(value)
    return file.state.hexdigest()
