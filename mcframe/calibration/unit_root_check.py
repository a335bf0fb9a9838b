"""Whether each variable has the unit root that the tests and the fitted process presume."""

from collections.abc import Sequence
from dataclasses import replace

from mcframe.calibration.experiment import CalibrationSettings, run_calibration
from mcframe.methods.caution import Caution, Note
from mcframe.methods.registry import bundled_class
from mcframe.monte_carlo import rejects
from mcframe.panel import Panel
from mcframe.wording import join_with_and

DRAWS, LEVEL = 199, 0.01


def _calibrated_pvalue(series: Panel, trend: str) -> float | None:
    method = bundled_class("fisher-adf").model_validate({"trend": trend})
    method = method.resolve_defaults(series.shape)
    settings = CalibrationSettings(trend == "ct", DRAWS, level=LEVEL)
    run = run_calibration(series, {"adf": method}, {"adf": method.compute(series)}, settings)
    return run.calibration.pvalue_of("Z")


def stationarity_cautions(
    panel: Panel, names: Sequence[str], trending: Sequence[str]
) -> list[Note]:
    """A stationary y is 'cointegrated' with anything, and the fitted process has unit roots."""
    found = {}
    for name, values in zip(names, (panel.y, *panel.x), strict=True):
        series = replace(panel, y=values, x=panel.x[:0])
        pvalue = _calibrated_pvalue(series, "ct" if name in trending else "c")
        if pvalue is not None and rejects(pvalue, LEVEL):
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
