"""The cache of compiled kernels only ever saves time."""

import errno
import os
import shutil
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numba
import pytest
from helpers import command, write_design
from numba.core import caching, registry

import mcframe
from mcframe.kernels import cache
from mcframe.kernels.loops import compiler, numba_cache


@pytest.fixture(autouse=True)
def _own_cache(_isolated, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(Path("cache").resolve()))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(Path("cache").resolve()))


def comes_from_the_cache():
    """Use a kernel as a new process would."""

    @compiler.kernel
    def shifted(number):
        return number + 0x1122334455

    assert shifted(1) == 0x1122334456
    return bool(shifted.stats.cache_hits)


def cache_file(ending):
    (path,) = Path("cache").glob(f"*/*.{ending}")
    return path


CONSTANT = 0x1122334455.to_bytes(5, "little")
DAMAGE = {
    "emptied": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbage": lambda content: content[:100] + b"\xff" * 100 + content[200:],
    # Such machine code loads and runs, and gives a wrong number.
    "other constant": lambda content: content.replace(CONSTANT, bytes(5)) + b" ",
}


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_rebuilt(ending, damage):
    assert not comes_from_the_cache()
    path = cache_file(ending)
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert not cache.has_cached_kernels()
    assert not comes_from_the_cache()
    assert cache.has_cached_kernels()
    assert comes_from_the_cache()


def test_a_full_disk_is_mentioned_once_and_leaves_no_file(monkeypatch, caplog):
    def full(*paths):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    monkeypatch.setattr(numba_cache._OptionalCache, "warned", False)
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, False]
    assert caplog.text.count("No space left") == 1
    assert not list(Path("cache").glob("*/*"))


def test_a_file_that_can_be_neither_read_nor_replaced_is_done_without():
    comes_from_the_cache()
    index = cache_file("nbi")
    index.unlink()
    index.mkdir()
    assert not comes_from_the_cache()


def test_code_that_another_numba_left_behind_is_not_used(monkeypatch):
    comes_from_the_cache()
    shutil.copy(cache_file("nbc"), "older")
    monkeypatch.setattr(numba, "__version__", "99.0")
    comes_from_the_cache()
    shutil.copy("older", cache_file("nbc"))
    assert not comes_from_the_cache()


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (caching, "_CacheLocator"),
        (caching, "CompileResultCacheImpl"),
        (caching, "IndexDataCacheFile"),
        (caching, "FunctionCache"),
        (caching.Cache, "cache_path"),
    ],
)
def test_kernels_run_uncached_once_numba_drops_a_private_part(owner, name, monkeypatch, caplog):
    if owner is caching:
        monkeypatch.delattr(owner, name)
    else:
        monkeypatch.setattr(owner, name, property())
    monkeypatch.delitem(sys.modules, numba_cache.__name__)
    monkeypatch.setattr(compiler._CompileNotice, "can_cache", True)
    monkeypatch.setattr("mcframe.kernels.loops.numba_cache", numba_cache)
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, False]

    compilation = SimpleNamespace(data={"dispatcher": SimpleNamespace(py_func=compiler.kernel)})
    compiler._CompileNotice().on_start(compilation)
    assert f"cannot use the cache of numba {numba.__version__}" in caplog.text


def test_kernels_run_uncached_once_numba_reads_its_files_otherwise(monkeypatch):
    monkeypatch.delattr(caching.IndexDataCacheFile, "_load_index")
    monkeypatch.delattr(caching.IndexDataCacheFile, "_open_for_write")
    monkeypatch.setattr(numba_cache._OptionalCache, "warned", False)
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, False]


def test_an_undocumented_option_is_used_only_while_numba_has_it(monkeypatch):
    found = compiler._options_that_numba_has("no_cfunc_wrapper", "no_such_option")
    assert found == {"no_cfunc_wrapper": True}
    monkeypatch.delattr(registry, "cpu_target")
    assert compiler._options_that_numba_has("no_cfunc_wrapper") == {}


def test_litter_is_no_damaged_cache_file():
    comes_from_the_cache()
    index = cache_file("nbi")
    index.with_name(f"._{index.name}").write_bytes(b"\xff")
    assert cache.has_cached_kernels()


@pytest.mark.skipif(sys.platform != "linux", reason="it sets the cache folder of Linux")
def test_a_package_folder_that_windows_refuses_gives_way_to_the_users(monkeypatch):
    """As on Windows, the folders look writable, but no file can be made in them."""
    refused, real_open = [], os.open

    def refusing_open(path, *arguments, **options):
        if "__pycache__" in str(path):
            refused.append(path)
            raise PermissionError(errno.EACCES, "Access is denied")
        return real_open(path, *arguments, **options)

    def endless(*arguments, **options):
        pytest.fail("on Windows, tempfile never returns from such a folder")

    monkeypatch.setattr(os, "open", refusing_open)
    monkeypatch.setattr(tempfile, "TemporaryFile", endless)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("cache").resolve()))
    assert not cache.has_cached_kernels()
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, True]
    assert refused
    assert cache_file("nbc").is_file()
    assert cache.has_cached_kernels()


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    "arguments",
    [
        "run study.yaml --jobs 2",
        "test kao panel.csv --y y --x x --unit unit --time time",
        "advise panel.csv --y y --x x --unit unit --time time",
    ],
)
def test_switching_the_compiler_off_is_explained(arguments):
    mcframe.sample(write_design(".")).to_csv("panel.csv", index=False)
    done = command(*arguments.split(), env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert done.returncode == 1
    assert "NUMBA_DISABLE_JIT is set" in done.stderr
    assert "Traceback" not in done.stderr
