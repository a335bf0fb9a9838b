"""A progress bar on a terminal, and a line for every tenth of the work in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import typer

from mcframe.cli.options import say
from mcframe.engine.signals import Terminated, stop_on_signals


def exit_code(stop: KeyboardInterrupt) -> int:
    """As a shell reports a program that the signal ended."""
    return 143 if isinstance(stop, Terminated) else 130


@contextmanager
def showing_progress(
    name: str, resumes: bool = True, after: float = 0
) -> Iterator[Callable[[float, int, int], None]]:
    """Also turns Ctrl-C and SIGTERM into a message and the usual exit code. Nothing is shown for
    the first `after` seconds."""
    bar: Any = None
    started, tenths = time.monotonic(), -1

    def show(share: float, done: int, wanted: int) -> None:
        nonlocal bar, tenths
        if time.monotonic() - started < after:
            return
        counts = f"{done:,} of {wanted:,} results"
        if not sys.stderr.isatty():
            if int(10 * share) != tenths:
                tenths = int(10 * share)
                say(f"{name}: {share:4.0%}, {counts}, {time.monotonic() - started:.0f} s")
            return
        if bar is None:
            bar = stack.enter_context(_bar())
            bar.add_task(name, total=1, counts=counts)
        bar.update(bar.task_ids[0], completed=share, counts=counts)

    try:
        with stop_on_signals(), ExitStack() as stack:
            yield show
    except KeyboardInterrupt as stop:
        kept = " What was finished is kept, and the same command carries on from there."
        say("Interrupted." + kept * resumes)
        raise typer.Exit(exit_code(stop)) from None


def _bar() -> Any:
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.fields[counts]}"),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=Console(stderr=True),
        refresh_per_second=4,
        redirect_stdout=False,
    )
