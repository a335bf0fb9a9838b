"""The errors that users see: one message each, and no traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches

from mcframe.flags_as_keywords import for_the_caller


@dataclass(frozen=True)
class Location:
    """A place in a user's file, or the flag that stood in for one."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}, line {self.line}"


class McframeError(Exception):
    """The base class of every error that mcframe raises on purpose.

    In Python, its message names keywords, such as `balance=True`. The notes of a report name
    the flags of the command line, such as `--balance`.

    Examples
    --------
    >>> import mcframe
    >>> try:
    ...     mcframe.load_result("nowhere")
    ... except mcframe.McframeError as error:
    ...     print(error)
    'nowhere' holds no run: it has neither a store nor a manifest.json
    """

    def __str__(self) -> str:
        return for_the_caller(super().__str__())


class InputError(McframeError, ValueError):
    """A design, a data file or an option is wrong.

    It is a `mcframe.McframeError`, and also a `ValueError`. The command line exits with the
    code 2.

    Attributes
    ----------
    cause : str
        The message, without the place.
    where : Location or None
        The place of the mistake in a file, if there is one. It has `file` and `line`.

    Examples
    --------
    >>> import mcframe
    >>> try:
    ...     mcframe.run("examples-share", max_reps=500)
    ... except mcframe.InputError as error:
    ...     print(error)
    `max_reps` is the cap of `precision`, and needs it
    """

    def __init__(self, cause: str, where: Location | None = None) -> None:
        super().__init__(cause if where is None else f"{where}: {cause}")
        self.cause = cause
        self.where = where


class OptionError(InputError):
    """One option of a method is wrong, so that a design can point at its line."""

    def __init__(self, cause: str, path: tuple[str | int, ...] = ()) -> None:
        super().__init__(cause)
        self.path = path


class RunError(McframeError):
    """The input was correct, but the run could not go on.

    It is a `mcframe.McframeError`. The command line exits with the code 1.

    Examples
    --------
    A handler for wrong input does not catch it.

    >>> import mcframe
    >>> issubclass(mcframe.RunError, mcframe.McframeError)
    True
    >>> issubclass(mcframe.RunError, mcframe.InputError)
    False
    """


class RunStopped(RunError):
    """A run stopped part of the way, and can go on from what it has stored."""


@contextmanager
def located(where: Location) -> Iterator[None]:
    """Give an error that has no place yet this one."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.where or where) from None


def suggest(word: object, known: Iterable[object]) -> str:
    """The sentence that follows 'unknown name': the nearest name, or else the choices."""
    names = list(dict.fromkeys(str(name) for name in known))
    by_lower_case = {name.lower(): name for name in names}
    close = get_close_matches(str(word).lower()[:100], by_lower_case, n=1)
    if close:
        return f"Did you mean '{by_lower_case[close[0]]}'?"
    if not names:
        return "There are none."
    return "Choose from: " + ", ".join(names[:30]) + (", ..." if len(names) > 30 else ".")
