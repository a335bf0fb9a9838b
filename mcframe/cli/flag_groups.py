"""Flags that several commands have alike. A command takes a whole group as one parameter."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from functools import wraps
from typing import Annotated, Any

from typer import Option

from mcframe.cli.options import Jobs, Out, Reading, Reps, Seed, Settings, parse_assignments


@dataclass(frozen=True)
class DataFlags:
    """How a file is read, and which of its rows are used. The names are Python's keywords."""

    unit: Annotated[list[str] | None, Option(help="The column that names the unit.")] = None
    time: Annotated[
        list[str] | None, Option(help="The column that names the period, or such as year,month.")
    ] = None
    where: Annotated[
        list[str] | None,
        Option(metavar="CONDITION", help='Keep these rows, such as "year >= 1990".'),
    ] = None
    drop_bad_units: Annotated[
        bool, Option("--drop-bad-units", help="Go on without units that cannot be used.")
    ] = False
    balance: Annotated[bool, Option("--balance", help="Take the largest balanced part.")] = False
    longest_span: Annotated[
        bool, Option("--longest-span", help="Keep each unit's longest span without a gap.")
    ] = False
    variable_column: Annotated[
        str | None, Option(help="In a stacked file, what names the variables.")
    ] = None
    value_column: Annotated[
        str | None, Option(help="In a stacked file, what holds the values.")
    ] = None
    sheet: Annotated[
        str | None, Option(help="The sheet of a workbook, or the file of an archive.")
    ] = None
    encoding: Annotated[
        str | None, Option(help="Of a text file that is not Unicode, such as cp1251.")
    ] = None
    decimal: Annotated[
        str | None, Option(help="The decimal mark, where the file leaves it open.")
    ] = None


@dataclass(frozen=True)
class RunFlags:
    """How a design is changed and simulated."""

    reps: Reps = None
    seed: Seed = None
    jobs: Jobs = None
    settings: Settings = None
    reading: Reading = None
    precision: Annotated[
        float | None,
        Option(metavar="SE", help="Add replications until standard errors are this small."),
    ] = None
    max_reps: Annotated[int | None, Option(help="The cap of --precision; by default 100,000.")] = (
        None
    )
    out: Out = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None
    fresh: Annotated[
        bool, Option("--fresh", help="Compute everything again, and reuse nothing.")
    ] = False

    def keywords(self) -> dict[str, Any]:
        """As `run` and `compare` take them."""
        given = dict(vars(self))
        given["set"] = parse_assignments(given.pop("settings"), "--set")
        return given


def expand_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer must see it: with a parameter for each flag of its groups."""
    parameters = []
    groups: dict[str, Any] = {}
    for parameter in inspect.signature(command).parameters.values():
        if is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            flags = inspect.signature(groups[parameter.name]).parameters.values()
            parameters += [flag.replace(kind=parameter.kind) for flag in flags]
        else:
            parameters.append(parameter)

    @wraps(command)
    def expanded(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        command(**values)

    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded
