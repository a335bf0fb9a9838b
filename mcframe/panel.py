"""A batch of panels: the one type that simulation, data files and methods share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]


class Shape(NamedTuple):
    """The size of one panel. In an unbalanced panel, `periods` is that of the shortest unit."""

    units: int
    periods: int
    regressors: int


@dataclass(frozen=True, eq=False)
class Panel:
    """R panels of N units over T periods, with time as the slow axis.

    `y` has shape (T, R, N) and `x` has shape (K, T, R, N); K may be 0. Real data have R = 1.
    In an unbalanced panel, row i of `spans` holds unit i's first period and the one after its
    last, counted from 0, and the values outside them are NaN. `extra` is laid out like `x`, and
    holds the variables that a method's options name, such as instruments.
    """

    y: Floats
    x: Floats
    spans: Ints | None = None
    unit_names: tuple[str, ...] | None = None
    extra: Floats | None = None

    @property
    def replications(self) -> int:
        return self.y.shape[1]

    @property
    def lengths(self) -> Ints:
        """The number of periods of each unit."""
        if self.spans is None:
            return np.full(self.y.shape[2], len(self.y))
        return self.spans[:, 1] - self.spans[:, 0]

    @property
    def balanced(self) -> bool:
        return bool((self.lengths == len(self.y)).all())

    @property
    def observed(self) -> NDArray[np.bool_]:
        """Whether each unit has each period, with shape (T, 1, N)."""
        if self.spans is None:
            return np.ones((len(self.y), 1, self.y.shape[2]), bool)
        periods = np.arange(len(self.y))[:, None, None]
        return (self.spans[:, 0] <= periods) & (periods < self.spans[:, 1])

    @property
    def shape(self) -> Shape:
        return Shape(self.y.shape[2], int(self.lengths.min()), len(self.x))

    def series(self) -> tuple[Floats, Floats]:
        """y as (T, R * N) and x as (K, T, R * N), the form that the kernels take."""
        y = self.y.reshape(len(self.y), -1)
        return y, self.x.reshape(len(self.x), *y.shape)

    def take(self, replications: slice | Ints) -> "Panel":
        extra = None if self.extra is None else self.extra[:, :, replications]
        return replace(self, y=self.y[:, replications], x=self.x[:, :, replications], extra=extra)

    def split_off_extra(self, count: int) -> "Panel":
        """With the last `count` variables of x moved to `extra`."""
        if not count:
            return self
        return replace(self, x=self.x[:-count], extra=self.x[-count:])

    def balanced_parts(self) -> Iterator[tuple[Ints, int, "Panel"]]:
        """Each set of units that share a span: their positions, first period and panel."""
        if self.spans is None:
            yield np.arange(self.y.shape[2]), 0, self
            return
        order = np.lexsort((self.spans[:, 1], self.spans[:, 0]))
        changes = np.flatnonzero(np.diff(self.spans[order], axis=0).any(axis=1))
        for units in np.split(order, changes + 1):
            start, stop = self.spans[units[0]]
            part = Panel(self.y[start:stop, :, units], self.x[:, start:stop, :, units])
            yield units, int(start), part

    def demeaned(self) -> "Panel":
        """Every variable less its mean over the units observed in the same period."""

        def demean(values: Floats) -> Floats:
            observed = np.maximum(np.isfinite(values).sum(axis=-1, keepdims=True), 1)
            return values - np.nansum(values, axis=-1, keepdims=True) / observed

        return replace(self, y=demean(self.y), x=demean(self.x))
