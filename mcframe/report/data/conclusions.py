"""A conclusion on real data, together with what casts doubt on it."""

from collections.abc import Iterable, Sequence

from mcframe.methods.caution import Doubt, SizeDoubt


def qualified(conclusion: str, notes: Sequence[str], mixed: bool, calibrated: bool = False) -> str:
    """`mixed` says that tests of the same hypothesis give different verdicts."""
    answered = [note for note in notes if calibrated and isinstance(note, SizeDoubt)]
    doubts = [note for note in notes if isinstance(note, Doubt) and note not in answered]
    if fatal := [doubt for doubt in doubts if doubt.fatal]:
        return f"No conclusion is drawn: {_reasons(fatal)}."
    disagreement = " The statistics disagree, so the evidence is mixed." * mixed
    usual = f" Caution on the usual p-values: {_reasons(answered)}." * bool(answered)
    return conclusion + disagreement + f" Caution: {_reasons(doubts)}." * bool(doubts) + usual


def _reasons(doubts: Iterable[Doubt]) -> str:
    return "; ".join(dict.fromkeys(doubt.reason for doubt in doubts))
