"""What a test on real data decides: which statistics reject, and which rank is chosen."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from mcframe.methods.base import LEVEL
from mcframe.monte_carlo import rejects

if TYPE_CHECKING:
    pass

CALIBRATED = "calibrated_pvalue"
# The p-values that a conclusion can rest on, the best first.
DECIDING = (CALIBRATED, "bootstrap_pvalue", "pvalue")
Statistics = Mapping[str, Mapping[str, float | None]]


def deciding_field(statistics: Statistics) -> str:
    return next((f for f in DECIDING if any(f in s for s in statistics.values())), "pvalue")


def deciding_pvalues(statistics: Statistics) -> dict[str, float]:
    field = deciding_field(statistics)
    chosen = {name: s.get(field, s["pvalue"]) for name, s in statistics.items()}
    return {name: pvalue for name, pvalue in chosen.items() if pvalue is not None}


def verdicts(statistics: Statistics, level: float) -> dict[str, bool]:
    """Whether each statistic with a p-value rejects."""
    calibrated = deciding_field(statistics) == CALIBRATED
    return {
        name: bool(rejects(pvalue, level)) if calibrated else pvalue < level
        for name, pvalue in deciding_pvalues(statistics).items()
    }


def chosen_rank(pvalues: Sequence[float], level: float = LEVEL) -> int:
    """Test upward from 0, and stop at the first rank that is not rejected."""
    return next((rank for rank, pvalue in enumerate(pvalues) if pvalue >= level), len(pvalues))


def ranks_by_test(statistics: Statistics, level: float = LEVEL) -> dict[str, int]:
    by_test: dict[str, list[float]] = {}
    for name, pvalue in deciding_pvalues(statistics).items():
        by_test.setdefault(name.rpartition("_r")[0], []).append(pvalue)
    return {test: chosen_rank(pvalues, level) for test, pvalues in by_test.items()}


def disagree(statistics: Statistics, chooses_rank: bool, level: float) -> bool:
    if chooses_rank:
        return len(set(ranks_by_test(statistics, level).values())) > 1
    return len(set(verdicts(statistics, level).values())) > 1
