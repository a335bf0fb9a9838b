"""The lines of a `dgp` block as equations, before any parameter has a value."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from mcframe.errors import InputError, Location, located
from mcframe.expressions.functions import evaluate_constant
from mcframe.expressions.syntax import LOOKALIKES, Indexed, Name, Node, parse_equation

MAX_EQUATIONS = 500
MAX_SHIFT = 1_000
LETTERS = ("i", "j", "t", "k")
LEFT_INDEXES = (
    "on the left, an index is i, j, t, k or one of `indexes`, or a starting period such as 0 or -1"
)

Line = tuple[str, Location]


@dataclass(frozen=True)
class Equation:
    """`axes` are the index letters on the left. A starting value such as z[i,0] has its
    `period`, and 't' stands in `axes` where that number stood."""

    name: str
    axes: tuple[str, ...]
    period: int | None
    drawn: bool
    right: Node
    text: str
    where: Location
    fixed: bool = False

    @property
    def key(self) -> str:
        return start_name(self.name, self.period)

    @property
    def left(self) -> str:
        if self.name.startswith("@"):
            return self.name[1:]
        return indexed_name(self.name, self.axes, "t" if self.period is None else self.period)


def indexed_name(name: str, axes: Sequence[str], time: int | str = "t") -> str:
    """As an equation spells it: y[i,t], or y[i,0] at another `time`."""
    indexes = ",".join(str(time) if axis == "t" else axis for axis in axes)
    return f"{name}[{indexes}]" if axes else name


def start_name(name: str, period: int | None) -> str:
    """Starting values are variables of their own, under a name that no user can write."""
    return name if period is None else f"{name}@{period}"


def _statements(lines: Iterable[Line]) -> Iterator[tuple[str, str, Location]]:
    """Each equation's code, its text with comments, and its first line. An equation goes on
    while a bracket is open, or an operator ends one line or starts the next."""
    code, text, where = "", "", Location("")
    for line, location in lines:
        part = line.partition("#")[0].translate(LOOKALIKES).strip()
        if not part:
            continue
        unclosed = code.count("(") > code.count(")") and not _starts_equation(part)
        if code and (unclosed or code[-1] in "+-*/,=" or part[0] in "+-*/"):
            code, text = f"{code} {part}", f"{text}\n{line}"
            continue
        if code:
            yield code, text, where
        code, text, where = part, line, location
    if code:
        yield code, text, where


def _starts_equation(code: str) -> bool:
    for comparison in ("==", "<=", ">=", "!="):
        code = code.replace(comparison, "")
    return "=" in code or "~" in code


def _left_side(target: Name | Indexed) -> tuple[tuple[str, ...], int | None]:
    if isinstance(target, Name):
        return (), None
    axes = []
    period = None
    for index in target.indexes:
        if isinstance(index, Name):
            axes.append(index.name)
            continue
        try:
            value = evaluate_constant(index, {})
        except InputError:
            value = 1
        if not (-MAX_SHIFT <= value <= 0 and value == int(value)):
            raise InputError(LEFT_INDEXES)
        axes.append("t")
        period = int(value)
    if len(set(axes)) < len(axes):
        raise InputError("an index appears twice on the left")
    if "j" in axes and "i" not in axes:
        raise InputError("j is the second unit of a matrix [i,j]: index a vector by i")
    return tuple(axes), period


def parse_equations(lines: Iterable[Line]) -> tuple[Equation, ...]:
    equations: dict[str, Equation] = {}
    for code, text, where in _statements(lines):
        with located(where):
            if len(equations) == MAX_EQUATIONS:
                raise InputError(f"a design can have at most {MAX_EQUATIONS} equations")
            target, drawn, right, fixed = parse_equation(code)
            if target.name in (*LETTERS, "N", "T"):
                raise InputError(f"'{target.name}' is reserved, and cannot name a variable")
            equation = Equation(target.name, *_left_side(target), drawn, right, text, where, fixed)
            if earlier := equations.get(equation.key):
                raise InputError(f"'{target.name}' is defined twice; first at {earlier.where}")
        equations[equation.key] = equation
    return tuple(equations.values())


def overlay_equations(
    base: Sequence[Equation], changes: Sequence[Equation]
) -> tuple[Equation, ...]:
    """Each of `changes` replaces the equation of the same variable, or else is added."""
    return tuple({equation.key: equation for equation in (*base, *changes)}.values())
