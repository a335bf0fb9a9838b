"""Each unit's drift. Its own mean change will not do: the noise in that would pass for trends that
differ between units, and pooled tests would reject far too often."""

import numpy as np

from mcframe.calibration.fit.series import RIDGE
from mcframe.calibration.fit.shrinkage import TINY, excess_spread, kept_share, weights_of
from mcframe.panel import Floats

# A drift that is not there makes tests reject too often, and one that is missed does not. So the
# common drift is zero until its squared t-ratio is above EVIDENT, and the units' drifts are equal
# until their spread is MARGIN standard deviations above chance.
EVIDENT, MARGIN = 4, 3


def _pooled(means: Floats, errors: Floats) -> tuple[float, Floats]:
    """How much the units differ, and their drifts."""
    weights = weights_of((errors**2).sum(axis=0))
    centre, centre_errors = means @ weights, errors @ weights
    distances, variances = means - centre, ((errors - centre_errors[:, None]) ** 2).sum(axis=0)
    # Units that share the series differ by rounding alone, and must count as alike.
    variances += RIDGE * (errors**2).sum(axis=0)
    common = centre * max(0, 1 - (EVIDENT * (centre_errors**2).sum() / max(centre**2, TINY)) ** 2)
    own = np.sqrt(kept_share(distances, variances, MARGIN)) * distances
    return float(excess_spread(distances, variances)), common + own


def unit_drifts(means: Floats, errors: Floats, scales: Floats) -> Floats:
    """Of one series. `errors` (period, unit) are what each period's shock adds to a unit's mean
    change. Units may be alike in their drifts, as in logs, or in their drifts over their scales."""
    # Scaled to about 1, so that TINY is tiny whatever the data's units.
    choices = (np.full_like(scales, np.median(scales)), scales)
    fits = [(*_pooled(means / divisor, errors / divisor), divisor) for divisor in choices]
    _, drifts, divisor = min(fits, key=lambda fit: fit[0])
    return drifts * divisor
