"""What is asked of mcframe: once of each release by record_release.py, and ever after by
test_promises.py. It must run on every release."""

import inspect
import json
import re
import runpy
import shlex
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import typer
from typer.testing import CliRunner

import mcframe
from mcframe.cli import app

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"


class Release:
    """The folder fixtures/release-N. Its cases.py says what is recorded there."""

    def __init__(self, number):
        self.number = number
        self.folder = FIXTURES / f"release-{number}"
        self.cases = SimpleNamespace(**runpy.run_path(str(self.folder / "cases.py")))

    def __str__(self):
        return self.folder.name

    def earlier(self):
        return [Release(number) for number in range(1, self.number)]

    def read(self, name):
        return json.loads((self.folder / name).read_text("utf-8"))

    def copy_inputs(self):
        """Into the current folder, on top of those of the earlier releases."""
        for release in [*self.earlier(), self]:
            shutil.copytree(release.folder / "inputs", ".", dirs_exist_ok=True)

    def execute(self, name, folder, **more):
        function, design, arguments = self.cases.RUNS[name]
        if name == "plugin":
            mcframe.load_plugin("plugin.py")
        return getattr(mcframe, function)(design, out=folder, jobs=1, **arguments, **more)


def frame(result, name):
    return result.replications() if name == "replications" else getattr(result, name)


def rounded(values):
    return [float(f"{value:.12g}") for value in values]


def numpy_streams():
    """Raw draws of each kind that the release takes from NumPy, without mcframe in between."""
    rng = np.random.Generator(np.random.PCG64(np.random.SeedSequence([1, 2, 3])))
    draws = [
        rng.standard_normal(2000),
        rng.random(100),
        rng.standard_t(5, 100),
        rng.chisquare(0.5, 100),
        rng.chisquare(3, 100),
        rng.integers(1000, size=100),
    ]
    return rounded(values.mean() for values in draws)


def fingerprint(design, arguments):
    """A number for each variable. The weights are uneven, so that the order of values counts."""
    panel = mcframe.sample(design, **arguments)
    weights = 1.5 + np.cos(np.arange(len(panel)))
    means = (np.mean(weights * panel[name].to_numpy()) for name in panel)
    return dict(zip(panel, rounded(means), strict=True))


def method_streams(release):
    """The p-values that rest on a method's own draws: in two blocks of a run, and on data."""
    mcframe.load_plugin("plugin.py")
    rows = mcframe.run("streams.yaml", jobs=1).replications()
    rows = rows[(rows.replication <= 4) | (rows.replication > 200)]
    found = {name: rounded(own.pvalue) for name, own in rows.groupby("statistic")}
    panel = mcframe.sample("streams.yaml")
    for method, options in release.cases.DRAWING_METHODS.items():
        columns = {"y": "y", "x": "x", "unit": "unit", "time": "time"}
        tested = mcframe.test(method, panel, **(columns | options), seed=7)
        column = "bootstrap_pvalue" if "bootstrap" in options else "pvalue"
        found[f"{method} on data"] = rounded(tested.statistics[column])
    return found


def figures(design):
    """The values that each key column of a design's summary takes, `statistic` among them.

    This alone reads the plan, which is not public: running every bundled design takes minutes.
    """
    found = {}
    for row in mcframe.load_design(design).plan.rows:
        quantity = row.quantity if hasattr(row, "quantity") else row.figure  # As released.
        for key, value in (row.keys | {"statistic": quantity.name}).items():
            found.setdefault(key, {})[value] = None
    return {key: list(values) for key, values in found.items()}


def run_command(line):
    """Run it in this process. Returns what it printed."""
    done = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert done.exit_code == 0, f"mcframe {line}\n{done.output}"
    return done.stdout


def _files_here():
    """Without the numbers of a fitted process, which are advise's own business."""
    paths = (path for path in Path().rglob("*") if path.is_file())
    return {path.as_posix() for path in paths if path.parent.name != "process"}


def command_effects(line):
    """The files that a command adds, as glob patterns. With --json, also its keys and values."""
    before = _files_here()
    printed = run_command(line)
    added = [name for name in _files_here() - before if not name.endswith("store.lock")]
    # How a folder's name spells out a run's changes is no promise.
    patterns = sorted(re.sub(r"@[^/]*", "@*", name) for name in added)
    effects = {"files": patterns, "keys": [], "values": {}}
    if "--json" in line:
        answer = json.loads(printed)
        statistics = answer["statistics"]
        effects["keys"] = sorted(answer)
        values = rounded(statistic["value"] for statistic in statistics.values())
        effects["values"] = dict(zip(statistics, values, strict=True))
    return effects


# The interface is a list of facts, one to a line. A later release may add to them.
REQUIRED = " is required"


def _signature_facts(name, function):
    yield f"{name}: exists"
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"{name}: takes any keyword"
        elif parameter.name != "self":
            yield f"{name}: takes {parameter.name}"
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                yield f"{name}: {parameter.name} is at position {position}"
            if parameter.default is parameter.empty:
                yield f"{name}: {parameter.name}{REQUIRED}"
            else:
                yield f"{name}: {parameter.name} defaults to {parameter.default!r}"


def python_facts():
    for name in mcframe.__all__:
        yield f"__all__: has {name}"
        if inspect.isfunction(thing := getattr(mcframe, name)):
            yield from _signature_facts(name, thing)
    results = [name for name in ("Result", "TestResult", "Advice") if name in mcframe.__all__]
    for kind in (getattr(mcframe, name) for name in results):
        for name in sorted({*dir(kind), *getattr(kind, "__dataclass_fields__", ())}):
            if not name.startswith("_"):
                yield f"{kind.__name__}: has {name}"
        for name, function in inspect.getmembers(kind, inspect.isfunction):
            if not name.startswith("_"):
                yield from _signature_facts(f"{kind.__name__}.{name}", function)


def command_facts():
    main = typer.main.get_command(app)
    commands = {"mcframe": main} | {f"mcframe {name}": c for name, c in main.commands.items()}
    for name, command in commands.items():
        yield f"{name}: exists"
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        for parameter in command.params:
            if parameter in arguments:
                spellings = [f"argument {arguments.index(parameter) + 1}"]
            else:
                spellings = parameter.opts + parameter.secondary_opts
            for flag in spellings:
                alone = getattr(parameter, "is_flag", False)
                yield f"{name}: {flag} {'stands alone' if alone else 'takes a value'}"
                if parameter.required:
                    yield f"{name}: {flag}{REQUIRED}"
                else:
                    yield f"{name}: {flag} defaults to {parameter.default}"
                if parameter.multiple:
                    yield f"{name}: {flag} may be repeated"
                if parameter.envvar:
                    yield f"{name}: {flag} is read from {parameter.envvar}"


def _key_facts(path, node):
    if "default" in node:
        yield f"{path}: defaults to {json.dumps(node['default'])}"
    for choice in node.get("enum", [node["const"]] if "const" in node else []):
        yield f"{path}: may be {choice}"
    for alternative in node.get("anyOf", ()):
        yield from _key_facts(path, alternative)
    for key, child in node.get("properties", {}).items():
        yield f"{path}: has {key}"
        yield from _key_facts(f"{path}.{key}", child)


def schema_facts():
    """The keys of a design, and among them the methods with their options."""
    return _key_facts("design", json.loads(CliRunner().invoke(app, ["schema"]).stdout))


def option_facts():
    """The options in force, which shows the defaults that depend on the panel's size."""
    for label, (options,) in mcframe.check(Path("options.yaml"))["methods"].items():
        for option, value in options.items():
            for key, one in value.items() if isinstance(value, dict) else [("", value)]:
                yield f"{label}: {f'{option} {key}'.strip()} is {json.dumps(one)}"


INTERFACE = {
    "python": python_facts,
    "commands": command_facts,
    "schema": schema_facts,
    "options": option_facts,
}
