"""Labels in each output format. Text stays text; $...$ holds a small, safe part of TeX's
mathematics: Greek letters, sub- and superscripts, and accents. Anything else is shown as typed."""

import html
import re
import unicodedata
from typing import Literal, NamedTuple

Format = Literal["text", "markdown", "latex", "html"]

GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
SYMBOLS = {
    name: unicodedata.lookup(
        f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name.replace('ambda', 'amda')}"
    )
    for name in GREEK.split()
} | {"phi": "ϕ", "varphi": "φ", "le": "≤", "ge": "≥", "times": "×", "pm": "±", "infty": "∞"}
ACCENTS = {"bar": "\u0304", "hat": "\u0302", "tilde": "\u0303", "overline": "\u0305", "mathrm": ""}
SUPERSCRIPTS = dict(zip("0123456789+-abc*'/", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵃᵇᶜ*'ᐟ", strict=True))
SUBSCRIPTS = dict(zip("0123456789", "₀₁₂₃₄₅₆₇₈₉", strict=True))
LATEX_ESCAPES = (
    {c: "\\" + c for c in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}", "−": "$-$"}
    | {symbol: f"$\\{name}$" for name, symbol in SYMBOLS.items()}
)
# As in pandoc, so that "$5 and $10" is money.
MATH = re.compile(r"\$(?=\S)([^$]{1,200})(?<=\S)\$(?!\d)")
# Where a backslash keeps a line from being a list or a rule. `escape` sees to the other blocks.
BLOCK_START = re.compile(r"^(?:(?=[-+](?: |$)|-[- ]+$)|\d{1,9}(?=[.)](?: |$)))")
SURROGATE = re.compile("[\ud800-\udfff]")
UNDECODED = re.compile("[\udc80-\udcff]+")
# Most entries of a table, and the same in every format.
PLAIN_NUMBER = re.compile(r"\(?-?[0-9]+\.[0-9]+\)?( \([0-9]+\.[0-9]+\))?")
MATH_TOKEN = re.compile(r"\\[a-zA-Z]+|.")


class MathPart(NamedTuple):
    """A character or a symbol's name; or a group, script or accent with its content."""

    head: str
    content: tuple["MathPart", ...] | None = None


def _parse_part(tokens: list[str]) -> MathPart:
    token = tokens.pop()
    if token == "{":
        content = _parse_parts(tokens)
        tokens.pop()
        return MathPart("", content)
    if token in ("_", "^") or (token[0] == "\\" and token[1:] in ACCENTS):
        inner = _parse_part(tokens)
        if inner.head in ("_", "^", " "):
            raise ValueError(token)
        return MathPart(token.lstrip("\\"), (inner,))
    is_symbol = token[0] == "\\" and token[1:] in SYMBOLS
    if is_symbol or re.fullmatch(r"[A-Za-z0-9 +\-*/=<>|()'.,]", token):
        return MathPart(token.lstrip("\\"))
    raise ValueError(token)


def _parse_parts(tokens: list[str]) -> tuple[MathPart, ...]:
    parts: list[MathPart] = []
    scripts = ""
    while tokens and tokens[-1] != "}":
        parts.append(_parse_part(tokens))
        head = parts[-1].head
        scripts = scripts + head.replace("'", "^").strip() if head in ("_", "^", "'", " ") else ""
        if len(set(scripts)) < len(scripts):
            raise ValueError("double script")
    return tuple(parts)


def _parse(math: str) -> tuple[MathPart, ...] | None:
    tokens = MATH_TOKEN.findall(math)[::-1]
    try:
        parts = _parse_parts(tokens)
    except (ValueError, IndexError):
        return None
    return None if tokens else parts


def repair_surrogates(text: str) -> str:
    """Bytes of a file's name that the locale could not decode, read as UTF-8. Python keeps them
    as surrogates, which no file or font takes."""
    text = UNDECODED.sub(
        lambda found: found[0].encode("utf-8", "surrogateescape").decode("utf-8", "replace"), text
    )
    return SURROGATE.sub("\ufffd", text)


def escape(text: str, form: Format) -> str:
    if form == "latex":
        text = "".join(LATEX_ESCAPES.get(character, character) for character in text)
        # TeX would join the hyphens of a flag into a dash.
        return re.sub("-(?=-)", "-{}", text).replace("–", "--")
    if form == "markdown":
        text = re.sub(r"[\\`*|\[\]$~#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
        return html.escape(text, quote=False)
    return html.escape(text) if form == "html" else text


def _unicode_script(sign: str, text: str) -> str:
    """A subscript (_) or a superscript (^), in small characters if Unicode has them all."""
    small = SUBSCRIPTS if sign == "_" else SUPERSCRIPTS
    if set(text) <= set(small):
        return "".join(small[character] for character in text)
    return f"^({text})" if sign == "^" else text


def _render_math(parts: tuple[MathPart, ...], form: Format) -> str:
    out = ""
    for head, content in parts:
        if content is None:
            out += escape(SYMBOLS.get(head, head), form)
            continue
        inner = _render_math(content, form)
        if head in ACCENTS:
            out += escape("".join(c + ACCENTS[head] for c in _render_math(content, "text")), form)
        elif head and form != "text":
            tag = "sub" if head == "_" else "sup"
            out += f"<{tag}>{inner}</{tag}>"
        elif head:
            out += _unicode_script(head, inner)
        else:
            out += inner
    return out


def render_label(label: str, form: Format) -> str:
    if not label or PLAIN_NUMBER.fullmatch(label):
        return label
    label = " ".join(repair_surrogates(label).split())
    out = ""
    position = 0
    for match in MATH.finditer(label):
        parts = _parse(match[1])
        if parts is not None:
            math = match[0] if form == "latex" else _render_math(parts, form)
            out += escape(label[position : match.start()], form) + math
            position = match.end()
    out += escape(label[position:], form)
    return BLOCK_START.sub(r"\g<0>\\", out) if form == "markdown" else out


def display_width(text: str) -> int:
    """Columns on a terminal."""
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)
