"""The order of a process's variables, and what is worked out only once."""

import pickle

from mcframe.dgp import process as process_module
from mcframe.dgp.binding.build import build_process
from mcframe.dgp.equations import parse_equations
from mcframe.dgp.model import ProcessModel
from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.simulation.block import Simulation
from mcframe.errors import Location

# a, b and c form two cycles that share b.
LINES = (
    "y[i,t] = 2 * a[i,t] + w[i,t]",
    "a[i,t] = b[i,t-1] + u[i,t]",
    "b[i,t] = 0.1 * a[i,t] + 0.1 * c[i,t-1]",
    "c[i,t] = b[i,t]",
    "w[i,t] = w[i,t-1] + u[i,t]",
    "u[i,t] ~ normal(0, 1)",
)


def example():
    equations = parse_equations((line, Location("")) for line in LINES)
    return build_process(ProcessModel(equations), {"N": 2, "T": 5}, 1)


def test_cycles_that_share_a_variable_are_one_group():
    groups = [("".join(v.name for v in g.variables), g.recursive) for g in example().groups]
    assert groups == [("u", False), ("w", True), ("abc", True), ("y", False)]


def test_a_variable_needs_its_whole_cycle_and_nothing_that_uses_it():
    assert list(example().only(["c"]).variables) == ["a", "b", "c", "u"]


def test_a_worker_does_not_work_out_the_signatures_again(monkeypatch):
    copy = pickle.loads(pickle.dumps(example().only(["y"])))
    expected = example().signatures
    monkeypatch.delattr(process_module, "digest")
    assert copy.signatures == expected


def test_an_equation_is_examined_once_for_all_blocks(monkeypatch):
    process, examined = example(), []
    monkeypatch.setattr(process_module, "is_arithmetic", examined.append)
    for block in range(3):
        Simulation(process, BlockDraws(1, 2, 5, block))
    assert examined == [process.variables["y"].right]
