"""A user's Python function as a method."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from mcframe.errors import InputError, OptionError, RunError, suggest
from mcframe.methods.base import Estimate, Method, Outcome, Statistic, Streams, Tail
from mcframe.methods.caution import Note
from mcframe.methods.collinearity import DEMEANED
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.warning_capture import caught_warnings
from mcframe.panel import Floats, Panel, Shape
from mcframe.plugins.user_code.hashing import value_digest
from mcframe.plugins.user_code.snapshot import Snapshot, UserCode

# A plug-in states its null in the user's own words, which may start in these ways.
WORDINGS = {
    Hypothesis.NO_COINTEGRATION: r"(no|non|not|absence of)[- ]?co-?integrat|no error[- ]correction",
    Hypothesis.UNIT_ROOT: r"(an? )?(panel |common )?unit[- ]roots?\b|non-?stationar|i\(1\)",
    Hypothesis.COINTEGRATION: r"co-?integrat\w*($| in )",
    Hypothesis.STATIONARITY: r"(trend[- ])?stationar|no unit[- ]root",
}
ENVIRONMENT_ERRORS = (OSError, MemoryError, ImportError, RunError)


@dataclass(frozen=True)
class PluginFunction:
    """What the `method` decorator was told. During a run, `code` is a snapshot."""

    code: UserCode | Snapshot
    name: str
    statistics: tuple[Statistic, ...]
    null: str
    batched: bool
    uses_x: bool
    wants_rng: bool
    unbalanced: bool

    @property
    def arguments(self) -> dict[str, inspect.Parameter]:
        """The function's parameters after the data."""
        assert isinstance(self.code, UserCode)
        parameters = list(inspect.signature(self.code.function).parameters.items())
        return dict(parameters[2:] if self.uses_x else parameters[1:])


def declare_plugin(
    code: UserCode,
    name: str,
    statistics: Sequence[str] | Mapping[str, Tail | None] | None,
    tail: Tail | None,
    pvalue: bool,
    null: str,
    batched: bool,
    unbalanced: bool,
) -> PluginFunction:
    parameters = list(inspect.signature(code.function).parameters)
    if not parameters:
        raise InputError(f"the method '{name}' must take y, or y and x, as its first arguments")
    if isinstance(statistics, str):
        statistics = [statistics]
    tails = (
        statistics
        if isinstance(statistics, Mapping)
        else dict.fromkeys(statistics or ["stat"], tail)
    )
    for given in tails.values():
        if given not in ("left", "right", "both", None):
            raise InputError(
                f"the tail of '{name}' must be left, right, both or None, not {given!r}"
            )
    declared = tuple(Statistic(s, t, pvalue and t is not None) for s, t in tails.items())
    return PluginFunction(
        code,
        name,
        declared,
        null,
        batched=batched,
        uses_x=parameters[1:2] == ["x"],
        wants_rng="rng" in parameters[1:],
        unbalanced=unbalanced,
    )


def _copy_containers(value: Any) -> Any:
    """So that a function that changes a list among its options does so for one call alone."""
    if type(value) is dict:
        return {key: _copy_containers(item) for key, item in value.items()}
    return list(map(_copy_containers, value)) if type(value) is list else value


class Plugin(Method):
    alternative: ClassVar[str] = "not the null"
    # Its cost and its side effects are unknown.
    may_rerun: ClassVar[bool] = False

    source: Any
    options: dict[str, Any]

    @classmethod
    def of(cls, source: PluginFunction, options: Mapping[str, Any]) -> "Plugin":
        arguments = {n: p for n, p in source.arguments.items() if n != "rng"}
        named = {
            n: p for n, p in arguments.items() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
        }
        takes_any = any(p.kind == p.VAR_KEYWORD for p in arguments.values())
        options = dict(options)
        # A function that has a parameter of this name does its own demeaning.
        demean = False if "demean" in named else options.pop("demean", False)
        for option in options:
            if option not in named and not takes_any:
                raise OptionError(f"unknown option '{option}'. {suggest(option, named)}", (option,))
        for option, parameter in named.items():
            if parameter.default is parameter.empty and option not in options:
                raise OptionError(f"the option '{option}' is missing")
        return cls(source=source, options=options, demean=demean)

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.source.name

    @property
    def title(self) -> str:  # type: ignore[override]
        return f"The plug-in {self.name}"

    @property
    def null(self) -> str:
        return self.source.null

    @property
    def hypothesis(self) -> Hypothesis:  # type: ignore[override]
        words = self.source.null.strip().lower()
        for hypothesis, wording in WORDINGS.items():
            if re.match(rf"(h_?0\W+)?(there is )?({wording})", words):
                return hypothesis
        return Hypothesis.OTHER

    @property
    def inputs(self) -> str:  # type: ignore[override]
        return "regression" if self.source.uses_x else "series"

    @property
    def allows_unbalanced(self) -> bool:  # type: ignore[override]
        return self.source.unbalanced

    def saved_options(self) -> dict[str, Any]:
        return self.options | ({"demean": True} if self.demean else {})

    def describe(self) -> dict[str, Any]:
        # Only the function knows which of its options have an effect.
        return self.saved_options()

    def identity(self) -> list[Any]:
        source = self.source
        declared = [source.name, source.statistics, source.batched]
        return [
            *declared,
            source.uses_x,
            source.code.key,
            value_digest(sorted(self.saved_options().items())),
        ]

    def refusals(self, panel: Panel, names: Sequence[str]) -> dict[int, str]:
        """A design may give a plug-in constants on purpose. It is kept only from the rounding
        error that our own demeaning makes of a variable."""
        if not self.demean:
            return {}
        found = super().refusals(panel, names)
        return {r: cause for r, cause in found.items() if DEMEANED in cause}

    def is_own_failure(self, error: BaseException) -> bool:
        """Whatever it raises, but for what comes of the machine or of what is installed."""
        causes = [error]
        while causes[-1].__cause__ not in (None, *causes):
            causes.append(causes[-1].__cause__)  # type: ignore[arg-type]
        return not any(isinstance(cause, ENVIRONMENT_ERRORS) for cause in causes)

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        return [f"{self.name} warned: {text}." for text in outcome.warnings.get(0, ())]

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        return self.source.statistics

    def min_periods(self, shape: Shape) -> int:
        return 1

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        # Copies, so that a function that writes to its data cannot spoil another method's.
        data = [panel.y.transpose(1, 0, 2).copy()]
        if self.source.uses_x:
            data.append(panel.x.transpose(2, 1, 3, 0).copy())
        count = panel.replications
        wants_rng = self.source.wants_rng
        results = np.full((len(self.source.statistics), 2, count), np.nan)
        failures: dict[int, str] = {}
        warned: dict[int, list[str]] = {}
        # Bundled methods silence NumPy's warnings; a user's should hear them.
        with self.source.code.running() as function, np.errstate(all="warn", under="ignore"):
            if self.source.batched:
                rng = {"rng": [streams(r) for r in range(count)]} if wants_rng else {}
                results[:] = self._call(function, data, rng, (count,))
            else:
                for r in range(count):
                    one = {"rng": streams(r)} if wants_rng else {}
                    with caught_warnings() as messages:
                        try:
                            results[:, :, r] = self._call(function, [v[r] for v in data], one, ())
                        except (Exception, SystemExit) as error:
                            if not self.is_own_failure(error):
                                raise
                            failures[r] = f"{type(error).__name__}: {error}"
                    if messages:
                        warned[r] = messages
        statistics = {
            statistic.name: Estimate(value, None, pvalue if statistic.has_pvalue else None)
            for statistic, (value, pvalue) in zip(self.source.statistics, results, strict=True)
        }
        return Outcome(statistics, failures=failures, warnings=warned)

    def _call(
        self,
        function: Callable[..., Any],
        data: list[Floats],
        extra: dict[str, Any],
        shape: tuple[int, ...],
    ) -> Floats:
        """The value and the p-value of each statistic."""
        returned = function(*data, **_copy_containers(self.options), **extra)
        statistics = self.source.statistics
        if not isinstance(returned, Mapping) and len(statistics) == 1:
            returned = {statistics[0].name: returned}
        names = [statistic.name for statistic in statistics]
        if not isinstance(returned, Mapping) or not set(names) <= set(returned):
            raise TypeError(f"{self.name} must return a dict with the keys {names}")
        rows = []
        for name, _, has_pvalue, *_ in statistics:
            given = returned[name]
            if has_pvalue != isinstance(given, tuple) or (has_pvalue and len(given) != 2):
                form = (
                    "(value, pvalue), or be declared with pvalue=False" if has_pvalue else "a value"
                )
                raise TypeError(f"{self.name} must return for '{name}' {form}")
            parts = given if has_pvalue else (given, np.zeros(shape))
            for part in parts:
                if np.shape(part) != shape:
                    raise TypeError(
                        f"'{name}' must be one number per panel, not of shape {np.shape(part)}"
                    )
            pair = np.array(parts, dtype=float)
            if ((pair[1] < 0) | (pair[1] > 1)).any():
                raise ValueError(f"the p-value of '{name}' is outside [0, 1]")
            rows.append(pair)
        return np.array(rows)
