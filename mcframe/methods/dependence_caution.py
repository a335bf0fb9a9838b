"""The caution of tests that take the units to be independent, where a real panel's are not."""

import numpy as np

from mcframe.errors import InputError
from mcframe.methods.base import (
    Outcome,
    Trend,
)
from mcframe.methods.dependence import (
    USE_BOOTSTRAP,
    Dependence,
    is_demeaned,
    pvalues_by_test,
)
from mcframe.methods.doubt import SizeDoubt
from mcframe.panel import Panel

# A caution needs a smaller p-value than a conclusion does: it is tested on every panel, twice.
EVIDENT = 0.01


def _lm_objects(panel: Panel, test: Dependence, outcome: Outcome) -> bool:
    """Whether LM is evidently large, less what a short T and demeaning add to it."""
    from scipy.special import chdtrc

    count, rows = panel.shape.units, panel.lengths.mean() - test.lags - 1
    pairs, demeaned = count * (count - 1) / 2, test.demean or is_demeaned(panel)
    added = pairs * (1 / (rows - 1) + demeaned * rows / (count - 1) ** 2)
    return bool(chdtrc(pairs, outcome.statistics["LM"].value[0] - added) < EVIDENT)


def dependence_caution(
    panel: Panel, trend: Trend, demean: bool, remedy: str = USE_BOOTSTRAP
) -> list[str]:
    """For a test that takes the units to be independent, whether a real panel objects."""
    before, after = (Dependence(slopes="unit", trend=trend, demean=d) for d in (False, True))
    try:
        outcome = before.compute(panel)
        demeaned = after.compute(panel) if demean else outcome
    except (InputError, np.linalg.LinAlgError):
        return []
    harm, reason = f"which distorts these p-values; {remedy}.", "the units are not independent"
    if is_demeaned(panel):
        note = f"The data are demeaned, and there is still cross-sectional dependence, {harm}"
        return [SizeDoubt(note, reason)] * _lm_objects(panel, after, outcome)
    pvalues = pvalues_by_test(outcome)
    # With more units than periods, LM rejects independence far too often.
    by_lm = panel.shape.units < panel.shape.periods and _lm_objects(panel, before, outcome)
    if not (tests := ["CD"] * (pvalues["CD"] < EVIDENT) + ["LM"] * by_lm):
        return []
    evidence = ", ".join(f"{name} p-value {pvalues[name]:.3f}" for name in tests)
    found = f"There is cross-sectional dependence{' before demeaning' * demean} ({evidence})"
    if demean and not _lm_objects(panel, after, demeaned):
        return [f"{found}, and none is evident after it."]
    return [SizeDoubt(f"{found}{', and some is left after it' * demean}, {harm}", reason)]
