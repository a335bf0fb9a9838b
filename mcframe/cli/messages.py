"""What commands write to standard error: progress, remarks, and why they stopped."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import typer

from mcframe.api.support.progress import ProgressDisplay
from mcframe.engine.signals import Terminated, stop_on_signals
from mcframe.errors import InputError


def print_to_stderr(message: str) -> None:
    """Everything but results goes to standard error."""
    print(message, file=sys.stderr)


def announce_plots(paths: Sequence[Path]) -> None:
    if not paths:
        print_to_stderr("This run has nothing to plot.")
        return
    first, *others = dict.fromkeys(path.suffix for path in paths)
    also = f", each also as {' and '.join(s[1:].upper() for s in others)}" if others else ""
    print_to_stderr(f"Plots{also}: {' '.join(str(path) for path in paths if path.suffix == first)}")


def refuse_methods_without_value(causes: dict[str, str]) -> None:
    if causes:
        raise InputError(
            "; ".join(f"{name} never gave a value ({cause})" for name, cause in causes.items())
        )


def exit_code(stop: KeyboardInterrupt) -> int:
    """As a shell reports a program that the signal ended."""
    return 143 if isinstance(stop, Terminated) else 130


@contextmanager
def show_progress(name: str, resumes: bool = True, after: float = 0) -> Iterator[ProgressDisplay]:
    """Also turns Ctrl-C and SIGTERM into a message and the usual exit code. Nothing is shown for
    the first `after` seconds."""
    try:
        with stop_on_signals(), closing(ProgressDisplay(name, after)) as display:
            yield display
    except KeyboardInterrupt as stop:
        kept = "What was finished is kept, and the same command carries on from there."
        print_to_stderr(f"Interrupted. {kept}" if resumes else "Interrupted.")
        raise typer.Exit(exit_code(stop)) from None
