"""Variables that are constant, an exact trend or collinear, so that a method would work on rounding
error. Real data and simulated panels are refused by this one rule."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcframe.kernels import change, cross_products, deterministic
from mcframe.panel import Floats, Ints, Panel

# What is left of a variable's changes, as a share of them, when it is redundant but for rounding.
REDUNDANT = 1e-6
# The same as a share of its levels, for a variable whose changes are only rounding error.
ROUNDING = 1e-14
# What must be left of a variable in its calm periods, to clear it of being collinear.
DISTINCT = 1e-3
# Sums of squares lose half the digits, so the quick check passes on whatever comes this near.
SUSPECT = 100
DEMEANED = "once period means are removed, "


class RankCondition(NamedTuple):
    """What a method asks of its variables. If `pooled`, they need full rank only over all units
    together. `trend` names the deterministic terms that no variable may duplicate."""

    pooled: bool = False
    demean: bool = False
    trend: str = "ct"


def _norm(series: Floats) -> Floats:
    return np.sqrt(np.einsum("...t,...t", series, series))


def _noise_floor(changes: Floats, levels: Floats) -> Floats:
    return REDUNDANT * _norm(changes) + ROUNDING * _norm(levels)


def _centred(changes: Floats, trend: str) -> Floats:
    return changes - changes.mean(axis=-1, keepdims=True) if trend == "ct" else changes


def _residual_norms(changes: Floats) -> Floats:
    """The size of what the variables before it leave of each variable."""
    triangles = np.linalg.qr(changes.swapaxes(-1, -2), mode="r")
    return np.abs(np.diagonal(triangles, axis1=-2, axis2=-1))


def _differs_while_calm(changes: Floats, trend: str) -> bool:
    """Of one unit's (variables, periods): whether the last has a part of its own in the quarter of
    the periods with the smallest changes. Series that explode together look collinear, since a few
    periods outweigh the rest. Series that are collinear are so in any periods."""
    count = changes.shape[1] // 4
    if count <= len(changes) + 1:
        return False
    calmest = np.argsort(np.abs(changes[-1]), kind="stable")[:count]
    calm = changes[:, calmest]
    return bool(_residual_norms(_centred(calm, trend))[-1] > DISTINCT * _norm(calm[-1]))


def _causes_by_unit(
    changes: Floats, noise: Floats, names: Sequence[str], trend: str
) -> dict[int, str]:
    """`changes` is (units, variables, periods), with y first. With no trend they are the levels."""
    order = [*range(1, len(names)), 0]
    centred = _centred(changes, trend)
    sizes, spreads = _norm(changes), _norm(centred)
    found: dict[int, str] = {}
    for position, remainder in enumerate(_residual_norms(centred[:, order]).T):
        column, before = order[position], ", ".join(names[c] for c in order[:position])
        for size, cause in ((sizes, "constant"), (spreads, "an exact linear trend")):
            for unit in np.flatnonzero(size[:, column] <= noise[:, column]).tolist():
                found.setdefault(unit, f"{names[column]} is {cause}")
        for unit in np.flatnonzero(remainder <= noise[:, column]).tolist():
            if unit in found:
                continue
            has_digits = remainder[unit] > REDUNDANT * noise[unit, column]
            if not (
                has_digits and _differs_while_calm(changes[unit, order[: position + 1]], trend)
            ):
                found[unit] = f"{names[column]} is collinear with {before}"
    return found


def redundant_variables_by_unit(
    values: Floats, original: Floats, lengths: Ints, names: Sequence[str], condition: RankCondition
) -> dict[int, str]:
    """The cause for each unit that has one. The units' rows follow each other in `values`, and
    `original` is the same before any demeaning. If pooled, all are judged together, as unit 0."""
    starts = np.cumsum(lengths) - lengths
    if condition.pooled and condition.trend == "n":
        levels = original.T[None]
        return _causes_by_unit(values.T[None], _noise_floor(levels, levels), names, "n")
    if condition.pooled:
        changes, before = (
            np.delete(np.diff(one, axis=0), starts[1:] - 1, axis=0).T[None]
            for one in (values, original)
        )
        return _causes_by_unit(
            changes, _noise_floor(before, original.T[None]), names, condition.trend
        )
    found: dict[int, str] = {}
    for length in np.unique(lengths):
        units = np.flatnonzero(lengths == length)
        rows = starts[units, None] + np.arange(length)
        levels, seen = (one.T.take(rows, axis=1).swapaxes(0, 1) for one in (original, values))
        if condition.trend == "n":
            causes = _causes_by_unit(seen, _noise_floor(levels, levels), names, "n")
        else:
            noise = _noise_floor(np.diff(levels), levels)
            causes = _causes_by_unit(np.diff(seen), noise, names, condition.trend)
        found |= {int(units[n]): cause for n, cause in causes.items()}
    return found


def _stacked_rows(panel: Panel) -> Floats:
    """Of the first panel, unit after unit, with a column for each variable."""
    values = np.stack([panel.y[:, 0], *panel.x[:, :, 0]], axis=-1).swapaxes(0, 1)
    return values[~np.isnan(values[..., 0])]


def rank_condition_failure(
    panel: Panel, names: Sequence[str], condition: RankCondition
) -> str | None:
    """Why the first panel of this batch cannot be used."""
    original = _stacked_rows(panel)
    stages = {"": original}
    if condition.demean and panel.shape.units > 1:
        stages[DEMEANED] = _stacked_rows(panel.demeaned())
    for stage, values in stages.items():
        causes = redundant_variables_by_unit(values, original, panel.lengths, names, condition)
        if not causes:
            continue
        unit = min(causes)
        if condition.pooled:
            scope = "over all units" if condition.trend == "n" else "within every unit"
            return f"{scope}{':' if stage else ','} {stage}{causes[unit]}"
        name = panel.unit_names[unit] if panel.unit_names else unit + 1
        return f"unit {name}: {stage}{causes[unit]}"
    return None


def _residual_squares_and_noise(panel: Panel) -> tuple[Floats, Floats]:
    """With shape (variables, R, N): the squares of each variable's changes that a constant and the
    variables before it leave, and a bound on the square of `_noise_floor`."""
    order = [*range(1, len(panel.x) + 1), 0]
    terms = [*deterministic("c"), *map(change, order)]
    left, noise = np.empty((2, len(order), *panel.y.shape[1:]))
    for units, _, part in panel.balanced_parts():
        (y, x), periods = part.series(), len(part.y)
        products = cross_products(y, x, terms, 1, periods)
        changes = np.einsum("aas->as", products)[1:].copy()
        # No level is further from the first than the sum of the changes.
        levels = 2 * periods * (np.array([*x[:, 0], y[0]]) ** 2 + periods * changes)
        for j in range(len(order)):
            after = slice(j + 1, None)
            products[after, after] -= products[after, j, None] * products[j, after] / products[j, j]
        shape = (len(order), -1, len(units))
        left[:, :, units] = np.einsum("aas->as", products)[1:].reshape(shape)
        noise[:, :, units] = 2 * (REDUNDANT**2 * changes + ROUNDING**2 * levels).reshape(shape)
    return left, noise


def rank_condition_failures(
    panel: Panel, names: Sequence[str], condition: RankCondition
) -> dict[int, str]:
    """By position in the batch. One compiled pass clears nearly every simulated panel, and only
    the others get the exact check."""
    with np.errstate(all="ignore"):
        left, noise = _residual_squares_and_noise(panel)
        if condition.demean:
            left = np.minimum(left, _residual_squares_and_noise(panel.demeaned())[0])
        # A variable has full rank over all units together once its noise is small beside any one.
        if condition.pooled:
            cleared = (left > SUSPECT * noise.sum(axis=2, keepdims=True)).all(axis=0).any(axis=1)
        else:
            cleared = (left > SUSPECT * noise).all(axis=(0, 2))
        causes = {
            r: rank_condition_failure(panel.take(slice(r, r + 1)), names, condition)
            for r in np.flatnonzero(~cleared).tolist()
        }
    return {r: cause for r, cause in causes.items() if cause}
