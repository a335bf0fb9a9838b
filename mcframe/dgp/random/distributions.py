"""The distributions that an equation can draw from."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mcframe.dgp.terms import ONE, Term
from mcframe.expressions.syntax import Call, Number

LARGEST_POISSON_MEAN = 1e9


class Distribution(NamedTuple):
    """A draw is `build(standard, *arguments)`, where `standard` is what the generator's method
    returns, so that cells which differ in the arguments share their random numbers.

    The generator itself needs the first `shaped` arguments. Where those vary within a cell,
    `standard` is instead the quantile of a uniform draw. `invalid` is true, number by number,
    where the arguments break the `requirement`; it sees NaN for what is not yet known.
    """

    arguments: tuple[str, ...]
    generator: str
    build: Callable[..., Term]
    invalid: Callable[..., Any]
    requirement: str
    shaped: int = 0

    def error_message(self, name: str, arguments: Iterable[float]) -> str:
        shown = ", ".join("..." if math.isnan(value) else f"{value:g}" for value in arguments)
        return f"{name}({shown}): {self.requirement}"


@dataclass(frozen=True)
class Law:
    """A distribution with arguments that are known only once they have been simulated."""

    name: str
    arguments: tuple[Term, ...]


def _scaled(standard: Term, location: Term, scale: Term) -> Call:
    return Call("+", (location, Call("*", (scale, standard))))


def _as_drawn(standard: Term, *arguments: Term) -> Term:
    return standard


def _location_scale(
    arguments: tuple[str, str], generator: str, build: Callable[..., Term], scale: str
) -> Distribution:
    return Distribution(
        arguments, generator, build, lambda _, spread: spread < 0, f"{scale} cannot be negative"
    )


def _with_degrees_of_freedom(generator: str) -> Distribution:
    return Distribution(("df",), generator, _as_drawn, lambda df: df <= 0, "df must be positive", 1)


DISTRIBUTIONS = {
    "normal": _location_scale(("mean", "sd"), "standard_normal", _scaled, "the standard deviation"),
    "lognormal": _location_scale(
        ("mean of the log", "sd of the log"),
        "standard_normal",
        lambda *parts: Call("exp", (_scaled(*parts),)),
        "the standard deviation",
    ),
    "laplace": _location_scale(("mean", "scale"), "laplace", _scaled, "the scale"),
    "uniform": Distribution(
        ("low", "high"),
        "random",
        lambda draw, low, high: _scaled(draw, low, Call("-", (high, low))),
        lambda low, high: high < low,
        "low cannot exceed high",
    ),
    "bernoulli": Distribution(
        ("p",),
        "random",
        lambda draw, p: Call("<", (draw, p)),
        lambda p: (p < 0) | (p > 1),
        "p must lie between 0 and 1",
    ),
    "sign": Distribution(
        (),
        "random",
        lambda draw: _scaled(Call("<", (draw, Number(0.5))), ONE, Number(-2.0)),
        lambda: False,
        "",
    ),
    "exponential": Distribution(
        ("mean",),
        "standard_exponential",
        lambda draw, mean: Call("*", (mean, draw)),
        lambda mean: mean < 0,
        "the mean cannot be negative",
    ),
    "gamma": Distribution(
        ("shape", "scale"),
        "standard_gamma",
        lambda draw, shape, scale: Call("*", (scale, draw)),
        lambda shape, scale: (shape <= 0) | (scale < 0),
        "the shape must be positive, and the scale cannot be negative",
        1,
    ),
    "beta": Distribution(
        ("a", "b"),
        "beta",
        _as_drawn,
        lambda a, b: (a <= 0) | (b <= 0),
        "a and b must be positive",
        2,
    ),
    "poisson": Distribution(
        ("mean",),
        "poisson",
        _as_drawn,
        lambda mean: (mean < 0) | (mean > LARGEST_POISSON_MEAN),
        f"the mean must lie between 0 and {LARGEST_POISSON_MEAN:,.0f}",
        1,
    ),
    "student_t": _with_degrees_of_freedom("standard_t"),
    "chi_square": _with_degrees_of_freedom("chisquare"),
}
DISTRIBUTIONS |= {
    "t": DISTRIBUTIONS["student_t"],
    "chi2": DISTRIBUTIONS["chi_square"],
    "chisquare": DISTRIBUTIONS["chi_square"],
    "rademacher": DISTRIBUTIONS["sign"],
}
# These take a list, and a data file's column, rather than numbers.
CHOICE, PERIOD = "choice", "period"
NAMES = (*DISTRIBUTIONS, CHOICE, PERIOD)

# A Call of this and a generator's name stands for that distribution's quantile function.
QUANTILE = "quantile of "
IN_SCIPY = {"standard_gamma": "gamma", "standard_t": "t", "chisquare": "chi2"}


def quantile(function: str, uniform: Any, *arguments: Any) -> Any:
    from scipy import stats

    generator = function.removeprefix(QUANTILE)
    # The generator can give exactly 0, where a quantile is infinite or out of range.
    return getattr(stats, IN_SCIPY.get(generator, generator)).ppf(
        np.maximum(uniform, 2.0**-54), *arguments
    )
