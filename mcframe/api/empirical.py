"""Run a method on real data: the very code that the simulations run."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcframe.data.assemble import Needs, Prepared, assemble
from mcframe.data.files import file_columns, frame_columns
from mcframe.errors import InputError
from mcframe.methods.base import Method, Outcome, seeded_streams
from mcframe.methods.dependence import Dependence
from mcframe.methods.registry import make_method
from mcframe.panel import Panel, Shape
from mcframe.report import empirical
from mcframe.report.formats import render_tables
from mcframe.report.table import Table
from mcframe.report.views import describe

ADVICE = "bootstrap p-values allow for it (mcframe test westerlund --bootstrap 800)"


@dataclass(frozen=True, repr=False)
class TestResult:
    """What `test` returns. `dropped` maps each unit left out to the reason."""

    __test__ = False  # Not one of pytest's.

    method: str
    title: str
    null: str
    alternative: str
    options: dict[str, Any]
    sample: dict[str, Any]
    conclusion: str
    notes: list[str]
    dropped: dict[str, str]
    units: pd.DataFrame
    _statistics: empirical.Statistics
    _extras: dict[str, Any] = field(default_factory=dict)

    @property
    def statistics(self) -> pd.DataFrame:
        """value, z and pvalue by statistic; and bootstrap_pvalue after a bootstrap."""
        return pd.DataFrame(list(self._statistics.values()), list(self._statistics), dtype=float)

    @property
    def eigenvalues(self) -> list[float] | None:
        """Of a rank test, in the order in which ranks are tested."""
        return self._extras["eigenvalues"].tolist() if "eigenvalues" in self._extras else None

    @property
    def vectors(self) -> pd.DataFrame | None:
        """Of a rank test: a cointegrating vector per column, with 1 for the first series."""
        if "vectors" not in self._extras:
            return None
        names = self.sample["series"]
        return pd.DataFrame(self._extras["vectors"], names, [str(n + 1) for n in range(len(names))])

    def to_json(self, per_unit: bool = False) -> str:
        public = {
            name: value for name, value in vars(self).items() if name[0] != "_" and name != "units"
        }
        extras = {
            name: value.tolist() for name, value in self._extras.items() if "bootstrap" not in name
        }
        units = {"units": self.units.to_dict("index")} if per_unit else {}
        whole = {"statistics": self._statistics, **extras, **public, **units}
        # JSON has no NaN.
        return (
            json.dumps(json.loads(json.dumps(whole), parse_constant=lambda _: None), indent=1)
            + "\n"
        )

    def _tables(self, per_unit: bool) -> list[Table]:
        sample = self.sample
        shortest, longest = sample["shortest"], sample["longest"]
        periods = f"{longest}" if shortest == longest else f"{shortest} to {longest}"
        head = [
            f"Data: {sample['variables']}; N = {sample['N']}, T = {periods}.",
            f"H0: {self.null}. H1: {self.alternative}.",
            f"Options: {describe(self.options)}.",
        ]
        tables = [Table(self.title, notes=head), empirical.statistics_table(self._statistics)]
        if (vectors := self.vectors) is not None:
            columns = {
                str(name): [e, *vectors[name]]
                for name, e in zip(vectors, self.eigenvalues or (), strict=True)
            }
            tables.append(
                empirical.matrix_table(
                    "Eigenvalues and their vectors", "", columns, ["eigenvalue", *vectors.index]
                )
            )
        if per_unit and len(self.units.columns):
            columns = {str(name): values.tolist() for name, values in self.units.items()}
            tables.append(
                empirical.matrix_table("By unit", "unit", columns, list(self.units.index))
            )
        tables[-1].notes = [
            self.conclusion,
            *self.notes,
            *(
                ["This method has no per-unit results."]
                if per_unit and not len(self.units.columns)
                else []
            ),
            *(f"Dropped unit {name}: {reason}." for name, reason in self.dropped.items()),
        ]
        return tables

    def report(self, format: str = "text", *, per_unit: bool = False) -> str:
        """As text, markdown, latex or html."""
        return render_tables(self._tables(per_unit), format)

    def __repr__(self) -> str:
        return self.report()

    def _repr_html_(self) -> str:
        return self.report("html")


def _names(given: str | Sequence[str] | None) -> list[str]:
    names = given.split(",") if isinstance(given, str) else given or ()
    return [str(name).strip() for name in names if str(name).strip()]


def _variables(
    method: Method,
    y: str | None,
    x: list[str],
    series: list[str],
    unit: str | None,
    time: str | None,
) -> list[str]:
    if series and (y or x):
        raise InputError("give either --series, or --y and --x")
    names = series or [y or "", *x]
    if not names[0]:
        raise InputError(
            f"{method.name} needs {'--series A,B,C' if method.inputs == 'system' else '--y'}"
        )
    if method.inputs == "series" and len(names) > 1:
        raise InputError(f"{method.name} tests one variable: give --y alone")
    if method.inputs == "regression" and len(names) <= method.min_regressors:
        raise InputError(f"{method.name} needs regressors: give --x")
    if (unit is None and method.inputs != "system") or (unit is not None and time is None):
        raise InputError(f"{method.name} on a panel needs --unit and --time")
    everything = [*names, *filter(None, [unit, time])]
    for name in (name for name in everything if everything.count(name) > 1):
        raise InputError(f"the column '{name}' is given twice")
    return names


def _dependence_note(method: Method, panel: Panel) -> list[str]:
    """For a test that takes the units to be independent, whether the data object."""
    if not method.assumes_independence or method.draws:
        return []
    check = Dependence(slopes="unit", trend=getattr(method, "trend", "c"))
    try:
        found = check.compute(panel).statistics
    except (InputError, np.linalg.LinAlgError):
        return []
    # With more units than periods, LM rejects independence far too often.
    usable = ["CD", "LM"][: 1 + (panel.shape.units < panel.shape.periods)]
    pvalues = {name: float(np.asarray(found[name].pvalue)[0]) for name in usable}
    evidence = [f"{name} p-value {p:.3f}" for name, p in pvalues.items() if p < empirical.LEVEL]
    if not evidence:
        return []
    advice = (
        ADVICE
        if method.inputs == "regression"
        else "bai-ng, phillips-sul and moon-perron allow for it"
    )
    where = " before demeaning" if method.demean else ""
    return [
        f"There is cross-sectional dependence{where} ({', '.join(evidence)}), which "
        f"distorts these p-values; {advice}."
    ]


def _computed(method: Method, panel: Panel, seed: int) -> Outcome:
    try:
        outcome = method.compute(panel, seeded_streams(seed))
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{method.name} failed on these data: {type(error).__name__}: {error}"
        ) from error
    for message in outcome.failures.values():
        raise InputError(f"{method.name} failed on these data: {message}")
    if all(np.isnan(estimate.value[0]) for estimate in outcome.statistics.values()):
        failed = np.isnan(
            sum((values[0] for values in outcome.units.values()), np.zeros(panel.shape.units))
        )
        named = [name for name, bad in zip(panel.unit_names or (), failed, strict=True) if bad]
        where = f" in unit {', '.join(named)}" if named else ""
        raise InputError(
            f"{method.name} has no value: its regressors are collinear{where}, with their "
            "lags and leads"
        )
    return outcome


def _result(method: Method, prepared: Prepared, names: list[str], seed: int) -> TestResult:
    panel = prepared.panel
    method, units = method.settle(panel.shape), panel.unit_names or ()
    outcome, statistics = _computed(method, panel, seed), {}
    for name, estimate in outcome.statistics.items():
        fields = {f: getattr(estimate, f) for f in empirical.HEADS}
        statistics[name] = {
            f: None if values is None or not math.isfinite(values[0]) else float(values[0])
            for f, values in fields.items()
            if values is not None or f != "bootstrap_pvalue"
        }
    system = method.inputs == "system"
    sample = {
        "variables": ", ".join(names)
        if system
        else " on ".join(filter(None, [names[0], ", ".join(names[1:])])),
        "N": len(units),
        "shortest": int(panel.lengths.min()),
        "longest": int(panel.lengths.max()),
    }
    if system:
        sample["series"] = [f"{name} {unit}".strip() for unit in units for name in names]
    conclusion = empirical.conclusion(statistics, method.null)
    if system and getattr(method, "rank", None) is None:
        conclusion = empirical.rank_conclusion(statistics)
    notes = [*method.remarks(outcome), *_dependence_note(method, panel), *prepared.notes]
    if (
        isinstance(method, Dependence)
        and min(empirical.deciding_pvalues(statistics).values(), default=1) < empirical.LEVEL
    ):
        notes.insert(0, f"Dependence distorts the p-values of panel cointegration tests; {ADVICE}.")
    return TestResult(
        method=method.name,
        title=method.title,
        null=method.null,
        alternative=method.alternative,
        options=method.describe() | ({"seed": seed} if method.draws else {}),
        sample=sample,
        conclusion=conclusion,
        notes=notes,
        dropped=prepared.dropped,
        units=pd.DataFrame(
            {name: values[0] for name, values in outcome.units.items()}, list(units)
        ),
        _statistics=statistics,
        _extras={name: values[0] for name, values in outcome.extras.items()},
    )


def test(
    method: str,
    data: pd.DataFrame | str | Path,
    *,
    y: str | None = None,
    x: str | Sequence[str] | None = None,
    series: str | Sequence[str] | None = None,
    unit: str | None = None,
    time: str | None = None,
    seed: int = 1,
    drop_bad_units: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    **options: Any,
) -> TestResult:
    """Run a method on a long DataFrame or a data file. `options` are the method's, as in a design.

    A DataFrame's two-level index serves as unit and time when neither is given.
    """
    chosen = make_method(
        method, {name: value for name, value in options.items() if value is not None}
    )
    if getattr(chosen, "warp_speed", False):
        raise InputError("warp_speed pools the draws of many replications: on data, give bootstrap")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"the seed must be a whole number of 0 or more, not {seed}")
    if isinstance(data, pd.DataFrame) and unit is time is None and data.index.nlevels == 2:
        unit, time = (
            str(name or role) for name, role in zip(data.index.names, ("unit", "time"), strict=True)
        )
        data = data.rename_axis([unit, time])
    names = _variables(chosen, y, _names(x), _names(series), unit, time)
    wanted = [*names, *filter(None, [unit, time])]
    if isinstance(data, pd.DataFrame):
        columns = frame_columns(data, wanted)
    else:
        columns = file_columns(Path(data), wanted, unit, sheet, encoding)

    def fewest_periods(length: int) -> int:
        # What a panel needs as a whole is checked once its units are known.
        shape = Shape(1 if chosen.inputs == "system" else 2, length, len(names) - 1)
        settled = chosen.with_defaults(shape)
        return max(settled.min_periods(shape), (getattr(settled, "bandwidth", None) or 0) + 1)

    needs = Needs(fewest_periods, not chosen.allows_unbalanced, chosen.demean)
    return _result(
        chosen,
        assemble(columns, names, unit, time, needs, decimal, drop_bad_units),
        names,
        int(seed),
    )


test.__test__ = False  # type: ignore[attr-defined]
