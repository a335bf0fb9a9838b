"""The snapshots of a run's plug-ins, which grow as their late imports come to light."""

import logging
from dataclasses import replace

from mcframe.errors import McframeError
from mcframe.methods.base import Method
from mcframe.plugins.plugin import Plugin, PluginFunction
from mcframe.plugins.user_code.imports import UnseenImport
from mcframe.plugins.user_code.snapshot import Snapshot, UserCode, take_snapshot

log = logging.getLogger("mcframe")


class PluginSnapshots:
    """One snapshot for each plug-in of a run, taken when the plug-in is first used."""

    def __init__(self) -> None:
        self._taken: dict[str, PluginFunction] = {}

    def of(self, method: Method) -> Method:
        """The method as the run uses it."""
        if not isinstance(method, Plugin):
            return method
        if method.name not in self._taken:
            self._take(method.source, method.source.code)
        return method.model_copy(update={"source": self._taken[method.name]})

    def include(self, name: str, unseen: UnseenImport) -> None:
        """Take this plug-in's snapshot again, with a module that it imported while it ran."""
        source = self._taken[name]
        assert isinstance(source.code, Snapshot) and source.code.code
        self._take(source, source.code.code, unseen)

    def _take(
        self, source: PluginFunction, code: UserCode, unseen: UnseenImport | None = None
    ) -> None:
        try:
            snapshot = take_snapshot(code.importing(unseen) if unseen else code)
        except McframeError as error:
            raise type(error)(f"{source.name} cannot run: {error}") from error
        if snapshot.pickling_error:
            log.warning(
                "%s cannot be pickled (%s), so it runs in this process alone, and its results "
                "are never reused.", source.name, snapshot.pickling_error,
            )  # fmt: skip
        self._taken[source.name] = replace(source, code=snapshot)

    @property
    def unpicklable(self) -> list[str]:
        """The plug-ins that cannot be pickled, and so cannot be sent to workers."""
        return [
            n
            for n, s in self._taken.items()
            if isinstance(s.code, Snapshot) and s.code.pickling_error
        ]
