"""A command's progress, and what it says when it is stopped."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import typer

from mcframe.api.support.progress import ProgressDisplay
from mcframe.cli.options import say
from mcframe.engine.signals import Terminated, stop_on_signals


def exit_code(stop: KeyboardInterrupt) -> int:
    """As a shell reports a program that the signal ended."""
    return 143 if isinstance(stop, Terminated) else 130


@contextmanager
def showing_progress(
    name: str, resumes: bool = True, after: float = 0
) -> Iterator[ProgressDisplay]:
    """Also turns Ctrl-C and SIGTERM into a message and the usual exit code. Nothing is shown for
    the first `after` seconds."""
    try:
        with stop_on_signals(), closing(ProgressDisplay(name, after)) as display:
            yield display
    except KeyboardInterrupt as stop:
        kept = "What was finished is kept, and the same command carries on from there."
        say(f"Interrupted. {kept}" if resumes else "Interrupted.")
        raise typer.Exit(exit_code(stop)) from None
