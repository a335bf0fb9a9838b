"""The standard draws behind a block's variables."""

from collections.abc import Mapping

import numpy as np

from mcframe.dgp.random.normals import standard_normal
from mcframe.dgp.random.streams import block_size, generator
from mcframe.dgp.terms import REPLICATION, Shock
from mcframe.panel import Floats

OWN_AXES = ("t", "k", "j", REPLICATION, "i")


class BlockDraws:
    """The draws of one block, kept so that cells with the same N and T share them."""

    def __init__(self, seed: int, units: int, periods: int, block: int) -> None:
        self.key = (seed, units, periods, block)
        self.units, self.periods = units, periods
        self.replications = block_size(units, periods)
        self._windows: dict[tuple[object, ...], tuple[int, Floats]] = {}

    def get(self, shock: Shock, sizes: Mapping[str, int], first: int, stop: int) -> Floats:
        """Periods `first` to `stop` - 1, where the kept sample is 1 to T. The array has the axes
        of `sizes`."""
        own = {axis: size if axis in shock.axes else 1 for axis, size in sizes.items()}
        own[REPLICATION] = 1 if shock.fixed else self.replications
        end = self.periods + 1
        window = (shock, *own.items())
        if "t" not in shock.axes:
            first, stop, end = 1, 2, 2
        if window not in self._windows:
            self._windows[window] = 1, self._draw(shock, own, "sample", end - 1)
        start, values = self._windows[window]
        if first < start or stop > start + len(values):
            # The periods before the sample (drawn backwards) and those after it have streams of
            # their own, so that no lag, lead or burn-in moves any other draw.
            before = self._draw(shock, own, "before", 1 - min(first, start))[::-1]
            after = self._draw(shock, own, "after", max(stop, start + len(values)) - end)
            values = np.concatenate([before, values[1 - start : end - start], after])
            start = 1 - len(before)
            self._windows[window] = start, values
        return values[first - start : stop - start]

    def _draw(self, shock: Shock, sizes: Mapping[str, int], part: str, rows: int) -> Floats:
        """Each regressor has a stream of its own, and so has each value of a variable's first
        further index: adding a factor then leaves the other factors as they were."""
        further = [axis for axis in shock.axes if axis not in OWN_AXES]
        order = ["t", *further[1:], "j", REPLICATION, "i"]
        size = [rows, *(sizes[axis] for axis in order[1:])]
        # A fixed draw is also the same for every T and, if it has no other axis, as N grows.
        key = (self.key[0], "fixed") if shock.fixed else self.key
        apart = [[n] for n in range(sizes[further[0]])] if further else [[]]
        streams = (
            generator(*key, shock.name, k, part, *n) for k in range(sizes["k"]) for n in apart
        )
        columns = [
            standard_normal(rng, size)
            if shock.generator == "standard_normal"
            else getattr(rng, shock.generator)(*shock.arguments, size=size)
            for rng in streams
        ]
        order = ["k", *further[:1], *order]
        values = columns[0] if len(columns) == 1 else np.stack(columns)
        values = values.reshape([rows if axis == "t" else sizes[axis] for axis in order])
        values = values.transpose([order.index(axis) for axis in sizes if axis in order])
        return np.ascontiguousarray(values, float).reshape(rows, *list(sizes.values())[1:])
