"""A stop is obeyed, whatever the code in which it arrives makes of it."""

import ctypes
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import pytest
from faults import wait_for
from helpers import command, write_design

import mcframe
from mcframe.engine import signals
from mcframe.engine.signals import REPEAT_SECONDS, Terminated, stop_on_signals


@pytest.fixture(autouse=True)
def _usual_ctrl_c():
    """A shell starts its background jobs with Ctrl-C ignored."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


def in_a_callback(number):
    ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(number))()


def in_a_finalizer(number):
    class Garbage:
        def __del__(self):
            signal.raise_signal(number)

    Garbage()


def swallowed(number):
    with suppress(BaseException):
        signal.raise_signal(number)


def turned_into_an_error(number):
    try:
        signal.raise_signal(number)
    except KeyboardInterrupt:
        raise RuntimeError("no compiled object yet") from None


@pytest.mark.parametrize("lose", [in_a_callback, in_a_finalizer, swallowed, turned_into_an_error])
@pytest.mark.parametrize(
    ("number", "stop"), [(signal.SIGINT, KeyboardInterrupt), (signal.SIGTERM, Terminated)]
)
def test_a_lost_stop_is_raised_again_in_silence(lose, number, stop, monkeypatch):
    reported, went_on = [], False
    monkeypatch.setattr(sys, "unraisablehook", reported.append)
    before = signal.getsignal(number), sys.unraisablehook, set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt) as caught, stop_on_signals():
        lose(number)
        with suppress(AssertionError):
            wait_for(lambda: False, "the stop", 10)
        went_on = True
    assert (caught.type, went_on, reported) == (stop, False, [])
    assert (signal.getsignal(number), sys.unraisablehook) == before[:2]
    assert set(threading.enumerate()) <= before[2]


def test_cleaning_up_is_cut_short_only_by_a_second_ctrl_c():
    steps = []
    with pytest.raises(KeyboardInterrupt), stop_on_signals():
        try:
            signal.raise_signal(signal.SIGINT)
        finally:
            time.sleep(5 * REPEAT_SECONDS)
            steps.append("waited")
            # One of them may be taken for a repeat of the first.
            signal.raise_signal(signal.SIGINT)
            signal.raise_signal(signal.SIGINT)
            steps.append("went on")
    assert steps == ["waited"]


def test_a_generator_that_a_stop_closes_finishes_its_cleaning_up():
    steps = []

    def results():
        try:
            yield
        finally:
            time.sleep(5 * REPEAT_SECONDS)
            steps.append("ended the workers")

    with pytest.raises(KeyboardInterrupt), stop_on_signals(), closing(results()) as arriving:
        next(arriving)
        signal.raise_signal(signal.SIGINT)
    assert steps == ["ended the workers"]


def test_a_stop_leaves_no_module_half_imported(monkeypatch):
    Path("interrupted.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)\nend = 1")
    monkeypatch.syspath_prepend(Path.cwd())
    with pytest.raises(KeyboardInterrupt), stop_on_signals():
        __import__("interrupted")
    assert sys.modules.pop("interrupted").end == 1


def test_a_stop_is_obeyed_at_once_if_the_fragile_modules_get_other_names(monkeypatch):
    monkeypatch.setattr(signals, "FRAGILE", ("renamed",))
    Path("cut_short.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)")
    monkeypatch.syspath_prepend(Path.cwd())
    with pytest.raises(KeyboardInterrupt), stop_on_signals():
        __import__("cut_short")
    assert "cut_short" not in sys.modules


def test_an_ignored_ctrl_c_stays_ignored():
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with stop_on_signals():
        assert signal.getsignal(signal.SIGINT) is signal.SIG_IGN


def test_a_run_may_be_in_another_thread():
    with ThreadPoolExecutor() as pool:
        assert pool.submit(mcframe.run, write_design("."), jobs=1).result().finished


def test_a_stop_that_becomes_an_error_is_not_stored_as_a_failure():
    pending = Path("pending")
    pending.touch()

    @mcframe.method(tail=None)
    def interrupted(y):
        if pending.exists():
            pending.unlink()
            turned_into_an_error(signal.SIGINT)
        return 1.0

    design = write_design(
        ".",
        ("westerlund: {lags: 1, leads: 1, trend: c}", "interrupted:"),
        ("rejection: {level: 0.05}", "mean:"),
    )
    with pytest.raises(KeyboardInterrupt):
        mcframe.run(design, reps=5, jobs=1, out="out")
    assert mcframe.run(design, reps=5, jobs=1, out="out").summary.failed.sum() == 0


# Ctrl-C at the moment when LLVM calls back into Python with a kernel's machine code.
IN_THE_COMPILER = """
import signal
import mcframe
from numba.core.codegen import JITCodeLibrary

usual = JITCodeLibrary._object_compiled_hook
pending = [signal.SIGINT]

def interrupted(*arguments):
    if pending:
        signal.raise_signal(pending.pop())
    usual(*arguments)

JITCodeLibrary._object_compiled_hook = interrupted

@mcframe.method(tail=None)
def unused(y):
    return 0.0
"""


def test_ctrl_c_in_the_compiler_stops_a_command():
    Path("watch.py").write_text(IN_THE_COMPILER)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(Path("cache").resolve())}
    done = command("check", write_design("."), "--plugin", "watch.py", env=environment)
    assert (done.returncode, done.stdout) == (130, "")
    assert "Traceback" not in done.stderr
