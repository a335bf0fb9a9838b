"""A method by its name: a bundled one, a plug-in that is loaded, or one that is installed."""

import sys
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from mcframe.errors import OptionError, suggest
from mcframe.methods.base import Method
from mcframe.methods.hypotheses import Hypothesis
from mcframe.methods.registry import BUNDLED, RESERVED, bundled_class
from mcframe.methods.validation import validate_model
from mcframe.plugins.loading import loaded_plugins
from mcframe.plugins.plugin import Plugin

ENTRY_POINT_GROUP = "mcframe.methods"


def _entry_points() -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def method_names() -> list[str]:
    return list(dict.fromkeys([*BUNDLED, *loaded_plugins, *_entry_points()]))


@lru_cache(maxsize=1)
def _installed_names(search_path: tuple[str, ...]) -> frozenset[str]:
    """Kept while the path stays the same: every cell asks, and a search reads every package."""
    return frozenset(_entry_points())


def _is_plugin(name: str) -> bool:
    if name in loaded_plugins:
        return True
    return name.replace("_", "-") not in RESERVED and name in _installed_names(tuple(sys.path))


def canonical_name(name: str) -> str:
    """A bundled name may be written with underscores, unless a plug-in is called just that."""
    hyphenated = name.replace("_", "-")
    return hyphenated if hyphenated in BUNDLED and not _is_plugin(name) else name


def is_bundled(name: str) -> bool:
    """Whether this name leads to a bundled method, with the plug-ins that there are now."""
    name = canonical_name(name)
    return name in BUNDLED and not _is_plugin(name)


def method_class(name: str) -> type[Method]:
    name = canonical_name(name)
    if is_bundled(name):
        return bundled_class(name)
    points = {} if name in loaded_plugins else _entry_points()
    if name in points:
        try:
            points[name].load()
        except Exception as error:
            raise OptionError(f"the installed method '{name}' failed to load: {error!r}") from error
    if name not in loaded_plugins:
        raise OptionError(
            f"unknown method '{name}'. {suggest(name, method_names())} "
            "A method of your own needs --plugin FILE."
        )
    return Plugin


def make_method(name: str, options: Mapping[str, Any]) -> Method:
    name = canonical_name(name)
    kind = method_class(name)
    return (
        Plugin.of(loaded_plugins[name], options)
        if kind is Plugin
        else validate_model(kind, options)
    )


def takes_option(name: str, option: str) -> bool:
    kind = method_class(name)
    if kind is not Plugin:
        return option in kind.model_fields
    arguments = loaded_plugins[name].arguments
    return option in arguments or any(p.kind == p.VAR_KEYWORD for p in arguments.values())


class MethodTraits(NamedTuple):
    """What is known of a method before its options are."""

    hypothesis: Hypothesis
    null: str
    inputs: str
    options: frozenset[str]


def method_traits(name: str) -> MethodTraits:
    kind = method_class(name)
    if kind is not Plugin:
        options = frozenset(field.alias or key for key, field in kind.model_fields.items())
        # Where the null depends on the options, it is that of the defaults.
        usual = kind()
        return MethodTraits(usual.hypothesis, usual.null, usual.inputs, options)
    plugin = Plugin(source=loaded_plugins[canonical_name(name)], options={})
    options = frozenset({*plugin.source.arguments, "demean"} - {"rng"})
    return MethodTraits(plugin.hypothesis, plugin.null, plugin.inputs, options)
