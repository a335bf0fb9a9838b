"""All that a reader should know about one result on a real panel."""

from collections.abc import Sequence

import numpy as np

from mcframe.methods.base import Method, Outcome
from mcframe.methods.caution import Caution, Note, RuleOfThumb
from mcframe.methods.cautions.bootstrap_draws import draw_cautions
from mcframe.methods.cautions.dependence import dependence_cautions
from mcframe.methods.cautions.drift import (
    drift_cautions,
    regressor_drift_cautions,
    spurious_slope_cautions,
)
from mcframe.methods.cautions.jumps import averages_jump_cautions, jump_cautions
from mcframe.methods.cautions.persistence import persistence_cautions
from mcframe.methods.cautions.scale import dominance_cautions, scale_cautions
from mcframe.methods.cautions.size import size_cautions
from mcframe.panel import Panel


def review_result(
    method: Method, panel: Panel, outcome: Outcome, names: Sequence[str], level: float
) -> list[Note]:
    """The method's own cautions, and then those of the shared checks."""
    notes = method.cautions(panel, outcome)
    if not method.may_rerun:
        return notes
    notes = [*notes, *dependence_cautions(method, panel), *draw_cautions(method, outcome, level)]
    if any(isinstance(note, Caution) and note.fatal for note in notes):
        return notes
    with np.errstate(all="ignore"):
        sizes = size_cautions(method, panel, outcome, level)
        if sizes:
            notes = [note for note in notes if not isinstance(note, RuleOfThumb)]
        return [
            *notes,
            *sizes,
            *persistence_cautions(method, panel, names),
            *drift_cautions(method, panel, names),
            *regressor_drift_cautions(method, panel, outcome, names, level),
            *spurious_slope_cautions(method, panel, outcome, names, level),
            *jump_cautions(method, panel, outcome, names, level),
            *averages_jump_cautions(method, panel, outcome, names, level),
            *dominance_cautions(method, panel, outcome, names),
            *scale_cautions(method, panel, outcome, names[0], level),
        ]
