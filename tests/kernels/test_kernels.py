import platform
import re

import numba
import numpy as np
import pytest
import reference

from mcframe import kernels
from mcframe.kernels import change, deterministic, level
from mcframe.kernels.loops import regression_loops, series_loops
from mcframe.kernels.terms import term_columns


@pytest.mark.parametrize("series", [1, 15, 16, 17, 40])
def test_products_and_long_run_variances_for_any_number_of_series(series):
    rng = np.random.default_rng(series)
    y, x = rng.normal(size=(25, series)), rng.normal(size=(2, 25, series))
    terms = [
        *deterministic("ct"),
        change(2, 2),
        level(0, 1),
        change(2, -1),
        change(2),
        change(2, 1),
    ]
    columns = term_columns(y, x, terms, 3, 24)
    assert np.allclose(
        kernels.cross_products(y, x, terms, 3, 24), np.einsum("sra,srb->abs", columns, columns)
    )
    weights = rng.normal(size=(7, series))
    combined = np.einsum("srt,ts->sr", columns, weights)
    assert np.allclose(kernels.combination(y, x, terms, weights)[3:24].T, combined)
    expected = [reference.bartlett(values, 4) for values in combined]
    assert np.allclose(kernels.long_run_variance(y, x, terms, weights, 3, 24, 4), expected)
    products = kernels.long_run_products(y, x, terms, 3, 24, 4)
    assert np.allclose(np.einsum("as,abs,bs->s", weights, products, weights) / 21, expected)


def test_terms_beyond_the_data_are_refused_before_any_loop_runs():
    with pytest.raises(ValueError, match="do not fit"):
        kernels.cross_products(np.ones((5, 2)), None, [level(1)], 0, 5)
    with pytest.raises(ValueError, match="no sample"):
        kernels.cross_products(np.ones((5, 2)), None, [level(0)], 0, 6)


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="the instruction names are those of x86")
@pytest.mark.parametrize(
    "kernel", [regression_loops.search, series_loops.cross_products, series_loops.autoregress]
)
def test_the_hot_loops_use_vector_instructions(kernel):
    y, terms = np.cos(np.arange(8.0) ** 2)[:, None], (level(0, 1), change(0))
    kernels.Regression(y, None, terms, [kernels.Submodel(terms, 1, len(y))]).rss()
    kernels.autoregress(y, [1], [1])
    # Cached code cannot be inspected, so compile a copy.
    copy = numba.njit(kernel.signatures[0], error_model="numpy")(kernel.py_func)
    assembly = copy.inspect_asm(copy.signatures[0])
    assert re.search(r"\bv?(mul|fn?m(add|sub)\d+)pd\b", assembly)
    if kernel is not series_loops.autoregress:
        assert not re.search(r"\bvfn?m(add|sub)\d+sd\b", assembly)
