"""Cautions on what a calibration cannot correct: seasons, drifts and stationary variables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mcframe.calibration.experiment import AppliedTests, CalibrationSettings, Calibrator
from mcframe.calibration.fit.estimation import FIT_SEED
from mcframe.calibration.fit.process import NullKind
from mcframe.calibration.fit.series import Spans, centred_changes, levels_of
from mcframe.methods.caution import Caution, DriftCaution, Note, SizeCaution
from mcframe.methods.cautions.drift import drifting_variable_names
from mcframe.methods.registry import bundled_class
from mcframe.panel import Floats, Panel
from mcframe.simulated_pvalues import rejects
from mcframe.wording import join_with_and

# Quarters, months, weekdays, days and half years.
SEASONS = (4, 12, 5, 7, 2)
SEASON_PANELS = 30
# The data must lie this many standard deviations above the panels, and by this much correlation.
SEASON_MARGIN_SD = 4
SEASON_MARGIN_CORRELATION = 0.1
# Of the test that each variable has a unit root.
UNIT_ROOT_DRAWS = 199
UNIT_ROOT_LEVEL = 0.01


def _sums_by_phase(values: Floats, season: int) -> Floats:
    """The sums over the periods that have the same place in the year."""
    return np.array([values[..., phase::season, :].sum(axis=-2) for phase in range(season)])


def _seasonal_correlations(levels: Floats, spans: Spans) -> Floats:
    """(season, panel, series): the mean correlation of changes that lie whole years apart."""
    changes = centred_changes(levels, spans)
    changes /= np.sqrt((changes**2).sum(axis=2, keepdims=True) / spans.counts)
    squares = np.einsum("rmti,rmti->rm", changes, changes)
    found = []
    for season in SEASONS:
        sums = _sums_by_phase(changes, season)
        counts = _sums_by_phase(spans.has_change, season)
        pairs = (counts * (counts - 1)).sum()
        found.append(((sums**2).sum(axis=(0, 3)) - squares) / pairs if pairs else 0 * squares)
    return np.array(found)


def _seasonal_series(calibrator: Calibrator) -> dict[int, int]:
    """The series, from 0 for y, that repeat themselves more than a fitted process does; and after
    how many periods."""
    spans = Spans(calibrator.panel, trend=False)
    process = calibrator.process(NullKind.REDRAWN if calibrator.can_redraw else NullKind.KEPT)
    blocks = [
        _seasonal_correlations(levels, spans)
        for levels in process.null_panels(FIT_SEED, SEASON_PANELS)
    ]
    simulated = np.concatenate(blocks, axis=1)
    drawn_series = simulated.shape[2]
    observed = _seasonal_correlations(levels_of(calibrator.panel)[:, :drawn_series], spans)[:, 0]
    evident = observed - simulated.mean(axis=1) > np.maximum(
        SEASON_MARGIN_SD * simulated.std(axis=1), SEASON_MARGIN_CORRELATION
    )
    # A pattern also repeats after a multiple of its period, so take the shortest that fits as well.
    top = np.where(evident, observed, -1).max(axis=0)
    best = evident & (observed >= top - 0.05 * abs(top))
    return {
        int(series): min(
            season for season, fits in zip(SEASONS, best[:, series], strict=True) if fits
        )
        for series in np.flatnonzero(evident.any(axis=0))
    }


def season_cautions(calibrator: Calibrator, names: Sequence[str]) -> list[Note]:
    """The random signs of a fitted process wipe out any seasonal pattern."""
    seasons = {names[series]: period for series, period in _seasonal_series(calibrator).items()}
    if not seasons:
        return []
    found = join_with_and([f"{name} (every {season} periods)" for name, season in seasons.items()])
    note = (
        f"There is a seasonal pattern in {found}. The fitted process has none, so the calibrated "
        "p-values can be far too small, like the usual ones. Use seasonally adjusted data."
    )
    return [Caution(note, f"there is a seasonal pattern in {join_with_and(list(seasons))}")]


def _drift_cautions(drifting: Sequence[str], what: str, rejects_null: bool) -> list[Note]:
    """The calibration allows for a constant drift. It cannot give a test power against a trend,
    which matters only if the tests do not reject."""
    if not drifting:
        return []
    note = (
        f"There is a drift in {join_with_and(drifting)}. The calibrated p-values allow for a "
        "constant drift, and can be far too small if the drift changes over time."
    )
    if rejects_null:
        return [f"{note} The test of curved trends allows for that."]
    note += f" The tests look for {what} around a constant. For a trend, give --trend ct."
    return [
        DriftCaution(
            note, f"there is a drift, and without --trend ct {what} around a trend goes unseen"
        )
    ]


def _unit_root_pvalue(series: Panel, trend: str) -> float | None:
    method = bundled_class("fisher-adf").model_validate({"trend": trend})
    method = method.resolve_defaults(series.shape)
    settings = CalibrationSettings(trend == "ct", UNIT_ROOT_DRAWS, level=UNIT_ROOT_LEVEL)
    tests = AppliedTests({"adf": method}, {"adf": method.compute(series)})
    return Calibrator(series, settings).calibrate(tests).calibration.pvalue_of("Z")


def no_unit_root_reason(name: str) -> str:
    return f"{name} may have no unit root"


def _stationarity_cautions(
    panel: Panel, names: Sequence[str], trending: Sequence[str]
) -> list[Note]:
    """A stationary y is 'cointegrated' with anything. The calibrated p-values hold with a
    stationary regressor, and the usual ones do not."""
    found = {}
    for name, values in zip(names, (panel.y, *panel.x), strict=True):
        series = replace(panel, y=values, x=panel.x[:0])
        pvalue = _unit_root_pvalue(series, "ct" if name in trending else "c")
        if pvalue is not None and rejects(pvalue, UNIT_ROOT_LEVEL):
            found[name] = pvalue
    cautions: list[Note] = []
    for name, pvalue in found.items():
        note = (
            f"{name} may have no unit root: Fisher's ADF test has a calibrated p-value of "
            f"{pvalue:.3f}."
        )
        if name == names[0]:
            note += " If it has none, the tests reject whether or not it is related to the rest."
            cautions.append(Caution(note, no_unit_root_reason(name)))
        else:
            note += " The usual p-values presume one in every regressor."
            cautions.append(SizeCaution(note, no_unit_root_reason(name)))
    return cautions


def trend_and_unit_root_cautions(
    panel: Panel, names: Sequence[str], trend: str, rejects_null: bool
) -> list[Note]:
    drifting = drifting_variable_names(names, (panel.y, *panel.x), panel) if trend == "c" else []
    if not len(panel.x):
        return _drift_cautions(drifting, "stationarity", rejects_null)
    trending = names if trend == "ct" else drifting
    return [
        *_stationarity_cautions(panel, names, trending),
        *_drift_cautions(drifting, "cointegration", rejects_null),
    ]
