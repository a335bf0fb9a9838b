"""Ctrl-C and SIGTERM that stop the program wherever they arrive.

Python raises KeyboardInterrupt in whatever code is running. A callback from C or a `__del__` drops
it, and ctypes turns it into another exception. So a stop is remembered, and raised until it is
obeyed.
"""

import _thread
import inspect
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

REPEAT_SECONDS = 0.02
# Cut short, these leave a lock held, or a module or numba's tables half filled, for the rest of
# the process. They are brief, so the stop waits for them. If these names change, a stop is still
# obeyed, only without waiting.
FRAGILE = ("importlib._bootstrap", "llvmlite.binding", "numba.core.event")
FRAGILE_IN_NUMBA = ("refresh", "install_registry")


class Terminated(KeyboardInterrupt):
    """SIGTERM, raised so that it unwinds as Ctrl-C does."""


def _module(frame: FrameType | None) -> str:
    return str(frame.f_globals.get("__name__")) if frame else ""


def _fragile_calls(frame: FrameType | None) -> int:
    count = 0
    while frame:
        module = _module(frame)
        in_numba = module.startswith("numba.") and frame.f_code.co_name in FRAGILE_IN_NUMBA
        if in_numba or module.startswith(FRAGILE):
            count += 1
        frame = frame.f_back
    return count


def _unwinding() -> bool:
    """Whether the running code is cleaning up after a stop."""
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


class _Handler:
    def __init__(self) -> None:
        self.stop: type[KeyboardInterrupt] | None = None
        self.left = threading.Event()
        self.leaving = self._repeated = False
        self._number = int(signal.SIGINT)
        # The caller may itself be a module that is being imported.
        self._fragile_outside = _fragile_calls(inspect.currentframe())

    def __call__(self, number: int, frame: FrameType | None) -> None:
        repeated = self._repeated
        self._repeated = False
        insisted = self.stop is not None and not repeated
        self._number = number
        self.stop = Terminated if number == signal.SIGTERM else KeyboardInterrupt
        # Raised on the way into or out of the block, it would leave this handler in place.
        if self.leaving or _module(frame) in (__name__, "contextlib"):
            return
        must_wait = _fragile_calls(frame) > self._fragile_outside or (repeated and _unwinding())
        if insisted or not must_wait:
            raise self.stop

    def repeat(self) -> None:
        while not self.left.wait(REPEAT_SECONDS):
            if self.stop:
                self._repeated = True
                _thread.interrupt_main(signal.Signals(self._number))


@contextmanager
def _installed() -> Iterator[_Handler]:
    """The handler of an enclosing block, or else a new one."""
    enclosing = signal.getsignal(signal.SIGTERM)
    if isinstance(enclosing, _Handler):
        yield enclosing
        return
    handler = _Handler()
    report = sys.unraisablehook

    def report_all_but_stops(dropped: Any) -> None:
        if not issubclass(dropped.exc_type, KeyboardInterrupt):
            report(dropped)

    # A program that ignores Ctrl-C, or handles it in its own way, goes on doing so.
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    numbers = [signal.SIGINT, signal.SIGTERM] if usual else [signal.SIGTERM]
    repeater = threading.Thread(target=handler.repeat, daemon=True)
    repeater.start()
    previous = {number: signal.signal(number, handler) for number in numbers}
    sys.unraisablehook = report_all_but_stops
    try:
        yield handler
    finally:
        handler.leaving = True
        handler.left.set()
        repeater.join()
        sys.unraisablehook = report
        for number, earlier in previous.items():
            signal.signal(number, earlier or signal.SIG_DFL)


@contextmanager
def stop_on_signals() -> Iterator[None]:
    """After Ctrl-C the block ends in KeyboardInterrupt, and after SIGTERM in Terminated, whatever
    the code inside makes of it. Blocks may be nested, and this also serves as a decorator."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    with _installed() as handler:
        try:
            yield
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt) or not handler.stop:
                raise
    if handler.stop:
        raise handler.stop from None
