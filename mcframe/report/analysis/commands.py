"""The command, or the line of Python, that runs one step of an analysis alone."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from mcframe.report.render.commands import shell_quote
from mcframe.workflow.findings import Step

# The options of a method that have a flag of their own.
OWN_FLAGS = ("trend", "lags", "reps")
ADVISE = "advise"


class CommandWriter(NamedTuple):
    """`files` is None if any of the data is a DataFrame, which only Python can be given.

    `keywords` are those that every step shares, and `settings` those of the whole analysis.
    `spellings` says how y and each x are written. A step is told their common sample if it
    `needs_sample`, and otherwise finds the same one by itself.
    """

    files: Sequence[str] | None
    keywords: Mapping[str, Any]
    settings: Mapping[str, Any]
    spellings: Mapping[str, str]
    needs_sample: bool

    def for_analysis(self) -> str:
        keywords = {**self.keywords, **self.settings}
        return self._written(["analyse"], list(self.spellings), keywords, {})

    def for_step(self, step: Step) -> str:
        options = {name: value for name, value in step.options.items() if value is not False}
        keywords = {name: options.pop(name) for name in OWN_FLAGS if name in options}
        sample_of = list(self.spellings.values()) if self.needs_sample else []
        keywords = {**self.keywords, "sample_of": sample_of, **keywords}
        variables = [self.spellings.get(name, name) for name in step.variables]
        if step.method == ADVISE:
            return self._written([ADVISE], variables, keywords, options)
        if self.files is not None:
            # The command line would calibrate by default, which takes longer.
            keywords["calibrate"] = "0"
        return self._written(["test", step.method], variables, keywords, options)

    def _written(
        self,
        command: Sequence[str],
        variables: Sequence[str],
        keywords: Mapping[str, Any],
        options: Mapping[str, Any],
    ) -> str:
        y, *x = variables
        given = {"y": y, "x": x, **keywords}
        given = {name: value for name, value in given.items() if not _is_unset(value)}
        if self.files is None:
            return _as_python(command, given, options)
        words = ["mcframe", *command, *map(_as_path, self.files)]
        for name, value in given.items():
            flag = "--" + name.replace("_", "-")
            if value is True:
                words.append(flag)
            elif isinstance(value, list | tuple):
                # Conditions hold commas of their own.
                texts = value if name == "where" else [",".join(value)]
                words += [word for text in texts for word in (flag, text)]
            else:
                words += [flag, str(value)]
        for name, value in options.items():
            words += ["--option", f"{name}={'true' if value is True else value}"]
        return re.sub(r"[\r\n]+", " ", " ".join(map(shell_quote, words)))


def _is_unset(value: Any) -> bool:
    return value is None or value is False or (isinstance(value, list | tuple) and not value)


def _as_path(file: str) -> str:
    return f"./{file}" if file.startswith("-") else file


def _as_python(command: Sequence[str], given: Mapping[str, Any], options: Mapping[str, Any]) -> str:
    given = {name: list(v) if isinstance(v, tuple) else v for name, v in given.items()}
    if command[0] == ADVISE and "lags" in given:
        given["options"] = {"lags": given.pop("lags")}
    keywords = [f"{name}={value!r}" for name, value in {**given, **options}.items()]
    arguments = [*map(repr, command[1:]), "data", *keywords]
    return f"mcframe.{command[0]}({', '.join(arguments)})"
