"""Expressions in the columns of a user's data: the designs' grammar, with texts, `and`, `or`,
`not` and `in`, and with names that may hold any character."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce

from mcframe.errors import InputError
from mcframe.expressions.syntax import (
    COMPARISONS,
    NAME,
    NUMBER,
    PRECEDENCE,
    Call,
    Name,
    Node,
    Number,
    Parser,
)

QUOTED = r"""`[^`]*`|'(?:[^']|(?<=\w)'(?=\w))*'|"[^"]*"|[‘“][^’”]*[’”]"""
SPELLINGS = {"&": "and", "|": "or", "!": "not", "=": "==", "AND": "and", "OR": "or", "NOT": "not"}
# Stata's L.x, L2.x, F.x and D.x.
STATA_PREFIX = r"[LFD][0-9]?\."
# A period without quotation marks, which is no number and must not be taken for arithmetic:
# 2001-03-01, 1/3/2001, 2001-03, 2001q1, 2001:1 and 01mar2001. 2001-10 could be a subtraction.
BARE_PERIOD = (
    r"(?<![\w.])(?:"
    r"[12][0-9]{3}(?P<mark>[-/.])[0-9]{1,2}(?P=mark)[0-9]{1,2}(?:[ T][0-9]{1,2}(?::[0-9]{2})+)?"
    r"|[0-9]{1,2}(?P<other_mark>[-/.])[0-9]{1,2}(?P=other_mark)(?:[12][0-9]{3}|[0-9]{2})"
    r"|[12][0-9]{3}(?:[-/]0[0-9]|:[0-9]{1,2}|-?[hqmw][0-9]{1,2})"
    r"|0[0-9][-/][12][0-9]{3}|[0-9]{1,2}[a-z]{3}[12][0-9]{3}"
    r")(?![\w.])"
)
YEAR_AND_ZERO = r"(?<![\w.])[12][0-9]{3}\.0+(?![\w.])"


class DecimalYear(Number):
    """Typed as 1992.0. Among periods such as 1992.25 that is one quarter, where 1992 is four."""


@dataclass(frozen=True)
class QuotedText:
    value: str


Term = Node | QuotedText


class _ConditionParser(Parser):
    def __init__(self, text: str) -> None:
        super().__init__(text.replace("&&", "&").replace("||", "|"))
        self.tokens = [SPELLINGS.get(token, token) for token in self.tokens]

    def expression(self, weakest: int = 1) -> tuple[Node, int]:
        return self._joined("or") if weakest == 1 else super().expression(weakest)

    def _joined(self, word: str) -> tuple[Node, int]:
        def part() -> tuple[Node, int]:
            return self._joined("and") if word == "or" else self._condition()

        node, depth = part()
        while self.next == word:
            self.tokens.pop()
            right, right_depth = part()
            node, depth = Call(word, (node, right)), self.limit(max(depth, right_depth) + 1)
        return node, depth

    def _comparisons(self) -> tuple[Node, int]:
        """`a <= b <= c` means `a <= b and b <= c`."""
        arithmetic = PRECEDENCE["+"]
        left, depth = super().expression(arithmetic)
        links: list[Node] = []
        while self.next in COMPARISONS:
            operator = self.tokens.pop()
            right, right_depth = super().expression(arithmetic)
            links.append(Call(operator, (left, right)))
            left, depth = right, self.limit(max(depth, right_depth) + 1)
        if not links:
            return left, depth
        return reduce(lambda before, link: Call("and", (before, link)), links), depth

    def _condition(self) -> tuple[Node, int]:
        negated = False
        while self.next == "not":
            self.tokens.pop()
            negated = not negated
        node, depth = self._comparisons()
        if self.tokens[-2:] == ["in", "not"]:
            self.tokens.pop()
            negated = not negated
        if self.next == "in":
            self.tokens.pop()
            closing = "]" if self.next == "[" else ")"
            self.expect("[" if closing == "]" else "(", "a list such as ('A', 'B')")
            choices, inner = self.items(closing)
            node, depth = Call("in", (node, *choices)), max(depth, inner) + 1
        return (Call("not", (node,)), depth + 1) if negated else (node, depth)


def _masked(text: str, known: Iterable[str]) -> tuple[str, dict[str, str]]:
    """With a plain word for each quotation, each bare period, and each known name that the
    grammar would split."""
    folded = text.casefold()
    masks: dict[str, str] = {}
    odd = [
        name
        for name in known
        if name.casefold() in folded
        and re.search(r"[^\W\d]", name)
        and not re.fullmatch(f"{NAME}|{NUMBER}", name)
    ]

    def mask(match: re.Match[str]) -> str:
        prefix = match.groupdict().get("prefix") or ""
        word = f"_quoted{len(masks)}_"
        masks[word] = match[0].removeprefix(prefix)
        return prefix + word

    patterns = [QUOTED]
    if re.search(r"[<>=≤≥]|\bin\b", text):
        patterns += [BARE_PERIOD, YEAR_AND_ZERO]
    if odd:
        names = "|".join(map(re.escape, sorted(odd, key=len, reverse=True)))
        # No part of a longer name, and no function. A column may itself be called D.x.
        patterns.insert(0, rf"(?<![\w.])(?P<prefix>{STATA_PREFIX})??(?:{names})(?![\w.(])")
    masked = re.sub("|".join(patterns), mask, text, flags=re.IGNORECASE)
    return masked, masks


def _split_outside_brackets(masked: str, separator: str) -> list[str]:
    items = [""]
    depth = 0
    for piece in re.split(f"({separator})", masked):
        if depth <= 0 and re.fullmatch(separator, piece):
            items.append("")
            continue
        items[-1] += piece
        depth += sum(map(piece.count, "([")) - sum(map(piece.count, ")]"))
    return items


def _as_typed(items: Iterable[str], masks: Mapping[str, str]) -> list[str]:
    typed = (re.sub(r"_quoted\d+_", lambda m: masks.get(m[0], m[0]), item) for item in items)
    return [item.strip() for item in typed if item.strip()]


def split_list(text: str, known: Iterable[str]) -> list[str]:
    """At the commas that are in no name, quotation or bracket."""
    masked, masks = _masked(text, known)
    return _as_typed(_split_outside_brackets(masked, ","), masks)


def split_conditions(text: str, known: Iterable[str]) -> list[str]:
    """The parts of a condition that must each hold."""
    masked, masks = _masked(text, known)
    if len(_split_outside_brackets(masked, r"\bor\b|\bOR\b|\|+")) > 1:
        return [text]
    return _as_typed(_split_outside_brackets(masked, r"\band\b|\bAND\b|&+"), masks)


def _shift(node: Node) -> float:
    """How many periods back t, t-1 or t+1 lies."""
    match node:
        case Name("t"):
            return 0
        case Call("-" | "+" as sign, (Name("t"), Number(value))):
            return value if sign == "-" else -value
    raise InputError("write a lag as lag(x, 2) or x[t-2]")


def _unmasked(node: Node, masks: Mapping[str, str]) -> Term:
    if isinstance(node, Number):
        return node
    if isinstance(node, Call):
        return Call(node.function, tuple(_unmasked(part, masks) for part in node.arguments))
    if not isinstance(node, Name):
        if node.indexes[:-1] not in ((), (Name("i"),)):
            raise InputError("write a lag as lag(x, 2) or x[t-2]")
        return Call("lag", (_unmasked(Name(node.name), masks), Number(_shift(node.indexes[-1]))))
    if typed := masks.get(node.name):
        if re.fullmatch(BARE_PERIOD, typed, re.IGNORECASE):
            return QuotedText(typed)
        if re.fullmatch(YEAR_AND_ZERO, typed):
            return DecimalYear(float(typed))
        if not re.fullmatch(QUOTED, typed):
            return Name(typed)
        return Name(typed[1:-1]) if typed[0] == "`" else QuotedText(typed[1:-1])
    if stata := re.fullmatch(r"([LFD])([0-9]?)\.(.+)", node.name, re.IGNORECASE):
        inner, order = _unmasked(Name(stata[3]), masks), int(stata[2] or 1)
        if stata[1] in "Dd":
            return reduce(lambda term, _: Call("diff", (term,)), range(order), inner)
        return Call("lag" if stata[1] in "Ll" else "lead", (inner, Number(order)))
    return node


def parse_column_expression(text: str, known: Iterable[str]) -> Term:
    masked, masks = _masked(text, known)
    parser = _ConditionParser(masked)
    node, _ = parser.expression()
    parser.expect("", "an operator or the end")
    return _unmasked(node, masks)


def names_in(term: Term) -> list[str]:
    if isinstance(term, Call):
        return list(dict.fromkeys(name for part in term.arguments for name in names_in(part)))
    return [term.name] if isinstance(term, Name) else []


def with_names_replaced(term: Term, replacements: Mapping[str, str]) -> Term:
    if isinstance(term, Call):
        parts = (with_names_replaced(part, replacements) for part in term.arguments)
        return Call(term.function, tuple(parts))
    return Name(replacements.get(term.name, term.name)) if isinstance(term, Name) else term
