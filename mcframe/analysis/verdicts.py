"""What a test on real data decides: which statistics reject, and which rank is chosen."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mcframe.methods.base import LEVEL
from mcframe.methods.caution import Caution, Note, SizeCaution
from mcframe.simulated_pvalues import rejects

CALIBRATED_PVALUE = "calibrated_pvalue"
# The p-values that a conclusion can rest on, the best first.
PVALUE_FIELDS = (CALIBRATED_PVALUE, "bootstrap_pvalue", "pvalue")
Statistics = Mapping[str, Mapping[str, float | None]]


def usual_rejects(pvalue: float, level: float) -> bool:
    """For an asymptotic or a bootstrap p-value, which does not reject at the level itself."""
    return pvalue < level


def calibrated_rejects(pvalue: float, level: float) -> bool:
    return bool(rejects(pvalue, level))


def deciding_field(statistics: Statistics) -> str:
    """The best kind of p-value that any of the statistics has."""
    for field in PVALUE_FIELDS:
        if any(field in fields for fields in statistics.values()):
            return field
    return "pvalue"


def deciding_pvalues(statistics: Statistics) -> dict[str, float]:
    field = deciding_field(statistics)
    chosen = {name: s.get(field, s["pvalue"]) for name, s in statistics.items()}
    return {name: pvalue for name, pvalue in chosen.items() if pvalue is not None}


def rejections_by_statistic(statistics: Statistics, level: float) -> dict[str, bool]:
    """Whether each statistic with a p-value rejects."""
    rule = calibrated_rejects if deciding_field(statistics) == CALIBRATED_PVALUE else usual_rejects
    return {name: rule(pvalue, level) for name, pvalue in deciding_pvalues(statistics).items()}


def chosen_rank(pvalues: Sequence[float], level: float = LEVEL) -> int:
    """Test upward from 0, and stop at the first rank that is not rejected."""
    return next((rank for rank, pvalue in enumerate(pvalues) if pvalue >= level), len(pvalues))


def ranks_by_test(statistics: Statistics, level: float = LEVEL) -> dict[str, int]:
    by_test: dict[str, list[float]] = {}
    for name, pvalue in deciding_pvalues(statistics).items():
        by_test.setdefault(name.rpartition("_r")[0], []).append(pvalue)
    return {test: chosen_rank(pvalues, level) for test, pvalues in by_test.items()}


def statistics_disagree(statistics: Statistics, chooses_rank: bool, level: float) -> bool:
    if chooses_rank:
        return len(set(ranks_by_test(statistics, level).values())) > 1
    return len(set(rejections_by_statistic(statistics, level).values())) > 1


class SortedCautions(NamedTuple):
    """`answered` cautions are about size, which a calibration corrects. The others are `standing`,
    and any `fatal` one among those forbids a conclusion."""

    answered: Sequence[Caution]
    standing: list[Caution]
    fatal: list[Caution]


def sort_cautions(notes: Sequence[Note], calibrated: bool) -> SortedCautions:
    cautions = [note for note in notes if isinstance(note, Caution)]
    answered = [caution for caution in cautions if calibrated and isinstance(caution, SizeCaution)]
    standing = [caution for caution in cautions if caution not in answered]
    return SortedCautions(answered, standing, [caution for caution in standing if caution.fatal])
