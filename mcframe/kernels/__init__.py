"""Compiled loops: arrays in, arrays out, and no state of their own.

The functions here import their loops on first use, so that reading a design or printing a
finished table never loads numba.
"""

from mcframe.kernels.matrices import squared_singular_values, term_triangles
from mcframe.kernels.regression import (
    Regression,
    RegressionFit,
    Submodel,
    least_squares,
    triangular_factor,
)
from mcframe.kernels.series import (
    autoregress,
    combination,
    cross_products,
    long_run_products,
    long_run_variance,
)
from mcframe.kernels.terms import Term, change, deterministic, level

__all__ = [
    "Regression",
    "RegressionFit",
    "Submodel",
    "Term",
    "autoregress",
    "change",
    "combination",
    "cross_products",
    "deterministic",
    "least_squares",
    "level",
    "long_run_products",
    "long_run_variance",
    "squared_singular_values",
    "term_triangles",
    "triangular_factor",
]
