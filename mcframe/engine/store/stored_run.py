"""A run as its store holds it: the plan, and each replication's statistics."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcframe.design.plan import Plan
from mcframe.engine.store.database import Store
from mcframe.measures.base import ColumnReader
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


class StoredRun:
    def __init__(self, store: Store, record: dict[str, Any]) -> None:
        self.store, self.record = store, record
        self.plan = Plan.from_json(record["plan"])
        self.keys: list[dict[str, str]] = record["keys"]
        self.targets: list[int] = record["targets"]
        self.versions: dict[str, str] = record["versions"]
        # Enough for a cell's methods and its null's, without holding the whole run in memory.
        self.replications = lru_cache(maxsize=16)(self._read)

    def columns(self, cell: int) -> ColumnReader:
        return lambda label, name: self.replications(cell, label).column(name)

    def _read(self, cell: int, label: str) -> Replications:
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
