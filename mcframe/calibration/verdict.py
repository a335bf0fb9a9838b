"""The verdict on a panel: the joint test, and then the other explanations of a rejection."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from threadpoolctl import threadpool_limits

from mcframe.calibration.experiment import AppliedTests, Calibrator
from mcframe.calibration.fit.process import NullKind
from mcframe.calibration.fit.regressions import UnitRegressions
from mcframe.calibration.pvalues import Calibration
from mcframe.simulated_pvalues import rejects

CYCLES = "cycles"
CURVED_TRENDS = "curved-trends"
SHARED_TREND = "shared-trend"

VerdictName = Literal["rejected", "qualified", "not rejected"]


@dataclass(frozen=True)
class Verdict:
    """`explanations` has the p-value of each, and is empty if the joint test does not reject. A
    p-value that could not be computed is NaN, and rules nothing out."""

    joint_pvalue: float
    draws: int
    level: float
    explanations: dict[str, float] = field(default_factory=dict)

    @property
    def not_ruled_out(self) -> list[str]:
        return [name for name, p in self.explanations.items() if not rejects(p, self.level)]

    @property
    def name(self) -> VerdictName:
        if not self.explanations:
            return "not rejected"
        return "qualified" if self.not_ruled_out else "rejected"


def _tests_of_errors(calibrator: Calibrator, demean: bool) -> tuple[float, float]:
    """The p-values of cycles and of a shared trend. These tests have statistics of their own."""
    # Imported late, since SciPy's transforms are needed only after a rejection.
    from mcframe.calibration.explanations.cycles import cycles_pvalue
    from mcframe.calibration.explanations.shared_trend import shared_trend_pvalue

    settings = calibrator.settings
    panel = calibrator.panel.demeaned() if demean else calibrator.panel
    regressions = UnitRegressions(panel, settings.trend)
    y = panel.y[:, 0]
    first, second = (np.random.default_rng([settings.seed, stream]) for stream in (1, 2))
    with threadpool_limits(1), np.errstate(all="ignore"):
        return (
            cycles_pvalue(regressions, y, settings.draws, first),
            shared_trend_pvalue(regressions, y, settings.draws, second),
        )


def reach_verdict(
    calibrator: Calibrator,
    tests: AppliedTests,
    calibration: Calibration,
    earlier: Verdict | None = None,
) -> Verdict:
    """`calibration` is that of these tests. An `earlier` verdict on the same panel, with other
    lags, spares the tests that do not depend on the lags."""
    verdict = Verdict(calibration.joint_pvalue, calibration.draws, calibration.level)
    if not calibration.rejects:
        return verdict
    if earlier and earlier.explanations:
        cycles, shared = earlier.explanations[CYCLES], earlier.explanations[SHARED_TREND]
    else:
        # If every test takes out the period means, the question is about what is left.
        demean = all(method.demean for method in tests.methods.values())
        cycles, shared = _tests_of_errors(calibrator, demean)
    curved = calibrator.simulate(NullKind.CURVED, tests.methods)
    explanations = {
        CYCLES: cycles,
        CURVED_TRENDS: calibrator.rank(tests, curved, {}).joint_pvalue,
        SHARED_TREND: shared,
    }
    return replace(verdict, explanations=explanations)
