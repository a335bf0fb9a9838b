"""Random streams that depend on what is drawn, and not on who draws it or when."""

import hashlib
from functools import cache

import numpy as np

from mcframe.fingerprint import digest

BLOCK_OBSERVATIONS = 2**18
MAX_BLOCK = 200


def block_size(units: int, periods: int) -> int:
    """Replications per block. Changing this rule changes every simulated number."""
    return max(1, min(MAX_BLOCK, BLOCK_OBSERVATIONS // (units * periods)))


def generator(*key: int | str) -> np.random.Generator:
    # Hashing gives entropy of one fixed length; NumPy would treat [1, 2] and [1, 2, 0] alike.
    # The repr of a NumPy number names its type, on which no draw may depend.
    key = tuple(str(part) if isinstance(part, str) else int(part) for part in key)
    entropy = np.frombuffer(hashlib.sha256(repr(key).encode()).digest(), "<u4")
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(entropy.astype(np.uint32))))


@cache
def stream_fingerprint() -> str:
    """Changes if NumPy changes how it turns a seed into any of the draws that are used."""
    rng = generator("fingerprint")
    draws = [
        rng.standard_normal(2000),
        rng.random(8),
        rng.standard_t(5, 64),
        rng.chisquare(0.5, 64),
        rng.chisquare(3, 64),
        rng.integers(1000, size=8),
        rng.standard_exponential(64),
        rng.laplace(size=8),
        rng.standard_gamma([0.5, 3] * 32),
        rng.beta([0.5, 3] * 32, 0.7),
        rng.poisson([2, 50] * 32),
    ]
    return digest([f"{value:.10g}" for value in np.concatenate(draws)])
