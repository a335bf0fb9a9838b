"""One series' augmented Dickey-Fuller t-ratio."""

from mcframe.kernels import deterministic
from mcframe.methods.shared.residuals import dickey_fuller
from mcframe.panel import Floats


def adf_columns(trend: str, lags: int) -> int:
    return len(deterministic(trend)) + lags + 1


def adf_t_ratios(series: Floats, lags: int, trend: str) -> Floats:
    """Of (T, S) series, with the rows less the columns as the variance's divisor."""
    rows = len(series) - lags - 1
    return dickey_fuller(series, lags, trend).t_ratio(rows - adf_columns(trend, lags))
