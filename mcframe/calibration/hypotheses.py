"""Which nulls hold in a fitted process. A plug-in states its null in words of its own."""

import re

from mcframe.methods.base import Method
from mcframe.panel import Shape

NO_COINTEGRATION, UNIT_ROOT = "no cointegration", "a unit root in every unit"
WORDINGS = {
    NO_COINTEGRATION: r"(no|non|not|absence of)[- ]?co-?integrat|no error[- ]correction",
    UNIT_ROOT: r"(an? )?(panel |common )?unit[- ]roots?\b|non-?stationar|i\(1\)",
}
OPPOSITES = {
    NO_COINTEGRATION: r"co-?integrat\w*($| in )",
    UNIT_ROOT: r"(trend[- ])?stationar|no unit[- ]root",
}


def _says(form: str, words: str) -> bool:
    return re.match(rf"(h_?0\W+)?(there is )?({form})", words.strip().lower()) is not None


def fitted_null(words: str) -> str | None:
    """The null that these words name, if a fitted process meets it."""
    return next((null for null, form in WORDINGS.items() if _says(form, words)), None)


def is_opposite(words: str, null: str) -> bool:
    return _says(OPPOSITES[null], words)


def objection(method: Method, shape: Shape) -> str | None:
    """Why a fitted process cannot calibrate this settled method."""
    tests = [statistic.name for statistic in method.statistics(shape) if statistic.tail]
    if not tests:
        return "it is no test"
    nulls = [fitted_null(method.null_of(name)) for name in tests]
    if all(nulls):
        return None
    if any(nulls):
        return "only its test of rank 0 has a null that the fitted process meets: give --rank 0"
    return (
        f"its null is '{method.null}', and the fitted process has unit roots and no cointegration"
    )
