"""The fast simulator against the plain evaluator, on seeded random systems of equations."""

import itertools
import random
from pathlib import Path

import numpy as np
import pytest
from helpers import design_of, equations
from plain_evaluator import PlainEvaluator

import mcframe
from mcframe.dgp.simulation import block, evaluation, recursion

SHAPES = ["it", "it", "ti", "t", "tm", "itm", "itk", "mit", "ijt", "tmn"]
STEADY = ["", "i", "m", "im", "ij", "nm", "k"]
ALIKE = {"i": "ij", "j": "ij", "m": "mn", "n": "mn", "k": "k"}
LAST = {"i": "N", "j": "N", "m": "r", "n": "r", "k": "K"}
LISTS = {"slope": "i", "A": "mn", "season": "k"}
COLUMNS = {"weight": "i", "path": "it", "W": "ij"}


class System:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        units, factors = rng.randint(1, 4), rng.randint(1, 3)
        self.sizes = {
            "t": rng.randint(3, 6),
            "i": units,
            "j": units,
            "m": factors,
            "n": factors,
            "k": rng.randint(1, 2),
        }
        numbers, sizes = np.random.default_rng(seed), self.sizes
        self.given = {
            "N": units,
            "T": sizes["t"],
            "K": sizes["k"],
            "r": factors,
            "a": 0.3,
            "off": 0,
        }
        self.given |= {
            n: numbers.uniform(-1, 1, [sizes[a] for a in axes]).tolist()
            for n, axes in LISTS.items()
        }
        self.data = {
            name: (axes, numbers.normal(size=[sizes[a] + 20 * (a == "t") for a in axes]))
            for name, axes in COLUMNS.items()
        }
        self.burn_in, self.lines = rng.choice([0, 0, 2]), []
        # Each variable so far: its axes, and whether it differs between replications.
        self.known, self.feeding, self.constant = {}, {}, False
        self.define("date", "t", "~ period(path)")
        for number in range(rng.randint(2, 4)):
            self.draw(f"e{number}", rng.choice(SHAPES + STEADY))
        self.matrices()
        for number in range(rng.randint(2, 4)):
            rng.choice([self.plain, self.plain, self.recursion, self.recursion, self.draw])(
                f"v{number}", rng.choice(SHAPES)
            )

    def define(self, name, axes, right, time="t"):
        indexes = ",".join(axes).replace("t", str(time))
        self.lines.append(f"{name}[{indexes}] {right}" if axes else f"{name} {right}")
        self.known[name] = axes

    def draw(self, name, axes):
        fixed = name[0] == "e" and self.rng.random() < 0.3

        def argument():
            return "a" if fixed else self.term(axes, 1, whole_series=False)

        right = self.rng.choice([
            f"normal({argument()}, 1 + abs({argument()}))", f"laplace({argument()}, a)",
            f"uniform(-2, abs({argument()}))", "exponential(a)", f"lognormal(sin({argument()}), a)",
            "sign()", "bernoulli(a)", "choice(-1, a, 2)",
        ])  # fmt: skip
        self.define(name, axes, f"~ {right}" + " fixed" * fixed)

    def matrices(self):
        for name, (a, b) in (("L", "ij"), ("C", "mn")):
            regular = f"inverse(9 * ({a} == {b}) + sin({self.term(a + b, 2)}))"
            positive = f"cholesky((0.5 + a * sin({self.term('', 0)})) ** abs({a} - {b}))"
            self.define(name, a + b, "= " + self.rng.choice([regular, positive]))

    def plain(self, name, axes):
        self.define(name, axes, "= " + self.term(axes, 3))

    def recursion(self, name, axes):
        members = {name: axes} | (
            {name + "b": self.rng.choice(SHAPES)} if self.rng.random() < 0.6 else {}
        )
        lines = []
        for member, own in members.items():
            lag = f"{member}[{','.join(own).replace('t', 't-' + str(self.rng.randint(1, 2)))}]"
            rest = self.term(own, 2)
            if len(members) > 1 or self.rng.random() < 0.7:
                self.feeding = members
                rest += f" + sin({self.term(own, 3)})"
                self.feeding = {}
            right = f"= {self.term(own.replace('t', ''), 1)} * {lag} / 4 + {rest}"
            if self.rng.random() < 0.2:
                right = f"~ normal({right[2:]}, sqrt(1 + a * {lag} ** 2))"
            lines.append((member, own, right, self.term(own.replace("t", ""), 1)))
        for member, own, right, start in lines:
            if self.rng.random() < 0.4:
                self.define(member, own, f"= {start}", self.rng.choice([0, -1]))
            self.define(member, own, right)

    def index(self, axis, scope):
        letters = [letter for letter in ALIKE[axis] if letter in scope]
        other = self.rng.choice([letter for letter in scope if letter != "t"] or ["1"])
        if letters and self.rng.random() < 0.85:
            return self.rng.choice(letters)
        moving = [f"mod(date[t], {LAST[axis]}) + 1"] * ("t" in scope and "date" in self.known)
        return self.rng.choice(["1", LAST[axis], f"mod({other}, {LAST[axis]}) + 1", *moving])

    def reference(self, scope):
        pool = (
            self.feeding
            if self.feeding and self.rng.random() < 0.7
            else self.known | LISTS | COLUMNS
        )
        usable = [name for name, axes in pool.items() if "t" in scope or "t" not in axes]
        if not usable:
            return "a"
        name = self.rng.choice(usable)
        times = ["t-1", "t-2"] if pool is self.feeding else ["t", "t", "t-1", "t+1"]
        times += ["date[t]"] * (name == "path" and "date" in self.known)
        indexes = [self.rng.choice(times) if a == "t" else self.index(a, scope) for a in pool[name]]
        return f"{name}[{','.join(indexes)}]" if indexes else name

    def term(self, scope, depth, whole_series=True):
        rng = self.rng
        if depth == 0:
            return rng.choice(
                [self.reference(scope)] * 6 + ["0.7", "a", "off", *(f"{s} / 5" for s in scope)]
            )

        def part(letters=""):
            return f"({self.term(scope + letters, rng.randrange(depth), whole_series)})"

        forms = [
            lambda: f"{part()} {rng.choice('+-**')} {part()}",
            lambda: f"{part()} / (2 + {rng.choice(['sin', 'cos'])}{part()})",
            lambda: f"{part()} {rng.choice(['<', '<=', '>', '>=', '==', '!='])} {part()} + 0.0123",
            lambda: f"{rng.choice(['min', 'max'])}({part()}, {part()}, {part()})",
            lambda: f"{rng.choice(['sqrt', 'log'])}(1 + abs{part()})",
            lambda: f"{rng.choice(['floor', 'ceil'])}({part()} + 0.0123)",
            lambda: f"exp(-{part()} ** 2) + (1 + abs{part()}) ** {rng.choice(['0.5', 'a'])}",
            lambda: f"mod({part()} + 0.0123, {rng.choice([0.77, -1.31])})",
        ]
        for letter in (
            letter
            for letter in "ijmnk"
            if letter not in scope and (letter != "i" or "j" not in scope)
        ):
            forms += [
                lambda s=letter: f"{rng.choice(['sum', 'mean'])}({s}, {part(s)})",
                lambda s=letter: f"sum({s}, {part(s)} * {self.reference(scope + s)} / 3)",
            ]
        if "i" in scope and "t" in scope and "j" not in scope and "L" in self.known:
            matrix = rng.choice(["L[i,j]", "W[j,i]"])
            forms += [lambda: f"sum(j, {matrix} * {self.reference('jt')})"] * 3
        if "t" in scope and "m" not in scope:
            forms.append(lambda: f"sum(m, A[m,1] * {self.reference(scope).replace('t-1', 't-m')})")
        if whole_series and not self.feeding:
            forms.append(
                lambda: f"{rng.choice(['sum', 'mean'])}(t, {part('t' * ('t' not in scope))})"
            )
            if "t" in scope:
                order = self.term(scope.replace("t", ""), 0)
                forms.append(lambda: f"fractional({part()}, sin({order}))")
        return f"({rng.choice(forms)()})"

    def design(self):
        for name, (axes, numbers) in self.data.items():
            rows = [
                f"{','.join(str(p + 1) for p in at)},{value!r}"
                for at, value in zip(
                    np.ndindex(numbers.shape), numbers.ravel().tolist(), strict=True
                )
            ]
            head = ",".join({"i": "unit", "t": "time"}.get(a, a) for a in axes)
            self.rng.shuffle(rows)
            Path(f"{name}.csv").write_text("\n".join([f"{head},{name}", *rows]))
        return design_of(
            dgp=equations(*self.rng.sample(self.lines, len(self.lines))), parameters=self.given,
            indexes={"m": "r", "n": "r"}, data=[f"{name}.csv" for name in self.data],
            burn_in=self.burn_in,
        )  # fmt: skip


def compare_with_plain(seed):
    system = System(seed)
    frame = mcframe.sample(system.design(), seed=seed, replication=7)
    plain = PlainEvaluator(
        system.lines, system.sizes, system.given, system.data, system.burn_in, seed, 7
    )
    for name, axes in system.known.items():
        further = [axis for axis in axes if axis not in "it"]
        for numbers in itertools.product(*(range(1, system.sizes[axis] + 1) for axis in further)):
            places = (
                dict(zip(further, numbers, strict=True), i=i, t=t)
                for i, t in zip(frame.unit, frame.time, strict=True)
            )
            expected = [plain.value(name, tuple(at[axis] for axis in axes)) for at in places]
            found = frame[name + "_".join(map(str, numbers))]
            np.testing.assert_allclose(
                found, expected, 1e-8, 1e-9, err_msg="\n".join([name, *system.lines])
            )


@pytest.mark.quick_cases(30)
@pytest.mark.parametrize("seed", range(100))
def test_a_random_system(seed):
    compare_with_plain(seed)


@pytest.mark.quick_cases(30)
@pytest.mark.parametrize("seed", range(100, 130))
def test_a_random_system_by_the_routes_that_large_panels_take(seed, monkeypatch):
    for module in (evaluation, recursion):
        monkeypatch.setattr(module, "WHOLE_SUM", 0)
    compare_with_plain(seed)


@pytest.mark.slow
def test_the_systems_reach_every_operation_and_both_ways_to_run_a_recursion(monkeypatch):
    codes, ways = set(), set()
    run, begin = recursion.run_operations, block.Simulation._begin

    def watched(memory, operations, *rest):
        codes.update(operation.code for operation in operations)
        run(memory, operations, *rest)

    def begun(self, variable, array, *rest):
        if variable.name in variable.needs:
            ways.add(array.base is None)
        begin(self, variable, array, *rest)

    monkeypatch.setattr(recursion, "run_operations", watched)
    monkeypatch.setattr(block.Simulation, "_begin", begun)
    for seed in range(100):
        mcframe.sample(System(seed).design())
    assert codes == set(range(recursion.ops.MIX_EACH + 1))
    assert ways == {True, False}
