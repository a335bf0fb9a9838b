"""A progress bar on a terminal or in a notebook, and a line for each tenth of the work in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Any

from mcframe.errors import InputError

if TYPE_CHECKING:
    from mcframe.engine.runner import Progress

NOTEBOOK_BAR_WIDTH = 30


class ProgressDisplay:
    """Writes to standard error, and shows nothing for the first `after` seconds."""

    def __init__(self, name: str, after: float = 0) -> None:
        self.name = name
        self.after = after
        self.started = time.monotonic()
        self._terminal_bar: Any = None
        self._line_is_open = False
        self._tenths = -1

    def __call__(self, share: float, done: int, wanted: int) -> None:
        seconds = time.monotonic() - self.started
        if seconds < self.after:
            return
        counts = f"{done:,} of {wanted:,} results"
        if _in_notebook():
            # A notebook redraws a line after a carriage return, and needs no widgets for that.
            bar = ("#" * round(NOTEBOOK_BAR_WIDTH * share)).ljust(NOTEBOOK_BAR_WIDTH, "-")
            print(
                f"\r{self.name} [{bar}] {share:4.0%}, {counts}", end="", file=sys.stderr, flush=True
            )
            self._line_is_open = True
        elif sys.stderr.isatty():
            self._update_terminal_bar(share, counts)
        elif int(10 * share) != self._tenths:
            self._tenths = int(10 * share)
            print(f"{self.name}: {share:4.0%}, {counts}, {seconds:.0f} s", file=sys.stderr)

    def _update_terminal_bar(self, share: float, counts: str) -> None:
        if self._terminal_bar is None:
            self._terminal_bar = _terminal_bar()
            self._terminal_bar.start()
            self._terminal_bar.add_task(self.name, total=1, counts=counts)
        self._terminal_bar.update(self._terminal_bar.task_ids[0], completed=share, counts=counts)

    def close(self) -> None:
        if self._terminal_bar is not None:
            self._terminal_bar.stop()
        if self._line_is_open:
            print(file=sys.stderr)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _terminal_bar() -> Any:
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


@contextmanager
def progress_callback(progress: "Progress | bool | None", name: str) -> "Iterator[Progress | None]":
    """The function that the keyword `progress` stands for."""
    if progress is True:
        with closing(ProgressDisplay(name)) as display:
            yield display
    elif callable(progress):
        yield progress
    elif not progress:
        yield None
    else:
        raise InputError(f"progress is True, False or a function, not {progress!r:.60}")
