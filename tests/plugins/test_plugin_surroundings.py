"""Plug-ins beside other libraries' import hooks and lazy modules, and under unusual Pythons."""

import importlib.util
import os
import subprocess
import sys
import sysconfig
import zipfile
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from pathlib import Path

import pytest
from helpers import command, design_of, equations, stored

import mcframe
from mcframe.plugins.user_code.libraries import PYTHON, version_at

PROBE = """
import mcframe

@mcframe.method(tail=None, files={files})
def probe(y):
    return {value}
"""


def write_plugin(imports, value, files=()):
    """Returns a design that runs it."""
    Path("mine.py").write_text(imports + PROBE.format(value=value, files=files))
    noise = equations("y[i,t] ~ normal(0, 1)")
    return design_of(dgp=noise, methods={"probe": None}, measure={"mean": None}, replications=4)


def run_plugin(design):
    mcframe.load_plugin("mine.py")
    return mcframe.run(design, jobs=1)


def values(result):
    return set(stored(result, "probe.stat"))


@pytest.mark.parametrize(
    "imports", ["import tabulate", "from importlib.metadata import version; version('numpy')"]
)
def test_a_plug_in_loads_after_dask(imports):
    """Dask brings importlib_metadata, which takes over the search for versions and imports late."""
    write_plugin(imports, "1.5")
    program = "import dask, mcframe; mcframe.load_plugin('mine.py')"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_lazy_module_that_the_plug_in_does_not_use_stays_unloaded(monkeypatch):
    Path("optional.py").write_text("raise ImportError('it needs a library that is missing')")
    spec = importlib.util.spec_from_file_location("optional", "optional.py")
    spec.loader = importlib.util.LazyLoader(spec.loader)
    lazy = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(lazy)
    monkeypatch.setitem(sys.modules, "optional", lazy)
    assert values(run_plugin(write_plugin("", "1.5"))) == {1.5}


LAZY_HELPER = """
import importlib.util, sys
spec = importlib.util.find_spec("helper")
spec.loader = importlib.util.LazyLoader(spec.loader)
helper = sys.modules["helper"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(helper)
"""


def test_a_lazy_module_of_the_plug_in_is_part_of_its_key():
    Path("helper.py").write_text("from constants import VALUE")
    design = write_plugin(LAZY_HELPER, "helper.VALUE")
    for value in (1.5, 2.5):
        Path("constants.py").write_text(f"VALUE = {value}")
        assert values(run_plugin(design)) == {value}


def test_another_hook_may_ask_all_the_others(monkeypatch):
    class Asking:
        def find_spec(self, name, path, target=None):
            for finder in sys.meta_path:
                spec = None if finder is self else finder.find_spec(name, path)
                if spec:
                    return spec
            return None

    monkeypatch.setattr(sys, "meta_path", [Asking(), *sys.meta_path])
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    assert values(run_plugin(write_plugin("import colorsys", "colorsys.ONE_THIRD"))) == {1 / 3}


def test_a_plug_in_may_be_the_first_to_import_a_bare_copy_of_a_library():
    Path("copies").mkdir()
    Path("copies/matplotlib.py").write_text("__version__ = '3.9'")
    write_plugin("import matplotlib", "float(matplotlib.__version__)")
    path = os.pathsep.join(["copies", *sys.path])
    program = "import mcframe; mcframe.load_plugin('mine.py')"
    done = subprocess.run(
        [sys.executable, "-c", program], env=os.environ | {"PYTHONPATH": path}, capture_output=True
    )
    assert done.returncode == 0, done.stderr[-500:]


@pytest.mark.slow
def test_a_plug_in_runs_on_workers_with_the_standard_library_in_a_zip_file():
    library = Path(sysconfig.get_path("stdlib"))
    with zipfile.ZipFile("standard.zip", "w") as archive:
        for path in [*library.glob("*.py"), *library.glob("logging/*.py")]:
            archive.write(path, path.relative_to(library))
    imports = "import fractions, logging\nassert 'standard.zip' in fractions.__file__"
    design = write_plugin(imports, "float(fractions.Fraction(logging.INFO, 8))")
    path = os.pathsep.join([str(Path("standard.zip").resolve()), *sys.path])
    environment = os.environ | {"PYTHONPATH": path}
    done = command("run", design, "--plugin", "mine.py", "--jobs", 2, env=environment)
    assert done.returncode == 0, done.stderr
    assert "this process" not in done.stderr
    assert values(mcframe.load_result("results/study")) == {2.5}


@pytest.mark.parametrize(
    ("name", "file", "version"),
    [
        ("fractions", "python.zip/fractions.pyc", PYTHON),
        ("_decimal", "_decimal" + EXTENSION_SUFFIXES[-1], PYTHON),
        ("statistics", "statistics.py", None),
        ("helper", "python.zip/helper.py", None),
        ("zipped", "python.zip/zipped.py", "1.2"),
    ],
)
def test_whose_a_module_is_under_an_embeddable_python(name, file, version):
    with zipfile.ZipFile("python.zip", "w") as archive:
        archive.writestr("zipped-1.2.dist-info/METADATA", "Name: zipped\nVersion: 1.2\n")
    assert version_at(ModuleSpec(name, None, origin=str(Path(file).resolve()))) == version


@pytest.mark.parametrize(
    ("added", "computed"),
    [
        *((name, 0) for name in ("._a.csv", ".DS_Store", "a.csv~", ".a.csv.swp", "~$a.xlsx")),
        (".ipynb_checkpoints/a-checkpoint.csv", 0),
        (".settings", 4),
        ("more/b.csv", 4),
    ],
)
def test_litter_in_a_declared_folder_is_no_part_of_the_key(added, computed):
    Path("tables").mkdir()
    Path("tables/a.csv").write_text("1.5")
    design = write_plugin("", "1.5", files=["tables"])
    run_plugin(design)
    Path("tables", added).parent.mkdir(exist_ok=True)
    Path("tables", added).write_bytes(b"\xff")
    assert run_plugin(design).computed == computed
