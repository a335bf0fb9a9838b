"""A plug-in's stored results are reused exactly as long as they are still its results."""

import importlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, command, design_of, equations

import mcframe
from mcframe.plugins.user_code import libraries

HEAD = "import functools, importlib, threading, enum, dataclasses, typing, mcframe, numpy as np\n"
HELPER = {"helper.py": "def f(y):\n    return 1.0\n"}
PACKAGE = {
    "pack/__init__.py": "",
    "pack/outer.py": "def f(y):\n    from . import inner\n    return inner.C\n",
    "pack/inner.py": "import pack.outer\nC = 1.0\n",
}
# What stands before the function, its body, and other files. The edit turns each 1.0 into 2.0.
EDITS = {
    "import at the top": ("import helper", "return helper.f(y)", HELPER),
    "import inside": ("", "import helper; return helper.f(y)", HELPER),
    "import by a computed name": (
        "N = 'hel'",
        "return importlib.import_module(N + 'per').f(y)",
        HELPER,
    ),
    "import that may fail": (
        "",
        "try: import helper\n    except Exception: return 0\n    return helper.f(y)",
        HELPER,
    ),
    "import from a folder added inside": (
        "import sys, os",
        "sys.path.append(os.path.dirname(__file__) + '/lib'); import deep; return deep.C",
        {"lib/deep.py": "C = 1.0\n"},
    ),
    "relative import, two deep": ("", "from pack.outer import f; return f(y)", PACKAGE),
    "state that a helper sets up": (
        "import helper",
        "helper.prepare(); return helper.C",
        {"helper.py": "def prepare():\n    global C\n    C = 1.0\n"},
    ),
    "vectorize": ("import helper\ng = np.vectorize(helper.f)", "return g(y).mean()", HELPER),
    "private attribute": ("class A:\n    _scale = 1.0", "return A()._scale", {}),
    "alias": (
        "def one(): return 1\ndef two(): return 2\nALL = [one, two]\nchosen = ALL[int(1.0) - 1]",
        "assert chosen in ALL; return chosen()",
        {},
    ),
    "slots": (
        "@dataclasses.dataclass(slots=True)\nclass S:\n    c: float\ns = S(1.0)",
        "return s.c",
        {},
    ),
    "cached property": (
        "class A:\n    @functools.cached_property\n    def c(self): return 1.0",
        "return A().c",
        {},
    ),
    "cached and recursive": (
        "@functools.cache\ndef f(n): return f(n - 1) if n else 1.0",
        "return f(3)",
        {},
    ),
    "closure and default": (
        "def make(c): return lambda d=c: d * c / c\nf = make(1.0)",
        "return f()",
        {},
    ),
    "enum and named tuple": (
        "class E(enum.Enum):\n    A = 1.0\nclass P(typing.NamedTuple):\n    e: E\np = P(E.A)",
        "return p.e.value",
        {},
    ),
    "sets": (
        "W = {'a', 'b', 'c', 'd', ('e', 1.0)}",
        "return max(w[1] for w in W if w not in {'a', 'b', 'c', 'd'})",
        {},
    ),
    "a long array": ("A = np.zeros(5000); A[2500] = 1.0", "return A.sum()", {}),
    "data read at the top": (
        "c = np.loadtxt(__file__.replace('p.py', 'c.txt'))",
        "return float(c)",
        {"c.txt": "1.0"},
    ),
    "scipy": (
        "import scipy.linalg\nfrom scipy.special import ndtr\n"
        "from scipy.stats import norm\nlaw = norm(1.0)",
        "return law.mean() * 4 * norm.cdf(0) * ndtr(0) * scipy.linalg.det(np.eye(2))",
        {},
    ),
    "a formula's own names": (
        "import pandas as pd\nCUT = 1.0",
        "return len(pd.DataFrame({'a': [1, 2, 3]}).query('a <= @CUT'))",
        {},
    ),
    "globals": ("C = 1.0", "return globals()['C']", {}),
    "its own module": ("import sys\nC = 1.0", "return sys.modules[__name__].C", {}),
    "its own class, pickled": (
        "import pickle\nclass A:\n    c = 1.0",
        "return pickle.loads(pickle.dumps(A())).c",
        {},
    ),
    "single dispatch": ("@functools.singledispatch\ndef f(y): return 1.0", "return f(y)", {}),
    "a helper with a star import": (
        "import helper",
        "return helper.__scale__",
        {
            "helper.py": "from numpy import *\nimport typing as t\nV = t.TypeVar('V')\n"
            "__scale__ = 1.0"
        },
    ),
    "a lock": ("lock = threading.Lock()", "with lock: return 1.0", {}),
    "numba": ("import numba, helper\ng = numba.njit(helper.f)", "return g(y)", HELPER),
}


def tiny(methods=("probe",)):
    return design_of(
        dgp=equations("y[i,t] ~ normal(0, 1)"), replications=20,
        methods=dict.fromkeys(methods), measure={"mean": None},
    )  # fmt: skip


def write_plugin(folder, top, body, files=(), value="1.0", name="probe", arguments=""):
    plugin = (
        f"{HEAD}{top}\n@mcframe.method('{name}', tail=None{arguments})\ndef probe(y):\n    {body}\n"
    )
    for file, text in {"p.py": plugin, **dict(files)}.items():
        Path(folder, file).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, file).write_text(text.replace("1.0", value))
    return Path(folder, "p.py")


def outcome(**options):
    result = mcframe.run(tiny(), **{"jobs": 1} | options)
    return result.summary.value[0], result.reused


EVERY_PLUGIN = """
import json, pathlib, sys, mcframe
for path in sorted(pathlib.Path().glob("case*/p.py")):
    mcframe.load_plugin(path)
result = mcframe.run("study.yaml", jobs=int(sys.argv[1]))
assert result.failures.empty, result.failures.to_string()
print(json.dumps([result.summary.value.tolist(), result.computed]))
"""


@pytest.mark.slow
def test_every_edit_is_seen_and_nothing_else_is():
    """All in one design, so that each also has its own `helper` beside the others'."""
    tiny(f"case{n}" for n in range(len(EDITS)))

    def run(value, jobs, hash_seed):
        for n, case in enumerate(EDITS.values()):
            write_plugin(f"case{n}", *case, value, f"case{n}")
        done = subprocess.run(
            [sys.executable, "-c", EVERY_PLUGIN, str(jobs)], capture_output=True, text=True,
            env=os.environ | {"PYTHONHASHSEED": str(hash_seed)},
        )  # fmt: skip
        assert done.returncode == 0, done.stderr
        assert "cannot be pickled" not in done.stderr
        means, computed = json.loads(done.stdout)
        assert dict(zip(EDITS, means, strict=True)) == dict.fromkeys(EDITS, float(value))
        return computed

    assert [run("1.0", 1, 1), run("1.0", 1, 2), run("2.0", 2, 3)] == [
        20 * len(EDITS),
        0,
        20 * len(EDITS),
    ]


@pytest.mark.slow
def test_the_plugin_of_the_docs_is_reused_and_passes_its_check():
    code = re.search(
        r"```python\n(# mine.py.*?)```", (ROOT / "docs/plugins.md").read_text("utf-8"), re.S
    )
    Path("mine.py").write_text(code[1])
    arguments = (
        "run",
        design_of(methods={"variance_ratio": None}),
        "--plugin",
        "mine.py",
        "--jobs",
        1,
    )
    assert "reused 0." in command(*arguments).stderr
    Path("mine.py").write_text("# Lines above it change nothing.\n\n" + code[1] + "\nUNUSED = 3\n")
    assert "Computed 0 results" in command(*arguments).stderr


def test_kept_workers_run_the_helper_as_it_now_is(monkeypatch):
    Path("reloaded.py").write_text("C = 1.0\n")
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    helper = importlib.import_module("reloaded")
    mcframe.method("probe", tail=None)(lambda y: helper.C)
    found = [outcome(jobs=2)]
    Path("reloaded.py").write_text("C = 2.0\n")
    found.append(outcome(jobs=2))  # Until it is reloaded, the old module is what the function uses.
    importlib.reload(helper)
    found += [outcome(jobs=2), outcome(jobs=1)]
    helper.C = 3.0
    found.append(outcome(jobs=2))
    del sys.modules["reloaded"]
    assert found == [(1, 0), (1, 20), (2, 0), (2, 20), (3, 0)]


def test_loading_a_plugin_again_loads_its_helpers_again():
    found = []
    for value in ("1.0", "1.0", "2.0"):
        mcframe.load_plugin(write_plugin(".", *EDITS["import at the top"], value))
        found.append(outcome())
    assert found == [(1, 0), (1, 20), (2, 0)]
    assert "helper" not in sys.modules


def test_a_module_that_appears_changes_the_key():
    plugin = write_plugin(".", *EDITS["import that may fail"][:2])
    mcframe.load_plugin(plugin)
    assert outcome() == (0, 0)
    Path("helper.py").write_text(HELPER["helper.py"])
    importlib.invalidate_caches()
    assert outcome() == (1, 0)


def test_a_module_that_is_never_imported_is_never_run():
    mcframe.load_plugin(
        write_plugin(
            ".", "", "if y.size < 0: import script\n    return 1.0", {"script.py": "1 / 0"}
        )
    )
    assert outcome() == (1, 0)


def test_options_that_differ_beyond_what_is_printed_have_their_own_keys():
    mcframe.method("probe")(lambda y, x, weights: (weights[2500], 0.5))
    for value in (1.0, 2.0):
        weights = np.where(np.arange(5000) == 2500, value, 0)
        result = mcframe.compare(
            design_of(), {"probe": {"weights": weights}}, null={"rho": 1}, out="out", jobs=1
        )
        assert set(result.replications().value) == {value}


def install(version, value):
    Path(f"site/theirs-{version}.dist-info").mkdir(parents=True)
    Path(f"site/theirs-{version}.dist-info/METADATA").write_text(
        f"Name: theirs\nVersion: {version}\n"
    )
    Path(f"site/theirs-{version}.dist-info/RECORD").write_text("other_name.py,,\n")
    Path("site/other_name.py").write_text(f"C = {value}\n")


@pytest.mark.slow
def test_a_library_counts_by_its_version_wherever_it_is_installed(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(Path("site").resolve()), str(ROOT)]))
    write_plugin(".", "", "import other_name; return other_name.C")
    arguments = ("run", tiny(), "--plugin", "p.py", "--jobs", 1)
    missing = command(*arguments)
    assert missing.returncode == 1
    assert "No module named 'other_name'" in missing.stderr
    install(1, 1.0)
    assert "Computed 20" in command(*arguments).stderr
    Path("site/other_name.py").write_text("C = 1.0\nD = 5\n")
    assert "Computed 0" in command(*arguments).stderr
    Path("site/theirs-1.dist-info").rename("gone")
    install(2, 2.25)
    assert "2.2500" in command(*arguments).stdout


def test_numpy_is_a_library_even_as_a_bare_copy():
    Path("numpy").mkdir()
    assert libraries._version("numpy", "numpy") == np.__version__
    assert libraries._version("mine", "mine.py") is None


def test_what_cannot_be_pickled_runs_here_and_is_never_reused(caplog):
    top = "g = (1.0 for _ in iter(int, 1))\nf = lambda: next(g)"
    mcframe.load_plugin(write_plugin(".", top, "return f()"))
    assert [outcome(jobs=2), outcome(jobs=2)] == [(1, 0), (1, 0)]
    assert "never reused" in caplog.text


def test_what_fails_on_workers_alone_runs_here(caplog, monkeypatch):
    monkeypatch.setattr(json, "patched", 0, raising=False)
    mcframe.load_plugin(write_plugin(".", "import json\njson.patched = 1.0", "return json.patched"))
    assert outcome(jobs=2) == (1, 0)
    assert "fails on workers (AttributeError" in caplog.text


def test_a_list_among_the_options_is_each_calls_own():
    @mcframe.method(tail=None)
    def probe(y, lags):
        lags.append(1)
        return len(lags)

    design = design_of(methods={"probe": {"lags": [1]}}, measure={"mean": None})
    assert mcframe.run(design, jobs=1).summary.value[0] == 2


def test_fresh_on_part_of_a_grid_disowns_the_rest_too():
    mcframe.load_plugin(write_plugin(".", "", "return float(np.loadtxt('c.txt'))"))
    Path("c.txt").write_text("1")
    outcome()
    Path("c.txt").write_text("2")
    outcome(set={"T": 9}, fresh=True)
    assert outcome() == (2, 0)


def test_a_declared_file_is_part_of_the_key():
    read = "return float(np.loadtxt('tables/c.txt'))"
    mcframe.load_plugin(write_plugin(".", "", read, arguments=", files='tables'"))
    with pytest.raises(
        mcframe.InputError, match="declares the file 'tables', which does not exist"
    ):
        outcome()
    Path("tables").mkdir()
    found = []
    for value in "112":
        Path("tables/c.txt").write_text(value)
        found.append(outcome())
    assert found == [(1, 0), (1, 20), (2, 0)]


def test_fresh_sees_what_no_key_can_and_disowns_the_other_folders_results():
    mcframe.load_plugin(write_plugin(".", "", "return float(np.loadtxt('c.txt'))"))
    Path("c.txt").write_text("1")
    assert [outcome(reps=50), outcome()] == [(1, 0), (1, 20)]
    Path("c.txt").write_text("2")
    assert outcome() == (1, 20)
    assert "reused 0" in command("run", tiny(), "--plugin", "p.py", "--fresh", "--jobs", 1).stderr
    assert [outcome(), outcome(reps=40), outcome(reps=50)] == [(2, 20), (2, 20), (2, 40)]


def test_a_compiled_helper_runs_here_once_numba_hides_its_signatures(monkeypatch, caplog):
    top = "import numba\ng = numba.njit('float64(float64)')(lambda a: a + 1.0)"
    mcframe.load_plugin(write_plugin(".", top, "return g(2.5)"))
    # A property with no getter raises AttributeError, as a missing attribute does.
    monkeypatch.setattr("numba.core.registry.CPUDispatcher._can_compile", property())
    assert list(mcframe.run(tiny(), jobs=2).summary["value"]) == [3.5]
    assert "runs in this process alone" in caplog.text
