"""A simulated panel gives numbers exactly when `test` would take it as data."""

import numpy as np
import pytest
from helpers import CASES, design_of, equations, stored, typed

import mcframe
from mcframe import InputError
from mcframe.methods.collinearity import (
    RankCondition,
    rank_condition_failure,
    rank_condition_failures,
)
from mcframe.methods.registry import BUNDLED, bundled_class
from mcframe.panel import Panel

WALKS = (
    "u[i,t] ~ normal(0, 1)", "v[i,t] ~ normal(0, 1)", "e[t] ~ normal(0, 1)", "s[i] ~ normal(0, 1)",
    "x[i,t] = x[i,t-1] + v[i,t]", "z[i,t] = z[i,t-1] + u[i,t]", "d[t] = d[t-1] + e[t]",
    "q[i,t] ~ normal(0, 1)", "coin[i] ~ bernoulli(0.9)",
)  # fmt: skip
# The last variable of a regression, and whether the method demeans.
FAULTS = {
    "constant": ("s[i]", False),
    "trend": ("s[i] * t", False),
    "collinear": ("0.3 * x[i,t] + s[i]", False),
    "a multiple": ("0.3 * x[i,t]", False),
    "common": ("d[t]", False),
    "common, demeaned": ("d[t] + s[i]", True),
    "constant in some units": ("coin[i] * q[i,t] + 0.1", False),
}


@pytest.mark.parametrize(
    ("design", "cause"),
    [
        ("lsdv-constant-regressor", "within every unit, w is constant"),
        ("demean-common-regressor", "once period means are removed, d is constant"),
    ],
)
def test_a_design_gets_the_refusal_that_data_get(design, cause):
    done = typed("run", CASES / f"{design}.yaml", "--out", "run")
    assert done.code == 2 and cause in done.error
    assert mcframe.load_result("run").summary["value"].isna().all()


@pytest.mark.quick_cases(5)
@pytest.mark.parametrize("name", BUNDLED)
def test_a_design_and_its_samples_are_refused_together(name):
    alone = bundled_class(name).inputs == "series"
    wiring = {"y": "w"} if alone else {"y": "z", "x": ["x", "w"]}
    if bundled_class(name).max_regressors == 1:
        wiring["x"] = ["w"]
    options = {"null_draws": 0} if "null_draws" in bundled_class(name).model_fields else {}
    units = 1 if bundled_class(name).inputs == "system" or bundled_class(name).one_unit else 7
    refused = 0
    for fault, (right, demean) in FAULTS.items():
        own = options | {"demean": demean}
        design = design_of(
            dgp=equations(*WALKS, f"w[i,t] = {right}"),
            parameters={"N": units, "T": 40},
            methods={name: wiring | own},
            measure={"mean": None},
            replications=3,
        )
        try:
            result = mcframe.run(design, out=fault)
        except InputError as error:
            assert "demean" in str(error) or "same for all units" in str(error) or units == 1
            continue
        frame = result.replications()
        for replication in (1, 2, 3):
            values = frame[frame["replication"] == replication]["value"] if len(frame) else []
            sample = mcframe.sample(design, replication=replication)
            try:
                mcframe.test(name, sample, **wiring, **own, unit="unit", time="time")
            except InputError:
                refused += 1
                assert not np.isfinite(values).any(), fault
            else:
                assert np.isfinite(values).any(), fault
    assert refused >= 3


@pytest.mark.parametrize("name", ["lsdv", "mean-group"])
def test_a_regression_in_levels_can_have_a_trend_for_a_regressor(name):
    dgp = equations(*WALKS, "w[i,t] = t", "y[i,t] = x[i,t] + 0.5 * w[i,t] + q[i,t]")
    design = design_of(dgp=dgp, methods={name: {"x": ["x", "w"]}}, measure={"mean": "beta2"})
    result = mcframe.run(design)
    assert result.summary["value"][0] == pytest.approx(0.5, abs=0.01)
    found = mcframe.test(name, mcframe.sample(design), y="y", x="x,w", unit="unit", time="time")
    assert found.statistics["value"]["beta2"] == pytest.approx(stored(result, f"{name}.beta2")[0])


@pytest.mark.parametrize("seed", range(20))
def test_the_quick_look_misses_nothing_that_the_exact_check_finds(seed):
    """Variables near the threshold, at any scale and level, in balanced panels and others."""
    rng = np.random.default_rng(seed)
    values = rng.standard_normal((3, 12, 40, 4)).cumsum(axis=1)
    base = [0, np.arange(12)[:, None, None], values[1], values[0, :, :, :1]][seed % 4]
    values[2] = base + values[2] * 10.0 ** rng.uniform(-17, -2, (40, 1))
    values[2] = (values[2] + 10.0 ** rng.uniform(-1, 6, (40, 1))) * 10.0 ** rng.uniform(-8, 8)
    spans = None
    if seed % 3 == 0:
        spans = np.array([[0, 12], [0, 12], [2, 12], [0, 9]])
        values[:, :2, :, 2] = values[:, 9:, :, 3] = np.nan
    panel, found = Panel(values[0], values[1:], spans), 0
    for condition in (
        RankCondition(pooled, True, trend) for pooled in (0, 1) for trend in ("c", "ct")
    ):
        exact = {
            r: rank_condition_failure(panel.take(slice(r, r + 1)), "yxw", condition)
            for r in range(40)
        }
        assert rank_condition_failures(panel, "yxw", condition) == {
            r: why for r, why in exact.items() if why
        }
        found += sum(map(bool, exact.values()))
    assert 0 < found < 160


def test_series_that_explode_together_are_not_collinear():
    """As in a few replications of Westerlund's Table 6. Rounded copies of a series still are."""
    dgp = equations(
        *WALKS,
        "g[i,t] = 1.1 * g[i,t-1] + q[i,t]",
        "w[i,t] = g[i,t] + x[i,t]",
        "y[i,t] = g[i,t] + z[i,t]",
    )
    design = design_of(
        dgp=dgp,
        parameters={"T": 200},
        methods={"kao": {"x": "w"}, "pedroni": {"x": "w"}},
        replications=5,
    )
    assert mcframe.run(design).failures.empty
    sample, keys = mcframe.sample(design), {"y": "y", "x": "w", "unit": "unit", "time": "time"}
    assert mcframe.test("pedroni", sample, **keys).statistics["value"].notna().all()
    for column in ("w", "x"):
        copied = sample.assign(w=sample[column], y=(0.3 * sample[column]).astype("float32"))
        with pytest.raises(InputError, match="y is collinear with w"):
            mcframe.test("pedroni", copied, **keys)


def test_a_plugin_gets_constants_but_no_rounding_error():
    @mcframe.method("first", tail=None)
    def first(y):
        return y[0, 0]

    methods = {
        "a": {"method": "first", "y": "s"},
        "b": {"method": "first", "y": "d", "demean": True},
    }
    result = mcframe.run(design_of(dgp=equations(*WALKS), methods=methods, measure={"mean": None}))
    assert result.summary["failed"].tolist() == [0, 200]
