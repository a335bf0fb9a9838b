"""Monte Carlo studies of panel cointegration tests.

The names in `__all__` are the public API. Each is imported on first use, so that the command
line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mcframe.errors import InputError, McframeError, RunError
from mcframe.version import __version__

if TYPE_CHECKING:
    from mcframe.api.advice_result import Advice
    from mcframe.api.advise import advise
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
    "Design",
    "InputError",
    "McframeError",
    "Result",
    "RunError",
    "TestResult",
    "__version__",
    "advise",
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

_HOMES = {
    "api.advice_result": ("Advice",),
    "api.advise": ("advise",),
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
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"mcframe.{module}"), name)
    raise AttributeError(f"module 'mcframe' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
