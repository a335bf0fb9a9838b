"""The replications that gave no value, with their cause."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from mcframe.engine.store.stored_run import StoredRun
from mcframe.engine.tasks import failure_with_line
from mcframe.measures.quantity import MethodStatistic

NO_VALUE = "it returned no finite value for "
MESSAGES_KEPT = 3


class Failure(NamedTuple):
    """Of one method in one cell: how many of the `reps` replications failed, the first of them
    (from 1), and its cause."""

    cell: int
    method: str
    times: int
    replication: int
    message: str
    reps: int | None = None


def failure_of(
    run: StoredRun, cell: int, label: str, reported: Collection[MethodStatistic]
) -> Failure | None:
    """A stored cause, or else a missing value in any of the statistics that results rest on."""
    stored = run.replications(cell, label)
    missing = {}
    for statistic in reported:
        if statistic.label != label:
            continue
        missing[statistic.name] = np.isnan(statistic.values(run.columns(cell))) & stored.done
        if statistic.has_pvalue and not statistic.warp_speed:
            missing[statistic.name] |= (
                np.isnan(stored.column(f"{statistic.name}.pvalue")) & stored.done
            )
    failed = np.any([np.zeros_like(stored.done), *missing.values()], axis=0)
    failed[list(stored.failures)] = True
    if not failed.any():
        return None
    first = min(stored.failures, default=int(failed.argmax()))
    message = NO_VALUE + ", ".join(name for name, lost in missing.items() if lost[first])
    message = failure_with_line(stored.failures.get(first, message), run.plan.lines)
    return Failure(cell, label, int(failed.sum()), first + 1, message, int(stored.done.sum()))


class MethodWarning(NamedTuple):
    """One message of one method in one cell, as for a Failure."""

    cell: int
    method: str
    times: int
    replication: int
    message: str
    reps: int


def warnings_of(run: StoredRun, cell: int, label: str) -> list[MethodWarning]:
    """The commonest messages, and the rest as one: a number in them may always differ."""
    stored = run.replications(cell, label)
    found = sorted(stored.warnings.items(), key=lambda pair: (-len(pair[1]), min(pair[1]), pair[0]))
    if len(found) > MESSAGES_KEPT:
        found, rest = found[: MESSAGES_KEPT - 1], found[MESSAGES_KEPT - 1 :]
        numbers = list({r for _, some in rest for r in some})
        found.append((f"{len(rest):,} other messages, such as {rest[0][0]}", numbers))
    reps = int(stored.done.sum())
    return [
        MethodWarning(cell, label, len(replications), min(replications) + 1, message, reps)
        for message, replications in found
    ]
