"""Text to expression trees. The tree has four kinds of node, and nothing is ever `eval`ed."""

import re
from dataclasses import dataclass
from typing import Any

from mcframe.errors import InputError

MAX_DEPTH = 100
MAX_CHARACTERS = 5_000


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Indexed:
    name: str
    indexes: tuple["Node", ...]


@dataclass(frozen=True)
class Call:
    """A function or an operator."""

    function: str
    arguments: tuple[Any, ...]  # Nodes as parsed; a DGP's terms once they are bound.


Node = Number | Name | Indexed | Call
# The function of a Call that stands for [a, b, c].
LIST = "[...]"

# What a word processor or a PDF leaves in pasted mathematics.
LOOKALIKES = str.maketrans(
    {
        "−": "-",
        "–": "-",
        "‐": "-",
        "‑": "-",
        "×": "*",
        "·": "*",
        "∗": "*",
        "∼": "~",
        "≤": "<=",
        "≥": ">=",
    }
)
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
NAME = r"[^\W\d]\w*"
TOKEN = re.compile(rf"\s*({NUMBER}|{NAME}(?:\.{NAME}){{0,2}}|\*\*|[<>=!]=|\S)")
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
PRECEDENCE = dict.fromkeys(COMPARISONS, 1) | {"+": 2, "-": 2, "*": 3, "/": 3, "**": 5}
SIGN_PRECEDENCE = 4
HINTS = {
    "^": " Write powers as **.",
    "=": " Compare with ==.",
    "%": " Write a remainder as mod(a, b).",
    ";": " Put one equation on a line.",
    **dict.fromkeys(("and", "&"), " Conditions are 0 or 1, so 'a and b' is (a) * (b)."),
    **dict.fromkeys(("or", "|"), " Conditions are 0 or 1, so 'a or b' is max(a, b)."),
    **dict.fromkeys(("not", "!"), " Conditions are 0 or 1, so 'not a' is 1 - (a)."),
    **dict.fromkeys(("if", "else", "?"), " Write a choice as (c) * a + (1 - (c)) * b."),
}


def canonical_text(node: Node) -> str:
    """One spelling of a tree, with operators as functions."""
    if isinstance(node, Number):
        return repr(node.value)
    if isinstance(node, Name):
        return node.name
    if isinstance(node, Indexed):
        return f"{node.name}[{','.join(map(canonical_text, node.indexes))}]"
    return f"{node.function}({','.join(map(canonical_text, node.arguments))})"


def mentioned_names(node: Node) -> set[str]:
    """Every name in an expression, but those of functions."""
    if isinstance(node, Number):
        return set()
    if isinstance(node, Name):
        return {node.name}
    if isinstance(node, Indexed):
        return {node.name}.union(*map(mentioned_names, node.indexes))
    return set().union(*map(mentioned_names, node.arguments))


class Parser:
    """Precedence climbing. Each method returns a node and its depth."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"an expression can have at most {MAX_CHARACTERS:,} characters")
        self.tokens = TOKEN.findall(text.translate(LOOKALIKES).rstrip())[::-1]
        self.open = 0
        self.last_name = ""

    @property
    def next(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def unexpected(self, wanted: str) -> InputError:
        if not self.next:
            return InputError(f"the line ends where {wanted} should follow")
        hint = HINTS.get(self.next, "")
        if not hint and "operator" in wanted and re.match(r"[\w(]", self.next):
            hint = HINTS.get(self.last_name, " Is a * missing?")
        return InputError(f"found {self.next[:40]!r} where {wanted} should be.{hint}")

    def expect(self, token: str, wanted: str) -> None:
        if self.next != token:
            raise self.unexpected(wanted)
        if token:
            self.tokens.pop()

    def expression(self, weakest: int = 1) -> tuple[Node, int]:
        self.open += 1
        self.limit(self.open)
        node, depth = self.operand()
        while PRECEDENCE.get(self.next, 0) >= weakest:
            operator = self.tokens.pop()
            binds = SIGN_PRECEDENCE if operator == "**" else PRECEDENCE[operator] + 1
            right, right_depth = self.expression(binds)
            if operator in COMPARISONS and self.next in COMPARISONS:
                raise InputError("comparisons cannot be chained: write (a < b) * (b < c)")
            node, depth = Call(operator, (node, right)), self.limit(max(depth, right_depth) + 1)
        self.open -= 1
        return node, depth

    def limit(self, depth: int) -> int:
        if depth > MAX_DEPTH:
            raise InputError(f"an expression can be at most {MAX_DEPTH} deep: split it in two")
        return depth

    def operand(self) -> tuple[Node, int]:
        if self.next in ("+", "-"):
            sign = Number(1.0 if self.tokens.pop() == "+" else -1.0)
            node, depth = self.expression(SIGN_PRECEDENCE)
            return Call("*", (sign, node)), self.limit(depth + 1)
        if self.next == "(":
            self.tokens.pop()
            inner = self.expression()
            self.expect(")", "an operator or ')'")
            return inner
        if self.next == "[":
            self.tokens.pop()
            nodes, depth = self.items("]")
            return Call(LIST, nodes), depth
        if re.fullmatch(NUMBER, self.next):
            return Number(float(self.tokens.pop())), 1
        if not re.match(NAME, self.next):
            raise self.unexpected("a number or a name")
        name = self.last_name = self.tokens.pop()
        if self.next not in ("(", "["):
            return Name(name), 1
        closing = ")" if self.tokens.pop() == "(" else "]"
        nodes, depth = self.items(closing)
        return (Call(name, nodes) if closing == ")" else Indexed(name, nodes)), depth

    def items(self, closing: str) -> tuple[tuple[Node, ...], int]:
        items = [] if self.next == closing == ")" else [self.expression()]
        while self.next == ",":
            self.tokens.pop()
            items.append(self.expression())
        self.expect(closing, f"an operator, ',' or '{closing}'")
        depth = self.limit(1 + max((depth for _, depth in items), default=0))
        return tuple(node for node, _ in items), depth


def parse_expression(text: str) -> Node:
    parser = Parser(text)
    node, _ = parser.expression()
    parser.expect("", "an operator or the end")
    return node


def parse_equation(text: str) -> tuple[Name | Indexed, bool, Node, bool]:
    """The left side, whether it is drawn (~) rather than defined (=), the right side, and
    whether the word `fixed` follows."""
    parser = Parser(text)
    target, _ = parser.operand()
    if not isinstance(target, Name | Indexed) or "." in target.name:
        raise InputError("an equation starts with a variable, such as y[i,t]")
    drawn = parser.next == "~"
    parser.expect("~" if drawn else "=", "'=' or '~'")
    right, _ = parser.expression()
    fixed = parser.next == "fixed"
    if fixed:
        if not drawn:
            raise InputError("'fixed' follows a draw, as in a[i] ~ normal(0, 1) fixed")
        parser.tokens.pop()
    parser.expect("", "an operator or the end")
    return target, drawn, right, fixed
