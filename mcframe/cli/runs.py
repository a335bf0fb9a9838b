"""Commands that make and show runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import mcframe
from mcframe.cli.flag_groups import RunFlags
from mcframe.cli.messages import (
    announce_plots,
    print_to_stderr,
    refuse_methods_without_value,
    show_progress,
)
from mcframe.cli.options import Along, DesignName, Folder, Plugins, load_plugins, parse_assignments
from mcframe.paths import user_path

if TYPE_CHECKING:
    from mcframe.api.result import Result


def _print_result(result: "Result", plots: bool) -> None:
    print(result.report(), end="", flush=True)
    print_to_stderr(
        f"Computed {result.computed:,} results and reused {result.reused:,}. Saved in "
        f"{result.folder}"
    )
    if plots:
        announce_plots(result.save_plots())
    refuse_methods_without_value(result._summary.without_value)


def run(
    design: DesignName,
    *,
    flags: RunFlags,
    plugins: Plugins = None,
    plots: Annotated[bool, Option("--plots", help="Also write the plots.")] = False,
) -> None:
    """Simulate a design, and print its table."""
    load_plugins(plugins)
    with show_progress(Path(design).stem) as progress:
        result = mcframe.run(design, progress=progress, **flags.keywords())
    _print_result(result, plots)


def compare(
    design: DesignName,
    *,
    methods: Annotated[
        list[str] | None, Option(metavar="A,B", help="By default, the design's own.")
    ] = None,
    statistics: Annotated[
        list[str] | None, Option(metavar="A,B", help="Only these, such as Gt,kao.ADF.")
    ] = None,
    combine: Annotated[
        bool, Option("--combine", help="Also rank two combinations of all these tests.")
    ] = False,
    options: Annotated[
        list[str] | None,
        Option("--option", metavar="[METHOD.]NAME=V", help="An option of one method, or of all."),
    ] = None,
    along: Along = None,
    null: Annotated[
        list[str] | None, Option(metavar="NAME=V", help="Where the null holds.")
    ] = None,
    level: Annotated[float | None, Option(help="The nominal level, such as 0.05.")] = None,
    flags: RunFlags,
    plugins: Plugins = None,
    plots: Annotated[bool, Option(help="Write the plots.")] = True,
) -> None:
    """Compare the size and power of methods on the same draws, and rank them."""
    load_plugins(plugins)
    with show_progress(Path(design).stem) as progress:
        result = mcframe.compare(
            design,
            methods or [],
            statistics=statistics or [],
            combine=combine,
            options=parse_assignments(options, "--option"),
            along=along,
            null=parse_assignments(null, "--null"),
            level=level,
            progress=progress,
            **flags.keywords(),
        )
    _print_result(result, plots)


def report(
    folder: Folder,
    form: Annotated[str, Option("--format", help="text, markdown, latex, html or csv.")] = "text",
    se: Annotated[bool, Option("--se", help="Add a table of standard errors.")] = False,
    part: Annotated[
        str | None,
        Option(metavar="NAME", help="Only this: table, print, size, power, ranking or errors."),
    ] = None,
    brackets: Annotated[
        bool, Option("--brackets", help="Put standard errors under the figures.")
    ] = False,
    bold: Annotated[bool, Option("--bold", help="Mark the best of rival figures.")] = False,
    rates: Annotated[
        str | None,
        Option(metavar="size|power", help="What the rates are, if the design names no null."),
    ] = None,
    plugins: Plugins = None,
) -> None:
    """Print a stored run again, finished or not."""
    from mcframe.api.load_result import load_result

    load_plugins(plugins)
    result = load_result(folder)
    print(result.report(form, se=se, part=part, brackets=brackets, bold=bold, rates=rates), end="")
    if not result.finished:
        print_to_stderr(
            "This run is unfinished: each figure is over the replications stored so far."
        )


def scoreboard(folder: Annotated[Path, Argument(metavar="DIR")] = Path("results")) -> None:
    """Write DIR/README.md: each published table's agreement with print."""
    from mcframe.report.files import write_file
    from mcframe.report.simulation.scoreboard import scoreboard as make_scoreboard

    folder = user_path(folder)
    text = make_scoreboard(folder)
    write_file(folder / "README.md", text)
    print(text, end="")
