"""What a test on real data found: as DataFrames, as a report and as JSON."""

import json
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from mcframe.report import empirical
from mcframe.report.formats import render_tables
from mcframe.report.table import Table
from mcframe.report.views import describe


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
