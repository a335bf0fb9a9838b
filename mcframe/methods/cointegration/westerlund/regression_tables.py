"""Each unit's error-correction regression in full, and their means: xtwest's noisily and mg."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mcframe.kernels import Term, deterministic, level, triangular_factor
from mcframe.kernels.terms import CONSTANT, FIRST_VARIABLE, TREND, term_columns
from mcframe.methods.exhibit import Exhibit
from mcframe.methods.shared.error_correction import EcmSpecification
from mcframe.panel import Floats, Ints, Panel

# Regressors are written out for about this many values at a time, which stay in the cache.
VALUES_AT_ONCE = 100_000
COLUMNS = ("coefficient", "se", "t")


class UnitFits(NamedTuple):
    """Regressions with the same terms and rows. `series` are their places among the R * N, and
    root @ root' is the covariance of each one's coefficients."""

    series: Ints
    terms: tuple[Term, ...]
    coefficients: Floats
    root: Floats
    degrees_of_freedom: int


def unit_fits(panel: Panel, spec: EcmSpecification, units: dict[str, Floats]) -> Iterator[UnitFits]:
    """At the `lags` and `leads` in `units`, and for the series that have an `alpha` there."""
    places = np.arange(panel.y[0].size).reshape(panel.y.shape[1:])
    for members, start, part in panel.balanced_parts():
        y, x = part.series()
        own = places[:, members].ravel()
        orders = np.column_stack([units[o].ravel()[own] for o in ("lags", "leads")]).astype(int)
        fitted = np.isfinite(units["alpha"].ravel()[own])
        for lags, leads in np.unique(orders[fitted], axis=0).tolist():
            terms = spec.terms(lags, leads)
            first, stop = lags + 1, len(y) - leads
            alike = np.flatnonzero(fitted & (orders == (lags, leads)).all(axis=1))
            step = max(VALUES_AT_ONCE // (len(y) * len(terms)), 1)
            for some in np.split(alike, range(step, len(alike), step)):
                columns = term_columns(y.take(some, 1), x.take(some, 2), terms, first, stop)
                if spec.trend == "ct":
                    # One calendar for all units, or their constants could not be averaged.
                    columns[:, :, TREND] = start + np.arange(first, stop) + 1
                yield _fit_columns(own[some], terms[:-1], columns)


def _fit_columns(series: Ints, terms: tuple[Term, ...], columns: Floats) -> UnitFits:
    triangle = triangular_factor(columns)
    free = columns.shape[1] - len(terms)
    inverse = np.linalg.inv(triangle[:, :-1, :-1])
    coefficients = (inverse @ triangle[:, :-1, -1:])[:, :, 0]
    return UnitFits(series, terms, coefficients, inverse * triangle[:, -1:, -1:] / free**0.5, free)


def term_label(term: Term, names: Sequence[str]) -> str:
    """With Stata's operators: L.y is lagged, D.x differenced, and F2D.x two periods ahead."""
    if term.source < FIRST_VARIABLE:
        return "(constant)" if term.source == CONSTANT else "(trend)"
    variable, differenced = divmod(term.source - FIRST_VARIABLE, 2)
    operators = ""
    if term.lag:
        operators += "L" if term.lag > 0 else "F"
    if abs(term.lag) > 1:
        operators += str(abs(term.lag))
    if differenced:
        operators += "D"
    return f"{operators}.{names[variable]}"


def _reading_order(term: Term) -> tuple[int, Term]:
    """Levels, then changes, then the deterministic terms."""
    if term.source < FIRST_VARIABLE:
        return 2, term
    return (0, term) if term == term.as_level() else (1, term)


def _exhibit(
    key: str, title: str, rows: list[tuple[str, ...]], estimates: Floats, note: str
) -> Exhibit:
    """`estimates` has a coefficient and its standard error in each row."""
    values = np.column_stack([estimates, estimates[:, 0] / estimates[:, 1]])
    stubs = ["unit", "term"][-len(rows[0]) :]
    return Exhibit(key, title, stubs, rows, COLUMNS, values, {"t": 2}, [note])


def _mean_group(coefficients: Floats) -> Floats:
    """Of (N, terms): each term's mean, and its standard error from the spread over units."""
    mean, count = coefficients.mean(axis=0), len(coefficients)
    variance = ((coefficients - mean) ** 2).sum(axis=0) / (count * (count - 1))
    return np.column_stack([mean, np.sqrt(variance)])


def regression_exhibits(
    panel: Panel, spec: EcmSpecification, units: dict[str, Floats], names: Sequence[str]
) -> list[Exhibit]:
    terms = sorted(spec.terms(spec.lags[1], spec.leads[1])[:-1], key=_reading_order)
    labels = [term_label(term, names) for term in terms]
    estimates = np.full((panel.shape.units, len(terms), 2), np.nan)
    for fits in unit_fits(panel, spec, units):
        place = fits.series[:, None], [terms.index(term) for term in fits.terms]
        estimates[place] = np.dstack([fits.coefficients, np.linalg.norm(fits.root, axis=2)])
    present, coefficients = np.isfinite(estimates[:, :, 0]), estimates[:, :, 0]
    assert panel.unit_names is not None
    by_unit = _exhibit(
        "unit_regressions",
        f"Regressions of D.{names[0]} by unit",
        [(panel.unit_names[unit], labels[term]) for unit, term in np.argwhere(present)],
        estimates[present],
        "L is a lag, F a lead and D a difference. Without cointegration, the t-ratios of the "
        "levels and the deterministic terms do not have the t distribution.",
    )

    regressors = [level(variable, 1) for variable in range(1, len(names))]
    in_relation = [terms.index(term) for term in [*regressors, *deterministic(spec.trend)]]
    adjustment = terms.index(level(0, 1))
    # The lags of regressions of different orders do not measure the same thing.
    averaged = [adjustment, *in_relation] if spec.searches else list(range(len(terms)))
    note = (
        "Standard errors come from the spread over units, taken to be independent. "
        f"L.{names[0]} is biased downward, so its t-ratio is no test of cointegration."
    )
    if spec.searches:
        note += " The changes are left out, since each unit chooses its orders."
    means = _exhibit(
        "mean_group",
        "Mean-group error-correction model",
        [(labels[term],) for term in averaged],
        _mean_group(coefficients[:, averaged]),
        note,
    )
    long_run = _exhibit(
        "long_run",
        f"Mean-group long-run relation of {names[0]}",
        [(label,) for label in [*names[1:], *(labels[t] for t in in_relation[len(regressors) :])]],
        _mean_group(-coefficients[:, in_relation] / coefficients[:, [adjustment]]),
        f"Means of each unit's coefficient over minus that of L.{names[0]}. They presume "
        "cointegration in every unit: one that hardly adjusts can dominate them.",
    )
    return [by_unit, means, long_run]
