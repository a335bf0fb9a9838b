"""Every registered method goes through the commands that users type, with the defaults on, under
each of its conventions and trends. The commands must agree with each other."""

import itertools
import json
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from helpers import design_of, output, typed

import mcframe
from mcframe import InputError
from mcframe.calibration.one_method import reason_not_to_calibrate
from mcframe.method_lookup import make_method
from mcframe.methods.registry import BUNDLED, bundled_class
from mcframe.panel import Shape

UNITS, PERIODS, REPLICATIONS = 7, 26, 20
# What a method is right to refuse, and the words with which it does.
REFUSED = {("kao", "stata", "ct"): "Stata's Kao test has no trend"}


def choices(name, option):
    field = bundled_class(name).model_fields.get(option)
    return get_args(field.annotation) if field else (None,)


VARIANTS = [
    (name, conventions, trend)
    for name in BUNDLED
    for conventions, trend in itertools.product(
        choices(name, "conventions"), choices(name, "trend")
    )
]


def options_of(conventions, trend):
    given = {"conventions": conventions, "trend": trend}
    return {option: value for option, value in given.items() if value}


def shape_for(name):
    kind = bundled_class(name)
    units = 1 if kind.inputs == "system" or kind.one_unit else UNITS
    return Shape(units, PERIODS, 0 if kind.inputs == "series" else 1)


def with_speed(name, conventions, trend):
    """`make test` takes each method with its own defaults."""
    usual = bundled_class(name)()
    defaults = getattr(usual, "conventions", None), getattr(usual, "trend", None)
    is_quick = (conventions, trend) == defaults
    return pytest.param(name, conventions, trend, marks=[] if is_quick else [pytest.mark.slow])


@pytest.mark.parametrize(("name", "conventions", "trend"), [with_speed(*v) for v in VARIANTS])
def test_the_commands_agree(name, conventions, trend):
    options, shape = options_of(conventions, trend), shape_for(name)
    design = design_of(
        methods={name: options},
        parameters={"N": shape.units, "T": PERIODS},
        grid={"rho": [1, 0.5]},
        replications=REPLICATIONS,
        measure={"mean": None},
    )
    output("sample", design, "--out", "panel.csv")
    data = ["panel.csv", "--y", "y", "--unit", "unit", "--time", "time"]
    if shape.regressors:
        data += ["--x", "x"]
    flags = [word for option, value in options.items() for word in (f"--{option}", value)]
    if words := REFUSED.get((name, conventions, trend)):
        for done in (typed("test", name, *data, *flags), typed("run", design)):
            assert done.code == 2 and words in done.error
        return

    tested = json.loads(output("test", name, *data, *flags, "--json"))["statistics"]
    output("run", design, "--out", "run")
    first = mcframe.load_result("run").replications().query("rho == 1 and replication == 1")
    assert list(first["statistic"]) == [f"{name}.{statistic}" for statistic in tested]
    for field in ("value", "pvalue"):
        on_data = np.array([found[field] for found in tested.values()], dtype=float)
        assert first[field].to_numpy() == pytest.approx(on_data, rel=1e-7, abs=1e-9, nan_ok=True)

    method = make_method(name, options).resolve_defaults(shape)
    check_compare(design, method, shape)
    if reason_not_to_calibrate(method, shape) is None:
        check_advise(name, data, options, tested)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("name", BUNDLED)
def test_compare_writes_its_plots_by_default(name):
    """Plots take most of the time, and do not depend on the options."""
    shape = shape_for(name)
    parameters = {"N": shape.units, "T": PERIODS}
    design = design_of(
        methods={name: {}}, parameters=parameters, grid={"rho": [1, 0.5]}, replications=REPLICATIONS
    )
    done = typed("compare", design, "--null", "rho=1", "--out", "compared")
    if any(
        statistic.tail
        for statistic in make_method(name, {}).resolve_defaults(shape).statistics(shape)
    ):
        assert done.code == 0 and any(Path("compared").glob("*.png")), done.error
    else:
        assert done.code == 2 and "none of these methods is a test" in done.error


def check_compare(design, method, shape):
    done = typed("compare", design, "--null", "rho=1", "--out", "compared", "--no-plots")
    tests = [statistic for statistic in method.statistics(shape) if statistic.tail]
    if not tests:
        assert done.code == 2 and "none of these methods is a test" in done.error
        return
    assert done.code == 0, done.error
    rates = pd.read_csv("compared/summary.csv").query("rho == 1").set_index("statistic")["value"]
    null = mcframe.load_result("run").replications().query("rho == 1")
    for name in (f"{method.name}.{test.name}" for test in tests if test.has_pvalue):
        pvalues = null.loc[null["statistic"] == name, "pvalue"]
        assert rates[name] == pytest.approx((pvalues < 0.05).mean())


def check_advise(name, data, options, tested):
    """`test` has calibrated by default, and `advise` finds the same p-values."""
    calibrated = {s: found["calibrated_pvalue"] for s, found in tested.items() if found["pvalue"]}
    assert calibrated and all(0 < pvalue <= 1 for pvalue in calibrated.values())
    flags = ["--methods", name]
    for option, value in options.items():
        if option == "trend" and value != "n":
            flags += ["--trend", value]
        else:
            flags += ["--option", f"{name}.{option}={value}"]
    advised = json.loads(output("advise", *data, *flags, "--json"))["statistics"]
    for statistic, pvalue in calibrated.items():
        assert advised[f"{name}.{statistic}"]["calibrated_pvalue"] == pvalue
        assert advised[f"{name}.{statistic}"]["value"] == tested[statistic]["value"]


@pytest.mark.parametrize("name", BUNDLED)
def test_saved_options_make_the_same_method(name):
    """With each switch turned too: a reader's description leaves out those that are off."""
    fields, shape, checked = bundled_class(name).model_fields, shape_for(name), 0
    switches = [n for n, field in fields.items() if field.annotation in (bool, bool | None)]
    for _, conventions, trend in (variant for variant in VARIANTS if variant[0] == name):
        for switch, value in itertools.product(switches, (False, True)):
            try:
                options = options_of(conventions, trend) | {switch: value}
                method = make_method(name, options).resolve_defaults(shape)
            except InputError:
                continue
            saved = json.loads(json.dumps(method.saved_options()))
            assert (
                make_method(name, saved).resolve_defaults(shape).model_dump() == method.model_dump()
            )
            checked += 1
    assert checked
