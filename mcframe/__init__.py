"""Monte Carlo studies of panel cointegration tests.

Use `mcframe.run` to simulate a design, `mcframe.compare` to rank tests by their power,
`mcframe.test` to test your own data, `mcframe.advise` to learn which test to believe on them, and
`mcframe.analyse` for a whole report on them.
A design is a YAML file with a data-generating process, the methods to run, and a grid of
parameter values. For a longer example, see docs/tutorial.md#the-same-from-python.

The public API is `mcframe.__all__`, and everything else may change. `mcframe.__version__` is the
version. Keywords follow the flags of the command line. All arguments after the first, or the first
two, must be given by name. In a path, `~` is the home folder.

Examples
--------
>>> import mcframe
>>> mcframe.run("examples-share", reps=100, set={"share": 0}).summary["value"].tolist()
[0.02, 0.01, 0.03, 0.05]
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mcframe.errors import InputError, McframeError, RunError
from mcframe.version import __version__

if TYPE_CHECKING:
    from mcframe.api.advice_result import Advice
    from mcframe.api.advise import advise
    from mcframe.api.analyse import analyse, analyze
    from mcframe.api.analysis_result import Analysis
    from mcframe.api.check import check
    from mcframe.api.compare import compare
    from mcframe.api.designs import list_designs, new_design
    from mcframe.api.load_result import load_result
    from mcframe.api.rank_tables import rank_tables
    from mcframe.api.result import Result
    from mcframe.api.run import run
    from mcframe.api.sample import plot_sample, sample
    from mcframe.api.test import test
    from mcframe.api.test_result import TestResult
    from mcframe.design.build import Design, load_design
    from mcframe.plugins.loading import load_plugin, method

__all__ = [
    "Advice",
    "Analysis",
    "Design",
    "InputError",
    "McframeError",
    "Result",
    "RunError",
    "TestResult",
    "__version__",
    "advise",
    "analyse",
    "analyze",
    "check",
    "compare",
    "list_designs",
    "load_design",
    "load_plugin",
    "load_result",
    "method",
    "new_design",
    "plot_sample",
    "rank_tables",
    "run",
    "sample",
    "test",
]

# Each public name is imported on first use, so that the command line starts at once.
_NAMES_BY_MODULE = {
    "api.advice_result": ("Advice",),
    "api.advise": ("advise",),
    "api.analyse": ("analyse", "analyze"),
    "api.analysis_result": ("Analysis",),
    "api.check": ("check",),
    "api.compare": ("compare",),
    "api.designs": ("list_designs", "new_design"),
    "api.load_result": ("load_result",),
    "api.rank_tables": ("rank_tables",),
    "api.result": ("Result",),
    "api.run": ("run",),
    "api.sample": ("plot_sample", "sample"),
    "api.test": ("test",),
    "api.test_result": ("TestResult",),
    "design.build": ("Design", "load_design"),
    "plugins.loading": ("load_plugin", "method"),
}


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"mcframe.{module}"), name)
    raise AttributeError(f"module 'mcframe' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
