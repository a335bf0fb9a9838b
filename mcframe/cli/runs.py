"""Commands that make and show runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from mcframe.cli import options as o
from mcframe.cli.plots import announce
from mcframe.cli.progress import showing_progress
from mcframe.paths import user_path

if TYPE_CHECKING:
    from mcframe.api.result import Result

Jobs = Annotated[int | None, Option(help="Worker processes; by default, all cores.")]
Precision = Annotated[
    float | None,
    Option(metavar="SE", help="Add replications until standard errors are this small."),
]
MaxReps = Annotated[int | None, Option(help="The cap of --precision; by default 100,000.")]
Fresh = Annotated[bool, Option("--fresh", help="Compute everything again, and reuse nothing.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def _finish(result: "Result", plots: bool) -> None:
    print(result.report(), end="", flush=True)
    o.say(
        f"Computed {result.computed:,} results and reused {result.reused:,}. Saved in "
        f"{result.folder}"
    )
    if plots:
        announce(result.save_plots())
    o.refuse_methods_without_value(result._summary.without_value)


def run(
    design: o.DesignName,
    reps: o.Reps = None,
    seed: o.Seed = None,
    jobs: Jobs = None,
    settings: o.Settings = None,
    reading: o.Reading = None,
    precision: Precision = None,
    max_reps: MaxReps = None,
    out: o.Out = None,
    plugins: o.Plugins = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
    plots: Annotated[bool, Option("--plots", help="Also write the plots.")] = False,
) -> None:
    """Simulate a design, and print its table."""
    from mcframe.api import run as simulation

    o.load_plugins(plugins)
    with showing_progress(Path(design).stem) as progress:
        result = simulation.run(
            design, reps=reps, seed=seed, set=o.assignments(settings, "--set"), reading=reading,
            out=out, jobs=jobs, precision=precision, max_reps=max_reps, scheduler=scheduler,
            progress=progress, fresh=fresh,
        )  # fmt: skip
    _finish(result, plots)


def compare(
    design: o.DesignName,
    methods: Annotated[
        list[str] | None, Option(metavar="A,B", help="By default, the design's own.")
    ] = None,
    statistics: Annotated[
        list[str] | None, Option(metavar="A,B", help="Only these, such as Gt,kao.ADF.")
    ] = None,
    options: Annotated[
        list[str] | None,
        Option("--option", metavar="[METHOD.]NAME=V", help="An option of one method, or of all."),
    ] = None,
    along: o.Along = None,
    null: Annotated[
        list[str] | None, Option(metavar="NAME=V", help="Where the null holds.")
    ] = None,
    level: Annotated[float | None, Option(help="The nominal level, such as 0.05.")] = None,
    reps: o.Reps = None,
    seed: o.Seed = None,
    jobs: Jobs = None,
    settings: o.Settings = None,
    reading: o.Reading = None,
    precision: Precision = None,
    max_reps: MaxReps = None,
    out: o.Out = None,
    plugins: o.Plugins = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
    plots: Annotated[bool, Option(help="Write the plots.")] = True,
) -> None:
    """Compare the size and power of methods on the same draws, and rank them."""
    from mcframe.api import run as simulation

    o.load_plugins(plugins)
    with showing_progress(Path(design).stem) as progress:
        result = simulation.compare(
            design, methods or [], options=o.assignments(options, "--option"),
            statistics=statistics or [],
            along=along, null=o.assignments(null, "--null"), level=level,
            reps=reps, seed=seed, set=o.assignments(settings, "--set"), reading=reading, out=out,
            jobs=jobs, precision=precision, max_reps=max_reps, scheduler=scheduler,
            progress=progress, fresh=fresh,
        )  # fmt: skip
    _finish(result, plots)


def report(
    folder: o.Folder,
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
    plugins: o.Plugins = None,
) -> None:
    """Print a stored run again, finished or not."""
    from mcframe.api.load_result import load_result

    o.load_plugins(plugins)
    result = load_result(folder)
    print(result.report(form, se=se, part=part, brackets=brackets, bold=bold, rates=rates), end="")
    if not result.finished:
        o.say("This run is unfinished: each figure is over the replications stored so far.")


def scoreboard(folder: Annotated[Path, Argument(metavar="DIR")] = Path("results")) -> None:
    """Write DIR/README.md: each published table's agreement with print."""
    from mcframe.report.render.formats import write_file
    from mcframe.report.simulation.scoreboard import scoreboard as make_scoreboard

    folder = user_path(folder)
    text = make_scoreboard(folder)
    write_file(folder / "README.md", text)
    print(text, end="")
