"""Fit a process without cointegration to one panel. docs/advise.md has the steps."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from mcframe.calibration.fit import dynamics
from mcframe.calibration.fit.common_and_own import NO_VARIANCE, Parts, fit_split
from mcframe.calibration.fit.drifts import unit_drifts
from mcframe.calibration.fit.process import FittedProcess, ProcessArrays
from mcframe.calibration.fit.series import Spans, centred_changes, levels_of, standardised
from mcframe.calibration.fit.shrinkage import kept_share, weights_of
from mcframe.errors import InputError
from mcframe.methods.base import newey_west_lags
from mcframe.panel import Floats, Panel

# The fit has a seed of its own, so that the user's moves the draws and never the process.
SEED = 2006
MOST_PANELS, FEWEST_PANELS, MOST_NUMBERS = 200, 30, 4_000_000
# The bias is corrected until a step is below this many standard errors.
SETTLED, MOST_CORRECTIONS = 1, 8
# The error enters the fit once its coefficient lies this many standard deviations below the null's,
# and fully at one more.
EVIDENT_CORRECTION = 2
# Of the sampling error in a lasting effect. All of it is too much: the estimate errs with the
# statistics, which makes up for a part.
MA_SD_SHARE = 0.8
# Changes that vary by less than this share of the levels are rounding error.
STEADY = 1e-12


class NullPanelEstimates(NamedTuple):
    """Of each panel from a fitted process: the pooled cross products, and the units' slopes."""

    own: Floats
    common: Floats
    slopes: Floats


def fewest_periods(regressors: int) -> int:
    """Those that each unit needs: enough for one lag of every series, and for many patterns of
    signs."""
    return max(2 * regressors + 8, 10)


def lag_order(periods: int, regressors: int) -> int:
    return max(1, min(newey_west_lags(periods), (periods - 5) // (2 * regressors + 3)))


def fit_panels(units: int, periods: int, regressors: int) -> int:
    """How many panels each of the fit's simulations has, before rounding up to blocks."""
    affordable = MOST_NUMBERS // (units * periods * (1 + regressors))
    return min(max(affordable, FEWEST_PANELS), MOST_PANELS)


def check_panel(panel: Panel, names: Sequence[str]) -> None:
    units, shortest, regressors = panel.shape
    if units < 2:
        raise InputError("fitting a process takes at least 2 units")
    if shortest < (needed := fewest_periods(regressors)):
        raise InputError(
            f"the panel is too short to fit a process to: every unit needs at least {needed} "
            f"periods, and the shortest has {shortest}"
        )
    levels = levels_of(panel)
    moves = np.abs(centred_changes(levels, Spans(panel, False))[0]).max(axis=1)
    for series, unit in np.argwhere(moves <= STEADY * np.abs(levels[0]).max(axis=1)):
        name = panel.unit_names[unit] if panel.unit_names else unit + 1
        raise InputError(
            f"no process can be fitted: in unit {name}, {names[series]} changes by the same amount "
            "in every period, so it has no shocks"
        )


class _ProcessFit:
    def __init__(self, panel: Panel, trend: bool) -> None:
        self.trend, self.spans, self.levels = trend, Spans(panel, trend), levels_of(panel)
        units, _, regressors = panel.shape
        self.series, self.lags = (
            1 + regressors,
            lag_order(int(np.median(panel.lengths)), regressors),
        )
        self.panels = fit_panels(units, len(panel.y), regressors)
        self.data = standardised(self.levels, self.spans)
        self.split = fit_split(self.data.changes, self.spans)
        self.columns = self.split.columns(self.data, self.lags)
        self.products = Parts(*(dynamics.pooled_products(part)[0] for part in self.columns))
        self.changes = np.diff(self.levels[0], axis=1) * self.spans.changed

    def _shocks(self, changes: Floats, coefficients: Parts) -> Parts:
        spans = self.spans
        dates = spans.changed.max(axis=1, keepdims=True)
        found = []
        for part, lags, present in zip(
            self.split.parts(changes), coefficients, (spans.changed, dates), strict=True
        ):
            shocks = dynamics.residuals(part, lags, present)
            # A first change has no lags to take from it, and so is larger than a shock.
            later = present * np.roll(present, 1, axis=0)
            later[0] = 0
            left, whole = (np.einsum("mti,mti,ti->m", v, v, later) for v in (shocks, part[0]))
            ratios = np.sqrt(np.divide(left, whole, out=np.ones(self.series), where=left < whole))
            found.append(shocks * np.where(later, 1, ratios[:, None, None]))
        return Parts(*found)

    def _coefficients(self, pooled: Parts, deviations: Floats) -> Parts:
        # Beyond its one lag, the common part has the units' coefficients.
        common = np.concatenate([pooled.common, pooled.own[self.series :]])[None]
        return Parts(*map(dynamics.stabilised, (pooled.own + deviations, common)))

    def drifts(self, own_lags: Floats) -> Floats:
        """Judged by the pooled dynamics, which are the least noisy. The common part's are taken
        uncorrected: corrected, they can come near a unit root, beside which no drift is evident."""
        pooled = Parts(own_lags, self.estimates(self.products, 0).common)
        coefficients = self._coefficients(pooled, np.zeros((len(self.spans.first), 1, 1)))
        shocks, scales = self._shocks(self.data.changes, coefficients), self.data.scales[0]
        own, common = map(dynamics.lasting_effects, shocks, coefficients)
        effects = (own + self.split.spread(common[None])[0]) * (1 + self.split.theta)
        counts = self.spans.counts
        # With 3 degrees of freedom off, a squared t-ratio has a mean of 1 in short units too.
        errors = effects * (scales / np.sqrt(counts * (counts - 3)))[:, None]
        means = self.changes.sum(axis=1) / counts
        return np.array(list(map(unit_drifts, means, errors, scales)))

    def process(
        self, pooled: Parts, deviations: Floats, drifts: Floats | None = None
    ) -> FittedProcess:
        spans, scales, series = self.spans, self.data.scales[0], self.series
        coefficients = self._coefficients(pooled, deviations)
        drifts = self.drifts(pooled.own) if drifts is None else drifts
        # Less the drift, and not the mean: signs that are all 1 then give the data's changes back.
        moves = (self.changes - drifts[:, None]) * spans.changed / scales[:, None]
        shocks = [
            np.pad(v, ((0, 0), (1, 0), (0, 0))).T for v in self._shocks(moves[None], coefficients)
        ]
        own_lags, common_lags = (
            lags.reshape(len(lags), -1, series, series).swapaxes(2, 3) for lags in coefficients
        )
        arrays = ProcessArrays(
            first=spans.first + 1.0,
            last=spans.stop + 0.0,
            start=self.levels[0, :, spans.first, np.arange(len(spans.first))],
            drift=drifts.T,
            scale=scales.T,
            loading=self.split.loadings,
            A=own_lags,
            B=common_lags[0],
            own_shock=shocks[0],
            common_shock=shocks[1][0],
            slope=np.empty(0),
            gap_scale=np.empty(0),
        )
        return FittedProcess(arrays, self.trend, self.split.theta)

    def simulate(self, process: FittedProcess) -> NullPanelEstimates:
        blocks = []
        for levels in process.null_panels(SEED, self.panels):
            series = standardised(levels, self.spans)
            products = map(dynamics.pooled_products, self.split.columns(series, self.lags))
            blocks.append((*products, series.slopes))
        return NullPanelEstimates(*map(np.concatenate, zip(*blocks, strict=True)))

    def estimates(self, products: Parts | NullPanelEstimates, weight: float) -> Parts:
        return Parts(
            dynamics.lag_coefficients(products.own, self.series, weight),
            dynamics.regressed(products.common, self.series, self.series),
        )

    def deviations(self, weight: float) -> Floats:
        rows = self.spans.counts - self.lags
        return dynamics.unit_deviations(self.columns.own[0], rows, self.series, weight)

    def moved(self, pooled: Parts, null: NullPanelEstimates, weight: float) -> tuple[Parts, bool]:
        """`pooled`, moved by as much as the estimates on its panels miss those on the data; and
        whether that was little."""
        ours, theirs = self.estimates(self.products, weight), self.estimates(null, weight)
        own, common = (a - b.mean(axis=0) for a, b in zip(ours, theirs, strict=True))
        # A series that all units share has no own part, and so no coefficients to correct.
        varies = np.diag(self.products.own)[-self.series :] > NO_VARIANCE * self.spans.counts.sum()
        own *= np.outer(np.tile(varies, self.lags), varies)
        settled = bool((np.abs(own) <= SETTLED * theirs.own.std(axis=0)).all())
        return Parts(pooled.own + own, pooled.common + common), settled

    def corrected(
        self, pooled: Parts, null: NullPanelEstimates, weight: float, drifts: Floats | None = None
    ) -> tuple[Parts, NullPanelEstimates]:
        """The coefficients whose panels give, on average, the estimates that the data give; and
        those panels. In a wide and short panel the bias is many standard errors, and takes many
        steps."""
        deviations = self.deviations(weight)
        for _ in range(MOST_CORRECTIONS):
            pooled, settled = self.moved(pooled, null, weight)
            null = self.simulate(self.process(pooled, deviations, drifts))
            if settled:
                break
        return pooled, null

    def weight(self, null: NullPanelEstimates) -> float:
        """From 0 where the data look like the null, to 1 where they evidently correct errors."""
        theirs = dynamics.error_coefficient(null.own, self.series)
        gap = theirs.mean() - dynamics.error_coefficient(self.products.own, self.series)
        return float(np.clip(gap / theirs.std() - EVIDENT_CORRECTION, 0, 1)) if theirs.std() else 0

    def with_relation(self, arrays: ProcessArrays, null: NullPanelEstimates) -> ProcessArrays:
        """The long-run slopes of the alternative, and the size of a step in its gap."""
        slopes, theirs = self.data.slopes[0].T, null.slopes.T
        weights = weights_of(theirs.var(axis=2))
        centre = (weights * slopes).sum(axis=0)
        variances = (theirs - (weights[..., None] * theirs).sum(axis=0)).var(axis=2)
        slopes = centre + np.sqrt(kept_share(slopes - centre, variances)) * (slopes - centre)
        changes = centred_changes(self.levels, self.spans)[0]
        gaps = changes[0] - np.einsum("ik,kti->ti", slopes, changes[1:])
        sizes = np.sqrt((gaps**2).sum(axis=0) / self.spans.counts)
        return replace(arrays, slope=slopes, gap_scale=sizes)


def fit_process(panel: Panel, trend: bool) -> FittedProcess:
    """`trend` says whether the tests remove a linear trend. The panel has passed `check_panel`."""
    with threadpool_limits(1):
        fit = _ProcessFit(panel, trend)
        plain = fit.estimates(fit.products, 0)
        pooled, null = fit.corrected(plain, fit.simulate(fit.process(plain, fit.deviations(0))), 0)
        under_null, _ = fit.moved(pooled, null, 0)
        drifts = fit.drifts(under_null.own)
        # Lags fitted beside the error cannot hide an error correction, so their panels show it up.
        _, null = fit.corrected(pooled, null, 1, drifts)
        weight = fit.weight(null)
        # The bias and the uncertainty are the null's, and fade as the data speak against it.
        both = zip(under_null, fit.estimates(fit.products, 1), strict=True)
        blend = Parts(*((1 - weight) * without + weight * beside for without, beside in both))
        process = fit.process(blend, fit.deviations(weight), drifts)
    ma_sd, dates = MA_SD_SHARE * (1 - weight) * (1 + process.theta), len(panel.y) - 1
    return replace(
        process,
        arrays=fit.with_relation(process.arrays, null),
        weight=weight,
        own_ma_sd=ma_sd * float(np.sqrt(fit.lags / fit.spans.counts.sum())),
        common_ma_sd=ma_sd / dates**0.5,
    )
