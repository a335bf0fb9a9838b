"""A seasonal pattern, which the random signs of a fitted process wipe out."""

import numpy as np

from mcframe.calibration.fit.estimation import SEED
from mcframe.calibration.fit.process import FittedProcess
from mcframe.calibration.fit.series import Spans, centred_changes, levels_of
from mcframe.panel import Floats, Panel

# Quarters, months, weekdays, days and half years.
SEASONS = (4, 12, 5, 7, 2)
PANELS = 30
# The data must lie this many standard deviations above the panels, and by this much correlation.
EVIDENT, MATERIAL = 4, 0.1


def _repetition(levels: Floats, spans: Spans) -> Floats:
    """(season, panel, series): the mean correlation of changes that lie whole years apart."""
    changes = centred_changes(levels, spans)
    changes /= np.sqrt((changes**2).sum(axis=2, keepdims=True) / spans.counts)
    squares, found = np.einsum("rmti,rmti->rm", changes, changes), []
    for season in SEASONS:
        sums, counts = (
            np.array([values[..., phase::season, :].sum(axis=-2) for phase in range(season)])
            for values in (changes, spans.changed)
        )
        pairs = (counts * (counts - 1)).sum()
        found.append(((sums**2).sum(axis=(0, 3)) - squares) / pairs if pairs else 0 * squares)
    return np.array(found)


def seasonal_series(panel: Panel, process: FittedProcess) -> dict[int, int]:
    """The series, from 0 for y, that repeat themselves more than the process does; and after how
    many periods."""
    spans = Spans(panel, trend=False)
    blocks = [_repetition(levels, spans) for levels in process.null_panels(SEED, PANELS)]
    theirs = np.concatenate(blocks, axis=1)
    ours = _repetition(levels_of(panel), spans)[:, 0]
    evident = ours - theirs.mean(axis=1) > np.maximum(EVIDENT * theirs.std(axis=1), MATERIAL)
    # A pattern also repeats after a multiple of its period, so take the shortest that fits as well.
    top = np.where(evident, ours, -1).max(axis=0)
    best = evident & (ours >= top - 0.05 * abs(top))
    return {
        int(series): min(
            season for season, fits in zip(SEASONS, best[:, series], strict=True) if fits
        )
        for series in np.flatnonzero(evident.any(axis=0))
    }
