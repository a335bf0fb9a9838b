"""Serial correlation in the regressors' changes, which some tests' p-values leave out."""

from collections.abc import Sequence

import numpy as np

from mcframe.methods.base import Method
from mcframe.methods.caution import Note, SizeCaution
from mcframe.panel import Floats, Panel
from mcframe.wording import join_with_and

# Below this autocorrelation the tests nearly keep their size, even with three regressors.
TOLERABLE = 0.3
# Units may move together, so the estimate must also be this many standard errors from zero.
EVIDENT = 2.5


def autocorrelation_of_changes(values: Floats) -> tuple[float, float]:
    """Of a (T, N) variable with NaN outside the spans: the mean over the units that move, and its
    standard error, which allows for dependence between them."""
    changes = np.diff(values, axis=0)
    changes -= np.nanmean(changes, axis=0)
    squares = np.nansum(changes**2, axis=0)
    moving = squares > 0
    if not moving.any():
        return 0, np.inf
    products = (changes[1:] * changes[:-1])[:, moving] / squares[moving]
    by_period = np.nansum(products, axis=1) / np.count_nonzero(moving)
    rows = np.isfinite(changes[:, moving]).sum(axis=0).mean()
    # Centring takes about (1 + 4ρ) / rows off the estimate.
    estimate = by_period.sum() + (1 + 4 * by_period.sum()) / rows
    return min(float(estimate), 1), float(np.sqrt(len(by_period) * by_period.var()))


def persistence_cautions(method: Method, panel: Panel, names: Sequence[str]) -> list[Note]:
    if not method.presumes_white_changes:
        return []
    seen = panel.demeaned() if method.demean else panel
    found = {}
    for name, values in zip(names[1:], seen.x, strict=True):
        estimate, error = autocorrelation_of_changes(values[:, 0])
        if estimate > max(TOLERABLE, EVIDENT * error):
            found[name] = estimate
    if not found:
        return []
    estimates = join_with_and([f"{estimate:.2f} ({name})" for name, estimate in found.items()])
    which = "usual and the bootstrap" if method.draws else "usual"
    note = (
        f"The changes in the regressors have an autocorrelation of {estimates}. The {which} "
        "p-values do not allow for that, and can be far too small, above all with several "
        "regressors or a short T. Calibrated p-values do allow for it (--calibrate 999)."
    )
    reason = f"the changes in {join_with_and(list(found))} are serially correlated"
    return [SizeCaution(note, reason)]
