"""NumPy's own standard normal draws, bit for bit, at a fraction of the cost."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from mcframe.panel import Floats

# The fewest draws that are worth a kernel.
FEWEST_FOR_KERNEL = 2_000
# With this many, each branch of the method is taken some dozens of times.
DRAWS_CHECKED = 100_000


def _compiled(generator: np.random.Generator, size: Sequence[int]) -> Floats:
    from mcframe.kernels.loops.normal_loops import normals

    state = generator.bit_generator.state["state"]
    out = np.empty(size)
    words = np.array([*divmod(state["state"], 2**64), *divmod(state["inc"], 2**64)], np.uint64)
    normals(words.view(np.int64), out.reshape(-1))
    return out


@cache
def _agrees_with_numpy() -> bool:
    """It rests on numba's copy of NumPy's tables, and on both having the same logarithm."""
    ours, theirs = (np.random.Generator(np.random.PCG64(1)) for _ in range(2))
    try:
        return np.array_equal(
            _compiled(ours, [DRAWS_CHECKED]), theirs.standard_normal(DRAWS_CHECKED)
        )
    except (ImportError, AttributeError):
        return False


def standard_normal(generator: np.random.Generator, size: Sequence[int]) -> Floats:
    """As `generator.standard_normal(size)`, for a PCG64 generator that is not used again: its state
    may stay as it was."""
    if math.prod(size) < FEWEST_FOR_KERNEL or not _agrees_with_numpy():
        return generator.standard_normal(size)
    return _compiled(generator, size)
