"""The null hypotheses that the rest of mcframe knows how to simulate."""

from enum import Enum


class Hypothesis(Enum):
    """Each value is the usual wording."""

    NO_COINTEGRATION = "no cointegration"
    COINTEGRATION = "cointegration"
    UNIT_ROOT = "a unit root in every unit"
    STATIONARITY = "stationarity in every unit"
    INDEPENDENCE = "cross-sectional independence"
    ZERO_SLOPE = "the slope is zero"
    EQUAL_SLOPES = "the slopes are the same in all units"
    NO_CAUSALITY = "x Granger-causes y in no unit"
    RANK = "the cointegration rank is at most r"
    # Of a method that is no test, or whose null is none of the above.
    OTHER = "none: it is no test"

    @property
    def opposite(self) -> "Hypothesis | None":
        return _OPPOSITES.get(self)


_OPPOSITES = {
    Hypothesis.NO_COINTEGRATION: Hypothesis.COINTEGRATION,
    Hypothesis.COINTEGRATION: Hypothesis.NO_COINTEGRATION,
    Hypothesis.UNIT_ROOT: Hypothesis.STATIONARITY,
    Hypothesis.STATIONARITY: Hypothesis.UNIT_ROOT,
}
