"""Whether a method gives on a worker what it gives in this process."""

from contextlib import closing

import numpy as np

from mcframe.dgp.binding.build import build_process
from mcframe.dgp.equations import parse_equations
from mcframe.dgp.model import ProcessModel
from mcframe.engine.local_workers import run_locally
from mcframe.engine.tasks import Job, MissingImport, Piece, Task, code_fingerprint
from mcframe.errors import Location, McframeError
from mcframe.methods.base import Method
from mcframe.panel import Floats, Shape
from mcframe.plugins.run_snapshots import PluginSnapshots

WALKS = (
    "u[i,t] ~ normal(0, 1)",
    "v[i,t,k] ~ normal(0, 1)",
    "y[i,t] = y[i,t-1] + u[i,t]",
    "x[i,t,k] = x[i,t-1,k] + v[i,t,k]",
)


def _statistics(method: Method, snapshots: PluginSnapshots, shape: Shape, workers: int) -> Floats:
    sizes = {"N": shape.units, "T": shape.periods, "K": max(shape.regressors, 1)}
    process = build_process(
        ProcessModel(parse_equations((line, Location("")) for line in WALKS)), sizes, 1
    )
    while True:
        job = Job("", snapshots.of(method), "y", ("x",) if shape.regressors else ())
        if snapshots.unpicklable:
            raise McframeError("it cannot be pickled")
        task = Task(code_fingerprint(), 1, 0, (Piece(process, 0, ((job, 0, 1),)),))
        with closing(run_locally(iter([task]), workers)) as results:
            (finished,) = results
        if isinstance(finished.stopped, MissingImport):
            snapshots.include(*finished.stopped)
        elif finished.stopped:
            raise finished.stopped
        else:
            return finished.chunks[0].values


def problem_on_worker(method: Method, shape: Shape) -> str | None:
    snapshots = PluginSnapshots()
    try:
        there = _statistics(method, snapshots, shape, workers=2)
        here = _statistics(method, snapshots, shape, workers=1)
    except McframeError as error:
        return (
            f"{method.name} does not travel to a worker: {str(error).partition('. It is no')[0]}."
        )
    if there.shape != here.shape or not np.allclose(there, here, 1e-9, 1e-11, equal_nan=True):
        return f"{method.name} gives another result on a worker than in this process."
    return None
