"""A bootstrap with too few draws for its verdict."""

import numpy as np

from mcframe.methods.base import Method, Outcome
from mcframe.methods.caution import Note, SizeCaution
from mcframe.simulated_pvalues import fewest_draws
from mcframe.wording import MOST_NAMED, join_with_and

# A verdict is unsettled if a true p-value at the level gives such a count this often, in one tail.
UNSETTLED = 0.025


def is_unsettled(count: int, draws: int, level: float) -> bool:
    """Whether another seed may well reverse the verdict, if `count` draws were more extreme."""
    from scipy.special import bdtr, bdtrc

    return bool(min(bdtr(count, draws, level), bdtrc(count - 1, draws, level)) > UNSETTLED)


def draw_cautions(method: Method, outcome: Outcome, level: float) -> list[Note]:
    draws = method.draws
    if not draws:
        return []
    needed = fewest_draws(level)
    if draws < needed:
        note = (
            f"With so few draws, a true null gives a bootstrap p-value of 0 once in {draws + 1} "
            f"times. Give --bootstrap {max(999, needed)}."
        )
        reason = (
            f"a test at the {100 * level:g}% level needs at least {needed} bootstrap draws, "
            f"not {draws}"
        )
        return [SizeCaution(note, reason, fatal=True)]
    unsettled = []
    for name, estimate in outcome.statistics.items():
        if estimate.bootstrap_pvalue is not None and np.isfinite(estimate.bootstrap_pvalue[0]):
            count = round(estimate.bootstrap_pvalue[0] * draws)
            if is_unsettled(count, draws, level):
                unsettled.append(name)
    if not unsettled:
        return []
    names = join_with_and(unsettled, MOST_NAMED)
    note = (
        f"The bootstrap p-value of {names} is within its simulation error of {level:g}, so another "
        "seed may reverse the verdict. Give more draws."
    )
    return [SizeCaution(note, f"{draws:,} bootstrap draws do not settle {names}")]
