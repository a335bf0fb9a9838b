"""Serial correlation in the regressors' changes, which some tests' p-values leave out."""

from collections.abc import Sequence

from mcframe.methods.base import Method
from mcframe.methods.caution import Note, SizeCaution
from mcframe.methods.shared.autocorrelation import EVIDENT, autocorrelation_of_changes
from mcframe.panel import Panel
from mcframe.wording import join_with_and

# Below this autocorrelation the tests nearly keep their size, even with three regressors.
TOLERABLE = 0.3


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
