"""Wald tests, unit by unit, of the common-factor restriction γ(L) = α(L) β."""

import numpy as np

from mcframe.kernels import change, level, triangular_factor
from mcframe.methods.base import LEVEL
from mcframe.methods.cointegration.westerlund.regression_tables import UnitFits, unit_fits
from mcframe.methods.exhibit import Exhibit
from mcframe.methods.shared.error_correction import EcmSpecification
from mcframe.panel import Floats, Panel

COLUMNS = ("wald", "restrictions", "df", "pvalue")


def _wald(fits: UnitFits, regressors: int) -> tuple[Floats, int]:
    """The statistics, and the number of restrictions.

    Under the restriction the regression is one in y - β'x alone, with β the coefficients of the
    current changes in x. So every other term in x has -β times the coefficient of the same term
    in y, which is 0 for a lead. Written so, nothing is divided by an α that may be near 0.
    """
    place = {term: index for index, term in enumerate(fits.terms)}
    lags = [term.lag for term in fits.terms if term == change(1, term.lag) and term.lag]
    b, root = fits.coefficients, fits.root
    violations, error_roots = [], []
    for variable in range(1, regressors + 1):
        beta = place[change(variable)]
        for kind, lag in [(level, 1), *((change, lag) for lag in lags)]:
            own = place[kind(variable, lag)]
            violation, error_root = b[:, own], root[:, own]
            in_y = place.get(kind(0, lag))
            if in_y is not None:
                violation = violation + b[:, beta] * b[:, in_y]
                error_root = (
                    error_root + b[:, [beta]] * root[:, in_y] + b[:, [in_y]] * root[:, beta]
                )
            violations.append(violation)
            error_roots.append(error_root)
    # The violations have the covariance R'R. Forming it would lose half the digits.
    triangle = triangular_factor(np.stack(error_roots, axis=2))
    standardised = np.linalg.solve(triangle.mT, np.column_stack(violations)[:, :, None])
    return (standardised**2).sum(axis=(1, 2)), len(violations)


def common_factor_tests(panel: Panel, spec: EcmSpecification, units: dict[str, Floats]) -> Floats:
    """The COLUMNS of each unit, with shape (R, N, columns)."""
    from scipy.special import fdtrc

    results = np.full((panel.y[0].size, len(COLUMNS)), np.nan)
    for fits in unit_fits(panel, spec, units):
        wald, count = _wald(fits, spec.regressors)
        free = fits.degrees_of_freedom
        found = np.broadcast_arrays(wald, count, free, fdtrc(count, free, wald / count))
        results[fits.series] = np.column_stack(found)
    return results.reshape(*panel.y.shape[1:], len(COLUMNS))


def share_rejected(tests: Floats) -> Floats:
    pvalues = tests[..., -1]
    return np.where(np.isnan(pvalues), np.nan, pvalues < LEVEL).mean(axis=-1)


def common_factor_exhibit(tests: Floats, unit_names: tuple[str, ...]) -> Exhibit:
    """Of one panel's tests."""
    note = (
        f"At the {100 * LEVEL:g}% level the restriction is rejected in "
        f"{np.count_nonzero(tests[:, -1] < LEVEL)} of {len(tests)} units. Where it fails, "
        "residual-based tests lose power. The p-value is that of wald / restrictions in the F "
        "distribution. It presumes cointegration, and is too small where a unit adjusts slowly "
        "or not at all, or where the orders were chosen at a short T."
    )
    return Exhibit(
        "common_factor",
        "Wald tests of the common-factor restriction",
        ["unit"],
        [(name,) for name in unit_names],
        COLUMNS,
        tests,
        dict(zip(COLUMNS, (3, 0, 0, 3), strict=True)),
        [note],
    )
