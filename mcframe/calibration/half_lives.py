"""The speeds of error correction at which power is simulated."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from mcframe.errors import InputError
from mcframe.expressions.name_lists import split_names
from mcframe.expressions.scalars import read_scalar
from mcframe.panel import Panel

# The default half-lives are the round numbers nearest to these shares of T.
SHARES_OF_T = (1 / 16, 1 / 6.4, 1 / 3.2)
ROUND = np.outer(10 ** np.arange(7), [1, 2, 3, 5]).ravel()
SHORTEST_HALF_LIFE, LONGEST_HALF_LIFE, MOST_HALF_LIVES = 0.1, 1e6, 10

ROOT_DIGITS = 4


def checked_half_lives(given: Any, panel: Panel) -> tuple[float, ...]:
    if given is None:
        periods, lives = np.median(panel.lengths), list[float]()
        for share in SHARES_OF_T:
            larger = ROUND[max(lives, default=0) < ROUND]
            lives.append(int(larger[np.abs(np.log(larger / (share * periods))).argmin()]))
        return tuple(lives)
    if isinstance(given, str):
        given = [read_scalar(part) for part in split_names(given)]
    lives = list(given) if isinstance(given, Sequence | np.ndarray) else [given]
    for life in lives:
        if not isinstance(life, Real) or not SHORTEST_HALF_LIFE <= life <= LONGEST_HALF_LIFE:
            raise InputError(
                f"a half-life is a number of periods from {SHORTEST_HALF_LIFE} to "
                f"{LONGEST_HALF_LIFE:,.0f}, not {life!r}"
            )
    if len(lives := sorted({float(f"{life:.3g}") for life in lives})) > MOST_HALF_LIVES:
        raise InputError(f"give at most {MOST_HALF_LIVES} half-lives")
    return tuple(life if life % 1 else math.floor(life) for life in lives)


def root_of(half_life: float) -> float:
    """Rounded, since it labels the rows of the design's table; but by little beside 1 - root."""
    root = 0.5 ** (1 / float(half_life))
    return round(root, ROOT_DIGITS - int(np.log10(1 - root)))
