"""Generated designs, spelt in several ways, give the same figures."""

import itertools
import json
from dataclasses import dataclass

import numpy as np
import pytest
from helpers import SPURIOUS, adjusted, design_of, write_design
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import mcframe

seeded = settings(
    max_examples=12,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
METHODS = [
    {"kao": {"lags": 1}},
    {"ecm": {"method": "westerlund", "lags": "floor(2 * abs(ma))"}},
    {"pedroni": {"tests": "semiparametric"}, "westerlund": {"bootstrap": 9}},
]
folders = map(str, itertools.count())


@dataclass
class Study:
    seed: int
    sizes: dict
    # Powers of two throughout, so that 1 - c / T is exact.
    distances: list
    mas: list
    methods: dict
    level: float

    @property
    def roots(self):
        return [1 - c / 32 for c in self.distances]

    def design(self, grid, null, parameters=None, name="study"):
        measure = adjusted(**null)
        measure["rejection"]["level"] = self.level
        return design_of(
            name, seed=self.seed, replications=40, parameters=self.sizes | (parameters or {}),
            grid=grid, methods=self.methods, measure=measure,
        )  # fmt: skip

    def plain(self, with_null=True):
        return self.design({"ma": self.mas, "rho": [1] * with_null + self.roots}, {"rho": 1})

    def spellings(self, with_null):
        """Each has the cells of `plain`, in its order."""
        nulls = [{"name": "none", "rho": 1}] * with_null
        listed = [*nulls, {"name": "some", "rho": self.roots}]
        named = nulls + [{"name": f"root {n}", "rho": rho} for n, rho in enumerate(self.roots)]
        local = {"ma": self.mas, "c": [0] * with_null + self.distances}
        for cases in (listed, named):
            for null in [{"rho": 1}] + [{"case": "none"}] * with_null:
                yield self.design({"ma": self.mas, "case": cases}, null)
        for null in ({"c": 0}, {"rho": 1}):
            yield self.design(local, null, {"rho": "1 - c / 32"})


def distinct(values, most):
    return st.lists(st.sampled_from(values), min_size=1, max_size=most, unique=True)


studies = st.builds(
    Study,
    seed=st.integers(0, 2**40),
    sizes=st.fixed_dictionaries({"N": st.integers(2, 5), "T": st.integers(20, 30)}),
    distances=distinct([1, 2, 4, 8, 16], 3),
    mas=distinct([-0.5, 0, 0.25, 0.5], 2),
    methods=st.sampled_from(METHODS),
    level=st.sampled_from([0.05, 0.1, 0.25]),
)


def figures(summary):
    return summary[["value", "se", "reps", "failed"]].to_numpy().tolist()


def run(design, **options):
    return mcframe.run(design, out=next(folders), jobs=1, **options).summary


@pytest.mark.slow
@seeded
@given(studies, st.booleans())
def test_a_null_by_name_by_value_or_through_a_derived_parameter(study, with_null):
    expected = figures(run(study.plain(with_null)))
    for design in study.spellings(with_null):
        assert figures(run(design)) == expected


@pytest.mark.slow
@seeded
@given(studies, st.booleans(), st.booleans())
def test_axes_rewritten_as_cases(study, with_null, named):
    expected = figures(run(study.plain(with_null)))
    pairs = itertools.product(study.mas, [1] * with_null + study.roots)
    cases = [
        {"ma": ma, "rho": rho} | ({"name": n} if named else {}) for n, (ma, rho) in enumerate(pairs)
    ]
    assert figures(run(study.design({"both": cases}, {"rho": 1}))) == expected


@pytest.mark.slow
@seeded
@given(studies, st.data())
def test_a_design_split_by_extends(study, data):
    whole = study.plain()
    expected = run(whole)
    keys = [
        line for line in whole.read_text().splitlines(True) if line[0] != " " and "dgp" not in line
    ]
    lines = SPURIOUS.splitlines(True)[1:]
    inherited = data.draw(st.sets(st.sampled_from(keys + lines)))

    def part(in_base):
        own_keys, own_lines = (
            [n for n in group if (n in inherited) == in_base] for group in (keys, lines)
        )
        return "".join(own_keys) + "dgp: |\n" * bool(own_lines) + "".join(own_lines)

    write_design(".", text="title: base\n" + part(True), name="base")
    assert run(write_design(".", text="extends: base.yaml\n" + part(False), name="child")).equals(
        expected
    )
    # A parameter of the child wins over an axis of its parent.
    write_design(".", text=whole.read_text(), name="base")
    child = write_design(
        ".", text=f"extends: base.yaml\nparameters: {json.dumps({'ma': 0.125})}", name="child"
    )
    assert run(child).equals(run(whole, set={"ma": 0.125}))


@seeded
@given(studies, st.booleans(), st.integers(0, 5))
def test_compare_and_run(study, with_null, spelling):
    texts = [design.read_text() for design in study.spellings(with_null)]
    design = write_design(".", text=texts[spelling % len(texts)])
    expected = run(design)
    found = mcframe.compare(design, out=next(folders), jobs=1).summary
    found = found[found.statistic.str.startswith("adjusted(")]
    found["statistic"] = found.statistic.str[len("adjusted(") : -1]
    keys = list(expected.columns[: list(expected.columns).index("statistic") + 1])
    shared = expected[keys].merge(found, on=keys)
    assert figures(shared) == figures(expected)
    # All that it adds is one null for each value of ma.
    added = 0 if with_null else len(study.mas) * expected.statistic.nunique()
    assert len(found) == len(expected) + added


@pytest.mark.slow
@seeded
@given(studies, st.sampled_from([np.int64, np.int32, np.uint8, np.float64]), st.integers(1, 250))
def test_numpy_numbers_in_place_of_pythons(study, whole, replication):
    design = study.plain()
    plain = {"seed": 7, "set": {"N": 3, "ma": study.mas}}
    numpy = {"seed": whole(7), "set": {"N": whole(3), "ma": np.array(study.mas, np.float32)}}
    assert mcframe.sample(design, replication=whole(replication), **numpy).equals(
        mcframe.sample(design, replication=replication, **plain)
    )
    first = mcframe.compare(
        design,
        {"kao": {"lags": 1}},
        null={"rho": 1},
        level=0.25,
        reps=30,
        precision=0.5,
        max_reps=60,
        **plain,
    )
    second = mcframe.compare(
        design, {"kao": {"lags": np.int64(1)}}, null={"rho": whole(1)}, level=np.float32(0.25),
        reps=whole(30), precision=np.float32(0.5), max_reps=whole(60), jobs=np.int64(1), **numpy,
    )  # fmt: skip
    assert (second.folder, second.computed, second.report()) == (first.folder, 0, first.report())
