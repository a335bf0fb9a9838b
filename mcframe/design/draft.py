"""A design's file and the user's overrides, read and checked, before any cell is built."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from mcframe.design.file.catalogue import find_design
from mcframe.design.file.extends import DEFAULT_READING, overlay, resolve_extends, with_reading
from mcframe.design.file.keys import DesignKeys, read_keys
from mcframe.design.file.yaml_reader import Section, load_yaml, without_locations
from mcframe.design.grid.parameters import canonical_settings, to_builtin
from mcframe.design.grid.points import Grid
from mcframe.design.sections.dgp import read_model
from mcframe.design.sections.usage import usage_of
from mcframe.dgp.binding.build import build_process
from mcframe.dgp.model import DataColumn, ProcessModel
from mcframe.dgp.process import Process
from mcframe.errors import Location, located


@dataclass(frozen=True)
class Draft:
    """`source` is what the user typed, and `path` the file. `document` has the overrides in it,
    `as_written` does not, and `overrides` holds those that change anything."""

    name: str
    source: str
    path: Path
    reading: str
    as_written: dict[str, Any]
    document: Section
    keys: DesignKeys
    overrides: dict[str, Any]
    # What the data files hold, for a design that is not on disk.
    data: Mapping[str, DataColumn] | None = None
    # The names and expressions that the methods of a comparison take.
    more_inputs: tuple[tuple[str, Location], ...] = ()

    @property
    def settings(self) -> dict[str, Any]:
        return self.overrides.get("set", {})

    @cached_property
    def model(self) -> ProcessModel:
        return read_model(self.document, self.keys.burn_in, self.data, self.more_inputs)

    def grid(self, *more_options: Any) -> Grid:
        return Grid(
            self.document, usage_of(self.document, self.model, *more_options), self.settings
        )

    def process(self, values: Mapping[str, Any]) -> Process:
        with located(self.document.places["dgp"]):
            return build_process(self.model, values, self.keys.seed)

    def grid_without_methods(self) -> Grid:
        usage = usage_of(self.document, self.model)
        return Grid(self.document, usage, self.settings, with_methods=False)


def read_draft(
    design: str | Path,
    reps: int | None,
    seed: int | None,
    settings: Mapping[str, Any] | None,
    reading: str | None,
) -> Draft:
    name, path = find_design(design)
    document = with_reading(
        resolve_extends(load_yaml(path), path.parent), reading or DEFAULT_READING
    )
    return draft_from_document(name, str(design), path, document, reps, seed, settings, reading)


def draft_from_document(
    name: str,
    source: str,
    path: Path,
    written: Section,
    reps: int | None,
    seed: int | None,
    settings: Mapping[str, Any] | None,
    reading: str | None,
) -> Draft:
    document = overlay(written, Section(written.where))
    overrides = {}
    flags = (("reps", "replications", to_builtin(reps)), ("seed", "seed", to_builtin(seed)))
    for flag, key, value in flags:
        if value is not None:
            document.put(key, value, Location(f"--{flag}"))
    keys = read_keys(DesignKeys, document)
    for flag, key, value in flags:
        if value is not None and value != written.get(key, DesignKeys.model_fields[key].default):
            overrides[flag] = getattr(keys, key)
    if settings:
        overrides["set"] = canonical_settings(settings, "--set")
    as_written = without_locations(
        {key: value for key, value in written.items() if key != "readings"}
    )
    return Draft(
        name,
        source,
        path.resolve(),
        reading or DEFAULT_READING,
        as_written,
        document,
        keys,
        overrides,
    )
