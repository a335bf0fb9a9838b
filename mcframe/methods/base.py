"""What every method is: frozen options, and a batch of panels in, named statistics out."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from mcframe.errors import InputError, OptionError
from mcframe.expressions.name_lists import split_names
from mcframe.methods.caution import Independence, Note
from mcframe.methods.collinearity import RankCondition, rank_condition_failures
from mcframe.methods.exhibit import Exhibit
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.validation import ORDER_RANGE, refuse_boolean, validate_model
from mcframe.panel import Floats, Panel, Shape

Tail = Literal["left", "right", "both"]
Trend = Literal["n", "c", "ct"]
# Changes to a panel: the units in another order; each variable times a factor of its own; a
# constant of each unit's own added to each variable; a linear trend of each unit's own in y, or x.
Invariance = Literal["order", "scale", "level", "y_trend", "x_trend"]
Count = Annotated[int, BeforeValidator(refuse_boolean), Field(ge=0, le=1_000_000)]

# The generator for the r-th panel of a batch; only bootstraps draw from it.
Streams = Callable[[int], np.random.Generator]

# The level at which a test on real data draws its conclusion.
LEVEL = 0.05
# In a simulation, the bootstrap version of Gt is a statistic of its own: Gt_boot.
BOOTSTRAP_SUFFIX = "_boot"


def _as_range(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    match = ORDER_RANGE.fullmatch(value) if isinstance(value, str) else None
    if match:
        value = [int(order) for order in match.groups()]
    if not isinstance(value, list | tuple):
        return value, value
    if len(value) != 2:
        raise ValueError("give one order, or the two ends of a range such as [0, 4]")
    return sorted(value) if all(isinstance(end, int | float) for end in value) else value


# A fixed order such as 2, or a range to search such as [0, 4] or "0-4".
Orders = Annotated[tuple[Count, Count], BeforeValidator(_as_range)]


def _as_variable_names(value: Any) -> Any:
    texts = value if isinstance(value, list | tuple) else [value]
    # The command line has split an expression such as lag(x, 2) at its comma.
    return split_names(",".join(map(str, texts))) if texts else []


# One variable or several, each by its name or as an expression.
Variables = Annotated[tuple[str, ...], BeforeValidator(_as_variable_names)]


class Statistic(NamedTuple):
    """One output of a method. An estimator has no tail; a test rejects in its tail.

    Against simulated critical values, the p-value says how extreme a replication is, unless the
    test is defined by critical values of the statistic itself (`critical_by_value`).
    """

    name: str
    tail: Tail | None = None
    has_pvalue: bool = False
    bootstrap: Literal["full", "warp-speed"] | None = None
    critical_by_value: bool = False


class Estimate(NamedTuple):
    """One statistic over a batch: each array has a value per panel, NaN where it failed."""

    value: Floats
    z: Floats | None = None
    pvalue: Floats | None = None
    bootstrap_pvalue: Floats | None = None
    bootstrap_draw: Floats | None = None

    def bootstrapped(self, draws: Floats, tail: Literal["left", "right"]) -> "Estimate":
        """With the share of each panel's draws (R, B) that are at least as extreme as its value."""
        value = self.value[:, None]
        extreme = draws <= value if tail == "left" else draws >= value
        # NaN is a draw that failed. An infinite one is a perfect fit, and counts.
        share = extreme.sum(axis=1) / (~np.isnan(draws)).sum(axis=1)
        return self._replace(bootstrap_pvalue=np.where(np.isfinite(self.value), share, np.nan))


@dataclass(frozen=True)
class Outcome:
    """`units` holds (R, N) arrays; `extras` any other arrays with R first; `failures` the
    message for each panel on which the method raised an exception, and `warnings` those of the
    warnings that it gave."""

    statistics: dict[str, Estimate]
    units: dict[str, Floats] = field(default_factory=dict)
    extras: dict[str, Floats] = field(default_factory=dict)
    failures: dict[int, str] = field(default_factory=dict)
    warnings: dict[int, list[str]] = field(default_factory=dict)


class Options(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Method(Options):
    """A test family with its options. Subclasses write `statistics`, `min_periods`, `_compute`."""

    name: ClassVar[str]
    title: ClassVar[str]
    hypothesis: ClassVar[Hypothesis]
    alternative: ClassVar[str]
    # "regression": y on x. "series": y alone. "system": y and x of all units, side by side.
    inputs: ClassVar[Literal["regression", "series", "system"]] = "regression"
    allows_unbalanced: ClassVar[bool] = False
    # With one regression for all units, a variable may be constant or collinear within some.
    pools_slopes: ClassVar[bool] = False
    # Whether it is made for common factors, whose loadings give the units unequal variances.
    allows_factors: ClassVar[bool] = False
    # Whether its statistics end in the rank that they test, as trace_r0 does.
    tests_rank: ClassVar[bool] = False
    # Whether its p-values take the changes in x to be serially uncorrelated.
    presumes_white_changes: ClassVar[bool] = False
    # Whether its time is spent in kernels, so that threads serve as well as processes.
    suits_threads: ClassVar[bool] = False
    # Whether mcframe may run it again unasked, to check or calibrate a result on real data.
    may_rerun: ClassVar[bool] = True
    min_regressors: ClassVar[int] = 1
    max_regressors: ClassVar[int | None] = None
    min_units: ClassVar[int] = 1
    # Whether it is a time-series method, which takes one unit alone.
    one_unit: ClassVar[bool] = False
    # The option that names further variables, such as instruments. They come in `Panel.extra`.
    extra_option: ClassVar[str | None] = None

    demean: bool = False

    def statistics(self, shape: Shape) -> tuple[Statistic, ...]:
        raise NotImplementedError

    def min_periods(self, shape: Shape) -> int:
        """The fewest periods that a unit needs under these options, defaults filled in."""
        raise NotImplementedError

    def _compute(self, panel: Panel, streams: Streams) -> Outcome:
        """Called on the method that `resolve_defaults` returned."""
        raise NotImplementedError

    def defaults(self, shape: Shape) -> dict[str, Any]:
        """Values for the options that were left as None and depend on the panel's size."""
        return {}

    def check(self, shape: Shape) -> None:
        """Raise an InputError for a panel size or a mix of options that cannot be served."""

    def for_data(self) -> Self:
        """This method with the defaults for real data, where they differ from a design's."""
        return self

    def with_defaults(self, shape: Shape) -> Self:
        unset = {k: v for k, v in self.defaults(shape).items() if getattr(self, k) is None}
        return self.model_copy(update=unset) if unset else self

    def resolve_defaults(self, shape: Shape) -> Self:
        """This method with every default filled in, once it is known to suit the panel."""
        if self.inputs == "regression" and shape.regressors < self.min_regressors:
            raise InputError(f"{self.name} needs at least one regressor")
        if self.max_regressors == 1 < shape.regressors:
            raise InputError(f"{self.name} tests one x at a time, not {shape.regressors}")
        if self.max_regressors is not None and shape.regressors > self.max_regressors:
            raise InputError(
                f"{self.name} has moments for at most {self.max_regressors} regressors, "
                f"not {shape.regressors}"
            )
        if self.one_unit and self.demean:
            raise OptionError(f"{self.name} tests one unit, so it cannot take demean", ("demean",))
        fewest = max(self.min_units, 2 if self.demean else 1)
        if shape.units < fewest:
            raise InputError(f"{self.name} needs at least {fewest} units here, not {shape.units}")
        if self.one_unit and shape.units > 1:
            raise InputError(
                f"{self.name} tests the series of one unit, and this panel has {shape.units} "
                "units. Give N = 1 in a design, or choose a unit of your data with --where"
            )
        resolved = self.with_defaults(shape)
        resolved.check(shape)
        bandwidth = getattr(self, "bandwidth", None)
        if bandwidth and bandwidth >= shape.periods:
            raise OptionError(
                f"T = {shape.periods} is too short for a bandwidth of {bandwidth}", ("bandwidth",)
            )
        needed = resolved.min_periods(shape)
        if shape.periods < needed:
            raise InputError(
                f"T = {shape.periods} is too short for {self.name} with these lags and "
                f"regressors: it needs at least {needed} periods"
            )
        return resolved

    def compute(self, panel: Panel, streams: Streams | None = None) -> Outcome:
        if not (self.allows_unbalanced or panel.balanced):
            raise InputError(f"{self.name} needs a balanced panel: the same periods for every unit")
        if self.extra_variables and panel.extra is None:
            raise InputError(f"this panel lacks the variables that `{self.extra_option}` names")
        resolved = self.resolve_defaults(panel.shape)
        with np.errstate(all="ignore"):
            return resolved._compute(
                panel.demeaned() if self.demean else panel, streams or seeded_streams(0)
            )

    @classmethod
    def has_option(cls, name: str) -> bool:
        return name in cls.model_fields

    @property
    def extra_variables(self) -> tuple[str, ...]:
        """The name of each variable of `Panel.extra`."""
        return getattr(self, self.extra_option) if self.extra_option else ()

    @property
    def deterministic_terms(self) -> str | None:
        """Its option `trend`, or None if it has no such option."""
        return getattr(self, "trend", None)

    @property
    def presumes_drift(self) -> bool:
        """Whether its limits presume that the series have the drift (trend c) or the quadratic
        trend (ct) that an unrestricted term allows, as those of the rank tests do."""
        return False

    @property
    def keeps_regressor_drift(self) -> bool:
        """Whether a drift in x stays in a variance, unless the option `centre_changes` is set."""
        return False

    @property
    def draws(self) -> int:
        """Bootstrap draws per panel."""
        return int(getattr(self, "bootstrap", 0))

    @property
    def uses_plain_averages(self) -> bool:
        """Whether it regresses on averages over units that its `chained_averages` would chain."""
        return self.has_option("chained_averages") and not self.model_dump()["chained_averages"]

    @property
    def uses_seed(self) -> bool:
        """Whether a result on real data depends on the seed."""
        return bool(self.draws)

    @property
    def needs_size_check(self) -> bool:
        """Whether a simulation on random walks can show that its p-values are wrong."""
        return not self.draws

    @property
    def rank_condition(self) -> RankCondition:
        """Most methods work with the variables' changes too, so none may be an exact trend."""
        return RankCondition(self.pools_slopes, self.demean)

    def refusals(self, panel: Panel, names: Sequence[str]) -> dict[int, str]:
        """The panels of a simulated batch that would be refused as data, each with the cause."""
        return rank_condition_failures(panel, names, self.rank_condition)

    @property
    def chooses_rank(self) -> bool:
        """Whether its statistics test each rank in turn, and are read as one sequence."""
        return False

    @property
    def invariances(self) -> set[Invariance]:
        """The changes to a panel that leave the statistics and p-values alone under these options.

        Under "scale" an estimate may carry the variables' units, and a t-ratio their signs.
        """
        return set()

    @property
    def null(self) -> str:
        """The null hypothesis in words."""
        return self.hypothesis.value

    def hypothesis_of(self, statistic: str) -> Hypothesis:
        return self.hypothesis

    @property
    def independence(self) -> Independence | None:
        """None unless its p-values presume independent units. If they do, real data are checked
        for dependence."""
        return None

    def null_of(self, statistic: str, shape: Shape) -> str:
        """The null hypothesis under which `compare` ranks this statistic."""
        return self.null

    def cautions(self, panel: Panel, outcome: Outcome) -> list[Note]:
        """What a reader should know about the result on one real panel, beyond what the checks in
        cautions/ find. A `Caution` among them is named in the conclusion."""
        return []

    @property
    def scale_dependence(self) -> tuple[str, str] | None:
        """If an automatic choice depends on the scale of y: the start of a sentence that says so,
        such as "the chosen orders depend", and the remedy."""
        return None

    def effort(self, shape: Shape) -> int:
        """The cost of one panel, counted in values that a regression passes over. It bounds the
        simulation of the test's size on a real panel."""
        return shape.units * shape.periods * (1 + shape.regressors)

    def calibration_effort(self, shape: Shape, periods: int) -> int:
        """The cost of one draw of a calibration, for a panel that spans this many periods."""
        orders = [getattr(self, name, None) or 0 for name in ("lags", "leads")]
        longest = sum(int(np.max(order)) for order in orders)
        columns = (1 + shape.regressors) * (2 + shape.regressors + longest // 4)
        return max(shape.units * periods * columns // 2, self.effort(shape) // max(longest, 1))

    def exhibits(self, panel: Panel, outcome: Outcome, names: Sequence[str]) -> list[Exhibit]:
        """Further tables on one real panel, whose y and x have these `names`."""
        with np.errstate(all="ignore"):
            return self._exhibits(panel.demeaned() if self.demean else panel, outcome, names)

    def _exhibits(self, panel: Panel, outcome: Outcome, names: Sequence[str]) -> list[Exhibit]:
        """Called on the panel that `_compute` saw. A simulation never asks for them."""
        return []

    def is_own_failure(self, error: BaseException) -> bool:
        """Whether the statistic does not exist on this panel. Any other exception stops a run."""
        return isinstance(error, np.linalg.LinAlgError)

    def identity(self) -> list[Any]:
        """With the package's own source, all that determines the statistics of a given panel."""
        return [self.name, self.model_dump()]

    def without_bootstrap(self) -> Self:
        """This method with the same statistics, and no bootstrap p-values."""
        off = {"bootstrap": 0, "warp_speed": False, "keep_orders": False}
        own = {name: value for name, value in off.items() if self.has_option(name)}
        return self.model_copy(update=own)

    def saved_options(self) -> dict[str, Any]:
        """The options as a design spells them. They make this very method again."""
        saved = {}
        for option, value in self.model_dump(by_alias=True).items():
            if option == self.extra_option:
                value = list(value) or None
            elif isinstance(value, tuple):
                value = value[0] if len(value) == 2 and value[0] == value[1] else list(value)
            if value is not None and value != {}:
                saved[option] = value
        return saved

    def describe(self) -> dict[str, Any]:
        """The options in force, for a reader. It leaves out what is off or has no effect, and may
        hold words such as "automatic", so it is never read back: `saved_options` is."""
        usually_on = [name for name, own in type(self).model_fields.items() if own.default is True]
        return {
            option: value
            for option, value in self.saved_options().items()
            if (value is not False or option in usually_on) and (option, value) != ("bootstrap", 0)
        }


def usual_invariances(trend: Trend) -> set[Invariance]:
    """Those of a statistic that is free of units and removes each unit's deterministic terms."""
    removed: dict[Trend, set[Invariance]] = {
        "n": set(),
        "c": {"level"},
        "ct": {"level", "y_trend", "x_trend"},
    }
    return {"order", "scale", *removed[trend]}


def seeded_streams(seed: int) -> Streams:
    return lambda panel: np.random.Generator(np.random.PCG64([seed, panel, 1]))


def with_switches(rules: Any, switches: Mapping[str, Any]) -> Any:
    """A named set of conventions with single switches changed."""
    if not switches:
        return rules
    try:
        return validate_model(type(rules), rules.model_dump() | dict(switches), "switch")
    except OptionError as error:
        raise OptionError(error.cause, ("switches", *error.path)) from None


def newey_west_lags(periods: int) -> int:
    """The rule of thumb floor(4 (T/100)^(2/9))."""
    return math.floor(4 * (periods / 100) ** (2 / 9))


def normal_pvalue(z: Floats, tail: Tail) -> Floats:
    from scipy.special import ndtr

    if tail == "both":
        return 2 * ndtr(-np.abs(z))
    return ndtr(z if tail == "left" else -z)


def normal_test(value: Floats, z: Floats, tail: Tail) -> Estimate:
    """A statistic whose standardised form z is standard normal under the null."""
    return Estimate(value, z, normal_pvalue(z, tail))
