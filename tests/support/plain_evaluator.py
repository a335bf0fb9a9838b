"""The equation language as the manual states it, one number at a time.

It shares the parser and the standard draws with the package, and nothing else.
"""

import math
import operator
from functools import cache

import numpy as np

from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.terms import Shock
from mcframe.expressions.syntax import Indexed, Name, Number, mentioned_names, parse_equation

FUNCTIONS = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "**": operator.pow, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "==": operator.eq, "!=": operator.ne, "abs": abs, "min": min, "max": max, "mod": operator.mod,
    **{name: getattr(math, name) for name in ("sqrt", "exp", "log", "floor", "ceil", "sin", "cos")},
}  # fmt: skip
# The generator of the standard draw, and the variable from that draw and the arguments.
LAWS = {
    "normal": ("standard_normal", lambda z, mean, sd: mean + sd * z),
    "lognormal": ("standard_normal", lambda z, mean, sd: math.exp(mean + sd * z)),
    "laplace": ("laplace", lambda z, mean, scale: mean + scale * z),
    "exponential": ("standard_exponential", lambda z, mean: mean * z),
    "uniform": ("random", lambda u, low, high: low + (high - low) * u),
    "bernoulli": ("random", lambda u, p: u < p),
    "sign": ("random", lambda u: -1 if u < 0.5 else 1),
    "choice": ("random", lambda u, *items: items[int(u * len(items))]),
}


class PlainEvaluator:
    """`sizes` has each letter's last value, `given` the parameters, and `data` each column's keys
    and numbers."""

    def __init__(self, lines, sizes, given, data, burn_in, seed, replication):
        self.sizes, self.given, self.data, self.first = sizes, given, data, 1 - burn_in
        self.draws, self.replication = BlockDraws(seed, sizes["i"], sizes["t"], 0), replication
        self.equations, self.starts = {}, {}
        for target, drawn, right, fixed in map(parse_equation, lines):
            indexes = getattr(target, "indexes", ())
            letters = [index.name if isinstance(index, Name) else "t" for index in indexes]
            periods = [self.term(index, {}) for index in indexes if not isinstance(index, Name)]
            place = self.starts if periods else self.equations
            place[(target.name, *periods)] = letters, drawn, right, fixed
        self.value, self.matrix = cache(self.value), cache(self.matrix)

    def recursive(self, name):
        found, waiting = set(), [name]
        while waiting:
            new = {
                n
                for n in mentioned_names(self.equations[waiting.pop(),][2])
                if (n,) in self.equations
            }
            waiting += new - found
            found |= new
        return name in found

    def value(self, name, position, as_argument=False):
        if name in self.data:
            letters, numbers = self.data[name]
            at = dict(zip(letters, position, strict=True))
            return 0 if at.get("t", 1) < 1 else numbers[tuple(p - 1 for p in position)]
        letters, drawn, right, fixed = self.equations[name,]
        at, label = dict(zip(letters, position, strict=True)), name
        if early := at.get("t", self.first) < self.first:
            period = at["t"] - self.first + 1
            has_starts = any(key[0] == name for key in self.starts)
            if (name, period) in self.starts:
                _, drawn, right, fixed = self.starts[name, period]
                del at["t"]
                label = f"{name}@{period:g}"
            elif self.recursive(name) or not (drawn or (as_argument and not has_starts)):
                return 0
        if not drawn:
            return self.term(right, at, early)
        if right.function == "period":
            letters, numbers = self.data[right.arguments[0].name]
            return 1 + int(
                self.standard(label, "random", fixed, at) * numbers.shape[letters.index("t")]
            )
        generator, law = LAWS[right.function]
        arguments = [self.term(argument, at, early) for argument in right.arguments]
        return float(law(self.standard(label, generator, fixed, at), *arguments))

    def standard(self, name, generator, fixed, at):
        further = {letter: size for letter, size in self.sizes.items() if letter not in "tkji"}
        layout = {
            "t": 1,
            **further,
            "k": self.sizes["k"],
            "j": self.sizes["j"],
            "@": 1,
            "i": self.sizes["i"],
        }
        t = at.get("t", 1)
        block = self.draws.get(Shock(name, tuple(at), generator, (), fixed), layout, t, t + 1)
        where = at | {"t": 1, "@": 1 if fixed else self.replication}
        return block[tuple(where.get(letter, 1) - 1 for letter in layout)]

    def term(self, node, at, early=False):
        if isinstance(node, Number):
            return node.value
        if isinstance(node, Name | Indexed):
            position = tuple(int(self.term(i, at, early)) for i in getattr(node, "indexes", ()))
            if node.name in at:
                return at[node.name]
            if node.name in self.given:
                return np.array(self.given[node.name])[tuple(p - 1 for p in position)].item()
            same_period = Name("t") in getattr(node, "indexes", ())
            return self.value(node.name, position, early and same_period)
        first, last = node.arguments[0], node.arguments[-1]
        if node.function in ("sum", "mean"):
            count = self.sizes[first.name]
            total = sum(self.term(last, at | {first.name: p}, early) for p in range(1, count + 1))
            return total if node.function == "sum" else total / count
        if node.function in ("cholesky", "inverse"):
            pair = ("i", "j") if "j" in at else ("m", "n")
            rest = tuple((letter, p) for letter, p in at.items() if letter not in pair)
            return self.matrix(node, pair, rest)[at[pair[0]] - 1, at[pair[1]] - 1]
        if node.function == "fractional":
            order, weight, total = self.term(last, at), 1, 0
            for lag in range(at["t"] - self.first + 1):
                total += weight * self.term(first, at | {"t": at["t"] - lag})
                weight *= (lag + order) / (lag + 1)
            return total
        return float(FUNCTIONS[node.function](*(self.term(a, at, early) for a in node.arguments)))

    def matrix(self, node, pair, rest):
        span = range(1, self.sizes[pair[0]] + 1)
        entries = [
            [self.term(node.arguments[0], dict(rest) | {pair[0]: a, pair[1]: b}) for b in span]
            for a in span
        ]
        return np.linalg.inv(entries) if node.function == "inverse" else np.linalg.cholesky(entries)
