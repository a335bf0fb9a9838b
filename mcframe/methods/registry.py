"""Methods by name: the bundled ones, imported when first used, and plug-ins."""

import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

from mcframe.errors import InputError, Location, OptionError, suggest
from mcframe.fingerprint import digest
from mcframe.methods.base import Method, Tail
from mcframe.methods.validation import validate
from mcframe.paths import user_path
from mcframe.plugins.plugin import Plugin, PluginFunction, declare
from mcframe.plugins.user_code.imports import Home
from mcframe.plugins.user_code.snapshot import PLUGIN_FILE, UserCode

Function = TypeVar("Function", bound=Callable[..., Any])

BUNDLED = {
    "westerlund": "cointegration.westerlund.statistics:Westerlund",
    "pedroni": "cointegration.pedroni:Pedroni",
    "kao": "cointegration.kao:Kao",
    "variance-ratio": "cointegration.variance_ratio:VarianceRatio",
    "durbin-hausman": "cointegration.durbin_hausman:DurbinHausman",
    "cce-cointegration": "cointegration.cce_cointegration:CceCointegration",
    "ecm-averages": "cointegration.ecm_averages:EcmAverages",
    "kpss": "cointegration.kpss:Kpss",
    "dependence": "dependence.lm_and_cd:Dependence",
    "johansen": "rank.johansen_and_box_tiao:Johansen",
    "box-tiao": "rank.johansen_and_box_tiao:BoxTiao",
    "panel-rank": "rank.panel_rank:PanelRank",
    "ips": "unit_root.im_pesaran_shin:ImPesaranShin",
    "harris-tzavalis": "unit_root.im_pesaran_shin:HarrisTzavalis",
    "llc": "unit_root.levin_lin_chu:LevinLinChu",
    "fisher-adf": "unit_root.fisher_adf:FisherAdf",
    "hadri": "unit_root.hadri:Hadri",
    "bai-ng": "unit_root.bai_ng:BaiNg",
    "phillips-sul": "unit_root.bai_ng:PhillipsSul",
    "moon-perron": "unit_root.bai_ng:MoonPerron",
    "cips": "unit_root.cips:Cips",
    "lsdv": "estimators.lsdv:Lsdv",
    "mean-group": "estimators.mean_group:MeanGroup",
    "cce": "estimators.mean_group:CommonCorrelatedEffects",
    "fmols": "estimators.fmols_and_dols:FullyModified",
    "dols": "estimators.fmols_and_dols:Dynamic",
    "brownian": "cointegration.westerlund.brownian:Brownian",
}
# The first release's methods. Any later name may be that of a user's plug-in already, so there the
# plug-in wins. This set never grows.
RESERVED = frozenset({
    "westerlund", "pedroni", "kao", "kpss", "dependence", "johansen", "box-tiao", "ips",
    "harris-tzavalis", "bai-ng", "phillips-sul", "moon-perron", "lsdv", "brownian",
})  # fmt: skip
ENTRY_POINT_GROUP = "mcframe.methods"

_plugins: dict[str, PluginFunction] = {}
# The homes of the plug-in files that are being run.
_loading: list[Home] = []


def method(
    name: str | None = None,
    *,
    tail: Tail | None = "left",
    statistics: Sequence[str] | Mapping[str, Tail | None] | None = None,
    pvalue: bool = True,
    null: str = "no cointegration",
    batched: bool = False,
    unbalanced: bool = False,
    files: str | Path | Sequence[str | Path] = (),
) -> Callable[[Function], Function]:
    """A decorator that makes `function(y, x, **options)` a method that designs can name.

    y is (T, N) and x is (T, N, K); with `batched`, both have replications as a new first axis.
    The function returns `(value, pvalue)`, or the value alone if `pvalue` is false or `tail` is
    None. With several `statistics` it returns a dict of those. A parameter called `rng`
    receives the replication's own generator. `files` are the files or folders that the function
    reads while it runs, so that a change to them is seen. With `unbalanced`, it also takes panels
    that are NaN outside each unit's span.
    """
    if callable(name):
        raise InputError("write the decorator with brackets: @mcframe.method(tail=...)")

    def register(function: Function) -> Function:
        called = name or function.__name__
        if called in RESERVED:
            raise InputError(f"'{called}' is a bundled method: give the plug-in another name")
        names = tuple(map(str, [files] if isinstance(files, str | Path) else files))
        code = UserCode(function, _loading[-1] if _loading else Home(), names)
        _plugins[called] = declare(
            code, called, statistics, tail, pvalue, null, batched, unbalanced
        )
        return function

    return register


def load_plugin(path: str | Path) -> None:
    """Run a Python file, whose `@mcframe.method` functions then become methods."""
    path = user_path(path)
    if not path.is_file():
        raise InputError(f"there is no plug-in file '{path}'")
    module = ModuleType(PLUGIN_FILE + digest(str(path.resolve()))[:8])
    module.__file__ = str(path.resolve())
    before = dict(_plugins)
    _loading.append(Home([str(path.resolve().parent)], {module.__name__: module}))
    try:
        with _loading[-1].entered():
            exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        lines = [
            f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)
        ]
        where = Location(str(path), lines[-1] if lines else getattr(error, "lineno", None))
        raise InputError(
            f"the plug-in failed to load: {type(error).__name__}: {error}", where
        ) from error
    finally:
        _loading.pop()
    if all(before.get(name) is plugin for name, plugin in _plugins.items()):
        raise InputError(f"{path} defines no method: decorate a function with @mcframe.method(...)")


def _entry_points() -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def plugin_names() -> list[str]:
    return list(_plugins)


def method_names() -> list[str]:
    return list(dict.fromkeys([*BUNDLED, *_plugins, *_entry_points()]))


@lru_cache(maxsize=1)
def _installed_names(search_path: tuple[str, ...]) -> frozenset[str]:
    """Kept while the path stays the same: every cell asks, and a search reads every package."""
    return frozenset(_entry_points())


def _is_plugin(name: str) -> bool:
    if name in _plugins:
        return True
    return name.replace("_", "-") not in RESERVED and name in _installed_names(tuple(sys.path))


def canonical_name(name: str) -> str:
    """A bundled name may be written with underscores, unless a plug-in is called just that."""
    hyphenated = name.replace("_", "-")
    return hyphenated if hyphenated in BUNDLED and not _is_plugin(name) else name


def is_bundled(name: str) -> bool:
    """Whether this name leads to a bundled method, with the plug-ins that there are now."""
    return (name := canonical_name(name)) in BUNDLED and not _is_plugin(name)


def bundled_class(name: str) -> type[Method]:
    """The bundled method itself, even where a plug-in has taken its name."""
    module, attribute = BUNDLED[name].split(":")
    return getattr(import_module(f"mcframe.methods.{module}"), attribute)


def method_class(name: str) -> type[Method]:
    if is_bundled(name := canonical_name(name)):
        return bundled_class(name)
    if name not in _plugins and name in (points := _entry_points()):
        try:
            points[name].load()
        except Exception as error:
            raise OptionError(f"the installed method '{name}' failed to load: {error!r}") from error
    if name not in _plugins:
        raise OptionError(
            f"unknown method '{name}'. {suggest(name, method_names())} "
            "A method of your own needs --plugin FILE."
        )
    return Plugin


def make_method(name: str, options: Mapping[str, Any]) -> Method:
    kind = method_class(name := canonical_name(name))
    return Plugin.of(_plugins[name], options) if kind is Plugin else validate(kind, options)


def takes_option(name: str, option: str) -> bool:
    if (kind := method_class(name)) is not Plugin:
        return option in kind.model_fields
    arguments = _plugins[name].arguments
    return option in arguments or any(p.kind == p.VAR_KEYWORD for p in arguments.values())


class Traits(NamedTuple):
    """What is known of a method before its options are."""

    null: str
    inputs: str
    options: frozenset[str]


def method_traits(name: str) -> Traits:
    if (kind := method_class(name)) is not Plugin:
        options = frozenset(field.alias or key for key, field in kind.model_fields.items())
        # Where the null depends on the options, it is that of the defaults.
        null = kind.null if isinstance(kind.null, str) else kind().null
        return Traits(null, kind.inputs, options)
    plugin = Plugin(source=_plugins[canonical_name(name)], options={})
    return Traits(
        plugin.null, plugin.inputs, frozenset({*plugin.source.arguments, "demean"} - {"rng"})
    )
