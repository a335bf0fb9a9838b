"""Work and memory grow in proportion to the cells and the units. Steps are counted, not timed."""

import os
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from counting import peak_bytes, steps
from helpers import adjusted, as_panel, design_of, equations, random_walks, values

import mcframe
from mcframe.analysis.summary import Finding
from mcframe.design.file.keys import TableKeys
from mcframe.design.plan import Row
from mcframe.measures.quantity import Quantity
from mcframe.method_lookup import make_method
from mcframe.methods.dependence import correlations
from mcframe.methods.shared.principal_components import principal_components, without_factors
from mcframe.panel import Panel, Shape
from mcframe.report.render.formats import RENDERERS, render_tables
from mcframe.report.render.table import Entry, simple_table
from mcframe.report.simulation.layout import TableLayout


@pytest.mark.parametrize("form", RENDERERS)
def test_ten_times_the_rows_take_ten_times_the_steps(form):
    def cost(rows):
        table = simple_table(
            "", ["unit", "t"], [[str(n), "-1.5"] for n in range(1000, 1000 + rows)]
        )
        return steps(lambda: render_tables([table], form))

    assert cost(1000) < 11 * cost(100)


@pytest.mark.parametrize("layout", ["labelled values", "a row for each column"])
def test_a_layout_is_linear_in_its_cells(layout):
    def cost(count):
        quantity = Quantity("rho", "rejection", ())
        findings = [
            Finding(Row(n, {"a": n, "b": n}, quantity), 0.5, 0.1, 10, 0, "") for n in range(count)
        ]
        keys = TableKeys(rows=["a"], columns=["b"])
        if layout == "labelled values":
            keys = TableKeys(rows=["a"], values={"a": {str(n): f"No. {n}" for n in range(count)}})
        return steps(lambda: TableLayout(keys, findings).table("", lambda f: Entry("0.5"), 8))

    assert cost(800) < 11 * cost(80)


def cases_design(cases, null, **keys):
    dgp = equations("u[i,t] ~ normal(0, 1)", "y[i,t] = rho * y[i,t-1] + ma * u[i,t]")
    methods = {"harris-tzavalis": None}
    return design_of(
        dgp=dgp, methods=methods, grid={"case": cases}, measure=adjusted(**null), **keys
    )


def distinct_cases(count, **shared):
    return [{"name": f"c{n}", "ma": n + 1, **shared} for n in range(count)]


CASES = {
    "a null by name": lambda n: (distinct_cases(n), {"case": "c0"}),
    "a null for each case": lambda n: (distinct_cases(n // 2, rho=[1, 0.5]), {"rho": 1}),
    "nulls off the grid": lambda n: (distinct_cases(n, rho=0.5), {"rho": 1}),
    "two names with lists": lambda n: (
        [{"name": f"c{rho}", "rho": rho, "ma": list(range(1, n // 2 + 1))} for rho in (0, 1)],
        {"case": "c1"},
    ),
}


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("kind", CASES)
def test_nulls_are_found_in_linear_time(kind):
    def cost(count):
        path = cases_design(*CASES[kind](count))
        return steps(lambda: mcframe.load_design(path), within="mcframe" + os.sep + "design")

    assert cost(300) < 10.5 * cost(30)


def test_choosing_cases_is_linear():
    def cost(count):
        path, names = cases_design(distinct_cases(count), {"rho": 1}), range(count)
        chosen = {"case": [f"c{n}" for n in names]}
        folder = "design" + os.sep + "grid"
        return steps(lambda: mcframe.load_design(path, set=chosen), within=folder)

    assert cost(200) < 10.5 * cost(20)


def test_a_null_that_serves_many_cases_has_a_short_label():
    cases = [{"name": f"c{n}", "rho": n / 100, "ma": 1 + (n > 24)} for n in range(26)]
    labels = [
        cell["case"] for cell in mcframe.load_design(cases_design(cases, {"rho": 1})).plan.cells
    ]
    assert labels[26:] == [
        "null of c0, c1, c2, c3, c4, c5, c6, c7, c8, c9, and 15 more",
        "null of c25",
    ]


def spans_of(rng, periods, units, kind):
    if kind == "balanced":
        return np.tile([0, periods], (units, 1))
    if kind == "few spans":
        return np.c_[rng.integers(3, size=units), periods - rng.integers(3, size=units)]
    firsts = rng.integers(periods - 8, size=units)  # Some pairs share too few periods, or none.
    return np.c_[firsts, np.minimum(firsts + rng.integers(4, 12, units), periods)]


@pytest.mark.parametrize("way", [correlations._pairs_by_window, correlations._pairs_one_by_one])
@pytest.mark.parametrize("kind", ["balanced", "few spans", "scattered"])
@pytest.mark.parametrize(("periods", "units"), [(20, 7), (9, 90)])
def test_sums_of_correlations_are_those_of_each_pair(way, kind, periods, units, monkeypatch):
    monkeypatch.setattr(correlations, "PAIRS_AT_ONCE", 500)
    rng = np.random.default_rng(1)
    errors = rng.normal(1, 1, (periods, 2, units)) * rng.uniform(0.1, 10, units)
    spans, expected = spans_of(rng, periods, units, kind), np.zeros((periods + 1, 3))
    for i, j in combinations(range(units), 2):
        shared = errors[max(spans[[i, j], 0]) : min(spans[[i, j], 1]), 1, [i, j]]
        if len(shared) >= 3:
            expected[len(shared)] += np.corrcoef(shared.T)[0, 1] ** np.arange(3)
    found = np.zeros_like(expected)
    with np.errstate(all="ignore"):
        for pairs in way(errors, *spans.T):
            found[pairs.rows] += pairs.number, pairs.total[1], pairs.squares[1]
    assert found == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("method", "kind"),
    [("dependence", "balanced"), ("dependence", "few spans"), ("bai-ng", ""), ("moon-perron", "")],
)
def test_no_n_by_n_matrix(method, kind):
    units, y = 2000, random_walks(1, 20, 2000)[0]
    panel = as_panel(y)
    if kind:
        panel = Panel(panel.y, panel.x, spans_of(np.random.default_rng(1), 20, units, kind))
    values(method, as_panel(y[:, :10]))  # Loads the kernels.
    assert peak_bytes(lambda: values(method, panel)) < 8 * units**2 / 4


@pytest.mark.parametrize("shape", [(2, 30, 8), (2, 8, 30)])
def test_principal_components_from_either_side(shape):
    errors = np.random.default_rng(1).normal(size=shape)
    left, singular, right = np.linalg.svd(errors, full_matrices=False)
    variances, loadings = principal_components(errors, 3)
    assert variances[:, ::-1] == pytest.approx(singular**2)
    for count in range(4):
        rest = (left * singular[:, None])[:, :, count:] @ right[:, count:]
        assert without_factors(loadings[:, :, :count], errors) == pytest.approx(rest)


@pytest.mark.parametrize(
    ("method", "options", "largest", "cause"),
    [
        ("phillips-sul", {}, Shape(3000, 100, 0), "limit is 3,000 units, not 3,001"),
        ("kpss", {"estimator": "sur"}, Shape(1000, 2000, 1), "4,004 slopes.*limit is 4,000"),
    ],
)
def test_methods_that_need_a_square_matrix_have_a_limit(method, options, largest, cause):
    make_method(method, options).resolve_defaults(largest)
    with pytest.raises(mcframe.InputError, match=cause):
        make_method(method, options).resolve_defaults(largest._replace(units=largest.units + 1))


def test_columns_that_are_not_used_are_not_kept(tmp_path):
    y, path = random_walks(1, 100, 50)[0], tmp_path / "wide.csv"
    unit, time = np.divmod(np.arange(y.size), 100)
    unused = {f"other{n}": 10 + n for n in range(60)}
    pd.DataFrame({"unit": unit, "time": time, "y": y.T.ravel(), **unused}).to_csv(path, index=False)

    def run():
        mcframe.test("ips", path, y="y", unit="unit", time="time")

    run()
    assert peak_bytes(run) < 6 * path.stat().st_size
