"""The tables of an analysis as DataFrames, with every digit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mcframe.workflow import steps
from mcframe.workflow.findings import Findings
from mcframe.workflow.judgements import slopes_by

TABLE_NAMES = ("summary", "dependence", "slopes", "unit_roots", "cointegration", "estimates")
DEPENDENCE_TESTS = ("CD", "LM")
SLOPE_TESTS = ("delta", "delta_adj")
REGRESSION, HAUSMAN, JOINT = "regression", "ARDL", "joint"


def _frame(
    rows: Sequence[Sequence[Any]], index: Sequence[str], columns: Sequence[str]
) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=[*index, *columns]).set_index(list(index))


def summary_frame(findings: Findings) -> pd.DataFrame:
    panel = findings.sample.panel
    rows = []
    for name, variable in zip(findings.names, (panel.y, *panel.x), strict=True):
        values = variable[:, 0]
        every = values[~np.isnan(values)]
        within = np.sqrt(np.nansum((values - np.nanmean(values, axis=0)) ** 2) / (len(every) - 1))
        spread = every.mean(), every.std(ddof=1), within, every.min(), every.max()
        rows.append((name, len(every), *spread, np.nanmean(np.diff(values, axis=0))))
    columns = ["observations", "mean", "sd", "sd_within", "min", "max", "mean_change"]
    return _frame(rows, ["variable"], columns)


def dependence_frame(findings: Findings) -> pd.DataFrame:
    rows = []
    for key, run in findings.dependence.items():
        if run.result is None:
            continue
        for name in DEPENDENCE_TESTS:
            rows.append((key or REGRESSION, name, run.result.value(name), run.result.pvalue(name)))
    return _frame(rows, ["variable", "statistic"], ["value", "pvalue"])


def slopes_frame(findings: Findings) -> pd.DataFrame:
    tests = [(form, run, name) for form, run in findings.slopes.items() for name in SLOPE_TESTS]
    if findings.estimates:
        tests.append((HAUSMAN, findings.estimates["pmg"], "hausman"))
    rows = [
        (form, name, run.result.value(name), run.result.pvalue(name))
        for form, run, name in tests
        if run.result
    ]
    return _frame(rows, ["regression", "statistic"], ["value", "pvalue"])


def unit_roots_frame(findings: Findings) -> pd.DataFrame:
    tests = {test.method: test for test in steps.UNIT_ROOT_TESTS}
    rows = []
    for (name, form, method), (_, result, _) in findings.unit_roots.items():
        if result:
            statistic, field = tests[method].statistic, tests[method].field
            values = result.value(statistic, field), result.pvalue(statistic)
            rows.append((name, form, f"{method}.{statistic}", *values))
    return _frame(rows, ["variable", "form", "statistic"], ["value", "pvalue"])


def calibrated_frame(findings: Findings) -> pd.DataFrame:
    rows = []
    if findings.calibrated:
        calibration = findings.calibrated.calibration
        rows = [
            (t.statistic.full_name, t.value, t.pvalue, t.calibrated_pvalue)
            for t in calibration.tests
        ]
        rows.append((JOINT, np.nan, np.nan, calibration.joint_pvalue))
    return _frame(rows, ["statistic"], ["value", "pvalue", "calibrated_pvalue"])


def estimates_frame(findings: Findings) -> pd.DataFrame:
    rows = []
    for column in steps.ESTIMATORS if findings.estimates else ():
        result = findings.estimates[column.method].result
        if result is None:
            continue
        speed = [np.nan, np.nan]
        if column.speed:
            speed = [result.value(column.speed), result.value(f"se_{column.speed}")]
        for slope in slopes_by(findings, column):
            values = slope.beta, slope.se, slope.t, slope.pvalue, *speed
            rows.append(
                (slope.regressor, column.name, *values, len(result.lengths), sum(result.lengths))
            )
    columns = ["beta", "se", "t", "pvalue", "phi", "se_phi", "units", "observations"]
    return _frame(rows, ["regressor", "estimator"], columns)


def analysis_frames(findings: Findings) -> dict[str, pd.DataFrame]:
    """With no regressors, the calibrated tests are of unit roots, and there is no cointegration."""
    calibrated = calibrated_frame(findings)
    frames = (
        summary_frame(findings),
        dependence_frame(findings),
        slopes_frame(findings),
        unit_roots_frame(findings),
        calibrated if findings.has_regressors else calibrated[:0],
        estimates_frame(findings),
    )
    return dict(zip(TABLE_NAMES, frames, strict=True))
