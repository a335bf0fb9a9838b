"""The equilibrium errors that the tests of the explanations look at, and their random signs."""

from collections.abc import Iterator

import numpy as np

from mcframe.calibration.fit.series import Spans
from mcframe.panel import Floats

# Draws are made in batches of about this many numbers, which bounds the memory.
BATCH_NUMBERS = 1_000_000


def sizes_of_changes(errors: Floats, spans: Spans) -> Floats:
    """By panel and unit, with an axis of length 1 for the periods. It is never zero."""
    changes = np.diff(errors, axis=1) * spans.has_change
    sizes = np.sqrt((changes**2).sum(axis=1, keepdims=True) / spans.counts)
    return np.where(sizes > 0, sizes, 1)


def standardised(errors: Floats, spans: Spans) -> Floats:
    """Residuals (panel, period, unit) over the standard deviation of each unit's changes."""
    return errors / sizes_of_changes(errors, spans)


def random_signs(generator: np.random.Generator, *shape: int) -> Floats:
    return np.where(generator.random(shape) < 0.5, -1.0, 1.0)


def batch_sizes(draws: int, numbers_per_draw: int) -> Iterator[int]:
    size = max(BATCH_NUMBERS // numbers_per_draw, 1)
    for first in range(0, draws, size):
        yield min(size, draws - first)
