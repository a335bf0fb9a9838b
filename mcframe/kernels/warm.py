"""Compile the kernels once in the parent, so that its workers do not all do so at once."""

import os
import sys
from pathlib import Path

import numpy as np

from mcframe.fingerprint import source_digest
from mcframe.kernels.regression import Model, Regression
from mcframe.kernels.series import autoregress, combination, long_run_products, long_run_variance
from mcframe.kernels.terms import change, level

KERNELS = 7


def cache_tag() -> str:
    """Part of the name of every cache file of this version of the kernels."""
    return source_digest("kernels")[:8]


def _look_cached() -> bool:
    """A look at the files, since asking numba means loading it. A wrong answer only costs time."""
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).parent)
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    return len(list(folder.glob(f"*/*_{cache_tag()}-*.{python}*.nbi"))) >= KERNELS


def warm_up() -> None:
    if _look_cached():
        return
    y, terms = np.cos(np.arange(8.0) ** 2)[:, None], (level(0, 1), change(0))
    regression = Regression(y, None, terms, [Model(terms, 1, len(y))])
    regression.rss()
    regression.fit()
    combination(y, None, terms, [1, 1])
    long_run_variance(y, None, terms, [1, 1], 1, len(y), 1)
    long_run_products(y, None, terms, 1, len(y), 1)
    autoregress(y, [1], [1])
