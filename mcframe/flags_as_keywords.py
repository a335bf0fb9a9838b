"""Messages are written with the command line's flags. For a Python user, they name keywords."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

# Flags that stand alone, and so are True in Python.
SWITCHES = (
    "balance", "bold", "brackets", "combine", "demean", "drop-bad-units", "fresh", "longest-span",
    "per-unit",
)  # fmt: skip
NUMBER, QUOTED = r"\d+(?:\.\d+|-\d+)?\b", r""""[^"]*"|'[^']*'"""
# Flags with a value. The pattern tells a value from the next word of a sentence.
VALUES = {
    "along": "NAME",
    "bandwidth": NUMBER,
    "bootstrap": NUMBER,
    "calibrate": NUMBER,
    "conventions": r"(?:stata|textbook|original|xt\w+|later|ols)\b",
    "criterion": r"(?:aic|bic|hqic)\b",
    "decimal": r"[.,]",
    "encoding": r"(?:cp|utf-|latin-?|iso-8859-)\d+",
    "jobs": NUMBER,
    "lags": NUMBER,
    "leads": NUMBER,
    "level": NUMBER,
    "max-reps": NUMBER,
    "null-rank": NUMBER,
    "precision": NUMBER,
    "rank": NUMBER,
    "rates": r"(?:size|power)\b",
    "reps": NUMBER,
    "seed": NUMBER,
    "series": "A,B,C",
    "trend": r"(?:n|rc|c|rt|ct)\b",
}
# These take a value too, which a message gives in quotes or not at all.
OTHERS = (
    "methods", "out", "part", "reading", "replication", "sample-of", "scheduler", "sheet",
    "statistics", "time", "unit", "unit-map", "value-column", "variable-column", "where", "x", "y",
)  # fmt: skip
# Flags of the form NAME=VALUE, and the keyword that takes a dict of them.
MAPPINGS = {"set": "set", "null": "null", "option": "options"}
# After a quotation mark, it is part of the user's own text.
START = r"""(?<![\w'"/\\-])--"""
END = r"(?![\w-])"

_on_command_line = False


@contextmanager
def on_command_line() -> Iterator[None]:
    """Within this, errors keep their flags."""
    global _on_command_line
    before, _on_command_line = _on_command_line, True
    try:
        yield
    finally:
        _on_command_line = before


def for_the_caller(message: str) -> str:
    if _on_command_line or "--" not in message:
        return message
    return with_keywords(message)


def with_keywords(message: str) -> str:
    """`--trend ct` becomes `trend="ct"`, and `--balance` becomes `balance=True`."""
    message = re.sub(rf"{START}plugin FILE", "mcframe.load_plugin(FILE)", message)
    mapping = rf"{START}({'|'.join(MAPPINGS)}){END}(?: ([\w.]+)(?:=([\w.-]*\w)|(?=:)))?"
    message = re.sub(mapping, _as_mapping, message)
    for flag in (*SWITCHES, *VALUES, *OTHERS):
        value = "|".join([QUOTED, VALUES[flag]]) if flag in VALUES else QUOTED
        following = "()" if flag in SWITCHES else f"(?: ({value}))?"
        message = re.sub(f"{START}({flag}){END}{following}", _as_keyword, message)
    return message


def _literal(value: str) -> str:
    if value in ("true", "false"):
        return value.capitalize()
    if re.fullmatch(rf"-?[\d.]*\d|{QUOTED}|NAME|VALUE", value):
        return value
    return f'"{value}"'


def _as_keyword(found: re.Match[str]) -> str:
    flag, value = found.groups()
    keyword = flag.replace("-", "_")
    if flag in SWITCHES:
        return f"{keyword}=True"
    if not value:
        return f"`{keyword}`"
    return f"{keyword}={_literal(value)}"


def _as_mapping(found: re.Match[str]) -> str:
    flag, name, value = found.groups()
    if name is None:
        return f"`{MAPPINGS[flag]}`"
    if value is None:
        return f"{MAPPINGS[flag]}[{_literal(name)}]"
    return f"{MAPPINGS[flag]}={{{_literal(name)}: {_literal(value)}}}"
