"""The answer of `mcframe compare`: the tests in groups of ties, each with its power and size."""

from collections.abc import Sequence
from typing import NamedTuple

from mcframe.analysis.ranking import (
    SIZE_STANDARD_ERRORS,
    TIE_STANDARD_ERRORS,
    RankingRecord,
    RankingRecords,
    overall_difference,
    size_is_off,
    tie_groups,
)
from mcframe.analysis.summary import Finding, Summary
from mcframe.report.render.formats import format_number
from mcframe.report.render.table import Entry, Line, Table
from mcframe.wording import join_with_and

MOST_NAMED = 4


class Standing(NamedTuple):
    """A test's line in the ranking. `size` is the range over the null cells, and empty for a test
    with no p-value."""

    name: str
    place: str
    record: RankingRecord
    size: str
    is_off: bool


def name_of_test(finding: Finding) -> str:
    return finding.row.quantity.statistics[0].full_name


def _range(low: str, high: str) -> str:
    return low if low == high else f"{low}–{high}"


def _with_error(record: RankingRecord, value: str, error: str) -> str:
    return f"{format_number(record[value], 3)} ({format_number(record[error], 3)})"


def _standings(summary: Summary, ranked: RankingRecords) -> list[list[Standing]]:
    sizes: dict[str, list[Finding]] = {}
    for finding in summary.findings:
        if finding.row.is_size and finding.reps > finding.failed:
            sizes.setdefault(name_of_test(finding), []).append(finding)

    def standing(record: RankingRecord, place: str) -> Standing:
        test = record["statistic"]
        own = sizes.get(test, [])
        values = [finding.value for finding in own]
        size = _range(format_number(min(values), 3), format_number(max(values), 3)) if own else ""
        name = summary.plan.table.labels.get(test) or test
        return Standing(name, place, record, size, any(map(size_is_off, own)))

    groups = []
    above = 0
    for group in tie_groups(ranked):
        place = _range(str(above + 1), str(above + len(group)))
        groups.append([standing(record, place) for record in group])
        above += len(group)
    return groups


def _unranked_notes(summary: Summary, groups: Sequence[Sequence[Standing]]) -> list[str]:
    placed = {standing.record["statistic"] for group in groups for standing in group}
    tests = dict.fromkeys(name_of_test(f) for f in summary.findings if f.row.is_adjusted_power)
    lacking = ", ".join(test for test in tests if test not in placed)
    return [f"Not ranked, for want of a figure in some cells: {lacking}."] if lacking else []


def _leaders_sentence(group: Sequence[Standing], alone: bool) -> str:
    first = format_number(group[0].record["power"], 3)
    last = format_number(group[-1].record["power"], 3)
    if len(group) == 1:
        if alone:
            return f"{group[0].name}, the only test ranked, has a size-adjusted power of {first}."
        return f"{group[0].name} has the highest size-adjusted power, {first}."
    names = [standing.name for standing in group]
    if len(names) > MOST_NAMED:
        names[MOST_NAMED - 1 :] = [f"{len(names) - MOST_NAMED + 1} others"]
    return f"{join_with_and(names)} tie for the highest size-adjusted power, {_range(last, first)}."


def _combination_sentence(
    summary: Summary, ranked: RankingRecords, standings: Sequence[Standing]
) -> str:
    """Whether using several tests beats picking one."""
    tests = (row.quantity.statistics[0] for row in summary.plan.rows)
    names = {test.full_name for test in tests if test.combined}
    combined = [s for s in standings if s.record["statistic"] in names]
    single = [s for s in standings if s not in combined]
    if not (combined and single):
        return ""
    best, alone = combined[0], single[0]
    is_ahead = standings.index(best) < standings.index(alone)
    better, worse = (best, alone) if is_ahead else (alone, best)
    pair = overall_difference(ranked, worse.record["statistic"], better.record["statistic"])
    outcome = "ties with"
    if not pair["tie"]:
        outcome = "is more powerful than" if is_ahead else "is less powerful than"
    return (
        f" The best combination, {best.name}, {outcome} the best single test, {alone.name}: they "
        f"differ by {format_number(pair['difference'], 3)}, with a standard error of "
        f"{format_number(pair['difference_se'], 3)}."
    )


def ranking_conclusion(summary: Summary, ranked: RankingRecords) -> str:
    groups = _standings(summary, ranked)
    if not groups:
        return "No test can be ranked."
    standings = [standing for group in groups for standing in group]
    return _power_and_size(groups) + _combination_sentence(summary, ranked, standings)


def _power_and_size(groups: Sequence[Sequence[Standing]]) -> str:
    """On data there is no size adjustment, so the answer must speak of size too."""
    text = _leaders_sentence(groups[0], len(groups) == 1)
    first = groups[0][0]
    tests = [standing for group in groups for standing in group if standing.size]
    sound = next((standing for standing in tests if not standing.is_off), None)
    if sound is None:
        return f"{text} The size of every test with a p-value is off." if tests else text
    owner = "Its size" if len(groups[0]) == 1 else f"The size of {first.name}"
    if sound is first:
        return f"{text} {owner}, {first.size}, is not measurably off."
    fault = f"{owner} is off, at {first.size}" if first.is_off else f"{first.name} has no p-value"
    return (
        f"{text} {fault}. The first test whose "
        f"size is not measurably off is {sound.name}, in place {sound.place}, with a power of "
        f"{format_number(sound.record['power'], 3)}."
    )


def _line(standing: Standing, opens_group: bool) -> Line:
    record = standing.record
    size = standing.size or "n/a"
    entries = [
        Entry(standing.place if opens_group else ""),
        Entry(standing.name),
        Entry(_with_error(record, "power", "se")),
        Entry(f"!{size}" if standing.is_off else size, marked=standing.is_off),
        Entry(_with_error(record, "difference", "difference_se") if record["versus"] else ""),
    ]
    return Line("body", entries, apart=opens_group)


def ranking_table(summary: Summary, ranked: RankingRecords, level: str) -> Table:
    groups = _standings(summary, ranked)
    unranked = _unranked_notes(summary, groups)
    if not groups:
        return Table("Ranking", notes=unranked or ["No cell lies away from the null."])
    lines = [Line("head", [*map(Entry, ["place", "test", "power (se)", "size", "gap (se)"])])]
    lines += [_line(standing, n == 0) for group in groups for n, standing in enumerate(group)]
    notes = [
        "Power is size-adjusted, and averaged over the alternatives. The gap is to the test "
        f"above. Tests share a place if no two of them differ by more than {TIE_STANDARD_ERRORS} "
        "paired standard errors; neighbours across two places may be as close.",
        "Size is that of the test's own p-value, as a range where the null cells differ. ! marks "
        f"one that is off: in some cell, more than {SIZE_STANDARD_ERRORS} standard errors "
        f"from {level}.",
    ]
    return Table("Ranking", lines, 2, [*notes, *unranked])
