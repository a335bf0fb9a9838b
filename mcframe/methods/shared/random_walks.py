"""The panels under the simplest null: independent Gaussian random walks that start from zero."""

import numpy as np

from mcframe.kernels import autoregress
from mcframe.panel import Floats, Ints, Panel, Shape


def random_walks(
    generator: np.random.Generator,
    shape: Shape,
    count: int,
    drift: Floats | float = 0,
    stationary_y: bool = False,
) -> Panel:
    """`count` panels. `drift` is the mean of y's shocks, which may differ by period."""
    values = generator.standard_normal((1 + shape.regressors, shape.periods, count, shape.units))
    if np.any(drift):
        values[0] += np.reshape(drift, (-1, 1, 1))
    for shocks in values[1:] if stationary_y else values:
        autoregress(shocks, [1], [1.0], first=1)
    return Panel(values[0], values[1:])


def cut_to_spans(panel: Panel, spans: Ints | None, restarted: slice = slice(0)) -> Panel:
    """A balanced panel, with only these spans observed. `restarted` picks the variables, counted
    from y, that start from zero where their unit does. A test with no constant presumes that."""
    if spans is None:
        return panel
    values = np.stack([panel.y, *panel.x])
    walks = values[restarted]
    before = np.maximum(spans[:, 0] - 1, 0)[None, None, None]
    walks -= np.take_along_axis(walks, before, axis=1) * (spans[:, 0] > 0)
    values = np.where(Panel(panel.y, panel.x, spans).observed, values, np.nan)
    return Panel(values[0], values[1:], spans)
