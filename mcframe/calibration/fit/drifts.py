"""Each unit's drift. Its own mean change will not do: the noise in that would pass for trends that
differ between units, and pooled tests would reject far too often."""

import numpy as np

from mcframe.calibration.fit.series import RIDGE
from mcframe.calibration.fit.shrinkage import (
    TINY,
    excess_spread,
    precision_weights,
    shrinkage_factor,
)
from mcframe.panel import Floats

# A drift that is not there makes tests reject too often, and one that is missed does not. So the
# common drift is zero until its squared t-ratio is above MIN_SQUARED_T, and the units' drifts are
# equal until their spread is MARGIN standard deviations above chance.
MIN_SQUARED_T = 4
MARGIN = 3


def _shrunk_drifts(means: Floats, errors: Floats) -> tuple[float, Floats]:
    """How much the units differ, and their drifts."""
    weights = precision_weights((errors**2).sum(axis=0))
    centre = means @ weights
    centre_errors = errors @ weights
    distances = means - centre
    variances = ((errors - centre_errors[:, None]) ** 2).sum(axis=0)
    # Units that share the series differ by rounding alone, and must count as alike.
    variances += RIDGE * (errors**2).sum(axis=0)
    common = centre * max(
        0, 1 - (MIN_SQUARED_T * (centre_errors**2).sum() / max(centre**2, TINY)) ** 2
    )
    own = np.sqrt(shrinkage_factor(distances, variances, MARGIN)) * distances
    return float(excess_spread(distances, variances)), common + own


def unit_drifts(means: Floats, errors: Floats, scales: Floats) -> Floats:
    """The drifts of one series. `errors` (period, unit) are what each period's shock adds to a
    unit's mean change. Units may be alike in their drifts, as in logs, or in their drifts over
    their scales."""
    # Scaled to about 1, so that TINY is tiny whatever the data's units.
    divisors = (np.full_like(scales, np.median(scales)), scales)
    fits = [(*_shrunk_drifts(means / divisor, errors / divisor), divisor) for divisor in divisors]
    _, drifts, divisor = min(fits, key=lambda fit: fit[0])
    return drifts * divisor
