"""What to tell the user where the tests of dependence may themselves mislead."""

import numpy as np

from mcframe.methods.caution import Caution, Note
from mcframe.methods.estimators.base import Estimator
from mcframe.methods.shared.autocorrelation import mean_autocorrelation
from mcframe.panel import Floats

# An autocorrelation of 0.3 raises the variance of CD by a fifth.
TOLERABLE_AUTOCORRELATION = 0.3
MANY_UNITS = 100


def _remedy_for_bias(has_cdw: bool) -> str:
    if has_cdw:
        return "CD_star shares that bias, so read CDw and CDw_plus."
    return "--option bias_corrected=true adds CDw, which has no such bias."


def demeaning_caution(units: int, has_cdw: bool) -> Caution:
    note = (
        "Demeaned errors add up to zero in each period, so those of independent units have a "
        f"correlation of about -1/(N - 1) = {-1 / (units - 1):.2g}. CD then rejects nearly "
        f"always, and LM too often. Test the data before demeaning. {_remedy_for_bias(has_cdw)}"
    )
    reason = "demeaning itself correlates the units, which CD and LM take for dependence"
    return Caution(note, reason, fatal=not has_cdw)


def estimator_cautions(estimator: Estimator, has_cdw: bool) -> list[Note]:
    if not (estimator.allows_factors or getattr(estimator, "period_dummies", False)):
        return []
    note = (
        f"{estimator.name} estimates what the units have in common, which gives their residuals "
        f"a negative correlation. CD and LM then reject too often. {_remedy_for_bias(has_cdw)}"
    )
    reason = f"{estimator.name} itself correlates the residuals, which biases CD and LM"
    return [Caution(note, reason)]


def corrected_notes(
    units: int, factors: int, shared_periods: int | None, cd_star: float
) -> list[Note]:
    """About CD*, CDw and CDw+. `shared_periods` is None for a balanced panel."""
    notes: list[Note] = [
        "CDw and CDw_plus give each unit a random sign, so they depend on the seed. CDw has "
        "little power."
    ]
    if factors > 1 and units < MANY_UNITS:
        notes.append(
            f"With fewer than {MANY_UNITS} units, CD_star rejects too often if it removes more "
            "factors than there are. Try a smaller --option factors too."
        )
    if shared_periods is not None:
        effect = ", which are too few" if np.isnan(cd_star) else ""
        notes.append(f"CD_star uses the {shared_periods} periods that all units share{effect}.")
    return notes


def residual_cautions(residuals: Floats) -> list[Note]:
    """For an estimator's residuals less each unit's mean, with shape (T, N)."""
    notes: list[Note] = []
    periods, units = residuals.shape
    if units >= periods:
        notes.append("With more units than periods, LM rejects too often.")
    autocorrelation = mean_autocorrelation(residuals)
    if abs(autocorrelation) > TOLERABLE_AUTOCORRELATION:
        note = (
            f"These residuals have an autocorrelation of {autocorrelation:.2f} on average. The "
            "tests presume none, and reject too often when there is some. Test the residuals "
            "of a dynamic regression: those of pmg or cs-ardl, or the default ones."
        )
        notes.append(Caution(note, "the residuals are autocorrelated"))
    return notes
