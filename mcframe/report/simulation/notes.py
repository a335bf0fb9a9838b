"""What must be said under a run's table: its size, its warnings, what failed, and its methods."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mcframe.analysis.failures import NO_VALUE, Failure, MethodWarning
from mcframe.analysis.precision import imprecise_cells, reported_se
from mcframe.analysis.summary import Finding, Summary
from mcframe.design.file.extends import DEFAULT_READING
from mcframe.design.plan import Plan
from mcframe.report.render.commands import shell_quote
from mcframe.report.render.formats import format_number

FAILURES_SHOWN, WARNINGS_SHOWN = 3, 6


def _format_option(value: Any) -> str:
    if isinstance(value, dict):
        return f"({describe_options(value)})"
    if isinstance(value, list):
        return ("-" if all(isinstance(v, int) for v in value) else " ").join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def describe_options(options: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {_format_option(value)}" for name, value in options.items())


def at_cell(plan: Plan, cell: int) -> str:
    keys = {name: value for name, value in plan.cells[cell].items() if value is not None}
    return f" at {describe_options(keys)}" if keys else ""


def _values_of(option: str, variants: Sequence[Mapping[str, Any]]) -> str:
    """All that it has in any cell. A description leaves out an option that is off or not in use."""
    given = [variant[option] for variant in variants if option in variant]
    absent = False if isinstance(given[0], bool) else "none"
    values = (_format_option(variant.get(option, absent)) for variant in variants)
    return " or ".join(dict.fromkeys(values))


def list_methods(methods: Mapping[str, Mapping[str, Any]]) -> str:
    """The note that names each method with its options."""
    described = [f"{label} ({describe_options(options)})" for label, options in methods.items()]
    return "Methods: " + "; ".join(described).replace(" ()", "") + "."


def _method_note(plan: Plan) -> str:
    methods = {}
    for label, variants in plan.methods.items():
        options = dict.fromkeys(option for variant in variants for option in variant)
        merged = {option: _values_of(option, variants) for option in options}
        name = merged.pop("method")
        shown = {k: v for k, v in merged.items() if k not in ("y", "x") or v not in (k, "")}
        methods[label] = shown if name == label else {"method": name} | shown
    return list_methods(methods)


def _combination_notes(plan: Plan) -> Iterator[str]:
    for quantity in (row.quantity for row in plan.rows):
        by_pvalue = quantity.level and quantity.reference is None and quantity.number is None
        if by_pvalue and quantity.statistics[0].combined:
            yield (
                "The p-value of a combined test holds for any dependence between its tests, so it "
                "is usually too large. Size adjustment removes that."
            )
            return


def decimal_places(plan: Plan, finding: Finding) -> int:
    quantity = finding.row.quantity
    if quantity.digits is not None:
        return quantity.digits
    if plan.table.digits is not None:
        return plan.table.digits
    usual = 4 if quantity.level is None else 3
    # A scale of 100 moves the point by two places.
    return max(usual - math.floor(math.log10(plan.scale(quantity))), 0)


def replay_command(plan: Plan, cell: int, replication: int) -> str:
    settings = (f"--set={name}={value}" for name, value in plan.settings_of(cell).items())
    words = ["mcframe", "sample", plan.source, *settings]
    if "seed" in plan.overrides:
        words += ["--seed", str(plan.seed)]
    if plan.reading != DEFAULT_READING:
        words += ["--reading", plan.reading]
    words += ["--replication", str(replication), "--out", "replay.csv"]
    return " ".join(map(shell_quote, words))


def _replications_note(summary: Summary) -> str:
    plan, findings = summary.plan, summary.findings
    fewest, most = min(f.reps for f in findings), max(f.reps for f in findings)
    counts = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    reading = (
        f", {plan.reading} reading" if plan.published or plan.reading != DEFAULT_READING else ""
    )
    note = f"{counts} replications, seed {plan.seed}{reading}."
    if settings := plan.overrides.get("set"):
        lists = {
            n: ",".join(map(str, v)) if isinstance(v, list) else v for n, v in settings.items()
        }
        note += f" Set: {describe_options(lists)}."

    def error(finding: Finding) -> float:
        return reported_se(finding, plan.scale(finding.row.quantity))

    def largest_error(among: list[Finding]) -> str:
        worst = max(among, key=error)
        digits = decimal_places(plan, worst)
        # "At most 0.000" would claim that the results are exact.
        if 0 < error(worst) <= 10**-digits / 2:
            return format_number(10**-digits, digits)
        return format_number(error(worst), digits)

    errors = [finding for finding in findings if math.isfinite(finding.se)]
    scaled = [finding for finding in errors if finding.row.quantity.scale is not None]
    plain = [finding for finding in errors if finding.row.quantity.scale is None]
    if scaled and plain:
        note += (
            f" Monte Carlo standard errors are at most {largest_error(plain)}, and "
            f"{largest_error(scaled)} for the scaled results."
        )
    elif errors:
        note += f" Monte Carlo standard errors are at most {largest_error(errors)}."
    return note


def _missing_notes(summary: Summary) -> Iterator[str]:
    plan = summary.plan
    if failed := [f for f in summary.findings if f.failed]:
        worst = max(failed, key=lambda finding: finding.failed)
        yield (
            f"In {len(failed)} of the figures some replications failed to give a value, at most "
            f"{worst.failed:,} of {worst.reps:,} ({worst.row.quantity.name}"
            f"{at_cell(plan, worst.row.cell)}). They are not redrawn: each figure is over the rest."
        )
    undefined = [
        f
        for f in summary.findings
        if f.row.quantity.formula and f.reps > f.failed and math.isnan(f.value)
    ]
    if undefined:
        row = undefined[0].row
        yield (
            f"In {len(undefined)} of the figures the formula itself is not finite, such as "
            f"{row.quantity.name}{at_cell(plan, row.cell)}: a division by zero, or a root or log "
            "below zero."
        )


def _failure_notes(summary: Summary) -> Iterator[str]:
    plan = summary.plan
    users_of_null = Counter(
        (row.quantity.reference, row.quantity.statistics[0].label)
        for row in plan.rows
        if row.is_adjusted_power
    )

    def dependents(failure: Failure) -> int:
        """How many results take their critical values from the cell that failed."""
        return users_of_null[failure.cell, failure.method]

    # A value that is merely missing in a cell of the table has been counted above.
    told = [f for f in summary.failures if dependents(f) or not f.message.startswith(NO_VALUE)]
    told.sort(key=lambda failure: -failure.times if dependents(failure) else 0)
    for failure in told[:FAILURES_SHOWN]:
        of = f" of {failure.reps:,}" if failure.reps else ""
        note = (
            f"{failure.method} failed in {failure.times:,}{of} replications"
            f"{at_cell(plan, failure.cell)}, first in replication {failure.replication} "
            f"({failure.message})."
        )
        if dependents(failure):
            outcome = (
                "no critical value"
                if failure.times == failure.reps
                else "critical values from the rest alone"
            )
            note += f" That is a null cell, so {dependents(failure)} of the figures get {outcome}."
        yield f"{note} To get that panel: {replay_command(plan, failure.cell, failure.replication)}"
    if others := told[FAILURES_SHOWN:]:
        nulls = sum(map(bool, map(dependents, others)))
        among = f", {nulls} of them in null cells" if nulls else ""
        yield f"manifest.json lists {len(others)} more such failures{among}."


def _warning_notes(summary: Summary) -> Iterator[str]:
    by_message: dict[tuple[str, str], list[MethodWarning]] = {}
    for warned in summary.warned:
        by_message.setdefault((warned.method, warned.message), []).append(warned)
    for cells in list(by_message.values())[:WARNINGS_SHOWN]:
        worst = max(cells, key=lambda warned: warned.times)
        others = f", and in {len(cells) - 1:,} more cells" if len(cells) > 1 else ""
        yield (
            f"{worst.method} warned in {worst.times:,} of {worst.reps:,} replications"
            f"{at_cell(summary.plan, worst.cell)}{others} ({worst.message}). Their values are used."
        )
    more = len(by_message) - WARNINGS_SHOWN
    if more > 0:
        yield f"manifest.json lists {more:,} more warnings."


def run_notes(summary: Summary) -> list[str]:
    plan = summary.plan
    notes = []
    if not summary.finished:
        notes.append(
            f"UNFINISHED: {summary.done:,} of {summary.wanted:,} results are stored. "
            "The same run command carries on."
        )
    notes.append(_replications_note(summary))
    if precision := plan.overrides.get("precision"):
        short = len(imprecise_cells(summary, precision))
        outcome = f"not reached in {short} cells" if short else "reached in every cell"
        notes.append(
            f"Precision {precision:g}, up to a cap of {plan.overrides['max_reps']:,} "
            f"replications: {outcome}."
        )
    notes += [f"Warning: {text}" for text in plan.warnings]
    return [
        *notes,
        *_missing_notes(summary),
        *_failure_notes(summary),
        *_warning_notes(summary),
        *_combination_notes(plan),
        *([_method_note(plan)] if plan.methods else []),
    ]


def rate_note(summary: Summary) -> list[str]:
    """For a design that brings no notes of its own."""
    rates = [f.row.quantity for f in summary.findings if f.row.quantity.level]
    if not rates or summary.plan.table.notes:
        return []
    given = dict.fromkeys(rate.name for rate in rates if rate.number is not None)
    notes = []
    if given:
        notes.append(f"Against the critical value that the design gives: {', '.join(given)}.")
    rates = [rate for rate in rates if rate.number is None]
    if not rates:
        return notes
    levels = " and ".join(dict.fromkeys(f"{100 * (rate.level or 0):g}%" for rate in rates))
    note = f"Rejection rates are at the {levels} level."
    if any(rate.reference is not None for rate in rates):
        raw = any(rate.reference is None and rate.null_cell is not None for rate in rates)
        note += (
            " Null cells show raw size, the others size-adjusted power."
            if raw
            else " Critical values are simulated from the null cell."
        )
    return [note, *notes]
