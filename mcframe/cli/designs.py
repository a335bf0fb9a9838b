"""Commands for writing designs."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import mcframe
from mcframe.cli.messages import print_to_stderr, refuse_methods_without_value
from mcframe.cli.options import (
    DesignName,
    Plugins,
    Reading,
    Reps,
    Seed,
    Settings,
    load_plugins,
    parse_assignments,
    split_items,
)
from mcframe.cli.plots import Size, parse_size
from mcframe.errors import InputError
from mcframe.paths import user_path


def list_designs_and_methods(plugins: Plugins = None) -> None:
    """List the bundled designs and the methods."""
    from mcframe.api.designs import bundled_titles
    from mcframe.method_lookup import is_bundled, method_class, method_names
    from mcframe.report.render.markup import render_label

    load_plugins(plugins)
    methods = {n: method_class(n).title if is_bundled(n) else "A plug-in" for n in method_names()}
    for head, entries in (("Designs", bundled_titles()), ("\nMethods", methods)):
        print(head)
        for name, title in entries.items():
            print(f"  {name:<28} {render_label(title, 'text')}")


def new(
    name: Annotated[str, Argument(help="The file to write, with or without .yaml.")],
    source: Annotated[
        str | None, Option("--from", metavar="DESIGN", help="Copy this design.")
    ] = None,
) -> None:
    """Write a commented design that runs, or a copy of another."""
    from mcframe.api.designs import new_design

    path = new_design(name, source)
    print(path)
    print_to_stderr(f"Edit it, and then: mcframe run {path} --plots")


def check(
    design: Annotated[
        str | None, Argument(metavar="[DESIGN]", help="A bundled name, or a YAML file.")
    ] = None,
    reps: Reps = None,
    settings: Settings = None,
    reading: Reading = None,
    plugins: Plugins = None,
    options: Annotated[
        list[str] | None,
        Option("--option", metavar="NAME=V", help="With no design, an option of the plug-ins."),
    ] = None,
) -> None:
    """Validate a design, and estimate its time and memory; or check the methods of a plug-in."""
    from mcframe.api.check import problems_in_design, problems_of_plugins
    from mcframe.design.build import load_design

    if (design is None and not plugins) or (design is not None and options):
        raise InputError("give a design, or --plugin FILE and any --option that its methods need")
    load_plugins(plugins)
    if design is None:
        problems = problems_of_plugins(parse_assignments(options, "--option"))
        _print_conformance(problems)
        failed = [name for name, found in problems.items() if found]
        if failed:
            raise InputError(f"{', '.join(failed)} did not pass")
        return
    loaded = load_design(
        design, reps=reps, set=parse_assignments(settings, "--set"), reading=reading
    )
    _print_check(mcframe.check(loaded))
    # A design's own panels may suit a method that the suite's random walks do not.
    _print_conformance(problems_in_design(loaded))


def _print_conformance(problems: dict[str, list[str]]) -> None:
    passes = "passes: its shapes, determinism, the same result in a batch, and on a worker."
    for name, found in problems.items():
        print("\n".join(found) if found else f"{name} {passes}")


def _print_check(found: dict[str, Any]) -> None:
    from mcframe.engine.local_workers import core_count
    from mcframe.report.simulation.notes import describe_options

    causes = {name: found["failures"].get(name, "all are NaN") for name in found["without_value"]}
    refuse_methods_without_value(causes)
    size = "{cells:,} cells, {replications:,} replications, {figures:,} figures".format(**found)
    print(f"{found['name']} is valid: {size}.")
    for label, variants in found["methods"].items():
        for options in variants[:6]:
            print(f"  {label}: {describe_options(options)}")
    seconds = found["cpu_seconds"]
    cores = core_count()
    print(
        f"Estimated time: {_duration(seconds)} of CPU, about {_duration(seconds / cores)} "
        f"on {cores} cores."
    )
    print(f"Estimated memory: {found['megabytes_per_process']:,.0f} MB per process.")
    for warning in found["warnings"]:
        print_to_stderr(f"Warning: {warning}")
    for label, message in found["failures"].items():
        print_to_stderr(f"Warning: {label} failed on a trial panel ({message}).")


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3_600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def sample(
    design: DesignName,
    settings: Settings = None,
    replication: Annotated[int, Option(help="Which replication, counted from 1.")] = 1,
    seed: Seed = None,
    reading: Reading = None,
    out: Annotated[
        Path | None, Option(metavar="FILE.csv", help="By default, standard output.")
    ] = None,
    plugins: Plugins = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw its paths, as .png, .pdf or .svg.")
    ] = None,
    show: Annotated[
        list[str] | None,
        Option(metavar="A,B", help="Further variables to draw, or expressions such as y-beta*x."),
    ] = None,
    units: Annotated[
        list[str] | None,
        Option(metavar="I,J", help="The units to draw; by default the first three."),
    ] = None,
    size: Size = None,
) -> None:
    """Write or draw one replication of the first cell, exactly as a run sees it."""
    from mcframe.expressions.scalars import read_scalar
    from mcframe.report.files import write_file

    if plot is None and (show or units or size):
        raise InputError("--show, --units and --size go with --plot FILE")
    load_plugins(plugins)
    given = parse_assignments(settings, "--set")
    which: dict[str, Any] = {"replication": replication, "seed": seed, "reading": reading}
    if plot is not None:
        from mcframe.report.plots import as_bytes

        numbers: Any = None
        if units is not None:
            numbers = [read_scalar(unit) for unit in split_items(units) or ()]
        figure = mcframe.plot_sample(
            design, show=split_items(show), units=numbers, size=parse_size(size), set=given, **which
        )
        write_file(user_path(plot), as_bytes(figure, plot.suffix[1:] or plot.name))
        if out is None:
            return
    text = mcframe.sample(design, set=given, **which).to_csv(index=False, lineterminator="\n")
    if out is None:
        print(text, end="")
    else:
        write_file(user_path(out), text)


def schema() -> None:
    """Print the JSON Schema of design files."""
    from mcframe.api.designs import schema_text

    print(schema_text(), end="")
