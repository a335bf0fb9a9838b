"""Two values for one setting are refused. Left to itself, the parser would keep the last."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import typer
from typer.core import TyperCommand

from mcframe.errors import InputError

# Where a command's context keeps the flags as the user typed them.
TYPED = "mcframe.typed"


class StrictCommand(TyperCommand):
    """A command that refuses a flag given twice with different values."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        typed = list(_typed_flags(self.params, args))
        # First, so that --help and the parser's own errors come before ours.
        rest = super().parse_args(ctx, args)
        first: dict[str, tuple[Any, str]] = {}
        for parameter, value, words in typed:
            earlier, earlier_words = first.setdefault(parameter.name, (value, words))
            if not parameter.multiple and not _same_value(value, earlier):
                raise InputError(f"{earlier_words} and {words} conflict: give one of them")
        ctx.meta[TYPED] = {name: words for name, (_, words) in first.items()}
        return rest


def _typed_flags(parameters: list[Any], args: list[str]) -> Iterator[tuple[Any, Any, str]]:
    """Each flag's parameter, its value, and the words that gave it."""
    by_flag = {flag: p for p in parameters for flag in (*p.opts, *p.secondary_opts)}
    words = iter(args)
    for word in words:
        if word == "--":
            return
        flag, equals, value = word.partition("=")
        if not flag.startswith("--") or flag not in by_flag:
            continue
        parameter = by_flag[flag]
        if parameter.is_flag:
            yield parameter, flag in parameter.opts, flag
        else:
            if not equals:
                value = next(words, "")
            yield parameter, value, f"{flag} {value}"


def _same_value(first: Any, second: Any) -> bool:
    """0.1 and .10 are one value."""
    try:
        return first == second or float(first) == float(second)
    except (TypeError, ValueError):
        return False


def _as_list(value: Any) -> list[Any]:
    """So that 0-2 equals [0, 2], and a name equals a list of that name alone."""
    if isinstance(value, str):
        ends = re.fullmatch(r"(\d+)-(\d+)", value)
        if ends:
            return [int(end) for end in ends.groups()]
    return value if isinstance(value, list) else [value]


def merge_flags_and_options(
    context: typer.Context, flags: Mapping[str, Any], options: Mapping[str, Any]
) -> dict[str, Any]:
    """The flags' values, and those of --option. An option may replace only a flag's default."""
    for name, value in options.items():
        typed = context.meta[TYPED].get(name)
        if typed and name in flags and _as_list(flags[name]) != _as_list(value):
            shown = str(value).lower() if isinstance(value, bool) else value
            raise InputError(f"{typed} and --option {name}={shown} conflict: give one of them")
    return {**flags, **options}


def refuse_json_with_format(as_json: bool, form: str) -> None:
    if as_json and form != "text":
        raise InputError(f"--json and --format {form} conflict: give one of them")
