"""A real panel's statistics among those of panels from a process fitted to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcframe.measures.base import Columns
from mcframe.measures.quantity import MethodStatistic
from mcframe.measures.scores import orient_to_tail, pvalues, scores
from mcframe.monte_carlo import count_at_least, count_values, monte_carlo_pvalues, rejects
from mcframe.panel import Floats

# With more of its draws failed, those that are left say little about a statistic's null.
MOST_FAILED = 0.5
# The panels from which a usual critical value is read.
NEAREST = 10


class CalibratedTest(NamedTuple):
    """One statistic. `size` is the share of null panels that its usual p-value rejects, and
    `draws` are its values on them. What does not exist is NaN."""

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

    def pvalue_of(self, name: str) -> float | None:
        """By a statistic's short name."""
        return next((t.calibrated_pvalue for t in self.usable if t.statistic.name == name), None)


class _Evidence(NamedTuple):
    """For each panel, a calibrated p-value and the statistic in standard deviations, signed so
    that low is extreme."""

    pvalues: Floats
    z: Floats


def _evidence(
    statistic: MethodStatistic, own: Columns, null: Columns, pooled: bool
) -> tuple[_Evidence, _Evidence]:
    """Of these panels and of the null's. One real panel is `pooled` with the null's: under the
    null they are then all alike, and so each is as likely to be the most extreme."""
    found = scores(statistic, own, null)
    assert found
    values = [columns(statistic.label, statistic.name) for columns in (own, null)]
    sample = np.concatenate(values) if pooled else values[1]
    lows = [
        -orient_to_tail(v, statistic.tail, float(np.nanmedian(sample))) for v in (*values, sample)
    ]
    centre, spread = np.nanmean(lows[2]), np.nanstd(lows[2]) or 1
    own_scores, null_scores = found
    # A null panel is among the panels that it is ranked with, so it has counted itself.
    ranked_with = np.concatenate(found) if pooled else null_scores
    null_pvalues = count_at_least(ranked_with, null_scores) / (1 + count_values(null_scores))
    return (
        _Evidence(monte_carlo_pvalues(own_scores, null_scores), (lows[0] - centre) / spread),
        _Evidence(null_pvalues, (lows[1] - centre) / spread),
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


def _share(found: Floats, chosen: NDArray[np.bool_]) -> float:
    """Of the panels on which the statistic exists."""
    return float(chosen.sum() / count) if (count := np.count_nonzero(~np.isnan(found))) else np.nan


def _usual_critical_values(values: Floats, found: Floats, level: float) -> tuple[float, ...]:
    """Where the usual p-value crosses the level, on each side that has one. Methods give p-values
    alone, so this is read off the panels: beyond them by the line of the normal quantiles, which
    is exact for a normal test."""
    from scipy.special import ndtri

    kept = (found > 0) & (found < 1) & np.isfinite(values)
    order = np.argsort(values[kept])
    values, gaps = values[kept][order], (ndtri(found[kept]) - ndtri(level))[order]
    if len(values) < 2 or np.ptp(gaps) == 0:
        return ()
    peak, points = int(gaps.argmax()), []
    for side in (slice(peak + 1), slice(peak, None)):
        if len(gaps[side]) > len(gaps) / 10 and np.ptp(gaps[side]):
            nearest = np.argsort(np.abs(gaps[side]))[:NEAREST]
            own, theirs = gaps[side][nearest], values[side][nearest]
            spread = own - own.mean()
            slope = spread @ theirs / (spread @ spread) if np.ptp(own) else 0
            points.append(float(theirs.mean() - slope * own.mean()))
    return tuple(points)


def rank_among_draws(
    statistics: Sequence[MethodStatistic],
    data: Columns,
    null: Columns,
    alternatives: Mapping[float, Columns],
    level: float,
) -> Calibration:
    """`data` has one panel, and `alternatives` are by half-life."""
    tests, evidence = [], []
    for statistic in statistics:
        value, draws = (columns(statistic.label, statistic.name) for columns in (data, null))
        usual, theirs = pvalues(statistic, data)[0], pvalues(statistic, null)
        if np.isnan(usual):
            statistic = statistic._replace(ordered_by_pvalue=False)
        failed = int(np.isnan(theirs if statistic.ordered_by_pvalue else draws).sum())
        found: list[Floats] = [np.array([np.nan])] * (1 + len(alternatives))
        enough = failed <= MOST_FAILED * len(draws) and rejects(
            1 / (1 + len(draws) - failed), level
        )
        if enough and np.isfinite(value[0]):
            cells = [data, *alternatives.values()]
            evidence.append([_evidence(statistic, cell, null, cell is data) for cell in cells])
            found = [own.pvalues for own, _ in evidence[-1]]
        power = tuple(_share(p, rejects(p, level)) for p in found[1:])
        every = [null, data, *alternatives.values()]
        critical = _usual_critical_values(
            np.concatenate([columns(statistic.label, statistic.name) for columns in every]),
            np.concatenate([pvalues(statistic, columns) for columns in every]),
            level,
        )
        lost = sum(int(np.isnan(p).sum()) for p in found[1:]) if len(found[-1]) > 1 else 0
        size = _share(theirs, theirs < level)
        own = float(value[0]), float(usual), float(found[0][0])
        tests.append(CalibratedTest(statistic, *own, size, power, draws, critical, failed, lost))
    joint = [_joint_pvalues(cell) for cell in zip(*evidence, strict=True)]
    return Calibration(
        tuple(tests),
        float(joint[0][0]) if joint else np.nan,
        tuple(_share(p, rejects(p, level)) for p in joint[1:]),
        tuple(alternatives),
        len(draws),
        level,
    )
