"""Other people's readers, whose failures become one message."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import Any

from mcframe.errors import InputError


@contextmanager
def translate_reader_errors(source: str, kind: str, quiet: bool = True) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore") if quiet else nullcontext():
            yield
    except InputError:
        raise
    except BaseException as error:
        # A panic of a reader written in Rust is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"cannot read {source} as {kind}: {error}") from None


def import_optional_reader(module: str, source: str, kind: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{source} is {kind}, which needs {module.partition('.')[0]}. "
            "Install it with the extra 'formats': pip install 'mcframe[formats]'"
        ) from None
