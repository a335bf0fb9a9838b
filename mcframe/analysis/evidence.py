"""How much calibrated tests on a real panel say: how firm a verdict is, and what it rules out."""

from collections.abc import Mapping, Sequence

import numpy as np

from mcframe.methods.cautions.bootstrap_draws import is_unsettled

# In percent, the power from which an alternative is said to be probably detected.
LIKELY = 80
MOST_RECOMMENDED = 3


def rough_percent(share: float) -> int:
    """No finer than one panel can tell a size or a power."""
    step = 5 if share < 0.2 else 10
    return step * round(100 * share / step)


def depends_on_seed(pvalue: float, draws: int, level: float) -> bool:
    """Whether a calibrated p-value is so near the level that another seed may reverse it."""
    more_extreme = round(pvalue * (draws + 1)) - 1
    return is_unsettled(more_extreme, draws, level)


def is_weak_rejection(pvalue: float, draws: int, level: float) -> bool:
    """Above half the level, unless the p-value is the smallest that these draws can give."""
    return pvalue > level / 2 and pvalue * (draws + 1) > 1.5


def slowest_detected(power_by_half_life: Mapping[float, float]) -> float | None:
    """The longest half-life that would probably be detected, by the power as tables show it."""
    detected = [
        life for life, power in power_by_half_life.items() if rough_percent(power) >= LIKELY
    ]
    return max(detected, default=None)


def most_powerful(powers: Sequence[Sequence[float]]) -> list[int]:
    """The positions of the tests to recommend, given each one's power at each half-life. There
    are none if the tests are too few to choose from."""
    known = [n for n, power in enumerate(powers) if power and not np.isnan(power).any()]
    if len(known) <= MOST_RECOMMENDED:
        return []
    return sorted(known, key=lambda n: -sum(powers[n]))[:MOST_RECOMMENDED]
