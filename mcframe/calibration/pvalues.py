"""A real panel's statistics among those of panels from a process fitted to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcframe.measures.quantity import ColumnReader, MethodStatistic
from mcframe.measures.scores import orient_to_tail, rejection_scores, stored_pvalues
from mcframe.panel import Floats
from mcframe.simulated_pvalues import count_at_least, count_values, monte_carlo_pvalues, rejects

# With more of its draws failed, those that are left say little about a statistic's null.
MOST_FAILED = 0.5
# The number of panels from which a usual critical value is read.
NEAREST_PANELS = 10


class CalibratedTest(NamedTuple):
    """One statistic. `size` is the share of null panels that its usual p-value rejects, and
    `draws` are its values on them. `redrawn_draws` are its values on null panels with redrawn
    regressors. What does not exist is NaN."""

    statistic: MethodStatistic
    value: float
    pvalue: float
    calibrated_pvalue: float
    size: float
    power: tuple[float, ...]
    draws: Floats
    usual_critical_values: tuple[float, ...]
    failed: int
    failed_alternatives: int
    redrawn_draws: Floats | None = None


@dataclass(frozen=True)
class Calibration:
    """`power` and `joint_power` have a share for each of `half_lives`."""

    tests: tuple[CalibratedTest, ...]
    joint_pvalue: float
    joint_power: tuple[float, ...]
    half_lives: tuple[float, ...]
    draws: int
    level: float

    @property
    def usable(self) -> list[CalibratedTest]:
        return [test for test in self.tests if not np.isnan(test.calibrated_pvalue)]

    @property
    def rejects(self) -> bool:
        """The decision of the joint test."""
        return bool(rejects(self.joint_pvalue, self.level))

    def pvalue_of(self, name: str) -> float | None:
        """By a statistic's short name."""
        return next((t.calibrated_pvalue for t in self.usable if t.statistic.name == name), None)


class _Evidence(NamedTuple):
    """For each panel, a calibrated p-value and the statistic in standard deviations, signed so
    that low is extreme."""

    pvalues: Floats
    z: Floats


def _evidence(
    statistic: MethodStatistic, own: ColumnReader, null: ColumnReader, pooled: bool
) -> tuple[_Evidence, _Evidence]:
    """The evidence of the `own` panels, and that of the null panels. The one real panel is `pooled`
    with the null panels: under the null each is then as likely to be the most extreme."""
    found = rejection_scores(statistic, own, null)
    assert found
    own_scores, null_scores = found
    own_values = own(statistic.label, statistic.name)
    null_values = null(statistic.label, statistic.name)
    sample = np.concatenate([own_values, null_values]) if pooled else null_values
    median = float(np.nanmedian(sample))

    def signed(values: Floats) -> Floats:
        return -orient_to_tail(values, statistic.tail, median)

    centre = np.nanmean(signed(sample))
    spread = float(np.nanstd(signed(sample)))
    if spread == 0:
        spread = 1
    # A null panel is among the panels that it is ranked with, so it has counted itself.
    ranked_with = np.concatenate(found) if pooled else null_scores
    null_pvalues = count_at_least(ranked_with, null_scores) / (1 + count_values(null_scores))
    return (
        _Evidence(
            monte_carlo_pvalues(own_scores, null_scores), (signed(own_values) - centre) / spread
        ),
        _Evidence(null_pvalues, (signed(null_values) - centre) / spread),
    )


def _joint_pvalues(evidence: Sequence[tuple[_Evidence, _Evidence]]) -> Floats:
    """A panel is as extreme as its smallest p-value. Many tie at the smallest there is, and are
    told apart by their lowest z."""
    keys = [
        np.nan_to_num(
            np.fmin.reduce([np.concatenate([own[field], null[field]]) for own, null in evidence]),
            nan=np.inf,
        )
        for field in range(2)
    ]
    order = np.unique(np.transpose(keys), axis=0, return_inverse=True)[1].ravel()
    own, null = np.split(-order.astype(float), [len(evidence[0][0].z)])
    # A panel on which every statistic failed has no joint test either.
    own_exist, null_exist = np.split(np.isfinite(keys[0]), [len(own)])
    return np.where(own_exist, monte_carlo_pvalues(own, null[null_exist]), np.nan)


def _rejection_rate(found: Floats, rejected: NDArray[np.bool_]) -> float:
    """The share that reject, among the panels on which the p-value exists."""
    count = np.count_nonzero(~np.isnan(found))
    return float(rejected.sum() / count) if count else np.nan


def _usual_critical_values(values: Floats, found: Floats, level: float) -> tuple[float, ...]:
    """Where the usual p-value crosses the level, on each side that has one. Methods give p-values
    alone, so this is read off the panels: beyond them by the line of the normal quantiles, which
    is exact for a normal test."""
    from scipy.special import ndtri

    usable = (found > 0) & (found < 1) & np.isfinite(values)
    order = np.argsort(values[usable])
    values = values[usable][order]
    # How far each p-value lies from the level, in normal quantiles.
    distances = (ndtri(found[usable]) - ndtri(level))[order]
    if len(values) < 2 or np.ptp(distances) == 0:
        return ()
    peak = int(distances.argmax())
    points = []
    for side in (slice(peak + 1), slice(peak, None)):
        if len(distances[side]) > len(distances) / 10 and np.ptp(distances[side]):
            nearest = np.argsort(np.abs(distances[side]))[:NEAREST_PANELS]
            near_distances = distances[side][nearest]
            near_values = values[side][nearest]
            centred = near_distances - near_distances.mean()
            slope = centred @ near_values / (centred @ centred) if np.ptp(near_distances) else 0
            points.append(float(near_values.mean() - slope * near_distances.mean()))
    return tuple(points)


def rank_among_draws(
    statistics: Sequence[MethodStatistic],
    data: ColumnReader,
    null: ColumnReader,
    alternatives: Mapping[float, ColumnReader],
    level: float,
) -> Calibration:
    """Calibrated p-values, sizes and power. `data` has one panel, and `alternatives` are by
    half-life."""
    tests, evidence = [], []
    for statistic in statistics:
        value = data(statistic.label, statistic.name)
        draws = null(statistic.label, statistic.name)
        usual = stored_pvalues(statistic, data)[0]
        usual_on_null = stored_pvalues(statistic, null)
        if np.isnan(usual):
            statistic = statistic._replace(ordered_by_pvalue=False)
        failed = int(np.isnan(usual_on_null if statistic.ordered_by_pvalue else draws).sum())
        found: list[Floats] = [np.array([np.nan])] * (1 + len(alternatives))
        enough = failed <= MOST_FAILED * len(draws) and rejects(
            1 / (1 + len(draws) - failed), level
        )
        if enough and np.isfinite(value[0]):
            cells = [data, *alternatives.values()]
            evidence.append([_evidence(statistic, cell, null, cell is data) for cell in cells])
            found = [own.pvalues for own, _ in evidence[-1]]
        power = tuple(_rejection_rate(p, rejects(p, level)) for p in found[1:])
        every = [null, data, *alternatives.values()]
        critical = _usual_critical_values(
            np.concatenate([columns(statistic.label, statistic.name) for columns in every]),
            np.concatenate([stored_pvalues(statistic, columns) for columns in every]),
            level,
        )
        lost = sum(int(np.isnan(p).sum()) for p in found[1:]) if len(found[-1]) > 1 else 0
        size = _rejection_rate(usual_on_null, usual_on_null < level)
        tests.append(
            CalibratedTest(
                statistic=statistic,
                value=float(value[0]),
                pvalue=float(usual),
                calibrated_pvalue=float(found[0][0]),
                size=size,
                power=power,
                draws=draws,
                usual_critical_values=critical,
                failed=failed,
                failed_alternatives=lost,
            )
        )
    joint = [_joint_pvalues(cell) for cell in zip(*evidence, strict=True)]
    return Calibration(
        tuple(tests),
        float(joint[0][0]) if joint else np.nan,
        tuple(_rejection_rate(p, rejects(p, level)) for p in joint[1:]),
        tuple(alternatives),
        len(draws),
        level,
    )


def take_larger_pvalues(kept: Calibration, redrawn: Calibration) -> Calibration:
    """Kept regressors are wrong where y feeds back into x, and redrawn ones where x is no random
    walk. So a test rejects only if it does under both. Sizes and the single statistics' power stay
    those of `kept`, which the saved design gives again."""
    tests = []
    for test, other in zip(kept.tests, redrawn.tests, strict=True):
        # Where the redrawn regressors make a statistic fail, the kept ones decide alone.
        if other.calibrated_pvalue > test.calibrated_pvalue:
            test = test._replace(calibrated_pvalue=other.calibrated_pvalue)
        tests.append(test._replace(redrawn_draws=other.draws))
    combined = replace(kept, tests=tuple(tests))
    if not combined.usable:
        return combined
    # Different statistics may reject under the two nulls, and then none rejects under both.
    smallest = min(test.calibrated_pvalue for test in combined.usable)
    return replace(
        combined,
        joint_pvalue=float(np.nanmax([kept.joint_pvalue, redrawn.joint_pvalue, smallest])),
        joint_power=tuple(np.fmin(kept.joint_power, redrawn.joint_power).tolist()),
    )
