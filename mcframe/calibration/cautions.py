"""Cautions on what a calibration cannot correct: seasons, drifts and stationary variables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mcframe.calibration.experiment import CalibrationSettings, run_calibration
from mcframe.calibration.fit.estimation import FIT_SEED
from mcframe.calibration.fit.process import FittedProcess
from mcframe.calibration.fit.series import Spans, centred_changes, levels_of
from mcframe.methods.caution import Caution, Note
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


def _seasonal_series(panel: Panel, process: FittedProcess) -> dict[int, int]:
    """The series, from 0 for y, that repeat themselves more than the process does; and after how
    many periods."""
    spans = Spans(panel, trend=False)
    blocks = [
        _seasonal_correlations(levels, spans)
        for levels in process.null_panels(FIT_SEED, SEASON_PANELS)
    ]
    simulated = np.concatenate(blocks, axis=1)
    observed = _seasonal_correlations(levels_of(panel), spans)[:, 0]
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


def season_cautions(panel: Panel, names: Sequence[str], process: FittedProcess) -> list[Note]:
    """The random signs of a fitted process wipe out any seasonal pattern."""
    seasons = {names[series]: period for series, period in _seasonal_series(panel, process).items()}
    if not seasons:
        return []
    found = join_with_and([f"{name} (every {season} periods)" for name, season in seasons.items()])
    note = (
        f"There is a seasonal pattern in {found}. The fitted process has none, so the calibrated "
        "p-values can be far too small, like the usual ones. Use seasonally adjusted data."
    )
    return [Caution(note, f"there is a seasonal pattern in {join_with_and(list(seasons))}")]


def _unseen_trend_cautions(drifting: Sequence[str], what: str) -> list[Note]:
    """The calibration allows for a drift. It cannot give a test power against a trend."""
    if not drifting:
        return []
    note = (
        f"There is a drift in {join_with_and(drifting)}. The calibrated p-values allow for it, but "
        f"the tests look for {what} around a constant, and so does the power: for a trend, give "
        "--trend ct."
    )
    return [
        Caution(note, f"there is a drift, and without --trend ct {what} around a trend goes unseen")
    ]


def _unit_root_pvalue(series: Panel, trend: str) -> float | None:
    method = bundled_class("fisher-adf").model_validate({"trend": trend})
    method = method.resolve_defaults(series.shape)
    settings = CalibrationSettings(trend == "ct", UNIT_ROOT_DRAWS, level=UNIT_ROOT_LEVEL)
    run = run_calibration(series, {"adf": method}, {"adf": method.compute(series)}, settings)
    return run.calibration.pvalue_of("Z")


def _stationarity_cautions(
    panel: Panel, names: Sequence[str], trending: Sequence[str]
) -> list[Note]:
    """A stationary y is 'cointegrated' with anything, and the fitted process has unit roots."""
    found = {}
    for name, values in zip(names, (panel.y, *panel.x), strict=True):
        series = replace(panel, y=values, x=panel.x[:0])
        pvalue = _unit_root_pvalue(series, "ct" if name in trending else "c")
        if pvalue is not None and rejects(pvalue, UNIT_ROOT_LEVEL):
            found[name] = pvalue
    if not found:
        return []
    pvalues = join_with_and([f"{pvalue:.3f} for {name}" for name, pvalue in found.items()])
    note = (
        "The tests and the fitted process presume a unit root in every variable, but Fisher's ADF "
        f"test has a calibrated p-value of {pvalues}."
    )
    if names[0] in found:
        note += (
            f" If {names[0]} has none, the tests reject whether or not it is related to the rest."
        )
    return [Caution(note, f"{join_with_and(list(found))} may have no unit root")]


def trend_and_unit_root_cautions(panel: Panel, names: Sequence[str], trend: str) -> list[Note]:
    drifting = drifting_variable_names(names, (panel.y, *panel.x), panel) if trend == "c" else []
    if not len(panel.x):
        return _unseen_trend_cautions(drifting, "stationarity")
    trending = names if trend == "ct" else drifting
    return [
        *_stationarity_cautions(panel, names, trending),
        *_unseen_trend_cautions(drifting, "cointegration"),
    ]
