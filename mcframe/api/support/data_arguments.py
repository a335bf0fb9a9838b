"""The arguments of a call that are about the data, and not about the method."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcframe.data.formats.frames import as_frame, index_roles, is_path
from mcframe.data.read import read_panel
from mcframe.data.request import DataRequest
from mcframe.data.sample.assemble import DataRequirements, PreparedPanel, SampleRemedies
from mcframe.errors import InputError
from mcframe.expressions.name_lists import as_list
from mcframe.methods.base import LEVEL, Method, newey_west_lags
from mcframe.methods.validation import validate_model
from mcframe.panel import Shape

# A name, several between commas, or a list of those.
TextOrList = str | Iterable[str] | None
# A frame or a file's path, or several of them to be joined.
Data = pd.DataFrame | str | Path | Sequence[pd.DataFrame | str | Path]
UnitMap = str | Path | Mapping[Any, Any] | None
# In place of the number of units, which is not known while each is judged.
MANY_UNITS = 1_000


@dataclass(frozen=True)
class DataArguments:
    """The keywords that say which panel is meant. `mcframe.test` explains each."""

    y: TextOrList = None
    x: TextOrList = None
    series: TextOrList = None
    unit: TextOrList = None
    time: TextOrList = None
    where: TextOrList = None
    drop_bad_units: bool = False
    balance: bool | None = None
    longest_span: bool | None = None
    variable_column: str | None = None
    value_column: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    unit_map: UnitMap = None
    sample_of: TextOrList = None

    @property
    def remedies(self) -> SampleRemedies:
        return SampleRemedies(self.drop_bad_units, bool(self.balance), bool(self.longest_span))


def checked_level(level: float | None) -> float:
    level = LEVEL if level is None else level
    if not isinstance(level, Real) or not 0 < level <= 0.5:
        raise InputError(f"the level is a share above 0 and at most 0.5, such as 0.1: not {level}")
    return float(level)


def _as_texts(given: Any) -> tuple[str, ...]:
    """Not yet split at commas, since a file's own names may have them."""
    if isinstance(given, pd.Series | pd.DataFrame):
        raise InputError("columns and conditions are given as text, such as 'gdp' or 'year > 1990'")
    texts = (str(item).strip() for item in as_list(given) if item is not None)
    return tuple(text for text in texts if text.strip(", "))


def _needs(method: Method, names: list[str]) -> DataRequirements:
    names = names[: len(names) - len(method.extra_variables)]
    if method.inputs == "series" and len(names) > 1:
        raise InputError(f"{method.name} tests one variable: give --y alone")
    if method.inputs == "regression" and len(names) <= method.min_regressors:
        raise InputError(f"{method.name} needs regressors: give --x")

    # What a panel needs as a whole is checked once its units are known.
    if method.inputs == "system" or method.one_unit:
        units = 1
    elif method.pools_slopes:
        units = MANY_UNITS
    else:
        units = 2

    def fewest_periods(length: int, candidate: Method = method) -> int:
        shape = Shape(units, length, len(names) - 1)
        resolved = candidate.with_defaults(shape)
        bandwidth = getattr(resolved, "bandwidth", None) or 0
        return max(resolved.min_periods(shape), bandwidth + 1)

    def flags_for_short_unit(length: int) -> str:
        """The flags with the most lags and leads that a unit of this length allows."""
        shape = Shape(units, length, len(names) - 1)
        options = method.with_defaults(shape).saved_options()
        # Of a range of orders to search, the upper end counts.
        orders = {name: int(np.max(options[name])) for name in ("lags", "leads") if name in options}
        for most in reversed(range(min(max(orders.values(), default=0), length) + 1)):
            changes: dict[str, int] = {name: most for name in orders if orders[name] > most}
            if options.get("bandwidth", 0) >= length:
                changes["bandwidth"] = min(newey_west_lags(length), length - 1)
            try:
                changed = validate_model(
                    type(method), method.model_dump(by_alias=True) | changes, "option"
                )
            except InputError:
                continue
            if changes and fewest_periods(length, changed) <= length:
                return " ".join(f"--{name} {order}" for name, order in changes.items())
        return ""

    return DataRequirements(
        fewest_periods,
        not method.allows_unbalanced,
        method.rank_condition,
        shorter=cache(flags_for_short_unit),
    )


class PanelConsumer(NamedTuple):
    """The method or command that will use a panel. `inputs` is as in `Method`, and `needs` gives
    its requirements for the variables with these names. `extra` names the variables that it takes
    beside y and x."""

    name: str
    inputs: str
    min_regressors: int
    needs: Callable[[list[str]], DataRequirements]
    one_unit: bool = False
    extra: tuple[str, ...] = ()


def consumer_for(method: Method) -> PanelConsumer:
    return PanelConsumer(
        method.name,
        method.inputs,
        method.min_regressors,
        lambda names: _needs(method, names),
        method.one_unit,
        method.extra_variables,
    )


def checked_seed(seed: Any) -> int:
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number of 0 or more, not {seed}")
    return int(seed)


def _sources_and_keys(data: Any, given: DataArguments) -> tuple[list[Any], str | None, str | None]:
    """The files and frames, and the columns of unit and time. If neither is given, each frame's
    two-level index has them."""
    units, times = list(_as_texts(given.unit)), list(_as_texts(given.time))
    from_index = not (units or times)
    sources = []
    for source in data if isinstance(data, list | tuple) else [data]:
        if not is_path(source):
            source = as_frame(source)
            if from_index and source.index.nlevels == 2:
                source, unit, time = index_roles(source)
                units, times = (
                    list(dict.fromkeys([*units, unit])),
                    list(dict.fromkeys([*times, time])),
                )
        sources.append(source)
    if not sources:
        raise InputError("the list of data is empty")
    return sources, ",".join(units) or None, ",".join(times) or None


def data_request(
    consumer: PanelConsumer, data: Any, given: DataArguments
) -> tuple[list[Any], DataRequest]:
    """Check the arguments, and return the files or frames, and what to read from them."""
    ys = _as_texts(given.y)
    xs = _as_texts(given.x)
    system = _as_texts(given.series)
    sources, units, times = _sources_and_keys(data, given)
    if isinstance(data, pd.Series) and not (ys or system):
        ys = (str(sources[0].columns[0]),)
    if system and (ys or xs):
        raise InputError("give either --series, or --y and --x")
    if not (system or ys):
        needed = "--series A,B,C" if consumer.inputs == "system" else "--y"
        raise InputError(f"{consumer.name} needs {needed}")
    if len(ys) > 1:
        raise InputError(f"--y is one variable, not {len(ys)}: {', '.join(ys)}")
    if consumer.inputs == "regression" and not (xs or system) and consumer.min_regressors:
        raise InputError(f"{consumer.name} needs regressors: give --x")
    needs_units = consumer.inputs != "system" and not consumer.one_unit
    if (units is None and needs_units) or (units is not None and times is None):
        raise InputError(
            f"{consumer.name} on a panel needs --unit and --time. Where the units or the periods "
            "are the file's columns or sheets, give any name for them"
        )
    request = DataRequest(
        (system or ys + xs) + consumer.extra,
        not system,
        units,
        times,
        _as_texts(given.where),
        given.sheet,
        given.encoding,
        given.decimal,
        given.variable_column,
        given.value_column,
        given.unit_map,
    )
    return sources, request


def prepare_panel(consumer: PanelConsumer, data: Any, given: DataArguments) -> PreparedPanel:
    """Read the data, and return the panel that the consumer can use."""
    sources, request = data_request(consumer, data, given)
    sample_of = _as_texts(given.sample_of)
    prepared = read_panel(sources, request, consumer.needs, given.remedies, sample_of)
    return _split_off_extra(prepared, consumer.extra)


def _split_off_extra(prepared: PreparedPanel, extra: tuple[str, ...]) -> PreparedPanel:
    if not extra:
        return prepared
    count = len(extra)
    return replace(
        prepared, panel=prepared.panel.split_off_extra(count), names=prepared.names[:-count]
    )


def describe_sample(prepared: PreparedPanel, system: bool = False) -> dict[str, Any]:
    """What a result says about its data."""
    panel, names = prepared.panel, prepared.names
    units = panel.unit_names or ()
    if system or len(names) == 1:
        variables = ", ".join(names)
    else:
        variables = f"{names[0]} on {', '.join(names[1:])}"
    sample = {
        "variables": variables,
        "N": len(units),
        "shortest": int(panel.lengths.min()),
        "longest": int(panel.lengths.max()),
        "read": prepared.read,
    }
    if system:
        sample["series"] = [f"{name} {unit}".strip() for unit in units for name in names]
    return sample
