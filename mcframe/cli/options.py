"""Arguments that several commands share, and how their text is read."""

import re
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from mcframe.errors import InputError

DesignName = Annotated[str, Argument(metavar="DESIGN", help="A bundled name, or a YAML file.")]
Folder = Annotated[Path, Argument(metavar="DIR", help="A run's folder, such as results/NAME.")]
Reps = Annotated[int | None, Option(help="Replications per cell.")]
Seed = Annotated[int | None, Option(help="The seed of all random streams.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=V1,V2", help="Replace a grid axis or a parameter."),
]
Jobs = Annotated[int | None, Option(help="Worker processes; by default, all cores.")]
Reading = Annotated[str | None, Option(help="reconstructed (the default) or as-written.")]
Plugins = Annotated[
    list[Path] | None, Option("--plugin", metavar="FILE", help="A Python file of methods.")
]
Out = Annotated[Path | None, Option(metavar="DIR", help="The folder for the results.")]
Along = Annotated[
    str | None, Option(metavar="NAME", help="The parameter along which power is drawn.")
]
Format = Annotated[str, Option("--format", help="text, markdown, latex or html.")]


def _parse_bracketed_list(text: str) -> list[Any] | None:
    """A list of numbers such as [1, 2], or a list of such lists."""
    from mcframe.design.file.yaml_reader import parse_yaml, without_locations

    if not re.fullmatch(r"\[[-+−0-9.eE,\[\] ]*\]", text):
        return None
    return without_locations(parse_yaml(f"value: {text}", text)["value"])


def parse_assignments(given: list[str] | None, flag: str) -> dict[str, Any]:
    """NAME=V1,V2 as a list of values, and NAME=V as one value."""
    from mcframe.expressions.scalars import read_scalar

    found: dict[str, Any] = {}
    for text in given or ():
        name, _, values = (part.strip() for part in text.partition("="))
        # A comma in the brackets of a term such as y[i,t-1] belongs to the term.
        items = [item.strip() for item in re.findall(r"(?:^|,)((?:\w\[[^][]*\]|[^,])*)", values)]
        if not name or not all(items):
            raise InputError(f"write {flag} NAME=VALUE or {flag} NAME=V1,V2, not '{text}'")
        scalars = [read_scalar(item) for item in items]
        value: Any = _parse_bracketed_list(values)
        if not value:
            value = scalars if len(scalars) > 1 else scalars[0]
        if found.setdefault(name, value) != value:
            remedy = f"list its values as {name}=V1,V2" if flag == "--set" else "give one of them"
            raise InputError(f"{flag} {name} is given twice, and the values conflict: {remedy}")
    return found


def split_items(given: list[str] | None) -> list[str] | None:
    """The items of a flag that is repeated, or that has commas."""
    from mcframe.expressions.name_lists import split_names

    return split_names(given) if given else None


def load_plugins(paths: list[Path] | None) -> None:
    from mcframe.plugins.loading import load_plugin

    with redirect_stdout(sys.stderr):
        for path in paths or ():
            load_plugin(path)
