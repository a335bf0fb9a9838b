"""The equilibrium errors that the tests of the explanations look at, and their random signs."""

from collections.abc import Iterator

import numpy as np

from mcframe.calibration.fit.regressions import UnitRegressions
from mcframe.panel import Floats

# Draws are made in batches of about this many numbers, which bounds the memory.
BATCH_NUMBERS = 1_000_000


def standardised_errors(regressions: UnitRegressions, y: Floats) -> Floats:
    """Each unit's residuals over the standard deviation of their changes. The axes are (panel,
    period, unit), and the errors are zero outside a unit's span."""
    spans = regressions.spans
    errors = regressions.residuals(np.nan_to_num(y))
    changes = np.diff(errors, axis=1) * spans.has_change
    scales = np.sqrt((changes**2).sum(axis=1, keepdims=True) / spans.counts)
    return errors / np.where(scales > 0, scales, 1)


def random_signs(generator: np.random.Generator, *shape: int) -> Floats:
    return np.where(generator.random(shape) < 0.5, -1.0, 1.0)


def batch_sizes(draws: int, numbers_per_draw: int) -> Iterator[int]:
    size = max(BATCH_NUMBERS // numbers_per_draw, 1)
    for first in range(0, draws, size):
        yield min(size, draws - first)
