"""The caution of tests that take the units to be independent, where a real panel's are not."""

import numpy as np

from mcframe.errors import InputError
from mcframe.methods.base import Method
from mcframe.methods.caution import DependenceCaution, Note
from mcframe.methods.dependence.evidence import evident_dependence, is_demeaned, lm_rejects
from mcframe.methods.dependence.lm_and_cd import Dependence
from mcframe.methods.rank.canonical_correlations import DETERMINISTIC_TERMS_BY_CASE
from mcframe.panel import Panel


def dependence_cautions(method: Method, panel: Panel) -> list[Note]:
    """For a test that takes the units to be independent, whether a real panel shows otherwise."""
    if method.independence is None:
        return []
    remedy, demean = method.independence.remedy, method.demean
    # A term that a rank test restricts is still a term of each unit's regression.
    trend = DETERMINISTIC_TERMS_BY_CASE[method.deterministic_terms or "c"]
    before, after = (Dependence(slopes="unit", trend=trend, demean=d) for d in (False, True))
    try:
        outcome = before.compute(panel)
        demeaned = after.compute(panel) if demean else outcome
    except (InputError, np.linalg.LinAlgError):
        return []
    harm = f"which distorts these p-values; {remedy}."
    reason = "the units are not independent"
    if is_demeaned(panel):
        note = f"The data are demeaned, and there is still cross-sectional dependence, {harm}"
        rejects = lm_rejects(panel, outcome, after.lags, demean=True)
        return [DependenceCaution(note, reason)] if rejects else []
    evidence = evident_dependence(panel, outcome, before.lags, demean=False)
    if not evidence:
        return []
    when = " before demeaning" if demean else ""
    found = f"There is cross-sectional dependence{when} ({evidence})"
    source = (
        "That finding is from each unit's own regression: the test dependence gives it with "
        f"--option slopes=unit and --trend {trend}."
    )
    if not demean:
        return [DependenceCaution(f"{found}, {harm} {source}", reason)]
    if lm_rejects(panel, demeaned, after.lags, demean=True):
        return [DependenceCaution(f"{found}, and some is left after it, {harm} {source}", reason)]
    return [f"{found}, and none is evident after it. {source}"]
