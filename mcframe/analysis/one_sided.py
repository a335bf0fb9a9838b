"""Columns of a table whose results lie nearly all on one side of the printed values.

Each cell may agree, and still the column may show a small difference in the method.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from mcframe.analysis.agreement import AGREE, DISAGREE
from mcframe.analysis.summary import Finding, Summary

NEARLY_ALL = 0.85
# Of the two-sided sign test. It takes at least 8 differences to get this low.
SIGN_TEST_LEVEL = 0.01


class OneSided(NamedTuple):
    """`keys` tell the column from the statistic's other columns, and are empty for all of them.
    `on_side` of the `total` results that differ from the printed value are `above` it, or below."""

    statistic: str
    keys: dict[str, Any]
    on_side: int
    total: int
    above: bool


def _one_sided(findings: Sequence[Finding], keys: dict[str, Any]) -> OneSided | None:
    from scipy.special import bdtr

    signs = []
    for finding in findings:
        printed = finding.row.printed
        assert printed is not None
        difference = finding.value - float(printed.text)
        # A result that rounds to the printed value is on neither side.
        if abs(difference) > printed.half_unit * (1 + 1e-9):
            signs.append(difference > 0)
    total, count = len(signs), max(sum(signs), len(signs) - sum(signs))
    # Half of the two-sided p-value is the chance of at most this many on the other side.
    if (
        not total
        or count < NEARLY_ALL * total
        or 2 * bdtr(total - count, total, 0.5) > SIGN_TEST_LEVEL
    ):
        return None
    return OneSided(findings[0].row.quantity.name, keys, count, total, 2 * sum(signs) > total)


def one_sided_columns(summary: Summary) -> Iterator[OneSided]:
    """A statistic as a whole, or else each of its columns in the table."""
    by_statistic: dict[str, list[Finding]] = {}
    for finding in summary.findings:
        if finding.verdict in (AGREE, DISAGREE):
            by_statistic.setdefault(finding.row.quantity.name, []).append(finding)
    column_keys = [key for key in summary.plan.table.columns if key in summary.plan.keys]
    for findings in by_statistic.values():
        whole = _one_sided(findings, {})
        if whole:
            yield whole
            continue
        columns: dict[tuple[Any, ...], list[Finding]] = {}
        for finding in findings:
            columns.setdefault(tuple(finding.row.keys[k] for k in column_keys), []).append(finding)
        for values, own in columns.items():
            found = _one_sided(own, dict(zip(column_keys, values, strict=True)))
            if found:
                yield found
