"""Fit unit roots and short-run dynamics to the series of a panel. See docs/calibration.md."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcframe.calibration.fit import dynamics
from mcframe.calibration.fit.common_and_own import NO_VARIANCE, OwnAndCommon, fit_decomposition
from mcframe.calibration.fit.drifts import unit_drifts
from mcframe.calibration.fit.process import FittedProcess, ProcessArrays
from mcframe.calibration.fit.regressions import UnitRegressions
from mcframe.calibration.fit.series import (
    Spans,
    StandardisedSeries,
    centred_changes,
    levels_of,
    standardise,
)
from mcframe.errors import InputError
from mcframe.methods.base import newey_west_lags
from mcframe.panel import Floats, Panel

# The fit has a seed of its own, so that the user's moves the draws and never the process.
FIT_SEED = 2006
# Each of the fit's simulations has as many panels as MOST_NUMBERS allows, within these bounds.
MOST_PANELS = 200
FEWEST_PANELS = 30
MOST_NUMBERS = 4_000_000
# The bias is corrected until a step is below this many standard errors.
STEP_TOLERANCE = 1
MOST_CORRECTIONS = 8
# The error enters the fit once its coefficient lies this many standard deviations below the null's,
# and fully at one more.
EVIDENT_CORRECTION = 2
# The share of the sampling error in a long-run effect by which the panels' moving averages vary.
# All of it is too much: the estimate errs with the statistics, which makes up for a part.
MA_SD_SHARE = 0.8
# Changes that vary by less than this share of the levels are rounding error.
ROUNDING_SHARE = 1e-12


class NullPanelEstimates(NamedTuple):
    """Of each panel from a fitted process: the pooled cross products, and the coordinates of y on
    any regressors that are kept."""

    own: Floats
    common: Floats
    coordinates: Floats


class KeptParts(NamedTuple):
    """What stays as it was observed, and has been taken out of the panel: the regressors, and any
    curved trends (period, unit). Both still belong to the equilibrium errors."""

    regressions: UnitRegressions
    curves: Floats


def fewest_periods(regressors: int) -> int:
    """The periods that each unit needs: enough for one lag of every series, and for many patterns
    of signs."""
    return max(2 * regressors + 8, 10)


def lag_order(periods: int, regressors: int) -> int:
    return max(1, min(newey_west_lags(periods), (periods - 5) // (2 * regressors + 3)))


def simulated_panel_count(units: int, periods: int, regressors: int) -> int:
    """How many panels each of the fit's simulations has, before rounding up to blocks."""
    affordable = MOST_NUMBERS // (units * periods * (1 + regressors))
    return min(max(affordable, FEWEST_PANELS), MOST_PANELS)


def check_panel(panel: Panel, names: Sequence[str]) -> None:
    units, shortest, regressors = panel.shape
    if units < 2:
        raise InputError("fitting a process takes at least 2 units")
    needed = fewest_periods(regressors)
    if shortest < needed:
        raise InputError(
            f"the panel is too short to fit a process to: every unit needs at least {needed} "
            f"periods, and the shortest has {shortest}"
        )
    without_shocks = series_without_shocks(panel)[0]
    if without_shocks.any():
        unit = int(without_shocks.argmax())
        name = panel.unit_names[unit] if panel.unit_names else unit + 1
        raise InputError(
            f"no process can be fitted: in unit {name}, {names[0]} changes by the same amount "
            "in every period, so it has no shocks"
        )


def series_without_shocks(panel: Panel) -> NDArray[np.bool_]:
    """By series and unit: whether it is a constant or a straight line."""
    levels = levels_of(panel)
    moves = np.abs(centred_changes(levels, Spans(panel, False))[0]).max(axis=1)
    return moves <= ROUNDING_SHARE * np.abs(levels[0]).max(axis=1)


def _lag_matrices(coefficients: Floats, series: int) -> Floats:
    """As (unit, lag, equation, lagged series)."""
    return coefficients.reshape(len(coefficients), -1, series, series).swapaxes(2, 3)


class _ProcessFit:
    """The steps of `fit_series`, and the data that they share."""

    def __init__(self, panel: Panel, trend: bool, kept: KeptParts | None) -> None:
        self.kept = kept
        self.spans = Spans(panel, trend)
        self.levels = levels_of(panel)
        units, _, regressors = panel.shape
        self.series = 1 + regressors
        self.lags = lag_order(int(np.median(panel.lengths)), regressors)
        self.panels = simulated_panel_count(units, len(panel.y), regressors)
        self.sizes = centred_changes(self.levels, self.spans)[0, 0].std(axis=0)
        self.data = self._standardise(self.levels)
        self.decomposition = fit_decomposition(self.data.changes, self.spans)
        self.columns = self.decomposition.columns(self.data, self.lags)
        self.products = OwnAndCommon(*(dynamics.pooled_products(part)[0] for part in self.columns))
        self.changes = np.diff(self.levels[0], axis=1) * self.spans.has_change

    def _standardise(self, levels: Floats) -> StandardisedSeries:
        if self.kept is None:
            return standardise(levels, self.spans)
        # Slopes of each unit's own would fit much of a random walk by chance, above all with
        # several regressors, and what is left would pass for error correction.
        errors = self.kept.regressions.pooled_residuals(levels[:, 0] + self.kept.curves, self.sizes)
        return standardise(levels, self.spans, errors)

    def _shocks(self, changes: Floats, coefficients: OwnAndCommon) -> OwnAndCommon:
        spans = self.spans
        dates = spans.has_change.max(axis=1, keepdims=True)
        found = []
        for part, lags, present in zip(
            self.decomposition.parts(changes), coefficients, (spans.has_change, dates), strict=True
        ):
            shocks = dynamics.residuals(part, lags, present)
            # A first change has no lags to take from it, and so is larger than a shock.
            later = present * np.roll(present, 1, axis=0)
            later[0] = 0
            left = np.einsum("mti,mti,ti->m", shocks, shocks, later)
            whole = np.einsum("mti,mti,ti->m", part[0], part[0], later)
            ratios = np.sqrt(np.divide(left, whole, out=np.ones(self.series), where=left < whole))
            found.append(shocks * np.where(later, 1, ratios[:, None, None]))
        return OwnAndCommon(*found)

    def _coefficients(self, pooled: OwnAndCommon, deviations: Floats) -> OwnAndCommon:
        # Beyond its one lag, the common part has the units' coefficients.
        common = np.concatenate([pooled.common, pooled.own[self.series :]])[None]
        return OwnAndCommon(*map(dynamics.shrink_roots, (pooled.own + deviations, common)))

    def drifts(self, own_lags: Floats) -> Floats:
        """Judged by the pooled dynamics, which are the least noisy. The common part's are taken
        uncorrected: corrected, they can come near a unit root, beside which no drift is evident."""
        pooled = OwnAndCommon(own_lags, self.estimates(self.products, 0).common)
        coefficients = self._coefficients(pooled, np.zeros((len(self.spans.first), 1, 1)))
        shocks = self._shocks(self.data.changes, coefficients)
        scales = self.data.scales[0]
        own, common = map(dynamics.long_run_effects, shocks, coefficients)
        effects = (own + self.decomposition.common_in_units(common[None])[0]) * (
            1 + self.decomposition.theta
        )
        counts = self.spans.counts
        # With 3 degrees of freedom off, a squared t-ratio has a mean of 1 in short units too.
        errors = effects * (scales / np.sqrt(counts * (counts - 3)))[:, None]
        means = self.changes.sum(axis=1) / counts
        return np.array(list(map(unit_drifts, means, errors, scales)))

    def process(
        self, pooled: OwnAndCommon, deviations: Floats, drifts: Floats | None = None
    ) -> FittedProcess:
        spans, series = self.spans, self.series
        scales = self.data.scales[0]
        coefficients = self._coefficients(pooled, deviations)
        drifts = self.drifts(pooled.own) if drifts is None else drifts
        # Less the drift, and not the mean: signs that are all 1 then give the data's changes back.
        moves = (self.changes - drifts[:, None]) * spans.has_change / scales[:, None]
        shocks = [
            np.pad(v, ((0, 0), (1, 0), (0, 0))).T for v in self._shocks(moves[None], coefficients)
        ]
        own_lags = _lag_matrices(coefficients.own, series)
        common_lags = _lag_matrices(coefficients.common, series)
        arrays = ProcessArrays(
            first=spans.first + 1.0,
            last=spans.stop + 0.0,
            start=self.levels[0, :, spans.first, np.arange(len(spans.first))],
            drift=drifts.T,
            scale=scales.T,
            loading=self.decomposition.loadings,
            A=own_lags,
            B=common_lags[0],
            own_shock=shocks[0],
            common_shock=shocks[1][0],
        )
        return FittedProcess(arrays, self.decomposition.theta)

    def simulate(self, process: FittedProcess) -> NullPanelEstimates:
        blocks = []
        for levels in process.null_panels(FIT_SEED, self.panels):
            series = self._standardise(levels)
            products = map(dynamics.pooled_products, self.decomposition.columns(series, self.lags))
            coordinates = (
                self.kept.regressions.coordinates(levels[:, 0]) if self.kept else np.empty(0)
            )
            blocks.append((*products, coordinates))
        return NullPanelEstimates(*map(np.concatenate, zip(*blocks, strict=True)))

    def estimates(self, products: OwnAndCommon | NullPanelEstimates, weight: float) -> OwnAndCommon:
        return OwnAndCommon(
            dynamics.lag_coefficients(products.own, self.series, weight),
            dynamics.regress_changes(products.common, self.series, self.series),
        )

    def deviations(self, weight: float) -> Floats:
        rows = self.spans.counts - self.lags
        return dynamics.unit_deviations(self.columns.own[0], rows, self.series, weight)

    def bias_step(
        self, pooled: OwnAndCommon, null: NullPanelEstimates, weight: float
    ) -> tuple[OwnAndCommon, bool]:
        """`pooled`, moved by as much as the estimates on its panels miss those on the data; and
        whether that was little."""
        observed = self.estimates(self.products, weight)
        simulated = self.estimates(null, weight)
        own = observed.own - simulated.own.mean(axis=0)
        common = observed.common - simulated.common.mean(axis=0)
        # A series that all units share has no own part, and so no coefficients to correct.
        varies = np.diag(self.products.own)[-self.series :] > NO_VARIANCE * self.spans.counts.sum()
        own *= np.outer(np.tile(varies, self.lags), varies)
        converged = bool((np.abs(own) <= STEP_TOLERANCE * simulated.own.std(axis=0)).all())
        return OwnAndCommon(pooled.own + own, pooled.common + common), converged

    def correct_bias(
        self,
        pooled: OwnAndCommon,
        null: NullPanelEstimates,
        weight: float,
        drifts: Floats | None = None,
    ) -> tuple[OwnAndCommon, NullPanelEstimates]:
        """The coefficients whose panels give, on average, the estimates that the data give; and
        those panels. In a wide and short panel the bias is many standard errors, and takes many
        steps."""
        deviations = self.deviations(weight)
        for _ in range(MOST_CORRECTIONS):
            pooled, converged = self.bias_step(pooled, null, weight)
            null = self.simulate(self.process(pooled, deviations, drifts))
            if converged:
                break
        return pooled, null

    def error_correction_weight(self, null: NullPanelEstimates) -> float:
        """From 0 where the data look like the null, to 1 where they evidently correct errors."""
        simulated = dynamics.error_coefficient(null.own, self.series)
        distance = simulated.mean() - dynamics.error_coefficient(self.products.own, self.series)
        if not simulated.std():
            return 0
        return float(np.clip(distance / simulated.std() - EVIDENT_CORRECTION, 0, 1))


def fit_series(
    panel: Panel, trend: bool, kept: KeptParts | None = None
) -> tuple[FittedProcess, Floats]:
    """A process that draws every series of the panel, and the `coordinates` of its panels.
    `trend` says whether the tests remove a linear trend."""
    fit = _ProcessFit(panel, trend, kept)
    uncorrected = fit.estimates(fit.products, 0)
    null = fit.simulate(fit.process(uncorrected, fit.deviations(0)))
    pooled, null = fit.correct_bias(uncorrected, null, 0)
    under_null, _ = fit.bias_step(pooled, null, 0)
    drifts = fit.drifts(under_null.own)
    # Lags fitted beside the error cannot hide an error correction, so their panels show it up.
    _, null = fit.correct_bias(pooled, null, 1, drifts)
    weight = fit.error_correction_weight(null)
    # The bias and the uncertainty are the null's, and fade as the data speak against it.
    both = zip(under_null, fit.estimates(fit.products, 1), strict=True)
    blend = OwnAndCommon(*((1 - weight) * without + weight * beside for without, beside in both))
    process = fit.process(blend, fit.deviations(weight), drifts)
    ma_sd = MA_SD_SHARE * (1 - weight) * (1 + process.theta)
    dates = len(panel.y) - 1
    process = replace(
        process,
        weight=weight,
        own_ma_sd=ma_sd * float(np.sqrt(fit.lags / fit.spans.counts.sum())),
        common_ma_sd=ma_sd / dates**0.5,
    )
    return process, null.coordinates


def fit_with_redrawn_regressors(panel: Panel, trend: bool) -> FittedProcess:
    """y and the regressors are drawn together, so that y can feed back into them. No series of
    the panel is without shocks."""
    return fit_series(panel, trend)[0]
