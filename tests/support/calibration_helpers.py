"""Panels for the tests of calibration."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from mcframe.panel import Panel


def autoregression(rng, periods, units, *coefficients):
    """From its stationary distribution."""
    shocks = rng.standard_normal((periods + 50, units))
    return lfilter([1], np.r_[1, -np.array(coefficients)], shocks, axis=0)[50:]


def ragged_spans(periods, units):
    positions = np.arange(units)
    return np.c_[3 * (positions % 4), periods - 2 * (positions % 3 == 1)]


def panel_of(y, x=None, spans=None):
    """From y (period, unit) and x (regressor, period, unit)."""
    values = np.concatenate([y[None], np.empty((0, *y.shape)) if x is None else x])
    for unit, (first, stop) in enumerate(() if spans is None else spans):
        values[:, :first, unit] = values[:, stop:, unit] = np.nan
    names = tuple(map(str, range(y.shape[1])))
    return Panel(values[0, :, None], values[1:, :, None], spans, names)


def long_frame(**variables):
    """From arrays (period, unit)."""
    time, unit = np.indices(variables["y"].shape) + 1
    columns = {"unit": unit, "time": time, **variables}
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})
