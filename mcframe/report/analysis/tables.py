"""The tables of an analysis, laid out for a paper. Their notes say what the numbers are, and leave
every judgement to the prose."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from mcframe.report.analysis import frames
from mcframe.report.data.symbols import with_symbols
from mcframe.report.data.verdict import explanation_lines, format_pvalue
from mcframe.report.render.formats import format_number
from mcframe.report.render.table import Entry, Line, Table, simple_table
from mcframe.workflow import steps
from mcframe.workflow.findings import Findings
from mcframe.workflow.judgements import slopes_by

# A longer name would crowd out the numbers. The variable is then called y, x1, x2, ...
LONGEST_LABEL = 24
TERMS = {"c": "a constant", "ct": "a constant and a trend"}


def variable_labels(findings: Findings) -> dict[str, str]:
    names = findings.names
    if all(len(name) <= LONGEST_LABEL for name in names):
        return {name: name.replace("`", "") for name in names}
    suffixes = range(1, len(names)) if len(names) > 2 else [""]
    return dict(zip(names, ["y", *(f"x{suffix}" for suffix in suffixes)], strict=False))


def label_definitions(findings: Findings) -> list[str]:
    """A sentence for each variable that does not go by its own name."""
    names = {name.replace("`", ""): label for name, label in variable_labels(findings).items()}
    return [f"Here {label} is {name}." for name, label in names.items() if label != name]


def lags_in_words(lags: int) -> str:
    return {0: "no lags", 1: "one lag"}.get(lags, f"{lags} lags")


def shown_pvalue(pvalue: float) -> str:
    return "<0.001" if pvalue < 0.0005 else format_number(pvalue, 3)


def to_precision(value: float, scale: float, significant: int = 2) -> str:
    """With three decimals, or with as many as give `scale` these significant digits."""
    if not (math.isfinite(scale) and scale > 0):
        return format_number(value, 3)
    needed = significant - 1 - math.floor(math.log10(scale))
    if needed > 7:
        return f"{value:.2e}"
    return format_number(value, max(needed, min(3, needed + 2), 0))


def _line(
    kind: Literal["head", "body", "errors"], texts: Sequence[str], apart: bool = False
) -> Line:
    return Line(kind, [Entry(text) for text in texts], apart)


def summary_table(findings: Findings) -> Table:
    labels, frame = variable_labels(findings), frames.summary_frame(findings)
    rows = []
    for name, (count, *levels, change) in zip(frame.index, frame.to_numpy().tolist(), strict=True):
        shown = [to_precision(value, levels[1], 3) for value in levels]
        rows.append([labels[name], f"{count:,.0f}", *shown, to_precision(change, abs(change))])
    head = ["Variable", "Obs.", "Mean", "SD", "Within SD", "Min.", "Max.", "Mean change"]
    read, count = findings.sample.read, findings.sample.panel.shape.units
    note = f"{count:,} units, {read['first']} to {read['last']}."
    notes = [f"{note} The within SD is that of the deviations from each unit's mean."]
    notes += label_definitions(findings)
    return simple_table("Summary statistics", head, rows, notes=notes)


def dependence_table(findings: Findings) -> Table:
    labels = variable_labels(findings) | {steps.MODEL: "Regression"}
    lines = [
        Line("head", [Entry(""), Entry("CD", 2), Entry("LM", 2)]),
        _line("head", ["Residuals of", *["Statistic", "p-value"] * 2]),
    ]
    for key, (_, result, _) in findings.dependence.items():
        if result:
            tests = [(result.value(name), result.pvalue(name)) for name in frames.DEPENDENCE_TESTS]
            cells = [
                text for value, p in tests for text in (format_number(value, 2), shown_pvalue(p))
            ]
            lines.append(_line("body", [labels[key], *cells]))
    regression = " and of its error-correction regression" if findings.has_regressors else ""
    note = (
        "The null hypothesis is that the units are independent. The tests are those of Pesaran "
        "(CD) and of Breusch and Pagan (LM). They use the residuals of each unit's Dickey-Fuller "
        f"regressions{regression}. These have {TERMS[findings.trend]}, and "
        f"{lags_in_words(findings.lags)}."
    )
    return Table("Tests of cross-sectional dependence", lines, notes=[note])


def slopes_table(findings: Findings) -> Table:
    symbols = {
        "delta": r"$\tilde\Delta$",
        "delta_adj": r"adjusted $\tilde\Delta$",
        "hausman": "Hausman",
    }
    frame = frames.slopes_frame(findings)
    lines = [_line("head", ["Regression", "Test", "Statistic", "p-value"])]
    above = ""
    for (form, name), (value, pvalue) in zip(frame.index, frame.to_numpy().tolist(), strict=True):
        label = form[0].upper() + form[1:]
        if form == steps.DIFFERENCES and findings.slopes[form].step.options["averages"]:
            label += " with averages"
        row = [label if form != above else "", symbols[name], format_number(value, 2)]
        lines.append(
            _line("body", [*row, shown_pvalue(pvalue)], apart=bool(above) and form != above)
        )
        above = form
    note = (
        "The null hypothesis is that all units have the same slopes. The tests of Pesaran and "
        "Yamagata have one-sided p-values. Averages are those of all variables over the units. "
        "The Hausman test compares the mean group with the pooled mean group."
    )
    return Table("Tests of slope homogeneity", lines, 2, [note])


def unit_roots_table(findings: Findings) -> Table:
    labels, frame = variable_labels(findings), frames.unit_roots_frame(findings)
    found = dict(zip(frame.index, frame.to_numpy().tolist(), strict=True))
    tests = {f"{test.method}.{test.statistic}": test for test in steps.UNIT_ROOT_TESTS}
    tests = {key: test for key, test in tests.items() if any(key == own[2] for own in found)}
    lines = [_line("head", ["Variable", "", *(test.label for test in tests.values())])]
    for name in findings.names:
        for form in (steps.LEVEL, steps.DIFFERENCE):
            pairs = [found.get((name, form, key)) for key in tests]
            values = [format_number(pair[0], 2) if pair else "" for pair in pairs]
            pvalues = [f"({shown_pvalue(pair[1])})" if pair else "" for pair in pairs]
            label = labels[name] if form == steps.LEVEL else ""
            lines.append(
                _line("body", [label, form, *values], apart=bool(label) and len(lines) > 1)
            )
            lines.append(_line("errors", ["", "", *pvalues]))
    names = {
        "LLC": "LLC is the adjusted t of Levin, Lin and Chu",
        "IPS": "IPS is the standardised mean t-ratio of Im, Pesaran and Shin",
        "Fisher": "Fisher is Choi's Z",
        "CIPS": (
            "CIPS is Pesaran's test, which allows for a common factor and has simulated p-values"
        ),
    }
    terms = "a constant" if findings.trend == "c" else "a constant, and in levels a trend too"
    described = "; ".join(names[test.label] for test in tests.values() if test.label in names)
    note = (
        "The null hypothesis is a unit root in every unit. P-values are in parentheses. The "
        f"regressions have {lags_in_words(findings.lags)} and {terms}. {described}."
    )
    return Table("Panel unit-root tests", lines, 2, [note])


def calibrated_table(findings: Findings, symbols: bool) -> Table:
    """`symbols` says whether the format can show those of the statistics."""
    calibrated = findings.calibrated
    assert calibrated is not None
    calibration, verdict = calibrated.calibration, calibrated.verdict
    lines = [_line("head", ["Test", "Statistic", "Usual p-value", "Calibrated p-value"])]
    above = ""
    for test in calibration.tests:
        usual = "" if np.isnan(test.pvalue) else shown_pvalue(test.pvalue)
        pvalues = usual, format_pvalue(test.calibrated_pvalue, calibration.draws)
        row = [test.statistic.full_name, format_number(test.value, 3), *pvalues]
        lines.append(_line("body", row, apart=bool(above) and test.statistic.label != above))
        above = test.statistic.label
    joint = format_pvalue(calibration.joint_pvalue, calibration.draws)
    lines.append(_line("body", ["All jointly", "", "", joint], apart=True))
    for line in explanation_lines(verdict):
        label, pvalue, _ = line.entries
        lines.append(Line("body", [Entry(label.text, 3), Entry(pvalue.text)], line.apart))
    null = "no cointegration" if findings.has_regressors else "a unit root in every unit"
    note = (
        f"The null hypothesis is {null}. The regressions have {TERMS[findings.trend]}. The "
        f"calibrated p-values come from {calibration.draws:,} panels that were simulated from a "
        "process fitted to the data, with the null imposed."
    )
    if verdict.explanations:
        note += " A small p-value for an explanation rules it out as the cause of the rejection."
    title = "Panel cointegration tests" if findings.has_regressors else "Calibrated unit-root tests"
    table = Table(title, lines, notes=[note])
    return with_symbols([table], calibrated.symbols, "")[0] if symbols else table


def estimates_table(findings: Findings) -> Table:
    labels = variable_labels(findings)
    columns = [column for column in steps.ESTIMATORS if slopes_by(findings, column)]
    frame = frames.estimates_frame(findings)
    groups = {
        "Independent units": sum(column in steps.FOR_INDEPENDENT_UNITS for column in columns),
        "Common factors": sum(column in steps.FOR_COMMON_FACTORS for column in columns),
    }
    lines = [
        Line("head", [Entry(""), *(Entry(title, span) for title, span in groups.items() if span)]),
        _line("head", ["", *(column.label for column in columns)]),
    ]
    for name in findings.names[1:]:
        own = frame.loc[name]
        scale = float(own["se"].median())
        lines.append(_line("body", [labels[name], *(to_precision(b, scale) for b in own["beta"])]))
        lines.append(_line("errors", ["", *(f"({to_precision(se, scale)})" for se in own["se"])]))
    if own["phi"].notna().any():
        speeds = ["" if np.isnan(phi) else format_number(phi, 3) for phi in own["phi"]]
        errors = ["" if np.isnan(se) else f"({format_number(se, 3)})" for se in own["se_phi"]]
        lines += [
            _line("body", ["Adjustment", *speeds], apart=True),
            _line("errors", ["", *errors]),
        ]
    lines.append(_line("body", ["Units", *(f"{count:,}" for count in own["units"])], apart=True))
    lines.append(_line("body", ["Obs.", *(f"{count:,}" for count in own["observations"])]))
    notes = [
        f"Each unit has {TERMS[findings.trend]}. Standard errors are in parentheses. They come "
        "from the spread of the units' slopes, except for DFE (clustered by unit) and PMG "
        f"(maximum likelihood). Adjustment is the coefficient of the lagged "
        f"equilibrium error. The dynamic regressions have {lags_in_words(max(findings.lags, 1))}, "
        "and observations are counted before any is lost to a lag.",
        "; ".join(f"{column.label}: {column.title}" for column in columns) + ".",
    ]
    return Table(f"Long-run estimates for {labels[findings.names[0]]}", lines, notes=notes)


def analysis_tables(findings: Findings, symbols: bool) -> dict[str, Table]:
    """Those that have any result, under the names of the DataFrames."""
    found = frames.analysis_frames(findings)
    builders = {
        "summary": summary_table,
        "dependence": dependence_table,
        "slopes": slopes_table,
        "unit_roots": unit_roots_table,
        "estimates": estimates_table,
    }
    tables = {name: build(findings) for name, build in builders.items() if len(found[name])}
    if findings.calibrated:
        tables["cointegration"] = calibrated_table(findings, symbols)
    for name, table in tables.items():
        table.label = name.replace("_", "-")
    return tables
