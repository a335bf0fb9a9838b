"""What a calibration cannot correct, and the draws that failed."""

from collections.abc import Mapping, Sequence

import numpy as np

from mcframe.calibration.fit.process import FittedProcess
from mcframe.calibration.pvalues import Calibration
from mcframe.calibration.seasons import seasonal_series
from mcframe.engine.store.stored_run import Replications
from mcframe.methods.caution import Caution, Note
from mcframe.panel import Panel
from mcframe.wording import join_with_and


def failure_notes(calibration: Calibration, drawn: Mapping[str, Replications]) -> list[str]:
    """Failed draws are counted and left out, and never drawn again."""
    notes = []
    for label, stored in drawn.items():
        tests = [test for test in calibration.tests if test.statistic.label == label]
        if failed := max(test.failed for test in tests):
            cause = next((f" ({message})" for message in stored.failures.values()), "")
            lost = [t.statistic.name for t in tests if np.isnan(t.calibrated_pvalue)]
            effect = (
                f"too many to calibrate {join_with_and(lost)}" if lost else "which are left out"
            )
            count = f"{failed:,} of {calibration.draws:,}"
            notes.append(f"{label} failed on {count} null panels{cause}, {effect}.")
        if failed := max(test.failed_alternatives for test in tests):
            count = f"{failed:,} of {calibration.draws * len(calibration.half_lives):,}"
            notes.append(f"{label} failed on {count} other panels, which its power leaves out.")
        for message, numbers in stored.warnings.items():
            notes.append(f"{label} warned on {len(numbers):,} null panels: {message}.")
    return notes


def season_cautions(panel: Panel, names: Sequence[str], process: FittedProcess) -> list[Note]:
    seasons = {names[series]: period for series, period in seasonal_series(panel, process).items()}
    if not seasons:
        return []
    found = join_with_and([f"{name} (every {season} periods)" for name, season in seasons.items()])
    note = (
        f"There is a seasonal pattern in {found}. The fitted process has none, so the calibrated "
        "p-values can be far too small, like the usual ones. Use seasonally adjusted data."
    )
    return [Caution(note, f"there is a seasonal pattern in {join_with_and(list(seasons))}")]


def unseen_trend_cautions(drifting: Sequence[str], what: str) -> list[Note]:
    """The calibration allows for a drift. It cannot give a test power against a trend."""
    if not drifting:
        return []
    note = (
        f"There is a drift in {join_with_and(drifting)}. The calibrated p-values allow for it, but "
        f"the tests look for {what} around a constant, and so does the power: for a trend, give "
        "--trend ct."
    )
    return [
        Caution(note, f"there is a drift, and without --trend ct {what} around a trend goes unseen")
    ]
