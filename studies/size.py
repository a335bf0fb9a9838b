"""The size study, for every bundled panel test.

    python studies/size.py [the flags of mcframe run]

The design studies-size is released, and stays as it is. Any panel test of the registry that it
lacks is added here, on the series for which the test's null holds. With no such test, this is
`mcframe run studies-size`.
"""

import sys
from pathlib import Path
from typing import Any

import yaml

import mcframe
from mcframe import cli
from mcframe.errors import OptionError
from mcframe.methods.base import Method
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.registry import BUNDLED, bundled_class
from mcframe.methods.validation import validate_model
from mcframe.plugins.conformance import trial_shape

DESIGN = "studies-size"
FOLDER = Path("results", DESIGN)
# The design's series for which each null holds. Its x is an independent random walk.
NULL_SERIES = {
    Hypothesis.NO_COINTEGRATION: "y",
    Hypothesis.UNIT_ROOT: "y",
    Hypothesis.INDEPENDENCE: "y",
    Hypothesis.RANK: "y",
    Hypothesis.COINTEGRATION: "cointegrated",
    Hypothesis.STATIONARITY: "u",
    Hypothesis.ZERO_SLOPE: "u",
    Hypothesis.EQUAL_SLOPES: "u",
    Hypothesis.NO_CAUSALITY: "u",
}
# The values of the design's grid axis `terms`.
TRENDS = ("c", "ct")
NULL_DRAWS = 2000


def is_panel_test(method: Method) -> bool:
    """The tests of one system have a study of their own, studies-size-rank. The tests of one unit
    simulate their nulls."""
    if method.inputs == "system" or method.one_unit:
        return False
    shape = trial_shape(method)
    statistics = method.resolve_defaults(shape).statistics(shape)
    return any(statistic.has_pvalue for statistic in statistics)


def takes_both_trends(method: Method) -> bool:
    try:
        for trend in TRENDS:
            validate_model(type(method), {"trend": trend})
    except OptionError:
        return False
    return True


def design_entry(method: Method) -> dict[str, Any]:
    """What goes under the method's name in the design, so that its null holds."""
    if method.hypothesis not in NULL_SERIES:
        sys.exit(f"error: {DESIGN} has no series for the null of {method.name}: {method.null}")
    entry: dict[str, Any] = {"y": NULL_SERIES[method.hypothesis]}
    if method.hypothesis is Hypothesis.UNIT_ROOT and method.allows_factors:
        entry["y"] = "with_factor"
    if method.hypothesis is Hypothesis.RANK:
        entry["rank"] = 0
    if takes_both_trends(method):
        entry["trend"] = "terms"
    if method.has_option("null_draws"):
        entry["null_draws"] = NULL_DRAWS
    return entry


def missing_entries() -> dict[str, dict[str, Any]]:
    present = {applied.method.name for applied in mcframe.load_design(DESIGN).cells[0].methods}
    absent = [bundled_class(name)() for name in BUNDLED if name not in present]
    return {method.name: design_entry(method) for method in absent if is_panel_test(method)}


def run_arguments() -> list[str]:
    """Those of `mcframe run`. An extended design is written first, and stays with its results."""
    entries = missing_entries()
    if not entries:
        return [DESIGN]
    FOLDER.mkdir(parents=True, exist_ok=True)
    path = FOLDER / f"{DESIGN}-extended.yaml"
    path.write_text(
        yaml.safe_dump({"extends": DESIGN, "methods": entries}, sort_keys=False), "utf-8"
    )
    if any(word.startswith("--out") for word in sys.argv):
        return [str(path)]
    return [str(path), "--out", str(FOLDER)]


if __name__ == "__main__":
    sys.argv[1:1] = ["run", *run_arguments()]
    cli.main()
