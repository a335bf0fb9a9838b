"""Statistics that each unit has on its own: on a panel's spans, and on simulated random walks."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from mcframe.kernels import autoregress
from mcframe.methods.shared.random_walks import random_walks
from mcframe.panel import Floats, Ints, Panel, Shape

# From y (T, S) and x (K, T, S), several arrays whose first axis is the S series.
UnitStatistics = Callable[[Floats, Floats], Sequence[Floats]]

NUMBERS_AT_ONCE = 1_000_000


def on_own_spans(statistics: UnitStatistics, panel: Panel) -> list[Floats]:
    """Each statistic with shape (R, N, ...). The units that share a span are done together."""
    return in_unit_order(
        (units, statistics(*part.series())) for units, _, part in panel.balanced_parts()
    )


def series_on_own_spans(series: Callable[[Floats, Floats], Floats], panel: Panel) -> Floats:
    """What `series` makes of each unit's y and x, with a value for each of its periods. It has the
    shape (T, R, N), and zeros outside the spans."""
    found = np.zeros(panel.y.shape)
    for units, start, part in panel.balanced_parts():
        found[start : start + len(part.y), :, units] = series(*part.series()).reshape(part.y.shape)
    return found


def in_unit_order(parts: Iterable[tuple[Ints, Sequence[Floats]]]) -> list[Floats]:
    """Join the balanced parts of a panel. Each gives the positions of its n units, and statistics
    with shape (R * n, ...). Each joined statistic has shape (R, N, ...)."""
    positions, by_part = [], []
    for units, statistics in parts:
        positions.append(units)
        by_part.append([own.reshape(-1, len(units), *own.shape[1:]) for own in statistics])
    order = np.argsort(np.concatenate(positions))
    by_statistic = zip(*by_part, strict=True)
    # Not by indexing, whose memory order would let a mean over units depend on the batch's size.
    return [np.concatenate(pieces, axis=1).take(order, axis=1) for pieces in by_statistic]


def on_random_walks(
    statistics: UnitStatistics, units: int, periods: int, regressors: int = 0
) -> Floats:
    """With shape (statistics, units), for moments that no table has. The seed is fixed, so that
    they are constants like the table's: the same in every run and on every worker."""
    generator = np.random.Generator(np.random.PCG64([periods, regressors]))
    step = max(NUMBERS_AT_ONCE // (periods * (1 + regressors)), 16)
    found = []
    for start in range(0, units, step):
        shape = Shape(min(step, units - start), periods, regressors)
        found.append(statistics(*random_walks(generator, shape, 1).series()))
    return np.concatenate(found, axis=1)


def sums_of_squares(errors: Floats) -> tuple[Floats, Floats]:
    """Of (T, S) errors, and of their partial sums, which overwrite them."""
    own = np.einsum("ts,ts->s", errors, errors)
    autoregress(errors, [1], [1.0])
    return own, np.einsum("ts,ts->s", errors, errors)
