"""What is done for speed alone gives what the plain way gives."""

import os
import sys
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
from helpers import (
    as_panel,
    command,
    design_of,
    equations,
    random_walks,
    stored,
    values,
    write_design,
)
from numba.np.random import _constants

import mcframe
from mcframe import kernels
from mcframe.dgp.random import normals
from mcframe.dgp.simulation import evaluation
from mcframe.engine import local_workers, runner
from mcframe.kernels.loops import normal_loops
from mcframe.methods.rank import bootstrap, canonical_correlations
from mcframe.methods.warning_capture import caught_warnings


@pytest.mark.parametrize("seed", range(3))
def test_compiled_normals_are_numpys_bit_for_bit(seed):
    ours = normals._compiled(np.random.default_rng(seed), [1000, 2, 1000])
    assert np.array_equal(ours, np.random.default_rng(seed).standard_normal((1000, 2, 1000)))
    assert min(ours.max(), -ours.min()) > 4
    assert normals._agrees_with_numpy()


def test_numpy_draws_the_normals_where_the_kernel_disagrees(monkeypatch):
    monkeypatch.setattr(normal_loops, "normals", lambda words, out: out.fill(0))
    monkeypatch.setattr(normals, "_agrees_with_numpy", normals._agrees_with_numpy.__wrapped__)
    found = normals.standard_normal(np.random.default_rng(1), [5000])
    assert np.array_equal(found, np.random.default_rng(1).standard_normal(5000))


@pytest.mark.parametrize("lost", ["module", "table"])
def test_numpy_draws_the_normals_once_numba_drops_its_tables(lost, monkeypatch):
    if lost == "module":
        monkeypatch.delattr("numba.np.random._constants")
        monkeypatch.setitem(sys.modules, _constants.__name__, None)
    else:
        monkeypatch.delattr(_constants, "wi_double")
    monkeypatch.delitem(sys.modules, normal_loops.__name__)
    monkeypatch.setattr(normals, "_agrees_with_numpy", normals._agrees_with_numpy.__wrapped__)
    found = normals.standard_normal(np.random.default_rng(1), [5000])
    assert not normals._agrees_with_numpy()
    assert np.array_equal(found, np.random.default_rng(1).standard_normal(5000))


def test_equations_give_the_same_in_stretches_of_any_length(monkeypatch):
    dgp = equations(
        "u[i,t] ~ normal(1, 2 + (t > 3))",
        "a[i] ~ uniform(0, 1)",
        "z[i,0] = a[i]",
        "z[i,t] = 0.5 * z[i,t-1] + u[i,t+2] - a[i] * u[i,t-9] + t",
        "x[i,t] = max(z[i,t-1], 0) / (1 + a[i]) - u[i,t+1]",
        "y[i,t] = (x[i,t] > 1) * z[i,t] + x[i,t-1] - mean(t, x[i,t])",
    )
    design, samples = design_of(dgp=dgp, burn_in=4), []
    for stretch in (1, 2500, 10**9):
        monkeypatch.setattr(evaluation, "STRETCH", stretch)
        samples.append(mcframe.sample(design))
    assert samples[0].equals(samples[2])
    assert samples[1].equals(samples[2])


@pytest.mark.parametrize(
    ("rows", "count"), [(1, 1), (2, 2), (5, 3), (12, 4), (7, 7), (15, 15), (60, 60)]
)
def test_singular_values_are_lapacks_even_the_smallest(rows, count):
    rng = np.random.default_rng(count)
    triangles = np.linalg.qr(rng.standard_normal((37, 2 * count, count)), mode="r")
    wanted = rng.standard_normal((37, rows, count))
    wanted[::2] *= np.geomspace(1, 1e-4, count)
    expected = np.linalg.svd(wanted, compute_uv=False) ** 2
    found = kernels.squared_singular_values(wanted @ triangles, triangles)
    np.testing.assert_allclose(found, expected, rtol=1e-8)


@pytest.mark.parametrize("trend", ["n", "rc", "c", "rt", "ct"])
@pytest.mark.parametrize("lags", [0, 2])
def test_the_bootstraps_factors_are_those_of_qr(trend, lags):
    copies = np.random.default_rng(lags).standard_normal((3, 50, 20)).cumsum(axis=1)
    copies[:, :, ::5] += 1e7  # Too much for the cross products.
    ours = bootstrap.factorise_copies(copies, lags, trend, 1)
    theirs = canonical_correlations.factorise(copies.T, lags, trend)
    found = [canonical_correlations.johansen_eigenvalues(factors) for factors in (ours, theirs)]
    np.testing.assert_allclose(*found, rtol=1e-5, atol=1e-8)
    if trend not in canonical_correlations.RESTRICTED_TERMS:
        found = [
            canonical_correlations.box_tiao_eigenvalues(factors, True) for factors in (ours, theirs)
        ]
        np.testing.assert_allclose(*found, rtol=1e-5, atol=1e-8)


@pytest.mark.parametrize("level", [1e2, 1e4, 1e7])
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_within_regression_keeps_its_digits_beside_large_levels(level, trend):
    y, x = random_walks(3)
    shifts = level * (np.arange(y.shape[1]) % 2)
    expected = values("kao", as_panel(y, x), trend=trend)
    found = values("kao", as_panel(y + shifts, x - shifts[:, None]), trend=trend)
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-8)


@pytest.fixture
def in_threads(monkeypatch):
    """The threads that have run a task."""
    seen, run_task = set(), local_workers.run_task

    def watched(task):
        seen.add(threading.current_thread())
        return run_task(task)

    monkeypatch.setattr(runner, "SMALL_WORK", 0)
    monkeypatch.setattr(runner, "core_count", lambda: 2)
    monkeypatch.setattr(local_workers, "run_task", watched)
    return seen


def test_threads_give_what_one_process_gives(in_threads):
    design, filters = write_design("."), list(warnings.filters)
    threaded = mcframe.run(design, reps=1000, out="threads").replications()
    assert len(in_threads - {threading.main_thread()}) == 2
    assert warnings.filters == filters
    assert threaded.equals(mcframe.run(design, reps=1000, jobs=1, out="one").replications())


def test_a_stop_ends_the_threads_and_the_run_resumes(in_threads):
    def stop(share, done, wanted):
        if done:
            raise KeyboardInterrupt

    design = write_design(".")
    with pytest.raises(KeyboardInterrupt):
        mcframe.run(design, reps=2000, progress=stop)
    assert in_threads
    assert not any(thread.is_alive() for thread in in_threads)
    resumed = mcframe.run(design, reps=2000)
    assert resumed.finished
    assert 0 < resumed.reused < 4000


def test_each_thread_catches_its_own_warnings():
    inside, found = threading.Barrier(2), {}

    def warn(name):
        with caught_warnings() as found[name]:
            inside.wait()
            warnings.warn(name, stacklevel=1)
            inside.wait()

    threads = [threading.Thread(target=warn, args=(name,)) for name in "ab"]
    for action in ("start", "join"):
        for thread in threads:
            getattr(thread, action)()
    assert found == {"a": ["UserWarning: a"], "b": ["UserWarning: b"]}


@pytest.mark.slow
def test_a_first_run_compiles_only_what_it_uses_and_says_so_once():
    design = design_of(
        dgp=equations("y[i,t] ~ uniform(0, 1)", "x[i,t] ~ uniform(0, 1)"), methods={"lsdv": None}
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(Path("cache").resolve())}
    done = command("run", design, "--jobs", 2, "--reps", 600, env=environment)
    assert done.stderr.count("Compiling") == 1
    compiled = sorted(
        path.name.split(".")[1].rpartition("_")[0] for path in Path("cache").glob("*/*.nbi")
    )
    assert compiled == ["combination", "cross_products"]


def test_cells_take_over_only_what_they_have_in_common():
    """Each axis changes one thing: a draw upstream, a lead, a start, or the last line."""
    dgp = equations(
        "u[i,t] ~ normal(0, spread)",
        "v[i,t] ~ normal(0, 1)",
        "z[i,0] = first",
        "z[i,t] = 0.9 * z[i,t-1] + u[i,t]",
        "x[i,t] = x[i,t-1] + v[i,t] + ma * v[i,t+1]",
        "y[i,t] = slope * x[i,t] + z[i,t]",
    )
    grid = {"spread": [1, 2], "ma": [0, 0.5], "first": [0, 9], "slope": [1, 2]}
    design = design_of(dgp=dgp, grid=grid, methods={"lsdv": None}, replications=600)
    together = (
        mcframe.run(design, jobs=1, out="all").replications().query("statistic == 'lsdv.beta'")
    )
    for keys, own in together[together["statistic"] == "lsdv.beta"].groupby(list(grid)):
        alone = mcframe.run(design, set=dict(zip(grid, keys, strict=True)), out=str(keys))
        assert np.array_equal(own["value"], stored(alone, "lsdv.beta"))
