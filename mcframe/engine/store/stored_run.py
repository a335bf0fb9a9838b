"""A run as its store holds it: the plan, and each replication's statistics."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcframe.design.plan import Plan
from mcframe.engine.store.database import Store
from mcframe.measures.combined_tests import combined_columns
from mcframe.measures.quantity import PVALUE, ColumnReader
from mcframe.panel import Floats


@dataclass(frozen=True)
class Replications:
    """One method in one cell. A column is NaN where a replication failed or is not `done` yet."""

    columns: dict[str, Floats]
    done: NDArray[np.bool_]
    failures: dict[int, str]
    warnings: dict[str, list[int]]

    def column(self, name: str) -> Floats:
        return self.columns[name] if name in self.columns else np.full(len(self.done), np.nan)


class Redraw(NamedTuple):
    """Some labels of a cell, to be simulated under the `number`-th other set of fixed draws."""

    cell: int
    labels: frozenset[str]
    number: int
    replications: int


class StoredRun:
    """The lists have an entry for each cell. `keys` are those of its jobs, by label, and `targets`
    its replications. `combinations` has the label and name of the tests behind each combination.
    `fixed` has the labels whose statistics depend on fixed draws."""

    def __init__(self, store: Store, record: dict[str, Any], plan: Plan | None = None) -> None:
        self.store, self.record = store, record
        self.plan = plan or Plan.from_json(record["plan"])
        self.keys: list[dict[str, str]] = record["keys"]
        self.targets: list[int] = record["targets"]
        self.combinations: list[dict[str, list[list[str]]]] = record["combinations"]
        self.fixed: list[list[str]] = record["fixed"]
        self.versions: dict[str, str] = record["versions"]
        # Enough for a cell's methods and its null's, without holding the whole run in memory.
        self.replications = lru_cache(maxsize=16)(self._read)

    def columns(self, cell: int) -> ColumnReader:
        return lambda label, name: self.replications(cell, label).column(name)

    def stored_labels(self, cell: int, labels: Iterable[str]) -> set[str]:
        """With each combination replaced by the methods behind it."""
        found: set[str] = set()
        for label in labels:
            tests = self.combinations[cell].get(label)
            found.update([test[0] for test in tests] if tests else [label])
        return found

    def under_other_fixed_draws(self) -> list["StoredRun"]:
        """The run under each other set of fixed draws. It has only the cells and the labels that
        were simulated again, and fewer replications."""
        return [
            StoredRun(self.store, self.record | own, self.plan) for own in self.record["redrawn"]
        ]

    def _combine(self, cell: int, label: str) -> Replications:
        tests = [
            (self.replications(cell, own), name) for own, name in self.combinations[cell][label]
        ]
        pvalues = np.array([stored.column(name + PVALUE) for stored, name in tests])
        done = np.logical_and.reduce([stored.done for stored, _ in tests])
        return Replications(combined_columns(pvalues), done, {}, {})

    def _read(self, cell: int, label: str) -> Replications:
        if label in self.combinations[cell]:
            return self._combine(cell, label)
        target = self.targets[cell]
        columns: dict[str, Floats] = {}
        failures: dict[int, str] = {}
        warnings: dict[str, list[int]] = {}
        done = np.zeros(target, bool)
        for stored in self.store.chunks(self.keys[cell][label], target):
            chunk = stored.within(0, target)
            place = slice(chunk.first, chunk.first + chunk.values.shape[1])
            done[place] = True
            failures |= chunk.failures
            for message, numbers in chunk.warnings.items():
                warnings.setdefault(message, []).extend(numbers)
            for name, values in zip(chunk.columns, chunk.values, strict=True):
                if name not in columns:
                    columns[name] = np.full(target, np.nan)
                columns[name][place] = values
        return Replications(columns, done, failures, warnings)
