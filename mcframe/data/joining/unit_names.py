"""Units that the files spell differently: the user's map of them, and pairs to suggest."""

import csv
import io
import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from typing import Any

from mcframe.data.cells import cell_text
from mcframe.data.encoding import unicode_encoding
from mcframe.data.formats.detect import read_file_bytes
from mcframe.data.formats.frames import is_path
from mcframe.data.parsing.periods import period_label
from mcframe.errors import InputError
from mcframe.paths import user_path

# Words that the names of many different countries share.
COMMON_WORDS = frozenset(
    {"the", "of", "and", "rep", "republic", "dem", "democratic", "peoples", "federation", "st"}
    | {"saint", "islamic", "arab", "united", "state", "states", "islands", "sar", "rb", "pdr"}
    | {"north", "south", "east", "west", "new"}
)
SEPARATORS = ("\t", ";", ",")
EXCEL_HINT = re.compile(r"sep=.")
LEAST_SIMILARITY = 0.75
# More pairs of names than this are compared only by their spelling without case and accents.
MOST_COMPARISONS = 50_000


def _pairs_in_file(given: Any) -> list[list[str]]:
    """A heading does no harm, since it names no unit. So the first line counts too."""
    path = user_path(given)
    raw = read_file_bytes(path)
    try:
        text = raw.decode(unicode_encoding(raw))
    except UnicodeError:
        text = raw.decode("cp1252", "replace")
    lines = [line for line in text.splitlines() if not EXCEL_HINT.fullmatch(line)]
    for separator in SEPARATORS:
        with suppress(csv.Error):
            reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
            rows = [row for row in reader if "".join(row).strip()]
            # A third cell with text may be the rest of a name that has a comma.
            if rows and all(len(row) >= 2 and not "".join(row[2:]).strip() for row in rows):
                return [row[:2] for row in rows]
    raise InputError(
        f"{path} must have two columns for --unit-map: a unit's name as some file spells it, and "
        "the name to use. Save it as a .csv file, with quotation marks around a name that has a "
        "comma"
    )


def read_unit_map(given: Any) -> dict[str, str]:
    if given is None:
        return {}
    if not (is_path(given) or isinstance(given, Mapping)):
        raise InputError(f"--unit-map is a file or a dict, not {type(given).__name__}")
    found: dict[str, str] = {}
    for pair in _pairs_in_file(given) if is_path(given) else given.items():
        old, new = map(period_label, pair)
        if bool(old) != bool(new):
            raise InputError(f"--unit-map has '{old or new}' without a second name")
        if found.setdefault(old, new) != new:
            raise InputError(f"--unit-map turns '{old}' into both '{found[old]}' and '{new}'")
    for old, new in found.items():
        if found.get(new, new) != new:
            raise InputError(
                f"--unit-map turns '{old}' into '{new}', and '{new}' into '{found[new]}': give "
                "each spelling its final name"
            )
    return found


def _words(name: str) -> list[str]:
    """Without case, accents, punctuation and leading zeros."""
    letters = unicodedata.normalize("NFKD", cell_text(name).casefold().replace("&", " and "))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return [
        word.lstrip("0") or "0" for word in re.findall(r"[^\W\d_]+|\d+", plain.replace("'", ""))
    ]


def _similarity(first: Sequence[str], second: Sequence[str]) -> float:
    """From 0 to 1. Names with different numbers in them are never alike."""
    if [*filter(str.isdecimal, first)] != [*filter(str.isdecimal, second)]:
        return 0
    own = [
        [word for word in words if word not in COMMON_WORDS] or words for words in (first, second)
    ]
    whole = SequenceMatcher(None, "".join(first), "".join(second)).ratio()
    if set(own[0]) <= set(own[1]) or set(own[1]) <= set(own[0]):
        # The words that were set aside still tell North Korea from South Korea.
        return LEAST_SIMILARITY + (1 - LEAST_SIMILARITY) * whole
    return SequenceMatcher(None, "".join(own[0]), "".join(own[1])).ratio()


def likely_pairs(names: Sequence[str], others: Sequence[str]) -> dict[str, str]:
    """For some of the names, the one among the others that may be the same unit."""
    words = {name: _words(name) for name in (*names, *others)}
    by_spelling = {"".join(words[other]): other for other in others}
    pairs = {n: by_spelling["".join(words[n])] for n in names if "".join(words[n]) in by_spelling}
    if len(names) * len(others) > MOST_COMPARISONS:
        return pairs
    scores = [
        (_similarity(words[name], words[other]), name, other) for name in names for other in others
    ]
    for score, name, other in sorted(scores, key=lambda scored: -scored[0]):
        if score >= LEAST_SIMILARITY and name not in pairs and other not in pairs.values():
            pairs[name] = other
    return {name: pairs[name] for name in names if name in pairs}


def as_map_line(old: str, new: str) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="").writerow([old, new])
    return out.getvalue()
