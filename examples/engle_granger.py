"""A test of your own: Fisher's combination of statsmodels' Engle-Granger test over the units."""

import numpy as np
from scipy.stats import chi2
from statsmodels.tsa.stattools import coint

import mcframe


@mcframe.method(tail="right")
def engle_granger(y, x, lags=1):
    units = range(y.shape[1])
    pvalues = [coint(y[:, i], x[:, i], maxlag=lags, autolag=None)[1] for i in units]
    fisher = -2 * np.log(pvalues).sum()
    return fisher, chi2.sf(fisher, 2 * len(units))
