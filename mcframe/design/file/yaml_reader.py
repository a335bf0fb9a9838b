"""A strict YAML reader that keeps line numbers and reads scalars as their writer meant them.

It builds values from PyYAML's parser events alone, so no tag can construct an object.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

import yaml

from mcframe.data.encoding import unicode_encoding
from mcframe.dgp.equations import Equation
from mcframe.errors import InputError, Location
from mcframe.expressions.scalars import read_scalar

MAX_BYTES = 1_000_000
MAX_NESTING = 30
MAX_VALUES = 50_000


class Section(dict[str, Any]):
    """A mapping that knows where it and each of its keys stand."""

    def __init__(self, where: Location) -> None:
        super().__init__()
        self.where = where
        self.places: dict[str, Location] = {}

    def put(self, key: str, value: Any, where: Location) -> None:
        self[key], self.places[key] = value, where


class LocatedList(list[Any]):
    """A list that knows where each of its items stands."""

    def __init__(self) -> None:
        super().__init__()
        self.places: dict[int, Location] = {}


class LocatedText(str):
    """Text that knows the line on which it begins."""

    where: Location


@dataclass(frozen=True)
class Equations:
    """A `dgp` block, parsed so that an overlay can replace single equations."""

    items: tuple[Equation, ...]

    def __str__(self) -> str:
        return "".join(f"{equation.text}\n" for equation in self.items)


def section_from_mapping(values: Mapping[str, Any], where: Location) -> Section:
    """A mapping that came from a flag or a program, with that as the place of everything."""
    section = Section(where)
    for key, value in values.items():
        section.put(
            key, section_from_mapping(value, where) if isinstance(value, dict) else value, where
        )
    return section


def locate(document: Section, path: Sequence[str | int]) -> Location:
    """The place of the value at `path`, or of the nearest thing that holds it."""
    where, node = document.where, document
    for step in path:
        if step in getattr(node, "places", ()):
            where, node = node.places[step], node[step]  # type: ignore[index]
    return where


def without_locations(value: Any) -> Any:
    """Without the places: what JSON can hold."""
    if isinstance(value, dict):
        return {key: without_locations(item) for key, item in value.items()}
    if isinstance(value, list):
        return [without_locations(item) for item in value]
    return str(value) if isinstance(value, str | Equations) else value


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"there is no file '{path}'")
        with path.open("rb") as file:
            raw = file.read(min(limit, path.stat().st_size) + 1)
    except OSError as error:
        raise InputError(f"cannot read '{path}': {error.strerror}") from None
    if len(raw) > limit:
        raise InputError(f"the file is over the limit of {limit:,} bytes", Location(str(path)))
    return raw


def read_text(path: Path) -> str:
    raw = read_bytes(path)
    try:
        return raw.decode(unicode_encoding(raw))
    except UnicodeDecodeError as error:
        where = Location(str(path), raw[: error.start].count(b"\n") + 1)
        raise InputError(
            "this is not UTF-8 or UTF-16 text: save the file as UTF-8", where
        ) from None


class _Builder:
    def __init__(self, text: str, file: str) -> None:
        self.text, self.file = text, file
        self.events: Iterator[Any] = yaml.parse(text, yaml.BaseLoader)
        # Each anchor's value, its number of values and its depth, as an alias would expand them.
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.count = self.deepest = 0

    def where(self, event: Any) -> Location:
        return Location(self.file, event.start_mark.line + 1)

    def document(self) -> Any:
        value, started = None, False
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                found = self.node(next(self.events), 0)
                if started and found is not None:
                    raise InputError(
                        "a file holds one design; a second starts here", self.where(event)
                    )
                if not started:
                    value = found
                started = True
        return value

    def grow(self, values: int, depth: int, event: Any) -> None:
        self.count += values
        self.deepest = max(self.deepest, depth)
        if depth > MAX_NESTING:
            raise InputError(
                f"nesting is over the limit of {MAX_NESTING} levels", self.where(event)
            )
        if self.count > MAX_VALUES:
            cause = f"with aliases expanded, the file is over the limit of {MAX_VALUES:,} values"
            raise InputError(cause, self.where(event))

    def node(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(
                    f"the alias *{event.anchor} has no finished anchor above it", self.where(event)
                )
            value, size, height = self.anchors[event.anchor]
            self.grow(size, depth + height, event)
            return value
        if event.tag is not None:
            raise InputError(f"tags such as {event.tag:.60} are not allowed", self.where(event))
        counted, outer = self.count, self.deepest
        self.deepest = depth
        # Long text counts for more, so that an alias cannot multiply it without bound.
        self.grow(1 + len(getattr(event, "value", "")) // 100, depth, event)
        if isinstance(event, yaml.ScalarEvent):
            value = self.scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(depth)
        else:
            value = self.mapping(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = value, self.count - counted, self.deepest - depth
        self.deepest = max(outer, self.deepest)
        return value

    def scalar(self, event: Any) -> Any:
        where, start = self.where(event), event.start_mark.index
        if not event.style:
            if re.fullmatch(
                r"[0-9],0[0-9]{2}", self.text[max(start - 2, 0) : event.end_mark.index]
            ):
                raise InputError("write thousands without a comma: 1000, not 1,000", where)
            value = read_scalar(event.value)
            if not isinstance(value, str):
                return value
        source = self.text[start : event.end_mark.index].replace("\\\\", "")
        if event.style == '"' and re.search(r"\\(n[a-z]|[0abtvfreNLP])|\\u[dD][89a-fA-F]", source):
            cause = "in double quotes a backslash starts a control character: use single quotes"
            raise InputError(cause, where)
        if re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", event.value):
            raise InputError("text cannot hold control characters", where)
        text = LocatedText(event.value)
        # A block of text begins on the line after its | or >.
        is_block = event.style in ("|", ">")
        text.where = Location(self.file, event.start_mark.line + 2) if is_block else where
        return text

    def events_until(self, end: type) -> Iterator[Any]:
        return takewhile(lambda event: not isinstance(event, end), self.events)

    def sequence(self, depth: int) -> LocatedList:
        items = LocatedList()
        for event in self.events_until(yaml.SequenceEndEvent):
            items.places[len(items)] = self.where(event)
            items.append(self.node(event, depth + 1))
        return items

    def mapping(self, start: Any, depth: int) -> Section:
        section = Section(self.where(start))
        merged = []
        for event in self.events_until(yaml.MappingEndEvent):
            where = self.where(event)
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError("a key must be plain text", where)
            self.node(event, depth + 1)
            key, value = str(event.value), self.node(next(self.events), depth + 1)
            if key == "<<":
                merged += value if isinstance(value, list) else [value]
            elif key in section:
                first = section.places[key].line
                raise InputError(f"duplicate key '{key}': it is also on line {first}", where)
            else:
                section.put(key, value, where)
        for other in merged:
            if not isinstance(other, Section):
                raise InputError("<< merges mappings only", section.where)
            for key in other:
                if key not in section:
                    section.put(key, other[key], other.places[key])
        return section


def parse_yaml(text: str, file: str) -> Section:
    # No-break spaces come with text pasted from a web page, and look like indentation.
    text = re.sub("\r\n?", "\n", text).replace("\xa0", " ")
    try:
        document = _Builder(text, file).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = str(error.problem)
        if error.context and error.context_mark:
            cause += f", {error.context} from line {error.context_mark.line + 1}"
        if "'\\t'" in cause:
            cause = "a tab: indent with spaces"
        elif "escape" in cause:
            cause += ". Put text with backslashes in single quotes"
        elif mark and re.match(r"\w\[", text[max(mark.index - 1, 0) : mark.index + 1]):
            cause += ". Inside [ ] or { }, put a term such as 'y[i,t-1]' in quotes"
        elif "mapping values" in cause:
            cause += ". Check the indentation, and quote text that holds ': '"
        raise InputError(
            f"not valid YAML: {cause}", Location(file, mark.line + 1 if mark else None)
        ) from None
    except yaml.reader.ReaderError as error:
        where = Location(file, text[: error.position].count("\n") + 1)
        raise InputError("text cannot hold control characters", where) from None
    except (ValueError, OverflowError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"not valid YAML: {error}", Location(file)) from None
    if not isinstance(document, Section):
        raise InputError(
            "a design is a mapping with keys such as grid, dgp and methods", Location(file, 1)
        )
    return document


def load_yaml(path: Path) -> Section:
    return parse_yaml(read_text(path), str(path))
