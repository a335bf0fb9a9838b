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
ROUND_NUMBERS = np.outer(10 ** np.arange(7), [1, 2, 3, 5]).ravel()
SHORTEST_HALF_LIFE = 0.1
LONGEST_HALF_LIFE = 1e6
MOST_HALF_LIVES = 10

ROOT_DIGITS = 4


def _default_half_lives(panel: Panel) -> tuple[float, ...]:
    periods = np.median(panel.lengths)
    lives: list[float] = []
    for share in SHARES_OF_T:
        larger = ROUND_NUMBERS[max(lives, default=0) < ROUND_NUMBERS]
        lives.append(int(larger[np.abs(np.log(larger / (share * periods))).argmin()]))
    return tuple(lives)


def checked_half_lives(given: Any, panel: Panel) -> tuple[float, ...]:
    """In ascending order and to three digits; the defaults if none are given."""
    if given is None:
        return _default_half_lives(panel)
    if isinstance(given, str):
        given = [read_scalar(part) for part in split_names(given)]
    lives: list[Any] = list(given) if isinstance(given, Sequence | np.ndarray) else [given]
    for life in lives:
        is_number = isinstance(life, Real)
        if not is_number or not SHORTEST_HALF_LIFE <= life <= LONGEST_HALF_LIFE:
            raise InputError(
                f"a half-life is a number of periods from {SHORTEST_HALF_LIFE} to "
                f"{LONGEST_HALF_LIFE:,.0f}, not {life!r}"
            )
    lives = sorted({float(f"{life:.3g}") for life in lives})
    if len(lives) > MOST_HALF_LIVES:
        raise InputError(f"give at most {MOST_HALF_LIVES} half-lives")
    return tuple(life if life % 1 else math.floor(life) for life in lives)


def autoregressive_root(half_life: float) -> float:
    """The root with this half-life. It labels the design's table, so it is rounded, but to enough
    digits that 1 - root hardly changes."""
    root = 0.5 ** (1 / float(half_life))
    return round(root, ROOT_DIGITS - int(np.log10(1 - root)))
