"""The warnings that a method gives, kept apart by thread: `warnings.catch_warnings` is global."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_lock, _filters = threading.Lock(), ExitStack()
# By thread, a list of messages for each block that it is in.
_blocks: dict[int, list[list[str]]] = {}


def _catch_all() -> None:
    _filters.enter_context(warnings.catch_warnings())
    warnings.simplefilter("always")
    # These tell of the process and its history, and not of the panel.
    for category in (ImportWarning, ResourceWarning):
        warnings.simplefilter("ignore", category)
    show = warnings.showwarning

    def route(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
        own = _blocks.get(threading.get_ident())
        text = f"{category.__name__}: {message}"
        if not own:
            show(message, category, *place, **more)
        elif text not in own[-1]:
            own[-1].append(text)

    warnings.showwarning = route


@contextmanager
def caught_warnings() -> Iterator[list[str]]:
    """The distinct messages of this thread."""
    messages: list[str] = []
    thread = threading.get_ident()
    with _lock:
        if not _blocks:
            _catch_all()
        _blocks.setdefault(thread, []).append(messages)
    try:
        yield messages
    finally:
        with _lock:
            _blocks[thread].pop()
            if not _blocks[thread]:
                del _blocks[thread]
            if not _blocks:
                _filters.close()
