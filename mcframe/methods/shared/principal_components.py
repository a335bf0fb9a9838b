"""Common factors by principal components, and how many there are."""

import numpy as np

from mcframe.panel import Floats, Ints


def principal_components(errors: Floats, count: int) -> tuple[Floats, Floats]:
    """Of (R, rows, N) errors: the eigenvalues of their cross products, smallest first, and the
    (R, N, count) leading eigenvectors, largest first. It works on the shorter side."""
    wide = errors.shape[2] > errors.shape[1]
    variances, vectors = np.linalg.eigh(errors @ errors.mT if wide else errors.mT @ errors)
    leading = np.ascontiguousarray(vectors[:, :, ::-1][:, :, :count])
    return variances, np.linalg.qr(errors.mT @ leading)[0] if wide else leading


def factors_by_ic1(variances: Floats, options: Ints, units: int, rows: int) -> Ints:
    """Bai and Ng's choice among these numbers, from the eigenvalues of `principal_components`."""
    left, size = variances.cumsum(axis=1)[:, -1 - options], units * rows / (units + rows)
    chosen: Ints = options[(np.log(left) + options * np.log(size) / size).argmin(axis=1)]
    return chosen


def without_factors(loadings: Floats, series: Floats) -> Floats:
    """(R, rows, N) series less their projection on orthonormal (R, N, k) loadings."""
    return series - series @ loadings @ loadings.mT
