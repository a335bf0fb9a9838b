"""The largest balanced part of a panel."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mcframe.panel import Ints


class Window(NamedTuple):
    """`units` have every period from `start` to the one before `stop`."""

    start: int
    stop: int
    units: int


def largest_window(
    starts: Ints, stops: Ints, fewest_units: int, long_enough: Callable[[int], bool]
) -> Window | None:
    """Of unbroken spans, which do not overlap within a unit: the window with the most
    observations; of equals, the one with the most units, and then the latest."""
    ends, end_of = np.unique(stops, return_inverse=True)
    order = np.argsort(starts, kind="stable")
    firsts, cuts = np.unique(starts[order], return_index=True)
    ending, best, found = np.zeros(len(ends), np.int64), (0, 0), None
    for start, spans in zip(firsts.tolist(), np.split(order, cuts[1:]), strict=False):
        np.add.at(ending, end_of[spans], 1)
        units = np.cumsum(ending[::-1])[::-1]
        sizes = np.where(units >= fewest_units, units * (ends - start), 0)
        contenders = np.flatnonzero(sizes >= max(best[0], 1))
        for n in contenders[np.argsort(-sizes[contenders], kind="stable")].tolist():
            if long_enough(int(ends[n]) - start):
                if (size := (int(sizes[n]), int(units[n]))) >= best:
                    best, found = size, Window(start, int(ends[n]), size[1])
                break
    return found
