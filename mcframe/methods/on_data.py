"""One method's outcome on a real panel, or the reason why it has none."""

import numpy as np

from mcframe.errors import InputError, McframeError
from mcframe.methods.base import Method, Outcome, seeded_streams
from mcframe.panel import Panel


def compute_on_data(method: Method, panel: Panel, seed: int) -> Outcome:
    try:
        outcome = method.compute(panel, seeded_streams(seed))
    except McframeError:
        raise
    except Exception as error:
        raise InputError(
            f"{method.name} failed on these data: {type(error).__name__}: {error}"
        ) from error
    if outcome.failures:
        message = next(iter(outcome.failures.values()))
        raise InputError(f"{method.name} failed on these data: {message}")
    if all(np.isnan(estimate.value[0]) for estimate in outcome.statistics.values()):
        failed = np.isnan(
            sum((values[0] for values in outcome.units.values()), np.zeros(panel.shape.units))
        )
        named = [name for name, bad in zip(panel.unit_names or (), failed, strict=True) if bad]
        where = f" in unit {', '.join(named)}" if named else ""
        raise InputError(
            f"{method.name} has no value: its regressors are collinear{where}, with their "
            "lags and leads"
        )
    return outcome
