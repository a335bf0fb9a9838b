"""The command line: parse, call the API, print. Commands import what they need when they run."""

import gc
import io
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from mcframe.cli import data, designs, plots, runs
from mcframe.cli.conflicts import StrictCommand
from mcframe.cli.flag_groups import expand_flag_groups
from mcframe.cli.messages import exit_code
from mcframe.engine.signals import stop_on_signals
from mcframe.errors import InputError, McframeError
from mcframe.flags_as_keywords import on_command_line
from mcframe.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
COMMANDS: dict[str, Callable[..., None]] = {
    "list": designs.list_designs_and_methods,
    "run": runs.run,
    "report": runs.report,
    "plot": plots.plot,
    "compare": runs.compare,
    "new": designs.new,
    "check": designs.check,
    "sample": designs.sample,
    "schema": designs.schema,
    "test": data.test,
    "advise": data.advise,
    "analyse": data.analyse,
    "rank-tables": data.rank_tables,
    "apply": data.apply,
    "scoreboard": runs.scoreboard,
}
for _name, _command in COMMANDS.items():
    app.command(_name, cls=StrictCommand)(expand_flag_groups(_command))
app.command("analyze", cls=StrictCommand, hidden=True)(expand_flag_groups(data.analyse))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"mcframe {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", is_eager=True, callback=_print_version, help="Show the version."),
    ] = False,
) -> None:
    """Monte Carlo studies of panel cointegration tests."""


def _restart_if_ascii() -> None:
    """Under an ASCII locale Python can neither match `--unit País` nor open a file that a design
    calls Ñ.yaml, and its encoding is fixed when it starts. Windows and macOS never get here."""
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        os.environ["PYTHONUTF8"] = "1"
        os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])


@on_command_line()
def main() -> None:
    _restart_if_ascii()
    # Work is spread over processes, and idle BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, so look for it less often, and not at the exit.
    gc.set_threshold(100_000)
    for stream, errors in ((sys.stdout, "replace"), (sys.stderr, "backslashreplace")):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=errors)
    try:
        with stop_on_signals():
            app(prog_name="mcframe")
    except KeyboardInterrupt as stop:
        sys.exit(exit_code(stop))
    except (McframeError, OSError, MemoryError) as error:
        cause = "out of memory" if isinstance(error, MemoryError) else error
        print(f"error: {cause}", file=sys.stderr)
        wrong_path = (
            FileExistsError,
            FileNotFoundError,
            IsADirectoryError,
            NotADirectoryError,
            PermissionError,
        )
        sys.exit(2 if isinstance(error, (InputError, *wrong_path)) else 1)
    finally:
        gc.freeze()
